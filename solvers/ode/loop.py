"""The compiled loop: step, look for events, record, switch modes."""

from typing import Any

from solvers.jit import inlined, kernel
from solvers.ode.events import find_event
from solvers.ode.marking import MOST_MARKS_A_STEP, mark_step
from solvers.ode.methods import choose_method, complete_step, try_step
from solvers.ode.observing import end_at, gather_rows, sample, write_rows
from solvers.ode.polynomial import LAST, SAMPLES
from solvers.ode.problem import SAME_TIME, SPEEDS, Evaluate, Purpose, Settle, Status, Workspace
from solvers.ode.step import copy, note_sizes
from solvers.ode.tableau import END_STAGE
from solvers.ode.tally import seek_peaks, tally_step
from solvers.pointers import by_reference

# Shares of the whole duration.
_FIRST_STEP = 1e-6
_LONGEST_STEP = 0.02
_SHORTEST_STEP = 1e-15
_SHORTEST_BURST = 1e-6

_BURST = 2000  # events
_FLURRY = 6
_QUICK = 1e-9  # of the duration
_LAYER = 1e-6  # of a relay's input


@kernel
def _cut_at_event(evaluate: Evaluate, system: Any, work: Workspace, step: float, until: float) -> tuple[float, int]:
    """End the step at its first event. A guard may have a kink at another's root, so each cut is searched anew."""
    guard = -1
    for _ in range(SAMPLES):
        event, crossed = find_event(evaluate, system, work, step, until, guard)
        if crossed < 0:
            break
        guard = crossed
        if event >= until:
            break
        until = event
        end_at(work, step, until)
        sample(evaluate, system, work, step, until)
    return until, guard


@kernel
def _switch_modes(evaluate: Evaluate, settle: Settle, system: Any, work: Workspace) -> None:
    clock = work.clock[0]
    fault = settle(evaluate, system, clock.time, work.state, work.stages[0])
    if fault >= 0:
        clock.status, clock.culprit = Status.UNSETTLED, fault
        return
    for channel in range(len(work.channels)):
        work.samples[0, channel] = work.memory[work.channels[channel]]
    clock.jacobian_time = -1.0
    for watch in range(len(work.watches)):
        value = work.memory[work.watches[watch]]
        if value != work.watched[watch]:
            work.watched[watch] = value
            if clock.changes < len(work.changes):
                change = work.changes[clock.changes]
                change.time, change.watch, change.value = clock.time, watch, value
            clock.changes += 1


@kernel
def _count_event(work: Workspace, guard: int) -> None:
    """A flurry of events gives the relays their layer. If it goes on all the same, the run fails."""
    clock = work.clock[0]
    clock.events += 1
    clock.flurry = clock.flurry + 1 if clock.time - clock.last_event < _QUICK * clock.end else 0
    clock.last_event = clock.time
    if clock.flurry == _FLURRY and work.memory[clock.thickness] == 0:
        work.memory[clock.thickness], work.memory[clock.fastest] = _LAYER, max(work.family_sizes[SPEEDS], 1e-2)
    if clock.events % _BURST == 0:
        if clock.time - clock.burst_start < _SHORTEST_BURST * clock.end:
            clock.status, clock.culprit = Status.CHATTERING, work.channels[guard]
        clock.burst_start = clock.time


@kernel
def _passes_landmark(work: Workspace, guard: int, reached: float, step: float) -> bool:
    """Then the step may have passed over a pulse, and is taken again up to there, where its error shows the pulse."""
    clock = work.clock[0]
    return 0 <= guard - len(work.first) < clock.landmarks and SAME_TIME * clock.end < reached < (1 - 1e-6) * step


@inlined
def _next_stop(work: Workspace) -> float:
    """An event that is scheduled for the end comes just before it, so that the last row shows its outcome."""
    clock = work.clock[0]
    alarm, last = work.memory[clock.alarm], (1 - 2 * SAME_TIME) * clock.end
    stop = min(alarm, last) if alarm < (1 + SAME_TIME) * clock.end else clock.end
    return float(stop if stop > clock.time else clock.end)


def advance(evaluate: Evaluate, settle: Settle, tables: Any, workspace: Workspace, attempts: int) -> None:
    """Try that many steps, or fewer if the run ends or its marks must be collected."""
    system = by_reference(tables)
    work: Workspace = by_reference(workspace)
    clock = work.clock[0]
    if clock.step == 0:
        clock.step = _FIRST_STEP * clock.end
        _switch_modes(evaluate, settle, system, work)
        for signal in range(len(work.first)):
            work.first[signal] = work.samples[0, signal]
    for _ in range(attempts):
        if clock.status != Status.RUNNING or clock.marks + MOST_MARKS_A_STEP * len(work.followers) > len(work.marks):
            break
        clock.steps += 1
        note_sizes(work)
        start, stop = clock.time, _next_stop(work)
        choose_method(work, min(_LONGEST_STEP * clock.end, stop - start if stop < clock.end else stop))
        until = stop if start + (1 + 1e-7) * clock.step >= stop else start + clock.step
        step = until - start
        holds, growth = try_step(evaluate, system, work, step, until)
        kept = clock.step if holds and until == stop else 0.0  # a step that was cut short says little of the next
        clock.step = min(max(step * growth, kept), _LONGEST_STEP * clock.end)
        if not holds:
            if clock.step < _SHORTEST_STEP * clock.end:
                clock.status = Status.STALLED
                write_rows(evaluate, system, work)
                evaluate(system, until, work.state, work.rates, Purpose.OBSERVE.value)  # for whoever explains it
            continue

        complete_step(evaluate, system, work, step)
        sample(evaluate, system, work, step, until)
        until, guard = _cut_at_event(evaluate, system, work, step, until)
        if _passes_landmark(work, guard, until - start, step):
            clock.step = (until - start) * (1 + 1e-9)
            continue
        is_event = guard >= 0 or until >= stop
        tally_step(work, until - start)
        mark_step(work, start, until, is_event)
        # A row that falls on an event waits for the next step, so it shows the state after the event.
        gather_rows(evaluate, system, work, step, until if until >= clock.end else until - SAME_TIME * clock.end)
        if is_event:
            write_rows(evaluate, system, work)

        clock.time = until
        copy(work.end_state, work.state)
        copy(work.stages[END_STAGE], work.stages[0])
        copy(work.samples[LAST], work.samples[0])
        if until >= clock.end:
            clock.status = Status.DONE
        elif is_event:
            if guard >= 0:  # close events call for short steps, whose dense output is sharper near the start
                clock.step = max(min(clock.step, max(10 * (until - start), 0.3 * step)), SAME_TIME * clock.end)
                _count_event(work, guard)
            _switch_modes(evaluate, settle, system, work)
    write_rows(evaluate, system, work)
    seek_peaks(work)
