"""What all motors share: their commands, and their run-up and braking times."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np

from solvers.drive import tables
from solvers.drive.tables import Action
from solvers.memory import Cell
from solvers.ode.outline import Outline
from solvers.roots import falling_root
from solvers.tape.builder import Tape, Term, Value, number
from workbench.doubts import doubt
from workbench.fields.declaration import field
from workbench.fields.formats import Commands
from workbench.fields.scope import on_tape
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.motors import conduct
from workbench.parts.motors.conduct import Lapse, Spell, Stretch
from workbench.parts.part import SOURCES, Attachment, is_powered, parts_in
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.result import Figure

MotorCommands = Annotated[tuple[tuple[float, str], ...], Commands(("forward", "reverse", "off", "plug"))]
_EVENTS: dict[float | None, str] = {
    Action.FORWARD: "switched on, forward",
    Action.REVERSE: "switched on, in reverse",
    Action.PLUG: "plugged",
    Action.OFF: "switched off",
}
_WEAK = 0.3  # of its fullest supply; on less, a motor may be meant to hold its load


def count_field() -> Any:
    return field("Identical motors that act as one. The other values are those of one", default=1, at_least=1)


def rotor_field() -> Any:
    return field("Of one motor; it is added to its body's", default=0.0, at_least=0)


def commands_field() -> Any:
    return field("It is off until the first. With none, it runs forward from the start", default=())


class Supply(NamedTuple):
    """A motor's switchgear, on the tape."""

    direction: Term  # 1, -1, or 0 while it is off
    field: Term  # the same, but following a ramp
    switchgear: int

    @property
    def is_on(self) -> Value:
        return self.direction * self.direction


