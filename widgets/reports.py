"""The tables under the animation: summary, events and problems."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPalette, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QListWidget, QListWidgetItem, QMenu, QScrollArea, QTreeWidgetItem, QWidget

from widgets.context import Context
from widgets.controls import HintedList, Line, Listing, column
from widgets.icons import icon
from widgets.text import label, menu_text
from widgets.theme import current_theme
from workbench.model.editing import usual_limit, with_limit
from workbench.model.problems import Problem
from workbench.results.checks import Check
from workbench.results.display import CHECK_HEADINGS, SummaryRow, check_cells, pretty_unit, short_number, summary_rows
from workbench.results.result import STATISTICS

_MOST_ROWS = 500
_FEW_ROWS = 25


class _Findings(QScrollArea):
    """As tall as its text, up to a share of the view."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.label = label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.label.setMargin(3)
        self.setWidget(self.label)
        self.setBackgroundRole(QPalette.ColorRole.Base)

    def fit(self, room: QSize) -> None:
        self.setMaximumHeight(min(self.label.heightForWidth(room.width() - 2) + 2, max(room.height() * 6 // 10, 40)))
        self.setVisible(bool(self.label.text()))

    def sizeHint(self) -> QSize:
        return QSize(200, self.maximumHeight())


class SummaryView(QWidget):
    """The plotted signals come first."""

    plot_asked = Signal(str)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.search = Line(
            placeholderText="Find a signal. Double-click one to plot it; right-click for a limit.",
            clearButtonEnabled=True,
        )
        self.table = Listing(["Signal", "Max", "Min", "RMS", "Final", "Unit"], "", numeric=range(1, 5))
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._answer = _Findings()
        self.findings = self._answer.label
        self.setLayout(layout := column(self._answer, self.search, self.table))
        layout.setStretch(0, 100)
        layout.setStretch(2, 1)
        self.search.textChanged.connect(self._refresh)
        self.table.itemActivated.connect(self._plot)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._offer_limits)
        context.runner.result_changed.connect(self._refresh)
        context.runner.state_changed.connect(self._show_state)
        context.preferences.look_changed.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._answer.fit(self.size())

    def _offer_limits(self, place: QPoint) -> None:
        item, result = self.table.itemAt(place), self._context.runner.result
        if item and result:
            menu, name = QMenu(self), item.text(0)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for figure in [name] if name in result.figures else [f"{name}.{end}" for end in ("peak", *STATISTICS)]:
                if result.figure(figure):
                    menu.addAction(menu_text(f"Set a limit on {figure}"), partial(self.add_limit, figure))
            menu.popup(self.table.viewport().mapToGlobal(place))

    def add_limit(self, name: str) -> None:
        session, result = self._context.session, self._context.runner.result
        if result and (figure := result.figure(name)):
            key = "studies", result.study, "limits"
            session.commit(
                with_limit(session.model, key, name, usual_limit(figure, self._context.preferences.units)),
                f"limit {name}",
            )
            session.reveal(key)

    def _plot(self, item: QTreeWidgetItem) -> None:
        if item.text(0) in (self._context.runner.result or ()):
            self.plot_asked.emit(item.text(0))

    def _show_state(self) -> None:
        runner = self._context.runner
        self.table.setEnabled(not runner.looks_stale)
        self.table.show_hint("No signal has that name." if runner.result else runner.status)

    def _refresh(self) -> None:
        result, pinned = self._context.runner.result, self._context.runner.pinned_result
        self.findings.setText("\n".join(result.findings) if result else "")
        self._answer.fit(self.size())
        self.search.setVisible(bool(self.search.text()) or not result or len(result.figures) > _FEW_ROWS)
        words = self.search.text().casefold().split()
        rows = [row for row in (summary_rows(result) if result else []) if all(w in row.name.casefold() for w in words)]
        plotted = [name for plot in result.plots for name in plot.curves] if result else []
        places = {name: place for place, name in reversed(list(enumerate(plotted)))}
        rows.sort(key=lambda row: places.get(row.name.partition(".max")[0], len(plotted) + (not row.is_answer)))
        earlier = {row.name: row for row in summary_rows(pinned)} if pinned else {}
        lines = [line for row in rows[:_MOST_ROWS] for line in self._lines(row, earlier.get(row.name))]
        if len(rows) > _MOST_ROWS:
            lines.append([f"… {len(rows) - _MOST_ROWS} more: use the search"])
        self.table.show_rows(lines)
        self._size_columns([line for line in lines if len(line) > 1])

    def _size_columns(self, lines: list[list[str]]) -> None:
        """Lone figures need no columns for statistics."""
        has_statistics = not lines or any(line[1] for line in lines)
        self.table.headerItem().setText(0, "Signal" if has_statistics else "Figure")
        self.table.headerItem().setText(4, "Final" if has_statistics else "Value")
        for cell, texts in enumerate(list(zip(*lines, strict=True))[1:], start=1):
            samples = f"{max(texts, key=len)}0", "-0.00000" if cell < 5 else "Unit0"
            self.table.setColumnWidth(cell, max(map(self.fontMetrics().horizontalAdvance, samples)) + 8)
            self.table.setColumnHidden(cell, cell < 4 and not has_statistics)

    def _lines(self, row: SummaryRow, earlier: SummaryRow | None) -> list[list[str]]:
        scale = row.scale(self._context.preferences.units)

        def cells(values: dict[str, float]) -> list[str]:
            order = ["", "", "", "value"] if "value" in values else STATISTICS
            return [scale.number(values[statistic]) if statistic in values else "" for statistic in order]

        lines = [[row.name, *cells(row.values), pretty_unit(scale.unit)]]
        if earlier and earlier.kind == row.kind:
            lines.append(["    pinned", *cells(earlier.values), ""])
        return lines


class ChecksView(Listing):
    counted = Signal(int, int)  # all, and those that fail

    def __init__(self, context: Context) -> None:
        hint = "This study has no design checks.\nUse Add → Design checks, or right-click a figure in the summary."
        super().__init__(CHECK_HEADINGS, hint, numeric=range(2, 5))
        self._context = context
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.itemClicked.connect(self._go_to)
        context.runner.result_changed.connect(self._refresh)
        context.preferences.look_changed.connect(self._refresh)
        context.runner.state_changed.connect(lambda: self.setEnabled(not context.runner.looks_stale))

    @property
    def _checks(self) -> Sequence[Check]:
        return self._context.runner.result.checks if self._context.runner.result else ()

    def _refresh(self) -> None:
        self.show_rows([check_cells(check, self._context.preferences.units) for check in self._checks])
        self.setColumnHidden(0, len({check.study for check in self._checks}) < 2)
        for index, check in enumerate(self._checks):
            if item := self.topLevelItem(index):
                item.setForeground(5, current_theme().curve(2) if check.passes else QColor(current_theme().error))
        self.counted.emit(len(self._checks), sum(not check.passes for check in self._checks))

    def _go_to(self, item: QTreeWidgetItem) -> None:
        check, session = self._checks[self.indexOfTopLevelItem(item)], self._context.session
        if (part := check.name.rpartition(".")[0]) in session.model.reading.parts:
            session.select(("parts", part))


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
