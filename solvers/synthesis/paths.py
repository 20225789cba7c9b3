"""A coupler point that passes given points in order, at any timing.

Given a linkage's proportions and the timing, the point's path is z₀ + A·e^(iφ) + B·e^(iθ), with φ the crank's angle and
θ the coupler's. So its place, its size and its coupler point follow by linear least squares, and only the rest is
searched. The proportions are written so that every set of parameters can be assembled from the first point to the last.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.memory import Floats, Places
from solvers.synthesis.descent import costs, descend
from solvers.synthesis.designs import Bounds, Designs, Found, rms, spread_of

_SHAPE = 4  # parameters before the timing's: the frame, two for the coupler and the rocker, and the first angle
_FIXED = 3  # after it: the way round, the branch, and whether it turns fully
_DRAWS, _SEARCHES = 12_000, 4
_EXACT = 2e-6  # of the points' spread
_PENALTY = 0.1


def _proportions(parameters: Floats, slides: bool) -> Designs:
    """With a crank of 1 at the origin."""
    frame, slack, split, first = (parameters[..., [at]] for at in range(_SHAPE))
    way, branch, is_full = (parameters[..., [at]] for at in range(-_FIXED, 0))
    passed = np.cumsum(np.exp(np.clip(parameters[..., _SHAPE:-_FIXED], -12, 12)), axis=-1)
    angles = first + way * math.tau * np.concatenate([0 * first, passed / (1 + passed[..., -1:])], axis=-1)
    own = Designs(
        0j, 1.0, 1.0, 1 + 0j if slides else 1.0, 1j * frame if slides else np.exp(frame) + 0j, branch, angles, 0j
    )
    low, high = own.span
    nearest, farthest = own.reaches(low, high + math.tau * is_full)
    if slides:
        return own._replace(coupler=np.maximum(-nearest, farthest) * (1 + np.exp(slack)))
    both, apart = farthest * (1 + np.exp(slack)), nearest * np.tanh(split)
    return own._replace(coupler=(both + apart) / 2, rocker=(both - apart) / 2)


def _fitted(own: Designs, points: Places) -> tuple[Any, Any, Any, Any]:
    """z₀, A and B, and by how much they miss."""
    cranks, couplers = own.pins(own.angles)
    a, b = (values - values.mean(axis=-1, keepdims=True) for values in (cranks, couplers))
    z = points - points.mean()

    def dot(first: Any, second: Any) -> Any:
        return np.einsum("...i,...i", first.conj(), second)[..., None]

    aa, bb, ab, az, bz = dot(a, a).real, dot(b, b).real, dot(a, b), dot(a, z), dot(b, z)
    determinant = aa * bb - np.abs(ab) ** 2
    scale, arm = (bb * az - ab * bz) / determinant, (aa * bz - ab.conj() * az) / determinant
    origin = (points - scale * cranks - arm * couplers).mean(axis=-1, keepdims=True)
    return origin, scale, arm, scale * a + arm * b - z


def _placed(own: Designs, origin: Any, scale: Any, arm: Any) -> Designs:
    size, turn = np.abs(scale), scale / np.abs(scale)
    rocker, angles = own.rocker * (turn if own.slides else size), own.angles + np.angle(turn)
    return Designs(origin, size, size * own.coupler, rocker, origin + scale * own.far, own.branch, angles, arm / turn)


def _draw(random: np.random.Generator, points: Places, bounds: Bounds) -> Floats:
    count, chords = _DRAWS, np.abs(points - np.roll(points, 1)) + 0.01
    shape = [
        random.normal(0.0 if bounds.slides else 0.6, 0.9, count),
        random.normal(-1.0, 1.1, count),
        random.normal(0.0, 0.8, count),
        random.uniform(0, math.tau, count),
    ]
    is_open = random.random((count, 1)) < 0.4  # the way back from the last point is long
    timing = random.random((count, 1)) * np.log(chords[1:] / chords[0]) - is_open * random.uniform(0, 3, (count, 1))
    fixed = [*random.choice([-1.0, 1.0], (2, count)), (random.random(count) < 0.7) | bounds.turns_fully]
    return np.column_stack([*shape, timing, *fixed])


def _distances(designs: Designs, points: Places) -> Floats:
    """From each point to the curve, which may be nearer elsewhere than at the point's own moment."""
    low, high = designs.span
    curve = designs.path(low + np.where(designs.turns_fully, math.tau, high - low) * np.linspace(0, 1, 721))[:, None]
    starts, steps = curve[..., :-1], np.diff(curve)
    shares = np.clip(((points[:, None] - starts) / steps).real, 0, 1)
    elsewhere, own = (
        np.abs(starts + shares * steps - points[:, None]).min(axis=-1),
        np.abs(designs.path(designs.angles) - points),
    )
    return np.asarray(np.where(elsewhere < own - 1e-4 * spread_of(points), elsewhere, own))


def through_points(points: Places, bounds: Bounds, progress: Callable[[float], None]) -> Found:
    spread, random, found = spread_of(points), np.random.default_rng(0), list[Floats]()
    scaled, worst = (points - points.mean()) / spread, math.cos(bounds.transmission_angle)

    def misses(parameters: Floats) -> Floats:
        own = _proportions(parameters, bounds.slides)
        *place, missed = _fitted(own, scaled)
        excesses = [np.log(_placed(own, *place).size * spread / bounds.size) + 0.01]
        if bounds.transmission_angle:
            low, high = own.span
            excesses.append(10 * (own.worst_cosine(low, high + math.tau * parameters[..., -1:]) - worst))
        return np.concatenate([missed.real, missed.imag, *(_PENALTY * np.maximum(own, 0) for own in excesses)], axis=-1)

    many, free = round(320 * min(1.0, (12 / len(points)) ** 2)), _SHAPE + len(points) - 1
    with np.errstate(all="ignore"):
        for search in range(_SEARCHES):
            progress(search / _SEARCHES)
            found.append(
                descend(misses, _draw(random, scaled, bounds), [(12, many), (25, many // 3), (60, many // 8)], free)
            )
            found.append(descend(misses, np.concatenate(found), [(150, 6)], free))
            if costs(misses(found[-1][:1]))[0] < len(points) * _EXACT**2:
                break
        own = _proportions(np.concatenate(found), bounds.slides)
        designs = _placed(own, *_fitted(own, points)[:3]).only(slice(None))
        return bounds.admitted(designs, rms(_distances(designs, points)))
