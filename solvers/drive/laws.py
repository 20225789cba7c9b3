"""A drive's laws apart from its motion: its forces, and their slopes, at given speeds and positions.

Steady running, statics and the linear studies all read them here, from the graph that the transient runs.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.drive.elements import Spring
from solvers.drive.layout import Layout
from solvers.drive.probing import Resting, Room, Unknown, prober
from solvers.graph.builder import Graph, Term
from solvers.graph.calculus import gradients
from solvers.graph.operations import Node, Operation
from solvers.graph.ordering import leaves
from solvers.graph.schedule import Schedule, packed
from solvers.memory import Addresses, Floats, records
from solvers.once import cached_property

_STUCK = 1e-14  # a sliding speed within which a friction's force passes from one direction to the other
Slopes = dict[int, float]  # by the place of each variable
_NO_UNKNOWNS, _NO_ADDRESSES = records(Unknown, []), np.zeros(0, np.uint32)


class _Shape(NamedTuple):
    """All are places in the graph."""

    nodes: tuple[Node, ...]
    is_steady: bool
    forces: tuple[int, ...]
    others: tuple[int, ...]
    outputs: tuple[int, ...]  # of the controllers
    stores: tuple[tuple[int, int, bool], ...]  # value, rate, and whether it settles
    frictions: tuple[tuple[int, ...], ...]  # direction, total, power, sliding force, and the speeds of its two bodies
    variables: tuple[int, ...]


class _Programs:
    def __init__(self, shape: _Shape) -> None:
        self._shape = shape
        graph = self._bound()
        self._nodes = tuple(graph.nodes)
        rates = {value: rate for value, rate, settles in shape.stores if settles}
        self._needs = {value: leaves(graph.nodes, [rate]) for value, rate in rates.items()}
        needed = self.reach([*shape.forces, *shape.others, *shape.outputs]) & rates.keys()
        reaches = {value: frozenset(self.reach([value]) & needed) for value in sorted(needed)}
        blocks = dict[frozenset[int], list[int]]()
        for value in sorted(reaches, key=lambda value: len(reaches[value])):
            blocks.setdefault(reaches[value], []).append(value)
        slopes, unknowns, order = list[Term](), list[Unknown](), [value for value, _, _ in shape.stores]
        for block in blocks.values():
            own, end = [*map(graph.at, block)], len(unknowns) + len(block)
            for value, gradient in zip(block, gradients(graph, [graph.at(rates[v]) for v in block], own), strict=True):
                unknowns.append(Unknown(value, rates[value], order.index(value), end, len(slopes)))
                slopes += (graph.term(gradient.get(by, 0)) for by in own)
        schedule = self.schedule = Schedule(
            graph, [*shape.forces, *shape.others, *shape.outputs, *(rates[v] for v in needed), *slopes]
        )
        for unknown in unknowns:
            unknown.rate = schedule.address(unknown.rate)
        self.resting = Resting(packed(schedule.steps), records(Unknown, unknowns), schedule.addresses(slopes))
        self.forces, self.others = schedule.addresses(shape.forces), schedule.addresses(shape.others)
        self.largest_block = max(map(len, blocks.values()), default=0)

    def _bound(self) -> Graph:
        """A friction slides the way that its bodies move."""
        shape, graph = self._shape, Graph(self._shape.nodes)
        for place, (operation, law, steady, _) in enumerate(shape.nodes):
            if operation == Operation.EITHER:
                graph.bind(place, graph.at(steady if shape.is_steady else law))
        for direction, total, power, *others in shape.frictions:
            sliding, speed, against = map(graph.at, others)
            slip = speed - against
            share = graph.select(graph.above(abs(slip), _STUCK), graph.sign(slip), slip / _STUCK)
            graph.bind(direction, share)
            graph.bind(total, sliding)
            graph.bind(power, sliding * slip)
        return graph

    def reach(self, values: Iterable[int]) -> set[int]:
        """The leaves on which they depend, through the stores too."""
        found = leaves(self._nodes, values)
        waiting = list(found)
        while waiting:
            waiting += (more := self._needs.get(waiting.pop(), set()) - found)
            found |= more
        return found

    @cached_property
    def reaches(self) -> list[set[int]]:
        """The open values on which each force depends."""
        return [
            {at for at in self.reach([force]) if self._nodes[at][0] == Operation.OPEN} for force in self._shape.forces
        ]

    @cached_property
    def sloping(self) -> tuple[Schedule, Resting, Addresses, list[list[int]]]:
        """With the addresses of all slopes, and the variables of each force and rate."""
        graph, shape = self._bound(), self._shape
        values = [*shape.forces, *(rate for _, rate, _ in shape.stores), *shape.outputs]
        found = gradients(graph, map(graph.at, values), map(graph.at, shape.variables))
        slopes = [graph.term(slope) for gradient in found for slope in gradient.values()]
        schedule = Schedule(graph, slopes)
        resting = Resting(packed(schedule.steps), _NO_UNKNOWNS, _NO_ADDRESSES)
        return schedule, resting, schedule.addresses(slopes), [[by.place for by in gradient] for gradient in found]


_programs_of = lru_cache(maxsize=32)(_Programs)


class Laws:
    """`is_steady`: what pulsates counts with its mean, and each motor's direction is given."""

    def __init__(self, layout: Layout, is_steady: bool) -> None:
        self.layout, graph = layout, layout.graph.continued()
        place, bodies = graph.place, layout.bodies
        coordinates = [*bodies[1:], *(swing.coordinate for swing in layout.pendulums)]
        variables = [term.place for body in coordinates for term in (body.position, body.speed, body.acceleration)]
        self.positions, self.speeds = (
            np.array(variables[order : 3 * len(bodies) - 3 : 3], np.uint32) for order in (0, 1)
        )
        variables += (spring.deflection.place for spring in layout.springs)
        variables += (term.place for term in (*(store.value for store in layout.stores), *layout.excitations.values()))
        forces = tuple(
            [place(value) for value in (*(e.force for e in layout.elements), *(s.balance for s in layout.pendulums))]
        )
        variables += (control.injection.place for control in (*layout.controls, *layout.holds))
        tops, holds = [place(s.top_speed) for s in layout.supplies], [place(f.hold) for f in layout.frictions]
        shortfalls = [place(control.shortfall) for control in layout.controls]
        others = *tops, *holds, *shortfalls, *map(place, layout.asked)
        outputs = tuple([control.output.place for control in (*layout.controls, *layout.holds)])
        stores = tuple([(store.value.place, place(store.rate), store.settles) for store in layout.stores])
        frictions = tuple(
            [
                (
                    f.direction.place,
                    f.total.place,
                    f.power.place,
                    place(f.force),
                    bodies[f.body].speed.place,
                    bodies[f.against].speed.place,
                )
                for f in layout.frictions
            ]
        )
        self._programs = _programs_of(
            _Shape(tuple(graph.nodes), is_steady, forces, others, outputs, stores, frictions, tuple(variables))
        )
        self.variables = set(variables)  # the places of those over which it has slopes
        self._data, self._tables = graph.data, np.array(graph.tables)
        self._stores = np.array([(s.start, s.size, s.reach or 1e4 * s.size) for s in layout.stores]).reshape(-1, 3)
        self.forces = self._programs.forces[: len(layout.elements)]  # addresses, as the rest
        found, held = self._programs.others, len(tops) + len(holds)
        self.top_speeds, self.holds, self.shortfalls = (
            found[: len(tops)],
            found[len(tops) : held],
            found[held:][: len(shortfalls)],
        )
        self.asked = found[held + len(shortfalls) :]
        self.stores = np.array([store.value.place for store in layout.stores], np.uint32)

    @property
    def reaches(self) -> Sequence[set[int]]:
        """For each element, the places of the open values on which its force depends."""
        return self._programs.reaches

    @cached_property
    def read(self) -> set[int]:
        """The same, for all elements but the springs."""
        elements = zip(self.layout.elements, self.reaches, strict=False)
        return set[int]().union(*(reach for element, reach in elements if not isinstance(element, Spring)))

    def _room(self, schedule: Schedule, given: Mapping[Term, float]) -> Room:
        memory, size = schedule.memory(self._data), self._programs.largest_block + 1
        memory[self.stores] = self._stores[:, 0]
        for term, value in given.items():
            memory[term.place] = value
        return Room(memory, self._tables, self._stores, np.empty((size, size)))

    def at(self, given: Mapping[Term, float], settles: bool = True) -> "Probe":
        """What is not given is 0. Unless it `settles`, each store is as at the start."""
        resting = self._programs.resting
        return Probe(
            resting if settles else resting._replace(unknowns=_NO_UNKNOWNS), self._room(self._programs.schedule, given)
        )

    def slopes(self, given: Mapping[Term, float], inputs: Addresses, rows: Floats) -> list[Slopes]:
        """Of the elements' forces, the swings' balances, the stores' rates and the controllers' outputs: their means
        over the rows of inputs."""
        schedule, resting, addresses, variables = self._programs.sloping
        values = iter(
            Probe(resting, self._room(schedule, {**given, self.layout.unlimited: 1.0}))(inputs, rows, addresses)
            .mean(axis=0)
            .tolist()
        )
        return [{by: slope for by in own if (slope := next(values))} for own in variables]


class Probe(NamedTuple):
    resting: Resting
    room: Room

    def __call__(self, inputs: Addresses, rows: Floats, outputs: Addresses) -> Floats:
        """A row of outputs for each row of inputs."""
        found = np.empty((len(rows), len(outputs)))
        prober()(self.resting, self.room, inputs, np.ascontiguousarray(rows), outputs, found)
        return found
