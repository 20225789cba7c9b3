"""Rigid connections."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from solvers.drive.tables import Mesh
from solvers.drive.trains import Tie
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Length, Ratio, TwoBodies
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.parts.part import Connection

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

_EFFICIENCY: dict[str, Any] = {
    "help": "Share of the power that gets through, whichever way it flows",
    "default": 1.0,
    "at_least": 0.01,
    "at_most": 1,
}


def _add_tie(drive: "Assembly", first: str, second: str, ratio: float, efficiency: float) -> None:
    mesh = Mesh(efficiency)
    mesh.owner = drive.layout.tape.owner
    drive.layout.ties.append(Tie(drive.body(first), drive.body(second), ratio, mesh))
    drive.effort_signal(drive.axis(second), mesh.cell("force"))
    if efficiency < 1:
        drive.signal("power", kinds.POWER, mesh.cell("loss"))
        drive.account("loss", mesh.cell("loss"))


class Gear(Connection):
    """Rigid gear, belt or lever between two bodies of one kind.

    The driven side gets `efficiency` times the power that the driving side gives. At rest the gear stays locked
    while η ≤ T₂/(ratio·T₁) ≤ 1/η. Its torque is the one that it puts on the second body.
    """

    type_name = "gear"
    label = "Gear"
    rigid = True
    signals = "`torque` or `force`; with losses, the lost `power`"

    between: TwoBodies = field("The input, then the output")
    ratio: Ratio = field("Speed of the first body over that of the second; negative reverses", nonzero=True, start=5)
    efficiency: Ratio = field(**_EFFICIENCY)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return selected or Axis.ROTARY, selected or Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len(set(map(scope.axis_of, self.between))) > 1:
            yield Problem(("between",), "A gear cannot join an inertia and a mass.", "Use a wheel for that.")

    def build(self, drive: "Assembly") -> None:
        _add_tie(drive, *self.between, self.ratio, self.efficiency)


class Wheel(Connection):
    """A wheel, drum or pinion that moves a mass without slipping: position = radius·angle.

    Losses act as in a gear. Its force is the one that it puts on the mass.
    """

    type_name = "wheel"
    label = "Wheel"
    rigid = True
    signals = "`force`; with losses, the lost `power`"

    between: TwoBodies = field("The inertia, then the mass")
    radius: Length = field("Travel of the mass per radian; negative reverses", nonzero=True, start="200 mm")
    efficiency: Ratio = field(**_EFFICIENCY)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.LINEAR

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len(set(map(scope.axis_of, self.between))) == 1:
            yield Problem(
                ("between",), "A wheel joins an inertia and a mass.", "Use a gear for two bodies of one kind."
            )

    def build(self, drive: "Assembly") -> None:
        inertia, mass = sorted(self.between, key=lambda body: drive.axis(body) is Axis.LINEAR)
        _add_tie(drive, inertia, mass, 1 / self.radius, self.efficiency)
