"""What can be wrong with a linkage, and how its structure is told."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from solvers.linkage.posing import Positions, Posture, assemble, undecided
from solvers.linkage.skeleton import FRAME
from solvers.linkage.structure import AssurGroup, grashof_class
from workbench.doubts import Concern, doubt
from workbench.parts.linkage.keys import LinkageKeys
from workbench.parts.linkage.members import PointForce
from workbench.problems import Problem, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

_NUDGE = 0.05  # rad, or sizes
_FLAT = 1e-6


def names_of(links: Iterable[str]) -> str:
    return listed(map(quoted, links), "and")


def group_name(group: AssurGroup) -> str:
    if len(group.links) == 1:
        return f"the {group.kind} link {quoted(group.links[0])}"
    return f"the {group.kind} {'dyad' if group.is_dyad else 'group'} of {names_of(group.links)}"


def structure_in_words(linkage: LinkageKeys) -> str:
    structure, many = linkage.structure, len(linkage.skeleton.inputs) > 1
    links, formula, spare = len(linkage.skeleton.shapes) - 1, structure.mobility, structure.redundancy
    words = f"Mobility {formula + spare} = 3 × {links} links − 2 × {(3 * links - formula) // 2} pairs"
    words += f" + {spare} redundant." if spare else "."
    if groups := [group for group in structure.groups if len(group.links) > 1 or not group.drivings]:
        words += f" The {'inputs move' if many else 'input moves'} {', then '.join(map(group_name, groups))}."
    if kind := grashof_class(linkage.skeleton, structure):
        words += f" It is a {kind}."
    return words


def of_names(linkage: LinkageKeys) -> Iterator[Problem]:
    skeleton, links = linkage.skeleton, dict(linkage.links)
    if not links:
        yield Problem(("links",), "The linkage has no links yet.", "Draw a pivot, then a link from it.")
    if FRAME in links:
        yield Problem(("links", FRAME), '"frame" is reserved for the fixed link.', "Choose another name.")
        return
    drawn = dict(linkage.sketch) | dict(linkage.frame)
    for name, link in links.items():
        if unplaced := [pin for pin in link.pins if pin not in skeleton.links[name].points]:
            missing = [pin for pin in link.pins if pin not in drawn]
            cause = f"it lacks {names_of(missing)}" if missing else f"it has {unplaced[0]} on top of {link.pins[0]}"
            remedy = "Give it a length, or sketch its pins."
            yield Problem(("links", name, "length"), f"The link takes its shape from the sketch, but {cause}.", remedy)
        if link.slides and link.slides.on == name:
            yield Problem(("links", name, "slides", "on"), "A link cannot slide on itself.", "Choose another carrier.")
    points = [*skeleton.holders, *(pin for link in links.values() for pin in link.pins)]
    for key, names in (("sketch", dict(linkage.sketch)), ("joints", dict(linkage.joints))):
        for point in (point for point in names if point not in points):
            yield Problem(
                (key, point), f"No link has a point {quoted(point)}.", suggestion(point, points, "Remove it.")
            )
    for name, load in linkage.loads.items():
        if isinstance(load, PointForce) and load.on and load.at not in skeleton.links[load.on].points:
            yield Problem(("forces", name, "on"), f"That link has no point {quoted(load.at)}.", "Choose one that has.")
    tables = {key: dict(getattr(linkage, key)) for key in ("springs", "forces", "torques")}
    uses = Counter([*skeleton.holders, *(name for table in tables.values() for name in table)])
    for key, table in tables.items():
        for name in (name for name in table if uses[name] > 1):
            yield Problem(
                (key, name), "A point, spring or load has this name too, so their signals clash.", "Rename it."
            )


def of_inputs(linkage: LinkageKeys) -> Iterator[Problem]:
    skeleton = linkage.skeleton
    if not linkage.inputs and not skeleton.crank:
        cause = f"{quoted(linkage.input)} shares no pin with the frame." if linkage.input else "No link is the input."
        yield Problem(("input",), cause, "Choose a link that is pivoted on the frame, or add an input.")
    for index, own in enumerate(linkage.inputs):
        if own.slider and not skeleton.links[own.slider].guide:
            yield Problem(
                ("inputs", index, "slider"), f"{quoted(own.slider)} has no guide.", "Give it one, or turn it."
            )
        if own.cylinder and (both := set.intersection(*(set(skeleton.holders.get(end, ())) for end in own.cylinder))):
            cause = f"Both its ends are on {quoted(min(both))}, so it cannot move."
            yield Problem(("inputs", index, "cylinder"), cause, "Put them on two links.")
        if not own.on and any(other.on for other in linkage.inputs):
            yield Problem(
                ("inputs", index, "on"), "Its other inputs are on bodies, and this one is not.", "Choose or add one."
            )
    for key in ("forces", "torques") if linkage.axes[:1] == [Axis.LINEAR] else ():
        for name in (name for name, load in dict(getattr(linkage, key)).items() if load.over == "angle"):
            yield Problem((key, name, "over"), "The first input has no angle.", 'Give the table over "stroke".')


def _mobility(linkage: LinkageKeys) -> str:
    mobility, inputs = linkage.structure.mobility, len(linkage.skeleton.inputs)
    return f"The mobility is {mobility}" + ("" if mobility == inputs else f", and it must be {inputs}")


def _too_many_joints(linkage: LinkageKeys, links: Sequence[str]) -> Problem:
    cause = f"{_mobility(linkage)}. Too many joints hold {names_of(links)}."
    remedy = "Remove a pin, a guide or an input there. A redundant link must fit in every position."
    return Problem(("links", links[0]), cause, remedy)


def of_structure(linkage: LinkageKeys) -> Iterator[Problem]:
    skeleton, structure = linkage.skeleton, linkage.structure
    if structure.jammed:
        yield _too_many_joints(linkage, structure.jammed)
    if structure.loose:
        cause = f"{_mobility(linkage)}. No input holds {names_of(structure.loose)} in place."
        links = dict(linkage.links)
        if lone := [pin for name in structure.loose for pin in links[name].pins if len(skeleton.holders[pin]) == 1]:
            cause += f" No other link has {listed(map(quoted, lone))}."
        remedy = "Add a link, a guide or an input there. To fix a point on a link, make it one of that link's points."
        yield Problem(("links", structure.loose[0]), cause, remedy)


def of_posture(linkage: LinkageKeys, starts: Positions) -> Iterator[Problem]:
    posture = linkage.drawn(starts)
    if binding := _binding(linkage, posture):
        yield _too_many_joints(linkage, binding.links)
        return
    if posture.blocked and (
        cylinders := [own.index for own in posture.blocked.drivings if linkage.inputs[own.index].cylinder]
    ):
        length = in_words(linkage.inputs[cylinders[0]].length + posture.positions[cylinders[0]], kinds.LENGTH)
        cause = f"At its length of {length} the cylinder cannot reach between its two points."
        yield Problem(("inputs", cylinders[0], "length"), cause, "Check that length, and where it attaches.")
        return
    if posture.blocked:
        where = "near the sketch" if not posture.blocked.is_dyad else "at any position of the input"
        cause = f"There is no way to assemble {group_name(posture.blocked)} {where}."
        yield Problem(
            ("links", posture.blocked.links[0]), cause, "Check the lengths of those links, and where they attach."
        )
        return
    yield from _of_start(linkage, starts)
    yield from _of_redundancy(linkage, posture)
    for group in posture.unsketched:
        points = [p for name in group.links for p in linkage.skeleton.links[name].points if _is_own(group, p)]
        if points and group.kind != "RPR":
            cause = f"The sketch does not say which way {group_name(group)} is assembled, so one was picked."
            yield doubt(Concern.AMBIGUOUS, cause, f"Sketch {quoted(points[0])}, or use Flip on the drawing.", "sketch")


def _binding(linkage: LinkageKeys, posture: Posture) -> AssurGroup | None:
    """A redundant group that does not fit, or lets an input move neither way."""
    skeleton, structure = linkage.skeleton, linkage.structure
    if posture.blocked or not structure.redundancy:
        return posture.blocked if posture.blocked and posture.blocked.excess else None
    for nudge in _NUDGE * np.diag(skeleton.units):
        ways = (tuple((posture.positions + way * nudge).tolist()) for way in (1, -1))
        blocked = [assemble(skeleton, structure, positions, posture).blocked for positions in ways]
        if all(blocked) and (group := next((own for own in blocked if own and own.excess), None)):
            return group
    return None


def _of_start(linkage: LinkageKeys, starts: Positions) -> Iterator[Problem]:
    posture = linkage.posture(starts)
    if group := posture.blocked:
        gaps = np.abs(np.subtract(starts, posture.positions)) / linkage.skeleton.units
        index = max((own.index for own in group.drivings), key=gaps.__getitem__, default=int(gaps.argmax()))
        wanted, reached = (linkage.position_words(index, round(own[index], 3)) for own in (starts, posture.positions))
        cause = f"It cannot reach its start, {wanted}: at {reached} on the way there, {group_name(group)} locks."
        remedy = "Change its length, or" if linkage.inputs[index].cylinder else "Check the links, or"
        yield Problem(("inputs", index), cause, f"{remedy} start its body elsewhere.")
    elif len(starts) > 1 and posture.margin < _FLAT:
        cause = "It starts with two links in line, from where it could go either way."
        yield Problem(("inputs", 0), cause, "Start it a little off that pose.")


def _of_redundancy(linkage: LinkageKeys, posture: Posture) -> Iterator[Problem]:
    skeleton, pairs = linkage.skeleton, undecided(linkage.skeleton, linkage.structure, posture)
    circles = dict(skeleton.friction_circles)
    guides = (skeleton.links[pair.second].guide for pair in pairs if not pair.point)
    if any(circles.get(pair.point) for pair in pairs if pair.point) or any(
        guide and guide.friction for guide in guides
    ):
        cause = (
            "Friction acts in joints whose forces statics cannot tell. The redundant links are taken to carry little."
        )
        yield doubt(Concern.AMBIGUOUS, cause, "Remove them, or that friction.", "links")


def undecided_in_words(linkage: LinkageKeys, posture: Posture) -> list[str]:
    pairs = undecided(linkage.skeleton, linkage.structure, posture)
    joints = names_of(sorted({pair.point or pair.second for pair in pairs})) if pairs else ""
    why = "how redundant links share a load depends on their stiffness and their errors"
    return [f"The forces at {joints} are left out: {why}. The efforts at the inputs are exact."] if pairs else []


def _is_own(group: AssurGroup, point: str) -> bool:
    return all(pair.point != point or pair.first in group.links for pair in group.pairs)
