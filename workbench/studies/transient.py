"""The drive's motion over time."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np

from solvers.drive.statics import NoEquilibriumError, Statics
from solvers.graph.builder import Term
from solvers.memory import Floats
from solvers.ode import problem as ode
from solvers.ode.outline import Outline
from solvers.precompile import Entry
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt
from workbench.fields.annotations import Ratio, Time
from workbench.fields.declaration import field
from workbench.fields.formats import Choice
from workbench.parts.assembling import as_run
from workbench.parts.assembly import Assembly
from workbench.parts.checks.rating import Rating
from workbench.parts.checks.segments import segments_of
from workbench.parts.course import Course
from workbench.parts.judge import Basis
from workbench.parts.linkage.part import Linkage
from workbench.parts.measurement import Measurement
from workbench.parts.motors.motor import Motor
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.failure import SolverError
from workbench.results.presentation import Charts
from workbench.results.result import MOST_VALUES, Column, Event, Figure, Remarks, Result, in_bulk, signal_figures
from workbench.results.tracing import Tracer, with_rows
from workbench.studies.characteristic import characteristic_plot, overlays, title_of
from workbench.studies.closed_loops import unstable_loops
from workbench.studies.coverage import late_switches
from workbench.studies.energy import add_energies
from workbench.studies.failures import explain_failure, stiffest_element
from workbench.studies.idle import idle_parts
from workbench.studies.long_run import LongRun
from workbench.studies.presenting import findings_of, found_figures
from workbench.studies.study import Machine, Study
from workbench.studies.transient_plots import default_plots, further_plots

if TYPE_CHECKING:
    from solvers.ode.integrator import Integrator, Solution

_DEFAULT_ROWS = 2000
_MANY_STEPS = 500_000
_LARGE_ENERGY_ERROR = 1e-4
_LOOSE_TOLERANCE = 1e-5


class Transient(Study):
    """The motion of the whole drive over time, from its starting state.

    The table has every signal at every `step`. The summary has each signal's `.max`, `.min`, `.rms` and `.final`,
    each part's `.work` or `.loss`, each motor's `.run_up_time` and `.braking_time`, and `energy.error`. A run-up ends
    when the rotor first reaches 95 % of the speed at which its steady curve meets the load. In a start from
    `equilibrium`, bodies with a motor, a brake, a linkage or a prescribed motion are held while the springs take up
    their loads; friction takes none.
    """

    type_name = "transient"
    label = "Transient"
    menu_place = 1
    examines = EVERY_PREMISE
    basis = Basis.RUN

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

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return machine.drive.kernels

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        return self.gaps(machine, bool(machine.drive.layout.controls) and self.has_checks(name, machine))

    def gaps(self, machine: Machine, is_judged: bool) -> Iterator[Doubt]:
        """What a run would not show by itself."""
        yield from idle_parts(machine)
        if is_judged:
            yield from unstable_loops(machine.drive)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        result = self.run_at(name, machine.drive, self.times(name, len(machine.drive.signals) + 1), progress)
        return replace(result, charts=replace(result.charts, tracer=Tracer(partial(self._trace, name, machine.drive))))

    def _trace(
        self, name: str, drive: Assembly, signals: Sequence[str], progress: Callable[[float], None]
    ) -> dict[str, Outline]:
        """Solves it again, in the same steps. To follow every signal of every run would cost far more."""
        places = [drive.signal_names.index(signal) for signal in signals]
        terms = [drive.signals[place].term for place in places]
        followed, times = dict.fromkeys(terms, 0.0), np.linspace(0.0, self.duration, _DEFAULT_ROWS + 1)
        solution = self.solve(name, drive, times, progress, followed=followed)
        outlines = dict(zip(followed, solution.outlines, strict=True))
        return {
            signal: with_rows(outlines[term], times, solution.table[place])
            for signal, term, place in zip(signals, terms, places, strict=True)
        }

    def run_for(self, name: str, machine: Machine, figures: Sequence[str], progress: Callable[[float], None]) -> Result:
        drive = machine.drive
        if drive.parts_of(Measurement) or drive.layout.linkages:  # these look at the rows
            return self.run(name, machine, progress)
        followed, times = self._followed(drive, ()), np.array([0.0, self.duration])
        wanted = {*figures, *(limit[0] for limit in self.limits)}
        parts = {figure.partition(".")[0] for figure in wanted}
        parts |= drive.reviewed | {rating.part for rating in drive.parts_of(Rating).values()}
        rough = [at for at, own in enumerate(drive.signals) if own.part not in parts and own.term not in followed]
        solution = self.solve(name, drive, times, progress, None, followed, rough)
        return self._result(name, drive, times, solution, followed, wanted=wanted)

    def run_at(
        self, name: str, drive: Assembly, times: Floats, progress: Callable[[float], None], signals: Iterable[str] = ()
    ) -> Result:
        """With rows at these times, up to the last of them. It keeps the outlines of `signals`, and of the checked."""
        return self.run_following(name, drive, times, progress, signals)[0]

    def run_following(
        self, name: str, drive: Assembly, times: Floats, progress: Callable[[float], None], signals: Iterable[str] = ()
    ) -> tuple[Result, dict[Term, Outline]]:
        """With the outlines of all that the drive follows."""
        followed = self._followed(drive, signals)
        solution = self.solve(name, drive, times, progress, followed=followed)
        return self._result(name, drive, times, solution, followed), dict(zip(followed, solution.outlines, strict=True))

    def solve(
        self,
        name: str,
        drive: Assembly,
        times: Floats,
        progress: Callable[[float], None],
        state: Floats | None = None,
        followed: Mapping[Term, float] | None = None,
        rough: Sequence[int] = (),
    ) -> "Solution":
        """From that state, or else from the study's own start. The peaks of `rough` signals are those of samples."""
        followers = [ode.Follower(drive.channels[cell.place], scale) for cell, scale in (followed or {}).items()]
        rough = [*rough] + [
            at for at in range(len(drive.signals), len(drive.observed)) if drive.observed[at] not in (followed or ())
        ]
        problem = self._problem(name, drive, state)._replace(followers=followers, rough=rough)
        solution = integrator_for(drive).run(problem, times, len(drive.signals), self.tolerance, progress)
        if solution.status == ode.Status.DONE:
            return solution
        error = SolverError([explain_failure(name, drive, problem.memory, solution)])
        if followed is not None and solution.table.shape[1] > 1 and np.isfinite(solution.tallies).all():
            cause = f"This result is partial: it ends at {solution.time:.6g} s of {times[-1]:g} s."
            failure = *error.problems, Problem(("studies", name), cause, warning=True)
            error.result = self._result(name, drive, times, solution, followed, failure)
        raise error

    def _followed(self, drive: Assembly, signals: Iterable[str]) -> dict[Term, float]:
        ratings = drive.parts_of(Rating).values()
        wanted = {*signals, *(signal for rating in ratings for signal in rating.follows(drive))}
        wanted |= {figure.rpartition(".")[0] for figure, _, _ in self.limits}
        cells = {signal.name: signal.term for signal in drive.signals} if wanted else {}
        return {cells[own]: 0.0 for signal in sorted(wanted) for own in segments_of(signal, cells.get)} | drive.followed

    def _result(
        self,
        name: str,
        drive: Assembly,
        times: Floats,
        solution: "Solution",
        followed: Iterable[Term],
        failure: tuple[Problem, ...] = (),
        wanted: Container[str] | None = None,
    ) -> Result:
        course = _course(drive, times, solution, followed)
        drive = as_run(drive, course.changes)
        course = course._replace(steady=LongRun(drive), wanted=wanted)
        problems = [problem for review in drive.reviews for problem in review(drive, course)]
        problems += [*late_switches(drive, course), *self._warnings(name, drive, solution, course.figures)]
        columns, motors = course.columns, drive.parts_of(Motor)
        outlines = {term.place: outline for term, outline in course.outlines.items()}
        curves = {part: characteristic_plot(drive, part, motor) for part, motor in motors.items()}
        return Result(
            name,
            columns,
            course.figures,
            remarks=Remarks(
                findings_of(drive),
                problems=failure or problems,
                events=_events(drive, solution, course.events) if wanted is None else (),
            ),
            charts=Charts(
                partial(default_plots, drive, columns),
                further={title_of(drive, part): plot for part, plot in curves.items()} | further_plots(drive),
                of_parts=curves,
                overlays={plot: partial(overlays, drive, part, course) for part, plot in curves.items()},
            ),
            partial=bool(failure),
            outlines={
                name: outlines[signal.term.place]
                for name, signal in zip(drive.signal_names, drive.signals, strict=True)
                if signal.term.place in outlines
            },
        )

    def _warnings(
        self, name: str, drive: Assembly, solution: "Solution", figures: Mapping[str, Figure]
    ) -> Iterator[Problem]:
        key = "studies", name, "tolerance"
        if (error := figures["energy.error"].value) > _LARGE_ENERGY_ERROR:
            cause = f"The energy balance is off by {100 * error:.2g} %, so the results may be inaccurate."
            yield doubt(Concern.ENERGY_BALANCE, cause, "Give a smaller tolerance.", *key)
        if self.tolerance > _LOOSE_TOLERANCE:
            cause = "The solver's errors may add up to more than a check can bear."
            yield Doubt(key, cause, f"Give {_LOOSE_TOLERANCE:g} or less.", concern=Concern.COARSE, is_latent=True)
        for part_name, part in drive.parts_of(Linkage).items():
            if not part.bodies:
                cause = "The linkage is on no body, so the transient leaves it out."
                yield doubt(
                    Concern.LEFT_OUT,
                    cause,
                    "Put it on one to drive it.",
                    "parts",
                    part_name,
                    "inputs" if part.inputs else "on",
                )
        yield from _notes(name, drive, solution)

    def _problem(self, name: str, drive: Assembly, state: Floats | None = None) -> ode.OdeProblem:
        if len(drive.signals) == 2:  # the energies alone
            raise fault("The model has nothing that moves.", "Add an inertia, a mass or a block.", "parts")
        problem = drive.packed.problem()._replace(may_be_stiff=self.method == "automatic" or bool(drive.layout.traces))
        if state is not None or self.start == "equilibrium":
            moving = drive.packed.moving_states
            problem.state[:moving] = (self.starting_state(name, drive) if state is None else state)[:moving]
            drive.packed.strain(problem.state)
        return problem

    def starting_state(self, name: str, drive: Assembly) -> Floats:
        problem = drive.packed.problem()
        if self.start == "equilibrium":
            try:
                Statics(drive.first_laws).move(drive.packed, problem.state)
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

    return drive_integrator(bool(drive.layout.linkages))


