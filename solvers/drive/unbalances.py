"""An unbalanced rotor on a carrier. It pushes each of the two with the other's acceleration."""

import math
from collections.abc import Sequence

from solvers.drive.tables import Body, Group, Unbalance
from solvers.jit import inlined


@inlined
def apply_unbalance(unbalance: Unbalance, rotor: Body, carrier: Body) -> None:
    """I·φ″ = ... + S·x″·sin φ − S·g·cos(φ + slope), and M·x″ = ... + S(φ″·sin φ + φ′²·cos φ)."""
    angle = rotor.position + unbalance.phase
    sine = math.sin(angle)
    unbalance.force = unbalance.moment * (unbalance.rotor_acceleration * sine + rotor.speed**2 * math.cos(angle))
    unbalance.torque = unbalance.moment * unbalance.carrier_acceleration * sine
    if unbalance.gravity:
        unbalance.torque -= unbalance.moment * unbalance.gravity * math.cos(angle + unbalance.slope)
    rotor.force += unbalance.torque
    carrier.force += unbalance.force


@inlined
def correct_unbalance(unbalance: Unbalance, rotor: Body, carrier: Body, groups: Sequence[Group]) -> bool:
    """Whether its guesses hold. If not, a Newton step mends them, which is exact for a lone unbalance."""
    turning, sliding = groups[rotor.group], groups[carrier.group]
    rotor_miss = rotor.factor * turning.acceleration - unbalance.rotor_acceleration
    carrier_miss = carrier.factor * sliding.acceleration - unbalance.carrier_acceleration
    size = rotor.speed**2 + abs(unbalance.rotor_acceleration) + abs(unbalance.carrier_acceleration)
    if not size + abs(rotor_miss) + abs(carrier_miss) < 1e100:  # a trial step's overflow must not spoil the next
        unbalance.rotor_acceleration = unbalance.carrier_acceleration = 0.0
        return True
    if abs(rotor_miss) <= 1e-13 * size and abs(carrier_miss) <= 1e-14 * size:
        return True
    tie = unbalance.moment * math.sin(rotor.position + unbalance.phase)
    on_rotor = tie * rotor.factor * rotor.gain / turning.inertia if turning.free else 0.0
    on_carrier = tie * carrier.factor * carrier.gain / sliding.inertia if sliding.free else 0.0
    step = (rotor_miss + on_rotor * carrier_miss) / max(1 - on_rotor * on_carrier, 0.1)
    unbalance.rotor_acceleration += step
    unbalance.carrier_acceleration += carrier_miss + on_carrier * step
    return False


@inlined
def unbalance_energies(unbalance: Unbalance, rotor: Body, carrier: Body) -> tuple[float, float]:
    """Kinetic and potential."""
    angle = rotor.position + unbalance.phase
    kinetic = -unbalance.moment * carrier.speed * rotor.speed * math.sin(angle)
    return kinetic, unbalance.moment * unbalance.gravity * math.sin(angle + unbalance.slope)
