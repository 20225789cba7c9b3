"""What a linkage is made of."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, product
from typing import Annotated, Any, Literal

from solvers.linkage.skeleton import FRAME
from workbench.fields.annotations import (
    Angle,
    AnyBody,
    AnyPosition,
    Damping,
    Length,
    Mass,
    MomentOfInertia,
    Ratio,
    Stiffness,
    Switch,
)
from workbench.fields.declaration import Condition, Declaration, field, when_given
from workbench.fields.formats import Choice, Format, NamePair, Number, Offered, Rows
from workbench.fields.nesting import Names, Nested, Place, Places
from workbench.fields.scope import Scope
from workbench.problems import Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind


def _table(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def point_names(linkage: Mapping[str, Any]) -> list[str]:
    """From the raw table, which may have faults."""
    names = list(_table(linkage.get("frame")))
    for link in map(_table, _table(linkage.get("links")).values()):
        pins = link.get("pins")
        names += [*(pins if isinstance(pins, list) else ()), *_table(link.get("points"))]
    return list(dict.fromkeys(name for name in names if isinstance(name, str)))


def fresh_point(taken: Collection[str]) -> str:
    names = (f"{letter}{number if number > 1 else ''}" for number in count(1) for letter in "OABCDEFGHKLMNPQRSTUVW")
    return next(name for name in names if name not in taken)


@dataclass(frozen=True)
class OwnName(Offered):
    """The name of one of the same linkage's links or points."""

    of: Literal["link", "point"]
    frame: bool = False

    @property
    def refers_to(self) -> str:
        return self.of

    def offers(self, scope: Scope) -> list[str]:
        linkage = scope.outer or scope.table
        if self.of == "point":
            return point_names(linkage)
        links = list(_table(linkage.get("links")))
        return [FRAME, *links] if self.frame else links

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in self.offers(scope):
            return raw
        others = f"Choose {listed(map(quoted, self.offers(scope)))}." if self.offers(scope) else "Add one."
        raise fault(f"The linkage has no {self.of} {quoted(raw)}.", suggestion(str(raw), self.offers(scope), others))

    def describe(self) -> str:
        return f"name of a {self.of}" + (', or "frame"' if self.frame else "")


@dataclass(frozen=True)
class LoadTable(Rows):
    name: str
    effort: Kind
    stroke: Kind
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        first = ("stroke", self.stroke) if scope.table.get("over") == "stroke" else ("angle", kinds.ANGLE)
        return {first[0]: Number(first[1]), self.name: Number(self.effort)}

    def describe(self) -> str:
        return f'list of pairs like [["0 deg", "0 {self.effort.si}"], ["90 deg", "50 {self.effort.si}"]]'


Point = Annotated[complex, Place()]
Points = Annotated[tuple[tuple[str, complex], ...], Places()]
LinkName = Annotated[str, OwnName("link")]
PointName = Annotated[str, OwnName("point")]
Table = tuple[tuple[float, float], ...]

_TWO_PINS = Condition(
    "it has two pins", lambda scope: isinstance(pins := scope.table.get("pins"), list) and len(pins) == 2
)
_A_TABLE = Condition(
    "a table is given", lambda scope: bool(scope.table.get("table") or scope.table.get("return_table"))
)


def _unless_uniform(key: str) -> Condition:
    return Condition(
        "it is given, or the link is not uniform",
        lambda scope: key in scope.table or str(scope.table.get("uniform")).lower() != "true",
    )


class Slides(Declaration):
    """Keeps a link's first pin on a line of the frame or of another link, with its x axis along that line."""

    type_name = "guide"
    label = "Guide"

    on: Annotated[str, OwnName("link", frame=True)] = field("The carrier of the line", start=FRAME)
    through: Point = field("A point of the line, in the carrier's own axes", default=0j)
    direction: Angle = field("Of the line, in the carrier's own axes", default=0.0)
    friction: Ratio = field("Coefficient of Coulomb friction", default=0.0, at_least=0)
    length: Length = field(
        "Of the slider. If given, its tilting moment causes friction too",
        default=None,
        above=0,
        used=when_given("friction"),
    )


