"""The equations of motion in the present modes, and everything observed from them."""

from solvers.drive.clutches import end_of, ends_of, hold_clutches
from solvers.drive.friction import apply_friction, observe_friction
from solvers.drive.gears import observe_gears
from solvers.drive.holding import observe_contact
from solvers.drive.motors import apply_kloss, observe_switchgear, ramp_field
from solvers.drive.pendulums import hang_pendulum, observe_pendulum, pendulum_kinetic_energy, swing_pendulum
from solvers.drive.springs import apply_spring, observe_spring
from solvers.drive.tables import System
from solvers.jit import inlined, kernel
from solvers.memory import Floats
from solvers.tape.interpreter import run_tape

FLOOR_BLUR = 1e-13


@inlined
def place_bodies(system: System, time: float, state: Floats) -> None:
    system.whole[0].time = time
    for body in system.bodies:
        position, speed = state[2 * body.group], state[2 * body.group + 1]
        body.position, body.speed = body.factor * position + body.offset, body.factor * speed
        body.force, body.moved_inertia = body.weight, body.inertia
    for switchgear in system.switchgears:
        ramp_field(switchgear, time)
    for store in system.stores:
        store.value = state[store.state]


@inlined
def apply_forces(system: System, state: Floats) -> None:
    bodies, memory = system.bodies, system.memory
    for spring in system.springs:
        apply_spring(spring, bodies, memory)
    for effort in system.efforts:
        effort.force = memory[effort.value]
        bodies[effort.body].force += effort.sign * effort.force
    for motor in system.motors:
        switchgear = system.switchgears[motor.switchgear]
        apply_kloss(motor, switchgear, bodies[switchgear.body])
    for friction in system.frictions:
        apply_friction(friction, system.contacts[friction.contact], bodies, memory)
    for pendulum in system.pendulums:
        hang_pendulum(pendulum, bodies[pendulum.body], state, memory)


@inlined
def accelerate(system: System) -> None:
    bodies, groups, meshes = system.bodies, system.groups, system.meshes
    for group in groups:
        inertia, force = bodies[group.root].moved_inertia, bodies[group.root].force
        for index in range(group.first_mesh, group.end_mesh):
            body = bodies[meshes[index].child]
            inertia += body.gain * body.factor * body.moved_inertia
            force += body.gain * body.force
        group.inertia, group.force = inertia, force
        group.acceleration = force / inertia if group.free else system.memory[group.prescription]
    for island in system.islands:
        if island.rank:
            hold_clutches(island, system.contacts, groups, bodies, system.matrix)


@kernel
def _observe_transmission(system: System) -> None:
    """Forces in gears, floors and frictions, and their guards."""
    bodies, groups = system.bodies, system.groups
    for group in groups:
        group.force_size = 0.0
    for body in bodies:
        size = abs(body.force) + abs(body.moved_inertia * body.acceleration)
        groups[body.group].force_size += abs(body.factor) * size
    for island in system.islands:  # the clutches' forces have cancelled others, and share their rounding errors
        clutches, size = system.contacts[island.first_clutch : island.end_contact], 0.0
        for clutch in clutches:
            size += abs(clutch.force)
        for clutch in clutches:
            for end in range(ends_of(clutch)):
                side, lever = end_of(clutch, end)
                groups[bodies[side].group].force_size += abs(lever * bodies[side].factor) * size
    for group in groups:
        if group.end_mesh > group.first_mesh:
            observe_gears(group, system.meshes, bodies)
    for floor in system.floors:
        floor.force = 0.0
        floor.guard = bodies[floor.body].position - floor.level + 2 * FLOOR_BLUR * (1 + abs(floor.level))
    for contact in system.contacts:
        observe_contact(system, contact)
    for friction in system.frictions:
        observe_friction(friction, system.contacts[friction.contact], bodies)


@inlined
def observe_drive(system: System) -> None:
    bodies, groups, whole = system.bodies, system.groups, system.whole[0]
    kinetic = potential = 0.0
    for body in bodies:
        body.acceleration = body.factor * groups[body.group].acceleration
        kinetic += 0.5 * body.inertia * body.speed**2
        potential -= body.weight * body.position
    if len(system.contacts) or len(system.meshes):
        _observe_transmission(system)
    for spring in system.springs:
        potential += observe_spring(spring, bodies, system.memory)
    for effort in system.efforts:
        effort.force -= effort.sign * system.memory[effort.reversing]
        effort.power = effort.force * bodies[effort.body].speed
    for switchgear in system.switchgears:
        observe_switchgear(switchgear, bodies[switchgear.body], system.commands, whole.time)
    for pendulum in system.pendulums:
        kinetic += pendulum_kinetic_energy(pendulum, bodies[pendulum.body].speed, pendulum.speed)
        potential += observe_pendulum(pendulum, bodies[pendulum.body])
    whole.kinetic_energy, whole.potential_energy = kinetic, potential


@inlined
def fill_rates(system: System, state: Floats, rates: Floats) -> None:
    for index, group in enumerate(system.groups):
        rates[2 * index], rates[2 * index + 1] = state[2 * index + 1], group.acceleration
        if group.prescribed:
            group.effort = group.inertia * group.acceleration - group.force
            group.power = group.effort * state[2 * index + 1]
    for pendulum in system.pendulums:
        carrier = system.bodies[pendulum.body]
        swing_pendulum(pendulum, carrier.factor * system.groups[carrier.group].acceleration, rates)
    for store in system.stores:
        rates[store.state] = system.memory[store.rate]
    first_witness = system.whole[0].first_witness
    for index in range(len(system.witnesses)):
        rates[first_witness + index] = system.memory[system.witnesses[index]]


def evaluate(system: System, time: float, state: Floats, rates: Floats, observe: bool) -> None:
    place_bodies(system, time, state)
    if len(system.tape):
        run_tape(system.tape, system.points, system.memory, False)
    apply_forces(system, state)
    accelerate(system)
    fill_rates(system, state, rates)
    if observe:
        observe_drive(system)
