"""Amplitudes of the sine waves in a signal, zero to peak."""

import math

import numpy as np

from solvers.memory import Floats

_PADDING = 8
_APART = 1.0  # lines of the unpadded spectrum; two tones two lines apart may pull their peaks this close
_MARGIN = 2.5  # by which a peak must stand over all the side lobes there; tones that are not steady have higher ones


def spectrum(values: Floats, step: float) -> tuple[Floats, Floats]:
    """Frequencies and amplitudes, through Hann's window. Padding keeps a peak between two lines within 0.3 %."""
    window = np.hanning(len(values))
    lines = np.fft.rfft((values - np.average(values, weights=window)) * window, _PADDING * len(values))
    return math.tau * np.fft.rfftfreq(_PADDING * len(values), step), 2 * np.abs(lines) / window.sum()


def _side_lobes(lines: Floats) -> Floats:
    """The envelope of those of Hann's window, over its main lobe. The first is 2.36 lines away."""
    lines = np.maximum(lines, 2.0)
    return np.asarray(1 / (math.pi * lines * (lines**2 - 1)))


def strongest(frequencies: Floats, amplitudes: Floats, count: int) -> list[tuple[float, float]]:
    """Peaks that are no side lobe of a larger one, each refined by a parabola."""
    inner = amplitudes[1:-1]
    tops = 1 + np.flatnonzero((inner > amplitudes[:-2]) & (inner >= amplitudes[2:]) & (inner > 1e-3 * inner.max()))
    kept: list[int] = []
    for top in tops[np.argsort(-amplitudes[tops])][:500].tolist():
        lines = np.abs(top - np.array(kept, int)) / _PADDING
        if (lines > _APART).all() and amplitudes[top] > _MARGIN * amplitudes[kept] @ _side_lobes(lines):
            kept.append(top)
    peaks = []
    for top in kept[:count]:
        before, here, after = amplitudes[top - 1 : top + 2].tolist()
        shift = 0.5 * (before - after) / (before - 2 * here + after)
        peaks.append((float(frequencies[top] + shift * frequencies[1]), here - 0.25 * (before - after) * shift))
    return peaks


def harmonics(times: Floats, values: Floats, fundamental: float, count: int) -> list[complex]:
    """Over the last whole number of periods. Each is c in c·exp(i·n·fundamental·t), of which the signal has the real
    part."""
    span = math.floor(np.ptp(times) * fundamental / math.tau + 1e-9) * math.tau / fundamental
    inside = np.concatenate([[times[-1] - span], times[times > times[-1] - span]])
    values = np.interp(inside, times, values)
    return [
        complex(2 / span * np.trapezoid(values * np.exp(-1j * n * fundamental * inside), inside))
        for n in range(1, count + 1)
    ]
