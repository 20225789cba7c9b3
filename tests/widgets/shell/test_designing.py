import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from tests.support import read_csv
from tests.widgets.reporting import save_report
from widgets.editor.importing import ImportDialog


def will_import(user, name, *steps):
    def use(dialog):
        try:
            for step in steps:
                step(dialog)
            dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).click()
        finally:
            if dialog.isVisible():
                user.messages.append(dialog.note.text())
                dialog.reject()

    user.will_answer(name)
    user.when_open(ImportDialog, use)


def test_a_limit_is_added_and_edited(user):
    user.window.summary.add_limit("load.angle.peak")
    user.settle()
    assert user.runner.result.checks[0].passes
    user.type_into(user.window.editor.editor("limits").entries[0]["value"], "2")
    assert user.value("studies", "travel", "limits")[0]["value"] == "2 deg"
    assert not user.runner.result.checks[0].passes


def test_a_sweep_is_added_and_a_point_applied(user):
    user.open_example("shock")
    user.add("Design studies", "Sweep")
    vary = user.window.editor.editor("vary").entries[0]
    user.pick(vary["key"], "parts.mount.stiffness")
    user.type_into(vary["count"], "3")
    values = user.runner.result["parts.mount.stiffness"]
    assert len(values) == 3
    user.playhead.seek(values[-1])
    user.click(user.window.apply_bar.button)
    assert user.session.model.machine.parts["mount"].stiffness == pytest.approx(values[-1])
    user.press("Ctrl+Z")
    assert user.session.model.machine.parts["mount"].stiffness == pytest.approx(values[1], rel=0.01)


def test_the_best_motor_is_applied_by_a_key(user):
    user.open_example("hoist-design")
    user.select("studies", "selection")
    user.press("Ctrl+Return")
    assert user.value("parts", "motor", "rated_power") == "11 kW"


def test_an_ambiguous_table_is_asked_about_and_laid_over_the_plot(user):
    (user.folder / "log.csv").write_text("time [s];load.angle [deg]\n1;1,500\n2;2,250\n3;3,125\n")
    will_import(user, "log.csv")
    user.press("Ctrl+I")
    assert user.value("parts", "measured") is None

    def answer(dialog):
        assert "1500" in dialog.question.text()
        dialog.answer.setCurrentIndex(2)
        dialog.answer.activated.emit(2)

    will_import(user, "log.csv", answer)
    user.press("Ctrl+I")
    ((against, overlay),) = user.runner.result.charts.measured
    assert (against, overlay.signal) == ("time", "load.angle")
    assert overlay.y[0] == pytest.approx(0.02618, rel=1e-3)


def test_another_column_is_chosen_for_the_import(user):
    (user.folder / "log.csv").write_text("time [s],load.angle [deg],other [deg]\n1,1.5,10\n2,2.5,20\n3,3.5,30\n")

    def choose(dialog):
        (against, _), (signal, _) = dialog.choosers.values()
        QTest.keyClick(against, Qt.Key.Key_Down)
        QTest.keyClick(signal, Qt.Key.Key_End)
        assert (against.currentText(), signal.currentText()) == ("time", "other")

    will_import(user, "log.csv", choose)
    user.press("Ctrl+I")
    assert user.messages == []
    assert user.session.model.machine.parts["measured"].data[1].tolist() == [10, 20, 30]


def test_one_action_writes_both_reports(user):
    user.open_example("anti-sway")
    save_report(user, "out.csv")
    assert any(row[0] == "verdict" and row[1].startswith("PASSED") for row in read_csv(user.folder / "out.csv") if row)
    assert "Side by side" in (user.folder / "out.html").read_text(encoding="utf-8")


def test_the_tutorial_ends_in_a_passed_report(user, request):
    def step(selected, menu, **fields):
        if selected:
            user.select("studies" if selected == "start" else "parts", selected)
        if menu:
            user.add(*menu.split(" → "))
        for field, text in fields.items():
            user.enter(field, text)

    user.press("Ctrl+N")
    step("", "Bodies → Inertia", inertia="0.16")
    user.press("F2")
    user.type_into(QApplication.focusWidget(), "rotor")
    nameplate = {"rated_power": "11 kW", "rated_speed": "925", "synchronous_speed": "1000"}
    step("rotor", "Motors and sources → Induction motor (nameplate)", **nameplate)
    step("", "", starting_ratio="1.8", breakdown_ratio="2.5")
    step("rotor", "Connections → Shaft", stiffness="12")
    step("inertia", "Connections → Gear", ratio="31.5", efficiency="0.94")
    step("inertia2", "Connections → Rope", radius="200", falls="4")
    step("mass", "", mass="8 t")
    step("start", "", duration="12")
    step("motor", "Design checks → Motor duty", cycle_time="30")
    step("rope", "Design checks → Rope safety factor", breaking_force="160", required="4.5")
    step("shaft", "Design checks → Coupling torque", allowed="150")
    assert [check.name for check in user.runner.result.checks if not check.passes] == ["rating.torque"]
    user.enter("allowed", "400")
    user.add("Design studies", "Selection from lists")
    will_import(user, request.config.rootpath / "docs" / "sample-motors.csv")
    user.click(user.window.editor.editor("motors").import_button)
    assert user.runner.result.labels[0] == "Sample 11"
    save_report(user, "out.csv")
    assert dict(row for row in read_csv(user.folder / "out.csv")[:5])["verdict"].startswith("PASSED")
