"""Moves a linkage to its inputs' positions.

While one input moves, the track, surveyed beforehand, says which assembly each dyad is on, gives higher groups their
first guess, and counts each link's whole turns. So the answer never depends on the position asked before. While several
move, it is followed in short strides from the last pose, and no stride may change a group's assembly.
"""

import math
from collections.abc import Sequence

import numpy as np

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import place_dyad, place_of, set_pose
from solvers.linkage.equations import correct, factorise, rate_of, refine
from solvers.linkage.plane import dot, scaled, turned
from solvers.linkage.skeleton import Stroke
from solvers.linkage.tables import Group, Kind, Link, Mechanism
from solvers.memory import Places

_TURN = 2 * math.pi
NO_ASSEMBLY = -1e-13  # a margin below this is no mere rounding
_STRIDE = 0.3  # rad, or sizes
_MOST_STRIDES = 1000
_STUCK = 1e-4  # a closeness at which a stride is given up


@inlined
def place_crank(group: Group, mechanism: Mechanism, link: Link, turn: complex) -> None:
    pivot = mechanism.joints[group.first_joint]
    set_pose(link, turn, pivot.second_at, pivot.first_at)


@kernel
def _place_groups(mechanism: Mechanism) -> None:
    links, size = mechanism.links, mechanism.headers[0].size
    for group in mechanism.groups:
        if group.kind == Kind.CRANK:
            place_crank(group, mechanism, links[group.first_link], turned(mechanism.inputs[group.crank].placed))
        elif group.kind != Kind.HIGHER:
            group.margin = place_dyad(group, links, 0, links[group.first_link].branch, size)
        else:
            group.margin = 1.0 if refine(group, mechanism) else -1.0


@kernel
def _factorise_groups(mechanism: Mechanism) -> None:
    for group in mechanism.groups:
        if group.kind != Kind.CRANK:
            factorise(group, mechanism)


@kernel
def _pose(mechanism: Mechanism) -> None:
    """On the links' present branches, and nearest to their present angles."""
    links = mechanism.links
    _place_groups(mechanism)
    _factorise_groups(mechanism)
    for link in links[1:]:
        direction = math.atan2(link.turn.imag, link.turn.real)
        link.angle = direction + _TURN * np.rint((link.angle - direction) / _TURN)


@kernel
def _differentiate(mechanism: Mechanism, orders: int) -> None:
    """For the inputs' rates."""
    links = mechanism.links
    for link in links[1:]:
        link.origin_rate = link.origin_curve = 0j
        link.angle_rate = link.angle_curve = 0.0
    for group in mechanism.groups:
        if group.kind == Kind.CRANK:
            link, rate = links[group.first_link], mechanism.inputs[group.crank].rate
            arm = link.origin - mechanism.joints[group.first_joint].first_at
            link.angle_rate, link.origin_rate, link.origin_curve = (
                rate,
                scaled(1j * arm, rate),
                scaled(arm, -rate * rate),
            )
        else:
            for order in range(1, orders + 1):
                correct(group, mechanism, order)


@inlined
def _keep_analogues(mechanism: Mechanism, of_input: int) -> None:
    for index, link in enumerate(mechanism.links):
        analogue = mechanism.analogues[of_input * len(mechanism.links) + index]
        analogue.origin, analogue.angle = link.origin_rate, link.angle_rate


@kernel
def _find_rates(mechanism: Mechanism) -> None:
    header, inputs = mechanism.headers[0], mechanism.inputs
    for moved in range(len(inputs) if len(inputs) > 1 else 0):
        for index, own in enumerate(inputs):
            own.rate = 1.0 if index == moved else 0.0
        _differentiate(mechanism, 1)
        _keep_analogues(mechanism, moved)
    for index, own in enumerate(inputs):
        own.rate = own.speed if not header.is_tracked else 1.0 if index == header.lead else 0.0
    _differentiate(mechanism, 2)


@kernel
def solve(mechanism: Mechanism) -> None:
    """Poses, rates and curves, for where the inputs are `placed`."""
    _pose(mechanism)
    _find_rates(mechanism)


@kernel
def _copy_poses(sources: Sequence[Link], targets: Sequence[Link]) -> None:
    for index, link in enumerate(targets):
        source = sources[index]
        link.origin, link.turn, link.angle, link.branch = source.origin, source.turn, source.angle, source.branch


