"""The compiled drive solver. Importing this module imports numba."""

import threading

from solvers.drive.dynamics import evaluate
from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.drive.switching import settle
from solvers.ode.integrator import Integrator, Progress

_lock = threading.Lock()
_integrator: Integrator | None = None


def drive_integrator(progress: Progress = lambda _: None) -> Integrator:
    """Compiled, or loaded from the cache, at the first call."""
    global _integrator
    with _lock:
        if _integrator is None:
            empty = Layout()
            _integrator = Integrator(evaluate, settle, PackedDrive(empty, empty.trains(), [], []).problem(), progress)
        return _integrator
