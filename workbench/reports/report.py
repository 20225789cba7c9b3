"""What a report holds."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from solvers.precompile import precompile
from workbench.model.accepting import acceptance_key, acceptances
from workbench.model.doubts import Doubt, doubts_among
from workbench.model.formats import Number
from workbench.model.keys import Key, spell_key
from workbench.model.kinds import UnitSystem
from workbench.model.model import Model
from workbench.model.places import Holder, holder_at
from workbench.model.problems import ModelError, Problem, SolverError, listed
from workbench.model.typing_in import literal
from workbench.model.units import read_unit
from workbench.parts.ratings import UNEVALUATED, unevaluated
from workbench.results.checks import Check
from workbench.results.result import Result
from workbench.results.verdict import Verdict
from workbench.studies.design.checks import AllChecks
from workbench.version import VERSION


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
    idle = [] if outstanding else unevaluated(model.reading.parts, found.values())
    return Verdict([*found.values(), *idle], outstanding)


def deciding_studies(model: Model) -> list[str]:
    """Those that have checks, and the searches, which fail if they find nothing."""
    reading, checked = model.reading, _checked_studies(model)
    return [
        name for name in model.study_names if name in checked or any(reading.studies[name].requirements(name, reading))
    ]


def _checked_studies(model: Model) -> list[str]:
    """Those that have checks, or faults that may hide some. One that only gathers the others' is not needed."""
    reading, names = model.reading, []
    for name in model.study_names:
        study = reading.studies.get(name)
        if study is None or (study.limits if isinstance(study, AllChecks) else study.has_checks(name, reading)):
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
    problems = [*model.reading.problems, *(problem for section in sections for problem in section.problems)]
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


class Input(NamedTuple):
    entry: str
    key: str
    value: str | float
    unit: str = ""
    is_default: bool = False


@dataclass(frozen=True)
class Report:
    model: Model
    name: str
    sections: Sequence[Section]
    overrides: Sequence[tuple[str, str, str]] = ()  # each key, its value in the file, and that which was set
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def title(self) -> str:
        return self.model.title or self.name

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_on(self.model, self.sections)

    @cached_property
    def doubts(self) -> list[DoubtEntry]:
        return doubt_entries(self.model, self.sections)

    def verdict_in_words(self, units: UnitSystem) -> str:
        run = {section.study for section in self.sections}
        gaps = {
            "Not finished": [section.study for section in self.sections if section.error],
            "Not run": [name for name in self.model.study_names if name not in run],
            "Disabled": [name for _, name in sorted(self.model.reading.disabled)],
            "Open doubts": [entry.name for entry in self.doubts if entry.is_open],
            "Accepted doubts": [entry.name for entry in self.doubts if not entry.is_open],
            "Set on the command line": [key for key, _, _ in self.overrides],
        }
        words = [f"{self.verdict.ruling.value}.", self.verdict.in_words(units)]
        words += [f"{title}: {listed(dict.fromkeys(names), 'and')}." for title, names in gaps.items() if names]
        if count := len(self.warnings):
            words.append(f"There {'is a warning' if count == 1 else f'are {count} warnings'} to read.")
        return " ".join(words)

    @property
    def warnings(self) -> list[str]:
        """All that is no doubt."""
        problems = [
            *self.model.reading.problems,
            *(problem for section in self.sections for problem in section.problems),
            *(Problem(check.key, *UNEVALUATED) for check in self.verdict.checks if not check.study),
        ]
        return list(dict.fromkeys(str(problem) for problem in problems if not isinstance(problem, Doubt)))

    @property
    def facts(self) -> dict[str, str]:
        return {
            "model": self.name,
            "program": f"Drive Workbench {VERSION}",
            "made": self.made.strftime("%Y-%m-%d %H:%M %z"),
        }

    def inputs(self, section: str) -> Iterator[Input]:
        """As they are written, with the defaults that are in use. A study's are its solver's settings."""
        reading = self.model.reading
        for name, raw in reading.section(section).items():
            if section == "parameters":
                yield Input(name, "", *_value(raw))
            elif (section, name) in reading.disabled:
                yield Input(name, "enabled", "false")
            elif holder := holder_at(self.model.document, reading.scope, (section, name)):
                yield Input(name, "type", holder.declaration.type_name)
                yield from _inputs(holder)


def _inputs(holder: Holder) -> Iterator[Input]:
    entry, inner = str(holder.key[1]), list(holder.inner())
    for name, spec in holder.declaration.fields().items():
        key, raw = (*holder.key[2:], name), holder.table.get(name)
        if (nested := holder.nested(name)) and raw is not None:
            yield from _inputs(nested)
        elif raw is not None and not any(member.key[len(holder.key)] == name for member in inner):
            yield from (Input(entry, spell_key(place), *_value(cell)) for place, cell in _leaves(raw, key))
        elif (
            raw is None
            and spec.in_use(holder.scope)
            and spec.default
            and isinstance(spec.default, str | int | float | tuple)
        ):
            if not isinstance(spec.format, Number):
                yield Input(entry, spell_key(key), str(spec.default).lower(), is_default=True)
                continue
            values = dict(_leaves(list(spec.default) if isinstance(spec.default, tuple) else spec.default, key))
            unit = holder.scope.kind(spec.format.kind).best_unit("metric", max(map(abs, values.values())))
            for place, value in values.items():
                yield Input(entry, spell_key(place), value / read_unit(unit).factor, "" if unit == "1" else unit, True)
    for member in inner:
        yield from _inputs(member)


def _leaves(raw: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if isinstance(raw, list) and all(isinstance(item, str) and not literal(item) for item in raw):
        yield key, ", ".join(raw)
    elif isinstance(raw, dict | list):
        for place, item in raw.items() if isinstance(raw, dict) else enumerate(raw):
            yield from _leaves(item, (*key, place))
    else:
        yield key, raw


def _value(raw: Any) -> tuple[str | float, str]:
    if isinstance(raw, str) and raw.count("\n") > 2:
        return f"{raw.strip().count(chr(10)):,} rows of data", ""
    if quantity := None if isinstance(raw, bool) else literal(raw):
        return quantity.number, quantity.unit_text
    return raw if isinstance(raw, str) else json.dumps(raw, default=str), ""
