"""The peaks of resonance curves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_ZOOMS, _CLOSER, _MOST_PEAKS = 4, 7, 24


class Peaks(NamedTuple):
    sizes: Floats
    frequencies: Floats
    unbounded: list[float]  # frequencies of undamped resonances


def find_peaks(sizes_at: Callable[[Floats], Floats], frequencies: Floats, sizes: Floats, natural: Floats) -> Peaks:
    """The greatest size of each signal, among the rows and the natural frequencies, and then zoomed in on."""
    signals, reach = np.arange(len(sizes)), np.ptp(frequencies) / max(len(frequencies) - 1, 1)
    best = sizes.argmax(axis=1)
    peaks, places = sizes[signals, best], frequencies[best]

    def consider(near: Floats) -> Floats:
        found = sizes_at(near)
        highest = found[signals, best := found.argmax(axis=1)]
        higher = highest > peaks
        places[higher], peaks[higher] = near[best][higher], highest[higher]
        return found

    if len(natural := natural[(natural >= frequencies[0]) & (natural <= frequencies[-1])]):
        grows = (consider(natural * (1 + 1e-9)) > 30 * sizes_at(natural * (1 + 1e-7)) + 1e-9 * np.nanmedian(sizes)).any(
            axis=0
        )
        if grows.any():
            return Peaks(peaks, places, natural[grows].tolist())
    for zoom in range(_ZOOMS):
        centres, votes = np.unique(places, return_counts=True)
        centres = centres[np.argsort(-votes, kind="stable")[:_MOST_PEAKS], None]
        grid = centres + np.minimum(reach, 0.5 * centres) / _CLOSER**zoom * np.linspace(-1, 1, 2 * _CLOSER + 1)
        consider(grid.ravel().clip(frequencies[0], frequencies[-1]))
    return Peaks(peaks, places, [])
