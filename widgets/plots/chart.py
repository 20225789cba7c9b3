"""The curves and axes of one plot."""

import html
import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPaintDevice, QPainter, QPen, QRegion
from PySide6.QtWidgets import QGraphicsItem

from solvers.memory import Floats
from widgets.common.theme import current_theme, faded
from widgets.plots.axes import Axis
from widgets.plots.curves import Curve, Line
from widgets.plots.legend import Entry, Legend, value_key
from widgets.plots.view import FLAT, View
from widgets.scenes.shapes import round_step
from workbench.quantities.kinds import TIME, Kind, UnitSystem
from workbench.results.curves import points_of, untraced, value_at
from workbench.results.display import Scale, pretty_unit
from workbench.results.labels import label_of, plain_words
from workbench.results.noise import shown_peak
from workbench.results.presentation import Overlay, Plot
from workbench.results.readings import gap_text, reading_text
from workbench.results.result import Result

_MOST_SMOOTH_POINTS = 20_000  # bold, antialiased lines are too slow beyond this
_MOST_SMOOTH_TRAVEL = 60  # or for a curve that goes up and down more than this many heights
_MOST_SMOOTH_SCRIBBLE = 400  # past this many, even a hairline is not smoothed
_MOST_DOTS = 3000
_AXIS_WIDTH = 4.0  # in lines of text; equal, so that stacked plots line up
_DASHES = (5, 3), (1.5, 2.5), (7, 3, 1.5, 3), (12, 4), (5, 3, 1.5, 3, 1.5, 3)  # of the kept runs, in turn
_GAP = "between the cursors"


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


class _Drawn(NamedTuple):
    """One signal of one run."""

    trace: _Trace
    result: Result
    run: str = ""  # its name, if it is a kept one
    dashes: tuple[float, ...] = ()


