"""One Runge-Kutta step: its stages, its error and its dense output."""

import math
from typing import Any

from solvers.jit import inlined, kernel
from solvers.lanes import WIDTH, load, store
from solvers.memory import Floats
from solvers.ode.problem import Evaluate, Workspace
from solvers.ode.tableau import (
    DENSE_TERMS,
    DENSE_WEIGHTS,
    END_STAGE,
    FIFTH_ORDER_ERROR,
    STAGE_TIMES,
    STAGE_WEIGHTS,
    STAGES,
    THIRD_ORDER_ERROR,
)

_FAMILY_SHARE = 1e-3


@inlined
def _weighed(weights: Floats, stages: Floats, count: int, start: int) -> Any:
    """Σ weight · stage over the first `count` stages, for the lanes from `start`."""
    total = weights[0] * load(stages[0], start)
    for stage in range(1, count):
        total = total + weights[stage] * load(stages[stage], start)
    return total


@inlined
def _stage_point(stage: int, step: float, state: Floats, stages: Floats, point: Floats) -> None:
    for start in range(0, len(point), WIDTH):
        store(point, start, load(state, start) + step * _weighed(STAGE_WEIGHTS[stage], stages, stage, start))


@inlined
def copy(source: Floats, target: Floats) -> None:
    for start in range(0, len(target), WIDTH):
        store(target, start, load(source, start))


@inlined
def error_scale(work: Workspace, index: int, value: float) -> float:
    variable = work.variables[index]
    return float(max(variable.size, abs(value), _FAMILY_SHARE * work.family_sizes[variable.family]))


@kernel
def run_stages(evaluate: Evaluate, system: Any, work: Workspace, step: float, first: int, end: int) -> None:
    time = work.clock[0].time
    for stage in range(first, end):
        _stage_point(stage, step, work.state, work.stages, work.point)
        evaluate(system, time + STAGE_TIMES[stage] * step, work.point, work.stages[stage], False)


@kernel
def finish_step(work: Workspace, step: float) -> float:
    """Compute the end state, and return its error over the error allowed. The worst state becomes the culprit."""
    clock, fifth, third = work.clock[0], work.point, work.rates
    _stage_point(END_STAGE, step, work.state, work.stages, work.end_state)
    for start in range(0, len(fifth), WIDTH):
        store(fifth, start, step * _weighed(FIFTH_ORDER_ERROR, work.stages, END_STAGE, start))
        store(third, start, step * _weighed(THIRD_ORDER_ERROR, work.stages, END_STAGE, start))
    worst_fifth = worst_third = 0.0
    for i in range(len(work.variables)):
        if not abs(work.end_state[i]) < 1e100:
            clock.culprit = i
            return math.inf
        size = error_scale(work, i, work.end_state[i])
        worst_third = max(worst_third, abs(third[i]) / size)
        if abs(fifth[i]) / size > worst_fifth:
            worst_fifth, clock.culprit = abs(fifth[i]) / size, i
    if worst_fifth == 0:
        return 0.0
    return worst_fifth / math.sqrt(1 + 0.01 * (worst_third / worst_fifth) ** 2) / clock.tolerance


@kernel
def note_sizes(work: Workspace) -> None:
    for i in range(len(work.variables)):
        variable, size = work.variables[i], abs(work.state[i])
        variable.size = max(variable.size, size)
        if variable.family:
            work.family_sizes[variable.family] = max(work.family_sizes[variable.family], size)


@kernel
def prepare_dense(work: Workspace, step: float) -> None:
    dense, stages = work.dense, work.stages
    for start in range(0, len(work.state), WIDTH):
        change = load(work.end_state, start) - load(work.state, start)
        first, last = step * load(stages[0], start), step * load(stages[END_STAGE], start)
        store(dense[0], start, change)
        store(dense[1], start, first - change)
        store(dense[2], start, 2.0 * change - first - last)
        for term in range(3, DENSE_TERMS):
            store(dense[term], start, step * _weighed(DENSE_WEIGHTS[term - 3], stages, STAGES, start))


@inlined
def observe_at(evaluate: Evaluate, system: Any, work: Workspace, step: float, time: float) -> None:
    """Bring the system's cells, and `work.point`, to a time inside the step."""
    done = max(0.0, (time - work.clock[0].time) / step)
    dense, state, point = work.dense, work.state, work.point
    for start in range(0, len(point), WIDTH):
        change = done * load(dense[DENSE_TERMS - 1], start)
        for term in range(DENSE_TERMS - 2, -1, -1):
            change = (1 - done if term % 2 else done) * (load(dense[term], start) + change)
        store(point, start, load(state, start) + change)
    evaluate(system, time, point, work.rates, True)


@inlined
def keep_sample(work: Workspace, node: int) -> None:
    sample, memory, channels = work.samples[node], work.memory, work.channels
    for channel in range(len(channels)):
        sample[channel] = memory[channels[channel]]
