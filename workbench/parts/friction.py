"""Frictions, clutches and brakes."""

import math
from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.drive import tables
from solvers.drive.friction import has_knee, sliding_level
from solvers.drive.tables import Curve, Grip
from solvers.tape.builder import Tape, Term, Value
from workbench.model import kinds
from workbench.model.declaration import field, when
from workbench.model.field_types import AnyBody, AnyBodyOrGround, AnyDamping, AnySpeed, Time, VaryingEffort
from workbench.model.formats import Choice, Commands
from workbench.model.formulas import Formula
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import GROUND, Scope, on_tape
from workbench.parts.part import Attachment, Speeds, check_alike
from workbench.results.result import Figure, Outcome

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

_CURVES = tuple(curve.name.lower() for curve in Curve)
_EVENTS: dict[float | None, str] = {
    Grip.STUCK: "sticks",
    Grip.SLIPS_FORWARD: "slips forward",
    Grip.SLIPS_BACK: "slips backward",
}


class Friction(Attachment):
    """Dry friction that truly sticks. Against another body it is a clutch. Positive against its body's motion.

    At rest it supplies whatever holds, up to the breakaway level F₀. Sliding at v, with level F and
    u = min(|v|/at_speed, 1): `constant` F; `parabola` F + (F₀ − F)(1 − u)²; `cubic` F₀ − (F₀ − F)(3u² − 2u³);
    `stribeck` F + (F₀ − F)·exp(−(v/at_speed)²).
    """

    type_name = "friction"
    label = "Friction"
    category = "Friction and loads"
    signals = "`torque` or `force`, lost `power`"

    on: AnyBody = field("The body that it resists")
    against: AnyBodyOrGround = field("What the body rubs on", default=GROUND)
    torque: VaryingEffort = field("Sliding level", at_least=0, axis=Axis.ROTARY, start="10 N*m")
    force: VaryingEffort = field("Sliding level", at_least=0, axis=Axis.LINEAR, start="100 N")
    breakaway: VaryingEffort = field(
        "The most that it holds at rest. If empty: the sliding level", default=None, at_least=0
    )
    curve: Annotated[str, Choice(_CURVES)] = field(
        "How it falls from breakaway to the sliding level", default="constant"
    )
    at_speed: AnySpeed = field(
        "Sliding speed over which it falls", above=0, used=when("curve", *_CURVES[1:]), start=("10 rpm", "0.1 m/s")
    )
    viscous: AnyDamping = field("Added resistance per unit of sliding speed", default=0.0, at_least=0)

    @property
    def level(self) -> float | Formula:
        return self.force if self.torque is None else self.torque

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from check_alike("against", (self.on, self.against), scope)
        if isinstance(self.breakaway, float) and isinstance(self.level, float) and self.breakaway < self.level:
            yield Problem(("breakaway",), "Breakaway is below the sliding level.", "Raise it, or remove it.")

    def engagement(self, drive: "Assembly") -> Value:
        return 1.0

    def steady_loads(self, drive: "Assembly", speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
        speed = speeds(self.on) - speeds(self.against)
        if abs(speed) > 1e-9 * abs(speeds(self.on)):
            levels = self.level, self.level if self.breakaway is None else self.breakaway
            memory = np.array(
                [on_tape(level, Tape(), drive.axis(self.on), time, 0.0, speeds(self.on)) for level in levels]
            )
            row: Any = SimpleNamespace(level=0, breakaway=1, curve=Curve[self.curve.upper()], at_speed=self.at_speed)
            row.past_knee = has_knee(row) and abs(speed) > self.at_speed
            force = math.copysign(sliding_level(row, memory, abs(speed)), speed) + self.viscous * speed
            yield from [(self.on, force), (self.against, -force)]

    def build(self, drive: "Assembly") -> None:
        tape = drive.layout.tape
        level = breakaway = drive.varying(self.level, self.on)
        tape.require(level, "its sliding level is negative")
        if self.breakaway is not None:
            breakaway = drive.varying(self.breakaway, self.on)
            if isinstance(level, Term) or isinstance(breakaway, Term):
                tape.require(breakaway - level, "its breakaway level is below its sliding level")
        share = self.engagement(drive)
        engaged = tape.greater(share, 0.0)
        cells = (tape.cell(value) for value in (share * level, share * breakaway, share * self.viscous, engaged))
        sliding, holding, viscous, switch = cells
        friction = tables.Friction(drive.body(self.on), drive.body(self.against), sliding, holding, viscous, switch)
        friction.curve, friction.at_speed = Curve[self.curve.upper()], self.at_speed or 1.0
        drive.layout.add(drive.layout.frictions, friction)
        drive.effort_signal(drive.axis(self.on), friction.cell("force"))
        drive.power_signal("loss", friction.cell("power"))
        if isinstance(engaged, Term):
            drive.watch(engaged.cell, {1: "is applied", 0: "is released"})
        drive.watch(friction.cell("grip"), _EVENTS)


class Brake(Friction):
    """A friction that starts released and follows its commands.

    Its levels rise and fall linearly over `rise_time`. The summary gives the `braking_time` of its first stop.
    """

    type_name = "brake"
    label = "Brake"

    commands: Annotated[tuple[tuple[float, str], ...], Commands(("apply", "release"))] = field(
        "When it is applied and released", default=(), start=[{"at": "1 s", "do": "apply"}]
    )
    rise_time: Time = field("From released to fully applied, and back", default=0.0, at_least=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if all(action != "apply" for _, action in self.commands):
            yield Problem(("commands",), "The brake is never applied.", 'Add an "apply" command.', warning=True)

    def steady_loads(self, drive: "Assembly", speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
        return iter(())

    def build(self, drive: "Assembly") -> None:
        super().build(drive)
        drive.layout.brakes.add(drive.layout.tape.owner)
        drive.reviews.append(partial(_braking_time, drive.layout.tape.owner))

    def engagement(self, drive: "Assembly") -> Value:
        if not self.commands:
            return 0.0
        points, share = [], 0.0
        ends = [time for time, _ in self.commands[1:]] + [float("inf")]
        for (start, action), end in zip(self.commands, ends, strict=True):
            points.append((start, share))
            way = (action == "apply") - share
            needed = abs(way) * self.rise_time
            share = float(action == "apply") if start + needed <= end else share + way * (end - start) / needed
            points.append((min(start + needed, end), share))
        return drive.layout.tape.lookup(drive.layout.time, points)


def _braking_time(name: str, outcome: Outcome) -> Iterator[Problem]:
    applied = None
    for event in (event for event in outcome.events if event.part == name):
        if event.text in {"is applied", "is released"}:
            applied = event.time if event.text == "is applied" else None
        elif event.text == "sticks" and applied is not None and event.time > applied:
            outcome.figures.setdefault(f"{name}.braking_time", Figure(kinds.TIME, event.time - applied))
    return iter(())
