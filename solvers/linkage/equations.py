"""The joints' equations, for a group of any class.

Each joint gives two equations in its links' x, y and angle. One Jacobian serves Newton's method, both derivatives
and, transposed, the reactions.
"""

import math
from collections.abc import Sequence

from solvers.jit import inlined, kernel
from solvers.linkage.dyads import place_of
from solvers.linkage.plane import cross, dot, turned
from solvers.linkage.tables import Group, Joint, Link, Mechanism
from solvers.memory import Floats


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


@kernel
def fill_misfits(group: Group, mechanism: Mechanism, order: int, misfits: Floats) -> None:
    for index in range(unknowns(group) // 2):
        misfit = _misfit(mechanism.joints[group.first_joint + index], mechanism.links, order)
        misfits[2 * index], misfits[2 * index + 1] = misfit.real, misfit.imag


@kernel
def fill_jacobian(group: Group, mechanism: Mechanism, matrix: Floats) -> None:
    """An equation's row is the force and moment that a unit reaction puts on each link."""
    count, links = unknowns(group), mechanism.links
    for row in range(count):
        for column in range(count):
            matrix[row, column] = 0.0
    for row in range(0, count, 2):
        joint = mechanism.joints[group.first_joint + row // 2]
        place = place_of(links[joint.second], joint.second_at)
        normal = 1j * links[joint.first].turn * joint.way if joint.slides else 1 + 0j
        for side in range(2):
            index, sign = (joint.second, 1.0) if side else (joint.first, -1.0)
            if index < group.first_link:
                continue
            column, link = 3 * (int(index) - int(group.first_link)), links[index]
            arm = place - link.origin if joint.slides or side else link.turn * joint.first_at
            matrix[row, column], matrix[row, column + 1] = sign * normal.real, sign * normal.imag
            matrix[row, column + 2] = sign * cross(arm, normal)
            matrix[row + 1, column + 1] = 0.0 if joint.slides else sign
            matrix[row + 1, column + 2] = sign if joint.slides else sign * arm.real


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
    fill_jacobian(group, mechanism, matrix)
    group.determinant = _invert(matrix, unknowns(group), mechanism.scratch)


@kernel
def correct(group: Group, mechanism: Mechanism, order: int) -> float:
    """One Newton step on the poses, or on their rates or curves, for which it is exact. Returns the step's size."""
    misfits, size = mechanism.scratch, 0.0
    fill_misfits(group, mechanism, order, misfits)
    for index in range(group.first_link, group.end_link):
        link, inverse = mechanism.links[index], mechanism.inverses[3 * index :]
        x = y = angle = 0.0
        for column in range(unknowns(group)):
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


@kernel
def refine(group: Group, mechanism: Mechanism) -> bool:
    """Newton's method from the present poses. False if it does not converge."""
    last = 1e30
    for _ in range(12):
        factorise(group, mechanism)
        size = correct(group, mechanism, 0)
        if size < 1e-13 or last < 2 * size < 2e-8:  # near a lock, rounding sets the floor
            return True
        last = size
    return False
