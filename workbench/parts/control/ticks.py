"""What sampled blocks do at their ticks, and in which order."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from solvers.graph.builder import Term, Value, summed
from solvers.graph.ordering import leaves
from workbench.parts.assembly import Assembly
from workbench.problems import Problem

_TOGETHER = 1e-12  # of their time; ticks that differ by less are one
_JUST_PAST = 1 + 2e-15  # so that a tick sees a switch that is set for the same time
_NO_HOLD = 1e-3  # of a period


@dataclass(eq=False)
class Tick:
    """Sets modes at t = 0, h, 2h, ..., once those that feed it have done so."""

    drive: Assembly
    period: float
    reads: Sequence[Value]  # the first is what it measures
    held: list[Term] = field(default_factory=list)

    def __post_init__(self) -> None:
        layout, graph = self.drive.layout, self.drive.graph
        self.count, self._waits = graph.term(0.0), graph.later()
        self.hold_time = graph.later()  # the mean delay that its hold adds to that of what it measures
        due = self.count * self.period
        self.is_due = 1 - graph.above(due * (1 - _TOGETHER), layout.clock)
        self._acts = graph.select(self._waits, 0, self.is_due)
        layout.alarms.append(due * _JUST_PAST)
        self.sets(self.count, self.count + 1)
        if not self.drive.ticks:
            self.drive.wirers.append((graph.owner, partial(_put_in_order, self.drive)))
        self.drive.ticks.append(self)

    def sets(self, mode: Term, value: Value) -> None:
        self.held.append(mode)
        self.drive.layout.modes.append((mode, self.drive.graph.select(self._acts, value, mode)))

    def comes_after(self, others: Sequence["Tick"], unsettled: Sequence[Value], measured: Sequence["Tick"]) -> None:
        graph = self.drive.graph
        graph.bind(self._waits, summed([*(other.is_due for other in others), *unsettled]))
        is_held_already = any(math.isclose(other.period, self.period) for other in measured if other is not self)
        graph.bind(self.hold_time, self.period * (_NO_HOLD if is_held_already else 0.5))


def _put_in_order(drive: Assembly) -> Iterator[Problem]:
    """Of ticks that feed each other in a circle, the first in the model acts first."""
    graph, ticks = drive.graph, drive.ticks
    setters = {mode.place: tick for tick in ticks for mode in tick.held}
    others = {mode.place: new for mode, new in drive.layout.modes if mode.place not in setters}

    def reach(values: Sequence[Value]) -> list[int]:
        found = sorted(leaves(graph.nodes, map(graph.place, values)))
        for place in found:
            found += sorted(leaves(graph.nodes, [graph.place(others[place])]) - set(found)) if place in others else ()
        return found

    reached = {tick: reach(tick.reads) for tick in ticks}
    feeders = {tick: list(dict.fromkeys(setters[at] for at in reached[tick] if at in setters)) for tick in ticks}
    waiting = list(ticks)
    while waiting:
        tick = next((own for own in waiting if set(waiting).isdisjoint(set(feeders[own]) - {own})), waiting[0])
        tick.comes_after(
            [other for other in feeders[tick] if other not in waiting],
            [abs(others[at] - graph.at(at)) for at in reached[tick] if at in others],
            [setters[at] for at in reach(tick.reads[:1]) if at in setters],
        )
        waiting.remove(tick)
    return iter(())
