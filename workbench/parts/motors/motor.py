"""What all motors share: their commands, and their run-up and braking times."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Set
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

import numpy as np

from solvers.drive.elements import Role, Supply
from solvers.graph.builder import Graph, Term, Value, number
from solvers.ode.outline import Outline
from solvers.roots import falling_root
from workbench.doubts import doubt
from workbench.fields.commands import Commands, Timetable
from workbench.fields.declaration import field
from workbench.fields.scope import in_graph
from workbench.parts.assembly import Assembly
from workbench.parts.course import Bench, Course
from workbench.parts.motors import conduct
from workbench.parts.motors.conduct import Lapse, Spell, Stretch
from workbench.parts.motors.supply import supply_of
from workbench.parts.motors.switchgear import Action, Switchgear, switchgear
from workbench.parts.part import SOURCES, Attachment, is_powered, parts_in
from workbench.parts.slipping import note_stop
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.result import Figure

MotorCommands = Annotated[Timetable, Commands(("forward", "reverse", "off", "plug"))]
_EVENTS: dict[float | None, str] = {
    Action.FORWARD: "switched on, forward",
    Action.REVERSE: "switched on, in reverse",
    Action.PLUG: "plugged",
    Action.OFF: "switched off",
}
_ALWAYS = Timetable.of([(0.0, "forward")])
_WEAK = 0.3  # of its fullest supply; on less, a motor may be meant to hold its load


def count_field() -> Any:
    return field("Identical motors that act as one. The other values are those of one", default=1, at_least=1)


def rotor_field() -> Any:
    return field("Of one motor; it is added to its body's", default=0.0, at_least=0)


def commands_field() -> Any:
    return field("It is off until the first. With none, it runs forward from the start", default=())


def in_the_end(value: float | Formula) -> float:
    """As a scale; 0 if it depends on more than the time."""
    if isinstance(value, Formula) and value.variables - {"time"}:
        return 0.0
    found = number(in_graph(value, Graph(), Axis.ROTARY, conduct.LATE, 0.0, 0.0))
    return found if math.isfinite(found) else 0.0


class Trial(NamedTuple):
    """A motor on its bench, and what its supply reads."""

    motor: str
    bench: Bench
    variables: Set[str]

    @property
    def is_timed(self) -> bool:
        return "time" in self.variables

    @property
    def holds_a_position(self) -> bool:
        return any(name.rpartition(".")[2] in {"angle", "position"} for name in self.variables)

    def free_speed(self, time: float) -> float:
        """A supply that is fed back settles short of what it gives at standstill."""
        top = self.bench.top_speed(time)
        if not self.variables - {"time"}:
            return top
        return falling_root(lambda speed: self.bench.effort(speed, time), min(top, 0.0), max(top, 0.0))

    def saturated(self, drive: Assembly, course: Course) -> "Trial | None":
        """On a fixed supply, if its own ends at a limit, where the positions no longer change it."""
        names = {body: f"{name}.{kinds.POSITION_NAMES[axis]}" for body, (name, axis) in enumerate(drive.bodies)}
        ends = {
            body: (course.figures[f"{name}.final"].value, 1e-3 * float(np.ptp(course.range_of(name))) + 1e-6)
            for body, name in names.items()
            if name in course.columns
        }
        benches = [
            self.bench.placed({body: at + way * nudge for body, (at, nudge) in ends.items()}) for way in (0, -1, 1)
        ]
        is_level = len({bench.effort(0.0, course.duration) for bench in benches}) == 1
        return Trial(self.motor, benches[0], self.variables & {"time"}) if is_level else None


class Motor(Attachment):
    category = SOURCES
    usual_name = "motor"
    rigid = True
    usual_rotor: ClassVar[str] = ""  # the inertia that goes with the starting values of a new one

    if TYPE_CHECKING:
        commands: Timetable
        count: int

    @property
    def breakdown_lag(self) -> float | None:
        """Behind the speed at no load, where its torque peaks; None if that is greatest at standstill."""
        return None

    def drives_at(self, time: float) -> bool:
        return any(spell.start <= time < spell.end and (spell.direction or spell.is_plugged) for spell in self.spells)

    @property
    def spells(self) -> list[Spell]:
        actions = {0.0: "off"} | dict(self.commands or _ALWAYS)
        ends = pairwise([*actions, math.inf])
        return [Spell(start, end, self.direction_at(start), actions[start] == "plug") for start, end in ends]

    def direction_at(self, time: float) -> int:
        """1 forward, -1 in reverse, and 0 while it is off or plugged."""
        actions = ["off", *(do for at, do in self.commands or _ALWAYS if at <= time)]
        return {"forward": 1, "reverse": -1}.get(actions[-1], 0)

    def last_running(self, time: float) -> float:
        """The last moment, up to that time, at which it is switched on."""
        moments = [time, *(math.nextafter(at, 0) for at, _ in reversed(self.commands) if at <= time)]
        return next((moment for moment in moments if self.direction_at(moment)), time)

    def supplied(self, drive: Assembly, value: float | Formula) -> Value:
        """A key of its supply, in the graph."""
        return drive.varying(value, self.on, drive.layout.supply_time)

    def resisting(self, drive: Assembly, value: float | Formula) -> Value:
        resistance = self.supplied(drive, value)
        drive.graph.require(resistance, "a resistance is negative")
        return resistance

    def is_taken_over(self, drive: Assembly) -> bool:
        """By a converter, which then builds its law."""
        found = supply_of(drive, drive.graph.owner)
        return bool(found and found[1].takes_over)

    def build(self, drive: Assembly) -> None:
        drive.layout.bodies[drive.body(self.on)].inertia += getattr(self, "rotor_inertia", 0.0) * self.count
        if not self.is_taken_over(drive):
            self.connect(drive)

    @abstractmethod
    def connect(self, drive: Assembly) -> None:
        """State its law on its own supply."""

    def warm(
        self,
        drive: Assembly,
        square: Value,
        loss: "Value | None",
        current: "Value | None",
        idle: tuple[Value, Value] = (0, 0),
    ) -> Value:
        """Names its `current`, and gives its whole loss.

        `square` is that of one winding's RMS current, and `loss` is one motor's. `idle` has the two at no load.
        """
        layout, graph, name = drive.layout, drive.graph, drive.graph.owner
        way = next(own.direction for own in layout.supplies if own.owner == name)

        def unless_idle(value: Value, at_no_load: Value) -> Term:
            return graph.steadily(value, graph.select(layout.idling, way * way * at_no_load, value))

        drive.current_squares[name] = unless_idle(square, idle[0])
        if current is not None:
            drive.signal("current", kinds.CURRENT, current)
        if loss is None:
            return 0
        drive.signal("copper_loss", kinds.POWER, whole := self.count * unless_idle(loss, idle[1]))
        return whole

    def switched(self, drive: Assembly, top_speed: Value, ramp_time: float = 0.0, is_judged: bool = True) -> Switchgear:
        """`top_speed` is that at no load, running forward."""
        layout, name, body = drive.layout, drive.graph.owner, drive.body(self.on)
        gear = switchgear(drive, self.commands or _ALWAYS, self.on, ramp_time)
        layout.supplies.append(Supply(name, body, gear.given, top_speed))
        drive.watch(gear.action, _EVENTS)
        if not is_judged:
            return gear
        speed = drive.follow(drive.speed(self.on), 1e-3 if isinstance(top_speed, Term) else abs(top_speed) or 1e-3)
        drive.reviews.append(partial(self._review, name, speed, gear.action))
        return gear

    def drive_with(self, drive: Assembly, effort: Value, is_curve: bool = True) -> None:
        """Where its supply reads the motion, it acts in linear studies, curve or not."""
        drive.add_effort(
            self.on, effort, "work", None, is_curve and not drive.reads_motion(drive.graph.owner), Role.MOTOR
        )

    def _review(self, name: str, speed: Term, action: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        for (start, do), (end, _) in pairwise(course.changes[action]):
            if do == Action.PLUG:
                yield from note_stop(name, end - start, course)
        lapses, trial = list[Lapse | None](), Trial(name, course.steady.bench(name), drive.variables.get(name, set()))
        for spell in (spell for spell in self.spells if spell.start < course.duration):
            speeds = course.outlines[speed].between(spell.start, min(spell.end, course.duration))
            if spell.direction and course.needs(f"{name}.run_up_time"):
                supplied_at = conduct.fullest_supply(trial.free_speed, spell) if trial.is_timed else spell.start
                if (time := conduct.run_up_time(name, speeds, supplied_at, course.steady)) is not None:
                    course.figures[f"{name}.run_up_time"] = Figure(kinds.TIME, time)
            if not drive.is_prescribed(self.on):
                lapses += self._lapses(trial, drive, spell, speeds, course)
        for lapse in {lapse.concern: lapse for lapse in reversed(lapses) if lapse}.values():
            yield doubt(*lapse, "parts", name)

    def lapse_while_off(self, drive: Assembly, shares: Outline, course: Course) -> Lapse | None:
        """The run may end before the load has turned back. An applied brake is judged by itself."""
        end = float(shares.times[-1])
        landings = (course.changes[floor.touching] for floor in drive.layout.floors)
        is_held = any(own and own[-1][1] for own in landings) or any(p.holds_at(end) for p in parts_in(drive).values())
        efforts = None if is_held or end < course.duration else course.steady.holding_effort(self.on, end)
        least, greatest = efforts or (0.0, 0.0)
        return conduct.coasting_lapse(shares) or (conduct.UNHELD if max(least, -greatest) > 1e-6 else None)

    def _lapses(
        self, trial: Trial, drive: Assembly, spell: Spell, speeds: Outline, course: Course
    ) -> Iterator[Lapse | None]:
        name, (start, end) = trial.motor, speeds.times[[0, -1]].tolist()
        if trial.holds_a_position:  # then no speed is its job
            if end == course.duration and (saturated := trial.saturated(drive, course)):
                yield from self._lapses(saturated, drive, spell, speeds.portion(0.7, 1.0), course)
            return
        if not spell.direction:
            times = np.linspace(0, course.duration, 11).tolist() if trial.is_timed else [0.0]
            fastest = max(abs(trial.free_speed(time)) for time in times)
            if fastest and not any(is_powered(drive, time, but=name) for time in (start, end)):
                yield self.lapse_while_off(drive, speeds.scaled(1 / fastest), course)
            return
        if ramp := getattr(self, "ramp_time", 0.0):
            top = spell.direction * trial.free_speed(end)
            start += ramp * (2 if top * speeds.values[0] < 0 else 1)
            if start >= end:
                yield conduct.ramp_lapse(speeds.scaled(1 / top), end == course.duration) if top else None
                return
        if supply := supply_of(drive, name):
            moved = speeds.scaled(spell.direction / (trial.free_speed(end) or 1.0)).first_reaches(conduct.STANDSTILL)
            start = moved if moved and start < moved < min(start + supply[1].patience, end) else start
        is_fixed = not trial.is_timed
        supplies = (
            [(start, end, trial.free_speed(end))] if is_fixed else list(conduct.supplies(trial.free_speed, start, end))
        )
        fullest = max((abs(free) for _, _, free in supplies), default=0.0)
        fullest = fullest or max(abs(trial.free_speed(time)) for time in np.linspace(start, end, 41).tolist())
        for first, last, free in supplies if fullest else ():
            may_hold = abs(free) < _WEAK * fullest
            top = spell.direction * (math.copysign(fullest, free) if may_hold else free)

            def surplus(share: float, top: float = top, time: float = last) -> float | None:
                spare = course.steady.surplus(name, share * top, time)
                return spare and spare * top

            slip = min(self.breakdown_lag / abs(top), 1.0) if self.breakdown_lag else 1.0
            shares = speeds.between(first, last).scaled(1 / top)
            yield (
                Stretch(shares, slip, last == course.duration, surplus, may_hold).lapse()
                if free
                else conduct.sinking_lapse(shares, last == course.duration)
            )
