"""Laws of run-up, and the shapers that they can pass through."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from solvers.graph.builder import Graph, Value
from solvers.graph.operations import Operation

if TYPE_CHECKING:
    pass

# The slope of v/V over u = t/T.
RAMP_SLOPES: dict[str, Callable[[Graph, Value], Value]] = {
    "linear": lambda graph, u: 1.0,
    "u": lambda graph, u: 2.0 * (1.0 - u),
    "s": lambda graph, u: 6.0 * u * (1.0 - u),
    "smooth_s": lambda graph, u: 30.0 * graph.power(u * (1.0 - u), 2.0),
    "half_sine": lambda graph, u: math.pi / 2 * graph.apply(Operation.SIN, math.pi * u),
}


def pulse(graph: Graph, time: Value, law: str, start: float, end: float, gain: float) -> Value:
    """The acceleration that adds `gain` to the speed between two times."""
    is_on = graph.select(graph.greater(start, time), 0.0, graph.greater(end, time))
    with graph.only_when(is_on):
        slope = RAMP_SLOPES[law](graph, (time - start) / (end - start))
    return graph.select(is_on, gain / (end - start) * slope, 0.0)


class Shaper(NamedTuple):
    kind: str = "none"
    frequency: float = 1.0
    damping: float = 0.0

    @property
    def impulses(self) -> list[tuple[float, float]]:
        """Each one's delay and share."""
        root, order = math.sqrt(1 - self.damping**2), ("none", "zv", "zvd").index(self.kind)
        decay = math.exp(-self.damping * math.pi / root)
        return [
            (n * math.pi / (self.frequency * root), math.comb(order, n) * decay**n / (1 + decay) ** order)
            for n in range(order + 1)
        ]

    @property
    def delay(self) -> float:
        return self.impulses[-1][0]
