"""Reynolds's equation in half of a journal bearing, by finite volumes.

With the gap H = h/c, z in radii and P = p·c²/(6ηωR²), it is ∂θ(H³·∂θP) + ∂z(H³·∂zP) = ∂θ(H·fill) + squeeze. Each cell
is full or cavitated, and has its pressure or its void as the unknown. Newton's method solves for those while it moves
cells between the two sets. Its matrix is banded.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.once import cached_property

_MOST_PASSES = 150
_THINNEST = 1e-4


class NoFilmError(Exception):
    """No pressure field was found."""


@dataclass(frozen=True)
class Bearing:
    aspect: float  # width over diameter
    around: int = 180
    across: int = 20  # cells on half the width
    conserves_mass: bool = False
    piezo: float = 0.0  # Barus's coefficient, per unit of P
    softness: float = 0.0  # the liner's deflection, per unit of P

    def coarser(self) -> "Bearing":
        return replace(self, around=self.around // 2, across=max(self.across // 2, 3))


class Flows(NamedTuple):
    """Of the whole bearing, in units of ω·R²·c/2."""

    inlet: float
    side: float
    carried_over: float


class Film:
    """Oil enters at θ = 0, the widest gap. Rows are the nodes between there and 2π; columns run from the middle out."""

    def __init__(self, bearing: Bearing, eccentricity: float, velocity: complex | None = None) -> None:
        """With a `velocity`, radial + i·tangential, the film is squeezed and not dragged, and P = p·c²/(12ηR²)."""
        self.bearing, self.eccentricity = bearing, eccentricity
        near = min(eccentricity, 0.9 if bearing.softness else 0.999)
        even = np.linspace(0, math.pi, 2 * bearing.around + 1)
        angles = 2 * np.arctan2(((1 + near) / (1 - near)) ** 0.35 * np.sin(even), np.cos(even))  # dense in the wedge
        self.angles = angles[2:-1:2]
        self._faces = angles[1::2]
        self._spacings = np.diff(angles[::2])[:, None]
        self._lengths = np.diff(self._faces)[:, None]
        self._height = bearing.aspect / bearing.across
        self._drag = float(velocity is None)
        self._squeeze = self._height * np.diff((np.conj(velocity or 0j) * np.exp(1j * self._faces)).imag)[:, None]
        self._rigid = [1 + eccentricity * np.cos(places)[:, None] for places in (self._faces, self.angles)]
        self._conducting: tuple[Floats, Floats] | None = None  # these stay the same in a rigid bearing
        self._slopes: tuple[Floats, Floats, Floats, Floats, Floats] | None = None
        self.reduced = np.zeros((len(self.angles), bearing.across))  # (1 − exp(−piezo·P))/piezo
        self.void = np.zeros_like(self.reduced)
        self.is_full = (self._drag * np.diff(self._rigid[0], axis=0) + self._squeeze + self.void) < 0
        if velocity is None:  # a pass moves the film's end by one cell only, so it starts about where it will be
            towards_edge = (np.arange(bearing.across) + 0.5) / bearing.across
            past_narrowest = 0.54 * min(bearing.aspect, 2.0) ** 0.8 * (1 - near) ** 0.3 * (1 - towards_edge**2) ** 0.35
            self.is_full = self.angles[:, None] < math.pi + past_narrowest

    def solve(self, near: "Film | None" = None) -> "Film":
        """`near` is a solved film to start from, on any grid."""
        if near is not None:
            rows, columns = (
                (np.arange(own) + 0.5) * other // own
                for own, other in zip(self.void.shape, near.void.shape, strict=True)
            )
            cells = np.ix_(rows.astype(int), columns.astype(int))
            self.is_full = near.is_full[cells]
            self.reduced = near.reduced[cells] if self.bearing.softness else np.zeros(self.is_full.shape)
        for _ in range(_MOST_PASSES):
            change = self._improve()
            unknown = np.where(self.is_full, self.reduced, self.void)
            if not self.bearing.conserves_mass:
                unknown = np.where(self.is_full, unknown, -self._imbalance()[0])
            wrong = unknown < -1e-12 * np.abs(unknown).max()
            self.is_full = self.is_full ^ wrong
            self.reduced, self.void = np.maximum(self.reduced, 0.0), np.maximum(self.void, 0.0)
            if not wrong.any() and change < 1e-7:
                if self.bearing.piezo * self.reduced.max() >= 1 or self.gap.min() <= _THINNEST:
                    break
                return self
        raise NoFilmError

    @property
    def pressure(self) -> Floats:
        piezo = self.bearing.piezo
        return -np.log1p(-np.minimum(piezo * self.reduced, 1 - 1e-9)) / piezo if piezo else self.reduced

    @property
    def gap(self) -> Floats:
        return np.asarray(1 + self.eccentricity * np.cos(self.angles)[:, None] + self.bearing.softness * self.pressure)

    @cached_property
    def load(self) -> complex:
        """What it carries, with the line of centres as the real axis, in units of P·R²."""
        return complex(-2 * self._height * (np.exp(1j * self.angles) * self._lengths[:, 0]) @ self.pressure.sum(axis=1))

    @property
    def torque(self) -> float:
        """On the journal, in units of ηωR⁴/c."""
        shear = self._lengths * (1 - self.void) * np.exp(self.bearing.piezo * self.pressure) / self.gap
        inlet = self.bearing.across * (math.tau - self._lengths.sum()) / (1 + self.eccentricity)
        rises = np.diff(self.pressure, axis=0, prepend=0.0, append=0.0)
        return float(2 * self._height * (shear.sum() + inlet + 3 * (self._gaps()[0] * rises).sum()))

    @property
    def flows(self) -> Flows:
        _, around, outward = self._imbalance()
        return Flows(*(2 * float(flow.sum()) for flow in (around[0], outward[:, -1], around[-1])))

    def _gaps(self) -> tuple[Any, Any, Any]:
        """At the faces between rows, at the outer face of each cell, and as dragged through the first."""
        between, beside = self._rigid
        if not self.bearing.softness:
            return between, beside, between
        dent = np.pad(self.bearing.softness * self.pressure, ((1, 1), (0, 1)))
        gaps = (
            between + (dent[:-1, :-1] + dent[1:, :-1]) / 2,
            beside + (dent[1:-1, :-1] + dent[1:-1, 1:]) / 2,
            between + dent[:-1, :-1],  # upwind, or the pressure would wiggle
        )
        return np.maximum(gaps[0], _THINNEST), np.maximum(gaps[1], _THINNEST), gaps[2]

    def _conductances(self) -> tuple[Floats, Floats]:
        if self._conducting and not self.bearing.softness:
            return self._conducting
        between, beside, _ = self._gaps()
        to_edge = np.append(np.ones(self.bearing.across - 1), 2.0)
        along = between**3 * (self._height / self._spacings) * np.ones_like(to_edge)
        self._conducting = along, beside**3 * (self._lengths / self._height) * to_edge
        return self._conducting

    def _imbalance(self) -> tuple[Floats, Floats, Floats]:
        """Each cell's net inflow; and the flows around and outward."""
        along, across = self._conductances()
        padded = np.zeros((len(self.angles) + 2, self.bearing.across + 1))
        padded[1:-1, :-1] = self.reduced
        dragged = self._drag * self._height * self._gaps()[2]
        around = dragged + along * (padded[:-1, :-1] - padded[1:, :-1])
        if self.bearing.conserves_mass:
            around[1:] -= dragged[1:] * self.void
        outward = across * (padded[1:-1, :-1] - padded[1:-1, 1:])
        surplus = around[:-1] - around[1:] - outward - self._squeeze
        surplus[:, 1:] += outward[:, :-1]
        return surplus, around, outward

    def _improve(self) -> float:
        """One step of Newton's method. Returns its relative size, or 0 if the equations are linear."""
        bearing, full = self.bearing, self.is_full
        self.reduced, self.void = self.reduced * full, self.void * ~full
        surplus, (own, ahead, behind, outer, inner) = self._imbalance()[0], self._derivatives()
        own, ahead, behind, outer, inner = (term * full for term in (own, ahead, behind, outer, inner))
        if bearing.conserves_mass:
            dragged = self._height * self._gaps()[2][1:] * ~full
            own, ahead = own - dragged, ahead + dragged
        else:
            own, surplus = own + ~full, surplus * full
            ahead[:-1] *= full[1:]
            behind[1:] *= full[:-1]
            outer[:, :-1] *= full[:, 1:]
            inner[:, 1:] *= full[:, :-1]
        rows = len(full) if bearing.conserves_mass else 1 + int(np.flatnonzero(full.any(axis=1)).max(initial=0))
        from scipy.linalg import lapack  # SciPy is slow to import

        step, width = np.zeros_like(surplus), bearing.across
        is_symmetric = not (bearing.conserves_mass or bearing.softness)
        bands = np.zeros((width + 1 if is_symmetric else 3 * width + 1, rows * width), order="F")
        middle = 0 if is_symmetric else 2 * width
        for offset, term in [(0, own), (1, outer), (width, ahead), (-1, inner), (-width, behind)][
            : 3 if is_symmetric else 5
        ]:
            bands[middle + offset] = term[:rows].ravel()
        if is_symmetric:
            *_, solution, failed = lapack.dpbsv(bands, surplus[:rows].ravel(), lower=1, overwrite_ab=1)
        else:
            *_, solution, failed = lapack.dgbsv(width, width, bands, surplus[:rows].ravel(), overwrite_ab=1)
        if failed or not np.isfinite(solution).all():
            raise NoFilmError
        step[:rows] = solution.reshape(rows, width)
        if bearing.softness:  # a step must not close the gap
            step /= max(1.0, 2 * float((-bearing.softness * step * full / np.maximum(self.gap, 0.01)).max()))
        self.reduced, self.void = self.reduced + step * full, self.void + step * ~full
        return float(np.abs(step * full).max() / (self.reduced.max() + 1e-300)) if bearing.softness else 0.0

    def _derivatives(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Of the net outflows, by each cell's pressure: its own, the next row's, the last row's and its neighbours'."""
        if self._slopes and not self.bearing.softness:
            return self._slopes
        along, across = self._conductances()
        leaving, arriving, out = along[1:], -along[:-1], across  # of the flow through a face, by a cell beside it
        into = np.hstack([0 * across[:, :1], -across[:, :-1]])
        if self.bearing.softness:
            between, beside, _ = self._gaps()
            yielding = self.bearing.softness * np.exp(self.bearing.piezo * self.pressure)
            widening = -1.5 * along / between * np.diff(self.reduced, axis=0, prepend=0.0, append=0.0)
            opening = -1.5 * across / beside * np.diff(self.reduced, axis=1, append=0.0)
            leaving = leaving + yielding * (widening[1:] + self._height)
            arriving = arriving + yielding * widening[:-1]
            out = out + yielding * opening
            into = into + yielding * np.pad(opening[:, :-1], ((0, 0), (1, 0)))
        outer = -out
        outer[:, -1] = 0.0
        self._slopes = leaving - arriving + out - into, -leaving, arriving, outer, into
        return self._slopes
