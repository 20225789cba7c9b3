"""A result at one place along its first column."""

import math
from copy import copy

import numpy as np

from workbench.quantities.kinds import UnitSystem
from workbench.results.display import Scale
from workbench.results.noise import shown_peak
from workbench.results.result import Result


class Frame:
    """Values are linear between rows. Without a result, or for a signal that it lacks, they are 0."""

    def __init__(self, result: Result | None, position: float, phase: float = 0.0) -> None:
        self.result, self.position = result, position
        self.phase = phase  # of a steady vibration
        self.is_current = True  # the result is that of the model being drawn
        self.row, self._past = 0, 0.0
        if result and len(places := result[result.along]) > 1:
            self.row = min(max(int(np.searchsorted(places, position, "right")) - 1, 0), len(places) - 2)
            self._past = min(
                max(float((position - places[self.row]) / (places[self.row + 1] - places[self.row])), 0), 1
            )

    @property
    def nearest_row(self) -> int:
        return self.row + round(self._past)

    @property
    def _is_on_row(self) -> bool:
        return self._past < 1e-9 or self._past > 1 - 1e-9

    def marked(self, is_current: bool) -> "Frame":
        frame = copy(self)
        frame.is_current = is_current
        return frame

    def __contains__(self, name: str) -> bool:
        return self.result is not None and name in self.result

    def __getitem__(self, name: str) -> float:
        value = self._between_rows(name)
        return 0.0 if math.isnan(value) else value

    def peak(self, name: str) -> float:
        return shown_peak(self.result, name) if self.result and name in self.result else 0.0

    def share(self, name: str) -> float:
        """The value over its peak, from -1 to 1."""
        return self[name] / (self.peak(name) or 1.0)

    def text(self, name: str, units: UnitSystem | Scale) -> str:
        """With a fixed count of decimals, so that it does not jitter as it plays."""
        if not self.result or name not in self.result:
            return ""
        kind = self.result.columns[name].kind
        scale = units if isinstance(units, Scale) else Scale.choose(kind, units, self.peak(name))
        return "–" if math.isnan(value := self.reading(name)) else scale.steady_text(value)

    def reading(self, name: str) -> float:
        """As a plot draws it: on the signal's true course, if that has been traced. NaN where the table has a gap."""
        outline = self.result.charts.tracer.found.get(name) if self.result else None
        return outline.at(self.position) if outline and not self._is_on_row else self._between_rows(name)

    def _between_rows(self, name: str) -> float:
        if not self.result or name not in self.result:
            return 0.0
        values = self.result[name]
        if self._is_on_row:
            return float(values[self.nearest_row])
        return float(values[self.row] + self._past * (values[self.row + 1] - values[self.row]))
