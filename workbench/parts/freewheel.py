"""The freewheel and the backstop."""

from collections.abc import Iterator
from functools import partial

from solvers.drive.elements import UNYIELDING, Friction, Grip
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import TwoEnds
from workbench.fields.declaration import field
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Connection, check_alike
from workbench.problems import Problem, quoted
from workbench.quantities.kinds import Axis


class Freewheel(Connection):
    """An overrunning clutch, which keeps its second body's speed at or above its first's. From the ground it is a
    backstop.

    It is rigid, and carries only torque that drives the second body forward. It engages without a blow, as the two
    speeds are then equal. To stop a body's forward motion, reverse it by a gear of ratio −1.
    """

    type_name = "freewheel"
    label = "Freewheel or backstop"
    menu_place = 6
    signals = "`torque` or `force`"

    between: TwoEnds = field("What drives, or the ground; then what may run ahead")

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return selected or Axis.ROTARY, selected or Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        return check_alike("between", self.between, scope)

    def build(self, drive: Assembly) -> None:
        graph, (first, second) = drive.graph, self.between
        own = drive.layout.friction(drive.body(second), drive.body(first))
        own.is_one_way = True
        own.force = graph.steadily(0, graph.above(-0.5, own.direction) * -UNYIELDING)
        drive.effort_signal(drive.axis(first if second == GROUND else second), -own.total)
        drive.watch(own.grip, {Grip.STUCK: "engages", Grip.SLIPS_FORWARD: "overruns"})
        drive.failures[own.total] = lambda: (
            "a prescribed motion drives it the way that it blocks",
            "Change that motion, or the order of its bodies.",
        )
        if GROUND not in self.between:
            drive.reviews.append(partial(self._review_overrun, own))

    def _review_overrun(self, row: Friction, drive: Assembly, course: Course) -> Iterator[Problem]:
        """What drives its first body knows nothing of a load that leaves it behind."""
        changes, body = course.changes[row.grip], self.between[1]
        speed, gain = (course.figures[f"{body}.{rate}.final"].value for rate in ("speed", "acceleration"))
        is_fastest = speed > max(0.99 * course.range_of(f"{body}.speed")[1], 1e-6)
        if changes and changes[-1][1] != Grip.STUCK and is_fastest and gain * course.duration > 0.1 * speed:
            cause = f"{quoted(body)} overruns it ever faster at the run's end."
            yield doubt(Concern.RUNAWAY, cause, "Brake that body, or lengthen the run.", "parts", row.owner)
