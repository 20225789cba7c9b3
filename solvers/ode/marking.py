"""Marks the points of a signal's outline: every turning point, both sides of every event, and enough others."""

from solvers.jit import inlined, kernel
from solvers.ode.polynomial import LAST, NODES, SAMPLES, SLOPES, fit, lowest_between, value_slope_curvature
from solvers.ode.problem import Follower, Workspace

_SPACING = 1e-3  # of the duration
_NOISE = 10.0  # times the tolerance; a smaller reversal is no turning point
_RUNG = 5e-4  # of the signal's scale
_MOST_RUNGS = 256
MOST_MARKS_A_STEP = _MOST_RUNGS + 3 * SAMPLES


@inlined
def _mark(work: Workspace, index: int, time: float, value: float) -> None:
    clock = work.clock[0]
    mark = work.marks[clock.marks]
    mark.follower, mark.time, mark.value = index, time, value
    clock.marks += 1


@inlined
def _pass_through(work: Workspace, index: int, time: float, value: float, noise: float) -> None:
    """A peak is marked once the signal has clearly turned back from it."""
    follower = work.followers[index]
    if follower.heading * (value - follower.peak) < -noise:
        _mark(work, index, follower.peak_time, follower.peak)
        follower.heading = -follower.heading
    if follower.heading * (value - follower.peak) > 0:
        follower.peak_time, follower.peak = time, value


@inlined
def _slope(work: Workspace, channel: int, node: int) -> float:
    total, own = 0.0, work.samples[node, channel]
    for other in range(SAMPLES):
        total += SLOPES[node, other] * (work.samples[other, channel] - own)
    return total


@inlined
def _may_turn(work: Workspace, channel: int) -> bool:
    """Not if its bounds are its ends, and its samples only rise or only fall."""
    samples = work.samples
    first, last = samples[0, channel], samples[LAST, channel]
    turns = work.lower_bounds[channel] < min(first, last) or work.upper_bounds[channel] > max(first, last)
    for node in range(LAST):
        turns |= (samples[node + 1, channel] - samples[node, channel]) * (last - first) < 0
    return bool(turns)


@kernel
def _turn_between(work: Workspace, node: int, slope: float) -> tuple[float, float]:
    """The place and value of the turning point before that node, at which the polynomial has that slope."""
    powers, sign = work.powers, 1.0 if slope > 0 else -1.0
    for power in range(SAMPLES):
        powers[power] *= sign
    place, value = lowest_between(powers, NODES[node - 1], NODES[node])
    for power in range(SAMPLES):
        powers[power] *= sign
    return place, sign * value


@kernel
def _climb(work: Workspace, index: int, start: float, span: float) -> None:
    """Where the signal goes farther than ever, close marks locate its first crossing of any level."""
    follower: Follower = work.followers[index]
    low, high = work.lower_bounds[follower.channel], work.upper_bounds[follower.channel]
    rung = _RUNG * max(follower.scale, -low, high)
    if low < follower.lowest - rung or high > follower.highest + rung:
        fit(work.samples, follower.channel, 1.0, work.powers)
        rungs = min(int((high - low) / rung) + 1, _MOST_RUNGS)
        for number in range(rungs + 1):
            value = value_slope_curvature(work.powers, 2 * number / rungs - 1)[0]
            follower.lowest, follower.highest = min(follower.lowest, value), max(follower.highest, value)
            _mark(work, index, start + span * number / rungs, value)


@kernel
def mark_step(work: Workspace, start: float, until: float, ends_at_event: bool) -> None:
    clock, span = work.clock[0], until - start
    for index in range(len(work.followers)):
        follower = work.followers[index]
        channel = follower.channel
        noise = _NOISE * clock.tolerance * max(-work.tallies.min[channel], work.tallies.max[channel])
        first = work.samples[0, channel]
        if start == 0:
            follower.peak = follower.lowest = follower.highest = first
        if follower.is_after_event:
            _mark(work, index, start, first)
        _pass_through(work, index, start, first, noise)
        turns = _may_turn(work, channel) and work.upper_bounds[channel] - work.lower_bounds[channel] > 0.01 * noise
        slope_before = _slope(work, channel, 0) if turns else 0.0
        is_plain = not turns and until < follower.due  # then only its end can matter
        for node in range(LAST if is_plain else 1, SAMPLES):
            slope = _slope(work, channel, node) if turns else 0.0
            if slope * slope_before < 0:
                fit(work.samples, channel, 1.0, work.powers)
                place, value = _turn_between(work, node, slope)
                _pass_through(work, index, start + 0.5 * (place + 1) * span, value, noise)
            time = until if node == LAST else start + 0.5 * (NODES[node] + 1) * span
            value, slope_before = work.samples[node, channel], slope
            _pass_through(work, index, time, value, noise)
            if time >= follower.due or (node == LAST and ends_at_event):
                _mark(work, index, time, value)
                follower.due = time + _SPACING * clock.end
        follower.is_after_event = ends_at_event
        if follower.scale:
            _climb(work, index, start, span)
