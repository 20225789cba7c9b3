"""What a study hands to its drawings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.memory import Floats, Places
from workbench.quantities.kinds import Kind
from workbench.results.result import Result


class MapAxis(NamedTuple):
    name: str
    kind: Kind
    low: float
    high: float


class HeatMap(NamedTuple):
    title: str
    kind: Kind
    values: Floats  # a row for each frame; NaN where there is none
    pixels: NDArray[np.int64]  # the place in that row of each pixel's value, the top row first; −1 is blank
    axes: tuple[MapAxis, MapAxis] | None = None  # without them it is round
    frames: Floats | None = None  # their places along the result's first column
    mark: tuple[float, float] | None = None
    has_rows: bool = False  # each value is a row of the table

    @classmethod
    def of_grid(
        cls, title: str, kind: Kind, grid: Floats, x: MapAxis, y: MapAxis, mark: tuple[float, float] | None = None
    ) -> "HeatMap":
        """The grid's first index runs along x. Its cells fill the axes evenly."""
        return cls(
            title, kind, grid.reshape(1, -1), np.arange(grid.size).reshape(grid.shape).T[::-1], (x, y), mark=mark
        )


class WornSurface(NamedTuple):
    pin: str
    link: str
    is_journal: bool
    depths: Floats  # at evenly spaced angles in the link's own axes


class JointRank(NamedTuple):
    point: str
    rank: int


class JournalSection(NamedTuple):
    """With the load downwards, and the journal turning anticlockwise."""

    centre: complex  # in clearances
    directions: Places
    pressures: Floats  # in the middle plane


class Rival(NamedTuple):
    """One of the runs that are shown side by side."""

    title: str
    result: Result


class MovingLinkage(NamedTuple):
    """Each array has a row for each moment."""

    links: Sequence[Places]  # the places of each one's points; the crank comes first, then the coupler
    pivots: Sequence[complex]
    trace: Places | None
    guide: complex  # of a slider at the coupler's second point; 0 if there is none
    weights: Sequence[Places] = ()  # where each one's arm starts, and where it sits


class PossiblePivots(NamedTuple):
    places: Places
