"""The rows of cells in a file."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from workbench.encoding import decode
from workbench.problems import ModelError, fault, listed, quoted
from workbench.sheets.choices import AmbiguityError, Answers

LARGEST_TABLE = 200_000_000  # bytes
_TOO_LARGE = "The table is larger than the limit of 200 MB.", "Cut it to the span and the columns that matter."
_SAMPLE = 400  # lines
Cell = str | float
Line = tuple[int, list[Cell]]


class Source(NamedTuple):
    lines: Iterator[Line]  # with their numbers; blank ones are left out
    separator: str = ""
    notices: tuple[str, ...] = ()


def from_file(path: Path, answers: Answers) -> Source:
    try:
        if path.stat().st_size > LARGEST_TABLE:
            raise fault(*_TOO_LARGE)
        with path.open("rb") as file:
            content = file.read(LARGEST_TABLE)
    except OSError as error:
        raise fault(f"The file cannot be read: {error.strerror}.", "Check the path and its permissions.") from None
    if content.startswith(b"PK\x03\x04"):
        return Source(_sheet_lines(content, answers.sheet))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault("This is an old or encrypted Excel file.", "Save it as xlsx or CSV.")
    if answers.encoding:
        try:
            return from_text(content.decode(answers.encoding))
        except (LookupError, ValueError):
            raise fault(
                f"The file cannot be read as {quoted(answers.encoding)}.", "Give another encoding, such as cp1251."
            ) from None
    text, page = decode(content)
    notice = f"The file is not UTF-8, and was read as {page}. If its headings look wrong, give its encoding."
    return from_text(text)._replace(notices=(notice,) if page else ())


def from_text(text: str) -> Source:
    text, skipped = text.lstrip("\ufeff").rstrip("\x1a\0"), 0
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*[\r\n]+', text):
        text, skipped = text[declared.end() :], 1
    separator = declared[1] if declared else _separator(text[:200_000].splitlines()[:_SAMPLE])

    def lines() -> Iterator[Line]:
        stream = io.StringIO(text, newline=None)
        spaced = (re.sub(r"\s+(?![\[(])", " ", re.sub(r"^[#%] +", "#", line.strip())) for line in stream)
        reader = csv.reader(
            spaced if separator == " " else stream, delimiter=separator, skipinitialspace=separator != "\t"
        )
        try:
            for cells in reader:
                if any(cells := [cell.strip() for cell in cells]):
                    yield reader.line_num + skipped, _with_units_joined(cells) if separator == " " else list(cells)
        except csv.Error:
            raise fault(
                f"Line {reader.line_num} cannot be split into cells.", "Look for a stray quotation mark."
            ) from None

    return Source(lines(), separator)


def _with_units_joined(cells: list[str]) -> list[Cell]:
    """Between spaces, "time [s]" is one heading, unless the whole line holds units."""
    joined: list[Cell] = []
    for cell in cells:
        if joined and cell[:1] in "[(" and cells[0][:1] not in "[(":
            joined[-1] = f"{joined[-1]} {cell}"
        else:
            joined.append(cell)
    return joined


def _separator(lines: list[str]) -> str:
    """The first mark that most lines of numbers have. A comma may also be a decimal one between spaces."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines if re.search(r"\d", line)]
    bare = bare[len(bare) // 2 :]
    for mark in "\t;|,":
        if bare and sum(mark in line for line in bare) > len(bare) / 2:
            is_spaced = (
                mark == ","
                and Counter(bool(re.fullmatch(r"[-+\d.,eE]*\d( +[-+\d][-+\d.,eE]*)+", line)) for line in bare)[True]
                > len(bare) / 2
            )
            return " " if is_spaced and not re.search(r"\d \d{3}[,.]", bare[-1].partition(",")[0] + ",") else mark
    return " "


def _sheet_lines(content: bytes, wanted: str) -> Iterator[Line]:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > LARGEST_TABLE:
            raise fault(*_TOO_LARGE)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        filled = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs write wrong ones
            if any(cell is not None for row in islice(sheet.iter_rows(values_only=True), _SAMPLE) for cell in row):
                filled[sheet.title] = sheet
        if wanted and wanted not in filled:
            raise fault(f"There is no sheet {quoted(wanted)} with data.", f"Choose {listed(map(quoted, filled))}.")
        if not wanted and len(filled) > 1:
            raise AmbiguityError("The workbook has several sheets with data.", "sheet", {name: name for name in filled})
        for sheet in [filled[wanted]] if wanted else filled.values():
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells = [float(c) if type(c) in {int, float} else "" if c is None else str(c).strip() for c in row]  # type: ignore[arg-type]
                if any(cell != "" for cell in cells):
                    yield number, list(cells)
    except ModelError:
        raise
    except Exception:  # openpyxl raises anything at a damaged file
        raise fault("The file is not a sound xlsx workbook.", "Save it again as xlsx or CSV.") from None
