"""The examples, each with its drawing and its notes."""

from functools import cache

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QPlainTextEdit, QTabBar, QWidget

from resources import Example, examples
from widgets.common.controls import column, row
from widgets.common.text import flowing
from widgets.scenes.catalogue import thumbnail
from workbench.model.document import Document
from workbench.model.model import Model

_PICTURE = QSize(200, 124)
_ALL = "All"


@cache
def _document(example: Example) -> Document:
    return Document.from_file(example.path)


class Gallery(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self.groups = QTabBar(expanding=False)
        self.cards = QListWidget()
        self.notes = QPlainTextEdit(readOnly=True)
        self.cards.setViewMode(QListWidget.ViewMode.IconMode)
        self.cards.setMovement(QListWidget.Movement.Static)
        self.cards.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.cards.setIconSize(_PICTURE)
        self.cards.setWordWrap(True)
        self.cards.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.cards.setSpacing(4)
        card = _PICTURE + QSize(12, 3 * self.fontMetrics().height() + 4)
        for example in examples():
            QListWidgetItem(_document(example).data["title"], self.cards).setSizeHint(card)
        for group in dict.fromkeys([_ALL, *(example.group for example in examples())]):
            self.groups.addTab(group)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.notes.setFixedWidth(300)
        self.setLayout(column(self.groups, row(self.cards, self.notes, spacing=8), buttons, margin=10, spacing=8))
        self.resize(3 * (card.width() + 8) + 360, 620)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.cards.itemDoubleClicked.connect(self.accept)
        self.cards.currentRowChanged.connect(self._show_notes)
        self.groups.currentChanged.connect(self._show_group)
        self.cards.setCurrentRow(0)
        self.cards.setFocus()
        self._draw_card(0)

    @property
    def chosen(self) -> Example | None:
        return examples()[self.cards.currentRow()] if self.cards.currentRow() >= 0 else None

    def _draw_card(self, index: int) -> None:
        """One at a time, so that the dialog opens at once."""
        picture = thumbnail(Model(_document(examples()[index])), _PICTURE, self.devicePixelRatio())
        card = QIcon(picture)
        card.addPixmap(picture, QIcon.Mode.Selected)
        self.cards.item(index).setIcon(card)
        if index + 1 < self.cards.count():
            QTimer.singleShot(0, self, lambda: self._draw_card(index + 1))

    def _show_notes(self) -> None:
        if self.chosen:
            data = _document(self.chosen).data
            self.notes.setPlainText(f"{data['title']}\n\n{flowing(data['notes'])}")

    def _show_group(self, tab: int) -> None:
        shown = [self.groups.tabText(tab) in {_ALL, example.group} for example in examples()]
        for index, visible in enumerate(shown):
            self.cards.item(index).setHidden(not visible)
        self.cards.setCurrentRow(shown.index(True))
