"""The symbols of a kinematic drawing. They keep their size on the screen at any zoom."""

import math
from collections.abc import Sequence

from widgets.common.theme import faded, mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas, Colour
from workbench.quantities import kinds
from workbench.results.display import Scale

_BLOCK = 34 + 20j


def grid(canvas: Canvas) -> None:
    low, high = canvas.low, canvas.high
    scale = Scale.choose(kinds.LENGTH, canvas.options.units, 60 * canvas.px)
    step = shapes.round_step(canvas.px / scale.factor, 1 / 36) * scale.factor
    xs = (step * index for index in range(math.ceil(low.real / step), math.ceil(high.real / step)))
    ys = (step * index for index in range(math.ceil(low.imag / step), math.ceil(high.imag / step)))
    rules = [(complex(x, low.imag), complex(x, high.imag)) for x in xs]
    rules += [(complex(low.real, y), complex(high.real, y)) for y in ys]
    canvas.rules(rules, mix(canvas.theme.paper, canvas.theme.rule, 0.45))
    canvas.text(low + (8 + 12j) * canvas.px, f"grid {scale.text(step, 3)}", canvas.theme.muted, 1)


def pivot(canvas: Canvas, place: complex, down: complex) -> None:
    unit = 1j * down * canvas.px
    canvas.polygon(place, place + (-10 - 18j) * unit, place + (10 - 18j) * unit, fill=canvas.theme.paper)
    shapes.ground(canvas, place + (-17 - 18j) * unit, place + (17 - 18j) * unit)


def fixed_guide(canvas: Canvas, start: complex, end: complex, way: complex) -> None:
    unit = way * canvas.px
    start, end, side = start - 30 * unit, end + 30 * unit, (_BLOCK.imag / 2 + 1.5) * 1j * unit
    shapes.ground(canvas, start - side, end - side)
    shapes.ground(canvas, end + side, start + side)


def moving_guide(canvas: Canvas, root: complex, foot: complex, start: complex, end: complex, way: complex) -> None:
    """A rod along the slider's travel, joined to its carrier's first pin."""
    ends = sorted(
        [foot, start - 26 * way * canvas.px, end + 26 * way * canvas.px], key=lambda place: (place / way).real
    )
    _bar(canvas, [ends[0], ends[-1]], canvas.theme.steel, 4)
    _bar(canvas, [root, foot], canvas.theme.steel, 4)


def block(canvas: Canvas, place: complex, turn: complex, fill: Colour) -> None:
    canvas.box(place, _BLOCK * canvas.px, fill, turn=turn, width=1.5)


def link(canvas: Canvas, places: Sequence[complex], fill: Colour) -> None:
    outline = _hull(places)
    if len(outline) > 2:
        canvas.polygon(*outline, fill=faded(fill, 0.45), width=0)
        outline.append(outline[0])
    if len(outline) > 1:
        _bar(canvas, outline, fill, 5.5)


def rope(canvas: Canvas, top: complex, end: complex, is_loaded: bool) -> None:
    canvas.line(top, end, width=1.8)
    if is_loaded:
        canvas.line(*(end + corner * canvas.px for corner in (-11 - 10j, 0, 11 - 10j)), width=1)
        shapes.crate(canvas, end - 19j * canvas.px, (28 + 18j) * canvas.px)


def cylinder(canvas: Canvas, foot: complex, eye: complex, barrel: float, fill: Colour) -> None:
    way = shapes.heading(eye - foot)
    _bar(canvas, [foot, eye], canvas.theme.paper, 3.5)
    canvas.box(
        foot + way * (barrel / 2 + 3 * canvas.px), complex(barrel - 6 * canvas.px, 12 * canvas.px), fill, turn=way
    )


def centre_of_mass(canvas: Canvas, place: complex) -> None:
    canvas.circle(place, 4.5 * canvas.px, canvas.theme.paper, width=1)
    for start in (0, math.pi):
        canvas.polygon(
            place, *shapes.arc_points(place, 4.5 * canvas.px, start, math.pi / 2), fill=canvas.theme.ink, width=0
        )


def _bar(canvas: Canvas, places: Sequence[complex], fill: Colour, width: float) -> None:
    canvas.line(*places, width=width + 2.4)
    with canvas.part(None):
        canvas.line(*places, colour=fill, width=width)


def _hull(places: Sequence[complex]) -> list[complex]:
    def half(ordered: list[complex]) -> list[complex]:
        chain: list[complex] = []
        for place in ordered:
            while len(chain) > 1 and ((chain[-1] - chain[-2]).conjugate() * (place - chain[-1])).imag <= 1e-14:
                chain.pop()
            chain.append(place)
        return chain[:-1]

    ordered = sorted(set(places), key=lambda place: (round(place.real, 9), place.imag))
    return half(ordered) + half(ordered[::-1])
