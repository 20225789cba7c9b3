"""The roots of a drive with all its states: those of its loops, and the slips of what relaxes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.memory import Floats, Places
from solvers.vibration.linear import LinearModel


def state_matrix(model: LinearModel, squares: Floats, shapes: Floats, deflections: Floats) -> Floats:
    """In the undamped modes' amplitudes and speeds, the slips, and the loops' states.

    After them each port has a column for what is added there, and a row for its output.
    """
    elements, count = list(model.elements.values()), len(squares)
    stiffnesses, dampings, rates = np.array([(e.stiffness, e.damping, e.relaxation) for e in elements]).reshape(-1, 3).T
    slipping = np.flatnonzero(rates)
    stores = model.loops.states if model.loops else 0
    places, speeds = slice(count), slice(count, 2 * count)
    ports, size = len(model.loops.ports.by_stores) if model.loops else 0, 2 * count + len(slipping) + stores
    slips, own = slice(2 * count, size - stores), slice(size - stores, size)
    matrix = np.zeros((size + ports,) * 2)
    matrix[places, speeds], matrix[speeds, places] = np.eye(count), -np.diag(squares)
    matrix[speeds, speeds] = -deflections.T @ (dampings[:, None] * deflections)
    matrix[speeds, slips] = (stiffnesses[:, None] * deflections)[slipping].T
    matrix[slips, places], matrix[slips, slips] = (rates[:, None] * deflections)[slipping], -np.diag(rates[slipping])
    if loops := model.loops:
        inputs = np.zeros((len(loops.by_stores), len(matrix)))
        inputs[:, places], inputs[:, speeds] = loops.by_motions[:2] @ shapes
        inputs[:, own] = loops.by_stores
        for port in range(ports):
            inputs[:, size + port] = loops.by_excitations.get(port, 0.0)
        matrix[speeds] += shapes.T @ inputs[stores:]
        matrix[own] = inputs[:stores] + loops.by_motions[2, :stores] @ shapes @ matrix[speeds]
        if ports:
            matrix[size:, places], matrix[size:, speeds], by_accelerations = loops.ports.by_motions @ shapes
            matrix[size:, own], matrix[size:, size:] = loops.ports.by_stores, loops.ports.by_injections
            matrix[size:] += by_accelerations @ matrix[speeds]
    return matrix


class Poles(NamedTuple):
    roots: Places
    shapes: Places  # a column of modal amplitudes for each
    shares: Floats  # how much each undamped mode takes part in each

    @classmethod
    def of(cls, model: LinearModel, squares: Floats, shapes: Floats, deflections: Floats) -> "Poles":
        """From its undamped modes."""
        from scipy.linalg import eig

        count, matrix = len(squares), state_matrix(model, squares, shapes, deflections)
        places, speeds = slice(count), slice(count, 2 * count)
        roots, left, right = map(np.asarray, eig(matrix, left=True, right=True))
        shares = np.abs(left * right)
        shares /= np.maximum(shares.sum(axis=0), 1e-300)
        return cls(roots.astype(complex), right[places].astype(complex), shares[places] + shares[speeds])

    @property
    def swinging(self) -> NDArray[np.intp]:
        """The indices of the roots that oscillate. Rounding splits a free motion's double root at 0."""
        sizes = np.abs(self.roots)
        return np.flatnonzero((self.roots.imag > 1e-9 * sizes) & (sizes > self._rounding))

    @property
    def growing(self) -> NDArray[np.intp]:
        return np.flatnonzero((self.roots.imag == 0) & (self.roots.real > self._rounding))

    @property
    def _rounding(self) -> float:
        return 1e-7 * float(np.median(np.abs(self.roots)) + 1)

    def matched(self, modes: NDArray[np.intp]) -> dict[int, int]:
        """Each of those modes gets the swinging root in which it takes most part, as far as there are any."""
        from scipy.optimize import linear_sum_assignment

        shares = self.shares[np.ix_(modes, self.swinging)]
        pairs = zip(*linear_sum_assignment(shares, maximize=True), strict=True)
        return {int(modes[mode]): int(self.swinging[root]) for mode, root in pairs if shares[mode, root] > 0.05}
