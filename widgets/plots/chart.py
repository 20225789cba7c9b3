"""The curves and axes of one plot."""

import html
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPaintDevice, QPainter, QRegion
from PySide6.QtWidgets import QGraphicsItem

from solvers.memory import Floats
from widgets.common.theme import current_theme, faded
from widgets.plots.axes import Axis
from widgets.plots.curves import Curve
from widgets.plots.legend import Entry, Legend
from widgets.scenes.shapes import round_step
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.results.display import Scale, pretty_unit
from workbench.results.frames import Frame
from workbench.results.presentation import Overlay, Plot
from workbench.results.result import Result

_MOST_SMOOTH_POINTS = 20_000  # bold, antialiased lines are too slow beyond this
_MOST_SMOOTH_TRAVEL = 60  # or for a curve that goes up and down more than this many heights
_MOST_SMOOTH_SCRIBBLE = 400  # past this many, even a hairline is not smoothed
_MOST_DOTS = 3000
_AXIS_WIDTH = 4.0  # in lines of text; equal, so that stacked plots line up


class _View(pg.ViewBox):
    clicked_at = Signal(QPointF)
    reset_asked = Signal()
    cursor_x: float | None = None
    _holds_cursor = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart() and self.cursor_x is not None:
            gap = abs(self.mapToView(event.buttonDownPos()).x() - self.cursor_x) / self.viewPixelSize()[0]
            self._holds_cursor = axis is None and gap < 7
        if self._holds_cursor and self.cursor_x is not None:
            event.accept()
            self.clicked_at.emit(self.mapToView(event.pos()))
        else:
            super().mouseDragEvent(event, axis)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.reset_asked.emit() if event.double() else self.clicked_at.emit(self.mapToView(event.pos()))


class _Trace(NamedTuple):
    name: str
    factor: float  # SI over the plotted number
    colour: QColor
    scale: Scale
    is_logarithmic: bool = False

    def plotted(self, values: Any) -> Any:
        if not self.is_logarithmic:
            return (values - self.scale.zero if self.scale.zero else values) / self.factor
        return np.log10(np.where(np.asarray(values) > 0, values, np.nan) / self.factor)

    def value_at(self, place: float) -> float:
        return float(self.factor * (10 ** min(place, 99) if self.is_logarithmic else place) + self.scale.zero)


