"""Writes the report of a whole model."""

import os
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from widgets.common.dialogs import Button, ask, in_background, usual_folder
from widgets.paper.pdf import pdf_report
from widgets.results.exporting import Exporter
from widgets.shell.report_dialog import Format, ReportDialog
from widgets.state.context import Context
from workbench.files import replacing
from workbench.model.model import Model
from workbench.problems import listed
from workbench.quantities.kinds import UnitSystem
from workbench.reports.csv_report import write_csv_report
from workbench.reports.html_report import write_html_report
from workbench.reports.report import Report, with_heading
from workbench.reports.whole_model import Section, solved
from workbench.results.csv_files import CsvStyle, file_stems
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
        """Runs all the studies, and then asks what to write. The heading stays in the model, saved or not."""
        session, preferences = self._context.session, self._context.preferences
        session.finishing.emit()
        if faults := session.model.faults():
            ask(self._parent, "The model has faults, so there is nothing to report.", str(faults[0]))
            return
        model = session.model
        sections = in_background(self._parent, "Running the studies…", partial(_solve_all, model, preferences.units))
        if not sections:
            return
        folder = session.path.absolute().parent if session.path else usual_folder(preferences)
        path = folder / f"{file_stems([session.name])[session.name]}-report.pdf"
        dialog = ReportDialog(self._parent, preferences, Report(model, session.name, sections), path, self._write)
        dialog.exec()
        self._keep_heading(dialog)
        dialog.deleteLater()

    def _keep_heading(self, dialog: ReportDialog) -> None:
        session = self._context.session
        session.commit(with_heading(session.model, dialog.heading), "change the report's heading")

    def _write(self, dialog: ReportDialog) -> bool:
        preferences, report, paths = self._context.preferences, dialog.report, dialog.paths
        written = []
        self._keep_heading(dialog)  # now, as an edit would wipe the news off the status bar

        def write() -> None:
            if dialog.format is Format.PDF:
                with replacing(paths[0]) as file:
                    file.buffer.write(pdf_report(report, preferences.units, dialog.illustrator))
            else:
                preferences["decimal_comma"] = dialog.format is Format.COMMA_CSV
                write_html_report(report, paths[0], preferences.units, dialog.illustrator)
                write_csv_report(report, paths[1], CsvStyle(preferences.units, preferences["decimal_comma"]))
            preferences["folder"] = str(paths[0].parent)
            written.extend(paths)

        existing = [path.name for path in paths if os.path.lexists(path)]
        question = f"This replaces {listed(existing, 'and')}." if existing else ""
        if not question or ask(dialog, question, buttons=Button.Ok | Button.Cancel) == Button.Ok:
            self._exporter.write(paths, write, f"{report.verdict.ruling.value}. ")
        return bool(written)
