"""The rows of a linkage. In each, the given fields come first, then what the kernels compute.

A "rate" is a derivative along the motion, and a "curve" a second one. While one input moves they are by its coordinate:
the velocity and acceleration analogues. While several move they are by the time, with no input accelerating.
Indices count within the row's own linkage. Link 0 is the frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from solvers.jit import inlined
from solvers.memory import Address, Floats, Index, Row


@dataclass(eq=False)
class Link(Row):
    mass: float = 0.0
    centre: complex = 0j
    inertia: float = 0.0

    branch: float = 1.0  # which of its two assemblies a dyad takes; kept on its first link

    origin: complex = 0j
    turn: complex = 1 + 0j  # the direction of its x axis
    angle: float = 0.0  # the same, counting whole turns
    origin_rate: complex = 0j
    angle_rate: float = 0.0
    origin_curve: complex = 0j
    angle_curve: float = 0.0

    force: complex = 0j
    moment: float = 0.0  # about its origin
    speed: float = 0.0
    acceleration: float = 0.0
    origin_acceleration: complex = 0j


@dataclass(eq=False)
class Analogue(Row):
    """A link's derivatives by one input."""

    origin: complex = 0j
    angle: float = 0.0


@dataclass(eq=False)
class Mass(Row):
    """An entry of the inputs' mass matrix."""

    value: float = 0.0


@dataclass(eq=False)
class Input(Row):
    """One more equation of a group. Its sides are given as a joint's are."""

    stroke: int
    first: Index
    second: Index
    group: Index  # its first link
    equation: Index  # within the group
    first_at: complex = 0j
    second_at: complex = 0j
    way: complex = 1 + 0j
    length: float = 0.0
    unit: float = 1.0

    position: float = 0.0
    speed: float = 0.0
    acceleration: float = 0.0

    placed: float = 0.0  # the position for which the links are being placed
    anchor: float = 0.0  # and for which they last were, if there is no track
    rate: float = 0.0
    effort: float = 0.0
    bias: float = 0.0  # that, less what goes with the accelerations


@dataclass(eq=False)
class Joint(Row):
    """A pin joins two points. A guide keeps the second link's origin on a line through the first point."""

    slides: bool
    first: Index
    second: Index
    first_at: complex
    second_at: complex
    forward: Address  # 1 while `slip` is positive; the graph makes each change an event
    way: complex = 1 + 0j  # of a guide, in the first link's axes
    friction: float = 0.0  # a guide's coefficient, or the radius of a pin's friction circle
    length: float = 0.0
    first_seat: Index = 0
    second_seat: Index = 0

    travel: float = 0.0
    slip: float = 0.0  # the rate of a guide's travel, or of a pin's relative angle
    force: complex = 0j  # on the second link; in a guide, its normal force and its moment
    guess: complex = 0j  # at that force, for its friction
    last_miss: complex = 0j
    sliding_speed: float = 0.0
    sliding_acceleration: float = 0.0
    coriolis: float = 0.0


class Kind(IntEnum):
    RRR = 0
    RRP = 1
    RPR = 2
    PRP = 3
    RPP = 4
    HIGHER = 5  # any other, which Newton's method places
    CRANK = 6


@dataclass(eq=False)
class Group(Row):
    """A dyad's three pairs are given from its first anchor, through its two links, to its second anchor.

    Each side of a pair has a point and, if it slides, a direction, in that link's own axes.
    """

    kind: int
    first_link: Index
    end_link: Index
    first_joint: Index
    end_joint: Index = 0
    equations: Index = 0
    crank: Index = 0  # its input
    first_anchor: Index = 0
    second_anchor: Index = 0
    first_anchor_at: complex = 0j
    first_outer: complex = 0j
    first_inner: complex = 0j
    second_inner: complex = 0j
    second_outer: complex = 0j
    second_anchor_at: complex = 0j
    first_anchor_way: complex = 1 + 0j
    first_outer_way: complex = 1 + 0j
    first_inner_way: complex = 1 + 0j
    second_inner_way: complex = 1 + 0j
    second_outer_way: complex = 1 + 0j
    second_anchor_way: complex = 1 + 0j
    first_square: float = 0.0  # of the arm from a link's outer point to its inner one
    second_square: float = 0.0
    first_reciprocal: complex = 0j  # of that arm
    second_reciprocal: complex = 0j
    usual_determinant: float = 1.0

    margin: float = 1.0  # 0 where its two assemblies meet, and negative where there is none
    determinant: float = 1.0
    transmission_angle: float = 0.0
    pressure_angle: float = 0.0


