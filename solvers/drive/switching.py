"""Chooses the modes at an event: what sticks, what slips, and which way power flows through each gear.

Every contact without relative speed starts as held. Then the first one in each island whose state is contradicted
is changed, until none is. This is Murty's least-index rule, which cannot cycle on a monotone problem.
"""

from solvers.drive.clutches import choose_carriers, end_of, ends_of, hold_clutches, is_independent
from solvers.drive.dynamics import FLOOR_BLUR, place_bodies
from solvers.drive.friction import has_knee, sliding_direction
from solvers.drive.gears import FORCE_BLUR, LEAST_FORCE, refer_gains
from solvers.drive.holding import sliding_speed
from solvers.drive.motors import settle_switchgear
from solvers.drive.pendulums import pendulum_kinetic_energy
from solvers.drive.springs import settle_spring
from solvers.drive.tables import GROUND, Contact, Floor, Grip, Island, System
from solvers.jit import kernel
from solvers.memory import Floats
from solvers.ode.problem import Evaluate
from solvers.tape.interpreter import broken_requirement, run_tape

_MOST_PIVOTS = 10_000


@kernel
def _adopt_modes(system: System) -> None:
    """Pass the contacts' states on to the groups, gains and clutches."""
    for group in system.groups:
        if group.contact >= 0:
            contact = system.contacts[group.contact]
            group.direction = contact.direction
            group.free = contact.direction != 0 and not group.prescribed
            contact.carries = contact.direction == 0 and not group.prescribed
            refer_gains(group, system.meshes, system.bodies)
    for island in system.islands:
        choose_carriers(system, island)


@kernel
def _land(system: System, floor: Floor, state: Floats) -> None:
    """Stop the whole rigid group on the floor. A pendulum keeps its speed across the rope."""
    body = system.bodies[floor.body]
    speed = state[2 * body.group + 1]
    state[2 * body.group] = (floor.level - body.offset) / body.factor
    state[2 * body.group + 1] = 0.0
    for other in system.bodies:
        if other.group == body.group:
            floor.impact_loss += 0.5 * other.inertia * (other.factor * speed) ** 2
    for header in system.linkages.headers[1:]:
        shaft = system.bodies[header.body]
        if shaft.group == body.group:
            floor.impact_loss += 0.5 * header.inertia * (shaft.factor * speed) ** 2
    for pendulum in system.pendulums:
        carrier = system.bodies[pendulum.body]
        if carrier.group == body.group:
            before = state[pendulum.state + 1]
            after = before + carrier.factor * speed * pendulum.cos_to_track / pendulum.length
            floor.impact_loss += pendulum_kinetic_energy(pendulum, carrier.factor * speed, before)
            floor.impact_loss -= pendulum_kinetic_energy(pendulum, 0.0, after)
            state[pendulum.state + 1] = after


@kernel
def _stop_arrivals(system: System, state: Floats) -> None:
    """Hold every contact that has come to rest, and take out the trace of relative speed that locating it left."""
    for contact in system.contacts:
        speed, blur = sliding_speed(system, contact)
        if contact.third != GROUND or (contact.moving and contact.direction * speed > 0):
            continue
        contact.moving = not contact.moving and abs(speed) > blur and not contact.carries
        contact.direction = (1.0 if speed > 0 else -1.0) if contact.moving else 0.0
    _adopt_modes(system)
    for index in range(len(system.groups)):  # hold_clutches cancels relative accelerations, so pass speeds as those
        group = system.groups[index]
        if not group.free and not group.prescribed:
            state[2 * index + 1] = 0.0
        group.acceleration = state[2 * index + 1]
        group.force = group.inertia * group.acceleration
    for island in system.islands:
        if island.rank:
            hold_clutches(island, system.contacts, system.groups, system.bodies, system.matrix)
    for index in range(len(system.groups)):
        state[2 * index + 1] = system.groups[index].acceleration


@kernel
def _touch_floors(system: System, time: float, state: Floats) -> None:
    landed = False
    for floor in system.floors:
        body = system.bodies[floor.body]
        near = body.position - floor.level <= FLOOR_BLUR * (1 + abs(floor.level))
        contact = system.contacts[system.groups[body.group].contact]
        rising = body.factor * state[2 * body.group + 1] > (0.0 if contact.moving else 1e-12)
        floor.touching = 1.0 if near and not rising else 0.0
        if floor.touching:
            _land(system, floor, state)
            landed |= contact.moving
            contact.moving, contact.direction = False, 0.0
    place_bodies(system, time, state)
    if landed:  # no clutch can pass on an impact
        for contact in system.contacts:
            speed, blur = sliding_speed(system, contact)
            contact.moving = abs(speed) > blur and contact.third == GROUND
            contact.direction = (1.0 if speed > 0 else -1.0) if contact.moving else 0.0


@kernel
def _drift(system: System, contact: Contact) -> float:
    """The sign of the relative acceleration, or 0 if that is lost in rounding."""
    body, acceleration, size = system.bodies[contact.body], 0.0, 0.0
    for end in range(ends_of(contact)):
        index, lever = end_of(contact, end)
        side = system.bodies[index]
        group = system.groups[side.group]
        acceleration = acceleration + lever * side.acceleration
        size = size + abs(lever * side.acceleration)
        if group.free:
            size += abs(lever * side.factor) * group.force_size / group.inertia
    for index in range(contact.first_friction, contact.end_friction):
        if system.groups[body.group].free:
            size += abs(system.frictions[index].force) * body.factor**2 / system.groups[body.group].inertia
    if abs(acceleration) <= 1e-12 * size + 1e-20:
        return 0.0
    return 1.0 if acceleration > 0 else -1.0


