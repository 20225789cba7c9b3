import pytest
from PySide6.QtCore import QPoint


def test_dragging_the_rope_length_is_one_step_to_undo(user):
    before = user.runner.result.summary["load.angle.final"]
    user.drag(user.window.editor.editor("length").wheel, QPoint(5, 10), QPoint(55, 10))
    assert user.value("parts", "load", "length") == "13.2 m"
    assert user.runner.is_current
    assert user.window.plots.docks[0].chart.listDataItems()[0].yData[-1] != pytest.approx(before * 57.29578)
    assert user.window.commands["undo"].text() == "&Undo change load.length"
    user.press("Ctrl+Z")
    assert user.value("parts", "load", "length") == "8 m"
    assert not user.session.modified


def test_a_long_run_shows_progress_and_stops(user, qtbot):
    user.session.set_value(("studies", "travel", "step"), "100 s")
    user.session.set_value(("studies", "travel", "duration"), "1e6 s")
    qtbot.waitUntil(user.window.status.stop_button.isVisible)
    user.click(user.window.status.stop_button)
    assert "stopped" in user.window.status.state.text()
    assert user.runner.looks_stale


def test_an_edit_cancels_the_run_that_it_outdates(user):
    user.session.set_value(("studies", "travel", "step"), "100 s")
    user.settle()
    user.session.set_value(("studies", "travel", "duration"), "1e6 s")
    outdated = user.runner.active
    user.session.set_value(("studies", "travel", "duration"), "5 s")
    user.settle()
    assert outdated.result is None
    assert user.runner.result["time"][-1] == 5
