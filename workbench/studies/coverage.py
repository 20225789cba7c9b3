"""Whether a run went on for long enough: doubts about what lies beyond its end."""

import math
from collections.abc import Iterator, Mapping

from solvers.graph.builder import Term
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Connection, parts_in

_SAME_TIME = 1e-9
_HARMLESS_AT_THE_END = {"off", "forward", "release"}  # the run's end, or the next cycle's start, stands for these


def late_switches(drive: Assembly, course: Course) -> Iterator[Doubt]:
    """One for each part."""
    found: dict[str, Doubt] = {}
    for late in (
        *_late_commands(drive, course.duration),
        *_idle_triggers(drive, course),
        *_late_in_formulas(drive, course),
    ):
        found.setdefault(str(late.key[1]), late)
    return iter(found.values())


def _late_commands(drive: Assembly, end: float) -> Iterator[Doubt]:
    for name, part in drive.parts.items():
        for index, (time, action) in enumerate(vars(part).get("commands") or ()):
            is_at_end = math.isclose(time, end, rel_tol=_SAME_TIME)
            if (index == 0 or action not in _HARMLESS_AT_THE_END) if is_at_end else time > end:
                cause = f'Its command "{action}", at {time:g} s, comes after the run has ended.'
                yield doubt(Concern.LATE_SWITCH, cause, "Move it, or lengthen the run.", "parts", name, "commands")


def _idle_triggers(drive: Assembly, course: Course) -> Iterator[Doubt]:
    for name, trigger, watch in drive.triggers:
        if not course.changes[watch]:
            cause, key = (
                f'Its command "{trigger.do}" does not act in this run.',
                ("parts", name, "commands", trigger.row),
            )
            yield doubt(
                Concern.LATE_SWITCH, cause, "Lengthen the run. If it is a guard that must not act, accept this.", *key
            )


def _late_in_formulas(drive: Assembly, course: Course) -> Iterator[Doubt]:
    if not (drive.moments.switches or drive.moments.waves):
        return
    travels, end = _travels(drive, course), course.duration
    causes = list[tuple[str, str]]()
    for owner, variable, at in drive.moments.switches:
        if variable in drive.clocks and at > end * (1 + _SAME_TIME):
            causes.append((owner, f"It goes on changing until {at:.6g} s, and the run ends at {end:g} s."))
        elif variable in travels:
            least, greatest, way = travels[variable]
            if (way > 0 and at > greatest) or (way < 0 and at < least):
                causes.append((owner, "It changes at a place that its body, still moving, has not yet reached."))
    for owner, counted, rate, is_sine in drive.moments.waves:
        needed = math.tau / (rate or math.inf) * (0.5 if is_sine else 1.0) * (1 - 1e-6)
        if counted in drive.clocks and end < needed:
            causes.append((owner, f"It repeats every {math.tau / rate:.6g} s, and the run ends at {end:g} s."))
        elif counted and (travel := travels.get(counted)) and travel[2] and travel[1] - travel[0] < needed:
            causes.append((owner, "Its body, still moving, has not yet gone through one of its periods."))
    for owner, cause in causes:
        if (part := parts_in(drive).get(owner)) and part.moves_the_drive and not isinstance(part, Connection):
            yield doubt(Concern.LATE_SWITCH, cause, "Lengthen the run.", "parts", owner)


def _travels(drive: Assembly, course: Course) -> Mapping[Term, tuple[float, float, float]]:
    """The least and greatest position of each body, and the way in which it is breaking new ground at the end."""
    travels, bodies = {}, {body.position for body in drive.layout.bodies[1:]}
    for signal in drive.signals:
        if signal.term in bodies and signal.name in course.columns:
            least, greatest = course.range_of(signal.name)
            final = course.figures[f"{signal.name}.final"].value
            speed = course.figures.get(f"{signal.part}.speed.final")
            fastest = max(map(abs, course.range_of(f"{signal.part}.speed"))) if speed else 0.0
            is_moving = speed is not None and abs(speed.value) > 0.01 * fastest
            way = 1.0 if final >= greatest > least else -1.0 if final <= least < greatest else 0.0
            travels[signal.term] = least, greatest, way if is_moving else 0.0
    return travels
