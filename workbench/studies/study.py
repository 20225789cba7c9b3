"""What all study types share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

from solvers.precompile import Entry
from workbench.model.declaration import Declaration
from workbench.results.result import Result

if TYPE_CHECKING:
    from workbench.model.reading import Reading


class Study(Declaration):
    """The docstring of a study type is its help in the editor and its entry in the reference."""

    category = "Studies"
    needs_parts: ClassVar[bool] = True

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        """The compiled code that it needs."""
        return ()

    @abstractmethod
    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        """Raises ModelError or SolverError, and whatever `progress` raises."""


def part_of(progress: Callable[[float], None], index: int, count: int) -> Callable[[float], None]:
    """The progress of one in a row of equal tasks."""
    return lambda share: progress((index + share) / count)
