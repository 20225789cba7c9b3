"""Runs a program step by step. Machine code gives the same values, to the last bit."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.graph.operations import ENDLESS, Operation, Segment
from solvers.graph.schedule import Step
from solvers.graph.small_angles import SMALL_ANGLE, small_cosine, small_sine
from solvers.jit import inlined, kernel
from solvers.memory import Floats


@inlined
def _segment(tables: Floats, x: float, at: int) -> int:
    while ENDLESS > tables[at + Segment.HIGH.value] <= x:
        at += Segment.WIDTH.value
    while -ENDLESS < tables[at + Segment.LOW.value] > x:
        at -= Segment.WIDTH.value
    return at


@kernel
def _function(operation: int, first: float, second: float) -> float:
    """A step may run a little past a switch before it is found, so roots extend past 0. REQUIRE guards the domain."""
    if operation == Operation.SIN:
        return float(small_sine(first)) if abs(first) < SMALL_ANGLE else math.sin(first)
    if operation == Operation.COS:
        return float(small_cosine(first)) if abs(first) < SMALL_ANGLE else math.cos(first)
    if operation == Operation.SQRT:
        return math.sqrt(0.0 if first < 0 else first)
    if operation == Operation.POWER:
        return math.pow(0.0 if first < 0 and second != np.floor(second) else first, second)
    if operation == Operation.WHOLE_PART:
        return float(np.floor(first))
    if operation == Operation.EXP:
        return math.exp(first)
    if operation == Operation.LOG:
        return math.log(first)
    if operation == Operation.TANH:
        return math.tanh(first)
    return math.atan2(first, second)


@kernel
def interpret(program: Sequence[Step], memory: Floats, tables: Floats) -> None:
    for step in program:
        operation, first, second = step.operation, memory[step.first], memory[step.second]
        if operation == Operation.MULTIPLY:
            value = first * second
        elif operation == Operation.ADD:
            value = first + second
        elif operation == Operation.SUBTRACT:
            value = first - second
        elif operation == Operation.COPY:
            value = first
        elif operation == Operation.SELECT:
            value = second if first != 0 else memory[step.third]
        elif operation == Operation.NEGATE:
            value = -first
        elif operation == Operation.DIVIDE:
            value = first / second
        elif operation == Operation.SIZE:
            value = abs(first)
        elif operation == Operation.ABOVE:
            value = 1.0 if first > second else 0.0
        elif operation == Operation.CHOP:
            value = 0.0 if abs(first) < second else first
        elif operation > Operation.CHOP:
            value = _function(operation, first, second)
        elif operation == Operation.ENTRY:
            value = tables[int(first + second)]
        elif operation == Operation.SEGMENT:
            value = _segment(tables, first, int(max(memory[step.target], second)))
        elif memory[step.third] == 0:
            continue
        elif operation == Operation.FLOOR:
            value = np.floor(first)
        else:
            value = 1.0 if first > 0 else 0.0
        memory[step.target] = value
