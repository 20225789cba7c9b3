"""Reads units. Those of drive engineering are listed here; pint, which is slow to load, is asked about the rest."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from workbench.problems import ModelError, fault, quoted, suggestion
from workbench.quantities import dimensions
from workbench.quantities.dimensions import Dimension


@dataclass(frozen=True)
class Unit:
    factor: float  # its size in SI, with angles in radians
    dimension: Dimension = dimensions.NONE
    angle_power: float = 0  # tells rad/s from 1/s
    zero: float = 0.0  # in SI, of a scale of temperature that stands alone

    def number(self, value: Any) -> Any:
        """Of a value, or an array, in SI."""
        return (value - self.zero if self.zero else value) / self.factor

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(self.factor * other.factor, self.dimension * other.dimension, self.angle_power + other.angle_power)

    def __rmul__(self, factor: float) -> "Unit":
        return Unit(factor) * self

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    def __pow__(self, exponent: float) -> "Unit":
        return Unit(self.factor**exponent, self.dimension**exponent, self.angle_power * exponent)


ONE = Unit(1.0)
_KG = Unit(1.0, dimensions.MASS)
_M = Unit(1.0, dimensions.LENGTH)
_S = Unit(1.0, dimensions.TIME)
_A, _RAD = Unit(1.0, dimensions.CURRENT), Unit(1.0, angle_power=1)
_N = _KG * _M / _S**2
_W = _N * _M / _S
_TURN = 2 * math.pi * _RAD
_LB, _INCH, _KGF = 0.45359237 * _KG, 0.0254 * _M, 9.80665 * _N
_LBF = _LB.factor * _KGF

_PREFIXES = {"G Г": 1e9, "M М": 1e6, "k к": 1e3, "d д": 0.1, "c с": 0.01, "m м": 1e-3, "u µ μ мк": 1e-6, "n н": 1e-9}
_PREFIXABLE = {
    "m м": _M,
    "g г": 1e-3 * _KG,
    "s с": _S,
    "A А": _A,
    "rad рад": _RAD,
    "N Н": _N,
    "Nm Нм J Дж": _N * _M,
    "Nms": _N * _M * _S,
    "Ns": _N * _S,
    "Pa Па": _N / _M**2,
    "bar бар": 1e5 * _N / _M**2,
    "W Вт": _W,
    "V В": _W / _A,
    "ohm Ohm Ω Ω Ом": _W / _A**2,
    "H Гн": _W * _S / _A**2,
    "F Ф": _A**2 * _S / _W,
    "Wb Вб": _W * _S / _A,
    "Wh": 3600 * _W * _S,
    "Hz Гц": _TURN / _S,
    "L l л": 1e-3 * _M**3,
}
_PLAIN = {
    "% percent": 0.01 * ONE,
    "deg ° º degree degrees град": math.pi / 180 * _RAD,
    "rev r U turn turns cycle cycles об": _TURN,
    "rpm RPM": _TURN / (60 * _S),
    "krpm": 1000 * _TURN / (60 * _S),
    "hertz": _TURN / _S,
    "sec сек": _S,
    "min мин хв": 60 * _S,
    "h ч год": 3600 * _S,
    "t tonne tonnes т": 1e3 * _KG,
    "kgf кгс": _KGF,
    "tf тс": 1e3 * _KGF,
    "cc": 1e-6 * _M**3,
    "daN": 10 * _N,
    "K К": Unit(1.0, dimensions.TEMPERATURE),
    "degC": Unit(1.0, dimensions.TEMPERATURE, zero=273.15),
    "degF": Unit(5 / 9, dimensions.TEMPERATURE, zero=459.67 * 5 / 9),
    "cP": 1e-3 * _N * _S / _M**2,
    "in": _INCH,
    "ft": 12 * _INCH,
    "lb lbs": _LB,
    "lbf": _LBF,
    "psi": _LBF / _INCH**2,
    "hp": 550 * 12 * _INCH * _LBF / _S,
    "PS лс кс": 75 * _KGF * _M / _S,
}
UNITS = {
    prefix + name: factor * unit
    for prefixes, factor in _PREFIXES.items()
    for prefix in prefixes.split()
    for names, unit in _PREFIXABLE.items()
    for name in names.split()
    if prefix.isascii() == name.isascii() or prefix in "µμ" or name in "ΩΩ"
} | {name: unit for names, unit in (_PREFIXABLE | _PLAIN).items() for name in names.split()}

_RESPELLINGS = [
    (re.compile(pattern), spelling)
    for pattern, spelling in [
        ("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: "^" + match[0].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))),
        (r"\*\*", "^"),
        (r"[°º]\s?[CС]|℃", "degC"),
        (r"[°º]\s?F|℉", "degF"),
        ("[−–]", "-"),
        (r"([лк])\.\s?с\.?", r"\1с"),
        (r"\b(kg|кг)(m|м)(?=\^?\d|$)", r"\1*\2"),
        (r"\.$", ""),
    ]
]
_TOKEN = re.compile(
    r"\s*(?:(?P<name>[^\W\d]+|[%°]|1(?!\d))|(?P<close>\)))(?:\s*\^\s*(?P<power>[-+]?\d(?:\.\d+)?)|(?P<tail>-?\d))?"
    r"|\s*(?P<sign>[*·⋅∙•×./(-])"
)
_LONGEST = 60
_CYCLES_A_MINUTE = ONE / (60 * _S)


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    spelt = text.strip()
    if len(spelt) > _LONGEST:
        raise _unreadable(text)
    for pattern, spelling in _RESPELLINGS:
        spelt = pattern.sub(spelling, spelt)  # type: ignore[call-overload]
    try:
        unit = UNITS.get(spelt) or _multiply_out(spelt)
    except ArithmeticError:
        unit = None
    if unit is None or not 0 < unit.factor < math.inf:
        raise _unreadable(text)
    return UNITS["rpm"] if unit == _CYCLES_A_MINUTE else unit


def _unreadable(text: str) -> ModelError:
    return fault(f"The unit {quoted(text)} cannot be read.", 'Write units like "kg*m^2" or "N*m/rad".')


def _multiply_out(text: str) -> Unit | None:
    product, sign, awaits_name = ONE, 1, False
    outer: list[tuple[Unit, int]] = []
    at = 0
    while at < len(text):
        token = _TOKEN.match(text, at)
        if not token:
            return None
        at = token.end()
        if token["sign"] == "(":
            outer.append((product, sign))
            product, sign, awaits_name = ONE, 1, True
        elif token["sign"]:
            if awaits_name:
                return None
            sign, awaits_name = -1 if token["sign"] == "/" else 1, True
        else:
            if token["close"]:
                if awaits_name or not outer:
                    return None
                unit, (product, sign) = product, outer.pop()
            elif token["name"] == "1" and token["tail"]:
                return None
            else:
                unit = ONE if token["name"] == "1" else _named(token["name"])
            product = product * unit ** (sign * float(token["power"] or token["tail"] or 1))
            sign, awaits_name = 1, False
    return None if outer or awaits_name else product


def _named(name: str) -> Unit:
    if name.lower() in {"ton", "tons"}:
        raise fault(
            f"{quoted(name)} means a different mass in different countries.", 'Write "t" for 1000 kg, or use "lb".'
        )
    if unit := UNITS.get(name) or ask_pint(name):
        return unit
    same_letters = [known for known in UNITS if known.lower() == name.lower()]
    remedy = suggestion(name, same_letters or UNITS, "Check its spelling and its capitals.")
    if len(same_letters) > 1:
        remedy = f"Did you mean {' or '.join(map(quoted, same_letters))}?"
    raise fault(f"There is no unit {quoted(name)}.", remedy)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def ask_pint(name: str) -> Unit | None:
    base = {"gram": 1e-3 * _KG, "meter": _M, "second": _S, "ampere": _A, "kelvin": UNITS["K"], "radian": _RAD}
    try:
        zero, one = (_registry().Quantity(size, _registry().get_name(name)).to_root_units() for size in (0.0, 1.0))
        unit = math.prod((base[root] ** power for root, power in one.unit_items()), start=Unit(float(one.magnitude)))
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    return unit if zero.magnitude == 0 else None  # a scale with an offset cannot be a factor
