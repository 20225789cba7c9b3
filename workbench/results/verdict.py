"""The one verdict on a set of checks, which the command line, the report and the window all give."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from workbench.problems import listed
from workbench.quantities.kinds import UnitSystem
from workbench.results.checks import Check, Standing, worst_of
from workbench.results.display import check_in_words


class Ruling(Enum):
    PASSED = "PASSED"
    FAILED = "FAILED"
    NOT_PROVEN = "NOT PROVEN"
    INCOMPLETE = "INCOMPLETE"
    NOT_CHECKED = "NOT CHECKED"


@dataclass(frozen=True)
class Verdict:
    checks: Sequence[Check]
    outstanding: Sequence[str] = ()  # studies that did not finish, or that have checks and were not run

    @property
    def ruling(self) -> Ruling:
        standings = {check.standing for check in self.checks}
        if Standing.FAIL in standings:
            return Ruling.FAILED
        if Standing.NOT_PROVEN in standings:
            return Ruling.NOT_PROVEN
        if self.outstanding:
            return Ruling.INCOMPLETE
        return Ruling.PASSED if self.checks else Ruling.NOT_CHECKED

    @property
    def worst(self) -> Check | None:
        """A search that finds nothing may only echo a fault of the design, so that comes first."""
        faults = [check for check in self.checks if not (check.passes or check.is_of_search)]
        others = [check for check in self.checks if not check.passes]
        own = [check for check in self.checks if not check.is_of_search]
        return worst_of(faults or others or own or self.checks) if self.checks else None

    @property
    def tally(self) -> str:
        total, counts = len(self.checks), Counter(check.standing for check in self.checks)
        failed, unproven = counts[Standing.FAIL], counts[Standing.NOT_PROVEN]
        if not total:
            return "No design limit was checked."
        if total == 1:
            return f"The design check {'fails' if failed else 'is not proven' if unproven else 'passes'}."
        if total in {failed, unproven}:
            return f"All {total} design checks fail." if failed else f"None of the {total} design checks is proven."
        faults = [f"{failed} {'fails' if failed == 1 else 'fail'}"] if failed else []
        faults += [f"{unproven} {'is' if unproven == 1 else 'are'} not proven"] if unproven else []
        return f"Of {total} design checks, {listed(faults, 'and')}." if faults else f"All {total} design checks pass."

    def in_words(self, units: UnitSystem) -> str:
        return f"{self.tally} {check_in_words(self.worst, units)}" if self.worst else self.tally
