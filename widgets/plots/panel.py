"""The plots of the study on show."""

from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QMainWindow

from widgets.context import Context
from widgets.controls import paint_hint
from widgets.exporting import Exporter
from widgets.plots.dock import PlotDock
from workbench.results.result import Plot

_AREA = Qt.DockWidgetArea.LeftDockWidgetArea


class PlotPanel(QMainWindow):
    """It follows the study's default plots until the user changes them."""

    def __init__(self, context: Context, exporter: Exporter) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._context, self._exporter = context, exporter
        self.docks: list[PlotDock] = []
        self._chosen: dict[str, list[Plot]] = {}
        context.session.opened.connect(self._chosen.clear)
        context.runner.result_changed.connect(self._refresh)
        context.runner.state_changed.connect(self._show_state)
        context.preferences.look_changed.connect(self._refresh)
        context.playhead.moved.connect(self._follow_playhead)

    def sizeHint(self) -> QSize:
        return QSize(460, 600)

    def add_plot(self, *signals: str) -> None:
        """With no signals, the user is asked for them."""
        if result := self._context.runner.result:
            self._chosen[result.study] = [*(dock.plot for dock in self.docks), Plot(result.first_column, signals)]
            self._refresh()
            if not signals:
                QTimer.singleShot(0, self.docks[-1], self.docks[-1].pick)

    def restore_defaults(self) -> None:
        self._chosen.pop(self._context.session.study or "", None)
        while self.docks:
            self._discard(self.docks[-1])
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        if all(dock.isFloating() for dock in self.docks):
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), self.palette().base())
                solved = self._context.runner.result is not None
                paint_hint(
                    painter, self, "Plots → Add a plot shows any signal." if solved else self._context.runner.status
                )

    def _refresh(self) -> None:
        result = self._context.runner.result
        plots = self._chosen.get(result.study, result.default_plots()) if result else []
        count = len(self.docks)
        while len(self.docks) > len(plots):
            self._discard(self.docks[-1])
        while len(self.docks) < len(plots):
            self._add_dock(plots[len(self.docks)])
        for dock, plot in zip(self.docks, plots, strict=True):
            dock.plot = plot
            dock.refresh()
        if count != len(self.docks):
            self._even_out()
        self._show_state()

    def _add_dock(self, plot: Plot) -> None:
        dock = PlotDock(self._context, self._exporter, plot)
        dock.edited.connect(self._remember)
        dock.closed.connect(partial(self._close, dock))
        dock.chart.view.sigRangeChangedManually.connect(partial(self._share_range, dock))
        dock.chart.view.reset_asked.connect(self.fit)
        self.addDockWidget(_AREA, dock, Qt.Orientation.Vertical)
        self.docks.append(dock)
        dock.show()

    def fit(self) -> None:
        for dock in self.docks:
            dock.chart.fit()

    def _discard(self, dock: PlotDock) -> None:
        self.docks.remove(dock)
        self.removeDockWidget(dock)
        dock.deleteLater()

    def _close(self, dock: PlotDock) -> None:
        if dock in self.docks:
            self._discard(dock)
            self._remember()
            self._even_out()

    def _even_out(self) -> None:
        if self.docks:
            self.resizeDocks(self.docks, [self.height() // len(self.docks)] * len(self.docks), Qt.Orientation.Vertical)

    def _remember(self) -> None:
        if result := self._context.runner.result:
            self._chosen[result.study] = [dock.plot for dock in self.docks]

    def _share_range(self, leader: PlotDock, _axes: Any) -> None:
        for dock in self.docks:
            if dock is not leader and dock.chart.follows_first_column and leader.chart.follows_first_column:
                dock.chart.view.setXRange(*leader.chart.view.viewRange()[0], padding=0)

    def _show_state(self) -> None:
        for dock in self.docks:
            dock.chart.set_stale(self._context.runner.looks_stale)
        if not self.docks:
            self.update()

    def _follow_playhead(self) -> None:
        for dock in self.docks:
            if dock.isVisible():
                dock.follow_playhead()
