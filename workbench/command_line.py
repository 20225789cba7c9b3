"""The commands that need no window: run, report, draw and import."""

import csv
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple, TypeAlias

from solvers.precompile import why_compiling
from workbench.doubts import needs_attention
from workbench.drawings.filming import FILM_SUFFIXES, check_encoder, telling_moment
from workbench.editing.importing import Destination, picked
from workbench.editing.values import with_value
from workbench.files import replacing
from workbench.keys import spell_key, split_key, value_at
from workbench.model.document import Document
from workbench.model.model import Model, changed_document
from workbench.model.toml_reading import read_value
from workbench.parts.checks.rating import UNEVALUATED, unevaluated
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.quantities.kinds import UnitSystem
from workbench.reports.contents import Illustrator
from workbench.reports.csv_report import write_csv_report
from workbench.reports.html_report import write_html_report
from workbench.reports.report import Report
from workbench.reports.whole_model import Section, solved
from workbench.results.checks import Check
from workbench.results.csv_files import CsvStyle, as_text, file_stems, write_result
from workbench.results.failure import SolverError
from workbench.results.frames import Frame
from workbench.results.printing import summary_lines
from workbench.results.wording import words_in
from workbench.sheets.choices import Answers
from workbench.sheets.table import read_table
from workbench.studies.cycle import Cycle
from workbench.studies.design.workers import workers
from workbench.studies.transient import Transient


class Exit(IntEnum):
    DONE = 0
    NOT_PASSED = 1
    BAD_INPUT = 2
    UNFINISHED = 3


@dataclass(frozen=True)
class Request:
    path: Path
    studies: Sequence[str]
    settings: Sequence[str]
    out: Path | None
    style: CsvStyle
    workers: int = 0
    scheduler: str = ""


class Publisher(NamedTuple):
    """The parts of a report that take Qt to make."""

    illustrator: Illustrator
    pdf: Callable[[Report, UnitSystem, Illustrator], bytes] | None = None


def run_studies(request: Request, publisher: Publisher | None = None) -> Exit:
    """With a `publisher` it writes one report, and not a set of files for each study."""
    path, sections, checks = request.path, list[Section](), list[Check]()
    try:
        saved, settings = Document.from_file(path), dict(map(read_setting, request.settings))
        model = Model(changed_document(saved, settings))
        names = list(dict.fromkeys(request.studies)) or model.study_names
        status, stems = _report_faults(path, model, names), file_stems(model.study_names)
        with workers(request.workers, request.scheduler), words_in(request.style.units):
            for name in [] if model.faults() else names:
                section = _run_study(request, model, name)
                status = max(status, _status(section))
                checks += section.checks
                if publisher:
                    sections.append(section)
                elif request.out and section.result:
                    with _writing(request.out):
                        table = request.out / f"{stems[name]}{'-partial' if section.result.partial else ''}.csv"
                        print("  Wrote", ", ".join(map(str, write_result(section.result, table, request.style))))
        if publisher and sections:
            _write_report(request, Report(model, path.stem, sections, list(_overrides(saved, settings))), publisher)
        if status == Exit.DONE and not request.studies and (missed := unevaluated(model.machine.parts, checks)):
            _tell(path, (Problem(check.key, *UNEVALUATED, warning=True) for check in missed))
            status = Exit.NOT_PASSED
    except ModelError as error:
        _tell(path, error.problems)
        return Exit.BAD_INPUT
    return status


DRAWING_SUFFIXES = (".dxf", ".svg", ".png", *FILM_SUFFIXES)
# The content of a file with a suffix, which shows the scene of a title. It takes Qt.
Painter: TypeAlias = Callable[[Model, Frame, str, UnitSystem, str], bytes]


