"""Stuck clutches and planetary sets: which of them carry load, and the forces that keep them from slipping."""

from collections.abc import Sequence

from solvers.drive.tables import GROUND, Body, Contact, Group, Island, System
from solvers.jit import inlined, kernel
from solvers.memory import Floats

_ROUNDING = 1e-14


@inlined
def ends_of(contact: Contact) -> int:
    return 2 if contact.third == GROUND else 3


@inlined
def end_of(contact: Contact, end: int) -> tuple[int, float]:
    """A body and its lever. The contact's motion is Σ lever · the body's."""
    if end == 0:
        return contact.body, 1.0
    return (contact.against, contact.against_lever) if end == 1 else (contact.third, contact.third_lever)


@inlined
def _mobility(groups: Sequence[Group], bodies: Sequence[Body], moved: Contact, pushed: Contact) -> float:
    """The acceleration of one contact for a unit force in another."""
    total = 0.0
    for moved_end in range(ends_of(moved)):
        for pushed_end in range(ends_of(pushed)):
            first, first_lever = end_of(moved, moved_end)
            second, second_lever = end_of(pushed, pushed_end)
            group = groups[bodies[first].group]
            if bodies[first].group == bodies[second].group and group.free:
                total += first_lever * second_lever * bodies[first].factor * bodies[second].gain / group.inertia
    return total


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
    clutches, row = contacts[island.first_clutch : island.end_contact], 0
    for clutch in clutches:
        if clutch.carries:
            column = 0
            for other in clutches:
                if other.carries:
                    matrix[row, column] = _mobility(groups, bodies, clutch, other)
                    column += 1
            matrix[row, island.rank] = 0.0
            for end in range(ends_of(clutch)):
                body, lever = end_of(clutch, end)
                matrix[row, island.rank] += lever * bodies[body].factor * groups[bodies[body].group].acceleration
            row += 1
    _solve(matrix, island.rank)
    row = 0
    for clutch in clutches:
        if clutch.carries:
            clutch.force = matrix[row, island.rank]
            for end in range(ends_of(clutch)):
                body, lever = end_of(clutch, end)
                _push(groups, bodies[body], -lever * clutch.force)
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
    for end in range(ends_of(contact)):
        index, lever = end_of(contact, end)
        group = system.groups[system.bodies[index].group]
        if group.free:
            total = matrix[row, group.column] + lever * system.bodies[index].factor
            matrix[row, group.column] = total if abs(total) > 1e-12 * abs(matrix[row, group.column]) else 0.0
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
