"""What all study types share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from workbench.model.declaration import Declaration
from workbench.parts.assembly import Assembly
from workbench.results.result import Result


class Study(Declaration):
    """The docstring of a study type is its help in the editor and its entry in the reference."""

    engine: ClassVar[tuple[str, int] | None] = None  # the compiled solver that it needs

    @abstractmethod
    def run(self, name: str, drive: Assembly, progress: Callable[[float], None]) -> Result:
        """Raises ModelError or SolverError, and whatever `progress` raises."""
