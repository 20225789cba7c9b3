"""Keeps unsaved work on disk, for the start after a crash."""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from widgets.shell.watching import FileWatch
from widgets.state.session import Session
from workbench.files import replacing, state_folder

_DELAY_MS = 1000


def _lock_for(draft: Path) -> QLockFile:
    lock = QLockFile(str(draft.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


@dataclass(frozen=True)
class Draft:
    file: Path
    name: str
    path: Path | None
    text: str
    digest: str | None  # of the file at `path`, as it was then

    def discard(self) -> None:
        with suppress(OSError):
            self.file.unlink()


def abandoned_drafts() -> Iterator[Draft]:
    """Those of copies of the program that are no longer running."""
    for file in sorted((state_folder() / "recovery").glob("*.json")):
        if (lock := _lock_for(file)).tryLock(0):
            lock.unlock()
            with suppress(OSError, ValueError, LookupError, TypeError):
                content = json.loads(file.read_bytes())
                path = Path(content["path"]) if content["path"] else None
                yield Draft(file, str(content["name"]), path, str(content["text"]), content.get("digest"))


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, session: Session, watch: FileWatch) -> None:
        super().__init__()
        self._session, self._watch, self._has_failed = session, watch, False
        self._file = state_folder() / "recovery" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_for(self._file)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.keep)
        session.model_changed.connect(self._timer.start)
        session.file_changed.connect(self._follow_file)

    def keep(self) -> bool:
        session = self._session
        if not session.modified:
            return True
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._lock.isLocked() or self._lock.tryLock(0)
            content = {"name": session.name, "path": str(session.path or ""), "text": session.model.document.text}
            with replacing(self._file) as file:
                json.dump(content | {"digest": self._watch.known}, file)
        except OSError as error:
            if not self._has_failed:
                cause = f"No recovery copy can be kept in {self._file.parent}: {error.strerror}."
                self.failed.emit(f"{cause} Save your work often.")
            self._has_failed = True
            return False
        self._has_failed = False
        return True

    def discard(self) -> None:
        self._timer.stop()
        with suppress(OSError):
            self._file.unlink()
        self._lock.unlock()

    def _follow_file(self) -> None:
        if not self._session.modified:
            self.discard()
