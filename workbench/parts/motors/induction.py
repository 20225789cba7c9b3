"""Induction motors by their static curves."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.drive import tables
from solvers.drive.motors import kloss_torque
from solvers.tape.builder import Tape, Value, number
from workbench.model.declaration import field
from workbench.model.field_types import AngularSpeed, Count, Power, Ratio, RotaryBody, Time, Torque
from workbench.model.formats import Choice
from workbench.model.kinds import Axis
from workbench.model.problems import Problem
from workbench.model.scope import Scope
from workbench.parts.motors.motor import Motor, MotorCommands, Supply, commands_field, count_field

if TYPE_CHECKING:
    from workbench.parts.assembly import Assembly

_MISS = 0.1  # share by which a curve may miss a nameplate point without a warning


def ramp_field() -> Any:
    return field("Of a V/f ramp from 0 to the full frequency. With 0 it is switched direct", default=0.0, at_least=0)


def _add_kloss(drive: "Assembly", supply: Supply, synchronous: float, slip: float, torque: float, ratio: float) -> None:
    row = drive.layout.add(drive.layout.motors, tables.Kloss(supply.switchgear, synchronous, slip, torque, ratio))
    drive.effort_signal(Axis.ROTARY, row.cell("force"))
    drive.power_signal("work", row.cell("power"))


class KlossMotor(Motor):
    """Induction motor by its static torque-speed curve.

    M = 2Mₖ(1 + a·sₖ)/(s/sₖ + sₖ/s + 2a·sₖ), with slip s = 1 − ω/ω₀. In reverse M(ω) becomes −M(−ω). `plug` drives
    against the present motion until the speed reaches zero, then switches off. On a V/f ramp the curve keeps its
    shape and slides along the speed axis. It has no electrical transient, so it understates the torque peaks just
    after switching.
    """

    type_name = "kloss_motor"
    label = "Induction motor (Kloss curve)"
    signals = "`torque`, `power`"

    on: RotaryBody = field("Its rotor")
    synchronous_speed: AngularSpeed = field("Speed at no load", above=0, start="1500 rpm")
    breakdown_speed: AngularSpeed = field("Speed at the greatest torque", start="1100 rpm")
    breakdown_torque: Torque = field("The greatest torque of one motor", above=0, start="100 N*m")
    resistance_ratio: Ratio = field(
        "Stator resistance over the rotor's, referred to the stator", default=0.0, at_least=0
    )
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    @property
    def breakdown_slip(self) -> float:
        return 1 - self.breakdown_speed / self.synchronous_speed

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.breakdown_slip <= 0:
            remedy = "Lower it, or raise the synchronous speed."
            yield Problem(("breakdown_speed",), "It is not below the synchronous speed.", remedy)
        elif self.resistance_ratio * self.breakdown_slip >= 1:
            cause = "With this ratio the curve's torque is infinite somewhere above the synchronous speed."
            remedy = f"Keep it below 1/breakdown slip, which is {1 / self.breakdown_slip:.4g}."
            yield Problem(("resistance_ratio",), cause, remedy)

    def top_speed(self, time: float) -> float:
        return self.synchronous_speed

    def steady_effort(self, speed: float, time: float) -> float:
        slip = 1 - speed / self.synchronous_speed
        return self.count * kloss_torque(slip, self.breakdown_slip, self.breakdown_torque, self.resistance_ratio)

    def build(self, drive: "Assembly") -> None:
        supply, torque = self.supply(drive, self.ramp_time), self.count * self.breakdown_torque
        _add_kloss(drive, supply, self.synchronous_speed, self.breakdown_slip, torque, self.resistance_ratio)


class CatalogueMotor(Motor):
    """Induction motor from its nameplate.

    The rated torque is Mₙ = P/ωₙ, and the starting torque Mₛ = starting_ratio·Mₙ. `line` runs from (0, Mₛ) to
    (ω₀, 0). `cubic` starts level at Mₛ, and passes through (ωₙ, Mₙ) and (ω₀, 0). `spline` is two parabolas with those
    conditions, joined smoothly at ωₙ. These keep Mₛ below standstill, and are mirrored about ω₀ above it. `kloss` has
    Mₖ = λ·Mₙ and sₖ = sₙ(λ + √(λ² − 1)), with λ the breakdown ratio. A warning says when the curve misses a nameplate
    point by over 10 %.
    """

    type_name = "catalogue_motor"
    label = "Induction motor (nameplate)"
    signals = "`torque`, `power`"

    on: RotaryBody = field("Its rotor")
    rated_power: Power = field("At the shaft", above=0, start="4 kW")
    rated_speed: AngularSpeed = field("At the rated power", above=0, start="1400 rpm")
    synchronous_speed: AngularSpeed = field("Speed at no load", above=0, start="1500 rpm")
    starting_ratio: Ratio = field("Starting torque over the rated torque", above=0, start=1.5)
    breakdown_ratio: Ratio = field("Greatest torque over the rated torque", at_least=1, start=2.6)
    curve: Annotated[str, Choice(("kloss", "spline", "cubic", "line"))] = field(
        "Drawn through those values", default="kloss"
    )
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    @property
    def rated_torque(self) -> float:
        return self.rated_power / self.rated_speed

    @property
    def _breakdown_slip(self) -> float:
        ratio = self.breakdown_ratio
        return (1 - self.rated_speed / self.synchronous_speed) * (ratio + math.sqrt(ratio**2 - 1))

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.rated_speed >= self.synchronous_speed:
            yield Problem(("rated_speed",), "It is not below the synchronous speed.", "Check the two speeds.")
            return
        speeds = [0.0, self.rated_speed, *np.linspace(0, self.synchronous_speed, 41).tolist()]
        start, rated, *curve = (self.steady_effort(speed, 0.0) / (self.count * self.rated_torque) for speed in speeds)
        misses = (
            [f"starts at {start:.2f} times the rated torque"] if abs(start / self.starting_ratio - 1) > _MISS else []
        )
        if abs(rated - 1) > _MISS:
            misses.append(f"gives {rated:.2f} times the rated torque at the rated speed")
        if max(curve) > (1 + _MISS / 2) * self.breakdown_ratio:
            misses.append(f"peaks at {max(curve):.2f} times the rated torque")
        if min(curve) < -1e-9:
            misses.append("goes negative before the synchronous speed")
        if misses:
            cause = f"Unlike the nameplate, this curve {' and '.join(misses)}."
            yield Problem(("curve",), cause, "Compare the other curves on the torque-speed plot.", warning=True)

    def top_speed(self, time: float) -> float:
        return self.synchronous_speed

    def steady_effort(self, speed: float, time: float) -> float:
        if self.curve == "kloss":
            peak = self.count * self.breakdown_ratio * self.rated_torque
            return kloss_torque(1 - speed / self.synchronous_speed, self._breakdown_slip, peak, 0.0)
        return number(self._polynomial(Tape(), speed / self.synchronous_speed))

    def build(self, drive: "Assembly") -> None:
        supply = self.supply(drive, self.ramp_time)
        if self.curve == "kloss":
            peak = self.count * self.breakdown_ratio * self.rated_torque
            _add_kloss(drive, supply, self.synchronous_speed, self._breakdown_slip, peak, 0.0)
            return
        slip = supply.direction * (supply.field - drive.speed(self.on) / self.synchronous_speed)
        drive.add_effort(self.on, supply.direction * self._polynomial(drive.layout.tape, 1.0 - slip), "work")

    def _polynomial(self, tape: Tape, speed: Value) -> Value:
        """Over the speed as a share of the synchronous one."""
        is_above = tape.greater(speed, 1.0 + 1e-12)
        u = tape.select(is_above, 2.0 - speed, speed)
        u = tape.select(tape.greater(u, 0.0), u, 0.0)
        start, rated = self.starting_ratio, self.rated_speed / self.synchronous_speed
        if self.curve == "line":
            share = start * (1.0 - u)
        elif self.curve == "cubic":
            cube = ((1 - start) / rated**2 + start) / (rated - 1)
            share = start + u * u * (cube * u - start - cube)
        else:
            square = (1 - start) / rated**2
            slope, past = 2 * square * rated, u - rated
            bend = -(1 + slope * (1 - rated)) / (1 - rated) ** 2
            share = tape.select(tape.greater(u, rated), 1.0 + past * (slope + bend * past), start + square * u * u)
        return self.count * self.rated_torque * tape.select(is_above, -share, share)
