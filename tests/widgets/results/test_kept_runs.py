import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from tests.support import read_csv
from tests.widgets.plots.test_cursors import numbers, open_swing
from tests.widgets.user import LEFT


def change(user, changes):
    user.session.commit(user.session.model.changed(changes), "change")
    user.settle()


@pytest.fixture
def three_runs(user):
    """Swings of 20, 40 and 60 mm; the last is on show, and the first is half as long."""
    dock = open_swing(user, duration="0.5 s", step="0.05 s")
    for times in (2, 3):
        user.press("Ctrl+P")
        change(user, {"parts.push.value": f"{times * 39.47841760435743} N", "studies.run.duration": "1 s"})
    return dock


def rename(dialog, text):
    QTest.keyClicks(editor := dialog.focusWidget(), text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QTest.qWait(5)


def test_they_show_in_the_legend_and_the_summary(user, three_runs):
    user.playhead.seek(0.25)
    assert [numbers(three_runs, text) for text in ("body: position", "Run 1", "Run 2")] == [[60], [20], [40]]
    user.playhead.seek(0.75)
    assert (numbers(three_runs, "Run 1"), numbers(three_runs, "Run 2")) == ([], [40])
    user.type_into(user.window.summary.search, "body.position")
    rows = map(user.window.summary.table.topLevelItem, range(3))
    assert [(row.text(0).strip(), row.text(1)) for row in rows] == [
        ("body: position", "60"),
        ("Run 1", "20"),
        ("Run 2", "40"),
    ]


def test_they_are_exported(user, three_runs, tmp_path):
    user.runner.rename_kept("Run 1", "=light")
    user.will_answer("plot")
    next(action for action in three_runs.chart.actions() if "CS&V" in action.text()).trigger()
    head, *rows = read_csv(tmp_path / "plot.csv")
    assert head[::2] == ["time [s]", "'=light: time [s]", "Run 2: time [s]"]
    assert [float(cell) for cell in rows[1][1::2]] == pytest.approx([60, 20, 40])
    assert (len(rows), rows[-1][2:5]) == (21, ["", "", "1"])
    user.will_answer("all")
    user.press("Ctrl+E")
    summary = {row[0]: row[1:] for row in read_csv(tmp_path / "all-summary.csv")}
    assert summary["quantity"] == ["value", "unit", "'=light", "Run 2"]
    assert [float(cell) for cell in summary["body.position.max"][2:]] == pytest.approx([20, 40])
    assert "Run 2: spring.force [kN]" in read_csv(tmp_path / "all.csv")[0]


def test_they_are_renamed_and_removed(user, three_runs):
    QTest.keySequence(user.window, "Ctrl+Shift+P")
    dialog = user.window.plots.kept_runs
    user.qtbot.waitUntil(dialog.isActiveWindow)
    QTest.mouseClick(dialog.rename, LEFT)
    rename(dialog, "<b>heavy")
    assert [entry.text for entry in three_runs.legend.entries] == ["body: position", "Run 1", "<b>heavy"]
    for text, complaint in [("Run 1", "Another run is kept as"), (" ", "needs a name")]:
        QTest.keyClick(dialog.runs, Qt.Key.Key_F2)
        rename(dialog, text)
        assert complaint in dialog.message.text()
        assert dialog.runs.item(1).text() == "<b>heavy"
    QTest.mouseClick(dialog.runs.viewport(), LEFT, pos=dialog.runs.visualItemRect(dialog.runs.item(0)).center())
    QTest.keyClick(dialog.runs, Qt.Key.Key_Delete)
    assert list(user.runner.kept) == ["<b>heavy"]
    QTest.mouseClick(dialog.remove, LEFT)
    assert len(three_runs.chart.listDataItems()) == 1
    assert not dialog.rename.isEnabled()
    QTest.mouseClick(dialog.close_button, LEFT)
    assert not dialog.isVisible()


def test_a_second_press_lets_the_run_go_and_so_does_another_model(user):
    user.press("Ctrl+P")
    assert "Run 1" in user.runner.status
    assert user.window.commands["pinned"].isChecked()
    user.press("Ctrl+P")
    assert not user.runner.kept
    user.press("Ctrl+P")
    user.open_example("crane-hoist")
    assert not user.runner.kept


def test_a_label_has_its_name_as_a_tooltip(user):
    legend, table = user.window.plots.docks[0].legend, user.window.table.model()
    QApplication.sendEvent(legend, QHelpEvent(QEvent.Type.ToolTip, QPoint(30, 10), legend.mapToGlobal(QPoint())))
    assert "load: swing angle · load.angle" in QToolTip.text()
    QToolTip.hideText()
    assert "load: swing angle · load.angle" in user.window.summary.table.topLevelItem(0).toolTip(0)
    column = list(user.runner.result).index("load.angle")
    assert "load: swing angle" in table.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
