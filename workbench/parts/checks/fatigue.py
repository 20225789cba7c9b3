"""Rainflow counting, and Miner's rule."""

from typing import NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.ode.outline import turning_points


class Endurance(NamedTuple):
    """A straight S-N line, in the signal's own unit, with Goodman's line for the mean."""

    strength: float
    cycles: float
    slope: float
    ultimate: float

    def damage(self, values: Floats) -> float:
        """Of one pass through a signal's turning points, with their end joined to their start."""
        import rainflow

        first = int(np.abs(values).argmax())  # from the largest peak on, every cycle closes
        turns = turning_points(np.concatenate([values[first:], values[: first + 1]]))
        if len(turns) < 3:
            return 0.0
        ranges, means, counts = np.array([cycle[:3] for cycle in rainflow.extract_cycles(turns.tolist())]).T
        amplitudes = ranges / 2 / np.maximum(1 - np.abs(means) / self.ultimate, 1e-3)
        return float(counts @ np.minimum(amplitudes / self.strength, 1e6) ** self.slope) / self.cycles
