"""Faults that belong to no single part, but to the way the parts are joined."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from solvers.drive.elements import GROUND, Constraint, Floor, Friction, Prescription, VaryingRatio
from solvers.drive.layout import Layout
from solvers.drive.massless import traces
from solvers.drive.trains import Loop, Train
from workbench.doubts import Concern, doubt
from workbench.parts.part import Body, Part
from workbench.problems import Problem, listed, quoted

Node = TypeVar("Node")
_WIDEST_RATIO = 1e12
JUDDERS = "It locks itself against a larger inertia than drives it. So it judders when it brakes that"
AGAINST_JUDDER = "Give it a stiffness to see the judder, or give its first body more inertia."


def check_structure(
    layout: Layout, trains: Sequence[Train], parts: Mapping[str, Part], excused: set[int]
) -> Iterator[Problem]:
    """`excused` are bodies whose lack of inertia may follow from a fault that is already reported."""
    train_of = {body: train.root for train in trains for body in train.factors}
    for rig, _ in layout.linkages:
        for index, own in zip(rig.bodies, rig.inputs, strict=True):  # the links from its group on may move with it
            if any(link.mass or link.inertia for link in list(rig.links.values())[own.group :]):
                excused = excused | {index}
    motions, floors = defaultdict(list), defaultdict(list)
    for motion in layout.motions:
        motions[train_of[motion.root]].append(motion)
    for floor in layout.floors:
        floors[train_of[floor.body]].append(floor)
    joints: list[Constraint | Friction] = [*layout.constraints, *(own for own in layout.frictions if own.is_one_way)]
    for joint in joints:
        yield from islice(_check_rigid(layout, joint, trains, motions, floors), 1)
    massless = {
        group
        for group, train in enumerate(trains[1:], 1)
        if not motions[train.root] and not any(layout.bodies[b].inertia > 0 or b in excused for b in train.factors)
    }
    if massless:
        unruly = {layout.bodies[supply.body].group for supply in layout.supplies if parts[supply.owner].needs_inertia}
        layout.traces = traces(layout, trains, massless - unruly)
    for group, train in enumerate(trains):
        if train.root == GROUND:
            continue
        name = layout.bodies[train.root].owner
        if not all(1 / _WIDEST_RATIO < abs(factor) < _WIDEST_RATIO for factor in train.factors.values()):
            yield Problem(
                ("parts", name),
                "The gears on this body multiply to a ratio beyond 1e12.",
                "Check their ratios and radii.",
            )
            continue
        for loop in train.loops:
            yield _loop_problem(loop)
        yield from _check_start(layout, train, floors[train.root])
        yield from _check_locking(layout, train, bool(motions[train.root]))
        if motions[train.root]:
            yield from _check_motions(motions[train.root], floors[train.root])
        elif group in massless and train.root not in layout.traces:
            body = parts[name]
            assert isinstance(body, Body)
            others = [quoted(layout.bodies[other].owner) for other in train.factors if other != train.root]
            tied = (
                f", nor {'has' if len(others) == 1 else 'have'} {listed(others, 'and')}, which it is tied to"
                if others
                else ""
            )
            remedy = "Give it some, or tie it by a gear or wheel to a body that has some."
            yield Problem(("parts", name, body.axis.value), f"The body has no {body.axis.value}{tied}.", remedy)


def _check_rigid(
    layout: Layout,
    joint: Constraint | Friction,
    trains: Sequence[Train],
    motions: Mapping[int, Any],
    floors: Mapping[int, Any],
) -> Iterator[Problem]:
    key, ends = ("parts", joint.owner), joint.ends if isinstance(joint, Friction) else joint.start_ends
    own = [next(train for train in trains if body in train.factors) for body, _ in ends]
    speeds = [
        lever * train.factors[body] * layout.start_speed(train) for (body, lever), train in zip(ends, own, strict=True)
    ]
    if len(ends) > 1 and any(floors.get(train.root) for train in own):
        yield Problem(
            key, "A floor's impact cannot pass through it.", "Use a stop, or put a rope or shaft between them."
        )
    slip, blur = sum(speeds), 1e-6 * max(map(abs, speeds)) + 1e-12
    if isinstance(joint, Friction):
        if slip < -blur:
            yield Problem(
                key, "Its second body starts slower than its first.", "Change a starting speed, or their order."
            )
        return
    is_cam = isinstance(joint, VaryingRatio) and joint.law.has_dead_points
    if all(motions.get(train.root) for train in own):
        yield Problem(key, "The motions of all its members are prescribed.", "Leave one free.")
    elif is_cam and motions.get(own[1].root):
        yield Problem(key, "Its follower's motion is prescribed, and cannot turn it.", "Drive its first body.")
    elif isinstance(joint, VaryingRatio) and own[0] is own[1]:
        yield Problem(key, "Rigid gears tie its two bodies too, so it cannot turn.", "Put a shaft in that loop.")
    elif abs(slip) > blur:
        remedy = "Remove the second's." if len(ends) == 2 else "Make sun + k·ring = (1 + k)·carrier."
        yield Problem(key, "Its members' starting speeds do not fit its ratio.", remedy)


def _check_locking(layout: Layout, train: Train, is_prescribed: bool) -> Iterator[Problem]:
    """Of gears that lock themselves. Each body's inertia counts at the root with its least and its greatest losses."""
    locking = [mesh for mesh in train.meshes if mesh.at_rest.back <= 0]
    for mesh in (mesh for mesh in locking if mesh.output != mesh.child):
        cause = "It locks itself, and is rigidly driven from its second body."
        yield Problem(("parts", mesh.owner), cause, "Drive its first body, or give it a stiffness.")
        return
    if not locking or is_prescribed:
        return
    spans = {body: [layout.inertia_of(body) * factor**2] * 2 for body, factor in train.factors.items()}
    for mesh in train.meshes:
        factors = (own for state in (mesh.efficiency, mesh.at_rest) for own in state.factors(mesh.output == mesh.child))
        passed = [factor * inertia for factor in factors for inertia in spans[mesh.child]]
        spans[mesh.parent] = [spans[mesh.parent][0] + min(passed), spans[mesh.parent][1] + max(passed)]
    if spans[train.root][0] <= 0 and any(layout.bodies[body].inertia for body in train.factors):
        yield Problem(("parts", locking[-1].owner), f"{JUDDERS}, and has no rigid solution.", AGAINST_JUDDER)


