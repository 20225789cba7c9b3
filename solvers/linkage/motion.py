"""Moves a linkage to an input angle.

The track, surveyed beforehand, says which assembly each dyad is on there, gives higher groups their first guess, and
counts each link's whole turns. So the answer never depends on the angle asked before.
"""

import math
from collections.abc import Sequence

import numpy as np

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import place_dyad, place_of, set_pose
from solvers.linkage.equations import correct, factorise, rate_of, refine
from solvers.linkage.plane import dot, scaled, turned
from solvers.linkage.tables import INPUT, Kind, Link, Mechanism
from solvers.memory import Places

_TURN = 2 * math.pi
NO_ASSEMBLY = -1e-13  # a margin below this is no mere rounding


@inlined
def place_input(mechanism: Mechanism, turn: complex) -> None:
    pivot = mechanism.joints[0]
    set_pose(mechanism.links[INPUT], turn, pivot.second_at, pivot.first_at)


@inlined
def _place_groups(mechanism: Mechanism) -> None:
    links, size = mechanism.links, mechanism.headers[0].size
    for group in mechanism.groups:
        if group.kind != Kind.HIGHER:
            group.margin = place_dyad(group, links, 0, links[group.first_link].branch, size)
        else:
            group.margin = 1.0 if refine(group, mechanism) else -1.0


@kernel
def solve(mechanism: Mechanism, angle: float) -> None:
    """Poses, rates and curves, on the links' present branches and nearest to their present angles."""
    links = mechanism.links
    place_input(mechanism, turned(angle))
    _place_groups(mechanism)
    arm = links[INPUT].origin - mechanism.joints[0].first_at
    links[INPUT].angle, links[INPUT].angle_rate = angle, 1.0
    links[INPUT].origin_rate, links[INPUT].origin_curve = 1j * arm, -arm
    for link in links[INPUT + 1 :]:
        direction = math.atan2(link.turn.imag, link.turn.real)
        link.angle = direction + _TURN * np.rint((link.angle - direction) / _TURN)
        link.origin_rate = link.origin_curve = 0j
        link.angle_rate = link.angle_curve = 0.0
    for group in mechanism.groups:
        factorise(group, mechanism)
        correct(group, mechanism, 1)
        correct(group, mechanism, 2)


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
    periods = np.floor((angle - stations[0].angle) / header.period) if header.period else 0.0
    angle = min(max(angle - periods * header.period, stations[0].angle), stations[len(stations) - 1].angle)
    station = int(header.station)
    while station > 0 and angle < stations[station].angle:
        station -= 1
    while station < len(stations) - 2 and angle > stations[station + 1].angle:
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
    step = mechanism.stations[station + 1].angle - start.angle
    before = mechanism.track[station * count :]
    for index in range(count):
        links[index].branch, links[index].angle = before[index].branch, before[index].angle
    for group in mechanism.groups:
        for index in range(group.first_link, group.end_link if start.bridged or group.kind == Kind.HIGHER else 0):
            _blend(links[index], before[index], before[count + index], step, (angle - start.angle) / step)
    if start.bridged:
        _blend(links[INPUT], before[INPUT], before[count + INPUT], step, (angle - start.angle) / step)
    return start.bridged != 0


@kernel
def move(mechanism: Mechanism, angle: float) -> None:
    header, links, track = mechanism.headers[0], mechanism.links, mechanism.track
    within, periods = _on_track(mechanism, angle)
    if _prime(mechanism, within):
        for group in mechanism.groups:
            factorise(group, mechanism)
    else:
        solve(mechanism, within)
    for index in range(len(links)):
        links[index].angle += periods * (track[len(track) - len(links) + index].angle - track[index].angle)
    header.angle = links[INPUT].angle = angle
    _derive(mechanism)


@inlined
def _derive(mechanism: Mechanism) -> None:
    """What depends on the position alone."""
    header, links = mechanism.headers[0], mechanism.links
    header.inertia, header.bustle, header.closeness = 0.0, 0.0, 1.0
    for link in links:
        rate = rate_of(link, link.centre)
        header.inertia += link.mass * dot(rate, rate) + link.inertia * link.angle_rate**2
        header.bustle += (link.origin_curve.real + link.origin_curve.imag) / header.size + link.angle_curve
    for group in mechanism.groups:
        header.closeness = min(header.closeness, abs(group.determinant) / group.usual_determinant)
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
    """Only the points' positions, on a row for each of evenly spaced angles.

    `batch` has room for the links at several angles. Each dyad is placed at all of them in turn, which lets the
    processor overlap the square roots.
    """
    links = mechanism.links
    header = mechanism.headers[0]
    pivot = mechanism.joints[0]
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
            ahead = math.inf if one_branch else max(0.0, (mechanism.stations[header.station + 1].angle - angle) / step)
            poses, size = batch, int(min(1 + ahead, len(batch) // count, len(paths) - row))
            for first in range(0, size * count, count):
                set_pose(batch[first + INPUT], turn, pivot.second_at, pivot.first_at)
                turn *= stride
            for group in mechanism.groups:
                branch = links[group.first_link].branch
                for first in range(0, size * count, count):
                    place_dyad(group, batch, first, branch, header.size)
        elif not bridged:
            place_input(mechanism, turn)
            _place_groups(mechanism)
        for index, marker in enumerate(mechanism.markers):
            link, at = marker.link, marker.at
            for later in range(size):
                paths[row + later, index] = place_of(poses[later * count + link], at)
        row += size
