"""Bodies with no inertia, whose motion their springs or their constraints determine.

Such a group gets a trace of inertia, and a damping that acts only while its springs are out of balance. It then follows
its balance within a hundred-thousandth of its neighbour's period, whatever friction, play or gear losses it has.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

import numpy as np

from solvers.drive.elements import Role, Trace, VaryingRatio
from solvers.drive.layout import Layout
from solvers.drive.trains import Train

_TRACE = 1e-10  # of its neighbour's inertia
_USUAL_RATE = 1e3  # 1/s, where it has no neighbour with inertia


def traces(layout: Layout, trains: Sequence[Train], massless: Set[int]) -> dict[int, Trace]:
    """Of those of the massless groups whose motion is determined, by their roots."""
    bodies, found = layout.bodies, dict[int, Trace]()
    inertias = {
        group: sum(bodies[body].inertia * factor**2 for body, factor in train.factors.items())
        for group, train in enumerate(trains)
    }
    stiffnesses, dampings, joins = defaultdict[int, float](float), defaultdict[int, float](float), []
    for ends in [own.ends for own in (*layout.springs, *layout.frictions)] + [own.ends for own in layout.constraints]:
        joins.append({bodies[body].group: lever * bodies[body].factor for body, lever in ends})
    for ratio, levers in zip(layout.constraints, joins[len(joins) - len(layout.constraints) :], strict=True):
        if isinstance(ratio, VaryingRatio) and ratio.law.has_dead_points:  # its follower cannot lead it
            levers.pop(bodies[ratio.first].group, None)
    for spring, levers in zip(layout.springs, joins, strict=False):
        for group, lever in levers.items() if spring.role is not Role.STOP else ():
            stiffnesses[group] += spring.stiffness * lever**2
            dampings[group] += spring.damping * lever**2
    for _ in massless:
        for levers in joins:
            for group in levers.keys() & massless:
                near = (inertias[other] * (levers[group] / lever) ** 2 for other, lever in levers.items())
                inertias[group] = min(filter(None, (inertias[group], *near)), default=0.0)
    unsprung = {group for group in massless if not (stiffnesses[group] or dampings[group])}
    rigid = joins[len(joins) - len(layout.constraints) :]
    for group in _led(rigid, sorted(massless)) | _led(rigid, sorted(unsprung)):
        found[group] = Trace(_TRACE * (inertias[group] or 1.0), inertias[group] or 1.0, 0.0, is_led=True)
    for group in massless - unsprung - found.keys():
        stiffness = stiffnesses[group]
        inertia = inertias[group] or stiffness / _USUAL_RATE**2 or dampings[group] / _USUAL_RATE
        found[group] = Trace(
            _TRACE * inertia, inertia, 2 * math.sqrt(_TRACE * inertia / stiffness) if stiffness else 0.0
        )
    return {trains[group].root: trace for group, trace in found.items()}


def _led(constraints: Sequence[Mapping[int, float]], groups: Sequence[int]) -> set[int]:
    """Those that cannot move while all the other groups are still."""
    matrix = np.array([[levers.get(group, 0.0) for group in groups] for levers in constraints], float)
    if not matrix.any():
        return set()
    matrix /= np.abs(matrix).max(axis=0).clip(1e-300)
    fixed = np.diag(np.linalg.pinv(matrix, 1e-10) @ matrix)
    return {group for group, share in zip(groups, fixed.tolist(), strict=True) if share > 1 - 1e-8}
