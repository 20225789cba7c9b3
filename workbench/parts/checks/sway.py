"""The check of a load's swing."""

import math
from collections.abc import Iterator
from typing import Annotated

from solvers.drive.elements import GRAVITY
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.annotations import Angle, Time
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.assembly import Assembly
from workbench.parts.checks.rating import Rating
from workbench.parts.judge import Basis, Evidence
from workbench.problems import quoted
from workbench.quantities import kinds
from workbench.results.checks import Check


class Sway(Rating):
    """Checks how far a load swings, in the whole run or from some time on."""

    type_name = "sway"
    label = "Sway"
    menu_place = 6
    premises = EVERY_PREMISE
    quantity = "angle"

    part: Annotated[str, EntryName("parts", "pendulum")] = field("The swinging load")
    allowed: Angle = field("From the vertical", above=0, start="3 deg", usual=(0, math.pi / 2))
    after: Time = field("To check only what is left after a move", default=0.0, at_least=0)

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return basis is not Basis.NONE

    def build(self, drive: Assembly) -> None:
        if self.after:
            drive.graph.greater(self.after, drive.layout.clock)  # an event, so that the outline has a point there

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Doubt]:
        result, key = evidence.result, ("parts", name)
        peak, outlines = self.peak(result), self.outlines(result)
        if self.after and outlines:
            end = outlines[0].duration
            length = next(load.first_length for load in evidence.drive.layout.pendulums if load.owner == self.part)
            outlines = [outlines[0].between(self.after, end)] if self.after < end else []
            peak = outlines[0].peak if outlines else math.nan
            if end < (needed := self.after + math.pi * math.sqrt(length / GRAVITY)):
                cause = "The run ends before the load has swung across, after the time from which it is checked."
                remedy, about = f"Lengthen it to {1.01 * needed:.3g} s or more.", (exactly(f"{name}.angle"),)
                yield Doubt((*key, "after"), cause, remedy, concern=Concern.UNFINISHED, about=about)
        subject = f"the sway of {quoted(self.part)}"
        check = Check(result.study, f"{name}.angle", kinds.ANGLE, peak, self.allowed, (*key, "allowed"), subject)
        yield from self.on_peak(check, result, outlines)
