"""A swinging load."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from solvers.drive import tables
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Angle, AngularSpeed, Length, LinearBody, Mass
from workbench.model.problems import Problem
from workbench.parts import bodies
from workbench.parts.part import Attachment
from workbench.results.result import Column, Figure

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly


class Pendulum(Attachment):
    """A load that swings on a rope under a mass. Its angle is positive when the load is ahead.

    l·θ″ + x″·cos θ + g·sin θ = 0, at any angle. The rope's force is m(g·cos θ + l·θ′² − x″·sin θ), and the carrier
    feels that force times sin θ. On a sloping track θ still counts from the vertical. The rope is taken as rigid,
    with a warning if it would go slack.
    """

    type_name = "pendulum"
    label = "Swinging load"
    category = "Bodies"
    signals = "`angle`, `speed`, the load's horizontal `position`, the rope's `force`"

    on: LinearBody = field("The trolley or bridge that carries it")
    mass: Mass = field("Of the load", above=0, start="500 kg")
    length: Length = field("Of the rope, to the load's centre", above=0, start="5 m")
    angle: Angle = field("At the start", default=0.0)
    speed: AngularSpeed = field("Of the swing at the start", default=0.0)

    def build(self, drive: "Assembly") -> None:
        carrier = drive.parts.get(self.on)
        slope = carrier.slope if isinstance(carrier, bodies.Mass) else 0.0
        row = tables.Pendulum(drive.body(self.on), self.mass, self.length, slope, angle=self.angle, speed=self.speed)
        drive.layout.add(drive.layout.pendulums, row)
        drive.signal("angle", kinds.ANGLE, row.cell("angle"))
        drive.signal("speed", kinds.ANGULAR_SPEED, row.cell("speed"))
        drive.signal("position", kinds.LENGTH, row.cell("position"))
        drive.signal("force", kinds.FORCE, row.cell("force"))
        drive.reviews.append(partial(_review, row.owner))


def _review(name: str, columns: dict[str, Column], figures: dict[str, Figure]) -> Iterator[Problem]:
    if figures[f"{name}.force.min"].value < 0:
        cause = "The rope would go slack, but it is modelled as rigid, so the swing from then on is wrong."
        yield Problem(("parts", name), cause, "Reduce the acceleration or the starting angle.", warning=True)
