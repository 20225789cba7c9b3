"""Splits a linkage into Assur groups: the smallest sets of links that the links before them hold in place."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from solvers.linkage.skeleton import FRAME, Skeleton

_MOST_SETS = 3000  # tried for one group; past that, all that is left is solved as one


@dataclass(frozen=True)
class Pair:
    """A pin at a point; or, with no point, the guide of `second` on `first`."""

    first: str
    second: str
    point: str | None = None

    @property
    def letter(self) -> str:
        return "P" if self.point is None else "R"


@dataclass(frozen=True)
class AssurGroup:
    links: tuple[str, ...]
    pairs: tuple[Pair, ...]  # of a dyad: outer, inner, outer

    @property
    def is_dyad(self) -> bool:
        return len(self.links) == 2

    @property
    def kind(self) -> str:
        return "".join(pair.letter for pair in self.pairs) if self.is_dyad else f"{len(self.links)}-link"


@dataclass(frozen=True)
class Structure:
    mobility: int
    groups: tuple[AssurGroup, ...]  # in the order of attachment
    jammed: tuple[str, ...]  # links with more joints than they have freedom for
    loose: tuple[str, ...]  # links that the input does not hold in place


def analyse(skeleton: Skeleton) -> Structure:
    moving = [name for name in skeleton.links if name != FRAME]
    known, groups, jammed = [FRAME], [], list[str]()
    if skeleton.pivots:
        if _freedom(skeleton, [skeleton.input], known) < 1:
            jammed.append(skeleton.input)
        known.append(skeleton.input)
    while found := _next_group(skeleton, known):
        pairs = list(_pairs(skeleton, found, known))
        only_slides = all(pair.point is None for pair in pairs)  # one guide too many, and yet it can slide
        if _freedom(skeleton, found, known) < 0 or _is_rigid_within(skeleton, found) or only_slides:
            jammed += found
        elif not jammed:
            groups.append(_ordered(found, pairs))
        known += found
    loose = tuple(name for name in moving if name not in known)
    return Structure(_freedom(skeleton, moving, [FRAME]), tuple(groups), tuple(jammed), loose)


def _pairs(skeleton: Skeleton, links: Collection[str], known: Collection[str]) -> Iterator[Pair]:
    """Those that join these links to each other and to the known ones. A pin belongs to its earliest link."""
    for point in dict.fromkeys(point for name in links for point in skeleton.links[name].points):
        holders = skeleton.holders[point]
        inside = [name for name in holders if name in links]
        owner = next((name for name in known if name in holders), inside[0])
        yield from (Pair(owner, name, point) for name in inside if name != owner)
    for name, shape in skeleton.links.items():
        ends = [name, shape.guide.carrier] if shape.guide else []
        if any(end in links for end in ends) and all(end in links or end in known for end in ends):
            yield Pair(ends[1], name)


def _freedom(skeleton: Skeleton, links: Collection[str], known: Collection[str]) -> int:
    return 3 * len(links) - 2 * sum(1 for _ in _pairs(skeleton, links, known))


def _is_rigid_within(skeleton: Skeleton, links: list[str]) -> bool:
    """Two links that are joined twice."""
    inner = [frozenset((pair.first, pair.second)) for pair in _pairs(skeleton, links, [])]
    return len(set(inner)) < len(inner)


def _next_group(skeleton: Skeleton, known: list[str]) -> list[str]:
    left = [name for name in skeleton.links if name not in known]
    for links in islice(_connected_sets(skeleton, left), _MOST_SETS):
        if _freedom(skeleton, links, known) <= 0:
            return links
    return left if _freedom(skeleton, left, known) <= 0 else []


def _connected_sets(skeleton: Skeleton, links: list[str]) -> Iterator[list[str]]:
    """The smallest first."""
    touching: dict[str, list[str]] = {name: [] for name in links}
    for a in links:
        for b in links:
            first, second = skeleton.links[a], skeleton.links[b]
            if a != b and (first.points.keys() & second.points.keys() or (first.guide and first.guide.carrier == b)):
                touching[a].append(b)
                touching[b].append(a)
    sets, seen = [[name] for name in links], set[frozenset[str]]()
    for members in sets:
        yield sorted(members, key=links.index)
        for other in (other for name in members for other in touching[name] if other not in members):
            if (grown := frozenset([*members, other])) not in seen:
                seen.add(grown)
                sets.append([*members, other])


def _ordered(links: list[str], pairs: list[Pair]) -> AssurGroup:
    """A dyad is turned so that it starts with a pin if it can."""
    if len(links) != 2:
        return AssurGroup(tuple(links), tuple(pairs))
    (inner,) = (pair for pair in pairs if pair.first in links and pair.second in links)
    outer = {
        name: next(pair for pair in pairs if pair is not inner and name in (pair.first, pair.second)) for name in links
    }
    first, second = sorted(links, key=lambda name: outer[name].point is None)
    return AssurGroup((first, second), (outer[first], inner, outer[second]))


def grashof_class(skeleton: Skeleton, structure: Structure) -> str | None:
    """Of a four-bar; None for any other linkage."""
    if [group.kind for group in structure.groups] != ["RRR"] or structure.jammed or structure.loose:
        return None
    (group,) = structure.groups
    hinges = {name: list[complex]() for name in skeleton.links}
    for pair in (Pair(FRAME, skeleton.input, skeleton.pivots[0]), *group.pairs):
        for name in (pair.first, pair.second):
            hinges[name].append(skeleton.links[name].points[str(pair.point)])
    if any(len(ends) != 2 for ends in hinges.values()):
        return None
    lengths = {name: abs(first - second) for name, (first, second) in hinges.items()}
    shortest, *others, longest = sorted(lengths, key=lengths.__getitem__)
    excess = lengths[shortest] + lengths[longest] - sum(lengths[name] for name in others)
    if abs(excess) < 1e-10 * skeleton.size:
        return "change-point four-bar"
    if excess > 0:
        return "triple rocker, not Grashof"
    if shortest in {FRAME, skeleton.input}:
        return f"Grashof {'double crank' if shortest == FRAME else 'crank-rocker'}"
    on_frame = any(pair.first == FRAME and pair.second == shortest for pair in group.pairs)
    return f"Grashof {'rocker-crank' if on_frame else 'double rocker'}"
