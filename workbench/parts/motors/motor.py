"""What all motors share: their commands, and their run-up and braking times."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from solvers.drive import tables
from solvers.drive.tables import Action
from solvers.memory import Floats
from solvers.tape.builder import Tape, Term, Value, number
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.formats import Commands
from workbench.model.formulas import Formula
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import on_tape
from workbench.parts.part import SOURCES, Attachment
from workbench.results.result import Figure, Outcome

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

MotorCommands = Annotated[tuple[tuple[float, str], ...], Commands(("forward", "reverse", "off", "plug"))]
_EVENTS: dict[float | None, str] = {
    Action.FORWARD: "switched on, forward",
    Action.REVERSE: "switched on, in reverse",
    Action.PLUG: "plugged",
    Action.OFF: "switched off",
}
_OVERPOWERED = "Its load overpowers it, and drives it backwards."
_RUN_UP = 0.95


def count_field() -> Any:
    return field("Identical motors that act as one. The other values are those of one", default=1, at_least=1)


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

    if TYPE_CHECKING:
        commands: tuple[tuple[float, str], ...]

    @abstractmethod
    def steady_effort(self, speed: float, time: float) -> float:
        """Running forward at a steady speed, with the supply as it is at that time."""

    @abstractmethod
    def top_speed(self, time: float) -> float:
        """At no load."""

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

    def supply(self, drive: "Assembly", ramp_time: float = 0.0) -> Supply:
        layout = drive.layout
        row = layout.add(layout.switchgears, tables.Switchgear(drive.body(self.on), ramp_time, len(layout.commands)))
        layout.commands += [tables.Command(at, Action[do.upper()]) for at, do in self.commands or [(0.0, "forward")]]
        row.end_command = len(layout.commands)
        drive.watch(row.cell("action"), _EVENTS)
        drive.reviews += [partial(_times, row.owner, self.on), partial(self._warn_if_overpowered, row.owner)]
        return Supply(
            Term(layout.tape, row.cell("direction")), Term(layout.tape, row.cell("field")), len(layout.switchgears) - 1
        )

    def failure(self, time: Floats, speeds: Floats) -> str:
        """How it fails to do its work in a run; empty if it does not."""
        if self._is_overpowered(time, speeds):
            return f"The motor cannot do this duty. {_OVERPOWERED}"
        top = abs(self.top_speed(self.last_running(time[-1])))
        return (
            "The motor stalls: it never reaches 5 % of its speed at no load."
            if np.abs(speeds).max() < 0.05 * top
            else ""
        )

    def _is_overpowered(self, time: Floats, speeds: Floats) -> bool:
        """A brief swing backwards, as when a rope snatches, does not count."""
        starts = sorted({0.0, *(at for at, _ in self.commands if at < time[-1])})
        for start, end in zip(starts, [*starts[1:], time[-1]], strict=True):
            top = self.direction_at(start) * self.top_speed(end)
            if top and len(shares := speeds[np.searchsorted(time, start) : np.searchsorted(time, end, "right")] / top):
                is_running_away = shares[-1] < min(shares[0], -0.1) and shares[-1] <= shares.min()
                if is_running_away or (shares.min() < min(shares[0], 0.0) - 0.5 and self._keeps_its_way(start, end)):
                    return True
        return False

    def _keeps_its_way(self, start: float, end: float) -> bool:
        """A supply that varies may reverse it on purpose."""
        return len({self.top_speed(time) > 0 for time in np.linspace(start, end, 101).tolist()}) == 1

    def _warn_if_overpowered(self, name: str, outcome: Outcome) -> Iterator[Problem]:
        if self._is_overpowered(outcome.columns["time"].values, outcome.columns[f"{self.on}.speed"].values):
            yield Problem(("parts", name), _OVERPOWERED, "Check its starting torque against the load.", warning=True)


@lru_cache(maxsize=64)
def _settled(formula: Formula, time: float, speed: float) -> float:
    """A search for a root asks for the same again and again."""
    return number(on_tape(formula, Tape(), Axis.ROTARY, time, 0.0, speed))


def _times(name: str, body: str, outcome: Outcome) -> Iterator[Problem]:
    """The run-up ends at 95 % of the speed reached before the next command, if that speed is steady."""
    own = [event for event in outcome.events if event.part == name]
    time, speed = outcome.columns["time"].values, outcome.columns[f"{body}.speed"].values
    for event, end in zip(own, [*(event.time for event in own[1:]), time[-1]], strict=False):
        if event.text == "plugged" and end < time[-1]:
            outcome.figures.setdefault(f"{name}.braking_time", Figure(kinds.TIME, end - event.time))
        rows = slice(*np.searchsorted(time, [event.time, end]))
        if not event.text.startswith("switched on") or len(speeds := speed[rows]) < 20:
            continue
        tenth = len(speeds) // 10
        earlier, last = (speeds[-2 * tenth :].reshape(2, tenth).sum(axis=1) / tenth).tolist()
        if not last or abs(earlier / last - 1) >= 0.01:
            continue
        slow = int(np.flatnonzero(speeds / last < 0.5).max(initial=0))  # an early swing that falls back is no run-up
        if (row := slow + int(np.argmax(speeds[slow:] / last >= _RUN_UP))) > slow:
            reached = np.interp(_RUN_UP, speeds[row - 1 : row + 1] / last, time[rows][row - 1 : row + 1])
            outcome.figures.setdefault(f"{name}.run_up_time", Figure(kinds.TIME, float(reached) - event.time))
    return iter(())
