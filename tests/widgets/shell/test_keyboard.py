from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

focused = QApplication.focusWidget


def test_tab_walks_everything_on_show_and_comes_round(user):
    window, seen = user.window, []
    window.banner.tell("A question", {"Answer": lambda: None})
    window.tree.setFocus()
    while not seen or seen[-1] is not window.tree:
        user.press("Tab")
        assert focused() not in seen
        assert not focused().visibleRegion().isEmpty()
        seen.append(focused())
    order = [window.editor.editor("mass").line, window.editor.editor("length").line, window.animation.slider]
    order += [window.summary.table, window.plots.docks[-1].signals_button, window.add_button]
    assert [widget for widget in seen if widget in order] == order
    assert any(getattr(widget, "text", str)() == "Answer" for widget in seen)
    user.press("Shift+Tab")
    assert focused() is seen[-2]


def test_f6_goes_from_panel_to_panel(user):
    user.window.tree.setFocus()
    user.press("F6")
    assert user.window.editor.isAncestorOf(focused())
    user.press("Shift+F6")
    assert focused() is user.window.tree


def test_space_presses_a_button_and_elsewhere_plays(user):
    user.window.plots.docks[0].signals_button.setFocus()
    user.press("Space")
    picker = QApplication.activePopupWidget()
    QTest.keyClicks(picker.search, "girder.force")
    for keys in ("Down", "Space", "Esc"):
        QTest.keySequence(picker.focusWidget(), keys)
    user.settle()
    assert user.window.plots.docks[0].plot.curves == ("load.angle", "girder.force")
    assert user.playhead.playing
    user.window.tree.setFocus()
    user.press("Space")
    assert not user.playhead.playing


def test_a_new_plot_that_is_left_empty_goes_away(user):
    user.press("Ctrl+T")
    QTest.keySequence(QApplication.activePopupWidget(), "Esc")
    user.qtbot.waitUntil(lambda: len(user.window.plots.docks) == 3)
    assert all(plot["signals"] for plot in user.value("studies", "travel", "plots"))


def test_the_menu_key_limits_the_selected_row(user):
    table = user.window.summary.table
    table.setCurrentItem(table.topLevelItem(0))
    QApplication.sendEvent(table, QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(60, 70), QPoint()))
    menu = QApplication.activePopupWidget()
    for keys in ("Down", "Return"):
        QTest.keySequence(menu, keys)
    user.settle()
    assert user.value("studies", "travel", "limits")[0]["figure"] == "load.angle.peak"
    assert focused() is user.window.editor.editor("limits").entries[0]["value"]
    assert not focused().visibleRegion().isEmpty()
