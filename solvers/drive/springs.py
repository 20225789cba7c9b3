"""Shafts, springs and ropes."""

from collections.abc import Sequence

from solvers.drive.tables import GROUND, Body, Play, Spring
from solvers.jit import inlined, kernel
from solvers.memory import Floats

_ROUNDING = 1e-15


@inlined
def _deflection(spring: Spring, bodies: Sequence[Body]) -> tuple[float, float]:
    """And its rate."""
    first, second = bodies[spring.first], bodies[spring.second]
    travel = spring.first_lever * first.position + spring.second_lever * second.position
    rate = spring.first_lever * first.speed + spring.second_lever * second.speed
    if spring.third != GROUND:
        third, fourth = bodies[spring.third], bodies[spring.fourth]
        travel += spring.third_lever * third.position + spring.fourth_lever * fourth.position
        rate += spring.third_lever * third.speed + spring.fourth_lever * fourth.speed
    return travel - spring.slack, rate


@inlined
def apply_spring(spring: Spring, bodies: Sequence[Body], memory: Floats) -> None:
    """F = Fe + d·δ′ with Fe = c·(δ ∓ b/2). With play, d·δ′ is clipped to ±|Fe|: a contact neither jumps nor pulls."""
    first, second = bodies[spring.first], bodies[spring.second]
    first_lever = spring.first_lever
    second_lever = spring.second_lever
    has_third = spring.third != GROUND
    deflection, rate = _deflection(spring, bodies)
    elastic = force = 0.0
    if spring.side != 0:
        elastic = spring.stiffness * (deflection - spring.side * spring.half_gap) + memory[spring.extra]
        force = elastic + (spring.damping * rate if spring.clip == 0 else spring.clip * elastic)
    first.force -= first_lever * force
    second.force -= second_lever * force
    if has_third:
        bodies[spring.third].force -= spring.third_lever * force
        bodies[spring.fourth].force -= spring.fourth_lever * force
    spring.deflection = deflection
    spring.rate = rate
    spring.elastic_force = elastic
    spring.force = force


@inlined
def observe_spring(spring: Spring, bodies: Sequence[Body], memory: Floats) -> float:
    """Fill the loss and the guards, and return the elastic energy."""
    spring.loss = (spring.force - spring.elastic_force) * spring.rate
    if spring.play != Play.NONE:
        _guard_play(spring, bodies[spring.first], bodies[spring.second])
    strain = spring.side * spring.deflection - abs(spring.side) * spring.half_gap
    return float(0.5 * spring.stiffness * strain**2 + memory[spring.extra_energy])


@inlined
def _guard_play(spring: Spring, first: Body, second: Body) -> None:
    travel = abs(spring.first_lever * first.position) + abs(spring.second_lever * second.position)
    blur = _ROUNDING * (1 + travel)
    spring.gap_guard = spring.lower_guard = spring.upper_guard = 1.0
    if spring.side == 0:
        spring.upper_guard = spring.half_gap - spring.deflection + blur
        if spring.play == Play.BACKLASH:
            spring.lower_guard = spring.half_gap + spring.deflection + blur
        return
    spring.gap_guard = spring.side * spring.deflection - spring.half_gap + blur
    if spring.side * spring.force < 0:  # only within the blur
        spring.force = 0.0
    if spring.damping > 0:
        pressing = spring.side * spring.elastic_force
        damping = spring.side * spring.damping * spring.rate
        force_blur = 4 * spring.stiffness * blur + 1e3 * _ROUNDING * spring.damping * abs(
            spring.first_lever * first.speed
        )
        if spring.clip == 0:
            spring.lower_guard = pressing + damping + force_blur
            spring.upper_guard = pressing - damping + force_blur
        else:
            spring.upper_guard = spring.clip * damping - pressing + force_blur


@kernel
def settle_spring(spring: Spring, bodies: Sequence[Body], memory: Floats) -> None:
    if spring.play == Play.NONE:
        return
    spring.deflection, spring.rate = _deflection(spring, bodies)
    spring.side = spring.clip = 0.0
    if spring.deflection > spring.half_gap:
        spring.side = 1.0
    elif spring.deflection < -spring.half_gap and spring.play == Play.BACKLASH:
        spring.side = -1.0
    damping = spring.side * spring.damping * spring.rate
    pressing = spring.stiffness * (abs(spring.deflection) - spring.half_gap) + abs(memory[spring.extra])
    if damping != 0 and abs(damping) > pressing:
        spring.clip = 1.0 if damping > 0 else -1.0
