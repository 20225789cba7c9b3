"""Kinetostatics: the torque that the input needs, and the reaction in every joint.

`sense` is the way that the input turns, ±1. At rest it may lie between, and so do the resistances that follow it.
"""

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import observe_dyad, place_of
from solvers.linkage.equations import curve_of, rate_of, unknowns
from solvers.linkage.plane import cross, dot, length, scaled
from solvers.linkage.tables import INPUT, Joint, Kind, Link, Mechanism
from solvers.memory import Floats

_MOST_FRICTION_PASSES = 300


@inlined
def _push(link: Link, place: complex, force: complex, moment: float) -> None:
    link.force += force
    link.moment += moment + cross(place - link.origin, force)


@inlined
def _acceleration_of(link: Link, at: complex, speed: float, acceleration: float) -> complex:
    return scaled(curve_of(link, at), speed**2) + scaled(rate_of(link, at), acceleration)


@kernel
def _apply_loads(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    """Inertia, weight, springs and working loads."""
    header, links = mechanism.headers[0], mechanism.links
    speed = header.speed
    acceleration = header.acceleration
    pivot = mechanism.joints[0].first_at
    header.potential_energy = header.load_power = header.loss = header.shaking_moment = 0.0
    header.shaking = 0j
    for link in links:
        link.speed = speed * link.angle_rate
        link.acceleration = speed**2 * link.angle_curve + acceleration * link.angle_rate
        centre, spin = place_of(link, link.centre), -link.inertia * link.acceleration
        shake = scaled(_acceleration_of(link, link.centre, speed, acceleration), -link.mass)
        link.force, link.moment = 0j, 0.0
        _push(link, centre, shake - complex(0.0, link.mass * header.gravity), spin)
        header.potential_energy += link.mass * header.gravity * centre.imag
        header.shaking += shake
        header.shaking_moment += spin + cross(centre - pivot, shake)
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
        outward = 0.5 + sense * (memory[load.forward] - 0.5)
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
        drag = -sense * (2 * memory[joint.forward] - 1) * joint.friction
        if joint.slides:
            drag *= max(abs(joint.guess.real), 2 * abs(joint.guess.imag) / joint.length if joint.length else 0.0)
            _exchange(mechanism, joint, scaled(mechanism.links[joint.first].turn * joint.way, drag), 0.0)
        else:
            drag *= length(joint.guess)
            _exchange(mechanism, joint, 0j, drag)
        header.loss -= drag * joint.slip * header.speed


@inlined
def _balance_power(mechanism: Mechanism) -> float:
    torque = 0.0
    for link in mechanism.links:
        torque -= dot(link.force, link.origin_rate) + link.moment * link.angle_rate
    return torque


@kernel
def _react(mechanism: Mechanism) -> None:
    """Balance each group, from the last to the first."""
    links = mechanism.links
    for number in range(len(mechanism.groups) - 1, -1, -1):
        group = mechanism.groups[number]
        joints = mechanism.joints[group.first_joint : group.first_joint + unknowns(group) // 2]
        for place, joint in enumerate(joints):
            reaction = 0j
            for index in range(group.first_link, group.end_link):
                link, inverse = links[index], mechanism.inverses[3 * index :]
                for row, load in enumerate((link.force.real, link.force.imag, link.moment)):
                    reaction -= complex(inverse[row, 2 * place] * load, inverse[row, 2 * place + 1] * load)
            joint.force = reaction
        for joint in joints:
            if joint.slides:
                normal = 1j * links[joint.first].turn * joint.way
                _exchange(mechanism, joint, scaled(normal, joint.force.real), joint.force.imag)
            else:
                _exchange(mechanism, joint, joint.force, 0.0)
    mechanism.joints[0].force = -links[INPUT].force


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
def needed_torque(mechanism: Mechanism, memory: Floats, sense: float, with_reactions: bool) -> float:
    """By the power balance, which holds at a change point too. Friction and reactions are iterated together."""
    header = mechanism.headers[0]
    header.jammed, share = 0.0, 1.0
    for joint in mechanism.joints:
        joint.guess, joint.last_miss = joint.force, 0j
    for passes in range(_MOST_FRICTION_PASSES if header.has_friction else 0):
        _apply_loads(mechanism, memory, sense)
        _apply_friction(mechanism, memory, sense)
        torque = _balance_power(mechanism)
        _react(mechanism)
        share, agreed = _relax(mechanism, share, passes)
        if agreed:
            return torque
        if not length(mechanism.joints[0].guess) < 1e30:
            break
    header.jammed = 1.0 if header.has_friction else 0.0
    _apply_loads(mechanism, memory, sense)
    torque = _balance_power(mechanism)
    if with_reactions or header.has_friction:
        _react(mechanism)
    return torque


@kernel
def observe(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    header, links = mechanism.headers[0], mechanism.links
    header.torque = needed_torque(mechanism, memory, sense, True)
    header.shaking_force = length(header.shaking)
    for seat in mechanism.seats:
        seat.force = 0j
    for joint in mechanism.joints:
        if not joint.slides:
            mechanism.seats[joint.first_seat].force -= joint.force
            mechanism.seats[joint.second_seat].force += joint.force
    for marker in mechanism.markers:
        link = links[marker.link]
        marker.position, marker.velocity = place_of(link, marker.at), scaled(rate_of(link, marker.at), header.speed)
        marker.acceleration = _acceleration_of(link, marker.at, header.speed, header.acceleration)
        marker.force, marker.load = 0.0, mechanism.seats[marker.last_seat].force
    for seat in mechanism.seats:
        marker = mechanism.markers[seat.marker]
        marker.force = max(marker.force, length(seat.force))
    for group in mechanism.groups:
        if group.kind == Kind.RRR or group.kind == Kind.RRP:
            observe_dyad(group, links)
