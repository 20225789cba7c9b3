"""The quickest move that leaves some modes at rest: a linear programme inside a search on the time."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_SPANS = 120  # of even acceleration
_CLOSE = 1e-3  # of the time
_MOST_DOUBLINGS = 10


class Swinging(NamedTuple):
    """A drive whose one body is moved."""

    mass: float  # of it all, referred to that body
    poles: Sequence[complex]  # of the modes that are to end at rest
    masses: Sequence[float]  # that swing in each of them


class Allowed(NamedTuple):
    """Infinite where there is no limit."""

    speed: float
    acceleration: float
    efforts: tuple[float, float]  # the least and the greatest that is left to accelerate with


def quickest_move(
    distance: float, cases: Sequence[Swinging], allowed: Allowed, progress: Callable[[float], None]
) -> tuple[Floats, Floats] | None:
    """Times and speeds, between which the speed is a straight line. The distance is positive."""
    rigid = min(
        allowed.acceleration,
        max(map(abs, allowed.efforts)) / (min(own.mass - sum(own.masses) for own in cases) or 1e-30),
    )
    short = max(distance / allowed.speed, 2 * math.sqrt(distance / rigid), 1e-6)
    long = short + max((math.pi / abs(pole) for case in cases for pole in case.poles), default=short)
    for _ in range(_MOST_DOUBLINGS):
        if (best := _move(long, distance, cases, allowed)) is not None:
            break
        short, long = long, 2 * long
        progress(0.0)
    else:
        return None
    while long - short > _CLOSE * long:
        progress(_CLOSE * long / (long - short))
        found = _move(middle := (short + long) / 2, distance, cases, allowed)
        short, long, best = (middle, long, best) if found is None else (short, middle, found)
    speeds = np.append(0.0, np.cumsum(best)) * distance / long / _SPANS
    speeds[-1] = 0.0
    bends = np.concatenate([[True], np.abs(np.diff(best)) > 1e-9 * np.abs(best).max(), [True]])
    return np.linspace(0, long, _SPANS + 1)[bends], speeds[bends]


def _move(time: float, distance: float, cases: Sequence[Swinging], allowed: Allowed) -> Floats | None:
    """The accelerations over distance/time², with the least change of speed in all."""
    from scipy.optimize import linprog

    unit, span, ends = distance / time**2, 1 / _SPANS, np.arange(_SPANS + 1) / _SPANS
    equal, speeds = [np.full(_SPANS, span), span * (1 - ends[1:] + span / 2)], np.tri(_SPANS) * span
    limited = [(speeds, -allowed.speed / (unit * time), allowed.speed / (unit * time))]
    ago = np.maximum(np.subtract.outer(ends, ends), 0.0) * time  # from each end to each later one
    for case in cases:
        answers = np.zeros((_SPANS + 1, _SPANS + 1))
        for pole, mass in zip(case.poles, case.masses, strict=True):
            left = -np.diff(np.exp(pole * ago[-1])) / (abs(pole) * time)
            equal += [left.real, left.imag]
            answers += mass * (1 - (np.exp(pole * ago) * (1 - 1j * pole.real / pole.imag)).real)  # to a step
        if math.isfinite(allowed.efforts[1]):
            swung, rigid = -np.diff(answers), (case.mass - sum(case.masses)) * np.eye(_SPANS)
            least, most = (own / (unit * case.mass) for own in allowed.efforts)
            limited += [((rigid + own) / case.mass, least, most) for own in (swung[:-1], swung[1:])]
    limited = [own for own in limited if math.isfinite(own[2])]
    rows = np.vstack([np.zeros((0, _SPANS)), *(way * own for own, _, _ in limited for way in (1, -1))])
    found = linprog(
        np.ones(2 * _SPANS),
        np.hstack([rows, -rows]),
        np.repeat([bound for _, least, most in limited for bound in (most, -least)], _SPANS),
        np.hstack([equal, np.negative(equal)]),
        np.eye(len(equal))[1],
        (0, min(allowed.acceleration / unit, 1e6)),
    )
    return np.asarray(found.x[:_SPANS] - found.x[_SPANS:]) if found.status == 0 and found.x is not None else None
