"""Writes results as CSV."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import TextIO

import numpy as np

from solvers.memory import Floats
from workbench.files import replacing
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.quantities.units import Unit, read_unit
from workbench.results.display import check_cells
from workbench.results.result import Result

_NUMBER = "%.12g"
_VALUES_AT_ONCE = 100_000
_SUFFIXES = ("", "-summary", "-events", "-notes")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_NO_RUNS: Mapping[str, Result] = MappingProxyType({})


@dataclass(frozen=True)
class CsvStyle:
    units: UnitSystem = "metric"
    decimal_comma: bool = False  # and semicolons between the cells

    @property
    def separator(self) -> str:
        return ";" if self.decimal_comma else ","

    def unit(self, kind: Kind) -> tuple[str, Unit]:
        name = kind.units(self.units)[0]
        return name, read_unit(name)


def as_text(cell: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def file_stems(studies: Iterable[str]) -> dict[str, str]:
    """A stem for each study that is safe on any system, stays in its folder and overwrites no other study's files."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for study in studies:
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", study).encode()[:200].decode(errors="ignore")
        stem = f"_{stem}" if _DEVICES.fullmatch(stem) else stem
        while any((stem + suffix).casefold() in taken for suffix in _SUFFIXES):
            stem += "_"
        taken |= {(stem + suffix).casefold() for suffix in _SUFFIXES}
        stems[study] = stem
    return stems


def result_paths(table: Path) -> list[Path]:
    """The table's file, the summary's, the events' and the notes'."""
    return [table.with_name(f"{table.stem}{suffix}{table.suffix}") for suffix in _SUFFIXES]


def write_result(result: Result, table: Path, style: CsvStyle, kept: Mapping[str, Result] = _NO_RUNS) -> list[Path]:
    """The checks stand among the notes. Kept runs add columns to the table and to the summary."""
    paths = result_paths(table)
    write_table(result, list(result), paths[0], style, kept)
    with new_sheet(paths[1], style) as sheet:
        sheet.summary(result, kept)
    for path, write in zip(paths[2:], (Sheet.events, Sheet.notes), strict=True):
        with new_sheet(path, style) as sheet:
            write(sheet, result)
    return paths


def write_table(
    result: Result, names: Sequence[str], path: Path, style: CsvStyle, kept: Mapping[str, Result] = _NO_RUNS
) -> None:
    with new_sheet(path, style) as sheet:
        sheet.table(result, names, kept)


class Sheet:
    def __init__(self, file: TextIO, style: CsvStyle) -> None:
        self._file = file
        self._style = style
        self._rows = csv.writer(file, delimiter=style.separator)

    def row(self, *cells: str | float) -> None:
        self._rows.writerow(as_text(cell) if isinstance(cell, str) else self._numbers(_NUMBER % cell) for cell in cells)

    def summary(self, result: Result, kept: Mapping[str, Result] = _NO_RUNS) -> None:
        self.row("quantity", "value", "unit", *kept)
        for name, (kind, value) in result.figures.items():
            spelt, unit = self._style.unit(kind)
            others = (run.figures.get(name) for run in kept.values())
            cells = (unit.number(other.value) if other and other.kind == kind else math.nan for other in others)
            self.row(name, unit.number(value), spelt, *cells)

    def events(self, result: Result) -> None:
        self.row("time [s]", "part", "event")
        for event in result.events:
            self.row(*event)

    def notes(self, result: Result) -> None:
        self.row("kind", "text")
        checks = [
            f"{name}: {value}, limit {limit}: {verdict}"
            for _, name, value, limit, _, verdict in (check_cells(check, self._style.units) for check in result.checks)
        ]
        accepted = [str(doubt) for doubt in result.doubts if not doubt.is_open]
        notes = {"finding": result.findings, "warning": result.warnings, "accepted": accepted, "check": checks}
        for kind, texts in notes.items():
            for text in texts:
                self.row(kind, text)

    def table(self, result: Result, names: Sequence[str], kept: Mapping[str, Result] = _NO_RUNS) -> None:
        """Kept runs stand to the right. Each has its own first column, as its rows may be others."""
        runs = {"": result} | {f"{title}: ": run for title, run in kept.items() if names[0] in run}
        columns = [
            (prefix + name, run[name], *self._style.unit(run.columns[name].kind))
            for prefix, run in runs.items()
            for name in names
            if name in run
        ]
        labels = {f"{prefix}part": run.labels for prefix, run in runs.items() if run.labels}
        separator, count = self._style.separator, max(len(run[names[0]]) for run in runs.values())
        line = separator.join([_NUMBER] * len(columns)) + "\r\n"
        chunk = 1 + _VALUES_AT_ONCE // len(columns)
        self.row(*(f"{name} [{spelt}]" for name, _, spelt, _ in columns), *labels)
        for start in range(0, count, chunk):
            size = min(chunk, count - start)
            block = np.column_stack(
                [_padded(unit.number(values[start : start + size]), size) for _, values, _, unit in columns]
            )
            text = self._numbers(line * len(block) % tuple((block + 0.0).ravel().tolist()))
            if labels:
                self._rows.writerows(
                    [*numbers.split(separator), *(as_text(own[at]) if at < len(own) else "" for own in labels.values())]
                    for at, numbers in enumerate(text.splitlines(), start)
                )
            else:
                self._file.write(text)

    def _numbers(self, text: str) -> str:
        return (text.replace(".", ",") if self._style.decimal_comma else text).replace("nan", "")


def _padded(values: Floats, size: int) -> Floats:
    return values if len(values) == size else np.append(values, np.full(size - len(values), np.nan))


@contextmanager
def new_sheet(path: Path, style: CsvStyle) -> Iterator[Sheet]:
    with replacing(path, "utf-8-sig") as file:  # without the mark, Excel reads names in the local code page
        yield Sheet(file, style)
