"""The verdict and the doubts of a whole model, from the studies of it that have been run."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from solvers.precompile import precompile
from workbench.doubts import doubts_among
from workbench.fields.accepting import acceptance_key, acceptances
from workbench.keys import Key
from workbench.model.model import Model
from workbench.parts.checks.rating import unevaluated
from workbench.problems import ModelError, Problem
from workbench.results.checks import Check
from workbench.results.failure import SolverError
from workbench.results.result import Result
from workbench.results.verdict import Verdict


class Section(NamedTuple):
    study: str
    result: Result | None
    error: ModelError | SolverError | None = None

    @property
    def problems(self) -> Sequence[Problem]:
        return self.result.problems if self.result else self.error.problems if self.error else ()

    @property
    def checks(self) -> Sequence[Check]:
        return self.result.checks if self.result else ()


def solved(model: Model, study: str, progress: Callable[[float], None]) -> Section:
    try:
        if not model.faults(study):
            precompile(model.kernels(study), lambda _: progress(0.0))
        return Section(study, model.run(study, progress=progress))
    except (ModelError, SolverError) as error:
        return Section(study, error.result if isinstance(error, SolverError) else None, error)


def verdict_on(model: Model, sections: Sequence[Section]) -> Verdict:
    """On the whole model, as far as these studies of it have been run."""
    found = {(check.study, check.name, check.key): check for section in sections for check in section.checks}
    finished = {section.study for section in sections if not section.error}
    finished |= {check.study for section in sections if not section.error for check in section.checks}
    failed = [section.study for section in sections if section.error]
    outstanding = list(dict.fromkeys([*failed, *(name for name in _checked_studies(model) if name not in finished)]))
    idle = [] if outstanding else unevaluated(model.machine.parts, found.values())
    return Verdict([*found.values(), *idle], outstanding)


def deciding_studies(model: Model) -> list[str]:
    """Those that have checks, and the searches, which fail if they find nothing."""
    machine, checked = model.machine, _checked_studies(model)
    return [
        name for name in model.study_names if name in checked or any(machine.studies[name].requirements(name, machine))
    ]


def _checked_studies(model: Model) -> list[str]:
    """Those that have checks, or faults that may hide some. One that only gathers the others' is not needed."""
    machine, names = model.machine, []
    for name in model.study_names:
        study = machine.studies.get(name)
        if study is None or (study.limits if study.gathers else study.has_checks(name, machine)):
            names.append(name)
    return names


DOUBT_HEADINGS = "Doubt", "State", "Cause", "Reason for accepting it"


class DoubtEntry(NamedTuple):
    name: str
    is_open: bool
    text: str
    reason: str
    key: Key  # of its cause
    acceptance: Key

    @property
    def cells(self) -> list[str]:
        return [self.name, "open" if self.is_open else "accepted", self.text, self.reason]


def doubt_entries(model: Model, sections: Sequence[Section]) -> list[DoubtEntry]:
    """The open ones first. An acceptance is listed even where nothing raises its doubt, as it would cover a new one."""
    problems = [*model.machine.problems, *(problem for section in sections for problem in section.problems)]
    entries = dict[tuple[str, str], DoubtEntry]()  # a search repeats those of its study, with the same remedy
    for doubt in sorted(doubts_among(problems), key=lambda doubt: (not doubt.is_open, doubt.concern.rank)):
        words = doubt.explanation, doubt.accepted or ""
        entry = DoubtEntry(doubt.name, doubt.is_open, *words, doubt.key, acceptance_key(doubt))
        entries.setdefault((doubt.name, doubt.remedy), entry)
    raised = {entry.acceptance for entry in entries.values()}
    idle = (own for own in acceptances(model.document.data) if own.key not in raised)
    unraised = (
        DoubtEntry(own.name, False, "No study has raised it.", own.reason, own.key[:2], own.key) for own in idle
    )
    return [*entries.values(), *unraised]
