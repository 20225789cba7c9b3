import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from tests.reference_cases import RUNS
from tests.support import read_csv


def test_a_click_on_a_plot_moves_the_playhead(user):
    chart = user.window.plots.docks[0].chart
    user.click(chart.viewport(), chart.mapFromScene(chart.view.mapViewToScene(QPointF(22.3, 0))))
    assert user.playhead.frame.position == pytest.approx(22.3, abs=0.3)
    assert not user.playhead.playing
    result, shown = user.runner.result, user.window.plots.docks[0].legend.values["load.angle"]
    angle = np.interp(user.playhead.frame.position, result["time"], result["load.angle"])
    assert float(shown.removesuffix("°")) == pytest.approx(np.degrees(angle), abs=2e-3)


def test_time_axes_are_linked(user):
    first, second, _ = (dock.chart for dock in user.window.plots.docks)
    first.view.setXRange(5, 9, padding=0)
    first.view.sigRangeChangedManually.emit([True, False])
    assert second.view.viewRange()[0] == pytest.approx([5, 9])


def test_any_signal_against_any_other(user):
    user.window.commands["plot"].trigger()
    user.qtbot.waitUntil(lambda: QApplication.activePopupWidget() is not None)
    picker = QApplication.activePopupWidget()
    user.qtbot.keyClicks(picker.search, "motors torq\r")
    user.qtbot.keyClicks(picker.across, "rotor")
    user.pick(picker.across, "rotor: speed")
    picker.close()
    (curve,) = user.window.plots.docks[-1].chart.listDataItems()
    assert curve.xData.max() == pytest.approx(user.runner.result["rotor.speed"].max() * 30 / np.pi)  # in rpm
    assert curve.yData.max() == pytest.approx(2 * 315, rel=2e-3)  # the breakdown torque of two motors


def test_a_second_kind_of_quantity_reads_off_the_right_axis(user):
    user.window.plots.add_plot("motors.torque", "bridge.speed")
    chart, fastest = user.window.plots.docks[-1].chart, user.runner.result["bridge.speed"].max()
    assert chart.listDataItems()[1].yData.max() * chart.getAxis("right").scale == pytest.approx(fastest, rel=1e-4)


def test_a_kept_run_stays_for_comparison(user):
    def sway_of_the_case(changes):
        rows = RUNS["bridge-crane-static", "travel", changes]
        return np.degrees(next(float(row.value) for row in rows if row.quantity == "load.angle.max"))

    user.press("Ctrl+P")
    user.enter("length", "3")
    kept, present = user.window.plots.docks[0].chart.listDataItems()
    assert kept.yData.max() == pytest.approx(sway_of_the_case(""), rel=1e-3)
    assert present.yData.max() == pytest.approx(sway_of_the_case("parts.load.length=3 m"), rel=1e-3)
    assert user.window.summary.table.topLevelItem(1).text(0).strip() == "Run 1"


def test_a_plot_exports(user, tmp_path):
    actions = {action.text().replace("&", ""): action for action in user.window.plots.docks[0].chart.actions()}
    for text, name in [("Save as PNG…", "a"), ("Save as SVG…", "a"), ("Save the curves as CSV…", "a")]:
        user.will_answer(name)
        actions[text].trigger()
    actions["Copy as a picture"].trigger()
    assert QImage(tmp_path / "a.png").size() == QApplication.clipboard().image().size()
    assert QSvgRenderer(str(tmp_path / "a.svg")).isValid()
    assert "load: swing angle" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert read_csv(tmp_path / "a.csv")[0] == ["time [s]", "load.angle [deg]"]


def test_a_selected_motor_shows_its_curve_with_the_load_and_the_operating_point(user):
    user.select("parts", "motors")
    names = [entry.name for entry in user.window.plots.docks[-1].legend.entries]
    assert names[:3] == ["motors.torque", "steady curve", "load"]
    assert names[3].endswith(f"{6900 * 0.355 / 20:.1f} N·m")  # the rolling resistance, at the motor
    user.select("parts", "load")
    assert len(user.window.plots.docks) == 3
    assert not user.session.modified


def test_an_axis_stays_under_a_slight_change_and_never_cuts_its_curve(user):
    view, ranges = user.window.plots.docks[0].chart.view, []
    for torque in (315.05, 315.1, *range(318, 360, 3)):
        user.session.set_value(("parts", "motors", "breakdown_torque"), f"{torque} N*m")
        user.settle()
        (low, high), angles = view.viewRange()[1], np.degrees(user.runner.result["load.angle"])
        assert low < angles.min() < angles.max() < high
        ranges.append((low, high))
    assert ranges[0] == ranges[1] != ranges[-1]
