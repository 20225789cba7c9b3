"""The five kinds of dyad in closed form. Each places its two links and returns its margin."""

import math
from collections.abc import Sequence

from solvers.jit import inlined
from solvers.linkage.plane import cross, dot, scaled
from solvers.linkage.tables import Group, Kind, Link


@inlined
def place_of(link: Link, at: complex) -> complex:
    return link.origin + link.turn * at


@inlined
def set_pose(link: Link, turn: complex, at: complex, place: complex) -> None:
    link.turn, link.origin = turn, place - turn * at


@inlined
def _rrr(group: Group, first: Link, second: Link, branch: float, start: complex, end: complex) -> float:
    """Two circles."""
    near, far, gap = group.first_square, group.second_square, dot(end - start, end - start)
    room = 4 * near * gap - (near - far + gap) ** 2
    side = branch * math.sqrt(max(room, 0.0))
    reach = (end - start) * scaled(complex(near - far + gap, side), 0.5 / max(gap, 1e-300))
    set_pose(first, reach * group.first_reciprocal, group.first_outer, start)
    set_pose(second, (start + reach - end) * group.second_reciprocal, group.second_outer, end)
    return room / (4 * near * far)


@inlined
def _rrp(group: Group, first: Link, second: Link, branch: float, start: complex, end: complex, way: complex) -> float:
    """A circle and a line."""
    turn = way * group.second_outer_way.conjugate()
    offset = cross(way, end + turn * (group.second_inner - group.second_outer) - start)
    room = group.first_square - offset**2
    reach = way * complex(branch * math.sqrt(max(room, 0.0)), offset)
    set_pose(first, reach * group.first_reciprocal, group.first_outer, start)
    set_pose(second, turn, group.second_inner, start + reach)
    return room / group.first_square


@inlined
def _rpr(group: Group, first: Link, second: Link, branch: float, start: complex, end: complex, size: float) -> float:
    """A line at fixed distances from two points."""
    offset = cross(group.first_inner_way, group.first_inner - group.first_outer)
    offset -= cross(group.second_inner_way, group.second_inner - group.second_outer)
    gap = dot(end - start, end - start)
    way = (end - start) * scaled(complex(branch * math.sqrt(max(gap - offset**2, 0.0)), -offset), 1 / max(gap, 1e-300))
    set_pose(first, way * group.first_inner_way.conjugate(), group.first_outer, start)
    set_pose(second, way * group.second_inner_way.conjugate(), group.second_outer, end)
    return (gap - offset**2) / size**2


@inlined
def _crossing(point: complex, way: complex, other_point: complex, other_way: complex) -> tuple[complex, float]:
    sine = cross(way, other_way)
    if abs(sine) < 1e-9:
        return point, -1.0
    return point + scaled(way, cross(other_point - point, other_way) / sine), sine**2


@inlined
def _prp(
    group: Group, first: Link, second: Link, start: complex, start_way: complex, end: complex, way: complex
) -> float:
    """Two lines."""
    first_turn = start_way * group.first_outer_way.conjugate()
    second_turn = way * group.second_outer_way.conjugate()
    first_line = start + first_turn * (group.first_inner - group.first_outer)
    pin, margin = _crossing(first_line, start_way, end + second_turn * (group.second_inner - group.second_outer), way)
    set_pose(first, first_turn, group.first_inner, pin)
    set_pose(second, second_turn, group.second_inner, pin)
    return margin


@inlined
def _rpp(group: Group, first: Link, second: Link, start: complex, end: complex, way: complex) -> float:
    """Two lines at a fixed angle."""
    turn = way * group.second_outer_way.conjugate()
    slot = turn * group.second_inner_way
    set_pose(first, slot * group.first_inner_way.conjugate(), group.first_outer, start)
    line = end + turn * (group.second_inner - group.second_outer)
    place, margin = _crossing(line, way, place_of(first, group.first_inner), slot)
    set_pose(second, turn, group.second_inner, place)
    return margin


@inlined
def place_dyad(group: Group, links: Sequence[Link], frame: int, branch: float, size: float) -> float:
    """The linkage's links start at the index `frame`."""
    first, second = links[frame + group.first_link], links[frame + group.first_link + 1]
    first_anchor = links[frame + group.first_anchor]
    second_anchor = links[frame + group.second_anchor]
    start = place_of(first_anchor, group.first_anchor_at)
    end = place_of(second_anchor, group.second_anchor_at)
    if group.kind == Kind.RRR:
        return _rrr(group, first, second, branch, start, end)
    if group.kind == Kind.RPR:
        return _rpr(group, first, second, branch, start, end, size)
    way = second_anchor.turn * group.second_anchor_way
    if group.kind == Kind.RRP:
        return _rrp(group, first, second, branch, start, end, way)
    if group.kind == Kind.RPP:
        return _rpp(group, first, second, start, end, way)
    return _prp(group, first, second, start, first_anchor.turn * group.first_anchor_way, end, way)


@inlined
def observe_dyad(group: Group, links: Sequence[Link]) -> None:
    """The transmission angle lies between the first link and the second, or the normal to the second's guide."""
    first, second = links[group.first_link], links[group.first_link + 1]
    arm = first.turn * (group.first_inner - group.first_outer)
    other = 1j * group.second_outer_way if group.kind == Kind.RRP else group.second_inner - group.second_outer
    between = math.atan2(abs(cross(arm, second.turn * other)), dot(arm, second.turn * other))
    group.pressure_angle = abs(math.pi / 2 - between)
    group.transmission_angle = math.pi / 2 - group.pressure_angle if group.kind == Kind.RRP else between
