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
from solvers.linkage.equations import BINDING, fill_jacobian, fill_misfits, unknowns
from solvers.linkage.motion import NO_ASSEMBLY, place_crank
from solvers.linkage.plane import turned
from solvers.linkage.rows import Rows
from solvers.linkage.skeleton import FRAME, Coordinate, Shape, Skeleton, Stroke
from solvers.linkage.structure import AssurGroup, Pair, Structure
from solvers.linkage.tables import Group, Kind

_CLEAR = 1e-3  # a margin at which a survey can start
_SINGULAR = 1e-10
_SEARCH = [sign * math.radians(1.5 * step**1.3) for step in range(1, 41) for sign in (1, -1)]
_RANDOM_STARTS = 24
_MOST_VISITS = 600
_STRIDE = 0.15  # rad, or sizes
Positions = tuple[float, ...]  # of the inputs


class Pose(NamedTuple):
    origin: complex
    turn: complex
    branch: float = 1.0

    def place(self, at: complex) -> complex:
        return self.origin + self.turn * at


@dataclass(frozen=True, eq=False)
class Posture:
    positions: Positions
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


def position_in(
    skeleton: Skeleton, own: Coordinate, poses: Mapping[str, Pose], places: Mapping[str, complex]
) -> float | None:
    """Of an input, if those show it."""
    if own.stroke is Stroke.CYLINDER:
        return (
            abs(places[own.moved] - places[own.against]) - own.length
            if {own.moved, own.against} <= places.keys()
            else None
        )
    if own.against not in poses:
        return None
    carrier, shape = poses[own.against], skeleton.links[own.moved]
    if own.stroke is Stroke.TURN:
        return cmath.phase(poses[own.moved].turn / carrier.turn) if own.moved in poses else None
    if not shape.guide or (origin := places.get(shape.places[0][0])) is None:
        return None
    return ((origin - carrier.place(shape.guide.through)) / (carrier.turn * turned(shape.guide.direction))).real


@lru_cache(maxsize=32)
def sketched_positions(skeleton: Skeleton) -> tuple[float | None, ...]:
    places, poses = dict(skeleton.sketch) | skeleton.shapes[0].points, {FRAME: Pose(0j, 1 + 0j)}
    for shape in skeleton.shapes[1:] * (1 if skeleton.crank else 3):  # one link's points may show the next
        shown = [(at, places[point]) for point, at in shape.places if point in places]
        if pivot := skeleton.pivot_of(shape.name):
            at, centre = shape.points[pivot], places[pivot]
            twist = sum((place - centre) * (own - at).conjugate() for own, place in shown)
            pose = Pose(centre - at * twist / abs(twist), twist / abs(twist)) if twist else None
        else:
            pose = fitted(shape, places) if len(shown) > 1 else None
        if pose and shape.name not in poses:
            poses[shape.name] = pose
            places = places if skeleton.crank else {point: pose.place(at) for point, at in shape.places} | places
    return tuple(position_in(skeleton, own, poses, places) for own in skeleton.inputs)


@lru_cache(maxsize=32)
def sketched_posture(skeleton: Skeleton, structure: Structure, positions: Positions) -> Posture:
    """There; or near, if the linkage cannot be assembled there or stands at a limit or change point."""

    def shifted(offset: float, near: Posture | None) -> Posture:
        return assemble(skeleton, structure, (positions[0] + offset * skeleton.units[0], *positions[1:]), near)

    first = assemble(skeleton, structure, positions)
    if first.margin > _CLEAR or not positions:
        return first
    if first.margin > _SINGULAR:  # its assemblies can be told apart, so keep to this one and step away
        ahead, behind = (shifted(way * 1e-6, first) for way in (1, -1))
        return max(first, shifted(math.copysign(0.03, ahead.margin - behind.margin), first), key=lambda own: own.margin)
    higher = first.blocked is not None and not first.blocked.is_dyad
    best = first
    for offset in _SEARCH[5::11] if higher else _SEARCH:
        other = shifted(offset, None if first.blocked else first)
        best = max(best, other, key=lambda posture: posture.margin)
        if other.margin > _CLEAR:
            break
    return first if best.blocked else best


@lru_cache(maxsize=32)
def moved(skeleton: Skeleton, structure: Structure, posture: Posture, positions: Positions) -> Posture:
    """On the same assembly, by the shortest way. If it is `blocked`, its positions are the last within reach."""
    turning = [own.stroke is Stroke.TURN for own in skeleton.inputs]
    gaps = np.subtract(positions, posture.positions)
    gaps = np.where(turning, (gaps + math.pi) % math.tau - math.pi, gaps)
    left, longest = 1.0, _STRIDE / max(float(np.abs(gaps / skeleton.units).max()), 1e-12)
    stride = longest
    while left > 0:
        share = max(left - stride, 0.0)
        there = assemble(skeleton, structure, tuple((positions - share * gaps).tolist()), posture)
        if not there.blocked:
            left, posture = share, there
            stride = 2 * stride if stride >= longest and longest < 0.02 else stride  # a slider may go far
        elif (stride := min(stride, left) / 4) < 1e-3 * min(longest, 1.0):
            return replace(posture, blocked=there.blocked)
    return posture


