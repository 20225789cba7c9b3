"""Evaluates a drive with linkages, whose kinematics and joint forces are no part of its graph.

A linkage counts on its body as the inertia J(φ), and as the rest of the torque that it needs. Friction in its joints
depends on the acceleration, so the two are iterated. What reverses with the direction of turning can hold it at rest;
a friction of the drive does that.
"""

from solvers.drive.dynamics import fill_rates, load_state, run_program
from solvers.drive.rows import System
from solvers.jit import kernel
from solvers.linkage.forces import needed_torque, observe
from solvers.linkage.motion import move
from solvers.linkage.tables import Mechanism, select
from solvers.memory import Floats
from solvers.ode.problem import Purpose
from solvers.pointers import by_reference

_MOST_PASSES = 200


@kernel
def _load_body(mechanism: Mechanism, memory: Floats, sense: float) -> None:
    header = mechanism.headers[0]
    torque, header.holding = needed_torque(mechanism, memory, sense or 1.0, False), 0.0
    if sense == 0:
        header.holding = 0.5 * (torque - needed_torque(mechanism, memory, -1.0, False))
    header.neutral = torque - header.holding
    header.bias = header.neutral - header.inertia * header.acceleration


@kernel
def _accelerate(system: System, purpose: int) -> None:
    headers, settled = system.linkages.headers, False
    for passes in range(_MOST_PASSES):
        for index, crank in enumerate(system.cranks):
            _load_body(by_reference(select(system.linkages, index + 1)), system.memory, crank.sense)
        run_program(system, purpose)
        settled = True
        for index, crank in enumerate(system.cranks):
            header = headers[index + 1]
            before, header.acceleration = header.acceleration, crank.acceleration
            allowed = (1e-12 if passes < 50 else 1e-8) * (abs(before) + header.speed**2 + crank.pull)
            settled &= not header.has_friction or abs(header.acceleration - before) <= allowed
        if settled:
            break
    for header in headers[1:]:
        header.free_margin = 1.0 if settled and not header.jammed else -1.0
        if not abs(header.acceleration) < 1e100:  # a trial step's overflow must not spoil the next
            header.acceleration = 0.0


@kernel
def _sense_at_rest(mechanism: Mechanism, memory: Floats, held: float) -> float:
    """The share of its resistances that balances the drive, by the secant method."""
    header = mechanism.headers[0]
    sense, slope, last_miss, step = held / header.holding, header.holding, 0.0, 0.0
    for _ in range(20 if header.has_friction else 0):
        miss = needed_torque(mechanism, memory, sense, False) - header.neutral - held
        if abs(miss) <= 1e-11 * abs(header.holding) or miss == last_miss:
            break
        slope = (miss - last_miss) / step if step else slope
        step, last_miss = -miss / slope, miss
        sense += step
    return sense


@kernel
def _observe_linkages(system: System) -> None:
    for index, crank in enumerate(system.cranks):
        mechanism, sense = by_reference(select(system.linkages, index + 1)), crank.sense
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
        header = system.linkages.headers[index + 1]
        header.time, header.speed = time, crank.factor * state[2 * crank.group + 1]
        move(by_reference(select(system.linkages, index + 1)), crank.factor * state[2 * crank.group] + crank.offset)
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
