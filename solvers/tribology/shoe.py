"""Pressure under a rigid shoe in a guide with two faces."""

from typing import NamedTuple

import numpy as np

from solvers.memory import Floats


class Bedding(NamedTuple):
    """The load per length on the lower face is middle + slope·x, where that is positive; x counts from the middle.

    On the upper face it is −(that) − gap. `gap` is the clearance, as the load that would close it.
    """

    middle: Floats
    slope: Floats
    gap: float
    length: float

    @classmethod
    def under(cls, force: Floats, moment: Floats, length: float, gap: float) -> "Bedding":
        """The moment grows with the slope, so bisection finds that."""
        size = np.abs(force)
        low = 12 * np.abs(moment) / length**3
        high = low + 2 * gap / length + np.minimum(1e9 * low, 1e30)
        for _ in range(60):
            slope = np.sqrt(low * high)
            is_enough = _bedded(size, slope, length, gap)[1] >= np.abs(moment)
            low, high = np.where(is_enough, low, slope), np.where(is_enough, slope, high)
        slope = np.sqrt(low * high)
        middle = _bedded(size, slope, length, gap)[0]
        return cls(np.where(force >= 0, middle, -middle - gap), np.copysign(slope, moment), gap, length)

    def loads(self, places: Floats) -> tuple[Floats, Floats]:
        """On the lower and the upper face, with a row for each position."""
        line = self.middle[:, None] + self.slope[:, None] * places
        inside = np.abs(places) <= self.length / 2
        return np.maximum(line, 0.0) * inside, np.maximum(-line - self.gap, 0.0) * inside


def _bedded(force: Floats, slope: Floats, length: float, gap: float) -> tuple[Floats, Floats]:
    """The load per length at the middle, and the moment, for a force and a slope that are not negative."""
    slope = slope + 1e-100
    lone, both = np.minimum(np.sqrt(2 * force / slope), length), length - gap / slope
    spread = 2 * force / (slope * np.maximum(both, 1e-100))
    is_cocked, is_flat = both > lone, lone >= length
    near = np.where(is_cocked, (both + spread) / 2, lone)
    far = np.where(is_cocked, (both - spread) / 2, 0.0)
    moment = slope / 2 * (near**2 * (length / 2 - near / 3) + far**2 * (length / 2 - far / 3))
    return np.where(is_flat, force / length, slope * (near - length / 2)), moment
