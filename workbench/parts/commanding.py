"""Which of a part's commands is in force, in the graph."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from solvers.drive.layout import Layout
from solvers.graph.builder import Term, Value
from workbench.fields.commands import Timetable, Trigger
from workbench.parts.assembly import Assembly

_NEVER = -1.0


class InForce(NamedTuple):
    since: Value  # the time of the command; negative before the first
    values: list[Value]  # one for each meaning


def in_force(drive: Assembly, commands: Timetable, body: str, *meanings: Callable[[str], float]) -> InForce:
    """Each meaning gives a number for an action. It is 0 before the first command."""
    graph, clock, timed = drive.graph, drive.layout.clock, commands.timed
    rows = [[_NEVER, *[0.0] * len(meanings)], *([at, *(meaning(do) for meaning in meanings)] for at, do in timed)]
    known: Sequence[Value] = (
        graph.row_at(clock, [row[0] for row in rows], rows) if timed else [_NEVER, *[0] * len(meanings)]
    )
    since, *values = known
    for trigger in commands.triggers:
        acted = _acted(drive.layout, drive.varying(trigger.condition, body, clock), trigger)
        drive.triggers.append((graph.owner, trigger, graph.term(acted - _NEVER)))
        drive.watch(drive.triggers[-1][2], {})
        is_later = graph.above(acted, _NEVER) * (1 - graph.above(since, acted))
        since = graph.select(is_later, acted, since)
        values = [
            graph.select(is_later, meaning(trigger.do), own) for meaning, own in zip(meanings, values, strict=True)
        ]
    return InForce(since, values)


def _acted(layout: Layout, condition: Value, trigger: Trigger) -> Term:
    """When it last did. If its condition comes true again while it waits, that is one command."""
    graph = layout.graph
    was_true, is_waiting, due, acted = (graph.term(start) for start in (0.0, 0.0, 0.0, _NEVER))
    is_true = graph.above(condition)
    with graph.only_when(is_waiting):
        is_early = graph.greater(due, layout.clock)
    layout.modes += [
        (was_true, is_true),
        (is_waiting, graph.select(is_waiting, is_early, is_true * (1 - was_true))),
        (due, graph.select(is_true * (1 - was_true) * (1 - is_waiting), layout.clock + trigger.delay, due)),
        (acted, graph.select(is_waiting * (1 - is_early), due, acted)),
    ]
    return acted


def ramped(layout: Layout, aim: Value, way: Value, time: float) -> Term:
    """It goes that way at 1/time until it is at its aim. With no way, it is there at once."""
    graph, ramp = layout.graph, layout.store(1.0)
    with graph.only_when(way):
        is_ramping = way * way * graph.greater(way * (aim - ramp.value))
    ramp.rate, ramp.settles = is_ramping * way / time, False
    ramp.reset = graph.select(is_ramping, ramp.value, aim)
    return ramp.value
