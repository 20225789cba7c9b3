"""The functions of a formula, each written in the graph's few operations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Literal

from solvers.graph.builder import Graph, Value
from solvers.graph.operations import Operation


@dataclass(frozen=True)
class Function:
    """All arguments share one dimension. `takes` says whether it may be any; the result has it to the `power`."""

    compute: Callable[..., Value]
    arguments: int | None = 1  # None: two or more
    takes: Literal["plain", "any"] = "plain"
    power: float = 0


def _direct(operation: Operation) -> Callable[..., Value]:
    return lambda graph, *values: graph.apply(operation, *values)


def _log(graph: Graph, x: Value) -> Value:
    graph.require(x, "a logarithm is taken of a negative number")
    return graph.apply(Operation.LOG, x)


def _other_side(graph: Graph, x: Value) -> Value:
    return graph.apply(Operation.SQRT, 1.0 - x * x)


def _hyperbolic(sign: float) -> Callable[[Graph, Value], Value]:
    return lambda graph, x: 0.5 * (graph.apply(Operation.EXP, x) + sign * graph.apply(Operation.EXP, -x))


def _extreme(sign: float) -> Callable[..., Value]:
    def pick(graph: Graph, *values: Value) -> Value:
        return reduce(lambda best, value: graph.select(graph.greater(sign * value, sign * best), value, best), values)

    return pick


def _atan2(graph: Graph, y: Value, x: Value) -> Value:
    """Built from two half planes, so that its jump by a whole turn is an event."""
    side = graph.select(graph.greater(0.0, y), -1.0, 1.0)
    return side * (math.pi / 2 - graph.apply(Operation.ATAN2, x, side * y + 0.0))


def divide(graph: Graph, left: Value, right: Value) -> Value:
    return graph.apply(Operation.DIVIDE, left, right)


def remainder(graph: Graph, left: Value, right: Value) -> Value:
    return left - right * graph.apply(Operation.FLOOR, divide(graph, left, right))


_MIN, _MAX = _extreme(-1.0), _extreme(1.0)

FUNCTIONS = {
    "sin": Function(_direct(Operation.SIN)),
    "cos": Function(_direct(Operation.COS)),
    "tan": Function(lambda graph, x: divide(graph, graph.apply(Operation.SIN, x), graph.apply(Operation.COS, x))),
    "asin": Function(lambda graph, x: graph.apply(Operation.ATAN2, x, _other_side(graph, x))),
    "acos": Function(lambda graph, x: graph.apply(Operation.ATAN2, _other_side(graph, x), x)),
    "atan": Function(lambda graph, x: graph.apply(Operation.ATAN2, x, 1.0)),
    "atan2": Function(_atan2, 2, "any"),
    "sinh": Function(_hyperbolic(-1.0)),
    "cosh": Function(_hyperbolic(1.0)),
    "tanh": Function(_direct(Operation.TANH)),
    "exp": Function(_direct(Operation.EXP)),
    "log": Function(_log),
    "ln": Function(_log),
    "log10": Function(lambda graph, x: _log(graph, x) / math.log(10)),
    "sqrt": Function(_direct(Operation.SQRT), 1, "any", 0.5),
    "hypot": Function(lambda graph, x, y: graph.apply(Operation.SQRT, x * x + y * y), 2, "any", 1),
    "abs": Function(Graph.absolute, 1, "any", 1),
    "sign": Function(lambda graph, x: graph.greater(x, 0.0) - graph.greater(0.0, x), 1, "any"),
    "min": Function(_MIN, None, "any", 1),
    "max": Function(_MAX, None, "any", 1),
    "clip": Function(lambda graph, x, low, high: _MIN(graph, _MAX(graph, x, low), high), 3, "any", 1),
    "mod": Function(remainder, 2, "any", 1),
    "floor": Function(_direct(Operation.FLOOR)),
    "ceil": Function(lambda graph, x: -graph.apply(Operation.FLOOR, -x)),
    "round": Function(lambda graph, x: graph.apply(Operation.FLOOR, x + 0.5)),
}
