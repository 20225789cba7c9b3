"""Torques, forces and loads."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from solvers.graph.builder import Graph, Value
from solvers.graph.operations import Operation
from workbench.fields.annotations import (
    Angle,
    AnyBody,
    AnyEffort,
    AnySpeed,
    Frequency,
    LinearBody,
    RotaryBody,
    Switch,
    VaryingEffort,
)
from workbench.fields.declaration import Condition, field, when, when_given
from workbench.fields.formats import Choice, EffortTable
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.part import SOURCES, Attachment
from workbench.problems import Problem
from workbench.quantities.kinds import Axis

Table = tuple[tuple[float, float], ...]
Points = Annotated[Table, EffortTable()]
Over = Annotated[str, Choice(("time", "speed", "angle", "position"))]

_TABLE_HELP = "Linear between its rows and level beyond them; two rows at one place make a jump"
_OVER_HELP = "What the table's first column holds"
_PERIODIC_HELP = "Repeat the table from its first row to its last"


def _is_over_position(scope: Scope) -> bool:
    return bool(scope.table.get("table")) and scope.table.get("over") in {"angle", "position"}


def _return_table_field() -> Any:
    used = Condition("a table is over angle or position", _is_over_position)
    return field("Takes the table's place while the body moves backward", default=(), used=used)


class _Effort(Attachment):
    side: ClassVar[Literal["work", "loss"]]

    if TYPE_CHECKING:
        table: Table
        return_table: Table
        over: str
        periodic: bool

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.table and self.periodic and self.table[0][0] == self.table[-1][0]:
            yield Problem(("periodic",), "The table has no length to repeat.", "End it later than it starts.")

    def add(self, drive: Assembly, value: Value, is_curve: bool = True) -> None:
        returning = self._tabled(drive, self.return_table) + value if self.return_table else None
        drive.add_effort(
            self.on, self._tabled(drive, self.table) + value if self.table else value, self.side, returning, is_curve
        )

    def _tabled(self, drive: Assembly, table: Table) -> Value:
        """In steady running a table that repeats counts with its mean, and one over position with its far end."""
        layout, graph, body = drive.layout, drive.graph, drive.body(self.on)
        x: Value = {"time": layout.time, "speed": layout.speed(body)}.get(self.over, layout.position(body))
        if self.periodic:
            start, period = self.table[0][0], self.table[-1][0] - self.table[0][0]
            xs, ys = np.array(table).T
            value = graph.lookup(x - period * graph.apply(Operation.FLOOR, (x - start) / period), table)
            return graph.steadily(value, float(np.trapezoid(ys, xs) / np.ptp(xs) if np.ptp(xs) else ys[-1]))
        if self.over == "speed":
            return speed_table(graph, x, table)
        if self.over == "time":
            return graph.lookup(x, table)
        return graph.steadily(
            graph.lookup(x, table), graph.select(graph.above(0, layout.speed(body)), table[0][1], table[-1][1])
        )


def speed_table(graph: Graph, speed: Value, table: Table) -> Value:
    """A jump may hold the body at its speed."""
    points, jumps, risen = [table[0]], list[Value](), 0.0
    for (before, earlier), (at, value) in pairwise(table):
        if at == before:
            jumps.append((value - earlier) * (1 - graph.relay(at, speed, is_speed=True)))
            risen += value - earlier
        else:
            points.append((at, value - risen))
    return sum(jumps, graph.lookup(speed, points))


class _Source(_Effort):
    category = SOURCES
    side = "work"

    on: AnyBody = field("The body that it pushes")
    value: VaryingEffort = field(
        "Steady, or a formula of time and the body's motion", default=0.0, start=("50 N*m", "500 N")
    )
    amplitude: VaryingEffort = field("Of an added sine wave, zero to peak", default=0.0)
    frequency: Frequency = field("Of the sine wave", at_least=0, used=when_given("amplitude"), start="10 Hz")
    phase: Angle = field("Of the sine wave at the start", default=0.0, used=when_given("amplitude"))
    over: Over = field(_OVER_HELP, default="time", used=when_given("table"))
    periodic: Switch = field(_PERIODIC_HELP, default=False, used=when_given("table"))
    table: Points = field(f"Added to the value. {_TABLE_HELP}", default=())
    return_table: Points = _return_table_field()

    def build(self, drive: Assembly) -> None:
        layout, graph = drive.layout, drive.graph
        value = drive.varying(self.value, self.on, is_watched=True)
        if self.amplitude:
            wave = drive.varying(self.amplitude, self.on) * graph.apply(
                Operation.SIN, self.frequency * layout.time + self.phase
            )
            layout.excitations[graph.owner] = graph.steadily(wave, 0)
            value = value + layout.excitations[graph.owner]
        self.add(drive, value, is_curve=not drive.reads_motion(graph.owner))


class Torque(_Source):
    """A given torque, positive along its body's direction.

    M = value + amplitude·sin(frequency·t + phase) + table.
    """

    type_name = "torque"
    label = "Torque"
    menu_place = 10
    signals = "`torque`, `power`"

    on: RotaryBody = field("The body that it turns")


class Force(_Source):
    """A given force, positive along its body's direction.

    F = value + amplitude·sin(frequency·t + phase) + table.
    """

    type_name = "force"
    label = "Force"
    menu_place = 11
    signals = "`force`, `power`"

    on: LinearBody = field("The body that it pushes")


_LAWS = ("constant", "viscous", "fan", "constant_power", "table")
_BY_FORMULA = Condition('law is not "table"', lambda scope: scope.table.get("law") != "table")


class Load(_Effort):
    """The working resistance of a machine, positive against its body's direction.

    It passes through its torque M₁ at `at_speed` v₁. `constant` is a weight, M₁ whichever way the body moves;
    `viscous` is M₁·v/v₁; `fan` is M₁·v·|v|/v₁²; `constant_power` is M₁·v₁/v, and below `cap_speed` it falls in a
    straight line to 0 at standstill. A load that differs on the return stroke can hold its body at rest, as a friction
    does. A load in proportion to the acceleration is added inertia: put it on the body.
    """

    type_name = "load"
    label = "Load"
    menu_place = 4
    category = "Friction and loads"
    side = "loss"
    signals = "`torque` or `force`, absorbed `power`"

    on: AnyBody = field("The body that it resists")
    law: Annotated[str, Choice(_LAWS)] = field("How it depends on speed", default="constant", start=("fan", "constant"))
    torque: AnyEffort = field("At the reference speed", axis=Axis.ROTARY, used=_BY_FORMULA, start="20 N*m")
    force: AnyEffort = field("At the reference speed", axis=Axis.LINEAR, used=_BY_FORMULA, start="200 N")
    at_speed: AnySpeed = field(
        "The reference speed", above=0, used=when("law", *_LAWS[1:4]), start=("1500 rpm", "1 m/s")
    )
    cap_speed: AnySpeed = field(
        "Speed of the greatest resistance. If empty: a tenth of the reference speed",
        default=None,
        above=0,
        used=when("law", "constant_power"),
    )
    over: Over = field(_OVER_HELP, default="time", used=when("law", "table"))
    periodic: Switch = field(_PERIODIC_HELP, default=False, used=when("law", "table"))
    table: Points = field(
        _TABLE_HELP,
        used=when("law", "table"),
        start=([["0 s", "0 N*m"], ["1 s", "20 N*m"]], [["0 s", "0 N"], ["1 s", "200 N"]]),
    )
    return_table: Points = _return_table_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if self.cap_speed is not None and self.cap_speed > self.at_speed:
            yield Problem(("cap_speed",), "The cap is above the reference speed.", "Lower it to at_speed or less.")

    def build(self, drive: Assembly) -> None:
        self.add(drive, self._resistance(drive.graph, drive.speed(self.on)))

    def _resistance(self, graph: Graph, speed: Value) -> Value:
        if self.law == "table":
            return 0
        level = self.force if self.torque is None else self.torque
        if self.law == "constant":
            return level
        if self.law == "viscous":
            return level / self.at_speed * speed
        if self.law == "fan":
            return level / self.at_speed**2 * speed * abs(speed)
        u = speed / self.at_speed
        cap = self.cap_speed / self.at_speed if self.cap_speed else 0.1
        return level * graph.select(graph.greater(u * u, cap**2), 1 / u, u / cap**2)
