"""A study's heat maps, side by side."""

import math
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QImage

from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import StudyScene, pictures_of
from widgets.scenes.shapes import round_step
from workbench.results.display import Scale, heading, short_number
from workbench.results.frames import Frame
from workbench.results.pictures import HeatMap, MapAxis


@cache
def _palette() -> Any:
    return pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)


def _coloured(shares: Any) -> QImage:
    """NaN is left clear."""
    pixels = _palette()[(255 * np.nan_to_num(shares).clip(0, 1)).astype(int)] * ~np.isnan(shares)[..., None]
    return QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()


class Maps(StudyScene):
    """They are laid out in pixels, and share one scale of colours."""

    title = "Map"
    study_types = ("film", "contact", "liner_layouts", "robustness")
    _size = 1 + 1j

    @property
    def applies(self) -> bool:
        return self.part_type != "line_contact"

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        self._size = complex(aspect, 1)
        return 0j, self._size

    def boxes(self, maps: list[HeatMap], px: float, has_labels: bool = True) -> list[tuple[complex, complex]]:
        room, count = self._size - 78 * px * has_labels, len(maps)
        columns = max(range(1, count + 1), key=lambda n: min(room.real / n, room.imag / math.ceil(count / n)))
        rows, boxes = math.ceil(count / columns), []
        cell = complex(room.real / columns, room.imag / rows)
        for index, picture in enumerate(maps):
            corner = complex(index % columns * cell.real, (rows - 1 - index // columns) * cell.imag)
            low, high = (
                corner + (46 + 34j if picture.axes else 4 + 4j) * px * has_labels,
                corner + cell - (8 + 20j) * px * has_labels,
            )
            if not picture.axes:
                half = min((high - low).real, (high - low).imag) * (0.5 + 0.5j)
                low, high = (low + high) / 2 - half, (low + high) / 2 + half
            boxes.append((low, high))
        return boxes

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if not (maps := pictures_of(frame, HeatMap)):
            return
        least, most = (
            float(extreme.reduce([extreme.reduce(m.values, axis=None) for m in maps])) for extreme in (np.fmin, np.fmax)
        )
        if not math.isfinite(least):
            return
        least, px = least if maps[0].axes else 0.0, canvas.px
        for picture, (low, high) in zip(maps, self.boxes(maps, px, canvas.options.labels), strict=True):
            row = (
                0
                if picture.frames is None
                else max(int(np.searchsorted(picture.frames, frame.position, "right")) - 1, 0)
            )
            if not picture.axes:
                canvas.circle((low + high) / 2, (high - low).real / 2, canvas.theme.window, canvas.theme.muted)
            shares = np.append((picture.values[row] - least) / (most - least or 1.0), np.nan)[picture.pixels]
            canvas.image(_coloured(shares), low, high, is_smooth=picture.axes is None or picture.pixels.size > 2500)
            canvas.text(
                complex((low + high).real / 2, high.imag + 2 * px),
                picture.title,
                align=1j,
                room=(high - low).real + 40 * px,
            )
            if picture.axes and canvas.options.labels:
                _draw_axes(canvas, picture, low, high)
        if canvas.options.labels:
            low, high = self._size.real + (-68 + 34j) * px, self._size - (56 + 26j) * px
            canvas.image(_coloured(np.linspace(1, 0, 64)[:, None]), low, high)
            scale = _draw_ticks(canvas, MapAxis("", maps[0].kind, least, most), complex(high.real, low.imag), high, 1)
            canvas.text(high + (-12 + 6j) * px, heading("", scale).strip(), canvas.theme.muted, 1 + 1j)


def _draw_axes(canvas: Canvas, picture: HeatMap, low: complex, high: complex) -> None:
    assert picture.axes is not None
    (x, y), px, size = picture.axes, canvas.px, high - low
    across = _draw_ticks(canvas, x, low, low + size.real, -1j)
    canvas.text(low + size.real / 2 - 18j * px, heading(x.name, across), canvas.theme.muted, -1j, size.real + 50 * px)
    up = _draw_ticks(canvas, y, low, low + 1j * size.imag, -1)
    canvas.text(
        low + 0.5j * size.imag - 40 * px,
        heading(y.name, up),
        canvas.theme.muted,
        room=size.imag + 40 * px,
        is_upright=True,
    )
    if picture.mark:
        shares = (
            (value - axis.low) / (axis.high - axis.low) for value, axis in zip(picture.mark, picture.axes, strict=True)
        )
        canvas.circle(low + complex(size.real * next(shares), size.imag * next(shares)), 5 * px, "white", "black", 1.5)


def _draw_ticks(canvas: Canvas, axis: MapAxis, start: complex, end: complex, side: complex) -> Scale:
    scale = Scale.choose(axis.kind, canvas.options.units, max(abs(axis.low), abs(axis.high)))
    low, high = axis.low / scale.factor, axis.high / scale.factor
    step = round_step(abs(high - low) or 1.0, max(abs(end - start) / canvas.px / (26 if side.real else 42), 2))
    for index in range(math.ceil(min(low, high) / step - 1e-9), math.floor(max(low, high) / step + 1e-9) + 1):
        place = start + (end - start) * (index * step - low) / (high - low or 1.0)
        canvas.line(place, place + 3 * side * canvas.px, colour=canvas.theme.muted, width=1)
        canvas.text(place + 4 * side * canvas.px, short_number(index * step), canvas.theme.muted, side)
    return scale
