"""The drive's motion over time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np

from solvers.drive.statics import NoEquilibriumError, rest_in_equilibrium
from solvers.memory import Floats, addresses
from solvers.ode import problem as ode
from solvers.precompile import Entry
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Ratio, Time
from workbench.model.formats import Choice
from workbench.model.problems import Problem, SolverError, fault, quoted
from workbench.parts.assembly import Assembly
from workbench.parts.linkage.part import Linkage
from workbench.parts.motors.motor import Motor
from workbench.results.result import MOST_VALUES, Column, Event, Figure, Outcome, Result, signal_figures
from workbench.studies.characteristic import characteristic_plot, overlays
from workbench.studies.energy import energy_figures
from workbench.studies.failures import explain_failure, stiffest_element
from workbench.studies.study import Study
from workbench.studies.transient_plots import default_plots, further_plots

if TYPE_CHECKING:
    from solvers.ode.integrator import Integrator, Solution
    from workbench.model.reading import Reading

_DEFAULT_ROWS = 2000
_MANY_STEPS = 500_000
_LARGE_ENERGY_ERROR = 1e-4


class Transient(Study):
    """The motion of the whole drive over time, from its starting state.

    The table has every signal at every `step`. The summary has each signal's `.max`, `.min`, `.rms` and `.final`,
    each part's `.work` or `.loss`, each motor's `.run_up_time` and `.braking_time`, and `energy.error`. A run-up ends
    at 95 % of the steady speed, read between the rows. In a start from `equilibrium`, bodies with a motor, a brake, a
    linkage or a prescribed motion are held while the springs take up their loads; friction takes none.
    """

    type_name = "transient"
    label = "Transient"

    duration: Time = field("How long to simulate", at_least=1e-9, start="2 s")
    step: Time = field(
        "Between rows of the table; peaks do not depend on it. If empty: 2000 rows", default=None, above=0
    )
    start: Annotated[str, Choice(("rest", "equilibrium"))] = field(
        "Unstrained, or with the springs carrying the weights and steady forces", default="rest"
    )
    method: Annotated[str, Choice(("automatic", "explicit"))] = field(
        "Automatic changes to a stiff method where that pays", default="automatic"
    )
    tolerance: Ratio = field(
        "Relative error allowed in each of the solver's steps", default=1e-9, at_least=1e-13, at_most=1e-3
    )

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.assembly.kernels

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        return self.run_at(name, reading.assembly, self.times(name, len(reading.assembly.signals) + 1), progress)

    def run_at(self, name: str, drive: Assembly, times: Floats, progress: Callable[[float], None]) -> Result:
        """With rows at these times, up to the last of them."""
        solution = self.solve(name, drive, times, progress)

        def resampled(signal: str, points: int) -> Floats:
            cell = next(other.cell for other in drive.signals if other.name == signal)
            problem = replace(self._problem(name, drive), signals=addresses([cell]))
            fine = np.linspace(0, times[-1], points)
            return np.asarray(
                integrator_for(drive).run(problem, fine, 1, self.tolerance, lambda _: progress(1.0)).table[0]
            )

        result = _result(name, drive, times, solution)
        result.resampled, result.steps = resampled, solution.steps
        return result

    def solve(
        self, name: str, drive: Assembly, times: Floats, progress: Callable[[float], None], state: Floats | None = None
    ) -> "Solution":
        """From that state, or else from the study's own start."""
        problem = self._problem(name, drive, state)
        solution = integrator_for(drive).run(problem, times, len(drive.signals), self.tolerance, progress)
        if solution.status == ode.Status.DONE:
            return solution
        error = SolverError([explain_failure(name, drive, problem.memory, solution)])
        if solution.table.shape[1] > 1 and np.isfinite(solution.tallies).all():
            cause = f"This result is partial: it ends at {solution.time:.6g} s of {times[-1]:g} s."
            error.result = _result(
                name, drive, times, solution, *error.problems, Problem(("studies", name), cause, warning=True)
            )
        raise error

    def _problem(self, name: str, drive: Assembly, state: Floats | None = None) -> ode.Problem:
        if len(drive.layout.bodies) == 1:
            raise fault("The model has nothing that moves.", "Add an inertia or a mass.", "parts")
        problem = replace(drive.packed.problem(), may_be_stiff=self.method == "automatic")
        if state is not None or self.start == "equilibrium":
            moving = drive.layout.whole.first_witness
            problem.state[:moving] = (self.starting_state(name, drive) if state is None else state)[:moving]
        return problem

    def starting_state(self, name: str, drive: Assembly) -> Floats:
        problem = drive.packed.problem()
        if self.start == "equilibrium":
            try:
                rest_in_equilibrium(drive.packed, problem)
            except NoEquilibriumError as loose:
                cause = f"There is no static equilibrium: nothing holds {quoted(loose.args[0])} against its load."
                remedy = "Add a brake, a floor or a spring, or start from rest."
                raise fault(cause, remedy, "studies", name, "start") from None
        return problem.state

    def times(self, name: str, columns: int) -> Floats:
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


