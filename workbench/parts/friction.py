"""Frictions, clutches and brakes."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise
from typing import Annotated

from solvers.drive import elements
from solvers.drive.elements import Grip
from solvers.graph.builder import Graph, Term, Value, number
from solvers.graph.operations import Operation
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import AnyBody, AnyBodyOrGround, AnyDamping, AnySpeed, Ratio, Time, VaryingEffort
from workbench.fields.commands import Commands, Timetable
from workbench.fields.declaration import Condition, field, when
from workbench.fields.formats import Choice
from workbench.fields.scope import GROUND, Scope, in_graph
from workbench.parts import slipping
from workbench.parts.assembly import Assembly
from workbench.parts.bodies import Mass
from workbench.parts.commanding import in_force, ramped
from workbench.parts.course import Course
from workbench.parts.part import Attachment, check_alike, is_powered
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

_HEAT = 1e3  # J; against which the error of its sum is first measured
_BY_FORCE = Condition("no coefficient is given", lambda scope: "coefficient" not in scope.table)
_CURVES = "constant", "parabola", "cubic", "stribeck"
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
    signals = "`torque` or `force`, lost `power`; of a brake or a clutch, the `heat` so far"

    on: AnyBody = field("The body that it resists")
    against: AnyBodyOrGround = field("What the body rubs on", default=GROUND)
    torque: VaryingEffort = field("Sliding level", at_least=0, axis=Axis.ROTARY, start="10 N*m")
    force: VaryingEffort = field("Sliding level", at_least=0, axis=Axis.LINEAR, start="100 N", used=_BY_FORCE)
    coefficient: Ratio = field(
        "μ, in place of the force: its level is μ·m·g·cos(slope), with its body's own mass",
        default=None,
        at_least=0,
        used=Condition("its body is a mass", lambda scope: scope.axis is Axis.LINEAR),
    )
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

    def level(self, drive: Assembly) -> float | Formula:
        if self.coefficient is None:
            return self.force if self.torque is None else self.torque
        body = drive.parts.get(self.on)
        return (
            self.coefficient * body.mass * elements.GRAVITY * abs(math.cos(body.slope))
            if isinstance(body, Mass)
            else 0.0
        )

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from check_alike("against", (self.on, self.against), scope)
        if self.coefficient is not None and "force" in scope.table:
            yield Problem(("force",), "The coefficient gives the force too.", "Keep one of the two.")
        yield from self._check_breakaway(self.force if self.torque is None else self.torque)

    def _check_breakaway(self, level: object) -> Iterator[Problem]:
        if isinstance(self.breakaway, float) and isinstance(level, float) and self.breakaway < level:
            yield Problem(("breakaway",), "Breakaway is below the sliding level.", "Raise it, or remove it.")

    def engagement(self, drive: Assembly) -> tuple[Value, Value]:
        """The share of its levels that acts, and whether it is applied."""
        return 1, 1

    def build(self, drive: Assembly) -> None:
        graph, body, against = drive.graph, drive.body(self.on), drive.body(self.against)
        level = breakaway = drive.varying(self.level(drive), self.on, against=self.against)
        if self.coefficient is not None:
            drive.problems += (own.under("parts", graph.owner) for own in self._check_breakaway(level))
        graph.require(level, "its sliding level is negative")
        if self.breakaway is not None:
            breakaway = drive.varying(self.breakaway, self.on, against=self.against)
            graph.require(breakaway - level, "its breakaway level is below its sliding level")
        (share, is_engaged), friction = self.engagement(drive), drive.layout.friction(body, against)
        slip = drive.layout.speed_of(friction.ends)
        dry = level if self.curve == "constant" else level + (breakaway - level) * self._fall(graph, friction, slip)
        friction.force = share * (friction.direction * dry + (self.viscous or 0) * slip)
        friction.hold = friction.fallen = share * breakaway
        if self.curve == "constant" and self.breakaway is not None:
            friction.fallen = share * level
        friction.engaged = is_engaged
        if isinstance(is_engaged, Term):
            drive.watch(is_engaged, {1: "is applied", 0: "is released"})
        drive.effort_signal(drive.axis(self.on), friction.total)
        drive.power_signal("loss", friction.power)
        drive.watch(friction.grip, _EVENTS)
        self.add_review(drive, friction)
        if friction.is_brake or self.against != GROUND:
            drive.signal("heat", kinds.ENERGY, heat := drive.running_sum(friction.power, _HEAT))
            drive.reviews.append(partial(self._count_heat, friction, drive.follow(heat)))

    def _stops(self, row: elements.Friction, drive: Assembly, course: Course) -> list[tuple[float, float]]:
        """When each starts and ends. Those of a clutch are its slips."""
        sticks = [time for time, grip in course.changes[row.grip] if grip == Grip.STUCK]
        return list(pairwise([0.0, *sticks, course.duration]))

    def _count_heat(self, row: elements.Friction, heat: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        slipping.note_heat(row.owner, course.outlines[heat], self._stops(row, drive, course), course)
        return iter(())

    def _fall(self, graph: Graph, friction: elements.Friction, slip: Value) -> Value:
        """What is left of the breakaway's excess. Each branch runs on smoothly past the event that ends it."""
        u = friction.direction * slip / self.at_speed
        if self.curve == "stribeck":
            return graph.smooth(Operation.EXP, -u * u)
        left = (1 - u) * (1 - u) if self.curve == "parabola" else 1 - u * u * (3 - 2 * u)
        return graph.select(graph.greater(abs(slip) / self.at_speed, 1, 1e-12), 0, left)

    def add_review(self, drive: Assembly, row: elements.Friction) -> None:
        slipping.watch_clutch(drive, (self.on, self.against))


