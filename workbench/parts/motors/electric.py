"""The DC motor, and motors by a straight line or by a curve."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated

from solvers.graph.builder import Value
from workbench.fields.annotations import (
    Count,
    Inductance,
    MomentOfInertia,
    RotaryBody,
    Time,
    TorsionalDamping,
    VaryingMotorConstant,
    VaryingResistance,
    VaryingSpeed,
    VaryingVoltage,
)
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.efforts import speed_table
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, rotor_field
from workbench.parts.motors.supply import Drawn
from workbench.problems import Problem
from workbench.quantities import kinds


class DcMotor(Motor):
    """DC motor with a constant field: separately excited, or with permanent magnets.

    L·i′ = U − R·i − k·ω, and M = k·i. `reverse` and `plug` reverse the voltage, and `off` opens the armature. A
    starting resistor is a resistance that varies, and a weakened field is a constant that does.
    """

    type_name = "dc_motor"
    usual_rotor = "0.05 kg*m^2"
    label = "DC motor"
    menu_place = 4
    signals = "`torque`, `power`, `current`, `copper_loss`"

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

    def connect(self, drive: Assembly) -> None:
        voltage, constant = self.supplied(drive, self.voltage), self.supplied(drive, self.constant)
        gear = self.switched(drive, drive.graph.select(constant, voltage / constant, 0))
        resistance, drop = (
            self.resisting(drive, self.resistance),
            gear.direction * voltage - constant * drive.speed(self.on),
        )
        current = _lagged(drive, gear.is_on, drop, resistance, self.inductance)
        self.drive_with(drive, self.count * constant * current)
        self.drawn(drive, resistance, current, voltage)

    def drawn(self, drive: Assembly, resistance: Value, current: Value, voltage: Value) -> Drawn:
        """It names the signals. The arguments are those of one motor."""
        square, whole = current * current, self.count * current
        loss = self.warm(drive, square, resistance * square, whole)
        return Drawn(voltage * whole, whole, loss, 0.5 * self.count * self.inductance * square)


class LinearisedMotor(Motor):
    """Any motor near its working point, as a straight line with a lag.

    T·M′ + M = β(ω₀ − ω). For a DC motor T = L/R and β = k²/R. For an induction motor on its working branch
    T = 1/(2πf·sₖ) and β = 2Mₖ(1 + a·sₖ)/(ω₀·sₖ). For a hydraulic motor T = V/(E·leakage) and β = D²/leakage.
    """

    type_name = "linearised_motor"
    usual_rotor = "0.012 kg*m^2"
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

    def connect(self, drive: Assembly) -> None:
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
    usual_rotor = "0.012 kg*m^2"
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

    def connect(self, drive: Assembly) -> None:
        way = self.switched(drive, self._top_speed).direction
        self.drive_with(drive, self.count * way * speed_table(drive.graph, way * drive.speed(self.on), self._points))
