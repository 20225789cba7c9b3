"""The temperatures of a duty that goes on."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.warming import Warming, repeating_start
from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.annotations import Ratio, Time
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.parts.judge import Basis
from workbench.problems import Problem, fault, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result, signal_figures
from workbench.results.wording import in_words
from workbench.studies.control.heat_run import HeatRun
from workbench.studies.study import Machine, Study, part_of
from workbench.studies.vibration.transient_reading import TransientName, TransientReading

_MOST_RUNS = 6
_CLOSE = 0.01  # K
_USUAL_CYCLE = 600.0  # s, of S3 and S6
_HOTTEST = 3000.0  # K; past that it is not run again
_LEVEL = 0.03  # of the rise
_ONCE = "S1", "S2"
_REPEATS = when("duty", "cycle", "S3", "S6")


class _Spell(NamedTuple):
    warming: Warming
    duration: float


class _Course(NamedTuple):
    """`run` is None if the duty has no start in it."""

    start: Floats
    run: HeatRun | None
    spells: list[_Spell]

    def table(self) -> tuple[Floats, Floats]:
        times, rows = [np.zeros(1)], [self.start[None]]
        if self.run:
            times, rows = (
                [self.run.result["time"]],
                [np.column_stack([self.run.result[own] for own in self.run.signals])],
            )
        for warming, duration in self.spells:
            later, more = warming.course(rows[-1][-1], duration)
            times.append(times[-1][-1] + later)
            rows.append(more)
        return np.concatenate(times), np.vstack(rows)


class Duty(TransientReading):
    """The temperatures of the motors and thermal masses when a transient's losses go on, or come again and again.

    `cycle` repeats the whole run, with a rest up to the cycle's time. If the run ends at standstill, the rest is as it
    ends, so a motor that holds its load goes on holding; otherwise the motors are off. The other duties go on as the
    run ends, so it must end in steady running under its load. `S1` does so for ever, and `S2` once, from cold. `S3`
    starts in each cycle, runs for the duty factor's share of it, and rests. `S6` runs at no load in place of that rest,
    and never starts again.

    The table is the settled cycle, or the warming from cold. It costs a few runs: each starts from the temperatures to
    which the last would settle, so losses may depend on them. Beyond the run, the heat flows are straight lines in
    the temperatures, so a thermostat acts only within it.
    """

    type_name = "duty"
    label = "Duty and heating"
    category = Study.category
    menu_place = 6
    basis = Basis.DUTY

    study: TransientName = field("The run whose losses count")
    duty: Annotated[str, Choice(("cycle", "S1", "S2", "S3", "S6"))] = field(
        "The run repeated; continuous; short-time; intermittent; or with spells at no load", default="cycle"
    )
    cycle_time: Time = field("If empty: the run's length, or 10 min in S3 and S6", default=None, above=0, used=_REPEATS)
    starts_per_hour: Ratio = field(
        "In place of the cycle's time", default=None, above=0, used=when("duty", "cycle", "S3")
    )
    duty_factor: Ratio = field(
        "Share of the cycle under load", above=0, at_most=1, used=when("duty", "S3", "S6"), start="40 %"
    )
    on_time: Time = field("From cold", above=0, used=when("duty", "S2"), start="30 min")

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        """A drive that nothing stops runs without end."""
        entries = (scope.entry("parts", name) for name in scope.part_types)
        may_stop = any("commands" in own or is_formula(own.get("reference")) for own in entries)
        return cls.type_name, {} if may_stop else {"duty": "S1"}

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.cycle_time and self.starts_per_hour:
            yield Problem(("starts_per_hour",), "The cycle's time is given too.", "Remove one of the two.")

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        return self.transient(machine).gaps(machine, self.has_checks(name, machine))

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        if not machine.drive.heated:
            raise fault(
                "Nothing in the model has a temperature.", "Add a Motor heating, or a thermal mass.", "studies", name
            )
        cold = run = HeatRun(machine, self.study, None, part_of(progress, 0, _MOST_RUNS))
        course, is_settled = None, False
        for count in range(1, _MOST_RUNS + 1):
            if not (course := self._course(cold, run)):
                break
            start = course.start if self.duty not in _ONCE else course.table()[1][-1]
            is_settled = bool(np.abs(start - run.start).max() < _CLOSE)
            if is_settled or count == _MOST_RUNS or not np.abs(start).max() < _HOTTEST:
                break
            run = HeatRun(machine, self.study, start, part_of(progress, count, _MOST_RUNS))
        problems = [*run.result.problems, *self._doubts(name, cold, run)]
        if not (course and np.isfinite(course.table()[1]).all()):
            cause, remedy = "The temperatures never settle.", "Link each thermal mass to the ambient, and cool it more."
            problems.insert(0, doubt(Concern.NO_STEADY_STATE, cause, remedy, "studies", name))
            columns = {own: cold.result.columns[own] for own in ("time", *cold.signals)}
            return Result(
                name, columns, {}, remarks=Remarks(["The table is the first run, from cold."], problems=problems)
            )
        if not is_settled:
            cause = "The temperatures still change from one try to the next."
            problems.append(doubt(Concern.COARSE, cause, "Run a long transient.", "studies", name))
        return self._result(name, cold, course, problems)

    def _times(self, run: HeatRun) -> tuple[float, float]:
        """Under load, and of the whole cycle."""
        given = self.cycle_time or (self.starts_per_hour and 3600 / self.starts_per_hour)
        if self.duty == "cycle":
            return given or run.duration, given or run.duration
        cycle = self.on_time or given or _USUAL_CYCLE
        return cycle * (self.duty_factor or 1.0), cycle

    def _course(self, cold: HeatRun, run: HeatRun) -> _Course | None:
        """As that run foretells it. None if it never settles."""
        (loaded, cycle), going_on = self._times(run), _level_end(cold, run) or run.mean(0.9, 1.0)
        if self.duty in _ONCE:
            left = going_on.settling_time if self.duty == "S1" else loaded - run.duration
            return None if left is None else _Course(cold.start, cold, _lasting(_Spell(going_on, left)))
        if self.duty == "S6":
            spells = _lasting(_Spell(going_on, loaded), _Spell(run.unloaded(is_running=True), cycle - loaded))
        elif self.duty == "S3":
            spells = _lasting(
                _Spell(going_on, loaded - run.duration), _Spell(run.unloaded(False), cycle - max(loaded, run.duration))
            )
        else:
            resting = run.mean(0.99, 1.0) if run.ends_at_standstill else run.unloaded(is_running=False)
            spells = _lasting(_Spell(resting, cycle - run.duration))
        steps = [warming.over(duration) for warming, duration in spells]
        start = repeating_start(steps if self.duty == "S6" else [run.step, *steps])
        return None if start is None else _Course(start, None if self.duty == "S6" else run, spells)

    def _doubts(self, name: str, cold: HeatRun, run: HeatRun) -> Iterator[Problem]:
        key = "studies", name
        if self.duty not in {"S1", "S6"} and run.duration > self._times(run)[0] * (1 + 1e-9):
            cause = f"The run, of {run.duration:g} s, is longer than the duty has time for."
            yield doubt(Concern.LONG_RUN, cause, "Shorten the run.", *key)
        if self.duty == "cycle":
            if not run.ends_at_standstill and run.has_bodies:
                sequel = "the motors then rest" if self._times(run)[1] > run.duration else "it then starts anew"
                cause = f"The run ends with the drive still running, and the duty takes it that {sequel}."
                yield doubt(Concern.UNFINISHED, cause, "Put the stop in the run, or choose S1 or S3.", *key)
        elif run.ends_at_standstill:
            cause = f"The run ends at standstill, and {self.duty} goes on as it ends."
            yield doubt(Concern.UNFINISHED, cause, 'End it in steady running, or choose the duty "cycle".', *key)
        elif not _level_end(cold, run):
            cause = f"The losses still change at the run's end, and {self.duty} goes on as it ends."
            yield doubt(Concern.UNFINISHED, cause, "Lengthen the run.", *key)

    def _result(self, name: str, cold: HeatRun, course: _Course, problems: list[Problem]) -> Result:
        (times, rows), run = course.table(), course.run
        columns = {"time": Column(kinds.TIME, times)}
        columns |= {own: Column(kinds.CELSIUS, values) for own, values in zip(cold.signals, rows.T, strict=True)}
        ends = [[run.result.summary[f"{own}.{end}"] for own in cold.signals] for end in ("max", "min")] if run else []
        extremes = np.vstack([rows, *ends])
        rms = np.sqrt(np.trapezoid(rows**2, times, axis=0) / times[-1])
        figures = signal_figures(columns, np.column_stack([extremes.max(axis=0), extremes.min(axis=0), rms, rows[-1]]))
        peaks = (
            f"{quoted(own.rpartition('.')[0])} reaches {in_words(figures[f'{own}.max'].value, kinds.CELSIUS)}"
            for own in cold.signals
        )
        opening = {"S1": "In the long run", "S2": "At the end of its time"}.get(self.duty, "In the settled cycle")
        if self.duty not in _ONCE:
            figures["cycle_time"] = Figure(kinds.TIME, float(times[-1]))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([f"{opening} {listed(peaks, 'and')}."], problems=problems),
            charts=Charts([Plot("time", tuple(cold.signals[:6]))]),
            cursor=Cursor(pace=0.0),
        )


def _lasting(*spells: _Spell) -> list[_Spell]:
    return [spell for spell in spells if spell.duration > 1e-9]


def _level_end(cold: HeatRun, run: HeatRun) -> Warming | None:
    """That of the longest end of the run which heats as the time before it does."""
    for share in (0.2, 0.1):
        ending = run.mean(1 - share, 1.0)
        earlier, last = run.mean(1 - 2 * share, 1 - share).balance, ending.balance
        if earlier is None or last is None or (abs(last - earlier) <= _LEVEL * abs(last - cold.start) + 0.5).all():
            return ending
    return None
