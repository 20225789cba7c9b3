"""Small helpers with which studies present their answers."""

from collections.abc import Callable, Iterable

import numpy as np

from workbench.problems import fault
from workbench.results.presentation import Overlay, Plot
from workbench.results.result import MOST_VALUES


def fixed(plot: Plot, overlays: list[Overlay]) -> dict[Plot, Callable[[], list[Overlay]]]:
    return {plot: lambda: overlays}


def dots(label: str, points: Iterable[tuple[float, float]]) -> list[Overlay]:
    """Nothing, if there are no points."""
    table = np.array(list(points)).reshape(-1, 2)
    return [Overlay(label, table[:, 0], table[:, 1], dots=True)] if len(table) else []


def refuse_oversize(study: str, key: str, values: int) -> None:
    if values > MOST_VALUES:
        raise fault(
            f"The result would hold {values:.3g} values, and the limit is 100 million.",
            "Use a smaller count.",
            "studies",
            study,
            key,
        )
