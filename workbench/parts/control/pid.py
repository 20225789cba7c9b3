"""The PID controller, continuous or sampled."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

from solvers.drive.layout import Layout
from solvers.graph.builder import Term, Value
from workbench.fields.annotations import Ratio, Time
from workbench.fields.declaration import field, when_given
from workbench.fields.scope import Scope
from workbench.fields.signal_values import AnyValue
from workbench.parts.control import laws
from workbench.parts.control.block import Block, Input, KindOf, Wiring, of_size
from workbench.parts.control.blocks import Gain, Start
from workbench.parts.control.limits import Limit, watch_limits
from workbench.parts.control.ticks import Tick
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.inference import product_of
from workbench.quantities.kinds import Kind

_LIMITS = {1.0: Limit("its limit", "Widen its limits, or ask for less.")}


class _Inputs(NamedTuple):
    error: Value
    measured: Value
    feedforward: Value
    least: "Value | None"
    most: "Value | None"
    start: float


class _Action(NamedTuple):
    demand: Value
    output: Value
    is_cut: Value
    integral: Value


class Pid(Block):
    """A controller with limits, that does not wind up.

    With e = reference − measured and K = gain: v = K·e + I + D + feedforward; output u = clip(v, minimum, maximum);
    I′ = K·e/Tᵢ + (u − v)/Tₜ. The derivative acts on the measurement alone, and starts at 0:
    D = −K·T_d·s/(1 + s·T_d/N)·measured.

    With a `sample_time` h it acts at t = 0, h, 2h, ... and holds its output. At each tick I += h·K·e/Tᵢ;
    D = (T_d·D − K·T_d·N·Δmeasured)/(T_d + N·h); then v and u; then I += min(1, h/Tₜ)·(u − v). Its `loop` study is
    exact. The other linear studies count its hold as a delay of h/2.
    """

    type_name = "pid"
    label = "PID controller"
    menu_place = 12
    usual_name = "controller"
    signals = "`output`, `error`, `integral`"

    reference: Annotated[Input, AnyValue.at("reference")] = field("What it is to reach", start="1000 rpm")
    measured: Annotated[Input, AnyValue.at("measured", "reference")] = field(
        'A signal, such as "= rotor.speed"', start="0 rpm"
    )
    gain: Gain = field("K, its output per unit of error, in any unit", start="1 N*m*s/rad")
    integral_time: Time = field("Tᵢ. If empty, I stays at its start", default=None, above=0, start="0.2 s")
    derivative_time: Time = field("T_d", default=None, at_least=0)
    derivative_filter: Ratio = field("N", default=10.0, above=0, used=when_given("derivative_time"))
    minimum: Annotated[Input, AnyValue.at("minimum", "maximum")] = field("Of its output", default=None)
    maximum: Annotated[Input, AnyValue.at("maximum", "minimum")] = field("Of its output", default=None)
    tracking_time: Time = field(
        "Tₜ, in which I unwinds at a limit. If empty: Tᵢ", default=None, above=0, used=when_given("integral_time")
    )
    feedforward: Annotated[Input, AnyValue.at("feedforward", "maximum")] = field("Added to v", default=None)
    sample_time: Time = field("If empty, it is continuous", default=None, at_least=1e-7)
    start: Start = field("Of I. If empty: 0", default=None)

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        if kind is kinds.ANGULAR_SPEED:
            return {"measured": f"= {signal}"}
        gain = {kinds.SPEED: "1000 N*s/m", kinds.CELSIUS: "100 W/K"}.get(kind, 1)
        return {
            "measured": f"= {signal}",
            "reference": "60 degC" if kind is kinds.CELSIUS else of_size(1, kind),
            "gain": gain,
        }

    def check(self, scope: Scope) -> Iterator[Problem]:
        if isinstance(self.minimum, float) and isinstance(self.maximum, float) and self.minimum > self.maximum:
            yield Problem(("minimum",), "It is above the maximum.", "Swap the two.")

    def output_kind(self, kind_of: KindOf) -> Kind | None:
        by_limits = kind_of(self.maximum) or kind_of(self.minimum)
        by_gain = product_of(self._error_kind(kind_of), kind_of(self.gain))
        agree = by_limits and by_gain and by_limits.unit.dimension == by_gain.unit.dimension
        return by_limits if agree or not self.gain.kind else by_gain

    def signal_kinds(self, kind_of: KindOf) -> dict[str, Kind | None]:
        output = self.output_kind(kind_of)
        return {"output": output, "error": self._error_kind(kind_of), "integral": output}

    def _error_kind(self, kind_of: KindOf) -> Kind | None:
        kind = kind_of(self.measured) or kind_of(self.reference)
        return kind and kinds.difference_of(kind)

    def law(self, wiring: Wiring) -> Value:
        drive, graph, kind = wiring.drive, wiring.drive.graph, wiring.kind()
        reference, measured = (wiring.read(key, wiring.kind("error")) for key in ("reference", "measured"))
        least, most = wiring.optional("minimum", kind), wiring.optional("maximum", kind)
        if least is not None and most is not None:
            graph.require(most - least, "its minimum is above its maximum")
        inputs = _Inputs(reference - measured, measured, wiring.read("feedforward", kind), least, most, wiring.start)
        action = steady = self._continuous(drive.layout, inputs)
        output = laws.opened(drive.layout, steady.demand, steady.output)
        if self.sample_time:
            tick = Tick(drive, self.sample_time, [measured, *(own for own in inputs if isinstance(own, Term))])
            action, output = (
                self._sampled(tick, inputs),
                laws.held(drive.layout, output, self.sample_time, 0, tick.hold_time),
            )
        drive.signal("error", wiring.kind("error"), inputs.error)
        drive.signal("integral", kind, graph.steadily(action.integral, steady.integral))
        watch_limits(drive, action.is_cut, _LIMITS, reference, measured, arrives=bool(self.integral_time))
        return graph.steadily(action.output, output)

    def _continuous(self, layout: Layout, inputs: _Inputs) -> _Action:
        """Of a sampled one, it serves the linear studies alone."""
        graph, gain, half = layout.graph, float(self.gain), (self.sample_time or 0.0) / 2

        def in_use(rate: Value) -> Value:
            return graph.steadily(0, rate) if half else rate

        demand = gain * (1 + half / self.integral_time if self.integral_time else 1) * inputs.error + inputs.feedforward
        if self.derivative_time:
            smoothed, lag = laws.state(layout), self.derivative_time / self.derivative_filter + half
            slope = (inputs.measured - smoothed.value) / lag
            smoothed.rate, smoothed.is_sampled = in_use(slope), bool(half)
            smoothed.reset = graph.select(graph.above(layout.clock), smoothed.value, inputs.measured)
            demand = demand - gain * self.derivative_time * slope
        store = laws.integrator(layout, inputs.start) if self.integral_time else None
        integral = store.value if store else inputs.start
        demand = demand + integral
        output, is_cut = laws.clipped(layout, demand, inputs.least, inputs.most, has_events=not half)
        if store:
            unwinding = (output - demand) / (self.tracking_time or self.integral_time)
            unwinding = graph.steadily(unwinding, graph.select(layout.unlimited, 0, unwinding))
            store.is_sampled = bool(half)
            store.rate = in_use(gain / self.integral_time * inputs.error + unwinding)
        return _Action(demand, output, is_cut, integral)

    def _sampled(self, tick: Tick, inputs: _Inputs) -> _Action:
        layout, graph, gain, period = tick.drive.layout, tick.drive.graph, float(self.gain), self.sample_time
        held = _Action(0, graph.term(0.0), graph.term(0.0), graph.term(inputs.start))
        integral = held.integral + (period * gain / self.integral_time * inputs.error if self.integral_time else 0)
        demand = gain * inputs.error + integral + inputs.feedforward
        if self.derivative_time:
            before, earlier, time, share = (
                graph.term(0.0),
                graph.term(0.0),
                self.derivative_time,
                self.derivative_filter,
            )
            change = graph.select(tick.count, inputs.measured - earlier, 0)
            derivative = (before - gain * share * change) * (time / (time + share * period))
            tick.sets(before, derivative)
            tick.sets(earlier, inputs.measured)
            demand = demand + derivative
        output, is_cut = laws.clipped(layout, demand, inputs.least, inputs.most, has_events=False)
        if self.integral_time:
            integral = integral + min(1.0, period / (self.tracking_time or self.integral_time)) * (output - demand)
        for mode, value in zip(held[1:], (output, is_cut, integral), strict=True):
            tick.sets(graph.term(mode), value)
        return held
