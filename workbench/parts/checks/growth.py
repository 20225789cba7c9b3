"""Whether a peak has been seen, or lies beyond the end of its run."""

from collections.abc import Iterable, Iterator

import numpy as np

from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, exactly
from workbench.results.checks import Check

# Shares of the run, and how many of them in a row must each set a record. One late peak, as of a stop, is no growth.
_WINDOWS = (0.01, 1), (0.1, 3), (0.25, 3)


def foreseen_peak(outline: Outline) -> float:
    """Its greatest value if it grew for as long again, slowing as it does now."""
    peak, rise = float(outline.values.max()), 0.0
    for share, records in _WINDOWS:
        envelope = [outline.portion(0, 1 - share * back).values.max() for back in (3, 2, 1)]
        gains = np.diff([*envelope, peak])
        if (gains[-records:] > 0).all() and (records > 1 or outline.values[-1] >= peak):
            earlier, last = gains[-2:].tolist()
            rise = max(rise, last * min(1 / share, last / (earlier - last) if last < earlier else np.inf))
    return peak + rise


def still_rising(check: Check, outlines: Iterable[Outline], allowed: float) -> Iterator[Doubt]:
    """The outlines must stay under `allowed` for the check to pass."""
    if check.utilisation <= 1 and any(foreseen_peak(o) > allowed + 1e-6 * abs(allowed) for o in outlines):
        cause = f"At the run's end the peak is still growing, fast enough to take {check.subject} to its limit."
        yield Doubt(
            check.key[:2], cause, "Lengthen the run.", concern=Concern.STILL_RISING, about=(exactly(check.name),)
        )
