"""A planar linkage."""

import math
from collections.abc import Iterator

from workbench.doubts import Concern, doubt
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.linkage import faults, fitting
from workbench.parts.linkage.keys import LinkageKeys
from workbench.parts.linkage.templates import TEMPLATES
from workbench.parts.part import Stage
from workbench.problems import Problem

_ROUGH = math.radians(10)  # by which a sketch may be off


class Linkage(LinkageKeys):
    """A planar mechanism of links, pins and sliders, moved by one crank, or by any links, sliders and cylinders.

    x is right, y is up, and angles count anticlockwise. On an inertia its crank shares that body's angle φ, and obeys
    J·φ″ + ½·J_φ·φ′² = M − V_φ + Q, with its reduced inertia J(φ), its potential energy V and its reduced loads Q. With
    several inputs J is a matrix. See [Linkages](linkages.md).
    """

    type_name = "linkage"
    label = "Linkage"
    menu_place = 1
    category = "Linkages"
    templates = TEMPLATES
    own_study = "cycle"
    rigid = True
    stage = Stage.LATE
    signals = "see [Linkages](linkages.md#signals)"

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from list(faults.of_names(self)) or list(faults.of_inputs(self)) or faults.of_structure(self)

    def build(self, drive: Assembly) -> None:
        name = drive.graph.owner
        starts = drive.linkage_starts[name] = self.starts(lambda body: drive.start_position(drive.body(body)))
        found = list(faults.of_posture(self, starts))
        drive.problems += [problem.under("parts", name) for problem in found]
        if not self.bodies or not all(problem.warning for problem in found):
            drive.excused |= set(map(drive.body, self.bodies))
            return
        if self.on:
            self._turn_body(drive, drive.body(self.on), starts[0])
        fitting.fit_into_drive(self, drive, self.posture(starts))

    def _turn_body(self, drive: Assembly, body: int, start: float) -> None:
        layout, key = drive.layout, ("parts", drive.graph.owner, "input_angle")
        is_placed = any(other in layout.start_positions for other in drive.train_of(body).factors)
        if not math.isclose(start, drive.start_position(body), abs_tol=1e-9):
            if is_placed:
                cause = f"The angle given to {self.on}, or to a body geared to it, is another."
                drive.problems.append(doubt(Concern.AMBIGUOUS, cause, "Keep one of the two.", *key))
            layout.start_positions[body] = start
            layout.turned.append(body)
        elif self.input_angle is None and not is_placed and abs(drawn := self.sketched((start,))[0]) > _ROUGH:
            cause = f"It is sketched at {self.position_words(0, round(drawn, 2))}, and starts at 0°, as its body does."
            drive.problems.append(Problem(key, cause, "Give the angle at which it is to start.", warning=True))
