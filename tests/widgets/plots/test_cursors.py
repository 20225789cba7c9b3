import math
import re

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support import model_of
from tests.workbench.results.test_curves import SWING


def open_swing(user, **settings):
    plots = [{"signals": ["body.position"]}, {"signals": ["push.force"]}]
    model_of(SWING, plots=plots, **settings).save(user.folder / "swing.toml")
    user.window.files.open(user.folder / "swing.toml")
    user.settle()
    user.qtbot.waitUntil(lambda: not user.window.plots.tracing.is_working)
    return user.window.plots.docks[0]


def place(chart, x):
    return chart.mapFromScene(chart.view.mapViewToScene(QPointF(x, chart.view.viewRect().center().y())))


def numbers(dock, label):
    key = next(entry.key for entry in dock.legend.entries if entry.text == label)
    return [float(number) for number in re.findall(r"-?[\d.]+(?![\d./])", dock.legend.values[key])]


def test_the_keys_measure_a_frequency(user):
    dock = open_swing(user, step="0.1 s")
    user.playhead.seek(0.0)
    for keys in ("Ctrl+]", "Ctrl+]", "Ctrl+[", "Ctrl+M", "Ctrl+]"):
        user.press(keys)
    assert (user.playhead.second, user.playhead.frame.position) == pytest.approx((0.05, 0.15), abs=1e-5)
    assert numbers(dock, "Δt") == [0.1, 10]
    assert numbers(dock, "body: position") == [20, 0]
    for keys in ("Alt+.", "Alt+.", "Alt+.", "Alt+,"):
        user.press(keys)
    assert user.playhead.second > 0.15
    assert numbers(dock, "body: position") == [20, -20]  # from the top, down to a row
    user.press("Ctrl+M")
    assert [entry.text for entry in dock.legend.entries] == ["body: position"]


def test_the_mouse_places_and_drags_the_second_cursor(user):
    dock = open_swing(user)
    chart = dock.chart
    user.click(chart.viewport(), place(chart, 0.2))
    QTest.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, place(chart, 0.5))
    assert user.playhead.second == pytest.approx(0.5, abs=0.005)
    QTest.mousePress(chart.viewport(), Qt.MouseButton.LeftButton, pos=place(chart, 0.5))
    for x in (0.55, 0.6, 0.65):
        user.qtbot.wait(20)  # pyqtgraph drops quicker moves
        QTest.mouseMove(chart.viewport(), place(chart, x))
    QTest.mouseRelease(chart.viewport(), Qt.MouseButton.LeftButton, pos=place(chart, 0.65))
    first, second = user.playhead.frame.position, user.playhead.second
    assert (first, second) == pytest.approx((0.2, 0.65), abs=0.005)
    rise = 10 * (math.cos(20 * math.pi * first) - math.cos(20 * math.pi * second))
    assert numbers(dock, "body: position")[1] == pytest.approx(rise, abs=0.01)
    next(action for action in chart.actions() if action.text() == "&Second cursor").trigger()
    assert user.playhead.second is None
