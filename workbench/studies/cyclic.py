"""What stands for a linkage or a cam where a study needs constant ratios.

One that turns fully has its means over a turn. Any other linkage is taken in its starting pose.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.drive.elements import VaryingRatio
from solvers.linkage.rig import Rig
from solvers.memory import Floats
from solvers.vibration.linear import Element, LinearModel
from workbench.parts.assembly import Assembly
from workbench.problems import ModelError, fault
from workbench.quantities import kinds
from workbench.results.failure import SolverError
from workbench.studies.steady_running import BodyLoad, NoSteadySpeedError, Running, Speeds
from workbench.studies.turn import Turn

_TURN = (np.arange(360) + 0.5) * (math.tau / 360)
_NUDGE = 1e-5  # rad, or sizes
_TRACE = 1e-10


class StandIn(NamedTuple):
    """Over a linkage's inputs."""

    masses: Floats
    stiffnesses: Floats
    dampings: Floats
    efforts: Floats  # that hold it in its starting pose; 0 if it turns fully
    turns: bool


def stand_in(drive: Assembly, rig: Rig) -> StandIn:
    if len(rig.bodies) == 1 and (turn := Turn(drive, rig.owner, 1.0)).is_full:
        return StandIn(np.array([[turn.mean("inertia")]]), np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1), True)
    columns = []
    for lead, unit in enumerate(rig.skeleton.units):
        nudge = _NUDGE * unit
        forward, back, faster, gaining = (
            _efforts(Turn(drive, rig.owner, speed * nudge, gain * nudge, lead), nudge)
            for speed, gain in ((1, 0), (-1, 0), (2, 0), (1, 1e3))
        )
        mean = (forward + back) / 2  # friction cancels
        slopes = (gaining - forward)[1] / 1e3, (mean[2] - mean[0]) / 2, (faster - forward)[1]
        columns.append([*(own / nudge for own in slopes), mean[1]])
    masses, stiffnesses, dampings, efforts = np.moveaxis(np.array(columns), 1, 0)
    if not np.isfinite(columns).all():
        raise fault("It starts where it locks, so it has no inertia there.", "Start it elsewhere.", "parts", rig.owner)
    return StandIn(
        (masses + masses.T) / 2, (stiffnesses + stiffnesses.T) / 2, (dampings + dampings.T) / 2, efforts[0], False
    )


def _efforts(turn: Turn, nudge: float) -> Floats:
    """Of all inputs: just before the start, there, and just after."""
    names = [f"input{index}.{kinds.EFFORT_NAMES[axis]}" for index, axis in enumerate(turn.linkage.axes, 1)]
    table = turn.at(turn.start + nudge * np.array([-1.0, 0.0, 1.0]))
    return table[:, [turn.columns[name] for name in (names if len(names) > 1 else [turn.effort])]]


def spare_inertia(drive: Assembly, ratio: VaryingRatio, follower: int) -> float:
    """What the follower's train adds at its first on the mean, beyond what the mean ratio refers."""
    inertia = drive.rigid_inertia(follower)
    return inertia * float(ratio.law.at(_TURN)[1].var()) if math.isfinite(inertia) else 0.0


def add_cyclic(drive: Assembly, model: LinearModel) -> None:
    for ratio in (own for own in drive.layout.varying_ratios if own.law.has_dead_points):
        model.add_inertia(ratio.first, spare_inertia(drive, ratio, ratio.second))
    for rig, _ in drive.layout.linkages:
        own, units = stand_in(drive, rig), np.array(rig.skeleton.units)
        if own.turns:
            model.add_inertia(rig.bodies[0], float(own.masses[0, 0]))
            continue
        for name, matrix in zip(("mass", "spring", "damper"), own, strict=False):
            sizes, ways = np.linalg.eigh(matrix * np.outer(units, units))
            for index in np.flatnonzero(np.abs(sizes) > 1e-9 * np.abs(sizes).max() + 1e-7).tolist():
                levers, size = (
                    model.levers(zip(rig.bodies, (ways[:, index] / units).tolist(), strict=True)),
                    float(sizes[index]),
                )
                if name != "mass":
                    model.elements[rig, name, index] = Element(
                        levers, *((size, 0.0) if name == "spring" else (0.0, size))
                    )
                else:
                    model.add_coupled_mass(levers, size)
        for body, inertia in zip(rig.bodies, own.masses.diagonal().tolist(), strict=True):
            if not model.masses[model.bodies[body][0]]:
                model.add_inertia(body, _TRACE * (inertia or 1.0))


def cyclic_loads(drive: Assembly, speeds: Speeds) -> list[BodyLoad]:
    """The mean torques of linkages, and those of cams beyond what their mean ratios refer."""
    cams = (own for own in drive.layout.varying_ratios if own.law.has_dead_points and speeds.get(own.first))
    loads = [BodyLoad(own.owner, own.first, _spare_torque(drive, own, speeds[own.first])) for own in cams]
    for rig in (rig for rig, _ in drive.layout.linkages if not speeds.keys().isdisjoint(rig.bodies)):
        try:
            turn = Turn(drive, rig.owner, speeds.get(rig.bodies[0], 0.0))
            torque = turn.mean("torque") if turn.is_full and len(rig.bodies) == 1 else np.nan
        except (ModelError, SolverError):
            torque = np.nan
        if np.isnan(torque):
            raise NoSteadySpeedError("a linkage does not turn freely")
        loads.append(BodyLoad(rig.owner, rig.bodies[0], torque))
    return loads


def _spare_torque(drive: Assembly, cam: VaryingRatio, speed: float) -> float:
    lifts, ratios, _ = (np.append(*own) for own in zip(cam.law.at(_TURN), (0.0, cam.law.mean, 0.0), strict=True))
    lifts += drive.layout.bodies[cam.second].start - cam.law.at(drive.layout.bodies[cam.first].start)[0]
    torques = ratios * Running(drive, cam.second, cut=cam).resistances_along(lifts, ratios * speed)
    return float(torques[:-1].mean() - torques[-1])
