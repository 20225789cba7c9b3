"""A planar linkage."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

from solvers.linkage.outline import FRAME, Guide, Outline, Shape
from solvers.linkage.posing import Posture, sketched_angle, sketched_posture
from solvers.linkage.structure import Structure, analyse
from workbench.model.declaration import field, when_given
from workbench.model.doubts import Concern, doubt
from workbench.model.field_types import Angle, Length, Ratio, RotaryBody, Switch
from workbench.model.nesting import Entries
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.parts.linkage import checks, fitting
from workbench.parts.linkage.members import Coil, Link, LinkName, LinkTorque, Pin, PointForce, Points
from workbench.parts.linkage.templates import TEMPLATES
from workbench.parts.part import Part

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly


class Linkage(Part):
    """A planar mechanism of links, pins and sliders, moved by one input link that is pivoted on the frame.

    x is right, y is up, and angles count anticlockwise. On an inertia it shares that body's angle φ, and obeys
    J·φ″ + ½·J_φ·φ′² = M − V_φ + Q, with its reduced inertia J(φ), its potential energy V and its reduced loads Q.
    See [Linkages](linkages.md).
    """

    type_name = "linkage"
    label = "Linkage"
    category = "Linkages"
    templates = TEMPLATES
    own_study = "cycle"
    rigid = True
    late = True
    signals = "see [Linkages](linkages.md#signals)"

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
    def outline(self) -> Outline:
        """A pin that should be sketched, and is not, is left out."""
        shapes = Shape(FRAME, self.frame), *(self._shape(name, link) for name, link in dict(self.links).items())
        usual = self.pin_friction * (self.pin_diameter or 0.0) / 2
        circles = {point: usual for shape in shapes for point in shape.points}
        circles |= {point: pin.friction * pin.diameter / 2 for point, pin in dict(self.joints).items()}
        sketch = tuple(entry for entry in self.sketch if entry[0] not in shapes[0].points)
        return Outline(shapes, self.input or "", sketch, tuple(circles.items()))

    @cached_property
    def structure(self) -> Structure:
        return analyse(self.outline)

    @property
    def loads(self) -> dict[str, PointForce | LinkTorque]:
        return {**dict(self.forces), **dict(self.torques)}

    def start_angle(self, of_body: float | None) -> float:
        return next(a for a in (self.input_angle, of_body, sketched_angle(self.outline), 0.0) if a is not None)

    def posture(self, start: float) -> Posture:
        """The sketch is taken at the start, unless it shows the input elsewhere."""
        angle = sketched_angle(self.outline)
        angle = start if angle is None else angle + math.tau * round((start - angle) / math.tau)
        return sketched_posture(self.outline, self.structure, angle)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from list(checks.of_names(self)) or checks.of_structure(self)

    def build(self, drive: "Assembly") -> None:
        layout, name = drive.layout, drive.layout.tape.owner
        body = None if self.on is None else drive.body(self.on)
        start = drive.start_angles[name] = self.start_angle(None if body is None else drive.start_position(body))
        posture = self.posture(start)
        drive.problems += [problem.under("parts", name) for problem in checks.of_posture(self, posture)]
        if body is None:
            return
        if not math.isclose(start, drive.start_position(body), abs_tol=1e-9):
            if any(other in layout.start_positions for other in drive.train_of(body).factors):
                cause = f"The angle given to {self.on}, or to a body geared to it, is another."
                drive.problems.append(
                    doubt(Concern.AMBIGUOUS, cause, "Keep one of the two.", "parts", name, "input_angle")
                )
            layout.start_positions[body] = start
            layout.turned.append(body)
        fitting.fit_into_drive(self, drive, posture, body)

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
