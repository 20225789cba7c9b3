"""The permanent-magnet synchronous motor."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from solvers.drive.elements import Store
from solvers.graph.builder import Value
from solvers.graph.operations import Operation
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Count,
    Current,
    Flux,
    Inductance,
    MomentOfInertia,
    Resistance,
    RotaryBody,
    VaryingResistance,
    VaryingVoltage,
)
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice, Number
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, rotor_field
from workbench.parts.motors.supply import Drawn, supply_of
from workbench.problems import Problem, fault
from workbench.quantities import kinds

_BY_PHASE, _BY_SHEET = when("given_as", "phase"), when("given_as", "data_sheet")
_TORQUE_CONSTANT = kinds.Kind("torque per ampere", "N*m/A")
_VOLTAGE_CONSTANT = kinds.Kind("voltage per speed", "V*s/rad", "V/krpm", names_its_angle=True)
_TORQUE_PER_FLUX, _VOLTAGE_PER_FLUX = 1.5 * math.sqrt(2), math.sqrt(1.5)  # for one pole pair
_MISS = 0.15  # a hot magnet gives about a tenth less than a cold one


class MagnetMotor(Motor):
    """Servo motor, or any other synchronous one with permanent magnets. It needs a converter to run.

    In rotor axes with peak phase values: L_d·i_d′ = u_d − R·i_d + pω·L_q·i_q;
    L_q·i_q′ = u_q − R·i_q − pω·(L_d·i_d + ψ); M = 1.5·p·(ψ + (L_d − L_q)·i_d)·i_q. From a data sheet: the torque per
    RMS ampere is 1.5·√2·p·ψ, and the resistance and inductance between two lines are twice those of a phase. There is
    no saturation and no iron loss.
    """

    type_name = "pm_motor"
    usual_rotor = "0.001 kg*m^2"
    label = "Servo motor (permanent magnets)"
    menu_place = 2
    needs_inertia = True
    signals = "`torque`, `power`, the RMS `current`, the peak `d_current` and `q_current`, `copper_loss`"

    on: RotaryBody = field("Its rotor")
    given_as: Annotated[str, Choice(("phase", "data_sheet"))] = field(
        "By the values of one phase, or in a data sheet's terms", default="phase", start="data_sheet"
    )
    pole_pairs: Count = field("Half its poles", at_least=1, start=4)
    torque_constant: Annotated[float, Number(_TORQUE_CONSTANT)] = field(
        "Per RMS ampere. Give this or the voltage constant", default=None, above=0, used=_BY_SHEET, start="1.2 N*m/A"
    )
    voltage_constant: Annotated[float, Number(_VOLTAGE_CONSTANT)] = field(
        "RMS, between two lines, per 1000 rpm", default=None, above=0, used=_BY_SHEET
    )
    line_resistance: Resistance = field("Between two lines", above=0, used=_BY_SHEET, start="1.6 ohm")
    line_inductance: Inductance = field("Between two lines", above=0, used=_BY_SHEET, start="9 mH")
    resistance: VaryingResistance = field("Per phase of the star", above=0, used=_BY_PHASE, start="0.8 ohm")
    d_inductance: Inductance = field("Per phase, along the magnets", above=0, used=_BY_PHASE, start="4.5 mH")
    q_inductance: Inductance = field("Per phase, across them", above=0, used=_BY_PHASE, start="4.5 mH")
    flux: Flux = field("ψ, the magnets' peak linkage with one phase", above=0, used=_BY_PHASE, start="0.14 V*s")
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()
    d_voltage: VaryingVoltage = field("Peak, per phase, without a converter; 0 is a short circuit", default=0.0)
    q_voltage: VaryingVoltage = field("Peak, per phase, without a converter", default=0.0)
    d_current: Current = field("Peak, at the start", default=0.0)
    q_current: Current = field("Peak, at the start", default=0.0)

    @classmethod
    def read(cls, table: Mapping[str, Any], scope: Scope) -> Self:
        motor = super().read(table, scope)
        if motor.given_as == "phase":
            return motor
        if not (motor.torque_constant or motor.voltage_constant):
            raise fault("It needs its torque constant, or its voltage constant.", "Give one.", "torque_constant")
        flux = (motor.torque_constant or 0.0) / _TORQUE_PER_FLUX or motor.voltage_constant / _VOLTAGE_PER_FLUX
        inductances = dict.fromkeys(("d_inductance", "q_inductance"), motor.line_inductance / 2)
        return motor.replaced({"flux": flux / motor.pole_pairs, "resistance": motor.line_resistance / 2, **inductances})

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.torque_constant and self.voltage_constant:
            ratio = self.voltage_constant / (_VOLTAGE_PER_FLUX * self.pole_pairs * self.flux)
            if abs(ratio - 1) > _MISS:
                cause = f"It is {ratio:.2f} times what the torque constant implies, and that is the one used."
                remedy = "See that both are for RMS values, and this one between two lines."
                yield doubt(Concern.NAMEPLATE, cause, remedy, "voltage_constant")

    def torque(self, d: Value, q: Value) -> Value:
        """Of one."""
        saliency = self.d_inductance - self.q_inductance
        return 1.5 * self.pole_pairs * (self.flux + (saliency * d if saliency else 0)) * q

    def currents(self, drive: Assembly) -> tuple[Store, Store]:
        size = 1e-3 * self.flux / self.d_inductance
        return drive.layout.store(size, self.d_current), drive.layout.store(size, self.q_current)

    def steady_voltages(self, resistance: Value, speed: Value, d: Value, q: Value) -> tuple[Value, Value]:
        turning = self.pole_pairs * speed
        return resistance * d - turning * self.q_inductance * q, resistance * q + turning * (
            self.d_inductance * d + self.flux
        )

    def drawn(self, drive: Assembly, resistance: Value, currents: tuple[Value, Value], power: Value) -> Drawn:
        """It names the signals. The arguments are those of one motor."""
        (d, q), count = currents, self.count
        square = 0.5 * (d * d + q * q)
        current = count * drive.graph.smooth(Operation.SQRT, square)
        drive.signal("d_current", kinds.CURRENT, count * d)
        drive.signal("q_current", kinds.CURRENT, count * q)
        loss = self.warm(drive, square, 3 * resistance * square, current)
        stored = 0.75 * count * (self.d_inductance * d * d + self.q_inductance * q * q)
        return Drawn(count * power, current, loss, stored)

    def connect(self, drive: Assembly) -> None:
        voltages = self.supplied(drive, self.d_voltage), self.supplied(drive, self.q_voltage)
        gear = self.switched(drive, voltages[1] / (self.pole_pairs * self.flux))
        resistance, stores = self.resisting(drive, self.resistance), self.currents(drive)
        currents = stores[0].value, stores[1].value
        steady = self.steady_voltages(resistance, drive.speed(self.on), *currents)
        drops = voltages[0] - steady[0], gear.direction * voltages[1] - steady[1]
        for store, drop, inductance in zip(stores, drops, (self.d_inductance, self.q_inductance), strict=True):
            store.rate, store.reset = gear.is_on * drop / inductance, gear.is_on * store.value
        self.drive_with(drive, self.count * self.torque(*currents))
        self.drawn(drive, resistance, currents, 0)
        if not (self.d_voltage or self.q_voltage or supply_of(drive, drive.graph.owner)):
            cause = "It has no converter and no voltage, so it is short-circuited, and only brakes."
            drive.problems.append(Problem(("parts", drive.graph.owner), cause, "Add a converter.", warning=True))
