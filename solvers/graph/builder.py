"""Writes a graph from ordinary arithmetic on terms. Whatever is constant is worked out at once.

An `int` is part of a law: a product with 0 vanishes, and one with 1 costs nothing. A `float` is data, whatever its
value. So models that differ only in their numbers have graphs of one shape, and share all that is derived from it.
"""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from solvers.graph.operations import ENDLESS, Node, Operation, Segment
from solvers.memory import Cell

Value: TypeAlias = "float | Term"
Table: TypeAlias = Sequence[tuple[float, float]]
LIMIT_IT = "Limit the formula, for example with max(..., 0)."

FOLD: dict[Operation, Callable[..., Any]] = {
    Operation.DIVIDE: np.divide,
    Operation.ABOVE: operator.gt,
    Operation.SIZE: abs,
    Operation.SIN: np.sin,
    Operation.COS: np.cos,
    Operation.POWER: np.power,
    Operation.SQRT: np.sqrt,
    Operation.EXP: np.exp,
    Operation.LOG: np.log,
    Operation.TANH: np.tanh,
    Operation.ATAN2: np.arctan2,
    Operation.FLOOR: np.floor,
    Operation.WHOLE_PART: np.floor,
}
# Arguments at which a step must end, so that it cannot pass over a narrow smooth pulse.
_LANDMARKS = {Operation.EXP: (-4.0,), Operation.TANH: (0.0,), Operation.ATAN2: (0.0,)}
_SHARP = 8  # from this power on, a wave becomes a train of pulses
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE = Operation.ADD, Operation.SUBTRACT, Operation.MULTIPLY, Operation.DIVIDE
_DATUM, _OPEN = Operation.DATUM, (Operation.OPEN, 0, 0, 0)


def number(value: Value) -> float:
    """The result of a law that was given only constants."""
    assert not isinstance(value, Term)
    return value


def is_nothing(value: Value) -> bool:
    return type(value) is int and value == 0


class Term:
    """A value that is known only while the solver runs. It indexes the memory."""

    __slots__ = ("graph", "place")

    def __init__(self, graph: "Graph", place: int) -> None:
        self.graph = graph
        self.place = place

    def __index__(self) -> int:
        return self.place

    def __hash__(self) -> int:
        return self.place

    def __eq__(self, other: object) -> bool:
        return type(other) is Term and other.place == self.place

    def _with(self, operation: int, other: Value) -> "Term":
        graph = self.graph
        graph.nodes.append((operation, self.place, other.place if type(other) is Term else graph.place(other), 0))
        return Term(graph, len(graph.nodes) - 1)

    def __add__(self, other: Value) -> Value:
        if type(other) is int and other == 0:
            return self
        return self._with(_ADD, other)

    def __sub__(self, other: Value) -> Value:
        if type(other) is int and other == 0:
            return self
        return self._with(_SUBTRACT, other)

    def __rsub__(self, other: Value) -> Value:
        if type(other) is int and other == 0:
            return -self
        return self.graph.add(_SUBTRACT, self.graph.place(other), self.place)

    def __mul__(self, other: Value) -> Value:
        if type(other) is int and -1 <= other <= 1:
            return self if other == 1 else -self if other else 0
        return self._with(_MULTIPLY, other)

    def __truediv__(self, other: Value) -> Value:
        if type(other) is int and other == 1:
            return self
        return self._with(_DIVIDE, other)

    def __rtruediv__(self, other: Value) -> Value:
        return 0 if is_nothing(other) else self.graph.add(_DIVIDE, self.graph.place(other), self.place)

    def __neg__(self) -> Value:
        return self.graph.add(Operation.NEGATE, self.place)

    def __abs__(self) -> Value:
        """With no event at its kink."""
        return self.graph.add(Operation.SIZE, self.place)

    __radd__ = __add__
    __rmul__ = __mul__


def weighed(pairs: Iterable[tuple[Value, Value]]) -> Value:
    """Σ weight · value."""
    total: Value = 0
    for weight, value in pairs:
        if not is_nothing(weight) and not is_nothing(value):
            total = total - value if type(weight) is int and weight == -1 else total + weight * value
    return total


def summed(values: Iterable[Value]) -> Value:
    """In pairs, which keeps a long sum's additions independent of each other."""
    rest = [value for value in values if not is_nothing(value)]
    while len(rest) > 1:
        rest = [sum(rest[at : at + 2], 0) for at in range(0, len(rest), 2)]
    return rest[0] if rest else 0