@kernel
def _yield_to(system: System, planetary: Contact) -> bool:
    """A prescribed motion strains a planetary set whose other bodies are held: let one of them go."""
    drift = _drift(system, planetary)
    for end in range(3 if drift else 0):
        index, lever = end_of(planetary, end)
        group = system.groups[system.bodies[index].group]
        if not group.free and not group.prescribed:
            system.contacts[group.contact].direction = -drift if lever * system.bodies[index].factor > 0 else drift
            return True
    return False


@kernel
def _pivot(system: System, island: Island) -> bool:
    """Change the first contradicted mode in an island. False if there is none."""
    for index in range(island.first_contact, island.first_clutch):
        group = system.groups[system.bodies[system.contacts[index].body].group]
        for mesh in range(group.first_mesh, group.end_mesh):
            if system.meshes[mesh].guard < 0:
                system.meshes[mesh].flow *= -1
                return True
    for index in range(island.first_contact, island.end_contact):
        contact = system.contacts[index]
        if contact.moving:
            continue
        if contact.third != GROUND:
            if not contact.carries and _yield_to(system, contact):
                return True
            continue
        before = contact.direction
        if contact.carries:
            if min(contact.forward_guard, contact.backward_guard) < 0:
                contact.direction = 1.0 if contact.forward_guard < 0 else -1.0
        elif before == 0:
            contact.direction = _drift(system, contact)
        elif before * _drift(system, contact) < 0:
            contact.direction = 0.0
        if contact.direction != before:
            return True
    return False


@kernel
def _break_away(system: System, island: Island, for_good: bool) -> bool:
    """Drop contacts that are at their limit, with nothing else to hold them, to their sliding level. True if any."""
    choose_carriers(system, island)
    any_broke = False
    for index in range(island.first_contact, island.end_contact):
        contact = system.contacts[index]
        if contact.moving or contact.direction == 0:
            continue
        if _drift(system, contact) != 0 or is_independent(system, island, contact):
            any_broke |= not contact.broken
            contact.broken, contact.moving = True, for_good
    return any_broke


@kernel
def _publish(system: System) -> None:
    for island in system.islands:
        _break_away(system, island, True)
    for contact in system.contacts:
        contact.broken = False
    for floor in system.floors:
        if system.contacts[system.groups[system.bodies[floor.body].group].contact].moving:
            floor.touching = 0.0
    for friction in system.frictions:
        contact = system.contacts[friction.contact]
        friction.grip = sliding_direction(friction, contact) if contact.moving else 0.0
        if system.memory[friction.engaged] == 0:
            friction.grip = Grip.RELEASED.value


@kernel
def _publish_locks(system: System) -> None:
    for group in system.groups:
        if group.contact >= 0:
            contact = system.contacts[group.contact]
            is_locked = contact.carries and contact.margin < -FORCE_BLUR * group.force_size - LEAST_FORCE
            for index in range(contact.first_floor, contact.end_floor):
                is_locked = is_locked and system.floors[index].force == 0
            for index in range(group.first_mesh, group.end_mesh):
                system.meshes[index].locked = 1.0 if is_locked else 0.0


def settle(evaluate: Evaluate, system: System, time: float, state: Floats, rates: Floats) -> int:
    bodies = system.bodies
    evaluate(system, time, state, rates, False)
    _stop_arrivals(system, state)
    _touch_floors(system, time, state)
    for switchgear in system.switchgears:
        settle_switchgear(switchgear, bodies[switchgear.body], system.commands, time)
    for _ in range(2):  # the tape reads a spring's flank, and the spring reads the tape's force
        for spring in system.springs:
            settle_spring(spring, bodies, system.memory)
        run_tape(system.tape, system.points, system.memory, True)
        for store in system.stores:
            if system.memory[store.kept] == 0:
                state[store.state] = store.value = 0.0
    broken = broken_requirement(system.tape)
    if broken >= 0:
        return broken
    for friction in system.frictions:
        speed = bodies[friction.body].speed - bodies[friction.against].speed
        friction.past_knee = has_knee(friction) and abs(speed) > friction.at_speed

    restless = -1
    for _ in range(_MOST_PIVOTS):
        _adopt_modes(system)
        evaluate(system, time, state, rates, True)
        changed = False
        for island in system.islands:
            if _pivot(system, island) or _break_away(system, island, False):
                changed, restless = True, system.contacts[island.first_contact].address
        if not changed:
            for header in system.linkages.headers[1:]:
                if header.free_margin < 0:
                    return header.address
            _publish(system)
            evaluate(system, time, state, rates, True)
            for contact in system.contacts:
                contact.margin_sign = 1.0 if contact.margin >= 0 else -1.0
                contact.bias_sign = 1.0 if contact.bias >= 0 else -1.0
            _publish_locks(system)
            return -1
    return restless
