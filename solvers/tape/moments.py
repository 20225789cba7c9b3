"""When the formulas on a tape switch, and how fast they repeat, found without running them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from typing import NamedTuple

from solvers.memory import Cell
from solvers.tape.builder import Tape
from solvers.tape.instructions import Constant, Instruction, Operation

_MOST_BRANCHES = 8


class Switch(NamedTuple):
    """A value changes its law where `variable` passes `at`."""

    owner: str
    variable: Cell
    at: float


class Wave(NamedTuple):
    """A value repeats, with so many radians for each unit of `variable`."""

    owner: str
    variable: Cell | None  # None: its phase is no straight line in one variable
    rate: float
    is_sine: bool  # otherwise it has harmonics


class _Line(NamedTuple):
    offset: float
    slope: float = 0.0
    variable: Cell | None = None


class Moments:
    """Follows each value that is, on every branch, a straight line in one variable: time, or a body's motion."""

    def __init__(self, tape: Tape) -> None:
        self.switches: list[Switch] = []
        self.waves: list[Wave] = []
        self._tape = tape
        self._lines: dict[Cell, list[_Line]] = {}
        self._centres: Mapping[Cell, list[_Line]] = defaultdict(list)  # the lines whose squares a value is made of
        for step in tape.instructions:
            self._note(step)
            self._lines[step.cell("value")] = list(dict.fromkeys(self._results(step)))[:_MOST_BRANCHES]

    def _of(self, cell: Cell) -> list[_Line]:
        if isinstance(cell.row, Constant):
            return [_Line(cell.row.value)]
        return self._lines.get(cell, []) if isinstance(cell.row, Instruction) else [_Line(0.0, 1.0, cell)]

    def _results(self, step: Instruction) -> Iterator[_Line]:
        if step.operation == Operation.SELECT:
            yield from self._of(step.second) + self._of(step.third)
        elif step.operation <= Operation.DIVIDE:
            for left, right in product(self._of(step.first), self._of(step.second)):
                if line := _combined(step.operation, left, right):
                    yield line

    def _note(self, step: Instruction) -> None:
        lines = [line for line in self._of(step.first) if line.slope]
        centres = self._centres[step.cell("value")]
        match step.operation:
            case Operation.POSITIVE | Operation.TANH if step not in self._tape.landmarks:
                self._add_switches(step, lines, [0.0])
            case Operation.EXP:  # a smooth pulse
                self._add_switches(step, self._centres[step.first], [0.0])
            case Operation.LOOKUP:
                points = self._tape.points[step.first_point : step.last_point + 1]
                changes = [(a.x, b.x) for a, b in pairwise(points) if a.y != b.y]
                self._add_switches(step, lines, [changes[0][0], changes[-1][1]] if changes else [])
            case Operation.SIN | Operation.COS | Operation.FLOOR:
                is_sine = step.operation != Operation.FLOOR
                rates = [(line.variable, abs(line.slope) * (1.0 if is_sine else math.tau)) for line in lines]
                self.waves += [Wave(step.owner, *rate, is_sine) for rate in rates or [(None, 0.0)]]
            case Operation.POWER:
                centres += lines
            case Operation.MULTIPLY if lines and any(line.slope for line in self._of(step.second)):
                centres += lines
            case Operation.MULTIPLY | Operation.DIVIDE | Operation.SUBTRACT:
                centres += self._centres[step.first] + self._centres[step.second]
                del centres[_MOST_BRANCHES:]

    def _add_switches(self, step: Instruction, lines: list[_Line], levels: list[float]) -> None:
        for line, level in product(lines, levels):
            assert line.variable
            self.switches.append(Switch(step.owner, line.variable, (level - line.offset) / line.slope))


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
