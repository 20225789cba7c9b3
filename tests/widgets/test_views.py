import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QImage
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from resources import examples
from tests.support import read_csv


def test_a_click_on_a_plot_moves_the_playhead(user):
    chart = user.window.plots.docks[0].chart
    user.click(chart.viewport(), chart.mapFromScene(chart.view.mapViewToScene(QPointF(22.3, 0))))
    assert user.playhead.frame.position == pytest.approx(22.3, abs=0.3)
    assert not user.playhead.playing
    assert user.window.plots.docks[0].legend.values["load.angle"].startswith("5.")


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
    picker.across.textActivated.emit("rotor.speed")
    picker.close()
    (curve,) = user.window.plots.docks[-1].chart.listDataItems()
    assert (curve.xData.max(), curve.yData.max()) == pytest.approx((969, 630), rel=2e-3)


def test_a_second_kind_of_quantity_reads_off_the_right_axis(user):
    user.window.plots.add_plot("motors.torque", "bridge.speed")
    chart = user.window.plots.docks[-1].chart
    assert chart.listDataItems()[1].yData.max() * chart.getAxis("right").scale == pytest.approx(1.8015, rel=1e-3)


def test_a_pinned_run_stays_for_comparison(user):
    user.press("Ctrl+P")
    user.enter("length", "3")
    pinned, present = user.window.plots.docks[0].chart.listDataItems()
    assert pinned.yData.max() == pytest.approx(5.1299, rel=1e-3)
    assert present.yData.max() == pytest.approx(5.144, rel=1e-3)
    assert user.window.summary.table.topLevelItem(1).text(0).strip() == "pinned"


def test_a_plot_exports(user, tmp_path):
    actions = {action.text().replace("&", ""): action for action in user.window.plots.docks[0].chart.actions()}
    for text, name in [("Save as PNG…", "a"), ("Save as SVG…", "a"), ("Save the curves as CSV…", "a")]:
        user.will_answer(name)
        actions[text].trigger()
    actions["Copy as a picture"].trigger()
    assert QImage(tmp_path / "a.png").size() == QApplication.clipboard().image().size()
    assert QSvgRenderer(str(tmp_path / "a.svg")).isValid()
    assert "load.angle" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert read_csv(tmp_path / "a.csv")[0] == ["time [s]", "load.angle [deg]"]


