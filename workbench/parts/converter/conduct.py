"""Whether a motor on a converter did its job in a run. The converter's limits are judged apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.graph.builder import Term
from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.motors import conduct
from workbench.parts.motors.conduct import Lapse
from workbench.parts.motors.motor import Motor
from workbench.parts.part import is_powered, parts_in
from workbench.quantities import kinds
from workbench.results.result import Figure
from workbench.results.wording import in_words

_LONG = 0.5  # s
_OVERCHARGED = 1.5  # of the link's voltage; no capacitor is built for more
_ARRIVED = 0.95
_DRIVEN_BACK = 0.1  # of the base speed
_LONGER = "Lengthen it."


class Conduct(NamedTuple):
    converter: str
    motor: str
    control: str
    base_speed: float
    speed: Term  # the rotor's
    reference: Term  # of that speed; or under torque control, its torque
    link: Term | None  # its voltage, if that can change

    def review(self, drive: Assembly, course: Course) -> Iterator[Doubt]:
        motor = drive.parts[self.motor]
        assert isinstance(motor, Motor)
        self._time_run_up(course)
        yield from self._overcharge(drive, course)
        for spell in (own for own in motor.spells if own.start < course.duration):
            span = spell.start, min(spell.end, course.duration)
            speeds, references = (course.outlines[term].between(*span) for term in (self.speed, self.reference))
            lapse = None
            if drive.is_prescribed(motor.on):
                return
            if not spell.direction and not any(is_powered(drive, time, but=self.motor) for time in span):
                lapse = motor.lapse_while_off(drive, speeds.scaled(1 / self.base_speed), course)
            elif spell.direction and self.control == "v_f":
                lapse = self._pulled_out(motor, speeds, references, span[1] == course.duration)
            elif spell.direction and self.control == "torque":
                lapse = self._without_speed_loop(drive, speeds, references, span[1] == course.duration)
            if spell.direction and self.control != "torque" and span[1] == course.duration:
                lapse = lapse or self._still_speeding_up(references)
            if lapse:
                yield doubt(*lapse, "parts", self.motor)
                return

    def _time_run_up(self, course: Course) -> None:
        references = course.outlines[self.reference]
        first = int(np.argmax(np.abs(references.values) > 0.999 * references.peak))
        if self.control in {"speed", "v_f"} and (top := float(references.values[first])):
            start = references.times[max(int(np.argmax(np.abs(references.values) > 1e-9 * abs(top))) - 1, 0)]
            if (time := course.outlines[self.speed].scaled(1 / top).first_reaches(_ARRIVED)) is not None:
                course.figures[f"{self.motor}.run_up_time"] = Figure(kinds.TIME, time - float(start))

    def _overcharge(self, drive: Assembly, course: Course) -> Iterator[Doubt]:
        keys, peak = vars(drive.parts[self.converter]), course.range_of(f"{self.converter}.dc_voltage")[1]
        if self.link and course.outlines[self.link].values[-1] > (1 + 1e-4) * course.outlines[self.link].at(
            0.99 * course.duration
        ):
            cause = "At the run's end its link is still charging."
            yield doubt(
                Concern.STILL_RISING, cause, "Lengthen the run, or brake into a resistor.", "parts", self.converter
            )
        if not keys["trip_voltage"] and peak > max(
            _OVERCHARGED * keys["dc_voltage"], 1.05 * (keys["chopper_voltage"] or 0)
        ):
            cause = f"Its link rises to {in_words(peak, kinds.VOLTAGE)}, where a real one would have tripped."
            yield doubt(
                Concern.AT_LIMIT, cause, "Give it a braking resistor, and its trip_voltage.", "parts", self.converter
            )

    def _still_speeding_up(self, references: Outline) -> Lapse | None:
        last, earlier = abs(references.values[-1]), abs(references.portion(0.0, 0.98).values).max()
        is_rising = last > earlier * (1 + 2e-3) + 1e-6 * self.base_speed
        return (
            Lapse(Concern.UNFINISHED, "The run ends while its reference still rises.", _LONGER) if is_rising else None
        )

    def _without_speed_loop(
        self, drive: Assembly, speeds: Outline, torques: Outline, ends_the_run: bool
    ) -> Lapse | None:
        given, end = np.interp(speeds.times, torques.times, torques.values), float(speeds.times[-1])
        for first, last in speeds.spells(given * speeds.values < -1e-6 * torques.peak * self.base_speed):
            if speeds.between(first, last).peak > abs(speeds.at(first)) + _DRIVEN_BACK * self.base_speed:
                cause = f"From {first:.4g} s its load overpowers it, and gains speed."
                return Lapse(Concern.BACKWARDS, cause, "Give it more torque.")
        if not ends_the_run or any(part.holds_at(end) for part in parts_in(drive).values()):
            return None
        tail, is_loaded = speeds.portion(0.7, 1.0), abs(torques.portion(0.7, 1.0).mean) > 0.1 * torques.peak
        if is_loaded and tail.peak < 1e-3 * self.base_speed:
            return Lapse(Concern.STALL, "It gives its torque, and stands still.", "Check that against the load.")
        if abs(tail.values[-1]) - abs(speeds.portion(0.8, 0.9).mean) > conduct.STANDSTILL * speeds.peak > 0:
            return Lapse(Concern.UNFINISHED, "The run ends while it is still gaining speed.", _LONGER)
        return None

    def _pulled_out(self, motor: Motor, speeds: Outline, references: Outline, ends_the_run: bool) -> Lapse | None:
        """At a low frequency it stalls within its usual slip."""
        asked = np.interp(speeds.times, references.times, references.values)
        slips, lag = np.abs(asked - speeds.values), motor.breakdown_lag or self.base_speed
        is_stalled = (np.abs(asked) > 0.02 * self.base_speed) & (speeds.values * np.sign(asked) < 0.05 * np.abs(asked))
        for start, end in speeds.spells((slips > lag) | is_stalled):
            if end - start > _LONG or (ends_the_run and end == speeds.times[-1]):
                cause = f"From {start:.4g} s it does not follow its frequency, and overheats."
                return Lapse(Concern.HANG, cause, "Lengthen the ramp, give some boost, or lighten the load.")
        is_at_zero = references.portion(0.6, 1.0).peak < 1e-6 * self.base_speed
        return conduct.sinking_lapse(speeds.scaled(1 / self.base_speed), ends_the_run) if is_at_zero else None
