"""How a motor follows its commands."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from solvers.drive.layout import Layout
from solvers.graph.builder import Term, Value


class Action(IntEnum):
    OFF = 0
    FORWARD = 1
    REVERSE = 2
    PLUG = 3


_WAYS = {Action.FORWARD: 1.0, Action.REVERSE: -1.0}


class Switchgear(NamedTuple):
    action: Term
    direction: Term  # 1, -1, or 0 while it is off
    field: Term  # the same, but following a ramp
    given: Term  # stands for those two in steady running

    @property
    def is_on(self) -> Value:
        return self.direction * self.direction


def switchgear(layout: Layout, commands: Sequence[tuple[float, str]], speed: Value, ramp_time: float) -> Switchgear:
    graph, actions = layout.graph, [(at, Action[do.upper()]) for at, do in commands]
    action: Value = graph.steps(layout.clock, [(at, float(do)) for at, do in actions])
    direction: Value = graph.steps(layout.clock, [(at, _WAYS.get(do, 0.0)) for at, do in actions])
    if any(do is Action.PLUG for _, do in actions):
        number = graph.steps(layout.clock, [(at, float(n)) for n, (at, _) in enumerate(actions, 1)])
        is_plug = graph.above(action, Action.REVERSE.value)
        seen, against = graph.term(0.0), graph.term(0.0)  # the way in which it is plugged, until its rotor stops
        with graph.only_when(against):
            is_turning = graph.greater(-against * speed)
        start = is_plug * graph.select(graph.above(speed), -1, 1)
        layout.modes += [(seen, number), (against, graph.select(number - seen, start, against * is_turning))]
        action, direction = graph.select(is_plug, action * abs(against), action), direction + against
    given = graph.later()
    steady = graph.steadily(direction, given)
    field = graph.steadily(_ramped(layout, direction, ramp_time), given) if ramp_time else steady
    return Switchgear(graph.term(action), steady, field, given)


def _ramped(layout: Layout, direction: Value, ramp_time: float) -> Term:
    graph, field = layout.graph, layout.store(1.0)
    with graph.only_when(direction):
        is_ramping = direction * direction * graph.greater(1, direction * field.value)
    field.rate, field.settles = is_ramping * direction / ramp_time, False
    field.reset = graph.select(is_ramping, field.value, direction)
    return field.value
