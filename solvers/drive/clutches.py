"""Stuck clutches: which of them carry load, and the forces that keep them from slipping."""

from collections.abc import Sequence

from solvers.drive.tables import Body, Contact, Group, Island, System
from solvers.jit import inlined, kernel
from solvers.memory import Floats

_ROUNDING = 1e-14


@inlined
def _mobility(groups: Sequence[Group], moved: Body, pushed: Body) -> float:
    """The acceleration of one body for a unit force on another."""
    group = groups[moved.group]
    return moved.factor * pushed.gain / group.inertia if moved.group == pushed.group and group.free else 0.0


@inlined
def _solve(matrix: Floats, size: int) -> None:
    """Gaussian elimination; column `size` holds the right side, then the solution. The matrix is positive definite."""
    for pivot in range(size):
        for row in range(size):
            if row != pivot and matrix[row, pivot] != 0:
                share = matrix[row, pivot] / matrix[pivot, pivot]
                for column in range(pivot, size + 1):
                    matrix[row, column] -= share * matrix[pivot, column]
    for row in range(size):
        matrix[row, size] /= matrix[row, row]


@kernel
def hold_clutches(
    island: Island, contacts: Sequence[Contact], groups: Sequence[Group], bodies: Sequence[Body], matrix: Floats
) -> None:
    """Find the forces that cancel the carrying clutches' relative accelerations, and apply them."""
    row = 0
    for index in range(island.first_clutch, island.end_contact):
        if contacts[index].carries:
            body, against = bodies[contacts[index].body], bodies[contacts[index].against]
            column = 0
            for other in range(island.first_clutch, island.end_contact):
                if contacts[other].carries:
                    pushed, pulled = bodies[contacts[other].body], bodies[contacts[other].against]
                    direct = _mobility(groups, body, pushed) + _mobility(groups, against, pulled)
                    matrix[row, column] = direct - _mobility(groups, body, pulled) - _mobility(groups, against, pushed)
                    column += 1
            leading, trailing = groups[body.group].acceleration, groups[against.group].acceleration
            matrix[row, island.rank] = body.factor * leading - against.factor * trailing
            row += 1
    _solve(matrix, island.rank)
    row = 0
    for index in range(island.first_clutch, island.end_contact):
        clutch = contacts[index]
        if clutch.carries:
            clutch.force = matrix[row, island.rank]
            _push(groups, bodies[clutch.body], -clutch.force)
            _push(groups, bodies[clutch.against], clutch.force)
            row += 1


@inlined
def _push(groups: Sequence[Group], body: Body, force: float) -> None:
    group = groups[body.group]
    body.force += force
    group.force += body.gain * force
    if abs(group.force) < _ROUNDING * abs(body.gain * force):  # what a held body holds must not creep
        group.force = 0.0
    if group.free:
        group.acceleration = group.force / group.inertia


@kernel
def is_independent(system: System, island: Island, contact: Contact) -> bool:
    """Whether a contact can move while the carrying clutches and the held groups do not.

    The matrix holds the carrying clutches' rows in echelon form; this contact's reduced row is left under them.
    """
    matrix, row = system.matrix, island.rank
    for column in range(island.columns):
        matrix[row, column] = 0.0
    body, against = system.bodies[contact.body], system.bodies[contact.against]
    if system.groups[body.group].free:
        matrix[row, system.groups[body.group].column] = body.factor
    if system.groups[against.group].free:
        matrix[row, system.groups[against.group].column] = -against.factor
    for above in range(row):
        pivot = 0
        while matrix[above, pivot] == 0:
            pivot += 1
        share = matrix[row, pivot] / matrix[above, pivot]
        for column in range(pivot, island.columns):
            rest = matrix[row, column] - share * matrix[above, column]
            matrix[row, column] = rest if abs(rest) > 1e-9 * abs(matrix[row, column]) else 0.0
    size = 0.0
    for column in range(island.columns):
        size += abs(matrix[row, column])
    return size > 0


@kernel
def choose_carriers(system: System, island: Island) -> None:
    """Of held clutches that say the same thing, the first carries the load."""
    island.rank = 0
    for index in range(island.first_clutch, island.end_contact):
        clutch = system.contacts[index]
        clutch.force = 0.0
        clutch.carries = clutch.direction == 0 and is_independent(system, island, clutch)
        island.rank += clutch.carries
