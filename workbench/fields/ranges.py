"""Evenly spaced values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.memory import Floats
from workbench.fields.formats import Format, Number, Whole, read_each, unknown_key
from workbench.fields.scope import Scope
from workbench.problems import ModelError, fault
from workbench.quantities.kinds import Kind

MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Spread:
    first: float
    last: float
    count: int

    @property
    def values(self) -> Floats:
        return np.linspace(self.first, self.last, self.count)


@dataclass(frozen=True)
class Range(Format):
    """It rises from 0 or more, and includes both ends."""

    kind: Kind

    @property
    def cells(self) -> dict[str, Number]:
        return {"from": Number(self.kind), "to": Number(self.kind), "count": Whole()}

    def read(self, raw: Any, scope: Scope) -> Spread:
        if isinstance(raw, dict) and (odd := [unknown_key(key, self.cells) for key in raw if key not in self.cells]):
            raise ModelError(odd)
        if not isinstance(raw, dict) or len(raw) != len(self.cells):
            raise fault("A range needs from, to and count.", f"Write a {self.describe()}.")
        first, last, count = read_each(self.cells.items(), lambda key, cell: cell.read(raw[key], scope))
        if not 0 <= first <= last or last == 0:
            raise fault("The range must rise, from 0 or more.", "Check its two ends.")
        if not (1 if first == last else 2) <= count <= MOST_POINTS:
            raise fault(f"A range has 2 to {MOST_POINTS:,} values.", "Change the count.", "count")
        return Spread(first, last, count)

    def describe(self) -> str:
        unit = self.kind.units("metric")[0]
        return f'range like {{ from = "1 {unit}", to = "50 {unit}", count = 200 }}'
