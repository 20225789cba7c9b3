"""Finds the assembly that a sketch shows. It runs as plain Python, so an editor can draw with nothing compiled."""

import cmath
import math
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.linkage.dyads import place_dyad
from solvers.linkage.equations import fill_jacobian, fill_misfits, unknowns
from solvers.linkage.motion import NO_ASSEMBLY, place_input
from solvers.linkage.plane import turned
from solvers.linkage.rows import Rows
from solvers.linkage.skeleton import Shape, Skeleton
from solvers.linkage.structure import AssurGroup, Structure
from solvers.linkage.tables import Kind

_CLEAR = 1e-3  # a margin at which a survey can start
_SINGULAR = 1e-10
_SEARCH = [sign * math.radians(1.5 * step**1.3) for step in range(1, 41) for sign in (1, -1)]
_RANDOM_STARTS = 24
_MOST_VISITS = 600


class Pose(NamedTuple):
    origin: complex
    turn: complex
    branch: float = 1.0

    def place(self, at: complex) -> complex:
        return self.origin + self.turn * at


@dataclass(frozen=True, eq=False)
class Posture:
    angle: float
    poses: Mapping[str, Pose]  # of the links that could be placed
    blocked: AssurGroup | None = None  # the first that cannot be assembled
    unsketched: tuple[AssurGroup, ...] = ()  # the sketch does not say which of their assemblies is meant
    margin: float = 1.0

    def places(self, skeleton: Skeleton) -> dict[str, complex]:
        """Of every point that is placed or sketched."""
        placed = {
            p: pose.place(at)
            for name, pose in reversed(list(self.poses.items()))
            for p, at in skeleton.links[name].places
        }
        return {point: place for point, place in skeleton.sketch if point in skeleton.holders} | placed


def fitted(shape: Shape, places: Mapping[str, complex], turn: complex = 1) -> Pose | None:
    """The pose that brings a link's points nearest to their places. With one place it keeps the given `turn`."""
    pairs = [(at, places[point]) for point, at in shape.places if point in places]
    if not pairs:
        return None
    own, world = (sum(points) / len(pairs) for points in zip(*pairs, strict=True))
    twist = sum((place - world) * (at - own).conjugate() for at, place in pairs)
    turn = twist / abs(twist) if twist else turn
    return Pose(world - turn * own, turn)


def sketched_angle(skeleton: Skeleton) -> float | None:
    if not skeleton.pivots:
        return None
    crank, pivot = skeleton.links[skeleton.input], skeleton.pivots[0]
    centre = skeleton.shapes[0].points[pivot]
    arms = (
        (place - centre, crank.points[point] - crank.points[pivot])
        for point, place in skeleton.sketch
        if point in crank.points
    )
    twist = sum(arm * own.conjugate() for arm, own in arms)
    return cmath.phase(twist) if twist else None


@lru_cache(maxsize=32)
def sketched_posture(skeleton: Skeleton, structure: Structure, angle: float) -> Posture:
    """At that angle; or near it, if the linkage cannot be assembled there or stands at a limit or change point."""
    first = assemble(skeleton, structure, angle)
    if first.margin > _CLEAR:
        return first
    if first.margin > _SINGULAR:  # its assemblies can be told apart, so keep to this one and step away
        ahead, behind = (assemble(skeleton, structure, angle + way * 1e-6, first) for way in (1, -1))
        clear = assemble(skeleton, structure, angle + math.copysign(0.03, ahead.margin - behind.margin), first)
        return max(first, clear, key=lambda posture: posture.margin)
    higher = first.blocked is not None and not first.blocked.is_dyad
    best = first
    for offset in _SEARCH[5::11] if higher else _SEARCH:
        other = assemble(skeleton, structure, angle + offset, None if first.blocked else first)
        best = max(best, other, key=lambda posture: posture.margin)
        if other.margin > _CLEAR:
            break
    return first if best.blocked else best


def assemble(
    skeleton: Skeleton, structure: Structure, angle: float, near: Posture | None = None, flip: AssurGroup | None = None
) -> Posture:
    """The assembly nearest to the sketch, or to the posture `near`. The group `flip` takes its next assembly."""
    return _Search(skeleton, structure, angle, near, flip).posture()


