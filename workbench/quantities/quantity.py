"""Reads a number and its unit, as people type them."""

import math
import re
from dataclasses import dataclass

from workbench.problems import fault, quoted
from workbench.quantities import dimensions
from workbench.quantities.kinds import Kind, describe
from workbench.quantities.units import ONE, Unit, read_unit

_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\s?
        (?P<digits>\d{1,3}(?:[ '’_]\d{3}(?!\d))+(?:[.,]\d*)? | \d[\d.,]* | [.,]\d+)
        (?:[eE](?P<exponent>[-+]?\d+) | \s?[*·×xх]\s?10(?:\^(?P<tens>[-+]?\d+)|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)))?""",
    re.VERBOSE | re.ASCII,
)
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "\u200b": "", "\ufeff": ""})
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
LARGEST = 1e30  # beyond any machine, and safe to square and multiply
PER_SECOND = ONE / read_unit("s")


@dataclass(frozen=True)
class Quantity:
    number: float
    unit_text: str = ""

    @property
    def unit(self) -> Unit:
        return read_unit(self.unit_text)

    @property
    def si(self) -> float:
        return self.number * self.unit.factor + self.unit.zero

    def __str__(self) -> str:
        return f"{self.number:.12g} {self.unit_text}".strip()


def read_digits(digits: str) -> str:
    """Digits with any decimal mark and grouping, in Python's spelling."""
    digits = re.sub("[ '’_]", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".").rstrip("0").rstrip(".")
        raise fault(f"{quoted(digits)} can be read as {whole} or as {decimal}.", f"Write {whole} or {decimal}.")
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?", digits):
            return digits.replace(group, "").replace(mark, ".")
    raise fault(f"{quoted(digits)} is not a number.", "Use one decimal point or comma.")


def read_quantity(raw: object) -> Quantity:
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        quantity = Quantity(float(raw) if abs(raw) < LARGEST else math.inf)
    elif isinstance(raw, str):
        text = " ".join(raw.translate(_PLAIN_SIGNS).split())
        match = _NUMBER.match(text)
        if not match:
            cause = f"{quoted(raw)} does not start with a number." if text else "The value is empty."
            raise fault(cause, 'Write a number and a unit, or start a formula with "=".')
        exponent = match["exponent"] or match["tens"] or (match["raised"] or "0").translate(_LOWERED)
        number = float(f"{match['sign']}{read_digits(match['digits'])}e{exponent}")
        quantity = Quantity(number, text[match.end() :].strip())
        if re.match(r"[-+*/^]\s*\d", quantity.unit_text):
            raise fault(f"{quoted(raw)} is a sum to work out.", 'Start a formula with "=", or write the result.')
    else:
        raise fault(f"{quoted(raw)} is not a number.", 'Write a number, with its unit in the same quotes: "2.5 m".')
    if not abs(quantity.si) < LARGEST:
        raise fault(f"{quoted(raw)} is not a usable number.", f"Give a finite value under {LARGEST:g}.")
    return quantity


def si_value(quantity: Quantity, kind: Kind) -> float:
    """The value in SI, if its unit suits the kind."""
    given, wanted = quantity.unit, kind.unit
    example = Quantity(quantity.number, kind.units("metric")[0])
    if not quantity.unit_text and wanted != ONE:
        others = [Quantity(quantity.number, unit) for unit in dict.fromkeys([*kind.units("metric"), kind.si])]
        raise fault(
            f"{quantity} has no unit.", f"Give {kind.with_article}, such as {' or '.join(map(quoted, others))}."
        )
    if wanted.dimension == given.dimension == PER_SECOND.dimension and wanted.angle_power and not given.angle_power:
        radians, cycles = (quoted(Quantity(quantity.si, unit)) for unit in ("rad/s", "Hz"))
        raise fault(f"{quoted(quantity)} may count radians or cycles.", f"Write {radians} or {cycles}.")
    # The radian may go unsaid in N*m/rad, but an angle must name its unit.
    if kind.names_its_angle and given.dimension == wanted.dimension and not given.angle_power:
        raise fault(
            f"{quoted(quantity)} does not say for what angle.", f"Write {quoted(f'{quantity}/rev')}, or per rad."
        )
    implied = given.angle_power == 0 and wanted.dimension != dimensions.NONE
    if given.dimension != wanted.dimension or not (given.angle_power == wanted.angle_power or implied):
        what = describe(given.dimension, given.angle_power)
        remedy = "Leave out the unit." if wanted == ONE else f"Use a unit such as {example.unit_text}."
        raise fault(f"{quoted(quantity)} is {what}, but {kind.with_article} is needed.", remedy)
    return quantity.si
