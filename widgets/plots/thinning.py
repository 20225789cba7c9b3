"""As few points of a long curve as draw the same picture."""

import math

import numpy as np

from solvers.memory import Floats

_BINS = 3  # for each pixel, at least


class Thinning:
    """Of a curve whose x never falls. It thins past both edges of the view, so that panning mostly only slices."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self.y = x, y
        self._step, self._span, self._points = 0.0, (math.inf, -math.inf), (x, y)

    def within(self, left: float, right: float, pixels: float) -> tuple[Floats, Floats]:
        width = right - left
        step = 2 ** (math.floor(2 * math.log2(max(width / (_BINS * max(pixels, 1)), 1e-300))) / 2)
        if step != self._step or left < self._span[0] or right > self._span[1]:
            self._step, self._span = step, (left - width, right + width)
            edges = self._span[0] - self._span[0] % step + step * np.arange(3 * width / step + 2)
            self._points = _binned(*_between(self.x, self.y, *self._span), edges)
        return _between(*self._points, left, right)


def _between(x: Floats, y: Floats, left: float, right: float) -> tuple[Floats, Floats]:
    """With a point beyond each edge, to which the line runs on."""
    part = slice(max(int(x.searchsorted(left)) - 1, 0), int(x.searchsorted(right, "right")) + 1)
    return x[part], y[part]


def _binned(x: Floats, y: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The first and the last point of each bin, and between them its extremes, if those are others."""
    starts = np.unique(np.concatenate([[0, len(x) - 1], x.searchsorted(edges).clip(max=len(x) - 1)]))
    ends = np.append(starts[1:], len(x)) - 1
    first, last, middle = y[starts], y[ends], (x[starts] + x[ends]) / 2
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    is_new = [(extreme != first) & (extreme != last) for extreme in (low, high)]
    kept = np.column_stack([np.ones(len(starts), bool), *is_new, ends > starts])
    return np.column_stack([x[starts], middle, middle, x[ends]])[kept], np.column_stack([first, low, high, last])[kept]