class Graph:
    def __init__(self, nodes: Iterable[Node] = ()) -> None:
        """With `nodes` it goes on from another graph's shape, and knows nothing of that graph's data."""
        self.nodes = list(nodes) or [(Operation.WHOLE, 0, 0, 0), (Operation.WHOLE, 1, 0, 0)]
        self.data: list[float] = []
        self.first_own = len(self.nodes)
        self.tables: list[float] = []
        self.cells: dict[Cell, Term] = {}  # of rows that compiled code fills
        self.requirements: dict[int, tuple[str, str]] = {}
        self.turns: list[int] = []  # the nodes at which a value switches, repeats or has a pulse
        self.owner = ""  # in whose name nodes are being written
        self._owners: list[tuple[int, str]] = [(0, "")]
        self._wholes = {0: 0, 1: 1}
        self._in_use: Value = 1
        self._layer: tuple[Term, Term] | None = None

    def write_for(self, owner: str) -> None:
        self.owner = owner
        self._owners.append((len(self.nodes), owner))

    def owner_of(self, place: SupportsIndex) -> str:
        return self._owners[bisect_right(self._owners, operator.index(place), key=operator.itemgetter(0)) - 1][1]

    def continued(self) -> "Graph":
        """A copy with its data, to which more can be added."""
        copy = Graph(self.nodes)
        copy.data, copy.tables = self.data.copy(), self.tables
        return copy

    def add(self, operation: int, first: int = 0, second: int = 0, third: int = 0) -> Term:
        self.nodes.append((operation, first, second, third))
        return Term(self, len(self.nodes) - 1)

    def place(self, value: Value) -> int:
        if type(value) is Term:
            return value.place
        nodes = self.nodes
        if type(value) is int:
            if value not in self._wholes:
                self._wholes[value] = self.add(Operation.WHOLE, value).place
            return self._wholes[value]
        nodes.append((_DATUM, len(self.data), 0, 0))
        self.data.append(value)  # type: ignore[arg-type]
        return len(nodes) - 1

    def term(self, value: Value) -> Term:
        """Of a float it is also a mode, whose value may be changed at events."""
        return value if type(value) is Term else Term(self, self.place(value))

    def later(self) -> Term:
        """A value that `bind` gives later, or that stays open."""
        self.nodes.append(_OPEN)
        return Term(self, len(self.nodes) - 1)

    def bind(self, later: SupportsIndex, value: Value) -> None:
        self.nodes[later] = Operation.ALIAS, self.place(value), 0, 0

    def reserve(self, size: int, operation: Operation = Operation.OPEN) -> int:
        """Room in the memory, and its address."""
        self.nodes += [(operation, 0, 0, 0)] * size
        return len(self.nodes) - size

    def at(self, address: SupportsIndex) -> Term:
        return Term(self, operator.index(address))

    def write(self, address: SupportsIndex, value: Value) -> Term:
        """Have the value stand at that address of reserved room."""
        self.nodes[address] = Operation.COPY, self.place(value), 0, 0
        return self.at(address)

    def kept(self, value: Value, after: Value = 0) -> Term:
        """At an address of its own, from which compiled code may read it."""
        return self.smooth_term(Operation.COPY, value, after)

    def read(self, cell: Cell) -> Term:
        """A field of a row, once the rows have their room."""
        if cell not in self.cells:
            self.cells[cell] = self.later()
        return self.cells[cell]

    def steadily(self, law: Value, steady: Value) -> Term:
        """In steady running another value stands for it: the mean of what pulsates, or the end of what passes."""
        return self.smooth_term(Operation.EITHER, law, steady)

    def smooth_term(self, operation: Operation, *operands: Value) -> Term:
        return self.add(operation, *map(self.place, operands))

    def smooth(self, operation: Operation, *operands: Value) -> Value:
        """For a law whose author knows that it needs no landmark or requirement."""
        if Term in map(type, operands):
            return self.smooth_term(operation, *operands)
        with np.errstate(all="ignore"):
            return float(FOLD[operation](*operands))

    def apply(self, operation: Operation, *operands: Value) -> Value:
        if Term not in map(type, operands):
            return self.smooth(operation, *operands)
        if operation == Operation.FLOOR:
            return self._mark(operation, operands[0])
        for level in _LANDMARKS.get(operation, ()):
            self.landmark(operands[0] - level)
        if operation == Operation.SQRT:
            self.require(operands[0], "a square root is taken of a negative number")
        result = self.smooth_term(operation, *operands)
        self.turns.append(result.place)
        if operation in {Operation.SIN, Operation.COS}:
            self._mark(Operation.WAVE, result)
        return result

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Term) or not float(exponent).is_integer():
            self.require(base, "a negative number is raised to a fractional power")
        self.landmark(base)
        if not isinstance(exponent, Term) and exponent >= _SHARP:
            self.landmark(abs(base) - math.exp(-4 / exponent))
        return self.apply(Operation.POWER, base, exponent)

    def landmark(self, value: Value) -> None:
        """A step ends where it passes 0."""
        if isinstance(value, Term):
            self._mark(Operation.LANDMARK, value)

    def greater(self, left: Value, right: Value = 0, blur: Value = 0) -> Value:
        """1 or 0. The moment of the change is an event; one within `blur` is taken for rounding."""
        excess = left - right
        if isinstance(excess, Term):
            return self._mark(Operation.POSITIVE, excess, blur)
        return excess if math.isnan(excess) else float(excess > 0)

    def relay(self, left: Value, right: Value, is_speed: bool) -> Value:
        """`greater`, for a switch that may drive its own input back. Once such a run chatters, each of them rises
        from 0 to 1 across a thin layer, in which the motion then slides."""
        is_above = self.greater(left, right)
        if not isinstance(is_above, Term):
            return is_above
        thickness, fastest = self.layer
        width = thickness * (abs(left) + abs(right) + (fastest if is_speed else 0))
        with self.only_when(thickness):
            is_inside = self.select(thickness, is_above - self.greater(left - right, width), 0)
        self.turns.pop()
        return self.select(is_inside, (left - right) / width, is_above)

    @property
    def layer(self) -> tuple[Term, Term]:
        """Two modes: the relays' layer as a share of their inputs, and the greatest speed so far."""
        self._layer = self._layer or (self.term(0.0), self.term(0.0))
        return self._layer

    @property
    def has_relays(self) -> bool:
        return self._layer is not None

    def above(self, left: Value, right: Value = 0) -> Value:
        """1 or 0, with no event."""
        return self.smooth(Operation.ABOVE, left, right)

    def sign(self, value: Value) -> Value:
        """With no event."""
        return self.above(value) - self.above(0, value)

    def select(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if isinstance(condition, Term):
            is_same = type(then) is type(otherwise) is int and then == otherwise
            return then if is_same else self.smooth_term(Operation.SELECT, condition, then, otherwise)
        return condition if math.isnan(condition) else then if condition else otherwise

    def blend(self, share: Value, then: Value, otherwise: Value) -> Value:
        """`select`, for a condition that a relay may hold between 0 and 1."""
        return self.select(share, self.select(1 - share, otherwise + share * (then - otherwise), then), otherwise)

    def absolute(self, value: Value) -> Value:
        """Its kink is an event."""
        return self.select(self.greater(value), value, -value)

    def lookup(self, x: Value, points: Table) -> Value:
        """Linear between the points and level beyond them. Two points at one x make a jump."""
        if not isinstance(x, Term):
            return float(np.interp(x, [point[0] for point in points], [point[1] for point in points]))
        segment = self._segment(x, points)
        start, height, slope = (self.entry(segment, field) for field in (Segment.X, Segment.Y, Segment.SLOPE))
        return height + slope * (x - start)

    def steps(self, x: Term, points: Table, first: float = 0.0) -> Term:
        """Each point's value holds from its x on."""
        heights = pairwise([first, *(height for _, height in points)])
        jumps = [(at, height) for (at, _), pair in zip(points, heights, strict=True) for height in pair]
        return self.entry(self._segment(x, jumps), Segment.Y)

    def row_at(self, x: Term, starts: Sequence[float], rows: Sequence[Sequence[float]]) -> list[Term]:
        """The cells of the row whose start x has last passed. Before its start the first row holds."""
        addresses = [float(len(self.tables) + index * len(rows[0])) for index in range(len(rows))]
        self.tables += (cell for row in rows for cell in row)
        later = list(zip(starts[1:], addresses[1:], strict=True))
        address = self.steps(x, later, addresses[0]) if later else self.term(addresses[0])
        return [self.add(Operation.ENTRY, address.place, self.place(column)) for column in range(len(rows[0]))]

    def entry(self, segment: Term, field: Segment) -> Term:
        return self.add(Operation.ENTRY, segment.place, self.place(field.value))

    def require(self, value: Value, otherwise: str, remedy: str = LIMIT_IT) -> Term | None:
        """Fail the run, with that reason, if a term ever goes negative."""
        if not isinstance(value, Term):
            return None
        mark = self._mark(Operation.REQUIRE, value)
        self.requirements[mark.place] = otherwise, remedy
        return mark

    def switches_from(self, start: int) -> list[Term]:
        """Those written since the graph had `start` nodes."""
        wanted = {Operation.POSITIVE, Operation.FLOOR}
        return [Term(self, place) for place in self.turns if place >= start and self.nodes[place][0] in wanted]

    @contextmanager
    def only_when(self, condition: Value) -> Iterator[None]:
        """Switches made inside are idle while the condition is 0, as befits the branch of an `if` not taken."""
        outer = self._in_use
        self._in_use = self.select(outer, condition, 0)
        try:
            yield
        finally:
            self._in_use = outer

    def _mark(self, operation: Operation, first: Value, second: Value = 0) -> Term:
        mark = self.add(operation, self.place(first), self.place(second), self.place(self._in_use))
        self.turns.append(mark.place)
        return mark

    def _segment(self, x: Term, points: Table) -> Term:
        start = len(self.tables)
        for (low, first), (high, last) in pairwise([(-ENDLESS, points[0][1]), *points, (ENDLESS, points[-1][1])]):
            if high > low:
                self.tables += low, high, low if low > -ENDLESS else high, first, (last - first) / (high - low)
        return self._mark(Operation.SEGMENT, x, float(start))
