"""Sums typed where a number is wanted, such as 500/2 or 3 * 25 mm. Not those with π, which mean radians."""

import re

from workbench.quantities import kinds
from workbench.quantities.parameters import Parameters
from workbench.quantities.quantity import Quantity, read_digits

_SUM = r"(?:[-+*/^()×·−\s\d.,]|(?<=\d)[eE](?=[-+]?\d))++"
_UNIT_LAST = re.compile(rf"(?P<sum>{_SUM})(?P<unit>.*)")
_UNIT_FIRST = re.compile(rf"(?P<sum>[-+]?[\d.,]+)\s*(?P<unit>[^\W\d][^\d\s]*?)\s*(?P<rest>[*/×]{_SUM})")


def worked_out(text: str) -> Quantity | None:
    """None if the text is no such sum. Raises ModelError for one that has no value."""
    match = _UNIT_FIRST.fullmatch(text) or _UNIT_LAST.fullmatch(text)
    terms = match["sum"] + match.groupdict().get("rest", "") if match else ""
    if not match or not re.search(r"[\d)]\s*[-+*/^×·−]\s*[-+−(\d.,]", terms):
        return None
    terms = re.sub(r"[\d.,]+", lambda digits: read_digits(digits[0]), terms)
    return Quantity(float(f"{Parameters({}).constant(f'= {terms}', kinds.RATIO):.12g}"), match["unit"].strip())
