"""Bodies with no inertia, whose motion their springs or their planetary sets determine.

Such a group gets a trace of inertia, and a damping that acts only while its springs are out of balance. It then follows
its balance within a hundred-thousandth of its neighbour's period, whatever friction, play or gear losses it has.
"""

import math
from collections import defaultdict
from collections.abc import Sequence, Set

from solvers.drive.elements import Role, Trace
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
    for ends in [own.ends for own in (*layout.springs, *layout.frictions)] + [own.ends for own in layout.planetaries]:
        joins.append({bodies[body].group: lever * bodies[body].factor for body, lever in ends})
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
    for _ in layout.planetaries:
        for levers in joins[len(joins) - len(layout.planetaries) :]:
            light = levers.keys() & massless - found.keys()
            if len(loose := light if len(light) == 1 else light & unsprung) == 1:
                group = loose.pop()
                found[group] = Trace(_TRACE * (inertias[group] or 1.0), inertias[group] or 1.0, 0.0, is_led=True)
    for group in massless - unsprung - found.keys():
        stiffness = stiffnesses[group]
        inertia = inertias[group] or stiffness / _USUAL_RATE**2 or dampings[group] / _USUAL_RATE
        found[group] = Trace(
            _TRACE * inertia, inertia, 2 * math.sqrt(_TRACE * inertia / stiffness) if stiffness else 0.0
        )
    return {trains[group].root: trace for group, trace in found.items()}
