"""One Runge-Kutta step: its stages, its error and its dense output."""

import math
from typing import Any

import numpy as np

from solvers.jit import inlined, kernel
from solvers.lanes import below, call, combiner, greatest, largest, load, store
from solvers.memory import WIDTH, Floats
from solvers.ode.problem import FAMILIES, Evaluate, Purpose, Workspace
from solvers.ode.tableau import (
    DENSE_WEIGHTS,
    END_STAGE,
    FIFTH_ORDER_ERROR,
    LATE_STAGES,
    STAGE_TIMES,
    STAGE_WEIGHTS,
    STAGES,
    THIRD_ORDER_ERROR,
)

_OPENS = np.isin(np.arange(STAGES), (1, END_STAGE, END_STAGE + 1))[:, None]  # no stage leads on to these
_stage_point = combiner(_OPENS & (STAGE_WEIGHTS != 0))
_early_terms = combiner(~_OPENS & (np.tril(STAGE_WEIGHTS, -2) != 0))
_LEADS = np.append(np.where(_OPENS, 0, STAGE_WEIGHTS).diagonal(-1), 0)


@inlined
def _weighed(weights: Floats, stages: Floats, start: int) -> Any:
    """Σ weight · stage before the end, for the lanes from `start`."""
    total = weights[0] * load(stages[0], start)
    for stage in range(LATE_STAGES, END_STAGE):
        total = total + weights[stage] * load(stages[stage], start)
    return total


@inlined
def copy(source: Floats, target: Floats) -> None:
    for start in range(0, len(target), WIDTH):
        store(target, start, load(source, start))


@inlined
def _size(value: Any) -> Any:
    return greatest(value, 0.0 - value)


@inlined
def error_scale(work: Workspace, index: int, value: float) -> float:
    return float(max(work.scale[index], work.scales.leeways[index] * abs(value)))


@inlined
def find_rates(evaluate: Evaluate, system: Any, work: Workspace, time: float, state: Floats, rates: Floats) -> None:
    _lead_on(evaluate, system, work, time, state, rates, 0.0, work.points[0])


@inlined
def _lead_on(
    evaluate: Evaluate,
    system: Any,
    work: Workspace,
    time: float,
    state: Floats,
    rates: Floats,
    lead: float,
    ahead: Floats,
) -> None:
    """Find the rates, and add them, times the lead, to the point ahead."""
    if work.clock[0].rates_code:
        work.lane_times[0], work.lane_times[1] = time, lead
        call(work.clock[0].rates_code, work.memory, work.lane_times, state, rates, ahead)
    else:
        evaluate(system, time, state, rates, Purpose.RATES.value)
        for start in range(0, len(ahead), WIDTH):
            store(ahead, start, load(ahead, start) + lead * load(rates, start))


@inlined
def run_stages(evaluate: Evaluate, system: Any, work: Workspace, step: float, first: int, end: int) -> None:
    """All of a stage's point but its last term is summed while the stage before it is still being found."""
    time, state, stages, points = work.clock[0].time, work.state, work.stages, work.points
    _stage_point(first, step, state, stages, points[first & 1], work.weights)
    for stage in range(first, end):
        point, ahead, at = points[stage & 1], points[~stage & 1], time + STAGE_TIMES[stage] * step
        _early_terms(stage + 1, step, state, stages, ahead, work.weights)
        _lead_on(evaluate, system, work, at, point, stages[stage], _LEADS[stage] * step, ahead)


@kernel
def finish_step(work: Workspace, step: float) -> float:
    """Compute the end state, and return its error over the error allowed."""
    state, stages, errors = work.state, work.stages, work.point
    _stage_point(END_STAGE, step, state, stages, work.end_state, work.weights)
    fifth = third = 0.0 * load(state, 0)
    unbounded = 0
    for start in range(0, len(state), WIDTH):
        end = _size(load(work.end_state, start))
        unbounded |= below(1e100, end)
        share = step / greatest(load(work.scale, start), load(work.scales.leeways, start) * end)
        own = _size(share * _weighed(FIFTH_ORDER_ERROR, stages, start))
        store(errors, start, own)
        fifth = greatest(own, fifth)
        third = greatest(_size(share * _weighed(THIRD_ORDER_ERROR, stages, start)), third)
    worst_fifth = largest(fifth)
    if unbounded or worst_fifth == 0:
        return math.inf if unbounded else 0.0
    return float(worst_fifth / math.sqrt(1 + 0.01 * (largest(third) / worst_fifth) ** 2) / work.clock[0].tolerance)


@kernel
def blame_error(work: Workspace) -> None:
    """The worst state of the explicit step becomes the culprit."""
    clock, worst = work.clock[0], 0.0
    for i in range(len(work.sparsity.pivots)):
        if not abs(work.end_state[i]) < 1e100:
            clock.culprit = i
            return
        if work.point[i] > worst:
            worst, clock.culprit = work.point[i], i


@kernel
def note_sizes(work: Workspace) -> None:
    state, scales = work.state, work.scales
    for family in range(FAMILIES):
        most = 0.0 * load(state, 0)
        for start in range(0, len(state), WIDTH):
            most = greatest(most, load(scales.members[family], start) * _size(load(state, start)))
        work.family_sizes[family] = max(work.family_sizes[family], largest(most))
    for start in range(0, len(state), WIDTH):
        size = greatest(load(scales.sizes, start), _size(load(state, start)))
        store(scales.sizes, start, size)
        scale = size * load(scales.leeways, start)
        for family in range(FAMILIES):
            scale = greatest(scale, work.family_sizes[family] * load(scales.shares[family], start))
        store(work.scale, start, scale)


@kernel
def prepare_dense(work: Workspace, step: float) -> None:
    dense, stages = work.dense, work.stages
    for start in range(0, len(work.state), WIDTH):
        change = load(work.end_state, start) - load(work.state, start)
        first, last = step * load(stages[0], start), step * load(stages[END_STAGE], start)
        store(dense[0], start, change)
        store(dense[1], start, first - change)
        store(dense[2], start, 2.0 * change - first - last)
        stage = load(stages[0], start)  # each is loaded once, for all four terms
        a, b, c, d = (
            DENSE_WEIGHTS[0, 0] * stage,
            DENSE_WEIGHTS[1, 0] * stage,
            DENSE_WEIGHTS[2, 0] * stage,
            DENSE_WEIGHTS[3, 0] * stage,
        )
        for index in range(LATE_STAGES, STAGES):
            stage = load(stages[index], start)
            a, b = a + DENSE_WEIGHTS[0, index] * stage, b + DENSE_WEIGHTS[1, index] * stage
            c, d = c + DENSE_WEIGHTS[2, index] * stage, d + DENSE_WEIGHTS[3, index] * stage
        store(dense[3], start, step * a)
        store(dense[4], start, step * b)
        store(dense[5], start, step * c)
        store(dense[6], start, step * d)
