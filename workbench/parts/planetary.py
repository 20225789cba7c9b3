"""The planetary gear set."""

from collections.abc import Iterator
from typing import Annotated

from solvers.drive import elements
from workbench.fields.annotations import Ratio
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import BodyName
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.part import Part
from workbench.parts.transmissions import add_tie
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis

_MEMBERS = ("sun", "ring", "carrier")
_Member = Annotated[str, BodyName(Axis.ROTARY, ground=True)]
_ONE_IS_FIXED = Condition("a member is on the ground", lambda scope: GROUND in map(scope.table.get, _MEMBERS))


class Planetary(Part):
    """A rigid planetary set: ω_sun + k·ω_ring = (1 + k)·ω_carrier, with k the ring's teeth over the sun's.

    With one member on the ground it is a gear between the other two, and may have losses. With all three moving it
    has none, one of them may have no inertia, and their torques stand as 1 : k : −(1 + k). Count the planets' inertia
    with the carrier's.
    """

    type_name = "planetary"
    label = "Planetary set"
    menu_place = 6
    category = "Connections"
    rigid = True
    signals = "`sun_torque`, `ring_torque`, `carrier_torque` on its members; with one fixed, the `torque` on the last"

    sun: _Member = field("The body of the sun gear")
    ring: _Member = field("The body of the ring gear", default=GROUND)
    carrier: _Member = field("The body that carries the planets")
    ratio: Ratio = field("k, the ring's teeth over the sun's; 1 for a bevel differential", above=0, start=4)
    efficiency: Ratio = field(
        "Share of the power that gets through", default=1.0, at_least=0.01, at_most=1, used=_ONE_IS_FIXED
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len({self.sun, self.ring, self.carrier}) < 3:
            yield Problem(
                ("carrier",), "Two members are on the same body.", "Give each its own; one may be the ground."
            )

    def build(self, drive: Assembly) -> None:
        levers = {self.sun: 1.0, self.ring: self.ratio, self.carrier: -1 - self.ratio}
        if levers.pop(GROUND, None):
            (first, first_lever), (second, second_lever) = levers.items()
            add_tie(drive, first, second, -second_lever / first_lever, self.efficiency)
            return
        ends, force = tuple((drive.body(body), lever) for body, lever in levers.items()), drive.graph.later()
        drive.layout.planetaries.append(elements.Planetary(drive.graph.owner, ends, force))
        for member, lever in zip(_MEMBERS, levers.values(), strict=True):
            drive.signal(f"{member}_torque", kinds.TORQUE, -lever * force)
