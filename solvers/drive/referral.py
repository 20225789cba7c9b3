"""Refers a drive to one of its bodies, with nothing deflected."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.drive.elements import GROUND, Element, Ends, Role, Spring
from solvers.drive.layout import Layout

_NO_LOSSES = 1.0, 1.0


class _Path(NamedTuple):
    parent: int
    losses: tuple[float, float]  # the factors of an `Efficiency`
    element: Element | None


def joined_by(element: Element) -> Ends:
    """The two bodies that it keeps together in steady running, unless it slips; or none."""
    pair = element.pair if isinstance(element, Spring) else element.ends
    return pair if len(pair) == 2 and element.role is not Role.STOP and GROUND not in (pair[0][0], pair[1][0]) else ()


class Referral:
    """Ropes are taut, clutches closed, and what a drum stands on is still. A ratio that varies has its mean.

    Nothing is referred across a cam whose follower returns, a planetary set with three moving bodies, or the elements
    that are `parted`.
    """

    def __init__(self, layout: Layout, root: int, parted: Container[object] = ()) -> None:
        near = defaultdict[int, list[tuple[int, float, tuple[float, float], Element | None]]](list)
        for tie in layout.ties:
            near[tie.first].append((tie.second, 1 / tie.ratio, tie.mesh.efficiency.factors(True), None))
            near[tie.second].append((tie.first, tie.ratio, tie.mesh.efficiency.factors(False), None))
        for own in (own for own in layout.varying_ratios if own.law.mean and own not in parted):
            near[own.first].append((own.second, own.law.mean, _NO_LOSSES, None))
            near[own.second].append((own.first, 1 / own.law.mean, _NO_LOSSES, None))
        for element in sorted(layout.elements, key=lambda own: not isinstance(own, Spring)):
            if (pair := joined_by(element)) and element not in parted:
                (first, first_lever), (second, second_lever) = pair
                near[first].append((second, -first_lever / second_lever, _NO_LOSSES, element))
                near[second].append((first, -second_lever / first_lever, _NO_LOSSES, element))
        self.root, self.factors = root, {root: 1.0}  # each body's speed over the root's
        self._paths: dict[int, _Path] = {}
        reached = [root]
        for body in reached:
            for other, ratio, losses, between in near[body]:
                if other not in self.factors:
                    self.factors[other] = self.factors[body] * ratio
                    self._paths[other] = _Path(body, losses, between)
                    reached.append(other)
        self.is_lossy = any(path.losses != _NO_LOSSES for path in self._paths.values())

    def resistance(self, forces: Mapping[int, Any], direction: Any = 1.0) -> Any:
        """At the root, of forces that resist each body's positive direction, with the gears' losses on the way."""
        loads = [*forces.items(), *(self.losses(forces, direction) if self.is_lossy else ())]
        return sum((self.factors.get(body, 0.0) * force for body, force in loads), 0.0)

    def losses(self, forces: Mapping[int, Any], direction: Any) -> Iterator[tuple[int, Any]]:
        """Each lossy gear's, as one more such force on its body nearer to the root."""
        for _, path, demand, passed in self._passes(forces, direction):
            if path.losses != _NO_LOSSES:
                yield path.parent, (passed - demand) / self.factors[path.parent]

    def carried(self, forces: Mapping[int, float], direction: float) -> dict[Element, float]:
        """The force in each element on the way."""
        return {
            path.element: -demand / (self.factors[body] * dict(path.element.ends)[body])
            for body, path, demand, _ in self._passes(forces, direction)
            if path.element
        }

    def _passes(self, forces: Mapping[int, Any], direction: Any) -> Iterator[tuple[int, _Path, Any, Any]]:
        """From the leaves: each body, what it demands, and what its parent gives for that."""
        demands = {body: factor * forces.get(body, 0.0) for body, factor in self.factors.items()}
        for body, path in reversed(self._paths.items()):
            passed = demands[body]
            if path.losses != _NO_LOSSES:
                passed = passed * np.where(passed * direction > 0, *path.losses)
            demands[path.parent] = demands[path.parent] + passed
            yield body, path, demands[body], passed
