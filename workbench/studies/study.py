"""What all study types share."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias

from solvers.precompile import LAWS, Entry
from workbench.doubts import Doubt, Premise
from workbench.fields.declaration import Declaration, field
from workbench.keys import Key
from workbench.parts.judge import Basis, Judge
from workbench.parts.part import Part
from workbench.quantities.kinds import Kind
from workbench.results.result import Result
from workbench.studies.limits import Limits
from workbench.studies.machine import CheckedMachine

STUDY_CATEGORIES = ("Studies", "Vibration studies", "Tribology studies", "Design studies")  # the menus
Machine: TypeAlias = CheckedMachine["Study"]


class Requirement(NamedTuple):
    """A limit on a figure of a study's summary."""

    figure: str
    subject: str  # the figure, in plain words
    kind: Kind
    limit: float
    key: Key  # within the study
    is_upper: bool = False
    reads: tuple[str, ...] = ()
    is_of_search: bool = False  # it counts runs, and is no figure of the design
    only_if_failed: bool = False  # that a search has found something says nothing of the design as it stands


class Study(Declaration):
    """The docstring of a study type is its help in the editor and its entry in the reference."""

    category = "Studies"
    needs_parts: ClassVar[bool] = True
    needs_laws: ClassVar[bool] = False  # it evaluates them apart from a transient
    examines: ClassVar[frozenset[Premise]] = frozenset()  # it raises a doubt where one fails; its limits rest on them
    is_search: ClassVar[bool] = False  # it runs another study on variants of the model
    gathers: ClassVar[bool] = False  # it only lists the checks of the others
    is_aid: ClassVar[bool] = False  # it tries other laws than the model's own
    basis: ClassVar[Basis] = Basis.NONE

    limits: Annotated[tuple[tuple[str, str, Any], ...], Limits()] = field(
        "On any figure of its summary", default=(), last=True
    )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        """Those that come from keys of its own."""
        return iter(())

    def restated(self, requirement: Requirement, result: Result) -> Requirement:
        """A user's limit, in terms that the result can answer."""
        return requirement

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        """Doubts that follow from the model, whatever the run gives."""
        return iter(())

    def has_checks(self, name: str, machine: Machine) -> bool:
        """Whether the model's verdict is incomplete without it."""
        ratings = (part for part in machine.parts.values() if isinstance(part, Judge))
        is_rated = any(rating.applies_to(self.basis, machine.drive) for rating in ratings)
        is_required = any(not own.only_if_failed for own in self.requirements(name, machine))
        return bool(self.limits) or is_rated or is_required

    def reads(self, part: Part) -> bool:
        """Whether its figures depend on a part that it does not name."""
        return part.moves_the_drive

    def sources(self, name: str, machine: Machine) -> set[Key]:
        """The parts and studies whose input its figures rest on."""
        found = set[Key]()
        for other in machine.studies_behind(name):
            study, entry = machine.studies[other], machine.scope.entry("studies", other)
            found |= {("studies", other), *(("parts", part) for _, part in study.references(entry))}
            found |= {("parts", part_name) for part_name, part in machine.parts.items() if study.reads(part)}
        return found

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        """The compiled code that it needs."""
        return LAWS if self.needs_laws else ()

    def run_for(self, name: str, machine: Machine, figures: Sequence[str], progress: Callable[[float], None]) -> Result:
        """For one who keeps only those figures and the verdict. The table and the other figures may be rough."""
        return self.run(name, machine, progress)

    @abstractmethod
    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        """Raises ModelError or SolverError, and whatever `progress` raises."""


def part_of(progress: Callable[[float], None], index: int, count: int) -> Callable[[float], None]:
    """The progress of one in a row of equal tasks."""
    return lambda share: progress((index + share) / count)
