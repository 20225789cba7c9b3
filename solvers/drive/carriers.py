"""Which of the stuck clutches and planetary sets carry load, and which only repeat what others say."""

from solvers.drive.rows import Contact, Island, System
from solvers.jit import kernel


@kernel
def is_independent(system: System, island: Island, contact: Contact) -> bool:
    """Whether a contact can move while the carrying clutches and the held groups do not.

    The matrix holds the carrying clutches' rows in echelon form; this contact's reduced row is left under them.
    """
    matrix, row = system.matrix, island.rank
    for column in range(island.columns):
        matrix[row, column] = 0.0
    for index in range(contact.first_end, contact.end_end):
        end = system.ends[index]
        group = system.groups[end.group]
        if group.free:
            total = matrix[row, group.column] + end.lever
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
        clutch.carries = 1.0 if clutch.direction == 0 and is_independent(system, island, clutch) else 0.0
        island.rank += int(clutch.carries)
