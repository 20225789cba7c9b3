"""The dynamic stiffness matrix s²M + sC + K, factored at many values of s at once."""

from collections import defaultdict
from itertools import combinations_with_replacement, count
from typing import NamedTuple

import numpy as np

from solvers.memory import Places
from solvers.sparse import fewest_first
from solvers.vibration.linear import LinearModel

_TINY = 1e-100  # stands in for a pivot of 0: an exactly tuned absorber is no singularity


class _Step(NamedTuple):
    coordinate: int
    pivot: int  # an entry of the matrix
    neighbours: list[tuple[int, int]]  # each with the entry that ties it to this coordinate
    updates: list[tuple[int, int, int]]  # an entry, less the product of two others over the pivot


class Elimination:
    def __init__(self, model: LinearModel) -> None:
        self.entries = defaultdict[tuple[int, int], int](count().__next__)  # the upper triangle
        self._rates = sorted({e.relaxation for e in model.elements.values() if e.relaxation})
        near: dict[int, set[int]] = {index: set() for index in model.free}
        terms = [(self.entries[index, index], 2, model.masses[index]) for index in near]
        for element in model.elements.values():
            form = 3 + self._rates.index(element.relaxation) if element.relaxation else 0
            for row, column in combinations_with_replacement(sorted(element.levers.keys() & near.keys()), 2):
                entry, weight = self.entries[row, column], element.levers[row] * element.levers[column]
                terms += [(entry, form, weight * element.stiffness), (entry, 1, weight * element.damping)]
                near[row].add(column)
                near[column].add(row)
        self._steps = self._plan(near)
        self._weights = np.zeros((len(self.entries), 3 + len(self._rates)))
        entries, forms, weights = zip(*terms, strict=True)
        np.add.at(self._weights, (entries, forms), weights)

    def matrix(self, s: Places) -> Places:
        """A row for each of `entries`."""
        forms = np.array([s**0, s, s * s, *(s / (s + rate) for rate in self._rates)])
        return np.asarray(self._weights @ forms.view(np.float64)).view(np.complex128)

    def solve(self, s: Places, loads: Places) -> None:
        """Turn a row of loads for each coordinate into its amplitudes."""
        matrix, rows, factors = list(self.matrix(s)), list(loads), dict[int, Places]()
        for coordinate, pivot, neighbours, updates in self._steps:
            inverse = 1 / (matrix[pivot] + _TINY)
            rows[coordinate] *= inverse
            for other, entry in neighbours:
                rows[other] -= matrix[entry] * rows[coordinate]
                factors[entry] = matrix[entry] * inverse
            for entry, first, second in updates:
                matrix[entry] -= matrix[first] * factors[second]
        for coordinate, _, neighbours, _ in reversed(self._steps):
            for other, entry in neighbours:
                rows[coordinate] -= factors[entry] * rows[other]

    def pivots(self, s: Places) -> Places:
        """Their product is the determinant."""
        matrix = self.matrix(s)
        rows = list(matrix)
        for _, pivot, _, updates in self._steps:
            for entry, first, second in updates:
                rows[entry] -= rows[first] * rows[second] / rows[pivot]
        return matrix[: len(self._steps)]

    def _plan(self, near: dict[int, set[int]]) -> list[_Step]:
        steps = []
        for index, others in fewest_first(near):
            ties = {other: self.entries[min(index, other), max(index, other)] for other in others}
            pairs = combinations_with_replacement(ties, 2)
            updates = [(self.entries[first, second], ties[first], ties[second]) for first, second in pairs]
            steps.append(_Step(index, self.entries[index, index], list(ties.items()), updates))
        return steps
