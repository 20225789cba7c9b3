"""Writes a tape from ordinary arithmetic on terms. Whatever is constant is worked out at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from solvers.memory import Cell, Row
from solvers.tape.instructions import Constant, Instruction, Operation, Point

Value: TypeAlias = "float | Term"

_FOLD: dict[Operation, Callable[..., Any]] = {
    Operation.ADD: np.add,
    Operation.SUBTRACT: np.subtract,
    Operation.MULTIPLY: np.multiply,
    Operation.DIVIDE: np.divide,
    Operation.DRAG: lambda value, factor: value * abs(value) * factor,
    Operation.SIZE: np.abs,
    Operation.SIN: np.sin,
    Operation.COS: np.cos,
    Operation.POWER: np.power,
    Operation.SQRT: np.sqrt,
    Operation.EXP: np.exp,
    Operation.LOG: np.log,
    Operation.TANH: np.tanh,
    Operation.ATAN2: np.arctan2,
    Operation.POSITIVE: lambda value: np.heaviside(value, 0.0),
    Operation.FLOOR: np.floor,
}

# Arguments at which the solver is made to stop, so that it cannot step over a narrow smooth pulse.
_LANDMARKS = {Operation.EXP: (-16.0, -4.0), Operation.TANH: (-8.0, 0.0, 8.0)}
LIMIT_IT = "Limit the formula, for example with max(..., 0)."


def number(value: Value) -> float:
    """The result of a law that was given only constants."""
    assert not isinstance(value, Term)
    return value


def _operator(operation: Operation, reflected: bool = False) -> Callable[["Term", Value], Value]:
    def method(term: "Term", other: Value) -> Value:
        return term.tape.apply(operation, *((other, term) if reflected else (term, other)))

    return method


@dataclass(frozen=True)
class Term:
    """A value that is known only while the solver runs."""

    tape: "Tape"
    cell: Cell

    __add__ = __radd__ = _operator(Operation.ADD)
    __mul__ = __rmul__ = _operator(Operation.MULTIPLY)
    __sub__ = _operator(Operation.SUBTRACT)
    __rsub__ = _operator(Operation.SUBTRACT, reflected=True)
    __truediv__ = _operator(Operation.DIVIDE)
    __rtruediv__ = _operator(Operation.DIVIDE, reflected=True)

    def __neg__(self) -> Value:
        return self.tape.apply(Operation.SUBTRACT, 0.0, self)


class Tape:
    def __init__(self) -> None:
        self.owner = ""
        self.constants: list[Constant] = []
        self.points: list[Point] = []
        self.instructions: list[Instruction] = []
        self.guards: list[Cell] = []
        self.waves: list[Cell] = []  # values that may oscillate while the state does not
        self.requirements: dict[Row, tuple[str, str]] = {}
        self._in_use: Value = 1.0
        self.landmarks: set[Instruction] = set()
        self._constants: dict[float, Cell] = {}

    def cell(self, value: Value) -> Cell:
        if isinstance(value, Term):
            return value.cell
        if value not in self._constants:
            self.constants.append(Constant(value))
            self._constants[value] = self.constants[-1].cell("value")
        return self._constants[value]

    def apply(self, operation: Operation, *operands: Value) -> Value:
        if not any(isinstance(operand, Term) for operand in operands):
            with np.errstate(all="ignore"):
                return float(_FOLD[operation](*operands))
        if len(operands) == 2 and (operation, operands[1]) in {
            (Operation.ADD, 0),
            (Operation.SUBTRACT, 0),
            (Operation.MULTIPLY, 1),
        }:
            return operands[0]
        if operation == Operation.MULTIPLY and operands[1] == 0:
            return 0.0
        for landmark in _LANDMARKS.get(operation, ()):
            self.greater(operands[0], landmark)
            self.landmarks.add(self.instructions[-1])
        if operation == Operation.SQRT:
            self.require(operands[0], "a square root is taken of a negative number")
        result = self._emit(operation, *operands)
        if operation in {Operation.SIN, Operation.COS}:
            self.waves.append(self.cell(self.select(self._in_use, result, 0.0)))
        return result

    def smooth(self, operation: Operation, *operands: Value) -> Value:
        """For a law whose author knows that it needs no landmark or requirement."""
        is_varying = any(isinstance(operand, Term) for operand in operands)
        return self._emit(operation, *operands) if is_varying else self.apply(operation, *operands)

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Term) or not float(exponent).is_integer():
            self.require(base, "a negative number is raised to a fractional power")
        return self.apply(Operation.POWER, base, exponent)

    def greater(self, left: Value, right: Value) -> Value:
        """1 or 0. The moment of the change is an event."""
        return self.apply(Operation.POSITIVE, left - right)

    def select(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if isinstance(condition, Term):
            return self._emit(Operation.SELECT, condition, then, otherwise)
        if np.isnan(condition):
            return condition
        return then if condition else otherwise

    def absolute(self, value: Value) -> Value:
        return self.select(self.greater(value, 0.0), value, -value)

    def lookup(self, x: Value, points: Sequence[tuple[float, float]]) -> Value:
        """Linear between the points and level beyond them. Two points at one x make a jump."""
        if not isinstance(x, Term):
            return float(np.interp(x, [point[0] for point in points], [point[1] for point in points]))
        result = self._emit(Operation.LOOKUP, x)
        lookup = self.instructions[-1]
        lookup.first_point = len(self.points)
        self.points += [Point(*point) for point in points]
        lookup.last_point = len(self.points) - 1
        return result

    def require(self, value: Value, otherwise: str, remedy: str = LIMIT_IT) -> None:
        """Fail the run, with that reason, if a term ever goes negative."""
        if isinstance(value, Term):
            self._emit(Operation.REQUIRE, value)
            self.requirements[self.instructions[-1]] = otherwise, remedy

    def switches_from(self, start: int) -> list[Cell]:
        """The branches of the switches written since the tape had `start` instructions."""
        switches = (
            step for step in self.instructions[start:] if step.operation in {Operation.POSITIVE, Operation.FLOOR}
        )
        return [step.cell("branch") for step in switches if step not in self.landmarks]

    @contextmanager
    def only_when(self, condition: Value) -> Iterator[None]:
        """Switches made inside are idle while the condition is 0, as befits the branch of an `if` not taken."""
        outer = self._in_use
        self._in_use = self.select(outer, condition, 0.0)
        try:
            yield
        finally:
            self._in_use = outer

    def _emit(self, operation: Operation, first: Value, second: Value = 0.0, third: Value = 0.0) -> Term:
        guarded = operation >= Operation.POSITIVE
        step = Instruction(
            operation, self.cell(first), self.cell(second), self.cell(self._in_use if guarded else third)
        )
        step.owner = self.owner
        self.instructions.append(step)
        if guarded:
            self.guards.append(step.cell("lower_guard"))
        if operation in {Operation.FLOOR, Operation.LOOKUP}:
            self.guards.append(step.cell("upper_guard"))
        return Term(self, step.cell("value"))
