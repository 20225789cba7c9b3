"""The energy of the vibration around a steady motion."""

import math
from collections.abc import Mapping, Sequence

from solvers.drive.elements import GRAVITY, Play, Role
from solvers.drive.packing import PackedDrive
from solvers.memory import Floats


def residual_energy(
    drive: PackedDrive, state: Floats, speeds: Mapping[int, float], springs: Sequence[tuple[float, float]]
) -> float:
    """Kinetic, relative to the bodies' steady `speeds`; and elastic, given each steady strain and stiffness."""
    layout, values = drive.layout, state.tolist()
    prescribed = {layout.bodies[motion.root].group for motion in layout.motions}
    positions = [body.factor * values[2 * body.group] + body.offset for body in layout.bodies]
    moving = [body.factor * values[2 * body.group + 1] for body in layout.bodies]
    energy = sum(
        0.5 * body.inertia * (moving[index] - speeds.get(index, 0.0)) ** 2
        for index, body in enumerate(layout.bodies)
        if body.group not in prescribed
    )
    for spring, (steady, stiffness) in zip(layout.springs, springs, strict=True):
        strain = sum(lever * positions[body] for body, lever in spring.ends) - spring.slack
        strain -= min(max(strain, -math.inf if spring.play == Play.PULLS_ONLY else -spring.half_gap), spring.half_gap)
        if spring.strain != spring.deflection:
            strain = values[drive.state_of(spring.strain)]
        energy += 0.0 if spring.role is Role.STOP else 0.5 * stiffness * (strain - steady) ** 2
    for load in layout.pendulums:
        angle, swinging = values[drive.state_of(load.coordinate.position) :][:2]
        track = complex(math.cos(load.slope), math.sin(load.slope))
        velocity = (moving[load.body] - speeds.get(load.body, 0.0)) * track + load.first_length * swinging * complex(
            math.cos(angle), math.sin(angle)
        )
        energy += load.mass * (0.5 * abs(velocity) ** 2 + 2 * GRAVITY * load.first_length * math.sin(angle / 2) ** 2)
    return float(energy)