def draw_model(request: Request, out: Path, title: str, painter: Painter | None) -> Exit:
    """`title` chooses among the drawings. A DXF needs no `painter`, and holds all that has a true shape."""
    try:
        if (suffix := out.suffix.lower()) not in DRAWING_SUFFIXES:
            raise fault(f"{quoted(out.name)} is no kind of drawing.", f"End --out in {listed(DRAWING_SUFFIXES)}.")
        check_encoder(suffix)
        model = Model(changed_document(Document.from_file(request.path), dict(map(read_setting, request.settings))))
        names = request.studies or _studies_to_draw(model)[:1]
        if (names or model.faults()) and _report_faults(request.path, model, names) != Exit.DONE:
            return Exit.BAD_INPUT
        with words_in(request.style.units):
            section = _run_study(request, model, names[0]) if names else Section("", None)
        if section.error:
            return _status(section)
        frame = telling_moment(section.result) if section.result else Frame(None, 0.0)
        with _writing(out.parent):
            if painter and suffix != ".dxf":
                with replacing(out) as file:
                    file.buffer.write(painter(model, frame, title, request.style.units, suffix))
            else:
                _write_dxf(model, frame, title, out)
    except ModelError as error:
        _tell(request.path, error.problems)
        return Exit.BAD_INPUT
    print(f"Wrote {out}")
    return _status(section)


def _studies_to_draw(model: Model) -> list[str]:
    """In the file's order, but first those that show the machine in motion."""
    types = model.machine.scope.study_types
    return sorted(model.study_names, key=lambda name: types[name] not in {Transient.type_name, Cycle.type_name})


def _write_dxf(model: Model, frame: Frame, title: str, out: Path) -> None:
    from workbench.drawings.dxf_writing import parts_to_scale, write_dxf  # ezdxf is slow to import

    names = parts_to_scale(model)
    if names and title and title not in names:
        raise fault(f"There is no linkage or cam {quoted(title)}.", suggestion(title, names, f"Use {listed(names)}."))
    write_dxf(model, [name for name in names if title in {"", name}], frame, out)


def _report_faults(path: Path, model: Model, names: Sequence[str]) -> Exit:
    faults = dict.fromkeys([*model.faults(), *(problem for name in names for problem in model.faults(name))])
    if not names:
        remedy = 'Add one: start = { type = "transient", duration = "2 s" }'
        faults[Problem(("studies",), "The model has no study to run.", remedy)] = None
    _tell(path, faults)
    _tell(path, (replace(problem, warning=True) for problem in model.machine.problems if problem not in faults))
    return Exit.BAD_INPUT if faults else Exit.DONE


def read_setting(text: str) -> tuple[str, object]:
    key, rest = split_key(text)
    if not key or not rest.startswith("="):
        raise fault(f"--set {quoted(text)} is not KEY=VALUE.", 'Write it like --set "parts.load.length=15 m".')
    value = read_value(rest[1:])
    if key[0] == "report" and key[1:] and not isinstance(value, str):  # revision 1.10 is not the number 1.1
        value = rest[1:].strip()
    return spell_key(key), value


def _overrides(saved: Document, settings: Mapping[str, object]) -> Iterator[tuple[str, str, str]]:
    def text(raw: object) -> str:
        return (
            raw
            if isinstance(raw, str)
            else "not given"
            if raw is None
            else json.dumps(raw, ensure_ascii=False, default=str)
        )

    for key, raw in settings.items():
        before = saved.data
        for name in split_key(key)[0]:
            before = value_at(before, (int(name) if isinstance(before, list) else name,))
        yield key, text(before), text(raw)


def _run_study(request: Request, model: Model, name: str) -> Section:
    if model.faults(name):
        return Section(name, None, ModelError(model.faults(name)))
    if model.kernels(name):
        print(why_compiling(), file=sys.stderr)
    section = solved(model, name, _progress_line(name))
    told = set(map(str, model.machine.problems))
    _tell(request.path, (problem for problem in section.problems if str(problem) not in told))
    if result := section.result:
        heading = f"{model.title or request.path.stem}: {name}{' (partial)' if result.partial else ''}"
        print(heading, *summary_lines(result, request.style.units), sep="\n")
    return section


