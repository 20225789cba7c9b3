"""The path of a journal under a changing load, by Booker's mobility method.

A rigid film's force is in proportion to the journal's velocity, seen from a frame that turns at the mean of the two
surfaces' speeds. So one table of that velocity for a unit load serves every instant.
"""

import cmath
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from solvers.memory import Floats, Places
from solvers.tribology.reynolds import Bearing, Film

MOST_ECCENTRIC = 0.995
_DEEPEST = -math.log(1 - MOST_ECCENTRIC)
_RINGS, _RAYS = 160, 360  # of the table, over −ln(1 − ε) and over the load's direction
_MOST_CYCLES = 25


class Orbit(NamedTuple):
    places: Places  # of the journal's centre, in clearances
    peaking: Floats  # the peak pressure over load/R²
    mismatch: float  # between the last two cycles


@lru_cache(maxsize=4)
def _table(aspect: float) -> tuple[list[list[complex]], Floats]:
    """The velocity and the peak pressure for a unit load, with the line of centres as the real axis."""
    bearing = Bearing(aspect, 72, 8)
    depths = np.linspace(0, _DEEPEST, 12)
    rays = np.linspace(-math.pi, math.pi, _RAYS + 1)
    rings = []
    for eccentricity in (1 - np.exp(-depths)).tolist():
        film, found = None, []
        for velocity in _directions(eccentricity):
            film = Film(bearing, eccentricity, velocity).solve(film)
            if abs(film.load):
                found.append(
                    (cmath.phase(film.load), cmath.log(velocity / film.load), film.pressure.max() / abs(film.load))
                )
        angles, logs, peaks = map(np.array, zip(*found, strict=True))
        order = np.argsort(angles)
        half = np.column_stack([logs.real, (logs.imag + math.pi) % math.tau - math.pi, np.log(peaks)])[order]
        mirrored = np.vstack([half[::-1] * [1, -1, 1], half, half[-1:] * [1, -1, 1]])
        places = np.concatenate([-angles[order][::-1], angles[order], [math.tau - angles.max()]])
        rings.append(CubicSpline(places, mirrored, bc_type="periodic")(rays))
    fine = CubicSpline(depths, rings)(np.linspace(0, _DEEPEST, _RINGS + 1))
    return np.exp(fine[..., 0] + 1j * (fine[..., 1] + rays)).tolist(), np.exp(fine[..., 2])


def _directions(eccentricity: float) -> list[complex]:
    """Over half a turn; the other half mirrors it. Near the wall the load swings round within a narrow fan of them."""
    even = (np.arange(16) + 0.5) * math.pi / 16
    narrow = np.angle((1 - eccentricity) ** 0.5 * np.cos(even) + 1j * np.sin(even))
    return [cmath.exp(1j * angle) for angle in np.unique(np.round([*even, *narrow[1::2] + 0.01], 2)).tolist()]


def orbit(aspect: float, loads: Places, turning: Floats, steps: Floats, progress: Callable[[float], None]) -> Orbit:
    """One cycle, repeated until it closes. `loads` are in units of 12ηR⁴/c² per second, and `steps` are times."""
    mobility, peaking = _table(aspect)

    def rate(place: complex, load: complex, spin: float) -> complex:
        size = min(abs(place), MOST_ECCENTRIC - 1e-9)
        line = place / abs(place) if place else 1
        ring, outward = divmod(-math.log(1 - size) / _DEEPEST * _RINGS, 1)
        ray, onward = divmod((cmath.phase(load / line) / math.tau + 0.5) * _RAYS % _RAYS, 1)
        inner, outer, at = mobility[int(ring)], mobility[int(ring) + 1], int(ray)
        first = inner[at] + outward * (outer[at] - inner[at])
        second = inner[at + 1] + outward * (outer[at + 1] - inner[at + 1])
        return abs(load) * line * (first + onward * (second - first)) + 1j * spin * place

    moments = list(zip(loads.tolist(), turning.tolist(), steps.tolist(), strict=True))
    place = 0.5 * cmath.exp(1j * cmath.phase(loads[0]))
    path = list[complex]()
    mismatch = math.inf
    for cycle in range(_MOST_CYCLES):
        progress(cycle / _MOST_CYCLES)
        path = []
        for (load, spin, step), (next_load, next_spin, _) in zip(moments, [*moments[1:], moments[0]], strict=True):
            path.append(place)
            done = 0.0
            while done < 1:
                early = step * rate(place, load + done * (next_load - load), spin)
                share = min(1 - done, max(0.1 * (1 - abs(place)) / (abs(early) + 1e-30), 0.02))
                done += share + 1e-12
                place += (
                    share
                    * (early + step * rate(place + share * early, load + done * (next_load - load), next_spin))
                    / 2
                )
                place /= max(1.0, abs(place) / MOST_ECCENTRIC)
        if (mismatch := abs(place - path[0]) / (1 - abs(place))) < 1e-3:
            break
    places = np.array(path)
    rings = np.rint(-np.log(1 - np.abs(places)) / _DEEPEST * _RINGS).astype(int)
    rays = np.rint((np.angle(loads * places.conj()) / math.tau + 0.5) * _RAYS).astype(int)
    return Orbit(places, peaking[rings, rays], mismatch)
