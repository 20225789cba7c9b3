"""What a graph is made of. A node's place in the graph is also the address of its value in memory."""

from enum import IntEnum, auto
from typing import TypeAlias

Node: TypeAlias = tuple[int, int, int, int]  # an operation, and the places of its first, second and third operand


class Operation(IntEnum):
    # Leaves.
    OPEN = auto()  # varies, and is given from outside: a state, the time
    HELD = auto()  # is given from outside, at events
    DATUM = auto()  # first is its place in the data
    WHOLE = auto()  # first is the number itself
    # Other names for a value, which cost nothing.
    ALIAS = auto()
    EITHER = auto()  # first in a transient, and second in steady running
    # Marks on a value, which count while third is not 0.
    REQUIRE = auto()  # the run fails if first is negative
    WAVE = auto()  # first may oscillate while the state does not
    # Latches keep their value through a step, and change at events. They are idle while third is 0.
    POSITIVE = auto()  # 1 if first > 0 else 0; first must pass 0 by second to make an event
    LANDMARK = auto()  # the same, where a step must end so as not to miss a pulse
    FLOOR = auto()
    SEGMENT = auto()  # where first lies in the table that starts at second
    # Functions.
    ENTRY = auto()  # of the tables, at first + second
    COPY = auto()  # first, which is known only once second is
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    NEGATE = auto()
    SELECT = auto()  # second if first else third
    ABOVE = auto()  # 1 if first > second else 0, with no event
    SIZE = auto()  # |first|, with no event at its kink
    CHOP = auto()  # first, or 0 if it is smaller than second, and so mere rounding
    WHOLE_PART = auto()  # the floor of first, with no event
    SQRT = auto()
    SIN = auto()
    COS = auto()
    POWER = auto()
    EXP = auto()
    LOG = auto()
    TANH = auto()
    ATAN2 = auto()


class Segment(IntEnum):
    """The entries of one straight piece of a table."""

    LOW = 0
    HIGH = auto()
    X = auto()
    Y = auto()
    SLOPE = auto()
    WIDTH = auto()


LAST_LEAF = Operation.WHOLE
LATCHES = frozenset({Operation.POSITIVE, Operation.LANDMARK, Operation.FLOOR, Operation.SEGMENT})
ENDLESS = 1e300  # the outer ends of a table's first and last segments
