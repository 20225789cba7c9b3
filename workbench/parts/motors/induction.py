"""Induction motors by their static curves."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.graph.builder import Graph, Value, number
from solvers.graph.operations import Operation
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    AngularSpeed,
    Count,
    Current,
    MomentOfInertia,
    Power,
    Ratio,
    RotaryBody,
    Time,
    Torque,
)
from workbench.fields.declaration import field, when, when_given
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, rotor_field
from workbench.parts.motors.supply import Drawn, feed_of
from workbench.parts.motors.switchgear import Switchgear
from workbench.problems import Problem, listed

_MISS = 0.1  # share by which a curve may miss a nameplate point without a doubt
_MOST_SLIP = 0.4  # at the rated speed
_FITTED = when("curve", "fitted")


def ramp_field() -> Any:
    return field("Of a V/f ramp from 0 to the full frequency. With 0 it is switched direct", default=0.0, at_least=0)


def kloss_torque(slip: Value, breakdown_slip: float, breakdown_torque: float, resistance_ratio: float) -> Value:
    """M = 2 Mk (1 + a sk) / (s/sk + sk/s + 2 a sk), in a form that stays finite at zero slip."""
    stator = resistance_ratio * breakdown_slip
    scale = 2 * breakdown_torque * (1 + stator) * breakdown_slip
    return scale * slip / (slip * (slip + 2 * stator * breakdown_slip) + breakdown_slip**2)


class _CurvedMotor(Motor):
    needs_inertia = True

    if TYPE_CHECKING:
        synchronous_speed: float
        ramp_time: float

    @abstractmethod
    def torque(self, graph: Graph, slip: Value) -> Value:
        """Of them all, running forward."""

    def connect(self, drive: Assembly) -> None:
        gear, slip = self._slipping(drive)
        self.drive_with(drive, gear.direction * self.torque(drive.graph, slip))

    def _slipping(self, drive: Assembly) -> tuple[Switchgear, Value]:
        gear = self.switched(drive, self.synchronous_speed, self.ramp_time)
        return gear, gear.direction * gear.field - gear.direction / self.synchronous_speed * drive.speed(self.on)


class KlossMotor(_CurvedMotor):
    """Induction motor by its static torque-speed curve.

    M = 2Mₖ(1 + a·sₖ)/(s/sₖ + sₖ/s + 2a·sₖ), with slip s = 1 − ω/ω₀. In reverse M(ω) becomes −M(−ω). `plug` drives
    against the present motion until the speed reaches zero, then switches off. On a V/f ramp the curve keeps its
    shape and slides along the speed axis. It has no electrical transient, so it understates the torque peaks just
    after switching.
    """

    type_name = "kloss_motor"
    usual_rotor = "0.02 kg*m^2"
    label = "Induction motor (Kloss curve)"
    menu_place = 2
    signals = "`torque`, `power`"

    on: RotaryBody = field("Its rotor")
    synchronous_speed: AngularSpeed = field("Speed at no load", above=0, start="1500 rpm")
    breakdown_speed: AngularSpeed = field("Speed at the greatest torque", start="1100 rpm")
    breakdown_torque: Torque = field("The greatest torque of one motor", above=0, start="100 N*m")
    resistance_ratio: Ratio = field(
        "Stator resistance over the rotor's, referred to the stator", default=0.0, at_least=0
    )
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    @property
    def breakdown_slip(self) -> float:
        return 1 - self.breakdown_speed / self.synchronous_speed

    @property
    def breakdown_lag(self) -> float:
        return self.synchronous_speed - self.breakdown_speed

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.breakdown_slip <= 0:
            remedy = "Lower it, or raise the synchronous speed."
            yield Problem(("breakdown_speed",), "It is not below the synchronous speed.", remedy)
        elif self.resistance_ratio * self.breakdown_slip >= 1:
            cause = "With this ratio the curve's torque is infinite somewhere above the synchronous speed."
            remedy = f"Keep it below 1/breakdown slip, which is {1 / self.breakdown_slip:.4g}."
            yield Problem(("resistance_ratio",), cause, remedy)

    def torque(self, graph: Graph, slip: Value) -> Value:
        return kloss_torque(slip, self.breakdown_slip, self.count * self.breakdown_torque, self.resistance_ratio)


class CatalogueMotor(_CurvedMotor):
    """Induction motor from its nameplate.

    The rated torque is Mₙ = P/ωₙ, the starting torque Mₛ = starting_ratio·Mₙ, and the breakdown torque Mₖ = λ·Mₙ, with
    λ the breakdown ratio. Kloss's breakdown slip is sₖ = sₙ(λ + √(λ² − 1)).

    `fitted` passes through all of them: M = Mₖ·x/(x + k(x − 1)²) with x = s/sₖ, and on each side of the peak the k
    that meets the nameplate's point. With a pull-up torque, cubics that end level join Mₛ, that torque and Mₖ.
    `kloss` is that curve with k = ½, and ignores Mₛ. `line` runs from (0, Mₛ) to (ω₀, 0). `cubic` starts level at Mₛ,
    and passes through (ωₙ, Mₙ) and (ω₀, 0). `spline` is two parabolas with those conditions, joined smoothly at ωₙ.
    All but `kloss` keep Mₛ below standstill, and all are mirrored about ω₀ above it. A curve that misses a nameplate
    point by over 10 % raises a doubt.

    The current is estimated: (I/Iₙ)² = sin²φ + cos²φ·(M/Mₙ)·(s/sₙ), scaled toward standstill to meet the starting
    current if that is given. Its losses, if it has an efficiency, go with that square.
    """

    type_name = "catalogue_motor"
    usual_rotor = "0.012 kg*m^2"
    label = "Induction motor (nameplate)"
    menu_place = 1
    signals = "`torque`, `power`; with a rated current, the RMS line `current`; with an efficiency, `copper_loss`"

    on: RotaryBody = field("Its rotor")
    rated_power: Power = field("At the shaft", above=0, start="4 kW")
    rated_speed: AngularSpeed = field("At the rated power", above=0, start="1440 rpm")
    synchronous_speed: AngularSpeed = field("Speed at no load", above=0, start="1500 rpm")
    starting_ratio: Ratio = field("Starting torque over the rated torque", above=0, start=2.3)
    breakdown_ratio: Ratio = field("Greatest torque over the rated torque", at_least=1, start=3)
    curve: Annotated[str, Choice(("fitted", "kloss", "spline", "cubic", "line"))] = field(
        "Drawn through those values; only fitted meets them all", default="kloss", start="fitted"
    )
    breakdown_speed: AngularSpeed = field("If empty: Kloss's", default=None, above=0, used=_FITTED)
    pull_up_ratio: Ratio = field(
        "Least torque of the run-up, over the rated torque", default=None, above=0, used=_FITTED
    )
    pull_up_speed: AngularSpeed = field(
        "If empty: a quarter of the breakdown speed", default=None, above=0, used=when_given("pull_up_ratio")
    )
    rated_current: Current = field(
        "RMS, in a line. A converter's or a starter's current needs it", default=None, above=0
    )
    power_factor: Ratio = field("cos φ at the rated power", default=0.85, above=0.2, at_most=1)
    starting_current_ratio: Ratio = field("Over the rated current. If empty, it is estimated", default=None, above=1)
    efficiency: Ratio = field("At the rated power. If empty, it has no losses", default=None, above=0.2, at_most=1)
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    @property
    def rated_torque(self) -> float:
        return self.rated_power / self.rated_speed

    @property
    def _rated_slip(self) -> float:
        return 1 - self.rated_speed / self.synchronous_speed

    @property
    def _breakdown_slip(self) -> float:
        if self.breakdown_speed:
            return 1 - self.breakdown_speed / self.synchronous_speed
        slip = self._rated_slip * (self.breakdown_ratio + math.sqrt(self.breakdown_ratio**2 - 1))
        return min(slip, 0.9 + 0.1 * self._rated_slip) if self.curve == "fitted" else slip  # its peak lies in its range

    @property
    def breakdown_lag(self) -> float:
        return self._breakdown_slip * self.synchronous_speed

    def check(self, scope: Scope) -> Iterator[Problem]:
        if faults := list(self._faults()):
            yield from faults
            return
        if self._rated_slip > _MOST_SLIP:
            cause = f"It is {100 * self._rated_slip:.0f} % above the rated speed, and no motor slips so much."
            remedy = "Give the field's speed, which is the supply's frequency over the pole pairs."
            yield doubt(Concern.UNIT, cause, remedy, "synchronous_speed")
        if self.curve != "fitted" and (misses := list(self._misses())):
            cause = f"Unlike the nameplate, this curve {listed(misses, 'and')}."
            yield doubt(Concern.NAMEPLATE, cause, 'Choose the curve "fitted".', "curve")

    def _faults(self) -> Iterator[Problem]:
        if self.rated_speed >= self.synchronous_speed:
            yield Problem(("rated_speed",), "It is not below the synchronous speed.", "Check the two speeds.")
        elif self.breakdown_speed and (self.breakdown_speed >= self.rated_speed or self.breakdown_ratio == 1):
            cause = "The torque must peak below the rated speed, and above the rated torque."
            yield Problem(("breakdown_speed",), cause, "Lower it, or leave it empty.")
        elif self.pull_up_speed and self.pull_up_speed >= self.synchronous_speed - self.breakdown_lag:
            yield Problem(("pull_up_speed",), "It is not below the breakdown speed.", "Lower it, or leave it empty.")
        if (self.pull_up_ratio or 0.0) > min(self.starting_ratio, self.breakdown_ratio):
            cause = "The least torque of the run-up is above the starting or the breakdown torque."
            yield Problem(("pull_up_ratio",), cause, "Check the three ratios.")

    def _misses(self) -> Iterator[str]:
        peak = max(self.synchronous_speed - self.breakdown_lag, 0.0)
        speeds = [0.0, self.rated_speed, peak, *np.linspace(0, self.synchronous_speed, 41).tolist()]
        graph, rated = Graph(), self.count * self.rated_torque
        curve = [number(self.torque(graph, 1 - speed / self.synchronous_speed)) / rated for speed in speeds]
        points = {
            "starts at {:.2f} times the rated torque": (curve[0], self.starting_ratio),
            "gives {:.2f} times the rated torque at the rated speed": (curve[1], 1.0),
            "peaks at {:.2f} times the rated torque": (max(curve), self.breakdown_ratio),
        }
        yield from (words.format(own) for words, (own, plate) in points.items() if abs(own / plate - 1) > _MISS)
        if min(curve) < -1e-9:
            yield "goes negative before the synchronous speed"

    @property
    def idle_square(self) -> float:
        """Of the current at no load, over the rated one."""
        return 1 - self.power_factor**2

    def connect(self, drive: Assembly) -> None:
        gear, slip = self._slipping(drive)
        torque = self.torque(drive.graph, slip)
        square = self._current_square(drive.graph, slip, torque)
        feed = feed_of(
            drive, gear, lambda: self.count * self.rated_current * drive.graph.smooth(Operation.SQRT, square)
        )
        share = feed.is_closed * feed.voltage * feed.voltage
        self.drive_with(drive, gear.direction * share * torque)
        self.drawn(drive, gear.is_on * share * square, 0, feed.line)

    def run_on(self, drive: Assembly, way: Value, slip: Value, field: Value) -> Drawn:
        """Its curve slides along the speed axis, and goes with the square of its field."""
        torque = self.torque(drive.graph, slip)
        self.drive_with(drive, given := way * field * field * torque)
        return self.drawn(
            drive, field * field * self._current_square(drive.graph, slip, torque), given * drive.speed(self.on)
        )

    def _current_square(self, graph: Graph, slip: Value, torque: Value) -> Value:
        slip, idle, rated = graph.select(graph.above(abs(slip), 1), 1, abs(slip)), self.idle_square, self._rated_slip
        per_torque = 1 / (self.count * self.rated_torque * rated)
        load = abs(torque) * slip * per_torque
        if self.starting_current_ratio:
            at_start = (
                (self.starting_current_ratio**2 - idle) / (1 - idle) / (number(self.torque(Graph(), 1.0)) * per_torque)
            )
            load = load * (1 + (at_start - 1) * graph.select(graph.above(slip, rated), (slip - rated) / (1 - rated), 0))
        return idle + (1 - idle) * load

    def drawn(self, drive: Assembly, square: Value, shaft_power: Value, line: Value = 1) -> Drawn:
        """It names the signals. `square` is that of the current over the rated one."""
        current = self.rated_current and self.count * self.rated_current * line * drive.graph.smooth(
            Operation.SQRT, square
        )
        rated_loss = self.rated_power * (1 / self.efficiency - 1) if self.efficiency else None
        idle = self.idle_square, (rated_loss or 0.0) * self.idle_square
        loss = self.warm(drive, square, None if rated_loss is None else rated_loss * square, current, idle)
        return Drawn(shaft_power + loss, current, loss)

    def torque(self, graph: Graph, slip: Value) -> Value:
        if self.curve == "kloss":
            return kloss_torque(slip, self._breakdown_slip, self.count * self.breakdown_ratio * self.rated_torque, 0.0)
        speed = 1 - slip  # as a share of the synchronous one
        is_above = graph.greater(speed, 1.0 + 1e-12)
        u = graph.select(is_above, 2.0 - speed, speed)
        u = graph.select(graph.greater(u, 0.0), u, 0.0)
        start, rated = self.starting_ratio, self.rated_speed / self.synchronous_speed
        if self.curve == "fitted":
            share = self._fitted(graph, 1.0 - u)
        elif self.curve == "line":
            share = start * (1.0 - u)
        elif self.curve == "cubic":
            cube = ((1 - start) / rated**2 + start) / (rated - 1)
            share = start + u * u * (cube * u - start - cube)
        else:
            square = (1 - start) / rated**2
            slope, past = 2 * square * rated, u - rated
            bend = -(1 + slope * (1 - rated)) / (1 - rated) ** 2
            share = graph.select(graph.greater(u, rated), 1.0 + past * (slope + bend * past), start + square * u * u)
        return self.count * self.rated_torque * graph.select(is_above, -share, share)

    def _fitted(self, graph: Graph, slip: Value) -> Value:
        """Over the rated torque, for a slip from 0 to 1."""
        peak, peak_slip = self.breakdown_ratio, self._breakdown_slip

        def arch(through_slip: float, through: float) -> Value:
            at, x = through_slip / peak_slip, slip / peak_slip
            bend = (peak / through - 1) * at / (at - 1) ** 2 if at != 1 else 0.5
            return peak * x / (x + bend * (x - 1.0) * (x - 1.0) + 1e-300)

        def blend(first: tuple[float, float], last: tuple[float, float]) -> Value:
            way = (slip - first[0]) / (last[0] - first[0])
            return first[1] + (last[1] - first[1]) * way * way * (3.0 - 2.0 * way)

        if self.pull_up_ratio:
            speed = self.pull_up_speed / self.synchronous_speed if self.pull_up_speed else (1 - peak_slip) / 4
            dip, start = (1 - speed, self.pull_up_ratio), (1.0, self.starting_ratio)
            starting = graph.select(graph.greater(slip, dip[0]), blend(dip, start), blend((peak_slip, peak), dip))
        else:
            starting = arch(1.0, self.starting_ratio)
        return graph.select(graph.greater(slip, peak_slip), starting, arch(self._rated_slip, 1.0))
