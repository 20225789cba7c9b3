"""Runs a tape inside the solver."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.jit import inlined, kernel
from solvers.memory import Floats
from solvers.tape.instructions import Instruction, Operation, Point

_ROUNDING = 1e-9  # how far below zero a value that must not be negative may stray


@inlined
def _smooth(operation: int, first: float, second: float, third: float) -> float:
    """A step may run a little past a switch before it is found, so roots extend past 0. REQUIRE guards the domain."""
    if operation == Operation.MULTIPLY:
        return first * second
    if operation == Operation.ADD:
        return first + second
    if operation == Operation.SUBTRACT:
        return first - second
    if operation == Operation.DIVIDE:
        return first / second
    if operation == Operation.SELECT:
        return second if first != 0 else third
    if operation == Operation.DRAG:
        return first * abs(first) * second
    if operation == Operation.SIZE:
        return abs(first)
    if operation == Operation.SIN:
        return math.sin(first)
    if operation == Operation.COS:
        return math.cos(first)
    if operation == Operation.POWER:
        return math.pow(0.0 if first < 0 and second != np.floor(second) else first, second)
    if operation == Operation.SQRT:
        return 0.0 if first < 0 else math.sqrt(first)
    if operation == Operation.EXP:
        return math.exp(first)
    if operation == Operation.LOG:
        return math.log(first)
    if operation == Operation.TANH:
        return math.tanh(first)
    return math.atan2(first, second)


@inlined
def _look_up(lookup: Instruction, points: Sequence[Point], x: float, latch: bool) -> None:
    ahead = lookup.first_point + int(lookup.branch)
    if latch:
        while ahead <= lookup.last_point and points[ahead].x <= x:
            ahead += 1
        while ahead > lookup.first_point and points[ahead - 1].x > x:
            ahead -= 1
        lookup.branch = ahead - lookup.first_point
    left = points[max(ahead - 1, lookup.first_point)]
    right = points[min(ahead, lookup.last_point)]
    lookup.slope = (right.y - left.y) / (right.x - left.x) if right.x > left.x else 0.0
    lookup.value = left.y + lookup.slope * (x - left.x)
    if ahead > lookup.first_point:
        lookup.lower_guard = x - left.x
    if ahead <= lookup.last_point:
        lookup.upper_guard = right.x - x


@kernel
def run_tape(tape: Sequence[Instruction], points: Sequence[Point], memory: Floats, latch: bool) -> None:
    """Evaluate every instruction. With `latch`, switches first take the branch that their inputs call for."""
    for step in tape:
        first, third = memory[step.first], memory[step.third]
        if step.operation < Operation.POSITIVE:
            step.value = _smooth(step.operation, first, memory[step.second], third)
            continue
        step.lower_guard = step.upper_guard = 1.0
        if third == 0:
            continue
        if step.operation == Operation.POSITIVE:
            if latch:
                step.branch = 1.0 if first > 0 else 0.0
            step.value = step.branch
            step.lower_guard = first if step.branch else -first
        elif step.operation == Operation.FLOOR:
            if latch:
                step.branch = np.floor(first)
            step.value = step.branch
            step.lower_guard, step.upper_guard = first - step.branch, step.branch + 1 - first
        elif step.operation == Operation.LOOKUP:
            _look_up(step, points, first, latch)
        else:
            step.lower_guard = first + _ROUNDING


@kernel
def broken_requirement(tape: Sequence[Instruction]) -> int:
    """The address of a REQUIRE instruction whose operand is negative, or -1."""
    for step in tape:
        if step.operation == Operation.REQUIRE and step.lower_guard < 0:
            return step.address
    return -1
