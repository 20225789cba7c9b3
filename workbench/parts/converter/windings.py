"""How a converter makes each kind of motor give a torque."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from solvers.drive.elements import Store
from solvers.graph.builder import Graph, Value, summed
from solvers.graph.operations import Operation
from workbench.parts.assembly import Assembly
from workbench.parts.converter.magnet_currents import CurrentChoice, Magnet, root
from workbench.parts.motors.circuit import InductionMotor
from workbench.parts.motors.electric import DcMotor
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.motors.magnet import MagnetMotor
from workbench.parts.motors.motor import Motor, in_the_end
from workbench.parts.motors.supply import Drawn

_REMANENCE = 0.01  # of the flux, that is left while an induction motor is off
_PHASE = 1 / math.sqrt(3)  # the greatest peak voltage of a phase, over the link's
_LINE = math.sqrt(1.5)  # RMS between two lines, over the peak of a phase


class Bounds(NamedTuple):
    """Of one motor."""

    link: float  # its nominal voltage
    modulation: float
    current: float | None  # RMS


class Most(NamedTuple):
    torque: Value  # of one motor
    excess: Value = 0  # positive if the voltage is what limits it


class Order(NamedTuple):
    """To one motor."""

    torque: Value  # within the most
    is_cut: Value
    is_most: Value  # it is the winding that cuts it
    is_on: Value
    link: Value
    bandwidth: float


class Outcome(NamedTuple):
    torque: Value  # of one motor
    heading_for: Value  # the torque that the voltage lets it aim at
    drawn: Drawn
    voltage: "Value | None" = None  # RMS between two lines, or direct
    is_saturated: Value = 0


def least(graph: Graph, first: Value, second: "Value | None") -> Value:
    return first if second is None else graph.select(graph.above(first, second), second, first)


def greatest(graph: Graph, first: Value, second: Value) -> Value:
    return graph.select(graph.above(first, second), first, second)


class Winding(ABC):
    """Without a drive it gives only the most, of numbers, with its resistances as they end."""

    def __init__(self, motor: Motor, bounds: Bounds, drive: Assembly | None = None) -> None:
        self.motor, self.bounds, self._drive = motor, bounds, drive
        self.graph = drive.graph if drive else Graph()

    def _value(self, key: str) -> Value:
        value = getattr(self.motor, key)
        return self.motor.supplied(self._drive, value) if self._drive else in_the_end(value)

    @property
    @abstractmethod
    def base_speed(self) -> float:
        """Up to which it keeps its full field, at no load."""

    @abstractmethod
    def most(self, way: Value, speed: Value) -> Most:
        """That way, in steady running."""

    def most_now(self, steady: Most) -> Most:
        return steady

    def capped(self, cap: "Value | None", speed: Value) -> "Value | None":
        """The converter's own limit, as it acts at that speed."""
        return cap

    @abstractmethod
    def follow(self, drive: Assembly, order: Order) -> Outcome:
        """Once the most has been asked for."""

    def _driven(
        self,
        stores: Sequence[Store],
        aims: Sequence[Value],
        steady: Sequence[Value],
        inductances: Sequence[float],
        order: Order,
        top: Value,
    ) -> tuple[list[Value], list[Value], Value, Value]:
        """Each current follows its aim as a lag, while the voltage allows.

        It gives the voltages, the currents that those aim at, the voltage's size, and whether that is cut.
        """
        graph = self.graph
        wanted = [order.bandwidth * (aim - store.value) for store, aim in zip(stores, aims, strict=True)]
        demands = [own + inductance * rate for own, inductance, rate in zip(steady, inductances, wanted, strict=True)]
        size = graph.smooth(Operation.SQRT, summed(own * own for own in demands))
        is_cut = graph.greater(size, top, 1e-9 * top)
        lack = graph.select(is_cut, top / size - 1, 0)
        for store, rate, demand, inductance in zip(stores, wanted, demands, inductances, strict=True):
            store.rate = rate + lack * demand / inductance
        heading_for = [store.value + store.rate / order.bandwidth for store in stores]
        return [own + lack * own for own in demands], heading_for, size + lack * size, is_cut


