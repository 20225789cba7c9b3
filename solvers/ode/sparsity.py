"""The stiff method's sparse matrix, shift·I − J, and its factors.

The order of elimination is fixed beforehand. The shift keeps every pivot away from 0, and a factor that has lost
digits only slows Newton's iteration, so no pivots are sought.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, product
from typing import NamedTuple

import numpy as np

from solvers.jit import kernel
from solvers.memory import Addresses, Floats, Index, Places, Row, records
from solvers.sparse import fewest_first


@dataclass(eq=False)
class Entry(Row):
    """Of the Jacobian."""

    row: Index
    column: Index
    slope: Index  # its address
    place: Index  # among the factors, where a pivot's is its state's index


@dataclass(eq=False)
class Pivot(Row):
    state: Index
    first_tie: Index
    end_tie: Index
    first_update: Index
    end_update: Index


@dataclass(eq=False)
class Tie(Row):
    """Between a pivot and a later state."""

    state: Index
    lower: Index
    upper: Index


@dataclass(eq=False)
class Update(Row):
    place: Index  # it loses the product of two others
    lower: Index
    upper: Index


class Sparsity(NamedTuple):
    entries: Sequence[Entry]
    rough: Addresses  # the states whose columns have no exact entries
    pivots: Sequence[Pivot]
    ties: Sequence[Tie]
    updates: Sequence[Update]


def sparsity_of(states: int, cells: Mapping[tuple[int, int], int], rough: Iterable[int]) -> Sparsity:
    """`cells` are the addresses of the Jacobian's entries, by row and column."""
    near = {state: set[int]() for state in range(states)}
    for row, column in cells:
        near[row].add(column)
        near[column].add(row)
    order, fresh = list(fewest_first(near)), count(states)
    places = {(state, state): state for state in range(states)}
    places |= {
        at: next(fresh) for state, others in order for other in others for at in ((other, state), (state, other))
    }
    pivots, ties, updates = [], list[Tie](), list[Update]()
    for state, others in order:
        pivots.append(Pivot(state, len(ties), len(ties) + len(others), len(updates), len(updates) + len(others) ** 2))
        ties += (Tie(other, places[other, state], places[state, other]) for other in others)
        updates += (Update(places[a, b], places[a, state], places[state, b]) for a, b in product(others, others))
    entries = [Entry(*at, cell, places[at]) for at, cell in cells.items()]
    return Sparsity(
        records(Entry, entries),
        np.array(list(rough), np.uint32),
        records(Pivot, pivots),
        records(Tie, ties),
        records(Update, updates),
    )


@kernel
def factorise(sparsity: Sparsity, jacobian: Floats, shift: complex, factors: Places) -> None:
    """Each pivot is left as its inverse."""
    for place in range(len(factors)):
        factors[place] = shift if place < len(sparsity.pivots) else 0j
    for index, entry in enumerate(sparsity.entries):
        factors[entry.place] -= jacobian[index]
    for pivot in sparsity.pivots:
        head = factors[pivot.state]
        inverse = factors[pivot.state] = head.conjugate() * (1 / (head.real**2 + head.imag**2))
        for index in range(pivot.first_tie, pivot.end_tie):
            factors[sparsity.ties[index].lower] *= inverse
        for index in range(pivot.first_update, pivot.end_update):
            update = sparsity.updates[index]
            factors[update.place] -= factors[update.lower] * factors[update.upper]


@kernel
def solve(sparsity: Sparsity, factors: Places, vector: Places) -> None:
    pivots, ties = sparsity.pivots, sparsity.ties
    for pivot in pivots:
        for index in range(pivot.first_tie, pivot.end_tie):
            vector[ties[index].state] -= factors[ties[index].lower] * vector[pivot.state]
    for at in range(len(pivots) - 1, -1, -1):
        pivot = pivots[at]
        total = vector[pivot.state]
        for index in range(pivot.first_tie, pivot.end_tie):
            total -= factors[ties[index].upper] * vector[ties[index].state]
        vector[pivot.state] = total * factors[pivot.state]
