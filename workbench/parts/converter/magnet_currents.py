"""The least current with which a magnet motor gives a torque, within a voltage and a current.

Currents are peak values in rotor axes, and τ = (ψ + Δ·i_d)·i_q is the torque over 1.5·p, with Δ = L_d − L_q. At the
electrical speed w the steady voltage is |u|² = a·(i_d − c)² + b·i_q² + 2·R·w·τ + rest. Each search has a fixed number
of steps, so that it is part of the graph. Where Δ = 0, one step is exact.
"""

from typing import NamedTuple

from solvers.graph.builder import Graph, Term, Value
from solvers.graph.operations import Operation

_MILD = 0.5  # of L_d; with less saliency the searches end sooner


def root(graph: Graph, value: Value) -> Value:
    """0 of a negative one."""
    return graph.smooth(Operation.SQRT, value if isinstance(value, Term) else max(value, 0.0))


class Magnet(NamedTuple):
    resistance: Value
    d_inductance: float
    q_inductance: float
    flux: float


class Strongest(NamedTuple):
    torque: Value  # τ
    d_current: Value
    excess: Value  # positive if the voltage is what limits it


class CurrentChoice:
    def __init__(self, graph: Graph, motor: Magnet, speed: Value, voltage: float, current: float | None) -> None:
        """For a positive torque. `speed` is electrical, and negative while it brakes."""
        self._graph, self._flux, self._current = graph, motor.flux, current
        self._saliency = motor.d_inductance - motor.q_inductance or 0
        self._steps = 1 if not self._saliency else 3 if abs(self._saliency) < _MILD * motor.d_inductance else 5
        ohmic, square = motor.resistance * motor.resistance, speed * speed
        self._a, self._b = ohmic + square * motor.d_inductance**2, ohmic + square * motor.q_inductance**2
        self._centre = square * (-motor.d_inductance * motor.flux) / self._a
        self._drop = 2 * motor.resistance * speed
        self._room = voltage**2 - square * ohmic * motor.flux**2 / self._a

    def _linkage(self, d: Value) -> Value:
        return self._flux + self._saliency * d

    def _excess(self, d: Value, q: Value) -> Value:
        off = d - self._centre
        return self._a * off * off + (self._b * q + self._drop * self._linkage(d)) * q - self._room

    def strongest(self) -> Strongest:
        graph, limit = self._graph, self._current
        d, q = self._best_per_volt()
        excess: Value = 1
        if limit is not None:
            full_d = (
                2
                * self._saliency
                * limit**2
                / (self._flux + root(self._graph, self._flux**2 + 8 * (self._saliency * limit) ** 2))
            )
            full = full_d, root(self._graph, limit**2 - full_d * full_d)
            excess, is_beyond = self._excess(*full), graph.above(d * d + q * q, limit**2)
            d, q = (
                graph.select(graph.above(excess), graph.select(is_beyond, on_both, own), at_full)
                for own, on_both, at_full in zip((d, q), self._on_both_limits(limit, *full), full, strict=True)
            )
        return Strongest(graph.select(graph.above(q), self._linkage(d) * q, 0), d, excess)

    def _best_per_volt(self) -> tuple[Value, Value]:
        """Along a ray from the ellipse's centre the voltage is a quadratic. The torque is level in the ray's slope."""
        stretch, flux = root(self._graph, self._a / self._b) if self._saliency else 1, self._linkage(self._centre)
        linear = 0.5 * self._drop * stretch * flux
        slope: Value = 0
        reach: Value = 0
        for step in range(self._steps + 1 if self._saliency else 1):
            if step:
                lean = 2 * self._saliency * reach
                slope = lean / (flux + root(self._graph, flux * flux + lean * lean))
            square = self._a * (1 + slope * slope) + self._drop * stretch * self._saliency * slope
            reach = (root(self._graph, linear * linear + square * self._room) - linear) / square
        return self._centre + slope * reach, stretch * reach

    def _on_both_limits(self, limit: float, d: Value, q: Value) -> tuple[Value, Value]:
        """Each step cuts the current's circle with the tangent to the voltage's limit, as that is on the circle."""
        for _ in range(self._steps):
            by_d = 2 * ((self._a - self._b) * d - self._a * self._centre) + self._drop * self._saliency * q
            by_q = self._drop * self._linkage(d)
            level, size = by_d * d + by_q * q - self._excess(d, q), by_d * by_d + by_q * by_q + 1e-30
            aside = root(self._graph, size * limit**2 - level * level)
            d, q = (level * by_d - aside * by_q) / size, (level * by_q + aside * by_d) / size
            shrink = limit / root(self._graph, d * d + q * q + 1e-30)  # 1, unless the two do not meet
            d, q = shrink * d, shrink * q
        return d, q

    def least(self, torque: Value) -> tuple[Value, Value]:
        """The d current of the least current, whatever the voltage; and the excess of that voltage."""
        d: Value = 0
        if self._saliency:
            load = self._saliency**2 * torque * torque
            flux = 0.25 * self._flux + root(self._graph, root(self._graph, (0.75 * self._flux) ** 4 + load))
            for _ in range(3):  # Newton's method on f³·(f − ψ) = Δ²·τ²
                flux = flux - (flux * (flux - self._flux) - load / (flux * flux)) / (4 * flux - 3 * self._flux)
            d = self._saliency * torque * torque / (flux * flux * flux)
        return d, self._excess(d, self.q_current(torque, d))

    def weakened(self, torque: Value, d: Value) -> Value:
        """Along the torque's curve to the voltage's limit, each step to the root of a parabola.

        It starts at the present d current, which is heading there, so few steps are enough.
        """
        graph, limit = self._graph, self._current
        for _ in range((self._steps + 1) // 2):
            q, bend = self.q_current(torque, d), self._saliency / self._linkage(d) if self._saliency else 0
            half_slope = self._a * (d - self._centre) - bend * self._b * (q * q)
            curvature = self._a + 3 * self._b * (bend * bend) * (q * q)
            reach = root(graph, half_slope * half_slope - curvature * self._excess(d, q))
            d = d + (reach - half_slope) * (1 / curvature)
        return d if limit is None else graph.select(graph.above(-limit, d), -limit, d)

    def q_current(self, torque: Value, d: Value) -> Value:
        return torque / self._linkage(d)
