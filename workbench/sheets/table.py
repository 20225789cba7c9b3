"""Finds the headings, the units and the numbers among a file's rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from solvers.memory import Floats
from workbench.problems import ModelError, fault, quoted
from workbench.quantities.units import read_unit
from workbench.sheets import sources
from workbench.sheets.cells import clock_seconds, is_designation, is_missing, is_number, sure_mark, written
from workbench.sheets.choices import AmbiguityError, Answers
from workbench.sheets.sources import Cell, Line, Source

_SAMPLE, _CHUNK, _MOST_COLUMNS = 300, 20_000, 2000
_NO_NUMBERS = "The file holds no numbers.", "Choose a table with a column for each quantity."
_MOST_STRAY_ROWS = 3  # of numbers above the heading, such as a logger's settings
_CURRENCIES = {*"$€£¥₽", "EUR", "USD", "GBP", "CHF", "CNY", "JPY", "INR", "PLN", "RUB", "UAH", "руб", "грн"}
_TOTALS = {"total", "totals", "sum", "mean", "average", "summe", "gesamt", "итого", "всего"}
_HEADING = re.compile(r"(?P<name>.*?)\s*(?:\[(?P<a>[^\]]*)\]|\((?P<b>.*)\)|(?:,|\s/|\sin)\s+(?P<c>\S+))")
_SUFFIXED = re.compile(r"(?P<name>.+)_(?P<unit>ms|sec|k?Nm|kN|rpm|mm|deg|kW|Hz|(?<=time_)s)")


@dataclass
class TableColumn:
    name: str
    unit: str
    numbers: Floats | None = None  # NaN where a cell is empty
    words: list[str] = field(default_factory=list)  # if it holds no numbers

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    def text(self, row: int) -> str:
        if self.numbers is None:
            return self.words[row]
        return "" if np.isnan(self.numbers[row]) else f"{self.numbers[row]:.12g}"


@dataclass
class Table:
    columns: list[TableColumn]
    rows: int
    notices: list[str]

    def complete_rows(self, columns: Sequence[TableColumn]) -> Floats:
        """A row of the result for each of those columns of numbers."""
        values = np.array([column.numbers for column in columns])
        if (is_whole := np.isfinite(values).all(axis=0)).sum() < 2:
            raise fault("There are fewer than two complete rows.", "Choose other columns.")
        return np.asarray(values[:, is_whole])


def read_table(path: Path, answers: Answers) -> Table:
    """Raises ModelError, or AmbiguityError where it would have to guess."""
    return _table(sources.from_file(path, answers), answers.decimal)


def table_from_text(text: str) -> Table:
    return _table(sources.from_text(text), "")


def _table(source: Source, decimal: str) -> Table:
    sample = list(islice(source.lines, _SAMPLE))
    head, numeric, width = _layout([cells for _, cells in sample])
    if not numeric:
        raise fault(*_NO_NUMBERS)
    columns = _headings([cells for _, cells in sample[:head]], numeric, width)
    notices, parts = list(source.notices), {place: list[Floats]() for place in numeric}
    marks = dict.fromkeys(numeric, {"point": ".", "comma": ","}.get(decimal, ""))
    body = _data_lines(
        chain(sample[head:], source.lines), [cells for _, cells in sample[:head]], numeric, width, notices
    )
    rows = 0
    while chunk := list(islice(body, _CHUNK)):
        lines = [number for number, _ in chunk]
        cells = list(zip(*(row for _, row in chunk), strict=True))
        marks = {place: mark or sure_mark(cells[place]) for place, mark in marks.items()}
        known = set(marks.values()) - {""} or (
            {"."} if source.separator in {",", " ", "\t"} and not _has_commas(cells, numeric) else set()
        )
        for place, column in enumerate(columns):
            if place in numeric:
                parts[place].append(
                    _numbers(column, cells[place], lines, marks[place] or (min(known) if len(known) == 1 else ""))
                )
            else:
                column.words += [f"{cell:.12g}" if isinstance(cell, float) else cell for cell in cells[place]]
        rows += len(chunk)
    if not rows:
        raise fault(*_NO_NUMBERS)
    for place, pieces in parts.items():
        columns[place].numbers = np.concatenate(pieces)
    for column in columns:
        if seconds := clock_seconds(column.words):
            column.numbers, column.unit, column.words = np.array(seconds), "s", []
            notices.append(f"The times of day under {quoted(column.name)} were read as seconds since the first.")
    if head and source.separator == "," and _filled(sample[head - 1][1]) <= max(numeric):
        notices.append(
            "Some columns have no heading. If the commas are decimal marks, put semicolons between the cells."
        )
    return Table([column for column in columns if column.numbers is not None or any(column.words)], rows, notices)


def _has_commas(cells: Sequence[Sequence[Cell]], numeric: set[int]) -> bool:
    return any("," in str(cell) for place in numeric for cell in cells[place])


def _layout(rows: list[list[Cell]]) -> tuple[int, set[int], int]:
    """How many rows stand above the data, the columns of numbers, and the width."""
    patterns = [frozenset(place for place, cell in enumerate(row[:_MOST_COLUMNS]) if is_number(cell)) for row in rows]
    if not any(patterns):
        raise fault(*_NO_NUMBERS)
    votes = Counter(pattern for pattern in reversed(patterns) if pattern)
    usual = max(votes, key=lambda pattern: votes[pattern] * len(pattern))
    like = [index for index, pattern in enumerate(patterns) if pattern == usual]

    def is_heading(index: int) -> bool:
        cells = [rows[index][place] if place < len(rows[index]) else "" for place in usual]
        words = [str(cell) for cell in cells if not is_missing(cell)]
        if patterns[index] & usual or rows[index] in rows[:index] or not words:
            return False
        return 2 * len(words) >= len(usual) or all(_unit(word) is not None for word in words)

    titled = [index for index in range(like[len(like) // 2]) if is_heading(index)]
    head = (
        titled[-1] + 1
        if titled
        else next(index for index, pattern in enumerate(patterns) if pattern & usual and len(rows[index]) > max(usual))
    )
    if len(usual) > 1 and patterns[:head].count(usual) > _MOST_STRAY_ROWS:
        raise fault("The file holds several tables, one under another.", "Keep one table in each file.")
    body = [row for row, pattern in zip(rows[head:], patterns[head:], strict=True) if pattern]
    width = max(
        [
            max(usual) + 1,
            *(_filled(row) for row in rows[max(head - 2, 0) : head] if len(row) > max(usual)),
            Counter(map(_filled, body)).most_common(1)[0][0],
        ]
    )
    if width > _MOST_COLUMNS:
        raise fault(
            f"The table has over {_MOST_COLUMNS:,} columns.", "Put each quantity in a column, and each point in a row."
        )
    given = [[row[place] for row in body if place < len(row) and not is_missing(row[place])] for place in range(width)]
    numeric = {place for place, cells in enumerate(given) if 2 * sum(map(is_number, cells)) > len(cells)}
    return head, {place for place in numeric if not is_designation(given[place])}, width


def _filled(row: list[Cell]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell != ""), default=0)


def _unit(text: str) -> str | None:
    """None if it is not one."""
    text = text.strip()
    text = text[1:-1].strip() if text[:1] + text[-1:] in {"[]", "()"} else text
    if is_missing(text) or text in {"1", *_CURRENCIES}:
        return ""
    try:
        read_unit(text)
    except ModelError:
        return None
    return text


def _headings(head: list[list[Cell]], numeric: set[int], width: int) -> list[TableColumn]:
    *_, above, last = [[""] * width] * 2 + [
        [str(cell).lstrip("#% ") if cell != "%" else cell for cell in row] + [""] * width for row in head
    ]
    has_units = all(above[place] for place in numeric) and all(_unit(last[place]) is not None for place in numeric)
    columns = []
    for place in range(width):
        name, unit = (above[place], _unit(last[place]) or "") if has_units else (last[place], "")
        match = _HEADING.fullmatch(name)
        if match and (found := _unit(match["a"] or match["b"] or match["c"] or "")) is not None:
            if unit and found and read_unit(unit) != read_unit(found):
                raise fault(
                    f"The column {quoted(name)} has the unit {quoted(unit)} under it.", "Keep only the right one."
                )
            name, unit = match["name"], unit or found
        elif not unit and (match := _SUFFIXED.fullmatch(name)):
            name, unit = match["name"], match["unit"]
        columns.append(TableColumn(" ".join(name.split()) or f"column {place + 1}", unit))
    return columns


def _data_lines(
    lines: Iterator[Line], head: list[list[Cell]], numeric: set[int], width: int, notices: list[str]
) -> Iterator[Line]:
    """Without repeated headings, comments, and words at the foot such as a total."""
    foot, first = list[Line](), min(numeric)
    for number, cells in lines:
        if cells in head or (isinstance(cells[0], str) and cells[0][:2] in {"# ", "//"}):
            continue
        row = (cells + [""] * width)[:width] if len(cells) != width else cells
        if _is_footer(row, first, len(numeric)):
            foot.append((number, row))
            continue
        if len(cells) > width and any(map(is_number, cells[width:])):
            raise fault(
                f"Line {number} has more cells than the others.",
                "With decimal commas, put semicolons or tabs between the cells.",
            )
        yield from foot
        yield number, row
        foot = []
    if words := [number for number, row in foot if not all(map(is_missing, row))]:
        notices.append(f"The words from line {words[0]} on were left out.")


def _is_footer(row: list[Cell], first: int, numeric_columns: int) -> bool:
    """`first` is the place of the first column of numbers."""
    if str(row[0]).casefold().rstrip(":") in _TOTALS:
        return True
    if not isinstance(lead := row[first], str) or is_number(lead):
        return False
    is_words = not lead[-1:].isdigit() and (not is_missing(lead) or not any(map(is_number, row)))
    return is_words or (not lead[:1].isdigit() and _filled(row) == 1 < numeric_columns)


def _numbers(column: TableColumn, cells: Sequence[Cell], lines: list[int], mark: str) -> Floats:
    """With no `mark` known, a cell must read the same with either."""
    try:
        text = "\n".join(cells)  # type: ignore[arg-type]
        if (
            re.fullmatch(rf"[-+0-9eE\n{mark}]*", text)
            and np.isfinite(quick := np.array(text.replace(",", ".").split("\n"), float)).all()
            and len(quick) == len(cells)
        ):
            return quick
    except (TypeError, ValueError):
        pass
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if isinstance(cell, float):
            values[row] = cell
        elif not is_missing(cell):
            number = written(cell)
            place = f"Line {lines[row]}, under {quoted(column.name)}: {quoted(cell)}"
            if number is None or (mark and mark not in number.marks):
                raise fault(f"{place} is not a number like the others.", "Correct it in the file, or empty that cell.")
            if not mark and number.value(".") != number.value(","):
                readings = {"point": f"{number.value('.'):.12g}", "comma": f"{number.value(','):.12g}"}
                words = {choice: f"Decimal {choice}: it is {value}" for choice, value in readings.items()}
                raise AmbiguityError(f"{place} can be read as {' or as '.join(readings.values())}.", "decimal", words)
            if number.unit and (_unit(number.unit) is None or (column.unit or number.unit) != number.unit):
                raise fault(f"{place} is not in the column's unit.", "Give the unit once, in the heading.")
            values[row], column.unit = number.value(mark or "."), column.unit or number.unit
    return values
