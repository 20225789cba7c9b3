"""The keys of a converter's control."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from workbench.doubts import Concern, doubt
from workbench.fields.annotations import AnySpeed, Current, Frequency, Rate, Ratio, Time, Voltage
from workbench.fields.declaration import Condition, field, when, when_given
from workbench.fields.formats import BodyName, Choice, EntryName, Number
from workbench.fields.scope import Chosen, Scope
from workbench.fields.signal_values import Timed
from workbench.parts.motors.supply import Supply
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind, Paired

SPEED_GAINS = Paired(kinds.TORSIONAL_DAMPING, Kind("torque per speed", "N*m*s/m"))
_INDUCTION = "catalogue_motor", "induction_motor"
_MEASURES, _ORIENTED = when("control", "speed", "position"), when("control", "torque", "speed", "position")
_RAMPED = when("control", "v_f", "speed", "position")
_TUNED = "If empty, it is tuned from the model"


def reference_kind(control: object, axis: Axis) -> Kind:
    return kinds.TORQUE if control == "torque" else (kinds.POSITIONS if control == "position" else kinds.SPEEDS)[axis]


_REFERENCE = Chosen(
    "speed, torque or position", lambda scope: reference_kind(scope.table.get("control"), scope.axis or Axis.ROTARY)
)
_STARTS = {"torque": ("10 N*m", "10 N*m"), "position": ("360 deg", "100 mm")}


class _Reference(Timed):
    def carried_over(self, raw: Any, scope: Scope) -> Any:
        return _STARTS.get(str(scope.table.get("control")), (None, None))[scope.axis is Axis.LINEAR]


def _has_voltages(scope: Scope) -> bool:
    return scope.part_types.get(str(scope.table.get("motor"))) != "catalogue_motor"


class ControlKeys(Supply):
    motor: Annotated[str, EntryName("parts", "catalogue_motor", ("induction_motor", "pm_motor", "dc_motor"))] = field(
        "That it feeds"
    )
    control: Annotated[str, Choice(("speed", "position", "torque", "v_f"))] = field(
        "What its reference is; under v_f, the synchronous speed", default="speed", start="speed"
    )
    feedback: Annotated[str, BodyName()] = field("The measured body. If empty: the rotor", default=None, used=_MEASURES)
    reference: Annotated[float | Formula, _Reference(_REFERENCE)] = field(
        'A value, or a formula such as "= profile.speed"', start=("1000 rpm", "0.5 m/s")
    )
    acceleration: Annotated[float, Number(kinds.ACCELERATIONS)] = field(
        "Of the speed reference. If empty, that may jump", default=None, above=0, used=_RAMPED
    )
    deceleration: Annotated[float, Number(kinds.ACCELERATIONS)] = field(
        "Toward standstill. If empty, it may jump", default=None, above=0, used=_RAMPED
    )
    rounding: Time = field("By which an S makes each ramp about longer", default=0.0, at_least=0, used=_RAMPED)
    speed_limit: AnySpeed = field("Of the speed reference", default=None, above=0, used=when("control", "position"))
    current_limit: Current = field("RMS, in a line; of all its motors", default=None, above=0, used=_ORIENTED)
    torque_limit: Annotated[float | Formula, Timed(kinds.TORQUE)] = field(
        "Either way; of all its motors", default=None, above=0, used=_ORIENTED
    )
    boost: Voltage = field(
        "RMS between two lines, at 0 Hz",
        default=0.0,
        at_least=0,
        used=Condition(
            'control is "v_f", and the motor has a circuit',
            lambda scope: scope.table.get("control") == "v_f" and _has_voltages(scope),
        ),
    )
    current_bandwidth: Frequency = field("Of the current loop", default=200 * math.tau, above=0, used=_ORIENTED)
    speed_gain: Annotated[float, Number(SPEED_GAINS)] = field(_TUNED, default=None, above=0, used=_MEASURES)
    speed_integral_time: Time = field(_TUNED, default=None, above=0, used=_MEASURES)
    position_gain: Rate = field(_TUNED, default=None, above=0, used=when("control", "position"))
    feedforward: Annotated[float | Formula, Timed(kinds.TORQUE)] = field(
        "Added to the speed loop's torque, such as a hoist's holding torque", default=0.0, used=_MEASURES
    )
    notch_frequency: Frequency = field("Of a notch in the speed loop", default=None, above=0, used=_MEASURES)
    notch_width: Ratio = field("As in a notch block", default=0.5, above=0, used=when_given("notch_frequency"))
    notch_depth: Ratio = field("The share that passes", default=0.1, at_least=0, used=when_given("notch_frequency"))
    modulation: Ratio = field(
        "Share of the voltage that steady running may use; the rest is left to the current loop",
        default=0.95,
        above=0.1,
        at_most=1,
        used=_ORIENTED,
    )

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis:
        measures = table.get("control", "speed") in ("speed", "position")
        return (scope.axis_of(table.get("feedback")) if measures else None) or Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        if isinstance(raw := scope.table["reference"], str) and raw.rstrip().endswith(("Hz", "Гц")):
            cause = "It is the shaft's speed, in turns a second, and not the frequency that the motor is fed."
            yield doubt(Concern.UNIT, cause, "Give it in rpm: 50 Hz are 1500 rpm with four poles.", "reference")
        if self.control == "v_f" and scope.part_types[self.motor] not in _INDUCTION:
            cause = f"Only an induction motor runs under V/f, and {quoted(self.motor)} is none."
            yield Problem(("control",), cause, 'Choose "speed".')
