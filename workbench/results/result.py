"""The one shape of every study's result."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import islice
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats, Places
from solvers.ode.outline import Outline
from workbench.model.doubts import Doubt, doubts_among, needs_attention
from workbench.model.keys import Key
from workbench.model.kinds import RATIO, Kind
from workbench.model.problems import Problem, suggestion
from workbench.results.checks import Check, overall_utilisation

MOST_VALUES = 100_000_000
STATISTICS = ("max", "min", "rms", "final")


class Column(NamedTuple):
    kind: Kind
    values: Floats


class Figure(NamedTuple):
    kind: Kind
    value: float


class Event(NamedTuple):
    time: float
    part: str
    text: str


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


def signal_figures(columns: Mapping[str, Column], statistics: Floats) -> dict[str, Figure]:
    """`statistics` has a row of STATISTICS for each column after the first."""
    signals = zip(islice(columns.items(), 1, None), (statistics + 0.0).tolist(), strict=False)
    return {
        f"{name}.{statistic}": Figure(kind, value)
        for (name, (kind, _)), values in signals
        for statistic, value in zip(STATISTICS, values, strict=False)
    }


class Result(Mapping[str, Floats]):
    """A study's table, as a mapping from column name to a NumPy array in SI.

    Public: the mapping, `summary`, `checks`, `doubts`, `events`, `findings`, `labels`, `partial`, `warnings`
    and `unit`.
    """

    def __init__(
        self,
        study: str,
        columns: Mapping[str, Column],
        figures: Mapping[str, Figure],
        *,
        events: Iterable[Event] = (),
        problems: Iterable[Problem] = (),
        findings: Iterable[str] = (),
        plots: Iterable[Plot] = (),
        further_plots: Mapping[str, Plot] | None = None,
        part_plots: Mapping[str, Plot] | None = None,
        overlays: Mapping[Plot, Callable[[], list[Overlay]]] | None = None,
        ceilings: Mapping[Plot, float] | None = None,
        logarithmic: Iterable[Plot] = (),
        pictures: Iterable[object] = (),
        shapes: Shapes | None = None,
        space: Sequence[str] = (),
        first_place: float | None = None,
        along: str = "",
        changes_at: Callable[[int], Mapping[Key, Any]] | None = None,
        scattered: Iterable[Plot] = (),
        checks: Iterable[Check] = (),
        labels: Sequence[str] = (),
        partial: bool = False,
        pace: float = 1.0,
        period: float | None = None,
        outlines: Mapping[str, Outline] | None = None,
    ) -> None:
        self.study = study
        self.columns = columns
        self.figures = dict(figures)
        self.along = along or next(iter(columns))  # the rising column that the cursor follows
        self.changes_at = changes_at  # that give the model the values of a row
        self.scattered = frozenset(scattered)  # plots of dots
        self.checks = tuple(checks)
        self.measured: list[tuple[str, Overlay]] = []  # each with the column that it is over
        self.events = tuple(events)
        self.problems = tuple(problems)
        self.findings = tuple(findings)  # the answer, in sentences
        self._plots = plots
        self.further_plots = further_plots or {}  # by title
        self.part_plots = part_plots or {}  # to show while that part is selected
        self.overlays = {plot: cache(make) for plot, make in (overlays or {}).items()}
        self.ceilings = ceilings or {}  # above which a plot's curves are of no interest
        self.logarithmic = frozenset(logarithmic)  # plots with such a scale on both axes
        self.pictures = tuple(pictures)  # what the study's drawings need besides the table
        self.shapes = shapes
        self.space = space  # three columns to draw in perspective
        self.first_place = first_place  # along the first column, where the cursor starts
        self.labels = labels  # of the rows, if they are parts
        self.partial = partial  # the solver stopped before the end
        self.pace = pace  # how far the first column moves in a second of the machine's time; 0 if it cannot be played
        self.period = period  # of the first column, if the table repeats
        self.outlines = outlines or {}  # of the signals that checks follow
        self.latent: tuple[Doubt, ...] = ()  # doubts on which no check rests, and that are not worth telling
        self._peaks: dict[str, float] = {}

    def __getitem__(self, name: str) -> Floats:
        if name not in self.columns:
            raise KeyError(
                f"There is no column {name!r}. {suggestion(str(name), self.columns, 'list(result) names them.')}"
            )
        return self.columns[name].values

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"<Result {self.study!r}: {len(self)} columns, {len(self[self.along])} rows>"

    @cached_property
    def summary(self) -> Mapping[str, float]:
        return MappingProxyType({name: figure.value for name, figure in self.figures.items()})

    @cached_property
    def plots(self) -> tuple[Plot, ...]:
        """What an engineer would look at first. Most runs of a search are never looked at."""
        return tuple(self._plots)

    @property
    def warnings(self) -> list[str]:
        return [str(problem) for problem in self.problems if needs_attention(problem)]

    @property
    def gathers_checks(self) -> bool:
        """Its table only lists the checks of other studies."""
        return any(check.study != self.study for check in self.checks)

    @property
    def doubts(self) -> list[Doubt]:
        return doubts_among(self.problems)

    def unit(self, name: str) -> str:
        """The unit of a column or a summary figure, as the arrays and `summary` hold it."""
        unit = (self.columns.get(name) or self.figures[name]).kind.si
        return "rad/s" if unit == "Hz" else unit

    def figure(self, name: str) -> Figure | None:
        """`SIGNAL.peak` is its greatest magnitude, in a run or in a steady vibration."""
        if name in self.figures or not name.endswith(".peak"):
            return self.figures.get(name)
        ends = (name.removesuffix("peak") + end for end in ("max", "min", "amplitude.max"))
        known = [self.figures[end] for end in ends if end in self.figures]
        return Figure(known[0].kind, max(abs(figure.value) for figure in known)) if known else None

    def judge(self, checks: Sequence[Check], problems: Iterable[Problem], latent: Iterable[Doubt]) -> None:
        """Take on the reviewed checks and problems. The summary gets the worst utilisation of all."""
        self.checks, self.problems, self.latent = tuple(checks), tuple(problems), tuple(latent)
        if self.checks:
            self.figures["checks.utilisation"] = Figure(RATIO, overall_utilisation(self.checks))
        vars(self).pop("summary", None)

    def shown(self, plot: Plot) -> Plot:
        """Without the signals that the model has lost, or that would need a third axis."""
        curves = [name for name in plot.curves if name in self]
        kinds = list(dict.fromkeys(self.columns[name].kind for name in curves))[:2]
        return Plot(
            plot.x if plot.x in self else self.along, tuple(name for name in curves if self.columns[name].kind in kinds)
        )

    def overlays_on(self, plot: Plot) -> list[Overlay]:
        own = self.overlays[plot]() if plot in self.overlays else []
        return own + [overlay for x, overlay in self.measured if x == plot.x and overlay.signal in plot.curves]

    def peak(self, name: str) -> float:
        """The largest magnitude in a column, or between its rows where the summary knows that."""
        if name not in self._peaks:
            known = [self.summary[figure] for figure in (f"{name}.max", f"{name}.min") if figure in self.summary]
            self._peaks[name] = float(np.fmax.reduce(np.abs(known or self[name]), initial=0.0))
        return self._peaks[name]