@kernel
def _stride(mechanism: Mechanism, share: float) -> bool:
    """That share of the way from the anchor. False if that is no smooth way on."""
    _copy_poses(mechanism.track, mechanism.links)
    for own in mechanism.inputs:
        own.placed = own.position - (1 - share) * (own.position - own.anchor)
    _pose(mechanism)
    is_sound = True
    for group in mechanism.groups:
        is_sound &= group.margin >= NO_ASSEMBLY and group.determinant / group.usual_determinant > _STUCK
    for index, link in enumerate(mechanism.links):
        is_sound &= abs(link.angle - mechanism.track[index].angle) < 3 * _STRIDE
    return is_sound


@kernel
def _follow(mechanism: Mechanism) -> bool:
    """False if the inputs' positions cannot be reached. It then stays as near as it got."""
    longest = _STRIDE
    for _ in range(_MOST_STRIDES):
        way = 1e-300
        for own in mechanism.inputs:
            gap = abs(own.position - own.anchor) / own.unit
            way = way if gap <= way else gap
        if not way < _STRIDE * _MOST_STRIDES or longest < 1e-7:
            break
        if not _stride(mechanism, min(1.0, longest / way)):
            longest = 0.3 * min(longest, way)
            continue
        _copy_poses(mechanism.links, mechanism.track)
        for own in mechanism.inputs:
            own.anchor = own.placed
        if way <= longest:
            return True
        longest = min(2 * longest, _STRIDE)
    _copy_poses(mechanism.track, mechanism.links)
    for own in mechanism.inputs:
        own.placed = own.anchor
    _pose(mechanism)
    return False


@inlined
def _quintic(
    change: complex, rates: tuple[complex, complex], curves: tuple[complex, complex], step: float, u: float
) -> tuple[complex, complex, complex]:
    """Hermite's polynomial at the share u of a step: its change from the start, and its two derivatives."""
    c1, c2 = rates[0] * step, curves[0] * (0.5 * step**2)
    short = change - c1 - c2
    slow = rates[1] * step - c1 - 2 * c2
    bent = curves[1] * step**2 - 2 * c2
    c3 = 10 * short - 4 * slow + 0.5 * bent
    c4 = -15 * short + 7 * slow - bent
    c5 = 6 * short - 3 * slow + 0.5 * bent
    value = u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * c5))))
    rate = c1 + u * (2 * c2 + u * (3 * c3 + u * (4 * c4 + u * 5 * c5)))
    return value, scaled(rate, 1 / step), scaled(2 * c2 + u * (6 * c3 + u * (12 * c4 + u * 20 * c5)), 1 / step**2)


@kernel
def _blend(link: Link, before: Link, after: Link, step: float, share: float) -> None:
    rates = (before.origin_rate, after.origin_rate)
    curves = (before.origin_curve, after.origin_curve)
    change, link.origin_rate, link.origin_curve = _quintic(after.origin - before.origin, rates, curves, step, share)
    link.origin = before.origin + change
    rates = complex(before.angle_rate), complex(after.angle_rate)
    curves = complex(before.angle_curve), complex(after.angle_curve)
    change, rate, curve = _quintic(complex(after.angle - before.angle), rates, curves, step, share)
    link.angle = before.angle + change.real
    link.angle_rate = rate.real
    link.angle_curve = curve.real
    link.turn = turned(link.angle)


@inlined
def _on_track(mechanism: Mechanism, angle: float) -> tuple[float, float]:
    """The same place within the track, and how many periods away that is. The header is left at its station."""
    header, stations = mechanism.headers[0], mechanism.stations
    angle += header.shift
    periods = np.floor((angle - stations[0].position) / header.period) if header.period else 0.0
    angle = min(max(angle - periods * header.period, stations[0].position), stations[len(stations) - 1].position)
    station = int(header.station)
    while station > 0 and angle < stations[station].position:
        station -= 1
    while station < len(stations) - 2 and angle > stations[station + 1].position:
        station += 1
    header.station = station
    return angle, periods


@kernel
def _prime(mechanism: Mechanism, angle: float) -> bool:
    """Take branches and guesses from the track. True if those are the answer, across a change point."""
    links = mechanism.links
    station = mechanism.headers[0].station
    count = len(mechanism.links)
    start = mechanism.stations[station]
    step = mechanism.stations[station + 1].position - start.position
    before = mechanism.track[station * count :]
    for index in range(count):
        links[index].branch, links[index].angle = before[index].branch, before[index].angle
    mechanism.inputs[mechanism.headers[0].lead].placed = angle
    for group in mechanism.groups:
        for index in range(group.first_link, group.end_link if start.bridged or group.kind == Kind.HIGHER else 0):
            _blend(links[index], before[index], before[count + index], step, (angle - start.position) / step)
    return start.bridged != 0


