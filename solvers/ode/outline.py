"""A signal's continuous solution, reduced to the points that judging it needs."""

from dataclasses import dataclass

import numpy as np

from solvers.memory import Floats


@dataclass(frozen=True)
class Outline:
    """It holds every turning point and both sides of every event, so it is monotonic between its points.

    Its points are the solver's own, and owe nothing to the rows of a table.
    """

    times: Floats
    values: Floats

    def scaled(self, factor: float) -> "Outline":
        return Outline(self.times, factor * self.values)

    def at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.values))

    def between(self, start: float, end: float) -> "Outline":
        inside = slice(np.searchsorted(self.times, start, "right"), np.searchsorted(self.times, end))
        return Outline(
            np.concatenate([[start], self.times[inside], [end]]),
            np.concatenate([[self.at(start)], self.values[inside], [self.at(end)]]),
        )

    def portion(self, first_share: float, last_share: float) -> "Outline":
        return self.between(*(self.times[0] + share * self.duration for share in (first_share, last_share)))

    @property
    def duration(self) -> float:
        return float(self.times[-1] - self.times[0])

    @property
    def peak(self) -> float:
        return float(np.abs(self.values).max())

    @property
    def mean(self) -> float:
        return float(np.trapezoid(self.values, self.times) / self.duration if self.duration else self.values[0])

    def first_reaches(self, level: float) -> float | None:
        """From below; None if it never does, or starts there."""
        if not (after := int(np.argmax(self.values >= level))):
            return None
        return float(np.interp(level, self.values[after - 1 : after + 1], self.times[after - 1 : after + 1]))

    def spells(self, holds: np.ndarray) -> list[tuple[float, float]]:
        """The start and end of each run of points at which something holds."""
        edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
        return list(zip(self.times[edges[::2]].tolist(), self.times[edges[1::2] - 1].tolist(), strict=True))


def turning_points(values: Floats) -> Floats:
    """With the two ends."""
    values = values[np.append(True, np.diff(values) != 0)]
    rises = np.diff(values) > 0
    return np.asarray(values[np.concatenate([[True], rises[1:] != rises[:-1], [True]])]) if len(rises) else values
