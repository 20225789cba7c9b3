"""The drive in steady motion, by the laws that its transient runs."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.drive.elements import Element, Friction, Role, Spring, VaryingRatio
from solvers.drive.referral import Referral, joined_by
from solvers.drive.stages import CREEP, Stages
from solvers.graph.builder import Term
from solvers.memory import Addresses, Floats
from solvers.once import cached_property
from solvers.roots import falling_root
from workbench.parts.assembly import Assembly
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.motor import Motor
from workbench.problems import quoted
from workbench.quantities.kinds import Axis

RELEASED = -1.0  # s; a time at which no brake is applied
_TURN = (np.arange(36) + 0.5) * (math.tau / 36)
_SCAN = np.linspace(CREEP, 2, 41)


class Speeds(dict[int, float]):
    """Of the bodies, with what else belongs to that steady motion."""

    given: Mapping[Term, float] = {}  # the deflections that formulas read
    carried: tuple["BodyLoad", ...] = ()  # by planetary sets
    slipping: frozenset[Element] = frozenset()  # clutches


class BodyLoad(NamedTuple):
    part: str
    body: int
    force: Any  # against the body's positive direction


def _by_body(loads: list[BodyLoad]) -> Mapping[int, Any]:
    forces = defaultdict[int, Any](float)
    for _, body, force in loads:
        forces[body] = forces[body] + force
    return forces


class NoSteadySpeedError(Exception):
    """The argument says why."""


class Running:
    """Seen from one body. The motors are switched as they were when the leading one last ran.

    What pulsates counts with its mean, and a formula of an angle with its mean over a turn.
    """

    def __init__(
        self,
        drive: Assembly,
        root: int,
        time: float = LATE,
        leader: str | None = None,
        supplied_at: float | None = None,
        braked_at: float | None = None,
        cut: VaryingRatio | None = None,
    ) -> None:
        """The loads are as they are at `time`, and so are the motors' supplies, unless `supplied_at` is given."""
        self._drive, self._time, layout = drive, time, drive.layout
        self._supplied_at, self._laws = time if supplied_at is None else supplied_at, drive.laws
        self.cyclic_loads: list[BodyLoad] = []  # the means of linkages and cams, if they are to count
        self._own_weights = [
            BodyLoad(drive.bodies[at][0], at, -own.weight) for at, own in enumerate(layout.bodies) if own.weight
        ]
        self.referral = Referral(layout, root, [cut]) if cut else drive.referral(root)
        self._supplies = {supply.owner: (index, supply) for index, supply in enumerate(layout.supplies)}
        motors = drive.parts_of(Motor)
        self.motors = {name: part for name, part in motors.items() if drive.body(part.on) in self.referral.factors}
        self.leader = leader or next(iter(self.motors), "")
        moment = self.motors[self.leader].last_running(time) if self.motors else time
        self._directions = {
            name: motor.direction_at(moment if name in self.motors else motor.last_running(time))
            for name, motor in motors.items()
        }
        if braked_at is None:  # a brake that is applied just before its motor stops is no load of steady running
            spells = self.motors[self.leader].spells if moment < time else []
            braked_at = next(((own.start + own.end) / 2 for own in spells if own.start <= moment < own.end), time)
        self.given = {layout.clock: time, layout.supplied_at: self._supplied_at, layout.braked_at: braked_at}
        self.given |= {supply.direction: self._directions[supply.owner] for supply in layout.supplies}
        self._probe = self._laws.at(self.given)
        self._acting = [index for index, own in enumerate(layout.elements) if _is_a_load(own)]
        self._outputs = self._laws.forces[self._acting]

    def effort(self, motor: str, speed: float) -> float:
        """With the rest of the drive following it."""
        body = self._supplies[motor][1].body
        speeds = {other: k * speed / self.referral.factors[body] for other, k in self.referral.factors.items()}
        return -sum(load.force for load in self.driving(Speeds(speeds)) if load.part == motor)

    def top_speed(self, motor: str) -> float:
        """Of the root, while that motor runs free."""
        index, supply = self._supplies[motor]
        top = supply.top_speed
        if isinstance(top, Term):
            top = float(self._found(np.zeros((1, len(self._laws.speeds))), self._laws.top_speeds)[0, index])
        return self._directions[motor] * top / self.referral.factors[supply.body]

    def loads(self, speeds: Speeds) -> list[BodyLoad]:
        """All but the motors, and what slips between two bodies."""
        return [load for load in self._loads(speeds, motors=False) if load.force and load.body in speeds]

    def driving(self, speeds: Speeds) -> list[BodyLoad]:
        return [load for load in self._loads(speeds, motors=True) if load.body in speeds]

    def referred(self, loads: list[BodyLoad], speed: float) -> float:
        return float(self.referral.resistance(_by_body(loads), math.copysign(1.0, speed)))

    def losses(self, loads: list[BodyLoad], speed: float) -> list[tuple[int, float]]:
        """Those of the gears, each on a body. At rest there are none."""
        return list(self.referral.losses(_by_body(loads), math.copysign(1.0, speed))) if speed else []

    def speeds(self, speed: float) -> Speeds:
        """Of all bodies, when the root has that one."""
        if not self._stages:
            return Speeds({body: speed * factor for body, factor in self.referral.factors.items()})
        found = self._stages.balance(speed)
        speeds = Speeds(found.speeds)
        speeds.given, speeds.slipping = found.deflections, found.slipping
        speeds.carried = tuple(
            BodyLoad(own.owner, body, k * force) for own, force in found.carried for body, k in own.ends
        )
        return speeds

    def resistance(self, speed: float, without: str = "") -> float:
        """What a source on the root must give to keep that speed."""
        if without or self._stages or self.referral.is_lossy:
            return float(self.resistances(np.array([speed]), without)[0])
        return float(self._found(speed * self._factors, self._outputs)[0].dot(self._levers)) + self._weight

    def resistances(self, speeds: Floats, without: str = "") -> Floats:
        if self._stages:
            return np.array([self._stages.balance(speed).resistance(without) for speed in speeds.tolist()])
        forces = self._found(speeds[:, None] * self._factors, self._outputs)
        if not (without or self.referral.is_lossy):
            return np.asarray(forces @ self._levers + self._weight)
        return self._referred_rows(forces, speeds, without)

    def resistances_along(self, positions: Floats, speeds: Floats) -> Floats:
        """With the root at those places, and the rest following it rigidly."""
        laws, bodies = self._laws, self._drive.layout.bodies
        places = [body.start for body in bodies[1:]] + (positions - bodies[self.referral.root].start)[
            :, None
        ] * self._factors
        rows = np.hstack([speeds[:, None] * self._factors, places])
        return self._referred_rows(
            self._probe(np.concatenate([laws.speeds, laws.positions]), rows, self._outputs), speeds
        )

    def _referred_rows(self, forces: Floats, speeds: Floats, without: str = "") -> Floats:
        elements = map(self._drive.layout.elements.__getitem__, self._acting)
        loads = [
            BodyLoad(own.owner, body, lever * force)
            for own, force in zip(elements, forces.T, strict=True)
            for body, lever in own.ends
            if own.owner != without
        ]
        total = self.referral.resistance(_by_body([*loads, *self._weights]), np.copysign(1, speeds))
        return np.asarray(np.zeros(len(speeds)) + total)

    def operating_speeds(self) -> Speeds:
        """At the first stable balance that a start from rest would meet."""
        if self.motors and (body := self._drive.body(self.motors[self.leader].on)) != self.referral.root:
            led = Running(self._drive, body, self._time, self.leader, self._supplied_at)
            led.cyclic_loads = self.cyclic_loads
            return led.operating_speeds()
        self._check_freedom()
        if not (top := self.top_speed(self.leader)):
            raise NoSteadySpeedError(f"the supply of {quoted(self.leader)} ends at 0")
        way, speeds = math.copysign(1.0, top), max(abs(self.top_speed(motor)) for motor in self.motors) * _SCAN
        spare = self._spare(way, speeds)
        if spare[0] <= 0:
            raise NoSteadySpeedError(f"{quoted(self.leader)} cannot start against its load")
        if not (after := int((spare <= 0).argmax())):
            raise NoSteadySpeedError(f"{quoted(self.leader)} cannot hold back its load")
        (low, high), values = (own[after - 1 : after + 1].tolist() for own in (speeds, spare))
        return self.speeds(way * falling_root(lambda speed: -way * self.resistance(way * speed), low, high, values))

    def _spare(self, way: float, speeds: Floats) -> Floats:
        """The motors' effort over the load. Where each speed needs a search, it ends at the first that has none."""
        if not self._stages:
            return -way * self.resistances(way * speeds)
        spare = list[float]()
        for speed in speeds.tolist():
            spare.append(-way * self.resistance(way * speed))
            if spare[-1] <= 0:
                break
        return np.array(spare)

    def stores(self, speeds: Speeds) -> dict[Term, float]:
        """Where a source is so stiff that its effort jumps at the balance, they are those that meet the load."""
        row, root = self._row(speeds), speeds.get(self.referral.root, 0.0)
        slower, faster = self._found(np.array([row * (1 - 1e-9), row * (1 + 1e-9)]), self._laws.stores, speeds.given)
        low, high = self.resistances(root * np.array([1 - 1e-9, 1 + 1e-9])).tolist()
        values = slower + (low / (low - high) if low * high < 0 else 0.5) * (faster - slower)
        return dict(zip((store.value for store in self._drive.layout.stores), values.tolist(), strict=True))

    @property
    def tethers(self) -> list[str]:
        """The springs that tie it to the ground, and the cams that bring it back."""
        cams = (own for own in self._drive.layout.varying_ratios if not own.law.mean)
        return [own.owner for own in cams if own.second in self.referral.factors] + [
            own.owner
            for own in self._drive.layout.springs
            if own.role is Role.SPRING and len(own.ends) == 1 and own.ends[0][0] in self.referral.factors
            if own.stiffness or not own.is_linear
        ]

    @cached_property
    def positions(self) -> Floats | None:
        """Rows of them through a turn, if a law reads any."""
        drive, read = self._drive, self._laws.read
        turning = [
            axis is Axis.ROTARY and int(at) in read
            for at, (_, axis) in zip(self._laws.positions, drive.bodies[1:], strict=True)
        ]
        return np.multiply.outer(_TURN, turning) if any(turning) else None

    def _check_freedom(self) -> None:
        motions = self._drive.layout.motions
        ties = self.tethers + [motion.owner for motion in motions if motion.root in self.referral.factors]
        if ties or not self.motors:
            raise NoSteadySpeedError(
                f"{quoted(ties[0])} keeps the drive from running free" if ties else "no motor drives it"
            )

    @cached_property
    def _stages(self) -> Stages | None:
        """None if the whole drive moves as one."""
        layout, laws = self._drive.layout, self._laws
        sensed = [
            spring for spring in layout.springs if spring.deflection.place in laws.read and spring.role is Role.SPRING
        ]
        if not (
            sensed
            or layout.planetaries
            or any(joined_by(own) and own.role is not Role.SPRING for own in layout.elements)
        ):
            return None

        def forces(speeds: Mapping[int, float], deflections: Mapping[Term, float]) -> Floats:
            outputs = np.concatenate([laws.forces, laws.holds])
            return np.asarray(self._found(self._row(speeds)[None], outputs, deflections)[0])

        return Stages(layout, self.referral, sensed, forces, lambda: _by_body(self._weights))

    @cached_property
    def _factors(self) -> Floats:
        return self._row(self.referral.factors)[None]

    @cached_property
    def _levers(self) -> Floats:
        elements, factors = self._drive.layout.elements, self.referral.factors
        return np.array([sum(k * factors.get(body, 0.0) for body, k in elements[index].ends) for index in self._acting])

    @property
    def _weights(self) -> list[BodyLoad]:
        return self._own_weights + self.cyclic_loads

    @property
    def _weight(self) -> float:
        return sum([self.referral.factors.get(body, 0.0) * force for _, body, force in self._weights])

    def _row(self, speeds: Mapping[int, float]) -> Floats:
        return np.array([speeds.get(body, 0.0) for body in range(1, len(self._drive.bodies))])

    def _found(self, speeds: Floats, outputs: Addresses, given: Mapping[Term, float] | None = None) -> Floats:
        """A row of outputs for each row of the bodies' speeds."""
        laws, turn = self._laws, self.positions
        probe = laws.at({**self.given, **given}) if given else self._probe
        if turn is None:
            return probe(laws.speeds, speeds, outputs)
        rows = np.hstack([np.repeat(speeds, len(turn), axis=0), np.tile(turn, (len(speeds), 1))])
        found = probe(np.concatenate([laws.speeds, laws.positions]), rows, outputs)
        return np.asarray(found.reshape(len(speeds), len(turn), -1).mean(axis=1))

    def _loads(self, speeds: Speeds, motors: bool) -> list[BodyLoad]:
        forces = self._found(self._row(speeds)[None], self._outputs, speeds.given)[0].tolist()
        elements = map(self._drive.layout.elements.__getitem__, self._acting)
        loads = [
            BodyLoad(own.owner, body, lever * force)
            for own, force in zip(elements, forces, strict=True)
            for body, lever in own.ends
            if (own.role is Role.MOTOR) == motors
            if not isinstance(own, Friction) or len(own.ends) == 1 or not _are_together(own, speeds)
        ]
        return loads if motors else [*self._weights, *loads, *speeds.carried]


def _is_a_load(element: Element) -> bool:
    """A spring is one only if it drags on the ground."""
    if isinstance(element, Spring):
        return len(element.ends) == 1 and (
            element.role is Role.COUPLING or (element.role is Role.SPRING and element.damping > 0)
        )
    return True


def _are_together(clutch: Friction, speeds: Speeds) -> bool:
    return math.isclose(
        speeds.get(clutch.body, 0.0), speeds.get(clutch.against, 0.0), rel_tol=1e-9, abs_tol=1e-3 * CREEP
    )