def assemble(
    skeleton: Skeleton,
    structure: Structure,
    positions: Positions,
    near: Posture | None = None,
    flip: AssurGroup | None = None,
) -> Posture:
    """The assembly nearest to the sketch, or to the posture `near`. The group `flip` takes its next assembly."""
    return _Search(skeleton, structure, positions, near, flip).posture()


@lru_cache(maxsize=32)
def undecided(skeleton: Skeleton, structure: Structure, posture: Posture) -> frozenset[Pair]:
    """The joints that can be strained against each other with no load, so that statics cannot tell their forces."""
    if not structure.redundancy:
        return frozenset()
    rows = Rows(skeleton, structure)
    for name, pose in posture.poses.items():
        rows.links[name].origin, rows.links[name].turn, _ = pose
    whole = Group(Kind.HIGHER, 1, len(rows.links), 0, len(rows.joints), 2 * len(rows.joints))
    matrix = np.zeros((whole.equations, unknowns(whole)))
    fill_jacobian(whole, rows.in_python()._replace(inputs=[]), matrix)
    strains = np.linalg.svd(matrix)[0][:, -structure.redundancy :]
    sizes = np.abs(strains).reshape(len(rows.joints), -1).max(axis=1)
    return frozenset(pair for pair, size in zip(rows.joints, sizes.tolist(), strict=True) if size > 1e-4)


class _Search:
    """Depth first through the groups' assemblies, since a sketched point may decide a group before its own."""

    def __init__(
        self,
        skeleton: Skeleton,
        structure: Structure,
        positions: Positions,
        near: Posture | None,
        flip: AssurGroup | None,
    ) -> None:
        self._outline = skeleton
        self._groups = structure.groups
        self._positions = positions
        self._near = near
        self._flip = flip
        self._sketch = near.places(skeleton) if near else dict(skeleton.sketch)
        self._rows = Rows(skeleton, structure)
        self._mechanism = self._rows.in_python()
        self._found: list[tuple[int, float, float, dict[str, Pose]]] = []  # groups left, cost, margin, poses
        self._visits = 0

    def posture(self) -> Posture:
        for own, position in zip(self._rows.inputs, self._positions, strict=True):
            own.placed = position
        self._descend(0, 0.0, 1.0, {FRAME: self._pose(FRAME)})
        left, cost, margin, poses = min(self._found, key=lambda found: (found[0], round(found[1], 10)))
        rivals = [other for also_left, also, _, other in self._found if also_left == left and also < cost + 1e-10]
        unsketched = (group for group in self._groups if any(self._parts_at(group, poses, rival) for rival in rivals))
        blocked = self._groups[-left] if left else None
        return Posture(self._positions, poses, blocked, tuple(unsketched), -1.0 if left else margin)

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
        if row.kind == Kind.CRANK:
            place_crank(row, self._mechanism, self._rows.links[names[0]], turned(self._positions[row.crank]))
            yield 1.0, {names[0]: self._pose(names[0])}
            return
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
        places = self._sketch | Posture(self._positions, before).places(replace(self._outline, sketch=()))
        is_shown = all(sum(point in places for point in shape.points) >= min(2, len(shape.points)) for shape in shapes)
        group, near = self._groups[index], self._near.poses if self._near and not self._flip else {}
        is_near, strokes = (
            near.keys() >= set(group.links),
            [self._outline.inputs[own.index].stroke for own in group.drivings],
        )
        is_shown |= len(shapes) == 1 and Stroke.CYLINDER not in strokes  # it has one assembly
        draw, found = random.Random(0), list[dict[str, Pose]]()
        for attempt in range(1 if is_near else 3 if group.excess else _RANDOM_STARTS):
            guess = dict(before)
            for shape in sorted(shapes, key=lambda shape: shape.guide is not None):
                turn = turned(draw.uniform(0, 2 * math.pi))
                if shape.guide and shape.guide.carrier in guess:
                    turn = guess[shape.guide.carrier].turn * turned(shape.guide.direction)
                pose = fitted(shape, places, turn) or Pose(self._rows.header.pivot, turn)
                guess[shape.name] = near[shape.name] if is_near else pose._replace(turn=turn) if attempt else pose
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
        matrix = np.zeros((row.equations, count))
        misfits = np.zeros(row.equations)
        scale = np.tile([size, size, 1.0], count // 3)
        for _ in range(30):
            fill_jacobian(row, self._mechanism, matrix)
            fill_misfits(row, self._mechanism, 0, misfits)
            step, _, rank, _ = np.linalg.lstsq(matrix * scale, -misfits, rcond=1e-9)
            if np.abs(misfits).max() < 1e-13 * max(size, 1.0):
                return bool(rank == count)
            if row.equations > count and np.abs(step).max() < 1e-12:
                return bool(rank == count and np.abs(misfits).max() <= BINDING * size)
            step *= scale * min(1.0, 0.6 / (np.abs(step).max() or 1))
            for link, (x, y, angle) in zip(
                self._mechanism.links[row.first_link :], step.reshape(-1, 3).tolist(), strict=False
            ):
                link.origin, link.turn = link.origin + complex(x, y), link.turn * turned(angle)
        return False
