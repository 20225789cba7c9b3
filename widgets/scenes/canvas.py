"""Drawing in a scene's own units. A point is a complex number: x is right and y is up."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPainter,
    QPainterPath,
    QPainterPathStroker,
    QPen,
    QPolygonF,
)

from widgets.common.theme import current_theme, faded
from workbench.keys import Key
from workbench.quantities.kinds import UnitSystem

Colour: TypeAlias = str | QColor
_REACH = 12  # pixels around a line within which a click counts
_LEADING = 0.15  # the share of a line's height, above and below, that letters hardly use
_FARTHEST = 1e5  # pixels; Qt hangs on dashes and strokes that run off much farther


@dataclass
class Options:
    traces: bool = True
    arrows: frozenset[str] = frozenset({"forces"})
    units: UnitSystem = "metric"
    selected: Key = ()
    labels: bool = True
    viewpoint: complex = 0.6 + 0.4j  # of a drawing in space: its turn, and its tilt

    @property
    def forces(self) -> bool:
        return "forces" in self.arrows


@dataclass(frozen=True)
class Camera:
    origin: complex  # where the scene's 0 is, in pixels
    scale: float  # pixels for each of the scene's units

    @classmethod
    def framing(cls, low: complex, high: complex, area: QRectF, most_scale: float = float("inf")) -> "Camera":
        size = high - low
        scale = min(max(area.width(), 1) / (size.real or 1e-9), max(area.height(), 1) / (size.imag or 1e-9), most_scale)
        return cls(complex(area.center().x(), area.center().y()) - (low + size / 2).conjugate() * scale, scale)

    def pixel(self, point: complex) -> QPointF:
        place = self.origin + point.conjugate() * self.scale
        if abs(place) > _FARTHEST:
            place *= _FARTHEST / abs(place)
        return QPointF(place.real, place.imag)

    def point(self, pixel: QPointF) -> complex:
        return ((complex(pixel.x(), pixel.y()) - self.origin) / self.scale).conjugate()


class Canvas:
    """Widths of lines and sizes of text are in pixels. What is drawn inside `part` can be clicked."""

    def __init__(self, painter: QPainter, area: QRectF, camera: Camera, options: Options) -> None:
        self.theme, self.options, self.camera = current_theme(), options, camera
        self.px = 1 / camera.scale
        self._area = area
        self.low, self.high = camera.point(area.bottomLeft()), camera.point(area.topRight())
        self.text_scale = 0.9
        self.backs_text = False  # with paper, where lines may run through it
        self.keeps_labels_apart = True  # a label with no room near its place is left out
        self.labels: list[QRectF] = []  # the pixels that their letters take
        self._painter, self._font = painter, painter.font()
        self._part: Key | None = None
        self._shapes: list[tuple[Key, QPainterPath, bool]] = []
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    @contextmanager
    def part(self, name: str | None, *within: str | int) -> Iterator[None]:
        outer, self._part = self._part, None if name is None else (name, *within)
        yield
        self._part = outer

    @contextmanager
    def inset(
        self, low: complex, high: complex, bounds: Callable[[float], tuple[complex, complex]]
    ) -> Iterator["Canvas"]:
        """A canvas of its own within these corners. `bounds` gives what it shows, for its width over its height."""
        area = QRectF(self.camera.pixel(low), self.camera.pixel(high)).normalized()
        self._painter.save()
        self._painter.setClipRect(area)
        self._painter.setFont(self._font)
        inner = Canvas(self._painter, area, Camera.framing(*bounds(area.width() / area.height()), area), self.options)
        inner._shapes, inner.labels = self._shapes, self.labels
        yield inner
        self._painter.restore()

    def part_at(self, pixel: QPointF) -> Key | None:
        stroker = QPainterPathStroker()
        stroker.setWidth(_REACH)
        for name, path, filled in reversed(self._shapes):
            if path.contains(pixel) if filled else stroker.createStroke(path).contains(pixel):
                return name
        return None

    def place_of(self, *part: str | int) -> QPointF:
        """A pixel at which a click selects the part."""
        places = (path.boundingRect().center() for name, path, _ in self._shapes if name == part)
        return next(place for place in places if self.part_at(place) == part)

    def line(self, *points: complex, colour: Colour | None = None, width: float = 1.3, dashed: bool = False) -> None:
        self._draw(self._path(points), None, colour, width, dashed)

    def lines(
        self,
        pairs: Iterable[tuple[complex, complex]],
        colour: Colour | None = None,
        width: float = 1,
        dashed: bool = False,
    ) -> None:
        path = QPainterPath()
        for start, end in pairs:
            path.moveTo(self.camera.pixel(start))
            path.lineTo(self.camera.pixel(end))
        self._draw(path, None, colour, width, dashed)

    def rules(self, pairs: Iterable[tuple[complex, complex]], colour: Colour) -> None:
        """Level and upright hairlines, which need no smoothing."""
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.lines(pairs, colour)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def curve(self, points: NDArray[np.complex128], colour: Colour) -> None:
        """A hairline through many points."""
        pixels = self.camera.origin + points.conjugate() * self.camera.scale
        self._painter.setPen(QPen(QColor(colour), 1))
        self._painter.drawPolyline(
            arrayToQPolygonF(*(np.clip(part, -_FARTHEST, _FARTHEST) for part in (pixels.real, pixels.imag)))
        )

    def polygon(self, *points: complex, fill: Colour, edge: Colour | None = None, width: float = 1.3) -> None:
        path = self._path(points)
        path.closeSubpath()
        self._draw(path, fill, edge, width)

    def box(
        self,
        centre: complex,
        size: complex,
        fill: Colour,
        edge: Colour | None = None,
        turn: complex = 1,
        width: float = 1.3,
    ) -> None:
        half = size / 2
        corners = (half, half.conjugate(), -half, -half.conjugate())
        self.polygon(*(centre + corner * turn for corner in corners), fill=fill, edge=edge, width=width)

    def circle(
        self, centre: complex, radius: float, fill: Colour | None, edge: Colour | None = None, width: float = 1.3
    ) -> None:
        path, pixels = QPainterPath(), min(radius * self.camera.scale, _FARTHEST)
        path.addEllipse(self.camera.pixel(centre), pixels, pixels)
        self._draw(path, fill, edge, width)

    def image(self, picture: QImage, low: complex, high: complex, is_smooth: bool = True) -> None:
        self._painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, is_smooth)
        corners = self.camera.pixel(complex(low.real, high.imag)), self.camera.pixel(complex(high.real, low.imag))
        self._painter.drawImage(QRectF(*corners), picture)

    def text(
        self,
        at: complex,
        text: str,
        colour: Colour | None = None,
        align: complex = 0,
        room: float = 0,
        bold: bool = False,
        is_upright: bool = False,
    ) -> None:
        """The text stands on the side of `at` that `align` points to. It is shortened to `room`, if that is given."""
        self._write(at, [(text, colour)], align, room, bold, is_upright)

    def caption(self, at: complex, name: str, *values: str, align: complex = 0) -> None:
        """A name with values under it, which stay together."""
        self._write(at, [(name, None), *((value, self.theme.muted) for value in values)], align)

    def _write(
        self,
        at: complex,
        lines: Sequence[tuple[str, Colour | None]],
        align: complex,
        room: float = 0,
        bold: bool = False,
        is_upright: bool = False,
    ) -> None:
        lines = [line for line in lines if line[0]]
        if not lines or not self.options.labels or self.text_scale < 0.4:
            return
        font = QFont(self._font)
        font.setPointSizeF(self._font.pointSizeF() * self.text_scale)
        font.setBold(bold)
        metrics = QFontMetricsF(font)
        if room:
            most = room * self.camera.scale
            lines = [(metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, most), own) for text, own in lines]
        widths, height = [metrics.horizontalAdvance(text) + 2 for text, _ in lines], metrics.height()
        block = QRectF(0, 0, max(widths), height * len(lines))
        block.moveCenter(self.camera.pixel(at) + QPointF(align.real * block.width(), -align.imag * height) / 2)
        if self._area.contains(self.camera.pixel(at)) and not is_upright:  # a label near an edge is kept whole
            block.moveLeft(max(min(block.left(), self._area.right() - block.width()), self._area.left()))
        if self.keeps_labels_apart and not is_upright and not self._make_room(block, height):
            return
        self._painter.setFont(font)
        for index, ((text, colour), width) in enumerate(zip(lines, widths, strict=True)):
            left = block.left() + (block.width() - width) * (1 - min(max(align.real, -1), 1)) / 2
            self._write_line(QRectF(left, block.top() + index * height, width, height), text, colour, is_upright)

    def _make_room(self, block: QRectF, line: float) -> bool:
        """Move it up or down, as little as clears the earlier labels. False if that would take it too far."""
        letters = block.adjusted(0, _LEADING * line, 0, -_LEADING * line)
        beside = [own for own in self.labels if own.left() < letters.right() and letters.left() < own.right()]
        shifts = [0.0]
        for own in beside:
            shifts += [own.top() - letters.bottom() - 2, own.bottom() - letters.top() + 2]
        for shift in sorted(shifts, key=abs):
            moved = letters.translated(0, shift)
            is_near = not shift or (abs(shift) <= block.height() + line and self._area.contains(moved))
            if is_near and not any(own.intersects(moved) for own in beside):
                self.labels.append(moved)
                block.translate(0, shift)
                return True
        return False

    def _write_line(self, box: QRectF, text: str, colour: Colour | None, is_upright: bool) -> None:
        selected = self._part is not None and self._part == self.options.selected
        if self.backs_text:
            self._painter.fillRect(box.adjusted(0, 2, 0, -2), faded(self.theme.paper, 0.75))
        self._painter.setPen(QColor(colour or (self.theme.accent if selected else self.theme.ink)))
        self._painter.save()
        self._painter.translate(box.center())
        self._painter.rotate(-90 if is_upright else 0)
        self._painter.drawText(
            box.translated(-box.center()), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text
        )
        self._painter.restore()
        if self._part is not None:
            path = QPainterPath()
            path.addRect(box)
            self._shapes.append((self._part, path, True))

    def _path(self, points: Sequence[complex]) -> QPainterPath:
        path = QPainterPath()
        path.addPolygon(QPolygonF([self.camera.pixel(point) for point in points]))
        return path

    def _draw(
        self, path: QPainterPath, fill: Colour | None, edge: Colour | None, width: float, dashed: bool = False
    ) -> None:
        painter, style = self._painter, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        ends = Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
        if self._part is not None:
            self._shapes.append((self._part, path, fill is not None))
            if self._part == self.options.selected and width > 1:
                painter.strokePath(path, QPen(faded(self.theme.accent, 0.25), width + 5, Qt.PenStyle.SolidLine, *ends))
        if fill is not None:
            painter.fillPath(path, QColor(fill))
        if width:
            painter.strokePath(path, QPen(QColor(edge or self.theme.ink), width, style, *ends))
