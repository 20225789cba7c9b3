"""What all study types share."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from solvers.precompile import Entry
from workbench.model.declaration import Declaration, field
from workbench.model.limits import Limits
from workbench.results.checks import Check
from workbench.results.result import Result

if TYPE_CHECKING:
    from workbench.model.reading import Reading


class Study(Declaration):
    """The docstring of a study type is its help in the editor and its entry in the reference."""

    category = "Studies"
    needs_parts: ClassVar[bool] = True

    limits: Annotated[tuple[tuple[str, str, Any], ...], Limits()] = field(
        "On any figure of its summary", default=(), last=True
    )

    def own_checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        """Against requirements that are keys of its own."""
        return iter(())

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        """The compiled code that it needs."""
        return ()

    @abstractmethod
    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        """Raises ModelError or SolverError, and whatever `progress` raises."""


def part_of(progress: Callable[[float], None], index: int, count: int) -> Callable[[float], None]:
    """The progress of one in a row of equal tasks."""
    return lambda share: progress((index + share) / count)
