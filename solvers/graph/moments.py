"""When the formulas in a graph switch, and how fast they repeat, found without running them."""

import math
from collections.abc import Container, Iterator
from itertools import count, product
from typing import NamedTuple

from solvers.graph.builder import Graph, Term
from solvers.graph.operations import ENDLESS, LAST_LEAF, LATCHES, Operation, Segment
from solvers.graph.ordering import ordered

_MOST_BRANCHES = 8
_LINEAR = {Operation.ADD, Operation.SUBTRACT, Operation.MULTIPLY, Operation.DIVIDE}
_NOTED = {Operation.POSITIVE, Operation.TANH, Operation.EXP, Operation.SEGMENT}
_WAVES = {Operation.SIN, Operation.COS, Operation.FLOOR}
_TURNS = _NOTED | _WAVES


class Switch(NamedTuple):
    """A value changes its law where `variable` passes `at`."""

    owner: str
    variable: Term
    at: float


class Wave(NamedTuple):
    """A value repeats, with so many radians for each unit of `variable`."""

    owner: str
    variable: Term | None  # None: its phase is no straight line in one variable
    rate: float
    is_sine: bool  # otherwise it has harmonics


class _Line(NamedTuple):
    offset: float
    slope: float = 0.0
    variable: Term | None = None


class Moments:
    """Follows each value that is, on every branch, a straight line in one variable: time, or a body's motion."""

    def __init__(self, graph: Graph, clocks: Container[int], owners: Container[str], hidden: Container[int]) -> None:
        """`clocks` count as variables, though they have laws. Only the formulas of `owners` are looked at, and no
        table over the `hidden` variables."""
        self.switches: list[Switch] = []
        self.waves: list[Wave] = []
        self._graph, self._clocks = graph, clocks
        self._lines: dict[int, list[_Line]] = {}
        self._centres: dict[int, list[_Line]] = {}  # the lines whose squares a value is made of
        nodes = graph.nodes
        turns = [at for at in graph.turns if nodes[at][0] in _TURNS and graph.owner_of(at) in owners]
        turns = [at for at in turns if nodes[at][1] not in hidden]
        for place in ordered(nodes, [nodes[turn][1] for turn in turns], clocks, latched=True) if turns else ():
            self._lines[place] = list(dict.fromkeys(self._results(place)))[:_MOST_BRANCHES]
        for place in turns:
            self._note(place)

    def _results(self, place: int) -> Iterator[_Line]:
        operation, first, second, third = self._graph.nodes[place]
        if operation == Operation.OPEN or place in self._clocks:
            yield _Line(0.0, 1.0, self._graph.at(place))
        elif operation <= LAST_LEAF:
            yield _Line(self._graph.data[first] if operation == Operation.DATUM else first)
        elif operation not in LATCHES:
            self._centres[place] = self._centres_of(operation, first, second)[:_MOST_BRANCHES]
            if operation in {Operation.ALIAS, Operation.EITHER, Operation.COPY}:
                yield from self._lines[first]
            elif operation == Operation.NEGATE:
                yield from (_Line(-offset, -slope, variable) for offset, slope, variable in self._lines[first])
            elif operation == Operation.SELECT:
                yield from self._lines[second] + self._lines[third]
            elif operation in _LINEAR:
                pairs = product(self._lines[first], self._lines[second])
                yield from filter(None, (_combined(operation, left, right) for left, right in pairs))

    def _sloping(self, place: int) -> list[_Line]:
        return [line for line in self._lines[place] if line.slope]

    def _centres_of(self, operation: int, first: int, second: int) -> list[_Line]:
        if operation == Operation.POWER or (
            operation == Operation.MULTIPLY and self._sloping(first) and self._sloping(second)
        ):
            return self._sloping(first)
        if operation in {Operation.MULTIPLY, Operation.DIVIDE, Operation.SUBTRACT, Operation.NEGATE}:
            return self._centres.get(first, []) + self._centres.get(second, [])
        return []

    def _note(self, place: int) -> None:
        (operation, first, second, _), owner = self._graph.nodes[place], self._graph.owner_of(place)
        lines, levels = self._sloping(first), [0.0]
        if operation in _WAVES:
            is_sine = operation != Operation.FLOOR
            rates = [(line.variable, abs(line.slope) * (1.0 if is_sine else math.tau)) for line in lines]
            self.waves += [Wave(owner, *rate, is_sine) for rate in rates or [(None, 0.0)]]
            return
        if operation == Operation.EXP:  # a smooth pulse
            lines = self._centres.get(first, [])
        elif operation == Operation.SEGMENT:
            changes = list(self._changes(int(self._graph.data[self._graph.nodes[second][1]])))
            levels = changes[:1] + changes[-1:]
        for line, level in product(lines, levels):
            assert line.variable
            self.switches.append(Switch(owner, line.variable, (level - line.offset) / line.slope))

    def _changes(self, start: int) -> Iterator[float]:
        """Where the table that starts there jumps, and the ends of its sloping segments."""
        tables = self._graph.tables
        for at in count(start, Segment.WIDTH):
            low, high, x, y, slope = tables[at : at + Segment.WIDTH]
            if high == ENDLESS:
                return
            if slope:
                yield low
            if slope or y + slope * (high - x) != tables[at + Segment.WIDTH + Segment.Y]:
                yield high


def _combined(operation: int, left: _Line, right: _Line) -> _Line | None:
    variable = left.variable or right.variable
    if operation in {Operation.ADD, Operation.SUBTRACT}:
        if right.variable not in {None, variable}:
            return None
        sign = 1.0 if operation == Operation.ADD else -1.0
        return _Line(left.offset + sign * right.offset, left.slope + sign * right.slope, variable)
    if operation == Operation.MULTIPLY and not (left.slope and right.slope):
        return _Line(left.offset * right.offset, left.slope * right.offset + left.offset * right.slope, variable)
    if operation == Operation.DIVIDE and right.offset and not right.slope:
        return _Line(left.offset / right.offset, left.slope / right.offset, variable)
    return None
