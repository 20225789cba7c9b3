"""Roots within a bracket, for places where importing SciPy would hold up the window."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.memory import Floats


def falling_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function that falls passes through 0; the nearer end if it does not."""
    above, below, close = function(low), function(high), 1e-13 * abs(high - low)
    if above <= 0 or below > 0:
        return low if above <= 0 else high
    side = 0
    for attempt in range(135):  # the Illinois method, with a halving now and then for a function that jumps
        share = 0.5 if attempt % 3 == 2 or not math.isfinite(above - below) else above / (above - below)
        middle = low + min(max(share, 1e-9), 1 - 1e-9) * (high - low)
        if (value := function(middle)) > 0:
            low, above, below, side = middle, value, below / 2 if side > 0 else below, 1
        else:
            high, below, above, side = middle, value, above / 2 if side < 0 else above, -1
        if value == 0 or abs(high - low) <= close:
            break
    return middle


def crossings(function: Callable[[float], float], places: Floats, values: Floats) -> Iterator[tuple[float, bool]]:
    """Each root between the places at which it has those values, and whether the function falls there."""
    for at in np.flatnonzero((values[:-1] > 0) != (values[1:] > 0)).tolist():
        if values[at] > 0:
            yield falling_root(function, places[at], places[at + 1]), True
        else:
            yield falling_root(function, places[at + 1], places[at]), False
