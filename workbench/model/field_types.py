"""Annotations for declared fields: the Python type of the checked value, and its format in a file."""

from typing import Annotated

from workbench.model import kinds
from workbench.model.formats import BodyName, Flag, NamePair, Number, Whole
from workbench.model.formulas import Formula
from workbench.model.kinds import Axis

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
Torque = Annotated[float, Number(kinds.TORQUE)]
Force = Annotated[float, Number(kinds.FORCE)]
Stiffness = Annotated[float, Number(kinds.STIFFNESS)]
TorsionalStiffness = Annotated[float, Number(kinds.TORSIONAL_STIFFNESS)]
Damping = Annotated[float, Number(kinds.DAMPING)]
TorsionalDamping = Annotated[float, Number(kinds.TORSIONAL_DAMPING)]

# Rotary or linear, as the part's body is.
AnyPosition = Annotated[float, Number(kinds.POSITIONS)]
AnySpeed = Annotated[float, Number(kinds.SPEEDS)]
AnyEffort = Annotated[float, Number(kinds.EFFORTS)]
AnyDamping = Annotated[float, Number(kinds.DAMPINGS)]

# May change during a run.
VaryingEffort = Annotated[float | Formula, Number(kinds.EFFORTS, varies=True)]

AnyBody = Annotated[str, BodyName()]
AnyBodyOrGround = Annotated[str, BodyName(ground=True)]
RotaryBody = Annotated[str, BodyName(Axis.ROTARY)]
LinearBody = Annotated[str, BodyName(Axis.LINEAR)]
LinearBodyOrGround = Annotated[str, BodyName(Axis.LINEAR, ground=True)]
TwoBodies = Annotated[tuple[str, str], NamePair(BodyName())]
TwoEnds = Annotated[tuple[str, str], NamePair(BodyName(ground=True))]
TwoRotaryEnds = Annotated[tuple[str, str], NamePair(BodyName(Axis.ROTARY, ground=True))]
