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


class Linkage(LinkageKeys):
    """A planar mechanism of links, pins and sliders, moved by one input link that is pivoted on the frame.

    x is right, y is up, and angles count anticlockwise. On an inertia it shares that body's angle φ, and obeys
    J·φ″ + ½·J_φ·φ′² = M − V_φ + Q, with its reduced inertia J(φ), its potential energy V and its reduced loads Q.
    See [Linkages](linkages.md).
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
        yield from list(faults.of_names(self)) or faults.of_structure(self)

    def build(self, drive: Assembly) -> None:
        layout, name = drive.layout, drive.graph.owner
        body = None if self.on is None else drive.body(self.on)
        start = drive.start_angles[name] = self.start_angle(None if body is None else drive.start_position(body))
        posture = self.posture(start)
        drive.problems += [problem.under("parts", name) for problem in faults.of_posture(self, posture)]
        if body is None:
            return
        if not math.isclose(start, drive.start_position(body), abs_tol=1e-9):
            if any(other in layout.start_positions for other in drive.train_of(body).factors):
                cause = f"The angle given to {self.on}, or to a body geared to it, is another."
                drive.problems.append(
                    doubt(Concern.AMBIGUOUS, cause, "Keep one of the two.", "parts", name, "input_angle")
                )
            layout.start_positions[body] = start
            layout.turned.append(body)
        fitting.fit_into_drive(self, drive, posture, body)
