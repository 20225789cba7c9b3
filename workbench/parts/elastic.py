"""Shafts and springs."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Annotated, Any

from solvers.drive import elements
from solvers.graph.builder import Term, Value
from workbench.doubts import EVERY_PREMISE
from workbench.fields.annotations import (
    Angle,
    Count,
    CubicStiffness,
    CubicTorsionalStiffness,
    Density,
    Force,
    Frequency,
    Length,
    Pressure,
    Ratio,
    Stiffness,
    Torque,
    TorsionalStiffness,
    TwoEnds,
    TwoRotaryEnds,
)
from workbench.fields.declaration import Condition, field, when_given
from workbench.fields.formats import Number
from workbench.fields.scope import GROUND, Scope
from workbench.parts import materials, springing
from workbench.parts.assembly import Assembly
from workbench.parts.checks.coupling import coupling_checks
from workbench.parts.course import Course
from workbench.parts.judge import Basis, Evidence, Judge
from workbench.parts.materials import MATERIALS, ROUND, SHAFT_SIZES, MaterialName
from workbench.parts.own_modes import governed_frequency
from workbench.parts.part import Connection
from workbench.parts.springing import Points, SpringTable
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.checks import Check
from workbench.results.result import Figure


def _has_rotary_end(scope: Scope) -> bool:
    ends = scope.table.get("between")
    return isinstance(ends, list) and any(scope.axis_of(end) is Axis.ROTARY for end in ends)


_FIRST_ANGLE = 1e-3  # rad; against which the error of a sum is first measured
ON_A_DRUM = Condition("an end is on an inertia", _has_rotary_end)
_NOT_ROUND = Condition("no diameter is given", lambda scope: not scope.table.get("diameter"))


def _table_field() -> Any:
    return field("Added to the rest. Linear between its rows, and its end slopes carry on", default=())


def spring_end(drive: Assembly, body: str, sign: float, radius: float) -> tuple[int, float]:
    return drive.body(body), sign * (radius if drive.axis(body) is Axis.ROTARY else 1)


def _damping(drive: Assembly, damping: float | Formula, between: tuple[str, str]) -> Value:
    value = drive.varying(damping, next(body for body in between if body != GROUND))
    drive.graph.require(value, "its damping is negative")
    return value


class Shaft(Connection, Judge):
    """Elastic shaft or coupling. Its torque is positive when the first body leads.

    M = c·δ + c₁·δ³ + preload + table(δ) + d·δ′, with δ the first angle less the second. With backlash b the torque is
    0 inside ±b/2; outside, the damping torque is limited to the elastic one, so the contact neither jumps nor pulls.
    From its geometry, c = G·π(D⁴ − d⁴)/(32·L). With `segments` it is that many shafts in a row, which carry its own
    inertia; `twist` and `torque` are then those of the first.

    A coupling's relative damping ψ adds d = ψ·c/(2π·ω). Each of its three ratings is a check. In a transient the
    vibratory torque is half the range in the run's last fifth, and the steady torque is the mean there or the mean over
    all its turns, whichever is greater.
    """

    type_name = "shaft"
    label = "Shaft"
    menu_place = 1
    premises = EVERY_PREMISE
    signals = "`twist`, `torque`; with segments, also `segment2.twist`, `segment2.torque`, ..."

    between: TwoRotaryEnds = field("The bodies at its ends")
    stiffness: TorsionalStiffness = field(
        "Torque per unit of twist", default=0.0, at_least=0, start="5 kN*m/rad", used=_NOT_ROUND
    )
    damping: Annotated[float | Formula, Number(kinds.TORSIONAL_DAMPING, varies=True)] = field(
        "Torque per unit of twisting speed", default=0.0, at_least=0, start="2 N*m*s/rad"
    )
    relative_damping: Ratio = field(
        "ψ, the energy lost in a cycle over the greatest strain energy",
        default=None,
        above=0,
        at_most=10,
        used=_NOT_ROUND,
    )
    damping_frequency: Frequency = field(
        "ω, at which ψ holds. If empty: that of the mode which it governs",
        default=None,
        above=0,
        used=when_given("relative_damping"),
    )
    rated_torque: Torque = field("Of a coupling, without end", default=None, above=0, used=_NOT_ROUND)
    peak_torque: Torque = field("Of a coupling, in a start or a stop", default=None, above=0, used=_NOT_ROUND)
    vibratory_torque: Torque = field("Of a coupling, without end; zero to peak", default=None, above=0, used=_NOT_ROUND)
    backlash: Angle = field("Total free play; the shaft starts in the middle of it", default=0.0, at_least=0)
    diameter: Length = field("Gives the stiffness from the geometry", default=None, above=0, usual=SHAFT_SIZES)
    length: Length = field("That twists", above=0, used=ROUND, start="1 m")
    bore: Length = materials.bore_field()
    material: MaterialName = materials.material_field()
    shear_modulus: Pressure = field("If empty: the material's", default=None, above=0, used=ROUND, size=80e9)
    density: Density = materials.density_field()
    segments: Count = field(
        "If empty, the shaft has no inertia of its own", default=None, at_least=1, at_most=1000, used=ROUND
    )
    cubic: CubicTorsionalStiffness = field("c₁: positive hardens, and negative softens", default=0.0)
    preload: Torque = field("Its torque with no twist", default=0.0)
    table: Annotated[Points, SpringTable(Axis.ROTARY)] = _table_field()

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from materials.check_bore(self.diameter, self.bore)
        yield from springing.check_nonlinear(self.backlash, self.cubic, self.preload, self.table)
        if self.diameter and "stiffness" in scope.table:
            yield Problem(("stiffness",), "The diameter gives the stiffness too.", "Keep one of the two.")
        if (self.segments or 1) > 1 and (self.cubic or self.preload or self.table):
            yield Problem(("segments",), "A shaft in segments must be linear.", "Put the nonlinear coupling beside it.")
        is_idle = not (self.diameter or self.cubic or self.table or self.preload)
        yield from springing.warn_if_limp(self.stiffness, is_idle and (self.backlash > 0 or not self.damping))

    def build(self, drive: Assembly) -> None:
        layout, count, stiffness = drive.layout, self.segments or 1, self.stiffness
        first, last = map(drive.body, self.between)
        inner, damping = [], _damping(drive, self.damping, self.between)
        hysteresis = drive.graph.later() if self.relative_damping else None
        damping = damping + hysteresis if hysteresis else damping
        if self.diameter:
            material = MATERIALS[self.material]
            polar = materials.polar_moment(self.diameter, self.bore)
            stiffness = (self.shear_modulus or material.shear_modulus) * polar / self.length
            share = (self.density or material.density) * polar * self.length / count if self.segments else 0.0
            inner = [
                drive.add_inner_body(f"node{node}", Axis.ROTARY, share, like=(first, 1.0)) for node in range(1, count)
            ]
            for end in {first, last} - {elements.GROUND}:
                layout.bodies[end].inertia += share / 2
        for index, (left, right) in enumerate(pairwise([first, *inner, last])):
            law = springing.Law(count * stiffness, count * damping, 0.0 if index else self.backlash)
            law = law._replace(cubic=self.cubic, preload=self.preload, table=self.table)
            prefix = f"segment{index + 1}." if index else ""
            spring = springing.add_spring(drive, Axis.ROTARY, law, (left, 1), (right, -1), prefix=prefix)
        if self.needs_judging:
            torque, speed = drive.follow(drive.signals[-1].term), drive.follow(layout.speed(first or last))
            turned, work = (
                drive.follow(drive.running_sum(abs(speed) * own, _FIRST_ANGLE)) for own in (1, abs(torque) / self._size)
            )
            drive.reviews.append(partial(self._average, spring.owner, speed, turned, work))
        if hysteresis:
            drive.finishers.insert(0, partial(self._damp, drive, spring, hysteresis))

    def _damp(self, drive: Assembly, spring: elements.Spring, hysteresis: Term) -> None:
        if not (frequency := self.damping_frequency or governed_frequency(drive, spring)):
            cause = "The model has no one mode that this coupling governs."
            drive.problems.append(Problem(("parts", spring.owner, "damping_frequency"), cause, "Give the frequency."))
            return
        if not self.damping_frequency:
            drive.found[spring.owner, "damping_frequency"] = Figure(kinds.FREQUENCY, frequency)
        drive.graph.bind(hysteresis, own := self.relative_damping * spring.stiffness / (math.tau * frequency))
        if isinstance(self.damping, float):
            spring.damping, spring.has_fixed_law = self.damping + own, True

    @property
    def _ratings(self) -> dict[str, float | None]:
        return {key: vars(self)[key] for key in ("rated_torque", "peak_torque", "vibratory_torque")}

    @property
    def _size(self) -> float:
        return self.rated_torque or self.peak_torque or self.vibratory_torque

    @property
    def needs_judging(self) -> bool:
        return bool(self._size)

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return self.needs_judging and basis in {Basis.RUN, Basis.VIBRATION}

    def _average(
        self, name: str, speed: Term, turned: Term, work: Term, drive: Assembly, course: Course
    ) -> Iterator[Problem]:
        speeds, (angle, total) = (
            course.outlines[speed],
            (float(course.outlines[own].values[-1]) for own in (turned, work)),
        )
        if angle > 0:
            course.figures[f"{name}.mean_torque"] = Figure(kinds.TORQUE, self._size * total / angle)
            course.figures[f"{name}.final_speed_share"] = Figure(
                kinds.RATIO, speeds.portion(0.9, 1.0).peak / speeds.peak
            )
        return iter(())

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        return coupling_checks(name, self._ratings, evidence.result)


class Spring(Connection):
    """Spring and damper: a girder, a chain, a mount. Its force is positive when the first body leads.

    F = c·δ + c₁·δ³ + preload + table(δ) + d·δ′, with δ the first position less the second. An end on an inertia counts
    as radius·angle, and it then stands for a chain or a belt: a force of both signs is a doubt. Backlash acts as in a
    shaft.
    """

    type_name = "spring"
    label = "Spring"
    menu_place = 2
    signals = "`stretch`, `force`"

    between: TwoEnds = field("The bodies at its ends")
    radius: Length = field("Of the pulley or sprocket at an end on an inertia", above=0, used=ON_A_DRUM, start="100 mm")
    stiffness: Stiffness = field("Force per unit of stretch", default=0.0, at_least=0, start="100 kN/m")
    damping: Annotated[float | Formula, Number(kinds.DAMPING, varies=True)] = field(
        "Force per unit of stretching speed", default=0.0, at_least=0, start="200 N*s/m"
    )
    backlash: Length = field("Total free play; the spring starts in the middle of it", default=0.0, at_least=0)
    cubic: CubicStiffness = field("c₁: positive hardens, and negative softens", default=0.0)
    preload: Force = field("Its force with no stretch", default=0.0)
    table: Annotated[Points, SpringTable(Axis.LINEAR)] = _table_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from springing.check_nonlinear(self.backlash, self.cubic, self.preload, self.table)
        is_idle = not (self.cubic or self.table or self.preload)
        yield from springing.warn_if_limp(self.stiffness, is_idle and (self.backlash > 0 or not self.damping))

    def build(self, drive: Assembly) -> None:
        ends = spring_end(drive, self.between[0], 1, self.radius), spring_end(drive, self.between[1], -1, self.radius)
        law = springing.Law(self.stiffness, _damping(drive, self.damping, self.between), self.backlash)
        law = law._replace(cubic=self.cubic, preload=self.preload, table=self.table)
        spring = springing.add_spring(drive, Axis.LINEAR, law, *ends)
        if self.radius:
            drive.reviews.append(partial(_review_chain, spring.owner))


def _review_chain(name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
    push = springing.pushing(*course.range_of(f"{name}.force"), is_signed=False)
    remedy = "Give it its pretension as a preload, or use a rope. For a rack or a screw, accept this."
    return springing.push_doubt(name, push, remedy)
