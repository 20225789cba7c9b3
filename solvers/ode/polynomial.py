"""The polynomial through a step's samples, for finding what happens between them.

A step is sampled at eight Lobatto nodes. That gives back the dense output exactly, for anything linear in the state,
and integrates to order 13. Polynomials are in x, which runs from -1 to 1 across the step.
"""

import math

import numpy as np
from numpy.polynomial import Legendre

from solvers.jit import inlined, kernel
from solvers.lanes import greatest, least, load, store
from solvers.memory import Floats

SAMPLES = 8
LAST = SAMPLES - 1
_LEGENDRE = Legendre.basis(LAST)
NODES = np.concatenate([[-1.0], np.sort(_LEGENDRE.deriv().roots().real), [1.0]])
QUADRATURE = 1 / (SAMPLES * LAST * _LEGENDRE(NODES) ** 2)  # sums to 1
_TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(NODES, increasing=True)))
SLOPES = np.array(
    [np.arange(SAMPLES) * x ** np.abs(np.arange(SAMPLES) - 1) @ _TO_POWERS for x in NODES]
)  # at each node

# A polynomial stays within the range of its Bernstein coefficients.
_BERNSTEIN = [[math.comb(LAST, k) * u**k * (1 - u) ** (LAST - k) for k in range(SAMPLES)] for u in (NODES + 1) / 2]
_TO_BERNSTEIN = np.linalg.inv(_BERNSTEIN)
_EVEN, _ODD = (np.ascontiguousarray(_TO_BERNSTEIN + sign * _TO_BERNSTEIN[:, ::-1]) / 2 for sign in (1, -1))


@kernel
def fit(samples: Floats, channel: int, sign: float, powers: Floats) -> None:
    """Fill `powers` with the coefficients for one channel, times `sign`."""
    first = samples[0, channel]
    for power in range(SAMPLES):
        total = 0.0
        for node in range(1, SAMPLES):
            total += _TO_POWERS[power, node] * (samples[node, channel] - first)
        powers[power] = sign * total
    powers[0] += sign * first


@inlined
def value_slope_curvature(powers: Floats, x: float) -> tuple[float, float, float]:
    value, slope, half_curvature = powers[LAST], 0.0, 0.0
    for power in range(LAST - 1, -1, -1):
        half_curvature = half_curvature * x + slope
        slope = slope * x + value
        value = value * x + powers[power]
    return value, slope, 2 * half_curvature


@kernel
def lowest_between(powers: Floats, left: float, right: float) -> tuple[float, float]:
    """Place and value of a minimum, by Newton's method kept inside a shrinking bracket."""
    x = 0.5 * (left + right)
    for _ in range(40):
        _value, slope, curvature = value_slope_curvature(powers, x)
        if slope > 0:
            right = x
        else:
            left = x
        better = x - slope / curvature
        if not left <= better <= right:
            better = 0.5 * (left + right)
        done = abs(better - x) < 1e-5
        x = better
        if done:
            break
    return x, value_slope_curvature(powers, x)[0]


@kernel
def first_dip(powers: Floats) -> tuple[float, float]:
    """The first root going down, and a place after it where the polynomial is negative. Both are 2 if there is none."""
    cells = 24
    left = -1.0
    left_slope = value_slope_curvature(powers, left)[1]
    for cell in range(1, cells + 1):
        right = 2 * cell / cells - 1
        value, slope, _ = value_slope_curvature(powers, right)
        inside = right
        if value >= 0 and left_slope < 0 < slope:
            inside, value = lowest_between(powers, left, right)
        if value < 0:
            root = inside
            for _halving in range(30):
                middle = 0.5 * (left + root)
                if value_slope_curvature(powers, middle)[0] < 0:
                    root = middle
                else:
                    left = middle
            return root, inside
        left, left_slope = right, slope
    return 2.0, 2.0


@inlined
def bound(samples: Floats, lower: Floats, upper: Floats, start: int) -> None:
    """Fill in bounds on some lanes of channels over the whole step. They are tight for one that only rises or falls.

    The nodes are symmetric, so a pair of coefficients follows from the sums and the differences of pairs of samples.
    """
    first, last = load(samples[0], start), load(samples[LAST], start)
    low, high, middle = least(first, last), greatest(first, last), 0.5 * (first + last)
    for term in range(1, SAMPLES // 2):
        even, odd = middle, _ODD[term, 0] * (first - last)
        for node in range(1, SAMPLES // 2):
            early, late = load(samples[node], start), load(samples[LAST - node], start)
            even = even + _EVEN[term, node] * ((early - middle) + (late - middle))
            odd = odd + _ODD[term, node] * (early - late)
        low, high = least(least(even - odd, even + odd), low), greatest(greatest(even - odd, even + odd), high)
    store(lower, start, low)
    store(upper, start, high)
