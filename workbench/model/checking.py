"""Checks a document against the declarations, and gathers all its faults."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, TypeVar

from workbench.doubts import Doubt
from workbench.fields.accepting import as_accepted, check_acceptances
from workbench.fields.declaration import Declaration
from workbench.fields.formats import Flag, unknown_key
from workbench.fields.holders import own_fields
from workbench.fields.part_keys import PartKeys
from workbench.fields.placeholders import SAMPLES
from workbench.fields.scope import GROUND, Scope
from workbench.keys import Key
from workbench.model.annotations import diagram_problems, report_problems
from workbench.model.changes import Set
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES, TYPES
from workbench.model.document import Document
from workbench.model.readings import Read, Readings
from workbench.parts.assembling import assemble
from workbench.problems import ModelError, Problem, listed, quoted, suggestion
from workbench.quantities.parameters import Parameters
from workbench.studies.machine import CheckedMachine
from workbench.studies.study import Machine

FORMAT = 1
MOST_PARTS = 5000
SECTIONS = ("parameters", "parts", "studies")
_LONGEST_NAME = 100

Declared = TypeVar("Declared", bound=Declaration)


def declared_type(section: str, entry: object) -> type[Declaration] | None:
    name = entry.get("type") if isinstance(entry, dict) else None
    return TYPES[section].get(name) if isinstance(name, str) and section in TYPES else None


def name_problem(section: str, name: str) -> Problem | None:
    if section == "parts" and name == GROUND:
        return Problem((section, name), '"ground" is reserved for the fixed body.', "Choose another name.")
    if (
        not name.strip()
        or len(name) > _LONGEST_NAME
        or not " ".join(name.split(" ")).replace("\xa0", " ").isprintable()
    ):
        return Problem(
            (section, name[:_LONGEST_NAME]), "This cannot be a name.", f"Use 1 to {_LONGEST_NAME} printable characters."
        )
    return None


def refuse_other_formats(document: Document) -> None:
    """Nothing else in such a file can be judged, or safely edited."""
    version = document.data.get("format")
    if isinstance(version, int) and version > FORMAT:
        cause = f"The file has format {quoted(version)}, and this program reads format {FORMAT}."
        raise ModelError([Problem(("format",), cause, "Update Drive Workbench to open it.")])
    problems = []
    for section in SECTIONS:
        if not isinstance(document.data.get(section, {}), dict):
            problems.append(
                Problem((section,), "This must be a table of named entries.", f"Start it with the line [{section}].")
            )
    if not problems and (count := len(document.data.get("parts", {}))) > MOST_PARTS:
        problems.append(
            Problem(("parts",), f"There are {count:,} parts, and the limit is {MOST_PARTS:,}.", "Lump some together.")
        )
    if problems:
        raise ModelError(problems)


def checked_machine(document: Document, earlier: Machine | None = None) -> Machine:
    """It takes a document with faults too, and lists them. What is as in an `earlier` machine is not read again."""
    return _checked(document, _readings_of(earlier))


def _checked(document: Document, earlier: Readings | None, with_searches: bool = True) -> Machine:
    refuse_other_formats(document)
    data, types = document.data, (_type_names(document, "parts"), _type_names(document, "studies"))
    parameters = Parameters(document.section("parameters"), lambda own: PartKeys(Scope(own, *types, data, TYPES)))
    problems = [*document.notices, *_heading_problems(data), *parameters.problems]
    scope = Scope(parameters, *types, data, TYPES)
    disabled = _disabled(document, scope, problems)
    enabled = {
        section: {name: entry for name, entry in document.section(section).items() if (section, name) not in disabled}
        for section in TYPES
    }
    if not with_searches:
        enabled["studies"] = {n: own for n, own in enabled["studies"].items() if not _is_search(scope, n)}
    readings = Readings(scope, earlier)
    parts = _read_section("parts", enabled["parts"], PART_TYPES, readings, problems)
    studies = _read_section("studies", enabled["studies"], STUDY_TYPES, readings, problems)
    readings.close()
    drive = assemble(parts, {name: entry for name, entry in enabled["parts"].items() if name not in parts}, scope)
    problems = [as_accepted(p, data) if isinstance(p, Doubt) else p for p in (*problems, *drive.problems)]
    return CheckedMachine(scope, parts, drive, studies, frozenset(disabled), problems, _Variants(data, readings))


def _is_search(scope: Scope, study: str) -> bool:
    return bool(getattr(scope.declared("studies", study), "is_search", False))


class _Variants:
    """Checks a model with some raw values changed, and without its searches. Another process gets its data alone."""

    def __init__(self, data: dict[str, Any], readings: Readings | None = None) -> None:
        self._data, self.readings = data, readings

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return _Variants, (self._data,)

    def __call__(self, changes: Mapping[Key, Any]) -> Machine:
        document = Document(self._data, "").edited(*(Set(key, raw) for key, raw in changes.items()))
        machine = _checked(document, self.readings, with_searches=False)
        self.readings = self.readings or _readings_of(machine)
        return machine


def _readings_of(machine: Machine | None) -> Readings | None:
    return machine.variant.readings if machine and isinstance(machine.variant, _Variants) else None


def _type_names(document: Document, section: str) -> dict[str, str]:
    types = {name: declared_type(section, entry) for name, entry in document.section(section).items()}
    return {name: declaration.type_name if declaration else "" for name, declaration in types.items()}


def _heading_problems(data: Mapping[str, Any]) -> Iterator[Problem]:
    known = ("format", "title", "notes", "report", "diagram", SAMPLES, *SECTIONS)
    yield from (unknown_key(key, known) for key in data if key not in known)
    version = data.get("format")
    if type(version) is not int or version != FORMAT:
        cause = "The file does not say its format." if version is None else f"{quoted(version)} is not a format."
        yield Problem(("format",), cause, f"Start the file with the line format = {FORMAT}.")
    for key in ("title", "notes"):
        if not isinstance(data.get(key, ""), str):
            yield Problem((key,), "This must be text.", "Put it in quotes.")
    yield from report_problems(data.get("report", {}))
    yield from diagram_problems(data.get("diagram", {}))


def _disabled(document: Document, scope: Scope, problems: list[Problem]) -> set[tuple[str, str]]:
    """The entries that are switched off, and those that need them. It adds to `problems`."""
    entries = {(section, name): entry for section in TYPES for name, entry in document.section(section).items()}
    disabled = set()
    for key, entry in entries.items():
        try:
            if isinstance(entry, dict) and "enabled" in entry and not Flag().read(entry["enabled"], scope):
                disabled.add(key)
        except ModelError as error:
            problems += [problem.under(*key, "enabled") for problem in error.problems]
    for key, entry in entries.items() if disabled else ():
        if key not in disabled and (declaration := scope.declared(*key)):
            named = ((to, *found) for to in TYPES for found in declaration.references(entry, to))
            if needed := next(((place, name) for to, place, name in named if (to, name) in disabled), None):
                cause = f"It is left out, because {quoted(needed[1])} is disabled."
                problems.append(Problem((*key, *needed[0]), cause, "Enable that to bring it back.", warning=True))
                disabled.add(key)
    return disabled


def _read_section(
    section: str,
    entries: Mapping[str, Any],
    types: Mapping[str, type[Declared]],
    readings: Readings,
    problems: list[Problem],
) -> dict[str, Declared]:
    """The sound entries. It adds to `problems`."""
    sound: dict[str, Any] = {}
    for name, entry in entries.items():
        checked, found = readings.of(section, name, partial(_read_entry, section, name, entry, types))
        problems += found
        if checked:
            sound[name] = checked
    return sound


def _read_entry(section: str, name: str, entry: Any, types: Mapping[str, type[Declaration]], scope: Scope) -> Read:
    if problem := name_problem(section, name):
        return None, [problem]
    try:
        declaration, table = _type_of(entry, types), own_fields(entry)
        checked = declaration.read(table, scope)
        found = [
            *checked.check(declaration.scope_for(table, scope)),
            *declaration.unused(table, scope),
            *checked.misreadings(table, scope),
            *check_acceptances(entry),
        ]
    except ModelError as error:
        return None, [problem.under(section, name) for problem in error.problems]
    return checked if all(own.warning for own in found) else None, [own.under(section, name) for own in found]


def _type_of(entry: object, types: Mapping[str, type[Declared]]) -> type[Declared]:
    if not isinstance(entry, dict):
        raise ModelError(
            [Problem((), "This must be a table.", f'Write it as {{ type = "{next(iter(types))}", ... }}.')]
        )
    name = entry.get("type")
    if isinstance(name, str) and name in types:
        return types[name]
    options = f"This version knows {listed(types, 'and')}."
    if name is None:
        raise ModelError([Problem(("type",), "The type is missing.", options)])
    raise ModelError([Problem(("type",), f"There is no type {quoted(name)}.", suggestion(str(name), types, options))])
