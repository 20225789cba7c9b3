"""Drive Workbench without its window. The names in `__all__` are the public Python API; see docs/python.md."""

from workbench.model.model import Model, load
from workbench.problems import ModelError
from workbench.results.failure import SolverError
from workbench.results.result import Result
from workbench.version import VERSION as __version__  # noqa: N811

__all__ = ["Model", "ModelError", "Result", "SolverError", "__version__", "load"]
