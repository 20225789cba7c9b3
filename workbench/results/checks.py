"""A figure against its limit."""

import math
from typing import NamedTuple

from workbench.model.kinds import Kind

_MOST = 1e6


class Check(NamedTuple):
    """Public: `study`, `name`, `value`, `limit`, `utilisation` and `passes`."""

    study: str
    name: str
    kind: Kind
    value: float  # NaN if the run did not give it
    limit: float
    is_upper: bool = True
    doubt: str = ""

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.value)

    @property
    def utilisation(self) -> float:
        """The share of what is allowed that is used. Above 1 the check fails."""
        if not self.is_known:
            return _MOST
        demand, supply = (self.value, self.limit) if self.is_upper else (self.limit, self.value)
        if demand >= 0 and supply > 0:
            return min(demand / supply, _MOST)
        return min(max(1 + (demand - supply) / (abs(self.limit) or abs(self.value) or 1.0), 0.0), _MOST)

    @property
    def passes(self) -> bool:
        return self.utilisation <= 1
