"""Where a result puts a linkage, and the paths of its points."""

import numpy as np

from solvers.linkage.plane import turned
from solvers.linkage.posing import Pose
from solvers.linkage.skeleton import FRAME
from solvers.memory import Places
from workbench.editing.drafting import Draft
from workbench.results.frames import Frame
from workbench.results.result import Result


def moves_in(draft: Draft, result: Result | None) -> bool:
    shapes = draft.linkage.skeleton.shapes[1:]
    return bool(result and shapes and all(f"{draft.name}.{shape.name}.angle" in result for shape in shapes))


def posed_at(draft: Draft, frame: Frame) -> Draft:
    """Results move it only while they belong to the model."""
    if not (frame.is_current and moves_in(draft, frame.result)):
        return draft
    poses = {FRAME: Pose(0j, 1 + 0j)}
    for shape in draft.linkage.skeleton.shapes[1:]:
        origin = complex(*(frame[f"{draft.name}.{shape.places[0][0]}.{axis}"] for axis in "xy"))
        poses[shape.name] = Pose(origin, turned(frame[f"{draft.name}.{shape.name}.angle"]))
    return draft.posed(poses)


def paths_of(draft: Draft, result: Result | None, most_points: int, whole: bool = False) -> dict[str, Places]:
    """Of a transient only the last turn, unless the `whole` is wanted. One that repeats ends where it starts."""
    if result is None or not moves_in(draft, result):
        return {}
    part, crank = draft.name, draft.linkage.skeleton.crank
    angle = result[f"{part}.{crank}.angle"] if crank else np.zeros(len(result[result.along]))
    earlier = (
        np.flatnonzero(np.abs(angle - angle[-1]) > 2 * np.pi) if not (whole or result.cursor.period) else np.zeros(0)
    )
    first = int(earlier[-1]) if len(earlier) else 0
    rows = np.r_[first : len(angle) : 1 + (len(angle) - first) // most_points, 0 if result.cursor.period else -1]
    names = (point for point in draft.linkage.skeleton.holders if f"{part}.{point}.x" in result)
    return {point: result[f"{part}.{point}.x"][rows] + 1j * result[f"{part}.{point}.y"][rows] for point in names}
