"""Asks for a report's heading, its contents and its file, beside a preview."""

import os
from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from functools import cache
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from widgets.common.controls import STRETCH, ChoiceBox, column, row
from widgets.common.dialogs import choose_file
from widgets.common.preferences import Preferences
from widgets.common.text import label, tooltip
from widgets.paper.pdf import pages_of
from widgets.paper.preview import Preview
from widgets.shell.illustrations import illustrate
from workbench.reports.contents import pictures_of
from workbench.reports.report import Report, with_heading

_TYPING_MS = 200
_LONGEST_FIELD = 200


class Format(Enum):
    PDF = "PDF"
    CSV = "HTML and CSV"
    COMMA_CSV = "HTML and CSV with decimal commas"

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".pdf",) if self is Format.PDF else (".html", ".csv")


class ReportDialog(QDialog):
    """`save` is given the dialog, and says whether the files are written. If not, the dialog stays."""

    def __init__(
        self,
        parent: QWidget,
        preferences: Preferences,
        report: Report,
        path: Path,
        save: Callable[["ReportDialog"], bool],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self._preferences, self._first, self._save, self._folder = preferences, report, save, path.parent
        self._drawn = cache(lambda result: illustrate(report.model, result, preferences.units))
        self.illustrator = lambda _model, result, _units: self._drawn(result)  # the heading is in no picture
        self.fields = {key: QLineEdit(text) for key, text in report.heading.items()}
        self.contents, self.preview = QTreeWidget(), Preview()
        self.format_box, self.file, self.page_count = ChoiceBox(), QLineEdit(str(path)), label(tone="muted")
        self.browse_button, self.close_button = QPushButton("&Browse…"), QPushButton("Close")
        self.save_button = QPushButton("&Save")
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._boxes: dict[tuple[str, int | None], QTreeWidgetItem] = {}
        self._list_contents()
        self._arrange()
        self._connect()
        self._show_pages()

    @property
    def report(self) -> Report:
        left_out = (key for key, box in self._boxes.items() if box.checkState(0) == Qt.CheckState.Unchecked)
        return replace(self._first, model=with_heading(self._first.model, self.heading), left_out=frozenset(left_out))

    @property
    def heading(self) -> dict[str, str]:
        return {key: line.text() for key, line in self.fields.items()}

    @property
    def format(self) -> Format:
        return Format(self.format_box.currentText())

    @property
    def paths(self) -> list[Path]:
        """A bare name is in the folder that was offered."""
        text = self.file.text().strip() or f"{self._first.name}-report"
        path = self._folder / (Path.home() / text[2:] if text[:2] in {"~/", "~\\"} else text)
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises if the name is too long)
            path /= f"{self._first.name}-report"
        stem = path.stem if self._format_of(path) else path.name
        return [path.parent / f"{stem}{suffix}" for suffix in self.format.suffixes]

    def accept(self) -> None:
        if self._save(self):
            super().accept()

    def _list_contents(self) -> None:
        for section in self._first.sections:
            study = self._boxes[section.study, None] = QTreeWidgetItem(self.contents, [section.study])
            study.setCheckState(0, Qt.CheckState.Checked)
            pictures = pictures_of(self._first.model, section, self._preferences.units, self.illustrator)
            for at, picture in enumerate(pictures):
                item = self._boxes[section.study, at] = QTreeWidgetItem(study, [picture.title])
                item.setToolTip(0, tooltip(picture.title))
                item.setCheckState(0, Qt.CheckState.Checked)
        self.contents.setHeaderHidden(True)
        self.contents.setAccessibleName("Studies and plots that follow the first page")
        self.contents.expandAll()

    def _arrange(self) -> None:
        heading, target = QFormLayout(), QFormLayout()
        for key, line in self.fields.items():
            line.setMaxLength(max(_LONGEST_FIELD, len(line.text())))
            heading.addRow(f"&{key.title()}", line)
        self.format_box.addItems([own.value for own in Format])
        self.file.setAccessibleName("File")
        target.addRow("&Format", self.format_box)
        target.addRow("File", row(self.file, self.browse_button))
        for button in (self.browse_button, self.close_button):
            button.setAutoDefault(False)
        self.save_button.setDefault(True)
        side = QWidget()
        side.setFixedWidth(26 * self.fontMetrics().height())
        hint = label("The verdict covers every study, shown or not.", "muted", wrap=True)
        buttons = row(self.page_count, STRETCH, self.save_button, self.close_button)
        title = label("After the first page", bold=True)
        side.setLayout(column(heading, title, self.contents, hint, target, buttons, spacing=6))
        self.setLayout(row(side, self.preview, margin=10, spacing=10))
        self.resize(self.sizeHint().expandedTo(self.screen().availableSize() * 0.85).boundedTo(self.sizeHint() * 1.4))
        next((line for line in self.fields.values() if not line.text()), self.save_button).setFocus()

    def _connect(self) -> None:
        for line in self.fields.values():
            line.textEdited.connect(lambda: self._pause.start())
        self._pause.timeout.connect(self._show_pages)
        self.contents.itemChanged.connect(lambda: self._pause.start(0))
        self.format_box.activated.connect(lambda: self.file.setText(str(self.paths[0])))
        self.file.textChanged.connect(self._follow_suffix)
        self.browse_button.clicked.connect(self._browse)
        self.save_button.clicked.connect(self.accept)
        self.close_button.clicked.connect(self.reject)

    def _show_pages(self) -> None:
        report = self.report
        for (study, at), box in self._boxes.items():
            box.setDisabled(at is not None and (study, None) in report.left_out)
        self._pause.stop()
        self._pause.setInterval(_TYPING_MS)
        self.preview.show_pages(pages_of(report, self._preferences.units, self.illustrator))
        self.page_count.setText(f"{len(self.preview.pages)} pages")

    def _format_of(self, path: Path) -> Format | None:
        usual = Format.COMMA_CSV if self._preferences["decimal_comma"] else Format.CSV
        return next((own for own in (self.format, Format.PDF, usual) if path.suffix.lower() in own.suffixes), None)

    def _follow_suffix(self, text: str) -> None:
        if chosen := self._format_of(Path(text.strip())):
            self.format_box.setCurrentText(chosen.value)

    def _browse(self) -> None:
        path = self.paths[0]
        kinds = [f"{path.suffix[1:].upper()} report (*{path.suffix})"]
        if chosen := choose_file(self, self._preferences, "Choose the report's file", kinds, path, confirm=False):
            self.file.setText(str(chosen[0]))
