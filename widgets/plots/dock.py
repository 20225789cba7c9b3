"""One plot, under a legend by which it can be dragged elsewhere."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QImage, QPaintDevice, QPalette
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QDockWidget, QMenu, QToolButton, QWidget

from widgets.common.controls import icon_button, row
from widgets.common.theme import on_white_paper
from widgets.plots.chart import Chart
from widgets.plots.legend import Legend
from widgets.plots.picker import SignalPicker
from widgets.results.exporting import Exporter
from widgets.state.context import Context
from workbench.results.curves import untraced
from workbench.results.labels import label_of
from workbench.results.presentation import Plot

_IMAGE_SCALE = 3


class _Heading(QWidget):
    def sizeHint(self) -> QSize:
        return QSize(200, super().sizeHint().height())


class PlotDock(QDockWidget):
    edited = Signal(object)
    closed = Signal()

    def __init__(self, context: Context, exporter: Exporter, plot: Plot) -> None:
        super().__init__("Plot")
        self._context, self._exporter = context, exporter
        self.plot = plot
        self._shows_gap = True
        self.chart, self.legend = Chart(waits=False), Legend()
        self.signals_button = icon_button("signals", "Choose the signals, and what they are plotted against", self.pick)
        export = icon_button("export", "Export this plot")
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        export.setMenu(menu := QMenu(self))
        menu.addAction("&Copy as a picture", self.copy)
        menu.addAction("Save as &PNG…", partial(exporter.save_picture, "PNG", self.save_png))
        menu.addAction("Save as &SVG…", partial(exporter.save_picture, "SVG", self.save_svg))
        menu.addAction("Save the curves as CS&V…", lambda: exporter.save_columns([self.shown.x, *self.shown.curves]))
        heading = _Heading(autoFillBackground=True)
        heading.setBackgroundRole(QPalette.ColorRole.Base)
        layout = row(
            self.legend, self.signals_button, export, icon_button("close", "Close this plot", self.close), spacing=0
        )
        layout.setContentsMargins(8, 0, 0, 0)
        heading.setLayout(layout)
        self.setTitleBarWidget(heading)
        self.setWidget(self.chart)
        self.chart.setMinimumSize(180, 70)
        self.chart.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.chart.addAction("&Fit", self.chart.fit)
        self.chart.addAction("Si&gnals…", self.pick)
        self.chart.addAction("&Second cursor", lambda: context.playhead.show_second(context.playhead.second is None))
        self.chart.addActions(menu.actions())
        self.chart.sought.connect(context.playhead.seek)
        self.chart.second_sought.connect(context.playhead.place_second)

    @property
    def shown(self) -> Plot:
        result = self._context.runner.result
        return result.shown(self.plot) if result else Plot(self.plot.x, ())

    def refresh(self) -> None:
        runner, units = self._context.runner, self._context.preferences.units
        if not (result := runner.result):
            return
        self.chart.show_plot(self.shown, result, runner.compared, units)
        self.setWindowTitle(", ".join(label_of(result, name) for name in self.shown.curves) or "Plot")
        self._show_legend()
        self.follow_playhead()

    def follow_playhead(self) -> None:
        playhead, had_second = self._context.playhead, self.chart.has_second
        self.chart.show_cursors(playhead.frame.position, playhead.second)
        if had_second != self.chart.has_second:
            self._show_legend()
        self.legend.show_values(self.chart.readings)

    def show_gap(self, on: bool) -> None:
        """The distance between the cursors, which one plot can give for all that share its axis."""
        if on != self._shows_gap:
            self._shows_gap = on
            self._show_legend()

    def _show_legend(self) -> None:
        self.legend.show_entries(self.chart.entries + (self.chart.cursor_entries if self._shows_gap else []))

    def pick(self) -> None:
        if result := self._context.runner.result:
            picker = SignalPicker(self, self.shown, result)
            picker.chosen.connect(self.edited)
            picker.destroyed.connect(self._close_if_empty)
            place = self.signals_button.mapToGlobal(QPoint(-picker.width(), 0))
            place.setY(min(place.y(), self.screen().availableGeometry().bottom() - picker.height()))
            picker.move(place)
            picker.show()

    def _close_if_empty(self) -> None:
        if not self.plot.curves:
            self.close()

    def picture(self) -> QImage:
        image = QImage(self._page * _IMAGE_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_IMAGE_SCALE)  # lines then keep their weight
        self._draw_on(image)
        image.setDevicePixelRatio(1)
        return image

    def copy(self) -> None:
        QApplication.clipboard().setImage(self.picture())

    def save_png(self, path: Path) -> None:
        path.touch()  # for its OSError, which says why
        if not self.picture().save(str(path)):
            raise OSError(0, "The picture could not be written")

    def save_svg(self, path: Path) -> None:
        path.touch()
        drawing = QSvgGenerator()
        drawing.setFileName(str(path))
        drawing.setSize(self._page)
        drawing.setResolution(self.logicalDpiY())
        drawing.setViewBox(QRect(QPoint(), self._page))
        self._draw_on(drawing)

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self.closed.emit()

    @property
    def _page(self) -> QSize:
        return QSize(self.chart.width(), self.chart.height() + self.legend.height())

    def _draw_on(self, device: QPaintDevice) -> None:
        runner = self._context.runner
        for run in (runner.result, *runner.compared.values()):
            if run:
                run.charts.tracer.trace(untraced(run, [self.shown]))
        with on_white_paper():
            self.refresh()
            self.chart.picture(self.legend, device)
        self.refresh()
