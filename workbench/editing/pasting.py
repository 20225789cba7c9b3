"""Rows copied from a spreadsheet."""

import re
from collections.abc import Sequence
from typing import Any

from workbench.editing.typing_in import typed
from workbench.problems import ModelError, fault, quoted
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.units import read_unit

_HEADING_UNIT = re.compile(r"\[(.+)\]\s*$|\((.+)\)\s*$|,\s*(\S+)$")


def pasted_rows(text: str, units: Sequence[str | None]) -> list[list[Any]]:
    """Raw cells for columns with these units on display; None marks a column of words.

    Headings are skipped, but a unit in one, as in "time [ms]" or on a row of its own, applies to its column.
    """
    units, rows = list(units), list[list[Any]]()
    for number, line in enumerate(text.splitlines(), start=1):
        cells = _split(line, len(units))
        if not any(cells):
            continue
        if not rows and not re.match(r"[-+−]?[.,]?\d", cells[0]) and not is_formula(cells[0]):
            for index, cell in enumerate(cells[: len(units)]):
                units[index] = None if units[index] is None else _unit_in(cell) or units[index]
            continue
        if len(cells) != len(units) or not all(cells):
            cause = f"Line {number} of the pasted text, {quoted(line.strip())}, does not have {len(units)} cells."
            raise fault(cause, f"Copy exactly {len(units)} full columns.")
        try:
            rows.append([cell if unit is None else typed(cell, unit) for cell, unit in zip(cells, units, strict=True)])
        except ModelError as error:
            raise fault(
                f"Line {number} of the pasted text: {error.problems[0].cause}", error.problems[0].remedy
            ) from None
    if not rows:
        raise fault("The clipboard holds no rows of numbers.", f"Copy {len(units)} columns from a spreadsheet.")
    return rows


def _split(line: str, columns: int) -> list[str]:
    separator = next((mark for mark in "\t;" if mark in line), "," if line.count(",") == columns - 1 else None)
    if separator == "," and re.fullmatch(r"\s*\S*[^\s,] +[-+]?[\d.,]+\s*", line):  # "0,5 20": a decimal comma
        separator = None
    cells = [cell.strip().strip('"') for cell in line.split(separator)]
    while len(cells) > columns and not cells[-1]:
        cells.pop()
    return cells or [""]


def _unit_in(heading: str) -> str | None:
    marked = _HEADING_UNIT.search(heading)
    if marked:
        unit = str(marked[marked.lastindex or 0]).strip()
        read_unit(unit)
        return unit
    try:
        return heading if heading and heading != "t" and read_unit(heading) else None
    except ModelError:
        return None
