"""Roots by bisection, for places where importing SciPy would hold up the window."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.memory import Floats


def falling_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function that falls passes through 0; the nearer end if it does not."""
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return (low + high) / 2


def crossings(function: Callable[[float], float], places: Floats, values: Floats) -> Iterator[tuple[float, bool]]:
    """Each root between the places at which it has those values, and whether the function falls there."""
    for at in np.flatnonzero((values[:-1] > 0) != (values[1:] > 0)).tolist():
        if values[at] > 0:
            yield falling_root(function, places[at], places[at + 1]), True
        else:
            yield falling_root(function, places[at + 1], places[at]), False
