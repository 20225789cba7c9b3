"""A rope, with its reeving."""

import math
from collections.abc import Iterator
from functools import partial
from types import MappingProxyType

from solvers.drive.elements import GRAVITY, Role
from solvers.graph.builder import Value
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Damping,
    Force,
    Length,
    LinearBodyOrGround,
    MassPerLength,
    Ratio,
    Stiffness,
    Switch,
    TwoEnds,
)
from workbench.fields.declaration import Condition, field
from workbench.fields.scope import GROUND, Scope
from workbench.parts import springing
from workbench.parts.assembly import Assembly
from workbench.parts.bodies import Mass
from workbench.parts.course import Course
from workbench.parts.elastic import ON_A_DRUM, spring_end
from workbench.parts.part import Connection
from workbench.parts.transmissions import Losses, add_tie, efficiency_field
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis

_BY_STIFFNESS = Condition("no rigidity is given", lambda scope: not scope.table.get("rigidity"))
_HAS_LENGTH = Condition(
    "a rigidity or a mass per length is given", lambda scope: any(map(scope.table.get, ("rigidity", "mass_per_length")))
)


class Rope(Connection):
    """A rope from a drum to a load. It only pulls.

    Stretch = first + carrier − falls·second − slack, where an end on an inertia counts as radius·angle. Stiffness,
    damping and force are those of the line at the drum; the load feels `falls` times that force. With n falls and the
    reeving's efficiency η, the line's force is m·g/(n·η) in hoisting, and m·g·η/n in lowering.

    With a `rigidity` its stiffness is E·A/L. The rope that hangs adds its weight to a mass's, and (n² + 2)/3 times its
    mass at the start to that body's inertia. If it `winds`, L and that weight shrink as the drum takes it in; steady
    running and the linear studies take them as at the start.
    """

    type_name = "rope"
    label = "Rope"
    menu_place = 3
    new_end = MappingProxyType({"slope": "90 deg", "floor": "0 m"})
    signals = "`stretch`, `force`; with losses, the lost `power`; if it winds, its `length`"

    between: TwoEnds = field("The body that pulls, then the one that is pulled")
    radius: Length = field("Of the drum", above=0, used=ON_A_DRUM, start="150 mm")
    stiffness: Stiffness = field(
        "Line force per unit of stretch", default=0.0, at_least=0, start="500 kN/m", used=_BY_STIFFNESS
    )
    damping: Damping = field("Line force per unit of stretching speed", default=0.0, at_least=0, start="500 N*s/m")
    falls: Ratio = field("Parts of line that carry the load", default=1.0, above=0)
    efficiency: Ratio = efficiency_field("Of the reeving", flatters=True)
    rigidity: Force = field("E·A, in place of the stiffness", default=None, above=0, size=1e6)
    mass_per_length: MassPerLength = field("Of the rope", default=None, above=0)
    length: Length = field("L, of all its falls together, at the start", above=0, used=_HAS_LENGTH, start="20 m")
    winds: Switch = field("Its length changes as it winds", default=True, used=_HAS_LENGTH)
    slack: Length = field("Line to wind in before it pulls; negative for a pretension", default=0.0)
    carrier: LinearBodyOrGround = field("What the drum stands on", default=GROUND)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.rigidity and "stiffness" in scope.table:
            yield Problem(("stiffness",), "The rigidity gives the stiffness too.", "Keep one of the two.")
        yield from springing.warn_if_limp(self.rigidity or self.stiffness, True)

    def build(self, drive: Assembly) -> None:
        drum = spring_end(drive, self.between[0], 1, self.radius)
        load = hook = spring_end(drive, self.between[1], -self.falls, self.radius)
        if self.efficiency < 1 and self.between[1] != GROUND:
            hook = drive.add_inner_body("line", Axis.LINEAR, 0.0), -1
            add_tie(drive, hook[0], load[0], -load[1], Losses.of(self.efficiency))
        stiffness = self.rigidity / self.length if self.rigidity else self.stiffness
        law = springing.Law(stiffness, self.damping, pulls_only=True, slack=self.slack)
        if self.winds and self.between[0] != GROUND:
            law = law._replace(stiffening=self._wind(drive, *drum))
        if self.mass_per_length and isinstance(body := drive.parts.get(self.between[1]), Mass):
            self._hang(drive, load[0], math.sin(body.slope))
        texts: springing.Texts = {1: "becomes taut", 0: "goes slack"}
        rope = springing.add_spring(drive, Axis.LINEAR, law, drum, hook, (drive.body(self.carrier), 1), texts=texts)
        drive.reviews.append(partial(_review_rope, rope.owner))

    def _wind(self, drive: Assembly, drum: int, radius: float) -> tuple[Value, Value]:
        graph, layout = drive.graph, drive.layout
        length = graph.steadily(self.length - radius * layout.travel(drum), self.length)
        graph.require(length / self.length - 1e-3, "the rope is wound in to its end", "Hoist less, or give more rope.")
        drive.signal("length", kinds.LENGTH, length)
        share = self.length / length
        return (share, share / length * radius * layout.speed(drum)) if self.rigidity else (1, 0)

    def _hang(self, drive: Assembly, load: int, rise: float) -> None:
        layout, weight = drive.layout, self.mass_per_length * GRAVITY * rise
        layout.bodies[load].inertia += self.mass_per_length * self.length * (self.falls**2 + 2) / 3
        layout.bodies[load].weight -= weight * self.length
        if self.winds and rise:
            relief = weight * self.falls * layout.travel(load)
            layout.act(Role.LOAD, [(load, -1)], drive.graph.steadily(relief, 0))
            layout.potential.append(-0.5 * relief * layout.travel(load))


def _review_rope(name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
    if course.range_of(f"{name}.stretch")[1] <= 0:
        remedy = "It pulls when its first body moves forward, or its second back. Check their order, and the slack."
        yield doubt(Concern.NEVER_TAUT, "The rope is never taut in this run.", remedy, "parts", name, "between")
