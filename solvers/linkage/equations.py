"""The joints' equations, for a group of any class.

Each joint gives two equations in its links' x, y and angle, and each input one. One Jacobian serves Newton's method,
both derivatives and, transposed, the reactions. A group with redundant joints is solved by least squares.
"""

import math
from collections.abc import Sequence

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import place_of
from solvers.linkage.plane import cross, dot, length, scaled, turned
from solvers.linkage.skeleton import Stroke
from solvers.linkage.tables import Group, Input, Joint, Link, Mechanism
from solvers.memory import Floats

BINDING = 1e-6  # of the size: the misfit up to which a redundant joint is taken to fit


@inlined
def rate_of(link: Link, at: complex) -> complex:
    return link.origin_rate + complex(0.0, link.angle_rate) * (link.turn * at)


@inlined
def curve_of(link: Link, at: complex) -> complex:
    return link.origin_curve + complex(-(link.angle_rate**2), link.angle_curve) * (link.turn * at)


@inlined
def unknowns(group: Group) -> int:
    return 3 * (int(group.end_link) - int(group.first_link))


@inlined
def _misfit(joint: Joint, links: Sequence[Link], order: int) -> complex:
    """The joint's two equations, or their first or second derivative. All are 0 when it holds."""
    first, second = links[joint.first], links[joint.second]
    gap = place_of(second, joint.second_at) - place_of(first, joint.first_at)
    rate = rate_of(second, joint.second_at) - rate_of(first, joint.first_at)
    curve = curve_of(second, joint.second_at) - curve_of(first, joint.first_at)
    if not joint.slides:
        return gap if order == 0 else rate if order == 1 else curve
    way = first.turn * joint.way
    if order == 0:
        return complex(cross(way, gap), math.atan2(cross(way, second.turn), dot(way, second.turn)))
    if order == 1:
        return complex(cross(way, rate) - first.angle_rate * dot(way, gap), second.angle_rate - first.angle_rate)
    across = cross(way, curve) - 2 * first.angle_rate * dot(way, rate) - first.angle_curve * dot(way, gap)
    return complex(across, second.angle_curve - first.angle_curve)


@inlined
def line_of(own: Input, links: Sequence[Link]) -> complex:
    """The direction in which a slider or a cylinder pushes."""
    if own.stroke == Stroke.SLIDE:
        return links[own.first].turn * own.way
    gap = place_of(links[own.second], own.second_at) - place_of(links[own.first], own.first_at)
    return scaled(gap, 1 / max(length(gap), 1e-300))


@kernel
def _input_misfit(own: Input, links: Sequence[Link], order: int) -> float:
    first, second = links[own.first], links[own.second]
    if own.stroke == Stroke.TURN:
        if order == 0:
            aim = first.turn * turned(own.placed)
            return math.atan2(cross(aim, second.turn), dot(aim, second.turn))
        return second.angle_rate - first.angle_rate - own.rate if order == 1 else second.angle_curve - first.angle_curve
    way = line_of(own, links)
    reach = dot(way, place_of(second, own.second_at) - place_of(first, own.first_at))
    rate = rate_of(second, own.second_at) - rate_of(first, own.first_at)
    if order < 2:
        return reach - own.length - own.placed if order == 0 else dot(way, rate) - own.rate
    along, across = dot(way, curve_of(second, own.second_at) - curve_of(first, own.first_at)), cross(way, rate)
    if own.stroke == Stroke.SLIDE:
        return along + first.angle_rate * (2 * across - first.angle_rate * reach)
    return along + across * across / max(reach, 1e-300)


@kernel
def fill_misfits(group: Group, mechanism: Mechanism, order: int, misfits: Floats) -> None:
    for index in range(int(group.end_joint) - int(group.first_joint)):
        misfit = _misfit(mechanism.joints[group.first_joint + index], mechanism.links, order)
        misfits[2 * index], misfits[2 * index + 1] = misfit.real, misfit.imag
    for own in mechanism.inputs:
        if own.group == group.first_link:
            misfits[own.equation] = _input_misfit(own, mechanism.links, order)


@inlined
def _enter(row: Floats, group: Group, link: int, force: complex, moment: float) -> None:
    if link >= group.first_link:
        column = 3 * (int(link) - int(group.first_link))
        row[column], row[column + 1], row[column + 2] = force.real, force.imag, moment


@kernel
def _enter_push(
    row: Floats,
    group: Group,
    links: Sequence[Link],
    ends: tuple[int, int],
    places: tuple[complex, complex],
    way: complex,
) -> None:
    _enter(row, group, ends[0], -way, -cross(places[0] - links[ends[0]].origin, way))
    _enter(row, group, ends[1], way, cross(places[1] - links[ends[1]].origin, way))


@inlined
def _enter_twist(row: Floats, group: Group, ends: tuple[int, int]) -> None:
    _enter(row, group, ends[0], 0j, -1.0)
    _enter(row, group, ends[1], 0j, 1.0)


