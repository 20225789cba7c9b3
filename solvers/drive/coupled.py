"""Evaluates a drive with linkages, whose kinematics and joint forces are no part of its graph.

A linkage counts on its bodies as a mass matrix, and as the rest of the efforts that it needs. Friction in its joints
depends on the acceleration, so the two are iterated. What reverses with the direction of turning can hold it at rest;
a friction of the drive does that.
"""

from solvers.drive.dynamics import fill_rates, load_state, run_program
from solvers.drive.rows import Crank, System
from solvers.jit import inlined, kernel
from solvers.linkage.forces import find_efforts, observe
from solvers.linkage.motion import move
from solvers.linkage.tables import Mechanism, select
from solvers.memory import Floats
from solvers.ode.problem import Purpose
from solvers.pointers import by_reference

_MOST_PASSES = 200


@kernel
def _load_bodies(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    header, inputs = mechanism.headers[0], mechanism.inputs
    effort, header.holding = find_efforts(mechanism, memory, sense or 1.0, False), 0.0
    if sense == 0:
        header.holding = 0.5 * (effort - find_efforts(mechanism, memory, -1.0, False))
    header.neutral = effort - header.holding
    for row, own in enumerate(inputs):
        own.bias = own.effort if row else header.neutral
        for column, other in enumerate(inputs):
            own.bias -= mechanism.masses[row * len(inputs) + column].value * other.acceleration


@inlined
def _first_crank(system: System, linkage: int) -> Crank:
    return system.cranks[system.linkages.headers[linkage - 1].inputs_end]


@kernel
def _accelerate(system: System, purpose: int) -> None:
    headers, inputs, settled = system.linkages.headers, system.linkages.inputs, False
    for passes in range(_MOST_PASSES):
        for index in range(1, len(headers)):
            _load_bodies(by_reference(select(system.linkages, index)), system.memory, _first_crank(system, index).sense)
        run_program(system, purpose)
        settled = True
        for index in range(1, len(headers)):
            for number in range(headers[index - 1].inputs_end, headers[index].inputs_end):
                own, crank = inputs[number], system.cranks[number]
                before, own.acceleration = own.acceleration, crank.acceleration
                allowed = (1e-12 if passes < 50 else 1e-8) * (abs(before) + own.speed**2 / own.unit + crank.pull)
                settled &= not headers[index].has_friction or abs(own.acceleration - before) <= allowed
        if settled:
            break
    for header in headers[1:]:
        header.free_margin = 1.0 if settled and not header.jammed else -1.0
    for own in inputs:
        if not abs(own.acceleration) < 1e100:  # a trial step's overflow must not spoil the next
            own.acceleration = 0.0


@kernel
def _sense_at_rest(mechanism: Mechanism, memory: Floats, held: float) -> float:
    """The share of its resistances that balances the drive, by the secant method."""
    header = mechanism.headers[0]
    sense, slope, last_miss, step = held / header.holding, header.holding, 0.0, 0.0
    for _ in range(20 if header.has_friction else 0):
        miss = find_efforts(mechanism, memory, sense, False) - header.neutral - held
        if abs(miss) <= 1e-11 * abs(header.holding) or miss == last_miss:
            break
        slope = (miss - last_miss) / step if step else slope
        step, last_miss = -miss / slope, miss
        sense += step
    return sense


@kernel
def _observe_linkages(system: System) -> None:
    for index in range(1, len(system.linkages.headers)):
        mechanism, crank = by_reference(select(system.linkages, index)), _first_crank(system, index)
        sense = crank.sense
        if sense == 0 and mechanism.headers[0].holding != 0:
            sense = _sense_at_rest(mechanism, system.memory, crank.held)
        observe(mechanism, system.memory, sense)


def evaluate(system: System, time: float, state: Floats, rates: Floats, purpose: int) -> None:
    own = Purpose.RATES.value if purpose == Purpose.SLOPES else purpose
    is_read = system.whole[0].reads_linkages
    own = Purpose.OBSERVE.value if is_read and own == Purpose.RATES else own
    load_state(system, time, state)
    if own == Purpose.SETTLE:
        run_program(system, own)
    for index, crank in enumerate(system.cranks):
        row = system.linkages.inputs[index]
        row.position, row.speed = (
            crank.factor * state[2 * crank.group] + crank.offset,
            crank.factor * state[2 * crank.group + 1],
        )
    for index in range(1, len(system.linkages.headers)):
        system.linkages.headers[index].time = time
        move(by_reference(select(system.linkages, index)))
    if is_read:
        _observe_linkages(system)
    run_program(system, own if own == Purpose.SETTLE else Purpose.RATES.value)
    _accelerate(system, own)
    if own != Purpose.RATES:
        _observe_linkages(system)
        run_program(system, own)
    if purpose == Purpose.SLOPES:
        run_program(system, purpose)
    fill_rates(system, rates)
