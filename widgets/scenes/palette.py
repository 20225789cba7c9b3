"""The parts that can be put on the diagram, and the search among them."""

from typing import NamedTuple

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QListWidgetItem

from widgets.common.controls import HintedList, Line
from widgets.common.icons import icon
from widgets.common.text import tooltip
from widgets.state.type_icons import type_icon
from workbench.model.declared_types import PART_TYPES
from workbench.parts.checks.rating import Rating
from workbench.parts.part import Inert

_ENTER = {Qt.Key.Key_Return, Qt.Key.Key_Enter}
_STEPS = {Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown}


class Offer(NamedTuple):
    label: str
    type_name: str
    template: str | None

    def rank(self, search: str) -> int | None:
        """The lower, the better it matches. None if it does not."""
        declaration = PART_TYPES[self.type_name]
        names = [self.label.lower(), self.type_name.replace("_", " ")]
        search = " ".join(search.lower().replace("_", " ").split())
        places = (" ".join(names), f"{' '.join(names)} {declaration.category} {declaration.purpose()}".lower())
        matches = [
            search in names,
            f" {search}" in f" {names[0]}",
            *(all(word in place for word in search.split()) for place in places),
        ]
        return matches.index(True) if any(matches) else None


OFFERS = [
    Offer(template or part.label, part.type_name, template)
    for part in PART_TYPES.values()
    if not issubclass(part, Inert) or issubclass(part, Rating)
    for template in part.templates or (None,)
]


class Palette(HintedList):
    """It follows the mouse itself while a part is dragged out of it. Those places are on the screen."""

    chosen = Signal(object, bool)  # an offer, and whether it is to go in line
    dragged = Signal(object, QPoint)
    dropped = Signal(object, QPoint)
    abandoned = Signal()

    def __init__(self) -> None:
        super().__init__("No part has those words.")
        self._offers: list[Offer | None] = []  # by row; a heading has none
        self._pressed: tuple[Offer, QPoint] | None = None
        self._is_dragging = False
        self._search = ""
        self.setAccessibleName("Palette of parts")
        self.setWordWrap(True)
        self.setIconSize(QSize(16, 16))
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 21))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_matches(self, search: str) -> None:
        self.clear()
        self._offers, self._search = [], search
        ranked = [(rank, offer) for offer in OFFERS if (rank := offer.rank(search)) is not None]
        category = ""
        for _, offer in sorted(ranked, key=lambda pair: pair[0]):
            declaration = PART_TYPES[offer.type_name]
            if not search.strip() and declaration.category != category:
                self._add_heading(category := declaration.category)
            item = QListWidgetItem(icon(*type_icon("parts", offer.type_name)), offer.label, self)
            item.setToolTip(tooltip(f"{offer.label}. {declaration.purpose()}"))
            self._offers.append(offer)
        self.setCurrentRow(0 if search.strip() else -1)

    def _add_heading(self, text: str) -> None:
        item, font = QListWidgetItem(text, self), self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setForeground(self.palette().placeholderText())
        self._offers.append(None)

    def _offer(self, row: int) -> Offer | None:
        return self._offers[row] if row >= 0 else None

    def showEvent(self, event: QShowEvent) -> None:
        if not self._offers:  # not sooner, which spares the start
            self.show_matches(self._search)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            if offer := self._offer(self.currentRow()):
                self.chosen.emit(offer, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif event.key() == Qt.Key.Key_Escape:
            self._let_go()
            self.abandoned.emit()
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        offer = self._offer(self.indexAt(event.position().toPoint()).row())
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed = (offer, event.position().toPoint()) if offer and is_left else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            offer, start = self._pressed
            self._is_dragging |= (
                event.position().toPoint() - start
            ).manhattanLength() > QApplication.startDragDistance()
            if self._is_dragging:
                self.viewport().setCursor(Qt.CursorShape.DragCopyCursor)
                self.dragged.emit(offer, event.globalPosition().toPoint())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        carried = self._pressed if self._is_dragging else None
        self._let_go()
        if carried:
            self.dropped.emit(carried[0], event.globalPosition().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if offer := self._offer(self.indexAt(event.position().toPoint()).row()):
            self.chosen.emit(offer, False)

    def _let_go(self) -> None:
        self._pressed, self._is_dragging = None, False
        self.viewport().unsetCursor()


class Search(Line):
    """The arrows and Enter work its palette."""

    def __init__(self, palette: Palette) -> None:
        super().__init__(placeholderText="Find a part to add")
        self._palette = palette
        self.setAccessibleName("Find a part to add")
        self.setFixedWidth(palette.width())
        self.textChanged.connect(palette.show_matches)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER | _STEPS:
            self._palette.keyPressEvent(event)
        else:
            super().keyPressEvent(event)