class Link(Declaration):
    """A rigid link. Its own axes start at its first pin, with x toward its second.

    A point named on several links, or on a link and the frame, is a pin joint. A link without a `length` takes its
    exact shape from the sketch, and may list any number of pins.
    """

    type_name = "link"
    label = "Link"

    pins: Annotated[tuple[str, ...], Names()] = field("Their names, which other links or the frame may share")
    length: Length = field(
        "From the first pin to the second. If empty: as sketched", default=None, above=0, used=_TWO_PINS
    )
    mass: Mass = field("Of the whole link", default=0.0, at_least=0, flatters=True)
    uniform: Switch = field(
        "A centre and an inertia that are not given are those of a bar between its farthest pins",
        default=False,
        start=True,
    )
    centre: Point = field("Of mass, in its own axes", default=0j, used=_unless_uniform("centre"))
    inertia: MomentOfInertia = field(
        "About its centre of mass", default=0.0, at_least=0, used=_unless_uniform("inertia")
    )
    points: Points = field("More pins or tracer points fixed on it, in its own axes", default=())
    slides: Annotated[Slides | None, Nested(Slides)] = field(
        "The link or frame that guides it, if it is a slider", default=None
    )

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        points = point_names(scope.outer)
        pins = points[-1:] or [fresh_point(points)]
        return "link", {"pins": [*pins, fresh_point(points + pins)], "length": "100 mm"}

    @classmethod
    def placeholders(cls, table: Mapping[str, Any], scope: Scope) -> list[str]:
        """Its length is there to see."""
        return ["mass"]

    def spread(self, pins: Collection[complex]) -> tuple[complex, float]:
        """Its centre of mass and its inertia, with its pins at those places. A bar has m·L²/12."""
        start, end = max(product(pins, pins), key=lambda ends: abs(ends[1] - ends[0]))
        return (
            (start + end) / 2 if self.centre is None else self.centre,
            self.mass * abs(end - start) ** 2 / 12 if self.inertia is None else self.inertia,
        )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if "length" in scope.table and len(self.pins) != 2:
            remedy = "List two pins and put others under points; or remove the length, and sketch them all."
            yield Problem(("length",), f"A length needs two pins, and the link has {len(self.pins)}.", remedy)
        for name, _ in self.points:
            if name in self.pins:
                yield Problem(("points", name), f"{quoted(name)} is one of the link's pins already.", "Remove it here.")


class Pin(Declaration):
    """Friction in one pin joint, named as its point is. Its moment is friction · radius · force."""

    type_name = "pin"
    label = "Pin friction"

    diameter: Length = field("Of the journal", above=0, start="30 mm")
    friction: Ratio = field("Coefficient of friction", at_least=0, start=0.1)

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        return next(
            (name for name in point_names(scope.outer) if name not in _table(scope.outer.get("joints"))), "pin"
        ), {}


class Coil(Declaration):
    """A spring between two points. It pushes as well as pulls, and its force is positive in tension."""

    type_name = "coil"
    label = "Spring"
    usual_name = "spring"

    between: Annotated[tuple[str, str], NamePair(OwnName("point"))] = field("The points at its ends")
    stiffness: Stiffness = field("Force per unit of stretch", at_least=0, start="2 kN/m")
    length: Length = field("When it is free", at_least=0, start="100 mm")
    damping: Damping = field("Force per unit of stretching speed", default=0.0, at_least=0)


def _only(key: str) -> Condition:
    others = [other for other in ("link", "slider", "cylinder") if other != key]
    return Condition(
        f"no {listed(others)} is given", lambda scope: key in scope.table or not any(map(scope.table.get, others))
    )


