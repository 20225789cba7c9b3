"""Times rivals in turn, so that a busy machine slows them alike."""

import time
from collections.abc import Callable, Mapping

OURS = "Drive Workbench"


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


def verdict(what: str, ratio: float, required: float) -> int:
    """Print the outcome, and return it as an exit status."""
    print(f"{what}: {ratio:.1f} times faster; {required:g} is required. {'Met' if ratio >= required else 'MISSED'}.")
    return int(ratio < required)
