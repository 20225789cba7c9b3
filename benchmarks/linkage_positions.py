"""The positions of every joint of a four-bar and of a Jansen leg: Drive Workbench against pylinkage.

pylinkage's fastest path is its compiled `simulate`, called directly, with the leg's two rigid triangles as bars or
as plates, whichever is faster. Both sides are prepared beforehand, and must give the same positions.
"""

import cmath
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pylinkage
from pylinkage.solver.simulation import simulate

from benchmarks.timing import OURS, at_least, best_times
from solvers.graph.builder import Graph
from solvers.linkage.posing import sketched_posture
from solvers.linkage.rig import Rig
from solvers.linkage.skeleton import FRAME, Coordinate, Shape, Skeleton, Stroke
from solvers.linkage.structure import analyse
from solvers.memory import Places

STEPS = 3600
REQUIRED_RATIO = 4

# The crank O-A, the other pivot, then each joint: a rough place, and its distances from two earlier points.
Joints = dict[str, tuple[complex, dict[str, float]]]
MECHANISMS: dict[str, tuple[float, complex, Joints]] = {
    "Four-bar": (1.0, 3 + 0.4j, {"B": (2.8 + 2.4j, {"A": 2.8, "C": 2.0})}),
    "Jansen leg": (
        15.0,
        -38 - 7.8j,
        {
            "B": (-24 + 31j, {"A": 50.0, "C": 41.5}),
            "D": (-27 - 46j, {"A": 61.9, "C": 39.3}),
            "E": (-75 + 8j, {"B": 55.8, "C": 40.1}),
            "F": (-59 - 28j, {"E": 39.4, "D": 36.7}),
            "G": (-43 - 92j, {"F": 65.7, "D": 49.0}),
        },
    ),
}


def plate_of(name: str, joints: Joints) -> tuple[str, str, complex] | None:
    """If a joint's two neighbours are the ends of one bar: those ends, and its place in that bar's axes."""
    (base, near), (corner, far) = joints[name][1].items()
    if base not in joints or corner not in joints[base][1]:
        return None
    span = joints[base][1][corner]
    along = (span**2 + far**2 - near**2) / (2 * span)
    return corner, base, complex(along, math.sqrt(far**2 - along**2))


def ours(crank: float, pivot: complex, joints: Joints) -> Callable[[], Places]:
    links = {"OA": {"O": 0j, "A": complex(crank)}}
    for name, (_, ends) in joints.items():
        if plate := plate_of(name, joints):
            corner, base, place = plate
            links[corner + base][name] = place
        else:
            links |= {end + name: {end: 0j, name: complex(size)} for end, size in ends.items()}
    shapes = (Shape(name, tuple(points.items())) for name, points in links.items())
    sketch = tuple((name, place) for name, (place, _) in joints.items())
    outline = Skeleton((Shape(FRAME, (("O", 0j), ("C", pivot))), *shapes), (Coordinate(Stroke.TURN, "OA"),), sketch)
    structure = analyse(outline)
    machine = Rig(outline, structure, sketched_posture(outline, structure, (0.0,)), Graph())
    machine.start_at([0.0])
    return partial(machine.paths, math.tau / STEPS, math.tau / STEPS, STEPS)


def theirs(crank: float, pivot: complex, joints: Joints, with_plates: bool) -> Callable[[], Any]:
    fixed = pylinkage.Ground(0.0, 0.0), pylinkage.Ground(pivot.real, pivot.imag)
    driver = pylinkage.Crank(anchor=fixed[0], radius=crank, angular_velocity=math.tau / STEPS)
    points = {"C": fixed[1], "A": driver.output}
    for name, (place, ends) in joints.items():
        (first, near), (second, far) = ends.items()
        points[name] = pylinkage.RRRDyad(points[first], points[second], near, far, x=place.real, y=place.imag)
        if with_plates and (plate := plate_of(name, joints)):
            points[name] = pylinkage.FixedDyad(points[plate[0]], points[plate[1]], *cmath.polar(plate[2]))
    linkage = pylinkage.Linkage([*fixed, driver, *(points[name] for name in joints)])
    linkage.step_fast(STEPS)
    data = linkage._solver_data
    tables = data.constraints, data.joint_types, data.parent_indices, data.constraint_offsets, data.solve_order
    return partial(simulate, data.positions, *tables, STEPS, 1.0)


def main() -> int:
    missed = 0
    for name, mechanism in MECHANISMS.items():
        rivals = {OURS: ours(*mechanism), "bars": theirs(*mechanism, False), "plates": theirs(*mechanism, True)}
        mine = np.sort_complex(rivals[OURS]().round(6))
        others = (np.sort_complex((rivals[way]() @ [1, 1j]).round(6)) for way in ("bars", "plates"))
        difference = max(np.abs(mine - other).max() for other in others) / mechanism[0]
        seconds = best_times(rivals)
        times = ", ".join(f"{rival} {1e9 * time / STEPS:.0f} ns" for rival, time in seconds.items())
        print(f"{name}: a position takes {times}; they differ by {difference:.0e} crank lengths.")
        missed |= (
            at_least(name, min(seconds["bars"], seconds["plates"]) / seconds[OURS], REQUIRED_RATIO) or difference > 1e-5
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
