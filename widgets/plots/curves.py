"""Curves that are quick to paint."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPen, QTransform

_BOLD = 1.6  # pixels
_SHIFTS = (-0.3, -0.3), (0.3, -0.15), (-0.15, 0.3)


class _Line(pg.PlotCurveItem):
    """Qt paints three smooth hairlines many times faster than one wider line."""

    is_bold = False

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        placed = painter.transform()
        for shift in _SHIFTS if self.is_bold else [(0.0, 0.0)]:
            painter.setTransform(placed * QTransform.fromTranslate(*shift))
            super().paint(painter, *arguments)


class Curve(pg.PlotDataItem):
    def __init__(self) -> None:
        super().__init__()
        vars(self)["curve"].setParentItem(None)
        self.curve = _Line()
        self.curve.setParentItem(self)
        self.curve.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # spares repainting under the moving cursor

    @contextmanager
    def for_print(self, pixel_ratio: float) -> Iterator[None]:
        """As one line of its true weight, and without the cache, which would blur it."""
        line, pen, is_bold = self.curve, self.curve.opts["pen"], self.curve.is_bold
        line.setCacheMode(self.CacheMode.NoCache)
        if is_bold and pen:
            wide = QPen(pen)
            wide.setWidthF(_BOLD * pixel_ratio)
            line.setPen(wide)
        line.is_bold = False
        yield
        line.is_bold = is_bold
        line.setPen(pen)
        line.setCacheMode(self.CacheMode.DeviceCoordinateCache)