class Input(Declaration):
    """One of a linkage's coordinates, which it shares with a body of the drive: the angle of a link, the travel of a
    slider from its guide's `through`, or the distance between a cylinder's two points less its `length`.

    It starts at its body's position, and the sketch only picks the assembly. A body that nothing drives swings freely.
    """

    type_name = "input"
    label = "Input"

    link: LinkName = field("That is turned", default=None, used=_only("link"))
    against: Annotated[str, OwnName("link", frame=True)] = field(
        "The link from which its angle counts, and which takes its torque", default=FRAME, used=when_given("link")
    )
    slider: LinkName = field("That is pushed along its guide", default=None, used=_only("slider"))
    cylinder: Annotated[tuple[str, str], NamePair(OwnName("point"))] = field(
        "The points at the barrel's end and at the rod's", default=None, used=_only("cylinder")
    )
    length: Length = field("Between them while its body is at 0", at_least=0, used=when_given("cylinder"), start="1 m")
    on: AnyBody = field("An inertia for an angle, and a mass for a travel; it may have none of its own", default=None)
    minimum: AnyPosition = field("The end of its range, as of a cylinder's stroke", default=None)
    maximum: AnyPosition = field("The other end. A cycle runs between the two", default=None)

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis:
        return Axis.LINEAR if table.get("slider") or table.get("cylinder") else Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len([own for own in (self.link, self.slider, self.cylinder) if own]) != 1:
            yield Problem(("link",), "An input is one link, one slider or one cylinder.", "Give just one of the three.")
        elif self.link and self.link == self.against:
            yield Problem(("against",), "A link cannot turn against itself.", "Choose another, or the frame.")
        elif self.on and scope.axis and scope.axis_of(self.on) is not scope.axis:
            yield Problem(("on",), f"This input needs a body of type {scope.axis.value}.", "Choose one, or add one.")
        if self.minimum is not None and self.maximum is not None and self.minimum >= self.maximum:
            yield Problem(("maximum",), "It is not above the minimum.", "Swap the two.")


def input_axis(linkage: Mapping[str, Any], index: int, scope: Scope) -> Axis:
    """From the raw table."""
    inputs = linkage.get("inputs")
    return Input.axis_in(_table(inputs[index]) if isinstance(inputs, list) and 0 <= index < len(inputs) else {}, scope)


class _Load(Declaration):
    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis:
        return input_axis(scope.outer, 0, scope)


_VALUE = "Steady, or a formula of time and the first input's angle or position, and speed"
_RETURN_VALUE = "On the return stroke. If empty: the same"
_OVER = "Their first column: the input's angle; or the stroke, from its rearmost place with a crank, or its start"
_TABLE = "Added to the value. Linear between its rows, and level beyond them"
_RETURN_TABLE = "Takes the table's place on the return stroke"
_Over = Annotated[str, Choice(("angle", "stroke"))]
_Force = Annotated[float | Formula, Number(kinds.FORCE, varies=True)]
_Torque = Annotated[float | Formula, Number(kinds.TORQUE, varies=True)]
_ForceTable = Annotated[Table, LoadTable("force", kinds.FORCE, kinds.LENGTH)]
_TorqueTable = Annotated[Table, LoadTable("torque", kinds.TORQUE, kinds.ANGLE)]


class PointForce(_Load):
    """A working force at a point. It is positive along `direction`, so a resistance to that stroke is negative.

    The forward stroke is the point's travel along `direction`, and the return stroke its travel against it. A table
    over the input's angle repeats after the whole number of turns that it spans.
    """

    type_name = "point_force"
    label = "Force"
    usual_name = "force"

    at: PointName = field("Where it acts")
    on: LinkName = field("Which link at that point. If empty: a slider, or else the last listed", default=None)
    direction: Angle = field("Fixed in the frame", default=0.0)
    value: _Force = field(_VALUE, default=0.0, start="-1 kN")
    return_value: _Force = field(_RETURN_VALUE, default=None, start="0 kN")
    over: _Over = field(_OVER, default="angle", used=_A_TABLE)
    table: _ForceTable = field(_TABLE, default=())
    return_table: _ForceTable = field(_RETURN_TABLE, default=())


class LinkTorque(_Load):
    """A working torque on a link, positive anticlockwise. Its forward stroke is the link's anticlockwise swing."""

    type_name = "link_torque"
    label = "Torque"
    usual_name = "torque"

    on: LinkName = field("The link that it turns")
    value: _Torque = field(_VALUE, default=0.0, start="-20 N*m")
    return_value: _Torque = field(_RETURN_VALUE, default=None, start="0 N*m")
    over: _Over = field(_OVER, default="angle", used=_A_TABLE)
    table: _TorqueTable = field(_TABLE, default=())
    return_table: _TorqueTable = field(_RETURN_TABLE, default=())
