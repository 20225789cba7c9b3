"""A signal's continuous solution, reduced to the points that judging it needs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solvers.memory import Floats


@dataclass(slots=True)
class Outline:
    """It holds every turning point and both sides of every event, so it is monotonic between its points.

    Its points are the solver's own, and owe nothing to the rows of a table.
    """

    times: Floats
    values: Floats

    def scaled(self, factor: float) -> "Outline":
        return Outline(self.times, factor * self.values)

    def at(self, time: float) -> float:
        return self._before(int(self.times.searchsorted(time, "right")), time)

    def _before(self, after: int, time: float) -> float:
        """The value at a time just before that point."""
        if not 0 < after < len(self.times):
            return self.values.item(-1 if after else 0)
        early, first = self.times.item(after - 1), self.values.item(after - 1)
        return first + (self.values.item(after) - first) * (time - early) / (self.times.item(after) - early)

    def between(self, start: float, end: float) -> "Outline":
        first, last = self.times.searchsorted((start, end), "right").tolist()
        times, values = np.empty((2, max(last - first, 0) + 2))
        times[0], times[1:-1], times[-1] = start, self.times[first:last], end
        values[0], values[1:-1], values[-1] = self._before(first, start), self.values[first:last], self.at(end)
        return Outline(times, values)

    def portion(self, first_share: float, last_share: float) -> "Outline":
        start, duration = self.times.item(0), self.duration
        return self.between(start + first_share * duration, start + last_share * duration)

    def means(self, *shares: float) -> list[float]:
        """From each of those shares of its duration to the next."""
        return [self.portion(first, last).mean for first, last in pairwise(shares)]

    @property
    def duration(self) -> float:
        return self.times.item(-1) - self.times.item(0)

    @property
    def peak(self) -> float:
        return float(np.abs(self.values).max())

    @property
    def mean(self) -> float:
        times, values, duration = self.times, self.values, self.duration
        return float((values[1:] + values[:-1]).dot(times[1:] - times[:-1]) / (2 * duration) if duration else values[0])

    def first_reaches(self, level: float) -> float | None:
        """From below; None if it never does, or starts there."""
        if not (after := int((self.values >= level).argmax())):
            return None
        return Outline(self.values, self.times)._before(after, level)

    def longest_beyond(self, level: float) -> float:
        """The longest time for which its size is above that."""
        sizes = Outline(np.abs(self.values), self.times)
        is_beyond = np.concatenate([[False], sizes.times > level, [False]])
        edges = [sizes._before(edge, level) for edge in np.flatnonzero(np.diff(is_beyond)).tolist()]
        return max((end - start for start, end in zip(edges[::2], edges[1::2], strict=True)), default=0.0)

    def spells(self, holds: np.ndarray) -> list[tuple[float, float]]:
        """The start and end of each run of points at which something holds."""
        if not np.count_nonzero(holds):
            return []
        padded = np.zeros(len(holds) + 2, bool)
        padded[1:-1] = holds
        (edges,) = (padded[1:] != padded[:-1]).nonzero()
        return list(zip(self.times[edges[::2]].tolist(), self.times[edges[1::2] - 1].tolist(), strict=True))


def turning_points(values: Floats) -> Floats:
    """With the two ends."""
    values = values[np.append(True, np.diff(values) != 0)]
    rises = np.diff(values) > 0
    return np.asarray(values[np.concatenate([[True], rises[1:] != rises[:-1], [True]])]) if len(rises) else values
