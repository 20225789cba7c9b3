"""The reference pages of the manual, made from the declarations."""

import json
from collections.abc import Iterator

from workbench.doubts import Concern, Premise
from workbench.fields.declaration import REQUIRED, Declaration, Field
from workbench.fields.nesting import Entries, Nested
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES
from workbench.parts.part import Part

_NOTICE = "<!-- Made from the declarations by scripts/write_reference.py. Do not edit. -->"
_TABLE_START, _TABLE_END = "<!-- The table is made by scripts/write_reference.py. -->", "<!-- End of the table. -->"
_PARTS = """\
Equations are in SI, with g = 9.80665 m/s², and a prime is d/dt. Every part also takes `enabled = false`
and [`accept`](verdicts.md#accepting-a-doubt).
A source's torque or force is positive along its body's positive direction. That of a load, friction or brake is
positive against it. A motor's values are those of one of its `count`, and its torque, power and current are
the sum. A connection's is positive when its first body leads. A value that "may vary" can be a
[formula](model-file.md#formulas) of `time` and of its body's `angle` or `position`, and `speed`."""
_STUDIES = """\
Every study gives a table and a summary, and also takes `enabled = false`, [`limits`](design.md#limits) and
[`accept`](verdicts.md#accepting-a-doubt)."""


def pages() -> dict[str, str]:
    parts = [_NOTICE, "# Parts", _PARTS]
    categories: dict[str, list[type[Part]]] = {part.category: [] for part in PART_TYPES.values()}
    for part in PART_TYPES.values():
        categories[part.category].append(part)
    parts.append("\n".join(f"- {name}: {', '.join(map(_link, members))}" for name, members in categories.items()))
    for name, members in categories.items():
        parts.append(f"## {name}")
        for part in members:
            parts += [*_entry(part, "###"), f"Signals: {part.signals}."]
            for member in dict.fromkeys(_members(part)):
                parts += _entry(member, "####")
    studies = [_NOTICE, "# Studies", _STUDIES]
    for study in STUDY_TYPES.values():
        studies += _entry(study, "##")
    return {"parts.md": "\n\n".join(parts) + "\n", "studies.md": "\n\n".join(studies) + "\n"}


def with_doubts(page: str) -> str:
    """The page on verdicts, with its table of doubts up to date."""
    rows = ["| Premise | Doubt | It is raised when |", "|---|---|---|"]
    for premise in Premise:
        for index, concern in enumerate(concern for concern in Concern if concern.premise is premise):
            rows.append(f"| {'' if index else premise.value} | `{concern.word}` | {concern.meaning} |")
    before, after = page.partition(_TABLE_START)[0], page.partition(_TABLE_END)[2]
    return "\n\n".join([before + _TABLE_START, "\n".join(rows), _TABLE_END + after])


def _members(declaration: type[Declaration]) -> Iterator[type[Declaration]]:
    for spec in declaration.fields().values():
        if isinstance(spec.format, Nested | Entries):
            yield spec.format.declaration
            yield from _members(spec.format.declaration)


def _link(declaration: type[Declaration]) -> str:
    return f"[`{declaration.type_name}`](#{declaration.type_name})"


def _entry(declaration: type[Declaration], level: str) -> Iterator[str]:
    yield f"{level} {declaration.type_name}"
    yield f"**{declaration.label}.** {declaration.purpose()}"
    if declaration.details():
        yield declaration.details()
    rows = [["Key", "Value", "Default", "Meaning"], ["---"] * 4]
    rows += [
        [f"`{key}`", _value(spec), _default(spec), _meaning(spec)]
        for key, spec in declaration.fields().items()
        if key != "limits"
    ]
    yield "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows)


def _value(spec: Field) -> str:
    return "; ".join(filter(None, [spec.format.describe(), spec.bounds()])).replace("*", "\\*")


def _default(spec: Field) -> str:
    if spec.default is REQUIRED:
        return "required"
    if spec.default is None or spec.default == ():
        return ""
    return f"{spec.default.real:g}" if isinstance(spec.default, float | complex) else json.dumps(spec.default)


def _meaning(spec: Field) -> str:
    conditions = [f"on a body of type {spec.axis.value}"] if spec.axis else []
    conditions += [f"when {spec.used.text}"] if spec.used else []
    return f"{spec.help}. Only {', '.join(conditions)}" if conditions else spec.help
