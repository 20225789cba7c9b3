"""The dynamic stiffness matrix s²M + sC + K, factored at many values of s at once."""

from collections import defaultdict
from itertools import combinations_with_replacement, count

import numpy as np

from solvers.memory import WIDTH, Places, padded, rows_of
from solvers.sparse import fewest_first
from solvers.vibration.linear import LinearModel
from solvers.vibration.plans import Pivot, Plan, Term, Tie, Update


class Elimination:
    def __init__(self, model: LinearModel) -> None:
        self.entries = entries = defaultdict[tuple[int, int], int](count().__next__)  # the upper triangle
        self._rates = sorted({e.relaxation for e in model.elements.values() if e.relaxation})
        near: dict[int, set[int]] = {index: set() for index in model.free}
        weights = defaultdict(float, {(entries[index, index], 2): model.masses[index] for index in near})
        for element in model.elements.values():
            form, levers = 3 + self._rates.index(element.relaxation) if element.relaxation else 0, element.levers
            for row, column in combinations_with_replacement(sorted(own for own in levers if own in near), 2):
                entry, weight = entries[row, column], levers[row] * levers[column]
                weights[entry, form] += weight * element.stiffness
                weights[entry, 1] += weight * element.damping
                near[row].add(column)
                near[column].add(row)
        pivots, ties, updates = [], list[tuple[int, int]](), list[tuple[int, int, int]]()
        for index, others in fewest_first(near):
            own, first_update = {other: entries[min(index, other), max(index, other)] for other in others}, len(updates)
            updates += [(entries[a, b], own[a], own[b]) for a, b in combinations_with_replacement(others, 2)]
            pivots.append((index, entries[index, index], len(ties), len(ties) + len(own), first_update, len(updates)))
            ties += own.items()
        terms = [(entry, weight, form) for (entry, form), weight in weights.items() if weight]
        self._plan = Plan(rows_of(Term, terms), rows_of(Pivot, pivots), rows_of(Tie, ties), rows_of(Update, updates))
        self._terms = terms

    def _forms(self, s: Places) -> Places:
        return np.array([np.ones_like(s), s, s * s, *(s / (s + rate) for rate in self._rates)])

    def matrix(self, s: Places) -> Places:
        """A row for each of `entries`."""
        weights = np.zeros((len(self.entries), 3 + len(self._rates)))
        for entry, weight, form in self._terms:
            weights[entry, form] = weight
        return np.asarray(weights @ self._forms(s))

    def solve(self, s: Places, loads: Places) -> None:
        """Turn a row of loads for each coordinate into its amplitudes."""
        self._eliminate(s, loads, loads[:0])

    def pivots(self, s: Places) -> Places:
        """Their product is the determinant."""
        pivots = np.empty((len(self._plan.pivots), len(s)), np.complex128)
        self._eliminate(s, pivots[:0], pivots)
        return pivots

    def _eliminate(self, s: Places, loads: Places, pivots: Places) -> None:
        from solvers.vibration.engine import response_solver  # numba is slow to import

        forms = self._forms(s)
        room = padded(2 * WIDTH, len(forms) + len(self._plan.pivots) + len(loads) + len(self.entries))
        response_solver().eliminate(self._plan, forms, loads, pivots, room)
