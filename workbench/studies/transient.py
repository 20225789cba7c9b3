"""The drive's motion over time."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from solvers.memory import Floats
from solvers.ode.problem import Status
from solvers.precompile import Entry
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Ratio, Time
from workbench.model.problems import Problem, SolverError, fault
from workbench.parts.assembly import Assembly
from workbench.parts.linkage.part import Linkage
from workbench.results.result import MOST_VALUES, Column, Event, Figure, Result, signal_figures
from workbench.studies.energy import energy_figures
from workbench.studies.failures import explain_failure
from workbench.studies.study import Study
from workbench.studies.transient_plots import default_plots, further_plots

if TYPE_CHECKING:
    from solvers.ode.integrator import Solution
    from workbench.model.reading import Reading

_DEFAULT_ROWS = 2000
_LARGE_ENERGY_ERROR = 1e-4


class Transient(Study):
    """The motion of the whole drive over time, from its starting state.

    The table has every signal at every `step`. The summary has each signal's `.max`, `.min`, `.rms` and `.final`,
    each part's `.work` or `.loss`, and `energy.error`.
    """

    type_name = "transient"
    label = "Transient"

    duration: Time = field("How long to simulate", at_least=1e-9, start="2 s")
    step: Time = field(
        "Between rows of the table; peaks do not depend on it. If empty: 2000 rows", default=None, above=0
    )
    tolerance: Ratio = field(
        "Relative error allowed in each of the solver's steps", default=1e-9, at_least=1e-13, at_most=1e-3
    )

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.assembly.kernels

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        return self.run_at(name, reading.assembly, self._times(name, len(reading.assembly.signals) + 1), progress)

    def run_at(self, name: str, drive: Assembly, times: Floats, progress: Callable[[float], None]) -> Result:
        """With rows at these times, up to the last of them."""
        if len(drive.layout.bodies) == 1:
            raise fault("The model has nothing that moves.", "Add an inertia or a mass.", "parts")
        from solvers.drive.engine import drive_integrator  # numba is slow to import, and a faulty model needs none

        problem = drive.packed.problem()
        solution = drive_integrator(bool(drive.layout.linkages)).run(
            problem, times, len(drive.signals), self.tolerance, progress
        )
        if solution.status != Status.DONE:
            raise SolverError([explain_failure(name, drive, problem.memory, solution)])

        columns = {"time": Column(kinds.TIME, times)}
        columns |= {s.name: Column(s.kind, values) for s, values in zip(drive.signals, solution.table, strict=True)}
        tallies = solution.tallies
        rms = np.sqrt(tallies.square_integral / times[-1])
        figures = signal_figures(columns, np.column_stack([tallies.max, tallies.min, rms, solution.final]))
        figures |= energy_figures(drive, solution)
        problems = [
            *_warnings(name, drive, solution, figures),
            *(p for review in drive.reviews for p in review(columns, figures)),
        ]
        plots, more = default_plots(drive, columns), further_plots(drive)
        return Result(
            name, columns, figures, events=_events(drive, solution), problems=problems, plots=plots, further_plots=more
        )

    def _times(self, name: str, columns: int) -> Floats:
        """Every step, and the end."""
        step = min(self.step or self.duration / _DEFAULT_ROWS, self.duration)
        intervals = self.duration / step
        if (intervals + 1) * columns > MOST_VALUES:
            cause = f"The result would hold {(intervals + 1) * columns:.3g} values, and the limit is 100 million."
            shortest = 1.01 * self.duration / (MOST_VALUES / columns - 1)
            raise fault(
                cause, f"Use a step of {shortest:.3g} s or more, or a shorter duration.", "studies", name, "step"
            )
        times: Floats = np.arange(math.ceil(intervals * (1 - 1e-10)) + 1, dtype=np.float64) * step
        times[-1] = self.duration
        return times


def _events(drive: Assembly, solution: "Solution") -> list[Event]:
    events = []
    for _, time, index, value in solution.changes.tolist():
        watch = drive.watches[index]
        if text := watch.texts.get(value) or (watch.texts.get(None) if time > 0 else None):
            events.append(Event(time, watch.part, text))
    return list(dict.fromkeys(events))


def _warnings(name: str, drive: Assembly, solution: "Solution", figures: dict[str, Figure]) -> Iterator[Problem]:
    if (error := figures["energy.error"].value) > _LARGE_ENERGY_ERROR:
        cause = f"The energy balance is off by {100 * error:.2g} %, so the results may be inaccurate."
        yield Problem(("studies", name, "tolerance"), cause, "Give a smaller tolerance.", warning=True)
    if solution.unlisted_changes:
        last = solution.changes[-1]["time"]
        cause = f"The list of events ends at {last:.6g} s; {solution.unlisted_changes:,} more followed."
        yield Problem(("studies", name), cause, "The results include them all.", warning=True)
    for part_name, part in drive.parts.items():
        if (commands := getattr(part, "commands", ())) and commands[0][0] >= solution.time:
            cause = f"Its first command, at {commands[0][0]:g} s, comes after the run has ended."
            yield Problem(("parts", part_name, "commands"), cause, "Move it, or lengthen the run.", warning=True)
        if isinstance(part, Linkage) and part.on is None:
            cause = "The linkage is on no inertia, so the transient leaves it out."
            yield Problem(("parts", part_name, "on"), cause, "Put it on one to drive it.", warning=True)
