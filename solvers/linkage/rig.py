"""A linkage with its loads, ready to be packed alone or into a drive."""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.graph.builder import Graph, Term, Value
from solvers.graph.schedule import Marks, Schedule, packed
from solvers.linkage.posing import Posture
from solvers.linkage.rows import ROW_TYPES, Rows, mechanism_of
from solvers.linkage.skeleton import Skeleton, Stroke
from solvers.linkage.structure import Structure
from solvers.linkage.tables import Header, Input, Link, Load, Mechanism, Station
from solvers.memory import Address, Cell, Floats, Image, Places, Row, records
from solvers.once import cached_property

if TYPE_CHECKING:
    from solvers.linkage.survey import Track

_TURN = 2 * math.pi
_ENDS = (
    "links",
    "joints",
    "groups",
    "markers",
    "seats",
    "loads",
    "coils",
    "inputs",
    "analogues",
    "masses",
    "stations",
    "track",
)
_BATCH = 16
_LEAST_RATE = 1e-11


class Rig(Rows):
    def __init__(
        self, skeleton: Skeleton, structure: Structure, posture: Posture, graph: Graph, lead: int | None = 0
    ) -> None:
        """With no input to `lead`, all of them move."""
        super().__init__(skeleton, structure)
        self.posture, self.graph, self.owner, self.lead = posture, graph, graph.owner, lead
        self.header.lead, self.header.is_tracked = lead or 0, lead is not None
        self.bodies: list[int] = []  # of a drive, for each input
        self.given_values: list[Address] = []  # the graph's, that its rows read
        for joint in self.joints.values():
            joint.forward = self.while_positive(joint.cell("slip")) if joint.friction else 0

    def given(self, value: Value) -> Address:
        self.given_values.append(self.graph.kept(value))
        return self.given_values[-1]

    def while_positive(self, rate: Cell) -> Address:
        return 0 if self.lead is None else self.given(self.graph.greater(self.graph.read(rate), _LEAST_RATE))

    @cached_property
    def track(self) -> "Track":
        from solvers.linkage.survey import survey  # it needs the compiled solver

        return survey(self.skeleton, self.structure, self.posture, self.lead)

    def start_at(self, positions: Sequence[float]) -> None:
        """Fill in what depends on the track. An angle gets from the posture to its start by the shortest way."""
        header, track = self.header, self.track
        for own, position, posed in zip(self.inputs, positions, self.posture.positions, strict=True):
            own.position, own.placed, own.anchor = position, posed, posed
        for group, determinant in zip(self.groups, track.determinants, strict=True):
            group.usual_determinant = determinant
        for load in self.loads:
            load.stroke_start = self._stroke_start(load)
        if self.lead is None:
            return
        middle = sum(track.span) / 2 if track.limits else self.posture.positions[self.lead]
        if self.inputs[self.lead].stroke == Stroke.TURN:
            header.period, header.shift = track.turns * _TURN, _TURN * round((middle - positions[self.lead]) / _TURN)
        if track.limits:
            header.low, header.high = (end - header.shift for end in track.span)

    def _stroke_start(self, load: Load) -> float:
        """A crank's loads count from their rearmost place, and others from where they start."""
        if self.skeleton.crank:
            poses = self.track.links.reshape(len(self.track.stations), -1)
            return _least_travel(poses[:, load.link], self.track.stations["position"], load.at, load.way)
        pose = self.posture.poses[list(self.links)[load.link]]
        return (pose.place(load.at) / load.way).real if load.way else cmath.phase(pose.turn)

    def paths(self, start: float, step: float, count: int) -> Places:
        """Of every point, at evenly spaced angles."""
        from solvers.linkage.engine import tracer

        paths = np.empty((count, len(self.markers) + len(self.centres)), np.complex128)
        tracer()(self._bare, start, step, paths, self._batch)
        return paths

    @cached_property
    def _batch(self) -> Any:
        return records(Link, list(self.links.values()) * _BATCH)

    @cached_property
    def _bare(self) -> Mechanism:
        return self.packed(self.track.stations, self.track.links)


