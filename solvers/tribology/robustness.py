"""Vojtov and Voitov's model of a pair's response: K₁K₂(T₃s + 1)/((T₁s + 1)·[(T₂s + 1)(T₃s + 1) + K₂K₃])."""

from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats, Places


class Loop(NamedTuple):
    t1: float
    t2: float
    t3: float
    gain: float  # K₁K₂
    feedback: Any  # K₂K₃; an array gives arrays of figures

    @property
    def coefficients(self) -> tuple[float, float, Any, Any]:
        t1, t2, t3 = self[:3]
        return t1 * t2 * t3, t1 * t2 + t1 * t3 + t2 * t3, t1 + t2 + t3 + self.feedback * t1, self.feedback + 1

    @property
    def robustness(self) -> Any:
        a0, a1, a2, a3 = self.coefficients
        return a1 * a2 / (a0 * a3)

    @property
    def damping_ratio(self) -> Any:
        return (self.t2 + self.t3) / (2 * np.sqrt(self.t2 * self.t3 * (1 + self.feedback)))

    @property
    def determinants(self) -> tuple[float, float, float]:
        a0, a1, a2, a3 = self.coefficients
        return a1, a1 * a2 - a0 * a3, a3 * (a1 * a2 - a0 * a3)

    @property
    def poles(self) -> Places:
        pair = np.roots([self.t2 * self.t3, self.t2 + self.t3, 1 + self.feedback])
        return np.array([-1 / self.t1, *sorted(pair, key=lambda pole: -pole.imag)], np.complex128)

    def step_response(self, step: float, count: int) -> Floats:
        """Exact at each row, with repeated poles too. The states are the three lags' outputs, and the input."""
        from scipy.linalg import expm

        rates = np.array([[-1, 0, 0, 1], [1, -1, -self.feedback, 0], [0, 1, -1, 0], [0, 0, 0, 0]], float)
        advance = expm(step * rates / [[self.t1], [self.t2], [self.t3], [1]])
        states = np.array([[0.0, 0.0, 0.0, self.gain]])
        while len(states) < count:
            states, advance = np.vstack([states, states @ advance.T]), advance @ advance
        return states[:count, 1]
