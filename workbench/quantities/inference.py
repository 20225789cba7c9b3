"""The kind of a value whose field takes any."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from solvers.graph.builder import Graph
from workbench.problems import ModelError
from workbench.quantities import kinds
from workbench.quantities.formula_functions import FUNCTIONS
from workbench.quantities.formula_syntax import Node
from workbench.quantities.formulas import Formula, Measure, calculate
from workbench.quantities.kinds import Kind
from workbench.quantities.quantity import read_quantity

_GIVE_ANGLES = {"asin", "acos", "atan", "atan2"}


class Constant(float):
    """In SI. A plain 0 has no kind, and fits any."""

    kind: Kind | None = None

    @classmethod
    def of(cls, value: float, kind: Kind | None) -> "Constant":
        constant = cls(value)
        constant.kind = kind
        return constant


def angle_power(node: Node, of_name: Callable[[str], float]) -> float:
    """Dimensions cannot tell rad/s from 1/s, and a result is shown in the one or the other."""
    powers = [angle_power(operand, of_name) for operand in node.operands]
    match node.form:
        case "quantity":
            return read_quantity(node.quantity).unit.angle_power
        case "name":
            return of_name(node.name)
        case "product":
            signs = ("*", *node.signs)
            return sum({"*": own, "/": -own}.get(sign, 0.0) for sign, own in zip(signs, powers, strict=True))
        case "power":
            return powers[0] * node.operands[1].number
        case "call" if node.name in _GIVE_ANGLES:
            return 1.0
        case "call" if node.name in FUNCTIONS:
            return FUNCTIONS[node.name].power * max(powers, key=abs, default=0.0)
        case "sum" | "negate" | "if":
            return max(powers[node.form == "if" :], key=abs)
    return 0.0


def inferred_kind(
    value: Constant | Formula | None, signals: Mapping[str, Kind | None], of_parameter: Callable[[str], float]
) -> Kind | None:
    """None while that rests on a signal whose own is not yet known, or if the formula is at fault."""
    if not isinstance(value, Formula):
        return None if value is None else value.kind
    graph, read = Graph(), {name: signals[name] for name in sorted(value.signals) if name in signals}
    if value.tree.form == "name" and value.tree.name in read:
        return read[value.tree.name]
    read["time"] = kinds.TIME
    names = {name: Measure(graph.later(), kind.unit.dimension if kind else None) for name, kind in read.items()}
    with suppress(ModelError, KeyError):
        if dimension := calculate(value.tree, {**value.parameters, **names}, graph).dimension:
            power = angle_power(value.tree, lambda n: own.unit.angle_power if (own := read.get(n)) else of_parameter(n))
            return kinds.any_kind(dimension, power)
    return None


def product_of(first: Kind | None, second: Kind | None) -> Kind | None:
    if first is None or second is None:
        return None
    unit = first.unit * second.unit
    return first if second is kinds.RATIO else kinds.any_kind(unit.dimension, unit.angle_power)
