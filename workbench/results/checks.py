"""A figure against its limit."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from workbench.doubts import Doubt, Premise
from workbench.keys import Key
from workbench.quantities.kinds import Kind

UTILISATION = "checks.utilisation"  # the worst of a result, among its figures
_ROUNDING = 1e-9  # a value this close to its limit is equal to it


class Standing(Enum):
    PASS = "pass"
    NOT_PROVEN = "NOT PROVEN"
    FAIL = "FAIL"


class Check(NamedTuple):
    """Public: `study`, `name`, `value`, `limit`, `utilisation`, `passes` and `doubts`."""

    study: str
    name: str
    kind: Kind
    value: float  # NaN if the run did not give it
    limit: float
    key: Key  # of the limit
    subject: str  # the figure, in plain words
    is_upper: bool = True
    reads: tuple[str, ...] = ()  # the figures that it is made from, besides that of its own name
    is_of_search: bool = False  # it counts the runs that pass, and is no figure of the design
    unshown: frozenset[Premise] = frozenset(Premise)  # until a review has shown them
    doubts: tuple[Doubt, ...] = ()  # the open ones, on which it rests

    @property
    def caption(self) -> str:
        """Its subject at the start of a sentence. A bare name keeps its spelling."""
        return self.subject[:1].upper() + self.subject[1:] if " " in self.subject else self.subject

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.value)

    @property
    def utilisation(self) -> float:
        """The share of what is allowed that is used; NaN if the value is missing. Above 1 the check fails."""
        if not self.is_known:
            return math.nan
        demand, supply = (self.value, self.limit) if self.is_upper else (self.limit, self.value)
        if math.isclose(demand, supply, rel_tol=_ROUNDING):
            return 1.0
        if demand >= 0 and supply > 0:
            return demand / supply
        return max(1 + (demand - supply) / (abs(self.limit) or abs(self.value)), 0.0)

    @property
    def standing(self) -> Standing:
        if self.utilisation > 1:
            return Standing.FAIL
        return Standing.PASS if self.is_known and not self.unshown else Standing.NOT_PROVEN

    @property
    def passes(self) -> bool:
        return self.standing is Standing.PASS


def worst_of(checks: Sequence[Check]) -> Check:
    """Of those that are not proven, one that can name its doubt says most."""

    def severity(check: Check) -> tuple[int, bool, float]:
        has_reason = check.standing is Standing.NOT_PROVEN and bool(check.doubts)
        return list(Standing).index(check.standing), has_reason, check.utilisation if check.is_known else 0.0

    return max(checks, key=severity)


def overall_utilisation(checks: Sequence[Check]) -> float:
    """NaN where it would read as a pass, and is none."""
    worst = worst_of(checks)
    return math.nan if worst.standing is Standing.NOT_PROVEN else worst.utilisation
