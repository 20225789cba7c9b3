"""The diagram's symbols, about 40 units across. A part type without one of its own gets a plain box."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QColor

from widgets.common.theme import mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas, Colour
from widgets.scenes.shapes import turned
from workbench.parts.bodies import Mass
from workbench.parts.part import Part
from workbench.results.frames import Frame

REACH = 24  # from a symbol's centre to where its lines meet it


@dataclass(frozen=True)
class Spot:
    """Where and how a symbol is drawn. It runs along `way`; one on a single body has that body behind it."""

    canvas: Canvas
    frame: Frame
    name: str
    centre: complex
    way: complex
    share: float  # of its peak load
    colour: QColor
    is_checked: bool  # so that even a body takes that colour
    part: Part | None

    def at(self, offset: complex) -> complex:
        return self.centre + offset * self.way

    @property
    def tint(self) -> QColor:
        return mix(self.canvas.theme.paper, self.colour, 0.7)

    @property
    def body_fill(self) -> Colour:
        return self.tint if self.is_checked else self.canvas.theme.steel

    def line(self, *offsets: complex, width: float = 1.3) -> None:
        self.canvas.line(*map(self.at, offsets), width=width)

    def box(self, offset: complex, size: complex, loaded: bool = True) -> None:
        self.canvas.box(self.at(offset), size, self.tint if loaded else self.canvas.theme.steel, turn=self.way)


def _inertia(spot: Spot) -> None:
    shapes.spoked_wheel(spot.canvas, spot.centre, REACH, spot.frame[f"{spot.name}.angle"], spot.body_fill)


def _mass(spot: Spot) -> None:
    """The marks under it slide past as it travels."""
    canvas, shift = spot.canvas, -160 * spot.frame.share(f"{spot.name}.position") % 12
    if isinstance(spot.part, Mass) and abs(math.cos(spot.part.slope)) < 0.1:
        shapes.crate(canvas, spot.centre, 2 * REACH + 34j)
        shapes.arrow(canvas, spot.centre + 32 - 8j, spot.centre + 32 - 30j, canvas.theme.muted)
        return
    canvas.box(spot.centre + 1j, 2 * REACH + 32j, spot.body_fill)
    marks = (spot.centre + x + shift - 19j for x in range(-30, 24, 12))
    canvas.lines(((mark + 4, mark - 5j) for mark in marks), canvas.theme.muted)
    canvas.line(spot.centre - 30 - 19j, spot.centre + 30 - 19j)


def _shaft(spot: Spot) -> None:
    spot.box(0, 2 * REACH + 9j)
    twist = 5 * spot.share
    spot.canvas.lines((spot.at(x - twist - 4.5j), spot.at(x + twist + 4.5j)) for x in (-12, -4, 4, 12))
    for end in (-1, 1):
        spot.box(end * (REACH - 2), 4 + 20j, loaded=False)


def _spring(spot: Spot) -> None:
    shapes.coil(spot.canvas, spot.at(-REACH), spot.at(REACH), 18, spot.colour)


def _rope(spot: Spot) -> None:
    sag = 9 if spot.frame.result and spot.frame[f"{spot.name}.force"] <= 0 else 0
    points = [spot.at(REACH * u / 6 - 1j * sag * (1 - (u / 6) ** 2)) for u in range(-6, 7)]
    spot.canvas.line(*points, colour=spot.colour, width=4.5)
    lay = (1 + 2j) * spot.way * spot.canvas.px
    strands = points[1 : -1 : math.ceil(spot.canvas.px)]  # from afar they would run together, and blank it
    spot.canvas.lines(((point - lay, point + lay) for point in strands), spot.canvas.theme.paper)


def _toothed(spot: Spot, centre: complex, radius: float) -> None:
    corners = 4 * round(radius * 0.8)
    rim = (
        spot.at(centre) + (radius + (1.6 if k % 4 < 2 else -1.6)) * turned(2 * math.pi * k / corners)
        for k in range(corners)
    )
    spot.canvas.polygon(*rim, fill=spot.tint, width=1)
    spot.canvas.circle(spot.at(centre), 2, spot.canvas.theme.paper, width=1)


def _gear(spot: Spot) -> None:
    way = -1 if abs(getattr(spot.part, "ratio", 1)) < 1 else 1
    _toothed(spot, -14 * way, 9)
    _toothed(spot, 9.5 * way, 14)


def _wheel(spot: Spot) -> None:
    spot.line(-REACH, 0)
    spot.line(-16 - 14j, REACH - 14j, REACH, width=1.6)
    spot.canvas.circle(spot.centre, 13, spot.tint)
    spot.canvas.circle(spot.centre, 2, spot.canvas.theme.paper)


def _round(spot: Spot, letter: str = "") -> None:
    spot.line(-REACH, -16)
    spot.canvas.circle(spot.centre, 16, spot.tint)
    spot.canvas.text(spot.centre, letter, spot.canvas.theme.ink, bold=True)


def _motor(spot: Spot) -> None:
    spot.line(-REACH, -13)
    spot.canvas.box(spot.centre + 13j, 13 + 6j, spot.canvas.theme.steel)
    spot.canvas.box(spot.centre - 1j, 38 + 25j, spot.tint)
    spot.canvas.lines((spot.centre - 14 + y * 1j, spot.centre + 14 + y * 1j) for y in (-7, -1, 5))


def _torque(spot: Spot) -> None:
    _round(spot)
    shapes.turning_arrow(spot.canvas, spot.centre, 9.5, 4.0, -5.0, spot.canvas.theme.ink)


def _force(spot: Spot) -> None:
    _round(spot)
    shapes.arrow(spot.canvas, spot.centre - 10, spot.centre + 11, spot.canvas.theme.ink)


def _motion(spot: Spot) -> None:
    _round(spot)
    spot.canvas.line(*(spot.centre + complex(x, 6 * math.tanh(x / 3)) for x in range(-10, 11, 2)), width=2)


def _friction(spot: Spot) -> None:
    spot.line(-REACH, -5)
    spot.line(5, REACH)
    spot.box(-4, 6 + 28j)
    spot.box(4, 6 + 28j, loaded=False)


def _brake(spot: Spot) -> None:
    gap = 0.0 if spot.share else 3.0
    spot.line(-REACH, 6, width=3)
    for side in (-1j, 1j):
        spot.box(side * (5 + gap) - 2, 16 + 6j)
        spot.line(side * (8 + gap) - 2, side * 16 - 2, side * 16 + 14, 14, REACH)


def _load(spot: Spot) -> None:
    spot.line(-REACH, 0)
    for blade in range(3):
        tip = turned(math.pi / 2 + blade * 2 * math.pi / 3)
        spot.canvas.polygon(*(spot.centre + tip * p for p in (0, 12 + 7j, 17 + 2j, 15 - 5j)), fill=spot.tint, width=1)


def _pendulum(spot: Spot) -> None:
    pivot = spot.centre + 16j
    bob = pivot - 24j * turned(0.5 * spot.frame.share(f"{spot.name}.angle"))
    spot.canvas.line(spot.at(-REACH), spot.at(-REACH) - 20, pivot - 20, pivot, bob)
    spot.canvas.circle(bob, 7, spot.tint)


def _linkage(spot: Spot) -> None:
    spot.line(-REACH, 0)
    spot.canvas.box(spot.centre, 2 * REACH + 32j, spot.canvas.theme.paper)
    pivot = spot.centre - 12
    pin = pivot + 8 * turned(spot.frame[f"{spot.name}.{getattr(spot.part, 'input', '')}.angle"])
    slider = complex(pin.real + math.sqrt(21**2 - (pin - pivot).imag ** 2), pivot.imag)
    spot.canvas.box(slider, 12 + 9j, spot.tint)
    spot.canvas.line(pivot, pin, slider, width=2.2)
    spot.canvas.circle(pin, 2.2, spot.canvas.theme.paper, width=1)


def _planetary(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    spot.canvas.circle(spot.centre, 15, spot.canvas.theme.paper, width=2)
    for planet in range(3):
        spot.canvas.circle(spot.centre + 9.5 * turned(math.pi / 2 + planet * math.tau / 3), 4.5, spot.tint, width=1)
    spot.canvas.circle(spot.centre, 5, spot.canvas.theme.steel, width=1)


def _belt(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    ends = [*shapes.arc_points(-13, 9, math.pi / 2, math.pi), *shapes.arc_points(13, 9, -math.pi / 2, math.pi)]
    spot.canvas.polygon(*map(spot.at, ends), fill=spot.canvas.theme.paper, width=2)
    for end in (-13, 13):
        spot.canvas.circle(spot.at(end), 6, spot.body_fill, width=1)


def _maxwell(spot: Spot) -> None:
    shapes.coil(spot.canvas, spot.at(-REACH), spot.at(8), 14, spot.colour, 3)
    spot.line(8 - 5j, 8 + 5j, width=2)
    spot.line(3 + 8j, 16 + 8j, 16, REACH, 16, 16 - 8j, 3 - 8j)


def _stop(spot: Spot) -> None:
    face = -12 if spot.share else -5
    spot.line(-REACH, -13, -13 - 7j, -13 + 7j)
    spot.line(face - 9j, face + 9j, width=2)
    shapes.coil(spot.canvas, spot.at(face), spot.at(REACH), 14, spot.colour, 3)


def _hydraulic(spot: Spot) -> None:
    _round(spot)
    spot.canvas.polygon(
        spot.centre + 3j, spot.centre + 7 + 14.5j, spot.centre - 7 + 14.5j, fill=spot.canvas.theme.ink, width=0
    )


def _cylinder(spot: Spot) -> None:
    spot.box(2, 28 + 18j)
    spot.line(-REACH, 3, width=3)
    spot.line(3 - 9j, 3 + 9j, width=3)


def _unbalance(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    shapes.eccentric(spot.canvas, spot.centre, 15, spot.frame[f"{getattr(spot.part, 'on', '')}.angle"], spot.colour)


def _worm(spot: Spot) -> None:
    spot.line(-REACH, -REACH + 4 - 12j, 12 - 12j)
    spot.line(0, REACH)
    _toothed(spot, 4j, 12)
    spot.box(-12j, 26 + 8j, loaded=False)
    spot.canvas.lines((spot.at(x - 16j), spot.at(x + 4 - 8j)) for x in range(-12, 10, 5))


def _screw(spot: Spot) -> None:
    spot.box(-2, 44 + 9j, loaded=False)
    spot.canvas.lines((spot.at(x - 4.5j), spot.at(x + 3 + 4.5j)) for x in range(-22, 17, 4))
    spot.box(4, 14 + 20j)
    spot.line(4 + 10j, 4 + 14j, REACH + 14j, REACH)


def _freewheel(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    spot.canvas.circle(spot.centre, 16, spot.canvas.theme.paper, width=2)
    teeth = (turned(tooth * math.tau / 6) * radius for tooth in range(6) for radius in (13, 8))
    spot.canvas.polygon(*(spot.centre + corner for corner in teeth), fill=spot.tint, width=1)


def _cardan(spot: Spot) -> None:
    for side in (-1, 1):
        spot.line(side * REACH, side * 12, width=2.2)
    spot.line(10j, -12 + 10j, -12 - 10j, -10j, width=2.2)
    spot.line(-3 + 4j, 12 + 5j, 12 - 5j, 3 - 4j, width=2.2)
    spot.line(-10j, 10j)
    spot.canvas.circle(spot.centre, 4, spot.tint)


def _cam(spot: Spot) -> None:
    angle = spot.frame[f"{getattr(spot.part, 'between', [''])[0]}.angle"]
    lobe = [
        -6 + (10 + 7 * max(math.cos(k * math.tau / 24 - angle), 0) ** 2) * turned(k * math.tau / 24) for k in range(24)
    ]
    spot.line(-REACH, -6)
    spot.canvas.polygon(*map(spot.at, lobe), fill=spot.tint)
    spot.line(lobe[0] + 3, REACH, width=2.2)
    spot.canvas.circle(spot.at(lobe[0] + 3), 3, spot.canvas.theme.paper)


def _indexer(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    spot.canvas.circle(spot.centre, 16, spot.tint)
    for station in range(6):
        spot.canvas.circle(
            spot.centre + 10 * turned(spot.frame[f"{spot.name}.lift"] + station * math.tau / 6),
            2.6,
            spot.canvas.theme.paper,
            width=1,
        )


def _belt_drive(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    ends = [*shapes.arc_points(-14, 6, 1.8, 2.7), *shapes.arc_points(9, 13, -1.8, 3.6)]
    spot.canvas.polygon(*map(spot.at, ends), fill=spot.canvas.theme.paper, edge=spot.colour, width=2.4)
    for end, radius in ((-14, 4), (9, 11)):
        spot.canvas.circle(spot.at(end), radius, spot.canvas.theme.steel, width=1)


def _plain(spot: Spot) -> None:
    spot.line(-REACH, REACH)
    spot.box(0, 30 + 22j)


def _cabinet(spot: Spot) -> None:
    spot.line(-REACH, -16)
    spot.canvas.box(spot.centre, 32 + 32j, spot.tint)
    spot.canvas.line(spot.centre - 16 - 16j, spot.centre + 16 + 16j)
    for middle, waves in ((-7 + 8j, 1), (7 - 8j, 2)):
        spot.canvas.line(
            *(spot.centre + middle + complex(x / 2, 2.5 * math.sin(waves * math.pi * x / 10)) for x in range(-10, 11))
        )


def _block(*strokes: Sequence[complex], letters: str = "") -> Callable[[Spot], None]:
    """A box with the shape of what it does."""

    def draw(spot: Spot) -> None:
        spot.canvas.box(spot.centre, 2 * REACH + 36j, spot.canvas.theme.paper)
        for stroke in strokes:
            spot.canvas.line(*(spot.centre + point for point in stroke), colour=spot.colour, width=2)
        spot.canvas.text(spot.centre, letters, spot.canvas.theme.ink, bold=True)

    return draw


def _thermal_mass(spot: Spot) -> None:
    spot.canvas.box(spot.centre, 2 * REACH + 36j, spot.tint)
    spot.canvas.line(spot.centre + 12j, spot.centre - 6j, width=3)
    spot.canvas.circle(spot.centre - 8j, 5, spot.canvas.theme.ink)


SYMBOLS: dict[str, Callable[[Spot], None]] = {
    "inertia": _inertia,
    "mass": _mass,
    "shaft": _shaft,
    "spring": _spring,
    "rope": _rope,
    "gear": _gear,
    "wheel": _wheel,
    "worm": _worm,
    "screw": _screw,
    "freewheel": _freewheel,
    "cardan": _cardan,
    "cam": _cam,
    "indexer": _indexer,
    "belt_drive": _belt_drive,
    "torque": _torque,
    "force": _force,
    "motion": _motion,
    "friction": _friction,
    "brake": _brake,
    "load": _load,
    "pendulum": _pendulum,
    "planetary": _planetary,
    "belt_loop": _belt,
    "maxwell": _maxwell,
    "stop": _stop,
    "lugre_friction": _friction,
    "hydraulic_motor": _hydraulic,
    "throttled_motor": _hydraulic,
    "pneumatic_cylinder": _cylinder,
    "unbalance": _unbalance,
    "linkage": _linkage,
    "converter": _cabinet,
    "soft_starter": _cabinet,
    "star_delta": _cabinet,
    "signal": _block(letters="f(t)"),
    "pid": _block(letters="PID"),
    "state": _block(letters="∫"),
    "transfer": _block(letters="G(s)"),
    "profile": _block((-17 - 9j, -8 + 9j, 8 + 9j, 17 - 9j)),
    "ramp": _block((-17 - 9j, -8 - 9j, 8 + 9j, 17 + 9j)),
    "lag": _block([complex(x, 10 - 20 * math.exp(-(x + 16) / 8)) for x in range(-16, 17, 2)]),
    "notch": _block((-17 + 9j, -6 + 8j, -10j, 6 + 8j, 17 + 9j)),
    "switch": _block((-17 - 9j, 5 - 9j, 5 + 9j), (17 + 9j, -5 + 9j, -5 - 9j)),
    "sample": _block((-17 - 9j, -7 - 9j, -7, 4, 4 + 9j, 17 + 9j)),
    "thermal_mass": _thermal_mass,
    "thermal_link": _block((-17, -10, -7 + 8j, -2 - 8j, 3 + 8j, 8 - 8j, 11, 17)),
}


def draw_symbol(type_name: str, spot: Spot) -> None:
    SYMBOLS.get(type_name, _motor if type_name.endswith("_motor") else _plain)(spot)
