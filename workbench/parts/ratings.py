"""Ready design checks. Each applies to every study of a kind that can give its figure."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum, auto
from typing import TYPE_CHECKING, Annotated, ClassVar, NamedTuple

from solvers.drive.tables import GRAVITY
from solvers.ode.outline import Outline
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.doubts import EVERY_PREMISE, Concern, Doubt, Premise, doubt, exactly
from workbench.model.field_types import Angle, Force, Length, Pressure, Ratio, Time, Torque
from workbench.model.formats import EntryName
from workbench.model.kinds import Axis
from workbench.model.problems import ModelError, Problem, quoted
from workbench.model.scope import Scope
from workbench.parts import materials
from workbench.parts.course import Steady
from workbench.parts.fatigue import Endurance
from workbench.parts.growth import still_rising
from workbench.parts.part import Inert, Part
from workbench.parts.segments import segments_of
from workbench.results.checks import Check
from workbench.results.result import Result

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

UNEVALUATED = "No study gives the figures that this check needs.", "Add or enable a transient."
_STRESSES = 1e5, 3e9  # Pa


class Basis(Enum):
    """What a kind of study gives for a rating to judge."""

    NONE = auto()
    RUN = auto()  # every signal over time
    VIBRATION = auto()  # the whole load of every elastic element


class Evidence(NamedTuple):
    result: Result
    drive: "Assembly"
    steady: Steady


class Rating(Inert):
    category = "Design checks"
    premises: ClassVar[frozenset[Premise]]  # on which its checks rest
    quantity: ClassVar[str]  # of its part, that it judges
    judges_vibration: ClassVar[bool] = False

    if TYPE_CHECKING:
        part: str

    @property
    def signal(self) -> str:
        return f"{self.part}.{self.quantity}"

    def applies_to(self, basis: Basis, drive: "Assembly") -> bool:
        return basis is Basis.RUN or (
            basis is Basis.VIBRATION and self.judges_vibration and self.part in drive.elements
        )

    def follows(self, drive: "Assembly") -> list[str]:
        """The signals whose outlines it needs of a run."""
        return [self.signal]

    @abstractmethod
    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        """The same checks whatever the run gave, and the doubts that are theirs alone."""

    def outlines(self, result: Result) -> list[Outline]:
        return [result.outlines[signal] for signal in segments_of(self.signal, result.outlines.get)]

    def peak(self, result: Result) -> float:
        """The greatest over the part's segments; NaN if the result has none."""
        peaks = map(result.figure, segments_of(f"{self.signal}.peak", result.figure))
        return max((peak.value for peak in peaks if peak), default=math.nan)

    def on_peak(self, check: Check, result: Result, outlines: list[Outline] | None = None) -> Iterator[Check | Doubt]:
        """For a check whose utilisation is in proportion to the signal's peak."""
        outlines = self.outlines(result) if outlines is None else outlines
        yield check._replace(reads=(f"{self.signal}.peak",))
        if outlines and check.utilisation > 0:
            allowed = max(outline.peak for outline in outlines) / check.utilisation
            yield from still_rising(check, (outline.scaled(way) for outline in outlines for way in (1, -1)), allowed)


class CouplingTorque(Rating):
    """Checks the peak torque in a coupling or a gear."""

    type_name = "coupling_torque"
    label = "Coupling torque"
    usual_name = "rating"
    premises = EVERY_PREMISE
    quantity = "torque"
    judges_vibration = True

    part: Annotated[str, EntryName("parts", "shaft", ("maxwell", "gear"))] = field("The coupling or gear")
    allowed: Torque = field("At any instant", above=0, start="200 N*m")

    def check(self, scope: Scope) -> Iterator[Problem]:
        ends = scope.entry("parts", self.part).get("between")
        if isinstance(ends, list) and Axis.LINEAR in map(scope.axis_of, ends):
            remedy = "Limit its force's peak in the study."
            yield Problem(("part",), "That part joins masses, so it has no torque to check.", remedy, warning=True)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        result, subject = evidence.result, f"the peak torque in {quoted(self.part)}"
        figure = kinds.TORQUE, self.peak(result), self.allowed
        return self.on_peak(Check(result.study, f"{name}.torque", *figure, ("parts", name, "allowed"), subject), result)


class _Section(Rating):
    premises = EVERY_PREMISE
    quantity = "torque"

    part: Annotated[str, EntryName("parts", "shaft")] = field("The shaft")
    diameter: Length = field("Of its weakest section", above=0, start="40 mm", usual=materials.SHAFT_SIZES)
    bore: Length = field("If it is hollow", default=0.0, at_least=0)
    concentration: Ratio = field("The factor of a notch or a keyway", default=1.0, at_least=1)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from materials.check_bore(self.diameter, self.bore)
        with suppress(ModelError):  # the shaft's own faults are told at the shaft
            own = scope.entry("parts", self.part).get("diameter")
            if own and self.diameter > 1.001 * scope.parameters.constant(own, kinds.LENGTH):
                cause = "This section is thicker than the shaft itself, so it is not the weakest."
                yield doubt(Concern.THICKER_SECTION, cause, "Check the two diameters.", "diameter")

    @property
    def stress_per_torque(self) -> float:
        return self.concentration * self.diameter / 2 / materials.polar_moment(self.diameter, self.bore)


