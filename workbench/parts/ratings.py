"""Ready design checks. Each applies to every study that gives the figures which it needs."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, count, takewhile
from typing import TYPE_CHECKING, Annotated

import numpy as np

from workbench.model import kinds
from workbench.model.declaration import Condition, field
from workbench.model.field_types import Angle, Force, Length, Pressure, Ratio, Time, Torque
from workbench.model.formats import EntryName
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.parts import materials
from workbench.parts.fatigue import Endurance
from workbench.parts.motors.motor import Motor
from workbench.parts.part import Inert, Part
from workbench.results.checks import Check
from workbench.results.result import Result

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_MOTORS = (
    "kloss_motor",
    "induction_motor",
    "dc_motor",
    "linearised_motor",
    "curve_motor",
    "hydraulic_motor",
    "throttled_motor",
    "torque",
)
UNEVALUATED = "No study gives the figures that this check needs.", "Add or enable a transient."
_POINTS_A_STEP = 12  # of the solver, which takes several steps for each vibration
_NO_NAMEPLATE = Condition(
    "the motor has no nameplate", lambda scope: scope.part_types.get(str(scope.table.get("part"))) != "catalogue_motor"
)


class _Rating(Inert):
    category = "Design checks"

    if TYPE_CHECKING:
        part: str

    def peaks(self, result: Result, quantity: str) -> Iterator[float]:
        """The greatest over the part's segments; nothing if the result has none."""
        stems = chain([self.part], (f"{self.part}.segment{n}" for n in count(2)))
        if found := list(takewhile(bool, (result.figure(f"{stem}.{quantity}.peak") for stem in stems))):
            yield max(figure.value for figure in found if figure)


class MotorDuty(_Rating):
    """Checks a motor's peak torque, and its RMS torque over a duty cycle.

    The run is one cycle, and the motor rests until `cycle_time`. RMS torque stands for heating, which it understates
    for an induction motor that starts direct on line. The values are those of one motor. One that stalls, or that its
    load drives backwards, fails.
    """

    type_name = "motor_duty"
    label = "Motor duty"
    usual_name = "duty"

    part: Annotated[str, EntryName("parts", "catalogue_motor", _MOTORS)] = field("The motor")
    rated_torque: Torque = field("That it can give without end", above=0, used=_NO_NAMEPLATE, start="30 N*m")
    peak_ratio: Ratio = field(
        "The most that is allowed, over the rated torque. If empty, there is no limit", default=None, above=0, start=3
    )
    cycle_time: Time = field("With the rest. If empty: the run's length", default=None, above=0)

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        motor = reading.parts[self.part]
        rated, motors = self.rated_torque or motor.rated_torque, getattr(motor, "count", 1)  # type: ignore[attr-defined]
        for peak in self.peaks(result, "torque") if self.peak_ratio else ():
            yield Check(result.study, f"{name}.peak_torque", kinds.TORQUE, peak / motors, self.peak_ratio * rated)
        if (rms := result.figure(f"{self.part}.torque.rms")) and result.along == "time":
            share = float(result["time"][-1]) / self.cycle_time if self.cycle_time else 1.0
            doubt = "The run is longer than the cycle, so no rest is counted." if share > 1 + 1e-9 else ""
            heating = rms.value / motors * math.sqrt(min(share, 1.0))
            yield Check(result.study, f"{name}.rms_torque", kinds.TORQUE, heating, rated, doubt=doubt)
            if isinstance(motor, Motor) and (failure := motor.failure(result["time"], result[f"{motor.on}.speed"])):
                yield Check(result.study, f"{name}.start", kinds.RATIO, math.nan, math.nan, doubt=failure)


class CouplingTorque(_Rating):
    """Checks the peak torque in a coupling or a gear."""

    type_name = "coupling_torque"
    label = "Coupling torque"
    usual_name = "rating"

    part: Annotated[str, EntryName("parts", "shaft", ("maxwell", "gear"))] = field("The coupling or gear")
    allowed: Torque = field("At any instant", above=0, start="200 N*m")

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        for peak in self.peaks(result, "torque"):
            yield Check(result.study, f"{name}.torque", kinds.TORQUE, peak, self.allowed)