class Brake(Friction):
    """A friction that starts released and follows its commands.

    Its levels rise and fall linearly over `rise_time`. The summary gives the `braking_time` of its first stop, and
    the greatest `stop_energy`; the events give that of each stop.
    """

    type_name = "brake"
    label = "Brake"
    menu_place = 3

    commands: Annotated[Timetable, Commands(("apply", "release"))] = field(
        "When it is applied and released", default=(), start=[{"at": "1 s", "do": "apply"}]
    )
    rise_time: Time = field("From released to fully applied, and back", default=0.0, at_least=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if not self.commands or "apply" not in self.commands.actions:
            yield Problem(("commands",), "The brake is never applied.", 'Add an "apply" command.', warning=True)

    def add_review(self, drive: Assembly, row: elements.Friction) -> None:
        row.is_brake = True
        speed = drive.speed(self.on)
        slip = drive.follow(speed if self.against == GROUND else speed - drive.speed(self.against))
        drive.reviews.append(partial(self._review, row, slip))

    @property
    def applications(self) -> list[tuple[float, float]]:
        """When each starts and ends."""
        changes = [(next(same)[0], action) for action, same in groupby(self.commands, lambda command: command[1])]
        return [(start, end) for (start, do), (end, _) in pairwise([*changes, (math.inf, "")]) if do == "apply"]

    def _stops(self, row: elements.Friction, drive: Assembly, course: Course) -> list[tuple[float, float]]:
        """Each lasts until the next application, with what it drags while it opens."""
        starts = (start for start, _ in self.applications if start < course.duration)
        return list(pairwise([*starts, course.duration]))

    def holds_at(self, time: float) -> bool:
        return any(start <= time < end for start, end in self.applications)

    def _review(self, row: elements.Friction, slip: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        name, slips, found = row.owner, course.outlines[slip], list[Problem]()
        longer = list[Problem]()
        sticks = [time for time, grip in course.changes[row.grip] if grip == Grip.STUCK]
        is_forced = all(body == GROUND or drive.is_prescribed(body) for body in (self.on, self.against))
        for start, release in self.applications:
            if stop := next((time for time in sticks if start < time < release and slips.at(start)), None):
                longer += slipping.note_stop(name, stop - start, course)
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
        return iter(found[:1] + longer[:1])

    def _review_holding(self, drive: Assembly, name: str, time: float, course: Course) -> Iterator[Problem]:
        """A load that rings may leave it stuck for a while, though it is too weak."""
        others = (part for other, part in drive.parts.items() if isinstance(part, Brake) and other != name)
        if self.against != GROUND or is_powered(drive, time) or any(part.holds_at(time) for part in others):
            return
        least, greatest = course.steady.holding_effort(self.on, time) or (0.0, 0.0)
        level = self.level(drive) if self.breakaway is None else self.breakaway
        if isinstance(level, Formula) and level.variables - {"time"}:
            return  # its run shows whether it holds
        if (needed := max(least, -greatest)) > number(in_graph(level, Graph(), drive.axis(self.on), time, 0.0, 0.0)):
            cause = (
                f"It is too weak to hold its load, which takes {in_words(needed, kinds.EFFORTS[drive.axis(self.on)])}."
            )
            yield doubt(Concern.SLIP, cause, slipping.STRONGER, "parts", name)

    def engagement(self, drive: Assembly) -> tuple[Value, Value]:
        if not self.commands:
            return 0, 0
        (aim,) = in_force(drive, self.commands, self.on, lambda do: float(do == "apply")).values
        share = ramped(drive.layout, aim, 2 * aim - 1, self.rise_time) if self.rise_time else aim
        times = [(at, float(do == "apply")) for at, do in self.commands] or [(0.0, 0.0)]
        return drive.graph.steadily(share, drive.graph.steps(drive.layout.braked_at, times)), drive.graph.above(
            aim + share
        )
