"""How far each contact is from its next switch, and how a held group shares its load."""

from solvers.drive.friction import holding_limit
from solvers.drive.gears import FORCE_BLUR, LEAST_FORCE, pass_demands_at_rest, start_demands
from solvers.drive.tables import GROUND, Contact, System
from solvers.jit import inlined, kernel


@inlined
def sliding_speed(system: System, contact: Contact) -> tuple[float, float]:
    """The relative speed, and the size under which it counts as none."""
    bodies = system.bodies
    speed = bodies[contact.body].speed
    other = contact.against_lever * bodies[contact.against].speed
    third = contact.third_lever * bodies[contact.third].speed
    return speed + other + third, 1e-12 + 1e-11 * (min(abs(speed), abs(other)) + abs(third))


@inlined
def _root_demand(system: System, contact: Contact, grip: float, lean: float) -> float:
    """The force missing at the root if the frictions give the share `grip` of their limits and the gears `lean`."""
    bodies = system.bodies
    group = system.groups[bodies[contact.body].group]
    start_demands(group, system.meshes, bodies)
    for index in range(contact.first_friction, contact.end_friction):
        friction = system.frictions[index]
        if friction.lever != 0:
            friction.force = (grip if friction.lever > 0 else -grip) * holding_limit(friction, contact, system.memory)
            body, against = bodies[friction.body], bodies[friction.against]
            body.demand += body.factor * friction.force
            against.demand -= against.factor * friction.force
    for index in range(contact.first_floor, contact.end_floor):
        body = bodies[system.floors[index].body]
        body.demand -= body.factor * system.floors[index].force
    return pass_demands_at_rest(group, system.meshes, bodies, lean)


@kernel
def _shortfall(system: System, contact: Contact, usage: float) -> float:
    """The root's demand, rising with `usage`: up to ±1 it engages the frictions, from there to ±2 the gear losses."""
    grip = min(max(usage, -1.0), 1.0)
    return _root_demand(system, contact, grip, usage - grip)


@kernel
def _share_load(system: System, contact: Contact) -> None:
    """Guard a held group, and pick one of the many ways in which it can be in equilibrium.

    A floor takes all that presses on it. Otherwise the frictions share the load in proportion to their limits, and
    gear losses take only what they cannot.
    """
    for index in range(contact.first_floor, contact.end_floor):
        system.floors[index].force = 0.0
    backward, forward = _shortfall(system, contact, -2.0), _shortfall(system, contact, 2.0)
    load = -_shortfall(system, contact, 0.0)
    grip = _shortfall(system, contact, 1.0) + load
    blur = FORCE_BLUR * (system.groups[system.bodies[contact.body].group].force_size + grip) + LEAST_FORCE
    contact.forward_guard, contact.backward_guard = forward + blur, blur - backward
    contact.margin = grip - abs(load)
    contact.bias = load if grip == 0 else 1.0
    on_floor = False
    for index in range(contact.first_floor, contact.end_floor):
        floor = system.floors[index]
        factor = system.bodies[floor.body].factor
        if floor.touching:
            contact.bias = load
            if factor > 0:
                contact.backward_guard = 1.0
            else:
                contact.forward_guard = 1.0
            if load * factor < 0 and not on_floor:
                floor.force, on_floor = -load / factor, True
    contact.margin_guard = contact.margin_sign * contact.margin + blur
    contact.bias_guard = contact.bias_sign * contact.bias + blur

    usage = 0.0
    if on_floor or load == 0:
        pass
    elif abs(load) <= grip:
        usage = load / grip
    else:
        near, near_value = (1.0, grip - load) if load > 0 else (-1.0, -grip - load)
        usage, value = 2 * near, forward if load > 0 else backward
        for _ in range(30):  # the secant method; the function is nearly straight
            if abs(value) <= blur or abs(value - near_value) <= blur:
                break
            better = usage - value * (usage - near) / (value - near_value)
            near, near_value, usage = usage, value, min(max(better, -2.0), 2.0)
            value = _shortfall(system, contact, usage)
    _shortfall(system, contact, usage)


@inlined
def observe_contact(system: System, contact: Contact) -> None:
    speed, blur = sliding_speed(system, contact)
    contact.margin_guard = contact.bias_guard = 1.0
    contact.body_force = -contact.force
    contact.against_force = -contact.against_lever * contact.force
    contact.third_force = -contact.third_lever * contact.force
    if contact.moving:
        contact.forward_guard, contact.backward_guard = contact.direction * speed + blur, 1.0
    elif not contact.carries:  # others keep it still, which a prescribed motion may stop doing
        contact.forward_guard, contact.backward_guard = blur - speed, blur + speed
    elif contact.third != GROUND:
        contact.forward_guard = contact.backward_guard = 1.0
    elif contact.against == GROUND:
        _share_load(system, contact)
    else:
        friction = system.frictions[contact.first_friction]
        friction.force = contact.force
        limit = holding_limit(friction, contact, system.memory)
        body, against = system.bodies[contact.body], system.bodies[contact.against]
        size = system.groups[body.group].force_size / abs(body.factor)
        size += system.groups[against.group].force_size / abs(against.factor)
        limit += FORCE_BLUR * (limit + size) + LEAST_FORCE
        contact.forward_guard = limit - contact.force
        contact.backward_guard = limit + contact.force
