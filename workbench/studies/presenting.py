"""Small helpers with which studies present their answers."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from workbench.parts.assembly import Assembly
from workbench.problems import fault, listed, quoted
from workbench.results.presentation import Overlay, Plot
from workbench.results.result import MOST_VALUES, Figure
from workbench.results.wording import in_words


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


def found_figures(drive: Assembly) -> dict[str, Figure]:
    """The values that the model has found for its empty keys."""
    return {f"{part}.{key}": figure for (part, key), figure in drive.found.items()}


def findings_of(drive: Assembly) -> list[str]:
    tuned = defaultdict[str, list[str]](list)
    for (part, key), (kind, value) in drive.found.items():
        tuned[part].append(f"{key} = {in_words(value, kind)}")
    gains = (f"{quoted(part)} has tuned itself to {listed(own, 'and')}." for part, own in tuned.items())
    return [*drive.told.values(), *gains]
