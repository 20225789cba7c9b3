"""The plots of the study on show."""

from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from widgets.common.controls import paint_hint
from widgets.common.text import menu_text
from widgets.plots.dock import PlotDock
from widgets.plots.tracing import Tracing
from widgets.results.exporting import Exporter
from widgets.results.kept_runs import KeptRuns
from widgets.state.context import Context
from workbench.editing.stored_plots import stored_plots, with_plots
from workbench.results.curves import peak_beside
from workbench.results.presentation import Plot

_AREA = Qt.DockWidgetArea.LeftDockWidgetArea


class PlotPanel(QMainWindow):
    """It shows the study's default plots until the user changes them; then the model keeps the choice."""

    def __init__(self, context: Context, exporter: Exporter) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._context, self._exporter = context, exporter
        self.docks: list[PlotDock] = []
        self.tracing = Tracing(context.runner, self)
        self.kept_runs: KeptRuns | None = None
        self.tracing.finished.connect(self._refresh)
        context.session.selection_changed.connect(self._follow_model)
        context.runner.result_changed.connect(self._refresh)
        context.runner.state_changed.connect(self._show_state)
        context.preferences.look_changed.connect(self._refresh)
        context.playhead.moved.connect(self._follow_playhead)

    def sizeHint(self) -> QSize:
        return QSize(460, 600)

    def add_plot(self, *signals: str) -> None:
        """With no signals, the user is asked for them."""
        if result := self._context.runner.result:
            self._keep([*self._plots, Plot(result.along, signals)], "add a plot")
            if not signals:
                dock = self.docks[len(self._plots) - 1]
                QTimer.singleShot(0, dock, dock.pick)

    def fill_menu(self, menu: QMenu) -> None:
        menu.clear()
        result = self._context.runner.result
        for title, plot in result.charts.further.items() if result else ():
            menu.addAction(menu_text(title), partial(self._keep, [*self._plots, plot], "add a plot"))
        if menu.isEmpty():
            menu.addAction("None for this study").setEnabled(False)

    def restore_defaults(self) -> None:
        self._keep(None, "restore the plots")
        while self.docks:
            self._discard(self.docks[-1])
        self._refresh()

    def fit(self) -> None:
        for dock in self.docks:
            dock.chart.fit()

    def show_kept_runs(self) -> None:
        self.kept_runs = self.kept_runs or KeptRuns(self.window(), self._context.runner)
        self.kept_runs.show()
        self.kept_runs.activateWindow()

    def go_to_peak(self, forward: bool) -> None:
        """Of the first curve of the plot that has the focus, or else of the first plot."""
        result, playhead = self._context.runner.result, self._context.playhead
        docks = sorted(self.docks, key=lambda dock: not dock.isAncestorOf(QApplication.focusWidget() or self))
        name = next((name for dock in docks for name in dock.shown.curves), None)
        if result and name and (place := peak_beside(result, name, playhead.frame.position, forward)) is not None:
            playhead.seek(place)

    def paintEvent(self, event: QPaintEvent) -> None:
        if all(dock.isFloating() for dock in self.docks):
            runner = self._context.runner
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), self.palette().base())
                paint_hint(painter, self, "Plots → Add a plot shows any signal." if runner.result else runner.status)

    @property
    def _plots(self) -> list[Plot]:
        if (result := self._context.runner.result) is None:
            return []
        stored = stored_plots(self._context.session.model.document["studies", result.study, "plots"])
        return list(result.charts.plots) if stored is None else stored

    @property
    def _shown_plots(self) -> list[Plot]:
        """With that of the selected part, which is not kept."""
        plots, result = self._plots, self._context.runner.result
        own = result.charts.of_parts.get(self._context.session.selected_part or "") if result else None
        return plots if own is None or own in plots else [*plots, own]

    def _keep(self, plots: list[Plot] | None, text: str, gesture: object = None) -> None:
        session = self._context.session
        if session.study is not None:
            session.commit(with_plots(session.model, session.study, plots), text, gesture=gesture)

    def _follow_model(self) -> None:
        if self._shown_plots != [dock.plot for dock in self.docks]:
            self._refresh()

    def _refresh(self) -> None:
        plots, count = self._shown_plots, len(self.docks)
        while len(self.docks) > len(plots):
            self._discard(self.docks[-1])
        while len(self.docks) < len(plots):
            self._add_dock(plots[len(self.docks)])
        for dock, plot in zip(self.docks, plots, strict=True):
            dock.plot = plot
            dock.refresh()
        sharing = [dock for dock in self.docks if dock.chart.follows_cursor]
        for dock in self.docks:
            dock.show_gap(dock not in sharing[1:])
            dock.chart.leave_room(any(other.chart.has_right_axis for other in self.docks))
        if count != len(self.docks):
            self._even_out()
        self._show_state()
        self.tracing.follow([dock.shown for dock in self.docks])

    def _add_dock(self, plot: Plot) -> None:
        dock = PlotDock(self._context, self._exporter, plot)
        dock.edited.connect(partial(self._change, dock))
        dock.closed.connect(partial(self._close, dock))
        dock.chart.view.sigRangeChangedManually.connect(partial(self._share_range, dock))
        dock.chart.view.reset_asked.connect(self.fit)
        self.addDockWidget(_AREA, dock, Qt.Orientation.Vertical)
        self.docks.append(dock)
        dock.show()

    def _discard(self, dock: PlotDock) -> None:
        self.docks.remove(dock)
        self.removeDockWidget(dock)
        dock.deleteLater()

    def _change(self, changed: PlotDock, plot: Plot) -> None:
        self._keep([plot if dock is changed else dock.plot for dock in self.docks], "change a plot", changed)

    def _close(self, dock: PlotDock) -> None:
        if dock in self.docks:
            self._discard(dock)
            self._keep([other.plot for other in self.docks], "close a plot")
            self._refresh()
            self._even_out()

    def _even_out(self) -> None:
        shares = [1.0 if dock.chart.follows_cursor else 1.6 for dock in self.docks]
        if shares:
            self.resizeDocks(
                self.docks, [int(self.height() * share / sum(shares)) for share in shares], Qt.Orientation.Vertical
            )

    def _share_range(self, leader: PlotDock, _axes: Any) -> None:
        for dock in self.docks:
            if dock is not leader and dock.chart.follows_cursor and leader.chart.follows_cursor:
                dock.chart.view.setXRange(*leader.chart.view.viewRange()[0], padding=0)
            dock.chart.view.prepareForPaint()  # or the first paint finds the new height, and asks for a second

    def _show_state(self) -> None:
        for dock in self.docks:
            dock.chart.set_stale(self._context.runner.looks_stale)
        if not self.docks:
            self.update()

    def _follow_playhead(self) -> None:
        for dock in self.docks:
            if dock.isVisible():
                dock.follow_playhead()
