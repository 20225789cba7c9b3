"""The functions of a formula, each written in the tape's few operations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Literal

from solvers.tape.builder import Tape, Value
from solvers.tape.instructions import Operation


@dataclass(frozen=True)
class Function:
    """All arguments share one dimension. `takes` says whether it may be any; the result has it to the `power`."""

    compute: Callable[..., Value]
    arguments: int | None = 1  # None: two or more
    takes: Literal["plain", "any"] = "plain"
    power: float = 0


def _direct(operation: Operation) -> Callable[..., Value]:
    return lambda tape, *values: tape.apply(operation, *values)


def _log(tape: Tape, x: Value) -> Value:
    tape.require(x, "a logarithm is taken of a negative number")
    return tape.apply(Operation.LOG, x)


def _other_side(tape: Tape, x: Value) -> Value:
    return tape.apply(Operation.SQRT, 1.0 - x * x)


def _hyperbolic(sign: float) -> Callable[[Tape, Value], Value]:
    return lambda tape, x: 0.5 * (tape.apply(Operation.EXP, x) + sign * tape.apply(Operation.EXP, -x))


def _extreme(sign: float) -> Callable[..., Value]:
    def pick(tape: Tape, *values: Value) -> Value:
        return reduce(lambda best, value: tape.select(tape.greater(sign * value, sign * best), value, best), values)

    return pick


def _atan2(tape: Tape, y: Value, x: Value) -> Value:
    """Built from two half planes, so that its jump by a whole turn is an event."""
    side = tape.select(tape.greater(0.0, y), -1.0, 1.0)
    return side * (math.pi / 2 - tape.apply(Operation.ATAN2, x, side * y + 0.0))


def divide(tape: Tape, left: Value, right: Value) -> Value:
    return tape.apply(Operation.DIVIDE, left, right)


def remainder(tape: Tape, left: Value, right: Value) -> Value:
    return left - right * tape.apply(Operation.FLOOR, divide(tape, left, right))


_MIN, _MAX = _extreme(-1.0), _extreme(1.0)

FUNCTIONS = {
    "sin": Function(_direct(Operation.SIN)),
    "cos": Function(_direct(Operation.COS)),
    "tan": Function(lambda tape, x: divide(tape, tape.apply(Operation.SIN, x), tape.apply(Operation.COS, x))),
    "asin": Function(lambda tape, x: tape.apply(Operation.ATAN2, x, _other_side(tape, x))),
    "acos": Function(lambda tape, x: tape.apply(Operation.ATAN2, _other_side(tape, x), x)),
    "atan": Function(lambda tape, x: tape.apply(Operation.ATAN2, x, 1.0)),
    "atan2": Function(_atan2, 2, "any"),
    "sinh": Function(_hyperbolic(-1.0)),
    "cosh": Function(_hyperbolic(1.0)),
    "tanh": Function(_direct(Operation.TANH)),
    "exp": Function(_direct(Operation.EXP)),
    "log": Function(_log),
    "ln": Function(_log),
    "log10": Function(lambda tape, x: _log(tape, x) / math.log(10)),
    "sqrt": Function(_direct(Operation.SQRT), 1, "any", 0.5),
    "hypot": Function(lambda tape, x, y: tape.apply(Operation.SQRT, x * x + y * y), 2, "any", 1),
    "abs": Function(Tape.absolute, 1, "any", 1),
    "sign": Function(lambda tape, x: tape.greater(x, 0.0) - tape.greater(0.0, x), 1, "any"),
    "min": Function(_MIN, None, "any", 1),
    "max": Function(_MAX, None, "any", 1),
    "clip": Function(lambda tape, x, low, high: _MIN(tape, _MAX(tape, x, low), high), 3, "any", 1),
    "mod": Function(remainder, 2, "any", 1),
    "floor": Function(_direct(Operation.FLOOR)),
    "ceil": Function(lambda tape, x: -tape.apply(Operation.FLOOR, -x)),
    "round": Function(lambda tape, x: tape.apply(Operation.FLOOR, x + 0.5)),
}
