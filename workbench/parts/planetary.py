"""The planetary gear set."""

from collections.abc import Iterator
from typing import Annotated

from solvers.drive import elements
from solvers.graph.builder import Term
from workbench.fields.annotations import Ratio
from workbench.fields.declaration import field
from workbench.fields.formats import BodyName
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.part import Part
from workbench.parts.transmissions import Losses, add_tie, efficiency_field
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis

_MEMBERS = ("sun", "ring", "carrier")
_Member = Annotated[str, BodyName(Axis.ROTARY, ground=True)]


class Planetary(Part):
    """A rigid planetary set: ω_sun + k·ω_ring = (1 + k)·ω_carrier, with k the ring's teeth over the sun's.

    With one member on the ground it is a gear between the other two, with that `efficiency`. With all three moving,
    their torques stand as 1 : k·η^±1 : −(1 + k·η^±1), where η is its efficiency with the carrier held: it loses a share
    of the power that rolls through it, and turns as one block while its losses can hold it so. Members may have no
    inertia, as long as their motion is determined. Count the planets' inertia with the carrier's.
    """

    type_name = "planetary"
    label = "Planetary set"
    menu_place = 6
    category = "Connections"
    rigid = True
    signals = (
        "`sun_torque`, `ring_torque`, `carrier_torque` on its members; with one fixed, the `torque` on the last; "
        "with losses, the lost `power`"
    )

    sun: _Member = field("The body of the sun gear")
    ring: _Member = field("The body of the ring gear", default=GROUND)
    carrier: _Member = field("The body that carries the planets")
    ratio: Ratio = field("k, the ring's teeth over the sun's; 1 for a bevel differential", above=0, start=4)
    efficiency: Ratio = efficiency_field(
        "Share of the power that gets through; if all three move, with the carrier held", start=0.97
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len({self.sun, self.ring, self.carrier}) < 3:
            yield Problem(
                ("carrier",), "Two members are on the same body.", "Give each its own; one may be the ground."
            )

    def build(self, drive: Assembly) -> None:
        levers = {self.sun: 1.0, self.ring: self.ratio, self.carrier: -1 - self.ratio}
        if levers.pop(GROUND, None):
            (first, first_lever), (second, second_lever) = ((drive.body(body), k) for body, k in levers.items())
            mesh = add_tie(drive, first, second, -second_lever / first_lever, Losses.of(self.efficiency))
            drive.signal("torque", kinds.TORQUE, mesh.force)
            return
        if self.efficiency == 1:
            force = _constrain(drive, tuple((drive.body(body), lever) for body, lever in levers.items()))
            torques = [-lever * force for lever in levers.values()]
        else:  # as seen from the carrier it is a plain gear, whose two bodies then follow the members
            sun, ring, carrier = map(drive.body, levers)
            inner = [drive.add_inner_body(f"{member}_on_carrier", Axis.ROTARY, 0.0) for member in _MEMBERS[:2]]
            add_tie(drive, inner[0], inner[1], -self.ratio, Losses.of(self.efficiency))
            torques = [
                _constrain(drive, ((inner[0], 1), (sun, -1), (carrier, 1)), follower=inner[0]),
                _constrain(drive, ((inner[1], 1), (ring, -1), (carrier, 1))),
            ]
            torques.append(-torques[0] - torques[1])
        for member, torque in zip(_MEMBERS, torques, strict=True):
            drive.signal(f"{member}_torque", kinds.TORQUE, torque)


def _constrain(drive: Assembly, ends: elements.Ends, follower: int = elements.GROUND) -> Term:
    drive.layout.constraints.append(own := elements.Constraint(drive.graph.owner, ends, drive.graph.later(), follower))
    return own.force
