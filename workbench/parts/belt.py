"""The belt or chain loop of an elevator or a conveyor."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from solvers.drive.elements import GRAVITY, GROUND, UNYIELDING, Role
from solvers.graph.builder import Value, summed
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Angle,
    Count,
    Damping,
    Force,
    Length,
    Mass,
    MomentOfInertia,
    Ratio,
    Stiffness,
    Switch,
    TorsionalDamping,
    TorsionalStiffness,
    TwoRotaryBodies,
)
from workbench.fields.declaration import field, when_given
from workbench.parts import slipping, springing
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Connection
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis

_End = tuple[int, float]
_TILTS = when_given("bucket_stiffness")
_SCOOPING = 1.1


class _Run(NamedTuple):
    name: str
    mass: float
    rising: float
    resistance: float


class BeltLoop(Connection):
    """A belt or chain around a head and a tail drum, on any slope, with buckets that may tilt.

    Each run is `masses` equal masses, joined to each other and to the drums by spans with a spring and a damper. The
    carrying run goes from the tail up to the head. A span's force is positive in tension, and includes the pretension.
    A bucket tilts by α, with its centre at x − a·α along the run. With w its weight along the run and F the spans'
    pull, m(x″ − a·α″) = F + w and J·α″ − m·a(x″ − a·α″) = −a·w − c_α·α. Scooping resists at the tail with
    1.1·m_z·ω²·R_tail·R_scoop. Each mass m is resisted by f·m·g·cos(slope), as by a friction. With a `wrap` it slips on
    the head drum when tight over slack tension would pass exp(μ·wrap); steady running takes it to grip.
    """

    type_name = "belt_loop"
    label = "Belt loop"
    menu_place = 7
    usual_name = "belt"
    signals = (
        "for each span along the travel, `carrying1.stretch` and `.force`, `return1.stretch` and `.force`, ...; "
        "for each mass, `carrying_mass1.position`, `.speed`, `.acceleration` and `.tilt`, and so on; "
        "`scooping_torque`, `resistance_power`; with a wrap, the `grip` that it uses: its pull over the "
        "most that its slack tension of that moment allows"
    )

    between: TwoRotaryBodies = field("The head drum, then the tail drum")
    head_radius: Length = field("To the belt's centre line", above=0, start="250 mm")
    tail_radius: Length = field("If empty: that of the head", default=None, above=0)
    slope: Angle = field("Of the carrying run; 90 deg for an elevator", default=0.0, start="90 deg")
    masses: Count = field("On each run", default=3, at_least=1, at_most=500)
    run_mass: Mass = field("Of one whole run, with its empty buckets", above=0, start="120 kg")
    payload: Mass = field("On the whole carrying run", default=0.0, at_least=0, start="80 kg")
    stiffness: Stiffness = field("Of one whole run: E·A over its length", above=0, start="300 kN/m")
    damping: Damping = field("Of one whole run", default=0.0, at_least=0, start="300 N*s/m")
    pretension: Force = field("In each run, with no load", default=0.0, at_least=0, start="3 kN")
    tension_only: Switch = field("A span goes slack, and cannot push", default=False, start=True)
    resistance: Ratio = field(
        "f, its running resistance over its weight on the idlers", default=0.0, at_least=0, flatters=True
    )
    return_resistance: Ratio = field("Of the return run. If empty: the same", default=None, at_least=0)
    wrap: Angle = field("Around the head drum. If empty, it never slips", default=None, above=0, at_most=2 * math.tau)
    friction: Ratio = field("μ, on the head drum", above=0, at_most=2, used=when_given("wrap"), start=0.35)
    bucket_stiffness: TorsionalStiffness = field(
        "c_α, of the buckets of one mass. If empty, they do not tilt", default=None, above=0
    )
    bucket_damping: TorsionalDamping = field("Of their tilting", default=0.0, at_least=0, used=_TILTS)
    bucket_inertia: MomentOfInertia = field("J, about their centre", above=0, used=_TILTS, start="0.2 kg*m^2")
    bucket_offset: Length = field("a, from the belt to their centre", used=_TILTS, start="80 mm")
    scooped_mass: Mass = field("m_z, heaped ahead of a bucket", default=0.0, at_least=0)
    scoop_radius: Length = field("To the buckets' lips", above=0, used=when_given("scooped_mass"), start="400 mm")

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    @property
    def _drag(self) -> float:
        return _SCOOPING * self.scooped_mass * (self.tail_radius or self.head_radius) * (self.scoop_radius or 0.0)

    def build(self, drive: Assembly) -> None:
        layout = drive.layout
        head = (drive.body(self.between[0]), self.head_radius)
        tail = (drive.body(self.between[1]), self.tail_radius or self.head_radius)
        traction = slipping.add_traction(drive, head[0]) if self.wrap else None
        belt, frictions = (traction.body, self.head_radius) if traction else head, len(layout.frictions)
        back = self.resistance if self.return_resistance is None else self.return_resistance
        arriving = self._add_run(
            drive, _Run("carrying", self.run_mass + self.payload, 1.0, self.resistance), tail, belt
        )[-1]
        leaving = self._add_run(drive, _Run("return", self.run_mass, -1.0, back), belt, tail, head)[0]
        if power := summed(own.power for own in layout.frictions[frictions:]):
            drive.signal("resistance_power", kinds.POWER, power)
            drive.account("loss", power)
        if traction:
            graph = drive.graph
            slack = graph.select(graph.above(arriving, leaving), leaving, arriving)
            most = graph.select(graph.above(slack), math.expm1(self.friction * self.wrap) * self.head_radius * slack, 0)
            slipping.limit_traction(drive, traction, graph.steadily(most, UNYIELDING))
        drive.reviews.append(partial(self._review, layout.graph.owner))
        if self._drag:
            speed = layout.speed(tail[0])
            drag = self._drag * speed * abs(speed)
            layout.act(Role.LOAD, [(tail[0], 1)], drag, is_curve=True)
            drive.signal("scooping_torque", kinds.TORQUE, drag)
            drive.account("loss", drag * speed)

    def _review(self, name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
        spans = [f"{name}.{run}{index + 1}.force" for run in ("carrying", "return") for index in range(self.masses + 1)]
        least, greatest = zip(*map(course.range_of, spans), strict=True)
        push = springing.pushing(min(least), max(greatest), is_signed=True)
        yield from springing.push_doubt(name, push, "Raise the pretension by that much, or set tension_only.")
        if (
            self.tension_only
            and max(greatest) > 0
            and any(course.figures[f"{span}.final"].value <= 0 for span in spans)
        ):
            cause = "A span is slack at the run's end, so the belt would slip on its drum."
            yield doubt(Concern.SLIP, cause, "Raise the pretension.", "parts", name, "pretension")

    def _add_run(self, drive: Assembly, run: _Run, start: _End, end: _End, like: _End | None = None) -> list[Value]:
        """Gives its spans' forces. Its masses start as the drum `like` does, by default the one at its start."""
        spans, forces = self.masses + 1, []
        points = [self._add_mass(drive, f"{run.name}_mass{index}", run, like or start) for index in range(1, spans)]
        for index, (behind, ahead) in enumerate(pairwise([[start], *points, [end]]), start=1):
            ends = ahead[0], (behind[0][0], -behind[0][1]), *ahead[1:], *((body, -lever) for body, lever in behind[1:])
            stiffness, span = spans * self.stiffness, f"{run.name}{index}"
            law = springing.Law(stiffness, spans * self.damping, 0.0, self.tension_only, -self.pretension / stiffness)
            texts: springing.Texts = {0: f"span {span} goes slack", None: f"span {span} becomes taut"}
            forces.append(springing.add_spring(drive, Axis.LINEAR, law, *ends, prefix=f"{span}.", texts=texts).force)
        return forces

    def _add_mass(self, drive: Assembly, name: str, run: _Run, drum: _End) -> list[_End]:
        """The belt's point there. The coordinates are the centre, x − a·α, and the tilt, which share no inertia."""
        weight = run.mass / self.masses * GRAVITY
        index = drive.add_inner_body(
            name, Axis.LINEAR, run.mass / self.masses, -run.rising * weight * math.sin(self.slope), drum
        )
        ends: list[_End] = [(index, 1)]
        drive.body_signals(index, Axis.LINEAR, f"{name}.")
        if run.resistance:
            drive.layout.friction(index, level=run.resistance * weight * abs(math.cos(self.slope)))
        if self.bucket_stiffness:
            bucket = drive.add_inner_body(f"{name}.tilt", Axis.ROTARY, self.bucket_inertia)
            law = springing.Law(self.bucket_stiffness, self.bucket_damping)
            hinge = springing.add_spring(drive, Axis.ROTARY, law, (bucket, 1), (GROUND, -1), prefix=None)
            drive.elements[f"{hinge.owner}.{name}.hinge"] = Axis.ROTARY, hinge
            drive.signal(f"{name}.tilt", kinds.ANGLE, drive.layout.position(bucket))
            ends.append((bucket, self.bucket_offset))
        return ends