@kernel
def _move_on_track(mechanism: Mechanism) -> None:
    header, links, track = mechanism.headers[0], mechanism.links, mechanism.track
    within, periods = _on_track(mechanism, mechanism.inputs[header.lead].position)
    if _prime(mechanism, within):
        _factorise_groups(mechanism)
    else:
        solve(mechanism)
    for index in range(len(links)):
        links[index].angle += periods * (track[len(track) - len(links) + index].angle - track[index].angle)
    _keep_analogues(mechanism, header.lead)


@kernel
def move(mechanism: Mechanism) -> None:
    header, links = mechanism.headers[0], mechanism.links
    if header.is_tracked:
        header.pace, header.closeness = mechanism.inputs[header.lead].speed, 1.0
        _move_on_track(mechanism)
    else:
        header.pace, header.closeness = 1.0, 1.0 if _follow(mechanism) else 0.0
        _find_rates(mechanism)
    for own in mechanism.inputs:
        if own.stroke == Stroke.TURN and own.second > own.first:
            links[own.second].angle = links[own.first].angle + own.position
    _derive(mechanism)


@inlined
def _derive(mechanism: Mechanism) -> None:
    """What does not depend on the accelerations."""
    header, links, count = mechanism.headers[0], mechanism.links, len(mechanism.inputs)
    header.bustle = 0.0
    for mass in mechanism.masses:
        mass.value = 0.0
    for index, link in enumerate(links):
        arm = 1j * link.turn * link.centre
        for row in range(count):
            for column in range(count):
                a, b = mechanism.analogues[row * len(links) + index], mechanism.analogues[column * len(links) + index]
                along = dot(a.origin + scaled(arm, a.angle), b.origin + scaled(arm, b.angle))
                mechanism.masses[row * count + column].value += link.mass * along + link.inertia * a.angle * b.angle
        header.bustle += (link.origin_curve.real + link.origin_curve.imag) / header.size + link.angle_curve
    for group in mechanism.groups:
        header.closeness = min(header.closeness, abs(group.determinant / group.usual_determinant))
    for joint in mechanism.joints:
        first, second = links[joint.first], links[joint.second]
        joint.slip = second.angle_rate - first.angle_rate
        if joint.slides:
            way = first.turn * joint.way
            joint.travel = dot(way, second.origin - place_of(first, joint.first_at))
            joint.slip = dot(way, second.origin_rate - rate_of(first, joint.first_at))
    for load in mechanism.loads:
        link = links[load.link]
        if load.way == 0:
            load.stroke, load.rate = link.angle - load.stroke_start, link.angle_rate
        else:
            load.stroke = dot(load.way, place_of(link, load.at)) - load.stroke_start
            load.rate = dot(load.way, rate_of(link, load.at))


@kernel
def trace(mechanism: Mechanism, start: float, step: float, paths: Places, batch: Sequence[Link]) -> None:
    """Only the points' positions, on a row for each of evenly spaced angles of the one crank.

    `batch` has room for the links at several angles. Each dyad is placed at all of them in turn, which lets the
    processor overlap the square roots.
    """
    links = mechanism.links
    header = mechanism.headers[0]
    count = len(mechanism.links)
    stride, only_dyads, row = turned(step), True, 0
    for group in mechanism.groups:
        only_dyads &= group.kind != Kind.HIGHER
    one_branch = header.period != 0
    for station in mechanism.stations:
        one_branch &= not station.bridged
    while row < len(paths):
        angle = _on_track(mechanism, start + row * step)[0]
        bridged, turn, size = _prime(mechanism, angle), turned(angle), 1
        poses = links
        if only_dyads and not bridged:
            ahead = (
                math.inf if one_branch else max(0.0, (mechanism.stations[header.station + 1].position - angle) / step)
            )
            poses, size = batch, int(min(1 + ahead, len(batch) // count, len(paths) - row))
            for first in range(0, size * count, count):
                place_crank(mechanism.groups[0], mechanism, batch[first + 1], turn)
                turn *= stride
            for group in mechanism.groups[1:]:
                branch = links[group.first_link].branch
                for first in range(0, size * count, count):
                    place_dyad(group, batch, first, branch, header.size)
        elif not bridged:
            _place_groups(mechanism)
        for index, marker in enumerate(mechanism.markers):
            link, at = marker.link, marker.at
            for later in range(size):
                paths[row + later, index] = place_of(poses[later * count + link], at)
        row += size
