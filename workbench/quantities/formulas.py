"""Works out a parsed formula and checks its dimensions. What depends on the run goes in a graph."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from solvers.graph.builder import Graph, Term, Value
from solvers.once import cached_property
from workbench.problems import fault, listed, quoted, suggestion
from workbench.quantities import dimensions
from workbench.quantities.dimensions import Dimension
from workbench.quantities.formula_functions import FUNCTIONS, divide, remainder
from workbench.quantities.formula_syntax import Node
from workbench.quantities.kinds import Kind, describe
from workbench.quantities.quantity import read_quantity


class Measure(NamedTuple):
    value: Value
    dimension: Dimension | None  # None for a plain 0, which fits any


CONSTANTS = {name: Measure(math.pi, dimensions.NONE) for name in ("pi", "π")}


_WITH_UNIT = "Give the number its unit in brackets, like 100 [N*m], or put it in a parameter."
_SPEEDS = {"speed", "sliding_speed"}


@dataclass(frozen=True, eq=False)
class Formula:
    """A checked formula that depends on time, on its body's motion, or on signals."""

    tree: Node
    parameters: Mapping[str, Measure]  # and other parts' keys
    kind: Kind | None  # None if it may be of any
    signals: frozenset[str] = frozenset()  # only a drive knows them, so its dimensions are checked there

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset(self.tree.names() - self.parameters.keys() - CONSTANTS.keys()) | self.signals

    def write(self, graph: Graph, variables: Mapping[str, Measure]) -> Value:
        """A signal that is not among the variables may stand for the key of its name."""
        names = {**self.parameters, **variables}
        if lacking := sorted(self.signals - names.keys()):
            raise fault(f"This study has no signal {quoted(lacking[0])} for the formula.", "Use a transient.")
        return of_kind(calculate(self.tree, names, graph), self.kind)


def calculate(tree: Node, names: Mapping[str, Measure], graph: Graph) -> Measure:
    return _Calculator(names, graph).measure(tree)


def of_kind(measure: Measure, kind: Kind | None) -> Value:
    value, dimension = measure
    if kind and dimension is not None and dimension != kind.unit.dimension:
        remedy = _WITH_UNIT if dimension == dimensions.NONE else "Check its terms' units."
        raise fault(f"The formula gives {describe(dimension)}, but {kind.with_article} is needed.", remedy)
    return value


def _common(measures: list[Measure], verb: str) -> Dimension | None:
    found = list(dict.fromkeys(measure.dimension for measure in measures if measure.dimension is not None))
    if len(found) > 1:
        remedy = "Give them the same dimension."
        if dimensions.NONE in found:
            remedy = _WITH_UNIT
        raise fault(f"The formula {verb} {describe(found[0])} and {describe(found[1])}.", remedy)
    return found[0] if found else None


