"""What a plot's cursors read, as text."""

import math
from dataclasses import replace

from workbench.results.display import Scale, short_number

_NONE = "–"


def reading_text(scale: Scale, with_unit: bool, value: float, difference: float | None = None) -> str:
    """A curve's value at the playhead, and how much it changes between the two cursors."""
    bare = replace(scale, unit="1")
    text = _NONE if math.isnan(value) else (scale if with_unit else bare).steady_text(value)
    if difference is None:
        return text
    return f"{text} Δ {_NONE if math.isnan(difference) else replace(bare, zero=0.0).steady_text(difference)}"


def gap_text(scale: Scale, gap: float, is_time: bool) -> str:
    """The distance between the cursors; of a time, with the frequency that has it as its period."""
    if math.isnan(gap):
        return _NONE
    text = replace(scale, size=abs(gap), zero=0.0).text(gap, 4)
    return f"{text}  1/Δt {short_number(1 / abs(gap), 4)} Hz" if is_time and gap else text
