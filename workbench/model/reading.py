"""Checks a document against the declarations, and gathers all its faults."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from workbench.model.accepting import ACCEPT, as_accepted, check_acceptances
from workbench.model.declaration import Declaration
from workbench.model.document import Document
from workbench.model.doubts import Doubt
from workbench.model.edits import Set
from workbench.model.formats import Flag, unknown_key
from workbench.model.keys import Key
from workbench.model.parameters import Parameters
from workbench.model.problems import ModelError, Problem, SolverError, listed, quoted, suggestion
from workbench.model.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.catalogue import PART_TYPES
from workbench.parts.part import Part
from workbench.results.result import Result
from workbench.studies.catalogue import STUDY_TYPES
from workbench.studies.review import review
from workbench.studies.study import Study

FORMAT = 1
MOST_PARTS = 5000
SECTIONS = ("parameters", "parts", "studies")
TYPES: Mapping[str, Mapping[str, type[Declaration]]] = {"parts": PART_TYPES, "studies": STUDY_TYPES}
_LONGEST_NAME = 100

Declared = TypeVar("Declared", bound=Declaration)


def declared_type(section: str, entry: object) -> type[Declaration] | None:
    name = entry.get("type") if isinstance(entry, dict) else None
    return TYPES[section].get(name) if isinstance(name, str) and section in TYPES else None


def own_fields(entry: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that any entry may have. `plots` are a study's, as the window keeps them."""
    return {key: value for key, value in entry.items() if key not in {"type", "enabled", "plots", ACCEPT}}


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


class Reading:
    """What is sound in a document, and the problems of the rest."""

    def __init__(self, document: Document) -> None:
        refuse_other_formats(document)
        self._data = document.data
        self.problems = list(document.notices)
        self.disabled: set[tuple[str, str]] = set()
        self._check_heading()
        parameters = Parameters(self.section("parameters"))
        self.problems += parameters.problems
        self.scope = Scope(parameters, self._type_names("parts"), self._type_names("studies"), self._data)
        self._find_disabled()
        self.parts: dict[str, Part] = self._read_section("parts", PART_TYPES)
        self.studies: dict[str, Study] = self._read_section("studies", STUDY_TYPES)
        faulty = {name: entry for name, entry in self.section("parts").items() if name not in self.parts}
        faulty = {name: entry for name, entry in faulty.items() if ("parts", name) not in self.disabled}
        self.assembly = Assembly(self.parts, faulty, self.scope)
        self.problems += self.assembly.problems
        self.problems = [as_accepted(p, self._data) if isinstance(p, Doubt) else p for p in self.problems]

    def section(self, name: str) -> dict[str, Any]:
        return dict(self._data.get(name, {}))

    @property
    def study_names(self) -> list[str]:
        return [name for name in self.section("studies") if ("studies", name) not in self.disabled]

    def variant(self, changes: Mapping[Key, Any]) -> "Reading":
        return variant(self._data, changes)

    def run(self, study: str, progress: Callable[[float], None]) -> Result:
        if faults := self.faults(study):
            raise ModelError(faults)
        try:
            result = self.studies[study].run(study, self, progress)
            review(study, self, result)
        except MemoryError:
            remedy = "Use fewer rows, or close other programs."
            raise SolverError([Problem(("studies", study), "There is not enough memory for this.", remedy)]) from None
        return result

    def faults(self, study: str | None = None) -> list[Problem]:
        """What stops every study, and what stops the one named."""
        errors = [problem for problem in self.problems if not problem.warning]
        needed = [] if study is None else self.studies_behind(study)
        faults = [error for error in errors if error.key[:1] != ("studies",) or error.key[1] in needed]
        if study is not None and study not in self.study_names:
            if ("studies", study) in self.disabled:
                faults.append(Problem(("studies", study), "The study is disabled.", "Enable it to run it."))
            else:
                others = f"Choose {listed(map(quoted, self.study_names))}." if self.study_names else "Add one."
                faults.append(
                    Problem(
                        ("studies",), f"There is no study {quoted(study)}.", suggestion(study, self.study_names, others)
                    )
                )
        return faults

    def problems_at(self, key: Key, warnings: bool = True) -> list[Problem]:
        """Those at a key or under it."""
        return [p for p in self.problems if p.key[: len(key)] == key and (warnings or not p.warning)]

    def assembled(self, changed: Mapping[str, Part]) -> Assembly:
        """The drive with some parts replaced or added."""
        return Assembly(self.parts | dict(changed), {}, self.scope)

    def studies_behind(self, study: str) -> list[str]:
        """The study, and those that it runs."""
        found = [study]
        for name in found:
            if declaration := declared_type("studies", entry := self.section("studies").get(name, {})):
                found += [other for _, other in declaration.references(entry, "studies") if other not in found]
        return found

    def _type_names(self, section: str) -> dict[str, str]:
        types = {name: declared_type(section, entry) for name, entry in self.section(section).items()}
        return {name: declaration.type_name if declaration else "" for name, declaration in types.items()}

    def _check_heading(self) -> None:
        known = ("format", "title", "notes", *SECTIONS)
        self.problems += [unknown_key(key, known) for key in self._data if key not in known]
        version = self._data.get("format")
        if type(version) is not int or version != FORMAT:
            cause = "The file does not say its format." if version is None else f"{quoted(version)} is not a format."
            self.problems.append(Problem(("format",), cause, f"Start the file with the line format = {FORMAT}."))
        for key in ("title", "notes"):
            if not isinstance(self._data.get(key, ""), str):
                self.problems.append(Problem((key,), "This must be text.", "Put it in quotes."))

    def _find_disabled(self) -> None:
        for section in TYPES:
            for name, entry in self.section(section).items():
                try:
                    if isinstance(entry, dict) and not Flag().read(entry.get("enabled", True), self.scope):
                        self.disabled.add((section, name))
                except ModelError as error:
                    self.problems += [problem.under(section, name, "enabled") for problem in error.problems]
        for section in TYPES:
            for name, entry in self.section(section).items():
                declaration = declared_type(section, entry)
                if declaration is None or (section, name) in self.disabled:
                    continue
                named = ((to, *found) for to in TYPES for found in declaration.references(entry, to))
                for to, place, target in named:
                    if (to, target) in self.disabled:
                        cause = f"It is left out, because {quoted(target)} is disabled."
                        self.problems.append(
                            Problem((section, name, *place), cause, "Enable that to bring it back.", True)
                        )
                        self.disabled.add((section, name))
                        break

    def _read_section(self, section: str, types: Mapping[str, type[Declared]]) -> dict[str, Declared]:
        sound = {}
        for name, entry in self.section(section).items():
            if (section, name) in self.disabled:
                continue
            if problem := name_problem(section, name):
                self.problems.append(problem)
                continue
            try:
                declaration, table = _type_of(entry, types), own_fields(entry)
                checked = declaration.read(table, self.scope)
                found = [
                    *checked.check(declaration.scope_for(table, self.scope)),
                    *declaration.unused(table, self.scope),
                    *checked.misreadings(table, self.scope),
                    *check_acceptances(entry),
                ]
                if all(problem.warning for problem in found):
                    sound[name] = checked
            except ModelError as error:
                found = list(error.problems)
            self.problems += [problem.under(section, name) for problem in found]
        return sound


def variant(data: Mapping[str, Any], changes: Mapping[Key, Any]) -> Reading:
    return Reading(Document(dict(data), "").edited(*(Set(key, raw) for key, raw in changes.items())))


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
