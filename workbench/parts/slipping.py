"""Whether a brake held, and a clutch carried, in a run."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from solvers.drive import elements
from solvers.graph.builder import Term, Value
from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, doubt, exactly
from workbench.fields.scope import GROUND
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.structure import joined_to
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.result import Event, Figure
from workbench.results.wording import in_words

_STILL = 1e-6  # of the greatest speed
_LONG = 1.0  # s; the jerks with which a ringing load drags its brake are over sooner
_CREEP = 0.02  # of the greatest speed
_MOST_TOLD = 200
STRONGER = "Give it more torque or force."


def review_application(name: str, slip: Outline, fastest: float, ends_the_run: bool) -> Iterator[Problem]:
    """`slip` is the sliding speed from the moment when the brake is fully applied."""
    is_moving = np.abs(slip.values) > _STILL * fastest + 1e-12
    has_stopped = np.logical_or.accumulate(~is_moving | (slip.values * slip.values[0] < 0))
    if not has_stopped[-1]:
        if abs(slip.values[-1]) >= 0.999 * abs(slip.portion(0.6, 0.8).mean):
            yield doubt(Concern.SLIP, "It is applied, and does not stop its load.", STRONGER, "parts", name)
        elif ends_the_run:
            yield doubt(
                Concern.UNFINISHED, "The run ends before it has stopped its load.", "Lengthen it.", "parts", name
            )
        return
    stopped, end = slip.times[has_stopped.argmax()], slip.times[-1]
    for first, last in slip.spells(is_moving & has_stopped):
        is_late = last > stopped + 0.8 * (end - stopped)
        if is_late or last - first > _LONG:
            cause = f"It is applied, and lets its load slip again from {first:.4g} s."
            yield doubt(Concern.SLIP, cause, STRONGER, "parts", name)
            return


def note_stop(name: str, time: float, course: Course) -> Iterator[Problem]:
    """The first gives the figure."""
    if time > 1.01 * course.figures.setdefault(figure := f"{name}.braking_time", Figure(kinds.TIME, time)).value:
        cause, remedy = (
            f"Its braking time is that of its first stop, and a later one takes {time:.4g} s.",
            "Run that stop alone.",
        )
        yield Doubt(("parts", name), cause, remedy, concern=Concern.LEFT_OUT, about=(exactly(figure),), is_latent=True)


def note_heat(name: str, heat: Outline, stops: Sequence[tuple[float, float]], course: Course) -> None:
    """Each stop's is told when it is all there. The jerks of a load that rings are not worth that."""
    energies = [heat.at(end) - heat.at(start) for start, end in stops]
    course.figures[f"{name}.stop_energy"] = Figure(kinds.ENERGY, greatest := max(energies, default=0.0))
    for (start, end), energy in zip(stops[:_MOST_TOLD], energies, strict=False):
        if energy > 0.01 * greatest > 1e-9:
            done = heat.between(start, end).first_reaches(heat.at(end) - 1e-6 * energy)
            course.events.append(Event(done or end, name, f"has taken {in_words(energy, kinds.ENERGY)}"))


def watch_clutch(drive: Assembly, bodies: tuple[str, str], usual_slip: float = 0.0) -> None:
    """For the part being built. A fluid coupling may slip by a share of its speed."""
    if GROUND not in bodies and drive.axis(bodies[0]) is Axis.ROTARY:
        first, second = map(drive.speed, bodies)
        cells = [drive.follow(value) for value in (first, second, first - second)]
        drive.reviews.append(partial(_review_clutch, drive.graph.owner, bodies, cells, usual_slip))


def _review_clutch(
    name: str, bodies: tuple[str, str], cells: list[Term], usual_slip: float, drive: Assembly, course: Course
) -> Iterator[Problem]:
    first, second, slip = (course.outlines[cell].portion(0.7, 1.0) for cell in cells)
    fastest = max(course.outlines[cell].peak for cell in cells)
    least = max(usual_slip * max(first.peak, second.peak), (_CREEP if usual_slip else _STILL) * fastest) + 1e-12
    if np.abs(slip.values).min() <= least or slip.values.min() * slip.values.max() < 0:
        return
    if not is_only_path(drive, name, bodies):
        return
    if abs(slip.values[-1]) < 0.9 * abs(slip.values[0]):
        yield doubt(Concern.UNFINISHED, "The run ends before it has taken up its load.", "Lengthen it.", "parts", name)
    else:
        cause = "It is still slipping at the run's end, and does not carry its load."
        yield doubt(Concern.SLIP, cause, "Make it stronger, or its load lighter.", "parts", name)


def is_only_path(drive: Assembly, name: str, bodies: tuple[str, str]) -> bool:
    """Whether it alone joins two sides that are free to turn. Otherwise it may be meant to slide, as in a bearing."""
    layout = drive.layout
    joins = [(tie.first, tie.second) for tie in layout.ties]
    springs = (own for own in layout.springs if own.owner != name and own.role is not elements.Role.STOP)
    joins += [(own.pair[0][0], own.pair[1][0]) for own in springs if own.stiffness or not own.is_linear]
    sides = [joined_to(drive.body(body), joins) for body in bodies]
    return not sides[0] & sides[1] and elements.GROUND not in sides[0] | sides[1]


def add_traction(drive: Assembly, pulley: int) -> elements.Friction:
    """For the part being built: a belt's hold on a pulley. Its body is the belt there, and its limit is yet to come."""
    traction = drive.layout.friction(drive.add_inner_body("wrap", Axis.ROTARY, 0.0, like=(pulley, 1.0)), pulley)
    traction.is_traction = True
    drive.account("loss", traction.power)
    drive.watch(traction.grip, {elements.Grip.STUCK: "grips", None: "slips"})
    drive.reviews.append(partial(_review_traction, traction))
    return traction


def limit_traction(drive: Assembly, traction: elements.Friction, torque: Value) -> None:
    traction.force, traction.hold, traction.fallen = traction.direction * torque, torque, torque
    drive.signal("grip", kinds.RATIO, drive.graph.select(torque, abs(traction.total) / drive.graph.term(torque), 1))


def _review_traction(traction: elements.Friction, drive: Assembly, course: Course) -> Iterator[Problem]:
    changes = pairwise([*course.changes[traction.grip], (course.duration, 0.0)])
    slips = [(start, end) for (start, grip), (end, _) in changes if grip != elements.Grip.STUCK and end > start]
    if slips and (slips[-1][1] > 0.8 * course.duration or sum(end - start for start, end in slips) > _LONG):
        cause = f"It slips on its pulley, from {slips[0][0]:.4g} s to {slips[-1][1]:.4g} s."
        yield doubt(
            Concern.SLIP, cause, "Raise its pretension or its wrap, or start more gently.", "parts", traction.owner
        )
