"""A rigid ball on a Winkler layer with memory: p = stiffness·(W − Γ∗W), where it presses."""

import math
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats

_SPACING = 0.9  # of the kernel's rates, in their logarithm
_MOST_PASSES = 100


class NotCarriedError(Exception):
    """No pressure on the liner balances the load."""


class Memory(NamedTuple):
    """Γ(t) = Σ weight·rate·exp(−rate·t)."""

    weights: Floats
    rates: Floats

    @classmethod
    def of(cls, strength: float, exponent: float, rate: float, shortest: float) -> "Memory":
        """Γ = strength·rate^x·t^(x−1)·exp(−rate·t)/Gamma(x) is a mean of exponentials with the rates rate·(1 + v).

        Their density, sin(πx)/π·v^(−x)/(1 + v), is summed by the trapezoid rule in ln v. The two tails are geometric
        series, and are kept whole: one at `rate`, and one much faster than the shortest step. So the singularity
        loses none of its weight.
        """
        if exponent == 1 or not strength:
            return cls(np.array([strength] if strength else []), np.array([rate] if strength else []))
        spread = np.exp(np.arange(-7.0, max(math.log(30 / (rate * shortest)), 7.0), _SPACING))
        weights = _SPACING * math.sin(math.pi * exponent) / math.pi * spread ** (1 - exponent) / (1 + spread)
        weights[0] /= -math.expm1(-_SPACING * (1 - exponent))
        weights[-1] /= -math.expm1(-_SPACING * exponent)
        return cls(strength * weights / weights.sum(), rate * (1 + spread))


class Joint:
    """Steps through time. The compression is taken as linear within a step, and integrated exactly."""

    def __init__(self, normals: Floats, springs: Floats, interference: float, memory: Memory, radius: float) -> None:
        """`springs` are the points' elastic stiffnesses."""
        self._normals = normals
        self._springs = springs
        self._interference = interference
        self._memory = memory
        self._radius, self._whole = radius, (normals * springs) @ normals.T
        self._histories = np.zeros((len(memory.rates), len(springs)))
        self.shift = np.zeros(3)
        self.compression = np.zeros(len(springs))
        self.forces = np.zeros(len(springs))

    def advance(self, step: float, load: Floats) -> None:
        """A step of 0 is the elastic response to a jump."""
        weights, spans = self._memory.weights, self._memory.rates * step + 1e-300
        decay, mean = np.exp(-spans), -np.expm1(-spans) / spans
        self._histories *= decay[:, None]
        self._histories += np.outer(weights * (mean - decay), self.compression)
        fresh = weights * (1 - mean)
        stiffness = 1 - float(fresh.sum())
        free = self._histories.sum(axis=0) / stiffness  # the compression of a point that has lifted off
        pressed = self._balance(load / stiffness, self._interference - free)
        self.compression, self.forces = free + pressed, stiffness * self._springs * pressed
        self._histories += np.outer(fresh, self.compression)

    def _balance(self, load: Floats, offsets: Floats) -> Floats:
        """Newton's method on the energy, which is convex. Returns how far each point is pressed."""
        normals, springs = self._normals, self._springs

        def pressed_at(shift: Floats) -> Floats:
            return np.maximum(shift @ normals + offsets, 0.0)

        def unbalance(pressed: Floats) -> Floats:
            return np.asarray(load - normals @ (springs * pressed))

        pressed = pressed_at(self.shift)
        for _ in range(_MOST_PASSES):
            miss = unbalance(pressed)
            if np.abs(miss).max() <= 1e-9 * (springs @ pressed) + 1e-15 * self._radius * self._whole.max():
                return pressed
            step = np.linalg.solve(
                (normals * np.where(pressed > 0, springs, 0.0)) @ normals.T + 1e-11 * np.trace(self._whole) * np.eye(3),
                miss,
            )
            step /= max(1.0, float(np.abs(step).max()) / self._radius)
            low, high, pressed = 0.0, 1.0, pressed_at(self.shift + step)
            while unbalance(pressed) @ step < -0.3 * (miss @ step) and high - low > 1e-13:
                middle = (low + high) / 2
                if unbalance(trial := pressed_at(self.shift + middle * step)) @ step > 0:
                    low = middle
                else:
                    high, pressed = middle, trial
            self.shift = self.shift + high * step
            if np.abs(self.shift).max() > 10 * self._radius:
                break
        raise NotCarriedError
