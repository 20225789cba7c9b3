"""The rate of change of a value whose formulas are written only once every part is built."""

from collections.abc import Iterator

from solvers.graph.builder import Term, Value, weighed
from solvers.graph.calculus import gradients
from solvers.graph.operations import Operation
from solvers.graph.ordering import ordered
from workbench.parts.assembly import Assembly
from workbench.problems import Problem


def slope_of(drive: Assembly, value: Value, key: str) -> Value:
    """`key` is that of the value, in the part being built."""
    if not isinstance(value, Term):
        return 0
    graph, slope, owner = drive.graph, drive.graph.later(), drive.graph.owner

    def bind() -> Iterator[Problem]:
        rates = _rates(drive)
        leaves = (
            at for at in ordered(graph.nodes, [value.place], latched=True) if graph.nodes[at][0] == Operation.OPEN
        )
        gradient = gradients(graph, [value], map(graph.at, leaves))[0]
        if gradient.keys() <= rates.keys():
            graph.bind(slope, weighed((own, rates[by]) for by, own in gradient.items()))
        else:
            cause = "It reads an acceleration, a reaction or a linkage, whose rate of change a ramp cannot know."
            yield Problem(("parts", owner, key), cause, "Pass that through a lag first.")

    drive.wirers.append((owner, bind))
    return slope


def planned_slope_of(drive: Assembly, value: Value) -> Value:
    """As far as that comes from the time and from profiles."""
    if not isinstance(value, Term):
        return 0
    graph, slope = drive.graph, drive.graph.later()

    def bind() -> Iterator[Problem]:
        rates = {drive.layout.clock: 1, **drive.setpoints}
        graph.bind(slope, weighed((own, rates[by]) for by, own in gradients(graph, [value], rates)[0].items()))
        return iter(())

    drive.wirers.append((graph.owner, bind))
    return slope


def _rates(drive: Assembly) -> dict[Term, Value]:
    layout = drive.layout
    rates: dict[Term, Value] = {layout.clock: 1}
    for body in (*layout.bodies[1:], *(swing.coordinate for swing in layout.pendulums)):
        rates |= {body.position: body.speed, body.speed: body.acceleration}
    return rates | {own.deflection: own.rate for own in layout.springs} | {own.value: own.rate for own in layout.stores}
