"""An overhead crane, seen along its bridge, for every mass that carries a swinging load."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from widgets.common.theme import faded, mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Scene
from widgets.scenes.shapes import turned
from workbench.model.model import Model
from workbench.parts.bodies import Mass
from workbench.parts.elastic import Spring
from workbench.parts.neighbours import Neighbours
from workbench.parts.pendulum import Pendulum
from workbench.parts.transmissions import Wheel
from workbench.results.frames import Frame

_TRACE_SECONDS = 4.0
_RAIL = -1.15j  # under the rope's pivot, in the crane's own units


class Crane(Scene):
    """The view follows the crane, and the building slides past. The pivot of the rope starts at 0."""

    title = "Crane"

    def __init__(self, model: Model, carrier: str) -> None:
        parts, near = model.machine.parts, Neighbours(model.machine.parts)
        self._carrier = carrier
        self._loads = dict(near.attached(carrier, Pendulum))
        self._girder, self._truck = next(near.joined(carrier, Spring, Mass), ("", carrier))
        self._wheels = next((name for name, _ in near.joined(self._truck, Wheel)), None)
        self._motor = near.nearest_source(self._truck)
        body = parts[carrier]
        self._track = turned(body.slope if isinstance(body, Mass) else 0.0)
        # The drawing is nearly to scale for a workshop crane, and stays legible for a model or a shaft hoist.
        longest = max(load.first_length for load in self._loads.values())
        self._height = min(1.15 * longest + 2.5, 2.5 * longest)
        self._unit = min(max(1.25, self._height / 13), self._height / 7)

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        parts = model.machine.parts
        for carrier in dict.fromkeys(part.on for part in parts.values() if isinstance(part, Pendulum)):
            yield cls(model, carrier)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        pivot = frame[f"{self._carrier}.position"] * self._track
        sway = max(
            load.first_length * math.sin(min(frame.peak(f"{name}.angle"), math.pi / 2))
            for name, load in self._loads.items()
        )
        reach = max(5.5 * self._unit, sway + 2 * self._unit)
        return pivot + complex(-reach, -self._height - 1.1 * self._unit), pivot + complex(reach, 2.3 * self._unit)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        pivot = frame[f"{self._carrier}.position"] * self._track
        self._draw_building(canvas)
        self._draw_truck(canvas, frame)
        self._draw_bridge(canvas, frame, pivot)
        for name, load in self._loads.items():
            length = frame[f"{name}.length"] or load.first_length
            if canvas.options.traces and frame.result and f"{name}.angle" in frame:
                self._draw_trace(canvas, frame, name, pivot, length)
            with canvas.part(name):
                self._draw_load(canvas, frame, name, pivot, length)

    def _draw_building(self, canvas: Canvas) -> None:
        theme, unit, track = canvas.theme, self._unit, self._track
        pale, edge = mix(theme.paper, theme.steel, 0.4), mix(theme.paper, theme.muted, 0.45)
        middle = ((canvas.low + canvas.high) / 2 / track).real
        reach = abs(canvas.high - canvas.low)
        bay = shapes.round_step(max(self._height, reach / 8), 2.5)
        floor = -1j * self._height
        for index in range(math.floor((middle - reach) / bay), math.ceil((middle + reach) / bay)):
            top = (index * bay + (_RAIL - 0.9j) * unit) * track
            foot = complex(top.real, (index * bay * track).imag) + floor
            canvas.box((top + foot) / 2, complex(0.42 * unit, abs(top - foot)), pale, edge, width=1)
            canvas.polygon(
                top - 0.7 * unit,
                top + 0.7 * unit,
                top + (0.21 - 0.7j) * unit,
                top - (0.21 + 0.7j) * unit,
                fill=pale,
                edge=edge,
                width=1,
            )
            canvas.box(foot + 0.1j * unit, (0.8 + 0.2j) * unit, pale, edge, width=1)
            canvas.text(foot - 9j * canvas.px, f"{index * bay:g} m", theme.muted, -1j)
        canvas.box(
            (middle + (_RAIL - 0.52j) * unit) * track,
            complex(2 * reach, 0.76 * unit),
            mix(theme.paper, theme.steel, 0.75),
            edge,
            track,
        )
        ribs = (
            index * bay / 4
            for index in range(math.floor(4 * (middle - reach) / bay), math.ceil(4 * (middle + reach) / bay))
        )
        canvas.lines((((x + (_RAIL - 0.14j) * unit) * track, (x + (_RAIL - 0.9j) * unit) * track) for x in ribs), edge)
        canvas.box(
            (middle + (_RAIL - 0.07j) * unit) * track, complex(2 * reach, 0.14 * unit), theme.muted, turn=track, width=0
        )
        pitch = 9 * canvas.px
        start = math.floor((middle - reach / 2) / pitch) * pitch
        shapes.ground(canvas, start * track + floor, (middle + reach / 2) * track + floor, pitch)

    def _draw_truck(self, canvas: Canvas, frame: Frame) -> None:
        theme = canvas.theme
        travel = frame[f"{self._truck}.position"]
        unit = self._unit * self._track

        def at(offset: complex) -> complex:
            return travel * self._track + (_RAIL + offset) * unit

        with canvas.part(self._wheels or self._truck):
            for side in (-1, 1):
                shapes.spoked_wheel(canvas, at(2.3 * side + 0.45j), 0.45 * self._unit, travel / (0.45 * self._unit))
        with canvas.part(self._truck):
            outline = (
                -3 + 0.62j,
                -3 + 1.05j,
                3 + 1.05j,
                3 + 0.62j,
                1.75 + 0.62j,
                1.5 + 0.3j,
                -1.5 + 0.3j,
                -1.75 + 0.62j,
            )
            canvas.polygon(*map(at, outline), fill=theme.paint)
            for side in (-1, 1):
                canvas.box(at(3.12 * side + 0.83j), (0.24 + 0.26j) * self._unit, theme.ink, turn=self._track, width=0)
        if self._motor:
            effort = f"{self._motor}.torque" if f"{self._motor}.torque" in frame else f"{self._motor}.force"
            with canvas.part(self._motor):
                shapes.motor_housing(
                    canvas, at(-2.4 + 1.38j), (1 + 0.62j) * self._unit, frame.share(effort), self._track
                )
                canvas.text(at(-3.05 + 1.2j) + 22j * canvas.px, self._motor, align=-1)
                canvas.text(
                    at(-3.05 + 1.2j) + 8j * canvas.px, frame.text(effort, canvas.options.units), theme.muted, -1
                )
            if canvas.options.forces:
                start = at(3.4 + 0.83j) if frame[effort] > 0 else at(-3.4 + 0.83j)
                shapes.arrow(canvas, start, start + 2 * unit * frame.share(effort), theme.error)

    def _draw_bridge(self, canvas: Canvas, frame: Frame, pivot: complex) -> None:
        theme, unit, track = canvas.theme, self._unit, self._track
        with canvas.part(self._girder or self._carrier):
            fill = mix(theme.paint, theme.error, 0.7 * abs(frame.share(f"{self._girder}.force")))
            for side in (-1, 1):
                canvas.box(pivot + (1.05 * side + 0.4j) * unit * track, (0.6 + 1j) * unit, fill, turn=track)
        with canvas.part(self._carrier):
            canvas.box(pivot + 1.04j * unit * track, (3.2 + 0.28j) * unit, theme.paint, turn=track)
            canvas.box(pivot + (-0.75 + 1.43j) * unit * track, (0.8 + 0.5j) * unit, theme.steel, turn=track)
            canvas.line(pivot + (0.35 + 0.9j) * unit * track, pivot, pivot + (-0.35 + 0.9j) * unit * track, width=2)
            shapes.spoked_wheel(canvas, pivot + (0.3 + 1.6j) * unit * track, 0.42 * unit, 0.0)
            canvas.circle(pivot, 0.24 * unit, theme.steel)
            label = pivot + 1.9 * unit * track + complex(0, 0.2 * unit + 24 * canvas.px)
            canvas.text(label, self._carrier, align=1)
            canvas.text(
                label - 14j * canvas.px, frame.text(f"{self._carrier}.speed", canvas.options.units), theme.muted, 1
            )

    def _draw_load(self, canvas: Canvas, frame: Frame, name: str, pivot: complex, length: float) -> None:
        theme = canvas.theme
        swing = turned(frame[f"{name}.angle"] if frame.result else self._loads[name].angle)
        unit = min(self._unit, length / 3)
        centre = pivot - 1j * length * swing

        def at(offset: complex) -> complex:
            return centre + offset * unit * swing

        for side in (-0.17, 0.17):
            canvas.line(pivot + side * unit * swing, at(side + 1.95j))
        canvas.line(at(-0.8 + 0.55j), at(1.35j), at(0.8 + 0.55j))
        canvas.line(at(1.75j), *(at(point) for point in shapes.arc_points(1.45j, 0.14, math.pi / 2, 4.4)), width=2.2)
        canvas.circle(at(1.95j), 0.26 * unit, theme.paint)
        canvas.circle(at(1.95j), 0.06 * unit, theme.ink)
        shapes.crate(canvas, centre, (2 + 1.1j) * unit, swing)
        canvas.text(centre + 1.35 * unit + 7j * canvas.px, name, align=1)
        canvas.text(
            centre + 1.35 * unit - 7j * canvas.px, frame.text(f"{name}.angle", canvas.options.units), theme.muted, 1
        )
        if canvas.options.forces and f"{name}.force" in frame:
            with canvas.part(None):
                shapes.arrow(canvas, at(2.3j), at(2.3j + 1.6j * frame.share(f"{name}.force")), theme.error)
                canvas.text(
                    centre + 1.35 * unit - 21j * canvas.px,
                    frame.text(f"{name}.force", canvas.options.units),
                    theme.error,
                    1,
                )

    def _draw_trace(self, canvas: Canvas, frame: Frame, name: str, pivot: complex, length: float) -> None:
        """The plumb line, the greatest sway each way, and the load's recent path."""
        result, theme = frame.result, canvas.theme
        assert result is not None
        canvas.line(pivot, pivot - 1j * (length + self._unit), colour=faded(theme.muted, 0.6), width=1, dashed=True)
        low, high = (result.summary.get(f"{name}.angle.{end}", 0.0) for end in ("min", "max"))
        if high - low < 2 * math.pi:
            fan = shapes.arc_points(pivot, length + self._unit, low - math.pi / 2, high - low)
            canvas.polygon(pivot, *fan, fill=faded(theme.accent, 0.1), width=0)
        first = int(np.searchsorted(result[result.along], frame.position - _TRACE_SECONDS))
        rows = slice(first, frame.row + 1, 1 + (frame.row - first) // 80)
        lengths = result[f"{name}.length"][rows] if f"{name}.length" in result else length
        path = result[f"{self._carrier}.position"][rows] * self._track - 1j * lengths * np.exp(
            1j * result[f"{name}.angle"][rows]
        )
        canvas.line(*path.tolist(), colour=faded(theme.accent, 0.7), width=1.3)
