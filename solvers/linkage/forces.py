"""Kinetostatics: the effort that each input needs, and the reaction in every joint.

`sense` is the way that the one input moves, ±1. At rest it may lie between, and so do the resistances that follow it.
With several inputs a resistance turns about smoothly, within a creeping speed.
"""

import math

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import observe_dyad, place_of
from solvers.linkage.equations import curve_of, line_of, rate_of
from solvers.linkage.plane import cross, dot, length, scaled
from solvers.linkage.skeleton import Stroke
from solvers.linkage.tables import Group, Header, Joint, Kind, Link, Mechanism
from solvers.memory import Floats

_MOST_FRICTION_PASSES = 300
_CREEP = 1e-3  # rad/s, or sizes a second


@inlined
def _push(link: Link, place: complex, force: complex, moment: float) -> None:
    link.force += force
    link.moment += moment + cross(place - link.origin, force)


@inlined
def _acceleration_of(link: Link, at: complex) -> complex:
    return link.origin_acceleration + complex(-(link.speed**2), link.acceleration) * (link.turn * at)


@inlined
def _direction(header: Header, sense: float, is_forward: float, rate: float, is_linear: bool) -> float:
    if header.is_tracked:
        return sense * (2 * is_forward - 1)
    return math.tanh(rate / (_CREEP * header.size if is_linear else _CREEP))


