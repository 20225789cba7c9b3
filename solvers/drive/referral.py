"""How fast every body moves when one does, with nothing deflected."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvers.drive.layout import Layout
from solvers.drive.tables import GROUND


class _Path(NamedTuple):
    parent: int
    efficiency: float


class Referral:
    """Ropes are taut, clutches closed, and what a drum stands on is still. A planetary set with three moving bodies
    has no one ratio, so nothing is referred across it. Fluid couplings count as closed, or else as its border."""

    def __init__(self, layout: Layout, root: int, across_slip: bool = True) -> None:
        joins = [(tie.first, tie.second, 1 / tie.ratio, tie.mesh.efficiency) for tie in layout.ties]
        joins += [
            (s.first, s.second, -s.first_lever / s.second_lever, 1.0)
            for s in layout.springs
            if s not in layout.open_gaps and (across_slip or not layout.slip_damping(s))
        ]
        joins += [(friction.body, friction.against, 1.0, 1.0) for friction in layout.frictions]
        near = defaultdict(list)
        for first, second, ratio, efficiency in joins:
            if GROUND not in (first, second):
                near[first].append((second, ratio, efficiency))
                near[second].append((first, 1 / ratio, efficiency))
        self.root, self.factors = root, {root: 1.0}  # each body's speed over the root's
        self._paths: dict[int, _Path] = {}
        reached = [root]
        for body in reached:
            for other, ratio, efficiency in near[body]:
                if other not in self.factors:
                    self.factors[other] = self.factors[body] * ratio
                    self._paths[other] = _Path(body, efficiency)
                    reached.append(other)

    def resistance(self, forces: Mapping[int, float], direction: float = 1.0) -> float:
        """At the root, of forces that resist each body's positive direction, with the gears' losses on the way."""
        loads = [*forces.items(), *self.losses(forces, direction)]
        return sum((self.factors.get(body, 0.0) * force for body, force in loads), 0.0)

    def losses(self, forces: Mapping[int, float], direction: float) -> Iterator[tuple[int, float]]:
        """Each lossy gear's, as one more such force on its body nearer to the root."""
        demands = {body: factor * forces.get(body, 0.0) for body, factor in self.factors.items()}
        for body, (parent, efficiency) in reversed(self._paths.items()):
            passed = demands[body] * (1 / efficiency if demands[body] * direction > 0 else efficiency)
            demands[parent] += passed
            if efficiency < 1:
                yield parent, (passed - demands[body]) / self.factors[parent]
