"""Questions that must be answered before anything else happens."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from widgets.preferences import Preferences

Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, details: str = "", buttons: Button = Button.Ok) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "Drive Workbench", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{details}".strip())
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def choose_file(
    parent: QWidget, preferences: Preferences, title: str, kinds: Sequence[str], save_as: Path | None = None
) -> tuple[Path, str] | None:
    """A file to open, or one to write if `save_as` suggests a name; and the kind that was chosen."""
    folder = Path(preferences["folder"]) if Path(preferences["folder"]).is_absolute() else Path.home()
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setNameFilters(list(kinds))
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(save_as.suffix)
        dialog.selectFile(str(folder / save_as))
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    chosen = (Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()) if dialog.exec() else None
    dialog.deleteLater()
    if chosen:
        preferences["folder"] = str(chosen[0].parent)
    return chosen
