import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from resources import examples
from tests.support import CASES, read_csv
from widgets.common.theme import DARK, current_theme
from widgets.shell import system_check


def test_a_two_mass_drive_from_nothing_to_its_report(user, tmp_path):
    user.press("Ctrl+N")
    user.add("Bodies", "Inertia")
    user.enter("inertia", "0,2")
    user.press("F2")
    user.type_into(QApplication.focusWidget(), "rotor")
    user.add("Motors and sources", "Torque")
    user.enter("value", "0.1 kN*m")
    user.add("Connections", "Shaft")
    user.enter("damping", "")
    user.select("parts", "inertia")
    user.enter("inertia", "0.6")
    assert user.runner.result.summary["shaft.torque.max"] == pytest.approx(2 * 100 * 0.6 / 0.8)

    user.enter("inertia", "1.8")
    assert user.runner.result.summary["shaft.torque.max"] == pytest.approx(180)
    user.window.tree.setFocus()
    user.press("Ctrl+Z")
    assert user.runner.result.summary["shaft.torque.max"] == pytest.approx(150)

    user.will_answer("two masses")
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.press("Ctrl+N")
    user.will_answer("two masses.toml")
    user.press("Ctrl+O")
    user.will_answer("report")
    user.press("Ctrl+E")
    assert "rotor.speed [rpm]" in read_csv(tmp_path / "report.csv")[0]
    summary = {name: (value, unit) for name, value, unit in read_csv(tmp_path / "report-summary.csv")}
    assert (float(summary["shaft.torque.max"][0]), summary["shaft.torque.max"][1]) == (pytest.approx(150), "N*m")


def test_it_starts_on_the_crane_solved_and_playing(user, qtbot):
    assert user.runner.is_current
    assert user.window.animation.view.scene.title == "Crane"
    assert user.window.plots.docks[0].shown.curves == ("load.angle",)
    qtbot.waitUntil(lambda: user.playhead.frame.position > 0.05)


def test_a_fault_makes_results_stale_blocks_export_and_leads_to_its_field(user):
    user.select("parts", "rotor")
    user.enter("inertia", "0")
    user.select("parts", "load")
    assert user.runner.looks_stale
    user.will_answer("Ok")
    user.press("Ctrl+E")
    assert "no results of the present model" in user.messages[0]
    problems = user.window.problems
    user.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert user.session.selection == ("parts", "rotor")
    assert QApplication.focusWidget() is user.window.editor.editor("inertia").line


def test_unsaved_work_is_not_lost_by_accident(user):
    user.type_into(user.window.editor.editor("length").line, "9", end=None)
    user.will_answer("Cancel")
    user.press("Ctrl+Q")
    assert user.window.isVisible()
    assert user.value("parts", "load", "length") == "9 m"


def test_unsaved_work_is_offered_after_a_crash(user, qtbot, tmp_path):
    user.enter("length", "9")
    qtbot.waitUntil(lambda: any(tmp_path.glob("state/recovery/*.json")))
    (draft,) = tmp_path.glob("state/recovery/*.json")
    content = draft.read_bytes()
    user.leave()
    draft.write_bytes(content)
    user.start()
    user.click(next(b for b in user.window.banner.findChildren(QPushButton) if b.text() == "Recover"))
    assert user.value("parts", "load", "length") == "9 m"
    assert user.session.modified


def test_a_dropped_file_opens_and_becomes_recent(user):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(CASES / "hoist.toml")])
    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    )
    user.settle()
    assert "rope.force" in user.runner.result
    assert user.window.context.preferences["recent"] == [str(CASES.resolve() / "hoist.toml")]


def test_an_unreadable_file_leaves_the_open_model(user, tmp_path):
    (tmp_path / "bad.toml").write_text("format = [")
    user.will_answer("bad.toml", "Ok")
    user.press("Ctrl+O")
    assert "Line 1" in user.messages[0]
    assert user.session.name == "bridge-crane"


def test_the_gallery_opens_an_example(user):
    def choose():
        QTest.keyClick(QApplication.activeModalWidget().cards, Qt.Key.Key_Right)
        QTest.keyClick(QApplication.activeModalWidget().cards, Qt.Key.Key_Return)

    QTimer.singleShot(100, choose)
    user.press("Ctrl+G")
    assert user.session.name == examples()[1].name


def test_layout_and_theme_are_remembered_and_the_layout_resets(user):
    user.window.docks["Editor"].close()
    user.window.context.preferences["theme"] = "dark"
    user.leave()
    user.start()
    assert current_theme() is DARK
    assert not user.window.editor.isVisible()
    user.window.commands["reset_layout"].trigger()
    assert user.window.editor.isVisible()


def test_a_missing_library_is_named_with_its_package(monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_check, "can_load", lambda library: "icccm" not in library)
    assert "apt-get install libxcb-icccm4\n" in system_check.missing_requirement()
