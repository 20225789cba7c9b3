"""Curves that are quick to paint."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPen, QTransform

from solvers.memory import Floats
from widgets.plots.thinning import Thinning
from workbench.results.clipping import clipped

_BOLD = 1.6  # pixels
_NARROWEST = 400  # pixels; a view that is not laid out yet has none
_SHIFTS = (-0.3, -0.3), (0.3, -0.15), (-0.15, 0.3)


@cache
def _shifts(is_bold: bool, pixel_ratio: float) -> Sequence[tuple[float, float]]:
    """A hairline is one of the screen's own pixels wide, so a finer screen needs more of them, side by side."""
    if pixel_ratio < 1.25:
        return _SHIFTS if is_bold else [(0.0, 0.0)]
    weight = _BOLD if is_bold else 1.0
    reach, count = (weight - 1 / pixel_ratio) / 2, max(3, min(round(1.6 * weight * pixel_ratio), 8))
    return [
        (reach * math.cos(math.tau * (n + 0.25) / count), reach * math.sin(math.tau * (n + 0.25) / count))
        for n in range(count)
    ]


class Line(pg.PlotCurveItem):
    """Qt paints a few smooth hairlines many times faster than one wider line."""

    is_bold = False
    is_dense = False  # it is a band of ink already
    _is_printing = False

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        placed, ratio = painter.transform(), painter.device().devicePixelRatioF()
        if self._is_printing:
            self._print(painter, ratio)
            return
        for shift in [(0.0, 0.0)] if self.is_dense else _shifts(self.is_bold, ratio):
            painter.setTransform(placed * QTransform.fromTranslate(*shift))
            super().paint(painter, *arguments)

    @contextmanager
    def for_print(self) -> Iterator[None]:
        """Without the cache, which would blur it."""
        mode, self._is_printing = self.cacheMode(), True
        self.setCacheMode(self.CacheMode.NoCache)
        yield
        self._is_printing = False
        self.setCacheMode(mode)

    def _print(self, painter: QPainter, pixel_ratio: float) -> None:
        """As one line of its true weight. It is cut to the axes here, as many readers of SVG do not clip."""
        x, y = self.getData()
        if self.opts["pen"] is None or x is None or len(x) < 2:
            return
        pen = QPen(self.opts["pen"])
        if not self.is_dense:
            pen.setWidthF((_BOLD if self.is_bold else pen.widthF()) * pixel_ratio)
        painter.setPen(pen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.opts["antialias"])
        painter.drawPath(pg.arrayToQPath(*clipped(x, y, *self.getViewBox().viewRange()), connect="finite"))


class Curve(pg.PlotDataItem):
    _thinning: Thinning | None = None

    def __init__(self) -> None:
        super().__init__()
        vars(self)["curve"].setParentItem(None)
        self.curve = Line()
        self.curve.setParentItem(self)
        self.curve.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # spares repainting under the moving cursor

    def show_points(self, x: Floats, y: Floats, is_long: bool = False, **style: Any) -> None:
        """Of a long one it holds only what the view needs."""
        self._thinning = Thinning(x, y) if is_long and (x[1:] >= x[:-1]).all() else None
        self.setData(*(self._in_view(self._thinning) if self._thinning else (x, y)), **style)

    def viewRangeChanged(self, view: Any = None, ranges: Any = None, changed: Any = None) -> None:
        if self._thinning and self.getViewBox() and (changed is None or changed[0]):
            self.setData(*self._in_view(self._thinning))
        else:
            super().viewRangeChanged(view, ranges, changed)

    def thin(self) -> None:
        if self._thinning:
            self.viewRangeChanged()

    def dataBounds(self, ax: int, frac: float = 1.0, orthoRange: Any = None) -> Any:  # noqa: N803
        if self._thinning and ax == 0:
            return self._thinning.x[0], self._thinning.x[-1]
        return super().dataBounds(ax, frac, orthoRange)

    def _in_view(self, thinning: Thinning) -> tuple[Floats, Floats]:
        view = self.getViewBox()
        left, right = (thinning.x[0], thinning.x[-1]) if view.autoRangeEnabled()[0] else view.viewRange()[0]
        return thinning.within(left, right, max(view.width(), _NARROWEST))
