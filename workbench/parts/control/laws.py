"""Filters, limits and controllers, in the graph."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from solvers.drive.elements import Control, Hold, Store
from solvers.drive.layout import Layout
from solvers.graph.builder import Term, Value, summed, weighed

AT_ONCE = 1e6  # 1/s; the pace of a state that, in steady running, only follows a value
_SIZE = 1e-3
_WOUND_UP = 1e9
_PADE = (3, -24, 60), (1, 9, 36, 60)  # of a delay of 1


def state(layout: Layout, start: float = 0.0) -> Store:
    return layout.store(_SIZE, start)


def steady_state(layout: Layout, rate: Callable[[Term], Value]) -> Term:
    """One that stands still in a transient, and serves steady running and the linear studies."""
    store = state(layout)
    store.rate = layout.graph.steadily(0, rate(store.value))
    return store.value


def filtered(
    layout: Layout,
    value: Value,
    numerator: Sequence[float],
    denominator: Sequence[float],
    pace: Value,
    is_steady_only: bool = False,
) -> Value:
    """The coefficients are in falling powers of s/pace, and the denominator's first is 1."""
    stores = [state(layout) for _ in denominator[1:]]
    powers = [store.value for store in stores]  # falling, after the highest
    highest = value - weighed(zip(denominator[1:], powers, strict=True))
    for store, higher in zip(stores, (highest, *powers), strict=False):
        store.rate = layout.graph.steadily(0, pace * higher) if is_steady_only else pace * higher
    return weighed(zip(reversed(numerator), reversed((highest, *powers)), strict=False))


def notched(layout: Layout, value: Value, frequency: float, width: float, depth: float) -> Value:
    return filtered(layout, value, (1, 2 * depth * width, 1), (1, 2 * width, 1), frequency)


def held(layout: Layout, value: Value, period: float, delay: int, hold_time: Value) -> Value:
    """For the linear studies: an input of their own, or else a delay, by Padé's approximation of orders 2 and 3."""
    graph = layout.graph
    layout.holds.append(hold := Hold(graph.owner, graph.term(value), graph.later(), period=period, delay=delay))
    delayed = filtered(layout, value, *_PADE, 1 / (hold_time + delay * period), is_steady_only=True)
    return graph.select(layout.sampling, hold.injection, delayed)


class Clipped(NamedTuple):
    value: Value
    is_cut: Value


def clipped(
    layout: Layout, value: Value, least: "Value | None", most: "Value | None", has_events: bool = True
) -> Clipped:
    graph, is_cut = layout.graph, list[Value]()
    greater = graph.greater if has_events else graph.above
    result = value
    if most is not None:
        is_cut.append(greater(value, most))
        result = graph.select(is_cut[-1], most, result)
    if least is not None:
        is_cut.append(greater(least, value))
        result = graph.select(is_cut[-1], least, result)
    return Clipped(result, graph.above(summed(is_cut)) if is_cut else 0)


def opened(layout: Layout, demand: Value, limited: Value) -> Value:
    """A controller's output in steady running. Slopes are taken without its limits, and its loop can be opened."""
    graph = layout.graph
    control = Control(graph.owner, graph.term(graph.select(layout.unlimited, demand, limited)), graph.later())
    control.shortfall = abs(demand - limited) / (abs(limited) + _SIZE)
    layout.controls.append(control)
    return control.output + control.injection


def integrator(layout: Layout, start: float = 0.0) -> Store:
    store = state(layout, start)
    store.reach = _WOUND_UP
    return store


def slewed(layout: Layout, store: Store, aim: Value, slope: Value, rise: Value, fall: Value) -> Term:
    """It follows its aim, whose rate of change is `slope`, while it can, and otherwise goes at those rates.

    It gives the way in which it so goes, which is 0 while it follows.
    """
    graph = layout.graph
    way, gap = graph.term(0.0), aim - store.value
    blur = 1e-7 * (abs(aim) + abs(store.value)) + 1e-12 * (rise + fall) * (1 + layout.clock)
    outruns = graph.greater(slope, rise, 1e-9 * rise) - graph.greater(-fall, slope, 1e-9 * fall)
    with graph.only_when(way):
        is_short = graph.greater(way * gap)
    leaves = graph.select(graph.above(abs(gap), blur), graph.sign(gap), outruns)
    goes_on = graph.above(is_short + graph.above(way * outruns) * graph.above(way * gap, -blur))
    layout.modes.append((way, graph.select(way, way * goes_on, leaves)))
    rate = graph.select(way, graph.select(graph.above(way), rise, -fall), slope)
    store.rate, store.reset = graph.steadily(rate, AT_ONCE * gap), graph.select(way, store.value, aim)
    return way