class _Search:
    """Depth first through the groups' assemblies, since a sketched point may decide a group before its own."""

    def __init__(
        self, skeleton: Skeleton, structure: Structure, angle: float, near: Posture | None, flip: AssurGroup | None
    ) -> None:
        self._outline = skeleton
        self._groups = structure.groups
        self._angle = angle
        self._near = near
        self._flip = flip
        self._sketch = near.places(skeleton) if near else dict(skeleton.sketch)
        self._rows = Rows(skeleton, structure)
        self._mechanism = self._rows.in_python()
        self._found: list[tuple[int, float, float, dict[str, Pose]]] = []  # groups left, cost, margin, poses
        self._visits = 0

    def posture(self) -> Posture:
        place_input(self._mechanism, turned(self._angle))
        self._descend(0, 0.0, 1.0, {name: self._pose(name) for name in list(self._rows.links)[:2]})
        left, cost, margin, poses = min(self._found, key=lambda found: (found[0], round(found[1], 10)))
        rivals = [other for also_left, also, _, other in self._found if also_left == left and also < cost + 1e-10]
        unsketched = (group for group in self._groups if any(self._parts_at(group, poses, rival) for rival in rivals))
        blocked = self._groups[-left] if left else None
        return Posture(self._angle, poses, blocked, tuple(unsketched), -1.0 if left else margin)

    def _parts_at(self, group: AssurGroup, poses: dict[str, Pose], rival: dict[str, Pose]) -> bool:
        """Whether this is the first group that the two place differently."""
        differing = (name for name in poses if name in rival and poses[name] != rival[name])
        return next(differing, None) in group.links

    def _descend(self, index: int, cost: float, margin: float, poses: dict[str, Pose]) -> None:
        self._visits += 1
        complete = [found[1] for found in self._found if found[0] == 0]
        if complete and (cost > min(complete) + 1e-10 or self._visits > _MOST_VISITS):
            return
        self._found.append((len(self._groups) - index, cost, margin, poses))
        if index == len(self._groups) or self._visits > 2 * _MOST_VISITS:
            return
        options = sorted(
            ((self._cost(own, poses), room, own) for room, own in self._options(index, poses)),
            key=lambda o: round(o[0], 10),
        )
        if self._groups[index] == self._flip and len(options) > 1:
            present = options[0]
            options.sort(key=lambda option: cmath.phase(next(iter(option[2].values())).turn))
            options = [options[(options.index(present) + 1) % len(options)]]
        elif self._flip and self._flip in self._groups[index:]:
            del options[1:]
        for own_cost, room, own in options:
            self._set(own)
            self._descend(index + 1, cost + own_cost, min(margin, room), poses | own)

    def _cost(self, own: dict[str, Pose], before: dict[str, Pose]) -> float:
        links, size = self._outline.links, self._outline.size
        placed = {point for name in before for point in links[name].points}
        places = {point: pose.place(at) for name, pose in own.items() for point, at in links[name].places}
        cost = sum(
            abs(place - self._sketch[p]) ** 2 for p, place in places.items() if p in self._sketch and p not in placed
        )
        if self._near and all(name in self._near.poses for name in own):
            # Leaving a change point, a parallelogram is told from its crossed twin by a link that does not turn.
            return (
                min(abs(pose.turn - self._near.poses[name].turn) for name, pose in own.items()) + 0.1 * cost / size**2
            )
        return cost / size**2

    def _pose(self, name: str) -> Pose:
        link = self._rows.links[name]
        return Pose(link.origin, link.turn, link.branch)

    def _set(self, poses: Mapping[str, Pose]) -> None:
        for name, pose in poses.items():
            link = self._rows.links[name]
            link.origin, link.turn, link.branch = pose

    def _options(self, index: int, before: dict[str, Pose]) -> Iterator[tuple[float, dict[str, Pose]]]:
        row, names = self._rows.groups[index], self._groups[index].links
        if row.kind == Kind.HIGHER:
            yield from ((1.0, own) for own in self._higher_options(index, before))
            return
        # With nothing sketched, a slotted link points at its block.
        usual = -1.0 if row.kind == Kind.RPR and self._groups[index].pairs[1].second == names[0] else 1.0
        branches = [usual] if row.kind in {Kind.PRP, Kind.RPP} else [usual, -usual]
        if self._near and self._near.margin > _SINGULAR and not self._flip:
            branches = [self._near.poses[names[0]].branch]
        for branch in branches:
            self._rows.links[names[0]].branch = branch
            try:
                margin = place_dyad(row, self._mechanism.links, 0, branch, self._outline.size)
            except ArithmeticError:
                return
            if margin >= NO_ASSEMBLY:
                yield margin, {name: self._pose(name) for name in names}

    def _higher_options(self, index: int, before: dict[str, Pose]) -> list[dict[str, Pose]]:
        """From the sketch if it shows the whole group, and otherwise from seeded random starts too."""
        shapes = [self._outline.links[name] for name in self._groups[index].links]
        places = self._sketch | Posture(self._angle, before).places(replace(self._outline, sketch=()))
        is_shown = all(sum(point in places for point in shape.points) >= min(2, len(shape.points)) for shape in shapes)
        draw, found = random.Random(0), list[dict[str, Pose]]()
        for attempt in range(_RANDOM_STARTS):
            guess = dict(before)
            for shape in sorted(shapes, key=lambda shape: shape.guide is not None):
                turn = turned(draw.uniform(0, 2 * math.pi))
                if shape.guide and shape.guide.carrier in guess:
                    turn = guess[shape.guide.carrier].turn * turned(shape.guide.direction)
                pose = fitted(shape, places, turn) or Pose(self._mechanism.joints[0].first_at, turn)
                guess[shape.name] = pose._replace(turn=turn) if attempt else pose
            self._set(guess)
            if self._converge(index):
                own = {shape.name: self._pose(shape.name) for shape in shapes}
                if all(sum(abs(own[name].turn - pose.turn) for name, pose in other.items()) > 1e-6 for other in found):
                    found.append(own)
                if is_shown and not attempt and self._flip != self._groups[index]:
                    break
        return found

    def _converge(self, index: int) -> bool:
        """Newton's method with short steps, for a guess that may be far off."""
        row, size = self._rows.groups[index], self._outline.size
        count = unknowns(row)
        matrix = np.zeros((count, count))
        misfits = np.zeros(count)
        scale = np.tile([size, size, 1.0], count // 3)
        for _ in range(30):
            fill_jacobian(row, self._mechanism, matrix)
            fill_misfits(row, self._mechanism, 0, misfits)
            step, _, rank, _ = np.linalg.lstsq(matrix * scale, -misfits, rcond=1e-9)
            if np.abs(misfits).max() < 1e-13 * max(size, 1.0):
                return bool(rank == count)
            step *= scale * min(1.0, 0.6 / (np.abs(step).max() or 1))
            for link, (x, y, angle) in zip(
                self._mechanism.links[row.first_link :], step.reshape(-1, 3).tolist(), strict=False
            ):
                link.origin, link.turn = link.origin + complex(x, y), link.turn * turned(angle)
        return False