class _Calculator:
    def __init__(self, names: Mapping[str, Measure], graph: Graph) -> None:
        self._names = names
        self._graph = graph

    def measure(self, node: Node) -> Measure:
        match node.form:
            case "number":
                return Measure(node.number, dimensions.NONE if node.number else None)
            case "quantity":
                quantity = read_quantity(node.quantity)
                return Measure(quantity.si, quantity.unit.dimension)
            case "name":
                return CONSTANTS.get(node.name) or self._names[node.name]
            case "if":
                return self._choose(*node.operands)
            case "and" | "or" | "not":
                return Measure(self._truth(node), dimensions.NONE)
        operands = [self.measure(operand) for operand in node.operands]
        match node.form:
            case "negate":
                return Measure(-operands[0].value, operands[0].dimension)
            case "power":
                return self._power(*operands)
            case "call" if node.name == "sign" and len(operands) == 1 and self._is_fed_back(node):
                zero = Measure(0.0, None)
                forward, back = (self._compare((sign,), [*operands, zero], node).value for sign in "><")
                return Measure(forward - back, dimensions.NONE)
            case "call":
                return self._call(node.name, operands)
            case "comparison":
                return self._compare(node.signs, operands, node)
            case "product":  # a square may be the middle of a pulse
                for factor, operand in dict(zip(node.operands, operands, strict=True)).items():
                    self._graph.landmark(operand.value if node.operands.count(factor) > 1 else 0)
        result = operands[0]
        for sign, operand in zip(node.signs, operands[1:], strict=True):
            result = self._combine(sign, result, operand)
        return result

    def _combine(self, sign: str, left: Measure, right: Measure) -> Measure:
        if sign == "%":
            return Measure(
                remainder(self._graph, left.value, right.value), _common([left, right], "takes the remainder of")
            )
        if sign in "+-":
            value = left.value + right.value if sign == "+" else left.value - right.value
            return Measure(value, _common([left, right], "adds" if sign == "+" else "subtracts"))
        value = left.value * right.value if sign == "*" else divide(self._graph, left.value, right.value)
        if left.dimension is None or right.dimension is None:
            return Measure(value, None)
        return Measure(value, left.dimension * right.dimension if sign == "*" else left.dimension / right.dimension)

    def _power(self, base: Measure, exponent: Measure) -> Measure:
        if exponent.dimension not in {None, dimensions.NONE}:
            raise fault("An exponent in the formula has a dimension.", "Make it a plain number.")
        dimension = base.dimension or dimensions.NONE
        if dimension != dimensions.NONE:
            if isinstance(exponent.value, Term):
                raise fault(
                    "The formula raises a quantity to a changing power.", "Divide it by a reference value first."
                )
            dimension = dimension**exponent.value
        return Measure(self._graph.power(base.value, exponent.value), dimension)

    def _call(self, name: str, arguments: list[Measure]) -> Measure:
        if name not in FUNCTIONS:
            raise fault(
                f"There is no function {quoted(name)}.", suggestion(name, FUNCTIONS, f"Use {listed(FUNCTIONS)}")
            )
        function = FUNCTIONS[name]
        if len(arguments) != (function.arguments or max(2, len(arguments))):
            cause = f"{name}() is given {len(arguments)} but takes {function.arguments or '2 or more'} argument(s)."
            raise fault(cause, "A comma separates arguments, so write decimals there with a point.")
        dimension = _common(arguments, f"gives {name}()")
        if dimension and dimension != dimensions.NONE and function.takes == "plain":
            raise fault(f"{name}() is given {describe(dimension)}.", "It takes a plain number or an angle.")
        value = function.compute(self._graph, *(argument.value for argument in arguments))
        return Measure(value, (dimension and dimension**function.power) if function.power else dimensions.NONE)

    def _is_fed_back(self, node: Node) -> bool:
        """Whether a force may change its value at once, as it does a speed."""
        names = (name for name in node.names() if isinstance(self._names.get(name, CONSTANTS["pi"]).value, Term))
        return any(name in _SPEEDS or ("." in name and not name.endswith((".angle", ".position"))) for name in names)

    def _compare(self, signs: tuple[str, ...], operands: list[Measure], node: Node) -> Measure:
        dimension, greater = _common(operands, "compares"), self._graph.greater
        if self._is_fed_back(node):
            is_speed = dimension in {dimensions.TIME**-1, dimensions.LENGTH / dimensions.TIME}
            greater = partial(self._graph.relay, is_speed=is_speed)
        truth: Value = 1.0
        for sign, (left, right) in zip(signs, pairwise(operand.value for operand in operands), strict=True):
            strict: Value = 0.0
            if sign not in {"<", ">="}:
                strict = greater(left, right)
            if sign not in {">", "<="}:
                strict = greater(right, left) + strict
            truth = (strict if sign in {"<", ">", "!="} else 1.0 - strict) * truth
        return Measure(truth, dimensions.NONE)

    def _truth(self, node: Node) -> Value:
        """1 or 0. As in Python, a later operand of `and` or `or` counts only where it can decide."""
        if node.form == "not":
            return 1.0 - self._truth(node.operands[0])
        if node.form not in {"and", "or"}:
            measure = self.measure(node)
            return (
                measure.value
                if node.form == "comparison"
                else self._compare(("!=",), [measure, Measure(0.0, None)], node).value
            )
        undecided: Value = 1.0
        for operand in node.operands:
            with self._graph.only_when(undecided):
                truth = self._truth(operand)
            undecided = self._graph.select(undecided, undecided * (truth if node.form == "and" else 1.0 - truth), 0.0)
        return undecided if node.form == "and" else 1.0 - undecided

    def _choose(self, condition: Node, then: Node, otherwise: Node) -> Measure:
        truth = self._truth(condition)
        with self._graph.only_when(truth):
            first = self.measure(then)
        with self._graph.only_when(1.0 - truth):
            second = self.measure(otherwise)
        choose = self._graph.blend if self._is_fed_back(condition) else self._graph.select
        return Measure(choose(truth, first.value, second.value), _common([first, second], "chooses between"))
