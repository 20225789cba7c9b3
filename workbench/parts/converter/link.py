"""A converter's DC link, with its braking resistor and its trip."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.graph.builder import Value
from workbench.fields.annotations import Capacitance, Ratio, Resistance, Voltage
from workbench.fields.declaration import Declaration, field, when_given
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.supply import Drawn
from workbench.problems import Problem
from workbench.quantities import kinds

_NOISE = 1e-3  # W
_HELD = 1e-7  # share of the chopper's voltage, within which it holds that
_ENERGY = 1.0  # J; against which the error of a sum is first measured
_CHARGED = when_given("capacitance")


class Link(NamedTuple):
    voltage: Value
    is_tripped: Value


class DcLink(Declaration):
    """The keys of a converter's link."""

    dc_voltage: Voltage = field(
        "Of the link: about 1.4 times the RMS line voltage", default=560.0, above=0, start="560 V"
    )
    efficiency: Ratio = field("Of the converter, whichever way the power flows", default=1.0, above=0.5, at_most=1)
    capacitance: Capacitance = field(
        "Of the link. If empty, the link is stiff and the mains take energy back", default=None, above=0
    )
    braking_resistor: Resistance = field("If empty, there is none", default=None, above=0, used=_CHARGED)
    chopper_voltage: Voltage = field(
        "At which the resistor holds the link", above=0, used=when_given("braking_resistor"), start="750 V"
    )
    trip_voltage: Voltage = field("At which the converter switches off", default=None, above=0, used=_CHARGED)

    def check(self, scope: Scope) -> Iterator[Problem]:
        levels = [(key, getattr(self, key)) for key in ("dc_voltage", "chopper_voltage", "trip_voltage")]
        given = [(key, level) for key, level in levels if level]
        for (lower, below), (key, level) in pairwise(given):
            if level <= below:
                yield Problem((key,), f"It is not above the {lower}.", "Raise it.")

    def add_link(self, drive: Assembly) -> Link:
        if not self.capacitance:
            return Link(self.dc_voltage, 0)
        layout, graph = drive.layout, drive.graph
        store = layout.store(self.dc_voltage, self.dc_voltage)
        store.rate, store.settles = graph.later(), False
        layout.potential.append(0.5 * self.capacitance * (store.value * store.value - self.dc_voltage**2))
        if not self.trip_voltage:
            return Link(store.value, 0)
        is_tripped = graph.term(0.0)
        layout.modes.append((is_tripped, graph.select(is_tripped, 1, graph.greater(store.value, self.trip_voltage))))
        drive.watch(is_tripped, {1: "trips on overvoltage"})
        return Link(store.value, is_tripped)

    def load_link(self, drive: Assembly, link: Link, drawn: Drawn) -> None:
        """It names the signals, and carries the energy account from the mains to the motor."""
        graph, power = drive.graph, drawn.power
        draws = graph.greater(power, 0, _NOISE)
        if self.efficiency < 1:
            power = power * graph.select(draws, 1 / self.efficiency, self.efficiency)
        supplied: Value = power
        burnt: Value = 0
        if self.capacitance:
            is_charged = graph.greater(link.voltage, self.dc_voltage * (1 + _HELD))
            supplied, burnt = graph.select(is_charged, 0, draws * power), self._burnt(drive, link.voltage, power, draws)
            store = next(own for own in drive.layout.stores if own.value == link.voltage)
            graph.bind(graph.term(store.rate), (supplied - power - burnt) / (self.capacitance * link.voltage))
        drive.signal("dc_voltage", kinds.VOLTAGE, link.voltage)
        drive.signal("power", kinds.POWER, power)
        drive.signal("resistor_power", kinds.POWER, burnt)
        sums = {"resistor_energy": burnt, "energy_drawn": draws * supplied, "energy_returned": (draws - 1) * supplied}
        for name, rate in sums.items():
            drive.signal(name, kinds.ENERGY, drive.running_sum(rate, _ENERGY))
        drive.account("work", supplied)
        drive.account("loss", power - drawn.power + burnt)

    def _burnt(self, drive: Assembly, voltage: Value, power: Value, draws: Value) -> Value:
        if not self.braking_resistor:
            return 0
        graph, most = drive.graph, voltage * voltage / self.braking_resistor
        level, blur = self.chopper_voltage, 0.3 * _HELD * self.chopper_voltage
        is_high, is_over = graph.greater(voltage, level * (1 - _HELD)), graph.greater(voltage, level, blur)
        is_full = graph.above(is_over + is_high * graph.greater(-power, most))
        drive.watch(is_full, {1: "has its resistor fully on"})
        return graph.select(is_full, most, graph.select(is_high, (draws - 1) * power, 0))
