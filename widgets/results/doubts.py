"""The model's doubts, each with the button that accepts it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QScrollArea, QWidget

from widgets.common.controls import STRETCH, Line, column, icon_button, row
from widgets.common.text import label, menu_text
from widgets.state.context import Context
from workbench.editing.judging import with_acceptance
from workbench.reports.whole_model import DoubtEntry

_MOST_ROWS = 50


class DoubtRow(QWidget):
    def __init__(self, context: Context, entry: DoubtEntry) -> None:
        super().__init__()
        self.entry, self._session = entry, context.session
        self.name = icon_button(
            "warning" if entry.is_open else "checks", "Go to its cause", self._reveal, menu_text(entry.name)
        )
        self.reason = Line(entry.reason, placeholderText="Your reason, for the report")
        self.button = QPushButton("Accept" if entry.is_open else "Withdraw")
        self.button.setToolTip(
            "The checks that rest on it can then pass, and the report lists it" if entry.is_open else "Open it again"
        )
        head = row(self.name, self.reason, self.button)
        head.setStretch(1, 1)
        self.setLayout(column(head, label(entry.text, "" if entry.is_open else "muted", wrap=True), margin=3))
        self.button.clicked.connect(lambda: self._accept(self.reason.text() if entry.is_open else None))
        self.reason.returnPressed.connect(lambda: self._accept(self.reason.text()))
        if not entry.is_open:
            self.reason.editingFinished.connect(lambda: self._accept(self.reason.text()))
            context.session.finishing.connect(self._hand_in)

    def _reveal(self) -> None:
        self._session.reveal(self.entry.key)

    def _hand_in(self) -> None:
        if self.reason.isModified():
            self._accept(self.reason.text())

    def _accept(self, reason: str | None) -> None:
        session, key = self._session, self.entry.acceptance
        is_untouched = reason is not None and not self.entry.is_open and not self.reason.isModified()
        if not is_untouched and session.model.document[key[:2]] is not None:
            self.reason.setModified(False)
            verb = "withdraw" if reason is None else "accept"
            session.commit(with_acceptance(session.model, key, reason), f"{verb} {self.entry.name}")


class DoubtsView(QScrollArea):
    counted = Signal(int)  # the open ones

    def __init__(self, context: Context) -> None:
        super().__init__(widgetResizable=True)
        self._context = context
        self.rows: list[DoubtRow] = []
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._show([])
        context.judge.changed.connect(self._refresh)

    def _refresh(self) -> None:
        judge, runner = self._context.judge, self._context.runner
        is_settled = not runner.active or runner.is_slow  # they would flicker while a number is dragged
        if is_settled and judge.doubts[:_MOST_ROWS] != [own.entry for own in self.rows]:
            self._show(judge.doubts[:_MOST_ROWS])
            self.counted.emit(sum(entry.is_open for entry in judge.doubts))

    def _show(self, entries: list[DoubtEntry]) -> None:
        self.rows, page = [DoubtRow(self._context, entry) for entry in entries], QWidget()
        hint = label("No doubts: nothing puts a figure in question.", "muted", wrap=True)
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        page.setLayout(column(*self.rows, STRETCH, margin=2) if entries else column(hint))
        if old := self.takeWidget():
            old.hide()
            old.deleteLater()  # one of its buttons may be the caller
        self.setWidget(page)
