"""A loop that is opened at one place: its frequency response, its margins and its poles."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats, Places
from solvers.once import cached_property
from solvers.roots import crossings

_A_DECADE = 60
_AROUND = np.sinh(np.linspace(-4, 4, 32))  # times its real part, around each pole and zero
_FAINT = 1e-7  # a smaller loop gain is mostly rounding
_STEP_POINTS = 1000


class Margin(NamedTuple):
    value: float
    frequency: float


def growing_pole(poles: Places) -> complex | None:
    """The fastest."""
    worst = complex(poles[poles.real.argmax()]) if len(poles) else 0j
    return worst if worst.real > _rounding(poles) + 1e-9 * abs(worst) else None


def _rounding(poles: Places) -> float:
    return 1e-11 * float(np.abs(poles).max(initial=1.0))


@dataclass(frozen=True)
class Loop:
    """With it closed, x′ = a·x + b·d, where d is added to the controller's output, c·x.

    If it has a `period`, x′ is the change from one tick to the next, over that.
    """

    a: Floats
    b: Floats
    c: Floats
    period: float = 0.0

    def scaled(self, factor: float) -> "Loop":
        """With that many times the gain."""
        return Loop(self.a + (factor - 1) * np.outer(self.b, self.c), self.b, factor * self.c, self.period)

    @cached_property
    def poles(self) -> Places:
        return self._as_exponents(np.linalg.eigvals(self.a).astype(complex))

    def _as_exponents(self, roots: Places) -> Places:
        return np.asarray(np.log(1 + self.period * roots + 1e-30) / self.period) if self.period else roots

    @cached_property
    def _open(self) -> tuple[Places, Places, Places]:
        """In a basis in which its matrix is triangular."""
        from scipy.linalg import matrix_balance, schur

        balanced, basis = matrix_balance(self.scaled(0.0).a)
        triangle, turn = schur(balanced, output="complex")
        return triangle, turn.conj().T @ np.linalg.solve(basis, self.b), self.c @ basis @ turn

    @property
    def is_stable(self) -> bool:
        """A free motion, and an undamped vibration that the loop leaves as it is, do not count."""
        poles, rounding = self.poles, _rounding(self.poles)
        undamped = poles[(np.abs(poles.real) <= rounding + 1e-9 * np.abs(poles)) & (np.abs(poles) > 1e3 * rounding)]
        is_moved = (
            np.abs(self._as_exponents(np.diag(self._open[0])) - pole).min() > 1e-6 * abs(pole) for pole in undamped
        )
        return growing_pole(poles) is None and not any(is_moved)

    def gain(self, frequencies: Floats) -> Places:
        """L, of the open loop."""
        triangle, inputs, outputs = self._open
        s = np.expm1(1j * self.period * frequencies) / self.period if self.period else 1j * frequencies
        states = np.zeros((len(inputs), len(frequencies)), complex)
        for row in reversed(range(len(inputs))):
            gap = s - triangle[row, row]
            states[row] = (inputs[row] + triangle[row] @ states) / np.where(gap == 0, 1e-300, gap)
        return np.asarray(-outputs @ states)

    @cached_property
    def grid(self) -> Floats:
        """Frequencies between which the gain changes little."""
        from scipy.linalg import eigvals

        size = len(self.a)
        pencil = np.block([[self.a, self.b[:, None]], [self.c, 0.0]])
        with np.errstate(all="ignore"):
            zeros = np.asarray(eigvals(pencil, np.diag([1.0] * size + [0.0])))
        sizes = np.abs(self.poles)
        sizes = sizes[sizes > 1e3 * _rounding(self.poles)]
        low, high = (sizes.min() / 100, sizes.max() * 100) if len(sizes) else (1e-3, 1e6)
        low, high = (min(low, 0.01 / self.period), math.pi / self.period) if self.period else (low, high)
        roots = np.append(self.poles, self._as_exponents(np.append(np.diag(self._open[0]), zeros[np.isfinite(zeros)])))
        roots = roots[(roots.imag > low) & (roots.imag < high) & (np.abs(roots.real) < 0.2 * roots.imag)]
        widths = np.maximum(np.abs(roots.real), 1e-7 * roots.imag)
        near = (roots.imag[:, None] + widths[:, None] * _AROUND).ravel()
        return np.union1d(
            np.geomspace(low, high, round(_A_DECADE * math.log10(high / low))), near[(near > low) & (near < high)]
        )

    @cached_property
    def gains(self) -> Places:
        return self.gain(self.grid)

    def _at(self, frequency: float) -> complex:
        return complex(self.gain(np.array([frequency]))[0])

    def _where(self, level: Callable[[Places], Floats]) -> Iterator[tuple[float, bool]]:
        """Each frequency at which that passes 0, and whether it falls."""
        last = len(self.grid) - int(np.argmax(np.abs(self.gains[::-1]) > _FAINT))
        return crossings(
            lambda at: float(level(self.gain(np.array([at])))[0]), self.grid[:last], level(self.gains[:last])
        )

    @property
    def phase_margin(self) -> Margin | None:
        crossovers = (at for at, _ in self._where(lambda gains: np.abs(gains) - 1))
        return min((Margin(abs(float(np.angle(-self._at(at)))), at) for at in crossovers), default=None)

    @property
    def gain_margin(self) -> Margin | None:
        places = [*(at for at, _ in self._where(np.imag)), *([math.pi / self.period] if self.period else [])]
        found = ((self._at(at), at) for at in places)
        real = (Margin(-1 / own.real, at) for own, at in found if -1 < own.real < -max(_FAINT, 1e3 * abs(own.imag)))
        return min(real, default=None)

    @property
    def bandwidth(self) -> float | None:
        found = self._where(lambda gains: np.abs(gains / (1 + gains)) - math.sqrt(0.5))
        return next((at for at, falls in found if falls), None)

    @property
    def greatest_sensitivity(self) -> float:
        from scipy.optimize import minimize_scalar

        gaps, grid = np.abs(1 + self.gains), self.grid
        dips = 1 + np.flatnonzero((gaps[1:-1] <= np.minimum(gaps[:-2], gaps[2:])) & (gaps[1:-1] < 1.1 * gaps.min()))
        least = (
            minimize_scalar(
                lambda at: abs(1 + self._at(at)),
                bounds=(grid[dip - 1], grid[dip + 1]),
                options={"xatol": 1e-10 * grid[dip]},
            ).fun
            for dip in dips[np.argsort(gaps[dips])[:3]].tolist()
        )
        return 1 / max(min(1.0, float(gaps.min()), *map(float, least)), 1e-12)

    def unwrapped_phase(self, frequencies: Floats) -> Floats:
        """With no jump of a whole turn. At the lowest frequencies it lies between −270° and 90°."""
        fine, own = np.unwrap(np.angle(self.gains)), np.angle(self.gain(frequencies))
        fine -= math.tau * (fine[0] > 0.51 * math.pi)
        return np.asarray(own + math.tau * np.round((np.interp(frequencies, self.grid, fine) - own) / math.tau))

    def step_response(self) -> tuple[Floats, Floats]:
        """Of L/(1 + L), until it has settled or has clearly grown."""
        from scipy.linalg import expm

        pole = growing_pole(self.poles)
        duration = 20 / (self.bandwidth or float(np.median(self.grid)))
        duration = min(4 / pole.real, 10 * duration) if pole else duration
        for _ in range(1 if pole else 6):
            ticks = math.ceil(duration / _STEP_POINTS / self.period) if self.period else 0
            count = min(_STEP_POINTS, max(math.ceil(duration / self.period), 30)) if ticks else _STEP_POINTS
            rates, span = (
                np.block([[self.a, self.b[:, None]], [np.zeros(len(self.a) + 1)]]),
                ticks * self.period or duration / count,
            )
            step = (
                np.linalg.matrix_power(np.eye(len(rates)) + self.period * rates, ticks) if ticks else expm(span * rates)
            )
            states = [np.eye(len(step))[-1]]
            for _ in range(count):
                states.append(step @ states[-1])
            times, values = span * np.arange(count + 1), -np.array(states)[:, :-1] @ self.c
            if np.ptp(values[-count // 3 :]) < 0.01 * np.abs(values).max():
                break
            duration *= 2
        return np.asarray(times), values

    def factor_for(self, margin: float, sensitivity: float) -> float | None:
        """The greatest on its gain that leaves it stable, with that phase margin and no more than that sensitivity."""

        def suits(factor: float) -> bool:
            gains = factor * self.gains
            sizes = np.log(np.abs(gains) + 1e-300)
            at = np.flatnonzero((sizes[:-1] > 0) != (sizes[1:] > 0))
            share = sizes[at] / (sizes[at] - sizes[at + 1])
            angles = np.angle(-gains[at]) + share * np.angle(gains[at + 1] / gains[at])
            is_clear = len(at) and np.abs(angles).min() >= margin and np.abs(1 + gains).min() * sensitivity >= 1
            return bool(is_clear and growing_pole(self.scaled(factor).poles) is None)

        low = next((factor for factor in np.geomspace(1e3, 1e-3, 145).tolist() if suits(factor)), None)
        for share in 1.1 ** (0.5 ** np.arange(1, 8)) if low else ():
            low = low * share if suits(low * share) else low
        return low
