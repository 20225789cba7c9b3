"""The force of a friction or brake that slides, or stands at its limit."""

import math
from collections.abc import Sequence

from solvers.drive.tables import Body, Contact, Curve, Friction
from solvers.jit import inlined
from solvers.memory import Floats


@inlined
def sliding_level(friction: Friction, memory: Floats, speed: float) -> float:
    """Dry resistance at a sliding speed. Each branch runs on smoothly past the event that ends it."""
    level = memory[friction.level]
    if friction.curve == Curve.CONSTANT or friction.past_knee:
        return float(level)
    u = speed / friction.at_speed
    if friction.curve == Curve.PARABOLA:
        share = (1 - u) ** 2
    elif friction.curve == Curve.CUBIC:
        share = 1 - u * u * (3 - 2 * u)
    else:
        share = math.exp(-u * u)
    return float(level + (memory[friction.breakaway] - level) * share)


@inlined
def holding_limit(friction: Friction, contact: Contact, memory: Floats) -> float:
    falls_at_once = contact.broken and friction.curve == Curve.CONSTANT
    return float(memory[friction.level if falls_at_once else friction.breakaway])


@inlined
def sliding_direction(friction: Friction, contact: Contact) -> float:
    if friction.lever == 0:  # both faces turn as one
        return 0.0
    return contact.direction if friction.lever > 0 else -contact.direction


@inlined
def apply_friction(friction: Friction, contact: Contact, bodies: Sequence[Body], memory: Floats) -> None:
    body, against = bodies[friction.body], bodies[friction.against]
    direction = sliding_direction(friction, contact)
    if contact.moving:
        speed = body.speed - against.speed
        force = direction * sliding_level(friction, memory, direction * speed) + memory[friction.viscous] * speed
    else:
        force = direction * holding_limit(friction, contact, memory)
    friction.force = force
    body.force -= force
    against.force += force


@inlined
def has_knee(friction: Friction) -> bool:
    return friction.curve == Curve.PARABOLA or friction.curve == Curve.CUBIC


@inlined
def observe_friction(friction: Friction, contact: Contact, bodies: Sequence[Body]) -> None:
    speed = bodies[friction.body].speed - bodies[friction.against].speed
    friction.power = friction.force * speed if contact.moving else 0.0
    if has_knee(friction):
        excess = sliding_direction(friction, contact) * speed / friction.at_speed - 1
        friction.guard = (excess if friction.past_knee else -excess) + 1e-12
