"""Fills the solver's rows for a linkage, and names its signals."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solvers.drive.tables import GRAVITY, GROUND, Friction, Grip
from solvers.linkage import tables
from solvers.linkage.machine import Machine
from solvers.linkage.plane import turned
from solvers.linkage.posing import Posture
from solvers.linkage.structure import AssurGroup
from solvers.memory import Cell, Row
from solvers.tape.builder import Tape, Term, Value
from solvers.tape.instructions import Operation
from workbench.model import kinds
from workbench.model.doubts import Concern, doubt
from workbench.model.formulas import Formula
from workbench.model.kinds import Axis, Kind
from workbench.model.problems import Problem, listed
from workbench.model.scope import on_tape
from workbench.parts.course import Course
from workbench.parts.linkage.checks import degrees, group_name
from workbench.parts.linkage.members import LinkTorque, PointForce, Table
from workbench.results.result import STATISTICS, Figure

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly
    from workbench.parts.linkage.part import Linkage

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


def machine_of(linkage: "Linkage", posture: Posture, tape: Tape) -> Machine:
    outline = linkage.outline
    machine = Machine(outline, linkage.structure, posture, tape)
    machine.header.gravity = GRAVITY if linkage.gravity else 0.0

    def seat(point: str, link: str | None = None) -> tuple[int, complex]:
        link = link or outline.bearer(point)
        return machine.index[link], outline.links[link].points[point]

    for coil in dict(linkage.springs).values():
        first, second = map(seat, coil.between)
        machine.coils.append(tables.Coil(*first, *second, coil.stiffness, coil.damping, coil.length))
    for load in linkage.loads.values():
        link, at = seat(load.at, load.on) if isinstance(load, PointForce) else (machine.index[load.on], 0j)
        way = turned(load.direction) if isinstance(load, PointForce) else 0j
        row = tables.Load(link, at, way, tape.cell(0.0), tape.cell(0.0), tape.cell(0.0))
        row.outward = row.back = tape.cell(_load_value(machine, row, load, load.value, load.table))
        if is_one_way(load):
            value = load.value if load.return_value is None else load.return_value
            row.back = tape.cell(_load_value(machine, row, load, value, load.return_table or load.table))
            row.forward = machine.while_positive(row.cell("rate"))
        machine.loads.append(row)
    return machine


def is_one_way(load: PointForce | LinkTorque) -> bool:
    return load.return_value is not None or bool(load.return_table)


def turns_of(table: Table) -> int:
    return max(1, math.ceil((table[-1][0] - table[0][0]) / math.tau - 1e-6)) if table else 1


def _load_value(
    machine: Machine, row: tables.Load, load: PointForce | LinkTorque, value: float | Formula, table: Table
) -> Value:
    tape = machine.tape
    time, angle, speed = (Term(tape, machine.header.cell(name)) for name in ("time", "angle", "speed"))
    total = on_tape(value, tape, Axis.ROTARY, time, angle, speed)
    if not table:
        return total
    period = math.tau * turns_of(table)
    x = Term(tape, row.cell("stroke"))
    if load.over == "angle":
        x = Term(tape, tape.cell(angle - period * tape.apply(Operation.FLOOR, (angle - table[0][0]) / period)))
    return tape.lookup(x, table) + total


def outputs_of(linkage: "Linkage", machine: Machine) -> Iterator[Output]:
    header, outline = machine.header, linkage.outline

    def vector(owner: str, prefix: str, kind: Kind, row: Row, name: str, order: int) -> list[Output]:
        return [Output(f"{owner}{prefix}{axis}", kind, row.cell(name, axis == "y"), order) for axis in "xy"]

    yield Output("torque", kinds.TORQUE, header.cell("torque"), 1)
    yield Output("inertia", kinds.INERTIA, header.cell("inertia"), 1)
    yield Output("shaking_force", kinds.FORCE, header.cell("shaking_force"), 1)
    yield from vector("shaking.", "f", kinds.FORCE, header, "shaking", 1)
    yield Output("shaking_moment", kinds.TORQUE, header.cell("shaking_moment"), 1)
    if machine.loads:
        yield Output("load_power", kinds.POWER, header.cell("load_power"), 1)
    if header.has_friction or any(coil.damping for coil in machine.coils):
        yield Output("lost_power", kinds.POWER, header.cell("loss"), 1)
    for point, marker in machine.markers.items():
        yield from vector(f"{point}.", "", kinds.LENGTH, marker, "position", 0)
        yield from vector(f"{point}.", "v", kinds.SPEED, marker, "velocity", 1)
        yield from vector(f"{point}.", "a", kinds.ACCELERATION, marker, "acceleration", 1)
        if len(outline.holders[point]) > 1:
            yield Output(f"{point}.force", kinds.FORCE, marker.cell("force"), 2)
            yield from vector(f"{point}.", "f", kinds.FORCE, marker, "load", 2)
        for holder in outline.holders[point] if len(outline.holders[point]) > 2 else ():
            yield from vector(f"{point}.{holder}.", "f", kinds.FORCE, machine.seats[point, holder], "force", 2)
    guides = {pair.second: joint for pair, joint in machine.joints.items() if pair.point is None}
    for name in list(outline.links)[1:]:
        link = machine.links[name]
        yield Output(f"{name}.angle", kinds.ANGLE, link.cell("angle"), 0)
        yield Output(f"{name}.speed", kinds.ANGULAR_SPEED, link.cell("speed"), 1)
        yield Output(f"{name}.acceleration", kinds.ANGULAR_ACCELERATION, link.cell("acceleration"), 1)
        if joint := guides.get(name):
            yield Output(f"{name}.travel", kinds.LENGTH, joint.cell("travel"), 0)
            yield Output(f"{name}.normal_force", kinds.FORCE, joint.cell("force"), 2)
            yield Output(f"{name}.guide_moment", kinds.TORQUE, joint.cell("force", imaginary=True), 2)
    for name, coil in zip(dict(linkage.springs), machine.coils, strict=True):
        yield Output(f"{name}.force", kinds.FORCE, coil.cell("force"), 1)
    for name, load in zip(linkage.loads, machine.loads, strict=True):
        effort, kind = ("force", kinds.FORCE) if load.way else ("torque", kinds.TORQUE)
        yield Output(f"{name}.{effort}", kind, load.cell("value"), 1)
        yield Output(f"{name}.stroke", kinds.LENGTH if load.way else kinds.ANGLE, load.cell("stroke"), 0)


def fit_into_drive(linkage: "Linkage", drive: "Assembly", posture: Posture, body: int) -> None:
    layout, tape = drive.layout, drive.layout.tape
    machine = machine_of(linkage, posture, tape)
    header, holder = machine.header, None
    header.body = body
    if header.has_friction or any(map(is_one_way, linkage.loads.values())):
        level = header.cell("holding")
        holder = layout.add(layout.frictions, Friction(body, GROUND, level, level, tape.cell(0.0), tape.cell(1.0)))
        drive.watch(holder.cell("grip"), _GRIPS)
    layout.linkages.append((machine, holder))
    outputs = list(outputs_of(linkage, machine))
    for output in outputs:
        drive.signal(output.name, output.kind, output.cell)
    drive.signal("closeness", kinds.RATIO, header.cell("closeness"))
    drive.account("loss", header.cell("load_power"))
    drive.account("loss", header.cell("loss"))
    drive.reviews.append(partial(_review, tape.owner, machine, outputs))
    drive.failures[header] = lambda: (
        "friction in its joints locks the linkage",
        "Reduce the friction, or the pressure angles.",
    )
    angle, low, high = (Term(tape, header.cell(name)) for name in ("angle", "low", "high"))
    for end, room in enumerate([angle - low, high - angle]):
        tape.require(room - _SHORT_OF_LIMIT, "")
        drive.failures[tape.instructions[-1]] = partial(_explain_limit, machine, end)


def _explain_limit(machine: Machine, end: int) -> tuple[str, str]:
    assert machine.track.limits is not None
    limit = machine.track.limits[end]
    low, high = (degrees(angle) for angle in (machine.header.low, machine.header.high))
    cause = f"the input is at a limit of its range, {low} to {high}, where {group_name(limit.group)} locks"
    return cause, "Keep the input within that range, or change the lengths so that it turns fully."


def _review(name: str, machine: Machine, outputs: list[Output], course: Course) -> Iterator[Problem]:
    """Take out the reactions that a change point makes unbounded."""
    columns, figures = course.columns, course.figures
    closeness = columns.pop(f"{name}.closeness").values
    for statistic in STATISTICS:
        del figures[f"{name}.closeness.{statistic}"]
    for output in outputs:
        if output.name == "shaking_force" or output.name.removesuffix(".force") in machine.markers:
            lowest = f"{name}.{output.name}.min"  # a magnitude has a kink at 0, which no polynomial follows
            figures[lowest] = Figure(output.kind, max(figures[lowest].value, 0.0))
    low, high = (figures[f"{name}.{machine.outline.input}.angle.{end}"].value for end in ("min", "max"))
    speeds = [figures[f"{name}.{machine.outline.input}.speed.{end}"].value for end in ("min", "max", "final")]
    is_turning_on = abs(speeds[-1]) > 0.1 * max(map(abs, speeds)) and abs(sum(speeds[:2])) > 0.5 * np.ptp(speeds[:2])
    if is_turning_on and machine.track.limits is None and high - low < math.tau * (1 - 1e-6):
        cause = (
            f"The run ends after {degrees(round(high - low, 2))} of its first turn, so its greatest load may lie ahead."
        )
        yield doubt(Concern.UNFINISHED, cause, "Lengthen the run.", "parts", name)
    period = machine.header.period or 1e9
    for change in machine.track.change_points:
        angle = low + (change.angle - machine.header.shift - low + 1e-4) % period - 1e-4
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
