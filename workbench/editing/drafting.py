"""Edits of a linkage as they are made on a drawing. Lengths are in metres, and places are in the frame's axes."""

import cmath
import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

from solvers.linkage.plane import turned
from solvers.linkage.posing import Pose, Positions, Posture, assemble, fitted, position_in
from solvers.linkage.skeleton import FRAME, Stroke
from solvers.linkage.structure import AssurGroup
from workbench.editing import values
from workbench.editing.entries import deleted
from workbench.editing.renaming import references_to_member
from workbench.editing.typing_in import literal
from workbench.fields.holders import own_fields
from workbench.fields.nesting import is_name
from workbench.fields.placeholders import PLACEHOLDERS
from workbench.keys import Key, fresh_name
from workbench.model.changes import Edit, Remove, Rename, Set
from workbench.model.model import Model
from workbench.parts.linkage.members import fresh_point, point_names
from workbench.parts.linkage.part import Linkage
from workbench.problems import ModelError, fault, quoted
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.quantity import Quantity
from workbench.quantities.units import read_unit

_SAME = 1e-9  # m


@dataclass(frozen=True)
class Target:
    """Where a stroke of the mouse starts or ends: on a point, on a link, or in the open."""

    place: complex
    point: str | None = None
    link: str | None = None


@dataclass(frozen=True)
class Draft:
    """A linkage as it stands on the drawing. It may be unfinished: only its single values must be sound."""

    model: Model
    name: str
    linkage: Linkage
    poses: Mapping[str, Pose]  # of the links that can be drawn
    places: Mapping[str, complex]
    adrift: frozenset[str] = frozenset()  # links that are not assembled, and only follow the sketch

    @classmethod
    def of(cls, model: Model, name: str) -> Self:
        """At its sketched angle. Raises ModelError."""
        linkage = model.machine.parts.get(name) or Linkage.read(
            own_fields(model.document["parts", name]), model.machine.scope
        )
        assert isinstance(linkage, Linkage)
        skeleton, poses = linkage.skeleton, {FRAME: Pose(0j, 1 + 0j)}
        if FRAME in dict(linkage.links) or any(s.guide and s.guide.carrier == s.name for s in skeleton.shapes):
            raise ModelError([])
        if skeleton.inputs and (linkage.inputs or skeleton.crank):
            poses = dict(_as_sketched(linkage, starts_of(model, name, linkage)).poses)
        places = dict(linkage.sketch) | Posture((), poses).places(skeleton)
        adrift = set(skeleton.links) - set(poses)
        for shape in sorted(
            (skeleton.links[link] for link in skeleton.links if link in adrift), key=lambda s: bool(s.guide)
        ):
            carrier = poses.get(shape.guide.carrier) if shape.guide else None
            if pose := fitted(
                shape, places, carrier.turn * turned(shape.guide.direction) if carrier and shape.guide else 1
            ):
                poses[shape.name] = pose
                places = {point: pose.place(at) for point, at in shape.places} | places
        return cls(model, name, linkage, poses, places, frozenset(adrift))

    def posed(self, poses: Mapping[str, Pose]) -> "Draft":
        return Draft(self.model, self.name, self.linkage, poses, Posture((), poses).places(self.linkage.skeleton))

    @property
    def driven(self) -> set[str]:
        """The links that are inputs."""
        return {own.moved for own in self.linkage.skeleton.inputs if own.stroke is not Stroke.CYLINDER}

    @property
    def positions(self) -> Positions:
        """Of the inputs, as they stand."""
        skeleton = self.linkage.skeleton
        return tuple(position_in(skeleton, own, self.poses, self.places) or 0.0 for own in skeleton.inputs)

    def with_pivot(self, target: Target) -> Model:
        sheet = Sheet(self)
        point = sheet.point_at(target, in_open=False)
        sheet.table.setdefault("frame", {})[point] = sheet.spelt(target.place)
        sheet.table.get("sketch", {}).pop(point, None)
        return sheet.model()

    def with_link(self, start: Target, end: Target) -> tuple[Model, str]:
        sheet = Sheet(self)
        if abs(end.place - start.place) < 1e-6:
            raise fault("A link needs two different places.", "Drag from one end to the other.")
        if end.point in dict(self.linkage.frame) and start.point not in dict(self.linkage.frame):
            start, end = end, start
        pins = [sheet.point_at(start), sheet.point_at(end)]
        name = sheet.add_link(
            "link" if self.linkage.links or pins[0] not in dict(self.linkage.frame) else "crank", pins
        )
        sheet.table["links"][name]["length"] = sheet.length(abs(end.place - start.place))
        return sheet.model(), name

    def with_slider(self, at: Target, direction: float, carrier: str = FRAME) -> tuple[Model, str]:
        """`direction` is that of its guide, in the frame."""
        sheet, pose = Sheet(self), self.poses[carrier]
        name = sheet.add_link("slider", [sheet.point_at(at)])
        through = (at.place - pose.origin) / pose.turn
        own = math.degrees(cmath.phase(turned(direction) / pose.turn))
        if carrier != FRAME and abs(through.imag) < 0.15 * abs(through) and abs(math.sin(math.radians(own))) < 0.1:
            through, own = 0j, 0.0  # along the carrier itself
        sheet.table["links"][name]["slides"] = {
            "on": carrier,
            "through": sheet.spelt(through),
            "direction": f"{round(own, 4):z.6g} deg",
        }
        return sheet.model(), name

    def with_point(self, link: str, place: complex) -> Model:
        sheet = Sheet(self)
        sheet.point_at(Target(place, link=link), in_open=False)
        return sheet.model()

    def moved(self, point: str, place: complex) -> Model:
        """The links that have the point change their shape, and all other points stay."""
        sheet, skeleton = Sheet(self), self.linkage.skeleton
        for name, link in dict(self.linkage.links).items():
            if link.slides and link.pins[0] == point and name in self.poses:
                pose = self.poses[name]
                place = pose.place(((place - pose.origin) / pose.turn).real)
        places = {**self.places, point: place}
        sheet.put(("frame" if point in skeleton.shapes[0].points else "sketch", point), place, only_if_there=True)
        for name, link in dict(self.linkage.links).items():
            if name not in self.poses or point not in skeleton.links[name].points:
                continue
            origin, turn = places[link.pins[0]], self.poses[name].turn
            if point in link.pins[:2] and len(link.pins) > 1:
                axis = places[link.pins[1]] - origin
                if abs(axis) < 1e-6:
                    raise fault("A link's pins cannot meet.", "")
                turn = axis / abs(axis)
                if link.length is not None:
                    sheet.put(("links", name, "length"), abs(axis))
                if link.length is not None and link.centre:
                    sheet.put(("links", name, "centre"), link.centre * abs(axis) / link.length, only_if_there=True)
            for other, _ in link.points:
                sheet.put(("links", name, "points", other), (places[other] - origin) / turn)
        for index, own in enumerate(self.linkage.inputs):  # so that it stays where it is drawn
            if point in (own.cylinder or ()) and places.keys() >= set(own.cylinder):
                old, new = (abs(at[own.cylinder[0]] - at[own.cylinder[1]]) for at in (self.places, places))
                if literal(sheet.table["inputs"][index]["length"]):
                    sheet.table["inputs"][index]["length"] = sheet.length(max(own.length + new - old, 0.0))
        return sheet.model()

    def flipped(self, link: str) -> Model:
        group = self.group_of(link)
        if group is None or link in self.adrift:
            raise fault(f"{quoted(link)} is in no assembled group.", "Click one of the links that the input moves.")
        skeleton = self.linkage.skeleton
        other = assemble(skeleton, self.linkage.structure, self.positions, Posture(self.positions, self.poses), group)
        if other.blocked:
            raise fault(
                "On its other assembly, the links after it cannot be joined at this angle.",
                "Turn the crank, and try again.",
            )
        places = other.places(skeleton)
        if all(abs(places[point] - self.places[point]) < 1e-7 for point in places):
            raise fault("That group has no other assembly that moves any of its points.", "")
        return Sheet(self.posed(other.poses)).model()

    def turned_to(self, angle: float) -> Model:
        if self.linkage.inputs and not self.linkage.shaft:
            return self.model
        key = (self.linkage.shaft, "angle") if self.linkage.inputs else (self.name, "input_angle")
        return values.with_value(self.model, ("parts", *map(str, key)), f"{math.degrees(angle):z.0f} deg")

    def without_point(self, point: str) -> Model:
        """A pivot is freed. Any other point goes, with the links that it is a pin of."""
        sheet, skeleton = Sheet(self), self.linkage.skeleton
        if point in skeleton.shapes[0].points:
            del sheet.table["frame"][point]
            sheet.table.setdefault("sketch", {})[point] = sheet.spelt(self.places[point])
            return pruned(sheet.model(), self.name)
        for name, link in dict(self.linkage.links).items():
            if point in dict(link.points):
                del sheet.table["links"][name]["points"][point]
        model = sheet.model()
        for name, link in dict(self.linkage.links).items():
            if point in link.pins:
                model = deleted(model, ("parts", self.name, "links", name))[0]
        return pruned(model, self.name)

    def without_link(self, link: str) -> Model:
        return pruned(deleted(Sheet(self).model(), ("parts", self.name, "links", link))[0], self.name)

    def group_of(self, link: str) -> AssurGroup | None:
        return next((group for group in self.linkage.structure.groups if link in group.links), None)


