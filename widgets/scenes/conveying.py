"""Machines that move bulk material: a screw, a chain conveyor and a bucket elevator."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Self

import numpy as np

from widgets.common.theme import faded, mix
from widgets.scenes import shapes
from widgets.scenes.belt_conveyor import belts_of
from widgets.scenes.canvas import Canvas
from widgets.scenes.shapes import turned
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.model import Model
from workbench.parts.belt import BeltLoop
from workbench.parts.bodies import Inertia, Mass
from workbench.parts.elastic import Shaft, Spring
from workbench.parts.friction import Brake, Friction
from workbench.parts.neighbours import Neighbours
from workbench.results.frames import Frame

_GRAIN = "#d8a84e"


class Mixer(WholeMachine):
    """Three or more inertias in a row on shafts, each with its own friction, are the sections of a screw."""

    title = "Screw"
    corners = (-215 - 145j, 440 + 125j)

    def __init__(self, model: Model, sections: list[str]) -> None:
        super().__init__(model)
        self._sections = sections

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        parts, near = model.machine.parts, Neighbours(model.machine.parts)
        rubbing = [
            n
            for n, p in parts.items()
            if isinstance(p, Inertia) and any(not isinstance(f, Brake) for _, f in near.attached(n, Friction))
        ]
        source = near.nearest_source(rubbing[0]) if rubbing else None
        row = [body for body in near.reachable(getattr(parts.get(source or ""), "on", "")) if body in rubbing]
        if 3 <= len(row) <= 40 and all(any(other == b for _, other in near.joined(a, Shaft)) for a, b in pairwise(row)):
            yield cls(model, row)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, width = canvas.theme, 420 / len(self._sections)
        canvas.polygon(30 + 46j, 10 + 100j, 110 + 100j, 90 + 46j, fill=faded(_GRAIN, 0.5))
        canvas.box(385 - 58j, 44 + 26j, faded(_GRAIN, 0.5))
        canvas.box(214, 432 + 92j, mix(theme.paper, theme.steel, 0.3))
        canvas.box(214 - 20j, 430 + 50j, faded(_GRAIN, 0.45), width=0)
        canvas.box(-8, 16 + 7j, theme.steel)
        self.draw_drive_line(canvas, frame, self._sections[0], -16)
        for index, body in enumerate(self._sections):
            left = 4 + index * width
            shaft = next(
                (name for name, other in self.near.joined(body, Shaft) if other not in self._sections[index + 1 :]),
                body,
            )
            with canvas.part(body):
                self._draw_flights(canvas, left, width, frame[f"{body}.angle"], behind=True)
            with canvas.part(shaft):
                canvas.box(left + width / 2, complex(width, 12), theme.load(frame.share(f"{shaft}.torque")))
                if index and len(self._sections) <= 8:  # the first is named in the drive line
                    drop = (14 if index % 2 else 44) * canvas.px  # in two rows, or the values run together
                    self.caption(canvas, frame, complex(left + width / 2, -74 - drop), f"{shaft}.torque")
            with canvas.part(body):
                self._draw_flights(canvas, left, width, frame[f"{body}.angle"], behind=False)

    def _draw_flights(self, canvas: Canvas, left: float, width: float, angle: float, behind: bool) -> None:
        xs = np.linspace(left, left + width, 33)
        phases = xs * math.tau / 70 - angle
        shown = (np.cos(phases) < 0) == behind
        for run in np.split(np.arange(len(xs)), np.flatnonzero(np.diff(shown)) + 1):
            if shown[run[0]]:
                run = np.append(run, min(run[-1] + 1, len(xs) - 1))
                edge, root = ((xs[run] + 1j * radius * np.sin(phases[run])).tolist() for radius in (40, 6))
                fill = mix(canvas.theme.steel, canvas.theme.ink if behind else canvas.theme.paper, 0.2)
                canvas.polygon(*edge, *root[::-1], fill=fill, width=0)
                canvas.line(*edge, width=1)


class _Loop(WholeMachine):
    def path(self, distance: float, length: float, radius: float) -> tuple[complex, complex]:
        """A place and its heading on a loop that goes along +x on top, from the tail at 0 to the head at `length`."""
        half = length + math.pi * radius
        back, within = divmod(distance % (2 * half), half)
        turn = turned(-max(within - length, 0.0) / radius)
        place = min(within, length) + 1j * radius * turn
        return (length - place, -turn) if back else (place, turn)


class Conveyor(_Loop):
    """Two sprockets and two masses, joined in a ring by springs."""

    title = "Conveyor"
    corners = (-60 - 125j, 520 + 255j)

    def __init__(self, model: Model, ring: list[tuple[str, str]]) -> None:
        super().__init__(model)
        self._ring = ring  # from the head: each span, and the body after it

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        parts, near = model.machine.parts, Neighbours(model.machine.parts)
        for head in (name for name, part in parts.items() if isinstance(part, Inertia)):
            runs = list(near.joined(head, Spring, Mass))
            ends = [
                next((joined for joined in near.joined(run, Spring, Inertia) if joined[1] != head), None)
                for _, run in runs
            ]
            if (
                len(runs) == 2
                and ends[0]
                and ends[1]
                and ends[0][1] == ends[1][1]
                and len(near.line_to(head)) <= len(near.line_to(ends[0][1]))
            ):
                yield cls(model, [runs[0], ends[0], (ends[1][0], runs[1][1]), (runs[1][0], head)])
                return

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, length, radius = canvas.theme, 460.0, 34.0
        (_, loaded), (_, tail), (_, empty), (_, head) = self._ring
        for x in (60, 230, 400):
            canvas.box(x - 22j, 10 + 110j, mix(theme.paper, theme.steel, 0.5), theme.muted, width=1)
        shapes.ground(canvas, -50 - 77j, 510 - 77j)
        canvas.polygon(30 + 66j, 10 + 112j, 100 + 112j, 80 + 66j, fill=faded(_GRAIN, 0.5))
        canvas.box(length + 50j, 9 + 100j, theme.steel)
        self.draw_drive_line(canvas, frame, head, length + 4 + 104j + 24j)
        canvas.box(length + 112j, 14 + 42j, theme.steel)
        with canvas.part(loaded):
            canvas.box(245 + 45j, 420 + 20j, faded(_GRAIN, 0.75), width=0)
        for name, place in ((tail, 0.0), (head, length)):
            with canvas.part(name):
                shapes.spoked_wheel(canvas, place, radius - 3, frame[f"{name}.angle"])
        half = length + math.pi * radius
        marks = [
            length + math.pi * radius / 2,
            length / 2,
            -math.pi * radius / 2,
            -half + length / 2,
            -half - math.pi * radius / 2,
        ]
        for (span, _), start, end in zip(self._ring, marks, marks[1:], strict=False):
            points = [self.path(start + (end - start) * u / 24, length, radius)[0] for u in range(25)]
            with canvas.part(span):
                canvas.line(*points, colour=theme.load(frame.share(f"{span}.force")), width=4)
                self.caption(
                    canvas,
                    frame,
                    complex(145 if points[12].real < 230 else 315, 12 if points[12].imag > 0 else -98),
                    f"{span}.force",
                )
        moved = frame[f"{head}.angle"] * radius
        scrapers = (self.path(moved + index * half / 12, length, radius) for index in range(24))
        with canvas.part(empty):
            canvas.lines(((place, place + 20j * way) for place, way in scrapers), width=2)


class Elevator(_Loop):
    title = "Belt"
    is_clear_under_drive = True

    def __init__(self, model: Model, name: str, belt: BeltLoop) -> None:
        super().__init__(model)
        self._name, self._belt, self._up = name, belt, turned(belt.slope)

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        conveyors = {belt.name for belt in belts_of(model)}
        for name, part in model.machine.parts.items():
            if isinstance(part, BeltLoop) and name not in conveyors:
                yield cls(model, name, part)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        head = 300 * self._up
        return complex(min(head.real - 330, -190), min(head.imag, 0) - 70), complex(
            max(head.real, 0) + 190, max(head.imag, 0) + 110
        )

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, belt, up, length, radius = canvas.theme, self._belt, self._up, 300.0, 30.0
        (head, tail), half = belt.between, length + math.pi * radius
        canvas.box(length / 2 * up, complex(length + 128, 124), mix(theme.paper, theme.steel, 0.3), theme.muted, up)
        canvas.box(-36 * up, 54 + 122j, faded(_GRAIN, 0.6), turn=up, width=0)
        self.draw_drive_line(canvas, frame, head, length * up - 84)
        canvas.box(length * up - 42, 84 + 7j, theme.steel)
        spans = belt.masses + 1
        for run, offset, side in (("carrying", 0.0, 1j), ("return", half, -1j)):
            for index in range(spans):
                ends = [offset + length * (index + u) / spans for u in (0, 1)]
                ends[1] += math.pi * radius if index == spans - 1 else 0.0
                points = [self.path(ends[0] + (ends[1] - ends[0]) * u / 16, length, radius)[0] * up for u in range(17)]
                signal = f"{self._name}.{run}{index + 1}.force"
                with canvas.part(self._name):
                    canvas.line(
                        *points,
                        colour=theme.load(frame[signal] / (frame.peak(f"{self._name}.carrying{spans}.force") or 1)),
                        width=4,
                    )
                    if index == (0 if run == "return" else min(1, spans - 1)) or (run, index) == ("return", spans - 1):
                        at = (points[0] + points[6]) / 2 + side * up * 38
                        self.caption(canvas, frame, at, signal, (side * up).real or side * up)
        for name, place in ((tail, 0j), (head, length * up)):
            with canvas.part(name):
                shapes.spoked_wheel(canvas, place, radius - 3, frame[f"{name}.angle"])
        for index in range(18):
            self._draw_bucket(
                canvas, frame, (frame[f"{head}.angle"] * radius + index * half / 9) % (2 * half), length, radius
            )

    def _draw_bucket(self, canvas: Canvas, frame: Frame, distance: float, length: float, radius: float) -> None:
        """Its tilt is that of the nearest mass, magnified."""
        place, way = self.path(distance, length, radius)
        back, within = divmod(distance, length + math.pi * radius)
        mass = 1 + min(int(within / length * self._belt.masses), self._belt.masses - 1)
        nearest = f"{self._name}.{'return' if back else 'carrying'}_mass{mass}"
        way *= turned(0.3 * frame.share(f"{nearest}.tilt")) * self._up
        is_full = not back and self._belt.payload and within < length + radius
        corners = (place * self._up + way * corner for corner in (9 + 2j, 9 + 24j, -3 + 19j, -9 + 2j))
        with canvas.part(self._name):
            canvas.polygon(*corners, fill=_GRAIN if is_full else canvas.theme.steel, width=1)
