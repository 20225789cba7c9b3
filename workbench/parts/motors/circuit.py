"""The induction motor by its equivalent circuit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

from solvers.graph.builder import Value
from solvers.graph.operations import Operation
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    AngularSpeed,
    Count,
    Current,
    Frequency,
    MomentOfInertia,
    Power,
    Ratio,
    Resistance,
    RotaryBody,
    Time,
    VaryingFrequency,
    VaryingResistance,
    VaryingVoltage,
)
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.circuit_fit import STARTING, Circuit, Fitted, Points, fitted_circuit
from workbench.parts.motors.induction import ramp_field
from workbench.parts.motors.motor import Motor, MotorCommands, commands_field, count_field, in_the_end, rotor_field
from workbench.parts.motors.supply import Drawn, feed_of
from workbench.problems import Problem, fault, listed, quoted

_PER_PHASE = "Per phase of the equivalent star"
_REFERRED = "Per phase of the equivalent star, referred to the stator"
_GIVEN, _FITTED = when("circuit", "given"), when("circuit", "nameplate")
_MISS = 0.1
Pair = tuple[Value, Value]


class InductionMotor(Motor):
    """Induction motor by its equivalent circuit, with the electrical transient of every switching.

    In space vectors: ψₛ′ = u − Rₛ·iₛ; ψᵣ′ = −Rᵣ·iᵣ + j·p·ω·ψᵣ; ψₛ = Lₛ·iₛ + Lₘ·iᵣ; ψᵣ = Lₘ·iₛ + Lᵣ·iᵣ;
    M = 1.5·p·Im(conj(ψₛ)·iₛ), with |u| = √(2/3)·line_voltage. Lₛ and Lᵣ are Lₘ plus the leakage. `off` opens the
    stator, and the rotor's flux dies away. A V/f ramp scales the voltage and the frequency together. There is no
    saturation and no iron loss.

    A circuit from a nameplate is fitted by least squares, with the running points first. One cage cannot also meet the
    start of a deep-bar rotor. The fit says how far it misses each point, and over 10 % is a doubt; on a converter the
    start does not count.
    """

    type_name = "induction_motor"
    usual_rotor = "0.012 kg*m^2"
    label = "Induction motor (dynamic)"
    menu_place = 3
    needs_inertia = True
    signals = "`torque`, `power`, the RMS line `current`, `copper_loss`"

    on: RotaryBody = field("Its rotor")
    line_voltage: VaryingVoltage = field("RMS, between two lines", at_least=0, start="400 V")
    frequency: Frequency = field("At which the reactances are given, and of the supply", above=0, start="50 Hz")
    pole_pairs: Count = field("2 gives 1500 rpm at 50 Hz", at_least=1, start=2)
    circuit: Annotated[str, Choice(("given", "nameplate"))] = field("Its values, or a fit to these", default="given")
    rated_power: Power = field("At the shaft", above=0, used=_FITTED, start="4 kW")
    rated_speed: AngularSpeed = field("At the rated power", above=0, used=_FITTED, start="1440 rpm")
    rated_current: Current = field("RMS, in a line", above=0, used=_FITTED, start="8.2 A")
    power_factor: Ratio = field("cos φ at the rated power", above=0.2, at_most=0.99, used=_FITTED, start=0.82)
    breakdown_ratio: Ratio = field("Greatest torque over the rated torque", above=1, used=_FITTED, start=3)
    starting_ratio: Ratio = field("Starting torque over the rated torque", default=None, above=0, used=_FITTED)
    starting_current_ratio: Ratio = field("Starting current over the rated", default=None, above=1, used=_FITTED)
    stator_resistance: VaryingResistance = field(_PER_PHASE, at_least=0, start="1.4 ohm", used=_GIVEN)
    rotor_resistance: VaryingResistance = field(_REFERRED, above=0, start="1.2 ohm", used=_GIVEN)
    stator_reactance: Resistance = field(f"Leakage only. {_PER_PHASE}", at_least=0, start="2 ohm", used=_GIVEN)
    rotor_reactance: Resistance = field(f"Leakage only. {_REFERRED}", at_least=0, start="2 ohm", used=_GIVEN)
    magnetising_reactance: Resistance = field(_PER_PHASE, above=0, start="55 ohm", used=_GIVEN)
    supply_frequency: VaryingFrequency = field("If it differs from that of the reactances", default=None, at_least=0)
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    ramp_time: Time = ramp_field()
    commands: MotorCommands = commands_field()

    @classmethod
    def read(cls, table: Mapping[str, Any], scope: Scope) -> Self:
        motor = super().read(table, scope)
        if motor.circuit == "given":
            return motor
        if not in_the_end(motor.line_voltage):
            raise fault("The fit needs the rated voltage.", "Give that of the nameplate.", "line_voltage")
        if motor.rated_speed >= motor.frequency / motor.pole_pairs:
            raise fault("It is not below the synchronous speed.", "Check the pole pairs.", "rated_speed")
        return motor.replaced(motor._fit.circuit._asdict())

    @property
    def rated_torque(self) -> float | None:
        return self.rated_power and self.rated_power / self.rated_speed

    @property
    def _fit(self) -> Fitted:
        plate, synchronous = Points(*(getattr(self, key) for key in Points._fields)), self.frequency / self.pole_pairs
        return fitted_circuit(plate, in_the_end(self.line_voltage), synchronous, 1 - self.rated_speed / synchronous)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.stator_reactance + self.rotor_reactance == 0:
            yield Problem(
                ("stator_reactance",), "With no leakage the current would jump.", "Give either leakage a value."
            )

    @property
    def breakdown_lag(self) -> float:
        rotor, stator = map(in_the_end, (self.rotor_resistance, self.stator_resistance))
        slip = rotor / math.hypot(stator, self.stator_reactance + self.rotor_reactance)
        return slip * self.frequency / self.pole_pairs

    @property
    def inductances(self) -> tuple[float, float, float]:
        """The stator's, the rotor's and the mutual one."""
        mutual = self.magnetising_reactance / self.frequency
        return mutual + self.stator_reactance / self.frequency, mutual + self.rotor_reactance / self.frequency, mutual

    @property
    def coupling(self) -> float:
        return self.magnetising_reactance / (self.magnetising_reactance + self.rotor_reactance)

    @property
    def leakage(self) -> float:
        """The inductance that a quick change of the stator's current meets."""
        return (self.stator_reactance + self.coupling * self.rotor_reactance) / self.frequency

    @property
    def magnetising_current(self) -> float:
        """Its peak at no load, at the rated voltage and frequency."""
        impedance = math.hypot(in_the_end(self.stator_resistance), self.stator_reactance + self.magnetising_reactance)
        return math.sqrt(2 / 3) * in_the_end(self.line_voltage) / impedance

    def torque(self, flux: Value, current: Value) -> Value:
        """Of one, from the rotor's flux and the current across that."""
        return 1.5 * self.pole_pairs * self.coupling * flux * current

    def build(self, drive: Assembly) -> None:
        if self.circuit == "nameplate":
            self._tell_misses(drive)
        super().build(drive)

    def _tell_misses(self, drive: Assembly) -> None:
        name, misses = drive.graph.owner, self._fit.misses
        words = {key: f"{key} by {100 * miss:+z.1f} %" for key, miss in misses.items()}
        drive.told[name, "circuit"] = f"The circuit fitted to {quoted(name)} misses {listed(words.values(), 'and')}."
        starts = not self.is_taken_over(drive)
        if bad := [words[key] for key, miss in misses.items() if abs(miss) > _MISS and (starts or key not in STARTING)]:
            cause = f"The fitted circuit misses {listed(bad, 'and')}."
            remedy = "Check the nameplate. For a direct start, use the nameplate motor with its fitted curve."
            drive.problems.append(doubt(Concern.NAMEPLATE, cause, remedy, "parts", name, "circuit"))

    def connect(self, drive: Assembly) -> None:
        frequency = self.supplied(drive, self.frequency if self.supply_frequency is None else self.supply_frequency)
        gear, voltage = (
            self.switched(drive, frequency / self.pole_pairs, self.ramp_time),
            self.supplied(drive, self.line_voltage),
        )

        def steady_current() -> Value:
            circuit = Circuit(*(self.supplied(drive, getattr(self, key)) for key in Circuit._fields))  # type: ignore[arg-type]
            real, imaginary = circuit.impedance(
                1 - gear.direction * self.pole_pairs / self.frequency * drive.speed(self.on)
            )
            return self.count * voltage / drive.graph.smooth(Operation.SQRT, 3 * (real * real + imaginary * imaginary))

        feed = feed_of(drive, gear, steady_current)
        voltage, is_on = voltage * drive.graph.absolute(gear.field) * feed.voltage, gear.is_on * feed.is_closed
        self.run_on(drive, gear.field * frequency * feed.is_closed, voltage, is_on, feed.line)

    def run_on(
        self,
        drive: Assembly,
        frequency: Value,
        line_voltage: Value,
        is_on: Value,
        line: Value = 1,
        is_fed: bool = False,
    ) -> Drawn:
        """The states are the stator's current and the rotor's flux, in axes that turn with the supply."""
        layout, (stator, rotor, mutual), leakage, coupling = drive.layout, self.inductances, self.leakage, self.coupling
        resistances = self.resisting(drive, self.stator_resistance), self.resisting(drive, self.rotor_resistance)
        resistance, decay = resistances[0], resistances[1] / rotor
        usual = max(in_the_end(self.line_voltage), 100.0) / self.frequency
        stores = [layout.store(size) for size in (usual / stator, usual / stator, usual, usual)]
        id_, iq, fd, fq = (store.value for store in stores)
        turning, voltage = frequency + (1 - is_on) * self.frequency, math.sqrt(2 / 3) * line_voltage
        slipping = turning - self.pole_pairs * drive.speed(self.on)
        fd_rate = decay * (mutual * id_ - fd) + slipping * fq
        fq_rate = decay * (mutual * iq - fq) - slipping * fd
        d_drop = voltage - resistance * id_ + turning * (leakage * iq + coupling * fq) - coupling * fd_rate
        q_drop = resistance * iq + turning * (leakage * id_ + coupling * fd) + coupling * fq_rate
        gate = is_on * (1 / leakage)
        for store, rate in zip(stores, (gate * d_drop, -gate * q_drop, fd_rate, fq_rate), strict=True):
            store.rate = rate
        stores[0].reset, stores[1].reset = is_on * id_, is_on * iq
        self.drive_with(drive, self.count * (self.torque(fd, iq) - self.torque(fq, id_)))
        if is_fed:  # the leakage's energy is lost when the stator is opened
            was_on, lost = drive.graph.term(0.0), drive.graph.term(0.0)
            opening = was_on * (1 - is_on) * (0.75 * self.count * leakage) * (id_ * id_ + iq * iq)
            layout.modes += [(was_on, drive.graph.above(is_on)), (lost, lost + opening)]
            drive.account("loss", lost, is_power=False)
        return self.drawn(drive, resistances, (id_, iq), (fd, fq), 1.5 * voltage * id_, line)

    def drawn(
        self, drive: Assembly, resistances: Pair, current: Pair, flux: Pair, power: Value, line: Value = 1
    ) -> Drawn:
        """It names the signals. The arguments are those of one motor, in any two axes."""
        _, rotor, mutual = self.inductances
        square, in_rotor = (
            _square(current),
            [(own - mutual * fed) / rotor for own, fed in zip(flux, current, strict=True)],
        )
        loss = 1.5 * (resistances[0] * square + resistances[1] * _square(in_rotor))
        drawn = drive.graph.smooth(Operation.SQRT, square) * (self.count / math.sqrt(2)) * line
        idle = 0.5 * self.magnetising_current**2
        loss = self.warm(drive, 0.5 * square, loss, drawn, (idle, 3 * resistances[0] * idle))
        return Drawn(
            self.count * power, drawn, loss, 0.75 * self.count * (self.leakage * square + _square(flux) / rotor)
        )


def _square(vector: Sequence[Value]) -> Value:
    return vector[0] * vector[0] + vector[1] * vector[1]
