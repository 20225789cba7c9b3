"""A study over a grid of one or two values."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from workbench.doubts import Concern, Doubt, exactly
from workbench.fields.declaration import field
from workbench.fields.scope import Scope
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.checks import UTILISATION
from workbench.results.pictures import HeatMap, MapAxis
from workbench.results.presentation import Charts, Cursor, Drawings, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import (
    MOST_RUNS,
    Batch,
    Figures,
    Harvest,
    Points,
    Record,
    Trial,
    harvest,
    record_field,
)
from workbench.studies.design.knobs import Knob, Varied
from workbench.studies.presenting import fixed, refuse_oversize
from workbench.studies.study import Machine

_MOST_CURVES = 6
_SHARP = 0.02  # of a figure, from one point to the next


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

    The table has the varied keys, the figures in `record`, and `checks.utilisation` and `passes` if there are design
    checks. A run that does not finish leaves its cells empty, and has 1 under `failed`. The summary has each figure's
    `.least` and `.greatest` over all points. The cursor starts on the best point that passes.
    """

    type_name = "sweep"
    label = "Sweep"
    menu_place = 2

    vary: Annotated[tuple[Knob, ...], Varied(("from", "to", "count"), 2)] = field("One key gives curves, and two a map")
    record: Record = record_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if (runs := math.prod(knob.count for knob in self.vary)) > MOST_RUNS:
            yield Problem(("vary",), f"That is {runs:,} runs, and the limit is 1 million.", "Use smaller counts.")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        points = grid_of(self.vary)
        wanted = self.sample(name, machine, points, self.record, "record", progress)
        refuse_oversize(name, "vary", len(points) * (len(wanted) + 4))
        found = harvest(Trial(machine.variant, self.study, Figures(tuple(wanted))), points, len(wanted), progress)
        recorded = {
            figure: Column(kind, values) for (figure, kind), values in zip(wanted.items(), found.values.T, strict=True)
        }
        columns = points.columns | recorded | {"failed": Column(kinds.RATIO, found.failed)}
        if UTILISATION in wanted:
            columns["passes"] = Column(kinds.RATIO, found.passes)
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
        best, findings = _best(known, found, points, UTILISATION in wanted)
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                findings,
                problems=[
                    *found.failure_note(name, points),
                    *found.statistics_doubts(name, list(wanted), points),
                    *self._coarseness(name, known),
                ],
            ),
            charts=Charts(
                plots,
                overlays={
                    key: make
                    for plot in plots
                    for key, make in fixed(plot, self._family(points, known[plot.curves[0]].values)).items()
                },
                scattered=plots if is_map else (),
            ),
            cursor=Cursor(
                along="run" if is_unordered else first,
                first_place=best + 1 if is_unordered else float(points.values[best, 0]),
                pace=0.0,
                changes_at=points.changes,
            ),
            drawings=Drawings(
                [map_of(figure, column, self.vary) for figure, column in list(known.items())[:4] if is_map]
            ),
        )

    def _coarseness(self, name: str, recorded: Mapping[str, Column]) -> Iterator[Doubt]:
        """An extreme that stands out from its neighbours may be the flank of a far greater one."""
        for figure, (_, values) in recorded.items():
            grid = values.reshape([knob.count for knob in self.vary])
            for end, way in (("greatest", 1), ("least", -1)):
                place: Any = np.unravel_index(np.nanargmax(way * grid), grid.shape)
                lines = (
                    grid[(*place[:axis], slice(max(at - 1, 0), at + 2), *place[axis + 1 :])]
                    for axis, at in enumerate(place)
                )
                if any(len(line) == 3 and np.abs(np.diff(line)).min() > _SHARP * abs(line[1]) for line in lines):
                    cause = f"The points are so far apart that the {end} {figure} may lie between two."
                    key, about = ("studies", name, "vary"), (exactly(f"{figure}.{end}"),)
                    yield Doubt(key, cause, "Raise the count.", concern=Concern.COARSE, about=about, is_latent=True)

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


def _best(known: Mapping[str, Column], found: Harvest, points: Points, is_judged: bool) -> tuple[int, list[str]]:
    """The row with the least first figure, of those that pass and are in no doubt if there are any; and findings."""
    if not known:
        return 0, ["No run gave a figure."]
    lead, (kind, values) = next(iter(known.items()))
    passes = (found.passes > 0) & np.isfinite(values)
    tally = [f"{found.passes.sum():,.0f} of the {len(points):,} points pass their checks."] if is_judged else []
    if not passes.any():
        return 0, tally
    sound = passes & ~np.array([found.is_doubtful(row) for row in range(len(points))])
    offered = sound if sound.any() else passes
    best = int(np.where(offered, values, np.inf).argmin())
    among = (
        ""
        if (offered == np.isfinite(values)).all()
        else f"Of the points that {'pass' if is_judged else 'are in no doubt'}, "
    )
    return best, [f"{among}{lead} is least, {in_words(values[best], kind)}, at {points.in_words(best)}.", *tally]
