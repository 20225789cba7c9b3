"""What the studies share that run another study on variants of the model."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.precompile import Entry
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.declaration import field
from workbench.fields.formats import EntryOfKind, Format, ResultName, read_each
from workbench.fields.scope import Scope
from workbench.keys import Key, Renaming
from workbench.parts.checks.segments import segments_of
from workbench.problems import ModelError, Problem, fault, listed, quoted
from workbench.quantities.kinds import RATIO, Kind
from workbench.results.checks import UTILISATION, Standing, overall_utilisation, worst_of
from workbench.results.display import summary_rows
from workbench.results.failure import SolverError
from workbench.results.result import Column, Result
from workbench.results.wording import in_words
from workbench.studies.design.knobs import Knob, Varied
from workbench.studies.design.workers import run_all
from workbench.studies.review import missing_figure
from workbench.studies.run import run_study
from workbench.studies.study import Machine, Study

CATEGORY = "Design studies"
MOST_RUNS = 1_000_000
_MOST_TOLD = 20
_MOST_OWN_DOUBTS = 10_000


_ONE_DESIGN = EntryOfKind("studies", "transient", noun="study of a single design", fits=lambda kind: not kind.is_search)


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
    plotted = [name for plot in result.charts.plots if (name := f"{plot.curves[0]}.peak") and result.figure(name)]
    return plotted[:3] or [row.name for row in summary_rows(result) if row.is_answer and row.name != UTILISATION][:3]


class Kept(NamedTuple):
    """Of one run."""

    values: Floats
    failure: str = ""  # why it did not finish
    worst: str = ""  # the name of its worst check, if it has any
    standing: Standing = Standing.PASS
    doubts: tuple[Doubt, ...] = ()  # each is about those of the kept figures on which it bears

    @property
    def passes(self) -> bool:
        return not self.failure and self.standing is Standing.PASS


@dataclass(frozen=True)
class Figures:
    """Takes from a result what is kept of it."""

    names: tuple[str, ...]
    others: tuple[str, ...] = ()  # studies whose checks a design must pass too

    def __call__(self, machine: Machine, study: str, progress: Callable[[float], None]) -> Kept:
        result = run_study(machine, study, progress, self.names)
        doubts = tuple(
            replace(doubt, about=about)
            for doubt in (*result.doubts, *result.remarks.latent)
            if (about := tuple(name for name in self.names if _is_in_doubt(name, doubt, result)))
        )
        checks = [
            *result.checks,
            *(c for other in self.others for c in run_study(machine, other, lambda _: progress(1.0), ()).checks),
        ]
        doubts += tuple(
            replace(own, about=(UTILISATION,)) for check in checks[len(result.checks) :] for own in check.doubts
        )
        values = np.array(
            [
                overall_utilisation(checks) if name == UTILISATION and checks else self._value(result, name)
                for name in self.names
            ]
        )
        if not checks:
            return Kept(values, doubts=doubts)
        worst = worst_of(checks)
        return Kept(values, "", worst.name, worst.standing, doubts)

    def _value(self, result: Result, name: str) -> float:
        """Of a shaft in segments, a peak is that of the worst."""
        names = segments_of(name, result.figure) if name.endswith((".peak", ".rms")) else [name]
        return max((figure.value for own in names if (figure := result.figure(own))), default=math.nan)


def _is_in_doubt(figure: str, doubt: Doubt, result: Result) -> bool:
    if figure == UTILISATION:
        against = {own.name for check in result.checks for own in check.doubts}
        return doubt.name in against or (not doubt.is_open and not doubt.is_latent)
    reads = (name for check in result.checks if figure.endswith(check.name) for name in check.reads)
    return doubt.bears_on([figure, *reads])


@dataclass(frozen=True)
class Trial:
    """One run of a variant. Only what `keep` takes from it leaves the process."""

    variant: Callable[[Mapping[Key, Any]], Machine]
    study: str
    keep: Callable[[Machine, str, Callable[[float], None]], Kept]

    def __call__(self, changes: Mapping[Key, Any], progress: Callable[[float], None]) -> Kept:
        try:
            return self.keep(self.variant(changes), self.study, progress)
        except (ModelError, SolverError) as error:
            return Kept(np.zeros(0), str(error.problems[0]) if error.problems else "A parameter is at fault.")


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
    """Each array has a row for each run."""

    values: Floats  # NaN where a run failed, or did not give the figure
    failed: Floats  # 1 if it did not finish
    passes: Floats  # 1 if it finished, and every check of it passes
    failures: dict[int, str]  # the first few
    doubts: dict[int, tuple[Doubt, ...]]

    @classmethod
    def joined(cls, harvests: Sequence["Harvest"]) -> "Harvest":
        starts = accumulate((len(part.values) for part in harvests), initial=0)
        placed = list(zip(starts, harvests, strict=False))
        values, failed, passes = (np.concatenate([part[column] for part in harvests]) for column in range(3))
        failures = {start + row: why for start, part in placed for row, why in part.failures.items()}
        doubts = {start + row: own for start, part in placed for row, own in part.doubts.items()}
        return cls(values, failed, passes, failures, doubts)

    def is_doubtful(self, row: int) -> bool:
        return any(doubt.is_open for doubt in self.doubts.get(row, ()))

    def failure_note(self, study: str, points: Points) -> Iterator[Problem]:
        if self.failures:
            row = min(self.failures)
            cause = (
                f"{self.failed.sum():.0f} of the {len(self.failed):,} runs failed. At {points.in_words(row)}: "
                f"{self.failures[row]}"
            )
            yield Problem(("studies", study), cause, "Their cells are empty.", warning=True)

    def statistics_doubts(self, study: str, names: Sequence[str], points: Points) -> Iterator[Doubt]:
        """On the figures, such as `NAME.greatest`, that are taken over all runs."""
        runs, rows, firsts = len(self.values), defaultdict[str, set[int]](set), dict[str, Doubt]()
        figures = defaultdict[str, set[str]](set)
        for row, doubts in sorted(self.doubts.items()):
            for own in doubts:
                firsts.setdefault(own.name, own)
                rows[own.name].add(row)
                figures[own.name].update(own.about)
        for name, first in firsts.items():
            share = f"{len(rows[name]):,} of the {runs:,} runs of {quoted(study)}"
            where = f"In {share}, as at {points.in_words(min(rows[name]))}"
            yield replace(first, cause=f"{where}: {first.cause}", about=_statistics_of(sorted(figures[name])))
        for name, values in zip(names, self.values.T, strict=True):
            if len(lacking := np.flatnonzero(np.isnan(values))):
                cause = f"{len(lacking):,} of the {runs:,} runs give no {name}, as at {points.in_words(lacking[0])}."
                remedy, about = "Its statistics leave them out.", _statistics_of([name])
                is_told = name == UTILISATION or self.failed[lacking].all()
                yield Doubt(
                    ("studies", study), cause, remedy, concern=Concern.NO_FIGURE, about=about, is_latent=bool(is_told)
                )


def _statistics_of(figures: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"{exactly(figure)}.*" for figure in figures)


def harvest(trial: Trial, points: Points, width: int, progress: Callable[[float], None], to_come: int = 0) -> Harvest:
    found = Harvest(np.full((len(points), width), np.nan), np.zeros(len(points)), np.zeros(len(points)), {}, {})
    known = dict[tuple[tuple[str, tuple[str, ...]], ...], tuple[Doubt, ...]]()  # a million runs share their doubts
    for row, kept in run_all(trial, points, progress, to_come):
        found.passes[row], found.failed[row] = kept.passes, bool(kept.failure)
        if not kept.failure:
            found.values[row] = kept.values
        elif len(found.failures) < _MOST_TOLD:
            found.failures[row] = kept.failure
        if kept.doubts:
            shared = known.setdefault(tuple((doubt.name, doubt.about) for doubt in kept.doubts), kept.doubts)
            found.doubts[row] = kept.doubts if len(found.doubts) < _MOST_OWN_DOUBTS else shared
    return found


class Batch(Study):
    category = CATEGORY
    examines = EVERY_PREMISE
    is_search = True
    meets_all_checks: ClassVar[bool] = False

    study: Annotated[str, _ONE_DESIGN] = field("The study that is run each time")

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        varied = {
            key: spec.format.start(scope) for key, spec in cls.fields().items() if isinstance(spec.format, Varied)
        }
        return cls.usual_name or cls.type_name, varied

    def sources(self, name: str, machine: Machine) -> set[Key]:
        """Each run has the doubts of its own input."""
        return {("studies", name)}

    def judges_runs(self, machine: Machine) -> bool:
        """Whether the study that it runs has checks."""
        study = machine.studies.get(self.study)
        return study is not None and study.has_checks(self.study, machine)

    def other_judges(self, machine: Machine) -> tuple[str, ...]:
        """The model's other studies that have checks, if what this one offers must pass them too."""
        if not self.meets_all_checks or machine.studies[self.study].gathers:
            return ()
        sound = ((name, study) for name, study in machine.studies.items() if not machine.faults(name))
        single = ((name, study) for name, study in sound if not (study.is_search or study.gathers))
        return tuple(name for name, study in single if name != self.study and study.has_checks(name, machine))

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        studies = (machine.studies[name] for name in (self.study, *self.other_judges(machine)))
        return tuple(dict.fromkeys(entry for study in studies for entry in study.kernels(machine)))

    def sample(
        self,
        name: str,
        machine: Machine,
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
                results.append(result := run_study(machine.variant(changes), self.study, lambda _: progress(0.0)))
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
