"""A plot's curves by name, with their values at the cursor."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from widgets.common.theme import current_theme

_SWATCH, _GAP = 18, 10


class Entry(NamedTuple):
    name: str
    colour: QColor
    widest_value: str = ""
    dashed: bool = False
    dot: bool = False


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.values: dict[str, str] = {}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_entries(self, entries: list[Entry]) -> None:
        self.entries = entries
        self._fit_height()
        self.update()

    def show_values(self, values: dict[str, str]) -> None:
        if values != self.values:
            self.values = values
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter, self.values)

    def draw(self, painter: QPainter, values: dict[str, str]) -> None:
        theme = current_theme()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, box in self._places():
            painter.setPen(QPen(entry.colour, 1, Qt.PenStyle.DashLine) if entry.dashed else QPen(entry.colour, 2.5))
            if entry.dot:
                painter.setPen(QPen(entry.colour, 8, c=Qt.PenCapStyle.RoundCap))
            middle = QPointF(box.left() + 7, box.center().y())
            reach = QPointF(0.1 if entry.dot else 6, 0)
            painter.drawLine(middle - reach, middle + reach)
            words = box.adjusted(_SWATCH, 0, 0, 0)
            painter.setPen(QColor(theme.ink))
            room = round(words.width()) - self._width(entry.widest_value) + 1
            name = self.fontMetrics().elidedText(entry.name, Qt.TextElideMode.ElideMiddle, room)
            painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, name)
            painter.setPen(QColor(theme.muted))
            painter.drawText(
                words, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, values.get(entry.name, "")
            )

    def _width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text)

    def _places(self) -> Iterator[tuple[Entry, QRectF]]:
        x, y, height = 0.0, 3.0, self.fontMetrics().height() + 1
        for entry in self.entries:
            width = min(_SWATCH + self._width(f"{entry.name} {entry.widest_value}"), max(self.width(), 100))
            if x and x + width > self.width():
                x, y = 0.0, y + height
            yield entry, QRectF(x, y, width, height)
            x += width + _GAP

    def _fit_height(self) -> None:
        self.setFixedHeight(round(max((box.bottom() for _, box in self._places()), default=18)) + 1)
