"""The one way in which a study is run: by a user, or by another study."""

from collections.abc import Callable, Sequence

from workbench.problems import ModelError, Problem
from workbench.results.failure import SolverError
from workbench.results.result import Result
from workbench.studies.review import reviewed
from workbench.studies.study import Machine


def run_study(
    machine: Machine, name: str, progress: Callable[[float], None], figures: Sequence[str] | None = None
) -> Result:
    """Its result, with the verdict. Raises ModelError or SolverError, and whatever `progress` raises.

    If `figures` are named, only those and the verdict can be relied on.
    """
    if faults := machine.faults(name):
        raise ModelError(faults)
    try:
        study = machine.studies[name]
        return reviewed(
            study.run(name, machine, progress) if figures is None else study.run_for(name, machine, figures, progress),
            machine,
        )
    except MemoryError:
        remedy = "Use fewer rows, or close other programs."
        raise SolverError([Problem(("studies", name), "There is not enough memory for this.", remedy)]) from None
