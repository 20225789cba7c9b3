"""Prescribed motion."""

import math
from functools import partial

from solvers.drive.elements import Prescription
from workbench.fields.annotations import AnyBody
from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.moves import Move
from workbench.parts.part import SOURCES, Attachment
from workbench.problems import Problem, quoted
from workbench.quantities import kinds


class _OnBody(Attachment):
    on: AnyBody = field("The body that it moves")


class Motion(Move, _OnBody):
    """Prescribes how a body moves, and reports the effort needed.

    `constant` is at its speed from the start. A run-up reaches speed V in time T, with u = t/T and v/V = `linear` u;
    `u` 2u − u²; `s` 3u² − 2u³; `smooth_s` u³(10 − 15u + 6u²); `half_sine` (1 − cos πu)/2; `double_s` is two `s` ramps.
    With a `distance` D it cruises, and from the time D/V on it brakes by the same law. `relay` moves D in the time T
    with the acceleration ±4D/T², and `sine` with 2πD/T²·sin 2πu. `harmonic` is position = amplitude·cos(frequency·t).

    A shaper splits the motion into copies half a damped period apart, in the ratio 1 : K for `zv` and 1 : 2K : K² for
    `zvd`, with K = exp(−ζπ/√(1 − ζ²)). Their vibrations cancel. `zvd` takes longer, and forgives a wrong frequency.
    """

    type_name = "motion"
    label = "Prescribed motion"
    menu_place = 12
    category = SOURCES
    rigid = True
    signals = "`torque` or `force`, `power`"

    def build(self, drive: Assembly) -> None:
        layout, body, axis = drive.layout, drive.body(self.on), drive.axis(self.on)
        self._start(drive, layout.start_speeds, "speed", self.start_speed)
        if self.law == "harmonic":
            self._start(drive, layout.start_positions, kinds.POSITION_NAMES[axis], self.amplitude)
        group = layout.prescribe(body)
        group.speed = self.speed or 0.0
        drive.finishers.append(partial(self._finish, drive, group))
        drive.effort_signal(axis, group.effort)
        drive.power_signal("work", group.effort * layout.speed(body))

    def _start(self, drive: Assembly, given: dict[int, float], key: str, value: float) -> None:
        body = drive.body(self.on)
        if not math.isclose(given.get(body, value), value, rel_tol=1e-6):
            cause = f"The motion {quoted(drive.graph.owner)} starts the body at another {key}."
            drive.problems.append(Problem(("parts", self.on, key), cause, "Remove this value."))
        given[body] = value

    def _finish(self, drive: Assembly, group: Prescription) -> None:
        group.acceleration = self.shaped_acceleration(drive, group.owner)
