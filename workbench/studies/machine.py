"""A checked machine: all that a study is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from workbench.fields.declaration import Declaration
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.assembling import assemble
from workbench.parts.assembly import Assembly
from workbench.parts.part import Part
from workbench.problems import Problem, listed, quoted, suggestion

AnyStudy = TypeVar("AnyStudy", bound=Declaration)
Wanted = TypeVar("Wanted", bound=Declaration)


@dataclass(frozen=True, eq=False)
class CheckedMachine(Generic[AnyStudy]):
    """What is sound in a model, and the problems of the rest. `Machine` is this with the type of its studies."""

    scope: Scope
    parts: Mapping[str, Part]
    drive: Assembly
    studies: Mapping[str, AnyStudy]
    disabled: frozenset[tuple[str, str]]  # sections and names
    problems: Sequence[Problem]
    # Checks the same model with some raw values changed. It can be sent to another process.
    variant: Callable[[Mapping[Key, Any]], "CheckedMachine[AnyStudy]"]

    @property
    def study_names(self) -> list[str]:
        """The enabled ones, sound or not."""
        return [name for name in self.scope.study_types if ("studies", name) not in self.disabled]

    def part(self, name: str, kind: type[Wanted]) -> Wanted:
        """One whose type the field that names it has checked."""
        part = self.parts[name]
        assert isinstance(part, kind)
        return part

    def study(self, name: str, kind: type[Wanted]) -> Wanted:
        study = self.studies[name]
        assert isinstance(study, kind)
        return study

    def assembled(self, changed: Mapping[str, Part]) -> Assembly:
        """The drive with some parts replaced or added."""
        return assemble({**self.parts, **changed}, {}, self.scope)

    def faults(self, study: str | None = None) -> list[Problem]:
        """What stops every study, and what stops the one named."""
        errors = [problem for problem in self.problems if not problem.warning]
        needed = [] if study is None else self.studies_behind(study)
        faults = [error for error in errors if error.key[:1] != ("studies",) or error.key[1] in needed]
        if study is None or study in self.study_names:
            return faults
        if ("studies", study) in self.disabled:
            return [*faults, Problem(("studies", study), "The study is disabled.", "Enable it to run it.")]
        others = f"Choose {listed(map(quoted, self.study_names))}." if self.study_names else "Add one."
        remedy = suggestion(study, self.study_names, others)
        return [*faults, Problem(("studies",), f"There is no study {quoted(study)}.", remedy)]

    def problems_at(self, key: Key, warnings: bool = True) -> list[Problem]:
        """Those at a key or under it."""
        return [p for p in self.problems if p.key[: len(key)] == key and (warnings or not p.warning)]

    def studies_behind(self, study: str) -> list[str]:
        """The study, and those that it runs."""
        found = [study]
        for name in found:
            if declaration := self.scope.declared("studies", name):
                named = declaration.references(self.scope.entry("studies", name), "studies")
                found += [other for _, other in named if other not in found]
        return found
