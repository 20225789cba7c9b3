"""The shock spectrum of a pulse."""

import math

import numpy as np

from solvers.memory import Floats

_STEPS_PER_PERIOD = 100
_MOST_STEPS = 20_000


def shock_spectrum(times: Floats, levels: Floats, frequencies: Floats, damping_ratio: float) -> tuple[Floats, Floats]:
    """The greatest force through a mass's spring and damper: at any time, and after the pulse.

    The pulse is linear between its points. Each step is exact, and the free swing afterwards is in closed form.
    """
    span = times[-1] - times[0]
    count = min(int(span * frequencies.max() / math.tau * _STEPS_PER_PERIOD) + 200, _MOST_STEPS)
    root = frequencies * complex(-damping_ratio, math.sqrt(1 - damping_ratio**2))
    gain = frequencies * (frequencies + 2 * damping_ratio * root) / root.imag
    state, during = np.zeros(len(frequencies), np.complex128), np.zeros(len(frequencies))  # the force is its Im
    for start, end, first, last in zip(times, times[1:], levels, levels[1:], strict=False):
        steps = math.ceil(count * (end - start) / span)
        step, slope = (end - start) / (steps or 1), (last - first) / ((end - start) or 1)
        growth = np.expm1(root * step)
        held, ramped = gain * growth / root, gain * slope * (growth / root - step) / root
        for index in range(steps):
            state += growth * state + held * (first + slope * step * index) + ramped
            np.maximum(during, np.abs(state.imag), out=during)
    wait = -np.angle(state * root) % math.pi / root.imag  # until the force next stops changing
    after = np.maximum(np.abs(state.imag), np.abs((state * np.exp(root * wait)).imag))
    return np.maximum(during, after), after
