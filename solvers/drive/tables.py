"""The rows of a drive. In each, the given fields come first, then the mode, then what the laws compute.

"Position", "speed", "force" and "inertia" stand for the rotary and the linear quantity alike. A guard is positive
while the row's mode is valid.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from solvers.linkage.tables import Mechanism
from solvers.memory import Addresses, Cell, Floats, Index, Row
from solvers.tape.instructions import Instruction, Point

GRAVITY = 9.80665
GROUND = 0  # the index of the fixed body, and of its group


@dataclass(eq=False)
class Whole(Row):
    """What belongs to the drive as a whole."""

    first_witness: Index = 0  # among the states

    time: float = 0.0
    kinetic_energy: float = 0.0
    potential_energy: float = 0.0


@dataclass(eq=False)
class Body(Row):
    inertia: float
    weight: float = 0.0  # along its own axis
    group: Index = 0
    factor: float = 1.0  # position = factor · the group's coordinate + offset
    offset: float = 0.0

    gain: float = 1.0  # refers a force to the group: the factor, times the gear losses on the way

    position: float = 0.0
    speed: float = 0.0
    acceleration: float = 0.0
    force: float = 0.0  # from everything but rigid gears, floors and the group's own stuck frictions
    moved_inertia: float = 0.0  # with what hangs on it
    demand: float = 0.0  # what it and the bodies beyond it need from the gear before it, referred to the group


@dataclass(eq=False)
class Group(Row):
    """Bodies tied by rigid gears. Its coordinate is its root body's; state 2·index is that, and the next its speed."""

    root: Index
    prescription: Cell  # the acceleration, if prescribed
    prescribed: bool = False
    contact: int = -1
    column: Index = 0  # its place in its island
    first_mesh: Index = 0
    end_mesh: Index = 0

    free: bool = True  # neither prescribed nor held
    direction: float = 0.0

    inertia: float = 0.0
    force: float = 0.0
    force_size: float = 0.0  # the sum of magnitudes, which sets the rounding error
    acceleration: float = 0.0
    effort: float = 0.0  # that the prescribed motion needs
    power: float = 0.0


@dataclass(eq=False)
class Mesh(Row):
    """A rigid gear or wheel. A group's meshes form a tree, and are listed from its leaves to its root."""

    efficiency: float
    parent: Index = 0
    child: Index = 0
    output: Index = 0  # the body whose force is reported

    flow: float = 1.0  # the sign of the child's demand
    locked: float = 0.0  # 1 while its group is at rest only because of the gears' losses

    force: float = 0.0
    loss: float = 0.0
    guard: float = 1.0


@dataclass(eq=False)
class Floor(Row):
    body: Index
    level: float

    touching: float = 0.0

    force: float = 0.0
    impact_loss: float = 0.0
    guard: float = 1.0


class Play(IntEnum):
    NONE = 0
    BACKLASH = 1
    PULLS_ONLY = 2


@dataclass(eq=False)
class Spring(Row):
    """Deflection = Σ lever · position - slack, over up to four bodies. The tape adds to its elastic force."""

    stiffness: float
    damping: float
    first: Index
    first_lever: float
    second: Index
    second_lever: float
    extra: Cell
    extra_energy: Cell
    third: Index = GROUND
    third_lever: float = 0.0
    fourth: Index = GROUND
    fourth_lever: float = 0.0
    slack: float = 0.0
    play: int = Play.NONE
    half_gap: float = 0.0

    side: float = 1.0  # the flank in contact; 0 in the gap
    clip: float = 0.0  # ±1 while the damping force is clipped to ± the elastic force

    deflection: float = 0.0
    rate: float = 0.0
    elastic_force: float = 0.0
    force: float = 0.0
    loss: float = 0.0
    gap_guard: float = 1.0
    lower_guard: float = 1.0
    upper_guard: float = 1.0


@dataclass(eq=False)
class Effort(Row):
    """A source (sign 1) or a load (sign -1) whose value the tape gives."""

    body: Index
    value: Cell
    sign: float
    reversing: Cell  # the force of a friction that stands for what it does differently on the return stroke

    force: float = 0.0
    power: float = 0.0


class Action(IntEnum):
    OFF = 0
    FORWARD = 1
    REVERSE = 2
    PLUG = 3


@dataclass(eq=False)
class Command(Row):
    time: float
    action: int


@dataclass(eq=False)
class Switchgear(Row):
    """Follows a motor's commands."""

    body: Index
    ramp_time: float = 0.0  # for the field to go from 0 to its full speed
    next_command: int = 0
    end_command: Index = 0

    action: float = Action.OFF
    direction: float = 0.0  # that is commanded; 0 while it is off
    since: float = 0.0
    ramp_start: float = 0.0
    ramp_rate: float = 0.0

    field: float = 0.0  # its speed, as a signed share of the full speed
    command_guard: float = 1.0
    plug_guard: float = 1.0
    ramp_guard: float = 1.0


