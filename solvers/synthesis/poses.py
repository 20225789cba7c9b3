"""A coupler that takes given poses.

A link to the frame can hold any point of the coupler whose places lie on a circle. For four poses those points form
Burmester's curve, and for five there are at most four. Any two such links make a four-bar, which is kept if it takes
the poses in order on one assembly.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats, Places
from solvers.synthesis.descent import costs, descend
from solvers.synthesis.designs import Bounds, Designs, Found, rms, spread_of

_STARTS, _MOST_LINKS = 1200, 260


class Holds(NamedTuple):
    """Ways to hold the coupler."""

    points: Places  # in its own axes
    anchors: Places  # a link's pivot, or the direction of a guide


def _holds(places: Places, turns: Places, slides: bool, reach: float) -> Holds:
    """The places have a spread of 1."""

    def misses(parameters: Floats) -> Floats:
        points = places + turns * (parameters[..., [0]] + 1j * parameters[..., [1]])
        if slides:
            gaps = (points * np.exp(-1j * parameters[..., [2]])).imag
        else:
            gaps = np.abs(points - parameters[..., [2]] - 1j * parameters[..., [3]])
        return np.asarray(gaps - gaps.mean(axis=-1, keepdims=True))

    random = np.random.default_rng(0)
    starts = random.normal(size=(_STARTS, 4)) * random.uniform(0.3, reach / 2, (_STARTS, 1))
    found = descend(misses, starts, [(60, _STARTS)])
    found = found[np.abs(found).max(axis=1) < 2 * reach] if not slides else found
    points, anchors = (
        found[:, 0] + 1j * found[:, 1],
        np.exp(1j * found[:, 2]) if slides else found[:, 2] + 1j * found[:, 3],
    )
    kept = np.sort(np.unique(np.round(points, 2), return_index=True)[1])
    is_exact = costs(misses(found[kept])) < 1e-18
    kept = random.permutation(kept[is_exact])[:_MOST_LINKS] if is_exact.sum() > 4 else kept[:20]
    return Holds(points[kept], anchors[kept])


def through_poses(places: Places, angles: Floats, bounds: Bounds) -> tuple[Found, Places]:
    """With the pivots that a link to the coupler could have."""
    spread, middle, turns = spread_of(places) or bounds.size / 10, places.mean(), np.exp(1j * angles)
    scaled, reach = (places - middle) / spread, min(bounds.size / spread, 12.0)
    links = _holds(scaled, turns, False, reach)
    others = _holds(scaled, turns, True, reach) if bounds.slides else links
    first, second = (own.ravel()[:, None] for own in np.indices((len(links.points), len(others.points))))
    near, far, pivot = (
        spread * links.points[first],
        spread * others.points[second],
        middle + spread * links.anchors[first],
    )
    pins, ends = places + turns * near, places + turns * far
    with np.errstate(all="ignore"):
        anchor: Any = ends[:, :1] if bounds.slides else middle + spread * others.anchors[second]
        rocker = others.anchors[second] if bounds.slides else np.abs(ends - anchor).mean(axis=1, keepdims=True)
        axis, crank = (far - near) / np.abs(far - near), np.abs(pins - pivot).mean(axis=1, keepdims=True)
        own = Designs(pivot, crank, np.abs(far - near), rocker, anchor, 1.0, np.angle(pins - pivot), -near / axis)
        branches, found = own.branches(pins, ends), []
        for way in (1, -1):
            passed = np.cumsum((way * np.diff(own.angles, prepend=own.angles[:, :1])) % math.tau, axis=1)
            is_sound = (
                (passed[:, -1] < math.tau) & (np.ptp(branches, axis=1) == 0) & (own.coupler[:, 0] > 0.02 * spread)
            )
            found.append(
                (
                    own._replace(branch=branches[:, :1], angles=own.angles[:, :1] + way * passed).only(is_sound),
                    axis[is_sound],
                )
            )
        designs, axis = Designs.joined([own for own, _ in found]), np.concatenate([own for _, own in found])
        swing = spread * (designs.pins(designs.angles)[1] / axis - turns)
        errors = np.hypot(rms(designs.path(designs.angles) - places), rms(swing))
    return bounds.admitted(designs, errors), middle + spread * links.anchors
