"""What a linkage is made of."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

from solvers.linkage.posing import Positions, Posture, moved, sketched_positions, sketched_posture
from solvers.linkage.skeleton import FRAME, Coordinate, Guide, Shape, Skeleton, Stroke
from solvers.linkage.structure import Structure, analyse
from solvers.once import cached_property
from workbench.fields.annotations import Angle, Length, Ratio, RotaryBody, Switch
from workbench.fields.declaration import Condition, field, when_given
from workbench.fields.nesting import Entries, Listed
from workbench.parts.linkage.members import Coil, Input, Link, LinkName, LinkTorque, Pin, PointForce, Points
from workbench.parts.part import Part
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

_BY_CRANK = Condition("no inputs are listed", lambda scope: not scope.table.get("inputs"))
_CLEAR = 1e-3  # a margin from which a posture can be surveyed


class LinkageKeys(Part):
    """A linkage's keys, and the skeleton that they describe."""

    on: RotaryBody = field(
        "The inertia that turns its input. If empty, it takes no part in transients", default=None, used=_BY_CRANK
    )
    input: LinkName = field("The link that is turned", default=None, used=_BY_CRANK)
    input_angle: Angle = field(
        "At the start. If empty: that of its inertia, or else as sketched", default=None, used=_BY_CRANK
    )
    inputs: Annotated[tuple[Input, ...], Listed(Input, most=12)] = field(
        "One for each degree of freedom, in place of that one crank", default=()
    )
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
        return Skeleton(shapes, tuple(self._coordinates()), sketch, tuple(circles.items()))

    @cached_property
    def structure(self) -> Structure:
        return analyse(self.skeleton)

    @property
    def loads(self) -> dict[str, PointForce | LinkTorque]:
        return {**dict(self.forces), **dict(self.torques)}

    @property
    def axes(self) -> list[Axis]:
        return [Axis.ROTARY if own.stroke is Stroke.TURN else Axis.LINEAR for own in self.skeleton.inputs]

    @property
    def ranges(self) -> list[tuple[float | None, float | None]]:
        return [(own.minimum, own.maximum) for own in self.inputs] or [(None, None)]

    @property
    def bodies(self) -> list[str]:
        """Of all its inputs; none unless each has one."""
        names = [own.on for own in self.inputs] or [self.on]
        return names if all(names) else []

    @property
    def shaft(self) -> str | None:
        """The body of its crank, if that is its only input."""
        return self.bodies[0] if self.bodies and self.skeleton.crank else None

    def position_words(self, index: int, position: float) -> str:
        if self.axes[index] is Axis.ROTARY:
            return f"{round(math.degrees(position), 3) + 0.0:g}°"
        return in_words(round(position, 9) + 0.0, kinds.LENGTH)

    def starts(self, of_body: Callable[[str], float]) -> Positions:
        """Of its inputs."""
        bodies = [own.on for own in self.inputs] or [self.on]
        if self.input_angle is not None:
            return (self.input_angle,)
        sketched = zip(bodies, sketched_positions(self.skeleton), strict=False)
        return tuple(of_body(body) if body else drawn or 0.0 for body, drawn in sketched)

    def sketched(self, starts: Positions) -> Positions:
        """The sketch is taken at the start, unless it shows an input elsewhere."""

        def near(drawn: float | None, start: float, axis: Axis) -> float:
            if drawn is None or axis is Axis.LINEAR:
                return start if drawn is None else drawn
            return drawn + math.tau * round((start - drawn) / math.tau)

        return tuple(map(near, sketched_positions(self.skeleton), starts, self.axes))

    def drawn(self, starts: Positions) -> Posture:
        return sketched_posture(self.skeleton, self.structure, self.sketched(starts))

    def posture(self, starts: Positions) -> Posture:
        """From which it is followed. A crank finds its own way from the sketch to the start."""
        drawn = self.drawn(starts)
        if self.skeleton.crank or drawn.blocked:
            return drawn
        started = moved(self.skeleton, self.structure, drawn, starts)
        return drawn if len(starts) == 1 and not started.blocked and started.margin < _CLEAR else started

    def _coordinates(self) -> Iterator[Coordinate]:
        links = dict(self.links)
        if self.input:
            yield Coordinate(Stroke.TURN, self.input)
        for own in self.inputs:
            if own.cylinder:
                yield Coordinate(Stroke.CYLINDER, own.cylinder[1], own.cylinder[0], own.length)
            elif own.slider:
                yield Coordinate(Stroke.SLIDE, own.slider, guide.on if (guide := links[own.slider].slides) else FRAME)
            else:
                yield Coordinate(Stroke.TURN, own.link, own.against)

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
        return Shape(name, (*places.items(), *link.points), link.mass, *link.spread(places.values()), guide)
