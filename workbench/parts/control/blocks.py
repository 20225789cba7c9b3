"""Blocks with one input."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any

from solvers.graph.builder import Value
from solvers.graph.operations import Operation
from workbench.fields.annotations import Count, Frequency, Ratio, Time
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Chosen, Scope
from workbench.fields.signal_values import AnyValue, Coefficients, kind_as_written
from workbench.parts.control import laws
from workbench.parts.control.block import Block, Input, KindOf, Wiring, of_size
from workbench.parts.control.limits import watch_unfinished
from workbench.parts.control.slopes import slope_of
from workbench.parts.control.ticks import Tick
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.inference import Constant, product_of
from workbench.quantities.kinds import Kind

Start = Annotated[Constant, AnyValue.at("start", "input", varies=False)]
Gain = Annotated[Constant, AnyValue.at("gain", varies=False, is_plain_rate=True)]


def start_field() -> Any:
    return field("Its output at the start. If empty: 0", default=None)


def _table_kind(scope: Scope) -> Kind:
    rows = scope.table.get("table")
    cells = (row[-1] for row in (rows if isinstance(rows, list) else ()) if isinstance(row, list) and row)
    return next(filter(None, (kind_as_written(cell, scope) for cell in cells)), kinds.RATIO)


class _TimeTable(Rows):
    fewest = 1

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"time": Number(kinds.TIME), "value": AnyValue(Chosen("quantity of any kind", _table_kind))}

    def describe(self) -> str:
        return 'list of pairs like [["0 s", "0 rpm"], ["2 s", "900 rpm"]]'


class NamedSignal(Block):
    """A named formula, or a table over time, for other values to read."""

    type_name = "signal"
    label = "Signal"
    menu_place = 10

    value: Annotated[Input, AnyValue.at("value")] = field(
        "A quantity, or a formula of time and signals",
        used=Condition("there is no table", lambda scope: not scope.table.get("table")),
        start="= 1 if time > 0.5 [s] else 0",
    )
    table: Annotated[tuple[tuple[float, Constant], ...], _TimeTable()] = field(
        "Linear between its rows and level beyond them; two rows at one time make a jump", default=()
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        known = [(row, value.kind) for row, (_, value) in enumerate(self.table) if value.kind]
        for (_, earlier), (row, later) in pairwise(known):
            if earlier.unit.dimension != later.unit.dimension:
                cause = f"It is {later.with_article}, and the row above is {earlier.with_article}."
                yield Problem(("table", row, 1), cause, "Give all rows one kind of unit.")

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return next(filter(None, (value.kind for _, value in self.table)), None) or kind_of(self.value)

    def law(self, wiring: Wiring) -> Value:
        drive = wiring.drive
        if self.table:
            return drive.graph.lookup(drive.layout.time, [(time, float(value)) for time, value in self.table])
        return wiring.read("value")


class State(Block):
    """The integral of any rate: y′ = rate. With it you can write a law of your own.

    The rate may read the block's own output. Give `start` a unit if nothing else shows what kind of quantity that is.
    """

    type_name = "state"
    label = "State (integrator)"
    menu_place = 14

    rate: Annotated[Input, AnyValue.at("rate", is_plain_rate=True)] = field("Of its output, per time", start="1 1/s")
    start: Start = start_field()

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        return {"rate": f"= {signal}"}

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return kind_of(self.start) or product_of(kind_of(self.rate), kinds.TIME)

    def law(self, wiring: Wiring) -> Value:
        store = laws.integrator(wiring.drive.layout, wiring.start)
        store.rate = wiring.read("rate", product_of(wiring.kind(), kinds.RATE))
        return store.value


class _Filter(Block):
    input: Annotated[Input, AnyValue.at("input")] = field('A signal, such as "= rotor.speed", or a formula', start=1)

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        return {"input": f"= {signal}"}

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return kind_of(self.input) or kind_of(vars(self).get("start"))


class Lag(_Filter):
    """A first-order filter: T·y′ + y = input. It also parts a circle of values that need each other."""

    type_name = "lag"
    label = "Lag"
    menu_place = 15

    time_constant: Time = field("T, in which it makes 63 % of a step", above=0, start="10 ms")
    start: Start = start_field()

    def law(self, wiring: Wiring) -> Value:
        store = laws.state(wiring.drive.layout, wiring.start)
        store.rate = (wiring.read("input", wiring.kind()) - store.value) / self.time_constant
        return store.value


class Notch(_Filter):
    """Takes one frequency out of a signal: (s² + 2·depth·width·ω·s + ω²)/(s² + 2·width·ω·s + ω²)."""

    type_name = "notch"
    label = "Notch filter"
    menu_place = 16

    frequency: Frequency = field("That it takes out", above=0, start="50 Hz")
    width: Ratio = field("The damping ratio of its denominator", default=0.5, above=0)
    depth: Ratio = field("The share that passes at its frequency", default=0.0, at_least=0, start=0.1)

    def law(self, wiring: Wiring) -> Value:
        return laws.notched(wiring.drive.layout, wiring.read("input"), self.frequency, self.width, self.depth)


class Transfer(_Filter):
    """Any linear filter or plant: gain·numerator(s)/denominator(s), with s in 1/s. It starts at rest."""

    type_name = "transfer"
    label = "Transfer function"
    menu_place = 17

    gain: Gain = field("In any unit. If empty: 1", default=None)
    numerator: Annotated[tuple[float, ...], Coefficients()] = field("In falling powers of s", start=[1])
    denominator: Annotated[tuple[float, ...], Coefficients()] = field("In falling powers of s", start=[0.1, 1])

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len(self.numerator) > len(self.denominator):
            cause = "Its order is above the denominator's, so the output would need the input's future."
            yield Problem(("numerator",), cause, "Multiply the denominator by a lag, such as 0.001·s + 1.")

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return product_of(kind_of(self.input), kind_of(self.gain) or kinds.RATIO)

    def law(self, wiring: Wiring) -> Value:
        """In powers of s over the mean size of its poles, its states are of the input's size."""
        first, order = self.denominator[0], len(self.denominator) - 1
        last = max(at for at, own in enumerate(self.denominator) if own)
        pace = abs(self.denominator[last] / first) ** (1 / last) if last else 1.0
        numerator, denominator = (
            [own / first * pace ** (len(row) - 1 - at - order) for at, own in enumerate(row)]
            for row in (self.numerator, self.denominator)
        )
        output = laws.filtered(wiring.drive.layout, wiring.read("input"), numerator, denominator, pace)
        return output if self.gain is None else float(self.gain) * output