def test_play_step_and_scrub(user):
    user.press("Space")
    assert not user.playhead.playing
    slider = user.window.animation.slider
    user.click(slider, QPoint(slider.width() // 2, 8))
    middle = user.playhead.frame.position
    assert middle == pytest.approx(17.5, abs=0.5)
    user.press("Ctrl+.")
    assert user.playhead.frame.position == pytest.approx(middle + 0.01, abs=0.006)


@pytest.mark.parametrize(("tab", "part"), [(0, "motors"), (1, "reducer")])
def test_clicking_a_drawn_part_selects_it(user, tab, part):
    user.press("Space")
    view = user.window.animation.view
    user.window.animation.tabs.setCurrentIndex(tab)
    view.repaint()
    user.click(view, view.canvas.place_of(part).toPoint())
    assert user.session.selection == ("parts", part)


def test_an_event_leads_to_its_moment(user):
    user.window.docks.bring_up("Events")
    events = user.window.events
    (plugging,) = (
        events.topLevelItem(row)
        for row in range(events.topLevelItemCount())
        if events.topLevelItem(row).text(2) == "plugged"
    )
    user.click(events.viewport(), events.visualItemRect(plugging).center())
    assert user.playhead.frame.position == pytest.approx(20)


def test_every_study_of_every_example_is_drawn_and_plotted(user):
    for example in examples():
        user.open_example(example.name)
        for study in user.session.model.study_names:
            user.select("studies", study)
            assert user.runner.is_current
            assert all(dock.shown.curves for dock in user.window.plots.docks)
            for tab in range(user.window.animation.tabs.count()):
                user.window.animation.tabs.setCurrentIndex(tab)
                user.window.animation.view.repaint()
                assert user.window.animation.view.canvas is not None


def test_a_selected_motor_shows_its_curve_with_the_load_and_the_operating_point(user):
    user.select("parts", "motors")
    names = [entry.name for entry in user.window.plots.docks[-1].legend.entries]
    assert names[:3] == ["motors.torque", "steady curve", "load"]
    assert names[3].endswith("122.5 N·m")
    user.select("parts", "load")
    assert len(user.window.plots.docks) == 3
    assert not user.session.modified


def test_the_equivalent_model_is_shown_as_a_table(user):
    user.open_example("crane-hoist")
    user.select("studies", "equivalent")
    table = user.window.table
    assert not table.visibleRegion().isEmpty()
    table.selectAll()
    table.setFocus()
    user.press("Ctrl+C")
    assert "rope\t\t\t\t24.187" in QApplication.clipboard().text()


def test_modes_are_stepped_through_and_their_shape_swings(user, qtbot):
    user.open_example("engine-set")
    user.select("studies", "modes")
    playhead, panel = user.window.context.playhead, user.window.animation
    assert (panel.tabs.tabText(0), panel.clock.text()) == ("Shape", "mode 2")
    user.window.commands["step"].trigger()
    assert panel.clock.text() == "mode 3"
    phase = playhead.frame.phase
    qtbot.waitUntil(lambda: playhead.frame.phase > phase)
    panel.view.repaint()
    user.click(panel.view, panel.view.canvas.place_of("fan").toPoint())
    assert user.session.selection == ("parts", "fan")


def test_a_range_is_typed_and_the_frequency_unit_reaches_the_plot(user):
    user.open_example("isolator")
    user.select("studies", "response")
    line = user.window.editor.editor("frequencies").lines["to"]
    line.selectAll()
    QTest.keyClicks(line, "480 rpm\r")
    user.settle()
    assert user.runner.result["frequency"][-1] == pytest.approx(16 * np.pi)
    user.window.editor.editor("frequency_unit").box.textActivated.emit("rad/s")
    user.settle()
    chart = user.window.plots.docks[0].chart
    assert chart.getAxis("bottom").labelText == "frequency [rad/s]"
    assert "0 to peak" in chart.getAxis("left").labelText


def test_a_drag_turns_the_view_of_three_signals(user):
    user.open_example("twin-well")
    panel = user.window.animation
    before, middle = panel.options.viewpoint, panel.view.rect().center()
    user.drag(panel.view, middle, middle + QPoint(60, 0))
    assert panel.options.viewpoint.real < before.real
    assert panel.options.viewpoint.imag == pytest.approx(before.imag)


def test_a_bearing_is_added_with_its_study_and_edited_live(user):
    user.press("Ctrl+N")
    user.window.entries.add("parts", "journal_bearing")
    user.settle()
    before = user.runner.result.summary["bearing.film_margin"]
    line = user.window.editor.editor("peak_roughness").lines[1]
    QTest.keyClicks(line, "5\r")
    user.settle()
    assert user.value("parts", "bearing", "peak_roughness") == ["1 um", "5 um"]
    assert user.runner.result.summary["bearing.film_margin"] == pytest.approx(before / 2)


def test_a_liners_layout_and_relaxation_are_edited_in_the_form(user):
    user.open_example("ball-joint")
    for layout in ("band", "staggered", "patches"):
        user.window.editor.editor("liner").box.textActivated.emit(layout)
        user.settle()
        assert user.runner.is_current
    line = user.window.editor.editor("strength").line
    line.selectAll()
    QTest.keyClicks(line, "1\r")
    user.settle()
    assert "creep without end" in user.window.editor.editor("strength").note.text()


def test_the_limit_of_the_robustness_figure_is_on_show(user):
    user.open_example("tribosystem")
    assert "never shows that one is safe" in user.window.summary.findings.text()