class Chart(pg.PlotWidget):
    """A second kind of quantity gets the right axis, scaled so that the two share their zero."""

    sought = Signal(float)  # a place along the result's first column

    def __init__(self) -> None:
        self.view = _View(enableMenu=False)
        super().__init__(
            viewBox=self.view, enableMenu=False, axisItems={side: Axis(side) for side in ("left", "bottom")}
        )
        self.traces: list[_Trace] = []
        self._curves: list[Curve] = []
        self._x = _Trace("", 1.0, QColor(), Scale("1", 1.0, 1.0))
        self._result: Result | None = None
        self._marks: list[QPointF] = []  # each curve's point at the playhead
        self.overlays: list[tuple[Overlay, QColor]] = []
        self._overlay_items: list[Any] = []
        self._ceiling: float | None = None
        self._titles: dict[str, tuple[str, Scale]] = {}  # of the axes
        self._rings = pg.PlotCurveItem()
        self.view.addItem(self._rings, ignoreBounds=True)
        self.view.clicked_at.connect(self._seek_point)
        self.view.reset_asked.connect(self.fit)
        self.plotItem.layout.setContentsMargins(0, 6, 10, 0)
        self.plotItem.hideButtons()
        self.plotItem.showGrid(x=True, y=True, alpha=0.15)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for side in ("left", "right", "bottom"):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    @property
    def follows_cursor(self) -> bool:
        return self._result is not None and self._x.name == self._result.along

    @property
    def has_right_axis(self) -> bool:
        return len({trace.scale for trace in self.traces}) > 1

    @property
    def is_in_plane(self) -> bool:
        """It draws the y of a vector over its x, so both axes need one scale."""
        return self._x.name.endswith("x") and [trace.name for trace in self.traces] == [f"{self._x.name[:-1]}y"]

    def leave_room(self, for_right_axis: bool) -> None:
        """So that its time axis lines up with those of plots that have one."""
        room = _AXIS_WIDTH * self.fontMetrics().height() if for_right_axis and not self.has_right_axis else 0
        self.plotItem.layout.setContentsMargins(0, 6, room + (0 if for_right_axis else 10), 0)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        for side, title in list(vars(self).get("_titles", {}).items()):  # pyqtgraph calls this while it is being made
            self._label(side, *title)

    def fit(self) -> None:
        self.view.enableAutoRange()
        if self._ceiling:
            self.view.setYRange(0, self._ceiling)

    def show_plot(self, plot: Plot, result: Result, pinned: Result | None, units: UnitSystem) -> None:
        def scale(kind: Kind, names: list[str]) -> Scale:
            peaks = (run.peak(name) for run in (result, pinned) for name in names if run and name in run)
            return Scale.choose(kind, units, max(peaks))

        theme, by_kind = current_theme(), dict[Kind, list[str]]()
        for name in plot.curves:
            by_kind.setdefault(result.columns[name].kind, []).append(name)
        scales = {kind: scale(kind, names) for kind, names in by_kind.items()}
        across = scale(result.columns[plot.x].kind, [plot.x])
        if (kind := result.columns[plot.x].kind) in scales and plot.x != result.along:
            across = scales[kind] = scale(kind, [plot.x, *by_kind[kind]])
        factors = self._label_axes(plot.x, across, scales, by_kind)
        is_logarithmic = plot in result.charts.logarithmic
        is_over_decades = is_logarithmic or plot in result.charts.over_decades
        self.getAxis("left").setLogMode(is_logarithmic)
        self.getAxis("bottom").setLogMode(is_over_decades)
        before = self._x[:2], [trace[:2] for trace in self.traces]
        self._result, self._x = result, _Trace(plot.x, across.factor, QColor(), across, is_over_decades)
        kinds = [result.columns[name].kind for name in plot.curves]
        self.traces = [
            _Trace(name, factors[kind], theme.curve(index), scales[kind], is_logarithmic)
            for index, (name, kind) in enumerate(zip(plot.curves, kinds, strict=True))
        ]
        self.setBackground(theme.paper)
        self._draw_curves(result, pinned, plot in result.charts.scattered)
        self._draw_overlays(result.charts.overlays_on(plot))
        self.view.setAspectLocked(self.is_in_plane)
        self._draw_rings(across.size / across.factor if self.is_in_plane and plot.x.endswith(".fx") else 0.0)
        if before[0] != self._x[:2]:
            self._ceiling = None
            self.view.setMouseEnabled(y=not self.follows_cursor)
            self.view.setAutoVisible(y=self.follows_cursor)
            self.view.setDefaultPadding(0.02)
            self.fit()
        elif before[1] != [trace[:2] for trace in self.traces]:
            self.view.enableAutoRange(axis="y")
        self._ceiling = result.charts.ceilings[plot] / self.traces[0].factor if plot in result.charts.ceilings else None
        if self._ceiling:
            self.view.setYRange(0, self._ceiling)
        self.view.prepareForPaint()  # or the first paint finds the new range, and asks for a second

    def show_frame(self, frame: Frame) -> None:
        """The cursor is painted over the scene, and only its strip is redrawn: items would cost a frame's time."""
        before, x = self._cursor_strip, self._x.plotted(frame[self._x.name])
        self._marks = [
            QPointF(x, y) for trace in self.traces if np.isfinite(x + (y := trace.plotted(frame[trace.name])))
        ]
        self.view.cursor_x = x if self.follows_cursor else None
        self.viewport().update(QRegion(before) + QRegion(self._cursor_strip))

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        inside = self.view.sceneBoundingRect()
        places = list(map(self.view.mapViewToScene, self._marks))
        painter.setClipRect(inside, Qt.ClipOperation.IntersectClip)
        if places and self.follows_cursor:
            painter.setPen(faded(current_theme().ink, 0.55))
            painter.drawLine(QLineF(places[0].x(), inside.top(), places[0].x(), inside.bottom()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for place, trace in zip(places, self.traces, strict=False):
            painter.setBrush(trace.colour)
            painter.drawEllipse(place, 3.5, 3.5)

    @property
    def _cursor_strip(self) -> QRect:
        x = self.view.mapViewToScene(self._marks[0]).x() if self._marks else -1e4
        return QRect(round(min(max(x, -1e4), 1e4)) - 6, 0, 12, self.height())

    def set_stale(self, stale: bool) -> None:
        for item in self._curves:
            item.setOpacity(0.25 if stale else 1.0)

    def _cache_axes(self, mode: QGraphicsItem.CacheMode) -> None:
        for side in ("left", "right", "bottom"):
            self.getAxis(side).setCacheMode(mode)

    def _label_axes(
        self, x: str, across: Scale, scales: dict[Kind, Scale], by_kind: dict[Kind, list[str]]
    ) -> dict[Kind, float]:
        self._label("bottom", x, across)
        self.plotItem.showAxis("right", len(scales) > 1)
        factors, left = {}, next(iter(scales.values()), None)
        for side, (kind, scale) in zip(("left", "right"), scales.items(), strict=False):
            quantities = {name.rpartition(".")[2].replace("_", " ") for name in by_kind[kind]}
            quantities = (
                quantities if len(quantities) == 1 else {name.split()[-1].rstrip("0123456789") for name in quantities}
            )
            title = quantities.pop() if len(quantities) == 1 else kind.name.replace("plain number", "ratio")
            self._label(side, "amplitude, 0 to peak" if title == "amplitude" and scale.unit != "1" else title, scale)
            stretch = (
                (scale.size / scale.factor) / (left.size / left.factor) if left and left.size and scale.size else 1
            )
            self.getAxis(side).setScale(stretch)
            self.getAxis(side).setWidth(_AXIS_WIDTH * self.fontMetrics().height())
            factors[kind] = scale.factor * stretch
        self.getAxis("right").setGrid(False)
        return factors

    def _label(self, side: str, name: str, scale: Scale) -> None:
        theme, axis, unit = current_theme(), self.getAxis(side), pretty_unit(scale.unit)
        self._titles[side], text = (name, scale), f"{name} [{unit}]" if unit else name
        if (
            side != "bottom"
            and self.fontMetrics().horizontalAdvance(text) > self.height() - 4.6 * self.fontMetrics().height()
        ):
            text = f"{unit}, 0 to peak" if name.endswith("peak") else unit or name  # the legend has the name
        text = html.escape(text)
        if (axis.labelText, axis.textPen().color().name()) != (text, theme.muted):
            axis.setPen(theme.muted)
            axis.setTextPen(theme.muted)
            axis.setLabel(text, color=theme.muted)

    def _draw_curves(self, result: Result, pinned: Result | None, as_dots: bool) -> None:
        wanted = [(run, trace) for run in (pinned, result) for trace in self.traces if run and trace.name in run]
        wanted = [(run, trace) for run, trace in wanted if self._x.name in run]
        while len(self._curves) > len(wanted):
            self.removeItem(self._curves.pop())
        while len(self._curves) < len(wanted):
            self._curves.append(Curve())
            self.addItem(self._curves[-1])
        long = len(result[self._x.name]) > _MOST_SMOOTH_POINTS and self.follows_cursor
        self.plotItem.setDownsampling(auto=long, mode="peak", ds=None if long else 1)
        self.plotItem.setClipToView(long)
        for curve, (run, trace) in zip(self._curves, wanted, strict=True):
            x, y = self._x.plotted(run[self._x.name]), _steadied(trace.plotted(run[trace.name]))
            if run.cursor.period and not self.follows_cursor and abs(x[0] - x[-1]) < 0.5 * _range(x):
                x, y = np.append(x, x[0]), np.append(y, y[0])
            travel = float(np.nansum(np.abs(np.diff(y)))) / (_range(y) or 1)
            is_short = len(y) <= _MOST_SMOOTH_POINTS
            smooth = is_short and travel <= _MOST_SMOOTH_TRAVEL
            curve.setZValue(
                (1 if run is result else 0) + (0.5 if smooth else 0)
            )  # a dense curve must not hide a calm one
            curve.curve.is_bold = smooth and run is result
            pen = pg.mkPen(trace.colour if run is result or smooth else faded(trace.colour, 0.45))
            if run is not result and smooth:
                pen.setStyle(Qt.PenStyle.DashLine)
            if as_dots:
                shown = slice(None, None, 1 + len(x) // _MOST_DOTS)
                curve.setData(
                    x[shown],
                    y[shown],
                    pen=None,
                    symbol="o",
                    symbolSize=5,
                    symbolPen=None,
                    symbolBrush=faded(pen.color(), 0.6),
                )
            else:
                curve.setData(
                    x, y, pen=pen, symbol=None, antialias=is_short and travel < _MOST_SMOOTH_SCRIBBLE, connect="auto"
                )

    @property
    def entries(self) -> list[Entry]:
        """For its legend."""
        entries = [Entry(t.name, t.colour, t.scale.steady_text(-t.scale.size)) for t in self.traces]
        return entries + [
            Entry(self._overlay_name(o), colour, dashed=not o.faint, dot=o.dots or len(o.x) == 1)
            for o, colour in self.overlays
        ]

    def picture(self, legend: Legend, device: QPaintDevice) -> None:
        """Under its legend."""
        self._cache_axes(QGraphicsItem.CacheMode.NoCache)  # the cache would blur them
        with ExitStack() as stack:
            for curve in self._curves:
                stack.enter_context(curve.for_print(device.devicePixelRatio()))
            painter = stack.enter_context(QPainter(device))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
            painter.fillRect(QRect(0, 0, self.width(), self.height() + legend.height()), QColor(current_theme().paper))
            area = self.viewport().rect()
            self.scene().render(painter, QRectF(area.translated(0, legend.height())), QRectF(area))
            painter.translate(8, 0)
            painter.setFont(self.font())
            legend.draw(painter, {})
        self._cache_axes(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def _overlay_name(self, overlay: Overlay) -> str:
        if len(overlay.x) > 1:
            return overlay.label
        cells = (
            replace(trace.scale, size=abs(at[0])).text(at[0], 4)
            for trace, at in ((self._x, overlay.x), (self.traces[0], overlay.y))
        )
        return f"{overlay.label}: {', '.join(cells)}"

    def _draw_overlays(self, overlays: list[Overlay]) -> None:
        while self._overlay_items:
            self.view.removeItem(self._overlay_items.pop())
        theme = current_theme()
        colours = chain([QColor(theme.ink)], map(theme.curve, count(len(self.traces))))
        self.overlays = [
            (overlay, faded(theme.muted, 0.45) if overlay.faint else next(colours)) for overlay in overlays
        ]
        for overlay, colour in self.overlays:
            trace = next((trace for trace in self.traces if trace.name == overlay.signal), self.traces[0])
            every = 1 + len(overlay.x) // _MOST_DOTS if overlay.dots else 1
            x, y = self._x.plotted(overlay.x[::every]), trace.plotted(overlay.y[::every])
            if overlay.dots or len(x) == 1:
                self._overlay_items.append(
                    pg.ScatterPlotItem(
                        x, y, size=9 if len(x) < 20 else 4 if len(x) < 300 else 2.5, pen=None, brush=colour
                    )
                )
            else:
                pen = pg.mkPen(colour) if overlay.faint else pg.mkPen(colour, width=1.4, style=Qt.PenStyle.DashLine)
                self._overlay_items.append(pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite"))
            self._overlay_items[-1].setZValue(-1 if overlay.faint or len(x) >= 300 else 5)
            self.view.addItem(self._overlay_items[-1])

    def _draw_rings(self, reach: float) -> None:
        """Circles of equal force, which make a polar diagram of it."""
        radii = round_step(reach, 4) * np.arange(1, 8) if reach else np.zeros(0)
        circle = np.append(np.exp(2j * np.pi * np.linspace(0, 1, 73)), np.nan)
        rings = np.outer(radii[radii < 1.5 * reach], circle).ravel()
        self._rings.setData(
            rings.real, rings.imag, connect="finite", pen=faded(current_theme().muted, 0.35), antialias=True
        )

    def _seek_point(self, point: QPointF) -> None:
        result = self._result
        if result is None or self.follows_cursor:
            self.sought.emit(self._x.value_at(point.x()))
        elif self.traces:
            width, height = self.view.viewPixelSize()
            across = (self._x.plotted(result[self._x.name]) - point.x()) / width
            gaps = [np.hypot(across, (trace.plotted(result[trace.name]) - point.y()) / height) for trace in self.traces]
            nearest = np.nan_to_num(gaps, nan=np.inf).min(axis=0).argmin()
            self.sought.emit(float(result[result.along][nearest]))


def _range(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _steadied(values: Floats) -> Floats:
    """A constant must not be magnified until its rounding errors look like a vibration."""
    return np.full_like(values, values[0]) if _range(values) < 1e-9 * abs(values[0]) else values
