"""How a study would have its result shown. None of it changes a figure."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from solvers.memory import Floats, Places
from solvers.once import cached_property
from workbench.keys import Key
from workbench.results.tracing import Tracer


class Plot(NamedTuple):
    x: str
    curves: tuple[str, ...]


class Overlay(NamedTuple):
    """A curve that is no column, for a plot of one signal against another."""

    label: str
    x: Floats
    y: Floats
    dots: bool = False
    faint: bool = False
    signal: str = ""  # whose axis it is on, if not the first curve's


class Shapes(NamedTuple):
    """How the stations of a drive swing, in each row of a table."""

    names: Sequence[str]
    values: Places  # complex amplitudes: rows by stations
    spans: Mapping[str, tuple[int | None, int | None]]  # the stations that each element joins; None for the ground
    places: Sequence[float] = ()  # of the stations, if they lie along a shaft

    def nodes(self, row: int) -> dict[str, float]:
        """The elements whose ends swing against each other, and how far along each the still point is."""
        values, found = self.values[row].tolist(), {}
        least = 1e-12 * max(map(abs, values)) ** 2
        for name, (first, second) in self.spans.items():
            if first is not None and second is not None and (values[first] * values[second].conjugate()).real < -least:
                found[name] = float(abs(values[first]) / (abs(values[first]) + abs(values[second])))
        return found


@dataclass(frozen=True, eq=False)
class Charts:
    """What is given as a function is made when it is first looked at, as most runs of a search never are."""

    first: Sequence[Plot] | Callable[[], Iterable[Plot]] = ()  # what an engineer would look at first
    further: Mapping[str, Plot] = field(default_factory=dict)  # by title
    of_parts: Mapping[str, Plot] = field(default_factory=dict)  # to show while that part is selected
    overlays: Mapping[Plot, Callable[[], list[Overlay]]] = field(default_factory=dict)
    ceilings: Mapping[Plot, float] = field(default_factory=dict)  # above which a plot's curves are of no interest
    logarithmic: Collection[Plot] = ()  # on both axes
    over_decades: Collection[Plot] = ()  # logarithmic across alone
    scattered: Collection[Plot] = ()  # plots of dots
    measured: Sequence[tuple[str, Overlay]] = ()  # each with the column that it is over
    tracer: Tracer = field(default_factory=Tracer)  # of what lies between the rows

    @cached_property
    def plots(self) -> tuple[Plot, ...]:
        return tuple(self.first() if callable(self.first) else self.first)

    def overlays_on(self, plot: Plot) -> list[Overlay]:
        own = self._overlays[plot]() if plot in self.overlays else []
        return own + [overlay for x, overlay in self.measured if x == plot.x and overlay.signal in plot.curves]

    @cached_property
    def _overlays(self) -> Mapping[Plot, Callable[[], list[Overlay]]]:
        return {plot: cache(make) for plot, make in self.overlays.items()}


@dataclass(frozen=True)
class Cursor:
    """How one moves through the rows."""

    along: str = ""  # the rising column that it follows, if not the first
    first_place: float | None = None
    pace: float = 1.0  # how far it moves in a second of the machine's time; 0 if it cannot be played
    period: float | None = None  # if the table repeats
    changes_at: Callable[[int], Mapping[Key, Any]] | None = None  # that give the model the values of a row


@dataclass(frozen=True)
class Drawings:
    """What the study's drawings need besides the table."""

    pictures: Sequence[object] = ()
    shapes: Shapes | None = None
    space: Sequence[str] = ()  # three columns to draw in perspective
    moves_by_itself: bool = False  # each row has a motion of its own

    @property
    def has_phase(self) -> bool:
        return self.moves_by_itself or self.shapes is not None
