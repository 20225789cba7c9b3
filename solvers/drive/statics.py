"""The positions at which a drive's springs carry its steady forces."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from solvers.drive.elements import Role, Spring
from solvers.drive.laws import Laws
from solvers.drive.packing import PackedDrive
from solvers.memory import Floats
from solvers.roots import falling_root

_RIGID = 1e7  # a floor or a constraint, over the stiffest spring
_FARTHEST = 1e6  # m or rad


class NoEquilibriumError(Exception):
    """The argument is the owner of a body that nothing holds."""


class Statics:
    """Bodies with a motor, a brake, a linkage or a prescribed motion are held. So is one more in any part of the drive
    that nothing else keeps in place: the first with a source or a friction. Friction takes no load.

    The potential energy is convex, so Newton's method with a line search finds its minimum.
    """

    def __init__(self, laws: Laws, forces: Sequence[tuple[int, float]] | None = None) -> None:
        """`laws` are those at the start. `forces` on bodies take the place of all but the springs'."""
        layout = self._layout = laws.layout
        self._laws, self._probe, bodies = laws, laws.at({}, settles=False), layout.bodies
        self._count = max(body.group for body in bodies) + 1
        left_out = {row.owner for row in layout.unbalances}
        acting = [
            index
            for index, own in enumerate(layout.elements)
            if isinstance(own, Spring)
            or (forces is None and own.role is not Role.FRICTION and own.owner not in left_out)
        ]
        self._acting, self._outputs = acting, laws.forces[acting]
        stops = [[(floor.body, -1.0)] for floor in layout.floors] + [list(own.start_ends) for own in layout.constraints]
        self._levers = self._matrix([*(layout.elements[index].ends for index in acting), *stops])
        self._springs = np.flatnonzero([isinstance(layout.elements[index], Spring) for index in acting])
        self._start = np.zeros(len(self._levers))
        self._start[self._springs] = [sum(k * bodies[b].start for b, k in s.ends) - s.slack for s in layout.springs]
        self._start[len(acting) :][: len(layout.floors)] = [f.level - bodies[f.body].start for f in layout.floors]
        self._rigid = _RIGID * (max((spring.stiffness for spring in layout.springs), default=0.0) or 1.0)
        self._least = np.array([0.0] * len(layout.floors) + [-np.inf] * len(layout.constraints))
        self._places = self._matrix([(index, 1.0)] for index in range(1, len(bodies)))
        self._inputs = np.array([*laws.positions, *(spring.strain.place for spring in layout.springs)], np.uint32)
        self._loads = self._matrix([enumerate(body.weight for body in bodies) if forces is None else forces])[0]
        self.shift = np.zeros(self._count)  # of each group
        self._hold_and_settle()

    @property
    def deflections(self) -> dict[Spring, float]:
        return dict(zip(self._layout.springs, self._deflections(self.shift)[self._springs].tolist(), strict=True))

    @property
    def strains(self) -> dict[Spring, float]:
        """Each spring's deflection past its backlash."""
        return {spring: d - min(max(d, -spring.half_gap), spring.half_gap) for spring, d in self.deflections.items()}

    @property
    def loads(self) -> dict[Spring, float]:
        return dict(zip(self._layout.springs, self._forces(self.shift)[self._springs].tolist(), strict=True))

    def move(self, drive: PackedDrive, state: Floats) -> None:
        """Put a starting state there."""
        state[: 2 * self._count : 2] += self.shift
        for floor in self._layout.floors:
            body = self._layout.bodies[floor.body]
            if body.start + body.factor * self.shift[body.group] < floor.level:
                state[2 * body.group] = (floor.level - body.offset) / body.factor
        for spring, deflection in self.deflections.items():
            if spring.strain != spring.deflection:
                state[drive.state_of(spring.strain)] = deflection

    def _matrix(self, rows: Iterable[Iterable[tuple[int, float]]]) -> Floats:
        """From levers on bodies to those on groups."""
        rows, bodies = list(rows), self._layout.bodies
        matrix = np.zeros((len(rows), self._count))
        for row, ends in zip(matrix, rows, strict=True):
            for body, lever in ends:
                row[bodies[body].group] += lever * bodies[body].factor
        return matrix

    def _hold_and_settle(self) -> None:
        layout = self._layout
        held = [0, *(motion.root for motion in layout.motions), *(supply.body for supply in layout.supplies)]
        held += [
            *(body for rig, _ in layout.linkages for body in rig.bodies),
            *(f.body for f in layout.frictions if f.is_brake),
        ]
        free = np.ones(self._count, bool)
        free[[layout.bodies[body].group for body in held]] = False
        spare = [own.ends[0][0] for role in (Role.SOURCE, Role.FRICTION) for own in layout.elements if own.role is role]
        while (runaway := self._settle(free)) is not None:
            group = next((g for body in spare if abs(runaway[g := layout.bodies[body].group]) > 1e-6), None)
            if group is None:
                loosest = np.abs(runaway).argmax()
                raise NoEquilibriumError(next(body.owner for body in layout.bodies if body.group == loosest))
            free[group] = False

    def _deflections(self, shift: Floats) -> Floats:
        return np.asarray(self._start + self._levers @ shift)

    def _given(self, shift: Floats) -> Floats:
        positions = [body.start for body in self._layout.bodies[1:]] + self._places @ shift
        return np.concatenate([positions, self._deflections(shift)[self._springs]])[None]

    def _forces(self, shift: Floats) -> Floats:
        stops = self._rigid * np.maximum(self._deflections(shift)[len(self._acting) :], self._least)
        return np.concatenate([np.nan_to_num(self._probe(self._inputs, self._given(shift), self._outputs)[0]), stops])

    def _stiffnesses(self) -> Floats:
        """Along each element's own levers. An open gap gets a trace of its stiffness."""
        slopes, found = self._laws.slopes({}, self._inputs, self._given(self.shift)), []
        for index in self._acting:
            own = self._layout.elements[index]
            if isinstance(own, Spring):
                found.append(max(slopes[index].get(own.strain.place, 0.0), 0.0) or 1e-9 * own.stiffness)
            else:
                found.append(
                    max(
                        slopes[index].get(self._layout.bodies[own.ends[0][0]].position.place, 0.0) / own.ends[0][1], 0.0
                    )
                )
        is_closed = self._deflections(self.shift)[len(found) :] >= self._least
        return np.concatenate([np.nan_to_num(found), self._rigid * np.where(is_closed, 1.0, 1e-9)])

    def _unbalance(self, shift: Floats) -> Floats:
        return np.asarray(self._loads - self._forces(shift) @ self._levers)

    def _settle(self, free: Any) -> Floats | None:
        """None if it finds the equilibrium; otherwise the way in which the drive runs off."""
        self.shift, step = np.zeros(self._count), np.zeros(self._count)
        for _ in range(200):
            unbalance = self._unbalance(self.shift) * free
            sizes = np.abs(self._loads) + np.abs(self._forces(self.shift)) @ np.abs(self._levers)
            if (np.abs(unbalance) <= 1e-10 * sizes + 1e-12).all():
                return None
            matrix = self._levers.T @ (self._stiffnesses()[:, None] * self._levers)
            matrix += np.diag(1e-13 * matrix.diagonal() + 1e-12)
            step[free] = np.linalg.solve(matrix[np.ix_(free, free)], unbalance[free])
            if np.abs(step).max() < 1e-14 * np.abs(self.shift).max():
                return None
            self.shift += step * self._best_share(step)
            if np.abs(self.shift).max() > _FARTHEST:
                break
        return self.shift / float(np.abs(self.shift).max())

    def _best_share(self, step: Floats) -> float:
        """Just past the balance, so that a gap which the step closes stays closed."""
        share = falling_root(lambda share: float(self._unbalance(self.shift + share * step) @ step), 0.0, 1.0)
        return min(share + 4e-13, 1.0)
