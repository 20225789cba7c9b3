"""What the integrator is given, works on and gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from solvers.memory import Addresses, Floats, Places, Row

# evaluate(system, time, state, rates, observe) fills the rates; with `observe`, also the signal and guard cells.
Evaluate: TypeAlias = Callable[[Any, float, Floats, Floats, bool], None]
# settle(evaluate, system, time, state, rates) picks the modes that make every guard hold, and may make the state jump.
# It returns -1, or the address of the row for which no mode is valid.
Settle: TypeAlias = Callable[[Evaluate, Any, float, Floats, Floats], int]


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    STALLED = 2  # no step is short enough; the culprit is a state's index
    CRAWLING = 3  # the run would never end at this pace; the culprit is a state's index
    CHATTERING = 4  # events follow each other with no time between; the culprit is a guard's address
    UNSETTLED = 5  # the culprit is the address that `settle` returned


@dataclass(eq=False)
class Variable(Row):
    """One state's error is measured against the largest size it has had, or a share of its family's largest."""

    size: float  # starts as the least size that matters
    family: int = 0  # 0 stands alone


FAMILIES = 3


class Tallies(NamedTuple):
    """Figures of each signal over the continuous solution."""

    min: Floats
    max: Floats
    integral: Floats
    square_integral: Floats


@dataclass(eq=False)
class Change(Row):
    """A watched cell took a new value at an event."""

    time: float
    watch: int
    value: float


@dataclass(eq=False)
class Follower(Row):
    """Keeps the outline of one signal."""

    channel: int
    scale: float = 0.0  # if given, the first crossing of any level is located too, to a small share of this

    heading: float = 1.0
    peak: float = 0.0  # the farthest since it last turned
    peak_time: float = 0.0
    lowest: float = 0.0
    highest: float = 0.0
    due: float = 0.0
    is_after_event: bool = True


@dataclass(eq=False)
class Mark(Row):
    """A point of an outline."""

    follower: int
    time: float
    value: float


@dataclass(eq=False)
class Clock(Row):
    end: float
    tolerance: float
    time: float = 0.0
    step: float = 0.0  # the next to try; 0 before the start
    steps: int = 0
    stiff: bool = False  # the method in use
    stiff_steps: int = 0
    explicit_step: float = 0.0  # the last, while the stiff method is in use
    next_trial: int = 0  # the step at which the stiff method is next tried
    patience: int = 0
    jacobian_time: float = -1.0  # -1 if it must be made anew
    factored_step: float = 0.0
    events: int = 0
    changes: int = 0
    rows: int = 0
    marks: int = 0  # since they were last collected
    burst_start: float = 0.0
    status: int = Status.RUNNING
    culprit: int = -1


@dataclass(frozen=True)
class OdeProblem:
    """A system whose modes switch when a guard cell goes negative."""

    system: Any
    memory: Floats
    state: Floats
    variables: Any
    signals: Addresses
    guards: Addresses
    watches: Addresses
    may_be_stiff: bool = True
    followers: Sequence[Follower] = ()


class Workspace(NamedTuple):
    """Vectors of states and of channels are padded to whole lanes."""

    clock: Sequence[Clock]
    variables: Sequence[Variable]
    family_sizes: Floats
    state: Floats
    end_state: Floats
    point: Floats
    rates: Floats
    stages: Floats
    dense: Floats
    jacobian: Floats  # empty if the stiff method is not to be used
    factors: Places
    swaps: Addresses
    vectors: Places
    memory: Floats
    channels: Addresses  # addresses of the signals, then of the guards
    samples: Floats
    lower_bounds: Floats  # of each channel over the step
    upper_bounds: Floats
    first: Floats  # the signals at the start
    powers: Floats
    tallies: Tallies
    times: Floats
    table: Floats
    watches: Addresses
    watched: Floats
    changes: Sequence[Change]
    followers: Sequence[Follower]
    marks: Sequence[Mark]
