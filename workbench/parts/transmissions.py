"""Gears and wheels."""

from collections.abc import Iterator
from typing import Any

from solvers.drive.elements import Mesh
from solvers.drive.trains import Tie
from workbench.fields.annotations import AnyDamping, AnyPosition, AnyStiffness, Count, Length, Ratio, TwoBodies
from workbench.fields.declaration import field, when_given
from workbench.fields.scope import Scope
from workbench.parts import springing
from workbench.parts.assembly import Assembly
from workbench.parts.part import Connection
from workbench.problems import Problem
from workbench.quantities.kinds import Axis

_EFFICIENCY: dict[str, Any] = {
    "help": "Share of the power that gets through, whichever way it flows",
    "default": 1.0,
    "at_least": 0.01,
    "at_most": 1,
}


_ELASTIC = when_given("stiffness")


def add_tie(drive: Assembly, first: str, second: str, ratio: float, efficiency: float) -> None:
    mesh = _tie(drive, drive.body(first), drive.body(second), ratio, efficiency)
    drive.effort_signal(drive.axis(second), mesh.force)


def _tie(drive: Assembly, first: int, second: int, ratio: float, efficiency: float) -> Mesh:
    mesh = Mesh(drive.graph.owner, efficiency, drive.graph.later(), drive.graph.later(), drive.graph.later())
    drive.layout.ties.append(Tie(first, second, ratio, mesh))
    if efficiency < 1:
        drive.power_signal("loss", mesh.loss)
        drive.watch(mesh.locked, {1: "is locked by its losses", 0: "is no longer locked"})
    return mesh


class Gear(Connection):
    """Gear, belt or lever between two bodies of one kind. It is rigid unless it has a stiffness.

    The driven side gets `efficiency` times the power that the driving side gives. At rest the gear stays locked
    while η ≤ T₂/(ratio·T₁) ≤ 1/η. Its torque is the one that it puts on the second body. With a stiffness its
    deflection is q₁/ratio − q₂, and it acts as a shaft at the second body.
    """

    type_name = "gear"
    label = "Gear"
    menu_place = 4
    rigid = True
    signals = "`torque` or `force`; with losses, the lost `power`; with a stiffness, `twist` or `stretch`"

    between: TwoBodies = field("The input, then the output")
    ratio: Ratio = field("Speed of the first body over that of the second; negative reverses", nonzero=True, start=5)
    efficiency: Ratio = field(**_EFFICIENCY)
    stiffness: AnyStiffness = field("Of the mesh, at the second body. If empty, it is rigid", default=None, above=0)
    damping: AnyDamping = field("Of the mesh, at the second body", default=0.0, at_least=0, used=_ELASTIC)
    backlash: AnyPosition = field("Total free play, at the second body", default=0.0, at_least=0, used=_ELASTIC)
    teeth: Count = field("Of the first body's gear, for the Campbell diagram", default=None, at_least=1)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return selected or Axis.ROTARY, selected or Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len(set(map(scope.axis_of, self.between))) > 1:
            yield Problem(("between",), "A gear cannot join an inertia and a mass.", "Use a wheel for that.")
        if self.stiffness is None and "backlash" in scope.table:
            yield Problem(("backlash",), "A rigid gear cannot have backlash.", "Give the mesh a stiffness.")

    def build(self, drive: Assembly) -> None:
        if self.stiffness is None:
            add_tie(drive, *self.between, self.ratio, self.efficiency)
            return
        first, second = map(drive.body, self.between)
        axis = drive.axis(self.between[0])
        lever: float = 1 / self.ratio
        if self.efficiency < 1:  # the losses need a rigid mesh, which then drives the elastic one
            teeth = drive.add_inner_body("teeth", axis, 0.0)
            _tie(drive, first, teeth, self.ratio, self.efficiency)
            first, lever = teeth, 1
        law = springing.Law(self.stiffness, self.damping, gap=self.backlash)
        springing.add_spring(drive, axis, law, (first, lever), (second, -1))


class Wheel(Connection):
    """A wheel, drum or pinion that moves a mass without slipping: position = radius·angle.

    Losses act as in a gear. Its force is the one that it puts on the mass.
    """

    type_name = "wheel"
    label = "Wheel"
    menu_place = 5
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

    def build(self, drive: Assembly) -> None:
        inertia, mass = sorted(self.between, key=lambda body: drive.axis(body) is Axis.LINEAR)
        add_tie(drive, inertia, mass, 1 / self.radius, self.efficiency)
