"""What a report holds."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from solvers.precompile import precompile
from workbench.model.formats import Number
from workbench.model.keys import Key, spell_key
from workbench.model.model import Model
from workbench.model.places import Holder, holder_at
from workbench.model.problems import ModelError, Problem, SolverError, listed
from workbench.model.typing_in import literal
from workbench.model.units import read_unit
from workbench.parts.ratings import unevaluated
from workbench.results.checks import Check
from workbench.results.display import verdict
from workbench.results.result import Result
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
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def title(self) -> str:
        return self.model.title or self.name

    @property
    def checks(self) -> list[Check]:
        found = {
            (check.study, check.name, check.is_upper, str(check.limit)): check
            for section in self.sections
            for check in section.checks
        }
        return list(found.values())

    @property
    def unevaluated(self) -> list[str]:
        return unevaluated(self.model.reading.parts, self.checks)

    @property
    def outcome(self) -> str:
        if not all(check.passes for check in self.checks):
            return "FAILED"
        if self.unevaluated or any(section.error for section in self.sections):
            return "INCOMPLETE"
        return "PASSED" if self.checks else "NOT CHECKED"

    @property
    def verdict(self) -> str:
        run = {section.study for section in self.sections}
        gaps = {
            "Checks that no study gave figures for": self.unevaluated,
            "Not finished": [section.study for section in self.sections if section.error],
            "Not run": [name for name in self.model.study_names if name not in run],
            "Disabled": [name for _, name in sorted(self.model.reading.disabled)],
        }
        words = [f"{self.outcome}.", verdict(self.checks) if self.checks else "No design limit was checked."]
        words += [f"{title}: {listed(names, 'and')}." for title, names in gaps.items() if names]
        if count := len(self.warnings):
            words.append(f"There {'is a warning' if count == 1 else f'are {count} warnings'} to read.")
        return " ".join(words)

    @property
    def warnings(self) -> list[str]:
        problems = [
            *self.model.reading.problems,
            *(problem for section in self.sections for problem in section.problems),
        ]
        return list(dict.fromkeys(map(str, problems)))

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
