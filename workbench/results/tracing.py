"""The course of a signal between the rows of its table, for plots."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from solvers.memory import Floats
from solvers.ode.outline import Outline

Progress = Callable[[float], None]
_MOST_POINTS = 400_000


class Tracer:
    """Finds outlines on request, and keeps them. That takes as long as the run did, so few signals ever get one."""

    def __init__(self, solve: Callable[[Sequence[str], Progress], Mapping[str, Outline]] | None = None) -> None:
        self._solve = solve
        self.found: dict[str, Outline] = {}

    @property
    def can_trace(self) -> bool:
        return self._solve is not None

    def trace(self, names: Iterable[str], progress: Progress = lambda _: None) -> None:
        """`progress` may raise an exception to stop it."""
        if self._solve and (missing := [name for name in dict.fromkeys(names) if name not in self.found]):
            self.found |= {name: _thinned(outline) for name, outline in self._solve(missing, progress).items()}


def with_rows(outline: Outline, times: Floats, values: Floats) -> Outline:
    """At a jump the outline has both sides already, in their order."""
    places = outline.times.searchsorted(times)
    is_new = outline.times[places.clip(max=len(outline.times) - 1)] != times
    if not is_new.any():
        return outline
    places = places[is_new]
    return Outline(np.insert(outline.times, places, times[is_new]), np.insert(outline.values, places, values[is_new]))


def _thinned(outline: Outline) -> Outline:
    """To the lowest and the highest of each few neighbours."""
    count = len(outline.values)
    if count <= _MOST_POINTS:
        return outline
    size = -(-2 * count // _MOST_POINTS)
    groups = np.pad(outline.values, (0, -count % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(groups))
    kept = np.unique(np.concatenate([[0, count - 1], starts + groups.argmin(axis=1), starts + groups.argmax(axis=1)]))
    return Outline(outline.times[kept], outline.values[kept])