class ShaftStress(_Section):
    """Checks the peak shear stress in a shaft.

    τ = concentration·16·M·D/(π(D⁴ − d⁴)). Bending is left out.
    """

    type_name = "shaft_stress"
    label = "Shaft stress"
    usual_name = "strength"
    judges_vibration = True

    allowed: Pressure = field("In shear", above=0, start="120 MPa", usual=_STRESSES)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        result, subject = evidence.result, f"the shear stress in {quoted(self.part)}"
        figure = kinds.PRESSURE, self.peak(result) * self.stress_per_torque, self.allowed
        return self.on_peak(Check(result.study, f"{name}.stress", *figure, ("parts", name, "allowed"), subject), result)


class ShaftFatigue(_Section):
    """Checks a shaft's fatigue when a transient is repeated, by rainflow counting and Miner's rule.

    A cycle of shear amplitude τ uses 1/N of the life, with N = cycles·(strength/τ)^slope; there is no endurance limit.
    With an ultimate strength, Goodman's line raises τ by 1/(1 − |mean|/ultimate). The run's end is joined to its start.
    The count takes the solver's own turning points. Of a shaft in segments, the worst is taken.
    """

    type_name = "shaft_fatigue"
    label = "Shaft fatigue"
    usual_name = "fatigue"

    repeats: Ratio = field("Of the run, in the whole life", above=0, start=500_000)
    strength: Pressure = field(
        "The shear amplitude that it bears for the cycles below", above=0, start="110 MPa", usual=_STRESSES
    )
    cycles: Ratio = field("At that strength", default=1e6, above=0)
    slope: Ratio = field("Of the S-N line", default=8.0, at_least=1, at_most=30)
    ultimate: Pressure = field("In shear. If empty, the mean stress is left out", default=None, above=0)
    allowed: Ratio = field("Miner's sum", default=1.0, above=0)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        strength, ultimate = (stress / self.stress_per_torque for stress in (self.strength, self.ultimate or math.inf))
        endurance, result = Endurance(strength, self.cycles, self.slope, ultimate), evidence.result
        damage = self.repeats * max(endurance.damage(outline.values) for outline in self.outlines(result))
        subject, reads = f"the fatigue damage of {quoted(self.part)}", (f"{self.signal}.peak",)
        yield Check(
            result.study, f"{name}.damage", kinds.RATIO, damage, self.allowed, ("parts", name), subject, reads=reads
        )


class RopeSafety(Rating):
    """Checks a rope's breaking force over its peak force, in one fall."""

    type_name = "rope_safety"
    label = "Rope safety factor"
    usual_name = "safety"
    premises = EVERY_PREMISE
    quantity = "force"
    judges_vibration = True

    part: Annotated[str, EntryName("parts", "rope", ("pendulum",))] = field("The rope, or a swinging load")
    breaking_force: Force = field(
        "Of one rope; for a swinging load, of all its falls together", above=0, start="120 kN"
    )
    required: Ratio = field("Safety factor", above=0, start=4)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        result, subject = evidence.result, f"the safety factor of {quoted(self.part)}"
        figure = kinds.RATIO, self.breaking_force / (self.peak(result) or math.nan), self.required
        check = Check(result.study, f"{name}.factor", *figure, ("parts", name, "required"), subject, is_upper=False)
        return self.on_peak(check, result)


class Sway(Rating):
    """Checks how far a load swings, in the whole run or from some time on."""

    type_name = "sway"
    label = "Sway"
    premises = EVERY_PREMISE
    quantity = "angle"

    part: Annotated[str, EntryName("parts", "pendulum")] = field("The swinging load")
    allowed: Angle = field("From the vertical", above=0, start="3 deg", usual=(0, math.pi / 2))
    after: Time = field("To check only what is left after a move", default=0.0, at_least=0)

    def applies_to(self, basis: Basis, drive: "Assembly") -> bool:
        return basis is not Basis.NONE

    def build(self, drive: "Assembly") -> None:
        if self.after:
            drive.layout.tape.greater(self.after, drive.layout.time)  # an event, so that the outline has a point there

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        result, key = evidence.result, ("parts", name)
        peak, outlines = self.peak(result), self.outlines(result)
        if self.after and outlines:
            end = outlines[0].duration
            length = next(load.first_length for load in evidence.drive.layout.pendulums if load.owner == self.part)
            outlines = [outlines[0].between(self.after, end)] if self.after < end else []
            peak = outlines[0].peak if outlines else math.nan
            if end < (needed := self.after + math.pi * math.sqrt(length / GRAVITY)):
                cause = "The run ends before the load has swung across, after the time from which it is checked."
                remedy, about = f"Lengthen it to {1.01 * needed:.3g} s or more.", (exactly(f"{name}.angle"),)
                yield Doubt((*key, "after"), cause, remedy, concern=Concern.UNFINISHED, about=about)
        subject = f"the sway of {quoted(self.part)}"
        check = Check(result.study, f"{name}.angle", kinds.ANGLE, peak, self.allowed, (*key, "allowed"), subject)
        yield from self.on_peak(check, result, outlines)


def unevaluated(parts: Mapping[str, Part], checks: Iterable[Check], study: str = "") -> list[Check]:
    """A check with no figure for each rating that none of these checks comes from."""
    checked = {check.key[:2] for check in checks}
    return [
        Check(study, f"{name}.evaluated", kinds.RATIO, math.nan, math.nan, ("parts", name), f"the check {quoted(name)}")
        for name, part in parts.items()
        if isinstance(part, Rating) and ("parts", name) not in checked
    ]
