"""What a drive would do in the long run, against which its transient is judged."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from workbench.parts.assembly import Assembly
from workbench.problems import ModelError
from workbench.results.failure import SolverError
from workbench.studies.steady_running import CREEP, BodyLoad, NoSteadySpeedError, Running, Speeds
from workbench.studies.turn import Turn


class LongRun:
    def __init__(self, drive: Assembly) -> None:
        self._drive = drive

    @cached_property
    def varies(self) -> bool:
        drive = self._drive
        is_switched = len(drive.layout.switchgears) > 1
        return is_switched or any(drive.clocks & {step.first, step.second} for step in drive.layout.tape.instructions)

    def running_speed(self, motor: str, supplied_at: float, loaded_at: float) -> float | None:
        running = self._running(motor, loaded_at, supplied_at)
        with suppress(NoSteadySpeedError):
            return (
                None
                if self._drive.layout.planetaries
                else operating_speeds(self._drive, running)[running.referral.root]
            )
        return None

    def surplus(self, motor: str, speed: float, time: float) -> float | None:
        return -self._running(motor, time, time).resistance(speed) if self.is_whole else None

    def holding_effort(self, body: str, time: float) -> tuple[float, float] | None:
        running = Running(self._drive, self._drive.body(body), time)
        if not self.is_whole or running.tethers:
            return None
        least, greatest = (running.referred(running.loads(running.speeds(creep)), creep) for creep in (-CREEP, CREEP))
        return least, greatest

    @cached_property
    def is_whole(self) -> bool:
        """Its loads follow from the speed and the time alone."""
        layout = self._drive.layout
        read = {cell.name for step in layout.tape.instructions for cell in (step.first, step.second)}
        return not (
            layout.linkages or layout.unbalances or layout.planetaries or layout.open_gaps or "position" in read
        )

    def _running(self, motor: str, loaded_at: float, supplied_at: float) -> Running:
        body = self._drive.body(self._drive.parts[motor].on)  # type: ignore[attr-defined]
        return Running(self._drive, body, loaded_at, motor, supplied_at)


def operating_speeds(drive: Assembly, running: Running) -> Speeds:
    """With each linkage's mean torque over a turn, which `running` keeps."""
    speeds = running.operating_speeds()
    for _ in range(2 if drive.layout.linkages else 0):
        running.linkage_loads = linkage_loads(drive, speeds)
        speeds = running.operating_speeds()
    return speeds


def linkage_loads(drive: Assembly, speeds: Speeds) -> list[BodyLoad]:
    loads = []
    for header in (rig.header for rig, _ in drive.layout.linkages if rig.header.body in speeds):
        try:
            turn = Turn(drive, header.owner, speeds[header.body])
            torque = (
                float(turn.at(turn.angles(360) + 1e-3)[:, turn.columns["torque"]].mean()) if turn.is_full else np.nan
            )
        except (ModelError, SolverError):
            torque = np.nan
        if np.isnan(torque):
            raise NoSteadySpeedError("a linkage does not turn freely")
        loads.append(BodyLoad(header.owner, header.body, torque))
    return loads
