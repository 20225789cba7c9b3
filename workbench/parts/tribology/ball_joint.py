"""A ball joint with polymer liners."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated

from solvers.tribology import liners
from solvers.tribology.liners import Strips
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Angle, Area, Count, FineLength, Length, Pressure, Rate, Ratio, Speed, Time
from workbench.fields.declaration import Declaration, field, when, when_given
from workbench.fields.formats import Choice, Format, Number, Rows, Whole
from workbench.fields.nesting import Nested
from workbench.fields.scope import Scope
from workbench.parts.part import TribologyPart
from workbench.problems import Problem
from workbench.quantities import kinds

_TERMS = when_given("friction_terms")


class Liner(Declaration):
    """Where the socket is lined. Angles count from its pole, and widths are arcs.

    A `band` goes all around; from 0 it is a cap. `patches` are rectangles. `petals` start at the pole, with the width
    S·sin 2θ/(K·R·sin²θ₂) for the total area S. `staggered` strips have a width in proportion to cos θ, and their outer
    row is turned by half a pitch.
    """

    type_name = "liner"
    label = "Liner"

    layout: Annotated[str, Choice(("band", "patches", "petals", "staggered"))] = field("Its shape", start="band")
    from_: Angle = field(
        "Where it starts",
        at_least=0,
        at_most=math.pi,
        used=when("layout", "band", "patches", "staggered"),
        start="30 deg",
    )
    to: Angle = field(
        "Where it ends", above=0, at_most=math.pi, used=when("layout", "band", "petals", "staggered"), start="80 deg"
    )
    middle: Angle = field(
        "Where the rows meet. If empty: halfway", default=None, above=0, used=when("layout", "staggered")
    )
    count: Count = field(
        "K, around the pole", at_least=2, at_most=60, used=when("layout", "patches", "petals", "staggered"), start=6
    )
    width: Length = field("Of one patch", above=0, used=when("layout", "patches"), start="20 mm")
    height: Length = field("Of one patch, along the meridian", above=0, used=when("layout", "patches"), start="30 mm")
    area: Area = field("S, of all together", above=0, used=when("layout", "petals", "staggered"), start="4000 mm^2")

    def check(self, scope: Scope) -> Iterator[Problem]:
        if (
            self.to is not None
            and not (self.from_ or 0.0) < (self.middle or self.to / 2 + (self.from_ or 0.0) / 2) < self.to
        ):
            yield Problem(("to",), "The liner's angles must rise from its start to its end.", "Check their order.")
        elif self.layout in {"petals", "staggered"} and self.to > math.pi / 2 + 1e-9:
            yield Problem(("to",), "These strips have no width past the equator.", "End them at 90 deg or less.")

    def strips(self, radius: float) -> list[Strips]:
        if self.layout == "band":
            return [Strips.band(self.from_, self.to)]
        if self.layout == "patches":
            return liners.patches(self.count, self.width / radius, self.height / radius, self.from_)
        if self.layout == "petals":
            return liners.petals(self.count, self.area / radius**2, self.to)
        return liners.staggered(
            self.count, self.area / radius**2, self.from_, self.middle or (self.from_ + self.to) / 2, self.to
        )


class Relaxation(Declaration):
    """The liner's memory: Γ(t) = strength·rate^x·t^(x−1)·exp(−rate·t)/Gamma(x), with x the exponent."""

    type_name = "relaxation"
    label = "Relaxation"

    strength: Ratio = field("The share of the stiffness that relaxes in the end; 0 is elastic", default=0.0, at_least=0)
    exponent: Ratio = field(
        "x of the relaxation; a small one makes it start abruptly", default=0.3, at_least=0.01, at_most=1
    )
    rate: Rate = field("Of the relaxation; the defaults are illustrative", default=0.05, above=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.strength >= 1:
            yield Problem(("strength",), "At 1 or more the liner would creep without end.", "Give a value below 1.")


class _FrictionTerms(Rows):
    is_rising = False

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"factor": Number(kinds.RATIO), "p": Whole(), "v": Whole(), "t": Whole()}

    def describe(self) -> str:
        return "list of a factor and the powers of pressure, speed and time, like [[-0.02, 1, 0, 0]]"


class BallJoint(TribologyPart):
    """A rigid ball in a rigid socket with a thin polymer liner that creeps. A `contact` study loads it.

    z points from the centre to the socket's pole. If the ball moves by a, the liner is compressed by W = a·n +
    interference, and p = (E/h)·[W − ∫Γ(t − τ)·W(τ)dτ]. A patch that would pull lifts off, and recovers freely. Friction
    is μ·p against the sliding, with μ = friction + Σ factor·(p/p₁)^i·(v/v₁)^j·(t/t₁)^k.
    """

    type_name = "ball_joint"
    label = "Ball joint"
    menu_place = 3
    usual_name = "joint"
    own_study = "contact"

    radius: Length = field("Of the ball", above=0, start="50 mm")
    thickness: Length = field("Of the liner", above=0, start="1 mm")
    modulus: Pressure = field("Of the liner, as it is held in the socket", above=0, start="1 GPa")
    interference: FineLength = field("Negative for a clearance", default=0.0)
    friction: Ratio = field("Coefficient of friction", at_least=0, start=0.08)
    liner: Annotated[Liner | None, Nested(Liner)] = field("Its layout. If empty: the whole hemisphere", default=None)
    relaxation: Annotated[Relaxation | None, Nested(Relaxation)] = field("If empty, the liner is elastic", default=None)
    friction_terms: Annotated[tuple[tuple[float, int, int, int], ...], _FrictionTerms()] = field(
        "Added to the friction: a factor, and the powers of pressure, sliding speed and time", default=()
    )
    at_pressure: Pressure = field("p₁", default=1e6, above=0, used=_TERMS)
    at_speed: Speed = field("v₁", default=1.0, above=0, used=_TERMS)
    at_time: Time = field("t₁", default=1.0, above=0, used=_TERMS)
    refinement: Count = field("Multiplies the grid of 24 by 96 points, each way", default=1, at_least=1, at_most=6)

    @property
    def strips(self) -> list[Strips]:
        return self.liner.strips(self.radius) if self.liner else [Strips.band(0.0, math.pi / 2)]

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.strips[-1].last > math.pi + 1e-9:
            yield Problem(("liner", "height"), "The patches reach past the far pole.", "Make them shorter.")
        elif (coverage := max(row.coverage for row in self.strips)) > 1 + 1e-9:
            cause = (
                f"The patches overlap: at their tightest they need {min(coverage, 999):.3g} times the room that "
                "there is."
            )
            yield Problem(("liner",), cause, "Make them narrower or fewer, or start farther from the pole.")
        if any(not 0 <= power <= 8 for _, *powers in self.friction_terms for power in powers):
            yield Problem(("friction_terms",), "A power must be 0 to 8.", "Correct it.")
        if self.thickness > 0.2 * self.radius:
            yield doubt(
                Concern.THEORY, "The liner is not thin, as the model takes it to be.", "Results are rough.", "thickness"
            )
