"""Every part type, in the order of the menus and the reference."""

from workbench.parts.belt import BeltLoop
from workbench.parts.bodies import Inertia, Mass
from workbench.parts.duty import MotorDuty
from workbench.parts.efforts import Force, Load, Torque
from workbench.parts.elastic import Rope, Shaft, Spring
from workbench.parts.friction import Brake, Friction
from workbench.parts.linkage.part import Linkage
from workbench.parts.lugre import LuGre
from workbench.parts.measurement import Measurement
from workbench.parts.motion import Motion
from workbench.parts.motors.electric import CurveMotor, DcMotor, InductionMotor, LinearisedMotor
from workbench.parts.motors.fluid import HydraulicMotor, PneumaticCylinder, ThrottledMotor
from workbench.parts.motors.induction import CatalogueMotor, KlossMotor
from workbench.parts.part import Part
from workbench.parts.pendulum import Pendulum
from workbench.parts.planetary import Planetary
from workbench.parts.ratings import CouplingTorque, RopeSafety, ShaftFatigue, ShaftStress, Sway
from workbench.parts.transmissions import Gear, Wheel
from workbench.parts.tribology.ball_joint import BallJoint
from workbench.parts.tribology.films import JournalBearing, LineContact
from workbench.parts.tribology.tribosystem import Tribosystem
from workbench.parts.unbalance import Unbalance
from workbench.parts.yielding import Maxwell, Stop

_TYPES: list[type[Part]] = [
    Inertia, Mass, Pendulum,
    Shaft, Spring, Rope, Gear, Wheel, Planetary, BeltLoop, Maxwell, Stop, Unbalance,
    CatalogueMotor, KlossMotor, InductionMotor, DcMotor, LinearisedMotor, CurveMotor,
    HydraulicMotor, ThrottledMotor, PneumaticCylinder, Torque, Force, Motion,
    Friction, LuGre, Brake, Load,
    Linkage,
    JournalBearing, LineContact, BallJoint, Tribosystem,
    MotorDuty, CouplingTorque, ShaftStress, ShaftFatigue, RopeSafety, Sway, Measurement,
]  # fmt: skip
PART_TYPES = {part.type_name: part for part in _TYPES}