@dataclass(eq=False)
class Kloss(Row):
    switchgear: Index
    synchronous_speed: float
    breakdown_slip: float
    breakdown_torque: float  # of all the motors together
    resistance_ratio: float

    force: float = 0.0
    power: float = 0.0


@dataclass(eq=False)
class Store(Row):
    """A state whose rate the tape gives: a current, a pressure, a force."""

    rate: Cell
    kept: Cell  # an event at which this is 0 empties the store
    size: float  # against which its error is measured, until it grows larger
    state: Index = 0

    value: float = 0.0


class Curve(IntEnum):
    CONSTANT = 0
    PARABOLA = 1
    CUBIC = 2
    STRIBECK = 3


class Grip(IntEnum):
    SLIPS_BACK = -1
    STUCK = 0
    SLIPS_FORWARD = 1
    RELEASED = 2


@dataclass(eq=False)
class Friction(Row):
    body: Index
    against: Index
    level: Cell
    breakaway: Cell
    viscous: Cell
    engaged: Cell  # 0 while a brake is released; only the list of events reads it
    curve: int = Curve.CONSTANT
    at_speed: float = 1.0
    contact: Index = 0
    lever: float = 1.0  # sliding speed over the contact's speed

    past_knee: bool = False  # faster than at_speed
    grip: float = Grip.STUCK

    force: float = 0.0
    power: float = 0.0
    guard: float = 1.0


@dataclass(eq=False)
class Contact(Row):
    """A relative motion that can stick: a group's own, or a clutch's between two groups.

    A group's own contact gathers its frictions to ground, its floors and its gear losses, as they all stop together.
    With a third body it is a planetary set, which never slips.
    """

    body: Index
    against: Index = GROUND
    against_lever: float = -1.0
    third: Index = GROUND
    third_lever: float = 0.0
    first_friction: Index = 0
    end_friction: Index = 0
    first_floor: Index = 0
    end_floor: Index = 0

    moving: bool = False
    direction: float = 0.0  # 0 if held. A still contact with a direction is at its limit while others hold it.
    carries: bool = False  # held, and not made redundant by others
    broken: bool = False  # has broken away during this event, so it is down to its sliding level
    margin_sign: float = 1.0  # at the last event
    bias_sign: float = 1.0

    force: float = 0.0  # of a clutch that carries
    body_force: float = 0.0  # what a planetary set puts on each of its bodies
    against_force: float = 0.0
    third_force: float = 0.0
    margin: float = 1.0  # changes sign where a held group's load passes between its frictions and its gears
    bias: float = 1.0  # and this one where it passes to a floor, or to the gears' other flanks
    forward_guard: float = 1.0
    backward_guard: float = 1.0
    margin_guard: float = 1.0
    bias_guard: float = 1.0


@dataclass(eq=False)
class Island(Row):
    """Groups that clutches can join. Its contacts are the groups' own, then the clutches."""

    first_contact: Index
    first_clutch: Index
    end_contact: Index
    columns: int

    rank: int = 0  # clutches that carry


@dataclass(eq=False)
class Pendulum(Row):
    body: Index
    mass: float
    rope: Cell  # its length
    rope_rate: Cell
    rope_curve: Cell
    first_length: float
    slope: float  # of the carrier's track
    state: Index = 0  # the index of its angle; its speed follows

    angle: float = 0.0
    speed: float = 0.0
    length: float = 1.0
    paying_out: float = 0.0
    power: float = 0.0
    sin_to_track: float = 0.0
    cos_to_track: float = 1.0
    position: float = 0.0
    force: float = 0.0


@dataclass(eq=False)
class Unbalance(Row):
    rotor: Index
    carrier: Index
    moment: float
    phase: float
    slope: float  # of the carrier's track
    gravity: float  # 0 if its weight is left out
    rotor_acceleration: float = 0.0  # guesses, which are iterated
    carrier_acceleration: float = 0.0
    force: float = 0.0
    torque: float = 0.0


class System(NamedTuple):
    memory: Floats
    whole: Sequence[Whole]
    bodies: Sequence[Body]
    groups: Sequence[Group]
    meshes: Sequence[Mesh]
    floors: Sequence[Floor]
    springs: Sequence[Spring]
    efforts: Sequence[Effort]
    switchgears: Sequence[Switchgear]
    motors: Sequence[Kloss]
    stores: Sequence[Store]
    commands: Sequence[Command]
    frictions: Sequence[Friction]
    contacts: Sequence[Contact]
    islands: Sequence[Island]
    pendulums: Sequence[Pendulum]
    unbalances: Sequence[Unbalance]
    tape: Sequence[Instruction]
    points: Sequence[Point]
    witnesses: Addresses  # cells integrated as the last states, only so that the steps resolve them
    linkages: Mechanism
    matrix: Floats  # room for the largest island's equations