def _course(drive: Assembly, times: Floats, solution: "Solution", followed: Iterable[Term]) -> Course:
    columns = {"time": Column(kinds.TIME, times[: solution.table.shape[1]])}
    columns |= zip(
        drive.signal_names, in_bulk(Column, [own.kind for own in drive.signals], solution.table), strict=True
    )
    tallies = solution.tallies
    rms = np.sqrt(tallies.square_integral / solution.time)
    figures = signal_figures(columns, np.array([tallies.max, tallies.min, rms, solution.final]).T)
    watched: list[list[tuple[float, float]]] = [[] for _ in drive.watches]
    for _, time, index, value in solution.changes.tolist():
        watched[index].append((time, value))
    changes = {watch.term: own for watch, own in zip(drive.watches, watched, strict=True)}
    outlines = dict(zip(followed, solution.outlines, strict=True))
    add_energies(figures, drive, solution)
    figures.update(found_figures(drive))
    return Course(columns, figures, outlines, changes, solution.time, LongRun(drive), [])


def _events(drive: Assembly, solution: "Solution", others: list[Event]) -> list[Event]:
    events: dict[tuple[float, str, str], None] = {}
    for _, time, index, value in solution.changes.tolist():
        part, _, texts = drive.watches[index]
        if text := texts.get(value) or (time > 0 and texts.get(None)):
            events[time, part, text] = None
    found = list(in_bulk(Event, *zip(*events, strict=True)))
    return sorted(found + others, key=lambda event: event.time) if others else found


def _notes(name: str, drive: Assembly, solution: "Solution") -> Iterator[Problem]:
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