class _Section(_Rating):
    part: Annotated[str, EntryName("parts", "shaft")] = field("The shaft")
    diameter: Length = field("Of its weakest section", above=0, start="40 mm")
    bore: Length = field("If it is hollow", default=0.0, at_least=0)
    concentration: Ratio = field("The factor of a notch or a keyway", default=1.0, at_least=1)

    def check(self, scope: Scope) -> Iterator[Problem]:
        return materials.check_bore(self.diameter, self.bore)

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

    allowed: Pressure = field("In shear", above=0, start="120 MPa")

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        for peak in self.peaks(result, "torque"):
            is_thicker = self.diameter > 1.001 * (getattr(reading.parts[self.part], "diameter", None) or math.inf)
            doubt = "This section is thicker than the shaft itself, so it is not the weakest." if is_thicker else ""
            stress = peak * self.stress_per_torque
            yield Check(result.study, f"{name}.stress", kinds.PRESSURE, stress, self.allowed, doubt=doubt)


class ShaftFatigue(_Section):
    """Checks a shaft's fatigue when a transient is repeated, by rainflow counting and Miner's rule.

    A cycle of shear amplitude τ uses 1/N of the life, with N = cycles·(strength/τ)^slope; there is no endurance limit.
    With an ultimate strength, Goodman's line raises τ by 1/(1 − |mean|/ultimate). The run's end is joined to its start.
    The count does not depend on the study's `step`. Of a shaft in segments, the first is taken.
    """

    type_name = "shaft_fatigue"
    label = "Shaft fatigue"
    usual_name = "fatigue"

    repeats: Ratio = field("Of the run, in the whole life", above=0, start=500_000)
    strength: Pressure = field("The shear amplitude that it bears for the cycles below", above=0, start="110 MPa")
    cycles: Ratio = field("At that strength", default=1e6, above=0)
    slope: Ratio = field("Of the S-N line", default=8.0, at_least=1, at_most=30)
    ultimate: Pressure = field("In shear. If empty, the mean stress is left out", default=None, above=0)
    allowed: Ratio = field("Miner's sum", default=1.0, above=0)

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        if result.resampled is None or (signal := f"{self.part}.torque") not in result:
            return
        strength, ultimate = (stress / self.stress_per_torque for stress in (self.strength, self.ultimate or math.inf))
        endurance = Endurance(strength, self.cycles, self.slope, ultimate)
        damage = endurance.settled_damage(partial(result.resampled, signal), _POINTS_A_STEP * result.steps + 1)
        doubt = "The run has too many cycles to count. Shorten it, and raise the repeats." if math.isnan(damage) else ""
        yield Check(result.study, f"{name}.damage", kinds.RATIO, self.repeats * damage, self.allowed, doubt=doubt)


class RopeSafety(_Rating):
    """Checks a rope's breaking force over its peak force, in one fall."""

    type_name = "rope_safety"
    label = "Rope safety factor"
    usual_name = "safety"

    part: Annotated[str, EntryName("parts", "rope", ("pendulum",))] = field("The rope, or a swinging load")
    breaking_force: Force = field(
        "Of one rope; for a swinging load, of all its falls together", above=0, start="120 kN"
    )
    required: Ratio = field("Safety factor", above=0, start=4)

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        for peak in self.peaks(result, "force") if f"{self.part}.force.max" in result.figures else ():
            yield Check(
                result.study,
                f"{name}.factor",
                kinds.RATIO,
                min(self.breaking_force / (peak or 1e-30), 1e6),
                self.required,
                is_upper=False,
            )


class Sway(_Rating):
    """Checks how far a load swings, in the whole run or from some time on."""

    type_name = "sway"
    label = "Sway"

    part: Annotated[str, EntryName("parts", "pendulum")] = field("The swinging load")
    allowed: Angle = field("From the vertical", above=0, start="3 deg")
    after: Time = field(
        "To check only what is left after a move; it is then read from the rows", default=0.0, at_least=0
    )

    def checks(self, name: str, reading: "Reading", result: Result) -> Iterator[Check]:
        for peak in self.peaks(result, "angle"):
            if self.after and result.along == "time":
                late = np.abs(result[f"{self.part}.angle"][result["time"] >= self.after])
                peak = float(late.max()) if len(late) else math.nan
            doubt = "The run ends before the time from which the sway is checked." if math.isnan(peak) else ""
            yield Check(result.study, f"{name}.angle", kinds.ANGLE, peak, self.allowed, doubt=doubt)


def unevaluated(parts: Mapping[str, Part], checks: Iterable[Check]) -> list[str]:
    """The ratings that none of these checks comes from."""
    checked = {check.name.rpartition(".")[0] for check in checks}
    return [name for name, part in parts.items() if isinstance(part, _Rating) and name not in checked]