@kernel
def _apply_loads(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    """Inertia, weight, springs and working loads."""
    header, links = mechanism.headers[0], mechanism.links
    speed = header.pace
    header.potential_energy = header.load_power = header.loss = header.shaking_moment = 0.0
    header.shaking = 0j
    for index, link in enumerate(links):
        link.speed, link.acceleration = speed * link.angle_rate, speed**2 * link.angle_curve
        link.origin_acceleration = scaled(link.origin_curve, speed**2)
        for number, own in enumerate(mechanism.inputs):
            analogue = mechanism.analogues[number * len(links) + index]
            link.acceleration += own.acceleration * analogue.angle
            link.origin_acceleration += scaled(analogue.origin, own.acceleration)
        centre, spin = place_of(link, link.centre), -link.inertia * link.acceleration
        shake = scaled(_acceleration_of(link, link.centre), -link.mass)
        link.force, link.moment = 0j, 0.0
        _push(link, centre, shake - complex(0.0, link.mass * header.gravity), spin)
        header.potential_energy += link.mass * header.gravity * centre.imag
        header.shaking += shake
        header.shaking_moment += spin + cross(centre - header.pivot, shake)
    for coil in mechanism.coils:
        first, second = links[coil.first], links[coil.second]
        start, end = place_of(first, coil.first_at), place_of(second, coil.second_at)
        way = scaled(end - start, 1 / max(length(end - start), 1e-300))
        stretch = length(end - start) - coil.free_length
        stretching = speed * dot(way, rate_of(second, coil.second_at) - rate_of(first, coil.first_at))
        coil.force = coil.stiffness * stretch + coil.damping * stretching
        _push(first, start, scaled(way, coil.force), 0.0)
        _push(second, end, scaled(way, -coil.force), 0.0)
        header.potential_energy += 0.5 * coil.stiffness * stretch**2
        header.loss += coil.damping * stretching**2
    for load in mechanism.loads:
        outward = 0.5 + 0.5 * _direction(header, sense, memory[load.forward], load.rate, load.way != 0)
        load.value = outward * memory[load.outward] + (1 - outward) * memory[load.back]
        link = links[load.link]
        _push(link, place_of(link, load.at), scaled(load.way, load.value), load.value if load.way == 0 else 0.0)
        header.load_power -= load.value * load.rate * speed


@inlined
def _exchange(mechanism: Mechanism, joint: Joint, force: complex, moment: float) -> None:
    """Put a force and a moment on a joint's second link, and their opposites on its first."""
    place = place_of(mechanism.links[joint.second], joint.second_at)
    _push(mechanism.links[joint.second], place, force, moment)
    _push(mechanism.links[joint.first], place, -force, -moment)


@kernel
def _apply_friction(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    """From the guesses at the reactions. A tilted slider bears on its two ends."""
    header = mechanism.headers[0]
    for joint in mechanism.joints:
        drag = -_direction(header, sense, memory[joint.forward], joint.slip, joint.slides != 0) * joint.friction
        if joint.slides:
            drag *= max(abs(joint.guess.real), 2 * abs(joint.guess.imag) / joint.length if joint.length else 0.0)
            _exchange(mechanism, joint, scaled(mechanism.links[joint.first].turn * joint.way, drag), 0.0)
        else:
            drag *= length(joint.guess)
            _exchange(mechanism, joint, 0j, drag)
        header.loss -= drag * joint.slip * header.pace


@kernel
def _balance_power(mechanism: Mechanism) -> None:
    for number, own in enumerate(mechanism.inputs):
        own.effort = 0.0
        for index, link in enumerate(mechanism.links):
            analogue = mechanism.analogues[number * len(mechanism.links) + index]
            own.effort -= dot(link.force, analogue.origin) + link.moment * analogue.angle


@kernel
def _reaction(mechanism: Mechanism, group: Group, equation: int) -> float:
    reaction = 0.0
    for index in range(group.first_link, group.end_link):
        link, inverse = mechanism.links[index], mechanism.inverses[3 * index :]
        reaction -= inverse[0, equation] * link.force.real + inverse[1, equation] * link.force.imag
        reaction -= inverse[2, equation] * link.moment
    return reaction


@kernel
def _react(mechanism: Mechanism) -> None:
    """Balance each group, from the last to the first. An input's effort is known by then."""
    links = mechanism.links
    for number in range(len(mechanism.groups) - 1, -1, -1):
        group = mechanism.groups[number]
        joints = mechanism.joints[group.first_joint : group.end_joint]
        if group.kind == Kind.CRANK:
            joints[0].force = -links[group.first_link].force
            continue
        for place, joint in enumerate(joints):
            joint.force = complex(_reaction(mechanism, group, 2 * place), _reaction(mechanism, group, 2 * place + 1))
        for joint in joints:
            if joint.slides:
                normal = 1j * links[joint.first].turn * joint.way
                _exchange(mechanism, joint, scaled(normal, joint.force.real), joint.force.imag)
            else:
                _exchange(mechanism, joint, joint.force, 0.0)
        for own in mechanism.inputs:
            if own.group == group.first_link:
                force, moment = (
                    (0j, own.effort) if own.stroke == Stroke.TURN else (scaled(line_of(own, links), own.effort), 0.0)
                )
                _push(links[own.second], place_of(links[own.second], own.second_at), force, moment)
                _push(links[own.first], place_of(links[own.first], own.first_at), -force, -moment)


@kernel
def _relax(mechanism: Mechanism, share: float, passes: int) -> tuple[float, bool]:
    """Move the guesses towards the reactions by Aitken's share once plain passes prove slow.

    Returns that share, and whether they agreed."""
    along = across = size = miss = 0.0
    for joint in mechanism.joints:
        bend = joint.force - joint.guess - joint.last_miss
        along, across = along + dot(joint.last_miss, bend), across + dot(bend, bend)
        joint.last_miss = joint.force - joint.guess
        size, miss = size + length(joint.force), miss + length(joint.last_miss)
    share = -share * along / across if passes > 8 and across > 0 and along != 0 else 1.0
    for joint in mechanism.joints:
        joint.guess += scaled(joint.last_miss, share)
    return share, miss <= (1e-13 if passes < 50 else 1e-9) * size  # rounding may set a higher floor


@kernel
def find_efforts(mechanism: Mechanism, memory: Floats, sense: float, with_reactions: bool) -> float:
    """By the power balance, which holds at a change point too. Friction and reactions are iterated together.

    Returns the first input's.
    """
    header = mechanism.headers[0]
    header.jammed, share = 0.0, 1.0
    for joint in mechanism.joints:
        joint.guess, joint.last_miss = joint.force, 0j
    for passes in range(_MOST_FRICTION_PASSES if header.has_friction else 0):
        _apply_loads(mechanism, memory, sense)
        _apply_friction(mechanism, memory, sense)
        _balance_power(mechanism)
        _react(mechanism)
        share, agreed = _relax(mechanism, share, passes)
        if agreed:
            return mechanism.inputs[0].effort
        if not length(mechanism.joints[0].guess) < 1e30:
            break
    header.jammed = 1.0 if header.has_friction else 0.0
    _apply_loads(mechanism, memory, sense)
    _balance_power(mechanism)
    if with_reactions or header.has_friction:
        _react(mechanism)
    return mechanism.inputs[0].effort


@kernel
def observe(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    header, links = mechanism.headers[0], mechanism.links
    find_efforts(mechanism, memory, sense, True)
    header.shaking_force = length(header.shaking)
    for seat in mechanism.seats:
        seat.force = 0j
    for joint in mechanism.joints:
        if not joint.slides:
            mechanism.seats[joint.first_seat].force -= joint.force
            mechanism.seats[joint.second_seat].force += joint.force
        else:
            carrier, way = links[joint.first], links[joint.first].turn * joint.way
            gain = links[joint.second].origin_acceleration - _acceleration_of(carrier, joint.first_at)
            joint.sliding_speed = header.pace * joint.slip
            joint.sliding_acceleration = dot(way, gain) + carrier.speed**2 * joint.travel
            joint.coriolis = 2 * carrier.speed * joint.sliding_speed
    for marker in mechanism.markers:
        link = links[marker.link]
        marker.position, marker.rate, marker.curve = (
            place_of(link, marker.at),
            rate_of(link, marker.at),
            curve_of(link, marker.at),
        )
        marker.velocity, marker.acceleration = scaled(marker.rate, header.pace), _acceleration_of(link, marker.at)
        marker.speed, marker.acceleration_size = length(marker.velocity), length(marker.acceleration)
        marker.force, marker.load = 0.0, mechanism.seats[marker.last_seat].force
    for seat in mechanism.seats:
        marker = mechanism.markers[seat.marker]
        marker.force = max(marker.force, length(seat.force))
    for group in mechanism.groups:
        if group.kind == Kind.RRR or group.kind == Kind.RRP:
            observe_dyad(group, links)
