"""Notices when the open model's file is changed by another program."""

import hashlib
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from widgets.state.session import Session
from workbench.model.document import LARGEST_FILE

_INTERVAL_MS = 1000  # polled, as notifications miss network drives and editors that replace the file


def _digest(path: Path | None) -> str | None:
    try:
        if path is None:
            return None
        with path.open("rb") as file:
            return hashlib.sha256(file.read(LARGEST_FILE)).hexdigest()
    except OSError:
        return None


def _stamp(path: Path | None) -> object:
    try:
        return path and ((status := path.stat()).st_mtime_ns, status.st_size, status.st_ino)
    except OSError:
        return None


class FileWatch(QObject):
    changed = Signal()
    vanished = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.known: str | None = None  # the digest of the file that the model came from
        self._seen: object = None
        self._earlier: object = None
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()
        session.opened.connect(self.accept)

    @property
    def differs(self) -> bool:
        """Whether saving would overwrite what somebody else wrote."""
        return _digest(self._session.path) not in {None, self.known}

    def accept(self) -> None:
        """The file as it is now is the one that the user knows."""
        self._seen = self._earlier = _stamp(self._session.path)
        self.known = _digest(self._session.path)

    def look(self) -> None:
        """A change counts once it has lasted from one look to the next, so a file is not read half written."""
        stamp, earlier = _stamp(self._session.path), self._earlier
        self._earlier = stamp
        if stamp != earlier or stamp == self._seen:
            return
        self._seen = stamp
        if stamp is None:
            self.vanished.emit()
        elif self.differs:
            self.changed.emit()
