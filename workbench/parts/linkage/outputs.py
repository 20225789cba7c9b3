"""A linkage's signals."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from solvers.linkage.posing import undecided
from solvers.linkage.rig import Rig
from solvers.linkage.tables import Marker
from solvers.memory import Cell, Row
from workbench.parts.linkage.keys import LinkageKeys
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis, Kind


class Frailty(IntEnum):
    """Where a signal has no value."""

    NOWHERE = 0
    AT_LIMITS = 1
    AT_CHANGE_POINTS = 2  # too
    EVERYWHERE = 3  # statics cannot tell it


class Output(NamedTuple):
    name: str
    kind: Kind
    cell: Cell
    frailty: Frailty = Frailty.AT_LIMITS
    is_size: bool = False  # of a vector


def _vector(
    stem: str, kind: Kind, row: Row, name: str, frailty: Frailty = Frailty.AT_LIMITS, tail: str = ""
) -> list[Output]:
    return [Output(f"{stem}{axis}{tail}", kind, row.cell(name, axis == "y"), frailty) for axis in "xy"]


def outputs_of(linkage: LinkageKeys, rig: Rig) -> Iterator[Output]:
    header = rig.header
    for index, axis in enumerate(linkage.axes):
        prefixes = [""] if index == rig.lead else []
        for prefix in prefixes + ([f"input{index + 1}."] if len(rig.inputs) > 1 else []):
            frailty = Frailty.AT_LIMITS if rig.lead in {index, None} else Frailty.AT_CHANGE_POINTS
            yield Output(
                prefix + kinds.EFFORT_NAMES[axis], kinds.EFFORTS[axis], rig.inputs[index].cell("effort"), frailty
            )
            inertia = rig.masses[index * (len(rig.inputs) + 1)].cell("value")
            yield Output(f"{prefix}inertia", kinds.INERTIAS[axis], inertia, frailty)
    yield Output("shaking_force", kinds.FORCE, header.cell("shaking_force"), is_size=True)
    yield from _vector("shaking.f", kinds.FORCE, header, "shaking")
    yield Output("shaking_moment", kinds.TORQUE, header.cell("shaking_moment"))
    if rig.loads:
        yield Output("load_power", kinds.POWER, header.cell("load_power"))
    if header.has_friction or any(coil.damping for coil in rig.coils):
        yield Output("lost_power", kinds.POWER, header.cell("loss"))
    yield from _of_members(linkage, rig)
    for name, coil in zip(dict(linkage.springs), rig.coils, strict=True):
        yield Output(f"{name}.force", kinds.FORCE, coil.cell("force"))
    for name, load in zip(linkage.loads, rig.loads, strict=True):
        effort, kind = ("force", kinds.FORCE) if load.way else ("torque", kinds.TORQUE)
        yield Output(f"{name}.{effort}", kind, load.cell("value"))
        yield Output(f"{name}.stroke", kinds.LENGTH if load.way else kinds.ANGLE, load.cell("stroke"), Frailty.NOWHERE)


def _of_marker(name: str, marker: Marker, with_sizes: bool) -> Iterator[Output]:
    yield from _vector(f"{name}.", kinds.LENGTH, marker, "position", Frailty.NOWHERE)
    yield from _vector(f"{name}.v", kinds.SPEED, marker, "velocity")
    yield from _vector(f"{name}.a", kinds.ACCELERATION, marker, "acceleration")
    if with_sizes:
        yield Output(f"{name}.speed", kinds.SPEED, marker.cell("speed"), is_size=True)
        yield Output(f"{name}.acceleration", kinds.ACCELERATION, marker.cell("acceleration_size"), is_size=True)


def _of_members(linkage: LinkageKeys, rig: Rig) -> Iterator[Output]:
    skeleton, unknown = linkage.skeleton, undecided(linkage.skeleton, linkage.structure, rig.posture)
    for point, marker in rig.markers.items():
        yield from _of_marker(point, marker, point not in skeleton.links)  # a link of that name has those two
        holders = skeleton.holders[point]
        frailty = Frailty.EVERYWHERE if any(pair.point == point for pair in unknown) else Frailty.AT_CHANGE_POINTS
        if len(holders) > 1:
            yield Output(f"{point}.force", kinds.FORCE, marker.cell("force"), frailty, is_size=True)
            yield from _vector(f"{point}.f", kinds.FORCE, marker, "load", frailty)
        for holder in holders if len(holders) > 2 else ():
            yield from _vector(f"{point}.{holder}.f", kinds.FORCE, rig.seats[point, holder], "force", frailty)
    guides = {pair.second: pair for pair in rig.joints if pair.point is None}
    for name in list(skeleton.links)[1:]:
        link = rig.links[name]
        yield Output(f"{name}.angle", kinds.ANGLE, link.cell("angle"), Frailty.NOWHERE)
        yield Output(f"{name}.speed", kinds.ANGULAR_SPEED, link.cell("speed"))
        yield Output(f"{name}.acceleration", kinds.ANGULAR_ACCELERATION, link.cell("acceleration"))
        if name in rig.centres:
            yield from _of_marker(f"{name}.centre", rig.centres[name], True)
        if pair := guides.get(name):
            joint, frailty = rig.joints[pair], Frailty.EVERYWHERE if pair in unknown else Frailty.AT_CHANGE_POINTS
            yield Output(f"{name}.travel", kinds.LENGTH, joint.cell("travel"), Frailty.NOWHERE)
            yield Output(f"{name}.sliding_speed", kinds.SPEED, joint.cell("sliding_speed"))
            yield Output(f"{name}.sliding_acceleration", kinds.ACCELERATION, joint.cell("sliding_acceleration"))
            yield Output(f"{name}.coriolis", kinds.ACCELERATION, joint.cell("coriolis"))
            yield Output(f"{name}.normal_force", kinds.FORCE, joint.cell("force"), frailty)
            yield Output(f"{name}.guide_moment", kinds.TORQUE, joint.cell("force", imaginary=True), frailty)


def cycle_outputs(linkage: LinkageKeys, rig: Rig) -> Iterator[Output]:
    """Those that only one moving input gives."""
    is_linear = linkage.axes[rig.header.lead] is Axis.LINEAR
    for group, row in zip(linkage.structure.groups, rig.groups, strict=True):
        for angle in ("transmission_angle", "pressure_angle") if group.kind in {"RRR", "RRP"} else ():
            yield Output(f"{group.links[1]}.{angle}", kinds.ANGLE, row.cell(angle), Frailty.NOWHERE)
    (rate, curve), markers = (
        kinds.analogues(True, is_linear),
        {f"{name}.centre": own for name, own in rig.centres.items()},
    )
    for name, marker in (rig.markers | markers).items():
        yield from _vector(f"{name}.v", rate, marker, "rate", tail="_analogue")
        yield from _vector(f"{name}.a", curve, marker, "curve", tail="_analogue")
    rate, curve = kinds.analogues(False, is_linear)
    for name in list(linkage.skeleton.links)[1:]:
        yield Output(f"{name}.speed_analogue", rate, rig.links[name].cell("angle_rate"))
        yield Output(f"{name}.acceleration_analogue", curve, rig.links[name].cell("angle_curve"))
