"""Builds the parts into one drive, in the order that they need."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from solvers.drive.starts import start_constrained
from solvers.graph.builder import Term
from workbench.fields.commands import Timetable
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.dead_ends import dead_ends
from workbench.parts.part import Part, Stage, parts_in
from workbench.parts.reading_signals import wired, write_readers
from workbench.parts.structure import check_structure


def assemble(parts: Mapping[str, Part], faulty: Mapping[str, Any], scope: Scope) -> Assembly:
    """`faulty` are the raw entries that could not be read. The drive's `problems` say whether it can run."""
    drive = Assembly(parts, scope)
    layout, stand_ins = drive.layout, [name for name in faulty if scope.axis_of(name)]

    def build(names: Iterable[str]) -> None:
        for name in names:
            layout.graph.write_for(name)
            reviews = len(drive.reviews)
            parts[name].build(drive)
            if len(drive.reviews) > reviews:
                drive.reviewed.add(name)

    for name in stand_ins:  # so that the other parts can be checked
        layout.graph.write_for(name)
        drive.add_body(1.0)
    order = sorted(parts, key=lambda name: parts[name].stage)
    build([name for name in order if parts[name].stage < Stage.LATE])
    drive.trains = layout.trains()
    start_constrained(layout, drive.trains)
    build([name for name in order if parts[name].stage >= Stage.LATE])
    layout.start_unstrained(drive.trains)
    layout.start_followers(drive.trains)
    layout.place_bodies(drive.trains)
    excused = {drive.body(name) for name in _named_by_rigid(faulty, scope) if drive.has_body(name)}
    drive.problems += check_structure(layout, drive.trains, parts, excused | drive.excused)
    drive.order_signals()
    drive.problems += write_readers(drive, faulty)
    if not faulty and all(problem.warning for problem in drive.problems):
        drive.problems += [*wired(drive), *dead_ends(parts, scope)]
    if not faulty and all(problem.warning for problem in drive.problems):
        for finish in drive.finishers:
            finish()
    return drive


def _named_by_rigid(faulty: Mapping[str, Any], scope: Scope) -> Iterator[str]:
    """Among them are the bodies that a faulty part might have given inertia."""
    for name, entry in faulty.items():
        part_type = scope.declared("parts", name)
        if isinstance(entry, dict) and (part_type is None or part_type.rigid):
            values = (item for value in entry.values() for item in (value if isinstance(value, list) else [value]))
            yield from (value for value in values if isinstance(value, str))


def as_run(drive: Assembly, changes: Mapping[Term, list[tuple[float, float]]]) -> Assembly:
    """The same drive, with the times at which its triggers acted in a run among its parts' commands."""
    if not drive.triggers:
        return drive
    parts, acted = dict(parts_in(drive)), defaultdict[str, list[tuple[float, str]]](list)
    for name, trigger, watch in drive.triggers:
        acted[name] += ((time, trigger.do) for time, _ in changes[watch])
    for name, times in acted.items():
        commands = vars(parts[name])["commands"]
        parts[name] = parts[name].replaced({"commands": Timetable.of(commands.timed, commands.triggers, times)})
    return assemble(parts, {}, drive.scope)
