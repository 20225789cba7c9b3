"""Frictions, clutches and brakes."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise
from types import SimpleNamespace
from typing import Annotated, Any

import numpy as np

from solvers.drive import tables
from solvers.drive.friction import has_knee, sliding_level
from solvers.drive.tables import Curve, Grip
from solvers.memory import Cell
from solvers.tape.builder import Tape, Term, Value, number
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import AnyBody, AnyBodyOrGround, AnyDamping, AnySpeed, Time, VaryingEffort
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice, Commands
from workbench.fields.scope import GROUND, Scope, on_tape
from workbench.parts import slipping
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Attachment, Speeds, check_alike, is_powered
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.result import Figure
from workbench.results.wording import in_words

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
    menu_place = 1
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

    def engagement(self, drive: Assembly) -> Value:
        return 1.0

    def steady_loads(self, drive: Assembly, speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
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

    def build(self, drive: Assembly) -> None:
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
        self.add_review(drive, friction)

    def add_review(self, drive: Assembly, row: tables.Friction) -> None:
        slipping.watch_clutch(drive, (self.on, self.against))


class Brake(Friction):
    """A friction that starts released and follows its commands.

    Its levels rise and fall linearly over `rise_time`. The summary gives the `braking_time` of its first stop.
    """

    type_name = "brake"
    label = "Brake"
    menu_place = 3

    commands: Annotated[tuple[tuple[float, str], ...], Commands(("apply", "release"))] = field(
        "When it is applied and released", default=(), start=[{"at": "1 s", "do": "apply"}]
    )
    rise_time: Time = field("From released to fully applied, and back", default=0.0, at_least=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if all(action != "apply" for _, action in self.commands):
            yield Problem(("commands",), "The brake is never applied.", 'Add an "apply" command.', warning=True)

    def steady_loads(self, drive: Assembly, speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
        return iter(())

    def build(self, drive: Assembly) -> None:
        super().build(drive)
        drive.layout.brakes.add(drive.layout.tape.owner)

    def add_review(self, drive: Assembly, row: tables.Friction) -> None:
        speed = drive.speed(self.on)
        slip = drive.follow(speed if self.against == GROUND else speed - drive.speed(self.against))
        drive.reviews.append(partial(self._review, drive, row, slip))

    @property
    def applications(self) -> list[tuple[float, float]]:
        """When each starts and ends."""
        changes = [(next(same)[0], action) for action, same in groupby(self.commands, lambda command: command[1])]
        return [(start, end) for (start, do), (end, _) in pairwise([*changes, (math.inf, "")]) if do == "apply"]

    def holds_at(self, time: float) -> bool:
        return any(start <= time < end for start, end in self.applications)

    def _review(self, drive: Assembly, row: tables.Friction, slip: Cell, course: Course) -> Iterator[Problem]:
        name, slips, found = row.owner, course.outlines[slip], list[Problem]()
        sticks = [time for time, grip in course.changes[row.cell("grip")] if grip == Grip.STUCK]
        is_forced = all(body == GROUND or drive.is_prescribed(body) for body in (self.on, self.against))
        for start, release in self.applications:
            if stop := next((time for time in sticks if start < time < release and slips.at(start)), None):
                course.figures.setdefault(f"{name}.braking_time", Figure(kinds.TIME, stop - start))
            if start >= course.duration or is_forced:
                continue
            end = min(release, course.duration)
            if release < course.duration and self.against == GROUND:  # a motor may start against it, and drag it
                starts = (at for part in drive.parts.values() for at, _ in vars(part).get("commands") or ())
                quiet = (at for at in (*starts, end) if at <= end and not is_powered(drive, at - 1e-9))
                end = max(quiet, default=start)
            if end > start + self.rise_time or end == course.duration:
                applied = slips.between(min(start + self.rise_time, (start + end) / 2), end)
                found += self._review_holding(drive, name, end - 1e-9, course)
                found += slipping.review_application(name, applied, slips.peak, end == course.duration)
        return iter(found[:1])

    def _review_holding(self, drive: Assembly, name: str, time: float, course: Course) -> Iterator[Problem]:
        """A load that rings may leave it stuck for a while, though it is too weak."""
        others = (part for other, part in drive.parts.items() if isinstance(part, Brake) and other != name)
        if self.against != GROUND or is_powered(drive, time) or any(part.holds_at(time) for part in others):
            return
        least, greatest = course.steady.holding_effort(self.on, time) or (0.0, 0.0)
        level = self.level if self.breakaway is None else self.breakaway
        if (needed := max(least, -greatest)) > number(on_tape(level, Tape(), drive.axis(self.on), time, 0.0, 0.0)):
            cause = (
                f"It is too weak to hold its load, which takes {in_words(needed, kinds.EFFORTS[drive.axis(self.on)])}."
            )
            yield doubt(Concern.SLIP, cause, slipping.STRONGER, "parts", name)

    def engagement(self, drive: Assembly) -> Value:
        if not self.commands:
            return 0.0
        points, share = [], 0.0
        ends = [time for time, _ in self.commands[1:]] + [float("inf")]
        for (start, action), end in zip(self.commands, ends, strict=True):
            points.append((start, share))
            aim = 1.0 if action == "apply" else 0.0
            way = aim - share
            needed = abs(way) * self.rise_time
            share = aim if start + needed <= end else share + way * (end - start) / needed
            points.append((min(start + needed, end), share))
        return drive.layout.tape.lookup(drive.layout.time, points)
