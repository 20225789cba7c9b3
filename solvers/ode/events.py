"""Finding the first moment in a step at which a guard goes negative."""

import math
from typing import Any

from solvers.jit import kernel
from solvers.ode.observing import observe_at
from solvers.ode.polynomial import LAST, NODES, SAMPLES, first_dip, fit
from solvers.ode.problem import SAME_TIME, Evaluate, Workspace


@kernel
def _suspect(work: Workspace, after: float, known: int) -> tuple[int, float, float]:
    """The guard that seems to cross first past x = `after`: its channel, its root and a place where it is negative."""
    first, first_root, first_inside = -1, 2.0, 2.0
    for channel in range(len(work.first), len(work.channels)):
        if work.lower_bounds[channel] >= 0 or channel == known:
            continue
        fit(work.samples, channel, 1.0, work.powers)
        root, inside = first_dip(work.powers)
        if root <= after:
            root = 2.0
        for node in range(1, SAMPLES):  # a negative sample needs no polynomial to prove it
            if work.samples[node, channel] < 0:
                inside = NODES[node] if root > NODES[node] else min(inside, NODES[node])
                root = min(root, NODES[node])
                break
        if after < root < first_root:
            first, first_root, first_inside = channel, root, inside
    return first, first_root, first_inside


@kernel
def find_event(
    evaluate: Evaluate, system: Any, work: Workspace, step: float, until: float, known: int
) -> tuple[float, int]:
    """The time just past the first crossing, and the guard's channel; infinity if all but the `known` guard hold.

    The polynomials only point the way. The crossing is confirmed and located on the system itself, so `settle` sees
    the very guard that was found negative here.
    """
    start, after = work.clock[0].time, -2.0
    while True:
        channel, root, inside = _suspect(work, after, known)
        if channel < 0:
            return math.inf, -1
        after = root
        early, early_value = start, work.samples[0, channel]
        late = min(until, start + 0.5 * (inside + 1) * (until - start))
        observe_at(evaluate, system, work, step, late)
        late_value = work.lane_channels[channel, 0] if late < until else work.samples[LAST, channel]
        if late_value < 0:
            break
    # Within the shortest step a guard is mere rounding, and to find its root would be to find it again and again.
    resolution = 4e-16 * (start + step) if step > 2 * SAME_TIME * work.clock[0].end else step
    time, last_side = start + 0.5 * (root + 1) * (until - start), 0
    for attempt in range(200):  # the Illinois method, with a halving now and then in case it stalls
        if late - early <= 2 * resolution:
            break
        if attempt % 4 == 3 or not early <= time <= late:
            time = 0.5 * (early + late)
        time = min(max(time, early + resolution), late - resolution)
        observe_at(evaluate, system, work, step, time)
        value = work.lane_channels[channel, 0]
        if value < 0:
            early_value *= 0.5 if last_side < 0 else 1.0
            late, late_value, last_side = time, value, -1
        else:
            late_value *= 0.5 if last_side > 0 else 1.0
            early, early_value, last_side = time, value, 1
        time = early + (late - early) * early_value / (early_value - late_value)
    return late, channel
