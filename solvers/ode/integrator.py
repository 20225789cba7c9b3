"""Compiles the loop for one type of system and runs it in short slices, so that a run can be watched and stopped."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba import types

from solvers.jit import compile_entry, remember_address
from solvers.lanes import padded
from solvers.memory import Floats, records
from solvers.ode.loop import advance
from solvers.ode.marking import MOST_MARKS_A_STEP
from solvers.ode.outline import Outline
from solvers.ode.polynomial import SAMPLES
from solvers.ode.problem import (
    FAMILIES,
    Change,
    Clock,
    Evaluate,
    Follower,
    Mark,
    OdeProblem,
    Settle,
    Status,
    Tallies,
    Workspace,
)
from solvers.ode.radau import SYSTEMS
from solvers.ode.tableau import DENSE_TERMS, STAGES
from solvers.pointers import Reference

MOST_CHANGES = 10_000
MOST_STIFF_STATES = 600
_SPARE_MARKS = 8192
_MARKED = "follower", "time", "value"
_MOST_STEPS = 1e8
_STEPS_TO_JUDGE_PACE = 200_000
_CELLS_PER_SLICE = 2_000_000  # a few milliseconds of work
_SLICE_SECONDS = 0.02  # where iterations make the work much more than that, later slices are cut to this

Progress = Callable[[float], None]  # gets the share done; raises to stop the run


@dataclass(frozen=True)
class Solution:
    status: Status
    culprit: int
    time: float
    steps: int
    stiff_steps: int
    table: Floats  # a row for each written signal
    tallies: Tallies
    first: Floats
    final: Floats
    state: Floats  # at the end
    changes: Any
    unlisted_changes: int
    outlines: list[Outline]  # one for each follower


def _workspace(problem: OdeProblem, times: Floats, written: int, tolerance: float) -> Workspace:
    size, signals = len(problem.state), len(problem.signals)
    dense = size if problem.may_be_stiff and size <= MOST_STIFF_STATES else 0
    state = padded(size)
    state[:size] = problem.state
    channels = np.concatenate([problem.signals, problem.guards])
    return Workspace(
        clock=records(Clock, [Clock(end=times[-1], tolerance=tolerance)]),
        variables=problem.variables.copy(),
        family_sizes=np.zeros(FAMILIES),
        state=state,
        end_state=padded(size),
        point=padded(size),
        rates=padded(size),
        stages=padded(size, STAGES),
        dense=padded(size, DENSE_TERMS),
        jacobian=np.empty((dense, dense)),
        factors=np.empty((SYSTEMS, dense, dense), np.complex128),
        swaps=np.empty((SYSTEMS, dense), np.uint32),
        vectors=np.empty((SYSTEMS, dense), np.complex128),
        memory=problem.memory,
        channels=channels,
        samples=padded(len(channels), SAMPLES),
        lower_bounds=padded(len(channels)),
        upper_bounds=padded(len(channels)),
        first=np.zeros(signals),
        powers=np.zeros(SAMPLES),
        tallies=Tallies(*(padded(signals, fill=start) for start in (np.inf, -np.inf, 0.0, 0.0))),
        times=times,
        table=np.empty((len(times), written)),
        watches=problem.watches,
        watched=problem.memory[problem.watches],
        changes=np.empty(MOST_CHANGES, Change.record_type()),  # type: ignore[arg-type]
        followers=records(Follower, problem.followers),
        marks=np.empty(_SPARE_MARKS + MOST_MARKS_A_STEP * len(problem.followers), Mark.record_type()),  # type: ignore[arg-type]
    )


def _outlines(batches: list[Any], followers: Any) -> list[Outline]:
    if not len(followers):
        return []
    last = np.empty(len(followers), Mark.record_type())  # the peaks from which the signals had not yet turned back
    last["follower"], last["time"], last["value"] = range(len(followers)), followers["peak_time"], followers["peak"]
    owners, times, values = (np.concatenate([own[name] for own in [*batches, last]]) for name in _MARKED)
    order = np.lexsort((times, owners))
    ends = np.searchsorted(owners[order], np.arange(1, len(followers)))
    return [Outline(times[own], values[own]) for own in np.split(order, ends)]


def entries(evaluate: Evaluate, settle: Settle, example: OdeProblem) -> list[tuple[Callable[..., Any], Any]]:
    """The three kernels to compile, with their signatures. None needs another, so they can compile side by side."""
    tables, vector = numba.typeof(example.system), types.float64[::1]
    work = numba.typeof(_workspace(example, np.ones(2), 2, 1.0))
    evaluating = types.void(Reference(tables), types.float64, vector, vector, types.boolean)
    settling = types.int64(types.FunctionType(evaluating), Reference(tables), types.float64, vector, vector)
    advancing = types.void(types.FunctionType(evaluating), types.FunctionType(settling), tables, work, types.int64)
    return [(evaluate, evaluating), (settle, settling), (advance, advancing)]


class Integrator:
    """Made once for a type of system. Runs on several threads share nothing."""

    def __init__(self, kernels: list[tuple[Callable[..., Any], Any]]) -> None:
        self._evaluate, self._settle, loop = (compile_entry(*kernel) for kernel in kernels)
        remember_address(self._evaluate)
        remember_address(self._settle)
        self._advance = loop.get_overload(loop.signatures[0])  # skips numba's slow check of the argument types

    def rates(self, problem: OdeProblem) -> Callable[[Floats], Floats]:
        """As a function of the state, at time 0."""
        work, size = _workspace(problem, np.ones(1), 0, 1.0), len(problem.state)
        clock: Any = work.clock[0]

        def at(state: Floats) -> Floats:
            work.state[:size], clock["step"] = state, 0.0
            self._advance(self._evaluate, self._settle, problem.system, work, 0)
            return work.stages[0, :size].copy()

        return at

    def run(self, problem: OdeProblem, times: Floats, written: int, tolerance: float, progress: Progress) -> Solution:
        """Integrate from 0 to the last of `times`, and write the first `written` signals at each of them."""
        work = _workspace(problem, times, written, tolerance)
        clock: Any = work.clock[0]
        judged_steps, judged_time, budget = 0, 0.0, float(_CELLS_PER_SLICE)
        marks = list[Any]()
        while clock["status"] == Status.RUNNING:
            progress(clock["time"] / clock["end"])
            cells = len(problem.memory) + (2 * work.jacobian.size if clock["stiff"] else 0)
            started = time.monotonic()
            self._advance(self._evaluate, self._settle, problem.system, work, 1 + int(budget / cells))
            marks.append(np.array(work.marks[: clock["marks"]]))
            clock["marks"] = 0
            budget = min(budget * _SLICE_SECONDS / max(time.monotonic() - started, 1e-6), _CELLS_PER_SLICE)
            if (steps := clock["steps"] - judged_steps) > _STEPS_TO_JUDGE_PACE and clock["status"] == Status.RUNNING:
                if steps * (clock["end"] - clock["time"]) > _MOST_STEPS * (clock["time"] - judged_time):
                    clock["status"] = Status.CRAWLING
                judged_steps, judged_time = clock["steps"], clock["time"]
        return Solution(
            status=Status(clock["status"]),
            culprit=int(clock["culprit"]),
            time=float(clock["time"]),
            steps=int(clock["steps"]),
            stiff_steps=int(clock["stiff_steps"]),
            table=work.table[: clock["rows"]].T,
            tallies=Tallies(*(tally[: len(problem.signals)] for tally in work.tallies)),
            first=work.first,
            final=work.samples[0, : len(problem.signals)],
            state=work.state[: len(problem.state)],
            changes=work.changes[: clock["changes"]],
            unlisted_changes=max(0, int(clock["changes"]) - MOST_CHANGES),
            outlines=_outlines(marks, work.followers),
        )
