"""Splits bodies into rigid groups, each a tree of gears with one coordinate."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from solvers.drive.elements import Mesh


@dataclass(eq=False)
class Tie:
    """A rigid gear or wheel: speed of `first` = ratio · speed of `second`."""

    first: int
    second: int
    ratio: float
    mesh: Mesh
    determinate: bool = True  # false in a closed loop, where rigid gears do not say how they share the load


@dataclass
class Loop:
    ties: list[Tie]  # the one that closes it comes first
    mismatch: float  # the ratio that the others impose on that one, over its own
    is_even: bool  # the two ways round it lose the same, so it does not matter how they share the load

    @property
    def consistent(self) -> bool:
        return math.isclose(self.mismatch, 1, rel_tol=1e-9)


@dataclass
class Train:
    root: int
    factors: dict[int, float]  # each body's speed over the root's; the root comes first
    meshes: list[Mesh] = field(default_factory=list)  # from the leaves to the root
    loops: list[Loop] = field(default_factory=list)


def find_trains(roots: Sequence[int], ties: Sequence[Tie]) -> list[Train]:
    """Grow a train from each of `roots` that an earlier train has not taken."""
    ties_at = defaultdict(list)
    for tie in ties:
        ties_at[tie.first].append(tie)
        ties_at[tie.second].append(tie)
    trains: list[Train] = []
    paths: dict[int, tuple[Tie, int] | None] = {}  # how each body was reached, and from which
    used: set[Tie] = set()
    for root in roots:
        if root in paths:
            continue
        train, reached, paths[root] = Train(root, {root: 1}), [root], None
        for body in reached:
            for tie in ties_at[body]:
                if tie in used:
                    continue
                used.add(tie)
                other = tie.second if body == tie.first else tie.first
                if other in paths:
                    train.loops.append(_close_loop(tie, train, paths))
                    continue
                train.factors[other] = train.factors[body] * (tie.ratio if other == tie.first else 1 / tie.ratio)
                tie.mesh.parent, tie.mesh.child, tie.mesh.output = body, other, tie.second
                train.meshes.append(tie.mesh)
                paths[other] = tie, body
                reached.append(other)
        train.meshes.reverse()
        trains.append(train)
    return trains


def _close_loop(closing: Tie, train: Train, paths: dict[int, tuple[Tie, int] | None]) -> Loop:
    around, kept = {closing: None}, [1.0, 1.0]
    for side, body in enumerate((closing.first, closing.second)):
        while path := paths[body]:
            tie, body = path
            kept[side] *= tie.mesh.efficiency.forward
            if tie in around:  # on both paths to the root, so outside the loop
                del around[tie]
            else:
                around[tie] = None
    for tie in around:
        tie.determinate = False
    imposed = train.factors[closing.first] / (train.factors[closing.second] or math.nan)
    return Loop(
        list(around), imposed / closing.ratio, math.isclose(max(kept) * closing.mesh.efficiency.forward, min(kept))
    )
