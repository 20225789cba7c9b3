"""Every part type, in the order of the menus and the reference."""

from workbench.parts.bodies import Inertia, Mass
from workbench.parts.efforts import Force, Load, Torque
from workbench.parts.elastic import Rope, Shaft, Spring
from workbench.parts.friction import Brake, Friction
from workbench.parts.linkage.part import Linkage
from workbench.parts.motion import Motion
from workbench.parts.motors import KlossMotor
from workbench.parts.part import Part
from workbench.parts.pendulum import Pendulum
from workbench.parts.transmissions import Gear, Wheel

_TYPES: list[type[Part]] = [
    Inertia, Mass, Pendulum,
    Shaft, Spring, Rope, Gear, Wheel,
    KlossMotor, Torque, Force, Motion,
    Friction, Brake, Load,
    Linkage,
]  # fmt: skip
PART_TYPES = {part.type_name: part for part in _TYPES}
