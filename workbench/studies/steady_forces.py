"""The forces on every body of a model, with each of its drives in steady motion."""

import math

import numpy as np

from solvers.drive.elements import Role
from solvers.drive.stages import CREEP
from solvers.roots import falling_root
from workbench.parts.assembly import Assembly
from workbench.problems import quoted
from workbench.studies.cyclic import cyclic_loads
from workbench.studies.long_run import operating_speeds
from workbench.studies.steady_running import NoSteadySpeedError, Running, Speeds

Given = tuple[int, float] | None  # a body, and the size of its speed


def drivers_first(drive: Assembly) -> list[int]:
    """The bodies, in the order in which they are best to see a drive from."""
    layout = drive.layout
    sources = (own.ends[0][0] for own in layout.elements if own.role is Role.SOURCE)
    return [
        *(own.body for own in layout.supplies),
        *(own.root for own in layout.motions),
        *sources,
        *range(1, len(layout.bodies)),
    ]


def steady_forces(drive: Assembly, given: Given = None) -> tuple[dict[int, float], list[tuple[int, float]]]:
    """With the speeds. Raises NoSteadySpeedError."""
    forces, known = list[tuple[int, float]](), dict[int, float]()
    for root in drivers_first(drive):
        if root not in known:
            running = Running(drive, root)
            known |= (speeds := steady_speeds(drive, running, given))
            if any(speeds.values()) and not running.cyclic_loads:
                running.cyclic_loads = cyclic_loads(drive, speeds)
            loads = running.loads(speeds) + running.driving(speeds)
            applied = (load for load in loads if load not in speeds.carried)
            forces += [
                (load.body, -load.force) for load in applied if load.part not in drive.elements or not running.tethers
            ]
            forces += [(body, -float(loss)) for body, loss in running.losses(loads, speeds[root])]
    return known, forces


def steady_speeds(drive: Assembly, running: Running, given: Given = None) -> Speeds:
    factors = running.referral.factors
    motions = [motion for motion in drive.layout.motions if motion.root in factors]
    if running.tethers and running.motors:
        raise NoSteadySpeedError(f"{quoted(running.tethers[0])} keeps the drive from running free")
    if running.tethers:
        return running.speeds(0.0)
    if motions:
        speed = motions[0].speed / factors[motions[0].root]
    elif running.motors:
        if not given or given[0] not in factors:
            return operating_speeds(drive, running)
        speed = running.top_speed(running.leader)
    else:
        speed = _balance(running)
    if given and given[0] in factors:
        speed = math.copysign(given[1] / factors[given[0]], speed or factors[given[0]])
    return running.speeds(speed)


def _balance(running: Running) -> float:
    """The speed at which given sources meet their loads."""
    way = next((way for way in (1.0, -1.0) if way * running.resistance(way * CREEP) < -1e-9), 0.0)
    if not way:
        return 0.0
    speeds = way * np.geomspace(CREEP, 1e5, 57)
    if not (spent := int(np.argmax(way * running.resistances(speeds) >= 0))):
        raise NoSteadySpeedError("no load takes up the steady torque or force")
    return falling_root(lambda speed: -way * running.resistance(speed), *speeds[spent - 1 : spent + 1].tolist())
