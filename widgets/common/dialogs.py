"""Questions that must be answered before anything else happens."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QProgressDialog, QWidget

from widgets.common.preferences import Preferences

Button = QMessageBox.StandardButton
Outcome = TypeVar("Outcome")


def ask(parent: QWidget, text: str, details: str = "", buttons: Button = Button.Ok) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Drive Workbench", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{details}".strip())
    if buttons & Button.Cancel and not buttons & Button.Discard:  # then the other button overwrites something
        box.setDefaultButton(Button.Cancel)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def usual_folder(preferences: Preferences) -> Path:
    folder = Path(preferences["folder"])
    return folder if folder.is_absolute() and folder.is_dir() else Path.home()


def choose_file(
    parent: QWidget,
    preferences: Preferences,
    title: str,
    kinds: Sequence[str],
    save_as: Path | None = None,
    confirm: bool = True,
) -> tuple[Path, str] | None:
    """A file to open, or one to write if `save_as` suggests a name; and the kind that was chosen.

    Without `confirm` it is the caller who asks before a file is replaced.
    """
    folder = usual_folder(preferences)
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setNameFilters(list(kinds))
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)
        dialog.setDefaultSuffix(save_as.suffix)
        dialog.selectFile(str(folder / save_as))
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.rpartition("*")[2].rstrip(")")))
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    chosen = (Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()) if dialog.exec() else None
    dialog.deleteLater()
    if chosen:
        preferences["folder"] = str(chosen[0].parent)
    return chosen


class _StoppedError(Exception):
    pass


def _progress_dialog(parent: QWidget, text: str) -> QProgressDialog:
    dialog = QProgressDialog(text, "Stop", 0, 1000, parent)
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setMinimumDuration(300)
    return dialog


def _show_progress(dialog: QProgressDialog, share: float) -> None:
    dialog.setValue(min(round(1000 * share), 999))
    events = QEventLoop.ProcessEventsFlag
    QApplication.processEvents(events.AllEvents if dialog.isVisible() else events.ExcludeUserInputEvents)


def in_steps(parent: QWidget, text: str, work: Callable[[Callable[[float], None]], Outcome]) -> Outcome | None:
    """As `in_background`, for work that needs the GUI thread, and tells its progress often."""
    dialog = _progress_dialog(parent, text)

    def progress(share: float) -> None:
        _show_progress(dialog, share)
        if dialog.wasCanceled():
            raise _StoppedError

    try:
        return work(progress)
    except _StoppedError:
        return None
    finally:
        dialog.reset()
        dialog.deleteLater()


def in_background(parent: QWidget, text: str, work: Callable[[Callable[[float], None]], Outcome]) -> Outcome | None:
    """Do it off the GUI thread, with progress and a Stop button if it takes a while. None if it is stopped."""
    dialog = _progress_dialog(parent, text)
    shares = [0.0]
    stop = threading.Event()
    dialog.canceled.connect(stop.set)

    def progress(share: float) -> None:
        shares[0] = share
        if stop.is_set():
            raise _StoppedError

    pool = ThreadPoolExecutor(1)
    future = pool.submit(work, progress)
    pool.shutdown(wait=False)
    while not wait([future], 0.02).done and not stop.is_set():
        _show_progress(dialog, shares[0])
    dialog.reset()
    dialog.deleteLater()
    return None if stop.is_set() else future.result()
