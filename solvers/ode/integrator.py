"""Compiles the loop for one type of system and runs it in short slices, so that a run can be watched and stopped."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba import types

from solvers.jit import compile_entry
from solvers.memory import Floats, record_type, records
from solvers.ode.loop import advance
from solvers.ode.polynomial import SAMPLES
from solvers.ode.problem import FAMILIES, Change, Clock, Evaluate, Problem, Settle, Status, Tally, Workspace
from solvers.ode.tableau import DENSE_TERMS, STAGES

MOST_CHANGES = 10_000
_MOST_STEPS = 1e9
_STEPS_TO_JUDGE_PACE = 200_000
_CELLS_PER_SLICE = 500_000  # a few milliseconds of work

Progress = Callable[[float], None]  # gets the share done; raises to stop the run


@dataclass(frozen=True)
class Solution:
    status: Status
    culprit: int
    time: float
    steps: int
    table: Floats  # a row for each written signal
    tallies: Any
    first: Floats
    final: Floats
    changes: Any
    unlisted_changes: int


def _workspace(problem: Problem, times: Floats, written: int, tolerance: float) -> Workspace:
    size = len(problem.state)
    channels = np.concatenate([problem.signals, problem.guards])
    return Workspace(
        clock=records(Clock, [Clock(end=times[-1], tolerance=tolerance)]),
        variables=problem.variables.copy(),
        family_sizes=np.zeros(FAMILIES),
        state=problem.state.copy(),
        end_state=np.zeros(size),
        point=np.zeros(size),
        rates=np.zeros(size),
        stages=np.zeros((STAGES, size)),
        dense=np.zeros((DENSE_TERMS, size)),
        memory=problem.memory,
        channels=channels,
        samples=np.zeros((SAMPLES, len(channels))),
        first=np.zeros(len(problem.signals)),
        powers=np.zeros(SAMPLES),
        tallies=records(Tally, [Tally()]).repeat(len(problem.signals)),
        times=times,
        table=np.empty((written, len(times))),
        watches=problem.watches,
        watched=problem.memory[problem.watches],
        changes=np.empty(MOST_CHANGES, record_type(Change)),  # type: ignore[arg-type]
    )


class Integrator:
    """Made once for a type of system; `example` only lends its types. Runs on several threads share nothing."""

    def __init__(self, evaluate: Evaluate, settle: Settle, example: Problem, progress: Progress) -> None:
        system, vector = numba.typeof(example.system), types.float64[::1]
        evaluating = types.void(system, types.float64, vector, vector, types.boolean)
        settling = types.int64(types.FunctionType(evaluating), system, types.float64, vector, vector)
        work = numba.typeof(_workspace(example, np.ones(2), 2, 1.0))
        advancing = (types.FunctionType(evaluating), types.FunctionType(settling), system, work, types.int64)
        self._evaluate = compile_entry(evaluate, evaluating)
        progress(0.35)
        self._settle = compile_entry(settle, settling)
        progress(0.7)
        self._advance = compile_entry(advance, types.void(*advancing)).get_overload(advancing)
        progress(1.0)

    def run(self, problem: Problem, times: Floats, written: int, tolerance: float, progress: Progress) -> Solution:
        """Integrate from 0 to the last of `times`, and write the first `written` signals at each of them."""
        work = _workspace(problem, times, written, tolerance)
        clock: Any = work.clock[0]
        attempts = 1 + _CELLS_PER_SLICE // len(problem.memory)
        judged_steps, judged_time = 0, 0.0
        while clock["status"] == Status.RUNNING:
            progress(clock["time"] / clock["end"])
            self._advance(self._evaluate, self._settle, problem.system, work, attempts)
            if (steps := clock["steps"] - judged_steps) > _STEPS_TO_JUDGE_PACE and clock["status"] == Status.RUNNING:
                if steps * (clock["end"] - clock["time"]) > _MOST_STEPS * (clock["time"] - judged_time):
                    clock["status"] = Status.CRAWLING
                judged_steps, judged_time = clock["steps"], clock["time"]
        return Solution(
            status=Status(clock["status"]),
            culprit=int(clock["culprit"]),
            time=float(clock["time"]),
            steps=int(clock["steps"]),
            table=work.table[:, : clock["rows"]],
            tallies=work.tallies,
            first=work.first,
            final=work.samples[0, : len(problem.signals)],
            changes=work.changes[: clock["changes"]],
            unlisted_changes=max(0, int(clock["changes"]) - MOST_CHANGES),
        )
