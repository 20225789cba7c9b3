import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from tests.support import run
from tests.widgets.plots.test_cursors import open_swing
from tests.workbench.results.test_curves import OVER_TIME, SWING
from widgets.plots.axes import Axis
from widgets.plots.chart import Chart


def ink(image):
    """How much of each pixel is in the first curve's blue."""
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4).astype(float)
    return np.clip(pixels[..., 0] - pixels[..., 2] - 40, 0, None)


def tick_labels(chart):
    with QPainter(image := QImage(10, 10, QImage.Format.Format_RGB32)) as painter:
        texts = [text for _, _, text in chart.getAxis("left").generateDrawSpecs(painter)[2]]
    del image
    return texts


def test_a_signal_that_is_added_later_gets_its_peaks_too(user):
    open_swing(user, step="0.1 s")
    user.window.plots.add_plot("body.speed")
    user.qtbot.waitUntil(lambda: not user.window.plots.tracing.is_working)
    (curve,) = user.window.plots.docks[-1].chart.listDataItems()
    assert curve.yData.max() == pytest.approx(200 * np.pi, rel=1e-6)  # mm/s
    assert len(user.runner.result["time"]) == 11


def test_a_chart_for_a_report_waits_for_the_peaks(qtbot):
    qtbot.addWidget(chart := Chart())
    chart.show_plot(OVER_TIME, run(SWING, step="0.1 s"), None, "metric")
    assert chart.listDataItems()[0].yData.max() == pytest.approx(20, rel=1e-6)


def test_a_constant_is_flat_between_numbers(user):
    open_swing(user)
    chart = user.window.plots.docks[1].chart
    ticks = [float(text) for text in tick_labels(chart)]
    assert min(ticks) < 4 * np.pi**2 < max(ticks)
    assert len(set(ticks)) == len(ticks)


def test_noise_reads_as_zero_on_the_axis_in_the_legend_and_in_the_summary(user):
    user.open_example("slider-crank")
    user.window.plots.add_plot("machine.B.ay")
    user.settle()
    dock = user.window.plots.docks[-1]
    assert dock.legend.values["machine.B.ay"] == "0 m/s²"
    assert max(float(text) for text in tick_labels(dock.chart)) == 1
    user.type_into(user.window.summary.search, "machine.B.ay")
    assert [user.window.summary.table.topLevelItem(0).text(cell) for cell in range(3)] == [
        "machine: B, y acceleration",
        "0",
        "0",
    ]


@pytest.mark.parametrize(
    ("values", "spacing", "texts"),
    [
        ([-0.1, 1e-17, 0.1], 0.1, ["-0.1", "0.0", "0.1"]),
        ([0.25, 0.5], 0.25, ["0.25", "0.50"]),
        ([1234567, 1234568], 1, ["1234567", "1234568"]),
        ([-1e-25, 2e-8], 2e-8, ["0", "2e-8"]),
    ],
)
def test_ticks_tell_their_neighbours_apart(qtbot, values, spacing, texts):
    assert Axis("left").tickStrings(values, 1.0, spacing) == texts


def test_a_zoomed_plot_stays_inside_its_axes_as_svg(user, tmp_path):
    dock = open_swing(user)
    dock.chart.view.setRange(xRange=(0.4, 0.6), yRange=(5, 15))
    dock.save_svg(tmp_path / "zoomed.svg")
    drawing = QSvgRenderer(str(tmp_path / "zoomed.svg"))
    image = QImage(drawing.viewBox().size(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        drawing.render(painter)
    rows, columns = np.nonzero(ink(image)[dock.legend.height() :])
    inside = dock.chart.view.sceneBoundingRect()
    assert inside.adjusted(-2, -2, 2, 2).contains(QRectF(columns.min(), rows.min(), np.ptp(columns), np.ptp(rows)))
    assert np.ptp(rows) > 0.9 * inside.height()


def test_a_curve_keeps_its_weight_on_a_fine_screen(user):
    open_swing(user)
    line = user.window.plots.docks[1].chart.listDataItems()[0].curve

    def weight(ratio):
        image = QImage(40 * ratio, 40 * ratio, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        image.fill(QColor("white"))
        with QPainter(image) as painter:
            painter.translate(0, 20.2 - line.yData[0])
            painter.scale(40, 1)
            line.paint(painter, None, None)
        return ink(image).sum() / ratio**2

    assert weight(2) == pytest.approx(weight(1), rel=0.25)
