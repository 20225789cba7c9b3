"""Gains for a converter that is given none."""

import math
from typing import NamedTuple

from solvers.drive.elements import Spring
from workbench.parts.assembly import Assembly

_APART = 5.0  # the ratio between the bandwidths of two loops, one within the other
_LEAST_DAMPING = 0.005


class Gains(NamedTuple):
    speed_gain: float
    speed_integral_time: float
    position_gain: float


class Plant(NamedTuple):
    """What a motor drives, referred to its rotor, as two inertias on a spring."""

    rotor: float
    whole: float
    compliance: float  # 1/ω² of the load, with the rotor held
    lag: float  # damping over stiffness

    @classmethod
    def of(cls, drive: Assembly, body: int) -> "Plant":
        layout, referral = drive.layout, drive.referral(body)
        inertias = {own: layout.bodies[own].inertia * factor for own, factor in referral.factors.items()}
        whole = sum(inertias[own] * factor for own, factor in referral.factors.items())
        rotor = min(drive.rigid_inertia(body), whole)
        strains = [
            (force**2 / own.stiffness, own.damping / own.stiffness)
            for own, force in referral.carried(inertias, 1.0).items()
            if isinstance(own, Spring) and own.stiffness
        ]
        energy = sum(own for own, _ in strains)
        if not energy or whole <= rotor:
            return cls(rotor, whole, 0.0, 0.0)
        return cls(rotor, whole, energy / (whole - rotor), sum(own * lag for own, lag in strains) / energy)

    def crossover(self, current_bandwidth: float, is_across_spring: bool) -> float:
        """Well within the current loop, also where the rotor swings alone; and below the load's own frequency.

        Measured across the spring, the loop's gain must stay below 1 at the resonance.
        """
        found = current_bandwidth / _APART * min(1.0, 2 * self.rotor / self.whole) if self.rotor else math.inf
        if self.compliance:
            found = min(found, 0.7 / math.sqrt(self.compliance))
        if self.compliance and is_across_spring and self.rotor:
            resonance = math.sqrt(self.whole / self.rotor / self.compliance)
            found = min(found, 0.7 * resonance * max(self.lag * resonance / 2, _LEAST_DAMPING))
        return found if math.isfinite(found) else current_bandwidth / _APART


def tuned(plant: Plant, crossover: float, ratio: float, speed_gain: float | None) -> Gains:
    """`ratio` is the measured body's speed over the rotor's. The other gains suit a speed gain that is given."""
    gain = speed_gain or plant.whole * crossover / abs(ratio)
    crossover = gain * abs(ratio) / plant.whole
    return Gains(gain, _APART / crossover, crossover / _APART)
