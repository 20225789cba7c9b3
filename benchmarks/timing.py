"""Times rivals in turn, so that a busy machine slows them alike."""

import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from solvers.memory import Floats

OURS = "Drive Workbench"
MET, MISSED = "met   ", "MISSED"


def best_times(rivals: Mapping[str, Callable[[], object]], rounds: int = 20, turn: float = 0.1) -> dict[str, float]:
    """The shortest time of each. In a round, each runs again and again for `turn` seconds, and at least once."""
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, work in rivals.items():
            end = time.perf_counter() + turn
            while (start := time.perf_counter()) < end:
                work()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def at_least(what: str, value: float, required: float, unit: str = "times faster") -> int:
    """Print the outcome, and return it as an exit status."""
    return _verdict(f"{what}: {value:.3g} {unit}; at least {required:g} is required.", value >= required)


def at_most(what: str, value: float, allowed: float, unit: str = "times") -> int:
    return _verdict(f"{what}: {value:.3g} {unit}; at most {allowed:g} is allowed.", value <= allowed)


def _verdict(text: str, is_met: bool) -> int:
    print(MET if is_met else MISSED, text)
    return int(not is_met)


def at_equal_error(
    rivals: Mapping[str, Callable[[float], Floats]], ours: Callable[[], Floats], exact: Floats, tightest: float = 1e-13
) -> dict[str, Callable[[], Floats]]:
    """Each rival gets the last tolerance at which it is still less accurate than we are, which favours it."""
    solvers, our_error = {OURS: ours}, error(ours(), exact)
    for name, solve in rivals.items():
        tolerance = 1e-4
        while tolerance > tightest and error(solve(tolerance / 1.5), exact) > our_error:
            tolerance /= 1.5
        solvers[name] = partial(solve, tolerance)
    return solvers


def race(solvers: Mapping[str, Callable[[], Floats]], exact: Floats, rounds: int) -> dict[str, float]:
    """Print each solver's error and time. Returns its time over ours."""
    seconds = best_times(solvers, rounds)
    print(f"{'solver':32}{'error':>10}{'time, ms':>10}{'ratio':>8}")
    for name, solve in solvers.items():
        print(f"{name:32}{error(solve(), exact):10.1e}{1e3 * seconds[name]:10.2f}{seconds[name] / seconds[OURS]:8.1f}")
    return {name: time / seconds[OURS] for name, time in seconds.items() if name != OURS}


def error(values: Floats, exact: Floats) -> float:
    """Over the peak."""
    return float(np.abs(values - exact).max() / np.abs(exact).max())
