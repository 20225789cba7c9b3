"""The stiff method: Radau IIA collocation with five stages, of order 9 and L-stable.

Its Newton iteration splits, by the eigenvalues of the method's matrix, into one real and two complex linear systems.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from solvers.jit import inlined, kernel
from solvers.memory import Places
from solvers.ode.problem import Evaluate, Workspace
from solvers.ode.step import copy, error_scale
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
_ESTIMATE_EXCESS = 10  # the estimate is of order 6, and far above the error between the stages


@kernel
def _differentiate(evaluate: Evaluate, system: Any, work: Workspace) -> None:
    """Modes are fixed within a step, so a nudge crosses no switch."""
    clock, count = work.clock[0], len(work.variables)
    copy(work.state, work.point)
    for column in range(count):
        work.point[column] += 1e-7 * error_scale(work, column, work.state[column])
        evaluate(system, clock.time, work.point, work.rates, False)
        nudge = work.point[column] - work.state[column]
        for row in range(count):
            work.jacobian[row, column] = (work.rates[row] - work.stages[0, row]) / nudge
        work.point[column] = work.state[column]
    clock.jacobian_time, clock.factored_step = clock.time, 0.0


@kernel
def _factorise(work: Workspace, system: int, shift: complex) -> None:
    """LU of shift·I − J, with partial pivoting. It skips zeros, of which a drive's Jacobian has many."""
    matrix, swaps, count = work.factors[system], work.swaps[system], len(work.variables)
    for row in range(count):
        for column in range(count):
            matrix[row, column] = -work.jacobian[row, column]
        matrix[row, row] += shift
    for pivot in range(count):
        best, largest = pivot, 0.0
        for row in range(pivot, count):
            if abs(matrix[row, pivot].real) + abs(matrix[row, pivot].imag) > largest:
                best, largest = row, abs(matrix[row, pivot].real) + abs(matrix[row, pivot].imag)
        swaps[pivot], end = best, pivot
        for column in range(count):
            matrix[pivot, column], matrix[best, column] = matrix[best, column], matrix[pivot, column]
            end = column + 1 if matrix[pivot, column] != 0 else end
        head = matrix[pivot, pivot]
        matrix[pivot, pivot] = head.conjugate() * (1 / (head.real**2 + head.imag**2))
        for row in range(pivot + 1, count):
            if matrix[row, pivot] != 0:
                share = matrix[row, pivot] = matrix[row, pivot] * matrix[pivot, pivot]
                for column in range(pivot + 1, end):
                    matrix[row, column] -= share * matrix[pivot, column]


@kernel
def _solve(work: Workspace, system: int, vector: Places) -> None:
    matrix, swaps, count = work.factors[system], work.swaps[system], len(work.variables)
    for row in range(count):
        vector[row], vector[swaps[row]] = vector[swaps[row]], vector[row]
        total = vector[row]
        for column in range(row):
            total -= matrix[row, column] * vector[column]
        vector[row] = total
    for row in range(count - 1, -1, -1):
        total = vector[row]
        for column in range(row + 1, count):
            total -= matrix[row, column] * vector[column]
        vector[row] = total * matrix[row, row]


@kernel
def _iterate(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> float:
    """One Newton step on the stages' changes, which follow the rates at the start in `stages`. Returns its size."""
    count, changes, vectors = len(work.variables), work.stages[1:], work.vectors
    for part in range(SYSTEMS):
        for i in range(count):
            vectors[part, i] = 0.0
    for stage in range(STAGES):
        for i in range(count):
            work.point[i] = work.state[i] + changes[stage, i]
        evaluate(system, work.clock[0].time + NODES[stage] * step, work.point, work.rates, False)
        for i in range(count):
            misfit = step * work.rates[i]
            for other in range(STAGES):
                misfit -= _SLOPES[stage, other] * changes[other, i]
            for part in range(SYSTEMS):
                vectors[part, i] += _SPLIT[part, stage] * (misfit / step)
    for part in range(SYSTEMS):
        _solve(work, part, vectors[part])
    size = 0.0
    for i in range(count):
        moved = 0.0
        for stage in range(STAGES):
            correction = 0.0
            for part in range(SYSTEMS):
                correction += (_JOIN[stage, part] * vectors[part, i]).real
            changes[stage, i] += correction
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
            _factorise(work, part, _SHIFTS[part] * (1 / step))
        clock.factored_step = step
    for stage in range(STAGES):
        for i in range(len(work.variables)):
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
    clock, changes, count = work.clock[0], work.stages[1:], len(work.variables)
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
    _solve(work, 0, defects)
    for i in range(count):
        error = abs(defects[i].real) / error_scale(work, i, work.end_state[i])
        if error > worst:
            worst, clock.culprit = error, i
    return worst / (_ESTIMATE_EXCESS * clock.tolerance)
