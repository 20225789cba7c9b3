"""Hydraulic motors and the pneumatic cylinder."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

import numpy as np

from solvers.graph.builder import Graph, Term, Value
from solvers.graph.operations import Operation
from solvers.ode.outline import Outline
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Celsius,
    Count,
    Density,
    Displacement,
    Length,
    LinearBody,
    MomentOfInertia,
    Pressure,
    Ratio,
    RotaryBody,
    VaryingArea,
    VaryingFlow,
    VaryingLeakage,
    Volume,
)
from workbench.fields.commands import Commands, Timetable
from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.motors import conduct
from workbench.parts.motors.conduct import Lapse, Spell
from workbench.parts.motors.motor import Motor, MotorCommands, Trial, commands_field, count_field, rotor_field
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.wording import in_words

ATMOSPHERE = 101_325.0  # Pa
_GAS_CONSTANT = 287.05  # J/(kg·K), of air
_ADIABATIC = 1.4
_CHOKED = (2 / (_ADIABATIC + 1)) ** (_ADIABATIC / (_ADIABATIC - 1))  # 0.528
_ROUNDED = 1e-6


def _signed_root(graph: Graph, value: Value) -> Value:
    """√|x| with the sign of x, rounded within a millionth of 0, where its slope would be infinite."""
    return value / graph.smooth(Operation.SQRT, graph.smooth(Operation.SQRT, value * value + _ROUNDED**2))


def _discharge_field() -> Any:
    return field("μ, of the valve", default=0.62, above=0, at_most=1)


class _Hydraulic(Motor):
    signals = "`torque`, `power`, the `pressure` across one motor"

    on: RotaryBody = field("Its shaft")
    displacement: Displacement = field("Per revolution or per radian; say which", above=0, start="80 cm^3/rev")
    leakage: VaryingLeakage = field(
        "Flow lost for each unit of pressure", default=0.0, at_least=0, start="0.02 L/min/bar"
    )
    volume: Volume = field("Of the oil under pressure, with the hoses", above=0, start="1 L")
    bulk_modulus: Pressure = field("Of that oil, with the hoses' give", above=0, start="1.4 GPa")
    relief_pressure: Pressure = field("At which relief valves open, either way", default=None, above=0, start="250 bar")

    def inflow(self, graph: Graph, setting: Value, direction: Value, pressure: Value) -> Value:
        raise NotImplementedError

    @property
    def setting(self) -> Any:
        """The field of the supply that may vary."""
        raise NotImplementedError

    def connect(self, drive: Assembly) -> None:
        graph, setting, oil = drive.graph, self.supplied(drive, self.setting), drive.layout.store(1e5)
        gear, pressure = self.switched(drive, self.inflow(graph, setting, 1, 0) / self.displacement), oil.value
        surplus = self.inflow(graph, setting, gear.direction, pressure) - self.displacement * drive.speed(self.on)
        surplus -= self.supplied(drive, self.leakage) * pressure
        for way in (1.0, -1.0) if self.relief_pressure else ():
            is_at_cap = graph.greater(way * pressure, self.relief_pressure)
            with graph.only_when(is_at_cap):
                is_open = graph.select(is_at_cap, graph.greater(way * surplus, 0.0), 0.0)
            drive.watch(is_open, {1: "relief valve opens", 0: "relief valve closes"})
            surplus = graph.select(is_open, 0.0, surplus)
        oil.rate, oil.is_spring = self.bulk_modulus / self.volume * surplus, True
        self.drive_with(drive, self.count * self.displacement * pressure, is_curve=False)
        drive.signal("pressure", kinds.PRESSURE, pressure)
        drive.reviews.append(partial(self._review_oil, graph.owner, drive.follow(pressure)))
        if self.relief_pressure:
            drive.reviews.append(
                partial(self._review_relief, graph.owner, pressure, drive.follow(drive.speed(self.on)))
            )

    def lapse_while_off(self, drive: Assembly, shares: Outline, course: Course) -> Lapse | None:
        """Its trapped oil holds the load, unless that creeps away by the leakage."""
        return conduct.coasting_lapse(shares) or conduct.sinking_lapse(shares, shares.times[-1] == course.duration)

    def _review_relief(
        self, name: str, pressure: Term, speed: Term, drive: Assembly, course: Course
    ) -> Iterator[Problem]:
        for spell in (spell for spell in self.spells if spell.direction and spell.start < course.duration):
            end = min(spell.end, course.duration)
            pressures, speeds = (
                course.outlines[cell].between(spell.start, end).portion(0.7, 1.0) for cell in (pressure, speed)
            )
            is_gaining = abs(speeds.values[-1]) > 1.02 * abs(speeds.values[0])
            if np.abs(pressures.values).min() < 0.999 * self.relief_pressure:
                continue
            if not is_gaining:
                cause = "It stays on its relief valve, short of its speed."
                yield doubt(Concern.RELIEF, cause, "Check its torque against the load.", "parts", name)
            elif end == course.duration:
                yield doubt(
                    Concern.UNFINISHED, "The run ends before it has run up.", "Lengthen the run.", "parts", name
                )

    def _review_oil(self, name: str, pressure: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        """In reverse the other line feeds it, unless a load that is lowered keeps the first under pressure."""
        way, least = 1.0, 0.0
        for spell in (spell for spell in self.spells if spell.start < course.duration):
            end = min(spell.end, course.duration)
            pressures = course.outlines[pressure].between(spell.start, end).values
            if (flow := spell.direction * course.steady.bench(name).top_speed((spell.start + end) / 2)) < 0:
                pressures = pressures[np.argmax(np.abs(pressures) > ATMOSPHERE) :]
                way = math.copysign(1.0, np.median(pressures))
                pressures = pressures[np.argmax(way * pressures > 0) :]
            elif flow > 0:
                pressures, way = pressures[np.argmax(pressures >= 0) if way < 0 else 0 :], 1.0
            least = min(least, float((way * pressures).min()))
        if least < -ATMOSPHERE:
            cause = f"The pressure in its feed falls to {in_words(least, kinds.PRESSURE)}, so the oil would cavitate."
            remedy = (
                "Damp or slow the drive. If the return line takes up pressure, as in a closed circuit, accept this."
            )
            yield doubt(Concern.VACUUM, cause, remedy, "parts", name)


class HydraulicMotor(_Hydraulic):
    """Hydraulic motor fed by a pump, in a closed circuit.

    (V/E)·p′ = flow − D·ω − leakage·p, and M = D·p, with D the displacement per radian. p is the difference across the
    motor, so it is negative when the motor brakes. `reverse` reverses the flow. `off` stops it, and the trapped oil
    then holds the shaft.
    """

    type_name = "hydraulic_motor"
    usual_rotor = "0.007 kg*m^2"
    label = "Hydraulic motor (pump-fed)"
    menu_place = 7

    flow: VaryingFlow = field("From the pump, to one motor", start="60 L/min")
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    @property
    def setting(self) -> Any:
        return self.flow

    def inflow(self, graph: Graph, setting: Value, direction: Value, pressure: Value) -> Value:
        return direction * setting


class ThrottledMotor(_Hydraulic):
    """Hydraulic motor fed through a valve from a constant pressure.

    As the pump-fed motor, with flow = μ·A·√(2(p_supply − p)/ρ). The flow reverses if p exceeds the supply's.
    `reverse` reverses the supply, and `off` closes the valve.
    """

    type_name = "throttled_motor"
    usual_rotor = "0.007 kg*m^2"
    label = "Hydraulic motor (throttled)"
    menu_place = 8

    supply_pressure: Pressure = field("Over that of the return line", above=0, start="160 bar")
    valve_area: VaryingArea = field("Its open section, for one motor", at_least=0, start="8 mm^2")
    discharge_coefficient: Ratio = _discharge_field()
    density: Density = field("Of the oil", default=870.0, above=0)
    rotor_inertia: MomentOfInertia = rotor_field()
    count: Count = count_field()
    commands: MotorCommands = commands_field()

    @property
    def setting(self) -> Any:
        return self.valve_area

    def inflow(self, graph: Graph, setting: Value, direction: Value, pressure: Value) -> Value:
        jet = self.discharge_coefficient * math.sqrt(2 * self.supply_pressure / self.density)
        return jet * setting * direction * direction * _signed_root(graph, direction - pressure / self.supply_pressure)


class PneumaticCylinder(Motor):
    """Single-acting air cylinder that pushes a mass forward.

    p′ = n(R·T·G − p·S·v)/(V₀ + S·x), and its force is (p − p_atm)·S, with x the mass's position. The mass flow is
    G = μ·A·√(2·pₛ·ρₛ·Φ). With y = p/pₛ and k = 1.4, Φ = k/(k − 1)·(y^(2/k) − y^((k+1)/k)) above y = 0.528, and its
    value there below. `forward` opens the valve to the supply, `reverse` opens it to the atmosphere, and `off` closes
    it. The flow always runs from the higher pressure to the lower. The stroke has no end: add a `stop` for one.
    """

    type_name = "pneumatic_cylinder"
    label = "Pneumatic cylinder"
    menu_place = 9
    usual_name = "cylinder"
    signals = "`force`, `power`, the absolute `pressure` in one cylinder"

    on: LinearBody = field("Its piston, with what that moves")
    bore: Length = field("Diameter of the piston", above=0, start="50 mm")
    dead_volume: Volume = field("V₀, with the mass at position 0", above=0, start="50 cm^3")
    supply_pressure: Pressure = field("Absolute: the gauge's reading plus 1.013 bar", above=ATMOSPHERE, start="7 bar")
    valve_area: VaryingArea = field("Its open section, for one cylinder", at_least=0, start="10 mm^2")
    discharge_coefficient: Ratio = _discharge_field()
    temperature: Celsius = field("Of the air", default=293.15, above=0, usual=(180, 600))
    exponent: Ratio = field(
        "Polytropic: 1.4 for a quick stroke, 1 for a slow one", default=1.4, at_least=1, at_most=1.4
    )
    count: Count = count_field()
    commands: Annotated[Timetable, Commands(("forward", "reverse", "off"))] = commands_field()

    @property
    def area(self) -> float:
        return math.pi / 4 * self.bore**2

    def direction_at(self, time: float) -> int:
        return max(super().direction_at(time), 0)  # in reverse it only vents

    def _lapses(
        self, trial: Trial, drive: Assembly, spell: Spell, speeds: Outline, course: Course
    ) -> Iterator[Lapse | None]:
        """Its job is a stroke, at whose end it stands."""
        if spell.direction and course.range_of(f"{self.on}.speed")[1] <= 1e-9:
            yield Lapse(Concern.STALL, "It never moves its load forward.", "Check its force against the load.")

    def _delivery(self, graph: Graph, opening: Value, source: Value, pressure: Value) -> Value:
        """R·T·G."""
        ratio = pressure / source
        is_back = graph.greater(ratio, 1.0 + _ROUNDED)
        ratio = graph.select(is_back, 1.0 / ratio, ratio)
        ratio = graph.select(graph.greater(ratio, _CHOKED), ratio, _CHOKED)
        powers = (graph.smooth(Operation.POWER, ratio, power / _ADIABATIC) for power in (2, _ADIABATIC + 1))
        outflow = _ADIABATIC / (_ADIABATIC - 1) * (next(powers) - next(powers))
        sound = self.discharge_coefficient * math.sqrt(2 * _GAS_CONSTANT * self.temperature)
        return sound * opening * graph.select(is_back, -pressure, source) * _signed_root(graph, outflow)

    def connect(self, drive: Assembly) -> None:
        layout, graph, opening = drive.layout, drive.graph, self.supplied(drive, self.valve_area)
        free_flow = self._delivery(graph, opening, self.supply_pressure, ATMOSPHERE)
        gear, air = self.switched(drive, free_flow / (ATMOSPHERE * self.area)), layout.store(ATMOSPHERE, ATMOSPHERE)
        pressure, source = air.value, ATMOSPHERE + (self.supply_pressure - ATMOSPHERE) * 0.5 * (1 + gear.direction)
        volume = self.dead_volume + self.area * layout.position(drive.body(self.on))
        graph.require(
            volume / self.dead_volume - 0.01,
            "the piston has run into the cylinder's bottom",
            "Add a stop or a floor, or more dead volume.",
        )
        delivery = self._delivery(graph, gear.is_on * opening, source, pressure)
        air.rate = self.exponent * (delivery - self.area * pressure * drive.speed(self.on)) / volume
        air.is_spring = True
        self.drive_with(drive, self.count * self.area * (pressure - ATMOSPHERE), is_curve=False)
        drive.signal("pressure", kinds.PRESSURE, pressure)
