"""Rainflow counting, and Miner's rule."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_MOST_POINTS = 16_000_000
_SETTLED = 0.02  # half the points err four times as much, so the damage is then within a third of this


class Endurance(NamedTuple):
    """A straight S-N line, in the signal's own unit, with Goodman's line for the mean."""

    strength: float
    cycles: float
    slope: float
    ultimate: float

    def damage(self, values: Floats) -> float:
        """Of one pass through the values, with their end joined to their start."""
        import rainflow

        first = int(np.abs(values).argmax())  # from the largest peak on, every cycle closes
        turns = _turning_points(np.concatenate([values[first:], values[: first + 1]]))
        if len(turns) < 3:
            return 0.0
        ranges, means, counts = np.array([cycle[:3] for cycle in rainflow.extract_cycles(turns.tolist())]).T
        amplitudes = ranges / 2 / np.maximum(1 - np.abs(means) / self.ultimate, 1e-3)
        return float(counts @ np.minimum(amplitudes / self.strength, 1e6) ** self.slope) / self.cycles

    def settled_damage(self, sampled: Callable[[int], Floats], points: int) -> float:
        """With ever more points, until they no longer matter; NaN if that takes too many."""
        while points <= _MOST_POINTS:
            values = sampled(points)
            if math.isclose(damage := self.damage(values), self.damage(values[::2]), rel_tol=_SETTLED, abs_tol=1e-30):
                return damage
            points *= 3
        return math.nan


def _turning_points(values: Floats) -> Floats:
    values = values[np.append(True, np.diff(values) != 0)]
    rises = np.diff(values) > 0
    return np.asarray(values[np.concatenate([[True], rises[1:] != rises[:-1], [True]])]) if len(rises) else values
