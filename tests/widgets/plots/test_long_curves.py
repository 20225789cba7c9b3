from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage, QPainter

from tests.support import run
from tests.widgets.plots.test_cursors import open_swing
from tests.workbench.results.test_curves import OVER_TIME, SWING
from widgets.plots.chart import Chart
from widgets.plots.thinning import Thinning

PIXELS = 400


def test_every_pixel_keeps_its_extremes_as_the_view_pans_and_zooms():
    random = np.random.default_rng(1)
    x, y = np.sort(random.random(300_000) ** 3), random.standard_normal(300_000)
    thinning = Thinning(x, y)
    for left, right in (0, 1), (0.1, 0.3), (0.15, 0.35), (0.6, 0.8), (-5, 5), (0.5, 0.5001):
        across, up = thinning.within(left, right, PIXELS)
        assert len(across) < 20 * PIXELS
        assert across[0] <= max(left, x[0])
        assert across[-1] >= min(right, x[-1])
        slack = (right - left) / PIXELS / 2
        for start, end in pairwise(np.linspace(left, right, PIXELS + 1)[1:-1]):
            true = y[slice(*x.searchsorted([start, end]))]
            drawn = up[slice(*across.searchsorted([start - slack, end + slack]))]
            assert not len(true) or {true.min(), true.max()} <= set(drawn.clip(true.min(), true.max()))


def test_a_jump_between_distant_points_stays_upright():
    thinning = Thinning(np.array([0.0, 0.4, 0.4, 1.0]), np.array([0.0, 0.0, 1.0, 1.0]))
    assert np.interp([0.39, 0.41], *thinning.within(0, 1, PIXELS)).tolist() == [0, 1]


@pytest.mark.parametrize(("left", "right"), [(5, 6), (-2, -1), (0.5, 0.5), (0.5, 0.5 + 1e-16), (-1e300, 1e300)])
def test_any_view_gets_points_of_the_curve(left, right):
    x = np.linspace(0, 1, 1001)
    across, up = Thinning(x, 2 * x).within(left, right, PIXELS)
    assert len(across)
    assert up == pytest.approx(2 * across)


def test_a_long_curve_follows_a_drag_and_a_fit(user):
    chart = open_swing(user, step="10 us").chart
    (curve,) = chart.listDataItems()
    assert len(curve.xData) < 10_000
    chart.view.setXRange(0.11, 0.112, padding=0)
    middle = chart.viewport().rect().center()
    user.drag(chart.viewport(), middle, middle - QPoint(120, 0))
    left, right = chart.view.viewRange()[0]
    assert 0.11 < curve.xData[0] <= left < right <= curve.xData[-1]
    assert curve.yData == pytest.approx(10 * (1 - np.cos(20 * np.pi * curve.xData)), abs=1e-3)  # mm
    chart.actions()[0].trigger()
    user.settle()
    (left, right), (low, high) = chart.view.viewRange()
    assert -0.1 < left <= 0 < 1 <= right < 1.1
    assert -3 < low <= 0 < 20 <= high < 23
    assert (curve.xData[0], curve.xData[-1], curve.yData.max()) == pytest.approx((0, 1, 20), rel=1e-5)


@pytest.mark.parametrize("height", [70, 80, 90, 150])
def test_the_labels_of_a_low_plot_stand_apart_and_its_title_in_the_middle(qtbot, height):
    qtbot.addWidget(chart := Chart())
    chart.resize(400, height)
    chart.show()
    chart.show_plot(OVER_TIME, run(SWING), None, "metric")
    chart.grab()
    axis, image = chart.getAxis("left"), QImage(10, 10, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        places = sorted(box.center().y() for box, _, _ in axis.generateDrawSpecs(painter)[2])
    assert places
    assert all(lower - upper > chart.fontMetrics().capHeight() for upper, lower in pairwise(places))
    assert axis.label.mapRectToParent(axis.label.boundingRect()).center().y() == pytest.approx(axis.height() / 2, abs=2)
