"""The design checks of all studies, in one table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.precompile import Entry
from workbench.doubts import EVERY_PREMISE, Doubt, exactly
from workbench.keys import Key
from workbench.parts.checks.rating import UNEVALUATED, unevaluated
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.presentation import Cursor
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.verdict import Verdict
from workbench.results.wording import chosen_units
from workbench.studies.design.batch import CATEGORY
from workbench.studies.run import run_study
from workbench.studies.study import Machine, Study, part_of


class AllChecks(Study):
    """Runs every study of the design as it stands, and lists all their checks with their utilisations.

    Its summary also has those studies' figures, as `STUDY.FIGURE`, so a sweep or an optimisation of it sees them all.
    """

    type_name = "checks"
    label = "All design checks"
    menu_place = 1
    category = CATEGORY
    examines = EVERY_PREMISE
    needs_parts = False
    gathers = True

    def has_checks(self, name: str, machine: Machine) -> bool:
        others = ((other, machine.studies[other]) for other in self._others(machine) if other in machine.studies)
        return bool(self.limits) or any(study.has_checks(other, machine) for other, study in others)

    def sources(self, name: str, machine: Machine) -> set[Key]:
        return {("studies", name)}

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        sound = (machine.studies[name] for name in self._others(machine) if not machine.faults(name))
        return tuple(dict.fromkeys(entry for study in sound for entry in study.kernels(machine)))

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        others = self._others(machine)
        checks = list[Check]()
        figures = dict[str, Figure]()
        problems = list[Problem]()
        for index, other in enumerate(others):
            result = run_study(machine, other, part_of(progress, index, len(others)))
            checks += result.checks
            problems += (_renamed(problem, other) for problem in (*result.problems, *result.remarks.latent))
            figures |= {f"{other}.{key}": figure for key, figure in result.figures.items()}
        idle = unevaluated(machine.parts, checks, name)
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
            remarks=Remarks([Verdict(checks).in_words(chosen_units())], problems=list(dict.fromkeys(problems))),
            cursor=Cursor(pace=0.0),
            checks=checks,
            labels=labels,
        )

    def _others(self, machine: Machine) -> list[str]:
        """Those that have limits or can give a part's figures; a search has no place among them."""
        kinds = {name: machine.scope.declared("studies", name) or Study for name in machine.study_names}
        return [
            name
            for name, kind in kinds.items()
            if not (kind.is_search or kind.gathers)
            and (not kind.is_aid or "limits" in machine.scope.entry("studies", name))
        ]


def _renamed(problem: Problem, study: str) -> Problem:
    """A doubt is about the same figures, as this summary names them."""
    if not isinstance(problem, Doubt):
        return problem
    return replace(problem, about=tuple(f"{exactly(study)}.{pattern}" for pattern in problem.about))
