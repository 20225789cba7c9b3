"""The stiff method: Radau IIA collocation with five stages, of order 9 and L-stable.

Its Newton iteration splits, by the eigenvalues of the method's matrix, into one real and two complex linear systems.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from solvers.jit import inlined, kernel
from solvers.ode.problem import Evaluate, Purpose, Workspace
from solvers.ode.sparsity import factorise, solve
from solvers.ode.step import copy, error_scale, find_rates
from solvers.ode.tableau import DENSE_TERMS

STAGES = 5
SYSTEMS = 3
NODES = np.sort(((Legendre.basis(STAGES) - Legendre.basis(STAGES - 1)).roots().real + 1) / 2)
_POWERS = np.arange(1, STAGES + 1)
_TO_POWERS = np.linalg.inv(NODES[:, None] ** _POWERS)  # from the stages' changes to a polynomial's coefficients
_SLOPES = np.ascontiguousarray((_POWERS * NODES[:, None] ** (_POWERS - 1)) @ _TO_POWERS)
_START_SLOPE = _TO_POWERS[0].copy()
_values, _vectors = np.linalg.eig(_SLOPES)
_kept = np.argsort(_values.imag)[STAGES // 2 :]  # the real one, then one of each conjugate pair
_SHIFTS = _values[_kept]
_SPLIT = np.ascontiguousarray(np.linalg.inv(_vectors)[_kept])
_JOIN = np.ascontiguousarray(_vectors[:, _kept] * [1, 2, 2])
_BASIS = np.cumprod([1 - NODES if term % 2 else NODES for term in range(STAGES)], axis=0).T  # that of the dense output
_TO_DENSE = np.ascontiguousarray(np.linalg.inv(_BASIS))

_MOST_ITERATIONS = 8
_NEWTON_SHARE = 0.01  # of the tolerance
_SAME_STEP = 1e-6
_DUST = 1e-24  # of a state's scale: rounding in the elimination, which must not stir what is held at rest
_ESTIMATE_EXCESS = 10  # the estimate is of order 6, and far above the error between the stages


@kernel
def _differentiate(evaluate: Evaluate, system: Any, work: Workspace) -> None:
    """A rough column is found by a difference. Modes are fixed within a step, so a nudge crosses no switch."""
    clock, sparsity = work.clock[0], work.sparsity
    evaluate(system, clock.time, work.state, work.rates, Purpose.SLOPES.value)
    for index, entry in enumerate(sparsity.entries):
        slope = work.memory[entry.slope]
        work.jacobian[index] = slope if abs(slope) < 1e100 else 0.0
    copy(work.state, work.point)
    for column in sparsity.rough:
        work.point[column] += 1e-7 * error_scale(work, column, work.state[column])
        find_rates(evaluate, system, work, clock.time, work.point, work.rates)
        nudge = work.point[column] - work.state[column]
        for index, entry in enumerate(sparsity.entries):
            if entry.column == column:
                work.jacobian[index] = (work.rates[entry.row] - work.stages[0, entry.row]) / nudge
        work.point[column] = work.state[column]
    clock.jacobian_time, clock.factored_step = clock.time, 0.0


@kernel
def _iterate(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> float:
    """One Newton step on the stages' changes, which follow the rates at the start in `stages`. Returns its size."""
    count, changes, vectors = len(work.sparsity.pivots), work.stages[1:], work.vectors
    for part in range(SYSTEMS):
        for i in range(count):
            vectors[part, i] = 0.0
    for stage in range(STAGES):
        for i in range(count):
            work.point[i] = work.state[i] + changes[stage, i]
        find_rates(evaluate, system, work, work.clock[0].time + NODES[stage] * step, work.point, work.rates)
        for i in range(count):
            misfit = step * work.rates[i]
            for other in range(STAGES):
                misfit -= _SLOPES[stage, other] * changes[other, i]
            for part in range(SYSTEMS):
                vectors[part, i] += _SPLIT[part, stage] * (misfit / step)
    for part in range(SYSTEMS):
        solve(work.sparsity, work.factors[part], vectors[part])
    size = 0.0
    for i in range(count):
        moved = 0.0
        for stage in range(STAGES):
            correction = 0.0
            for part in range(SYSTEMS):
                correction += (_JOIN[stage, part] * vectors[part, i]).real
            changes[stage, i] += 0.0 if abs(correction) < _DUST * work.scale[i] else correction
            moved += abs(correction)
        share = moved / error_scale(work, i, work.state[i] + changes[STAGES - 1, i])
        size = size if share <= size else share  # NaN must win
        if not size < 1e100:
            return math.inf
    return size / work.clock[0].tolerance


@inlined
def _converge(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> int:
    """How many iterations it took, or 0 if it fails."""
    clock = work.clock[0]
    if abs(step - clock.factored_step) > _SAME_STEP * step:
        for part in range(SYSTEMS):
            factorise(work.sparsity, work.jacobian, _SHIFTS[part] * (1 / step), work.factors[part])
        clock.factored_step = step
    for stage in range(STAGES):
        for i in range(len(work.sparsity.pivots)):
            work.stages[1 + stage, i] = 0.0
    last = 0.0
    for iteration in range(_MOST_ITERATIONS):
        size = _iterate(evaluate, system, work, step)
        rate = size / last if iteration else 0.5
        if size < _NEWTON_SHARE or (iteration and rate < 1 and size * rate / (1 - rate) < _NEWTON_SHARE):
            return iteration + 1
        if not rate < 0.7:
            break
        last = size
    return 0


@kernel
def stiff_step(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> float:
    """Fill the end state and the dense output, and return the error over the error allowed."""
    clock, changes, count = work.clock[0], work.stages[1:], len(work.sparsity.pivots)
    iterations = 0
    for _ in range(2):
        if clock.jacobian_time < 0:
            _differentiate(evaluate, system, work)
        iterations = _converge(evaluate, system, work, step)
        was_fresh = clock.jacobian_time == clock.time
        if not was_fresh and not 0 < iterations <= 4:
            clock.jacobian_time = -1.0
        if iterations or was_fresh:
            break
    if not iterations:
        return 50.0

    # The defect at the start, filtered so that a stiff component does not magnify it.
    defects, worst = work.vectors[0], 0.0
    for i in range(count):
        work.end_state[i] = work.state[i] + changes[STAGES - 1, i]
        defects[i] = work.stages[0, i]
        for term in range(DENSE_TERMS):
            work.dense[term, i] = 0.0
        for stage in range(STAGES):
            defects[i] -= _START_SLOPE[stage] * changes[stage, i] / step
            for term in range(STAGES):
                work.dense[term, i] += _TO_DENSE[term, stage] * changes[stage, i]
    solve(work.sparsity, work.factors[0], defects)
    for i in range(count):
        error = abs(defects[i].real) / error_scale(work, i, work.end_state[i])
        if error > worst:
            worst, clock.culprit = error, i
    return worst / (_ESTIMATE_EXCESS * clock.tolerance)
