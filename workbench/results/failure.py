"""A run that could not finish."""

from workbench.problems import ProblemsError
from workbench.results.result import Result


class SolverError(ProblemsError, RuntimeError):
    """The model is valid, but the solver could not finish. `result` holds what it had computed, if anything."""

    result: Result | None = None
