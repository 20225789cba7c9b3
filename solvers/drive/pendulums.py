"""A load that swings under a carrier, at any angle, on a rope whose length may change.

With β the slope of the track, l·θ″ + 2l′·θ′ + x″·cos(θ − β) + g·sin θ = 0. The rope's force is
T = m·(g·cos θ + l·θ′² − x″·sin(θ − β) − l″), and the carrier feels T·sin(θ − β). The part of that which goes with x″
counts as inertia of the carrier, so its equation stays scalar.
"""

import math

from solvers.drive.tables import GRAVITY, Body, Pendulum
from solvers.jit import inlined
from solvers.memory import Floats


@inlined
def hang_pendulum(pendulum: Pendulum, carrier: Body, state: Floats, memory: Floats) -> None:
    pendulum.angle, pendulum.speed = state[pendulum.state], state[pendulum.state + 1]
    pendulum.length, pendulum.paying_out = memory[pendulum.rope], memory[pendulum.rope_rate]
    pendulum.sin_to_track = math.sin(pendulum.angle - pendulum.slope)
    pendulum.cos_to_track = math.cos(pendulum.angle - pendulum.slope)
    along = GRAVITY * math.cos(pendulum.angle) + pendulum.length * pendulum.speed**2 - memory[pendulum.rope_curve]
    pendulum.force = pendulum.mass * along
    carrier.force += pendulum.force * pendulum.sin_to_track
    carrier.moved_inertia += pendulum.mass * pendulum.sin_to_track**2


@inlined
def swing_pendulum(pendulum: Pendulum, carrier_acceleration: float, rates: Floats) -> None:
    pendulum.force -= pendulum.mass * carrier_acceleration * pendulum.sin_to_track
    across = carrier_acceleration * pendulum.cos_to_track + GRAVITY * math.sin(pendulum.angle)
    across += 2 * pendulum.paying_out * pendulum.speed
    rates[pendulum.state] = pendulum.speed
    rates[pendulum.state + 1] = -across / pendulum.length


@inlined
def pendulum_kinetic_energy(pendulum: Pendulum, carrier_speed: float, swing_speed: float) -> float:
    across = pendulum.length * swing_speed + carrier_speed * pendulum.cos_to_track
    return 0.5 * pendulum.mass * (across**2 + (pendulum.paying_out + carrier_speed * pendulum.sin_to_track) ** 2)


@inlined
def observe_pendulum(pendulum: Pendulum, carrier: Body) -> float:
    """Fill the horizontal position and the hoist's power, and return the potential energy."""
    pendulum.position = carrier.position * math.cos(pendulum.slope) + pendulum.length * math.sin(pendulum.angle)
    pendulum.power = -pendulum.force * pendulum.paying_out
    height = carrier.position * math.sin(pendulum.slope) + 2 * pendulum.length * math.sin(0.5 * pendulum.angle) ** 2
    return pendulum.mass * GRAVITY * (height + pendulum.first_length - pendulum.length)
