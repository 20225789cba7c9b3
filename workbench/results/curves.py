"""The points that a plot draws, and the values that its cursors read."""

import math
from collections.abc import Iterable

import numpy as np

from solvers.memory import Floats
from workbench.results.frames import Frame
from workbench.results.noise import shown_peak
from workbench.results.presentation import Plot
from workbench.results.result import Result
from workbench.results.tracing import with_rows

_UNSEEN = 2e-3  # of a curve's height: less than a pixel
_FEW_ROWS = 500
_LEAST_SWING = 0.02  # of a curve's height; a smaller ripple has no peak worth going to


def untraced(result: Result, plots: Iterable[Plot]) -> list[str]:
    """The signals of these plots that the rows draw badly, and that its tracer has yet to follow."""
    tracer, names = result.charts.tracer, list[str]()
    for plot in plots if tracer.can_trace else ():
        own = [name for name in (plot.x, *plot.curves) if f"{name}.rms" in result.figures and name in result]
        coarse = [name for name in own if name in tracer.found or _is_coarse(result, name)]
        names += own if coarse and plot.x != result.along else coarse
    return [name for name in dict.fromkeys(names) if name not in tracer.found]


def _is_coarse(result: Result, name: str) -> bool:
    """Its rows are few, or miss its extremes, or turn so sharply that they may cut a lesser peak."""
    values, low, high = result[name], result.summary[f"{name}.min"], result.summary[f"{name}.max"]
    if not shown_peak(result, name) or high - low <= 1e-9 * result.peak(name):
        return False
    if len(values) < _FEW_ROWS or max(high - values.max(), values.min() - low) > _UNSEEN * (high - low):
        return True
    rises = np.diff(values)
    bends = np.abs(np.diff(rises))[rises[1:] * rises[:-1] < 0]
    return bool(bends.max(initial=0.0) / 8 > _UNSEEN * (high - low))  # a parabola's height over its chord


def _course(result: Result, name: str) -> tuple[Floats, Floats]:
    places, values = result[result.along], result[name]
    if name != result.along and not shown_peak(result, name):
        return places, 0.0 * values
    if outline := result.charts.tracer.found.get(name):
        outline = with_rows(outline, places, values)
        low, high = (result.summary[f"{name}.{end}"] for end in ("min", "max"))  # a polynomial overshoots at a kink
        return outline.times, np.clip(outline.values, low, high)
    return places, values


def points_of(result: Result, x: str, y: str) -> tuple[Floats, Floats]:
    """The rows, with all that has been traced between them."""
    places, values = _course(result, y)
    if x == result.along:
        return places, values
    others, across = _course(result, x)
    if others is places:
        return across, values
    if not {x, y} <= result.charts.tracer.found.keys():
        return result[x], result[y]
    # Each was traced at its own turning points, where the other is only a guess. So only the extremes are added.
    ends = [places[values.argmin()], places[values.argmax()], others[across.argmin()], others[across.argmax()]]
    times = np.union1d(np.intersect1d(places, others), ends)
    return _at(times, others, across), _at(times, places, values)


def _at(times: Floats, places: Floats, values: Floats) -> Floats:
    """An extreme may be the earlier side of a jump."""
    found = np.interp(times, places, values)
    for end in (values.argmin(), values.argmax()):
        found[times.searchsorted(places[end])] = values[end]
    return found


def value_at(result: Result, name: str, position: float) -> float:
    """On the curve as it is drawn; NaN beyond its ends."""
    places = result[result.along]
    last = places[0] + result.cursor.period if result.cursor.period else places[-1]
    if name not in result or not places[0] <= position <= last:
        return math.nan
    value = Frame(result, position).reading(name)
    return value if name == result.along or shown_peak(result, name) else 0.0 * value


def peak_beside(result: Result, name: str, position: float, forward: bool) -> float | None:
    """The place of the curve's next or previous maximum, if it has one."""
    places, values = _course(result, name)
    places, values = places[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < 3:
        return None
    swing, peaks = _LEAST_SWING * np.ptp(values), list[float]()
    rises = np.diff(values) > 0
    turns = np.flatnonzero(np.concatenate([[True], rises[1:] != rises[:-1], [True]]))
    is_rising, extreme, place = False, values[0], places[0]
    for at, value in zip(places[turns].tolist(), values[turns].tolist(), strict=True):
        if value > extreme if is_rising else value < extreme:
            extreme, place = value, at
        elif abs(value - extreme) > swing:
            peaks += [place] if is_rising else []
            is_rising, extreme, place = not is_rising, value, at
    if forward:
        return next((peak for peak in peaks if peak > position), None)
    return next((peak for peak in reversed(peaks) if peak < position), None)
