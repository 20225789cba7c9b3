"""Brings a CSV or xlsx table into the model, after a preview."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from widgets.common.controls import STRETCH, ChoiceBox, column, row
from widgets.common.dialogs import ask, choose_file, in_background
from widgets.common.text import caption, label, set_tone
from widgets.editor.tables import CurvePreview
from widgets.state.context import Context
from workbench.editing.importing import SERIES, Destination
from workbench.editing.values import with_value
from workbench.keys import Key, fresh_name
from workbench.model.changes import Set
from workbench.problems import ModelError
from workbench.quantities.units import read_unit
from workbench.results.result import Result
from workbench.sheets.choices import AmbiguityError, Answers
from workbench.sheets.table import Table, TableColumn, read_table

_KINDS = ("Tables (*.csv *.txt *.tsv *.dat *.xlsx)", "All files (*)")
_ENCODINGS = {
    "Detect": "",
    "UTF-8": "utf-8",
    "Western (1252)": "cp1252",
    "Central European (1250)": "cp1250",
    "Cyrillic (1251)": "cp1251",
}
_ENCODINGS |= {"Cyrillic (866)": "cp866", "Chinese (GBK)": "gbk", "Japanese (932)": "cp932", "Korean (949)": "cp949"}
_SHOWN_ROWS = 100


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        destination: Destination,
        accept: Callable[["ImportDialog"], None],
        result: Result | None = None,
    ) -> None:
        """`accept` may raise ModelError to refuse. With a `result`, the user also says which of its signals was
        measured."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self._path = path
        self._destination = destination
        self._accept = accept
        self._result = result
        self._answers = Answers()
        self.table: Table | None = None
        self.raw: Any = None
        self.preview, self.curve, self.note = QTableWidget(), CurvePreview(), label(wrap=True)
        self.question = label(wrap=True, bold=True)
        self.answer = ChoiceBox()
        self.encoding = ChoiceBox()
        self.choosers = {
            target.name: (ChoiceBox(), QLineEdit(placeholderText="unit")) for target in destination.targets
        }
        self.signals = {target.name: ChoiceBox() for target in destination.targets if result}
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._arrange()
        self._read()

    @property
    def chosen(self) -> dict[str, TableColumn]:
        columns = self.table.columns if self.table else []
        return {
            name: replace(columns[box.currentIndex() - 1], unit=unit.text().strip())
            for name, (box, unit) in self.choosers.items()
            if box.currentIndex() > 0
        }

    def accept(self) -> None:
        try:
            self._accept(self)
        except ModelError as error:
            self._say(str(error), "error")
        else:
            super().accept()

    def _arrange(self) -> None:
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.encoding.addItems(list(_ENCODINGS))
        self.encoding.setMinimumContentsLength(18)
        self.encoding.textActivated.connect(lambda name: self._read(encoding=_ENCODINGS[name]))
        self.answer.activated.connect(lambda: self._read(**self.answer.currentData() or {}))
        grid = QGridLayout()
        for place, (name, (box, unit)) in enumerate(self.choosers.items()):
            line, left = divmod(place, 2 if len(self.choosers) > 5 else 1)
            for offset, widget in enumerate(
                [label(caption(name)), box, unit, *([label("is"), self.signals[name]] if self.signals else [])]
            ):
                grid.addWidget(widget, line, 3 * left + offset)
                grid.setColumnStretch(3 * left + offset, isinstance(widget, ChoiceBox))
            unit.setFixedWidth(80)
            box.activated.connect(lambda _, name=name: self._choose(name))
            unit.textEdited.connect(self._refresh)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        foot = row(label("Encoding"), self.encoding, STRETCH, self.buttons)
        self.setLayout(
            column(self.question, self.answer, self.preview, grid, self.curve, self.note, foot, margin=10, spacing=6)
        )
        self.resize(720, 540)

    def _read(self, **answers: str) -> None:
        self._answers = replace(self._answers, **answers)
        self.table = None
        failure = "The reading was stopped."
        try:
            self.table = in_background(self, "Reading the table…", lambda _: read_table(self._path, self._answers))
        except AmbiguityError as doubt:
            self.question.setText(f"{doubt.cause} Which is meant?")
            self.answer.clear()
            for words, reply in [
                ("Choose…", None),
                *((words, {doubt.answer: choice}) for choice, words in doubt.choices.items()),
            ]:
                self.answer.addItem(words, reply)
            failure = ""
        except ModelError as error:
            failure = str(error)
        for widget in (self.question, self.answer):
            widget.setVisible(bool(self.question.text()))
        self._show_table()
        self._refresh() if self.table else self._say(failure, "error")

    def _show_table(self) -> None:
        columns, rows = (self.table.columns, min(self.table.rows, _SHOWN_ROWS)) if self.table else ([], 0)
        self.preview.setRowCount(rows)
        self.preview.setColumnCount(len(columns))
        self.preview.setHorizontalHeaderLabels([c.heading for c in columns])
        for place, own in enumerate(columns):
            for line in range(rows):
                self.preview.setItem(line, place, QTableWidgetItem(own.text(line)))
        self.preview.resizeColumnsToContents()
        guesses = self._destination.guesses(self.table) if self.table else {}
        for name, (box, _) in self.choosers.items():
            box.clear()
            box.addItems(["", *(c.name for c in columns)])
            box.setCurrentIndex(next((place for place, c in enumerate(columns, 1) if c is guesses.get(name)), 0))
            self._choose(name)

    def _choose(self, name: str) -> None:
        box, unit = self.choosers[name]
        unit.setText(self.table.columns[box.currentIndex() - 1].unit if self.table and box.currentIndex() > 0 else "")
        self._refresh()

    def _refresh(self) -> None:
        self.raw, curve = None, []
        try:
            if self.table:
                self.raw, notices = self._destination.raw(self.table, self.chosen)
                notices = [*self.table.notices, *notices]
                self._say(" ".join([f"{self.table.rows:,} rows.", *notices]), "warning" if notices else "muted")
                self._offer_signals()
                if len(self.choosers) == 2:
                    points = self.table.complete_rows(list(self.chosen.values())).T
                    curve = list(map(tuple, points[:: 1 + len(points) // 1500].tolist()))
        except ModelError as error:
            self._say(str(error), "error")
        self.curve.show_curves(curve)

    def _offer_signals(self) -> None:
        """Those whose kind suits the column's unit. One that has the column's name, or is plotted, comes first."""
        for name, box in self.signals.items():
            assert self._result is not None
            result, own = self._result, self.chosen[name]
            fitting = [
                signal
                for signal, (kind, _) in result.columns.items()
                if kind.unit.dimension == read_unit(own.unit).dimension
            ]
            likely = [
                box.currentText(),
                own.name,
                result.along,
                *(signal for plot in result.charts.plots for signal in plot.curves),
                *fitting,
            ]
            box.show_options(fitting, next((signal for signal in likely if signal in fitting), ""))
            if not fitting:
                cause = f'has no signal in "{own.unit}"' if own.unit else "has no signal without a unit"
                self._say(f'The study on show {cause}. Type the unit of "{own.name}" beside it.', "error")

    def _say(self, text: str, tone: str) -> None:
        self.note.setText(text)
        set_tone(self.note, tone)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(tone != "error")


class Importer:
    def __init__(self, parent: QWidget, context: Context, inform: Callable[[str], None]) -> None:
        self._parent = parent
        self._context = context
        self._session = context.session
        self._inform = inform

    def into_field(self, key: Key) -> None:
        def accept(dialog: ImportDialog) -> None:
            self._session.commit(with_value(self._session.model, key, dialog.raw), f"import {key[-1]}")

        with suppress(ModelError):  # the field's part is at fault, and says so
            self._ask(Destination.at(self._session.model, key), accept)

    def as_measurement(self) -> None:
        def accept(dialog: ImportDialog) -> None:
            key = "parts", fresh_name(self._session.model.document.section("parts"), "measured")
            names = {name: box.currentText() for name, box in reversed(dialog.signals.items())}
            self._session.commit(
                self._session.model.edited(Set(key, {"type": "measurement", **names, "data": dialog.raw})),
                "import measured data",
                key,
            )
            self._inform("To match the model to the data, choose Add → Design studies → Fit to measured data.")

        self._context.runner.wait_briefly()
        result = self._context.runner.result
        kind = self._session.model.machine.scope.declared("studies", result.study) if result else None
        if result and not (result.gathers_checks or (kind and kind.is_search)):
            self._ask(SERIES, accept, result)
        else:
            ask(
                self._parent, "Measured data are laid over a study's signals.", "First select one, such as a transient."
            )

    def _ask(
        self, destination: Destination, accept: Callable[[ImportDialog], None], result: Result | None = None
    ) -> None:
        self._session.finishing.emit()
        if chosen := choose_file(self._parent, self._context.preferences, "Import a table", _KINDS):
            dialog = ImportDialog(self._parent, chosen[0], destination, accept, result)
            dialog.exec()
            dialog.deleteLater()
