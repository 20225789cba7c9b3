"""What a report holds."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from solvers.once import cached_property
from workbench.doubts import Doubt
from workbench.editing.typing_in import literal
from workbench.fields.formats import Number
from workbench.fields.holders import Holder, holder_at
from workbench.fields.placeholders import placeholders_in, sample_parameters
from workbench.keys import Key, spell_key
from workbench.model.annotations import REPORT_HEADING
from workbench.model.changes import Remove, Set
from workbench.model.model import Model
from workbench.parts.checks.rating import UNEVALUATED
from workbench.problems import Problem, listed
from workbench.quantities.kinds import UnitSystem
from workbench.quantities.units import read_unit
from workbench.reports.whole_model import DoubtEntry, Section, doubt_entries, verdict_on
from workbench.results.checks import Check, Standing
from workbench.results.display import pretty_unit
from workbench.results.verdict import Verdict
from workbench.version import VERSION


class Input(NamedTuple):
    entry: str
    key: str
    value: str | float
    unit: str = ""
    is_default: bool = False

    @property
    def text(self) -> str:
        value = self.value if isinstance(self.value, str) else f"{self.value:.10g}"
        unit = pretty_unit(self.unit)
        return f"{value}\xa0{unit}" if unit not in {"", "°"} else value + unit


def heading_of(model: Model) -> dict[str, str]:
    table = model.document["report",]
    return {key: str(table.get(key, "")) if isinstance(table, dict) else "" for key in REPORT_HEADING}


def with_heading(model: Model, heading: Mapping[str, str]) -> Model:
    before = heading_of(model)
    changed = {("report", key): text.strip() for key, text in heading.items() if text.strip() != before[key].strip()}
    edits = [Set(key, text) if text else Remove(key) for key, text in changed.items()]
    return model.edited(*edits) if edits else model


@dataclass(frozen=True)
class Report:
    model: Model
    name: str
    sections: Sequence[Section]
    overrides: Sequence[tuple[str, str, str]] = ()  # each key, its value in the file, and that which was set
    left_out: frozenset[tuple[str, int | None]] = frozenset()  # a study with one of its pictures, or with None for all
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def title(self) -> str:
        return self.model.title or self.name

    @property
    def heading(self) -> dict[str, str]:
        return heading_of(self.model)

    @property
    def shown_sections(self) -> list[Section]:
        """The verdict, the checks and the doubts are of the others too."""
        return [section for section in self.sections if (section.study, None) not in self.left_out]

    @property
    def checks_worst_first(self) -> list[Check]:
        def severity(check: Check) -> tuple[int, bool, float]:
            used = check.utilisation if check.is_known else math.inf
            return list(Standing).index(check.standing), not check.is_of_search, used

        return sorted(self.verdict.checks, key=severity, reverse=True)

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
            "Disabled": [name for _, name in sorted(self.model.machine.disabled)],
            "Open doubts": [entry.name for entry in self.doubts if entry.is_open],
            "Accepted doubts": [entry.name for entry in self.doubts if not entry.is_open],
            "Placeholders, not yet typed": self.placeholders,
            "Set on the command line": [key for key, _, _ in self.overrides if not key.startswith("report.")],
        }
        words = [f"{self.verdict.ruling.value}.", self.verdict.in_words(units)]
        words += [f"{title}: {listed(dict.fromkeys(names), 'and')}." for title, names in gaps.items() if names]
        if count := len(self.warnings):
            words.append(f"There {'is a warning' if count == 1 else f'are {count} warnings'} to read.")
        return " ".join(words)

    @property
    def placeholders(self) -> list[str]:
        was_set = {key for key, _, _ in self.overrides}
        return [spell_key(key[1:]) for key in placeholder_keys(self.model) if spell_key(key) not in was_set]

    @property
    def warnings(self) -> list[str]:
        """All that is no doubt."""
        problems = [
            *self.model.machine.problems,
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
        machine = self.model.machine
        for name, raw in self.model.document.section(section).items():
            if section == "parameters":
                yield Input(name, "", *_value(raw))
            elif (section, name) in machine.disabled:
                yield Input(name, "enabled", "false")
            elif holder := holder_at(self.model.document.data, machine.scope, (section, name)):
                yield Input(name, "type", holder.declaration.type_name)
                yield from _inputs(holder)


def placeholder_keys(model: Model) -> list[Key]:
    """The values that the program put in, in the entries that are in use."""
    document, disabled = model.document, model.machine.disabled
    entries = ((section, name) for section in ("parts", "studies") for name in document.section(section))
    keys = (key for entry in entries if entry not in disabled for key in _placeholders(document[entry], entry))
    return [*(("parameters", name) for name in sample_parameters(document.data)), *keys]


def _placeholders(raw: Any, key: Key) -> Iterator[Key]:
    yield from ((*key, name) for name in placeholders_in(raw))
    if isinstance(raw, dict | list):
        for place, item in raw.items() if isinstance(raw, dict) else enumerate(raw):
            yield from _placeholders(item, (*key, place))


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
                yield Input(entry, spell_key(place), read_unit(unit).number(value), "" if unit == "1" else unit, True)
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
