"""One turn of a linkage that its drive has brought to steady running."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats
from workbench.doubts import Doubt
from workbench.parts.assembly import Assembly
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.failure import SolverError
from workbench.results.result import Column, Result
from workbench.studies.transient import Transient
from workbench.studies.turn import Turn

_ROWS = 720
_AGREEMENT = 1e-3
_MOST_DOUBLINGS = 10
_FARTHEST = 100  # times its own length, to which a run is carried on for a switch


class SteadyTurn(NamedTuple):
    columns: dict[str, Column]  # over the input's angle
    mean_speed: float
    fluctuation: float
    duration: float  # of the run that reached it
    doubts: list[Doubt]  # of that run


def steady_turn(
    transient: Transient, name: str, drive: Assembly, turn: Turn, duration: float, progress: Callable[[float], None]
) -> SteadyTurn:
    """Double the run until its last turn, after the last switch of any load, stays the same."""
    switches = (at for _, variable, at in drive.moments.switches if variable in drive.clocks)
    duration = max(duration, min(2 * max(switches, default=0.0), _FARTHEST * duration))
    last, window, period = None, duration, turn.span[1] - turn.span[0]
    for _ in range(_MOST_DOUBLINGS):
        times = np.concatenate([[0.0], np.linspace(duration - min(window, duration / 2), duration, 8 * _ROWS)])
        result = transient.run_at(name, drive, times, progress)
        now = _last_turn(result, turn, duration)
        travel = abs(float(np.diff(result[f"{turn.linkage.shaft}.angle"][[1, -1]])[0]))
        window = 3 * period / max(travel / (times[-1] - times[1]), 1e-9)
        if now and last and travel < 6 * period and _agree(now, last):
            return now
        last, duration = now, 2 * duration
    remedy = "Check that the motor starts it and carries its load, and that no command stops it."
    raise SolverError([Problem(("studies", name), "The drive does not settle to steady turning.", remedy)])


def _last_turn(result: Result, turn: Turn, duration: float) -> SteadyTurn | None:
    angle, speed = (result[f"{turn.linkage.shaft}.{quantity}"][1:] for quantity in ("angle", "speed"))
    period = turn.span[1] - turn.span[0]
    if abs(angle[-1] - angle[0]) < 2 * period or speed.min() * speed.max() <= 0:
        return None
    way = 1 if speed[0] > 0 else -1
    first = turn.start + period * math.ceil((angle.min() - turn.start) / period)
    grid = np.arange(_ROWS) * period / _ROWS

    def resampled(values: Floats) -> Floats:
        return np.asarray(np.interp(first + grid, angle[::way], values[1:][::way]))

    columns = {"angle": Column(kinds.ANGLE, turn.start + grid)}
    columns |= {name: Column(kind, resampled(values)) for name, (kind, values) in list(result.columns.items())[1:]}
    begin, end = np.interp([first, first + period], angle[::way], result["time"][1:][::way])
    mean = period / float(end - begin)
    within = speed[(angle >= first) & (angle <= first + period)]
    return SteadyTurn(columns, mean, float(np.ptp(within)) / abs(mean) + 1e-15, duration, result.doubts)


def _agree(first: SteadyTurn, second: SteadyTurn) -> bool:
    same_speed = math.isclose(first.mean_speed, second.mean_speed, rel_tol=_AGREEMENT)
    return same_speed and math.isclose(first.fluctuation, second.fluctuation, rel_tol=_AGREEMENT, abs_tol=1e-7)
