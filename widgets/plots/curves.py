"""Curves that are quick to paint."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPen, QTransform

from solvers.memory import Floats
from solvers.ode.outline import Outline
from workbench.results.clipping import clipped
from workbench.results.tracing import with_rows

_BOLD = 1.6  # pixels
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
    def __init__(self) -> None:
        super().__init__()
        vars(self)["curve"].setParentItem(None)
        self.curve = Line()
        self.curve.setParentItem(self)
        self.curve.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # spares repainting under the moving cursor


def evened(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The same line, with no long gaps. pyqtgraph thins a curve by count, as if its points were evenly spaced."""
    even = np.linspace(x[0], x[-1], len(x))
    line = with_rows(Outline(x, y), even, np.interp(even, x, y))
    return line.times, line.values
