"""A result's findings and figures."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QMenu, QScrollArea, QTreeWidgetItem, QWidget

from widgets.common.controls import Line, Listing, column
from widgets.common.text import label, menu_text, tooltip
from widgets.state.context import Context
from workbench.editing.judging import usual_limit, with_limit
from workbench.results.display import SummaryRow, pretty_unit, summary_rows
from workbench.results.labels import label_of, matches
from workbench.results.result import STATISTICS, Result

_MOST_ROWS = 500
_LAG_MS = 20
_FEW_ROWS = 25
_NAME = 6  # the column
_ROOM_FOR_NAMES = 48  # in lines of text; in a narrower view they are tooltips alone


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
        self.setMaximumHeight(min(self.label.heightForWidth(room.width() - 2) + 2, max(room.height() * 4 // 10, 40)))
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
        self.table = Listing(["Signal", "Max", "Min", "RMS", "Final", "Unit", "Name"], "", numeric=range(1, 5))
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._names: list[tuple[str, ...]] = []  # that the tooltips give
        self._answer = _Findings()
        self.findings = self._answer.label
        self.setLayout(layout := column(self._answer, self.search, self.table))
        for view in (self._answer, self.table):  # or a long finding would push the view over its tabs
            view.setMinimumHeight(24)
        layout.setStretch(0, 100)
        layout.setStretch(2, 1)
        self.search.textChanged.connect(self._refresh)
        self.table.itemActivated.connect(self._plot)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._offer_limits)
        self.soon = QTimer(self, singleShot=True, interval=_LAG_MS)  # once the plots are painted, which the eye follows
        self.soon.timeout.connect(self._refresh)
        context.runner.result_changed.connect(lambda: self.soon.isActive() or self.soon.start())
        context.runner.state_changed.connect(self._show_state)
        context.preferences.look_changed.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._answer.fit(self.size())
        self.table.setColumnHidden(_NAME, self.width() < _ROOM_FOR_NAMES * self.fontMetrics().height())

    def _offer_limits(self) -> None:
        """For the current row, which a right click has just chosen, or the keyboard before."""
        item, result = self.table.currentItem(), self._context.runner.result
        if item and result and (name := item.text(_NAME)):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for figure in [name] if name in result.figures else [f"{name}.{end}" for end in ("peak", *STATISTICS)]:
                if result.figure(figure):
                    menu.addAction(menu_text(f"Set a limit on {figure}"), partial(self.add_limit, figure))
            menu.popup(self.table.viewport().mapToGlobal(self.table.visualItemRect(item).center()))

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
        if item.text(_NAME) in (self._context.runner.result or ()):
            self.plot_asked.emit(item.text(_NAME))

    def _show_state(self) -> None:
        runner = self._context.runner
        self.table.setEnabled(not runner.looks_stale)
        self.table.show_hint("No signal has that name." if runner.result else runner.status)

    def _refresh(self) -> None:
        result, search = self._context.runner.result, self.search.text()
        self.findings.setText("\n".join(result.findings) if result else "")
        self._answer.fit(self.size())
        self.search.setVisible(bool(self.search.text()) or not result or len(result.figures) > _FEW_ROWS)
        rows = [row for row in summary_rows(result) if matches(result, row.name, search)] if result else []
        plotted = [name for plot in result.charts.plots for name in plot.curves] if result else []
        places = {name: place for place, name in reversed(list(enumerate(plotted)))}
        rows.sort(key=lambda row: places.get(row.name.partition(".max")[0], len(plotted) + (0 if row.is_answer else 1)))
        kept = {
            title: {row.name: row for row in summary_rows(run)} for title, run in self._context.runner.compared.items()
        }
        lines = [line for row in rows[:_MOST_ROWS] if result for line in self._lines(result, row, kept)]
        if len(rows) > _MOST_ROWS:
            lines.append([f"… {len(rows) - _MOST_ROWS} more: use the search"])
        self.table.show_rows(lines)
        names, self._names = self._names, [(line[0], *line[_NAME:]) for line in lines]
        for index, texts in enumerate(self._names) if names != self._names else ():
            if item := self.table.topLevelItem(index):
                item.setToolTip(0, tooltip(" · ".join(text.strip() for text in texts)))
        self._size_columns([line for line in lines if len(line) > 1])

    def _size_columns(self, lines: list[list[str]]) -> None:
        """Lone figures need no columns for statistics."""
        has_statistics = not lines or any(line[1] for line in lines)
        self.table.headerItem().setText(0, "Signal" if has_statistics else "Figure")
        self.table.headerItem().setText(4, "Final" if has_statistics else "Value")
        for cell, texts in enumerate(list(zip(*lines, strict=True))[1:], start=1):
            samples = f"{max(texts, key=len)}0", "-0.00000" if cell < 5 else "Unit0"
            self.table.setColumnWidth(cell, max(map(self.fontMetrics().horizontalAdvance, samples)) + 8)
            if cell < 4:
                self.table.setColumnHidden(cell, not has_statistics)

    def _lines(self, result: Result, row: SummaryRow, kept: dict[str, dict[str, SummaryRow]]) -> list[list[str]]:
        """Its own, and one for each kept run, all in one unit."""
        units = self._context.preferences.units
        others = {title: own for title, rows in kept.items() if (own := rows.get(row.name)) and own.kind == row.kind}
        scale = next(
            (own for own in (line.scale(units) for line in (row, *others.values())) if own.size), row.scale(units)
        )

        def cells(own: SummaryRow) -> list[str]:
            order = ["", "", "", "value"] if "value" in own.values else STATISTICS
            rounding = scale if own is row else replace(scale, size=own.scale(units).size)
            numbers = [rounding.number(own.values[statistic]) if statistic in own.values else "" for statistic in order]
            return [*numbers, pretty_unit(scale.unit), row.name]

        return [
            [label_of(result, row.name), *cells(row)],
            *([f"    {title}", *cells(own)] for title, own in others.items()),
        ]