def _loop_problem(loop: Loop) -> Problem:
    key = "parts", loop.ties[0].mesh.owner
    names = listed((quoted(tie.mesh.owner) for tie in loop.ties), "and")
    if not loop.consistent:
        cause = f"{names} form a closed loop that cannot turn: its ratios differ by a factor of {loop.mismatch:.10g}."
        return Problem(key, cause, "Correct a ratio, or put a shaft in the loop.")
    cause = f"{names} form a closed loop of rigid gears, whose share of the load is unknown"
    if not loop.is_even:
        cause = f"{cause}. Its two ways lose unlike shares, and {quoted(key[1])} is taken to carry nothing."
        return doubt(Concern.AMBIGUOUS, cause, "Put a shaft in the loop.", *key)
    return Problem(key, f"{cause}.", "Put a shaft in the loop to get their torques.", warning=True)


def _check_motions(motions: Sequence[Prescription], floors: Sequence[Floor]) -> Iterator[Problem]:
    first = quoted(motions[0].owner)
    for motion in motions[1:]:
        cause = f"{first} already prescribes this body, or one rigidly tied to it."
        yield Problem(("parts", motion.owner, "on"), cause, "Keep one motion, or put a shaft or spring between them.")
    for floor in floors:
        cause = f"A floor cannot stop a body whose motion {first} prescribes."
        yield Problem(("parts", floor.owner, "floor"), cause, "Remove the floor, or put a rope or spring between them.")


def _check_start(layout: Layout, train: Train, floors: Sequence[Floor]) -> Iterator[Problem]:
    speeds = {body: layout.start_speeds[body] / k for body, k in train.factors.items() if body in layout.start_speeds}
    leader = next(iter(speeds), GROUND)
    for body, speed in speeds.items():
        if not math.isclose(speed, speeds[leader], rel_tol=1e-6):
            other = quoted(layout.bodies[leader].owner)
            cause = f"This speed disagrees with that of {other}, to which the body is rigidly tied."
            yield Problem(
                ("parts", layout.bodies[body].owner, "speed"), cause, "Remove it: the body follows its gears."
            )
    for floor in floors:
        if layout.start_position(train, floor.body) < floor.level - 1e-12:
            yield Problem(
                ("parts", floor.owner, "floor"),
                "The body starts below its floor.",
                "Lower the floor, or raise the body's position.",
            )


def joined_to(start: Node, joins: Iterable[Iterable[Node]]) -> set[Node]:
    """All that can be reached from it. Each join holds some that are joined to each other."""
    near: dict[Node, list[Node]] = defaultdict(list)
    for join in joins:
        first, *others = join
        near[first] += others
        for other in others:
            near[other].append(first)
    found, waiting = {start}, [start]
    for node in waiting:
        for other in near[node]:
            if other not in found:
                found.add(other)
                waiting.append(other)
    return found
