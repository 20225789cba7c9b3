"""The checks of a controlled axis."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated

from workbench.doubts import EVERY_PREMISE, OF_A_CALCULATION, Concern, Doubt, exactly
from workbench.fields.annotations import Ratio, Time
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName, EntryOfKind
from workbench.fields.scope import Scope
from workbench.fields.signal_values import AnyValue
from workbench.parts.assembly import Assembly
from workbench.parts.checks.rating import Rating
from workbench.parts.converter.tuning import Plant
from workbench.parts.judge import Evidence
from workbench.parts.motors.motor import Motor
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.inference import Constant
from workbench.quantities.kinds import Axis
from workbench.results.checks import Check

_MOTOR = EntryOfKind("parts", "pm_motor", noun="motor", fits=lambda kind: "rotor_inertia" in kind.fields())


class InertiaRatio(Rating):
    """Checks the inertia of all that a motor drives, referred to its shaft, over that of its rotor.

    A motor with no `rotor_inertia` has that of its body.
    """

    type_name = "inertia_ratio"
    label = "Inertia ratio"
    menu_place = 4
    premises = OF_A_CALCULATION
    quantity = "torque"

    part: Annotated[str, _MOTOR] = field("The motor")
    allowed: Ratio = field("Makers advise about 3 for a quick axis, and 10 for most", above=0, start=10)

    def follows(self, drive: Assembly) -> list[str]:
        return []

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        drive, motor = evidence.drive, evidence.drive.parts[self.part]
        assert isinstance(motor, Motor)
        layout, body = drive.layout, drive.body(motor.on)
        rotor, factors = (
            vars(motor)["rotor_inertia"] * motor.count or layout.bodies[body].inertia,
            drive.referral(body).factors,
        )
        whole = Plant.of(drive, body).whole + sum(
            own.mass * factors.get(own.body, 0.0) ** 2 for own in layout.pendulums
        )
        ratio = whole / rotor - 1 if rotor else math.nan
        yield (
            check := self.check_of(name, evidence.result, "inertia_ratio", kinds.RATIO, ratio, self.allowed, "allowed")
        )
        if layout.linkages or layout.constraints:
            cause = "It leaves out linkages, and what lies beyond a planetary set."
            yield Doubt(
                ("parts", name), cause, "Add that to a body.", concern=Concern.LEFT_OUT, about=(exactly(check.name),)
            )


class FollowingError(Rating):
    """Checks how far a position or a speed strays from its reference, in the whole run or from some time on."""

    type_name = "following_error"
    label = "Following error"
    menu_place = 4
    premises = EVERY_PREMISE
    quantity = "error"

    part: Annotated[str, EntryName("parts", "converter", ("pid",))] = field("The converter, or the controller")
    allowed: Annotated[Constant, AnyValue.at("allowed", varies=False)] = field("Either way", above=0)
    after: Time = field("To check only how it settles", default=0.0, at_least=0)

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, str]]:
        entry = scope.entry("parts", scope.table.get("part"))
        options = ("1 deg", "1 mm") if entry.get("control") == "position" else ("30 rpm", "0.02 m/s")
        return cls.type_name, {"allowed": options[scope.axis_of(entry.get("feedback")) is Axis.LINEAR]}

    def build(self, drive: Assembly) -> None:
        drive.wirers.append((drive.graph.owner, partial(self._faults, drive)))
        if self.after:
            drive.graph.greater(self.after, drive.layout.clock)  # an event, so that the outline has a point there

    def _faults(self, drive: Assembly) -> Iterator[Problem]:
        kind, key = (
            next((own.kind for own in drive.signals if own.name == self.signal), None),
            ("parts", drive.graph.owner),
        )
        if not kind:
            yield Problem(
                (*key, "part"), f"{quoted(self.part)} measures nothing.", "Let it control a speed or a position."
            )
        elif self.allowed.kind != kind and (
            kind.unit.angle_power or (self.allowed.kind or kind).unit.dimension != kind.unit.dimension
        ):
            yield Problem(
                (*key, "allowed"), f"The error is {kind.with_article}.", f"Give it in {kind.units('metric')[0]}."
            )
        elif self.allowed.kind is kinds.CELSIUS:
            yield Problem((*key, "allowed"), "The error is a difference of temperatures.", "Give it in K.")

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result, errors = evidence.result, evidence.result.outlines[self.signal]
        kind, outlines = (
            result.columns[self.signal].kind,
            [errors.between(self.after, errors.duration)] if self.after < errors.duration else [],
        )
        peak = self.peak(result) if not self.after else outlines[0].peak if outlines else math.nan
        check = self.check_of(name, result, "following_error", kind, peak, float(self.allowed), "allowed")
        yield from self.on_peak(check, result, outlines)