class Chart(pg.PlotWidget):
    """A second kind of quantity gets the right axis, scaled so that the two share their zero."""

    sought = Signal(float)  # a place along the result's first column
    second_sought = Signal(float)

    def __init__(self, waits: bool = True) -> None:
        """Unless it `waits` for peaks between the rows to be traced, it draws those that are known."""
        self.view = View(enableMenu=False)
        super().__init__(
            viewBox=self.view, enableMenu=False, axisItems={side: Axis(side) for side in ("left", "right", "bottom")}
        )
        self.traces: list[_Trace] = []
        self._curves: list[Curve] = []
        self._x = _Trace("", 1.0, QColor(), Scale("1", 1.0, 1.0))
        self._result: Result | None = None
        self._waits = waits
        self._drawn: list[_Drawn] = []  # each curve, and after it those of the kept runs
        self._marks: list[list[QPointF]] = []  # for each cursor, the point of each of those
        self.readings: dict[str, str] = {}  # at the cursors, for the legend
        self.overlays: list[tuple[Overlay, QColor]] = []
        self._overlay_items: list[Any] = []
        self._ceiling: float | None = None
        self._titles: dict[str, tuple[str, Scale]] = {}  # of the axes
        self._rings = Line()
        self.view.addItem(self._rings, ignoreBounds=True)
        self.view.clicked_at.connect(self._seek_point)
        self.view.reset_asked.connect(self.fit)
        self.view.sigResized.connect(self._thin_curves)
        self.plotItem.layout.setContentsMargins(0, 6, 10, 0)
        self.plotItem.hideButtons()
        self.plotItem.showGrid(x=True, y=True, alpha=0.15)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.getAxis("top").enableAutoSIPrefix(False)  # though hidden, it would set its label at every step of a pan
        for side in ("left", "right", "bottom"):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    @property
    def follows_cursor(self) -> bool:
        return self._result is not None and self._x.name == self._result.along

    @property
    def has_second(self) -> bool:
        return len(self._marks) > 1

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
        if vars(self).get("plotItem"):  # pyqtgraph calls this while it is being made, and while it closes
            for side, title in list(vars(self).get("_titles", {}).items()):
                self._label(side, *title)

    def fit(self) -> None:
        self.view.enableAutoRange()
        self._thin_curves()  # a long one holds only what was in view
        if self._ceiling:
            self.view.setYRange(0, self._ceiling)

    def show_plot(self, plot: Plot, result: Result, kept: Mapping[str, Result] | None, units: UnitSystem) -> None:
        """Of the kept runs it draws the latest, as many as there are kinds of dashes."""
        latest = list((kept or {}).items())[-len(_DASHES) :]
        runs = [result, *(run for _, run in latest)]

        def has(run: Result, name: str) -> bool:
            return name in run and run.columns[name].kind == result.columns[name].kind

        def scale(kind: Kind, names: list[str]) -> Scale:
            peaks = (shown_peak(run, name) for run in runs for name in names if has(run, name))
            return Scale.choose(kind, units, max(peaks))

        for run in runs if self._waits else ():
            run.charts.tracer.trace(untraced(run, [plot]))
        theme, by_kind = current_theme(), dict[Kind, list[str]]()
        for name in plot.curves:
            by_kind.setdefault(result.columns[name].kind, []).append(name)
        scales = {kind: scale(kind, names) for kind, names in by_kind.items()}
        across = scale(result.columns[plot.x].kind, [plot.x])
        if (kind := result.columns[plot.x].kind) in scales and plot.x != result.along:
            across = scales[kind] = scale(kind, [plot.x, *by_kind[kind]])
        factors = self._label_axes(label_of(result, plot.x), across, scales, by_kind)
        is_logarithmic = plot in result.charts.logarithmic
        is_over_decades = is_logarithmic or plot in result.charts.over_decades
        for side, is_on in (("left", is_logarithmic), ("bottom", is_over_decades)):
            if self.getAxis(side).logMode != is_on:  # a setter discards the axis's picture, whatever it is given
                self.getAxis(side).setLogMode(is_on)
        before = self._x[:2], [trace[:2] for trace in self.traces]
        self._result, self._x = result, _Trace(plot.x, across.factor, QColor(), across, is_over_decades)
        kinds = [result.columns[name].kind for name in plot.curves]
        self.traces = [
            _Trace(name, factors[kind], theme.curve(index), scales[kind], is_logarithmic)
            for index, (name, kind) in enumerate(zip(plot.curves, kinds, strict=True))
        ]
        if self.backgroundBrush().color() != QColor(theme.paper) or not before[1]:
            self.setBackground(theme.paper)
        self._drawn = []
        for trace in self.traces:
            self._drawn.append(_Drawn(trace, result))
            self._drawn += [
                _Drawn(trace, run, name, _DASHES[at])
                for at, (name, run) in enumerate(latest)
                if has(run, trace.name) and has(run, plot.x)
            ]
        self.view.heights = [trace.scale.size / trace.factor for trace in self.traces]
        self._draw_curves(plot in result.charts.scattered)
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
        self.view.follow_curves()  # or the first paint finds the new range, and asks for a second

    def show_cursors(self, position: float, second: float | None) -> None:
        """They are painted over the scene, and only their strips are redrawn: items would cost a frame's time."""
        before, places = self._cursor_strips, [position] if second is None else [position, second]
        values = [[value_at(own.result, own.trace.name, place) for own in self._drawn] for place in places]
        across = [
            [place if self.follows_cursor else value_at(own.result, self._x.name, place) for own in self._drawn]
            for place in places
        ]
        self._marks = [
            [QPointF(self._x.plotted(x), own.trace.plotted(y)) for own, x, y in zip(self._drawn, xs, ys, strict=True)]
            for xs, ys in zip(across, values, strict=True)
        ]
        way = -1 if second is not None and second < position else 1  # a difference is the later less the earlier
        self.readings = {
            value_key(own.trace.name, own.run): reading_text(
                own.trace.scale, not own.run, at[0], *(way * (y - at[0]) for y in at[1:])
            )
            for own, *at in zip(self._drawn, *values, strict=True)
        }
        if second is not None and self._drawn:
            self.readings[_GAP] = gap_text(self._x.scale, way * (across[1][0] - across[0][0]), self._is_over_time)
        self.view.cursors = [float(self._x.plotted(place)) for place in places] if self.follows_cursor else []
        self.viewport().update(before + self._cursor_strips)

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        inside, theme = self.view.sceneBoundingRect(), current_theme()
        painter.setClipRect(inside, Qt.ClipOperation.IntersectClip)
        for x, style in zip(self.view.cursors, (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine), strict=False):
            if math.isfinite(x):
                across = self.view.mapViewToScene(QPointF(x, 0)).x()
                painter.setPen(QPen(faded(theme.ink, 0.55), 1, style))
                painter.drawLine(QLineF(across, inside.top(), across, inside.bottom()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for is_second, marks in enumerate(self._marks):
            for own, mark in zip(self._drawn, marks, strict=False):
                if math.isfinite(mark.x() + mark.y()):
                    radius = 2.2 if own.run else 3.2
                    painter.setPen(QPen(own.trace.colour, 1.2))
                    painter.setBrush(QColor(theme.paper) if is_second else own.trace.colour)
                    painter.drawEllipse(self.view.mapViewToScene(mark), radius, radius)

    @property
    def _cursor_strips(self) -> QRegion:
        strips = QRegion()
        for x in filter(math.isfinite, {mark.x() for marks in self._marks for mark in marks}):
            across = self.view.mapViewToScene(QPointF(x, 0)).x()
            strips += QRect(round(min(max(across, -1e4), 1e4)) - 6, 0, 12, self.height())
        return strips

    @property
    def _is_over_time(self) -> bool:
        return self._result is not None and self._result.columns[self._x.name].kind == TIME

    def set_stale(self, stale: bool) -> None:
        for item in self._curves:
            item.setOpacity(0.25 if stale else 1.0)

    def _thin_curves(self) -> None:
        for curve in self._curves:
            curve.thin()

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
            pieces = {name.rpartition(".")[2] for name in by_kind[kind]}
            pieces = pieces if len(pieces) == 1 else {own.rpartition("_")[2].rstrip("0123456789") for own in pieces}
            quantities = set(map(plain_words, pieces))
            title = quantities.pop() if len(quantities) == 1 else kind.name.replace("plain number", "ratio")
            self._label(side, "amplitude, 0 to peak" if title == "amplitude" and scale.unit != "1" else title, scale)
            stretch = (
                (scale.size / scale.factor) / (left.size / left.factor) if left and left.size and scale.size else 1
            )
            axis, width = self.getAxis(side), _AXIS_WIDTH * self.fontMetrics().height()
            stretch = axis.scale if math.isclose(stretch, axis.scale, rel_tol=0.02) and side == "right" else stretch
            axis.setScale(stretch)
            if axis.fixedWidth != width:
                axis.setWidth(width)
            factors[kind] = scale.factor * stretch
        if self.getAxis("right").grid:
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
            axis.resizeEvent()  # which centres it

    def _draw_curves(self, as_dots: bool) -> None:
        wanted = sorted(self._drawn, key=lambda own: not own.run)
        while len(self._curves) > len(wanted):
            self.removeItem(self._curves.pop())
        while len(self._curves) < len(wanted):
            self._curves.append(Curve())
            self.addItem(self._curves[-1])
        for curve, (trace, run, name, dashes) in zip(self._curves, wanted, strict=True):
            x, y = points_of(run, self._x.name, trace.name)
            is_short = len(y) <= _MOST_SMOOTH_POINTS
            x, y = self._x.plotted(x), trace.plotted(y)
            if run.cursor.period and not self.follows_cursor and abs(x[0] - x[-1]) < 0.5 * _range(x):
                x, y = np.append(x, x[0]), np.append(y, y[0])
            travel = _travel(y) if is_short else math.inf
            smooth = travel <= _MOST_SMOOTH_TRAVEL
            curve.setZValue((0 if name else 1) + (0.5 if smooth else 0))  # a dense curve must not hide a calm one
            curve.curve.is_bold = smooth and not name
            curve.curve.is_dense = not smooth
            pen = pg.mkPen(faded(trace.colour, 0.45) if name and not smooth else trace.colour)
            if name and smooth:
                pen.setDashPattern([length * self.devicePixelRatioF() for length in dashes])
            if as_dots:
                shown = slice(None, None, 1 + len(x) // _MOST_DOTS)
                curve.show_points(
                    x[shown],
                    y[shown],
                    pen=None,
                    symbol="o",
                    symbolSize=5,
                    symbolPen=None,
                    symbolBrush=faded(pen.color(), 0.6),
                )
            else:
                is_long, antialias = self.follows_cursor and not is_short, travel < _MOST_SMOOTH_SCRIBBLE
                curve.show_points(x, y, is_long, pen=pen, symbol=None, antialias=antialias, connect="auto")

    @property
    def entries(self) -> list[Entry]:
        """For its legend."""
        entries = []
        for trace, result, run, dashes in self._drawn:
            size = trace.scale.size
            widest = reading_text(trace.scale, not run, -size, *([-size] if self.has_second else []))
            label = label_of(result, trace.name)
            entries.append(Entry(trace.name, trace.colour, widest, bool(run), label=label, run=run, dashes=dashes))
        return entries + [
            Entry(self._overlay_name(o), colour, dashed=not o.faint, dot=o.dots or len(o.x) == 1)
            for o, colour in self.overlays
        ]

    @property
    def cursor_entries(self) -> list[Entry]:
        widest = gap_text(self._x.scale, -self._x.scale.size / 8.8881e3, self._is_over_time)
        label, colour = "Δt" if self._is_over_time else "Δx", QColor(current_theme().muted)
        entry = Entry(_GAP, colour, widest, dashed=True, label=label, is_cursor=True)
        return [entry] if self.has_second and self._drawn else []

    def picture(self, legend: Legend, device: QPaintDevice) -> None:
        """Under its legend."""
        self._cache_axes(QGraphicsItem.CacheMode.NoCache)  # the cache would blur them
        with ExitStack() as stack:
            for item in self.scene().items():
                if isinstance(item, Line):
                    stack.enter_context(item.for_print())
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
        theme, kinds = (
            current_theme(),
            [pg.ScatterPlotItem if own.dots or len(own.x) == 1 else Line for own in overlays],
        )
        if kinds != [*map(type, self._overlay_items)]:
            while self._overlay_items:
                self.view.removeItem(self._overlay_items.pop())
            self._overlay_items = [kind() for kind in kinds]
            for item in self._overlay_items:
                self.view.addItem(item)
        colours = chain([QColor(theme.ink)], map(theme.curve, count(len(self.traces))))
        self.overlays = [
            (overlay, faded(theme.muted, 0.45) if overlay.faint else next(colours)) for overlay in overlays
        ]
        for item, (overlay, colour) in zip(self._overlay_items, self.overlays, strict=True):
            trace = next((trace for trace in self.traces if trace.name == overlay.signal), self.traces[0])
            every = 1 + len(overlay.x) // _MOST_DOTS if overlay.dots else 1
            x, y = self._x.plotted(overlay.x[::every]), trace.plotted(overlay.y[::every])
            if isinstance(item, Line):
                pen = pg.mkPen(colour) if overlay.faint else pg.mkPen(colour, width=1.4, style=Qt.PenStyle.DashLine)
                item.setData(x, y, pen=pen, antialias=True, connect="finite")
            else:
                item.setData(x, y, size=9 if len(x) < 20 else 4 if len(x) < 300 else 2.5, pen=None, brush=colour)
            item.setZValue(-1 if overlay.faint or len(x) >= 300 else 5)
        self.view.queueUpdateAutoRange()

    def _draw_rings(self, reach: float) -> None:
        """Circles of equal force, which make a polar diagram of it."""
        self._rings.setVisible(bool(reach))
        if not reach:
            return
        radii = round_step(reach, 4) * np.arange(1, 8)
        circle = np.append(np.exp(2j * np.pi * np.linspace(0, 1, 73)), np.nan)
        rings = np.outer(radii[radii < 1.5 * reach], circle).ravel()
        self._rings.setData(
            rings.real, rings.imag, connect="finite", pen=faded(current_theme().muted, 0.35), antialias=True
        )

    def _seek_point(self, point: QPointF, is_second: bool) -> None:
        result, sought = self._result, self.second_sought if is_second else self.sought
        if result is None or self.follows_cursor:
            sought.emit(self._x.value_at(point.x()))
        elif self.traces:
            width, height = self.view.viewPixelSize()
            across = (self._x.plotted(result[self._x.name]) - point.x()) / width
            gaps = [np.hypot(across, (trace.plotted(result[trace.name]) - point.y()) / height) for trace in self.traces]
            nearest = np.nan_to_num(gaps, nan=np.inf).min(axis=0).argmin()
            sought.emit(float(result[result.along][nearest]))


def _travel(values: Floats) -> float:
    """How far it goes up and down, in its own heights."""
    height = _range(values) if _range(values) > FLAT * np.fmax.reduce(np.abs(values)) else math.inf
    return float(np.nansum(np.abs(np.diff(values)))) / height


def _range(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))
