"""Finds formulas that take a frequency for cycles per second, as textbooks do. Here every one is held in rad/s."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from workbench.quantities import dimensions, kinds
from workbench.quantities.formula_syntax import Node, is_formula, parse
from workbench.quantities.formulas import CONSTANTS
from workbench.quantities.quantity import PER_SECOND, read_quantity

_HELD = "is held in rad/s, so it has its 2π already"
_DEEPEST = 50  # parameters that are made of parameters


class _Product(NamedTuple):
    """The powers to which a product holds each kind of factor."""

    pi: float = 0.0
    cyclic: float = 0.0  # frequencies and speeds that were written in cycles: Hz, rpm
    angular: float = 0.0  # and in radians
    time: float = 0.0
    length: float = 0.0
    is_mixed: bool = False  # it has factors of other kinds too

    def times(self, other: "_Product", power: float) -> "_Product":
        powers = (own + power * more for own, more in zip(self[:-1], other[:-1], strict=True))
        return _Product(*powers, self.is_mixed or other.is_mixed)  # type: ignore[call-arg, arg-type]


class Misreading(NamedTuple):
    cause: str
    remedy: str


class CycleFinder:
    def __init__(self, parameters: Mapping[str, Any]) -> None:
        """The parameters are raw, and sound."""
        self._parameters = parameters
        self._known: dict[str, tuple[_Product, list[Misreading]]] = {}
        self._depth = 0

    def in_formula(self, formula: str, is_frequency: bool) -> Misreading | None:
        """`is_frequency`: its field takes a frequency or an angular speed."""
        found: list[Misreading] = []
        whole = self._product(parse(formula), found)
        if is_frequency and whole == _Product(time=-1):
            found.append(Misreading("One over a period gives radians per second, not cycles.", "Multiply it by 2*pi."))
        if is_frequency and whole.pi == -1 and not whole.length:
            found.append(Misreading(f"The formula divides by 2π, but this value {_HELD}.", "Leave out the 2*pi."))
        found += _as_a_period(whole)
        return next(iter(found), None)

    def _product(self, node: Node, found: list[Misreading]) -> _Product:
        if node.form == "number":
            return _Product(pi=_is_pi(node.number))
        if node.form == "quantity":
            return _of_quantity(node.quantity)
        if node.form == "name":
            return self._named(node.name, found)
        factors = [self._product(operand, found) for operand in node.operands]
        product = _Product(is_mixed=True)
        if node.form == "negate":
            return factors[0]
        if node.form == "power" and node.operands[1].form == "number":
            product = _Product().times(factors[0], node.operands[1].number)
        elif node.form == "product" and "%" not in node.signs:
            product = factors[0]
            for sign, factor in zip(node.signs, factors[1:], strict=True):
                product = product.times(factor, 1 if sign == "*" else -1)
        elif node.form == "sum":
            found += (misreading for term in factors for misreading in _as_a_period(term))
            product = _as_a_term(next((term for term in factors if term != _Product()), factors[0]))
        else:
            found += (misreading for operand in factors for misreading in _as_a_period(operand))
            if (node.name == "mod" or "%" in node.signs) and factors == [_Product(cyclic=1, time=1), _Product()]:
                found.append(
                    Misreading(f"A frequency {_HELD}, and times the time it counts radians.", "Divide by 2*pi.")
                )
        found += _with_two_pi(product)
        return product

    def _named(self, name: str, found: list[Misreading]) -> _Product:
        if name in CONSTANTS:
            return _Product(pi=1)
        if name not in self._parameters:
            return {"time": _Product(time=1), "angle": _Product()}.get(name, _Product(is_mixed=True))
        if name not in self._known:
            own: list[Misreading] = []
            self._known[name] = self._parameter(self._parameters[name], own), own
        product, own = self._known[name]
        found += (Misreading(f'In the parameter "{name}": {cause}', remedy) for cause, remedy in own[:1])
        return product

    def _parameter(self, raw: Any, found: list[Misreading]) -> _Product:
        if not is_formula(raw):
            return _of_quantity(raw)
        if self._depth > _DEEPEST:
            return _Product(is_mixed=True)
        self._depth += 1
        product = self._product(parse(raw), found)
        self._depth -= 1
        return product


def _as_a_term(product: _Product) -> _Product:
    """A sum's π is no factor of it. But 2π over a frequency is a true time."""
    if product.pi == 1 and product.cyclic + product.angular == -1:
        return product._replace(pi=0.0, cyclic=0.0, angular=0.0, time=product.time + 1)
    return product._replace(pi=0.0)


def _is_pi(number: float) -> bool:
    return any(math.isclose(number, multiple, rel_tol=1e-3) for multiple in (math.pi, math.tau, math.pi / 30))


def _of_quantity(raw: Any) -> _Product:
    quantity = read_quantity(raw)
    unit = quantity.unit
    if unit.dimension == PER_SECOND.dimension and unit.angle_power:
        return _Product(angular=1) if "rad" in quantity.unit_text.lower() else _Product(cyclic=1)
    return {
        dimensions.NONE: _Product(pi=not quantity.unit_text and _is_pi(quantity.si)),
        kinds.TIME.unit.dimension: _Product(time=1),
        kinds.LENGTH.unit.dimension: _Product(length=1),
    }.get(unit.dimension, _Product(is_mixed=True))


def _with_two_pi(product: _Product) -> Iterator[Misreading]:
    """2π·f·t, π·d·n and 4π²·f²·m. In π·d²·ω, the π is that of a circle's area."""
    is_simple = not product.is_mixed and product.length in {0, product.pi}
    if product.pi and product.pi == product.cyclic + product.angular and (is_simple or abs(product.pi) == 2):
        yield Misreading(
            f"The formula multiplies a frequency or a speed by 2π, but that {_HELD}.", "Leave out the 2*pi."
        )


def _as_a_period(product: _Product) -> Iterator[Misreading]:
    if product == _Product(cyclic=-1):
        yield Misreading(f"One over a frequency is not its period, as a frequency {_HELD}.", "Multiply it by 2*pi.")
