import pytest
from PySide6.QtCore import QPoint

from resources import examples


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


def test_a_drag_turns_the_view_of_three_signals(user):
    user.open_example("twin-well")
    panel = user.window.animation
    before, middle = panel.options.viewpoint, panel.view.rect().center()
    user.drag(panel.view, middle, middle + QPoint(60, 0))
    assert panel.options.viewpoint.real < before.real
    assert panel.options.viewpoint.imag == pytest.approx(before.imag)
