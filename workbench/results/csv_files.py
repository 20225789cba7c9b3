"""Writes results as CSV."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from workbench.files import replacing
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.quantities.units import Unit, read_unit
from workbench.results.display import check_cells
from workbench.results.result import Result

_NUMBER = "%.12g"
_VALUES_AT_ONCE = 100_000
_SUFFIXES = ("", "-summary", "-events", "-notes")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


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


def write_result(result: Result, table: Path, style: CsvStyle) -> list[Path]:
    """The checks stand among the notes."""
    paths = result_paths(table)
    write_table(result, list(result), paths[0], style)
    for path, write in zip(paths[1:], (Sheet.summary, Sheet.events, Sheet.notes), strict=True):
        with new_sheet(path, style) as sheet:
            write(sheet, result)
    return paths


def write_table(result: Result, names: Sequence[str], path: Path, style: CsvStyle) -> None:
    with new_sheet(path, style) as sheet:
        sheet.table(result, names)


class Sheet:
    def __init__(self, file: TextIO, style: CsvStyle) -> None:
        self._file = file
        self._style = style
        self._rows = csv.writer(file, delimiter=style.separator)

    def row(self, *cells: str | float) -> None:
        self._rows.writerow(as_text(cell) if isinstance(cell, str) else self._numbers(_NUMBER % cell) for cell in cells)

    def summary(self, result: Result) -> None:
        self.row("quantity", "value", "unit")
        for name, (kind, value) in result.figures.items():
            spelt, unit = self._style.unit(kind)
            self.row(name, unit.number(value), spelt)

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

    def table(self, result: Result, names: Sequence[str]) -> None:
        units = [self._style.unit(result.columns[name].kind) for name in names]
        separator = self._style.separator
        line = separator.join([_NUMBER] * len(names)) + "\r\n"
        chunk = 1 + _VALUES_AT_ONCE // len(names)
        self.row(
            *(f"{name} [{unit}]" for name, (unit, _) in zip(names, units, strict=True)),
            *(["part"] if result.labels else []),
        )
        for start in range(0, len(result[names[0]]), chunk):
            block = np.column_stack(
                [unit.number(result[name][start : start + chunk]) for name, (_, unit) in zip(names, units, strict=True)]
            )
            text = self._numbers(line * len(block) % tuple((block + 0.0).ravel().tolist()))
            if result.labels:
                cells = (numbers.split(separator) for numbers in text.splitlines())
                self._rows.writerows(
                    [*own, as_text(label)] for own, label in zip(cells, result.labels[start:], strict=False)
                )
            else:
                self._file.write(text)

    def _numbers(self, text: str) -> str:
        return (text.replace(".", ",") if self._style.decimal_comma else text).replace("nan", "")


@contextmanager
def new_sheet(path: Path, style: CsvStyle) -> Iterator[Sheet]:
    with replacing(path, "utf-8-sig") as file:  # without the mark, Excel reads names in the local code page
        yield Sheet(file, style)
