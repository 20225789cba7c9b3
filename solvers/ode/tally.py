"""Peaks and integrals of the signals, taken from the continuous solution."""

from solvers.jit import kernel
from solvers.lanes import WIDTH, greatest, least, load, store
from solvers.memory import Floats
from solvers.ode.polynomial import END_SLOPES, LAST, NODES, QUADRATURE, SAMPLES, fit, lowest_between
from solvers.ode.problem import Workspace

_NEGLIGIBLE = 0.01  # of the tolerance; a peak is not sought for a smaller share than that


@kernel
def _peak(samples: Floats, channel: int, sign: float, powers: Floats) -> float:
    """The true minimum (sign 1) or maximum (sign -1) next to the best sample."""
    node = 0
    for other in range(1, SAMPLES):
        if sign * samples[other, channel] < sign * samples[node, channel]:
            node = other
    best: float = samples[node, channel]
    if node == 0 or node == LAST:
        end, slope = node // LAST, 0.0
        for other in range(SAMPLES):
            slope += END_SLOPES[end, other] * (samples[other, channel] - best)
        if sign * slope * NODES[node] <= 0:  # still heading for its peak as it leaves the step
            return best
    fit(samples, channel, sign, powers)
    return sign * lowest_between(powers, NODES[max(node - 1, 0)], NODES[min(node + 1, LAST)])[1]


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
    lower_bounds, upper_bounds = work.lower_bounds, work.upper_bounds
    negligible = _NEGLIGIBLE * work.clock[0].tolerance
    for channel in range(signals):
        low, high = tallies.min[channel], tallies.max[channel]
        if lower_bounds[channel] < low - negligible * abs(low):
            tallies.min[channel] = min(low, _peak(samples, channel, 1.0, work.powers))
        if upper_bounds[channel] > high + negligible * abs(high):
            tallies.max[channel] = max(high, _peak(samples, channel, -1.0, work.powers))
