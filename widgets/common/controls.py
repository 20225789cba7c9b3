"""Small widgets and layouts that several views use."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TypeVar

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QListWidget,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from widgets.common.icons import icon
from workbench.results.csv_files import as_text

Box = TypeVar("Box", bound=QBoxLayout)
STRETCH = None


def _filled(box: Box, items: Sequence[QWidget | QLayout | None], margin: int, spacing: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if isinstance(item, QWidget):
            box.addWidget(item)
        elif item is STRETCH:
            box.addStretch(1)
        else:
            box.addLayout(item)
    return box


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 4) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 2) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def icon_button(name: str, tip: str, clicked: Callable[[], object] | None = None, text: str = "") -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(name))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    if text:
        button.setText(text)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if clicked:
        button.clicked.connect(lambda: clicked())
    return button


def action_button(action: QAction, with_text: bool = False) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


class Line(QLineEdit):
    """It leaves the window's shortcuts alone, and undo too while it has nothing of its own to undo."""

    abandoned = Signal()  # by Esc

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.abandoned.emit()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = "DEK" if self.isModified() else "DEKYZ"
            if event.modifiers() & Qt.KeyboardModifier.ControlModifier and event.key() in map(ord, keys):
                return False
        return super().event(event)


class ChoiceBox(QComboBox):
    """The wheel scrolls past it unless it has the focus."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)

    def show_options(self, options: Sequence[str], current: str) -> None:
        """A current value that is no option is listed too, so that a fault can be seen."""
        shown = list(options) if current in options else [current, *options]
        if shown != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(shown)
        self.setCurrentIndex(shown.index(current))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Listing(QTreeWidget):
    """Read-only rows that copy to a spreadsheet, and say why when there are none."""

    def __init__(self, headings: Sequence[str], when_empty: str, numeric: Sequence[int] = ()) -> None:
        super().__init__()
        self._hint, self._numeric = when_empty, numeric
        self._rows: list[list[str]] = []
        self.setHeaderLabels(list(headings))
        self._align(self.headerItem())
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)

    def show_hint(self, text: str) -> None:
        if text != self._hint and not self._rows:
            self.viewport().update()
        self._hint = text

    def show_rows(self, rows: list[list[str]]) -> None:
        """Rows are rewritten in place, which keeps the selection and the scrolling."""
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(rows):
                self.takeTopLevelItem(len(rows))
            for index, cells in enumerate(rows):
                item = self.topLevelItem(index) or self._align(QTreeWidgetItem(self))
                old = self._rows[index] if index < len(self._rows) else []
                for place, (text, before) in enumerate(zip_longest(cells, old, fillvalue="")):
                    if text != before:
                        item.setText(place, text)
        self._rows = rows

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        lines = [[self.headerItem().text(place) for place in range(self.columnCount())]]
        for index in sorted(map(self.indexOfTopLevelItem, self.selectedItems())):
            lines.append(
                [text if place in self._numeric else as_text(text) for place, text in enumerate(self._rows[index])]
            )
        QApplication.clipboard().setText("\n".join(map("\t".join, lines)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._rows:
            with QPainter(self.viewport()) as painter:
                paint_hint(painter, self.viewport(), self._hint)

    def _align(self, item: QTreeWidgetItem) -> QTreeWidgetItem:
        for place in self._numeric:
            item.setTextAlignment(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return item


class HintedList(QListWidget):
    def __init__(self, when_empty: str) -> None:
        super().__init__()
        self._hint = when_empty

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.count():
            with QPainter(self.viewport()) as painter:
                paint_hint(painter, self.viewport(), self._hint)


def paint_hint(painter: QPainter, widget: QWidget, text: str) -> None:
    painter.setPen(widget.palette().placeholderText().color())
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(widget.rect().adjusted(24, 0, -24, 0), flags, text)
