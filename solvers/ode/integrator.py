"""Compiles the loop for one type of system and runs it in short slices, so that a run can be watched and stopped."""

import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from solvers.jit import compile_entry, remember_address
from solvers.memory import WIDTH, Floats, carved, padded, records
from solvers.ode.loop import advance
from solvers.ode.marking import MOST_MARKS_A_STEP
from solvers.ode.outline import Outline
from solvers.ode.polynomial import SAMPLES
from solvers.ode.problem import (
    FAMILIES,
    Candidate,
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
from solvers.ode.tableau import DENSE_TERMS, STAGE_WEIGHTS, STAGES
from solvers.pointers import Reference

MOST_CHANGES = 10_000
_NEGLIGIBLE = 0.01  # of the tolerance; a peak is not sought for a smaller share than that
_SPARE_MARKS = 8192
_CANDIDATES = 256
_MARKED = "follower", "time", "value"
_CLOCK = records(Clock, [Clock(0.0, 0.0)])
_NEVER = np.full(WIDTH, np.inf)
_STIFF_COST = 6  # of a step, in explicit ones, where its matrix fills nothing in
_MOST_STEPS = 1e8
_STEPS_TO_JUDGE_PACE = 200_000
_CELLS_PER_SLICE = 5_000_000  # a few milliseconds of work
_SLICE_SECONDS = 0.02  # where iterations make the work much more than that, later slices are cut to this

Progress = Callable[[float], None]  # gets the share done; raises to stop the run


class Solution(NamedTuple):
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
    size, outputs, sparsity = len(problem.state), problem.outputs, problem.sparsity
    signals, channels = len(outputs.signals), np.concatenate([outputs.signals, outputs.guards])
    clock = _CLOCK.copy()
    own = clock[0]
    own["end"], own["tolerance"], own["may_be_stiff"] = times[-1], tolerance, problem.may_be_stiff
    own["landmarks"], (own["thickness"], own["fastest"]) = outputs.landmarks, outputs.layer
    own["alarm"] = outputs.alarm
    own["stiff_cost"] = _STIFF_COST + len(sparsity.updates) / (4 * size)
    vectors, samples, tallies, lanes = carved(
        (size, 8 + STAGES + DENSE_TERMS),
        (len(channels), 2 + SAMPLES),
        (signals, 5),
        (WIDTH, 1 + 2 * size + len(channels) + WIDTH),
    )
    vectors[0, :size], vectors[-1] = problem.state, problem.scales.sizes
    tallies[0], tallies[1], tallies[4] = np.inf, -np.inf, _NEGLIGIBLE * tolerance
    if problem.rough:
        tallies[-1, problem.rough] = 1e300
    return Workspace(
        clock=clock,
        scales=problem.scales._replace(sizes=vectors[-1]),
        scale=vectors[4],
        family_sizes=np.zeros(FAMILIES),
        state=vectors[0],
        end_state=vectors[1],
        point=vectors[2],
        points=vectors[-3:-1],
        rates=vectors[3],
        stages=vectors[5 : 5 + STAGES],
        weights=STAGE_WEIGHTS,
        dense=vectors[5 + STAGES : -3],
        sparsity=sparsity,
        jacobian=np.empty(len(sparsity.entries)),
        factors=np.empty((SYSTEMS, size + 2 * len(sparsity.ties)), np.complex128),
        vectors=np.empty((SYSTEMS, size), np.complex128),
        memory=problem.memory,
        channels=channels,
        lane_times=lanes[0],
        lane_states=lanes[1 : 1 + size],
        row_states=lanes[1 + size : 1 + 2 * size],
        lane_channels=lanes[1 + 2 * size :],
        samples=samples[2:],
        lower_bounds=samples[0],
        upper_bounds=samples[1],
        first=np.zeros(signals),
        negligible=tallies[4],
        candidates=np.empty(_CANDIDATES, Candidate.record_type()),  # type: ignore[arg-type]
        aside=np.empty((_CANDIDATES, SAMPLES, 1)),
        powers=np.zeros(SAMPLES),
        tallies=Tallies(*tallies[:4]),
        times=np.concatenate([times, _NEVER]),
        table=np.empty((written, len(times) + WIDTH)),
        watches=outputs.watches,
        watched=np.zeros(len(outputs.watches)),
        changes=np.empty(MOST_CHANGES, Change.record_type()),  # type: ignore[arg-type]
        followers=records(Follower, problem.followers),
        marks=np.empty(_SPARE_MARKS + MOST_MARKS_A_STEP * len(problem.followers), Mark.record_type()),  # type: ignore[arg-type]
    )


def _hastened(work: Workspace, code: tuple[int, int, int]) -> Workspace:
    clock: Any = work.clock[0]
    clock["rates_code"], clock["lanes_code"], spare = code
    return work._replace(lane_channels=padded(WIDTH, len(work.lane_channels) + spare)) if spare else work


def _outlines(batches: list[Any], followers: Any) -> list[Outline]:
    if not len(followers):
        return []
    # The last marks are the peaks from which the signals had not yet turned back.
    last: tuple[Any, ...] = np.arange(len(followers)), followers["peak_time"], followers["peak"]
    owners, times, values = (
        np.concatenate([*(own[name] for own in batches), more]) for name, more in zip(_MARKED, last, strict=True)
    )
    if len(followers) > 1:  # by counting, which is quicker than a sort on two keys
        order = owners.astype(np.min_scalar_type(len(followers))).argsort(kind="stable")
        times, values = times[order], values[order]
    spans = (slice(*ends) for ends in pairwise([0, *np.bincount(owners).cumsum().tolist()]))
    orders = ((span, times[span].argsort(kind="stable")) for span in spans)
    return [Outline(times[span][order], values[span][order]) for span, order in orders]


def entries(evaluate: Evaluate, settle: Settle, example: OdeProblem) -> list[tuple[Callable[..., Any], Any]]:
    """The three kernels to compile, with their signatures. None needs another, so they can compile side by side."""
    tables, vector = numba.typeof(example.system), types.float64[::1]
    work = numba.typeof(_workspace(example, np.ones(2), 2, 1.0))
    evaluating = types.void(Reference(tables), types.float64, vector, vector, types.int64)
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
        marks, seconds, code = list[Any](), 0.0, None
        progress(0.0)
        while True:
            if not code and (code := problem.hasten(seconds)):
                work = _hastened(work, code)
            started = time.monotonic()
            self._advance(self._evaluate, self._settle, problem.system, work, 1 + int(budget / len(problem.memory)))
            seconds = time.monotonic() - started
            marks.append(work.marks[: clock["marks"]])
            if int(clock["status"]) != Status.RUNNING:
                break
            marks[-1], clock["marks"] = marks[-1].copy(), 0
            progress(clock["time"] / clock["end"])
            budget = min(budget * _SLICE_SECONDS / max(seconds, 1e-6), _CELLS_PER_SLICE)
            if (steps := clock["steps"] - judged_steps) > _STEPS_TO_JUDGE_PACE:
                if steps * (clock["end"] - clock["time"]) > _MOST_STEPS * (clock["time"] - judged_time):
                    clock["status"] = Status.CRAWLING
                    break
                judged_steps, judged_time = clock["steps"], clock["time"]
        problem.hasten(seconds)
        signals = len(work.first)
        return Solution(
            status=Status(int(clock["status"])),
            culprit=int(clock["culprit"]),
            time=float(clock["time"]),
            steps=int(clock["steps"]),
            stiff_steps=int(clock["stiff_steps"]),
            table=work.table[:, : clock["rows"]],
            tallies=Tallies._make([tally[:signals] for tally in work.tallies]),
            first=work.first,
            final=work.samples[0, :signals],
            state=work.state[: len(problem.state)],
            changes=work.changes[: clock["changes"]],
            unlisted_changes=max(0, int(clock["changes"]) - MOST_CHANGES),
            outlines=_outlines(marks, work.followers),
        )