def _status(section: Section) -> Exit:
    if section.error:
        return Exit.UNFINISHED if isinstance(section.error, SolverError) else Exit.BAD_INPUT
    return Exit.DONE if all(check.passes for check in section.checks) else Exit.NOT_PASSED


def _write_report(request: Request, report: Report, publisher: Publisher) -> None:
    folder = request.out or Path()
    paths = [folder / f"{report.name}-report.{kind}" for kind in ("csv", "html")]
    with _writing(folder):
        write_csv_report(report, paths[0], request.style)
        write_html_report(report, paths[1], request.style.units, publisher.illustrator)
        if publisher.pdf:
            paths.append(folder / f"{report.name}-report.pdf")
            with replacing(paths[-1]) as file:
                file.buffer.write(publisher.pdf(report, request.style.units, publisher.illustrator))
    print(
        report.verdict_in_words(request.style.units),
        f"Wrote {', '.join(map(str, paths[:-1]))} and {paths[-1]}",
        sep="\n",
    )


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    if folder.is_file():
        raise fault(f"{quoted(folder)} is a file, so results cannot be written into it.", "Give a folder to --out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise fault(
            f"The results cannot be written to {folder}: {error.strerror}.", "Choose another folder with --out."
        ) from None


def import_table(path: Path, answers: Answers, model_path: Path | None, key_text: str, columns: Sequence[str]) -> Exit:
    """Print the table as clean CSV, or put it into a model."""
    blamed = path
    try:
        table = read_table(path, answers)
        _tell(path, (Problem((), notice, warning=True) for notice in table.notices))
        if model_path is None:
            rows = csv.writer(sys.stdout, lineterminator="\n")
            rows.writerow(as_text(column.heading) for column in table.columns)
            rows.writerows(
                [as_text(c.text(row)) if c.numbers is None else c.text(row) for c in table.columns]
                for row in range(table.rows)
            )
            return Exit.DONE
        blamed, key = model_path, split_key(key_text)[0]
        model = Model(Document.from_file(model_path))
        blamed, destination = path, Destination.at(model, key)
        chosen = destination.guesses(table)
        targets = [target.name for target in destination.targets]
        for target, _, heading in (column.partition("=") for column in columns):
            if target not in targets:
                raise fault(
                    f"--column has no target {quoted(target)} here.",
                    suggestion(target, targets, f"Use {listed(targets)}."),
                )
            chosen[target] = picked(table, heading)
        raw, notices = destination.raw(table, chosen)
        _tell(path, (Problem((), notice, warning=True) for notice in notices))
        blamed = model_path
        with_value(model, key, raw).save(model_path)
    except ModelError as error:
        _tell(blamed, error.problems)
        return Exit.BAD_INPUT
    except BrokenPipeError:
        raise
    except OSError as error:
        _tell(blamed, [Problem((), f"The file cannot be written: {error.strerror}.", "Check its permissions.")])
        return Exit.BAD_INPUT
    print(
        f"Put {listed((f'{quoted(column.heading)} as {target}' for target, column in chosen.items()), 'and')} "
        f"into {key_text}."
    )
    return Exit.DONE


def _tell(path: Path, problems: Iterable[Problem]) -> None:
    for problem in problems:
        kind = "error" if not problem.warning else "warning" if needs_attention(problem) else "note"
        print(f"{path}: {kind}: {problem}", file=sys.stderr)


def _progress_line(name: str) -> Callable[[float], None]:
    due = time.monotonic() + 3

    def show(share: float) -> None:
        nonlocal due
        if time.monotonic() > due and share > 0 and sys.stderr.isatty():
            due = time.monotonic() + 0.5
            print(f"{name}: {share:.1%} (Ctrl+C stops)", end="\r", file=sys.stderr, flush=True)

    return show
