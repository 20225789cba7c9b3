"""A cam with its follower, and an indexer with its table."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np

from solvers.cam.followers import FlatFace, SwingingRoller
from solvers.memory import Places
from widgets.common.theme import faded, mix
from widgets.scenes import kinematic_symbols as symbols
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Scene
from widgets.scenes.shapes import turned
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.model import Model
from workbench.parts.cams import Cam, Guiding, Indexer
from workbench.results.frames import Frame

_TURN = np.linspace(0, math.tau, 241)
_MOST_STATIONS = 48


def _angle_of(cam: Guiding, frame: Frame) -> float:
    """In a transient, or in a study of its profile."""
    return frame[f"{cam.between[0]}.angle"] if f"{cam.between[0]}.angle" in frame else frame["angle"]


class CamDrawing(Scene):
    """To scale."""

    part: str

    def __init__(self, name: str, cam: Cam) -> None:
        self.title = self.part = name
        self._cam, self._shape = cam, cam.shape

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return (cls(name, cam) for name, cam in model.machine.drive.parts_of(Cam).items() if cam.shape)

    @cached_property
    def _outlines(self) -> list[Places]:
        """The profile and the pitch curve, in the cam's axes."""
        touch = self._cam.touch(_TURN)
        return [(x + 1j * y) * np.exp(-1j * _TURN) for x, y in (touch.point, touch.centre)]

    @cached_property
    def _reach(self) -> float:
        return float(np.abs(self._outlines).max()) + (self._cam.roller_radius or 0.0)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        reach = 1.1 * self._reach
        if isinstance(self._shape, SwingingRoller):
            return -reach * (1 + 1j), complex(max(reach, 1.2 * self._shape.pivot), 1.15 * reach)
        return -reach * (1.3 + 1j), reach * (1.3 + 2.45j)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        cam, theme, angle, (profile, pitch) = self._cam, canvas.theme, _angle_of(self._cam, frame), self._outlines
        assert self._shape
        canvas.backs_text = True
        if canvas.options.labels:
            symbols.grid(canvas)
        with canvas.part(self.part):
            canvas.polygon(*(profile * turned(angle)).tolist(), fill=mix(theme.paper, theme.paint, 0.75), width=1.8)
            if canvas.options.traces and cam.roller_radius:
                canvas.curve(pitch * turned(angle), faded(theme.muted, 0.8))
            canvas.circle(0j, cam.base_radius, None, faded(theme.ink, 0.3), 1)
        with canvas.part(cam.between[0]):
            canvas.circle(0j, 0.3 * cam.base_radius, theme.steel)
            canvas.box(
                0.3 * cam.base_radius * turned(angle), 0.12 * cam.base_radius * (1 + 1j), theme.ink, turn=turned(angle)
            )
        lift, slope, curve = map(float, cam.lift.at(angle))
        touch, sunk = self._shape.touch(lift, slope, curve), frame[f"{self.part}.stretch"] + frame[f"{self.part}.twist"]
        centre, point = complex(*self._shape.touch(lift - sunk, slope, curve).centre), complex(*touch.point)
        with canvas.part(cam.between[1]):
            self._draw_follower(canvas, centre)
        if canvas.options.forces and (share := frame.share(f"{self.part}.normal_force")):
            normal = shapes.heading(complex(*touch.centre) - point) if cam.roller_radius else 1j
            shapes.arrow(canvas, point - 60 * share * normal * canvas.px, point, theme.error)
        corner = complex(canvas.low.real, canvas.high.imag) + (8 - 12j) * canvas.px
        for line, signal in enumerate(
            own for own in ("pressure_angle", "normal_force", "contact_stress") if f"{self.part}.{own}" in frame
        ):
            words = f"{signal.replace('_', ' ')} {frame.text(f'{self.part}.{signal}', canvas.options.units)}"
            canvas.text(corner - 16j * line * canvas.px, words, theme.muted, 1)

    def _draw_follower(self, canvas: Canvas, centre: complex) -> None:
        shape, reach, steel = self._shape, self._reach, canvas.theme.steel
        assert shape
        if isinstance(shape, SwingingRoller):
            symbols.pivot(canvas, complex(shape.pivot), -1j)
            symbols.link(canvas, [complex(shape.pivot), centre], steel)
            canvas.circle(complex(shape.pivot), 4.5 * canvas.px, canvas.theme.paper, width=1.6)
        else:
            half, top = 0.06 * reach, centre.real + 2.2j * reach
            canvas.box(centre + 0.6j * reach, complex(2 * half, 1.2 * reach), steel)
            for side in (1, -1):
                ends = [centre.real + side * 1.2 * half + height * reach * 1j for height in (1.2, 1.45)]
                shapes.ground(canvas, ends[::side][0], ends[::side][1])
            if not self._cam.grooved:
                shapes.coil(canvas, centre + 1.2j * reach, top + 0.15j * reach, 4 * half, canvas.theme.ink, 5)
                shapes.ground(canvas, top + 0.15j * reach + 4 * half, top + 0.15j * reach - 4 * half)
        if isinstance(shape, FlatFace):
            width = 2.3 * float(np.abs(self._cam.lift.at(_TURN)[1]).max()) + 0.2 * reach
            canvas.box(centre + 0.04j * reach, complex(width, 0.08 * reach), steel)
        elif shape.roller:
            canvas.circle(centre, shape.roller, steel)
            canvas.circle(centre, 0.25 * shape.roller, canvas.theme.paper)


class IndexTable(WholeMachine):
    """Seen from above."""

    title = "Indexer"
    corners = -420 - 190j, 230 + 250j

    def __init__(self, model: Model, name: str, indexer: Indexer) -> None:
        super().__init__(model)
        self._name, self._indexer = name, indexer

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return (cls(model, name, own) for name, own in model.machine.drive.parts_of(Indexer).items())

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, indexer, (shaft, table) = canvas.theme, self._indexer, self._indexer.between
        angle = _angle_of(indexer, frame)
        turn = frame[f"{table}.angle"] if f"{table}.angle" in frame else float(indexer.lift.at(angle)[0])
        self.draw_drive_line(canvas, frame, shaft, -170 - 120j)
        with canvas.part(self._name):
            canvas.box(-45j, 250 + 270j, mix(theme.paper, theme.steel, 0.45))
            canvas.box(-25 - 120j, 290 + 12j, theme.steel)
            canvas.box(-120j, 130 + 64j, mix(theme.paper, theme.load(frame.share(f"{self._name}.torque")), 0.75))
            for rib in (-1, 0, 1):  # the face that is on top, as the barrel turns
                arounds = np.linspace(-1.45, 1.45, 12)
                shifts = (
                    indexer.lift.at(angle + arounds)[0] * indexer.stations / math.tau
                    - np.floor(angle / math.tau)
                    + rib
                    - 0.5
                ) * 50
                canvas.line(*(shifts.clip(-63, 63) + 1j * (32 * np.sin(arounds) - 120)).tolist(), width=3)
            self.caption(canvas, frame, 175 - 130j, f"{self._name}.torque")
        with canvas.part(table):
            canvas.circle(70j, 160, faded(theme.steel, 0.9))
            canvas.circle(70j, 26, theme.paper)
            count = min(indexer.stations, _MOST_STATIONS)
            for station in range(count):
                way, size = 1j * turned(turn + station * math.tau / count), min(44.0, 520 / count)
                canvas.box(70j + 122 * way, size * (1 + 1j), theme.curve(1) if not station else theme.paint, turn=way)
        canvas.polygon(234j, 10 + 250j, -10 + 250j, fill=theme.ink, width=0)
