"""Levenberg and Marquardt's method from many starts at once. SciPy's takes one at a time."""

from collections.abc import Callable, Iterable

import numpy as np

from solvers.memory import Floats

Misses = Callable[[Floats], Floats]  # the last axis holds the parameters, and then the residuals
_NUDGE = 1e-7


def costs(misses: Floats) -> Floats:
    return np.asarray(np.nan_to_num(np.einsum("...i,...i", misses, misses), nan=np.inf, posinf=np.inf))


def descend(misses: Misses, starts: Floats, rounds: Iterable[tuple[int, int]], free: int | None = None) -> Floats:
    """Each round takes so many steps, with so many of the best. Only the first `free` parameters change.

    Returns the parameters, the best first.
    """
    places = starts
    with np.errstate(all="ignore"):
        here, damping = misses(places), np.full(len(places), 1e-2)
        nudges = _NUDGE * np.eye(starts.shape[1])[:free]
        for steps, count in rounds:
            best = np.argsort(costs(here))[:count]
            places, here, damping = places[best], here[best], damping[best]
            for _ in range(steps):
                slopes = np.nan_to_num((misses(places[:, None] + nudges) - here[:, None]) / _NUDGE, posinf=0, neginf=0)
                normal = slopes @ slopes.swapaxes(1, 2)
                sizes = np.einsum("bii->b", normal) / len(nudges) + 1e-12
                normal += (damping * sizes)[:, None, None] * np.eye(len(nudges))
                step = np.linalg.solve(normal, slopes @ np.nan_to_num(here)[..., None])[..., 0]
                tried = places - step @ nudges / _NUDGE
                there = misses(tried)
                is_better = costs(there) < costs(here)
                places, here = (np.where(is_better[:, None], *pair) for pair in ((tried, places), (there, here)))
                damping = np.clip(damping * np.where(is_better, 0.25, 5.0), 1e-13, 1e6)
        return places[np.argsort(costs(here))]
