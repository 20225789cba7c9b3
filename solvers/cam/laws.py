"""A follower's lift over a turn of its cam, in pieces that are each a polynomial and a sine wave."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyint, polyval

from solvers.graph.builder import Term
from solvers.graph.functions import sin
from solvers.graph.operations import Operation
from solvers.memory import Floats
from solvers.once import cached_property

_TERMS = 8
_PI, _QUARTER = math.pi, math.pi / 2


class Piece(NamedTuple):
    """Σ powers[k]·tᵏ + amplitude·sin(rate·t + phase), with t counted from its start."""

    start: float
    powers: Sequence[float] = (0.0,)
    amplitude: float = 0.0
    rate: float = 1.0
    phase: float = 0.0

    def at(self, t: float) -> float:
        return float(polyval(t, self.powers)) + self.amplitude * math.sin(self.rate * t + self.phase)

    def derivative(self) -> "Piece":
        return Piece(
            self.start, polyder(self.powers).tolist(), self.amplitude * self.rate, self.rate, self.phase + _QUARTER
        )

    def integral(self, first: float) -> "Piece":
        amplitude, phase = self.amplitude / self.rate, self.phase - _QUARTER
        powers = polyint(self.powers, k=first - amplitude * math.sin(phase)).tolist()
        return Piece(self.start, powers, amplitude, self.rate, phase)

    def placed(self, start: float, span: float, level: float, lift: float) -> "Piece":
        """From a span and a lift of 1."""
        powers = [lift * own / span**power for power, own in enumerate(self.powers)]
        powers[0] += level
        return Piece(start + span * self.start, powers, lift * self.amplitude, self.rate / span, self.phase)


def _wave(start: float, rate: float, phase: float) -> Piece:
    return Piece(start, (0.0,), 1.0, rate, phase)


# The shape of each law's acceleration, over a span of 1.
LAWS: dict[str, list[Piece]] = {
    "dwell": [Piece(0)],
    "harmonic": [_wave(0, _PI, _QUARTER)],
    "cycloidal": [_wave(0, 2 * _PI, 0)],
    "polynomial345": [Piece(0, (0, 1, -3, 2))],
    "polynomial4567": [Piece(0, (0, 0, 1, -4, 5, -2))],
    "modified_sine": [_wave(0, 4 * _PI, 0), _wave(1 / 8, 4 * _PI / 3, _QUARTER), _wave(7 / 8, 4 * _PI, -_QUARTER)],
    "modified_trapezoid": [
        _wave(0, 4 * _PI, 0),
        Piece(1 / 8, (1,)),
        _wave(3 / 8, 4 * _PI, _QUARTER),
        Piece(5 / 8, (-1,)),
        _wave(7 / 8, 4 * _PI, -_QUARTER),
    ],
}


def _from_rest(accelerations: Sequence[Piece]) -> tuple[list[Piece], float]:
    """The travel, and where it ends."""
    pieces, speed, travel = [], 0.0, 0.0
    for piece, end in zip(accelerations, [*(own.start for own in accelerations[1:]), 1.0], strict=True):
        speeds = piece.integral(speed)
        pieces.append(speeds.integral(travel))
        speed, travel = speeds.at(end - piece.start), pieces[-1].at(end - piece.start)
    return pieces, travel


class Lift:
    """It gains its `advance` in each turn."""

    has_dead_points = True

    def __init__(self, pieces: Sequence[Piece], advance: float) -> None:
        self.advance, self.mean, self._starts = advance, advance / math.tau, [float(piece.start) for piece in pieces]
        self._rows = []  # a piece's start and rate; then, for each order, the amplitude, the phase and the powers
        for piece in pieces:
            row = [piece.start, piece.rate]
            for own in (piece, piece.derivative(), piece.derivative().derivative()):
                row += own.amplitude, own.phase, *own.powers, *[0.0] * (_TERMS - len(own.powers))
            self._rows.append([float(cell) for cell in row])

    @classmethod
    def of_segments(cls, segments: Iterable[tuple[str, float, float]]) -> "Lift":
        """Each is a law, an angle and a lift."""
        pieces, start, level, total = list[Piece](), 0.0, 0.0, 0.0
        for law, angle, lift in segments:
            own, travel = _from_rest(LAWS[law])
            pieces += (piece.placed(start, angle, level, lift / (travel or 1.0)) for piece in own)
            start, level, total = start + angle, level + lift, total + abs(lift)
        return cls(pieces, level if abs(level) > 1e-9 * total else 0.0)

    @classmethod
    def of_table(cls, points: Sequence[tuple[float, float]]) -> "Lift":
        """By a periodic spline. A table that ends short of a turn is closed to its first lift."""
        from scipy.interpolate import CubicSpline

        is_whole = math.isclose(points[-1][0], math.tau, rel_tol=1e-9)
        angles, lifts = np.array([*points[: -1 if is_whole else None], (math.tau, points[-1 if is_whole else 0][1])]).T
        advance = float(lifts[-1] - lifts[0])
        swing = lifts - advance * angles / math.tau
        powers = CubicSpline(angles, [*swing[:-1], swing[0]], bc_type="periodic").c[::-1]
        powers[0], powers[1] = lifts[:-1], powers[1] + advance / math.tau
        return cls([Piece(*piece) for piece in zip(angles.tolist(), powers.T.tolist(), strict=False)], advance)

    def at(self, angle: Any) -> tuple[Any, Any, Any]:
        """The lift and its first two derivatives; of a number, an array or a term."""
        cells: Any
        if isinstance(angle, Term):
            turns: Any = angle.graph.apply(Operation.FLOOR, angle / math.tau)
            within: Any = angle - math.tau * turns
            cells = angle.graph.row_at(within, self._starts, self._rows)
        else:
            turns, within = np.divmod(angle, math.tau)
            cells = self._table[np.searchsorted(self._starts[1:], within, "right")].T
        t, found = within - cells[0], []
        for order in range(3):
            amplitude, phase, *powers = cells[2 + order * (_TERMS + 2) :][: _TERMS + 2 - order]
            total = powers.pop()
            for power in reversed(powers):
                total = total * t + power
            found.append(total + amplitude * sin(cells[1] * t + phase))
        if isinstance(angle, Term):  # or rounding would rock a cam that rests where two pieces meet
            found[1] = angle.graph.smooth_term(Operation.CHOP, found[1], self._rounding)
        return found[0] + self.advance * turns, found[1], found[2]

    @cached_property
    def _rounding(self) -> float:
        return 1e-13 * float(np.abs(self.at(np.linspace(0, math.tau, 37))[1]).max())

    @cached_property
    def _table(self) -> Floats:
        return np.array(self._rows)

    @cached_property
    def fine(self) -> Floats:
        """Angles through a turn that resolve every piece, with both sides of each joint."""
        count = max(2000 // len(self._starts), 9)
        spans = pairwise([*self._starts, math.tau])
        return np.concatenate([np.linspace(start, end - 1e-12, count) for start, end in spans])
