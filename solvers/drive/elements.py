"""What a drive is made of. Each law is a value of the graph; these say where it acts, and what it is.

"Position", "speed", "force" and "inertia" stand for the rotary and the linear quantity alike. A term that a part does
not give is left open, and the engine binds it.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple, Protocol, TypeAlias

from solvers.graph.builder import Term, Value

GRAVITY = 9.80665
UNYIELDING = 1e12  # stands in steady running for the resistance of what cannot move
GROUND = 0  # the index of the fixed body, and of its group
Ends: TypeAlias = tuple[tuple[int, float], ...]  # bodies that move, each with its lever


@dataclass(eq=False, slots=True)
class Body:
    owner: str
    inertia: float
    weight: float  # along its own axis
    position: Term
    speed: Term
    acceleration: Term
    group: int = 0  # of the bodies that rigid gears tie to it
    factor: float = 1  # position = factor · the group's coordinate + offset
    offset: float = 0
    start: float = 0.0


class Trace(NamedTuple):
    """What stands in for the inertia of a group that has none. See `massless`."""

    inertia: float
    usual_inertia: float  # that of its lightest neighbour, referred to it
    lag: float  # s
    is_led: bool = False  # by a planetary set, and not by its springs


class Role(Enum):
    SPRING = auto()  # in steady running it carries whatever keeps its ends together
    STOP = auto()  # a spring that is clear in normal running
    COUPLING = auto()  # carries a steady load by slipping
    MOTOR = auto()
    SOURCE = auto()
    LOAD = auto()
    FRICTION = auto()
    INERTIA = auto()  # its force may be linear in accelerations


@dataclass(eq=False, slots=True)
class Element:
    """Each end feels −lever·force."""

    owner: str
    role: Role
    ends: Ends
    force: Value
    is_curve: bool = False  # a motor's or a load's, whose slope a linear study counts only on request


class Play(IntEnum):
    NONE = 0
    BACKLASH = 1
    PULLS_ONLY = 2


@dataclass(eq=False, slots=True, kw_only=True)
class Spring(Element):
    """Deflection = Σ lever · position − slack."""

    pair: Ends  # the two that it joins, though one be the ground
    deflection: Term
    rate: Value
    strain: Term  # what a static load deflects: the deflection, or a state of its own
    slack: float = 0.0
    play: Play = Play.NONE
    half_gap: float = 0.0
    stiffness: float = 0.0  # roughly, as a scale
    damping: float = 0.0
    is_linear: bool = True
    has_fixed_law: bool = True  # no formula enters it


class Grip(IntEnum):
    SLIPS_BACK = -1
    STUCK = 0
    SLIPS_FORWARD = 1
    RELEASED = 2


@dataclass(eq=False, slots=True, kw_only=True)
class Friction(Element):
    """Its force is that while it slides in its `direction`. At rest it gives what holds, up to `hold`."""

    body: int
    against: int
    direction: Term
    total: Term  # its force, sliding or stuck
    power: Term
    grip: Term
    hold: Value = 0
    fallen: Value = 0  # its level the moment that it has broken away
    engaged: Value = 1
    is_brake: bool = False
    is_traction: bool = False  # of a belt on its pulley
    is_one_way: bool = False  # it slips forward freely, and never back


class Efficiency(NamedTuple):
    forward: float = 1.0  # while the first body drives
    back: float = 1.0  # at 0 or below it locks itself

    def factors(self, from_first: bool) -> tuple[float, float]:
        """What the near side gives over what the far side gets: while power flows away, and while it comes back."""
        if from_first:
            return 1 / self.forward, self.back
        return 1 / self.back if self.back > 0 else UNYIELDING, self.forward


LOSSLESS = Efficiency()


@dataclass(eq=False, slots=True)
class Mesh:
    """A rigid gear or wheel. A group's meshes form a tree, and are listed from its leaves to its root."""

    owner: str
    efficiency: Efficiency
    at_rest: Efficiency
    force: Term  # on its output
    loss: Term
    locked: Term  # 1 while its group is at rest only because of the gears' losses
    parent: int = 0
    child: int = 0
    output: int = 0

    @property
    def is_lossy(self) -> bool:
        return self.at_rest != LOSSLESS


@dataclass(eq=False, slots=True)
class Constraint:
    """Keeps Σ lever · speed at 0. Each end feels −lever·force."""

    owner: str
    ends: Ends
    force: Term
    follower: int = GROUND  # a body that starts as the others imply

    @property
    def start_ends(self) -> Ends:
        return self.ends


class RatioLaw(Protocol):
    """One position as a function of another, whose slope repeats with each turn."""

    @property
    def mean(self) -> float:
        """Of its slope."""

    @property
    def has_dead_points(self) -> bool: ...

    def at(self, angle: Any) -> tuple[Any, Any, Any]:
        """Its value and its first two derivatives; of a number, an array or a term."""


@dataclass(eq=False, slots=True, kw_only=True)
class VaryingRatio(Constraint):
    """The second body's position follows the first's by a law. Its `ends` have the mean ratio."""

    first: int
    second: int
    law: RatioLaw
    motion: tuple[Term, Term, Term]  # the law at the first's position
    start_ratio: float = 0.0

    @property
    def start_ends(self) -> Ends:
        return (self.first, self.start_ratio), (self.second, -1)


@dataclass(eq=False, slots=True)
class Floor:
    owner: str
    body: int
    level: float
    force: Term
    touching: Term
    impact_loss: Term


@dataclass(eq=False, slots=True)
class Prescription:
    owner: str
    root: int
    effort: Term
    acceleration: Value = 0
    speed: float = 0.0  # in steady running


@dataclass(eq=False, slots=True)
class Store:
    """A state with a law for its rate: a current, a pressure, a force."""

    owner: str
    value: Term
    size: float  # against which its error is measured, until it grows larger
    start: float = 0.0
    rate: Value = 0
    reset: "Value | None" = None  # what it becomes at each event
    is_spring: bool = False  # it is the strain of something elastic, which may leak
    settles: bool = True  # in steady running; otherwise it stays at its start
    is_sampled: bool = False  # it stands for a sum over ticks, which the trapezoidal rule gives exactly
    reach: float = 0.0  # at which it is left there, if it never rests; by default ten thousand sizes


@dataclass(eq=False, slots=True)
class Swing:
    """A load's angle under its carrier: a coordinate whose law is that `balance` is 0."""

    owner: str
    body: int
    coordinate: Body
    start_speed: float
    mass: float
    first_length: float
    slope: float  # of the carrier's track
    balance: Value = 0


@dataclass(eq=False, slots=True)
class Exciter:
    """An unbalance, as the studies of vibration know it."""

    owner: str
    rotor: int
    carrier: int
    moment: float


@dataclass(eq=False, slots=True)
class Supply:
    """A motor's, as steady running sets and reads it."""

    owner: str
    body: int
    direction: Term  # is given in steady running: 1, −1, or 0 while it is off
    top_speed: Value  # at no load, running forward


@dataclass(eq=False, slots=True)
class Control:
    """A controller, at whose output a linear study can open its loop."""

    owner: str
    output: Term
    injection: Term  # is added to that in steady running
    shortfall: Value = 0  # the share by which a limit cuts its demand


@dataclass(eq=False, slots=True, kw_only=True)
class Hold(Control):
    """Of a sampled block. Its injection stands for what it holds, and its output is what it is to hold next."""

    period: float
    delay: int  # periods