def starts_of(model: Model, name: str, linkage: Linkage) -> Positions:
    return model.machine.drive.linkage_starts.get(name) or linkage.starts(lambda _: 0.0)


def _as_sketched(linkage: Linkage, starts: Positions) -> Posture:
    """A posture may stand a little off the sketch, to be clear of a limit or a change point."""
    posture, positions = linkage.drawn(starts), linkage.sketched(starts)
    if posture.blocked or posture.positions == positions:
        return posture
    exact = assemble(linkage.skeleton, linkage.structure, positions)
    return posture if exact.blocked else exact


def pruned(model: Model, name: str) -> Model:
    """Without whatever refers to a point that no link has any more."""
    key, table = ("parts", name), model.document["parts", name]
    points, edits = point_names(table), list[Edit]()
    for field in ("sketch", "joints"):
        edits += [Remove((*key, field, point)) for point in table.get(field, ()) if point not in points]
    orphans = (place[:2] for place, point in Linkage.references(table, "point") if point not in points)
    return model.edited(*edits, *(Remove((*key, *place)) for place in reversed(dict.fromkeys(orphans))))


def point_renamed(model: Model, name: str, old: str, new: str) -> Model:
    key, table = ("parts", name), model.document["parts", name]
    if not is_name(new) or new in point_names(table):
        raise fault(f"{quoted(new)} is empty or taken.", "Choose another name.")
    homes: list[Key] = [
        ("frame",),
        ("sketch",),
        ("joints",),
        *(("links", link, "points") for link in table.get("links", ())),
    ]
    renames = (Rename((*key, *home, old), new) for home in homes if model.document[*key, *home, old] is not None)
    return model.edited(*(Set(place, new) for place in references_to_member(model, name, "point", old)), *renames)


