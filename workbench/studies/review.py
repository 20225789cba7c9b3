"""What any study's result gets: its design checks, and the measurements that belong on its plots."""

import math
from typing import TYPE_CHECKING

from workbench.model import kinds
from workbench.model.formats import read_each
from workbench.model.problems import ModelError, Problem, quoted, suggestion
from workbench.parts.measurement import Measurement
from workbench.results.checks import Check
from workbench.results.result import Result

if TYPE_CHECKING:
    from workbench.model.reading import Reading


_ROUNDING = 1e-10  # of a signal's peak; less than this must not break a limit of 0


def missing_figure(name: str, result: Result) -> tuple[str, str]:
    return f"The run gives no figure {quoted(name)}.", suggestion(name, result.figures, "Choose one from its summary.")


def review(name: str, reading: "Reading", result: Result) -> None:
    study, problems = reading.studies[name], list[Problem]()

    def check(index: int, limit: tuple[str, str, object]) -> Check:
        """A figure that the run lacks, such as the run-up time of a motor that stalls, fails."""
        figure, relation, raw = limit
        if not (found := result.figure(figure)):
            problems.append(Problem(("studies", name, "limits", index), *missing_figure(figure, result), warning=True))
            return Check(name, figure, kinds.RATIO, math.nan, math.nan)
        peak = result.figure(f"{figure.rpartition('.')[0]}.peak")
        value = 0.0 if peak and abs(found.value) < _ROUNDING * peak.value else found.value
        allowed = reading.scope.parameters.constant(raw, found.kind)
        return Check(name, figure, found.kind, value, allowed, relation == "at most")

    checks = list(study.own_checks(name, reading, result))
    for part_name, part in reading.parts.items():
        own = list(part.checks(part_name, reading, result))
        checks += own
        problems += [Problem(("parts", part_name), check.doubt, warning=True) for check in own if check.doubt]
        if isinstance(part, Measurement):
            problems += part.lay_over(part_name, result)
    result.judge(checks)  # first, so that a limit can name their figures
    try:
        limits = read_each(enumerate(study.limits), check)
    except ModelError as error:
        raise ModelError(problem.under("studies", name, "limits") for problem in error.problems) from None
    result.judge(limits, problems)
