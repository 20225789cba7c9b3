"""What a linkage is made of."""

import math
from typing import Annotated

from solvers.linkage.posing import Posture, sketched_angle, sketched_posture
from solvers.linkage.skeleton import FRAME, Guide, Shape, Skeleton
from solvers.linkage.structure import Structure, analyse
from solvers.once import cached_property
from workbench.fields.annotations import Angle, Length, Ratio, RotaryBody, Switch
from workbench.fields.declaration import field, when_given
from workbench.fields.nesting import Entries
from workbench.parts.linkage.members import Coil, Link, LinkName, LinkTorque, Pin, PointForce, Points
from workbench.parts.part import Part


class LinkageKeys(Part):
    """A linkage's keys, and the skeleton that they describe."""

    on: RotaryBody = field("The inertia that turns its input. If empty, it takes no part in transients", default=None)
    input: LinkName = field("The link that is turned", default=None)
    input_angle: Angle = field("At the start. If empty: that of its inertia, or else as sketched", default=None)
    gravity: Switch = field("Weight acts along −y", default=True)
    pin_friction: Ratio = field("Coefficient of friction in every pin not listed under joints", default=0.0, at_least=0)
    pin_diameter: Length = field("Of those pins", above=0, used=when_given("pin_friction"), start="30 mm")
    frame: Points = field("Fixed points", default=())
    sketch: Points = field("Rough positions of moving points, which pick the assembly", default=())
    links: Annotated[dict[str, Link], Entries(Link, most=60)] = field("Its links", default=())
    springs: Annotated[dict[str, Coil], Entries(Coil)] = field("Springs between its points", default=())
    forces: Annotated[dict[str, PointForce], Entries(PointForce)] = field("Working forces at its points", default=())
    torques: Annotated[dict[str, LinkTorque], Entries(LinkTorque)] = field("Working torques on its links", default=())
    joints: Annotated[dict[str, Pin], Entries(Pin)] = field("Friction in single pins", default=())

    @cached_property
    def skeleton(self) -> Skeleton:
        """A pin that should be sketched, and is not, is left out."""
        shapes = Shape(FRAME, self.frame), *(self._shape(name, link) for name, link in dict(self.links).items())
        usual = self.pin_friction * (self.pin_diameter or 0.0) / 2
        circles = {point: usual for shape in shapes for point in shape.points}
        circles |= {point: pin.friction * pin.diameter / 2 for point, pin in dict(self.joints).items()}
        sketch = tuple(entry for entry in self.sketch if entry[0] not in shapes[0].points)
        return Skeleton(shapes, self.input or "", sketch, tuple(circles.items()))

    @cached_property
    def structure(self) -> Structure:
        return analyse(self.skeleton)

    @property
    def loads(self) -> dict[str, PointForce | LinkTorque]:
        return {**dict(self.forces), **dict(self.torques)}

    def start_angle(self, of_body: float | None) -> float:
        return next(a for a in (self.input_angle, of_body, sketched_angle(self.skeleton), 0.0) if a is not None)

    def posture(self, start: float) -> Posture:
        """The sketch is taken at the start, unless it shows the input elsewhere."""
        angle = sketched_angle(self.skeleton)
        angle = start if angle is None else angle + math.tau * round((start - angle) / math.tau)
        return sketched_posture(self.skeleton, self.structure, angle)

    def _shape(self, name: str, link: Link) -> Shape:
        drawn, first = dict(self.sketch) | dict(self.frame), link.pins[0]
        places = {first: 0j}
        if link.length is not None:
            places[link.pins[1]] = complex(link.length)
        elif len(link.pins) > 1 and drawn.keys() >= set(link.pins) and (axis := drawn[link.pins[1]] - drawn[first]):
            places |= {pin: (drawn[pin] - drawn[first]) * abs(axis) / axis for pin in link.pins[1:]}
        slides = link.slides
        guide = (
            Guide(slides.on, slides.through, slides.direction, slides.friction, slides.length or 0.0)
            if slides
            else None
        )
        return Shape(name, (*places.items(), *link.points), link.mass, link.centre, link.inertia, guide)
