"""Values as they are typed and scrubbed in an editor, where a bare number takes the unit on display."""

import math
from typing import Any

from workbench.problems import ModelError
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.quantities.quantity import Quantity, read_quantity
from workbench.quantities.units import read_unit

_RATIO_PER_NOTCH = 1.01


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
    unit = kind.best_unit(system, size) if kind else ""
    return "" if unit == "1" else unit


def typed(text: str, unit: str, names: Any = ()) -> Any:
    """The raw value for a text; None for an empty one. A parameter's name alone needs no "=". Raises ModelError."""
    text = text.strip()
    if not text or is_formula(text):
        return text or None
    if text in names:
        return f"= {text}"
    quantity = read_quantity(text)
    return stored(Quantity(quantity.number, quantity.unit_text or unit))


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
