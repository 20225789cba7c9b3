"""Pressure and wear around a pin joint."""

import math
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_POSITIONS_AT_ONCE = 128


class Rubbing(NamedTuple):
    """How a surface is rubbed, at each position of a cycle."""

    direction: Floats  # of the contact's middle, in the surface's own axes
    half_angle: Floats
    peak: Floats  # of the pressure
    path: Floats  # slid while at that position
    speed: Floats  # of sliding

    def pressures(self, angles: Floats, rows: slice = slice(None)) -> Floats:
        """p = p₀·cos(πθ/(2γ)) inside ±γ: a row for each position, and a column for each angle."""
        offsets = angles - self.direction[rows, None]
        offsets -= math.tau * np.rint(offsets / math.tau)
        offsets /= self.half_angle[rows, None]
        shape = np.cos(math.pi / 2 * offsets, out=np.zeros_like(offsets), where=np.abs(offsets) < 1)
        return np.asarray(shape * self.peak[rows, None])


class Exposure(NamedTuple):
    """What each element of a surface goes through in one cycle."""

    work: Floats  # ∫p·ds; Archard's depth is the wear factor times this
    path: Floats  # while in contact
    peak_pressure: Floats
    peak_pv: Floats

    @classmethod
    def of(cls, pressures: Floats, path: Floats, speed: Floats) -> "Exposure":
        pv = (pressures * speed[:, None]).max(axis=0)
        return cls(path @ pressures, path @ (pressures > 0), pressures.max(axis=0), pv)

    @property
    def mean_pressure(self) -> Floats:
        return np.divide(self.work, self.path, out=np.zeros_like(self.work), where=self.path > 0)


def expose(rubbing: Rubbing, angles: Floats) -> Exposure:
    blocks = (slice(first, first + _POSITIONS_AT_ONCE) for first in range(0, len(rubbing.path), _POSITIONS_AT_ONCE))
    parts = np.array([Exposure.of(rubbing.pressures(angles, b), rubbing.path[b], rubbing.speed[b]) for b in blocks])
    return Exposure(*parts[:, :2].sum(axis=0), *parts[:, 2:].max(axis=0))


def peak_pressure(force: Floats, half_angle: Floats, radius: float, width: float) -> Floats:
    """p₀ of the cosine law, from p₀·r·B·∫cos(πθ/(2γ))·cos θ dθ = F."""
    integral = half_angle * (np.sinc(0.5 - half_angle / math.pi) + np.sinc(0.5 + half_angle / math.pi))
    return np.asarray(force / (radius * width * integral))


def persson_half_angle(force: Floats, modulus: float, clearance: float, width: float) -> Floats:
    """From E′·Δ·B/F = (2 − ln(1 + b²) − 2b⁴)/(π·b²(1 + b²)), with b = tan(γ/2), by bisection on ln b."""
    low, high = np.full_like(force, -12.0), np.zeros_like(force)
    for _ in range(40):
        middle = (low + high) / 2
        square = np.exp(2 * middle)
        carries = force * (2 - np.log1p(square) - 2 * square**2) <= modulus * clearance * width * math.pi * square * (
            1 + square
        )
        low, high = np.where(carries, low, middle), np.where(carries, middle, high)
    return np.asarray(2 * np.arctan(np.exp(high)))


def along_pin(compliance: Floats, places: Floats, layer: float, offset: float) -> Floats:
    """The pressure at evenly spaced places over its mean, on a layer that cannot pull.

    `compliance` is the pin's, and `layer` that of the bush's slice at one place. The resultant is at `offset`.
    """
    touching = np.ones(len(places), bool)
    rigid = np.array([np.ones_like(places), places / np.ptp(places)])
    matrix = compliance / layer + np.eye(len(places))
    for _ in range(4 * len(places)):
        system = np.block(
            [[matrix[np.ix_(touching, touching)], -rigid[:, touching].T], [rigid[:, touching], np.zeros((2, 2))]]
        )
        solution = np.linalg.solve(system, np.append(np.zeros(touching.sum()), [1, offset / np.ptp(places)]))
        shares = np.zeros_like(places)
        shares[touching] = solution[:-2]
        pressing = np.where(touching, shares, solution[-2:] @ rigid - matrix @ shares) > 0
        if (pressing == touching).all():
            break
        touching = pressing
    return shares * len(places)
