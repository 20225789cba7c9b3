"""The checks of what a coupling, a shaft or a rope bears."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated

import numpy as np

from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt, exactly
from workbench.fields.annotations import Force, Length, Pressure, Ratio, Torque
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts import materials
from workbench.parts.checks.fatigue import Endurance
from workbench.parts.checks.rating import Rating
from workbench.parts.checks.segments import segments_of
from workbench.parts.judge import Evidence
from workbench.problems import ModelError, Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.checks import Check
from workbench.results.result import Result

_STRESSES = 1e5, 3e9  # Pa


class CouplingTorque(Rating):
    """Checks the peak torque in a coupling or a gear."""

    type_name = "coupling_torque"
    label = "Coupling torque"
    menu_place = 2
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
    menu_place = 3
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
    The count takes the solver's own turning points. Of a shaft in segments, the worst is taken. A steady vibration
    that would use up the life by itself fails as `vibration_damage`, and a peak past the ultimate as `stress`.
    """

    type_name = "shaft_fatigue"
    label = "Shaft fatigue"
    menu_place = 4
    usual_name = "fatigue"
    judges_vibration = True

    repeats: Ratio = field("Of the run, in the whole life", above=0, start=500_000)
    strength: Pressure = field(
        "The shear amplitude that it bears for the cycles below", above=0, start="110 MPa", usual=_STRESSES
    )
    cycles: Ratio = field("At that strength", default=1e6, above=0)
    slope: Ratio = field("Of the S-N line", default=8.0, at_least=1, at_most=30)
    ultimate: Pressure = field("In shear. If empty, the mean stress is left out", default=None, above=0)
    allowed: Ratio = field("Miner's sum", default=1.0, above=0)
    steady_cycles: Ratio = field("Of the greatest vibration that a response study finds", default=1e8, at_least=0)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        strength, ultimate = (stress / self.stress_per_torque for stress in (self.strength, self.ultimate or math.inf))
        endurance, result = Endurance(strength, self.cycles, self.slope, ultimate), evidence.result
        key: Key = "parts", name
        subject = f"the fatigue damage of {quoted(self.part)}"
        if (peak := self.peak(result)) > ultimate:
            figure = kinds.PRESSURE, peak * self.stress_per_torque, self.ultimate
            yield Check(
                result.study, f"{name}.stress", *figure, (*key, "ultimate"), f"the stress in {quoted(self.part)}"
            )
        if outlines := self.outlines(result):
            damage = self.repeats * max(endurance.damage(outline.values) for outline in outlines)
            check = Check(result.study, f"{name}.damage", kinds.RATIO, damage, self.allowed, key, subject)
            yield from self.on_peak(check, result, power=self.slope)
            from_zero = self.repeats * max(endurance.damage(np.append(0.0, outline.values)) for outline in outlines)
            if damage <= self.allowed < from_zero:
                cause = "The shaft is loaded all through the run. Were it unloaded between runs, it would fail."
                remedy, about = "Run the whole cycle. If it is never unloaded, accept this.", (exactly(check.name),)
                yield Doubt(key, cause, remedy, concern=Concern.NOT_REPEATING, about=about)
        elif (damage := self.steady_cycles * self._of_a_steady_cycle(result, endurance)) > self.allowed:
            key, subject = (*key, "steady_cycles"), f"{subject} by its steady vibration"
            yield Check(result.study, f"{name}.vibration_damage", kinds.RATIO, damage, self.allowed, key, subject)

    def _of_a_steady_cycle(self, result: Result, endurance: Endurance) -> float:
        damages = [0.0]
        for name in segments_of(f"{self.signal}.amplitude.max", result.figure):
            mean = result.summary.get(name.replace(".amplitude.max", ".steady"), 0.0)
            damages.append(endurance.damage(mean + result.summary[name] * np.array([1.0, -1.0])))
        return max(damages)


class RopeSafety(Rating):
    """Checks a rope's breaking force over its peak force, in one fall."""

    type_name = "rope_safety"
    label = "Rope safety factor"
    menu_place = 5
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
