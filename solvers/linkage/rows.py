"""Turns a skeleton and its groups into rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solvers.linkage.plane import dot, turned
from solvers.linkage.skeleton import FRAME, Skeleton, Stroke
from solvers.linkage.structure import AssurGroup, Driving, Pair, Structure
from solvers.linkage.tables import (
    Analogue,
    Coil,
    Group,
    Header,
    Input,
    Joint,
    Kind,
    Link,
    Load,
    Marker,
    Mass,
    Mechanism,
    Seat,
    Station,
)
from solvers.memory import Row, records

# In the order of Mechanism's fields.
ROW_TYPES: list[type[Row]] = [Header, Link, Joint, Group, Marker, Seat, Load, Coil, Input, Analogue, Mass]


class Rows:
    """Links that are in no group are left out, so a linkage with faults can be assembled as far as it goes."""

    def __init__(self, skeleton: Skeleton, structure: Structure) -> None:
        self.skeleton, self.structure = skeleton, structure
        self.header = Header(skeleton.size)
        names = [FRAME, *(name for group in structure.groups for name in group.links)]
        self.index = {name: index for index, name in enumerate(names)}
        shapes = [skeleton.links[name] for name in names]
        self.links = {shape.name: Link(shape.mass, shape.centre, shape.inertia) for shape in shapes}
        self.markers: dict[str, Marker] = {}
        self.seats: dict[tuple[str, str], Seat] = {}
        for point, holders in skeleton.holders.items():
            if placed := [name for name in holders if name in self.index]:
                self.seats |= {(point, name): Seat(len(self.markers)) for name in placed}
                first = min(placed, key=self.index.__getitem__)
                self.markers[point] = Marker(
                    self.index[first], skeleton.links[first].points[point], len(self.seats) - 1
                )
        self._seat_index = {key: index for index, key in enumerate(self.seats)}
        self.joints: dict[Pair, Joint] = {}
        self.inputs = [
            Input(own.stroke.value, 0, 0, 0, 0, unit=unit)
            for own, unit in zip(skeleton.inputs, skeleton.units, strict=True)
        ]
        self.groups = [self._group(group) for group in structure.groups]
        self.centres: dict[str, Marker] = {}
        self.analogues = [Analogue() for _ in range(len(self.inputs) * len(self.links))]
        self.masses = [Mass() for _ in range(len(self.inputs) ** 2)]
        if self.groups and self.groups[0].kind == Kind.CRANK:
            self.header.pivot = next(iter(self.joints.values())).first_at
        self.header.has_friction = any(joint.friction for joint in self.joints.values())
        self.loads: list[Load] = []
        self.coils: list[Coil] = []

    @property
    def tables(self) -> list[Sequence[Row]]:
        named: list[Mapping[Any, Row]] = [self.links, self.joints, self.markers, self.seats]
        links, joints, markers, seats = (list(table.values()) for table in named)
        markers += self.centres.values()
        own: list[Sequence[Row]] = [self.loads, self.coils, self.inputs, self.analogues, self.masses]
        return [[self.header], links, joints, self.groups, markers, seats, *own]

    def in_python(self) -> Mechanism:
        """For the kernels run as plain functions, on the rows themselves."""
        return mechanism_of([*self.tables, [], []], [self])

    def packed(self, stations: Any = None, track: Any = None) -> Mechanism:
        """For compiled kernels that read no cells."""
        tables = [records(row_type, rows) for row_type, rows in zip(ROW_TYPES, self.tables, strict=True)]
        path = [records(Station, []), records(Link, [])] if track is None else [stations, track]
        return mechanism_of([*tables, *path], [self])

    def _sides(self, pair: Pair) -> dict[str, tuple[complex, complex]]:
        """The pair's point and direction on each of its links."""
        if pair.point is not None:
            return {name: (self.skeleton.links[name].points[pair.point], 1 + 0j) for name in (pair.first, pair.second)}
        guide = self.skeleton.links[pair.second].guide
        assert guide is not None
        return {pair.first: (guide.through, turned(guide.direction)), pair.second: (0j, 1 + 0j)}

    def _add_joint(self, pair: Pair) -> None:
        (first_at, way), (second_at, _) = self._sides(pair).values()
        ends = self.index[pair.first], self.index[pair.second]
        joint = self.joints[pair] = Joint(pair.point is None, *ends, first_at, second_at, 0, way)
        if pair.point is not None:
            joint.friction = dict(self.skeleton.friction_circles).get(pair.point, 0.0)
            joint.first_seat, joint.second_seat = (
                self._seat_index[pair.point, name] for name in (pair.first, pair.second)
            )
        elif guide := self.skeleton.links[pair.second].guide:
            joint.friction, joint.length = guide.friction, guide.length

    def _add_input(self, driving: Driving, group: Group) -> None:
        own, row, links = self.skeleton.inputs[driving.index], self.inputs[driving.index], self.skeleton.links
        row.first, row.second = self.index[driving.first], self.index[driving.second]
        row.group, row.equation, row.length = group.first_link, group.equations, own.length
        group.equations += 1
        if own.stroke is Stroke.CYLINDER:
            row.first_at, row.second_at = (
                links[driving.first].points[own.against],
                links[driving.second].points[own.moved],
            )
        elif own.stroke is Stroke.SLIDE:
            row.first_at, row.way = self._sides(Pair(driving.first, driving.second))[driving.first]
        elif group.end_link == group.first_link + 1 and self.skeleton.is_crank(own):
            group.kind, group.crank = Kind.CRANK, driving.index

    def _group(self, group: AssurGroup) -> Group:
        first = self.index[group.links[0]]
        row = Group(
            Kind[group.kind] if group.is_dyad else Kind.HIGHER, first, first + len(group.links), len(self.joints)
        )
        for pair in group.pairs:
            self._add_joint(pair)
        row.end_joint, row.equations = len(self.joints), 2 * len(group.pairs)
        for driving in group.drivings:
            self._add_input(driving, row)
        if group.is_dyad:
            start, inner, end = map(self._sides, group.pairs)
            near, far = group.links
            (first_anchor,), (second_anchor,) = start.keys() - {near}, end.keys() - {far}
            row.first_anchor, row.second_anchor = self.index[first_anchor], self.index[second_anchor]
            row.first_anchor_at, row.first_anchor_way = start[first_anchor]
            row.first_outer, row.first_outer_way = start[near]
            row.first_inner, row.first_inner_way = inner[near]
            row.second_inner, row.second_inner_way = inner[far]
            row.second_outer, row.second_outer_way = end[far]
            row.second_anchor_at, row.second_anchor_way = end[second_anchor]
            arms = row.first_inner - row.first_outer, row.second_inner - row.second_outer
            row.first_square, row.second_square = (dot(arm, arm) for arm in arms)
            row.first_reciprocal, row.second_reciprocal = (1 / arm if arm else 0j for arm in arms)
        return row


def mechanism_of(tables: Sequence[Any], linkages: Sequence[Rows]) -> Mechanism:
    widest = max((group.equations for rows in linkages for group in rows.groups), default=1)
    return Mechanism._make(
        [*tables, np.zeros((3 * len(tables[1]), widest)), np.zeros(widest), np.zeros((2 * widest, widest))]
    )


NO_LINKAGES = mechanism_of([records(row_type, []) for row_type in (*ROW_TYPES, Station, Link)], [])
