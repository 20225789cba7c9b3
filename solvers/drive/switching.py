"""Chooses the modes at an event: what sticks, what slips, and which way power flows through each gear.

Every contact without relative speed starts as held. Then the first one in each island whose state is contradicted
is changed, until none is. This is Murty's least-index rule, which cannot cycle on a monotone problem.
"""

from solvers.drive.carriers import choose_carriers, is_independent
from solvers.drive.rows import Contact, Island, System
from solvers.jit import kernel
from solvers.memory import Floats
from solvers.ode.problem import Evaluate, Purpose

_MOST_PIVOTS = 10_000
_SETTLE = Purpose.SETTLE.value


@kernel
def _adopt_modes(system: System) -> None:
    """Pass the contacts' states on to the groups and clutches."""
    for group in system.groups:
        if group.contact >= 0 and not group.prescribed:
            contact = system.contacts[group.contact]
            group.free = 1.0 if contact.direction else 0.0
            contact.carries = 1 - group.free
    for island in system.islands:
        choose_carriers(system, island)


@kernel
def _follow_speed(contact: Contact, is_moving: bool) -> None:
    contact.moving = 1.0 if is_moving else 0.0
    contact.direction = contact.moving if contact.speed > 0 else 0.0 - contact.moving


@kernel
def _stop_held(evaluate: Evaluate, system: System, time: float, state: Floats, rates: Floats) -> None:
    """By the impulses that take out the relative speed of all that carries."""
    evaluate(system, time, state, rates, _SETTLE)
    for index in range(1, len(system.groups)):
        state[2 * index + 1] = system.groups[index].stopped


@kernel
def _stop_arrivals(evaluate: Evaluate, system: System, time: float, state: Floats, rates: Floats) -> None:
    """Hold every contact that has come to rest, and take out the trace of relative speed that locating it left."""
    has_trace = False
    for contact in system.contacts:
        if not (contact.is_rigid or (contact.moving and contact.direction * contact.speed > 0)):
            speed = contact.speed if contact.is_one_way else abs(contact.speed)
            _follow_speed(contact, not contact.moving and not contact.carries and speed > contact.blur)
        has_trace |= not contact.moving and contact.speed != 0
    _adopt_modes(system)
    if has_trace:
        _stop_held(evaluate, system, time, state, rates)


@kernel
def _touch_floors(evaluate: Evaluate, system: System, time: float, state: Floats, rates: Floats) -> None:
    """A landing stops the whole rigid group. No clutch can pass on that impact."""
    for landing in system.landings:
        contact = system.contacts[system.groups[landing.group].contact]
        is_rising = landing.factor * state[2 * landing.group + 1] > (0.0 if contact.moving else 1e-12)
        landing.touching = 1.0 if landing.clearance <= 0 and not is_rising else 0.0
        if not landing.touching:
            continue
        state[2 * landing.group], strikes = landing.place, contact.moving != 0
        _follow_speed(contact, False)
        if strikes:
            _adopt_modes(system)
            for island in system.islands:
                for index in range(island.first_clutch, island.end_contact):
                    system.contacts[index].carries *= system.contacts[index].is_rigid
            _stop_held(evaluate, system, time, state, rates)
            landing.impact_loss += system.whole[0].kinetic_energy
            evaluate(system, time, state, rates, _SETTLE)
            landing.impact_loss -= system.whole[0].kinetic_energy
            for other in system.contacts:
                _follow_speed(other, abs(other.speed) > other.blur and not other.is_rigid)


@kernel
def _change(system: System, state: Floats) -> bool:
    """The parts' own modes first, all at once; when those rest, their states. False if nothing changes."""
    memory, changed = system.memory, False
    for mode in system.programs.modes:
        changed |= memory[mode.target] != memory[mode.source]
        memory[mode.target] = memory[mode.source]
    if changed:
        return True
    for reset in system.programs.resets:
        changed |= abs(state[reset.target] - memory[reset.source]) > 0
        state[reset.target] = memory[reset.source]
    return changed