@dataclass(eq=False)
class Marker(Row):
    """A named point, or a centre of mass."""

    link: Index
    at: complex
    last_seat: Index = 0

    position: complex = 0j
    velocity: complex = 0j
    acceleration: complex = 0j
    rate: complex = 0j
    curve: complex = 0j
    speed: float = 0.0
    acceleration_size: float = 0.0
    force: float = 0.0  # the largest on any of its links
    load: complex = 0j  # the force on the last of its links


@dataclass(eq=False)
class Seat(Row):
    """Where a pin bears on one link."""

    marker: Index
    force: complex = 0j


@dataclass(eq=False)
class Load(Row):
    """A force along a fixed direction, or a torque if that is 0. The graph gives its values for both strokes."""

    link: Index
    at: complex
    way: complex
    outward: Address
    back: Address
    forward: Address  # 1 while `rate` is positive
    stroke_start: float = 0.0

    stroke: float = 0.0
    rate: float = 0.0
    value: float = 0.0


@dataclass(eq=False)
class Coil(Row):
    """A spring and damper between two points."""

    first: Index
    first_at: complex
    second: Index
    second_at: complex
    stiffness: float
    damping: float
    free_length: float

    force: float = 0.0  # positive in tension


@dataclass(eq=False)
class Station(Row):
    """A position of the leading input, at which the track holds every link's pose."""

    position: float
    bridged: bool = False  # up to the next station the motion is interpolated, as a change point lies between


@dataclass(eq=False)
class Header(Row):
    """What belongs to a linkage as a whole. Each `end` is where its rows end in the tables of all linkages."""

    size: float
    gravity: float = 0.0
    has_friction: bool = False
    is_tracked: bool = True  # one input moves; otherwise the track is only the last pose that was found
    lead: Index = 0  # that input
    pivot: complex = 0j  # about which the shaking moment is taken
    period: float = 0.0  # 0 if the input cannot turn fully
    shift: float = 0.0  # whole turns from the input's angle to the track's
    low: float = -1e30  # limits of the input's position
    high: float = 1e30
    links_end: Index = 0
    joints_end: Index = 0
    groups_end: Index = 0
    markers_end: Index = 0
    seats_end: Index = 0
    loads_end: Index = 0
    coils_end: Index = 0
    inputs_end: Index = 0
    analogues_end: Index = 0
    masses_end: Index = 0
    stations_end: Index = 0
    track_end: Index = 0

    station: Index = 0
    time: float = 0.0
    pace: float = 0.0  # a velocity over its rate

    bustle: float = 0.0  # varies as fast as anything in the linkage does
    closeness: float = 1.0  # 0 at a lock limit or a change point
    jammed: float = 0.0  # 1 while friction locks it
    free_margin: float = 1.0  # a guard against that in a drive
    holding: float = 0.0  # at rest, the one input's effort lies within this of `neutral`
    neutral: float = 0.0
    potential_energy: float = 0.0
    load_power: float = 0.0  # absorbed
    loss: float = 0.0  # in joints and dampers
    shaking: complex = 0j
    shaking_force: float = 0.0
    shaking_moment: float = 0.0


class Mechanism(NamedTuple):
    """The tables of one linkage, or of several one after another."""

    headers: Sequence[Header]
    links: Sequence[Link]
    joints: Sequence[Joint]
    groups: Sequence[Group]
    markers: Sequence[Marker]
    seats: Sequence[Seat]
    loads: Sequence[Load]
    coils: Sequence[Coil]
    inputs: Sequence[Input]
    analogues: Sequence[Analogue]  # of all links by the first input, then by the next
    masses: Sequence[Mass]
    stations: Sequence[Station]
    track: Sequence[Link]  # all links at the first station, then at the next
    inverses: Floats  # of each group's Jacobian, on three rows for each link
    scratch: Floats
    room: Floats  # for a group with more equations than unknowns


@inlined
def select(tables: Mechanism, index: int) -> Mechanism:
    """One of several. The first header is blank, so that each linkage starts where the one before ends."""
    before, own = tables.headers[index - 1], tables.headers[index]
    return Mechanism(
        tables.headers[index : index + 1],
        tables.links[before.links_end : own.links_end],
        tables.joints[before.joints_end : own.joints_end],
        tables.groups[before.groups_end : own.groups_end],
        tables.markers[before.markers_end : own.markers_end],
        tables.seats[before.seats_end : own.seats_end],
        tables.loads[before.loads_end : own.loads_end],
        tables.coils[before.coils_end : own.coils_end],
        tables.inputs[before.inputs_end : own.inputs_end],
        tables.analogues[before.analogues_end : own.analogues_end],
        tables.masses[before.masses_end : own.masses_end],
        tables.stations[before.stations_end : own.stations_end],
        tables.track[before.track_end : own.track_end],
        tables.inverses[3 * before.links_end : 3 * own.links_end],
        tables.scratch,
        tables.room,
    )
