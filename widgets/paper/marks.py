"""What is put on a page. Lengths are in tenths of a millimetre, and y runs down."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QTextLayout, QTextOption

from widgets.common.theme import LIGHT
from workbench.reports.contents import Illustration

UNITS_PER_INCH = 254
PAGE_WIDTH, PAGE_HEIGHT = 2100, 2970
_COARSEST = 1.0  # the size of a picture's pixel
_BREAK = "\u200b"


class Style(NamedTuple):
    size: int = 28  # 8 points
    colour: str = LIGHT.ink
    bold: bool = False

    @property
    def leading(self) -> float:
        return 1.32 * self.size

    def width(self, text: str) -> float:
        return _metrics(self.size, self.bold).horizontalAdvance(text)

    def lines(self, text: str, width: float, most: int | None = None) -> list[str]:
        """Broken between words where it can be. What is past the `most` lines becomes an ellipsis."""
        lines = [line.replace(_BREAK, "") for part in text.splitlines() for line in self._broken(part, width)] or [""]
        if most is not None and len(lines) > most:
            rest = " ".join(lines[most - 1 : most + 1]) + "…"
            lines[most - 1 :] = [_metrics(self.size, self.bold).elidedText(rest, Qt.TextElideMode.ElideRight, width)]
        return lines

    def _broken(self, text: str, width: float) -> list[str]:
        text = text.replace("\t", " ")
        if self.width(text) <= width:
            return [text]
        layout, option = QTextLayout(text, _font(self.size, self.bold)), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        code, lines = text.encode("utf-16-le"), []  # Qt counts in UTF-16
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            lines.append(code[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines


PLAIN, MUTED, PROSE = Style(), Style(26, LIGHT.muted), Style(30)


@cache
def _font(size: int, bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # so that text is as wide on any device
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)  # a search for "fi" would miss its ligature
    return font


@cache
def _metrics(size: int, bold: bool) -> QFontMetricsF:
    return QFontMetricsF(_font(size, bold))


class Text(NamedTuple):
    x: float
    y: float
    text: str
    style: Style

    def paint(self, painter: QPainter) -> None:
        painter.setFont(_font(self.style.size, self.style.bold))
        painter.setPen(QColor(self.style.colour))
        painter.drawText(QPointF(self.x, self.y + self.style.size), self.text)


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(self.x, self.y, self.width, self.height), QColor(self.colour))


class Picture(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    illustration: Illustration

    @property
    def size(self) -> QSizeF:
        """As large as fits, but its lettering is never larger than the page's."""
        pixels = QSizeF(QImage.fromData(self.illustration.png()).size())
        return pixels * min(self.width / pixels.width(), self.height / pixels.height(), _COARSEST)

    def paint(self, painter: QPainter) -> None:
        image, size = QImage.fromData(self.illustration.png()), self.size
        painter.drawImage(QRectF(QPointF(self.x + (self.width - size.width()) / 2, self.y), size), image)


Mark: TypeAlias = Text | Box | Picture
Page: TypeAlias = Sequence[Mark]


def written(lines: Sequence[str], style: Style, x: float, y: float, to_right: bool = False) -> list[Mark]:
    """With `to_right` the lines end at `x`."""
    return [
        Text(x - style.width(line) if to_right else x, y + at * style.leading, line, style)
        for at, line in enumerate(lines)
        if line
    ]


def moved(marks: Iterable[Mark], x: float, y: float) -> list[Mark]:
    return [mark._replace(x=mark.x + x, y=mark.y + y) for mark in marks]


def paint(page: Page, painter: QPainter) -> None:
    hints = QPainter.RenderHint
    painter.setRenderHints(hints.Antialiasing | hints.SmoothPixmapTransform | hints.LosslessImageRendering)
    for mark in page:
        mark.paint(painter)
