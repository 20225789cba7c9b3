"""New from a template: one page that asks what an enquiry sheet and a nameplate say."""

from itertools import pairwise
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from widgets.common.controls import STRETCH, column, row
from widgets.common.preferences import Preferences
from widgets.common.text import label, set_tone
from widgets.scenes.catalogue import thumbnail
from workbench.editing.typing_in import literal
from workbench.model.model import Model
from workbench.problems import ModelError, Problem
from workbench.results.display import pretty_unit
from workbench.templates.template import OWN_GROUP, Question, Template, template_names

_SKETCH = QSize(380, 210)
_PAUSE_MS = 250  # in typing, after which the whole model is tried
_HINT = "Grey values are samples, and those that you leave stay marked. Any unit can follow a number."
_EMPTY = "Empty model"


def _heading(text: str) -> QLabel:
    heading = label(text, bold=True)
    heading.setContentsMargins(0, 8, 0, 2)
    return heading


class TemplatePage(QWidget):
    said = Signal(str, str)  # a text, and its tone

    def __init__(self, template: Template, preferences: Preferences) -> None:
        super().__init__()
        self.template, self._preferences = template, preferences
        self.lines: dict[str, QLineEdit] = {}
        self.needs = {name: label(scale=1.25, bold=True) for name in template.needs({}, preferences.units)}
        self.sketch = QLabel()
        self.sketch.setFixedSize(_SKETCH)
        self._units: dict[str, QLabel] = {}
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.tried)
        own, bought = QGridLayout(), QGridLayout()
        group = ""
        for question in template.questions.values():
            grid = own if question.group == OWN_GROUP else bought
            if question.group != group:
                grid.addWidget(_heading(group := question.group), grid.rowCount(), 0, 1, 3)
            self._add_question(grid, question)
        for grid in (own, bought):
            grid.setVerticalSpacing(2)
            grid.setHorizontalSpacing(6)
            grid.setColumnStretch(0, 1)
            grid.setColumnMinimumWidth(2, 52)
        needs = row(*(column(label(name, "muted"), value, spacing=0) for name, value in self.needs.items()), spacing=12)
        left = column(self.sketch, own, _heading("It needs"), needs, STRETCH, spacing=6)
        self.setLayout(row(left, column(bought, STRETCH), margin=10, spacing=24))
        self._typed()

    def _add_question(self, grid: QGridLayout, question: Question) -> None:
        line = self.lines[question.name] = QLineEdit(placeholderText=f"{question.sample.number:g}")
        line.setFixedWidth(110)
        line.setAccessibleName(f"{question.group}: {question.label}")
        line.setToolTip(f"The parameter {question.name}")
        line.textEdited.connect(self._typed)
        self._units[question.name], place = label(pretty_unit(question.sample.unit_text), "muted"), grid.rowCount()
        for at, widget in enumerate((label(question.label), line, self._units[question.name])):
            grid.addWidget(widget, place, at)

    def _answers(self) -> tuple[dict[str, Any], list[Problem]]:
        answers, problems = dict[str, Any](), list[Problem]()
        for name, line in self.lines.items():
            try:
                answers |= {name: self.template.questions[name].read(line.text())} if line.text().strip() else {}
            except ModelError as error:
                problems += error.problems
        return answers, problems

    def _typed(self) -> None:
        answers, problems = self._answers()
        for name, text in self.template.needs(answers, self._preferences.units).items():
            self.needs[name].setText("–" if problems else text)
        for name, line in self.lines.items():
            given, unit = literal(line.text()), self.template.questions[name].sample.unit_text
            self._units[name].setText("" if given and given.unit_text else pretty_unit(unit))
        self._pause.start()

    def tried(self, goes_to_fault: bool = False) -> Model | None:
        """Draws the model, or else marks its first fault."""
        self._pause.stop()
        (answers, problems), model = self._answers(), None
        try:
            model = None if problems else self.template.model(answers)
        except ModelError as error:
            problems = list(error.problems)
        for name, line in self.lines.items():
            set_tone(line, "error" if any(own.key == ("parameters", name) for own in problems) else "")
        if model:
            self.sketch.setPixmap(thumbnail(model, _SKETCH, self.devicePixelRatio()))
            self.said.emit(f"{self.template.about} {_HINT}", "muted")
        elif (
            question := self.template.questions.get(str(problems[0].key[-1]))
            if problems[0].key[0] == "parameters"
            else None
        ):
            self.said.emit(f"{question.label}: {problems[0].explanation}", "error")
            if goes_to_fault:
                self.lines[question.name].setFocus()
        else:
            self.said.emit(str(problems[0]), "error")
        return model


class TemplateDialog(QDialog):
    """Once it is accepted, `model` is None for an empty one."""

    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self.setWindowTitle("New model")
        self.model: Model | None = None
        self._preferences, self._templates = preferences, [Template(name) for name in template_names()]
        self._pages: dict[int, TemplatePage] = {}
        self.machines, self._stack, self.message = QListWidget(), QStackedWidget(), label(wrap=True)
        self.machines.addItems([*(template.label for template in self._templates), _EMPTY])
        self.machines.setFixedWidth(140)
        self.machines.setSpacing(3)
        self._stack.addWidget(blank := label("Start with nothing, and build the machine on the diagram.", "muted"))
        blank.setAlignment(Qt.AlignmentFlag.AlignCenter)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(self._stack)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.create_button = self.buttons.addButton("Create", QDialogButtonBox.ButtonRole.AcceptRole)
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        foot = row(self.message, self.buttons, spacing=12)
        foot.setStretch(0, 1)
        self.setLayout(column(row(self.machines, scroll, spacing=14), foot, margin=12, spacing=8))
        self.resize(980, 650)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.machines.currentRowChanged.connect(self._show_page)
        self.machines.setCurrentRow(0)

    @property
    def page(self) -> TemplatePage | None:
        return self._pages.get(self.machines.currentRow())

    @property
    def template_name(self) -> str:
        return self.page.template.name if self.page else ""

    def accept(self) -> None:
        self.model = self.page.tried(goes_to_fault=True) if self.page else None
        if self.model or not self.page:
            super().accept()

    def _show_page(self, index: int) -> None:
        """A page keeps its answers while another is on show."""
        if index not in self._pages and index < len(self._templates):
            page = self._pages[index] = TemplatePage(self._templates[index], self._preferences)
            page.said.connect(self._say)
            self._stack.addWidget(page)
        self._stack.setCurrentWidget(self.page) if self.page else self._stack.setCurrentIndex(0)
        self.message.clear()
        if self.page:
            order = [self.machines, *self.page.lines.values(), self.create_button]
            for first, second in pairwise(order):
                self.setTabOrder(first, second)
            self.page.tried()

    def _say(self, text: str, tone: str) -> None:
        if self.sender() is self.page:
            self.message.setText(text)
            set_tone(self.message, tone)
