"""Annotations for declared fields: the Python type of the checked value, and its format in a file."""

from typing import Annotated

from workbench.fields.formats import BodyName, Flag, NamePair, Number, Vector, Whole
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis

Ratio = Annotated[float, Number(kinds.RATIO)]
Count = Annotated[int, Whole()]
Switch = Annotated[bool, Flag()]
Time = Annotated[float, Number(kinds.TIME)]
Angle = Annotated[float, Number(kinds.ANGLE)]
AngularSpeed = Annotated[float, Number(kinds.ANGULAR_SPEED)]
AngularAcceleration = Annotated[float, Number(kinds.ANGULAR_ACCELERATION)]
Frequency = Annotated[float, Number(kinds.FREQUENCY)]
Length = Annotated[float, Number(kinds.LENGTH)]
Speed = Annotated[float, Number(kinds.SPEED)]
Mass = Annotated[float, Number(kinds.MASS)]
MomentOfInertia = Annotated[float, Number(kinds.INERTIA)]
StaticMoment = Annotated[float, Number(kinds.STATIC_MOMENT)]
Torque = Annotated[float, Number(kinds.TORQUE)]
Force = Annotated[float, Number(kinds.FORCE)]
Stiffness = Annotated[float, Number(kinds.STIFFNESS)]
TorsionalStiffness = Annotated[float, Number(kinds.TORSIONAL_STIFFNESS)]
Damping = Annotated[float, Number(kinds.DAMPING)]
TorsionalDamping = Annotated[float, Number(kinds.TORSIONAL_DAMPING)]
CubicStiffness = Annotated[float, Number(kinds.CUBIC_STIFFNESS)]
CubicTorsionalStiffness = Annotated[float, Number(kinds.CUBIC_TORSIONAL_STIFFNESS)]
Power = Annotated[float, Number(kinds.POWER)]
Volume = Annotated[float, Number(kinds.VOLUME)]
Density = Annotated[float, Number(kinds.DENSITY)]
Pressure = Annotated[float, Number(kinds.PRESSURE)]
Leakage = Annotated[float, Number(kinds.LEAKAGE)]
Displacement = Annotated[float, Number(kinds.DISPLACEMENT)]
Temperature = Annotated[float, Number(kinds.TEMPERATURE)]
Resistance = Annotated[float, Number(kinds.RESISTANCE)]
Inductance = Annotated[float, Number(kinds.INDUCTANCE)]
MotorConstant = Annotated[float, Number(kinds.MOTOR_CONSTANT)]
FineLength = Annotated[float, Number(kinds.FINE_LENGTH)]
Area = Annotated[float, Number(kinds.AREA)]
Rate = Annotated[float, Number(kinds.RATE)]
Viscosity = Annotated[float, Number(kinds.VISCOSITY)]
PressureCoefficient = Annotated[float, Number(kinds.PRESSURE_COEFFICIENT)]
WearFactor = Annotated[float, Number(kinds.WEAR_FACTOR)]

# One value for each of two bodies in contact.
TwoRatios = Annotated[tuple[float, float], Vector(kinds.RATIO)]
TwoPressures = Annotated[tuple[float, float], Vector(kinds.PRESSURE)]
TwoFineLengths = Annotated[tuple[float, float], Vector(kinds.FINE_LENGTH)]

# Rotary or linear, as the part's body is.
AnyPosition = Annotated[float, Number(kinds.POSITIONS)]
AnySpeed = Annotated[float, Number(kinds.SPEEDS)]
AnyEffort = Annotated[float, Number(kinds.EFFORTS)]
AnyStiffness = Annotated[float, Number(kinds.STIFFNESSES)]
AnyDamping = Annotated[float, Number(kinds.DAMPINGS)]

# May change during a run.
VaryingEffort = Annotated[float | Formula, Number(kinds.EFFORTS, varies=True)]
VaryingSpeed = Annotated[float | Formula, Number(kinds.ANGULAR_SPEED, varies=True)]
VaryingFrequency = Annotated[float | Formula, Number(kinds.FREQUENCY, varies=True)]
VaryingVoltage = Annotated[float | Formula, Number(kinds.VOLTAGE, varies=True)]
VaryingResistance = Annotated[float | Formula, Number(kinds.RESISTANCE, varies=True)]
VaryingMotorConstant = Annotated[float | Formula, Number(kinds.MOTOR_CONSTANT, varies=True)]
VaryingLeakage = Annotated[float | Formula, Number(kinds.LEAKAGE, varies=True)]
VaryingFlow = Annotated[float | Formula, Number(kinds.FLOW, varies=True)]
VaryingArea = Annotated[float | Formula, Number(kinds.AREA, varies=True)]

AnyBody = Annotated[str, BodyName()]
AnyBodyOrGround = Annotated[str, BodyName(ground=True)]
RotaryBody = Annotated[str, BodyName(Axis.ROTARY)]
LinearBody = Annotated[str, BodyName(Axis.LINEAR)]
LinearBodyOrGround = Annotated[str, BodyName(Axis.LINEAR, ground=True)]
TwoBodies = Annotated[tuple[str, str], NamePair(BodyName())]
TwoRotaryBodies = Annotated[tuple[str, str], NamePair(BodyName(Axis.ROTARY))]
TwoEnds = Annotated[tuple[str, str], NamePair(BodyName(ground=True))]
TwoRotaryEnds = Annotated[tuple[str, str], NamePair(BodyName(Axis.ROTARY, ground=True))]
