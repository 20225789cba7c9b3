"""Motors."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from solvers.drive import tables
from solvers.drive.tables import Action
from workbench.model.declaration import field
from workbench.model.field_types import AngularSpeed, Count, Ratio, RotaryBody, Torque
from workbench.model.formats import Commands
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.parts.part import SOURCES, Attachment

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

_EVENTS: dict[float | None, str] = {
    Action.FORWARD: "switched on, forward",
    Action.REVERSE: "switched on, in reverse",
    Action.PLUG: "plugged",
    Action.OFF: "switched off",
}


class KlossMotor(Attachment):
    """Induction motor by its static torque-speed curve.

    M = 2Mₖ(1 + a·sₖ)/(s/sₖ + sₖ/s + 2a·sₖ), with slip s = 1 − ω/ω₀. In reverse M(ω) becomes −M(−ω). `plug` drives
    against the present motion until the speed reaches zero, then switches off. The curve has no electrical
    transient, so it understates the torque peaks just after switching.
    """

    type_name = "kloss_motor"
    label = "Induction motor (Kloss curve)"
    usual_name = "motor"
    category = SOURCES
    signals = "`torque`, `power`, each summed over `count`"

    on: RotaryBody = field("Its rotor")
    synchronous_speed: AngularSpeed = field("Speed at no load", above=0, start="1500 rpm")
    breakdown_speed: AngularSpeed = field("Speed at the greatest torque", start="1100 rpm")
    breakdown_torque: Torque = field("The greatest torque of one motor", above=0, start="100 N*m")
    resistance_ratio: Ratio = field("Stator resistance over the referred rotor resistance", default=0.0, at_least=0)
    count: Count = field("Identical motors that act as one", default=1, at_least=1)
    commands: Annotated[tuple[tuple[float, str], ...], Commands(("forward", "reverse", "off", "plug"))] = field(
        "It is off until the first. With none, it runs forward from the start", default=()
    )

    @property
    def breakdown_slip(self) -> float:
        return 1 - self.breakdown_speed / self.synchronous_speed

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.breakdown_slip <= 0:
            yield Problem(
                ("breakdown_speed",),
                "It is not below the synchronous speed.",
                "Lower it, or raise the synchronous speed.",
            )
        elif self.resistance_ratio * self.breakdown_slip >= 1:
            cause = "With this ratio the curve's torque is infinite somewhere above the synchronous speed."
            yield Problem(
                ("resistance_ratio",), cause, f"Keep it below 1/breakdown slip, which is {1 / self.breakdown_slip:.4g}."
            )

    def build(self, drive: "Assembly") -> None:
        layout = drive.layout
        torque = self.count * self.breakdown_torque
        motor = tables.Motor(
            drive.body(self.on), self.synchronous_speed, self.breakdown_slip, torque, self.resistance_ratio
        )
        motor.next_command = len(layout.commands)
        layout.commands += [tables.Command(at, Action[do.upper()]) for at, do in self.commands or [(0.0, "forward")]]
        motor.end_command = len(layout.commands)
        layout.add(layout.motors, motor)
        drive.effort_signal(Axis.ROTARY, motor.cell("force"))
        drive.power_signal("work", motor.cell("power"))
        drive.watch(motor.cell("action"), _EVENTS)
