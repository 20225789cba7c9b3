"""An induction motor's equivalent circuit, fitted to its nameplate."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solvers.graph.builder import Value


class Circuit(NamedTuple):
    """Per phase of the equivalent star, at the rated frequency."""

    stator_resistance: Any
    rotor_resistance: Any
    stator_reactance: float
    rotor_reactance: float
    magnetising_reactance: float

    def impedance(self, slip: Value) -> tuple[Value, Value]:
        """Its resistance and its reactance."""
        mutual, whole = self.magnetising_reactance, self.magnetising_reactance + self.rotor_reactance
        coupled = mutual * mutual * slip / (self.rotor_resistance * self.rotor_resistance + whole * whole * slip * slip)
        reactance = self.stator_reactance + mutual - coupled * whole * slip
        return self.stator_resistance + coupled * self.rotor_resistance, reactance


class Points(NamedTuple):
    """None where a nameplate does not give one."""

    rated_torque: float
    rated_current: float
    power_factor: float
    breakdown_ratio: float
    starting_ratio: float | None
    starting_current_ratio: float | None


STARTING = "starting_ratio", "starting_current_ratio"
_WEIGHTS = Points(20.0, 5.0, 3.0, 2.0, 0.1, 0.1)  # one cage cannot meet both running and starting, and running leads
_ALIKE = 0.02  # weight of the guess that the two resistances are equal


class Fitted(NamedTuple):
    circuit: Circuit
    misses: dict[str, float]  # by which share it exceeds each given point


@lru_cache(maxsize=256)
def fitted_circuit(plate: Points, line_voltage: float, synchronous_speed: float, slip: float) -> Fitted:
    """By least squares, with equal leakages in the stator and the rotor."""
    from scipy.optimize import least_squares

    voltage = line_voltage / math.sqrt(3)

    def circuit_of(logs: Any) -> Circuit:
        stator, rotor, leakage, mutual = (np.exp(logs) * voltage / plate.rated_current).tolist()
        return Circuit(stator, rotor, leakage, leakage, mutual)

    def running(circuit: Circuit, slip: float) -> tuple[float, float, float]:
        impedance = complex(*circuit.impedance(slip))
        current = voltage / abs(impedance)
        torque = 3 * current**2 * (impedance.real - circuit.stator_resistance) / synchronous_speed
        return torque, current, impedance.real / abs(impedance)

    def misses(circuit: Circuit) -> dict[str, float]:
        stator = complex(circuit.stator_resistance, circuit.stator_reactance)
        source = 1 / (1 / stator + 1 / (1j * circuit.magnetising_reactance))
        peak_slip = circuit.rotor_resistance / abs(source + 1j * circuit.rotor_reactance)
        peak, (starting, inrush, _) = running(circuit, peak_slip)[0], running(circuit, 1.0)
        ratios = peak / plate.rated_torque, starting / plate.rated_torque, inrush / plate.rated_current
        own = Points(*running(circuit, slip), *ratios)
        return {key: getattr(own, key) / given - 1 for key, given in plate._asdict().items() if given}

    def residuals(logs: Any) -> list[float]:
        weighed = (getattr(_WEIGHTS, key) * math.log1p(miss) for key, miss in misses(circuit_of(logs)).items())
        return [*weighed, _ALIKE * (logs[0] - logs[1])]

    guess = np.log([slip, slip, 0.25 / plate.breakdown_ratio, 2.0]).clip(-8, 3)
    circuit = circuit_of(least_squares(residuals, guess, bounds=(-9, 4)).x)
    return Fitted(circuit, misses(circuit))
