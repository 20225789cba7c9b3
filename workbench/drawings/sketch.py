"""Lines from a CAD drawing, over which a linkage is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.memory import Places


@dataclass(frozen=True, eq=False)
class Sketch:
    lines: tuple[Places, ...]
    snaps: Places  # ends and centres
    unit: float | None  # in metres; None if the file does not say
    left_out: Mapping[str, int]  # how many there were of each kind of entity that is no line

    def in_metres(self, unit: float) -> "Sketch":
        return replace(self, lines=tuple(line * unit for line in self.lines), snaps=self.snaps * unit, unit=1.0)

    @property
    def corners(self) -> tuple[complex, complex]:
        places = np.concatenate(self.lines)
        return complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())

    def snap_near(self, place: complex, reach: float) -> complex | None:
        nearest = complex(self.snaps[np.abs(self.snaps - place).argmin()])
        return nearest if abs(nearest - place) < reach else None
