"""The compiled drive solver. Importing this module imports numba."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from solvers.drive.dynamics import evaluate
from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.drive.switching import settle
from solvers.ode.integrator import Integrator, entries

_lock = threading.Lock()


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    empty = Layout()
    return entries(evaluate, settle, PackedDrive(empty, empty.trains(), [], []).problem())


@cache
def _integrator() -> Integrator:
    return Integrator(kernels())


def drive_integrator() -> Integrator:
    """Loaded from the cache, or compiled, at the first call."""
    with _lock:
        return _integrator()
