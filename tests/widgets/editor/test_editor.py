import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from workbench.model.declared_types import PART_TYPES


def turn_wheel(widget):
    buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    event = QWheelEvent(
        QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, 120), buttons, keys, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)


@pytest.mark.parametrize(
    ("text", "reason"), [("5 kg", "a length is needed"), ("-1", "above 0"), ("= nope", "no parameter"), ("", "needed")]
)
def test_bad_text_is_marked_and_changes_nothing(user, text, reason):
    editor = user.window.editor.editor("length")
    user.enter("length", text)
    assert reason in editor.note.text()
    assert editor.line.text() == text
    assert not user.session.modified
    user.press("Esc")
    assert editor.line.text() == "8"


def test_any_unit_or_a_formula(user):
    user.enter("length", "30 ft")
    user.enter("length", "20")
    assert user.value("parts", "load", "length") == "20 ft"
    user.add("Parameter")
    user.enter("parameter", "3 m")
    user.select("parts", "load")
    user.enter("length", "= 2 * parameter")
    assert user.session.model.machine.parts["load"].length == 6
    assert user.window.editor.editor("length").note.text().startswith("= 6 m")


def test_the_wheel_changes_only_a_focused_field(user):
    line = user.window.editor.editor("length").line
    turn_wheel(line)
    turn_wheel(user.window.editor.editor("on").box)
    assert not user.session.modified
    line.setFocus()
    turn_wheel(line)
    assert user.value("parts", "load", "length") == "8.84 m"


def test_a_choice_brings_its_fields_and_a_table_takes_a_paste(user):
    user.select("parts", "rotor")
    user.add("Friction and loads", "Load")
    user.pick(user.window.editor.editor("law").box, "table")
    table = user.window.editor.editor("table")
    QApplication.clipboard().setText("time [ms]\ttorque\n0\t0\n500\t12,5\n")
    table.grid.setFocus()
    user.press("Ctrl+V")
    assert table.preview.curves == [[(0, 0), (0.5, 12.5)]]
    assert user.runner.result.summary["load2.torque.max"] == pytest.approx(12.5)


def test_commands_are_added_and_kept_in_order(user):
    user.select("parts", "motors")
    table = user.window.editor.editor("commands")
    user.click(table.add_button)
    table.grid.setFocus()
    table.grid.setCurrentCell(2, 0)
    user.press("5")
    user.press("Return")
    assert [command["at"] for command in user.value("parts", "motors", "commands")] == ["0 s", "5 s", "20 s"]


def test_a_command_takes_a_condition_in_place_of_its_time(user):
    user.select("parts", "motors")
    table = user.window.editor.editor("commands")
    table.grid.setFocus()
    table.grid.setCurrentCell(1, 2)
    QTest.keyClicks(table.grid, "b")
    QTest.keyClicks(QApplication.focusWidget(), "ridge.position > 5 [m]")
    user.press("Return")
    command = user.value("parts", "motors", "commands")[1]
    assert (command["when"], "at" in command) == ("= bridge.position > 5 [m]", False)
    assert user.runner.result.summary["bridge.position.max"] < 10


def test_every_part_type_has_a_form_and_a_drawing(user):
    for type_name in PART_TYPES:
        user.session.history.setClean()
        user.press("Ctrl+N")
        user.window.entries.add("parts", type_name)
        user.settle()
        assert user.window.editor.editors
        user.window.animation.tabs.setCurrentIndex(user.window.animation.tabs.count() - 1)
        user.window.animation.view.repaint()
        canvas = user.window.animation.view.canvas
        if (category := PART_TYPES[type_name].category) == "Design checks":
            assert type_name == "measurement" or user.runner.result.checks
        else:
            assert (
                user.runner.result.findings if category == "Tribology" else canvas.place_of(user.session.selected_part)
            )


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


def test_a_new_motor_has_the_fitted_curve(user):
    user.press("Ctrl+N")
    user.add("Motors and sources", "Induction motor (nameplate)")
    assert user.value("parts", "motor", "curve") == "fitted"
    user.enter("rotor_inertia", "0.02")
    assert user.session.model.machine.parts["motor"].rotor_inertia == pytest.approx(0.02)
    assert user.window.doubts.rows == []


def test_the_editor_does_not_keep_the_fields_of_another_models_part(user):
    user.select("parts", "load")
    user.open_example("hoist-design")
    assert "swing" not in user.window.editor.editor("speed").slot.field.help
