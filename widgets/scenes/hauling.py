"""Machines that lift or pull a load: a hoist, a winch and a trolley."""

import math
from collections.abc import Iterator
from typing import Self

from widgets.common.theme import mix
from widgets.scenes import shapes
from widgets.scenes.belt_conveyor import belts_of
from widgets.scenes.canvas import Canvas
from widgets.scenes.whole_machine import WholeMachine
from workbench.fields.scope import GROUND
from workbench.model.model import Model
from workbench.parts.bodies import Inertia, Mass
from workbench.parts.elastic import Spring
from workbench.parts.friction import Friction
from workbench.parts.neighbours import Neighbours
from workbench.parts.pendulum import Pendulum
from workbench.parts.rope import Rope
from workbench.parts.transmissions import Wheel
from workbench.results.frames import Frame


def _windings(model: Model, upright: bool) -> Iterator[tuple[str, str, str]]:
    """Each rope or wheel from an inertia to a mass that hangs, or to one that does not; with those two."""
    parts, conveyed = model.machine.parts, {belt.load for belt in belts_of(model)}
    for name, part in parts.items():
        if isinstance(part, Rope | Wheel):
            drum, load = sorted(part.between, key=lambda body: not isinstance(parts.get(body), Inertia))
            mass = parts.get(load)
            if (
                isinstance(parts.get(drum), Inertia)
                and isinstance(mass, Mass)
                and load not in conveyed
                and (math.sin(mass.slope) > 0.9) == upright
            ):
                yield name, drum, load


def _rope(canvas: Canvas, frame: Frame, name: str, start: complex, end: complex, sag: complex) -> None:
    is_slack = f"{name}.stretch" in frame and frame[f"{name}.stretch"] <= 0
    points = (start + (end - start) * u / 12 + (sag if is_slack else 0) * (1 - (u / 6 - 1) ** 2) for u in range(13))
    canvas.line(*points, colour=canvas.theme.load(frame.share(f"{name}.force")), width=2.6)


class _Winding(WholeMachine):
    def __init__(self, model: Model, line: str, drum: str, load: str) -> None:
        super().__init__(model)
        self.line, self.drum, self.load = line, drum, load


class Hoist(_Winding):
    title = "Hoist"
    is_clear_under_drive = True
    corners = (-370 - 275j, 150 + 100j)

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return (cls(model, *names) for names in _windings(model, upright=True))

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, line, load = canvas.theme, self.parts[self.line], self.parts[self.load]
        left = self.draw_drive_line(canvas, frame, self.drum, -52)
        canvas.box(complex((left + 64) / 2, -36), complex(84 - left, 14), theme.paint)
        centre = -232j + 105j * self.along(frame, f"{self.load}.position")
        is_on_floor = isinstance(load, Mass) and load.floor is not None
        shapes.ground(canvas, -150 - (256j if is_on_floor else 268j), 140 - (256j if is_on_floor else 268j))
        falls = min(max(round(line.falls), 1), 8) if isinstance(line, Rope) else 1
        with canvas.part(self.line):
            for fall in range(falls):
                x = 7 * (fall - (falls - 1) / 2)
                _rope(canvas, frame, self.line, 1.6 * x - 20j, centre + x + 62j, 12 * (-1) ** fall)
            self.caption(canvas, frame, 38 - 75j, f"{self.line}.force", 1)
        with canvas.part(self.drum):
            canvas.box(0, 92 + 46j, theme.steel)
            shift = frame[f"{self.drum}.angle"] * 8 / math.tau % 8
            canvas.lines(((x + shift - 23j, x + shift + 3 + 23j) for x in range(-46, 36, 8)), theme.muted)
            for side in (-48, 48):
                canvas.box(side, 7 + 58j, theme.steel)
            self.caption(canvas, frame, 60, f"{self.drum}.speed", 1)
        with canvas.part(self.load):
            canvas.line(centre - 34 + 24j, centre + 48j, centre + 34 + 24j)
            canvas.box(centre + 62j, complex(7 * falls + 12, 18), theme.paint)
            canvas.line(centre + 53j, *shapes.arc_points(centre + 46j, 5, math.pi / 2, 4.4), width=2.2)
            shapes.crate(canvas, centre, 84 + 48j)
            values = (frame.text(f"{self.load}.{own}", canvas.options.units) for own in ("position", "speed"))
            canvas.caption(centre + 52 + 8j, self.load, *values, align=1)


