"""Cuts a line to a rectangle."""

import numpy as np

from solvers.memory import Floats

Span = tuple[float, float]


def clipped(x: Floats, y: Floats, across: Span, up: Span) -> tuple[Floats, Floats]:
    """By Liang and Barsky's method. The pieces are parted by NaN, as the gaps of the line itself are."""
    points = np.array([x, y], dtype=float)
    starts, steps = points[:, :-1], np.diff(points)
    low, high = np.array([across, up]).T[:, :, None]
    with np.errstate(all="ignore"):
        ends = np.array([(low - starts) / steps, (high - starts) / steps])
    is_within = (low <= starts) & (starts <= high)
    entry = np.where(steps == 0, np.where(is_within, 0.0, np.inf), ends.min(axis=0)).max(axis=0, initial=0.0)
    leaving = np.where(steps == 0, 1.0, ends.max(axis=0)).min(axis=0, initial=1.0)
    (kept,) = np.nonzero((entry <= leaving) & np.isfinite(steps).all(axis=0))
    first, last = (starts[:, kept] + share[kept] * steps[:, kept] for share in (entry, leaving))
    goes_on = np.append(False, (np.diff(kept) == 1) & (leaving[kept[:-1]] == 1))[: len(kept)]
    pieces = np.stack([np.full_like(first, np.nan), first, last], axis=2)
    drawn = pieces[:, np.column_stack([~goes_on, ~goes_on, np.ones_like(goes_on)])]
    return drawn[0, 1:], drawn[1, 1:]
