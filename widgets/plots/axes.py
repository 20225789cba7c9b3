"""An axis whose ticks stay legible."""

import math
import re
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QPainter

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROOM = 45  # pixels for a label
_LETTERS = 0.8  # of a line's height


class Axis(pg.AxisItem):
    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """On a low plot, without the labels that would overprint their neighbours."""
        specs = super().generateDrawSpecs(painter)
        if specs is None or self.orientation == "bottom":
            return specs
        line, ticks, texts = specs
        least, kept = _LETTERS * painter.fontMetrics().height(), list[Any]()
        for text in sorted(texts, key=lambda text: text[0].center().y()):
            if not kept or text[0].center().y() - kept[-1][0].center().y() >= least:
                kept.append(text)
        return line, ticks, kept

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """With as many digits as tell neighbours apart. A tick at 0 is often a rounding error away from it."""
        if self.logMode:
            return self.logTickStrings(values, scale, spacing)
        step = abs(spacing * scale)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        decimals += not math.isclose(round(step, decimals), step)
        numbers = [round(value * scale, decimals) for value in values]
        is_plain = decimals <= 5 and all(abs(number) < 1e7 for number in numbers)
        return [f"{number:z.{decimals}f}" if is_plain else _short(number) for number in numbers]

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> Any:
        """At 1, 2 and 5 where there is room, or else at decades."""
        low, high = max(low, -300), min(high, 300)
        decade = size / max(high - low, 1e-9)
        steps = range(1, 10) if decade > 20 * _ROOM else (1, 2, 5) if decade > 3 * _ROOM else (1,)
        every = math.ceil(0.6 * _ROOM / max(decade, 1e-3))
        powers = (power for power in range(math.floor(low), math.ceil(high) + 1) if power % every == 0)
        ticks = [tick for power in powers for step in steps if low <= (tick := power + math.log10(step)) <= high]
        return [(None, ticks)] if len(ticks) > 1 else usual

    def logTickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        return [_label(scale * 10 ** min(value, 300)) for value in values]


def _short(number: float) -> str:
    return min(f"{number:z.7g}", re.sub(r"\.?0*e\+?(-?)0?", r"e\1", f"{number:.6e}"), key=len)


def _label(number: float) -> str:
    if 0.00099 < number < 9999:
        return f"{number:.4g}"
    digits, _, power = f"{number:.2e}".partition("e")
    return f"{float(digits):g}·".removeprefix("1·") + f"10{str(int(power)).translate(_SUPERSCRIPTS)}"
