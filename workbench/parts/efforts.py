"""Torques, forces and loads."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np

from solvers.tape.builder import Tape, Value, number
from solvers.tape.instructions import Operation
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
from workbench.fields.scope import Scope, on_tape
from workbench.parts.assembly import Assembly
from workbench.parts.part import SOURCES, Attachment, Speeds
from workbench.problems import Problem
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis

Table = tuple[tuple[float, float], ...]
Points = Annotated[Table, EffortTable()]
Over = Annotated[str, Choice(("time", "speed", "angle", "position"))]

_TURN = [math.tau * (step + 0.5) / 36 for step in range(36)]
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

    def untabled(self, tape: Tape, axis: Axis, time: Value, position: Value, speed: Value) -> Value:
        raise NotImplementedError

    def steady_loads(self, drive: Assembly, speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
        """A table that repeats counts with its mean, and one over position that does not with its last value.

        A formula of the angle counts with its mean over a turn.
        """
        tape, speed, axis = Tape(), speeds(self.on), drive.axis(self.on)
        formula = getattr(self, "value", None)
        angles = _TURN if isinstance(formula, Formula) and "angle" in formula.tree.names() else [0.0]
        value = sum(number(self.untabled(tape, axis, time, angle, speed)) for angle in angles) / len(angles)
        if table := self.return_table if speed < 0 and self.return_table else self.table:
            xs, ys = np.array(table).T
            x = {"time": time, "speed": speed}.get(self.over, math.copysign(math.inf, speed))
            value += float(np.trapezoid(ys, xs) / np.ptp(xs) if self.periodic and np.ptp(xs) else np.interp(x, xs, ys))
        yield self.on, value if self.side == "loss" else -value

    def add(self, drive: Assembly, value: Value) -> None:
        if not self.table:
            drive.add_effort(self.on, value, self.side)
            return
        layout, body = drive.layout, drive.body(self.on)
        x: Value = {"time": layout.time, "speed": layout.speed(body)}.get(self.over, layout.position(body))
        if self.periodic:
            start, period = self.table[0][0], self.table[-1][0] - self.table[0][0]
            x = x - period * layout.tape.apply(Operation.FLOOR, (x - start) / period)
        returning = layout.tape.lookup(x, self.return_table) + value if self.return_table else None
        drive.add_effort(self.on, layout.tape.lookup(x, self.table) + value, self.side, returning)

    def untabled_in(self, drive: Assembly) -> Value:
        layout, body = drive.layout, drive.body(self.on)
        return self.untabled(layout.tape, drive.axis(self.on), layout.time, layout.position(body), layout.speed(body))


class _Source(_Effort):
    category = SOURCES
    side = "work"

    on: AnyBody = field("The body that it pushes")
    value: VaryingEffort = field(
        "Steady, or a formula of time and the body's motion", default=0.0, start=("50 N*m", "500 N")
    )
    amplitude: AnyEffort = field("Of an added sine wave, zero to peak", default=0.0)
    frequency: Frequency = field("Of the sine wave", at_least=0, used=when_given("amplitude"), start="10 Hz")
    phase: Angle = field("Of the sine wave at the start", default=0.0, used=when_given("amplitude"))
    over: Over = field(_OVER_HELP, default="time", used=when_given("table"))
    periodic: Switch = field(_PERIODIC_HELP, default=False, used=when_given("table"))
    table: Points = field(f"Added to the value. {_TABLE_HELP}", default=())
    return_table: Points = _return_table_field()

    def untabled(self, tape: Tape, axis: Axis, time: Value, position: Value, speed: Value) -> Value:
        return on_tape(self.value, tape, axis, time, position, speed)

    def build(self, drive: Assembly) -> None:
        tape = drive.layout.tape
        written = len(tape.instructions)
        value = self.untabled_in(drive)
        for switch in tape.switches_from(written):
            drive.watch(switch, {None: "formula switches"})
        if self.amplitude:
            value = self.amplitude * tape.apply(Operation.SIN, self.frequency * drive.layout.time + self.phase) + value
        self.add(drive, value)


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
    law: Annotated[str, Choice(_LAWS)] = field("How it depends on speed", default="constant", start="fan")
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
        self.add(drive, self.untabled_in(drive))

    def untabled(self, tape: Tape, axis: Axis, time: Value, position: Value, speed: Value) -> Value:
        if self.law == "table":
            return 0.0
        level = self.force if self.torque is None else self.torque
        if self.law == "constant":
            return level
        if self.law == "viscous":
            return level / self.at_speed * speed
        if self.law == "fan":
            return tape.apply(Operation.DRAG, speed, level / self.at_speed**2)
        u = speed / self.at_speed
        cap = self.cap_speed / self.at_speed if self.cap_speed else 0.1
        return level * tape.select(tape.greater(u * u, cap**2), tape.apply(Operation.DIVIDE, 1.0, u), u / cap**2)
