"""Peaks and integrals of the signals, taken from the continuous solution."""

from solvers.jit import inlined, kernel
from solvers.lanes import below, first_lane, greatest, least, load, store
from solvers.memory import WIDTH, Floats
from solvers.ode.polynomial import LAST, NODES, QUADRATURE, SAMPLES, SLOPES, fit, lowest_between
from solvers.ode.problem import Workspace


@kernel
def _lowest(samples: Floats, powers: Floats) -> float:
    """The true minimum next to the best sample. They stand in the first column."""
    node = 0
    for other in range(1, SAMPLES):
        if samples[other, 0] < samples[node, 0]:
            node = other
    best: float = samples[node, 0]
    if node == 0 or node == LAST:
        slope = 0.0
        for other in range(SAMPLES):
            slope += SLOPES[node, other] * (samples[other, 0] - best)
        if slope * NODES[node] <= 0:  # still heading for its peak as it leaves the step
            return best
    fit(samples, 0, 1.0, powers)
    return lowest_between(powers, NODES[max(node - 1, 0)], NODES[min(node + 1, LAST)])[1]


@kernel
def seek_peaks(work: Workspace) -> None:
    """In the steps that were set aside, but for those whose bound a later one has passed."""
    clock = work.clock[0]
    for index in range(clock.candidates - 1, -1, -1):
        candidate = work.candidates[index]
        peaks, sign = work.tallies.min if candidate.sign > 0 else work.tallies.max, candidate.sign
        if sign * candidate.bound < sign * peaks[candidate.channel]:
            lowest = _lowest(work.aside[index], work.powers)
            peaks[candidate.channel] = sign * min(sign * peaks[candidate.channel], lowest)
    clock.candidates = 0


@inlined
def _set_aside(work: Workspace, lanes: int, start: int, sign: float, bounds: Floats) -> None:
    """The step may hold a peak of the signals in those lanes. Most such are soon passed, so none is sought at once."""
    clock = work.clock[0]
    while lanes:
        channel, lanes = start + first_lane(lanes), lanes & (lanes - 1)
        candidate, aside = work.candidates[clock.candidates], work.aside[clock.candidates]
        candidate.channel, candidate.sign, candidate.bound = channel, sign, bounds[channel]
        for node in range(SAMPLES):
            aside[node, 0] = sign * work.samples[node, channel]
        clock.candidates += 1


@kernel
def tally_step(work: Workspace, span: float) -> None:
    samples, tallies, signals = work.samples, work.tallies, len(work.first)
    for start in range(0, signals, WIDTH):
        low, high = load(tallies.min, start), load(tallies.max, start)
        mean = mean_square = 0.0 * load(samples[0], start)
        for node in range(SAMPLES):
            value = load(samples[node], start)
            low, high = least(value, low), greatest(value, high)
            mean = mean + QUADRATURE[node] * value
            mean_square = mean_square + QUADRATURE[node] * value * value
        store(tallies.min, start, low)
        store(tallies.max, start, high)
        store(tallies.integral, start, load(tallies.integral, start) + span * mean)
        store(tallies.square_integral, start, load(tallies.square_integral, start) + span * mean_square)
        negligible = load(work.negligible, start)
        lower = below(load(work.lower_bounds, start), low - negligible * greatest(low, 0.0 - low))
        higher = below(high + negligible * greatest(high, 0.0 - high), load(work.upper_bounds, start))
        if lower | higher:
            if work.clock[0].candidates + 2 * WIDTH > len(work.candidates):
                seek_peaks(work)
            used = (1 << min(WIDTH, signals - start)) - 1
            _set_aside(work, lower & used, start, 1.0, work.lower_bounds)
            _set_aside(work, higher & used, start, -1.0, work.upper_bounds)
