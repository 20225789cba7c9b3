"""Turns a graph into programs: lists of steps over one block of memory."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import index
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from solvers.graph.builder import Graph, Term, Value
from solvers.graph.operations import ENDLESS, LAST_LEAF, LATCHES, Operation, Segment
from solvers.graph.ordering import ordered
from solvers.memory import Addresses, Floats

_ROUNDING = 1e-9  # how far below zero a value that must not be negative may stray
_NAMES = {Operation.ALIAS, Operation.EITHER}


class Step(NamedTuple):
    operation: int
    first: int
    second: int
    third: int
    target: int


STEP = np.dtype([(name, np.uint32) for name in Step._fields], align=True)


def packed(steps: Sequence[Step]) -> Any:
    return np.array(steps, np.uint32).reshape(-1, len(Step._fields)).view(STEP).ravel()


@dataclass
class Marks:
    """What a graph's latches and marks ask of a solver. Each guard is positive while all is well, and is listed with
    the node that it guards."""

    landmarks: dict[Term, int]
    switches: dict[Term, int]
    requirements: dict[Term, int]
    waves: dict[Term, int]

    @classmethod
    def of(cls, graph: Graph) -> "Marks":
        marks = cls({}, {}, {}, {})
        for place, (operation, first, second, third) in enumerate(list(graph.nodes)):
            if not Operation.REQUIRE <= operation <= Operation.SEGMENT:
                continue
            own, x, in_use = graph.at(place), graph.at(first), 1 if third == 1 else graph.at(third)
            found, idle = marks.switches, 1
            values: list[Value]
            match operation:
                case Operation.WAVE:
                    found, idle, values = marks.waves, 0, [x]
                case Operation.REQUIRE:
                    found, values = marks.requirements, [x + _ROUNDING]
                case Operation.FLOOR:
                    values = [x - own, own + 1 - x]
                case Operation.SEGMENT:
                    low, high = graph.entry(own, Segment.LOW), graph.entry(own, Segment.HIGH)
                    values = [graph.select(low + ENDLESS, x - low, 1), graph.select(high - ENDLESS, high - x, 1)]
                case _:
                    found = marks.landmarks if operation == Operation.LANDMARK else found
                    values = [(2 * own - 1) * x + (graph.at(second) if second else 0)]
            found |= {graph.term(graph.select(in_use, value, idle)): place for value in values}
        return marks


class Schedule:
    """The steps that give the roots, with no name and no value twice. Raises CircleError."""

    def __init__(self, graph: Graph, roots: Iterable[SupportsIndex]) -> None:
        nodes = graph.nodes
        self.steps: list[Step] = []
        self.varying: set[int] = set()  # the values that change between events
        self._places = places = list(range(len(nodes)))
        known = dict[tuple[int, int, int, int], int]()
        for place in ordered(nodes, map(index, roots)):
            operation, first, second, third = nodes[place]
            if operation <= LAST_LEAF:
                self.varying.update([place] if operation == Operation.OPEN else [])
                continue
            node = operation, places[first], places[second], places[third]
            if operation in _NAMES:
                places[place] = node[1]
            elif operation != Operation.COPY and known.setdefault(node, place) != place:
                places[place] = known[node]
            else:
                self.steps.append(Step(*node, place))
                if operation not in LATCHES and not self.varying.isdisjoint(node[1:]):
                    self.varying.add(place)
        self._blank = np.zeros(len(nodes))
        data = list[int]()
        for place, (operation, first, _, _) in enumerate(nodes):
            if operation == Operation.WHOLE:
                self._blank[place] = first
            elif operation == Operation.DATUM and place >= graph.first_own:
                self._blank[place] = graph.data[first]
            elif operation == Operation.DATUM:
                data.append(place)
        self._data = np.array(data, int)

    def memory(self, data: Sequence[float] = ()) -> Floats:
        """With the data of a graph of the shape from which this one went on."""
        memory = self._blank.copy()
        memory[self._data] = data
        return memory

    def address(self, value: SupportsIndex) -> int:
        return self._places[value]

    def addresses(self, values: Iterable[SupportsIndex]) -> Addresses:
        return np.array([self._places[value] for value in values], np.uint32)

    def varies(self, value: SupportsIndex) -> bool:
        return self._places[value] in self.varying

    def program(self, roots: Iterable[SupportsIndex], between_events: bool = False) -> list[Step]:
        """The steps that these need; `between_events`, only those whose values change then."""
        needed, steps = {self._places[root] for root in roots}, []
        for step in reversed(self.steps):
            if step.target in needed and (not between_events or step.target in self.varying):
                steps.append(step)
                needed.update(step[1:4])
        return steps[::-1]
