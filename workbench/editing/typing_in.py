"""Values as they are typed and scrubbed in an editor, where a bare number takes the unit on display."""

import math
from contextlib import suppress
from typing import Any

from workbench.editing.arithmetic import worked_out
from workbench.fields.declaration import Field
from workbench.fields.scope import Scope
from workbench.problems import ModelError
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula, parse
from workbench.quantities.formulas import CONSTANTS
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.quantities.quantity import Quantity, read_quantity
from workbench.quantities.units import read_unit

_RATIO_PER_NOTCH = 1.01
_ALIKE = kinds.FORCE, kinds.TORQUE, kinds.POWER  # the values of these in one part are of one size, as lengths are not


def literal(raw: Any) -> Quantity | None:
    """None for a formula, and for anything unreadable."""
    try:
        return None if raw is None or is_formula(raw) else read_quantity(raw)
    except ModelError:
        return None


def stored(quantity: Quantity) -> Any:
    if quantity.unit_text:
        return str(quantity)
    return int(quantity.number) if quantity.number.is_integer() and abs(quantity.number) < 1e15 else quantity.number


def usual_unit(kind: Kind | None, system: UnitSystem, size: float = 0.0) -> str:
    """With no size to go by, it is the one in which results are given."""
    unit = "" if kind is None else kind.best_unit(system, size) if size else kind.units(system)[0]
    return "" if unit == "1" else unit


def field_unit(spec: Field, kind: Kind | None, scope: Scope, system: UnitSystem) -> str:
    """That of a bare number typed into an empty field: as in a new part, or as its like beside it is given."""
    start = spec.start_value(scope)
    example = literal(start[0] if isinstance(start, list) else start)
    if example and example.unit_text and system == "metric" and kind and _fits(example, kind):
        return example.unit_text
    if kind in _ALIKE and not spec.size:
        beside = (own for raw in scope.table.values() if (own := literal(raw)) and _fits(own, kind))
        if like := next(beside, None):
            return like.unit_text
    default = spec.default[0] if isinstance(spec.default, tuple) and spec.default else spec.default
    size = spec.size or (example.si if example else default if isinstance(default, float) else 0.0)
    return usual_unit(kind, system, size)


def _fits(quantity: Quantity, kind: Kind) -> bool:
    return (quantity.unit.dimension, quantity.unit.angle_power) == (kind.unit.dimension, kind.unit.angle_power)


def typed(text: str, unit: str, names: Any = ()) -> Any:
    """The raw value for a text; None for an empty one. Raises ModelError.

    Plain arithmetic is worked out, and takes the unit as a bare number does. A formula of parameters needs no "=".
    """
    text = text.strip()
    if not text:
        return None
    if is_formula(text):
        return _with_unit(text, unit)
    if text in names:
        return f"= {text}"
    try:
        quantity = read_quantity(text)
    except ModelError:
        if _reads_only(f"= {text}", names):
            return f"= {text}"
        if not (result := worked_out(text)):
            raise
        quantity = read_quantity(str(result))
    return stored(Quantity(quantity.number, quantity.unit_text or unit))


def _reads_only(formula: str, names: Any) -> bool:
    try:
        used = parse(formula).names() - CONSTANTS.keys()
    except ModelError:
        return False
    return bool(used) and all(name in names for name in used)


def _with_unit(formula: str, unit: str) -> Any:
    """One of numbers alone could never suit a field that has a unit."""
    with suppress(ModelError):
        if unit and (result := worked_out(formula[1:].strip())) and not result.unit_text:
            return stored(Quantity(result.number, unit))
    return formula


def converted(quantity: Quantity, unit: str) -> Quantity:
    return Quantity(float(f"{read_unit(unit).number(quantity.si):.10g}"), unit)


def scrubbed(start: float, notches: int, whole: bool = False, signed: bool = False) -> float:
    """A notch is about 1 %, and the result is a round number. A `signed` value can pass through zero."""
    if whole:
        return start + round(notches / 10)
    if notches == 0:
        return start
    if signed or start == 0:
        step = 10.0 ** math.floor(math.log10(abs(start)) - 1.3) if start else 0.1
        return float(f"{(round(start / step) + notches) * step:.6g}")
    return float(f"{start * _RATIO_PER_NOTCH ** max(-5000, min(notches, 5000)):.3g}")


def shown(raw: Any, unit: str | None) -> str:
    """The text for a cell that has that unit on display."""
    quantity = literal(raw) if unit else None
    return f"{quantity.number:.12g}" if quantity and quantity.unit_text == unit else "" if raw is None else str(raw)
