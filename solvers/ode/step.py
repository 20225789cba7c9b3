"""One Runge-Kutta step: its stages, its error and its dense output."""

import math
from typing import Any

from solvers.jit import inlined, kernel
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
def _weigh(weights: Floats, stages: Floats, count: int, step: float, total: Floats) -> None:
    """total = step · Σ weight · stage, over the first `count` stages."""
    for i in range(len(total)):
        total[i] = 0.0
    for stage in range(count):
        weight = step * weights[stage]
        if weight != 0:
            for i in range(len(total)):
                total[i] += weight * stages[stage, i]


@inlined
def _stage_point(stage: int, step: float, state: Floats, stages: Floats, point: Floats) -> None:
    _weigh(STAGE_WEIGHTS[stage], stages, stage, step, point)
    for i in range(len(point)):
        point[i] += state[i]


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
    _weigh(FIFTH_ORDER_ERROR, work.stages, END_STAGE, step, fifth)
    _weigh(THIRD_ORDER_ERROR, work.stages, END_STAGE, step, third)
    worst_fifth = worst_third = 0.0
    for i in range(len(fifth)):
        variable = work.variables[i]
        if not abs(work.end_state[i]) < 1e100:
            clock.culprit = i
            return math.inf
        size = max(variable.size, abs(work.end_state[i]), _FAMILY_SHARE * work.family_sizes[variable.family])
        worst_third = max(worst_third, abs(third[i]) / size)
        if abs(fifth[i]) / size > worst_fifth:
            worst_fifth, clock.culprit = abs(fifth[i]) / size, i
    if worst_fifth == 0:
        return 0.0
    return worst_fifth / math.sqrt(1 + 0.01 * (worst_third / worst_fifth) ** 2) / clock.tolerance


@kernel
def note_sizes(work: Workspace) -> None:
    for i in range(len(work.state)):
        variable, size = work.variables[i], abs(work.state[i])
        variable.size = max(variable.size, size)
        if variable.family:
            work.family_sizes[variable.family] = max(work.family_sizes[variable.family], size)


@kernel
def prepare_dense(work: Workspace, step: float) -> None:
    dense, stages = work.dense, work.stages
    for i in range(len(work.state)):
        change = work.end_state[i] - work.state[i]
        dense[0, i] = change
        dense[1, i] = step * stages[0, i] - change
        dense[2, i] = 2 * change - step * (stages[0, i] + stages[END_STAGE, i])
    for term in range(3, DENSE_TERMS):
        _weigh(DENSE_WEIGHTS[term - 3], stages, STAGES, step, dense[term])


@inlined
def observe_at(evaluate: Evaluate, system: Any, work: Workspace, step: float, time: float) -> None:
    """Bring the system's cells, and `work.point`, to a time inside the step."""
    done = max(0.0, (time - work.clock[0].time) / step)
    left, dense = 1 - done, work.dense
    for i in range(len(work.point)):
        tail = dense[3, i] + done * (dense[4, i] + left * (dense[5, i] + done * dense[6, i]))
        work.point[i] = work.state[i] + done * (dense[0, i] + left * (dense[1, i] + done * (dense[2, i] + left * tail)))
    evaluate(system, time, work.point, work.rates, True)


@inlined
def keep_sample(work: Workspace, node: int) -> None:
    for channel in range(len(work.channels)):
        work.samples[node, channel] = work.memory[work.channels[channel]]
