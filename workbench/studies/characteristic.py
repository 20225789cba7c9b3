"""A motor's steady curve beside that of its load."""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from solvers.drive.referral import Referral
from solvers.drive.tables import GRAVITY
from workbench.model import kinds
from workbench.parts.assembly import Assembly
from workbench.parts.motors.motor import Motor
from workbench.results.result import Overlay, Plot
from workbench.roots import falling_root

_POINTS = 81


def steady_loads(drive: Assembly, referral: Referral, speed: float, time: float) -> list[tuple[str, int, float]]:
    """The part, the body and the force of all that resists while the root moves steadily at that speed."""
    layout = drive.layout

    def speed_of(body: str) -> float:
        return speed * referral.factors.get(drive.body(body), 0.0)

    loads = [(drive.bodies[index][0], index, -body.weight) for index, body in enumerate(layout.bodies) if body.weight]
    loads += [(load.owner, load.body, load.mass * GRAVITY * math.sin(load.slope)) for load in layout.pendulums]
    for spring in layout.springs:
        if spring.first == 0 or spring.second == 0:
            body, lever = (spring.first, spring.first_lever) if spring.first else (spring.second, spring.second_lever)
            loads.append((spring.owner, body, spring.damping * lever**2 * speed * referral.factors.get(body, 0.0)))
    for name, part in drive.parts.items():
        loads += [(name, drive.body(body), force) for body, force in part.steady_loads(drive, speed_of, time)]
    return [load for load in loads if load[2] and load[1] in referral.factors]


def resistance(drive: Assembly, referral: Referral, time: float, speed: float) -> float:
    forces = defaultdict[int, float](float)
    for _, body, force in steady_loads(drive, referral, speed, time):
        forces[body] += force
    return referral.resistance(forces, math.copysign(1.0, speed))


def operating_speed(drive: Assembly, motor: Motor, time: float) -> float | None:
    """The first stable balance that a start from rest would meet; None if it does not start, or runs away."""
    load = partial(resistance, drive, Referral(drive.layout, drive.body(motor.on)), time)

    def surplus(speed: float) -> float:
        return motor.steady_effort(speed, time) - load(speed)

    speeds = (motor.top_speed(time) * np.linspace(1e-9, 2, 41)).tolist()
    if speeds[-1] <= 0 or surplus(speeds[0]) <= 0:
        return None
    after = next((index for index, speed in enumerate(speeds) if surplus(speed) <= 0), None)
    return None if after is None else falling_root(surplus, speeds[after - 1], speeds[after])


def characteristic_plot(drive: Assembly, name: str, motor: Motor) -> Plot:
    return Plot(f"{motor.on}.speed", (f"{name}.{kinds.EFFORT_NAMES[drive.axis(motor.on)]}",))


def overlays(drive: Assembly, motor: Motor, time: float) -> list[Overlay]:
    speeds = motor.top_speed(time) * np.linspace(1e-9, 1.05, _POINTS)
    load = partial(resistance, drive, Referral(drive.layout, drive.body(motor.on)), time)
    name = "load, without linkages" if drive.layout.linkages else "load"
    curves = [
        Overlay("steady curve", speeds, np.array([motor.steady_effort(speed, time) for speed in speeds.tolist()])),
        Overlay(name, speeds, np.array([load(speed) for speed in speeds.tolist()])),
    ]
    if not drive.layout.linkages and (speed := operating_speed(drive, motor, time)) is not None:
        curves.append(Overlay("operating point", np.array([speed]), np.array([load(speed)])))
    return curves
