"""The peaks of resonance curves."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_ZOOMS, _MOST_PEAKS = 5, 24
_UNBOUNDED = 300  # growth of a peak over the last zooms, which narrow the search by 625


class Peaks(NamedTuple):
    sizes: Floats
    frequencies: Floats
    unbounded: list[float]  # frequencies of undamped resonances


def find_peaks(sizes_at: Callable[[Floats], Floats], frequencies: Floats, sizes: Floats) -> Peaks:
    """The greatest size of each signal. The search zooms in between the rows, around the peaks that most signals
    share."""
    best = sizes.argmax(axis=1)  # a gap counts as the greatest
    peaks, places = np.nan_to_num(sizes[np.arange(len(sizes)), best], nan=math.inf, posinf=math.inf), frequencies[best]
    rows, first, votes = np.unique(best, return_index=True, return_counts=True)
    kept = np.argsort(-votes, kind="stable")[:_MOST_PEAKS]
    centres, leaders, reach = frequencies[rows[kept]], first[kept], np.ptp(frequencies) / max(len(frequencies) - 1, 1)
    heights = [peaks[leaders]]
    for _ in range(_ZOOMS):
        grid = np.clip(centres[:, None] + reach * np.linspace(-1, 1, 11), frequencies[0], frequencies[-1])
        near = sizes_at(grid.ravel())
        near[np.isnan(near)] = math.inf
        places = np.where(near.max(axis=1) > peaks, grid.ravel()[near.argmax(axis=1)], places)
        peaks, own = (
            np.maximum(peaks, near.max(axis=1)),
            near.reshape(len(sizes), *grid.shape)[leaders, np.arange(len(kept))],
        )
        centres, reach = grid[np.arange(len(kept)), own.argmax(axis=1)], reach / 5
        heights.append(own.max(axis=1))
        lowest = own.min(axis=1)
    is_unbounded = (heights[-1] > _UNBOUNDED * heights[0]) | (heights[-1] > 2 * lowest)
    return Peaks(peaks, places, sorted({float(f"{centre:.4g}") for centre in centres[is_unbounded]}))
