"""The formats of values that belong to no body, such as a block's."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from workbench.fields.formats import Format, Number, read_each
from workbench.fields.scope import Chosen, Scope
from workbench.problems import ModelError, fault, quoted
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.formulas import Formula
from workbench.quantities.inference import Constant
from workbench.quantities.kinds import Kind
from workbench.quantities.quantity import read_quantity

_TIME = {"time": kinds.TIME}
_HIGHEST_ORDER = 12


@dataclass(frozen=True)
class Timed(Number):
    """Its formula may use time and signals."""

    varies: bool = True

    def read(self, raw: Any, scope: Scope) -> float | Formula:
        return scope.parameters.varying(raw, scope.kind(self.kind), _TIME, in_drive=True)


@dataclass(frozen=True)
class AnyValue(Number):
    """Of whatever kind it is written in. Its part checks that, once the signals are known."""

    is_plain_rate: bool = False  # in it, 1/s counts neither radians nor cycles

    @classmethod
    def at(cls, *keys: str, varies: bool = True, is_plain_rate: bool = False) -> "AnyValue":
        """Its own key comes first. While that is empty, it is shown in the unit of the others."""

        def choose(scope: Scope) -> Kind:
            return next(filter(None, (kind_as_written(scope.table.get(key), scope) for key in keys)), kinds.RATIO)

        return cls(Chosen("quantity of any kind", choose), varies, is_plain_rate)

    def read(self, raw: Any, scope: Scope) -> Constant | Formula:
        if self.is_plain_rate and not is_formula(raw):
            quantity = read_quantity(raw)
            if quantity.unit.angle_power and quantity.unit_text.startswith(("1", "min")):
                raise fault(f"{quoted(raw)} may count turns, or nothing.", "Give it in 1/s, or in rpm.")
        return scope.parameters.any_value(raw, _TIME if self.varies else {}, in_drive=self.varies)


def kind_as_written(raw: Any, scope: Scope) -> Kind | None:
    """Of a constant; otherwise None."""
    with suppress(ModelError):
        value = None if raw is None else scope.parameters.any_value(raw, {})
        return value.kind if isinstance(value, Constant) else None
    return None


class Coefficients(Format):
    def read(self, raw: Any, scope: Scope) -> tuple[float, ...]:
        if not isinstance(raw, list) or not 0 < len(raw) <= _HIGHEST_ORDER + 1:
            raise fault(f"A list of 1 to {_HIGHEST_ORDER + 1} numbers is needed.", f"Write a {self.describe()}.")
        numbers = read_each(enumerate(raw), lambda _, cell: scope.parameters.constant(cell, kinds.RATIO))
        if not any(numbers):
            raise fault("They are all 0.", "Give at least one another value.")
        return tuple(numbers[next(at for at, number in enumerate(numbers) if number) :])

    def describe(self) -> str:
        return "list of numbers like [1, 3, 5]"
