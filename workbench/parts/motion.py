"""Prescribed motion."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

from solvers.tape.builder import Tape, Value
from solvers.tape.instructions import Operation
from workbench.model import kinds
from workbench.model.declaration import field, when
from workbench.model.field_types import AnyBody, AnyPosition, AnySpeed, Frequency, Time
from workbench.model.formats import Choice
from workbench.model.problems import Problem, quoted
from workbench.model.scope import Scope
from workbench.parts.part import SOURCES, Attachment

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

# The slope of v/V over u = t/T.
_RAMP_SLOPES: dict[str, Callable[[Tape, Value], Value]] = {
    "linear": lambda tape, u: 1.0,
    "u": lambda tape, u: 2.0 * (1.0 - u),
    "s": lambda tape, u: 6.0 * u * (1.0 - u),
    "smooth_s": lambda tape, u: 30.0 * tape.power(u * (1.0 - u), 2.0),
    "half_sine": lambda tape, u: math.pi / 2 * tape.apply(Operation.SIN, math.pi * u),
}
_RAMPS = (*_RAMP_SLOPES, "double_s")


class Motion(Attachment):
    """Prescribes how a body moves, and reports the effort needed.

    `constant` is at its speed from the start. A run-up reaches speed V in time T, with u = t/T and v/V =
    `linear` u; `u` 2u − u²; `s` 3u² − 2u³; `smooth_s` u³(10 − 15u + 6u²); `half_sine` (1 − cos πu)/2; `double_s` is
    two `s` ramps. `harmonic` is position = amplitude·cos(frequency·t).
    """

    type_name = "motion"
    label = "Prescribed motion"
    category = SOURCES
    rigid = True
    signals = "`torque` or `force`, `power`"

    on: AnyBody = field("The body that it moves")
    law: Annotated[str, Choice(("constant", *_RAMPS, "harmonic"))] = field(
        "The shape of the motion", default="constant", start="s"
    )
    speed: AnySpeed = field("The steady speed", used=when("law", "constant", *_RAMPS), start=("1000 rpm", "1 m/s"))
    time: Time = field("Length of the run-up", above=0, used=when("law", *_RAMPS), start="1 s")
    middle_time: Time = field(
        "When the two ramps meet. If empty: halfway", default=None, above=0, used=when("law", "double_s")
    )
    middle_speed: AnySpeed = field(
        "Speed at which they meet. If empty: half", default=None, used=when("law", "double_s")
    )
    amplitude: AnyPosition = field("Zero to peak", used=when("law", "harmonic"), start=("5 deg", "10 mm"))
    frequency: Frequency = field("Of the oscillation", above=0, used=when("law", "harmonic"), start="2 Hz")

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.middle_time is not None and self.middle_time >= self.time:
            yield Problem(
                ("middle_time",), "The ramps meet after the run-up has ended.", "Give a time shorter than the run-up."
            )

    def build(self, drive: "Assembly") -> None:
        layout, body, axis = drive.layout, drive.body(self.on), drive.axis(self.on)
        self._start(drive, layout.start_speeds, "speed", self.speed if self.law == "constant" else 0.0)
        if self.law == "harmonic":
            self._start(drive, layout.start_positions, kinds.POSITION_NAMES[axis], self.amplitude)
        group = layout.prescribe(body, self._acceleration(drive))
        drive.effort_signal(axis, group.cell("effort"))
        drive.power_signal("work", group.cell("power"))

    def _start(self, drive: "Assembly", given: dict[int, float], key: str, value: float) -> None:
        body = drive.body(self.on)
        if not math.isclose(given.get(body, value), value, rel_tol=1e-6):
            cause = f"The motion {quoted(drive.layout.tape.owner)} starts the body at another {key}."
            drive.problems.append(Problem(("parts", self.on, key), cause, "Remove this value."))
        given[body] = value

    def _acceleration(self, drive: "Assembly") -> Value:
        tape, time = drive.layout.tape, drive.layout.time
        if self.law == "constant":
            return 0.0
        if self.law == "harmonic":
            return -self.amplitude * self.frequency**2 * tape.apply(Operation.COS, self.frequency * time)

        def ramp(law: str, start: float, end: float, gain: float) -> Value:
            return gain / (end - start) * _RAMP_SLOPES[law](tape, (time - start) / (end - start))

        rising = tape.greater(self.time, time)
        drive.watch(tape.cell(rising), {0: "reaches its speed"})
        with tape.only_when(rising):
            if self.law == "double_s":
                middle = self.middle_time or self.time / 2
                reached = self.speed / 2 if self.middle_speed is None else self.middle_speed
                first, second = ramp("s", 0.0, middle, reached), ramp("s", middle, self.time, self.speed - reached)
                slope = tape.select(tape.greater(middle, time), first, second)
            else:
                slope = ramp(self.law, 0.0, self.time, self.speed)
        return tape.select(rising, slope, 0.0)
