"""Temperatures that follow T′ = A·T + b for a while, and the cycle into which such spells settle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_POINTS = 150
_SETTLED = 14.0  # time constants


class Warming(NamedTuple):
    matrix: Floats  # [[A, b], [0, 0]], which acts on the temperatures with a 1 after them

    @classmethod
    def through(cls, slopes: Floats, temperatures: Floats, rates: Floats) -> "Warming":
        return cls(np.block([[slopes, (rates - slopes @ temperatures)[:, None]], [np.zeros(len(rates) + 1)]]))

    def over(self, times: Floats | float) -> Floats:
        """The matrix that takes it so far on, for each time."""
        from scipy.linalg import expm

        with np.errstate(all="ignore"):
            return np.asarray(expm(np.multiply.outer(times, self.matrix)))

    def course(self, start: Floats, duration: float) -> tuple[Floats, Floats]:
        """Times after 0, which are close at first, and a row of temperatures for each."""
        times = duration * np.union1d(np.geomspace(1e-5, 1, _POINTS), np.linspace(0, 1, _POINTS)[1:])
        return times, (self.over(times) @ np.append(start, 1.0))[:, :-1]

    @property
    def settling_time(self) -> float | None:
        """None if it never does."""
        rates = np.linalg.eigvals(self.matrix[:-1, :-1]).real
        return _SETTLED / -float(rates.max()) if rates.max() < -1e-12 * np.abs(rates).max() else None

    @property
    def balance(self) -> Floats | None:
        return (
            np.linalg.solve(self.matrix[:-1, :-1], -self.matrix[:-1, -1]).astype(float) if self.settling_time else None
        )


def through_ends(step: Floats, start: Floats, end: Floats) -> Floats:
    """That step, shifted so that it takes the one to the other."""
    shifted = step.copy()
    shifted[:-1, -1] = end - step[:-1, :-1] @ start
    return shifted


def repeating_start(steps: Sequence[Floats]) -> Floats | None:
    """The temperatures to which those steps, in turn, lead back. None if they grow without end."""
    cycle = np.eye(len(steps[0]))
    for step in steps:
        cycle = step @ cycle
    if not np.isfinite(cycle).all() or np.abs(np.linalg.eigvals(cycle[:-1, :-1])).max() > 1 - 1e-13:
        return None
    return np.linalg.solve(np.eye(len(cycle) - 1) - cycle[:-1, :-1], cycle[:-1, -1]).astype(float)
