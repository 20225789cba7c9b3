"""How a motor follows its commands."""

from enum import IntEnum
from typing import NamedTuple

from solvers.graph.builder import Term, Value
from workbench.fields.commands import Timetable
from workbench.parts.assembly import Assembly
from workbench.parts.commanding import in_force, ramped


class Action(IntEnum):
    OFF = 0
    FORWARD = 1
    REVERSE = 2
    PLUG = 3


_WAYS = {"forward": 1.0, "reverse": -1.0}


class Switchgear(NamedTuple):
    action: Term
    direction: Term  # 1, -1, or 0 while it is off
    field: Term  # the same, but following a ramp
    given: Term  # stands for those two in steady running
    since: Value  # the time of the last command

    @property
    def is_on(self) -> Value:
        return self.direction * self.direction


def switchgear(drive: Assembly, commands: Timetable, body: str, ramp_time: float) -> Switchgear:
    layout, graph, speed = drive.layout, drive.graph, drive.speed(body)
    since, (action, direction) = in_force(
        drive, commands, body, lambda do: float(Action[do.upper()]), lambda do: _WAYS.get(do, 0.0)
    )
    if "plug" in commands.actions:
        is_plug = graph.above(action, Action.REVERSE.value)
        seen, against = graph.term(-1.0), graph.term(0.0)  # the way in which it is plugged, until its rotor stops
        with graph.only_when(against):
            is_turning = graph.greater(-against * speed)
        start = is_plug * graph.select(graph.above(speed), -1, 1)
        layout.modes += [(seen, since), (against, graph.select(since - seen, start, against * is_turning))]
        action, direction = graph.select(is_plug, action * abs(against), action), direction + against
    given = graph.later()
    steady = graph.steadily(direction, given)
    field = graph.steadily(ramped(layout, direction, direction, ramp_time), given) if ramp_time else steady
    return Switchgear(graph.term(action), steady, field, given, since)
