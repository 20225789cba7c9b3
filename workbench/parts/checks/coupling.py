"""The three torques for which a coupling is rated."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from solvers.ode.outline import Outline, turning_points
from workbench.doubts import Concern, Doubt, exactly
from workbench.parts.checks.growth import still_rising
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.result import Result
from workbench.results.wording import in_words

_STEADY = 0.8  # of a run; from here on it is taken to run steadily
_SUBJECTS = {"rated_torque": "steady", "peak_torque": "peak", "vibratory_torque": "vibratory"}


def coupling_checks(name: str, ratings: dict[str, float | None], result: Result) -> Iterator[Check | Problem]:
    signal = f"{name}.torque"
    peak = found.value if (found := result.figure(f"{signal}.peak")) else math.nan
    if outline := result.outlines.get(signal):
        tail = outline.portion(_STEADY, 1.0)
        steady = max(abs(tail.mean), result.summary.get(f"{name}.mean_torque", 0.0))
        vibratory = float(np.ptp(tail.values)) / 2
    else:
        steady = abs(result.summary.get(f"{signal}.steady", 0.0 * peak))
        vibratory = max(peak - steady, result.summary.get(f"{signal}.amplitude.max", 0.0))
    for (key, limit), value in zip(ratings.items(), (steady, peak, vibratory), strict=True):
        if limit:
            subject = f"the {_SUBJECTS[key]} torque of {quoted(name)}"
            check = Check(result.study, f"{name}.{key}", kinds.TORQUE, value, limit, ("parts", name, key), subject)
            yield check._replace(reads=(f"{signal}.peak", f"{signal}.steady"))
            yield from _doubts(check, outline, result.summary.get(f"{name}.final_speed_share", 1.0)) if outline else ()


def _doubts(check: Check, outline: Outline, final_speed: float) -> Iterator[Doubt]:
    key, about = check.key[:2], (exactly(check.name),)
    if not outline.peak:
        yield Doubt(key, "Nothing acts on it in the whole run.", "Load it.", concern=Concern.IDLE, about=about)
    elif check.key[2] == "vibratory_torque" and final_speed < 0.5:
        cause = "Its vibratory torque is that of the run's last fifth, in which it has slowed or stopped."
        yield Doubt(key, cause, "End the run in steady running.", concern=Concern.UNFINISHED, about=about)
    elif (
        check.key[2] == "vibratory_torque" and check.value <= check.limit and (start := _lasting(outline, check.limit))
    ):
        cause = f"From about {in_words(start, kinds.TIME)} it keeps vibrating beyond its rating, before the last fifth."
        yield Doubt(key, cause, "End the run in that running.", concern=Concern.UNFINISHED, about=about)
    elif check.key[2] == "peak_torque":
        yield from still_rising(check, (outline.scaled(way) for way in (1, -1)), check.limit)
    else:
        before, last = outline.portion(2 * _STEADY - 1, _STEADY), outline.portion(_STEADY, 1.0)
        is_mean = check.key[2] == "rated_torque"
        gain = abs(last.mean) - abs(before.mean) if is_mean else float(np.ptp(last.values) - np.ptp(before.values)) / 2
        if check.value <= check.limit < check.value + 5 * gain:
            cause = f"At the run's end {check.subject} is still growing, fast enough to reach its limit."
            yield Doubt(key, cause, "Lengthen the run.", concern=Concern.STILL_RISING, about=about)


def _lasting(outline: Outline, limit: float) -> float | None:
    """The start of the first two tenths of the run in which the torque swings beyond that, and does not die away."""
    tenths = [outline.portion(tenth / 10, (tenth + 1) / 10) for tenth in range(1, 10)]
    swings = (np.abs(np.diff(turning_points(own.values))) / 2 for own in tenths)
    sizes = [float(np.quantile(own, 0.75)) if len(own) > 3 else 0.0 for own in swings]
    for tenth, (first, second) in zip(tenths, pairwise(sizes), strict=False):
        if min(first, second) > limit and second > 0.9 * first:
            return tenth.times.item(0)
    return None
