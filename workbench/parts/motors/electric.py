"""Electric motors with their own transients."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated

from solvers.graph.builder import Graph, Value, number
from solvers.graph.operations import Operation
from workbench.fields.annotations import (
    Count,
    Frequency,
    Inductance,
    MomentOfInertia,
    Resistance,
    RotaryBody,
    Time,
    TorsionalDamping,
    VaryingFrequency,
    VaryingMotorConstant,
    VaryingResistance,
    VaryingSpeed,
    VaryingVoltage,
)
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope, in_graph
from workbench.parts.assembly import Assembly
from workbench.parts.efforts import speed_table
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.induction import ramp_field
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, rotor_field
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis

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
    needs_inertia = True
    signals = "`torque`, `power`, the RMS line `current`"

    on: RotaryBody = field("Its rotor")
    line_voltage: VaryingVoltage = field("RMS, between two lines", at_least=0, start="400 V")
    frequency: Frequency = field("At which the reactances are given, and of the supply", above=0, start="50 Hz")
    pole_pairs: Count = field("2 gives 1500 rpm at 50 Hz", at_least=1, start=2)
    stator_resistance: VaryingResistance = field(_PER_PHASE, at_least=0, start="1.4 ohm")
    rotor_resistance: VaryingResistance = field(_REFERRED, above=0, start="1.2 ohm")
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

    @property
    def breakdown_lag(self) -> float:
        rotor, stator = map(_in_the_end, (self.rotor_resistance, self.stator_resistance))
        slip = rotor / math.hypot(stator, self.stator_reactance + self.rotor_reactance)
        return slip * self.frequency / self.pole_pairs

    @property
    def _inductances(self) -> tuple[float, float, float]:
        mutual = self.magnetising_reactance / self.frequency
        return mutual + self.stator_reactance / self.frequency, mutual + self.rotor_reactance / self.frequency, mutual

    def build(self, drive: Assembly) -> None:
        """The states are the stator's current and the rotor's flux, in axes that turn with the supply."""
        layout, graph, (stator, rotor, mutual) = drive.layout, drive.graph, self._inductances
        frequency = self.supplied(drive, self.frequency if self.supply_frequency is None else self.supply_frequency)
        gear = self.switched(drive, frequency / self.pole_pairs, self.ramp_time)
        leakage, coupling, is_on = stator - mutual**2 / rotor, mutual / rotor, gear.is_on
        resistance, decay = (
            _resistance(drive, self, self.stator_resistance),
            _resistance(drive, self, self.rotor_resistance) / rotor,
        )
        usual = max(_in_the_end(self.line_voltage), 100.0) / self.frequency
        stores = [layout.store(size) for size in (usual / stator, usual / stator, usual, usual)]
        id_, iq, fd, fq = (store.value for store in stores)
        turning = gear.field * frequency + (1 - is_on) * self.frequency
        voltage = math.sqrt(2 / 3) * self.supplied(drive, self.line_voltage) * graph.absolute(gear.field)
        slipping = turning - self.pole_pairs * drive.speed(self.on)
        fd_rate = decay * (mutual * id_ - fd) + slipping * fq
        fq_rate = decay * (mutual * iq - fq) - slipping * fd
        d_drop = voltage - resistance * id_ + turning * (leakage * iq + coupling * fq) - coupling * fd_rate
        q_drop = resistance * iq + turning * (leakage * id_ + coupling * fd) + coupling * fq_rate
        gate = is_on * (1 / leakage)
        for store, rate in zip(stores, (gate * d_drop, -gate * q_drop, fd_rate, fq_rate), strict=True):
            store.rate = rate
        stores[0].reset, stores[1].reset = is_on * id_, is_on * iq
        self.drive_with(drive, 1.5 * self.count * self.pole_pairs * coupling * (fd * iq - fq * id_))
        current = graph.smooth(Operation.SQRT, id_ * id_ + iq * iq) * (self.count / math.sqrt(2))
        drive.signal("current", kinds.CURRENT, current)


def _resistance(drive: Assembly, motor: Motor, value: float | Formula) -> Value:
    resistance = motor.supplied(drive, value)
    drive.graph.require(resistance, "a resistance is negative")
    return resistance


def _in_the_end(value: float | Formula) -> float:
    """As a scale; 0 if it depends on more than the time."""
    if isinstance(value, Formula) and value.variables - {"time"}:
        return 0.0
    found = number(in_graph(value, Graph(), Axis.ROTARY, LATE, 0.0, 0.0))
    return found if math.isfinite(found) else 0.0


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
    constant: VaryingMotorConstant = field(
        "Torque per ampere, which is also volts per rad/s", above=0, start="1.3 N*m/A"
    )
    resistance: VaryingResistance = field("Of the whole armature circuit", above=0, start="0.8 ohm")
    inductance: Inductance = field("Of the whole armature circuit", default=0.0, at_least=0, start="20 mH")
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    def build(self, drive: Assembly) -> None:
        voltage, constant = self.supplied(drive, self.voltage), self.supplied(drive, self.constant)
        gear = self.switched(drive, drive.graph.select(constant, voltage / constant, 0))
        resistance, drop = (
            _resistance(drive, self, self.resistance),
            gear.direction * voltage - constant * drive.speed(self.on),
        )
        current = self.count * _lagged(drive, gear.is_on, drop, resistance, self.inductance)
        self.drive_with(drive, constant * current)
        drive.signal("current", kinds.CURRENT, current)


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

    def build(self, drive: Assembly) -> None:
        no_load_speed = self.supplied(drive, self.no_load_speed)
        gear = self.switched(drive, no_load_speed)
        steady = self.count * self.slope * (gear.direction * no_load_speed - drive.speed(self.on))
        self.drive_with(drive, _lagged(drive, gear.is_on, steady, 1, self.time_constant))


def _lagged(drive: Assembly, is_on: Value, cause: Value, resistance: Value, inertness: float) -> Value:
    """inertness·x′ + resistance·x = cause while the motor is on. It drops to 0 when that is switched off."""
    if not inertness:
        return is_on * cause / resistance
    store = drive.layout.store(1e-3)
    store.rate, store.reset = is_on / inertness * (cause - resistance * store.value), is_on * store.value
    return store.value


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
    needs_inertia = True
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
    def _points(self) -> tuple[tuple[float, float], ...]:
        (before, earlier), (last, later) = self.table[-2:]
        least = min(-max(torque for _, torque in self.table), later)
        return *self.table, (last + (least - later) * (last - before) / (later - earlier), least)

    @property
    def breakdown_lag(self) -> float | None:
        peaks = [speed for (_, earlier), (speed, torque) in pairwise(self.table) if torque > max(earlier, 0.0)]
        return self._top_speed - peaks[-1] if peaks and peaks[-1] < self._top_speed else None

    @property
    def _top_speed(self) -> float:
        (before, earlier), (last, later) = next(pair for pair in pairwise(self._points) if pair[0][1] > 0 >= pair[1][1])
        return before + (last - before) * earlier / (earlier - later)

    def build(self, drive: Assembly) -> None:
        way = self.switched(drive, self._top_speed).direction
        self.drive_with(drive, self.count * way * speed_table(drive.graph, way * drive.speed(self.on), self._points))
