"""Writes results as CSV."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from workbench.files import replacing
from workbench.model.kinds import Kind, UnitSystem
from workbench.model.units import read_unit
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

    def unit(self, kind: Kind) -> tuple[str, float]:
        name = kind.units(self.units)[0]
        return name, read_unit(name).factor

    def numbers(self, text: str) -> str:
        return text.replace(".", ",") if self.decimal_comma else text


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
    paths = result_paths(table)
    write_table(result, list(result), paths[0], style)
    with _writer(paths[1], style) as (_, rows):
        rows.writerow(["quantity", "value", "unit"])
        for name, (kind, value) in result.figures.items():
            unit, factor = style.unit(kind)
            rows.writerow([as_text(name), style.numbers(_NUMBER % (value / factor)), unit])
    with _writer(paths[2], style) as (_, rows):
        rows.writerow(["time [s]", "part", "event"])
        rows.writerows(
            [style.numbers(_NUMBER % event.time), as_text(event.part), event.text] for event in result.events
        )
    with _writer(paths[3], style) as (_, rows):
        rows.writerow(["kind", "text"])
        rows.writerows(["finding", as_text(finding)] for finding in result.findings)
        rows.writerows(["warning", as_text(warning)] for warning in result.warnings)
    return paths


def write_table(result: Result, names: Sequence[str], path: Path, style: CsvStyle) -> None:
    units = [style.unit(result.columns[name].kind) for name in names]
    line = style.separator.join([_NUMBER] * len(names)) + "\r\n"
    chunk = 1 + _VALUES_AT_ONCE // len(names)
    with _writer(path, style) as (file, rows):
        headings = [as_text(f"{name} [{unit}]") for name, (unit, _) in zip(names, units, strict=True)]
        rows.writerow(headings + ["part"] * bool(result.labels))
        for start in range(0, len(result[names[0]]), chunk):
            block = np.column_stack([result[name][start : start + chunk] for name in names]) / [f for _, f in units]
            text = style.numbers(line * len(block) % tuple((block + 0.0).ravel().tolist())).replace("nan", "")
            if result.labels:
                cells = (numbers.split(style.separator) for numbers in text.splitlines())
                rows.writerows([*own, as_text(label)] for own, label in zip(cells, result.labels[start:], strict=False))
            else:
                file.write(text)


@contextmanager
def _writer(path: Path, style: CsvStyle) -> Iterator[tuple[TextIO, Any]]:
    with replacing(path, "utf-8-sig") as file:  # without the mark, Excel reads names in the local code page
        yield file, csv.writer(file, delimiter=style.separator)
