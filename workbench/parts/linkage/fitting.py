"""Fills the solver's rows for a linkage, and fits it into a drive."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.drive.elements import GRAVITY, Grip, Role
from solvers.graph.builder import Graph, Term, Value, summed
from solvers.graph.operations import Operation
from solvers.linkage import tables
from solvers.linkage.plane import turned
from solvers.linkage.posing import Posture
from solvers.linkage.rig import Rig
from solvers.linkage.structure import AssurGroup
from workbench.doubts import Concern, doubt
from workbench.fields.scope import measures
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.linkage.faults import group_name, undecided_in_words
from workbench.parts.linkage.keys import LinkageKeys
from workbench.parts.linkage.members import LinkTorque, PointForce, Table
from workbench.parts.linkage.outputs import Frailty, Output, outputs_of
from workbench.problems import Problem, listed
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.result import STATISTICS

SINGULAR = 1e-7  # the closeness at which a reaction has lost all its digits
_SHORT_OF_LIMIT = 1e-5  # rad
_GRIPS: dict[float | None, str] = {
    Grip.STUCK: "comes to rest, held by its friction and loads",
    Grip.SLIPS_FORWARD: "breaks away, anticlockwise",
    Grip.SLIPS_BACK: "breaks away, clockwise",
}
_SLIDING_GRIPS = _GRIPS | {Grip.SLIPS_FORWARD: "breaks away, forward", Grip.SLIPS_BACK: "breaks away, backward"}
_CLOSEST = 2e-3  # to a limit, with several inputs
_EARLY = {kinds.SPEED, kinds.ANGULAR_SPEED, kinds.INERTIA, kinds.MASS}  # signals that need no acceleration


def rig_of(
    linkage: LinkageKeys, posture: Posture, graph: Graph, lead: int | None, drive: Assembly | None = None
) -> Rig:
    """Only in a `drive` can its loads read signals."""
    skeleton = linkage.skeleton
    rig = Rig(skeleton, linkage.structure, posture, graph, lead)
    massive = (shape for shape in skeleton.shapes if shape.mass and shape.name in rig.index)
    rig.centres = {shape.name: tables.Marker(rig.index[shape.name], shape.centre) for shape in massive}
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
        row.outward = row.back = rig.given(
            _formula(rig, linkage.axes[0], load.value, drive) + _tabled(rig, row, load, load.table)
        )
        if is_one_way(load):
            value = _formula(
                rig, linkage.axes[0], load.value if load.return_value is None else load.return_value, drive
            )
            row.back = rig.given(value + _tabled(rig, row, load, load.return_table or load.table))
            row.forward = rig.while_positive(row.cell("rate"))
        rig.loads.append(row)
    return rig


def is_one_way(load: PointForce | LinkTorque) -> bool:
    return load.return_value is not None or bool(load.return_table)


def turns_of(table: Table) -> int:
    return max(1, math.ceil((table[-1][0] - table[0][0]) / math.tau - 1e-6)) if table else 1


def _formula(rig: Rig, axis: Axis, value: float | Formula, drive: Assembly | None) -> Value:
    if not isinstance(value, Formula):
        return value
    names = measures(
        axis, *map(rig.graph.read, (rig.header.cell("time"), *map(rig.inputs[0].cell, ("position", "speed"))))
    )
    return drive.written(value, names) if drive else value.write(rig.graph, names)


def _tabled(rig: Rig, row: tables.Load, load: PointForce | LinkTorque, table: Table) -> Value:
    if not table:
        return 0
    graph, period = rig.graph, math.tau * turns_of(table)
    if load.over != "angle":
        return graph.lookup(graph.read(row.cell("stroke")), table)
    angle = graph.read(rig.inputs[0].cell("position"))
    return graph.lookup(angle - period * graph.apply(Operation.FLOOR, (angle - table[0][0]) / period), table)


def fit_into_drive(linkage: LinkageKeys, drive: Assembly, posture: Posture) -> None:
    layout, graph, holder = drive.layout, drive.graph, None
    rig = rig_of(linkage, posture, graph, 0 if len(linkage.bodies) == 1 else None, drive)
    rig.bodies = [drive.body(name) for name in linkage.bodies]
    bodies, masses = [layout.bodies[body] for body in rig.bodies], iter(rig.masses)

    def read(name: str) -> Term:
        return graph.read(rig.header.cell(name))

    loads = summed(graph.at(given) for given in rig.given_values)
    for index, own in zip(rig.bodies, rig.inputs, strict=True):
        bias = graph.kept(graph.read(own.cell("bias")), after=loads)  # so that a circle through its loads is found
        row = [(graph.read(next(masses).cell("value")), body) for body in bodies]
        layout.act(
            Role.INERTIA, [(index, 1)], graph.steadily(bias + summed(m * body.acceleration for m, body in row), 0)
        )
        layout.kinetic.append(0.5 * summed(mass * body.speed for mass, body in row) * layout.speed(index))
    layout.potential.append(read("potential_energy"))
    if rig.lead is not None and (rig.header.has_friction or any(map(is_one_way, linkage.loads.values()))):
        holder = layout.friction(rig.bodies[0], level=read("holding"))
        drive.watch(holder.grip, _GRIPS if linkage.axes[0] is Axis.ROTARY else _SLIDING_GRIPS)
    layout.linkages.append((rig, holder))
    outputs = [output for output in outputs_of(linkage, rig) if output.frailty is not Frailty.EVERYWHERE]
    accelerations = summed(body.acceleration for body in bodies)
    for output in outputs:
        value, is_early = graph.read(output.cell), output.frailty is Frailty.NOWHERE or output.kind in _EARLY
        drive.signal(output.name, output.kind, value if is_early else graph.kept(value, after=accelerations))
    drive.signal("closeness", kinds.RATIO, read("closeness"))
    drive.account("loss", read("load_power"))
    drive.account("loss", read("loss"))
    drive.reviews.append(partial(_review, linkage, rig, outputs))
    for words in undecided_in_words(linkage, posture):
        drive.told[graph.owner, "links"] = words
    read("bustle")
    drive.failures[read("free_margin")] = lambda: (
        "friction in its joints locks the linkage",
        "Reduce the friction, or the pressure angles.",
    )
    rooms: list[Value] = [read("closeness") - _CLOSEST]
    if rig.lead is not None:
        position, short = graph.read(rig.inputs[0].cell("position")), _SHORT_OF_LIMIT * rig.inputs[0].unit
        rooms = [position - read("low") - short, read("high") - position - short]
    for end, room in enumerate(rooms):
        drive.failures[graph.term(graph.require(room, "") or 0)] = partial(_explain_limit, linkage, rig, end)


def _explain_limit(linkage: LinkageKeys, rig: Rig, end: int) -> tuple[str, str]:
    if rig.track.limits is None:
        cause = "its inputs can go no further: two of its links, or a link and a cylinder, come into line"
        return cause, "Shorten that move, put a stop on its body, or move a pivot."
    low, high = (linkage.position_words(0, own) for own in (rig.header.low, rig.header.high))
    cause = (
        f"the input is at a limit of its range, {low} to {high}, where {group_name(rig.track.limits[end].group)} locks"
    )
    return cause, "Keep the input within that range, or change the lengths."


def _review(
    linkage: LinkageKeys, rig: Rig, outputs: list[Output], drive: Assembly, course: Course
) -> Iterator[Problem]:
    name, columns, figures = rig.owner, course.columns, course.figures
    closeness = columns.pop(f"{name}.closeness").values
    for statistic in STATISTICS:
        del figures[f"{name}.closeness.{statistic}"]
    for lowest in (f"{name}.{output.name}.min" for output in outputs if output.is_size):
        figures.numbers[lowest] = max(figures.numbers[lowest], 0.0)  # it has a kink at 0, which no polynomial follows
    spans = [course.range_of(f"{body}.{kinds.POSITION_NAMES[drive.axis(body)]}") for body in linkage.bodies]
    yield from _overtravel(linkage, name, spans)
    (low, high), header = spans[0], rig.header
    if header.period and linkage.ranges == [(None, None)]:
        speeds = [figures[f"{linkage.bodies[0]}.speed.{end}"].value for end in ("min", "max", "final")]
        is_turning_on = abs(speeds[-1]) > 0.1 * max(map(abs, speeds)) and abs(sum(speeds[:2])) > 0.5 * np.ptp(
            speeds[:2]
        )
        if is_turning_on and high - low < math.tau * (1 - 1e-6):
            done = linkage.position_words(0, round(high - low, 2))
            cause = f"The run ends after {done} of its first turn, so its greatest load may lie ahead."
            yield doubt(Concern.UNFINISHED, cause, "Lengthen the run.", "parts", name)
    for change in rig.track.change_points:
        position = low + (change.position - header.shift - low + 1e-4) % (header.period or 1e9) - 1e-4
        if position < high + 1e-4:
            for signal in (f"{name}.{own.name}" for own in outputs if own.frailty is Frailty.AT_CHANGE_POINTS):
                columns[signal].values[closeness < SINGULAR] = np.nan
                for statistic in STATISTICS:
                    del figures[f"{signal}.{statistic}"]
            yield change_point_warning(linkage, name, 0, change.group, [position])
            return


def _overtravel(linkage: LinkageKeys, name: str, spans: list[tuple[float, float]]) -> Iterator[Problem]:
    for index, (span, ends, unit) in enumerate(zip(spans, linkage.ranges, linkage.skeleton.units, strict=True)):
        for key, way, reached, end in zip(("minimum", "maximum"), (-1, 1), span, ends, strict=True):
            if end is not None and way * (reached - end) > 1e-6 * unit:
                cause = f"It goes to {linkage.position_words(index, reached)}, past the end of its range."
                remedy = "Shorten the move, or put a stop on its body inside that range."
                yield doubt(Concern.OVERTRAVEL, cause, remedy, "parts", name, "inputs", index, key)


def change_point_warning(
    linkage: LinkageKeys, name: str, index: int, group: AssurGroup, places: list[float]
) -> Problem:
    turns = linkage.axes[index] is Axis.ROTARY
    words = (
        f"{round(math.degrees(at)) % 360}°" if turns else linkage.position_words(index, round(at, 3)) for at in places
    )
    where = f"Near {listed(words, 'and')} {group_name(group)}"
    cause = f"{where} passes a change point, where rigid links need unbounded reactions."
    remedy = "Their cells are empty there, and the summary leaves them out."
    return doubt(Concern.CHANGE_POINT, cause, remedy, "parts", name)