@kernel
def _yield_to(system: System, island: Island, contact: Contact) -> bool:
    """A motion strains a constraint or a freewheel whose other bodies are held: let one of them go."""
    for index in range(int(contact.end_end) - 1, int(contact.first_end) - 1, -1):
        end = system.ends[index]
        group = system.groups[end.group]
        if not group.free and not group.prescribed and end.lever != 0:
            system.contacts[group.contact].direction = -contact.drift if end.lever > 0 else contact.drift
            return True
    for index in range(island.first_clutch, island.end_contact):
        other = system.contacts[index]
        if other.is_one_way and other.carries and _push(system, other, contact) * contact.drift < 0:
            other.direction = 1.0
            return True
    return False


@kernel
def _push(system: System, first: Contact, second: Contact) -> float:
    """Positive if, through the free groups that they share, the two slip the same way."""
    total = 0.0
    for own in system.ends[first.first_end : first.end_end]:
        for other in system.ends[second.first_end : second.end_end]:
            total += own.lever * other.lever * system.groups[own.group].free if own.group == other.group else 0.0
    return total


@kernel
def _pivot(system: System, island: Island) -> bool:
    """Change the first contradicted mode in an island. False if there is none."""
    for index in range(island.first_flow, island.end_flow):
        if system.flows[index].guard < 0:
            system.flows[index].sign *= -1
            return True
    for index in range(island.first_clutch, island.end_contact):  # while what is held cannot be, no force is known
        contact = system.contacts[index]
        if contact.drift and not (contact.direction or contact.carries):
            if not (contact.is_rigid or (contact.is_one_way and contact.drift < 0)):
                contact.direction = contact.drift
                return True
            if _yield_to(system, island, contact):
                return True
    for index in range(island.first_contact, island.end_contact):
        contact = system.contacts[index]
        if contact.moving or contact.is_rigid:
            continue
        before = contact.direction
        if contact.carries:
            if min(contact.forward_guard, contact.backward_guard) < 0:
                contact.direction = 1.0 if contact.forward_guard <= contact.backward_guard else -1.0
        elif before == 0:
            contact.direction = max(contact.drift, 0.0) if contact.is_one_way else contact.drift
        elif before * contact.drift < 0:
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
        if contact.drift != 0 or is_independent(system, island, contact):
            any_broke |= for_good or not contact.broken
            contact.broken, contact.moving = 1.0, 1.0 if for_good else 0.0
    return any_broke


@kernel
def _publish(system: System) -> bool:
    """True if that changes a mode."""
    changed = False
    for island in system.islands:
        changed |= _break_away(system, island, True)
    for contact in system.contacts:
        changed |= contact.broken != 0
        contact.broken = 0.0
    for landing in system.landings:
        if system.contacts[system.groups[landing.group].contact].moving:
            landing.touching = 0.0
    return changed


@kernel
def _fault(system: System) -> int:
    for requirement in system.programs.requirements:
        if system.memory[requirement] < 0:
            return int(requirement)
    for header in system.linkages.headers[1:]:
        if header.free_margin < 0:
            return header.address
    return -1


def settle(evaluate: Evaluate, system: System, time: float, state: Floats, rates: Floats) -> int:
    if len(system.contacts):
        evaluate(system, time, state, rates, _SETTLE)
        _stop_arrivals(evaluate, system, time, state, rates)
        _touch_floors(evaluate, system, time, state, rates)
    restless = 0
    for _ in range(_MOST_PIVOTS):
        _adopt_modes(system)
        evaluate(system, time, state, rates, _SETTLE)
        if _change(system, state):
            continue
        changed = False
        for island in system.islands:
            if _pivot(system, island) or _break_away(system, island, False):
                changed, restless = True, system.contacts[island.first_contact].address
        if not changed:
            fault = _fault(system)
            if fault < 0 and _publish(system):
                evaluate(system, time, state, rates, _SETTLE)
            return fault
    return restless if _fault(system) < 0 else _fault(system)
