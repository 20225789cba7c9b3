"""Takes a step by the explicit or the stiff method, and chooses between them by what they cost.

Now and then the explicit method yields one step to the stiff one, long enough to pay for it. If that step holds, the
stiff method goes on until its steps are too short to pay.
"""

from typing import Any

from solvers.jit import inlined, kernel
from solvers.ode.problem import Evaluate, Workspace
from solvers.ode.radau import stiff_step
from solvers.ode.step import finish_step, prepare_dense, run_stages
from solvers.ode.tableau import END_STAGE, STAGES

_LEAST_PATIENCE = 60  # explicit steps between two trials
_MOST_PATIENCE = 2000


@inlined
def _cost(work: Workspace) -> float:
    """Of a stiff step, in explicit ones."""
    return 3 + len(work.variables) / 8


@kernel
def choose_method(work: Workspace, longest: float) -> None:
    clock, count = work.clock[0], len(work.variables)
    if clock.stiff and clock.step < 0.7 * _cost(work) * clock.explicit_step:
        clock.stiff, clock.step = False, min(clock.step, clock.explicit_step)
        is_paid = clock.steps - clock.next_trial > 10
        clock.patience = 0 if is_paid else min(2 * clock.patience + _LEAST_PATIENCE, _MOST_PATIENCE)
        clock.next_trial = clock.steps + _LEAST_PATIENCE + clock.patience + count
    trial = 1.5 * _cost(work) * clock.step
    is_due = clock.steps >= max(clock.next_trial, _LEAST_PATIENCE + count)
    if is_due and not clock.stiff and len(work.jacobian) and trial < longest:
        clock.stiff, clock.explicit_step, clock.jacobian_time = True, clock.step, -1.0
        clock.step, clock.next_trial = trial, clock.steps


@kernel
def try_step(evaluate: Evaluate, system: Any, work: Workspace, step: float, until: float) -> tuple[bool, float]:
    """Whether the step holds, and by what factor to change it. If it holds, the system is left observed at its end."""
    clock = work.clock[0]
    if clock.stiff:
        error = stiff_step(evaluate, system, work, step)
        growth = min(5.0, 0.85 * error ** (-1 / 6)) if error < 1e4 else 0.2
        growth = 1.0 if 1 <= growth < 1.25 else growth  # which spares a factorisation
    else:
        run_stages(evaluate, system, work, step, 1, END_STAGE)
        error = finish_step(work, step)
        growth = min(6.0, 0.85 * error**-0.125) if error < 1e5 else 0.2
    if not error <= 1:
        return False, growth
    evaluate(system, until, work.end_state, work.stages[END_STAGE], True)
    return True, growth


@kernel
def complete_step(evaluate: Evaluate, system: Any, work: Workspace, step: float) -> None:
    """Prepare the dense output."""
    if work.clock[0].stiff:
        work.clock[0].stiff_steps += 1
    else:
        run_stages(evaluate, system, work, step, END_STAGE + 1, STAGES)
        prepare_dense(work, step)