class MagnetWinding(Winding):
    motor: MagnetMotor

    @property
    def base_speed(self) -> float:
        return _PHASE * self.bounds.modulation * self.bounds.link / (self.motor.pole_pairs * self.motor.flux)

    def most(self, way: Value, speed: Value) -> Most:
        motor, (link, modulation, current) = self.motor, self.bounds
        self._resistance, self._way = self._value("resistance"), way
        magnet = Magnet(self._resistance, motor.d_inductance, motor.q_inductance, motor.flux)
        limits = _PHASE * modulation * link, current and math.sqrt(2) * current
        self._choice = CurrentChoice(self.graph, magnet, motor.pole_pairs * way * speed, *limits)
        self._strongest = self._choice.strongest()
        return Most(1.5 * motor.pole_pairs * self._strongest.torque, self._strongest.excess)

    def follow(self, drive: Assembly, order: Order) -> Outcome:
        motor, graph, choice = self.motor, self.graph, self._choice
        torque = order.torque / (1.5 * motor.pole_pairs)
        stores = motor.currents(drive)
        now = stores[0].value, stores[1].value
        d, excess = choice.least(self._way * torque)
        is_weak = graph.greater(excess)
        drive.watch(is_weak * order.is_on, {1: "has its field weakened", 0: "has its full field"})
        d = graph.select(is_weak, choice.weakened(self._way * torque, now[0]), d)
        d = order.is_on * graph.select(order.is_cut, graph.select(order.is_most, self._strongest.d_current, d), d)
        voltages, heading_for, size, is_cut = self._driven(
            stores,
            (d, choice.q_current(torque, d)),
            motor.steady_voltages(self._resistance, drive.speed(motor.on), *now),
            (motor.d_inductance, motor.q_inductance),
            order,
            _PHASE * order.link,
        )
        drawn = motor.drawn(drive, self._resistance, now, 1.5 * (voltages[0] * now[0] + voltages[1] * now[1]))
        return Outcome(motor.torque(*now), motor.torque(*heading_for), drawn, _LINE * size, is_cut)


class InductionWinding(Winding):
    """In axes that turn with the rotor's flux."""

    motor: InductionMotor

    @property
    def base_speed(self) -> float:
        return self.motor.frequency / self.motor.pole_pairs

    @property
    def _top(self) -> float:
        return _PHASE * self.bounds.modulation * self.bounds.link

    def _turning(self, speed: Value, q: Value, flux: Value) -> Value:
        return self.motor.pole_pairs * speed + self._rotor * self.motor.coupling * q / flux

    def _most_q(self, turning: Value, d: Value) -> Value:
        """Past an equal share of the voltage across the flux, more current gives less torque."""
        graph, reactance, limit = self.graph, turning * self.motor.leakage, self.bounds.current
        by_voltage = self._top / root(graph, 2 * (self._stator * self._stator + reactance * reactance) + 1e-12)
        return least(graph, by_voltage, limit and root(graph, 2 * limit**2 - d * d))

    def _d_within_voltage(self, turning: Value, q: Value, flux: Value, inductance: float) -> Value:
        """`flux` is what is linked besides that of the d current itself."""
        along, across = turning * inductance, turning * self.motor.leakage
        rest = -across * q, self._stator * q + turning * flux
        size = self._stator * self._stator + along * along + 1e-12
        half = (self._stator * rest[0] + along * rest[1]) / size
        return root(self.graph, half * half + (self._top**2 - rest[0] * rest[0] - rest[1] * rest[1]) / size) - half

    def most(self, way: Value, speed: Value) -> Most:
        motor, graph, (stator, _, mutual) = self.motor, self.graph, self.motor.inductances
        self._stator, self._rotor = self._value("stator_resistance"), self._value("rotor_resistance")
        full = motor.magnetising_current
        d: Value = full
        q: Value = 0
        for _ in range(9):  # in damped steps, to where the two currents leave each other as they are
            turning = self._turning(way * speed, q, mutual * d)
            q = 0.25 * q + 0.75 * self._most_q(turning, d)
            allowed = self._d_within_voltage(turning, q, 0, stator)
            d = 0.25 * d + 0.75 * greatest(graph, least(graph, allowed, full), _REMANENCE * full)
        return Most(motor.torque(mutual * d, self._most_q(self._turning(way * speed, q, mutual * d), d)))

    def most_now(self, steady: Most) -> Most:
        motor, drive, graph = self.motor, self._drive, self.graph
        assert drive
        full, mutual = motor.magnetising_current, motor.inductances[2]
        reactance = motor.pole_pairs * abs(drive.start_speed(drive.body(motor.on))) * motor.inductances[0]
        share = self._top / max(self._top, reactance * full) if motor.direction_at(0.0) else _REMANENCE
        sizes = (full, share * full), (full, 0.0), (mutual * full, share * mutual * full)
        self._stores = [drive.layout.store(*own) for own in sizes]
        d, q, flux = (store.value for store in self._stores)
        self._now = self._turning(drive.speed(motor.on), q, flux)
        building = least(
            graph, flux / (10 * _REMANENCE * mutual * full), 1.0
        )  # with no flux yet, it asks for no current
        now = motor.torque(flux, building * self._most_q(self._now, d))
        return Most(graph.steadily(now, steady.torque), 0.99 * full - d)

    def follow(self, drive: Assembly, order: Order) -> Outcome:
        motor, graph, (_, rotor, mutual) = self.motor, self.graph, self.motor.inductances
        (d, q, flux), turning, full = (store.value for store in self._stores), self._now, motor.magnetising_current
        aim = order.torque / motor.torque(flux, 1)
        allowed = self._d_within_voltage(turning, aim, motor.coupling * flux, motor.leakage)
        is_weak = graph.greater(full, allowed)
        drive.watch(is_weak * order.is_on, {1: "has its field weakened", 0: "has its full field"})
        field = graph.select(is_weak, greatest(graph, allowed, -(self.bounds.current or 5 * full)), full)
        growth = self._stores[2].rate = self._rotor / rotor * (mutual * d - flux)
        steady = (
            self._stator * d + motor.coupling * growth - turning * motor.leakage * q,
            self._stator * q + turning * (motor.leakage * d + motor.coupling * flux),
        )
        aims = graph.select(order.is_on, field, _REMANENCE * full), aim
        voltages, heading_for, size, is_cut = self._driven(
            self._stores[:2], aims, steady, (motor.leakage, motor.leakage), order, _PHASE * order.link
        )
        power = 1.5 * (voltages[0] * d + voltages[1] * q)
        drawn = motor.drawn(drive, (self._stator, self._rotor), (d, q), (flux, 0), power)
        return Outcome(motor.torque(flux, q), motor.torque(flux, heading_for[1]), drawn, _LINE * size, is_cut)


