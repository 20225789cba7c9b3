"""The compiled drive solver."""

from collections.abc import Callable
from functools import cache
from typing import Any

from solvers.drive import coupled, dynamics
from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.drive.switching import settle
from solvers.ode.integrator import Integrator, entries


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    """The last takes the place of the first in a drive with linkages; others need not wait for it."""
    empty = Layout()
    plain = entries(dynamics.evaluate, settle, PackedDrive(empty, empty.trains(), [], []).problem())
    return [*plain, (coupled.evaluate, plain[0][1])]


@cache
def drive_integrator(is_coupled: bool = False) -> Integrator:
    """Loaded from the cache, or compiled, at the first call."""
    plain, *shared, iterated = kernels()
    return Integrator([iterated if is_coupled else plain, *shared])