def _least_travel(poses: Any, angles: Floats, at: complex, way: complex) -> float:
    """Of a point along a direction, or of a link's angle, by the cubic between each two stations."""
    value, rate = poses["angle"], poses["angle_rate"]
    if way:
        arm = poses["turn"] * at
        value = ((poses["origin"] + arm) / way).real
        rate = ((poses["origin_rate"] + 1j * poses["angle_rate"] * arm) / way).real
    u, step = np.linspace(0, 1, 101)[:, None], np.diff(angles)
    bulge = u * (1 - u) * ((1 - u) * (step * rate[:-1] - np.diff(value)) - u * (step * rate[1:] - np.diff(value)))
    return float((value[:-1] + u * np.diff(value) + bulge).min())


def lodge(rigs: Sequence[Rig], graph: Graph, cells: Mapping[Cell, Term]) -> Image:
    """Give their rows room in the graph, and bind the terms by which it reads those `cells`."""
    image = Image(_joined_rows(rigs), len(graph.nodes))
    graph.reserve(image.size)
    for cell, term in cells.items():
        graph.bind(term, graph.at(cell))
    return image


def _joined_rows(rigs: Sequence[Rig]) -> dict[type[Row], Sequence[Row]]:
    """The rows of several linkages, one after another, behind a blank header."""
    sizes = [[*map(len, rig.tables[1:]), len(rig.track.stations), len(rig.track.links)] for rig in rigs]
    for name, counts in zip(_ENDS, zip(*sizes, strict=True), strict=False):
        for rig, end in zip(rigs, accumulate(counts), strict=True):
            setattr(rig.header, f"{name}_end", end)
    tables = {row_type: [row for rig in rigs for row in rig.tables[at]] for at, row_type in enumerate(ROW_TYPES)}
    return {**tables, Header: [Header(1.0), *tables[Header]]}


def joined_mechanism(rigs: Sequence[Rig], views: dict[type[Row], Any]) -> Mechanism:
    def join(row_type: type[Row], tables: list[Any]) -> Any:
        return np.frombuffer(bytearray().join(table.tobytes() for table in tables), row_type.record_type())

    stations, track = join(Station, [rig.track.stations for rig in rigs]), join(Link, [rig.track.links for rig in rigs])
    return mechanism_of([*(views[row_type] for row_type in ROW_TYPES), stations, track], rigs)


class BrokenRequirement(Exception):  # noqa: N818
    """A formula left its domain. The arguments are the reason, the remedy and the input's position."""


class Sampler:
    """Observes a linkage alone, with its leading input at any positions."""

    def __init__(self, rig: Rig, cells: Sequence[Cell], start: float) -> None:
        graph = self._graph = rig.graph
        image, self._start, self._lead = lodge([rig], graph, graph.cells), start, rig.header.lead
        self._requirements = Marks.of(graph).requirements
        schedule = Schedule(graph, [*rig.given_values, *self._requirements])
        self._program = packed(schedule.steps), np.array(graph.tables), schedule.addresses(self._requirements)
        self._cells, self._memory = schedule.addresses(cells), schedule.memory()
        image.fill(self._memory)
        self._views = image.views(self._memory)
        mechanism = joined_mechanism([rig], self._views)
        self._mechanism = mechanism._replace(headers=mechanism.headers[1:])

    def __call__(self, angles: Floats) -> Floats:
        """A row for each angle."""
        from solvers.linkage.engine import linkage_solver

        table = np.empty((len(angles), len(self._cells)))
        angles = np.ascontiguousarray(angles, np.float64)
        sweep = linkage_solver().sweep
        if (
            broken := sweep(self._mechanism, self._memory, *self._program, self._start, angles, self._cells, table)
        ) >= 0:
            reason = self._graph.requirements[list(self._requirements.values())[broken]]
            raise BrokenRequirement(*reason, self._views[Input]["position"][self._lead])
        return table