class Winch(_Winding):
    """With a carrier it stands on a tractor, which a guy may hold."""

    title = "Winch"
    corners = (-300 - 55j, 320 + 165j)

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return (
            cls(model, *names)
            for names in _windings(model, upright=False)
            if isinstance(model.machine.parts[names[0]], Rope)
        )

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, rope = canvas.theme, self.parts[self.line]
        assert isinstance(rope, Rope)
        shapes.ground(canvas, canvas.low.real, canvas.high.real)
        base = -130 + 14 * frame.share(f"{rope.carrier}.position")
        drum, log = base + 72 + 52j, 170 - 150 * frame.share(f"{self.load}.position") + 14j
        if rope.carrier == GROUND:
            canvas.polygon(drum, drum - 26 - 52j, drum + 26 - 52j, fill=theme.paint)
        else:
            self._draw_tractor(canvas, frame, rope.carrier, base)
        with canvas.part(self.line):
            _rope(canvas, frame, self.line, drum + 19j, log + 6j, -20j)
            self.caption(canvas, frame, (drum + log) / 2 + 62j, f"{self.line}.force")
        with canvas.part(self.drum):
            shapes.spoked_wheel(canvas, drum, 19, -frame[f"{self.drum}.angle"])
        if motor := self.near.nearest_source(self.drum):
            with canvas.part(motor):
                shapes.motor_housing(canvas, drum - 8 + 34j, 30 + 20j, frame.share(f"{motor}.torque"))
                self.caption(canvas, frame, drum + 78j, f"{motor}.torque")
        with canvas.part(self.load):
            wood = mix(theme.paper, "#8a5a2b", 0.7)
            canvas.polygon(log - 14j, log + 14j, log + 135 + 7j, log + 135 - 14j, fill=wood)
            canvas.lines(
                ((log + x + 1j * y, log + x + 38 + 1j * (y - 1)) for x, y in ((14, 5), (40, -5), (78, 2))), width=0.8
            )
            self.caption(canvas, frame, log + 70 + 42j, f"{self.load}.position")
        self._name_frictions(canvas, frame, self.load, complex(log.real + 70, -30))

    def _draw_tractor(self, canvas: Canvas, frame: Frame, tractor: str, base: float) -> None:
        theme = canvas.theme
        for guy, _ in (joined for joined in self.near.joined(tractor, (Rope, Spring)) if joined[1] == GROUND):
            with canvas.part(guy):
                canvas.box(-285 + 16j, 16 + 32j, mix(theme.paper, "#8a5a2b", 0.7))
                _rope(canvas, frame, guy, -277 + 22j, base - 72 + 34j, -8j)
                self.caption(canvas, frame, -250 + 70j, f"{guy}.force")
        with canvas.part(tractor):
            body = (-72 + 24j, -72 + 58j, -14 + 62j, -8 + 108j, 40 + 108j, 46 + 50j, 80 + 44j, 80 + 24j)
            canvas.polygon(*(base + corner for corner in body), fill=theme.paint)
            canvas.polygon(*(base + corner for corner in (-5 + 68j, -1 + 101j, 34 + 101j, 37 + 68j)), fill=theme.paper)
            canvas.line(base - 50 + 60j, base - 50 + 88j, width=3)
            for x, radius in ((-48, 19), (22, 31)):
                canvas.circle(base + complex(x, radius), radius, theme.ink)
                canvas.circle(base + complex(x, radius), 0.55 * radius, theme.steel)
        self._name_frictions(canvas, frame, tractor, complex(base, -30))

    def _name_frictions(self, canvas: Canvas, frame: Frame, body: str, at: complex) -> None:
        for name, _ in list(self.near.attached(body, Friction))[:1]:
            with canvas.part(name):
                self.caption(canvas, frame, at, f"{name}.force")


class Trolley(_Winding):
    """The view follows it, and the track slides past."""

    title = "Trolley"
    corners = (-290 - 60j, 230 + 190j)

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        parts, near = model.machine.parts, Neighbours(model.machine.parts)
        for line, drum, load in _windings(model, upright=False):
            is_crane = any(any(near.attached(body, Pendulum)) for body in near.reachable(load))
            if isinstance(parts[line], Wheel) and not is_crane:
                yield cls(model, line, drum, load)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, travel = canvas.theme, frame[f"{self.load}.position"]
        step = shapes.round_step(frame.peak(f"{self.load}.position") or 5.0, 12)
        scale = 160 / step
        canvas.box(-5j, complex(4 * abs(canvas.high - canvas.low), 10), theme.muted, width=0)
        first, last = (round((edge.real / scale + travel) / step * 4) for edge in (canvas.low, canvas.high))
        for mark in range(first - 1, last + 2):
            x = (mark * step / 4 - travel) * scale
            canvas.box(x - 16j, 22 + 12j, theme.steel, theme.muted, width=1)
            canvas.text(x - 38j, f"{mark * step / 4:g} m" if mark % 4 == 0 else "", theme.muted)
        with canvas.part(self.line):
            for x in (-170, 130):
                shapes.spoked_wheel(canvas, x + 26j, 26, travel * scale / 26)
        with canvas.part(self.load):
            canvas.polygon(
                -225 + 38j,
                -225 + 60j,
                185 + 60j,
                185 + 38j,
                90 + 38j,
                75 + 20j,
                -115 + 20j,
                -130 + 38j,
                fill=theme.paint,
            )
            shapes.crate(canvas, 125 + 88j, 96 + 56j)
            self.caption(canvas, frame, 125 + 142j, f"{self.load}.speed")
            canvas.box(55 + 66j, 9 + 58j, theme.steel)
        self.draw_drive_line(canvas, frame, self.drum, 55 + 88j)
        if canvas.options.forces:
            share = frame.share(f"{self.line}.force")
            shapes.arrow(canvas, 130 + 2j, 130 + 2j + 70 * share, theme.error)
