"""Works out a parsed formula and checks its dimensions. What depends on the run goes onto a tape."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from solvers.tape.builder import Tape, Term, Value
from workbench.problems import fault, listed, quoted, suggestion
from workbench.quantities import dimensions
from workbench.quantities.dimensions import Dimension
from workbench.quantities.formula_functions import FUNCTIONS, divide, remainder
from workbench.quantities.formula_syntax import Node
from workbench.quantities.kinds import describe


class Measure(NamedTuple):
    value: Value
    dimension: Dimension | None  # None for a plain 0, which fits any


CONSTANTS = {name: Measure(math.pi, dimensions.NONE) for name in ("pi", "π")}


@dataclass(frozen=True, eq=False)
class Formula:
    """A checked formula that depends on time or on its body's motion."""

    tree: Node
    parameters: Mapping[str, Measure]

    def write(self, tape: Tape, variables: Mapping[str, Measure]) -> Value:
        return calculate(self.tree, {**variables, **self.parameters}, tape).value


def calculate(tree: Node, names: Mapping[str, Measure], tape: Tape) -> Measure:
    return _Calculator(names, tape).measure(tree)


def _common(measures: list[Measure], verb: str) -> Dimension | None:
    found = list(dict.fromkeys(measure.dimension for measure in measures if measure.dimension is not None))
    if len(found) > 1:
        remedy = "Give them the same dimension."
        if dimensions.NONE in found:
            remedy = "Put the number, with its unit, in a parameter."
        raise fault(f"The formula {verb} {describe(found[0])} and {describe(found[1])}.", remedy)
    return found[0] if found else None


class _Calculator:
    def __init__(self, names: Mapping[str, Measure], tape: Tape) -> None:
        self._names = names
        self._tape = tape

    def measure(self, node: Node) -> Measure:
        match node.form:
            case "number":
                return Measure(node.number, dimensions.NONE if node.number else None)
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
            case "call":
                return self._call(node.name, operands)
            case "comparison":
                return self._compare(node.signs, operands)
        result = operands[0]
        for sign, operand in zip(node.signs, operands[1:], strict=True):
            result = self._combine(sign, result, operand)
        return result

    def _combine(self, sign: str, left: Measure, right: Measure) -> Measure:
        if sign == "%":
            return Measure(
                remainder(self._tape, left.value, right.value), _common([left, right], "takes the remainder of")
            )
        if sign in "+-":
            value = left.value + right.value if sign == "+" else left.value - right.value
            return Measure(value, _common([left, right], "adds" if sign == "+" else "subtracts"))
        value = left.value * right.value if sign == "*" else divide(self._tape, left.value, right.value)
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
        return Measure(self._tape.power(base.value, exponent.value), dimension)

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
        value = function.compute(self._tape, *(argument.value for argument in arguments))
        return Measure(value, (dimension and dimension**function.power) if function.power else dimensions.NONE)

    def _compare(self, signs: tuple[str, ...], operands: list[Measure]) -> Measure:
        _common(operands, "compares")
        truth: Value = 1.0
        for sign, (left, right) in zip(signs, pairwise(operand.value for operand in operands), strict=True):
            strict: Value = 0.0
            if sign not in {"<", ">="}:
                strict = self._tape.greater(left, right)
            if sign not in {">", "<="}:
                strict = self._tape.greater(right, left) + strict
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
                else self._compare(("!=",), [measure, Measure(0.0, None)]).value
            )
        undecided: Value = 1.0
        for operand in node.operands:
            with self._tape.only_when(undecided):
                truth = self._truth(operand)
            undecided = self._tape.select(undecided, truth if node.form == "and" else 1.0 - truth, 0.0)
        return undecided if node.form == "and" else 1.0 - undecided

    def _choose(self, condition: Node, then: Node, otherwise: Node) -> Measure:
        truth = self._truth(condition)
        with self._tape.only_when(truth):
            first = self.measure(then)
        with self._tape.only_when(1.0 - truth):
            second = self.measure(otherwise)
        return Measure(self._tape.select(truth, first.value, second.value), _common([first, second], "chooses between"))
