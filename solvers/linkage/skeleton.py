"""A linkage as its designer gives it."""

from dataclasses import dataclass
from enum import IntEnum

from solvers.once import cached_property

FRAME = "frame"


@dataclass(frozen=True)
class Guide:
    """A line of the carrier, in its own axes, on which a link's origin stays with its x axis along it."""

    carrier: str
    through: complex = 0j
    direction: float = 0.0
    friction: float = 0.0
    length: float = 0.0  # over which the slider bears; with 0 its moment causes no friction


@dataclass(frozen=True)
class Shape:
    name: str
    places: tuple[tuple[str, complex], ...]  # of its points, in its own axes
    mass: float = 0.0
    centre: complex = 0j
    inertia: float = 0.0
    guide: Guide | None = None

    @cached_property
    def points(self) -> dict[str, complex]:
        return dict(self.places)


class Stroke(IntEnum):
    TURN = 0  # the angle of a link, less that of another
    SLIDE = 1  # the travel of a slider along its guide
    CYLINDER = 2  # the distance between two points, less a length


@dataclass(frozen=True)
class Coordinate:
    """An input."""

    stroke: Stroke
    moved: str  # a link; of a cylinder, a point
    against: str = FRAME
    length: float = 0.0


@dataclass(frozen=True)
class Skeleton:
    shapes: tuple[Shape, ...]  # the frame comes first
    inputs: tuple[Coordinate, ...]
    sketch: tuple[tuple[str, complex], ...] = ()
    friction_circles: tuple[tuple[str, float], ...] = ()  # the radius of each pin's

    @cached_property
    def links(self) -> dict[str, Shape]:
        return {shape.name: shape for shape in self.shapes}

    @cached_property
    def holders(self) -> dict[str, list[str]]:
        """The links that have each point."""
        holders: dict[str, list[str]] = {}
        for shape in self.shapes:
            for point in shape.points:
                holders.setdefault(point, []).append(shape.name)
        return holders

    def pivot_of(self, link: str) -> str | None:
        return next((point for point in self.links[link].points if FRAME in self.holders[point]), None)

    def is_crank(self, own: Coordinate) -> bool:
        """A link that is pivoted on the frame, and turned against it."""
        return own.stroke is Stroke.TURN and own.against == FRAME and self.pivot_of(own.moved) is not None

    @cached_property
    def crank(self) -> str:
        """Its link, if a crank is the only input."""
        return self.inputs[0].moved if len(self.inputs) == 1 and self.is_crank(self.inputs[0]) else ""

    @cached_property
    def units(self) -> list[float]:
        """For each input, a change that moves the linkage about as much as a radian does."""
        return [1.0 if own.stroke is Stroke.TURN else self.size for own in self.inputs]

    @cached_property
    def size(self) -> float:
        spans = (abs(a - b) for shape in self.shapes for _, a in shape.places for _, b in shape.places[:1])
        return max(spans, default=0.0) or 1.0

    def bearer(self, point: str) -> str:
        """The link on which a force at a point acts: the frame, else a slider, else the last that has the point."""
        holders = self.holders[point]
        return (
            FRAME if FRAME in holders else max(reversed(holders), key=lambda name: self.links[name].guide is not None)
        )
