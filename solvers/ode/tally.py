"""Peaks and integrals of the signals, taken from the continuous solution."""

from solvers.jit import kernel
from solvers.memory import Floats
from solvers.ode.polynomial import (
    END_SLOPES,
    LAST,
    NODES,
    OVERSHOOT,
    QUADRATURE,
    SAMPLES,
    fit,
    lowest_between,
    sample_range,
)
from solvers.ode.problem import Workspace


@kernel
def _peak_near(samples: Floats, channel: int, best: float, sign: float, powers: Floats) -> float:
    """The true minimum (sign 1) or maximum (sign -1) next to the sample that equals `best`."""
    node = 0
    while node < LAST and samples[node, channel] != best:
        node += 1
    if node == 0 or node == LAST:
        end, slope = node // LAST, 0.0
        for other in range(SAMPLES):
            slope += END_SLOPES[end, other] * (samples[other, channel] - best)
        if sign * slope * NODES[node] <= 0:  # still heading for its peak as it leaves the step
            return best
    fit(samples, channel, sign, powers)
    lowest = lowest_between(powers, NODES[max(node - 1, 0)], NODES[min(node + 1, LAST)])[1]
    return sign * min(lowest, sign * best)


@kernel
def tally_step(work: Workspace, span: float) -> None:
    samples = work.samples
    for channel in range(len(work.tallies)):
        tally, mean, mean_square = work.tallies[channel], 0.0, 0.0
        for node in range(SAMPLES):
            weighted = QUADRATURE[node] * samples[node, channel]
            mean += weighted
            mean_square += weighted * samples[node, channel]
        tally.integral += span * mean
        tally.square_integral += span * mean_square
        low, high = sample_range(samples, channel)
        reach = OVERSHOOT * (high - low)
        if low - reach < tally.min:
            tally.min = min(tally.min, _peak_near(samples, channel, low, 1.0, work.powers))
        if high + reach > tally.max:
            tally.max = max(tally.max, _peak_near(samples, channel, high, -1.0, work.powers))
