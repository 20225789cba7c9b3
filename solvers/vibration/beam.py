"""How a uniform shaft on two bearings bends."""

import numpy as np

from solvers.memory import Floats


def compliances(places: Floats, bearings: tuple[float, float], rigidity: float) -> Floats:
    """The deflection at each place under a unit force at each other. The bearings are rigid, and let the shaft tilt.

    Mohr's integral of the two bending moments, which are linear between the places, so Gauss's two points are exact.
    """
    (left, right), ends = bearings, np.unique([*places, *bearings])
    halves = np.diff(ends)[:, None] / 2
    points = (ends[:-1, None] + halves * (1 + np.array([-1, 1]) / np.sqrt(3))).ravel()

    def arm(place: Floats | float) -> Floats:
        return np.asarray(np.maximum(points - np.reshape(place, (-1, 1)), 0.0))

    share = ((places - left) / (right - left))[:, None]
    moments = (1 - share) * arm(left) + share * arm(right) - arm(places)
    return np.asarray(moments * halves.repeat(2) @ moments.T / rigidity)
