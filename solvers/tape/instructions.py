"""The instructions of a tape."""

from dataclasses import dataclass
from enum import IntEnum, auto

from solvers.memory import Cell, Row


class Operation(IntEnum):
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    SELECT = auto()  # second if first else third
    DRAG = auto()  # first · |first| · second
    SIZE = auto()  # |first|, with no event at its kink
    SIN = auto()
    COS = auto()
    POWER = auto()
    SQRT = auto()
    EXP = auto()
    LOG = auto()
    TANH = auto()
    ATAN2 = auto()
    # The rest hold their branch through a step, and guard it. Their `third` is 0 while their result is not in use.
    POSITIVE = auto()  # 1 if first > 0 else 0
    FLOOR = auto()
    LOOKUP = auto()  # linear between points, level beyond them
    REQUIRE = auto()  # fails the run if first is negative


@dataclass(eq=False)
class Constant(Row):
    value: float


@dataclass(eq=False)
class Point(Row):
    x: float
    y: float


@dataclass(eq=False)
class Instruction(Row):
    operation: int
    first: Cell
    second: Cell
    third: Cell
    first_point: int = 0
    last_point: int = 0
    branch: float = 0.0  # the truth, the whole number, or how many points lie behind
    value: float = 0.0
    slope: float = 0.0  # of a lookup
    lower_guard: float = 1.0
    upper_guard: float = 1.0
