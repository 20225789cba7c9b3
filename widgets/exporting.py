"""Asks where results and pictures go, and writes them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from widgets.context import Context
from widgets.dialogs import Button, ask, choose_file, in_background
from widgets.illustrations import illustrate
from workbench.model.kinds import UnitSystem
from workbench.model.model import Model
from workbench.model.problems import listed
from workbench.reports.csv_report import write_csv_report
from workbench.reports.html_report import write_html_report
from workbench.reports.report import Report, Section, solved
from workbench.results.csv_files import CsvStyle, file_stems, result_paths, write_result, write_table
from workbench.results.result import Result
from workbench.results.wording import words_in
from workbench.studies.study import part_of

_CSV_KINDS = ("CSV with commas and decimal points (*.csv)", "CSV with semicolons and decimal commas (*.csv)")


def _solve_all(model: Model, units: UnitSystem, progress: Callable[[float], None]) -> list[Section]:
    names = model.study_names
    with words_in(units):
        return [solved(model, name, part_of(progress, at, len(names))) for at, name in enumerate(names)]


class Exporter:
    def __init__(self, parent: QWidget, context: Context, inform: Callable[[str], None]) -> None:
        self._parent, self._context, self._inform = parent, context, inform

    def save_report(self) -> None:
        """Of all the studies, as CSV and as HTML."""
        session, preferences = self._context.session, self._context.preferences
        session.finishing.emit()
        if faults := session.model.faults():
            ask(self._parent, "The model has faults, so there is nothing to report.", str(faults[0]))
            return
        if not (
            chosen := self._choose_file("Write the report, as CSV and as HTML", Path(f"{session.name}-report.csv"))
        ):
            return
        (path, style), model = chosen, session.model
        page = path.with_suffix(".html")
        if self._may_replace(path, [page]) and (
            sections := in_background(
                self._parent, "Running the studies…", partial(_solve_all, model, preferences.units)
            )
        ):
            report = Report(model, session.name, sections)

            def write() -> None:
                write_csv_report(report, path, style)
                write_html_report(report, page, preferences.units, illustrate)

            self._write([path, page], write, f"{report.verdict.ruling.value}. ")

    def _may_replace(self, path: Path, companions: Sequence[Path]) -> bool:
        """The file dialog has asked about the first, if that exists."""
        existing = [other.name for other in companions if other.exists()]
        question = f"This also replaces {listed(existing, 'and')}."
        return (
            not existing or path.exists() or ask(self._parent, question, buttons=Button.Ok | Button.Cancel) == Button.Ok
        )

    def save_result(self) -> None:
        if not (chosen := self._choose_csv("Export this study as CSV", "")):
            return
        path, style, result = chosen
        if self._may_replace(path, result_paths(path)[1:]):
            self._write(result_paths(path), lambda: write_result(result, path, style))

    def save_columns(self, names: Sequence[str]) -> None:
        if chosen := self._choose_csv("Export the plot's curves", "-plot"):
            path, style, result = chosen
            self._write([path], lambda: write_table(result, list(dict.fromkeys(names)), path, style))

    def save_picture(self, kind: str, write: Callable[[Path], None]) -> None:
        name = self._usual_name(f"-plot.{kind.lower()}")
        kinds = [f"{kind} picture (*.{kind.lower()})"]
        if self._current_result() and (
            chosen := choose_file(self._parent, self._context.preferences, "Export the plot", kinds, name)
        ):
            self._write([chosen[0]], lambda: write(chosen[0]))

    def _current_result(self) -> Result | None:
        """Numbers that do not belong to the model must not leave the program."""
        runner = self._context.runner
        self._context.session.finishing.emit()
        runner.wait_briefly()
        if not runner.is_current:
            ask(self._parent, "There are no results of the present model to export.", runner.status)
            return None
        return runner.result

    def _usual_name(self, ending: str) -> Path:
        stem = f"{self._context.session.name}-{self._context.session.study}"
        return Path(file_stems([stem])[stem] + ending)

    def _choose_csv(self, title: str, ending: str) -> tuple[Path, CsvStyle, Result] | None:
        result = self._current_result()
        chosen = (
            self._choose_file(title, self._usual_name(f"{ending}{'-partial' if result.partial else ''}.csv"))
            if result
            else None
        )
        return (*chosen, result) if chosen and result else None

    def _choose_file(self, title: str, name: Path) -> tuple[Path, CsvStyle] | None:
        preferences = self._context.preferences
        kinds = _CSV_KINDS[::-1] if preferences["decimal_comma"] else _CSV_KINDS
        if not (chosen := choose_file(self._parent, preferences, title, kinds, name)):
            return None
        preferences["decimal_comma"] = chosen[1] == _CSV_KINDS[1]
        return chosen[0], CsvStyle(preferences.units, preferences["decimal_comma"])

    def _write(self, paths: list[Path], write: Callable[[], object], news: str = "") -> None:
        try:
            write()
        except OSError as error:
            remedy = "If it is open in another program, close it there; or choose another folder."
            ask(self._parent, f"{paths[0].name} could not be written: {error.strerror}.", remedy)
        else:
            self._inform(f"{news}Wrote {listed((path.name for path in paths), 'and')} to {paths[0].parent}")
