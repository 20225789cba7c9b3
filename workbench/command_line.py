"""`drive-workbench run`: studies without a window."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from pathlib import Path

from solvers.precompile import precompile
from workbench.model.document import Document
from workbench.model.keys import spell_key, split_key
from workbench.model.kinds import UnitSystem
from workbench.model.model import Model, changed_document
from workbench.model.problems import ModelError, Problem, SolverError, fault, quoted
from workbench.model.toml_text import read_value
from workbench.results.csv_files import CsvStyle, file_stems, write_result
from workbench.results.display import summary_rows, table_text
from workbench.results.result import STATISTICS, Result

_MOST_ROWS = 30
_MOST_EVENTS = 8
_MINOR = (
    ".acceleration",
    ".power",
    ".twist",
    ".stretch",
    ".kinetic",
    ".potential",
    *(f".{q}{axis}" for q in ("", "v", "a", "f") for axis in "xy"),
)


class Exit(IntEnum):
    DONE = 0
    LIMIT_EXCEEDED = 1
    BAD_INPUT = 2
    SOLVER_FAILED = 3


def run_studies(path: Path, studies: Sequence[str], settings: Sequence[str], out: Path | None, style: CsvStyle) -> Exit:
    try:
        model = Model(changed_document(Document.from_file(path), dict(map(_read_setting, settings))))
    except ModelError as error:
        _report(path, error.problems)
        return Exit.BAD_INPUT
    names = list(dict.fromkeys(studies)) or model.study_names
    faults = dict.fromkeys([*model.faults(), *(problem for name in names for problem in model.faults(name))])
    if not names:
        faults[
            Problem(
                ("studies",),
                "The model has no study to run.",
                'Add one: start = { type = "transient", duration = "2 s" }',
            )
        ] = None
    _report(path, faults)
    _report(path, (problem for problem in model.reading.problems if problem not in faults), as_warnings=True)

    status = Exit.BAD_INPUT if faults else Exit.DONE
    stems = file_stems(model.study_names)
    for name in names:
        if not model.faults(name):
            status = max(status, _run_study(path, model, name, out and out / f"{stems[name]}.csv", style))
    return status


def _read_setting(text: str) -> tuple[str, object]:
    key, rest = split_key(text)
    if not key or not rest.startswith("="):
        raise fault(f"--set {quoted(text)} is not KEY=VALUE.", 'Write it like --set "parts.load.length=15 m".')
    return spell_key(key), read_value(rest[1:])


def _run_study(path: Path, model: Model, name: str, table: Path | None, style: CsvStyle) -> Exit:
    if kernels := model.kernels(name):
        print("Compiling the solver. This happens once, and takes about half a minute.", file=sys.stderr)
        precompile(kernels, lambda _: None)
    try:
        result = model.run(name, progress=_progress_line(name))
    except ModelError as error:
        _report(path, error.problems)
        return Exit.BAD_INPUT
    except SolverError as error:
        if error.result is None:
            _report(path, error.problems)
            return Exit.SOLVER_FAILED
        result, table = error.result, table and table.with_stem(f"{table.stem}-partial")
    _report(path, result.problems)
    written = []
    if table and table.parent.is_file():
        _report(
            table.parent,
            [Problem((), "This is a file, so results cannot be written into it.", "Give a folder to --out.")],
        )
        return Exit.BAD_INPUT
    if table:
        try:
            table.parent.mkdir(parents=True, exist_ok=True)
            written = write_result(result, table, style)
        except OSError as error:
            _report(
                table,
                [Problem((), f"The file cannot be written: {error.strerror}.", "Choose another folder with --out.")],
            )
            return Exit.BAD_INPUT
    print(
        f"{model.title or path.stem}: {name}{' (partial)' * result.partial}",
        *_summary_lines(result, style.units),
        sep="\n",
    )
    if written:
        print("  Wrote", ", ".join(map(str, written)))
    return Exit.SOLVER_FAILED if result.partial else Exit.DONE


def _report(path: Path, problems: Iterable[Problem], as_warnings: bool = False) -> None:
    for problem in problems:
        print(f"{path}: {'warning' if as_warnings or problem.warning else 'error'}: {problem}", file=sys.stderr)


def _progress_line(name: str) -> Callable[[float], None]:
    due = time.monotonic() + 3

    def show(share: float) -> None:
        nonlocal due
        if time.monotonic() > due and share > 0 and sys.stderr.isatty():
            due = time.monotonic() + 0.5
            print(f"{name}: {share:.1%} (Ctrl+C stops)", end="\r", file=sys.stderr, flush=True)

    return show


def _summary_lines(result: Result, units: UnitSystem) -> list[str]:
    rows = summary_rows(result)
    signals = [row for row in rows if "value" not in row.values and not row.name.endswith(_MINOR)]
    shown = signals[:_MOST_ROWS] + [
        row for row in rows if "value" in row.values and not row.name.endswith((".work", ".loss"))
    ]
    width = max((len(row.name) for row in shown), default=0)
    lines = [f"  {'':{width}}" + "".join(f"{statistic:>12}" for statistic in STATISTICS)] if signals else []
    for row in shown:
        scale = row.scale(units)
        numbers = "".join(f"{scale.number(value):>12}" for value in row.values.values())
        lines.append(f"  {row.name:{width}}{numbers}  {'' if scale.unit == '1' else scale.unit}".rstrip())
    if len(signals) > _MOST_ROWS:
        lines.append(f"  ... and {len(signals) - _MOST_ROWS} more signals; --out writes them all")
    if result.labels:
        table = [
            [name, *cells]
            for name, cells in zip(["", *result.labels], table_text(result, units, _MOST_ROWS), strict=False)
        ]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines += [
            f"  {name:{widths[0]}}" + "".join(f"  {c:>{w}}" for c, w in zip(cells[1:], widths[2:], strict=True))
            for name, *cells in table
        ]
    lines += [f"  {finding}" for finding in result.findings]
    lines += [f"  {event.time:10.6g} s  {event.part}: {event.text}" for event in result.events[:_MOST_EVENTS]]
    if len(result.events) > _MOST_EVENTS:
        lines.append(f"  ... and {len(result.events) - _MOST_EVENTS} more events")
    return lines
