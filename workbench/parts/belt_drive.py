"""A belt or a chain between two pulleys."""

import math
from collections.abc import Iterator
from typing import Annotated

from solvers.graph.builder import Value
from solvers.graph.functions import sqrt
from workbench.fields.annotations import Damping, Force, Length, MassPerLength, Ratio, Stiffness, TwoRotaryBodies
from workbench.fields.declaration import field, when_given
from workbench.fields.formats import Vector
from workbench.fields.scope import Scope
from workbench.parts import slipping, springing
from workbench.parts.assembly import Assembly
from workbench.parts.part import Connection
from workbench.parts.transmissions import Losses, add_tie, efficiency_field
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis


class BeltDrive(Connection):
    """A belt or a chain between two pulleys, with both its runs. Its force is their difference, the pull.

    Each run has the pretension T₀, give or take half the pull, until the slack one hangs loose; so its stiffness is
    2c, and then c. With a `friction` it slips when the pull passes 2(T₀ − m′v²)·tanh(μ·wrap/2), which is where tight
    over slack tension reaches exp(μ·wrap) on the smaller pulley. Creep, and a chain's polygon effect, are left out.
    """

    type_name = "belt_drive"
    label = "Belt or chain drive"
    menu_place = 6
    usual_name = "belt"
    signals = (
        "`stretch`, `force`, `tight_force`, `slack_force`, the `shaft_load` on each pulley; with a friction, the "
        "`grip` that it uses, from 0 to 1; with losses, the lost `power`"
    )

    between: TwoRotaryBodies = field("The driving pulley, then the driven")
    diameters: Annotated[tuple[float, float], Vector(kinds.LENGTH)] = field(
        "Of their pitch circles", above=0, start=["125 mm", "315 mm"]
    )
    centre_distance: Length = field("Between their axes", above=0, start="600 mm")
    stiffness: Stiffness = field("c, of one run: E·A over its length", above=0, start="300 kN/m")
    damping: Damping = field("Of both runs together", default=0.0, at_least=0, start="100 N*s/m")
    pretension: Force = field("T₀, in each run at rest", default=0.0, at_least=0, start="600 N")
    friction: Ratio = field(
        "μ; in a V-groove, over the sine of half its angle. If empty, it has teeth", default=None, above=0, start=0.5
    )
    mass_per_length: MassPerLength = field(
        "m′, whose centrifugal force takes from its grip", default=0.0, at_least=0, used=when_given("friction")
    )
    efficiency: Ratio = efficiency_field(start=0.96)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.centre_distance < sum(self.diameters) / 2:
            yield Problem(
                ("centre_distance",), "The two pulleys overlap.", "Move them apart, or check their diameters."
            )
        if self.friction and not self.pretension:
            yield Problem(
                ("pretension",), "A belt that works by friction needs one.", "Give it, or remove the friction."
            )

    @property
    def wrap(self) -> float:
        """On the smaller pulley."""
        return 2 * math.acos(abs(self.diameters[0] - self.diameters[1]) / (2 * self.centre_distance))

    def build(self, drive: Assembly) -> None:
        graph, (first, second) = drive.graph, map(drive.body, self.between)
        near, far = (diameter / 2 for diameter in self.diameters)
        if self.efficiency < 1:
            first, pulley = drive.add_inner_body("pulley", Axis.ROTARY, 0.0), first
            add_tie(drive, pulley, first, 1, Losses.of(self.efficiency))
        law = springing.Law(2 * self.stiffness if self.pretension else self.stiffness, self.damping)
        if self.friction:
            speed = near * drive.layout.speed(first)
            pressed = self.pretension - (self.mass_per_length or 0) * speed * speed
            most = graph.select(graph.above(pressed), 2 * math.tanh(self.friction * self.wrap / 2) * pressed, 0)
            traction = slipping.add_traction(drive, first)
            slipping.limit_traction(drive, traction, near * most)
            first = traction.body
        elif self.pretension:
            loose, taut = self.pretension / self.stiffness, self.pretension
            law = law._replace(
                stiffness=self.stiffness, table=((-2 * loose, -taut), (-loose, -taut), (loose, taut), (2 * loose, taut))
            )
        pull = abs(springing.add_spring(drive, Axis.LINEAR, law, (first, near), (second, -far)).force)
        slack: Value = self.pretension - 0.5 * pull
        slack = graph.select(graph.above(slack), slack, 0)
        tight = slack + pull
        drive.signal("tight_force", kinds.FORCE, tight)
        drive.signal("slack_force", kinds.FORCE, slack)
        drive.signal(
            "shaft_load", kinds.FORCE, sqrt(tight * tight + slack * slack - 2 * math.cos(self.wrap) * tight * slack)
        )
