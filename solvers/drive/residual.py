"""The energy of the vibration around a steady motion."""

import math
from collections.abc import Mapping

from solvers.drive.layout import ends_of
from solvers.drive.packing import PackedDrive
from solvers.drive.tables import GRAVITY, Play, Spring
from solvers.memory import Floats


def residual_energy(
    drive: PackedDrive, state: Floats, speeds: Mapping[int, float], strains: Mapping[Spring, float]
) -> float:
    """Kinetic, relative to the bodies' steady `speeds`; and elastic, relative to the springs' steady `strains`."""
    layout, values = drive.layout, state.tolist()
    positions = [body.factor * values[2 * body.group] + body.offset for body in layout.bodies]
    moving = [body.factor * values[2 * body.group + 1] for body in layout.bodies]
    energy = sum(
        0.5 * body.inertia * (moving[index] - speeds.get(index, 0.0)) ** 2
        for index, body in enumerate(layout.bodies)
        if not drive.groups[body.group].prescribed
    )
    stores = {store.cell("value"): store for store in layout.stores}
    for spring in (spring for spring in layout.springs if spring not in layout.open_gaps):
        steady = strains.get(spring, 0.0)
        stiffness = layout.tangent_stiffness(spring, steady)
        strain = sum(lever * positions[body] for body, lever in ends_of(spring)) - spring.slack
        strain -= min(max(strain, -math.inf if spring.play == Play.PULLS_ONLY else -spring.half_gap), spring.half_gap)
        if spring in layout.relaxations:
            strain = values[stores[spring.extra].state] / stiffness
        energy += 0.5 * stiffness * (strain - steady) ** 2
    for load in layout.pendulums:
        angle, swinging = values[load.state : load.state + 2]
        track = complex(math.cos(load.slope), math.sin(load.slope))
        velocity = (moving[load.body] - speeds.get(load.body, 0.0)) * track + load.first_length * swinging * complex(
            math.cos(angle), math.sin(angle)
        )
        energy += load.mass * (0.5 * abs(velocity) ** 2 + 2 * GRAVITY * load.first_length * math.sin(angle / 2) ** 2)
    return float(energy)