class Motor(Attachment):
    category = SOURCES
    usual_name = "motor"
    rigid = True

    if TYPE_CHECKING:
        commands: tuple[tuple[float, str], ...]
        count: int

    @abstractmethod
    def steady_effort(self, speed: float, time: float) -> float:
        """Running forward at a steady speed, with the supply as it is at that time."""

    @abstractmethod
    def top_speed(self, time: float) -> float:
        """At no load."""

    @property
    def breakdown_lag(self) -> float | None:
        """Behind the speed at no load, where its torque peaks; None if that is greatest at standstill."""
        return None

    def drives_at(self, time: float) -> bool:
        return any(spell.start <= time < spell.end and (spell.direction or spell.is_plugged) for spell in self.spells)

    @property
    def spells(self) -> list[Spell]:
        actions = {0.0: "off"} | dict(self.commands or [(0.0, "forward")])
        ends = pairwise([*actions, math.inf])
        return [Spell(start, end, self.direction_at(start), actions[start] == "plug") for start, end in ends]

    def direction_at(self, time: float) -> int:
        """1 forward, -1 in reverse, and 0 while it is off or plugged."""
        actions = ["off", *(do for at, do in self.commands or [(0.0, "forward")] if at <= time)]
        return {"forward": 1, "reverse": -1}.get(actions[-1], 0)

    def last_running(self, time: float) -> float:
        """The last moment, up to that time, at which it is switched on."""
        moments = [time, *(math.nextafter(at, 0) for at, _ in reversed(self.commands) if at <= time)]
        return next((moment for moment in moments if self.direction_at(moment)), time)

    def settled(self, value: float | Formula, time: float, speed: float = 0.0) -> float:
        return _settled(value, time, speed) if isinstance(value, Formula) else value

    def supply(self, drive: Assembly, ramp_time: float = 0.0) -> Supply:
        layout = drive.layout
        row = layout.add(layout.switchgears, tables.Switchgear(drive.body(self.on), ramp_time, len(layout.commands)))
        layout.commands += [tables.Command(at, Action[do.upper()]) for at, do in self.commands or [(0.0, "forward")]]
        row.end_command = len(layout.commands)
        drive.watch(row.cell("action"), _EVENTS)
        layout.bodies[row.body].inertia += getattr(self, "rotor_inertia", 0.0) * self.count
        speed = drive.follow(drive.speed(self.on), self._speed_scale)
        drive.reviews.append(partial(self._review, row.owner, drive, speed, row.cell("action")))
        return Supply(
            Term(layout.tape, row.cell("direction")), Term(layout.tape, row.cell("field")), len(layout.switchgears) - 1
        )

    @property
    def _variables(self) -> set[str]:
        """On which its supply depends."""
        formulas = (value for value in vars(self).values() if isinstance(value, Formula))
        return {name for formula in formulas for name in formula.tree.names() - formula.parameters.keys()}

    @property
    def _speed_scale(self) -> float:
        speeds = (abs(self.top_speed(time)) for time in (0.0, 1.0, conduct.LATE))
        return min((speed for speed in speeds if speed > 0), default=1e-3)

    def _free_speed(self, time: float) -> float:
        """A supply that is fed back from the speed settles short of what it gives at standstill."""
        top = self.top_speed(time)
        if "speed" not in self._variables:
            return top
        return falling_root(lambda speed: self.steady_effort(speed, time), min(top, 0.0), max(top, 0.0))

    def _review(self, name: str, drive: Assembly, speed: Cell, action: Cell, course: Course) -> Iterator[Problem]:
        for (start, do), (end, _) in pairwise(course.changes[action]):
            if do == Action.PLUG:
                course.figures.setdefault(f"{name}.braking_time", Figure(kinds.TIME, end - start))
        lapses = list[Lapse | None]()
        for spell in (spell for spell in self.spells if spell.start < course.duration):
            speeds = course.outlines[speed].between(spell.start, min(spell.end, course.duration))
            if spell.direction and f"{name}.run_up_time" not in course.figures:
                varies = "time" in self._variables
                supplied_at = conduct.fullest_supply(self._free_speed, spell) if varies else spell.start
                if (time := conduct.run_up_time(name, speeds, supplied_at, course.steady)) is not None:
                    course.figures[f"{name}.run_up_time"] = Figure(kinds.TIME, time)
            if not drive.is_prescribed(self.on):
                lapses += self._lapses(name, drive, spell, speeds, course)
        for lapse in {lapse.concern: lapse for lapse in reversed(lapses) if lapse}.values():
            yield doubt(*lapse, "parts", name)

    def _saturated(self, course: Course) -> Self | None:
        """The same motor on a fixed supply, if its own ends at a limit, where the position no longer changes it."""
        end, nudge = course.figures[f"{self.on}.angle.final"].value, 1e-3 * np.ptp(course.range_of(f"{self.on}.angle"))
        first, *others = (
            {
                key: number(on_tape(value, Tape(), Axis.ROTARY, course.duration, end + way * (nudge + 1e-6), 0.0))
                for key, value in vars(self).items()
                if isinstance(value, Formula)
            }
            for way in (0, -1, 1)
        )
        return self.replaced(first) if all(other == first for other in others) else None

    def _lapse_while_off(self, drive: Assembly, shares: Outline, course: Course) -> Lapse | None:
        """The run may end before the load has turned back. An applied brake is judged by itself."""
        end = float(shares.times[-1])
        landings = (course.changes[floor.cell("touching")] for floor in drive.layout.floors)
        is_held = any(own and own[-1][1] for own in landings) or any(p.holds_at(end) for p in parts_in(drive).values())
        efforts = None if is_held or end < course.duration else course.steady.holding_effort(self.on, end)
        least, greatest = efforts or (0.0, 0.0)
        return conduct.coasting_lapse(shares) or (conduct.UNHELD if max(least, -greatest) > 1e-6 else None)

    def _lapses(
        self, name: str, drive: Assembly, spell: Spell, speeds: Outline, course: Course
    ) -> Iterator[Lapse | None]:
        start, end = speeds.times[[0, -1]].tolist()
        if self._variables & {"angle", "position"}:  # a position is controlled, so no speed is its job
            if end == course.duration and (saturated := self._saturated(course)):
                yield from saturated._lapses(name, drive, spell, speeds.portion(0.7, 1.0), course)
            return
        if not spell.direction:
            fastest = max(abs(self._free_speed(time)) for time in np.linspace(0, course.duration, 11).tolist())
            if fastest and not any(is_powered(drive, time, but=name) for time in (start, end)):
                yield self._lapse_while_off(drive, speeds.scaled(1 / fastest), course)
            return
        if ramp := getattr(self, "ramp_time", 0.0):
            top = spell.direction * self._free_speed(end)
            start += ramp * (2 if top * speeds.values[0] < 0 else 1)
            if start >= end:
                yield conduct.ramp_lapse(speeds.scaled(1 / top), end == course.duration) if top else None
                return
        is_fixed = "time" not in self._variables
        supplies = (
            [(start, end, self._free_speed(end))] if is_fixed else list(conduct.supplies(self._free_speed, start, end))
        )
        fullest = max((abs(free) for _, _, free in supplies), default=0.0)
        for first, last, free in supplies if fullest else ():
            may_hold = abs(free) < _WEAK * fullest
            top = spell.direction * (math.copysign(fullest, free) if may_hold else free)

            def surplus(share: float, top: float = top, time: float = last) -> float | None:
                spare = course.steady.surplus(name, share * top, time)
                return spare and spare * top

            slip = min(self.breakdown_lag / abs(top), 1.0) if self.breakdown_lag else 1.0
            shares = speeds.between(first, last).scaled(1 / top)
            yield Stretch(shares, slip, last == course.duration, surplus, may_hold).lapse() if free else None


@lru_cache(maxsize=64)
def _settled(formula: Formula, time: float, speed: float) -> float:
    """A search for a root asks for the same again and again."""
    return number(on_tape(formula, Tape(), Axis.ROTARY, time, 0.0, speed))