def integrator_for(drive: Assembly) -> "Integrator":
    from solvers.drive.engine import drive_integrator  # numba is slow to import, and a faulty model needs none

    return drive_integrator(bool(drive.layout.linkages or drive.layout.unbalances))


def _result(name: str, drive: Assembly, times: Floats, solution: "Solution", *failure: Problem) -> Result:
    columns = {"time": Column(kinds.TIME, times[: solution.table.shape[1]])}
    columns |= {s.name: Column(s.kind, values) for s, values in zip(drive.signals, solution.table, strict=True)}
    tallies = solution.tallies
    rms = np.sqrt(tallies.square_integral / solution.time)
    figures = signal_figures(columns, np.column_stack([tallies.max, tallies.min, rms, solution.final]))
    outcome = Outcome(columns, figures | energy_figures(drive, solution), _events(drive, solution))
    doubts = [
        *_warnings(name, drive, solution, outcome.figures),
        *(p for review in drive.reviews for p in review(outcome)),
    ]
    motors = {part: motor for part, motor in drive.parts.items() if isinstance(motor, Motor)}
    curves = {part: characteristic_plot(drive, part, motor) for part, motor in motors.items()}
    return Result(
        name,
        columns,
        outcome.figures,
        events=outcome.events,
        problems=failure or doubts,
        plots=default_plots(drive, columns),
        further_plots={f"Steady curve of {part}, with its load": plot for part, plot in curves.items()}
        | further_plots(drive),
        part_plots=curves,
        overlays={
            plot: partial(overlays, drive, part, solution.time, columns[plot.curves[0]].values)
            for part, plot in curves.items()
        },
        partial=bool(failure),
    )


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
    if (
        solution.steps > _MANY_STEPS
        and (stiffest := stiffest_element(drive))
        and stiffest.rate * solution.time > solution.steps / 3
    ):
        cause = f"The run took {solution.steps:,} steps, because {stiffest.cause}."
        yield Problem(("parts", stiffest.part), cause, stiffest.remedy, warning=True)
    if solution.unlisted_changes:
        last = solution.changes[-1]["time"]
        cause = f"The list of events ends at {last:.6g} s; {solution.unlisted_changes:,} more followed."
        yield Problem(("studies", name), cause, "The results include them all.", warning=True)
    for part_name, part in drive.parts.items():
        if (commands := vars(part).get("commands")) and commands[0][0] >= solution.time:
            cause = f"Its first command, at {commands[0][0]:g} s, comes after the run has ended."
            yield Problem(("parts", part_name, "commands"), cause, "Move it, or lengthen the run.", warning=True)
        if isinstance(part, Linkage) and part.on is None:
            cause = "The linkage is on no inertia, so the transient leaves it out."
            yield Problem(("parts", part_name, "on"), cause, "Put it on one to drive it.", warning=True)
