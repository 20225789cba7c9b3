"""The check of a motor's duty."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from workbench.doubts import Concern, Doubt, doubt, exactly
from workbench.fields.annotations import Ratio, Torque
from workbench.fields.declaration import field
from workbench.fields.formats import EntryOfKind
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.checks.cycles import CycleRating
from workbench.parts.checks.rating import NO_NAMEPLATE
from workbench.parts.judge import Evidence
from workbench.parts.motion import Motion
from workbench.parts.motors.conduct import overpowered
from workbench.parts.motors.motor import Motor
from workbench.parts.part import SOURCES, parts_in
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.checks import Check

_SOURCE = EntryOfKind(
    "parts",
    "catalogue_motor",
    noun="motor, torque or motion",
    fits=lambda kind: kind is Motion or (kind.category == SOURCES and kind.fields()["on"].format.axis is Axis.ROTARY),
)
_STANDSTILL = 0.01  # of its greatest speed
_SPENT = 0.02  # of its work
_LEVEL = 0.1  # of its torque


def _is_given(source: object) -> bool:
    return not isinstance(source, Motor | Motion)


class MotorDuty(CycleRating):
    """Checks the peak torque of a motor or a motion, and its RMS torque over a duty cycle.

    Without a `cycle_time` the run repeats with no rest. With one, the motor rests after the run, unless that ends with
    it holding its load at standstill: then it goes on holding. RMS torque stands for heating, which it understates for
    an induction motor that starts direct on line. The values are those of one motor. For continuous running, make the
    run long beside its start.
    """

    type_name = "motor_duty"
    label = "Motor duty"
    menu_place = 1
    usual_name = "duty"
    quantity = "torque"
    catalogued = ("rated_torque",)

    part: Annotated[str, _SOURCE] = field("The motor, or the motion")
    rated_torque: Torque = field("That it can give without end", above=0, used=NO_NAMEPLATE, start="30 N*m")
    peak_ratio: Ratio = field(
        "The most that is allowed, over the rated torque. If empty, there is no limit",
        default=None,
        above=0,
        start=3,
        usual=(0.1, 30),
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if scope.axis_of(scope.entry("parts", self.part).get("on")) is Axis.LINEAR:
            remedy = "Put it on the motor's shaft, or limit its force's RMS in the study."
            yield Problem(("part",), "That motion moves a mass, so it has no torque.", remedy)

    def follows(self, drive: Assembly) -> list[str]:
        return [self.signal, f"{vars(drive.parts[self.part])['on']}.speed", "energy.kinetic"]

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result, key = evidence.result, ("parts", name)
        source: Any = evidence.drive.parts[self.part]
        rated, motors = self.rated_torque or source.rated_torque, getattr(source, "count", 1)
        if self.peak_ratio:
            subject = f"the peak torque of {quoted(self.part)}"
            figure = kinds.TORQUE, self.peak(result) / motors, self.peak_ratio * rated
            yield from self.on_peak(
                Check(result.study, f"{name}.peak_torque", *figure, (*key, "peak_ratio"), subject), result
            )
        share = self.share(result)
        holding = self._holding_torque(source, evidence) if share < 1 else 0.0
        heating = math.sqrt(share * result.figures[f"{self.signal}.rms"].value ** 2 + (1 - share) * holding**2)
        subject = f"the RMS torque of {quoted(self.part)}"
        check = Check(
            result.study,
            f"{name}.rms_torque",
            kinds.TORQUE,
            heating / motors,
            rated,
            key,
            subject,
            reads=(f"{self.signal}.rms",),
        )
        yield check
        yield from self.on_cycle(check, evidence)
        yield from self._on_repeating(name, evidence, rated * motors)
        if _is_given(source):
            yield from self._on_a_given_torque(evidence)

    def _on_repeating(self, name: str, evidence: Evidence, rated: float) -> Iterator[Problem]:
        """Whether the run can stand for a cycle."""
        result, key, about = evidence.result, ("parts", name), (exactly(f"{name}.rms_torque"),)
        torques, speeds, energies = (result.outlines[signal] for signal in self.follows(evidence.drive))
        is_running = abs(speeds.values[-1]) > _STANDSTILL * speeds.peak
        spent = energies.values[0] - energies.portion(0.75, 1.0).values.max()
        if spent > _SPENT * abs(result.summary[f"{self.part}.work"]) + 1e-6 * energies.peak:
            cause = "The drive ends slower than it starts, so its inertia has done some of the motor's work."
            yield Doubt(key, cause, "Lengthen the run.", concern=Concern.NOT_REPEATING, about=about)
        if is_running and (last := abs((ending := torques.portion(0.95, 1.0)).mean)) > rated * (1 + 1e-9):
            ends = f"The run ends at {100 * last / rated:.0f} % of the rating"
            is_level = np.ptp(ending.values) < _LEVEL * last
            is_a_start = abs(speeds.values[0]) <= _STANDSTILL * speeds.peak
            is_hidden = not self.cycle_time and result.summary[f"{self.signal}.rms"] <= rated
            if is_level and is_a_start and is_hidden and not _is_given(evidence.drive.parts[self.part]):
                remedy = "Lengthen the run. If the motor does stop there, give the cycle_time."
                yield Doubt(key, f"{ends}, and nothing stops it.", remedy, concern=Concern.UNFINISHED, about=about)
            else:
                sequel = "the motor rests" if self.cycle_time else "it starts anew"
                cause = f"{ends}, and the check takes it that {sequel}."
                yield Problem(key, cause, "If it runs on, it overheats.", warning=True)

    def _on_a_given_torque(self, evidence: Evidence) -> Iterator[Doubt]:
        """A motor judges its own conduct. A given torque is known to stand for one only by this check."""
        if lapse := overpowered(*(evidence.result.outlines[name] for name in self.follows(evidence.drive)[:2])):
            yield doubt(*lapse, "parts", self.part)

    def _holding_torque(self, source: Any, evidence: Evidence) -> float:
        """With which it goes on holding its load after the run; 0 if it rests."""
        torques, speeds, _ = (evidence.result.outlines[signal] for signal in self.follows(evidence.drive))
        end = speeds.duration
        if abs(speeds.values[-1]) > _STANDSTILL * speeds.peak:
            return 0.0
        if isinstance(source, Motor):
            return abs(float(torques.values[-1]))
        still = 1e-8 if isinstance(source, Motion) else _STANDSTILL
        rests = speeds.spells(np.abs(speeds.values) <= still * speeds.peak)
        is_braked = any(part.holds_at(end) for part in parts_in(evidence.drive).values())
        efforts = (0.0, 0.0) if is_braked else evidence.steady.holding_effort(source.on, end)
        weight = abs(sum(efforts)) / 2 if efforts else None  # friction may help or hinder
        if rests and rests[-1][1] == end and end - rests[-1][0] > (3 * still + 1e-3) * end:
            held = abs(torques.between((rests[-1][0] + end) / 2, end).mean)
            return max(held, weight or 0.0) if isinstance(source, Motion) else held
        return abs(float(torques.values[-1])) if weight is None else weight  # it has only just stopped
