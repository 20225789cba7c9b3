"""Roots within a bracket, for places where importing SciPy would hold up the window."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solvers.memory import Floats


def falling_root(function: Callable[[float], float], low: float, high: float, values: Sequence[float] = ()) -> float:
    """Where a function that falls passes through 0; the nearer end if it does not. Its `values` there may be known."""
    (above, below), close = values or (function(low), function(high)), 1e-13 * abs(high - low)
    if above <= 0 or below > 0:
        return low if above <= 0 else high
    # Chandrupatla's method: inverse quadratic steps where they are safe, and halvings elsewhere.
    new, other, new_value, other_value = high, low, below, above
    share = below / (below - above) if math.isfinite(below - above) else 0.5
    for _ in range(135):
        least = (close + 2e-16 * abs(new)) / abs(other - new)
        if least > 0.5 or new_value == 0:
            break
        middle = new + min(max(share, least), 1 - least) * (other - new)
        value = function(middle)
        if (value > 0) == (new_value > 0):
            old, old_value = new, new_value
        else:
            old, old_value, other, other_value = other, other_value, new, new_value
        new, new_value, share = middle, value, 0.5
        place, height = (new - other) / (old - other), (new_value - other_value) / (old_value - other_value)
        if height * height < place and (1 - height) * (1 - height) < 1 - place:
            share = new_value / (other_value - new_value) * old_value / (other_value - old_value)
            share += (
                (old - new)
                / (other - new)
                * new_value
                / (old_value - new_value)
                * other_value
                / (old_value - other_value)
            )
    return other if abs(other_value) < abs(new_value) else new


def crossings(function: Callable[[float], float], places: Floats, values: Floats) -> Iterator[tuple[float, bool]]:
    """Each root between the places at which it has those values, and whether the function falls there."""
    for at in np.flatnonzero((values[:-1] > 0) != (values[1:] > 0)).tolist():
        if values[at] > 0:
            yield falling_root(function, *places[at : at + 2].tolist()), True
        else:
            yield falling_root(function, float(places[at + 1]), float(places[at])), False
