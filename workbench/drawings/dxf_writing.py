"""Linkages, the paths of their points and cam profiles as DXF, at true scale in millimetres."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from ezdxf import units, zoom
from ezdxf.filemanagement import new

from solvers.linkage.plane import turned
from solvers.linkage.skeleton import FRAME
from solvers.memory import Places
from workbench.drawings.postures import paths_of, posed_at
from workbench.editing.drafting import Draft
from workbench.files import replacing
from workbench.model.model import Model
from workbench.parts.cams import Cam
from workbench.parts.linkage.part import Linkage
from workbench.problems import fault
from workbench.results.frames import Frame

_MM = 1000.0
_CAM_POINTS, _MOST_PATH_POINTS = 3600, 20_000
_COLOURS = {"links": 7, "frame": 8, "guides": 4, "cylinders": 5, "points": 1, "names": 3, "path": 6, "profile": 7}
_GREY = 8


def parts_to_scale(model: Model) -> list[str]:
    """Those that have a true shape."""
    parts = model.machine.parts
    return [name for name, own in parts.items() if isinstance(own, Linkage) or (isinstance(own, Cam) and own.shape)]


def write_dxf(model: Model, names: Sequence[str], frame: Frame, path: Path) -> None:
    """Each part is in its own axes, on layers that start with its name."""
    if not names:
        cause = "Only a linkage, or a cam with a base radius, has a true shape for DXF."
        raise fault(cause, "Save other drawings as .svg or .png.")
    sheet = _Sheet()
    for name in names:
        if isinstance(part := model.machine.parts[name], Cam):
            _cam(sheet, name, part)
        else:
            _linkage(sheet, posed_at(Draft.of(model, name), frame), frame)
    zoom.extents(sheet.space, 1.1)
    with replacing(path) as file:
        sheet.document.write(file)


class _Sheet:
    """It takes places in metres."""

    def __init__(self) -> None:
        self.document = new("R2010", units=units.MM)
        self.space = self.document.modelspace()

    def _on(self, layer: Sequence[str]) -> dict[str, str]:
        name = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", "-".join(own[:100] for own in layer))
        if name not in self.document.layers:
            self.document.layers.add(name, color=_COLOURS.get(layer[1], _GREY))
        return {"layer": name}

    def line(self, places: Sequence[complex] | Places, *layer: str, closed: bool = False) -> None:
        points = [_xy(place) for place in places]
        if len(points) == 2:
            self.space.add_line(points[0], points[1], dxfattribs=self._on(layer))
        elif len(points) > 2:
            self.space.add_lwpolyline(points, close=closed, dxfattribs=self._on(layer))

    def circle(self, centre: complex, radius: float, *layer: str) -> None:
        self.space.add_circle(_xy(centre), _MM * radius, dxfattribs=self._on(layer))

    def text(self, words: str, place: complex, height: float, *layer: str) -> None:
        self.space.add_text(words, height=_MM * height, dxfattribs=self._on(layer)).set_placement(_xy(place))


def _xy(place: complex) -> tuple[float, float]:
    return _MM * float(place.real), _MM * float(place.imag)


def _cam(sheet: _Sheet, name: str, cam: Cam) -> None:
    angles = np.linspace(0, math.tau, _CAM_POINTS, endpoint=False)
    touch = cam.touch(angles)
    profile, pitch = ((x + 1j * y) * np.exp(-1j * angles) for x, y in (touch.point, touch.centre))
    sheet.line(profile, name, "profile", closed=True)
    sheet.circle(0j, cam.base_radius, name, "base")
    if cam.shape and cam.shape.roller:
        sheet.line(pitch, name, "pitch", closed=True)
        sheet.circle(pitch[0], cam.shape.roller, name, "roller")


def _linkage(sheet: _Sheet, draft: Draft, frame: Frame) -> None:
    name, skeleton, places = draft.name, draft.linkage.skeleton, draft.places
    size = max((abs(one - other) for one in places.values() for other in places.values()), default=0.0) or 0.1
    pin = size / 100  # the model has no size for a pin, so this is a symbol
    known = frame.result.summary if frame.result and frame.is_current else {}
    for shape in (shape for shape in skeleton.shapes[1:] if shape.name in draft.poses):
        pose = draft.poses[shape.name]
        corners = [pose.place(at) for _, at in shape.places]
        middle = sum(corners) / len(corners)
        sheet.line(sorted(corners, key=lambda place: np.angle(place - middle)), name, "links", closed=True)
        if shape.guide and shape.guide.carrier in draft.poses:
            carrier = draft.poses[shape.guide.carrier]
            start, way = carrier.place(shape.guide.through), carrier.turn * turned(shape.guide.direction)
            travel = ((pose.origin - start) / way).real
            low, high = (known.get(f"{name}.{shape.name}.travel.{end}", travel) for end in ("min", "max"))
            sheet.line([start + (low - 8 * pin) * way, start + (high + 8 * pin) * way], name, "guides")
            block = (pose.origin + corner * pin * way for corner in (4 + 2j, -4 + 2j, -4 - 2j, 4 - 2j))
            sheet.line(list(block), name, "links", closed=True)
    for ends in (own.cylinder for own in draft.linkage.inputs if own.cylinder):
        sheet.line([places[end] for end in ends if end in places], name, "cylinders")
    for point, place in places.items():
        sheet.circle(place, pin, name, "points")
        sheet.text(point, place + 1.5 * pin * (1 + 1j), 3 * pin, name, "names")
        if FRAME in skeleton.holders.get(point, ()):
            sheet.line([place, place + pin * (3 - 5j), place + pin * (-3 - 5j)], name, "frame", closed=True)
    for point, path in paths_of(draft, frame.result if frame.is_current else None, _MOST_PATH_POINTS).items():
        is_known = np.isfinite(path)
        if FRAME in skeleton.holders[point]:
            continue
        if is_known.all() and frame.result and frame.result.cursor.period:
            sheet.line(path[:-1], name, "path", point, closed=True)
            continue
        for piece in np.split(path, np.flatnonzero(~is_known)):
            sheet.line(piece[np.isfinite(piece)], name, "path", point)
