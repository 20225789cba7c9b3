"""The equations of motion of a drive with linkages or unbalances.

A linkage counts on its body as the inertia J(φ), and as the rest of the torque that it needs. Friction in its joints
depends on the acceleration, so the two are iterated. What reverses with the direction of turning can hold it at rest;
a friction row, its `holder`, does that. An unbalance ties the accelerations of two bodies, and is iterated too.
"""

from solvers.drive.dynamics import accelerate, apply_forces, fill_rates, observe_drive, place_bodies
from solvers.drive.friction import sliding_direction
from solvers.drive.tables import System
from solvers.drive.unbalances import apply_unbalance, correct_unbalance, unbalance_energies
from solvers.jit import inlined, kernel
from solvers.linkage.forces import needed_torque, observe
from solvers.linkage.motion import move
from solvers.linkage.tables import Header, Mechanism, select
from solvers.memory import Floats
from solvers.pointers import by_reference
from solvers.tape.interpreter import run_tape

_MOST_PASSES = 200


@inlined
def _sense(system: System, header: Header) -> float:
    """0 while it is at rest."""
    if header.holder < 0:
        return 1.0
    friction = system.frictions[header.holder]
    contact = system.contacts[friction.contact]
    return sliding_direction(friction, contact) if contact.moving else 0.0


@kernel
def _load_body(system: System, mechanism: Mechanism) -> None:
    header = mechanism.headers[0]
    body, sense = system.bodies[header.body], _sense(system, header)
    torque, header.holding = needed_torque(mechanism, system.memory, sense or 1.0, False), 0.0
    if sense == 0:
        header.holding = 0.5 * (torque - needed_torque(mechanism, system.memory, -1.0, False))
    header.neutral = torque - header.holding
    body.force -= header.neutral - header.inertia * header.acceleration
    body.moved_inertia += header.inertia


def evaluate(system: System, time: float, state: Floats, rates: Floats, observing: bool) -> None:
    linkages, bodies = system.linkages, system.bodies
    place_bodies(system, time, state)
    for index in range(1, len(linkages.headers)):
        header = linkages.headers[index]
        header.time, header.speed = time, bodies[header.body].speed
        move(by_reference(select(linkages, index)), bodies[header.body].position)
    run_tape(system.tape, system.points, system.memory, False)
    settled = False
    for passes in range(_MOST_PASSES):
        for index in range(1, len(linkages.headers)):
            _load_body(system, by_reference(select(linkages, index)))
        for unbalance in system.unbalances:
            apply_unbalance(unbalance, bodies[unbalance.rotor], bodies[unbalance.carrier])
        apply_forces(system, state)
        accelerate(system)
        settled = True
        for unbalance in system.unbalances:
            settled &= correct_unbalance(unbalance, bodies[unbalance.rotor], bodies[unbalance.carrier], system.groups)
        for header in linkages.headers[1:]:
            body, before = bodies[header.body], header.acceleration
            header.acceleration = body.factor * system.groups[body.group].acceleration
            size = abs(before) + header.speed**2 + abs(body.force) / max(body.moved_inertia, 1e-300)
            settled &= (
                not header.has_friction or abs(header.acceleration - before) <= (1e-12 if passes < 50 else 1e-8) * size
            )
        if settled:
            break
        place_bodies(system, time, state)
    for header in linkages.headers[1:]:
        header.free_margin = 1.0 if settled and not header.jammed else -1.0
        if not abs(header.acceleration) < 1e100:  # a trial step's overflow must not spoil the next
            header.acceleration = 0.0
    fill_rates(system, state, rates)
    if observing:
        observe_drive(system)
        _observe_linkages(system)
        for unbalance in system.unbalances:
            kinetic, potential = unbalance_energies(unbalance, bodies[unbalance.rotor], bodies[unbalance.carrier])
            system.whole[0].kinetic_energy += kinetic
            system.whole[0].potential_energy += potential


@kernel
def _sense_at_rest(system: System, mechanism: Mechanism) -> float:
    """The share of its resistances that balances the drive, by the secant method."""
    header = mechanism.headers[0]
    held = system.frictions[header.holder].force
    sense, slope, last_miss, step = held / header.holding, header.holding, 0.0, 0.0
    for _ in range(20 if header.has_friction else 0):
        miss = needed_torque(mechanism, system.memory, sense, False) - header.neutral - held
        if abs(miss) <= 1e-11 * abs(header.holding) or miss == last_miss:
            break
        slope = (miss - last_miss) / step if step else slope
        step, last_miss = -miss / slope, miss
        sense += step
    return sense


@inlined
def _observe_linkages(system: System) -> None:
    whole = system.whole[0]
    for index in range(1, len(system.linkages.headers)):
        header = system.linkages.headers[index]
        mechanism = by_reference(select(system.linkages, index))
        sense = _sense(system, header)
        if sense == 0 and header.holding != 0:
            sense = _sense_at_rest(system, mechanism)
        observe(mechanism, system.memory, sense)
        whole.kinetic_energy += 0.5 * header.inertia * header.speed**2
        whole.potential_energy += header.potential_energy
