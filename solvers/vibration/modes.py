"""Natural frequencies and shapes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.memory import Floats, Places
from solvers.once import cached_property
from solvers.vibration.elimination import Elimination
from solvers.vibration.linear import LinearModel
from solvers.vibration.poles import Poles

_BLURRED = 1e-10  # share of the highest eigenvalue, under which the quick method cannot tell modes apart
_UNCOUPLED = 1e-9
_MANY = 40  # modes, from which on the dense eigenvalue problem is slow


@dataclass(frozen=True)
class Modes:
    squares: Floats  # of the undamped frequencies, rising; negative for an unstable mode
    shapes: Floats  # a column for each mode, of unit modal mass
    deflections: Floats  # of the elements
    stiffnesses: Floats
    dampings: Floats
    known: tuple[Floats, Floats] | None = None  # what `damped` gives, if that has been found with the modes

    @classmethod
    def whole(cls, model: LinearModel) -> "Modes":
        """With its loops closed, and without the modes of a trace of mass."""
        modes = cls.of(model)
        if model.loops:
            modes = modes._closed(model)
        if not model.traces:
            return modes
        traces = sorted(model.traces)
        energies = np.array(model.masses)[:, None] * modes.shapes**2
        return modes._only(
            modes.damped(model), np.flatnonzero(energies[traces].sum(axis=0) < 0.5 * energies.sum(axis=0))
        )

    def _only(self, damped: tuple[Floats, Floats], kept: Any) -> "Modes":
        known = damped[0][kept], damped[1][kept]
        return replace(
            self,
            squares=self.squares[kept],
            shapes=self.shapes[:, kept],
            deflections=self.deflections[:, kept],
            known=known,
        )

    def _closed(self, model: LinearModel) -> "Modes":
        """A mode's frequency is then the size of its root. A root of the loops' own is one more mode."""
        poles = Poles.of(model, self.squares, self.shapes, self.deflections)
        taken = poles.matched(np.arange(len(self.squares)))
        still = [mode for mode in range(len(self.squares)) if mode not in taken]
        roots, own = poles.roots[poles.swinging], poles.shapes[:, poles.swinging]
        mixes = (own / np.take_along_axis(own, np.abs(own).argmax(axis=0)[None], axis=0)).real
        mixes = np.hstack([np.eye(len(self.squares))[:, still], np.nan_to_num(mixes / np.linalg.norm(mixes, axis=0))])
        squares = np.concatenate([np.maximum(self.squares[still], 0.0), np.abs(roots) ** 2])
        ratios = np.concatenate([np.sign(squares[: len(still)]), -roots.real / np.abs(roots)])
        for root in poles.growing:
            ratios[(mixes.T**2 @ poles.shares[:, root]).argmax()] = -1.0
        closed = replace(self, squares=squares, shapes=self.shapes @ mixes, deflections=self.deflections @ mixes)
        return closed._only((np.append(np.zeros(len(still)), roots.imag), ratios), np.argsort(squares, kind="stable"))

    @classmethod
    def of(cls, model: LinearModel) -> "Modes":
        """Of its masses and springs alone."""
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
        is_rigid = np.abs(squares) <= _BLURRED * np.abs(squares).max(initial=0.0)
        strained = np.abs(deflections[stiffnesses != 0][:, is_rigid])
        if (
            strained > 1e-7 * np.abs(levers[stiffnesses != 0]) @ np.abs(vectors[:, is_rigid]) + 1e-12 * scales.min()
        ).any():
            vectors, is_rigid = _told_apart(levers, stiffnesses, vectors, is_rigid)
            deflections = levers @ vectors
            squares = stiffnesses @ deflections**2
        squares[is_rigid] = 0.0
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
        totals = energies.sum(axis=0)
        return np.asarray(np.divide(energies, totals, out=0 * energies, where=(self.squares > 0) & (totals > 0)))

    @cached_property
    def damping(self) -> Floats:
        """The damping matrix in modal coordinates."""
        return np.asarray(self.deflections.T @ (self.dampings[:, None] * self.deflections))

    def damped(self, model: LinearModel) -> tuple[Floats, Floats]:
        """Each mode's damped frequency and damping ratio. One that does not oscillate has the frequency 0."""
        if self.known:
            return self.known
        natural, own = self.frequencies, self.damping.diagonal()
        ratios = np.divide(own, 2 * natural, out=np.zeros_like(own), where=natural > 0)
        elastic = natural > 0
        frequencies = natural * np.sqrt(np.maximum(1 - ratios**2, 0.0))
        relaxes = any(element.relaxation for element in model.elements.values())
        coupling = np.abs(self.damping - np.diag(own)).max(initial=0.0)
        if not relaxes and coupling <= _UNCOUPLED * np.abs(own).max(initial=0.0):
            return frequencies, ratios
        roots = None
        if len(natural) > _MANY and not (model.constraints or relaxes) and ratios.max() < 0.5:
            guesses = _coupled((1j * frequencies - own / 2)[elastic], self.damping[elastic][:, elastic])
            roots = _polished(Elimination(model), guesses, 2 * int((~elastic).sum()))
        if roots is None:
            poles = Poles.of(model, self.squares, self.shapes, self.deflections)
            taken = poles.matched(modes := np.flatnonzero(elastic))
            roots = np.array(
                [poles.roots[taken[mode]] if mode in taken else np.nan for mode in modes.tolist()], np.complex128
            )
        frequencies[elastic] = np.nan_to_num(roots.imag)
        ratios[elastic] = np.where(np.isnan(roots), np.maximum(ratios[elastic], 1.0), -roots.real / np.abs(roots))
        return frequencies, ratios


def _told_apart(levers: Floats, stiffnesses: Floats, vectors: Floats, is_blurred: Any) -> tuple[Floats, Any]:
    """The blurred modes, found again among themselves until none hides beside a faster one; and which are rigid."""
    vectors, blurred, springs = vectors.copy(), np.flatnonzero(is_blurred), levers[stiffnesses != 0]
    sizes = np.abs(springs).max(axis=0)
    balanced = springs / np.where(sizes > 0, sizes, 1.0)
    rigid = levers.shape[1] - np.linalg.matrix_rank(balanced / np.abs(balanced).max(axis=1, keepdims=True).clip(1e-300))
    while len(blurred) > rigid:
        deflections = levers @ vectors[:, blurred]
        squares, turns = np.linalg.eigh(deflections.T @ (stiffnesses[:, None] * deflections))
        order = np.argsort(np.abs(squares))
        vectors[:, blurred] = vectors[:, blurred] @ turns[:, order]
        count = np.count_nonzero(np.abs(squares) < _BLURRED * np.abs(squares).max())
        blurred = blurred[: max(count, rigid)]
    return vectors, np.isin(np.arange(len(is_blurred)), blurred)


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
