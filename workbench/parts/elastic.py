"""Shafts, springs and ropes."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from types import MappingProxyType
from typing import Annotated, Any

from solvers.drive import elements
from solvers.graph.builder import Value
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Angle,
    Count,
    CubicStiffness,
    CubicTorsionalStiffness,
    Damping,
    Density,
    Force,
    Length,
    LinearBodyOrGround,
    Pressure,
    Ratio,
    Stiffness,
    Torque,
    TorsionalStiffness,
    TwoEnds,
    TwoRotaryEnds,
)
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import Number
from workbench.fields.scope import GROUND, Scope
from workbench.parts import materials, springing
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.materials import MATERIALS, ROUND, SHAFT_SIZES, MaterialName
from workbench.parts.part import Connection
from workbench.parts.springing import Points, SpringTable
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis


def _has_rotary_end(scope: Scope) -> bool:
    ends = scope.table.get("between")
    return isinstance(ends, list) and any(scope.axis_of(end) is Axis.ROTARY for end in ends)


_ON_A_DRUM = Condition("an end is on an inertia", _has_rotary_end)
_NOT_ROUND = Condition("no diameter is given", lambda scope: not scope.table.get("diameter"))


def _table_field() -> Any:
    return field("Added to the rest. Linear between its rows, and its end slopes carry on", default=())


def _end(drive: Assembly, body: str, sign: float, radius: float) -> tuple[int, float]:
    return drive.body(body), sign * (radius if drive.axis(body) is Axis.ROTARY else 1)


def _damping(drive: Assembly, damping: float | Formula, between: tuple[str, str]) -> Value:
    value = drive.varying(damping, next(body for body in between if body != GROUND))
    drive.graph.require(value, "its damping is negative")
    return value


class Shaft(Connection):
    """Elastic shaft or coupling. Its torque is positive when the first body leads.

    M = c·δ + c₁·δ³ + preload + table(δ) + d·δ′, with δ the first angle less the second. With backlash b the torque is
    0 inside ±b/2; outside, the damping torque is limited to the elastic one, so the contact neither jumps nor pulls.
    From its geometry, c = G·π(D⁴ − d⁴)/(32·L). With `segments` it is that many shafts in a row, which carry its own
    inertia; `twist` and `torque` are then those of the first.
    """

    type_name = "shaft"
    label = "Shaft"
    menu_place = 1
    signals = "`twist`, `torque`; with segments, also `segment2.twist`, `segment2.torque`, ..."

    between: TwoRotaryEnds = field("The bodies at its ends")
    stiffness: TorsionalStiffness = field(
        "Torque per unit of twist", default=0.0, at_least=0, start="5 kN*m/rad", used=_NOT_ROUND
    )
    damping: Annotated[float | Formula, Number(kinds.TORSIONAL_DAMPING, varies=True)] = field(
        "Torque per unit of twisting speed", default=0.0, at_least=0, start="2 N*m*s/rad"
    )
    backlash: Angle = field("Total free play; the shaft starts in the middle of it", default=0.0, at_least=0)
    diameter: Length = field("Gives the stiffness from the geometry", default=None, above=0, usual=SHAFT_SIZES)
    length: Length = field("That twists", above=0, used=ROUND, start="1 m")
    bore: Length = materials.bore_field()
    material: MaterialName = materials.material_field()
    shear_modulus: Pressure = field("If empty: the material's", default=None, above=0, used=ROUND)
    density: Density = materials.density_field()
    segments: Count = field(
        "If empty, the shaft has no inertia of its own", default=None, at_least=1, at_most=1000, used=ROUND
    )
    cubic: CubicTorsionalStiffness = field("c₁: positive hardens, and negative softens", default=0.0)
    preload: Torque = field("Its torque with no twist", default=0.0)
    table: Annotated[Points, SpringTable(Axis.ROTARY)] = _table_field()

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from materials.check_bore(self.diameter, self.bore)
        yield from springing.check_nonlinear(self.backlash, self.cubic, self.preload, self.table)
        if self.diameter and "stiffness" in scope.table:
            yield Problem(("stiffness",), "The diameter gives the stiffness too.", "Keep one of the two.")
        if (self.segments or 1) > 1 and (self.cubic or self.preload or self.table):
            yield Problem(("segments",), "A shaft in segments must be linear.", "Put the nonlinear coupling beside it.")
        is_idle = not (self.diameter or self.cubic or self.table or self.preload)
        yield from springing.warn_if_limp(self.stiffness, is_idle and (self.backlash > 0 or not self.damping))

    def build(self, drive: Assembly) -> None:
        layout, count, stiffness = drive.layout, self.segments or 1, self.stiffness
        first, last = map(drive.body, self.between)
        inner, damping = [], _damping(drive, self.damping, self.between)
        if self.diameter:
            material = MATERIALS[self.material]
            polar = materials.polar_moment(self.diameter, self.bore)
            stiffness = (self.shear_modulus or material.shear_modulus) * polar / self.length
            share = (self.density or material.density) * polar * self.length / count if self.segments else 0.0
            inner = [
                drive.add_inner_body(f"node{node}", Axis.ROTARY, share, like=(first, 1.0)) for node in range(1, count)
            ]
            for end in {first, last} - {elements.GROUND}:
                layout.bodies[end].inertia += share / 2
        for index, (left, right) in enumerate(pairwise([first, *inner, last])):
            law = springing.Law(count * stiffness, count * damping, 0.0 if index else self.backlash)
            law = law._replace(cubic=self.cubic, preload=self.preload, table=self.table)
            prefix = f"segment{index + 1}." if index else ""
            springing.add_spring(drive, Axis.ROTARY, law, (left, 1), (right, -1), prefix=prefix)


class Spring(Connection):
    """Spring and damper: a girder, a chain, a mount. Its force is positive when the first body leads.

    F = c·δ + c₁·δ³ + preload + table(δ) + d·δ′, with δ the first position less the second. An end on an inertia counts
    as radius·angle, and it then stands for a chain or a belt: a force of both signs is a doubt. Backlash acts as in a
    shaft.
    """

    type_name = "spring"
    label = "Spring"
    menu_place = 2
    signals = "`stretch`, `force`"

    between: TwoEnds = field("The bodies at its ends")
    radius: Length = field(
        "Of the pulley or sprocket at an end on an inertia", above=0, used=_ON_A_DRUM, start="100 mm"
    )
    stiffness: Stiffness = field("Force per unit of stretch", default=0.0, at_least=0, start="100 kN/m")
    damping: Annotated[float | Formula, Number(kinds.DAMPING, varies=True)] = field(
        "Force per unit of stretching speed", default=0.0, at_least=0, start="200 N*s/m"
    )
    backlash: Length = field("Total free play; the spring starts in the middle of it", default=0.0, at_least=0)
    cubic: CubicStiffness = field("c₁: positive hardens, and negative softens", default=0.0)
    preload: Force = field("Its force with no stretch", default=0.0)
    table: Annotated[Points, SpringTable(Axis.LINEAR)] = _table_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from springing.check_nonlinear(self.backlash, self.cubic, self.preload, self.table)
        is_idle = not (self.cubic or self.table or self.preload)
        yield from springing.warn_if_limp(self.stiffness, is_idle and (self.backlash > 0 or not self.damping))

    def build(self, drive: Assembly) -> None:
        ends = _end(drive, self.between[0], 1, self.radius), _end(drive, self.between[1], -1, self.radius)
        law = springing.Law(self.stiffness, _damping(drive, self.damping, self.between), self.backlash)
        law = law._replace(cubic=self.cubic, preload=self.preload, table=self.table)
        spring = springing.add_spring(drive, Axis.LINEAR, law, *ends)
        if self.radius:
            drive.reviews.append(partial(_review_chain, spring.owner))


def _review_chain(name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
    push = springing.pushing(*course.range_of(f"{name}.force"), is_signed=False)
    remedy = "Give it its pretension as a preload, or use a rope. For a rack or a screw, accept this."
    return springing.push_doubt(name, push, remedy)


class Rope(Connection):
    """A rope from a drum to a load. It only pulls.

    Stretch = first + carrier − falls·second − slack, where an end on an inertia counts as radius·angle. Stiffness,
    damping and force are those of the line at the drum; the load feels `falls` times that force.
    """

    type_name = "rope"
    label = "Rope"
    menu_place = 3
    new_end = MappingProxyType({"slope": "90 deg", "floor": "0 m"})
    signals = "`stretch`, `force`"

    between: TwoEnds = field("The body that pulls, then the one that is pulled")
    radius: Length = field("Of the drum", above=0, used=_ON_A_DRUM, start="150 mm")
    stiffness: Stiffness = field("Line force per unit of stretch", default=0.0, at_least=0, start="500 kN/m")
    damping: Damping = field("Line force per unit of stretching speed", default=0.0, at_least=0, start="500 N*s/m")
    falls: Ratio = field("Parts of line that carry the load", default=1.0, above=0)
    slack: Length = field("Line to wind in before it pulls; negative for a pretension", default=0.0)
    carrier: LinearBodyOrGround = field("What the drum stands on", default=GROUND)

    def check(self, scope: Scope) -> Iterator[Problem]:
        return springing.warn_if_limp(self.stiffness, True)

    def build(self, drive: Assembly) -> None:
        ends = _end(drive, self.between[0], 1, self.radius), _end(drive, self.between[1], -self.falls, self.radius)
        law = springing.Law(self.stiffness, self.damping, pulls_only=True, slack=self.slack)
        texts: springing.Texts = {1: "becomes taut", 0: "goes slack"}
        rope = springing.add_spring(drive, Axis.LINEAR, law, *ends, (drive.body(self.carrier), 1), texts=texts)
        drive.reviews.append(partial(_review_rope, rope.owner))


def _review_rope(name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
    if course.range_of(f"{name}.stretch")[1] <= 0:
        remedy = "It pulls when its first body moves forward, or its second back. Check their order, and the slack."
        yield doubt(Concern.NEVER_TAUT, "The rope is never taut in this run.", remedy, "parts", name, "between")