class DirectWinding(Winding):
    """On a full bridge, and never above the motor's own voltage."""

    motor: DcMotor

    @property
    def _top(self) -> float:
        return min(abs(in_the_end(self.motor.voltage)) or math.inf, self.bounds.link)

    @property
    def base_speed(self) -> float:
        return self._top / (in_the_end(self.motor.constant) or 1.0)

    def most(self, way: Value, speed: Value) -> Most:
        self._constant, self._resistance = self._value("constant"), self._value("resistance")
        top, limit = min(self._top, self.bounds.modulation * self.bounds.link), self.bounds.current
        by_voltage = greatest(self.graph, (top - self._constant * way * speed) / self._resistance, 0.0)
        return Most(self._constant * least(self.graph, by_voltage, limit), limit - by_voltage if limit else 1)

    def follow(self, drive: Assembly, order: Order) -> Outcome:
        motor, constant, store = self.motor, self._constant, drive.layout.store(1e-3)
        aim = self.graph.select(constant, order.torque / constant, 0)
        voltage: Value = self._resistance * store.value + constant * drive.speed(motor.on)
        is_cut: Value = 0
        store.rate = order.bandwidth * (aim - store.value)
        if motor.inductance:
            (voltage,), (aim,), _, is_cut = self._driven(
                [store], [aim], [voltage], [motor.inductance], order, order.link
            )
        drawn = motor.drawn(drive, self._resistance, store.value, voltage)
        return Outcome(constant * store.value, constant * aim, drawn, voltage, is_cut)


class NameplateWinding(Winding):
    motor: CatalogueMotor

    @property
    def base_speed(self) -> float:
        return self.motor.rated_speed

    def _field(self, speed: Value) -> Value:
        return self.base_speed / greatest(self.graph, abs(speed), self.base_speed)

    def capped(self, cap: "Value | None", speed: Value) -> "Value | None":
        return None if cap is None else cap * self._field(speed)

    def most(self, way: Value, speed: Value) -> Most:
        motor, field = self.motor, self._field(speed)
        by_current = None
        if self.bounds.current and motor.rated_current:
            spare = (self.bounds.current / motor.rated_current) ** 2 - motor.idle_square
            by_current = math.sqrt(max(spare, 0.0) / (1 - motor.idle_square)) * field
        return Most(
            motor.rated_torque * least(self.graph, motor.breakdown_ratio * field * field, by_current), 1 - field
        )

    def follow(self, drive: Assembly, order: Order) -> Outcome:
        motor, speed = self.motor, drive.speed(self.motor.on)
        store, field = drive.layout.store(1e-3 * motor.rated_torque), self._field(speed)
        store.rate, load = order.bandwidth * (order.torque - store.value), store.value / (motor.rated_torque * field)
        square = motor.idle_square * order.is_on * field * field + (1 - motor.idle_square) * load * load
        return Outcome(store.value, order.torque, motor.drawn(drive, square, motor.count * store.value * speed))


WINDINGS: dict[type, type[Winding]] = {
    MagnetMotor: MagnetWinding,
    InductionMotor: InductionWinding,
    DcMotor: DirectWinding,
    CatalogueMotor: NameplateWinding,
}
