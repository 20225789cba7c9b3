"""What the integrator is given, works on and gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from solvers.memory import Addresses, Floats, Index, Places, Row
from solvers.ode.sparsity import Sparsity

# evaluate(system, time, state, rates, purpose) fills the rates, and the cells of the memory that the purpose needs.
Evaluate: TypeAlias = Callable[[Any, float, Floats, Floats, int], None]
# settle(evaluate, system, time, state, rates) picks the modes that make every guard hold, and may make the state jump.
# It leaves the watched cells filled, and returns -1, or the address of what has no valid mode.
Settle: TypeAlias = Callable[[Evaluate, Any, float, Floats, Floats], int]


class Purpose(IntEnum):
    RATES = 0
    OBSERVE = 1  # the signals and the guards too
    SLOPES = 2  # the Jacobian's entries too
    SETTLE = 3  # everything, with each switch on the branch that its input calls for


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    STALLED = 2  # no step is short enough; the culprit is a state's index
    CRAWLING = 3  # the run would never end at this pace; the culprit is a state's index
    CHATTERING = 4  # events follow each other with no time between; the culprit is a guard's address
    UNSETTLED = 5  # the culprit is the address that `settle` returned


SAME_TIME = 1e-13  # of the whole duration
FAMILIES = 2  # positions and speeds
SPEEDS = 1


class Scales(NamedTuple):
    """A state's error is measured against the largest size it has had, or a share of the largest in a family."""

    sizes: Floats  # they start as the least that matters
    leeways: Floats  # times its own size
    members: Floats  # a row for each family, with 1 for each state that belongs to it
    shares: Floats  # likewise


class Tallies(NamedTuple):
    """Figures of each signal over the continuous solution."""

    min: Floats
    max: Floats
    integral: Floats
    square_integral: Floats


@dataclass(eq=False)
class Candidate(Row):
    """A step that may hold a signal's minimum (sign 1) or its maximum (sign -1)."""

    channel: Index
    sign: float
    bound: float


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
    allowed_step: float = 0.0  # by the explicit method's error
    steps: int = 0
    may_be_stiff: bool = True
    stiff_cost: float = 0.0  # of a step, in explicit ones
    landmarks: int = 0  # how many of the first guards are
    thickness: Index = 0  # addresses of the layer in which a relay slides
    fastest: Index = 0
    alarm: Index = 0  # the address of the time of the next scheduled event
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
    waiting_rows: int = 0
    candidates: int = 0
    marks: int = 0  # since they were last collected
    burst_start: float = 0.0
    flurry: int = 0  # events that have followed each other with next to no time between
    last_event: float = -1.0
    rates_code: int = 0  # addresses of machine code that takes the place of `evaluate`
    lanes_code: int = 0
    status: int = Status.RUNNING
    culprit: int = -1


class Outputs(NamedTuple):
    """The addresses of what the integrator reads."""

    signals: Addresses
    guards: Addresses
    watches: Addresses
    landmarks: int
    layer: tuple[int, int]  # those of its thickness, and of the greatest speed so far
    alarm: int


class OdeProblem(NamedTuple):
    """A system whose modes switch when a guard cell goes negative."""

    system: Any
    memory: Floats
    state: Floats
    scales: Scales
    outputs: Outputs
    sparsity: Sparsity
    # Is told how long the interpreter has run. Once there is machine code, it gives the addresses for the clock, and
    # the number of further outputs that the lanes need.
    hasten: Callable[[float], tuple[int, int, int] | None]
    may_be_stiff: bool = True
    followers: Sequence[Follower] = ()
    rough: Sequence[int] = ()  # signals whose peaks need not be sought between the samples


class Workspace(NamedTuple):
    """Vectors of states and of channels are padded to whole lanes."""

    clock: Sequence[Clock]
    scales: Scales
    scale: Floats  # of each state's error in this step
    family_sizes: Floats
    state: Floats
    end_state: Floats
    point: Floats
    points: Floats  # of a stage, and of the next
    rates: Floats
    stages: Floats
    weights: Floats  # of the stages
    dense: Floats
    sparsity: Sparsity
    jacobian: Floats
    factors: Places
    vectors: Places
    memory: Floats
    channels: Addresses  # addresses of the signals, then of the guards
    lane_times: Floats
    lane_states: Floats  # a row of lanes for each state
    row_states: Floats
    lane_channels: Floats
    samples: Floats  # a row for each node
    lower_bounds: Floats  # of each channel over the step
    upper_bounds: Floats
    first: Floats  # the signals at the start
    negligible: Floats  # share of each signal for which no peak is sought
    candidates: Sequence[Candidate]
    aside: Floats  # a column of samples for each of those, times its sign
    powers: Floats
    tallies: Tallies
    times: Floats
    table: Floats  # a row for each written signal
    watches: Addresses
    watched: Floats
    changes: Sequence[Change]
    followers: Sequence[Follower]
    marks: Sequence[Mark]
