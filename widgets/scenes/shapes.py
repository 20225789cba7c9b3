"""Shapes that many drawings use."""

import cmath
import math

import numpy as np

from solvers.memory import Places
from widgets.common.theme import mix
from widgets.scenes.canvas import Canvas, Colour


def turned(angle: float) -> complex:
    return cmath.exp(1j * angle)


def heading(way: complex) -> complex:
    return way / abs(way) if way else 1


def arrow(canvas: Canvas, start: complex, end: complex, colour: Colour, width: float = 2.0) -> None:
    if abs(end - start) > 2 * canvas.px:
        head = heading(end - start) * min(9 * canvas.px, abs(end - start))
        canvas.line(start, end - 0.8 * head, colour=colour, width=width)
        canvas.polygon(end, end - head * (1 + 0.42j), end - head * (1 - 0.42j), fill=colour, width=0)


def arc_points(centre: complex, radius: float, start: float, sweep: float) -> list[complex]:
    pieces = max(2, min(round(abs(sweep) * 6), 60))
    return [centre + radius * turned(start + sweep * piece / pieces) for piece in range(pieces + 1)]


def turning_arrow(canvas: Canvas, centre: complex, radius: float, start: float, sweep: float, colour: Colour) -> None:
    head = math.copysign(min(8 * canvas.px / radius, abs(sweep)), sweep)
    points = arc_points(centre, radius, start, sweep - head)
    if abs(sweep) > 0.1:
        canvas.line(*points, colour=colour, width=2)
        arrow(canvas, points[-1], centre + radius * turned(start + sweep), colour)


def ground(canvas: Canvas, start: complex, end: complex, pitch: float = 0.0) -> None:
    """Hatched on the right of the way from start to end."""
    along, pitch = heading(end - start), pitch or 7 * canvas.px
    marks = (start + along * pitch * (mark + 0.8) for mark in range(min(int(abs(end - start) / pitch + 0.3), 400)))
    canvas.lines(((mark, mark - along * pitch * (0.8 + 0.8j)) for mark in marks), canvas.theme.muted)
    canvas.line(start, end)


def coil(canvas: Canvas, start: complex, end: complex, width: float, colour: Colour, turns: int = 4) -> None:
    side, way = 0.5j * width * heading(end - start), end - start
    bends = (start + way * (0.15 + 0.7 * (bend + 0.5) / (2 * turns)) + side * (-1) ** bend for bend in range(2 * turns))
    canvas.line(start, start + 0.15 * way, *bends, end - 0.15 * way, end, colour=colour, width=2)


def spoked_wheel(canvas: Canvas, centre: complex, radius: float, angle: float, fill: Colour | None = None) -> None:
    """A positive angle turns it clockwise, as when it rolls to the right."""
    canvas.circle(centre, radius, fill or canvas.theme.steel)
    spokes = (radius * 0.85 * turned(math.pi / 2 - angle + 2 * math.pi * spoke / 3) for spoke in range(3))
    canvas.lines(((centre, centre + spoke) for spoke in spokes), canvas.theme.muted, 1.4)
    canvas.circle(centre + 0.62 * radius * turned(math.pi / 2 - angle), 0.13 * radius, canvas.theme.ink, width=0)
    canvas.circle(centre, 0.16 * radius, canvas.theme.paper)


def eccentric(canvas: Canvas, centre: complex, radius: float, angle: float, fill: Colour) -> None:
    """An exciter in its housing, with its weight at that angle."""
    canvas.circle(centre, radius, canvas.theme.paper)
    canvas.polygon(centre, *arc_points(centre, 0.86 * radius, angle - 1.0, 2.0), fill=fill, width=1)
    canvas.circle(centre, 0.16 * radius, canvas.theme.steel, width=1)


def motor_housing(canvas: Canvas, centre: complex, size: complex, share: float, turn: complex = 1) -> None:
    """Seen from the side, and tinted by its load."""
    theme = canvas.theme
    canvas.box(centre + 0.55j * size.imag * turn, complex(0.35 * size.real, 0.25 * size.imag), theme.steel, turn=turn)
    canvas.box(centre, size, mix(theme.paper, theme.load(share), 0.75), turn=turn)
    fins = (complex(0.38 * size.real, height * size.imag) for height in (-0.25, 0.0, 0.25))
    canvas.lines((centre + fin * turn, centre - fin.conjugate() * turn) for fin in fins)


def crate(canvas: Canvas, centre: complex, size: complex, turn: complex = 1) -> None:
    wood = mix(canvas.theme.paper, "#b07a3c", 0.6)
    canvas.box(centre, size, wood, turn=turn)
    canvas.box(centre, size - 0.24 * size.imag * (1 + 1j), wood, turn=turn, width=0.8)
    corner = size / 2 - 0.12 * size.imag * (1 + 1j)
    canvas.lines(((centre + end * turn, centre - end * turn) for end in (corner, corner.conjugate())), width=0.8)


def round_step(span: float, most_marks: float) -> float:
    """The smallest of 1, 2, 5, 10, ... that puts at most that many marks on a span."""
    least = span / most_marks
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)


def framing(places: Places, aspect: float) -> tuple[complex, complex]:
    """Corners around them, with a margin."""
    if len(places) < 2:
        places = np.array([-0.15 - 0.15j, 0.45 + 0.25j]) + places.sum()
    low, high = complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())
    margin = 0.11 * max((high - low).real, (high - low).imag * aspect, 1e-4) * (1 + 0.8j)
    return low - margin, high + margin
