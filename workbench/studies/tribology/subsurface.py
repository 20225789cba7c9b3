"""The table of stresses under a contact."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.tribology.stresses import principal_stresses
from workbench.quantities import kinds
from workbench.results.presentation import Plot
from workbench.results.result import Column


class Tabulation(NamedTuple):
    columns: dict[str, Column]
    plots: list[Plot]


def stress_table(
    shape: Callable[[Floats], Floats], half_width: float, peak: float, friction: float, poisson: float
) -> Tabulation:
    """Under the middle of the contact, as in a half-plane. `shape` is the pressure over its peak, from −1 to 1."""
    edges, depths = np.linspace(-1, 1, 302), np.linspace(0, 2.5, 251)
    stresses = peak * principal_stresses(edges, shape((edges[1:] + edges[:-1]) / 2), friction, poisson, depths + 1e-9)
    columns = {"depth": Column(kinds.LENGTH, half_width * depths)}
    columns |= {f"principal_stress{n}": Column(kinds.PRESSURE, values) for n, values in enumerate(stresses, 1)}
    columns["shear"] = Column(kinds.PRESSURE, (stresses[0] - stresses[2]) / 2)
    return Tabulation(columns, [Plot("depth", tuple(list(columns)[1:4])), Plot("depth", ("shear",))])
