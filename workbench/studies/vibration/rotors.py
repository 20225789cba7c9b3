"""What the design diagrams of an unbalanced rotor share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.drive.elements import GRAVITY
from solvers.precompile import Entry
from solvers.roots import falling_root
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.assembly import Assembly
from workbench.parts.part import SOURCES
from workbench.parts.unbalance import Unbalance
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.wording import in_words
from workbench.studies.run import run_study
from workbench.studies.steady_running import BodyLoad, Running
from workbench.studies.study import Machine
from workbench.studies.vibration.base import LinearStudy

UnbalanceName = Annotated[str, EntryName("parts", "unbalance")]
ROWS = 600


def speed_words(speed: float) -> str:
    return in_words(speed, kinds.ANGULAR_SPEED)


class Rotor:
    """What turns an unbalance, and what resists, both counted the way that it turns."""

    def __init__(self, drive: Assembly, name: str, must_turn: bool = True) -> None:
        part = drive.parts[name]
        assert isinstance(part, Unbalance)
        self.part, self._drive, self._running = part, drive, Running(drive, drive.body(part.on))
        self.way = -1.0 if self._running.resistance(1e-3) + self._running.resistance(-1e-3) > 0 else 1.0
        self.inertia = sum(
            drive.layout.bodies[body].inertia * k**2 for body, k in self._running.referral.factors.items()
        )
        speeds = np.geomspace(1e-3, 1e5, 161).tolist()
        spent = next((at for at, speed in enumerate(speeds) if self.surplus(speed) <= 0), 0)
        if not spent and (must_turn or self.surplus(speeds[0]) > 0):
            cause = f"Nothing turns {quoted(part.on)} up to a steady speed."
            raise fault(
                cause, "Give it a motor that starts it, or a torque that falls with its speed.", "parts", name, "on"
            )
        self.free_speed = falling_root(self.surplus, *speeds[spent - 1 : spent + 1]) if spent else 0.0

    def torques(self, speed: float) -> tuple[float, float]:
        """L and R."""
        running, parts = self._running, self._drive.parts
        speed *= self.way
        speeds = running.speeds(speed)
        driving, resisting = running.driving(speeds), list[BodyLoad]()
        for load in running.loads(speeds):
            (driving if load.part in parts and parts[load.part].category == SOURCES else resisting).append(load)
        return -self.way * running.referred(driving, speed), self.way * running.referred(resisting, speed)

    def omissions(self, study: str) -> Iterator[Problem]:
        weight = self.part.moment * GRAVITY if self.part.gravity else 0.0
        remedy = "A transient shows what happens."
        if weight > self.surplus(1e-3):
            cause = (
                f"The unbalance's weight takes up to {in_words(weight, kinds.TORQUE)}, "
                "more than the motor has to spare at rest, so it may never get over the top."
            )
            yield doubt(Concern.STALL, cause, remedy, "studies", study)
        if len(self._drive.layout.unbalances) > 1:
            cause = "The diagram leaves out the other unbalances, which may add to this one or cancel it."
            yield doubt(Concern.LEFT_OUT, cause, remedy, "studies", study)

    def surplus(self, speed: float) -> float:
        driving, resisting = self.torques(speed)
        return driving - resisting


class RotorStudy(LinearStudy):
    examines = EVERY_PREMISE
    if TYPE_CHECKING:
        study: str

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return *super().kernels(machine), *(machine.drive.kernels if self.study else ())

    def full_run(
        self, machine: Machine, rotor: Rotor, progress: Callable[[float], None]
    ) -> tuple[float | None, list[Doubt]]:
        """The rotor's mean speed over the last fifth of the transient, if one is named, and the doubts on that."""
        if not self.study:
            return None, []
        run = run_study(machine, self.study, progress)
        angles = run.outlines[f"{rotor.part.on}.angle"]
        times = angles.duration * np.linspace(0.8, 1, 401)
        speed = abs(float(np.polyfit(times, np.interp(times, angles.times, angles.values), 1)[0]))
        return speed, [replace(doubt, about=("run.speed",)) for doubt in run.doubts]


def study_field() -> Any:
    return field("A transient whose outcome is marked in the diagram", default=None)
