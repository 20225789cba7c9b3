"""Takes a step by the explicit or the stiff method, and chooses between them by what they cost.

Now and then the explicit method yields one step to the stiff one, long enough to pay for it. If that step holds, the
stiff method goes on until its steps are too short to pay.
"""

import math
from typing import Any

from solvers.jit import inlined, kernel
from solvers.ode.problem import Evaluate, Workspace
from solvers.ode.radau import stiff_step
from solvers.ode.step import blame_error, find_rates, finish_step, prepare_dense, run_stages
from solvers.ode.tableau import END_STAGE, STAGES

_LEAST_PATIENCE = 60  # explicit steps between two trials
_MOST_PATIENCE = 2000
_SAFETY = 0.9
_TRUST = 1.02


@kernel
def choose_method(work: Workspace, longest: float) -> None:
    clock = work.clock[0]
    if clock.stiff and min(clock.step, 1.5 * longest) < 0.7 * clock.stiff_cost * clock.explicit_step:
        clock.stiff, clock.step = False, min(clock.step, clock.explicit_step)
        is_paid = clock.steps - clock.next_trial > 10
        clock.patience = 0 if is_paid else min(2 * clock.patience + _LEAST_PATIENCE, _MOST_PATIENCE)
        clock.next_trial = clock.steps + _LEAST_PATIENCE + clock.patience
    trial = 1.5 * clock.stiff_cost * clock.step
    is_due = clock.steps >= max(clock.next_trial, _LEAST_PATIENCE)
    if is_due and not clock.stiff and clock.may_be_stiff and trial < longest:
        clock.stiff, clock.explicit_step, clock.jacobian_time = True, clock.step, -1.0
        clock.step, clock.next_trial = trial, clock.steps


@inlined
def _growth(work: Workspace, step: float, error: float) -> float:
    """The error swings with the phase of a vibration, so the step that it allows is trusted to grow only slowly."""
    clock = work.clock[0]
    if not error < 1e5:
        return 0.2
    allowed = step / math.sqrt(math.sqrt(math.sqrt(error)))
    clock.allowed_step = (
        min(allowed, _TRUST * clock.allowed_step) if error > 1e-3 and clock.allowed_step > step else allowed
    )
    return float(min(6.0, _SAFETY * clock.allowed_step / step))


@kernel
def try_step(evaluate: Evaluate, system: Any, work: Workspace, step: float, until: float) -> tuple[bool, float]:
    """Whether the step holds, and by what factor to change it."""
    clock = work.clock[0]
    if clock.stiff:
        error = stiff_step(evaluate, system, work, step)
        growth = min(5.0, 0.85 * error ** (-1 / 6)) if error < 1e4 else 0.2
        growth = 1.0 if 1 <= growth < 1.25 else growth  # which spares a factorisation
    else:
        run_stages(evaluate, system, work, step, 1, END_STAGE)
        error = finish_step(work, step)
        growth = _growth(work, step, error)
    if not error <= 1:
        if not clock.stiff:
            blame_error(work)
        return False, growth
    find_rates(evaluate, system, work, until, work.end_state, work.stages[END_STAGE])
    return True, growth


@kernel
def complete_step(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> None:
    """Prepare the dense output."""
    if work.clock[0].stiff:
        work.clock[0].stiff_steps += 1
    else:
        run_stages(evaluate, system, work, step, END_STAGE + 1, STAGES)
        prepare_dense(work, step)
