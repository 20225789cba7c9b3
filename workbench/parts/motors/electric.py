"""Electric motors with their own transients."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated

from solvers.tape.builder import Tape, Value, number
from solvers.tape.instructions import Operation
from workbench.fields.annotations import (
    Count,
    Frequency,
    Inductance,
    MomentOfInertia,
    MotorConstant,
    Resistance,
    RotaryBody,
    Time,
    TorsionalDamping,
    VaryingFrequency,
    VaryingSpeed,
    VaryingVoltage,
)
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.induction import ramp_field
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, rotor_field
from workbench.problems import Problem
from workbench.quantities import kinds

_PER_PHASE = "Per phase of the equivalent star"
_REFERRED = "Per phase of the equivalent star, referred to the stator"


class InductionMotor(Motor):
    """Induction motor by its equivalent circuit, with the electrical transient of every switching.

    In space vectors: ψₛ′ = u − Rₛ·iₛ; ψᵣ′ = −Rᵣ·iᵣ + j·p·ω·ψᵣ; ψₛ = Lₛ·iₛ + Lₘ·iᵣ; ψᵣ = Lₘ·iₛ + Lᵣ·iᵣ;
    M = 1.5·p·Im(conj(ψₛ)·iₛ), with |u| = √(2/3)·line_voltage. Lₛ and Lᵣ are Lₘ plus the leakage. `off` opens the
    stator, and the rotor's flux dies away. A V/f ramp scales the voltage and the frequency together. There is no
    saturation and no iron loss.
    """

    type_name = "induction_motor"
    label = "Induction motor (dynamic)"
    menu_place = 3
    signals = "`torque`, `power`, the RMS line `current`"

    on: RotaryBody = field("Its rotor")
    line_voltage: VaryingVoltage = field("RMS, between two lines", at_least=0, start="400 V")
    frequency: Frequency = field("At which the reactances are given, and of the supply", above=0, start="50 Hz")
    pole_pairs: Count = field("2 gives 1500 rpm at 50 Hz", at_least=1, start=2)
    stator_resistance: Resistance = field(_PER_PHASE, at_least=0, start="1.4 ohm")
    rotor_resistance: Resistance = field(_REFERRED, above=0, start="1.2 ohm")
    stator_reactance: Resistance = field(f"Leakage only. {_PER_PHASE}", at_least=0, start="2 ohm")
    rotor_reactance: Resistance = field(f"Leakage only. {_REFERRED}", at_least=0, start="2 ohm")
    magnetising_reactance: Resistance = field(_PER_PHASE, above=0, start="55 ohm")
    supply_frequency: VaryingFrequency = field("If it differs from that of the reactances", default=None, at_least=0)
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.stator_reactance + self.rotor_reactance == 0:
            yield Problem(
                ("stator_reactance",), "With no leakage the current would jump.", "Give either leakage a value."
            )

    def top_speed(self, time: float) -> float:
        return (
            self.settled(self.frequency if self.supply_frequency is None else self.supply_frequency, time)
            / self.pole_pairs
        )

    def steady_effort(self, speed: float, time: float) -> float:
        field_speed = self.top_speed(time) * self.pole_pairs
        slipping = field_speed - self.pole_pairs * speed
        stator, rotor, mutual = self._inductances
        flux_per_current = self.rotor_resistance * mutual / complex(self.rotor_resistance, slipping * rotor)
        linked = stator - mutual**2 / rotor + mutual / rotor * flux_per_current
        voltage = math.sqrt(2 / 3) * self.settled(self.line_voltage, time, speed)
        current = voltage / ((self.stator_resistance + 1j * field_speed * linked) or math.inf)
        return -1.5 * self.count * self.pole_pairs * linked.imag * abs(current) ** 2

    @property
    def breakdown_lag(self) -> float:
        slip = self.rotor_resistance / math.hypot(self.stator_resistance, self.stator_reactance + self.rotor_reactance)
        return slip * self.frequency / self.pole_pairs

    @property
    def _inductances(self) -> tuple[float, float, float]:
        mutual = self.magnetising_reactance / self.frequency
        return mutual + self.stator_reactance / self.frequency, mutual + self.rotor_reactance / self.frequency, mutual

    def build(self, drive: Assembly) -> None:
        """The states are the stator's current and the rotor's flux, in axes that turn with the supply."""
        layout, supply = drive.layout, self.supply(drive, self.ramp_time)
        stator, rotor, mutual = self._inductances
        leakage = stator - mutual**2 / rotor
        coupling = mutual / rotor
        decay = self.rotor_resistance / rotor
        usual = max(self.settled(self.line_voltage, 0.0), 100.0) / self.frequency
        is_on = supply.is_on
        id_, iq = (layout.store(usual / stator, kept=is_on) for _ in "dq")
        fd, fq = (layout.store(usual) for _ in "dq")
        frequency = self.frequency if self.supply_frequency is None else drive.varying(self.supply_frequency, self.on)
        turning = supply.field * frequency + (1.0 - is_on) * self.frequency
        voltage = math.sqrt(2 / 3) * drive.varying(self.line_voltage, self.on) * layout.tape.absolute(supply.field)
        slipping = turning - self.pole_pairs * drive.speed(self.on)
        fd_rate = decay * (mutual * id_ - fd) + slipping * fq
        fq_rate = decay * (mutual * iq - fq) - slipping * fd
        d_drop = voltage - self.stator_resistance * id_ + turning * (leakage * iq + coupling * fq) - coupling * fd_rate
        q_drop = self.stator_resistance * iq + turning * (leakage * id_ + coupling * fd) + coupling * fq_rate
        gate = is_on * (1 / leakage)
        for store, rate in ((id_, gate * d_drop), (iq, -gate * q_drop), (fd, fd_rate), (fq, fq_rate)):
            layout.set_rate(store, rate)
        drive.add_effort(self.on, 1.5 * self.count * self.pole_pairs * coupling * (fd * iq - fq * id_), "work")
        current = layout.tape.smooth(Operation.SQRT, id_ * id_ + iq * iq) * (self.count / math.sqrt(2))
        drive.signal("current", kinds.CURRENT, layout.tape.cell(current))


class DcMotor(Motor):
    """DC motor with a constant field: separately excited, or with permanent magnets.

    L·i′ = U − R·i − k·ω, and M = k·i. `reverse` and `plug` reverse the voltage, and `off` opens the armature.
    """

    type_name = "dc_motor"
    label = "DC motor"
    menu_place = 4
    signals = "`torque`, `power`, `current`"

    on: RotaryBody = field("Its armature")
    voltage: VaryingVoltage = field("At the armature", start="220 V")
    constant: MotorConstant = field("Torque per ampere, which is also volts per rad/s", above=0, start="1.3 N*m/A")
    resistance: Resistance = field("Of the whole armature circuit", above=0, start="0.8 ohm")
    inductance: Inductance = field("Of the whole armature circuit", default=0.0, at_least=0, start="20 mH")
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    def top_speed(self, time: float) -> float:
        return self.settled(self.voltage, time) / self.constant

    def steady_effort(self, speed: float, time: float) -> float:
        return (
            self.count
            * self.constant
            * (self.settled(self.voltage, time, speed) - self.constant * speed)
            / self.resistance
        )

    def build(self, drive: Assembly) -> None:
        supply = self.supply(drive)
        drop = supply.direction * drive.varying(self.voltage, self.on) - self.constant * drive.speed(self.on)
        current = self.count * _lagged(drive, supply.is_on, drop / self.resistance, self.inductance / self.resistance)
        drive.add_effort(self.on, self.constant * current, "work")
        drive.signal("current", kinds.CURRENT, drive.layout.tape.cell(current))


class LinearisedMotor(Motor):
    """Any motor near its working point, as a straight line with a lag.

    T·M′ + M = β(ω₀ − ω). For a DC motor T = L/R and β = k²/R. For an induction motor on its working branch
    T = 1/(2πf·sₖ) and β = 2Mₖ(1 + a·sₖ)/(ω₀·sₖ). For a hydraulic motor T = V/(E·leakage) and β = D²/leakage.
    """

    type_name = "linearised_motor"
    label = "Linearised motor"
    menu_place = 5
    signals = "`torque`, `power`"

    on: RotaryBody = field("Its rotor")
    no_load_speed: VaryingSpeed = field("ω₀, at which its torque is 0", start="1500 rpm")
    slope: TorsionalDamping = field("β, the torque gained for each unit of speed lost", above=0, start="3 N*m*s/rad")
    time_constant: Time = field("T, by which the torque lags", default=0.0, at_least=0, start="15 ms")
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    def top_speed(self, time: float) -> float:
        return self.settled(self.no_load_speed, time)

    def steady_effort(self, speed: float, time: float) -> float:
        return self.count * self.slope * (self.top_speed(time) - speed)

    def build(self, drive: Assembly) -> None:
        supply = self.supply(drive)
        lack = supply.direction * drive.varying(self.no_load_speed, self.on) - drive.speed(self.on)
        drive.add_effort(
            self.on, _lagged(drive, supply.is_on, self.count * self.slope * lack, self.time_constant), "work"
        )


def _lagged(drive: Assembly, is_on: Value, steady: Value, time_constant: float) -> Value:
    """It follows `steady` while the motor is on, and drops to 0 when it is switched off."""
    if not time_constant:
        return is_on * steady
    store = drive.layout.store(1e-3, kept=is_on)
    drive.layout.set_rate(store, is_on * (steady - store) / time_constant)
    return store


class _Curve(Rows):
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"speed": Number(kinds.ANGULAR_SPEED), "torque": Number(kinds.TORQUE)}

    def describe(self) -> str:
        return 'list of pairs like [["0 rpm", "60 N*m"], ["1500 rpm", "0 N*m"]]'


class CurveMotor(Motor):
    """A motor with a measured or published torque-speed curve.

    The curve is linear between its rows. Below the first it is level; past the last its slope carries on, down to
    minus its greatest torque. In reverse it is mirrored.
    """

    type_name = "curve_motor"
    label = "Motor from a curve"
    menu_place = 6
    signals = "`torque`, `power`"

    on: RotaryBody = field("Its rotor")
    table: Annotated[tuple[tuple[float, float], ...], _Curve()] = field(
        "Of one motor, running forward", start=[["0 rpm", "60 N*m"], ["1200 rpm", "75 N*m"], ["1500 rpm", "0 N*m"]]
    )
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        (before, earlier), (last, later) = self.table[-2:]
        if last == before or later >= earlier or max(torque for _, torque in self.table) <= 0:
            yield Problem(
                ("table",), "The torque must be positive somewhere, and fall at the end.", "Add the speed at no load."
            )

    @property
    def _points(self) -> list[tuple[float, float]]:
        (before, earlier), (last, later) = self.table[-2:]
        least = min(-max(torque for _, torque in self.table), later)
        return [*self.table, (last + (least - later) * (last - before) / (later - earlier), least)]

    @property
    def breakdown_lag(self) -> float | None:
        peaks = [speed for (_, earlier), (speed, torque) in pairwise(self.table) if torque > max(earlier, 0.0)]
        return self.top_speed(0.0) - peaks[-1] if peaks and peaks[-1] < self.top_speed(0.0) else None

    def top_speed(self, time: float) -> float:
        (before, earlier), (last, later) = next(pair for pair in pairwise(self._points) if pair[0][1] > 0 >= pair[1][1])
        return before + (last - before) * earlier / (earlier - later)

    def steady_effort(self, speed: float, time: float) -> float:
        return self.count * number(Tape().lookup(speed, self._points))

    def build(self, drive: Assembly) -> None:
        way = self.supply(drive).direction
        drive.add_effort(
            self.on, self.count * way * drive.layout.tape.lookup(way * drive.speed(self.on), self._points), "work"
        )
