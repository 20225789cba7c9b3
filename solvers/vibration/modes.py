"""Natural frequencies and shapes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.memory import Floats, Places
from solvers.vibration.elimination import Elimination
from solvers.vibration.linear import LinearModel

_RIGID = 1e-15  # share of the highest eigenvalue under which a mode strains nothing
_UNCOUPLED = 1e-9
_MANY = 40  # modes, from which on the dense eigenvalue problem is slow


@dataclass(frozen=True)
class Modes:
    squares: Floats  # of the undamped frequencies, rising; negative for an unstable mode
    shapes: Floats  # a column for each mode, of unit modal mass
    deflections: Floats  # of the elements
    stiffnesses: Floats
    dampings: Floats

    @classmethod
    def of(cls, model: LinearModel) -> "Modes":
        elements, free = model.elements.values(), model.free
        stiffnesses, dampings = (
            np.array([getattr(e, name) for e in elements], float) for name in ("stiffness", "damping")
        )
        scales = 1 / np.sqrt(np.array(model.masses)[free])
        levers = model.matrix(element.levers for element in elements)[:, free] * scales
        basis = None
        if model.constraints:
            _, sizes, turns = np.linalg.svd(model.matrix(model.constraints)[:, free] * scales)
            basis = turns[np.count_nonzero(sizes > 1e-12 * sizes.max(initial=0.0)) :].T
            levers = levers @ basis
        vectors = np.linalg.eigh(levers.T @ (stiffnesses[:, None] * levers))[1]
        deflections = levers @ vectors
        squares = stiffnesses @ deflections**2  # Rayleigh's quotient keeps a slow mode exact beside a very fast one
        squares[np.abs(squares) <= _RIGID * np.abs(squares).max(initial=0.0)] = 0.0
        order = np.argsort(squares, kind="stable")
        shapes = np.zeros((len(model.masses), len(squares)))
        shapes[free] = scales[:, None] * (vectors if basis is None else basis @ vectors)
        return cls(squares[order], shapes[:, order], deflections[:, order], stiffnesses, dampings)

    @property
    def frequencies(self) -> Floats:
        return np.sqrt(np.maximum(self.squares, 0.0))

    @property
    def strain_shares(self) -> Floats:
        """Of each element in each mode."""
        energies = self.stiffnesses[:, None] * self.deflections**2
        return np.divide(energies, self.squares, out=np.zeros_like(energies), where=self.squares > 0)

    @cached_property
    def damping(self) -> Floats:
        """The damping matrix in modal coordinates."""
        return np.asarray(self.deflections.T @ (self.dampings[:, None] * self.deflections))

    def damped(self, model: LinearModel) -> tuple[Floats, Floats]:
        """Each mode's damped frequency and damping ratio. One that does not oscillate has the frequency 0."""
        natural, own = self.frequencies, self.damping.diagonal()
        ratios = np.divide(own, 2 * natural, out=np.zeros_like(own), where=natural > 0)
        elastic = natural > 0
        frequencies = natural * np.sqrt(np.maximum(1 - ratios**2, 0.0))
        if np.abs(self.damping - np.diag(own)).max(initial=0.0) <= _UNCOUPLED * np.abs(own).max(initial=0.0):
            return frequencies, ratios
        roots = None
        if len(natural) > _MANY and not model.constraints and ratios.max() < 0.5:
            guesses = _coupled((1j * frequencies - own / 2)[elastic], self.damping[elastic][:, elastic])
            roots = _polished(Elimination(model, relaxes=False), guesses, 2 * int((~elastic).sum()))
        if roots is None:
            roots = self._dense_roots()[elastic]
        frequencies[elastic] = np.nan_to_num(roots.imag)
        ratios[elastic] = np.where(np.isnan(roots), np.maximum(ratios[elastic], 1.0), -roots.real / np.abs(roots))
        return frequencies, ratios

    def _dense_roots(self) -> Places:
        """Each mode gets the swinging root whose shape is most like its own, or else NaN."""
        from scipy.optimize import linear_sum_assignment

        natural, elastic = np.diag(self.frequencies), np.flatnonzero(self.frequencies)
        roots, vectors = np.linalg.eig(np.block([[0 * natural, natural], [-natural, -self.damping]]))
        swinging = np.flatnonzero(roots.imag > 1e-9 * np.abs(roots))
        likeness = (np.abs(vectors[:, swinging]) ** 2).reshape(2, len(natural), -1).sum(axis=0)[elastic]
        modes, picks = linear_sum_assignment(likeness, maximize=True)
        found = np.full(len(natural), np.nan, np.complex128)
        found[elastic[modes]] = roots[swinging[picks]]
        return found


def _coupled(roots: Places, damping: Floats) -> Places:
    """The modes' own roots, corrected to second order for the damping that ties them together."""
    ties, s = damping * damping, roots[:, None]
    np.fill_diagonal(ties, 0.0)
    with np.errstate(all="ignore"):
        shifts = roots**2 * np.nansum(ties / ((s - roots) * (s - roots.conjugate())), axis=1) / (2j * roots.imag)
    return roots + np.where(np.abs(shifts) < -roots.real, shifts, 0.0)


def _polished(matrix: Elimination, roots: Places, zeros: int) -> Places | None:
    """Aberth's iteration on the determinant, from the modes' own roots. None unless all settle, and swing."""
    roots, active = roots * (1 + 1e-6 * np.exp(1j * np.arange(len(roots)))), np.arange(len(roots))
    with np.errstate(all="ignore"):
        nudges = 1e-7 * np.abs(roots)
        for _ in range(60):
            here = roots[active]
            pivots = matrix.pivots(np.concatenate([here, here + nudges[active]]))
            slope = (np.prod(pivots[:, len(here) :] / pivots[:, : len(here)], axis=0) - 1) / nudges[active]
            offsets = here[:, None] - roots.real
            pulls = offsets / (offsets * offsets + roots.imag**2)  # half the sum for a root and its conjugate
            pulls[np.arange(len(here)), active] = 0.0
            step = np.nan_to_num(1 / (slope - 2 * pulls.sum(axis=1) + 0.5j / here.imag - zeros / here))
            roots[active] -= step
            # The iteration is cubic, so a step far shorter than the way to the next root leaves next to no error.
            settled = np.maximum(1e-6 * np.abs(here), 3e-4 / (np.abs(pulls).max(axis=1) + 1 / here.imag))
            if not len(active := active[np.abs(step) > settled]):
                return roots if (roots.imag > 1e-3 * np.abs(roots)).all() else None
    return None
