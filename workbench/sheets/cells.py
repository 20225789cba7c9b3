"""Numbers in cells, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from workbench.sheets.sources import Cell

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": ""} | dict.fromkeys("$€£¥₽", "")
)
_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?) ?(?P<digits>[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,]*)"
    r"(?P<power>[eEdD][-+]?[0-9]+)? ?(?P<unit>[^\W\d].{0,20}|[%°].?)?"
)
_CLOCK = re.compile(r"([0-2]?[0-9]):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]{1,9})?)")
_MISSING = {"", "-", "--", "---", "----", "—", "nan", "na", "n/a", "#n/a", "null", "none"}
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+(\{mark}[0-9]*)?") for mark, group in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[0-9]*\{mark}?[0-9]*") for mark in ".,"}


class Written(NamedTuple):
    sign: str
    digits: str
    power: str
    unit: str

    @property
    def marks(self) -> set[str]:
        """The decimal marks with which it can be read."""
        return {
            mark
            for mark in ".,"
            if _PLAIN[mark].fullmatch(self.digits) or (not self.power and _GROUPED[mark].fullmatch(self.digits))
        }

    def value(self, mark: str) -> float:
        digits = self.digits.replace("." if mark == "," else ",", "").replace(",", ".")
        return float(f"{self.sign}{digits}e{self.power[1:] or 0}")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.translate(_SPELLINGS).lower() in _MISSING


def written(cell: str) -> Written | None:
    if len(cell) > 60 or not (match := _NUMBER.fullmatch(cell.translate(_SPELLINGS).strip())):
        return None
    found = Written(match["sign"], re.sub("[ '’]", "", match["digits"]), match["power"] or "", match["unit"] or "")
    return found if found.marks and all(math.isfinite(found.value(mark)) for mark in found.marks) else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or written(cell) is not None


def sure_mark(cells: Iterable[Cell]) -> str:
    """The decimal mark of the first cell that can be read in only one way; empty if none can."""
    found = (
        number.marks
        for cell in cells
        if isinstance(cell, str) and ("," in cell or "." in cell) and (number := written(cell))
    )
    return next((marks.pop() for marks in found if len(marks) == 1), "")


def is_designation(cells: Iterable[Cell]) -> bool:
    """Whether these are names like 160M and 180L, which only look like numbers with units."""
    endings = [number.unit for cell in cells if isinstance(cell, str) and (number := written(cell)) and number.unit]
    return len(set(endings)) > 1 or any(re.search(r"\d\D", ending) for ending in endings)


def clock_seconds(cells: list[str]) -> list[float] | None:
    """Since the first, if all are times of day like 10:15:20.001. Midnight may pass once."""
    matches = [match for cell in cells if (match := _CLOCK.fullmatch(cell))]
    if not matches or len(matches) < len(cells):
        return None
    seconds = [3600 * int(m[1]) + 60 * int(m[2]) + float(m[3].replace(",", ".")) for m in matches]
    return [round((second - seconds[0]) % 86400, 9) for second in seconds]
