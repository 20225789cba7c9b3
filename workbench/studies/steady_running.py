"""The drive in steady motion."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solvers.drive.layout import ends_of
from solvers.drive.referral import Referral
from solvers.drive.tables import GRAVITY
from solvers.memory import Floats
from solvers.roots import falling_root
from workbench.parts.assembly import Assembly
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.motor import Motor
from workbench.parts.part import parts_in
from workbench.problems import quoted

CREEP = 1e-9  # a speed at which the drive is just moving
Speeds = Mapping[int, float]  # by body


class BodyLoad(NamedTuple):
    part: str
    body: int
    force: float  # against the body's positive direction


def _by_body(loads: list[BodyLoad]) -> Mapping[int, float]:
    forces = defaultdict[int, float](float)
    for _, body, force in loads:
        forces[body] += force
    return forces


class NoSteadySpeedError(Exception):
    """The argument says why."""


class Running:
    """Seen from one body. Fluid couplings slip, and part the drive into stages that each have one speed.

    The motors are switched as they were when the leading one last ran.
    """

    def __init__(
        self,
        drive: Assembly,
        root: int,
        time: float = LATE,
        leader: str | None = None,
        supplied_at: float | None = None,
    ) -> None:
        """The loads are as they are at `time`, and so are the motors' supplies, unless `supplied_at` is given."""
        self._drive, self._time, layout = drive, time, drive.layout
        self._supplied_at = time if supplied_at is None else supplied_at
        self.linkage_loads: list[BodyLoad] = []  # their means over a turn, if they are to count
        self.referral = Referral(layout, root)
        self._stages: list[Referral] = []
        for body in self.referral.factors:
            if not any(body in stage.factors for stage in self._stages):
                self._stages.append(Referral(layout, body, across_slip=False))
        self._springs = [
            (spring, ends)
            for spring in layout.springs
            if spring not in layout.open_gaps and (ends := ends_of(spring))[0][0] in self.referral.factors
        ]
        self._dampers = [
            (spring.owner, ends, damping)
            for spring, ends in self._springs
            if (damping := layout.slip_damping(spring) or (spring.damping if len(ends) == 1 else 0.0))
        ]
        self.motors = {
            name: part
            for name, part in drive.parts.items()
            if isinstance(part, Motor) and drive.body(part.on) in self.referral.factors
        }
        self.leader = leader or next(iter(self.motors), "")
        moment = self.motors[self.leader].last_running(time) if self.motors else time
        self._directions = {name: motor.direction_at(moment) for name, motor in self.motors.items()}

    def effort(self, motor: str, speed: float) -> float:
        direction = self._directions[motor]
        return direction * self.motors[motor].steady_effort(direction * speed, self._supplied_at) if direction else 0.0

    def top_speed(self, motor: str) -> float:
        """Of the root, while that motor runs free."""
        part = self.motors[motor]
        return (
            self._directions[motor]
            * part.top_speed(self._supplied_at)
            / self.referral.factors[self._drive.body(part.on)]
        )

    def loads(self, speeds: Speeds) -> list[BodyLoad]:
        """All but the motors and the slipping couplings."""
        drive, layout = self._drive, self._drive.layout
        loads = [BodyLoad(drive.bodies[index][0], index, -body.weight) for index, body in enumerate(layout.bodies)]
        loads += [
            BodyLoad(load.owner, load.body, load.mass * GRAVITY * math.sin(load.slope)) for load in layout.pendulums
        ]
        loads += [*self._damped(speeds, ends=1), *self.linkage_loads]
        for name, part in parts_in(drive).items():
            own = part.steady_loads(drive, lambda body: speeds.get(drive.body(body), 0.0), self._time)
            loads += [BodyLoad(name, drive.body(body), force) for body, force in own]
        return [load for load in loads if load.force and load.body in speeds]

    def driving(self, speeds: Speeds) -> list[BodyLoad]:
        bodies = {name: self._drive.body(motor.on) for name, motor in self.motors.items()}
        return [BodyLoad(name, body, -self.effort(name, speeds[body])) for name, body in bodies.items()]

    def referred(self, loads: list[BodyLoad], speed: float, referral: Referral | None = None) -> float:
        return (referral or self.referral).resistance(_by_body(loads), math.copysign(1.0, speed))

    def losses(self, loads: list[BodyLoad], speed: float) -> list[tuple[int, float]]:
        """Those of the gears, each on a body. At rest there are none."""
        return list(self.referral.losses(_by_body(loads), math.copysign(1.0, speed))) if speed else []

    def speeds(self, speed: float) -> Speeds:
        """Of all bodies, when the root has that one. Newton's method finds the slips."""
        others = np.array([speed * self.referral.factors[stage.root] for stage in self._stages[1:]])

        def surpluses(others: Floats) -> Floats:
            return -np.array(self._resistances(self._spread(speed, others))[1:])

        for _ in range(30 if len(others) else 0):
            here, nudges = surpluses(others), 1e-6 * (np.abs(others) + 1e-6)
            slopes = np.array([surpluses(others + nudge) - here for nudge in np.diag(nudges)]).T / nudges
            step = np.linalg.lstsq(slopes, -here)[0]
            stops = (others * (others + step) < 0) & (np.abs(others) > 2 * CREEP)
            others = np.where(stops, -np.copysign(CREEP, step), others + step)  # friction jumps at standstill
            if not (np.abs(step) > 1e-4 * nudges).any():
                break
        return self._spread(speed, others)

    def resistance(self, speed: float, without: str = "") -> float:
        """What a source on the root must give to keep that speed."""
        return self._resistances(self.speeds(speed), without)[0]

    def operating_speeds(self) -> Speeds:
        """At the first stable balance that a start from rest would meet."""
        if self.motors and (body := self._drive.body(self.motors[self.leader].on)) != self.referral.root:
            led = Running(self._drive, body, self._time, self.leader, self._supplied_at)
            led.linkage_loads = self.linkage_loads
            return led.operating_speeds()
        self._check_freedom()
        tops = [self.top_speed(motor) for motor in self.motors]
        way = math.copysign(1.0, self.top_speed(self.leader))
        speeds = (max(map(abs, tops)) * np.linspace(CREEP, 2, 41)).tolist()

        def surplus(speed: float) -> float:
            return -way * self.resistance(way * speed)

        if not self.top_speed(self.leader):
            raise NoSteadySpeedError(f"the supply of {quoted(self.leader)} ends at 0")
        if surplus(speeds[0]) <= 0:
            raise NoSteadySpeedError(f"{quoted(self.leader)} cannot start against its load")
        if (after := next((index for index, speed in enumerate(speeds) if surplus(speed) <= 0), None)) is None:
            raise NoSteadySpeedError(f"{quoted(self.leader)} cannot hold back its load")
        return self.speeds(way * falling_root(surplus, speeds[after - 1], speeds[after]))

    @property
    def tethers(self) -> list[str]:
        """The springs that tie it to the ground."""
        layout = self._drive.layout
        return [
            s.owner
            for s, ends in self._springs
            if len(ends) == 1 and (s.stiffness or s in layout.curves) and not layout.slip_damping(s)
        ]

    def _check_freedom(self) -> None:
        motions = self._drive.layout.motions
        ties = self.tethers + [motion.owner for motion in motions if motion.root in self.referral.factors]
        if ties or not self.motors:
            raise NoSteadySpeedError(
                f"{quoted(ties[0])} keeps the drive from running free" if ties else "no motor drives it"
            )

    def _spread(self, speed: float, others: Floats) -> Speeds:
        stages = zip(self._stages, [speed, *others.tolist()], strict=True)
        return {body: own * factor for stage, own in stages for body, factor in stage.factors.items()}

    def _damped(self, speeds: Speeds, ends: int) -> Iterator[BodyLoad]:
        for name, levers, damping in (damper for damper in self._dampers if min(len(damper[1]), 2) == ends):
            force = damping * sum(lever * speeds.get(body, 0.0) for body, lever in levers)
            yield from (BodyLoad(name, body, lever * force) for body, lever in levers)

    def _resistances(self, speeds: Speeds, without: str = "") -> list[float]:
        """Of each stage."""
        loads = [*self.loads(speeds), *self._damped(speeds, ends=2)]
        loads += [load for load in self.driving(speeds) if load.part != without]
        return [self.referred(loads, speeds[stage.root], stage) for stage in self._stages]
