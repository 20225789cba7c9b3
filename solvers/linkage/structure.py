"""Splits a linkage into Assur groups: the smallest sets of links that the links before them hold in place."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from solvers.linkage.skeleton import FRAME, Skeleton, Stroke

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
class Driving:
    """An input, with the two links between which it acts."""

    index: int
    first: str
    second: str


@dataclass(frozen=True)
class AssurGroup:
    links: tuple[str, ...]
    pairs: tuple[Pair, ...]  # of a dyad: outer, inner, outer
    drivings: tuple[Driving, ...] = ()

    @property
    def excess(self) -> int:
        """Its redundant constraints."""
        return 2 * len(self.pairs) + len(self.drivings) - 3 * len(self.links)

    @property
    def is_dyad(self) -> bool:
        return len(self.links) == 2 and not (self.drivings or self.excess)

    @property
    def kind(self) -> str:
        if self.is_dyad:
            return "".join(pair.letter for pair in self.pairs)
        return "redundant" if self.excess else "driven" if self.drivings else f"{len(self.links)}-link"


@dataclass(frozen=True)
class Structure:
    mobility: int  # by the formula
    groups: tuple[AssurGroup, ...]  # in the order of attachment
    jammed: tuple[str, ...]  # links with more joints than they have freedom for
    loose: tuple[str, ...]  # links that the inputs do not hold in place

    @property
    def redundancy(self) -> int:
        return sum(group.excess for group in self.groups)

    @property
    def followers(self) -> list[AssurGroup]:
        """The groups that have no input of their own."""
        return [group for group in self.groups if not group.drivings]


def analyse(skeleton: Skeleton) -> Structure:
    moving = [name for name in skeleton.links if name != FRAME]
    known, groups, jammed = [FRAME], [], list[str]()
    while found := _next_group(skeleton, known):
        group = _ordered(found, list(_pairs(skeleton, found, known)), tuple(_drivings(skeleton, found, known)))
        if (group.excess and group.drivings) or _is_degenerate(skeleton, found, known):
            jammed += found
        elif not jammed:
            groups.append(group)
        known += found
    loose = tuple(name for name in moving if name not in known)
    mobility = 3 * len(moving) - 2 * len(list(_pairs(skeleton, moving, [FRAME])))
    return Structure(mobility, tuple(groups), tuple(jammed), loose)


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


def _drivings(skeleton: Skeleton, links: Collection[str], known: Collection[str]) -> Iterator[Driving]:
    """The inputs that act among these links, or between them and the known ones."""
    for index, own in enumerate(skeleton.inputs):
        ends = [own.against, own.moved]
        if own.stroke is Stroke.CYLINDER:
            ends = [next((name for name in (*known, *links) if name in skeleton.holders[point]), "") for point in ends]
        if any(end in links for end in ends) and all(end in links or end in known for end in ends):
            yield Driving(index, *ends)


def _freedom(skeleton: Skeleton, links: Collection[str], known: Collection[str]) -> int:
    return 3 * len(links) - 2 * len(list(_pairs(skeleton, links, known))) - len(list(_drivings(skeleton, links, known)))


def _is_degenerate(skeleton: Skeleton, links: list[str], known: list[str]) -> bool:
    """It has joints enough, and yet can move: two of its links are joined twice, or it has guides alone."""
    inner = [frozenset((pair.first, pair.second)) for pair in _pairs(skeleton, links, [])]
    only_slides = all(pair.point is None for pair in _pairs(skeleton, links, known))
    return len(set(inner)) < len(inner) or (only_slides and not any(_drivings(skeleton, links, known)))


def _next_group(skeleton: Skeleton, known: list[str]) -> list[str]:
    driven = [own.moved for own in skeleton.inputs if own.stroke is not Stroke.CYLINDER]
    left, last_resort = [name for name in skeleton.links if name not in known], list[str]()
    for links in chain(
        ([name] for name in driven if name in left), islice(_connected_sets(skeleton, left), _MOST_SETS)
    ):
        if _freedom(skeleton, links, known) <= 0:
            if not _is_degenerate(skeleton, links, known):
                return links
            last_resort = last_resort or links
    return last_resort or (left if _freedom(skeleton, left, known) <= 0 else [])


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


def _ordered(links: list[str], pairs: list[Pair], drivings: tuple[Driving, ...]) -> AssurGroup:
    """A dyad is turned so that it starts with a pin if it can."""
    group = AssurGroup(tuple(links), tuple(pairs), drivings)
    inside = [pair for pair in pairs if pair.first in links and pair.second in links]
    if not group.is_dyad or len(inside) != 1:
        return group
    (inner,) = inside
    outer = {
        name: next(pair for pair in pairs if pair is not inner and name in (pair.first, pair.second)) for name in links
    }
    first, second = sorted(links, key=lambda name: outer[name].point is None)
    return AssurGroup((first, second), (outer[first], inner, outer[second]))


def grashof_class(skeleton: Skeleton, structure: Structure) -> str | None:
    """Of a four-bar; None for any other linkage."""
    kinds = [group.kind for group in structure.followers]
    if kinds != ["RRR"] or not skeleton.crank or structure.jammed or structure.loose:
        return None
    (crank, group), hinges = structure.groups, {name: list[complex]() for name in skeleton.links}
    for pair in (*crank.pairs, *group.pairs):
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
    if shortest in {FRAME, skeleton.crank}:
        return f"Grashof {'double crank' if shortest == FRAME else 'crank-rocker'}"
    on_frame = any(pair.first == FRAME and pair.second == shortest for pair in group.pairs)
    return f"Grashof {'rocker-crank' if on_frame else 'double rocker'}"
