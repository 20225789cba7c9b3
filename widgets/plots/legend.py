"""A plot's curves by name, with their values at the cursor."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from widgets.common.text import tooltip
from widgets.common.theme import current_theme

_SWATCH, _GAP = 20, 10


class Entry(NamedTuple):
    name: str
    colour: QColor
    widest_value: str = ""
    dashed: bool = False
    dot: bool = False
    label: str = ""  # shown in place of the name, which is then its tooltip
    run: str = ""  # the kept run that it is of
    dashes: Sequence[float] = (4, 2)
    is_cursor: bool = False  # an exported picture leaves it out, as it does the cursors

    @property
    def key(self) -> str:
        """Of its value."""
        return value_key(self.name, self.run)

    @property
    def text(self) -> str:
        return self.run or self.label or self.name


def value_key(name: str, run: str) -> str:
    return f"{run}\n{name}" if run else name


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.values: dict[str, str] = {}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_entries(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.setAccessibleName(", ".join(entry.text for entry in entries))
        self._fit_height()
        self.update()

    def show_values(self, values: dict[str, str]) -> None:
        if values != self.values:
            self.values = values
            self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            entry = next((entry for entry, box in self._places() if box.contains(QPointF(event.pos()))), None)
            words = (entry.run, entry.label, entry.name) if entry else ()
            QToolTip.showText(event.globalPos(), tooltip(" · ".join(dict.fromkeys(filter(None, words)))), self)
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter, self.values)

    def draw(self, painter: QPainter, values: dict[str, str]) -> None:
        theme = current_theme()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, box in self._places():
            if entry.is_cursor and not values:
                continue
            pen = QPen(entry.colour, 1 if entry.dashed else 2.5)
            if entry.dashed:
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
                pen.setDashPattern(list(entry.dashes))
            painter.setPen(pen)
            if entry.dot:
                painter.setPen(QPen(entry.colour, 8, c=Qt.PenCapStyle.RoundCap))
            middle = QPointF(box.left() + 8, box.center().y())
            reach = QPointF(0.1 if entry.dot else 8 if entry.dashed else 6, 0)
            painter.drawLine(middle - reach, middle + reach)
            words = box.adjusted(_SWATCH, 0, 0, 0)
            painter.setPen(QColor(theme.ink))
            room = round(words.width()) - self._width(entry.widest_value) + 1
            name = self.fontMetrics().elidedText(entry.text, Qt.TextElideMode.ElideMiddle, room)
            painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, name)
            painter.setPen(QColor(theme.muted))
            painter.drawText(
                words, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, values.get(entry.key, "")
            )

    def _width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text)

    def _places(self) -> Iterator[tuple[Entry, QRectF]]:
        x, y, height = 0.0, 3.0, self.fontMetrics().height() + 1
        has_runs = any(entry.run for entry in self.entries)
        for entry in self.entries:
            width = min(_SWATCH + self._width(f"{entry.text} {entry.widest_value}"), max(self.width(), 100))
            if x and (x + width > self.width() or (has_runs and not entry.run)):  # a curve heads its kept runs
                x, y = 0.0, y + height
            yield entry, QRectF(x, y, width, height)
            x += width + _GAP

    def _fit_height(self) -> None:
        self.setFixedHeight(round(max((box.bottom() for _, box in self._places()), default=18)) + 1)