class Sheet:
    """A copy of the linkage's table to draw on. Its sketch is first brought to the drawing's pose."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._key = draft, ("parts", draft.name)
        self.table: dict[str, Any] = deepcopy(draft.model.document[self._key])
        linkage, skeleton = draft.linkage, draft.linkage.skeleton
        first = next((literal(at[0]) for at in self.table.get("frame", {}).values()), None)
        self._unit = first.unit_text if first and first.unit_text else "mm"
        shaped = {
            pin for link in dict(linkage.links).values() if link.length is None and link.pins[1:] for pin in link.pins
        }
        for point, holders in skeleton.holders.items():
            is_pin = len(holders) > 1 or any(point in link.pins for link in dict(linkage.links).values())
            if FRAME in holders or point not in draft.places or not (is_pin or point in dict(linkage.sketch)):
                continue
            if point in shaped:
                self.put(("sketch", point), draft.places[point], digits=12)
            elif abs(dict(linkage.sketch).get(point, math.inf) - draft.places[point]) > 1e-5 * skeleton.size:
                self.table.setdefault("sketch", {})[point] = self.spelt(draft.places[point])
        if linkage.input and skeleton.crank and linkage.on is None and linkage.input_angle is None:
            (start,) = starts_of(draft.model, draft.name, linkage)
            if abs(turned(start) - draft.poses[linkage.input].turn) > 1e-4:
                self.table["input_angle"] = f"{math.degrees(start):z.6g} deg"

    def length(self, metres: float, unit: str = "", digits: int = 6) -> str:
        unit = unit or self._unit
        number = round(metres / read_unit(unit).factor, digits)
        return str(Quantity(float(f"{number:.{digits}g}") + 0.0, unit))

    def spelt(self, place: complex) -> list[str]:
        return [self.length(place.real), self.length(place.imag)]

    def put(self, key: Key, value: complex, only_if_there: bool = False, digits: int = 6) -> None:
        """Write a length or a place, in the unit that it has. A formula is never overwritten."""
        parent: Any = self.table
        for name in key[:-1]:
            parent = parent.get(name, {}) if only_if_there else parent.setdefault(name, {})
        if key[-1] not in parent:
            if not only_if_there:
                parent[key[-1]] = [self.length(part, digits=digits) for part in (value.real, value.imag)]
            return
        cells = [(parent, key[-1], value.real)]
        if isinstance(parent[key[-1]], list):
            cells = [(parent[key[-1]], 0, value.real), (parent[key[-1]], 1, value.imag)]
        for owner, place, metres in cells:
            old = self._draft.model.machine.scope.parameters.constant(owner[place], kinds.LENGTH)
            if abs(old - metres) <= (_SAME if digits > 6 else 1e-5 * self._draft.linkage.skeleton.size):
                continue
            if is_formula(owner[place]) and key[-1] != "centre":
                where = ".".join(map(str, key))
                raise fault(f"That would change {where}, which is a formula.", "Change its parameters instead.")
            if quantity := literal(owner[place]):
                owner[place] = self.length(metres, quantity.unit_text, digits)

    def point_at(self, target: Target, in_open: bool = True) -> str:
        """Its name; a new point is fixed on the target's link, or only sketched."""
        if target.point:
            return target.point
        point = fresh_point([*point_names(self.table), *self.table.get("sketch", ())])
        if target.link:
            pose = self._draft.poses[target.link]
            self.table["links"][target.link].setdefault("points", {})[point] = self.spelt(
                (target.place - pose.origin) / pose.turn
            )
        if in_open:
            self.table.setdefault("sketch", {})[point] = self.spelt(target.place)
        return point

    def add_link(self, stem: str, pins: list[str]) -> str:
        name = fresh_name(self.table.setdefault("links", {}), stem)
        self.table["links"][name] = {"pins": pins, **({"uniform": True} if pins[1:] else {}), PLACEHOLDERS: ["mass"]}
        if not self.table.keys() & {"input", "inputs"} and len(pins) > 1 and pins[0] in self.table.get("frame", ()):
            self.table["input"] = name
        return name

    def model(self) -> Model:
        model = self._draft.model
        edits = list(_differences(self._key, model.document[self._key], self.table))
        return model.edited(*edits) if edits else model


def _differences(key: Key, old: Any, new: Any) -> Iterator[Edit]:
    """The fewest edits, so that the file keeps its comments."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        if old != new:
            yield (Set(key, new))
        return
    yield from (Remove((*key, name)) for name in old if name not in new)
    for name, value in new.items():
        yield from _differences((*key, name), old.get(name), value)
