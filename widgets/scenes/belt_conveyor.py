"""A belt conveyor from the side, at its true incline."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from widgets.common.theme import mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.shapes import turned
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.model import Model
from workbench.parts.belt import BeltLoop
from workbench.parts.bodies import Inertia, Mass
from workbench.parts.elastic import Spring
from workbench.parts.neighbours import Neighbours
from workbench.parts.rope import Rope
from workbench.parts.transmissions import Wheel
from workbench.results.frames import Frame

_BELT = re.compile("belt|conveyor", re.IGNORECASE)
_CARRIED_BY_A_TOOTHED_BELT = re.compile("carriage|slide|table|trolley|gantry|axis|door", re.IGNORECASE)
_STEEPEST = math.radians(45)
_LENGTH, _RADIUS, _IDLER = 430.0, 21.0, 5.5
_FLOOR = 84.0  # below the lower pulley's axis
_PITCH, _DRIVE_GAP = 66.0, 74.0  # of the drive's units, and from the head to the first of them
_BULK = "#b98a4a"


class Belt(NamedTuple):
    """The parts that make up a conveyor."""

    name: str
    head: str
    tail: str | None
    load: str  # the mass, or the loop that holds the payload
    slope: float
    is_loaded: bool


def belts_of(model: Model) -> Iterator[Belt]:
    """A loop without buckets that is not steep; or a drum that pulls a mass, where a name tells of a belt."""
    parts, near = model.machine.parts, Neighbours(model.machine.parts)
    for name, part in parts.items():
        if not isinstance(part, BeltLoop | Mass) or abs(slope := math.asin(math.sin(part.slope))) > _STEEPEST:
            continue
        if isinstance(part, BeltLoop):
            if not (part.bucket_stiffness or part.scooped_mass):
                yield Belt(name, *part.between, name, slope, bool(part.payload))
        elif drums := sorted(near.joined(name, (Wheel, Rope, Spring), Inertia), key=lambda j: len(near.line_to(j[1]))):
            line, head = drums[0]
            is_named = any(map(_BELT.search, (name, line, head))) or any("conveyor" in own.lower() for own in parts)
            if is_named and not _CARRIED_BY_A_TOOTHED_BELT.search(name):
                yield Belt(line, head, drums[-1][1] if drums[1:] else None, name, slope, True)


class BeltConveyor(WholeMachine):
    """The tail is at 0. Along the belt, x runs to the head and y is up from the pulleys' axes."""

    title = "Belt conveyor"

    def __init__(self, model: Model, belt: Belt) -> None:
        super().__init__(model)
        self.belt, self._up = belt, turned(belt.slope)
        self._head = _LENGTH * self._up
        self._floor = min(self._head.imag, 0) - _FLOOR

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return (cls(model, belt) for belt in belts_of(model))

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        right = self._head.real + _DRIVE_GAP + _PITCH * len(self.drive_line(self.belt.head)) + 30
        return complex(-60, self._floor - 34), complex(right, max(self._head.imag + 115, 125))

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        belt, angle = self.belt, frame[f"{self.belt.head}.angle"]
        self._draw_frame(canvas)
        self._draw_drive(canvas, frame)
        if belt.is_loaded:
            with canvas.part(belt.load):
                self._draw_bulk(canvas, angle * _RADIUS, frame.share(f"{belt.head}.speed"))
        self._draw_hopper(canvas)
        carrying = (complex(_LENGTH * step / 10, _RADIUS - _IDLER - 2) for step in range(1, 10))
        returning = (complex(_LENGTH * step / 4, -_RADIUS - _IDLER - 2) for step in range(1, 4))
        for at in (*carrying, *returning):
            spin = angle * _RADIUS / math.copysign(_IDLER, at.imag)  # the return run lies on its idlers too
            shapes.spoked_wheel(canvas, at * self._up, _IDLER, spin)
        for name, place in ((belt.tail, 0j), (belt.head, self._head)):
            with canvas.part(name):
                shapes.spoked_wheel(canvas, place, _RADIUS - 2, frame[f"{name or belt.head}.angle"])
        self._draw_belt(canvas, frame)

    def _draw_frame(self, canvas: Canvas) -> None:
        theme, tops = canvas.theme, [_LENGTH * share * self._up for share in (0.06, 0.36, 0.65, 0.94)]
        feet = [complex(top.real, self._floor) for top in tops]
        braces = zip([*tops[:-1], *tops[1:]], [*feet[1:], *feet[:-1]], strict=True)
        canvas.lines(((top - 34j, foot) for top, foot in braces), theme.rule, 1.4)
        for top, foot in zip(tops, feet, strict=True):
            canvas.box((top + foot) / 2, complex(7, (top - foot).imag), theme.steel, theme.muted, width=1)
        shapes.ground(canvas, complex(canvas.low.real, self._floor), complex(canvas.high.real, self._floor))
        posts = ((step / 10, _RADIUS - _IDLER) for step in range(1, 10))
        hangers = ((step / 4, -_RADIUS - _IDLER) for step in range(1, 4))
        brackets = ((_LENGTH * x * self._up, complex(_LENGTH * x, y) * self._up) for x, y in (*posts, *hangers))
        canvas.lines(brackets, theme.muted, 2)
        canvas.box(self._head / 2, complex(_LENGTH + 20, 11), theme.paint, turn=self._up, width=1)

    def _draw_drive(self, canvas: Canvas, frame: Frame) -> None:
        """On a platform beyond the discharge."""
        theme, end = canvas.theme, self._head + _DRIVE_GAP
        if not (width := _PITCH * len(self.drive_line(self.belt.head))):
            return
        canvas.box(self._head + _DRIVE_GAP / 2, complex(_DRIVE_GAP, 7), theme.steel)
        deck = end + width / 2 - 33j
        for side in (-1, 1):
            leg = complex(deck.real + side * (width / 2 - 8), (deck.imag + self._floor) / 2)
            canvas.box(leg, complex(7, deck.imag - self._floor), theme.steel, theme.muted, width=1)
        canvas.box(deck, complex(width + 8, 9), theme.paint, width=1)
        self.draw_drive_line(canvas, frame, self.belt.head, end, -_PITCH)

    def _draw_bulk(self, canvas: Canvas, moved: float, pace: float) -> None:
        """Its lumps move with the belt, and it falls from the head while that runs forward."""
        fill, dark = mix(canvas.theme.paper, _BULK, 0.85), mix(_BULK, "black", 0.4)

        def depth(x: float) -> float:
            rough = math.sin((x - moved) / 7) + math.sin((x - moved) / 4.3)
            return min(1.0, (x - 30) / 22) * (13 + 1.1 * rough)

        xs = [30 + (_LENGTH - 30) * step / 100 for step in range(101)]
        top = [complex(x, _RADIUS + depth(x)) * self._up for x in xs]
        canvas.polygon(*top, self._head + _RADIUS * 1j * self._up, fill=fill, width=0)
        for lump in range(math.ceil((54 - moved) / 13), math.floor((_LENGTH - 3 - moved) / 13)):
            at = complex(moved + 13 * lump, _RADIUS + 6.5 + 3 * math.sin(2.4 * lump))
            canvas.circle(at * self._up, 1.5, dark, width=0)
        foot = complex(self._head.real + 46, self._floor)
        if pace > 0.02:
            inner, outer = (self._fall(self._head + 1j * self._up * (_RADIUS + own), foot + own / 2) for own in (0, 12))
            canvas.polygon(*inner, *outer[::-1], fill=fill, width=0)
            for lump in range(8):
                step = int((moved / 60 + lump / 8) % 1 * len(inner))
                canvas.circle((inner[step] + outer[step]) / 2, 1.4, dark, width=0)
        canvas.polygon(foot - 34, foot - 4 + 24j, foot + 8 + 24j, foot + 34, fill=fill, width=0)

    def _fall(self, start: complex, end: complex) -> list[complex]:
        """It leaves along the belt, and comes down upright."""
        bend = start + self._up * (end - start).real / self._up.real
        shares = ((step / 40) ** 1.5 for step in range(41))
        return [(1 - u) ** 2 * start + 2 * u * (1 - u) * bend + u**2 * end for u in shares]

    def _draw_hopper(self, canvas: Canvas) -> None:
        mouth = [complex(x, _RADIUS + 15) * self._up for x in (32, 60)]
        rim = complex(sum(mouth).real / 2, max(own.imag for own in mouth) + 46)
        canvas.polygon(mouth[0], rim - 36, rim + 36, mouth[1], fill=canvas.theme.steel)

    def _draw_belt(self, canvas: Canvas, frame: Frame) -> None:
        belt, part = self.belt, self.parts[self.belt.name]
        is_loop, units = isinstance(part, BeltLoop), canvas.options.units
        pull = f"{belt.name}.carrying{part.masses + 1}.force" if isinstance(part, BeltLoop) else f"{belt.name}.force"
        ends = (
            shapes.arc_points(centre, _RADIUS, belt.slope + start, -math.pi)
            for centre, start in ((self._head, math.pi / 2), (0j, -math.pi / 2))
        )
        loop = [point for end in ends for point in end]
        above = 1j * self._up * (_RADIUS + 16 + 28 * canvas.px)
        with canvas.part(belt.name):
            canvas.line(*loop, loop[0], colour=canvas.theme.load(frame.share(pull)), width=3.5)
            words = "tension" if is_loop else "pull"
            canvas.caption(0.78 * self._head + above, f"{belt.name} {words}", frame.text(pull, units))
        with canvas.part(belt.load):
            speed = f"{belt.name}.carrying_mass1.speed" if is_loop else f"{belt.load}.speed"
            canvas.caption(0.42 * self._head + above, f"{belt.load} speed", frame.text(speed, units))
        if abs(belt.slope) > 1e-4:
            words = f"{abs(math.degrees(belt.slope)):.3g}° {'up' if belt.slope > 0 else 'down'}"
            canvas.text(complex(self._head.real / 2, self._floor - 8 * canvas.px), words, canvas.theme.muted, -1j)