class Ramp(_Filter):
    """Limits a rate of change. It follows its input exactly while it can, and otherwise goes at those rates."""

    type_name = "ramp"
    label = "Ramp (rate limit)"
    menu_place = 13

    rise: Annotated[Input, AnyValue.at("rise", is_plain_rate=True)] = field("Per time", above=0, start="1 1/s")
    fall: Annotated[Input, AnyValue.at("fall", "rise", is_plain_rate=True)] = field(
        "Per time, and positive. If empty: as it rises", default=None, above=0
    )
    start: Start = start_field()

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        return {"input": f"= {signal}", "rise": of_size(1, kind, "/s")}

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return super().output_kind(kind_of) or product_of(kind_of(self.rise), kinds.TIME)

    def law(self, wiring: Wiring) -> Value:
        drive, per_time = wiring.drive, product_of(wiring.kind(), kinds.RATE)
        per_time = kinds.RATE if per_time is kinds.ANGULAR_SPEED else per_time
        store, aim = laws.state(drive.layout, wiring.start), wiring.read("input", wiring.kind())
        rise = wiring.read("rise", per_time)
        fall = rise if self.fall is None else wiring.read("fall", per_time)
        for rate in (rise, fall):
            drive.graph.require(rate, "a rate of its ramp is negative")
        way = laws.slewed(drive.layout, store, aim, slope_of(drive, aim, "input"), rise, fall)
        watch_unfinished(drive, way, "it has reached its input")
        return store.value


class Switch(_Filter):
    """0 or 1, with hysteresis. It starts at 0, unless its input is above `on_above`."""

    type_name = "switch"
    label = "Switch"
    menu_place = 18

    on_above: Annotated[Input, AnyValue.at("on_above", "input")] = field("The input at which it goes to 1", start=0.6)
    off_below: Annotated[Input, AnyValue.at("off_below", "on_above")] = field("And back to 0", start=0.4)

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        return {"input": f"= {signal}", "on_above": of_size(2, kind), "off_below": of_size(1, kind)}

    def check(self, scope: Scope) -> Iterator[Problem]:
        if isinstance(self.on_above, float) and isinstance(self.off_below, float) and self.off_below > self.on_above:
            yield Problem(("off_below",), "It is above the level at which the switch goes on.", "Swap the two.")

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        return kinds.RATIO

    def law(self, wiring: Wiring) -> Value:
        layout, graph, kind = wiring.drive.layout, wiring.drive.graph, wiring.kind_of("input")
        value, high, low = wiring.read("input"), wiring.read("on_above", kind), wiring.read("off_below", kind)
        is_on = graph.term(0.0)
        graph.require(high - low, "it is set to go off above the level at which it goes on")
        layout.modes.append((is_on, graph.select(is_on, 1 - graph.greater(low, value), graph.greater(value, high))))
        wiring.drive.watch(is_on, {1: "goes on", 0: "goes off"})
        is_past = graph.above(2 * value, high + low)
        return graph.steadily(is_on, laws.steady_state(layout, lambda own: laws.AT_ONCE * (is_past - own)))


class Sample(_Filter):
    """Reads its input at t = 0, h, 2h, ..., and holds it, as an encoder or a fieldbus does.

    Where it cannot count it exactly, a linear study counts it as a delay of (`delay` + ½)·h, by Padé's approximation.
    """

    type_name = "sample"
    label = "Sample and hold"
    menu_place = 19

    period: Time = field("h", at_least=1e-7, start="1 ms")
    delay: Count = field("Whole periods, after which a reading is given out", default=0, at_least=0, at_most=200)
    resolution: Annotated[Constant, AnyValue.at("resolution", "input", varies=False)] = field(
        "To which readings are rounded", default=None, above=0
    )
    start: Start = field("Its output until the first reading is given out. If empty: 0", default=None)

    def law(self, wiring: Wiring) -> Value:
        drive, graph = wiring.drive, wiring.drive.graph
        value = reading = wiring.read("input", wiring.kind())
        if self.resolution:
            step = wiring.read("resolution", wiring.kind())
            reading = step * graph.smooth(Operation.WHOLE_PART, value / (step or 1.0) + 0.5)
        start = wiring.start
        held, reads = [graph.term(start) for _ in range(self.delay + 1)], Tick(drive, self.period, [value])
        if self.delay:  # it gives out the oldest before anything acts, and reads after all that feeds it
            gives = Tick(drive, self.period, [])
            gives.sets(held[-1], held[-2])
            reads.reads = [value, held[-1]]
        for earlier, later in pairwise(held[:-1]):
            reads.sets(later, earlier)
        reads.sets(held[0], reading)
        return graph.steadily(held[-1], laws.held(drive.layout, value, self.period, self.delay, reads.hold_time))
