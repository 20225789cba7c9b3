"""Observes the system inside a step, at several times at once: one in each lane."""

from typing import Any

from solvers.jit import inlined, kernel
from solvers.lanes import call, from_lane, greatest, least, load, store, turn_over
from solvers.memory import WIDTH, Floats
from solvers.ode.polynomial import LAST, NODES, bound
from solvers.ode.problem import Evaluate, Purpose, Workspace
from solvers.ode.tableau import DENSE_TERMS

assert (len(NODES), DENSE_TERMS) == (WIDTH, 7)


@inlined
def _basis(work: Workspace, step: float, times: Any) -> tuple[Any, ...]:
    """Of the dense output, at the lanes' times."""
    done = least(greatest((times - work.clock[0].time) / step, 0.0), 1.0)
    both = done * (1.0 - done)
    square = both * both
    return done, both, both * done, square, square * done, square * both, square * both * done


@inlined
def _dense(work: Workspace, basis: tuple[Any, ...], i: int) -> Any:
    """One state, in every lane."""
    dense = work.dense
    change = basis[6] * dense[6, i] + basis[5] * dense[5, i] + basis[4] * dense[4, i] + basis[3] * dense[3, i]
    return change + basis[2] * dense[2, i] + basis[1] * dense[1, i] + basis[0] * dense[0, i] + work.state[i]


@kernel
def _spread_state(work: Workspace, step: float, time: float) -> None:
    """Into every lane."""
    for lane in range(WIDTH):
        work.lane_times[lane] = time
    basis, states = _basis(work, step, load(work.lane_times, 0)), work.lane_states
    for i in range(len(states)):
        store(states[i], 0, _dense(work, basis, i))


@kernel
def _observe(evaluate: Evaluate, system: Any, work: Workspace, states: Floats, first: int, end: int) -> None:
    """At least those lanes."""
    if work.clock[0].lanes_code:
        call(work.clock[0].lanes_code, work.memory, work.lane_times, states, work.lane_channels, work.point)
        return
    for lane in range(first, end):
        for i in range(len(states)):
            work.point[i] = states[i, lane]
        evaluate(system, work.lane_times[lane], work.point, work.rates, Purpose.OBSERVE.value)
        for channel in range(len(work.channels)):
            work.lane_channels[channel, lane] = work.memory[work.channels[channel]]


@kernel
def write_rows(evaluate: Evaluate, system: Any, work: Workspace) -> None:
    """Those that wait in the lanes. That must be done before the modes change."""
    clock, table, channels = work.clock[0], work.table, work.lane_channels
    if clock.waiting_rows:
        store(work.lane_times, 0, least(load(work.times, clock.rows), clock.end))
        _observe(evaluate, system, work, work.row_states, 0, clock.waiting_rows)
        for signal in range(len(table)):
            store(table[signal], clock.rows, load(channels[signal], 0))
        clock.rows, clock.waiting_rows = clock.rows + clock.waiting_rows, 0


@kernel
def gather_rows(evaluate: Evaluate, system: Any, work: Workspace, step: float, limit: float) -> None:
    """Those up to that time. They wait until the lanes are full."""
    clock, times = work.clock[0], work.times
    while times[clock.rows + clock.waiting_rows] <= limit:
        basis, states, first = _basis(work, step, load(times, clock.rows)), work.row_states, clock.waiting_rows
        for i in range(len(states)):
            store(states[i], 0, from_lane(first, _dense(work, basis, i), load(states[i], 0)))
        while clock.waiting_rows < WIDTH and times[clock.rows + clock.waiting_rows] <= limit:
            clock.waiting_rows += 1
        if clock.waiting_rows == WIDTH or not clock.lanes_code:
            write_rows(evaluate, system, work)


@kernel
def observe_at(evaluate: Evaluate, system: Any, work: Workspace, step: float, time: float) -> None:
    """In the first lane."""
    _spread_state(work, step, time)
    _observe(evaluate, system, work, work.lane_states, 0, 1)


@kernel
def end_at(work: Workspace, step: float, time: float) -> None:
    """Make the state at a time inside the step its end state."""
    _spread_state(work, step, time)
    for i in range(len(work.lane_states)):
        work.end_state[i] = work.lane_states[i, 0]


@kernel
def sample(evaluate: Evaluate, system: Any, work: Workspace, step: float, until: float) -> None:
    """Sample every channel from the step's start, which is sampled already, to `until`, and bound it there."""
    start, samples = work.clock[0].time, work.samples
    times, states = start + (0.5 * (until - start)) * (load(NODES, 0) + 1.0), work.lane_states
    store(work.lane_times, 0, from_lane(LAST, until, times))
    basis = _basis(work, step, times)
    for i in range(len(states)):
        store(states[i], 0, from_lane(LAST, work.end_state[i], _dense(work, basis, i)))
    for channel in range(0 if work.clock[0].lanes_code else len(work.channels)):
        work.lane_channels[channel, 0] = samples[0, channel]
    _observe(evaluate, system, work, work.lane_states, 1, WIDTH)
    for first in range(0, samples.shape[1], WIDTH):
        turn_over(work.lane_channels, samples, first)
        bound(samples, work.lower_bounds, work.upper_bounds, first)
