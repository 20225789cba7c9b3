"""What a drive would do in the long run, against which its transient is judged."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from solvers.drive.elements import Role
from solvers.drive.laws import Probe
from solvers.drive.stages import CREEP
from solvers.graph.builder import Term
from solvers.memory import Addresses, Floats
from solvers.once import cached_property
from workbench.doubts import Concern, Doubt
from workbench.parts.assembly import Assembly
from workbench.problems import quoted
from workbench.quantities import kinds
from workbench.results.wording import in_words
from workbench.studies.cyclic import cyclic_loads
from workbench.studies.steady_running import RELEASED, NoSteadySpeedError, Running, Speeds

_OFF_RANGE = 1.05
_PASSIVE = {Role.MOTOR, Role.FRICTION, Role.INERTIA, Role.COUPLING}  # they move no drive that is at rest, and off


class MotorBench:
    """One motor running forward, with the drive following it."""

    def __init__(self, drive: Assembly, motor: str, positions: Mapping[int, float] | None = None) -> None:
        self._drive, self._motor, self._positions = drive, motor, positions or {}
        self._index, self._supply = next(own for own in enumerate(drive.layout.supplies) if own[1].owner == motor)

    def placed(self, positions: Mapping[int, float]) -> "MotorBench":
        return MotorBench(self._drive, self._motor, positions)

    def top_speed(self, time: float) -> float:
        top = self._supply.top_speed
        return float(self._found(0.0, time, self._drive.laws.top_speeds)[self._index]) if isinstance(top, Term) else top

    def effort(self, speed: float, time: float) -> float:
        forces = zip(
            self._drive.layout.elements, self._found(speed, time, self._drive.laws.forces).tolist(), strict=True
        )
        return next(float(force) for own, force in forces if own.owner == self._motor)

    @cached_property
    def _probe(self) -> tuple[Probe, Addresses, Floats]:
        layout, laws = self._drive.layout, self._drive.laws
        given = {
            self._supply.direction: 1.0,
            **{layout.bodies[body].position: at for body, at in self._positions.items()},
        }
        factors = self._drive.referral(self._supply.body).factors
        inputs = np.array([layout.clock.place, layout.supplied_at.place, *laws.speeds], np.uint32)
        return laws.at(given), inputs, np.array([factors.get(body, 0.0) for body in range(1, len(layout.bodies))])

    def _found(self, speed: float, time: float, outputs: Addresses) -> Floats:
        probe, inputs, factors = self._probe
        return np.asarray(probe(inputs, np.concatenate([[time, time], speed * factors])[None], outputs)[0])


class LongRun:
    def __init__(self, drive: Assembly) -> None:
        self._drive = drive

    @cached_property
    def varies(self) -> bool:
        layout = self._drive.layout
        return len(layout.supplies) > 1 or not self._drive.laws.read.isdisjoint(
            t.place for t in (layout.clock, layout.supplied_at, layout.braked_at)
        )

    def bench(self, motor: str) -> "MotorBench":
        return MotorBench(self._drive, motor)

    def running_speed(self, motor: str, supplied_at: float, loaded_at: float) -> float | None:
        running = self._running(motor, loaded_at, supplied_at)
        with suppress(NoSteadySpeedError):
            return operating_speeds(self._drive, running)[running.referral.root]
        return None

    def surplus(self, motor: str, speed: float, time: float) -> float | None:
        return -self._running(motor, time, time).resistance(speed) if self.is_whole else None

    def holding_effort(self, body: str, time: float) -> tuple[float, float] | None:
        layout = self._drive.layout
        may_pull = any(
            own.role not in _PASSIVE and (own.role is not Role.SPRING or len(own.ends) < 2) for own in layout.elements
        )
        is_inclined = any(own.weight for own in layout.bodies) or any(own.slope for own in layout.pendulums)
        if not (may_pull or is_inclined or layout.linkages or layout.unbalances):
            return 0.0, 0.0
        running = Running(self._drive, self._drive.body(body), time, braked_at=RELEASED)
        if not self.is_whole or running.tethers:
            return None
        least, greatest = (running.referred(running.loads(running.speeds(creep)), creep) for creep in (-CREEP, CREEP))
        return least, greatest

    @cached_property
    def is_whole(self) -> bool:
        """Its loads follow from the speed and the time alone."""
        layout = self._drive.layout
        positions = {body.position.place for body in layout.bodies[1:]}
        reads_positions = not positions.isdisjoint(self._drive.first_laws.read)
        return not (layout.linkages or layout.unbalances or layout.constraints or layout.stops or reads_positions)

    def _running(self, motor: str, loaded_at: float, supplied_at: float) -> Running:
        body = self._drive.body(self._drive.parts[motor].on)  # type: ignore[attr-defined]
        return Running(self._drive, body, loaded_at, motor, supplied_at)


def operating_speeds(drive: Assembly, running: Running) -> Speeds:
    """With each linkage's and cam's mean torque over a turn, which `running` keeps."""
    speeds = running.operating_speeds()
    for _ in range(2 if drive.layout.linkages or drive.layout.varying_ratios else 0):
        running.cyclic_loads = cyclic_loads(drive, speeds)
        speeds = running.operating_speeds()
    return speeds


def off_range(study: str, drive: Assembly, body: str, slowest: float, fastest: float) -> Iterator[Doubt]:
    """If the motors run that body outside the range."""
    running = Running(drive, drive.body(body))
    with suppress(NoSteadySpeedError):
        speed = abs(running.operating_speeds()[drive.body(body)])
        if not slowest / _OFF_RANGE <= speed <= fastest * _OFF_RANGE:
            cause = (
                f"The motor runs {quoted(body)} at {in_words(speed, kinds.ANGULAR_SPEED)}, outside the study's range."
            )
            yield Doubt(("studies", study), cause, "Widen the range.", concern=Concern.OTHER_SPEED, is_latent=True)
