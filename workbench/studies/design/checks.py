"""The design checks of all studies, in one table."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from solvers.precompile import Entry
from workbench.model import kinds
from workbench.model.doubts import EVERY_PREMISE, Doubt, exactly
from workbench.model.keys import Key
from workbench.model.problems import Problem, fault
from workbench.parts.ratings import UNEVALUATED, unevaluated
from workbench.results.checks import Check
from workbench.results.result import Column, Figure, Result
from workbench.results.verdict import Verdict
from workbench.results.wording import chosen_units
from workbench.studies.design.batch import BATCHES, CATEGORY
from workbench.studies.study import Study, part_of

if TYPE_CHECKING:
    from workbench.model.reading import Reading


class AllChecks(Study):
    """Runs every study of the design as it stands, and lists all their checks with their utilisations.

    Its summary also has those studies' figures, as `STUDY.FIGURE`, so a sweep or an optimisation of it sees them all.
    """

    type_name = "checks"
    label = "All design checks"
    category = CATEGORY
    examines = EVERY_PREMISE
    needs_parts = False

    def has_checks(self, name: str, reading: "Reading") -> bool:
        others = ((other, reading.studies[other]) for other in self._others(reading) if other in reading.studies)
        return bool(self.limits) or any(study.has_checks(other, reading) for other, study in others)

    def sources(self, name: str, reading: "Reading") -> set[Key]:
        return {("studies", name)}

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        sound = (reading.studies[name] for name in self._others(reading) if not reading.faults(name))
        return tuple(dict.fromkeys(entry for study in sound for entry in study.kernels(reading)))

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        others = self._others(reading)
        checks = list[Check]()
        figures = dict[str, Figure]()
        problems = list[Problem]()
        for index, other in enumerate(others):
            result = reading.run(other, part_of(progress, index, len(others)))
            checks += result.checks
            problems += (_renamed(problem, other) for problem in (*result.problems, *result.latent))
            figures |= {f"{other}.{key}": figure for key, figure in result.figures.items()}
        idle = unevaluated(reading.parts, checks, name)
        checks += idle
        problems += (Problem(check.key, *UNEVALUATED, warning=True) for check in idle)
        if not checks:
            raise fault(
                "The model has no design check.", "Add one from Design checks, or give a study limits.", "studies", name
            )
        utilisations = np.array([check.utilisation for check in checks])
        columns = {
            "row": Column(kinds.RATIO, np.arange(1.0, len(checks) + 1)),
            "utilisation": Column(kinds.RATIO, utilisations),
        }
        columns["passes"] = Column(kinds.RATIO, np.array([float(check.passes) for check in checks]))
        labels = [f"{check.study}: {check.name}" for check in checks]
        return Result(
            name,
            columns,
            figures,
            findings=[Verdict(checks).in_words(chosen_units())],
            problems=dict.fromkeys(problems),
            checks=checks,
            labels=labels,
            pace=0.0,
        )

    def _others(self, reading: "Reading") -> list[str]:
        """Those that have limits or can give a part's figures; a search has no place among them."""
        searches, aids = {*BATCHES, self.type_name}, {"ramp_laws", "anti_sway"}
        types = ((name, reading.scope.study_types[name]) for name in reading.study_names)
        return [
            name
            for name, kind in types
            if kind not in searches and (kind not in aids or "limits" in reading.scope.entry("studies", name))
        ]


def _renamed(problem: Problem, study: str) -> Problem:
    """A doubt is about the same figures, as this summary names them."""
    if not isinstance(problem, Doubt):
        return problem
    return replace(problem, about=tuple(f"{exactly(study)}.{pattern}" for pattern in problem.about))
