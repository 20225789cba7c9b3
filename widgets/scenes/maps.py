"""A study's heat maps, side by side."""

import math
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QImage

from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Gesture, Hand, StudyScene, pictures_of
from widgets.scenes.shapes import round_step
from workbench.results.display import Scale, heading, short_number
from workbench.results.frames import Frame
from workbench.results.pictures import HeatMap, MapAxis

_BAR = 52  # pixels, with its numbers


@cache
def _palette() -> Any:
    return pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)


def _coloured(shares: Any) -> QImage:
    """NaN is left clear."""
    pixels = _palette()[(255 * np.nan_to_num(shares).clip(0, 1)).astype(int)] * ~np.isnan(shares)[..., None]
    return QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()


class Maps(StudyScene):
    """They are laid out in pixels. Maps of one quantity share their scale of colours."""

    title = "Map"
    study_types = ("film", "contact", "liner_layouts", "robustness", "sweep", "ramp_laws")
    _size = 1 + 1j

    @property
    def applies(self) -> bool:
        if self.table.get("type") == "sweep":
            return len(getattr(self.study, "vary", ())) > 1
        return (
            self.table.get("table") == "double_s"
            if self.table.get("type") == "ramp_laws"
            else self.part_type != "line_contact"
        )

    def grab(self, tool: str, hand: Hand) -> Gesture | None:
        """A click on a cell moves the cursor to its row."""
        maps = pictures_of(hand.frame, HeatMap)
        for picture, (low, high) in zip(maps, self.boxes(maps, hand.px), strict=True):
            across = (hand.place - low).real / (high - low).real
            up = (hand.place - low).imag / (high - low).imag
            if picture.has_rows and 0 <= across < 1 and 0 < up <= 1:
                hand.context.playhead.seek(
                    1 + picture.pixels[int((1 - up) * len(picture.pixels)), int(across * picture.pixels.shape[1])]
                )
        return None

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        self._size = complex(aspect, 1)
        return 0j, self._size

    def boxes(self, maps: list[HeatMap], px: float) -> list[tuple[complex, complex]]:
        if not maps:
            return []
        room, count = self._size - (0 if maps[0].has_rows else _BAR * px), len(maps)
        columns = max(range(1, count + 1), key=lambda n: min(room.real / n, 1.3 * room.imag / math.ceil(count / n)))
        rows, boxes = math.ceil(count / columns), []
        cell = complex(room.real / columns, room.imag / rows)
        for index, picture in enumerate(maps):
            corner = complex(index % columns * cell.real, (rows - 1 - index // columns) * cell.imag)
            low = corner + (46 + 34j if picture.axes else 4 + 4j) * px
            high = corner + cell - (8 + (_BAR if picture.has_rows else 0) + 20j) * px
            if not picture.axes:
                half = min((high - low).real, (high - low).imag) * (0.5 + 0.5j)
                low, high = (low + high) / 2 - half, (low + high) / 2 + half
            boxes.append((low, high))
        return boxes

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        maps, px = pictures_of(frame, HeatMap), canvas.px if canvas.options.labels else 0.0
        for picture, (low, high) in zip(maps, self.boxes(maps, px), strict=True):
            peers = [picture] if picture.has_rows else maps
            least, most = (
                float(end.reduce([end.reduce(peer.values, axis=None) for peer in peers])) for end in (np.fmin, np.fmax)
            )
            least = least if picture.axes else 0.0
            row = (
                0
                if picture.frames is None
                else max(int(np.searchsorted(picture.frames, frame.position, "right")) - 1, 0)
            )
            if not picture.axes:
                canvas.circle((low + high) / 2, (high - low).real / 2, canvas.theme.window, canvas.theme.muted)
            shares = np.append((picture.values[row] - least) / (most - least or 1.0), np.nan)[picture.pixels]
            canvas.image(_coloured(shares), low, high, is_smooth=not picture.has_rows)
            canvas.text(
                complex((low + high).real / 2, high.imag + 2 * px),
                picture.title,
                align=1j,
                room=(high - low).real + 20 * px,
            )
            if picture.axes and px:
                _draw_axes(canvas, picture, low, high)
            if picture.has_rows:
                down, across = np.argwhere(picture.pixels == frame.nearest_row)[0]
                rows, columns = picture.pixels.shape
                canvas.circle(
                    complex(
                        low.real + (high - low).real * (across + 0.5) / columns,
                        high.imag - (high - low).imag * (down + 0.5) / rows,
                    ),
                    4 * px,
                    "white",
                    "black",
                )
                _draw_bar(
                    canvas,
                    MapAxis("", picture.kind, least, most),
                    complex(high.real + 6 * px, low.imag),
                    high + 16 * px,
                )
            elif px and picture is maps[0]:
                _draw_bar(
                    canvas,
                    MapAxis("", picture.kind, least, most),
                    self._size.real + (4 - _BAR + 34j) * px,
                    self._size - (_BAR - 14 + 26j) * px,
                )


def _draw_bar(canvas: Canvas, axis: MapAxis, low: complex, high: complex) -> None:
    canvas.image(_coloured(np.linspace(1, 0, 64)[:, None]), low, high)
    scale = _draw_ticks(canvas, axis, complex(high.real, low.imag), high, 1)
    canvas.text(high + (-6 + 5j) * canvas.px, heading("", scale).strip(), canvas.theme.muted, 1 + 1j)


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
