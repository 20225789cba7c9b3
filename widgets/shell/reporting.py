"""Writes the report of a whole model."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from widgets.common.dialogs import ask, in_background
from widgets.results.exporting import Exporter
from widgets.shell.illustrations import illustrate
from widgets.state.context import Context
from workbench.model.model import Model
from workbench.quantities.kinds import UnitSystem
from workbench.reports.csv_report import write_csv_report
from workbench.reports.html_report import write_html_report
from workbench.reports.report import Report
from workbench.reports.whole_model import Section, solved
from workbench.results.wording import words_in
from workbench.studies.study import part_of


def _solve_all(model: Model, units: UnitSystem, progress: Callable[[float], None]) -> list[Section]:
    names = model.study_names
    with words_in(units):
        return [solved(model, name, part_of(progress, at, len(names))) for at, name in enumerate(names)]


class Reporter:
    def __init__(self, parent: QWidget, context: Context, exporter: Exporter) -> None:
        self._parent, self._context, self._exporter = parent, context, exporter

    def save_report(self) -> None:
        """Of all the studies, as CSV and as HTML."""
        session, preferences = self._context.session, self._context.preferences
        session.finishing.emit()
        if faults := session.model.faults():
            ask(self._parent, "The model has faults, so there is nothing to report.", str(faults[0]))
            return
        if not (
            chosen := self._exporter.choose_csv_file(
                "Write the report, as CSV and as HTML", Path(f"{session.name}-report.csv")
            )
        ):
            return
        (path, style), model = chosen, session.model
        page = path.with_suffix(".html")
        if self._exporter.may_replace(path, [page]) and (
            sections := in_background(
                self._parent, "Running the studies…", partial(_solve_all, model, preferences.units)
            )
        ):
            report = Report(model, session.name, sections)

            def write() -> None:
                write_csv_report(report, path, style)
                write_html_report(report, page, preferences.units, illustrate)

            self._exporter.write([path, page], write, f"{report.verdict.ruling.value}. ")
