"""A drive in steady motion, whose parts do not all keep one ratio.

What slips, and each planetary set, parts it into stages that each have one speed. Given that of the first, the others
are those at which each stage is in balance.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from solvers.drive.elements import Constraint, Element, Friction, Role, Spring
from solvers.drive.layout import Layout
from solvers.drive.referral import Referral, joined_by
from solvers.graph.builder import Term
from solvers.memory import Floats
from solvers.roots import falling_root

CREEP = 1e-9  # a speed at which the drive is just moving
# From the bodies' speeds and some deflections: every element's force, then the most that each friction holds.
Forces: TypeAlias = Callable[[Mapping[int, float], Mapping[Term, float]], Floats]


class Balance(NamedTuple):
    speeds: dict[int, float]
    deflections: dict[Term, float]
    carried: list[tuple[Constraint, float]]
    slipping: frozenset[Element]
    resistance: Callable[[str], float]  # of the first stage, without the part of that name


class Stages:
    def __init__(
        self,
        layout: Layout,
        whole: Referral,
        sensed: Sequence[Spring],
        forces: Forces,
        weights: Callable[[], Mapping[int, float]],
    ) -> None:
        """A formula reads the `sensed` springs, so their deflections are sought too."""
        self.layout, self.whole, self.sensed, self.forces, self.weights = layout, whole, sensed, forces, weights
        self._partings: dict[frozenset[Element], _Parting] = {}

    def balance(self, speed: float) -> Balance:
        """Each clutch is taken as stuck, until it is found to carry more than it can."""
        slipping = frozenset[Element]()
        while True:
            if slipping not in self._partings:
                self._partings[slipping] = _Parting(self, slipping)
            balance, overloaded = self._partings[slipping].solved(speed)
            if not overloaded:
                return balance
            slipping |= {overloaded}


class _Parting:
    """The unknowns are the speeds of the free stages, the planetary sets' forces and the sensed deflections."""

    def __init__(self, whole: Stages, slipping: frozenset[Element]) -> None:
        self._of, self._slipping, layout = whole, slipping, whole.layout
        couplings = (own for own in layout.elements if own.role not in {Role.SPRING, Role.FRICTION})
        self._parted = {*slipping, *whole.sensed, *(own for own in couplings if joined_by(own))}
        self._stages, self._ratios = list[Referral](), list[float]()  # and a first guess of each one's speed
        joins = [*(own.ends for own in self._parted), *(own.ends for own in layout.planetaries)]
        waiting, reached = [whole.whole.root], set[int]()
        for body in waiting:
            if body not in reached:
                self._stages.append(stage := Referral(layout, body, self._parted))
                self._ratios.append(whole.whole.factors.get(body, 0.0))
                reached |= stage.factors.keys()
                waiting += (
                    other for ends in joins if any(end in stage.factors for end, _ in ends) for other, _ in ends
                )
        self._fixed = {
            at: speed for at, stage in enumerate(self._stages) if at and (speed := self._fixed_speed(stage)) is not None
        }
        self._free = [at for at in range(1, len(self._stages)) if at not in self._fixed]
        self._sets = [own for own in layout.planetaries if own.ends[0][0] in reached]
        self._sensed = [own for own in whole.sensed if own.ends[0][0] in reached and len(own.ends) > 1]
        self._acting = [
            (index, own)
            for index, own in enumerate(layout.elements)
            if own in self._parted or not isinstance(own, Spring) or (len(own.ends) == 1 and own.role is not Role.STOP)
            if own in self._parted or not self._is_closed(own)
        ]

    def _is_closed(self, element: Element) -> bool:
        """A clutch whose two sides are kept at one speed."""
        for stage in self._stages if element.role is Role.FRICTION and len(element.ends) == 2 else ():
            first, second = (stage.factors.get(body, math.nan) for body, _ in element.ends)
            if math.isclose(first, second):
                return True
        return False

    def _fixed_speed(self, stage: Referral) -> float | None:
        layout = self._of.layout
        for motion in (motion for motion in layout.motions if motion.root in stage.factors):
            return motion.speed / stage.factors[motion.root]
        tethers = (own for own in layout.springs if own.role is Role.SPRING and len(own.ends) == 1 and own.stiffness)
        return 0.0 if any(own.ends[0][0] in stage.factors for own in tethers) else None

    def _spread(
        self, speed: float, unknowns: Sequence[float]
    ) -> tuple[dict[int, float], dict[Term, float], list[tuple[Constraint, float]]]:
        own, rest = (
            {0: speed, **self._fixed, **dict(zip(self._free, unknowns, strict=False))},
            unknowns[len(self._free) :],
        )
        speeds = {
            body: own[at] * factor for at, stage in enumerate(self._stages) for body, factor in stage.factors.items()
        }
        deflections = dict(zip((spring.deflection for spring in self._sensed), rest[len(self._sets) :], strict=True))
        return speeds, deflections, list(zip(self._sets, rest, strict=False))

    def _on_bodies(
        self, forces: Floats, carried: Sequence[tuple[Constraint, float]], without: str = ""
    ) -> dict[int, float]:
        loads, values = defaultdict(float, self._of.weights()), forces.tolist()
        acting: list[tuple[Element | Constraint, float]] = [(own, values[index]) for index, own in self._acting]
        for own, force in [*acting, *carried]:
            for body, lever in own.ends if own.owner != without else ():
                loads[body] += lever * force
        return loads

    def _misses(self, speed: float, unknowns: Floats) -> Floats:
        speeds, deflections, carried = self._spread(speed, unknowns.tolist())
        loads = self._on_bodies(self._of.forces(speeds, deflections), carried)
        stages = (self._stages[at] for at in self._free)
        spare = [-stage.resistance(loads, math.copysign(1.0, speeds[stage.root])) for stage in stages]
        joins = [own.ends for own in self._sets] + [own.ends for own in self._sensed]
        return np.array([*spare, *(sum(k * speeds[body] for body, k in ends) for ends in joins)])

    def solved(self, speed: float) -> tuple[Balance, Element | None]:
        """And a clutch that cannot carry its load, if there is one."""
        guesses = [speed * self._ratios[at] for at in self._free] + [0.0] * len(self._sets)
        unknowns = np.array(guesses + [own.half_gap + 1e-9 for own in self._sensed])
        if len(unknowns) and not self._by_newton(speed, unknowns) and not (self._sets or self._sensed):
            self._in_turn(speed, unknowns)
        speeds, deflections, carried = self._spread(speed, unknowns.tolist())
        forces, first = self._of.forces(speeds, deflections), self._stages[0]

        def resistance(without: str) -> float:
            return float(first.resistance(self._on_bodies(forces, carried, without), math.copysign(1.0, speed)))

        layout, loads = self._of.layout, self._on_bodies(forces, carried)
        holds = dict[Element, float](zip(layout.frictions, forces[len(layout.elements) :].tolist(), strict=True))
        excesses = {
            own: excess
            for stage in self._stages
            for own, load in stage.carried(loads, math.copysign(1.0, speeds[stage.root])).items()
            if isinstance(own, Friction) and (excess := _excess(own, load, holds[own])) > 0
        }
        return Balance(speeds, deflections, carried, self._slipping, resistance), max(
            excesses, key=excesses.__getitem__, default=None
        )

    def _by_newton(self, speed: float, unknowns: Floats) -> bool:
        count = len(self._free)
        least = np.array([1e-17] * count + [1e-3] * len(self._sets) + [1e-10] * len(self._sensed))
        misses = list[float]()
        for _ in range(40):
            misses.append(float(np.abs(here := self._misses(speed, unknowns)).max()))
            if len(misses) > 4 and min(misses[-4:]) > 0.9 * min(misses[:-4]):
                return bool(misses[-1] <= 1e-6 * misses[0] + 1e-9)
            nudges = 1e-6 * np.abs(unknowns) + np.where(unknowns == 0, least, 1e-3 * least)
            slopes = np.array([self._misses(speed, unknowns + nudge) - here for nudge in np.diag(nudges)]).T / nudges
            if not np.isfinite(slopes).all():
                return False
            for column in np.flatnonzero(
                (unknowns[:count] == 0) & (np.abs(slopes[:, :count]).max(axis=0, initial=0) < 1e9)
            ):
                slopes[:, column] = (self._misses(speed, unknowns + 1e-6 * np.eye(len(unknowns))[column]) - here) / 1e-6
            scales = 1 / np.where(slopes.any(axis=0), np.abs(slopes).max(axis=0).clip(1e-100), np.inf)
            step = scales * np.linalg.lstsq(slopes * scales, -here)[0]
            stops = unknowns[:count] * (unknowns + step)[:count] < 0  # friction jumps at standstill
            unknowns += step
            unknowns[:count][stops] = 0.0
            if not (stops.any() or (np.abs(step) > 1e-4 * nudges).any()):
                return bool(np.abs(self._misses(speed, unknowns)).max() <= 1e-6 * misses[0] + 1e-9)
        return False

    def _in_turn(self, speed: float, unknowns: Floats) -> None:
        """Where loads are level, or jump. A stage that nothing drives comes to rest."""
        for _ in range(1 if len(unknowns) == 1 else 12):
            for index, at in enumerate(self._free):

                def spare(own: float, index: int = index) -> float:
                    unknowns[index] = own
                    return float(self._misses(speed, unknowns)[index])

                reach = 3 * abs(speed * self._ratios[at]) + 1e3
                way = next((way for way in (1.0, -1.0) if way * spare(way * 1e-3 * CREEP) > 0), 0.0)
                ends = sorted((way * 1e-3 * CREEP, way * reach))
                unknowns[index] = falling_root(spare, ends[0], ends[1]) if way else 0.0


def _excess(clutch: Friction, load: float, hold: float) -> float:
    if clutch.is_one_way:
        return load
    return abs(load) - hold if hold else math.inf
