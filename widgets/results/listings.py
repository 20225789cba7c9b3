"""The lists of checks, events and problems."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QListWidget, QListWidgetItem, QTreeWidgetItem

from widgets.common.controls import HintedList, Listing
from widgets.common.icons import icon
from widgets.common.text import tooltip
from widgets.results.verdict_bar import go_to_check, ruling_colour
from widgets.state.context import Context
from workbench.problems import Problem
from workbench.results.checks import Check
from workbench.results.display import CHECK_HEADINGS, check_cells, check_in_words, short_number
from workbench.results.verdict import Verdict

_MOST_ROWS = 500


class ChecksView(Listing):
    """Those of the whole model."""

    counted = Signal(int)  # those that do not pass

    def __init__(self, context: Context) -> None:
        hint = "The model has no design checks.\nUse Add → Design checks, or right-click a figure in the summary."
        super().__init__(CHECK_HEADINGS, hint, numeric=range(2, 5))
        self._context = context
        self._checks: Sequence[Check] = ()
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.itemClicked.connect(self._go_to)
        self.itemActivated.connect(self._go_to)
        context.judge.changed.connect(self._refresh)
        context.runner.state_changed.connect(self._refresh)
        context.preferences.look_changed.connect(self._show_checks)

    def _refresh(self) -> None:
        judge, runner = self._context.judge, self._context.runner
        is_stale = bool(judge.pending and self._checks and not judge.verdict.checks)
        self.setEnabled(not is_stale or bool(runner.active and not runner.is_slow))
        if not is_stale and judge.verdict.checks is not self._checks:  # or they would flicker while a number is dragged
            self._checks = judge.verdict.checks
            self._show_checks()

    def _show_checks(self) -> None:
        units = self._context.preferences.units
        self.show_rows([check_cells(check, units) for check in self._checks])
        self.setColumnHidden(0, len({check.study for check in self._checks}) < 2)
        for index, check in enumerate(self._checks):
            if item := self.topLevelItem(index):
                item.setForeground(5, ruling_colour(Verdict([check]).ruling))
                words = tooltip(check_in_words(check, units))
                for place in range(self.columnCount()):
                    item.setToolTip(place, words)
        self.counted.emit(sum(not check.passes for check in self._checks))

    def _go_to(self, item: QTreeWidgetItem) -> None:
        go_to_check(self._context.session, self._checks[self.indexOfTopLevelItem(item)])


class EventsView(Listing):
    def __init__(self, context: Context) -> None:
        super().__init__(
            ["Time [s]", "Part", "Event"], "No switch, contact or command occurs in this run.", numeric=[0]
        )
        self._context = context
        self.setToolTip("Click an event to go to its moment.")
        self.currentItemChanged.connect(self._go_to)
        self.itemClicked.connect(self._go_to)
        context.runner.result_changed.connect(self._refresh)
        context.runner.state_changed.connect(lambda: self.setEnabled(not context.runner.looks_stale))

    def _refresh(self) -> None:
        events = self._context.runner.result.events if self._context.runner.result else ()
        lines = [[short_number(event.time, digits=6), event.part, event.text] for event in events[:_MOST_ROWS]]
        if len(events) > _MOST_ROWS:
            lines.append(["", "", f"… and {len(events) - _MOST_ROWS:,} more, which the CSV report lists"])
        self.show_rows(lines)

    def _go_to(self, item: QTreeWidgetItem | None) -> None:
        if item and item.text(0) and (result := self._context.runner.result):
            self._context.playhead.seek(result.events[self.indexOfTopLevelItem(item)].time)


class ProblemsView(HintedList):
    counted = Signal(int, int)  # errors and warnings

    def __init__(self, context: Context) -> None:
        super().__init__("No problems.")
        self._context = context
        self._problems: list[Problem] = []
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setIconSize(QSize(16, 16))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.itemClicked.connect(self._go_to)
        self.itemActivated.connect(self._go_to)
        context.runner.state_changed.connect(self._refresh)

    def _refresh(self) -> None:
        problems = self._context.runner.problems
        if problems == self._problems or (
            self._context.runner.active and not problems and not self._context.runner.is_slow
        ):
            return  # a run's warnings would flicker while the next run is under way
        self._problems = problems
        self.clear()
        for problem in problems[:_MOST_ROWS]:
            QListWidgetItem(icon("warning" if problem.warning else "error"), str(problem), self)
        warnings = sum(problem.warning for problem in problems)
        self.counted.emit(len(problems) - warnings, warnings)

    def _go_to(self, item: QListWidgetItem) -> None:
        self._context.session.reveal(self._problems[self.row(item)].key)
