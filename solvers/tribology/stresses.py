"""Stresses in a half-plane under a strip of pressure and friction."""

import math

import numpy as np

from solvers.memory import Floats


def principal_stresses(edges: Floats, pressures: Floats, friction: float, poisson: float, depths: Floats) -> Floats:
    """Three rows, falling, under x = 0, in plane strain. The pressure is level between each two edges."""
    angles = np.arctan2(edges, depths[:, None])

    def integral(antiderivative: Floats) -> Floats:
        return np.asarray(-np.diff(antiderivative) @ pressures / math.pi)

    sines, cosines = np.sin(2 * angles), np.cos(2 * angles)
    across = integral(angles - sines / 2)
    down = integral(angles + sines / 2)
    mixed = integral(cosines / 2)
    rubbed = integral(np.log(np.cos(angles) ** 2 + 1e-300) - cosines / 2)
    along = across + friction * rubbed
    normal = down + friction * mixed
    shear = mixed + friction * across
    mean, radius = (along + normal) / 2, np.hypot((along - normal) / 2, shear)
    return np.sort([mean + radius, mean - radius, 2 * poisson * mean], axis=0)[::-1]
