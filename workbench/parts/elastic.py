"""Elastic connections."""

from collections.abc import Iterator
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING

from solvers.drive import tables
from solvers.drive.tables import Play
from workbench.model import kinds
from workbench.model.declaration import Condition, field
from workbench.model.field_types import (
    Angle,
    Damping,
    Length,
    LinearBodyOrGround,
    Ratio,
    Stiffness,
    TorsionalDamping,
    TorsionalStiffness,
    TwoEnds,
    TwoRotaryEnds,
)
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import GROUND, Scope
from workbench.parts.part import Connection
from workbench.results.result import Column, Figure

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

_EVENTS: dict[int, dict[float | None, str]] = {
    Play.BACKLASH: {1: "contact on the driving flank", 0: "backlash opens", -1: "contact on the reverse flank"},
    Play.PULLS_ONLY: {1: "becomes taut", 0: "goes slack"},
}


def _has_rotary_end(scope: Scope) -> bool:
    ends = scope.table.get("between")
    return isinstance(ends, list) and any(scope.axis_of(end) is Axis.ROTARY for end in ends)


_ON_A_DRUM = Condition("an end is on an inertia", _has_rotary_end)


def _add_spring(drive: "Assembly", axis: Axis, spring: tables.Spring) -> None:
    drive.layout.add(drive.layout.springs, spring)
    drive.signal("twist" if axis is Axis.ROTARY else "stretch", kinds.POSITIONS[axis], spring.cell("deflection"))
    drive.effort_signal(axis, spring.cell("force"))
    if not spring.stiffness and (spring.play != Play.NONE or not spring.damping):
        cause = "With no stiffness it carries no load."
        drive.problems.append(Problem(("parts", spring.owner, "stiffness"), cause, "Give it one.", warning=True))
    if spring.damping > 0:
        drive.account("loss", spring.cell("loss"))
    if spring.play != Play.NONE:
        spring.side = 0.0
        drive.watch(spring.cell("side"), _EVENTS[spring.play])


def _end(drive: "Assembly", body: str, sign: float, radius: float) -> tuple[int, float]:
    return drive.body(body), sign * (radius if drive.axis(body) is Axis.ROTARY else 1.0)


def _with_backlash(spring: tables.Spring, backlash: float) -> tables.Spring:
    spring.play, spring.half_gap = Play.BACKLASH if backlash else Play.NONE, backlash / 2
    return spring


class Shaft(Connection):
    """Elastic shaft or coupling. Its torque is positive when the first body leads.

    M = c·δ + d·δ′, with δ the first angle less the second. With backlash b the torque is 0 inside ±b/2; outside,
    the damping torque is limited to the elastic one, so the contact neither jumps nor pulls.
    """

    type_name = "shaft"
    label = "Shaft"
    signals = "`twist`, `torque`"

    between: TwoRotaryEnds = field("The bodies at its ends")
    stiffness: TorsionalStiffness = field("Torque per unit of twist", default=0.0, at_least=0, start="5 kN*m/rad")
    damping: TorsionalDamping = field("Torque per unit of twisting speed", default=0.0, at_least=0, start="2 N*m*s/rad")
    backlash: Angle = field("Total free play; the shaft starts in the middle of it", default=0.0, at_least=0)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    def build(self, drive: "Assembly") -> None:
        first, second = map(drive.body, self.between)
        spring = tables.Spring(self.stiffness, self.damping, first, 1.0, second, -1.0)
        _add_spring(drive, Axis.ROTARY, _with_backlash(spring, self.backlash))


class Spring(Connection):
    """Linear spring and damper: a girder, a chain, a mount. Its force is positive when the first body leads.

    F = c·δ + d·δ′, with δ the first position less the second. An end on an inertia counts as radius·angle.
    Backlash acts as in a shaft.
    """

    type_name = "spring"
    label = "Spring"
    signals = "`stretch`, `force`"

    between: TwoEnds = field("The bodies at its ends")
    radius: Length = field(
        "Of the pulley or sprocket at an end on an inertia", above=0, used=_ON_A_DRUM, start="100 mm"
    )
    stiffness: Stiffness = field("Force per unit of stretch", default=0.0, at_least=0, start="100 kN/m")
    damping: Damping = field("Force per unit of stretching speed", default=0.0, at_least=0, start="200 N*s/m")
    backlash: Length = field("Total free play; the spring starts in the middle of it", default=0.0, at_least=0)

    def build(self, drive: "Assembly") -> None:
        first, second = self.between
        ends = *_end(drive, first, 1.0, self.radius), *_end(drive, second, -1.0, self.radius)
        _add_spring(
            drive, Axis.LINEAR, _with_backlash(tables.Spring(self.stiffness, self.damping, *ends), self.backlash)
        )


class Rope(Connection):
    """A rope from a drum to a load. It only pulls.

    Stretch = first + carrier − falls·second − slack, where an end on an inertia counts as radius·angle. Stiffness,
    damping and force are those of the line at the drum; the load feels `falls` times that force.
    """

    type_name = "rope"
    label = "Rope"
    new_end = MappingProxyType({"slope": "90 deg", "floor": "0 m"})
    signals = "`stretch`, `force`"

    between: TwoEnds = field("The body that pulls, then the one that is pulled")
    radius: Length = field("Of the drum", above=0, used=_ON_A_DRUM, start="150 mm")
    stiffness: Stiffness = field("Line force per unit of stretch", default=0.0, at_least=0, start="500 kN/m")
    damping: Damping = field("Line force per unit of stretching speed", default=0.0, at_least=0, start="500 N*s/m")
    falls: Ratio = field("Parts of line that carry the load", default=1.0, above=0)
    slack: Length = field("Line to wind in before it pulls; negative for a pretension", default=0.0)
    carrier: LinearBodyOrGround = field("What the drum stands on", default=GROUND)

    def build(self, drive: "Assembly") -> None:
        first, second = self.between
        ends = *_end(drive, first, 1.0, self.radius), *_end(drive, second, -self.falls, self.radius)
        rope = tables.Spring(self.stiffness, self.damping, *ends, slack=self.slack, play=Play.PULLS_ONLY)
        if self.carrier != GROUND:
            rope.third, rope.third_lever = drive.body(self.carrier), 1.0
        _add_spring(drive, Axis.LINEAR, rope)
        drive.reviews.append(partial(_review_rope, rope.owner))


def _review_rope(name: str, columns: dict[str, Column], figures: dict[str, Figure]) -> Iterator[Problem]:
    if figures[f"{name}.stretch.max"].value <= 0:
        remedy = "It pulls when its first body moves forward, or its second back. Check their order, and the slack."
        yield Problem(("parts", name, "between"), "The rope is never taut in this run.", remedy, warning=True)
