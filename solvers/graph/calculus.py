"""Exact, sparse derivatives of a graph's values, between their switches. They join the graph."""

from collections.abc import Iterable, Mapping
from operator import index

from solvers.graph.builder import Graph, Term, Value, is_nothing, weighed
from solvers.graph.operations import LAST_LEAF, LATCHES, Operation
from solvers.graph.ordering import ordered

Gradient = Mapping[Term, Value]  # by variable; one that is left out is 0


def gradients(graph: Graph, values: Iterable[Value], variables: Iterable[Term]) -> list[Gradient]:
    found: dict[int, Gradient] = {variable.place: {graph.at(variable): 1} for variable in variables}
    roots, nothing = [graph.place(value) for value in values], dict[Term, Value]()
    for place in ordered(graph.nodes, roots, set(found), latched=True):
        operation, *operands = graph.nodes[place]
        if place in found or operation <= LAST_LEAF or operation in LATCHES:
            continue
        first, second, third = (found.get(operand, nothing) for operand in operands)
        if first or second or third:
            found[place] = _chain_rule(graph, place, first, second, third)
    return [found.get(root, nothing) for root in roots]


def rate_of(value: Value, time: Term) -> Value:
    """Of a value that depends on time alone."""
    return gradients(time.graph, [value], [time])[0].get(time, 0) if isinstance(value, Term) else 0


def without(value: Value, variables: Iterable[Term]) -> Value:
    """What is left of a value with these at 0."""
    if not isinstance(value, Term):
        return value
    graph, changed = value.graph, {index(variable): 0 for variable in variables}
    for place in ordered(graph.nodes, [value.place], set(changed), latched=True):
        operation, *operands = graph.nodes[place]
        if operation <= LAST_LEAF or operation in LATCHES or changed.keys().isdisjoint(operands):
            continue
        first, second, third = (changed.get(operand, operand) for operand in operands)
        if operation == Operation.MULTIPLY and 0 in (first, second):
            changed[place] = 0
        elif operation in {Operation.ADD, Operation.SUBTRACT} and second == 0:
            changed[place] = first
        elif operation == Operation.ADD and first == 0:
            changed[place] = second
        else:
            changed[place] = graph.add(operation, first, second, third).place
    return graph.at(changed.get(value.place, value.place))


def _chain_rule(graph: Graph, place: int, first: Gradient, second: Gradient, third: Gradient) -> Gradient:
    operation, *operands = graph.nodes[place]
    if operation == Operation.SELECT:
        condition = graph.at(operands[0])
        return {by: graph.select(condition, second.get(by, 0), third.get(by, 0)) for by in {**second, **third}}
    if operation in {Operation.ADD, Operation.SUBTRACT}:
        sign = 1 if operation == Operation.ADD else -1
        total = {**first, **{by: weighed([(1, first.get(by, 0)), (sign, slope)]) for by, slope in second.items()}}
        return {by: slope for by, slope in total.items() if not is_nothing(slope)}
    slopes = [(_slope(graph, place, side), own) for side, own in enumerate((first, second)) if own]
    slopes = [(slope, own) for slope, own in slopes if not is_nothing(slope)]
    variables = {by: None for _, own in slopes for by in own}
    return {by: weighed((own.get(by, 0), slope) for slope, own in slopes) for by in variables}


def _slope(graph: Graph, place: int, side: int) -> Value:
    """Of a node, over its first operand (side 0) or its second."""
    operation, first, second, _ = graph.nodes[place]
    own, a, b = graph.at(place), graph.at(first), graph.at(second)
    match operation:
        case Operation.ALIAS | Operation.EITHER | Operation.COPY | Operation.CHOP:
            return 1 - side
        case Operation.ABOVE | Operation.ENTRY | Operation.WHOLE_PART:
            return 0
        case Operation.NEGATE:
            return -1
        case Operation.MULTIPLY:
            return a if side else b
        case Operation.DIVIDE:
            return -own / b if side else 1 / b
        case Operation.SIZE:
            return graph.sign(a)
        case Operation.SQRT:
            return graph.select(own, 0.5 / own, 0)
        case Operation.SIN:
            return graph.smooth(Operation.COS, a)
        case Operation.COS:
            return -graph.smooth(Operation.SIN, a)
        case Operation.POWER if side:
            return graph.select(own, own * graph.smooth(Operation.LOG, a), 0)
        case Operation.POWER:
            return graph.select(b, b * graph.smooth(Operation.POWER, a, b - 1), 0)
        case Operation.EXP:
            return own
        case Operation.LOG:
            return 1 / a
        case Operation.TANH:
            return 1 - own * own
        case Operation.ATAN2:
            return (-a if side else b) / (a * a + b * b)
    raise NotImplementedError(f"{Operation(operation).name} has no derivative.")