@kernel
def fill_jacobian(group: Group, mechanism: Mechanism, matrix: Floats) -> None:
    """An equation's row is the force and moment that a unit reaction puts on each link."""
    links = mechanism.links
    for row in range(group.equations):
        for column in range(unknowns(group)):
            matrix[row, column] = 0.0
    for index in range(int(group.end_joint) - int(group.first_joint)):
        joint = mechanism.joints[group.first_joint + index]
        ends, place = (joint.first, joint.second), place_of(links[joint.second], joint.second_at)
        if joint.slides:
            _enter_push(matrix[2 * index], group, links, ends, (place, place), 1j * links[joint.first].turn * joint.way)
            _enter_twist(matrix[2 * index + 1], group, ends)
        else:
            places = place_of(links[joint.first], joint.first_at), place
            _enter_push(matrix[2 * index], group, links, ends, places, 1 + 0j)
            _enter_push(matrix[2 * index + 1], group, links, ends, places, 1j)
    for own in mechanism.inputs:
        if own.group == group.first_link and own.stroke == Stroke.TURN:
            _enter_twist(matrix[own.equation], group, (own.first, own.second))
        elif own.group == group.first_link:
            places = place_of(links[own.first], own.first_at), place_of(links[own.second], own.second_at)
            _enter_push(matrix[own.equation], group, links, (own.first, own.second), places, line_of(own, links))


@kernel
def _invert(matrix: Floats, count: int, swaps: Floats) -> float:
    """Gauss-Jordan in place, with partial pivoting. Returns the determinant."""
    determinant = 1.0
    for pivot in range(count):
        best = pivot
        for row in range(pivot + 1, count):
            if abs(matrix[row, pivot]) > abs(matrix[best, pivot]):
                best = row
        swaps[pivot] = best
        determinant *= matrix[best, pivot] if best == pivot else -matrix[best, pivot]
        factor = 1 / (matrix[best, pivot] or 1e-30)
        matrix[best, pivot] = 1.0
        for column in range(count):
            matrix[best, column], matrix[pivot, column] = matrix[pivot, column], factor * matrix[best, column]
        for row in range(count):
            share = matrix[row, pivot]
            if row != pivot and share != 0:
                matrix[row, pivot] = 0.0
                for column in range(count):
                    matrix[row, column] -= share * matrix[pivot, column]
    for pivot in range(count - 1, -1, -1):
        other = int(swaps[pivot])
        for row in range(count if other != pivot else 0):
            matrix[row, pivot], matrix[row, other] = matrix[row, other], matrix[row, pivot]
    return determinant


@kernel
def factorise(group: Group, mechanism: Mechanism) -> None:
    matrix = mechanism.inverses[3 * group.first_link :]
    count, equations = unknowns(group), int(group.equations)
    if equations == count:
        fill_jacobian(group, mechanism, matrix)
        group.determinant = _invert(matrix, count, mechanism.scratch)
        return
    jacobian, normal = mechanism.room, mechanism.room[equations:]
    fill_jacobian(group, mechanism, jacobian)
    for row in range(count):
        for column in range(count):
            normal[row, column] = 0.0
            for equation in range(equations):
                normal[row, column] += jacobian[equation, row] * jacobian[equation, column]
    group.determinant = math.sqrt(abs(_invert(normal, count, mechanism.scratch)))
    for row in range(count):
        for equation in range(equations):
            matrix[row, equation] = 0.0
            for column in range(count):
                matrix[row, equation] += normal[row, column] * jacobian[equation, column]


@kernel
def correct(group: Group, mechanism: Mechanism, order: int) -> float:
    """One Newton step on the poses, or on their rates or curves, for which it is exact. Returns the step's size."""
    misfits, size = mechanism.scratch, 0.0
    fill_misfits(group, mechanism, order, misfits)
    for index in range(group.first_link, group.end_link):
        link, inverse = mechanism.links[index], mechanism.inverses[3 * index :]
        x = y = angle = 0.0
        for column in range(group.equations):
            x -= inverse[0, column] * misfits[column]
            y -= inverse[1, column] * misfits[column]
            angle -= inverse[2, column] * misfits[column]
        size += (abs(x) + abs(y)) / mechanism.headers[0].size + abs(angle)
        if order == 0:
            link.origin, link.turn = link.origin + complex(x, y), link.turn * turned(angle)
        elif order == 1:
            link.origin_rate = link.origin_rate + complex(x, y)
            link.angle_rate = link.angle_rate + angle
        else:
            link.origin_curve = link.origin_curve + complex(x, y)
            link.angle_curve = link.angle_curve + angle
    return size


@inlined
def _fits(group: Group, mechanism: Mechanism) -> bool:
    worst = 0.0
    for equation in range(group.equations):
        worst = max(worst, abs(mechanism.scratch[equation]))
    return worst <= BINDING * mechanism.headers[0].size


@kernel
def refine(group: Group, mechanism: Mechanism) -> bool:
    """Newton's method from the present poses. False if it does not converge."""
    last = 1e30
    for _ in range(12):
        factorise(group, mechanism)
        size = correct(group, mechanism, 0)
        if size < 1e-13 or last < 2 * size < 2e-8:  # near a lock, rounding sets the floor
            return _fits(group, mechanism)
        last = size
    return False
