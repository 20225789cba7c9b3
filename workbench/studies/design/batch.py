"""What the studies share that run another study on variants of the model."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.precompile import Entry
from workbench.model.declaration import field
from workbench.model.formats import EntryName, Format, ResultName, read_each
from workbench.model.keys import Key, Renaming
from workbench.model.kinds import RATIO, Kind
from workbench.model.problems import ModelError, Problem, SolverError, fault, listed
from workbench.model.scope import Scope
from workbench.model.varying import Knob, Varied
from workbench.results.display import summary_rows
from workbench.results.result import Column, Result
from workbench.studies.design.workers import run_all
from workbench.studies.presenting import in_words
from workbench.studies.review import missing_figure
from workbench.studies.study import Study

if TYPE_CHECKING:
    from workbench.model.reading import Reading

CATEGORY = "Design studies"
BATCHES = {"sweep", "tolerance", "optimise", "fit", "motor_selection"}
UTILISATION = "checks.utilisation"
MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class _SingleStudy(EntryName):
    def offers(self, scope: Scope) -> list[str]:
        return [name for name, kind in scope.study_types.items() if kind not in BATCHES]

    @property
    def _noun(self) -> str:
        return "study of a single design"


class FigureNames(Format):
    def read(self, raw: Any, scope: Scope) -> tuple[str, ...]:
        names = [raw] if isinstance(raw, str) else raw
        if not isinstance(names, list):
            raise fault("A list is needed.", f"Write a {self.describe()}.")
        return tuple(dict.fromkeys(read_each(enumerate(names), lambda _, name: ResultName("figure").read(name, scope))))

    def renamed(self, raw: Any, renaming: Renaming) -> Any:
        name = ResultName("figure")
        return [name.renamed(item, renaming) for item in raw] if isinstance(raw, list) else name.renamed(raw, renaming)

    def describe(self) -> str:
        return 'list of figures like ["shaft.torque.max"]'


Record = Annotated[tuple[str, ...], FigureNames()]


def record_field() -> Any:
    return field("Figures of that study's summary. If empty: its main ones", default=())


def main_figures(result: Result) -> list[str]:
    """The peaks of what it plots, or else its answers."""
    plotted = [name for plot in result.plots if (name := f"{plot.curves[0]}.peak") and result.figure(name)]
    return plotted[:3] or [row.name for row in summary_rows(result) if row.is_answer and row.name != UTILISATION][:3]


class Outcome(NamedTuple):
    values: Floats
    failure: str = ""
    note: str = ""  # the worst check, or else a warning


@dataclass(frozen=True)
class Figures:
    """Takes from a result what is kept of it. Without checks the utilisation is 0."""

    names: tuple[str, ...]

    def __call__(self, reading: "Reading", study: str, progress: Callable[[float], None]) -> Outcome:
        result = reading.run(study, progress)
        values = [figure.value if (figure := result.figure(name)) else math.nan for name in self.names]
        worst = max(result.checks, key=lambda check: check.utilisation, default=None)
        return Outcome(np.array(values), "", worst.name if worst else "")


@dataclass(frozen=True)
class Trial:
    """One run of a variant. Only what `keep` takes from it leaves the process."""

    data: Mapping[str, Any]
    study: str
    keep: Callable[["Reading", str, Callable[[float], None]], Outcome]

    def __call__(self, changes: Mapping[Key, Any], progress: Callable[[float], None]) -> Outcome:
        from workbench.model.reading import variant  # which lists the studies that use this

        try:
            return self.keep(variant(self.data, changes), self.study, progress)
        except (ModelError, SolverError) as error:
            return Outcome(np.zeros(0), str(error.problems[0]) if error.problems else "A parameter is at fault.")


class Points(Sequence[Mapping[Key, Any]]):
    """The changes for each row of values, made when they are needed."""

    def __init__(self, knobs: Sequence[Knob], values: Floats) -> None:
        self.knobs = knobs
        self.values = np.where([knob.is_whole for knob in knobs], np.rint(values), values)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        return [self[row] for row in range(len(self))[index]] if isinstance(index, slice) else self.changes(index, 12)

    def changes(self, row: int, digits: int = 6) -> dict[Key, Any]:
        return {
            knob.key: knob.raw(value, digits) for knob, value in zip(self.knobs, self.values[row].tolist(), strict=True)
        }

    def in_words(self, row: int) -> str:
        return listed(
            (
                f"{knob.name} = {in_words(value, knob.kind)}"
                for knob, value in zip(self.knobs, self.values[row].tolist(), strict=True)
            ),
            "and",
        )

    @property
    def columns(self) -> dict[str, Column]:
        return {knob.name: Column(knob.kind, values) for knob, values in zip(self.knobs, self.values.T, strict=True)}


class Harvest(NamedTuple):
    values: Floats  # a row for each run; NaN if it failed
    failures: dict[int, str]  # the first few
    failed: Floats

    def warnings(self, study: str, points: Points) -> Iterator[Problem]:
        if self.failures:
            row = min(self.failures)
            cause = (
                f"{self.failed.sum():.0f} of the {len(self.failed):,} runs failed. At {points.in_words(row)}: "
                f"{self.failures[row]}"
            )
            yield Problem(("studies", study), cause, "Their cells are empty.", warning=True)


def harvest(trial: Trial, points: Points, width: int, progress: Callable[[float], None], to_come: int = 0) -> Harvest:
    found = Harvest(np.full((len(points), width), np.nan), {}, np.zeros(len(points)))
    for row, outcome in run_all(trial, points, progress, to_come):
        if outcome.failure:
            found.failed[row] = 1.0
            found.failures.update({row: outcome.failure} if len(found.failures) < 20 else {})
        else:
            found.values[row] = outcome.values
    return found


class Batch(Study):
    category = CATEGORY

    study: Annotated[str, _SingleStudy("studies", "transient")] = field("The study that is run each time")

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        varied = {
            key: spec.format.start(scope) for key, spec in cls.fields().items() if isinstance(spec.format, Varied)
        }
        return cls.usual_name or cls.type_name, varied

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.studies[self.study].kernels(reading)

    def sample(
        self,
        name: str,
        reading: "Reading",
        points: Points,
        wanted: Sequence[str],
        key: str,
        progress: Callable[[float], None],
    ) -> dict[str, Kind]:
        """The figures to keep, with their kinds. Runs of the model as it is, and of a few points, show what there
        is."""
        found, results, failure = dict[str, Kind](), list[Result](), None
        for changes in [
            dict[Key, Any](),
            *(points[row] for row in dict.fromkeys(np.linspace(0, len(points) - 1, 6).astype(int).tolist())),
        ]:
            try:
                results.append(result := reading.variant(changes).run(self.study, lambda _: progress(0.0)))
            except (ModelError, SolverError) as error:
                failure = failure or error
                continue
            wanted = wanted or main_figures(result)
            found |= {figure: known.kind for figure in wanted if (known := result.figure(figure))}
            if len(found) == len(wanted):
                return {figure: found[figure] for figure in wanted} | ({UTILISATION: RATIO} if result.checks else {})
        if failure and not results:
            raise type(failure)(failure.problems)
        raise fault(
            *missing_figure(next(figure for figure in wanted if figure not in found), results[0]), "studies", name, key
        )
