"""Tells what is only the rounding of the arithmetic from what is small."""

import math

from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.results.result import Result

_ROUNDING = 1e-13  # of the largest value of the same kind in the result
_SUMMED_ROUNDING = 1e-11  # an energy adds up that of every step
_PLACES = kinds.LENGTH, kinds.ANGLE, *kinds.analogues(of_length=True, by_length=False)
_RATES = kinds.SPEED, kinds.ANGULAR_SPEED, kinds.ACCELERATION, kinds.ANGULAR_ACCELERATION
# In SI: below the first a value is always noise, and above the second never. Other kinds, such as a wear per cycle or
# a ratio, can be honestly tiny.
_BOUNDS = {
    **dict.fromkeys(_PLACES, (1e-15, 1e-11)),
    **dict.fromkeys(_RATES, (1e-13, 1e-9)),
    **dict.fromkeys((kinds.FORCE, kinds.TORQUE, kinds.POWER, kinds.ENERGY), (1e-12, 1e-6)),
}


def is_noise(result: Result, kind: Kind, size: float) -> bool:
    """Whether a signal or a figure that is never larger than this is 0, but for rounding."""
    always, never = _BOUNDS.get(kind, (0.0, 0.0))
    if not always <= size < never:
        return size < always
    sizes = [result.peak(name) for name, column in result.columns.items() if column.kind == kind]
    if kind != kinds.ENERGY:
        return size < _ROUNDING * max(filter(math.isfinite, sizes), default=0.0)
    sizes += [abs(result.summary.get(f"energy.total_{side}", 0.0)) for side in ("work", "loss")]
    return size < _SUMMED_ROUNDING * max(filter(math.isfinite, sizes), default=0.0)


def shown_peak(result: Result, name: str) -> float:
    """The largest magnitude of a column; 0 if it is all noise."""
    peak = result.peak(name)
    return 0.0 if is_noise(result, result.columns[name].kind, peak) else peak
