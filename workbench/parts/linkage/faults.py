"""What can be wrong with a linkage, and how its structure is told."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from solvers.linkage.posing import Posture
from solvers.linkage.skeleton import FRAME
from solvers.linkage.structure import AssurGroup, grashof_class
from workbench.doubts import Concern, doubt
from workbench.parts.linkage.keys import LinkageKeys
from workbench.parts.linkage.members import PointForce
from workbench.problems import Problem, listed, quoted, suggestion


def names_of(links: Iterable[str]) -> str:
    return listed(map(quoted, links), "and")


def degrees(angle: float) -> str:
    return f"{round(math.degrees(angle), 3) + 0.0:g}°"


def group_name(group: AssurGroup) -> str:
    return f"the {group.kind} {'dyad' if group.is_dyad else 'group'} of {names_of(group.links)}"


def structure_in_words(linkage: LinkageKeys) -> str:
    structure = linkage.structure
    links = len(linkage.skeleton.shapes) - 1
    words = f"Mobility {structure.mobility} = 3 × {links} links − 2 × {(3 * links - structure.mobility) // 2} pairs."
    if structure.groups:
        words += f" The input moves {', then '.join(map(group_name, structure.groups))}."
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


def of_structure(linkage: LinkageKeys) -> Iterator[Problem]:
    skeleton, structure = linkage.skeleton, linkage.structure
    if not skeleton.pivots:
        cause = f"{quoted(linkage.input)} shares no pin with the frame." if linkage.input else "No link is the input."
        yield Problem(("input",), cause, "Choose a link that is pivoted on the frame.")
        return
    mobility = f"The mobility is {structure.mobility}" + ("" if structure.mobility == 1 else ", and it must be 1")
    if structure.jammed:
        cause = f"{mobility}. Too many joints hold {names_of(structure.jammed)}."
        yield Problem(("links", structure.jammed[0]), cause, "Remove a pin, a guide or a redundant link there.")
    if structure.loose:
        cause = f"{mobility}. The input does not hold {names_of(structure.loose)} in place."
        links = dict(linkage.links)
        if lone := [pin for name in structure.loose for pin in links[name].pins if len(skeleton.holders[pin]) == 1]:
            cause += f" No other link has {listed(map(quoted, lone))}."
        remedy = "Add a link, a pin or a guide there. To fix a point on a link, make it one of that link's points."
        yield Problem(("links", structure.loose[0]), cause, remedy)


def of_posture(linkage: LinkageKeys, posture: Posture) -> Iterator[Problem]:
    if posture.blocked:
        where = "near the sketch" if not posture.blocked.is_dyad else "at any angle of the input"
        cause = f"There is no way to assemble {group_name(posture.blocked)} {where}."
        yield Problem(
            ("links", posture.blocked.links[0]), cause, "Check the lengths of those links, and where they attach."
        )
        return
    for group in posture.unsketched:
        points = [p for name in group.links for p in linkage.skeleton.links[name].points if _is_own(group, p)]
        if points and group.kind != "RPR":
            cause = f"The sketch does not say which way {group_name(group)} is assembled, so one was picked."
            yield doubt(Concern.AMBIGUOUS, cause, f"Sketch {quoted(points[0])}, or use Flip on the drawing.", "sketch")


def _is_own(group: AssurGroup, point: str) -> bool:
    return all(pair.point != point or pair.first in group.links for pair in group.pairs)
