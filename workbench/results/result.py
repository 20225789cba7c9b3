"""The one shape of every study's result."""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache, partial
from itertools import chain, islice
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers.memory import Floats
from solvers.ode.outline import Outline
from solvers.once import cached_property
from workbench.doubts import Doubt, doubts_among, needs_attention
from workbench.problems import Problem, suggestion
from workbench.quantities.kinds import Kind
from workbench.results.checks import Check
from workbench.results.presentation import Charts, Cursor, Drawings, Plot

Row = TypeVar("Row", bound=tuple[Any, ...])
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


def in_bulk(row_type: type[Row], *fields: Iterable[object]) -> Iterator[Row]:
    """Named tuples from a sequence for each field, in a third of the time that calling their class takes."""
    return map(partial(tuple.__new__, row_type), zip(*fields, strict=True))


class Summary(MutableMapping[str, Figure]):
    """Figures in bulk. A sweep reads few of them, so each becomes an object only when it is asked for."""

    def __init__(self, names: Sequence[str], kinds: Iterable[Kind], values: Iterable[float]) -> None:
        self._kinds, self.numbers = dict(zip(names, kinds, strict=True)), dict(zip(names, values, strict=True))

    def copy(self) -> "Summary":
        return Summary(list(self.numbers), self._kinds.values(), self.numbers.values())

    def add(self, kind: Kind, numbers: Mapping[str, float]) -> None:
        self._kinds |= dict.fromkeys(numbers, kind)
        self.numbers |= numbers

    def __getitem__(self, name: str) -> Figure:
        return Figure(self._kinds[name], self.numbers[name])

    def __setitem__(self, name: str, figure: Figure) -> None:
        self._kinds[name], self.numbers[name] = figure

    def __delitem__(self, name: str) -> None:
        del self._kinds[name], self.numbers[name]

    def __contains__(self, name: object) -> bool:
        return name in self.numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self.numbers)

    def __len__(self) -> int:
        return len(self.numbers)


def signal_figures(columns: Mapping[str, Column], statistics: Floats) -> Summary:
    """`statistics` has a row of STATISTICS for each column after the first."""
    own = [kind for kind, _ in islice(columns.values(), 1, None)]
    kinds = chain.from_iterable(zip(*[own] * len(STATISTICS), strict=True))
    return Summary(_statistics_of(tuple(columns)), kinds, (statistics[: len(columns) - 1] + 0.0).ravel().tolist())


@lru_cache(maxsize=8)
def _statistics_of(columns: tuple[str, ...]) -> list[str]:
    return [f"{name}.{statistic}" for name in columns[1:] for statistic in STATISTICS]


@dataclass(frozen=True)
class Remarks:
    """What a study has to say in words."""

    findings: Sequence[str] = ()  # the answer, in sentences
    problems: Sequence[Problem] = ()  # doubts and notes
    events: Sequence[Event] = ()
    latent: Sequence[Doubt] = ()  # doubts on which no check rests, and that are not worth telling


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Floats]):
    """A study's table, as a mapping from column name to a NumPy array in SI. Nothing changes it once it is made.

    Public: the mapping, `summary`, `checks`, `doubts`, `events`, `findings`, `labels`, `partial`, `warnings`
    and `unit`.
    """

    study: str
    columns: Mapping[str, Column]
    figures: Mapping[str, Figure]
    _: KW_ONLY
    remarks: Remarks = field(default_factory=Remarks)
    charts: Charts = field(default_factory=Charts)
    cursor: Cursor = field(default_factory=Cursor)
    drawings: Drawings = field(default_factory=Drawings)
    labels: Sequence[str] = ()  # of the rows, if they are parts
    part_types: Mapping[str, str] = field(default_factory=dict)  # by name; the words for a signal depend on it
    outlines: Mapping[str, Outline] = field(default_factory=dict)  # of the signals that checks follow
    checks: Sequence[Check] = ()
    partial: bool = False  # the solver stopped before the end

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
        if isinstance(self.figures, Summary):
            return MappingProxyType(self.figures.numbers)
        return MappingProxyType({name: figure.value for name, figure in self.figures.items()})

    @property
    def along(self) -> str:
        """The rising column that the cursor follows."""
        return self.cursor.along or next(iter(self.columns))

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(self.remarks.findings)

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(self.remarks.events)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(self.remarks.problems)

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

    def shown(self, plot: Plot) -> Plot:
        """Without the signals that the model has lost, or that would need a third axis."""
        curves = [name for name in plot.curves if name in self]
        kinds = list(dict.fromkeys(self.columns[name].kind for name in curves))[:2]
        return Plot(
            plot.x if plot.x in self else self.along, tuple(name for name in curves if self.columns[name].kind in kinds)
        )

    def peak(self, name: str) -> float:
        """The largest magnitude in a column, or between its rows where the summary knows that."""
        if name not in self._peaks:
            known = [self.summary[figure] for figure in (f"{name}.max", f"{name}.min") if figure in self.summary]
            self._peaks[name] = float(np.fmax.reduce(np.abs(known or self[name]), initial=0.0))
        return self._peaks[name]

    @cached_property
    def _peaks(self) -> dict[str, float]:
        return {}
