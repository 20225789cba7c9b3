"""The one way in which a study is run: by a user, or by another study."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from workbench.parts.efforts import Load
from workbench.problems import ModelError, Problem
from workbench.results.failure import SolverError
from workbench.results.glossary import WEIGHT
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
        if figures is not None:
            return reviewed(study.run_for(name, machine, figures, progress), machine)
        return reviewed(_with_part_types(study.run(name, machine, progress), machine), machine)
    except SolverError as error:
        error.result = error.result and _with_part_types(error.result, machine)
        raise
    except MemoryError:
        remedy = "Use fewer rows, or close other programs."
        raise SolverError([Problem(("studies", name), "There is not enough memory for this.", remedy)]) from None


def _with_part_types(result: Result, machine: Machine) -> Result:
    types = {
        name: WEIGHT if isinstance(part, Load) and part.law == "constant" else part.type_name
        for name, part in machine.parts.items()
    }
    return replace(result, part_types=types)
