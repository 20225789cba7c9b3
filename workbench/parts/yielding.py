"""Connections that give way: the Maxwell element and the elastic stop."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

from solvers.drive.elements import Role
from solvers.graph.builder import Term
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import AnyBody, AnyBodyOrGround, AnyDamping, AnyPosition, AnyStiffness, TwoEnds
from workbench.fields.declaration import field
from workbench.fields.formats import Choice
from workbench.fields.scope import GROUND, Scope
from workbench.parts import slipping, springing
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Attachment, Connection, check_alike
from workbench.problems import Problem
from workbench.quantities.kinds import Axis


class Maxwell(Connection):
    """A spring and a damper in series: a fluid coupling, or a belt that creeps. Positive when the first body leads.

    F′ = c·δ′ − (c/d)·F. Under a steady load it slips at F/d.
    """

    type_name = "maxwell"
    label = "Maxwell element"
    menu_place = 8
    signals = "`twist` or `stretch`, which includes the slip; `torque` or `force`"

    between: TwoEnds = field("The bodies at its ends")
    stiffness: AnyStiffness = field("Of its spring", above=0, start=("2 kN*m/rad", "100 kN/m"))
    damping: AnyDamping = field("Load per unit of steady slip", above=0, start=("20 N*m*s/rad", "5 kN*s/m"))

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return selected or Axis.ROTARY, selected or Axis.ROTARY

    def check(self, scope: Scope) -> Iterator[Problem]:
        return check_alike("between", self.between, scope)

    def build(self, drive: Assembly) -> None:
        layout, (first, second) = drive.layout, map(drive.body, self.between)
        spring, strain = (
            layout.spring((first, 1), (second, -1), role=Role.COUPLING),
            layout.store(1e-3 / self.stiffness),
        )
        force = spring.force = self.stiffness * strain.value
        strain.rate, strain.is_spring = spring.rate - force / self.damping, True
        spring.strain, spring.stiffness = strain.value, self.stiffness
        layout.potential.append(0.5 * force * strain.value)
        springing.publish(drive, drive.axis(next(body for body in self.between if body != GROUND)), spring, force)
        drive.account("loss", force * force / self.damping)
        slipping.watch_clutch(drive, self.between, usual_slip=0.5)


class Stop(Attachment):
    """An elastic stop or buffer. Its load is positive while it is pressed.

    It acts once the body, counted from what it is against, has passed `at`. Then F = c·δ + d·δ′, with δ the
    penetration, and the damping force limited to the elastic one, so it neither jumps nor pulls.
    """

    type_name = "stop"
    label = "Elastic stop"
    menu_place = 9
    category = "Connections"
    signals = "the penetration as `twist` or `stretch`, negative in the gap; `torque` or `force`"

    on: AnyBody = field("The body that it stops")
    against: AnyBodyOrGround = field("What it is fixed to", default=GROUND)
    at: AnyPosition = field("Where the body meets it", start=("90 deg", "200 mm"))
    stops: Annotated[str, Choice(("forward", "backward"))] = field("The motion that it resists", default="forward")
    stiffness: AnyStiffness = field("Load per unit of penetration", above=0, start=("20 kN*m/rad", "2 MN/m"))
    damping: AnyDamping = field(
        "Load per unit of its speed", default=0.0, at_least=0, start=("20 N*m*s/rad", "4 kN*s/m")
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        return check_alike("against", (self.on, self.against), scope)

    def build(self, drive: Assembly) -> None:
        way = 1 if self.stops == "forward" else -1
        law = springing.Law(self.stiffness, self.damping, pulls_only=True, slack=way * self.at)
        ends = (drive.body(self.on), way), (drive.body(self.against), -way)
        spring = springing.add_spring(drive, drive.axis(self.on), law, *ends, texts={1: "is struck", 0: "is left"})
        spring.role = Role.STOP
        drive.reviews.append(partial(self._review, spring.owner, drive.follow(spring.deflection)))

    def _review(self, name: str, gap: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        outline = course.outlines[gap]
        final, approach = outline.values[-1], outline.values[-1] - outline.portion(0, 0.99).values.max()
        if outline.values.max() <= final < 0 < final + 100 * approach:
            cause = "The run ends with its body heading for it, so the blow is not seen."
            yield doubt(Concern.LATE_SWITCH, cause, "Lengthen the run, or stop the drive in it.", "parts", name)
