"""The records with which compiled code chooses a drive's modes.

In each, the structure comes first, then the modes that the graph reads, then the values that the graph writes. A guard
is positive while its mode is valid.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solvers.graph.schedule import Step
from solvers.linkage.tables import Mechanism
from solvers.memory import Addresses, Floats, Index, Row


@dataclass(eq=False)
class Whole(Row):
    """What belongs to the drive as a whole."""

    time: Index = 0  # its address, which the states follow
    states: Index = 0  # but for the witnesses
    reads_linkages: bool = False  # some rate depends on a linkage's signals
    rates_code: int = 0  # addresses of machine code, in a drive with linkages
    observing_code: int = 0

    kinetic_energy: float = 0.0


@dataclass(eq=False)
class Group(Row):
    """Bodies tied by rigid gears. State 2·index is its root body's position, and the next its speed."""

    prescribed: bool
    contact: int = -1
    column: Index = 0  # its place in its island

    free: float = 1.0  # neither prescribed nor held

    stopped: float = 0.0  # its speed, once all that is held has been stopped by an impulse


@dataclass(eq=False)
class Flow(Row):
    """Of the power in a lossy mesh."""

    sign: float = 1.0  # of its child's demand

    guard: float = 1.0


@dataclass(eq=False)
class End(Row):
    group: Index

    lever: float = 1.0


@dataclass(eq=False)
class Landing(Row):
    """On a floor."""

    group: Index

    touching: float = 0.0
    impact_loss: float = 0.0

    clearance: float = 0.0
    factor: float = 1.0  # of its body
    place: float = 0.0  # of its group on the floor


@dataclass(eq=False)
class Contact(Row):
    """A relative motion that can stick: a group's own, a clutch's between two groups, or a constraint's.

    A group's own contact gathers its frictions to ground, its floors and its gear losses, as they all stop together.
    """

    first_end: Index
    end_end: Index
    is_rigid: bool = False  # a constraint, which never slips
    is_one_way: bool = False  # a freewheel

    moving: float = 0.0
    direction: float = 0.0  # 0 if held. A still contact with a direction is at its limit while others hold it.
    carries: float = 0.0  # held, and not made redundant by others
    broken: float = 0.0  # has broken away during this event, so it is down to its sliding level

    speed: float = 0.0
    blur: float = 0.0  # the speed under which it counts as none
    drift: float = 0.0  # the sign of its acceleration, or 0 if that is lost in rounding
    forward_guard: float = 1.0
    backward_guard: float = 1.0


@dataclass(eq=False)
class Island(Row):
    """Groups that clutches can join. Its contacts are the groups' own, then the clutches."""

    first_contact: Index
    first_clutch: Index
    end_contact: Index
    first_flow: Index
    end_flow: Index
    columns: int

    rank: int = 0  # clutches that carry


@dataclass(eq=False)
class Crank(Row):
    """The body at an input of a linkage."""

    group: Index

    factor: float = 1.0
    offset: float = 0.0
    acceleration: float = 0.0
    pull: float = 0.0  # the size of the forces on it, over its inertia
    sense: float = 1.0  # of its turning; 0 while the linkage's resistance holds it
    held: float = 0.0  # the torque with which it does so


@dataclass(eq=False)
class Change(Row):
    """At an event, a mode or a state takes a value from the memory."""

    target: Index
    source: Index


ROW_TYPES: tuple[type[Row], ...] = Whole, Group, Flow, End, Landing, Contact, Island, Crank


class Programs(NamedTuple):
    rates: Sequence[Step]
    observing: Sequence[Step]
    slopes: Sequence[Step]
    settling: Sequence[Step]
    rate_cells: Addresses
    requirements: Addresses
    modes: Sequence[Change]
    resets: Sequence[Change]


class System(NamedTuple):
    memory: Floats
    tables: Floats
    programs: Programs
    linkages: Mechanism
    matrix: Floats  # room for the largest island's constraints
    whole: Sequence[Whole]  # from here on as ROW_TYPES
    groups: Sequence[Group]
    flows: Sequence[Flow]
    ends: Sequence[End]
    landings: Sequence[Landing]
    contacts: Sequence[Contact]
    islands: Sequence[Island]
    cranks: Sequence[Crank]
