"""The positions at which a drive's springs carry its steady forces."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.drive.layout import ends_of
from solvers.drive.packing import PackedDrive
from solvers.drive.tables import GRAVITY, Play, Spring
from solvers.memory import Floats
from solvers.ode.problem import OdeProblem
from solvers.tape.interpreter import run_tape

_RIGID = 1e7  # a floor or a planetary set, over the stiffest spring
_FARTHEST = 1e6  # m or rad


class NoEquilibriumError(Exception):
    """The argument is the owner of a body that nothing holds."""


def _settled(drive: PackedDrive, forces: Sequence[tuple[int, float]] | None = None) -> "_Statics":
    """Bodies with a motor, a brake, a linkage or a prescribed motion are held. So is one more in any part of the drive
    that nothing else keeps in place: the first with a source or a friction."""
    statics = _Statics(drive, forces)
    layout = drive.layout
    held = [row.body for row in layout.switchgears] + [rig.header.body for rig, _ in layout.linkages]
    held += [row.body for row in layout.frictions if row.owner in layout.brakes]
    free = np.array([not group.prescribed for group in drive.groups])
    free[[layout.bodies[body].group for body in held]] = False
    spare = [row.body for row in layout.efforts if row.sign > 0] + [row.body for row in layout.frictions]
    while (runaway := statics.settle(free)) is not None:
        group = next((g for body in spare if abs(runaway[g := layout.bodies[body].group]) > 1e-6), None)
        if group is None:
            raise NoEquilibriumError(drive.owner_of_state(2 * int(np.abs(runaway).argmax())))
        free[group] = False
    return statics


def rest_strains(drive: PackedDrive, forces: Sequence[tuple[int, float]] | None = None) -> dict[Spring, float]:
    """Each spring's deflection there, past its backlash. `forces` on bodies take the place of those at the start."""
    statics = _settled(drive, forces)
    deflections = zip(drive.layout.springs, statics.deflections(statics.shift).tolist(), strict=False)
    return {spring: d - min(max(d, -spring.half_gap), spring.half_gap) for spring, d in deflections}


def rest_in_equilibrium(drive: PackedDrive, problem: OdeProblem) -> None:
    """Move the problem's starting state there."""
    statics, layout = _settled(drive), drive.layout
    problem.state[: 2 * len(statics.shift) : 2] += statics.shift
    for floor in layout.floors:
        body = layout.bodies[floor.body]
        if body.position + body.factor * statics.shift[body.group] < floor.level:
            problem.state[2 * body.group] = (floor.level - body.offset) / body.factor
    deflections = dict(zip(layout.springs, statics.deflections(statics.shift), strict=False))
    stores = {store.cell("value"): store for store in layout.stores}
    for spring, curve in layout.curves.items():
        if store := stores.get(spring.extra):
            problem.state[store.state] = curve(deflections[spring])


class _Statics:
    """The potential energy is convex, so Newton's method with a line search finds its minimum."""

    def __init__(self, drive: PackedDrive, forces: Sequence[tuple[int, float]] | None) -> None:
        layout = self._layout = drive.layout
        self._count = len(drive.groups)
        self.shift = np.zeros(self._count)
        stops = [[(floor.body, -1.0)] for floor in layout.floors]
        sets = [[(s.body, 1.0), (s.against, s.against_lever), (s.third, s.third_lever)] for s in layout.planetaries]
        self._levers = np.array([self._row(ends) for ends in [*map(ends_of, layout.springs), *stops, *sets]]).reshape(
            -1, self._count
        )
        travels = [sum(k * layout.bodies[body].position for body, k in ends_of(s)) - s.slack for s in layout.springs]
        self._start = np.array(
            travels + [f.level - layout.bodies[f.body].position for f in layout.floors] + [0.0] * len(sets)
        )
        rigid = _RIGID * max((spring.stiffness for spring in layout.springs), default=1.0)
        self._stiffness = np.array(
            [spring.stiffness for spring in layout.springs] + [rigid or _RIGID] * len(stops + sets)
        )
        self._upper = np.array([spring.half_gap for spring in layout.springs] + [0.0] * len(stops + sets))
        pulls_only = (
            [spring.play == Play.PULLS_ONLY for spring in layout.springs] + [True] * len(stops) + [False] * len(sets)
        )
        self._lower = np.where(pulls_only, -np.inf, -self._upper)
        self._loads = self._row(self._steady_forces(drive.problem()) if forces is None else forces)

    def _row(self, ends: Sequence[tuple[int, float]]) -> Floats:
        row = np.zeros(self._count)
        for index, lever in ends:
            row[self._layout.bodies[index].group] += lever * self._layout.bodies[index].factor
        return row

    def _steady_forces(self, problem: OdeProblem) -> list[tuple[int, float]]:
        """Weights, and the sources and loads as they are at the start."""
        layout, memory, system = self._layout, problem.memory, problem.system
        with np.errstate(all="ignore"):
            run_tape(system.tape.view(np.recarray), system.points.view(np.recarray), memory, True)
        forces = [(index, body.weight) for index, body in enumerate(layout.bodies)]
        forces += [(effort.body, effort.sign * float(np.nan_to_num(memory[effort.value]))) for effort in layout.efforts]
        return forces + [(load.body, -load.mass * GRAVITY * np.sin(load.slope)) for load in layout.pendulums]

    def deflections(self, shift: Floats) -> Floats:
        return np.asarray(self._start + self._levers @ shift)

    def _forces(self, deflections: Floats) -> Floats:
        strains = deflections - np.clip(deflections, self._lower, self._upper)
        forces: Floats = self._stiffness * strains
        for index, spring in enumerate(self._layout.springs if self._layout.curves else ()):
            if curve := self._layout.curves.get(spring):
                forces[index] += curve(strains[index])
        return forces

    def _unbalance(self, shift: Floats) -> Floats:
        return self._loads - self._forces(self.deflections(shift)) @ self._levers

    def settle(self, free: Any) -> Floats | None:
        """None if it finds the equilibrium; otherwise the way in which the drive runs off."""
        self.shift, step = np.zeros(self._count), np.zeros(self._count)
        for _ in range(200):
            deflections, unbalance = self.deflections(self.shift), self._unbalance(self.shift) * free
            sizes = np.abs(self._loads) + np.abs(self._forces(deflections)) @ np.abs(self._levers)
            if (np.abs(unbalance) <= 1e-10 * sizes + 1e-12).all():
                return None
            nudge = 1e-9 * (np.abs(deflections) + 1e-3)
            slopes = np.maximum((self._forces(deflections + nudge) - self._forces(deflections)) / nudge, 0)
            matrix = self._levers.T @ ((slopes + 1e-9 * self._stiffness * (slopes == 0))[:, None] * self._levers)
            matrix += np.diag(1e-13 * matrix.diagonal() + 1e-12)
            step[free] = np.linalg.solve(matrix[np.ix_(free, free)], unbalance[free])
            if np.abs(step).max() < 1e-14 * np.abs(self.shift).max():
                return None
            self.shift += step * self._best_share(step)
            if np.abs(self.shift).max() > _FARTHEST:
                break
        return self.shift / float(np.abs(self.shift).max())

    def _best_share(self, step: Floats) -> float:
        low, high = 0.0, 1.0
        for _ in range(120 if self._unbalance(self.shift + step) @ step < 0 else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self._unbalance(self.shift + middle * step) @ step > 0 else (low, middle)
            if high - low < 1e-12 * high:
                break
        return high
