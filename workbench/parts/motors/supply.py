"""What may stand between the mains and a motor."""

from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from solvers.graph.builder import Value
from workbench.parts.assembly import Assembly
from workbench.parts.motors.switchgear import Switchgear
from workbench.parts.part import CONTROL, Part, Stage
from workbench.problems import Problem, quoted


class Feed(NamedTuple):
    """What a starter makes of the mains."""

    voltage: Value = 1  # share of the full one, at the winding
    line: Value = 1  # the line's current over the winding's, both as shares of those in normal running
    is_closed: Value = 1


class Drawn(NamedTuple):
    """By a motor, from its supply."""

    power: Value
    current: "Value | None"  # RMS; None if a nameplate does not give it
    loss: Value = 0
    stored: Value = 0  # in its field


class Supply(Part):
    category = CONTROL
    stage = Stage.SUPPLIES
    takes_over: ClassVar[bool] = False  # it builds its motor's law

    if TYPE_CHECKING:
        motor: str

    @property
    def patience(self) -> float:
        """For so long its motor may stand still before it breaks away."""
        return 0.0

    def feed(self, drive: Assembly, gear: Switchgear, current: Callable[[], Value]) -> Feed:
        """`current` is the steady one at the full voltage, and at the present speed."""
        return Feed()

    def build(self, drive: Assembly) -> None:
        name, first = drive.graph.owner, supply_of(drive, self.motor)
        if first and first[0] != name:
            cause = f"{quoted(self.motor)} is already fed by {quoted(first[0])}."
            drive.problems.append(Problem(("parts", name, "motor"), cause, "Remove one of the two, or disable it."))
        elif self.motor in drive.parts:
            self.connect(drive)

    def connect(self, drive: Assembly) -> None:
        pass


def supply_of(drive: Assembly, motor: str) -> tuple[str, Supply] | None:
    return next((own for own in drive.parts_of(Supply).items() if own[1].motor == motor), None)


def feed_of(drive: Assembly, gear: Switchgear, current: Callable[[], Value]) -> Feed:
    """For the motor being built."""
    if not (found := supply_of(drive, drive.graph.owner)):
        return Feed()
    with drive.speaking_for(found[0]):
        return found[1].feed(drive, gear, current)
