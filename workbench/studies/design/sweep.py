"""A study over a grid of one or two values."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np

from solvers.memory import Floats
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.model.varying import Knob, Varied
from workbench.results.pictures import HeatMap, MapAxis
from workbench.results.result import Column, Figure, Overlay, Plot, Result
from workbench.studies.design.batch import (
    MOST_RUNS,
    UTILISATION,
    Batch,
    Figures,
    Points,
    Record,
    Trial,
    harvest,
    record_field,
)
from workbench.studies.presenting import fixed, in_words, refuse_oversize

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_MOST_CURVES = 6


def grid_of(knobs: tuple[Knob, ...]) -> Points:
    """The last changes fastest."""
    axes = np.meshgrid(*(np.linspace(knob.low, knob.high, knob.count) for knob in knobs), indexing="ij")
    return Points(knobs, np.column_stack([axis.ravel() for axis in axes]))


def map_of(title: str, column: Column, knobs: tuple[Knob, ...]) -> HeatMap:
    halves = [
        (knob.high - knob.low) / (2 * knob.count - 2) if knob.count > 1 else abs(knob.low) / 2 or 1.0 for knob in knobs
    ]
    x, y = (
        MapAxis(
            knob.name.removeprefix("parts.").removeprefix("parameters."), knob.kind, knob.low - half, knob.high + half
        )
        for knob, half in zip(knobs, halves, strict=True)
    )
    return HeatMap.of_grid(title, column.kind, column.values.reshape(knobs[0].count, -1), x, y)._replace(has_rows=True)


class Sweep(Batch):
    """Another study, run over evenly spaced values of one or two keys.

    The table has the varied keys, the figures in `record`, and `checks.utilisation` if there are design checks. A run
    that fails leaves its cells empty, and has 1 under `failed`. The summary has each figure's `.least` and `.greatest`.
    """

    type_name = "sweep"
    label = "Sweep"

    vary: Annotated[tuple[Knob, ...], Varied(("from", "to", "count"), 2)] = field("One key gives curves, and two a map")
    record: Record = record_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if (runs := math.prod(knob.count for knob in self.vary)) > MOST_RUNS:
            yield Problem(("vary",), f"That is {runs:,} runs, and the limit is 1 million.", "Use smaller counts.")

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        points = grid_of(self.vary)
        wanted = self.sample(name, reading, points, self.record, "record", progress)
        refuse_oversize(name, "vary", len(points) * (len(wanted) + 4))
        found = harvest(Trial(reading.scope.data, self.study, Figures(tuple(wanted))), points, len(wanted), progress)
        recorded = {
            figure: Column(kind, values) for (figure, kind), values in zip(wanted.items(), found.values.T, strict=True)
        }
        columns = points.columns | recorded | {"failed": Column(kinds.RATIO, found.failed)}
        first, is_map = self.vary[0].name, len(self.vary) > 1
        if is_unordered := is_map or bool((np.diff(points.values[:, 0]) <= 0).any()):
            columns["run"] = Column(kinds.RATIO, np.arange(1.0, len(points) + 1))
        known = {figure: column for figure, column in recorded.items() if np.isfinite(column.values).any()}
        figures = {
            f"{figure}.{end}": Figure(kind, float(pick(values)))
            for figure, (kind, values) in known.items()
            for end, pick in (("least", np.nanmin), ("greatest", np.nanmax))
        }
        plots = [Plot(first, (figure,)) for figure in list(known)[:4]]
        lead, best = next(iter(known), ""), 0
        findings = ["No run gave a figure."]
        if lead:
            best = int(np.nanargmin(known[lead].values))
            findings = [
                f"{lead} is least, {in_words(known[lead].values[best], known[lead].kind)}, at {points.in_words(best)}."
            ]
        if UTILISATION in known:
            findings.append(
                f"{(known[UTILISATION].values <= 1).sum():,} of the {len(points):,} points pass their checks."
            )
        return Result(
            name,
            columns,
            figures,
            findings=findings,
            problems=found.warnings(name, points),
            plots=plots,
            overlays={
                key: make
                for plot in plots
                for key, make in fixed(plot, self._family(points, known[plot.curves[0]].values)).items()
            },
            scattered=plots * is_map,
            pictures=[map_of(figure, column, self.vary) for figure, column in list(known.items())[: 4 * is_map]],
            along="run" if is_unordered else first,
            changes_at=points.changes,
            first_place=best + 1 if is_unordered else float(points.values[best, 0]),
            pace=0.0,
        )

    def _family(self, points: Points, values: Floats) -> list[Overlay]:
        """A curve for each of some values of the second key."""
        if len(self.vary) < 2 or self.vary[0].count < 2:
            return []
        count, kind = self.vary[1].count, self.vary[1].kind
        shown = dict.fromkeys(
            np.linspace(0, count - 1, _MOST_CURVES if count <= _MOST_CURVES else 3).round().astype(int).tolist()
        )
        return [
            Overlay(in_words(points.values[at, 1], kind), points.values[at::count, 0], values[at::count])
            for at in shown
        ]
