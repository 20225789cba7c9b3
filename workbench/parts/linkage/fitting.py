"""Fills the solver's rows for a linkage, and names its signals."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.drive.elements import GRAVITY, Grip, Role
from solvers.graph.builder import Graph, Term, Value, summed
from solvers.graph.operations import Operation
from solvers.linkage import tables
from solvers.linkage.plane import turned
from solvers.linkage.posing import Posture
from solvers.linkage.rig import Rig
from solvers.linkage.structure import AssurGroup
from solvers.memory import Cell, Row
from workbench.doubts import Concern, doubt
from workbench.fields.scope import measures
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.linkage.faults import degrees, group_name
from workbench.parts.linkage.keys import LinkageKeys
from workbench.parts.linkage.members import LinkTorque, PointForce, Table
from workbench.problems import Problem, listed
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind
from workbench.results.result import STATISTICS, Figure

SINGULAR = 1e-7  # the closeness at which a reaction has lost all its digits
_SHORT_OF_LIMIT = 1e-5  # rad
_GRIPS: dict[float | None, str] = {
    Grip.STUCK: "comes to rest, held by its friction and loads",
    Grip.SLIPS_FORWARD: "breaks away, anticlockwise",
    Grip.SLIPS_BACK: "breaks away, clockwise",
}


class Output(NamedTuple):
    name: str
    kind: Kind
    cell: Cell
    order: int  # 0 for a position, 1 for what grows without bound at a lock limit, 2 for a reaction


def rig_of(linkage: LinkageKeys, posture: Posture, graph: Graph, drive: Assembly | None = None) -> Rig:
    """Only in a `drive` can its loads read signals."""
    skeleton = linkage.skeleton
    rig = Rig(skeleton, linkage.structure, posture, graph)
    rig.header.gravity = GRAVITY if linkage.gravity else 0.0

    def seat(point: str, link: str | None = None) -> tuple[int, complex]:
        link = link or skeleton.bearer(point)
        return rig.index[link], skeleton.links[link].points[point]

    for coil in dict(linkage.springs).values():
        first, second = map(seat, coil.between)
        rig.coils.append(tables.Coil(*first, *second, coil.stiffness, coil.damping, coil.length))
    for load in linkage.loads.values():
        link, at = seat(load.at, load.on) if isinstance(load, PointForce) else (rig.index[load.on], 0j)
        way = turned(load.direction) if isinstance(load, PointForce) else 0j
        row = tables.Load(link, at, way, 0, 0, 0)
        row.outward = row.back = rig.given(_formula(rig, load.value, drive) + _tabled(rig, row, load, load.table))
        if is_one_way(load):
            value = _formula(rig, load.value if load.return_value is None else load.return_value, drive)
            row.back = rig.given(value + _tabled(rig, row, load, load.return_table or load.table))
            row.forward = rig.while_positive(row.cell("rate"))
        rig.loads.append(row)
    return rig


def is_one_way(load: PointForce | LinkTorque) -> bool:
    return load.return_value is not None or bool(load.return_table)


def turns_of(table: Table) -> int:
    return max(1, math.ceil((table[-1][0] - table[0][0]) / math.tau - 1e-6)) if table else 1


def _formula(rig: Rig, value: float | Formula, drive: Assembly | None) -> Value:
    if not isinstance(value, Formula):
        return value
    names = measures(Axis.ROTARY, *(rig.graph.read(rig.header.cell(name)) for name in ("time", "angle", "speed")))
    return drive.written(value, names) if drive else value.write(rig.graph, names)


def _tabled(rig: Rig, row: tables.Load, load: PointForce | LinkTorque, table: Table) -> Value:
    if not table:
        return 0
    graph, period = rig.graph, math.tau * turns_of(table)
    if load.over != "angle":
        return graph.lookup(graph.read(row.cell("stroke")), table)
    angle = graph.read(rig.header.cell("angle"))
    return graph.lookup(angle - period * graph.apply(Operation.FLOOR, (angle - table[0][0]) / period), table)


def outputs_of(linkage: LinkageKeys, rig: Rig) -> Iterator[Output]:
    header, skeleton = rig.header, linkage.skeleton

    def vector(owner: str, prefix: str, kind: Kind, row: Row, name: str, order: int) -> list[Output]:
        return [Output(f"{owner}{prefix}{axis}", kind, row.cell(name, axis == "y"), order) for axis in "xy"]

    yield Output("torque", kinds.TORQUE, header.cell("torque"), 1)
    yield Output("inertia", kinds.INERTIA, header.cell("inertia"), 1)
    yield Output("shaking_force", kinds.FORCE, header.cell("shaking_force"), 1)
    yield from vector("shaking.", "f", kinds.FORCE, header, "shaking", 1)
    yield Output("shaking_moment", kinds.TORQUE, header.cell("shaking_moment"), 1)
    if rig.loads:
        yield Output("load_power", kinds.POWER, header.cell("load_power"), 1)
    if header.has_friction or any(coil.damping for coil in rig.coils):
        yield Output("lost_power", kinds.POWER, header.cell("loss"), 1)
    for point, marker in rig.markers.items():
        yield from vector(f"{point}.", "", kinds.LENGTH, marker, "position", 0)
        yield from vector(f"{point}.", "v", kinds.SPEED, marker, "velocity", 1)
        yield from vector(f"{point}.", "a", kinds.ACCELERATION, marker, "acceleration", 1)
        if len(skeleton.holders[point]) > 1:
            yield Output(f"{point}.force", kinds.FORCE, marker.cell("force"), 2)
            yield from vector(f"{point}.", "f", kinds.FORCE, marker, "load", 2)
        for holder in skeleton.holders[point] if len(skeleton.holders[point]) > 2 else ():
            yield from vector(f"{point}.{holder}.", "f", kinds.FORCE, rig.seats[point, holder], "force", 2)
    guides = {pair.second: joint for pair, joint in rig.joints.items() if pair.point is None}
    for name in list(skeleton.links)[1:]:
        link = rig.links[name]
        yield Output(f"{name}.angle", kinds.ANGLE, link.cell("angle"), 0)
        yield Output(f"{name}.speed", kinds.ANGULAR_SPEED, link.cell("speed"), 1)
        yield Output(f"{name}.acceleration", kinds.ANGULAR_ACCELERATION, link.cell("acceleration"), 1)
        if joint := guides.get(name):
            yield Output(f"{name}.travel", kinds.LENGTH, joint.cell("travel"), 0)
            yield Output(f"{name}.normal_force", kinds.FORCE, joint.cell("force"), 2)
            yield Output(f"{name}.guide_moment", kinds.TORQUE, joint.cell("force", imaginary=True), 2)
    for name, coil in zip(dict(linkage.springs), rig.coils, strict=True):
        yield Output(f"{name}.force", kinds.FORCE, coil.cell("force"), 1)
    for name, load in zip(linkage.loads, rig.loads, strict=True):
        effort, kind = ("force", kinds.FORCE) if load.way else ("torque", kinds.TORQUE)
        yield Output(f"{name}.{effort}", kind, load.cell("value"), 1)
        yield Output(f"{name}.stroke", kinds.LENGTH if load.way else kinds.ANGLE, load.cell("stroke"), 0)


def fit_into_drive(linkage: LinkageKeys, drive: Assembly, posture: Posture, body: int) -> None:
    layout, graph = drive.layout, drive.graph
    rig = rig_of(linkage, posture, graph, drive)
    rig.header.body, holder, acceleration = body, None, layout.bodies[body].acceleration

    def read(name: str) -> Term:
        return graph.read(rig.header.cell(name))

    loads = summed(graph.at(given) for given in rig.inputs)
    bias = graph.kept(read("bias"), after=loads)  # so that a circle through its loads is found
    layout.act(Role.INERTIA, [(body, 1)], graph.steadily(bias + read("inertia") * acceleration, 0))
    layout.kinetic.append(0.5 * read("inertia") * layout.speed(body) * layout.speed(body))
    layout.potential.append(read("potential_energy"))
    if rig.header.has_friction or any(map(is_one_way, linkage.loads.values())):
        holder = layout.friction(body, level=read("holding"))
        drive.watch(holder.grip, _GRIPS)
    layout.linkages.append((rig, holder))
    outputs = list(outputs_of(linkage, rig))
    for output in outputs:
        is_early = output.order == 0 or output.kind in {kinds.SPEED, kinds.ANGULAR_SPEED, kinds.INERTIA}
        value = graph.read(output.cell)
        drive.signal(output.name, output.kind, value if is_early else graph.kept(value, after=acceleration))
    drive.signal("closeness", kinds.RATIO, read("closeness"))
    drive.account("loss", read("load_power"))
    drive.account("loss", read("loss"))
    drive.reviews.append(partial(_review, graph.owner, rig, outputs))
    read("bustle")
    drive.failures[read("free_margin")] = lambda: (
        "friction in its joints locks the linkage",
        "Reduce the friction, or the pressure angles.",
    )
    for end, room in enumerate([read("angle") - read("low"), read("high") - read("angle")]):
        drive.failures[graph.term(graph.require(room - _SHORT_OF_LIMIT, "") or 0)] = partial(_explain_limit, rig, end)


def _explain_limit(rig: Rig, end: int) -> tuple[str, str]:
    assert rig.track.limits is not None
    limit = rig.track.limits[end]
    low, high = (degrees(angle) for angle in (rig.header.low, rig.header.high))
    cause = f"the input is at a limit of its range, {low} to {high}, where {group_name(limit.group)} locks"
    return cause, "Keep the input within that range, or change the lengths so that it turns fully."


def _review(name: str, rig: Rig, outputs: list[Output], drive: Assembly, course: Course) -> Iterator[Problem]:
    """Take out the reactions that a change point makes unbounded."""
    columns, figures = course.columns, course.figures
    closeness = columns.pop(f"{name}.closeness").values
    for statistic in STATISTICS:
        del figures[f"{name}.closeness.{statistic}"]
    for output in outputs:
        if output.name == "shaking_force" or output.name.removesuffix(".force") in rig.markers:
            lowest = f"{name}.{output.name}.min"  # a magnitude has a kink at 0, which no polynomial follows
            figures[lowest] = Figure(output.kind, max(figures[lowest].value, 0.0))
    low, high = (figures[f"{name}.{rig.skeleton.input}.angle.{end}"].value for end in ("min", "max"))
    speeds = [figures[f"{name}.{rig.skeleton.input}.speed.{end}"].value for end in ("min", "max", "final")]
    is_turning_on = abs(speeds[-1]) > 0.1 * max(map(abs, speeds)) and abs(sum(speeds[:2])) > 0.5 * np.ptp(speeds[:2])
    if is_turning_on and rig.track.limits is None and high - low < math.tau * (1 - 1e-6):
        cause = (
            f"The run ends after {degrees(round(high - low, 2))} of its first turn, so its greatest load may lie ahead."
        )
        yield doubt(Concern.UNFINISHED, cause, "Lengthen the run.", "parts", name)
    period = rig.header.period or 1e9
    for change in rig.track.change_points:
        angle = low + (change.angle - rig.header.shift - low + 1e-4) % period - 1e-4
        if angle < high + 1e-4:
            for signal in (f"{name}.{output.name}" for output in outputs if output.order == 2):
                columns[signal].values[closeness < SINGULAR] = np.nan
                for statistic in STATISTICS:
                    del figures[f"{signal}.{statistic}"]
            yield change_point_warning(name, change.group, [angle])
            return


def change_point_warning(name: str, group: AssurGroup, angles: list[float]) -> Problem:
    at = listed((f"{round(math.degrees(angle)) % 360}°" for angle in angles), "and")
    cause = f"Near {at} {group_name(group)} passes a change point, where rigid links need unbounded reactions."
    remedy = "Their cells are empty there, and the summary leaves them out."
    return doubt(Concern.CHANGE_POINT, cause, remedy, "parts", name)
