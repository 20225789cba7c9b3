import pytest
from PySide6.QtWidgets import QApplication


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


def test_the_equivalent_model_is_shown_as_a_table(user):
    user.open_example("crane-hoist")
    user.select("studies", "equivalent")
    table = user.window.table
    assert not table.visibleRegion().isEmpty()
    table.selectAll()
    table.setFocus()
    user.press("Ctrl+C")
    assert f"rope\t\t\t\t{600e3 * (0.2 / 31.5) ** 2:.3f}" in QApplication.clipboard().text()


def test_the_limit_of_the_robustness_figure_is_on_show(user):
    user.open_example("tribosystem")
    assert "never shows that one is safe" in user.window.summary.findings.text()
