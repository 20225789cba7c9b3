"""Converters, blocks and heating, by clicks and keys."""

import pytest

from widgets.results.applying import ApplyBar
from workbench.model.declared_types import PART_TYPES
from workbench.parts.part import CHECKS, CONTROL, HEATING, SOURCES
from workbench.results.verdict import Ruling


def choose(user, field, text):
    user.pick(user.window.editor.editor(field).box, text)


def test_a_servo_axis_is_built_from_an_empty_model(user):
    user.press("Ctrl+N")
    user.add(SOURCES, "Servo motor (permanent magnets)")
    user.enter("rotor_inertia", "8 kg*cm^2")
    user.select("parts", "inertia")
    user.enter("inertia", "0.004")
    user.select("parts", "motor")
    user.add(CONTROL, "Converter")
    user.enter("current_limit", "12")
    assert user.runner.result["inertia.speed"][-1] == pytest.approx(1000 * 6.2831853 / 60)
    assert float(user.window.editor.editor("speed_gain").line.placeholderText()) > 0

    user.add(CONTROL, "Profile (setpoint)")
    user.enter("distance", "20 rev")
    user.enter("time", "0.3")
    user.select("parts", "converter")
    choose(user, "control", "position")
    user.enter("reference", "= profile.angle")
    user.enter("notch_frequency", "300")
    assert user.runner.result["inertia.angle"][-1] == pytest.approx(40 * 3.14159265)

    user.add(CHECKS, "Following error")
    user.add("Studies", "Control loop")
    assert user.runner.result.summary["stable"] == 1
    user.click(user.window.findChild(ApplyBar).button)
    assert user.value("parts", "converter", "position_gain")
    user.add(CHECKS, "Motor heating")
    assert user.runner.result.checks[0].name == "heating.temperature_rise"
    user.qtbot.waitUntil(lambda: not user.window.context.judge.is_working, timeout=60_000)
    assert user.window.context.judge.verdict.ruling is Ruling.PASSED


@pytest.mark.parametrize(
    "kind", [own for own in PART_TYPES.values() if own.category in {CONTROL, HEATING}], ids=lambda own: own.type_name
)
def test_a_new_part_runs_as_it_comes(user, kind):
    user.open_example("hoist-design")
    user.select("parts", "drum")
    user.add(kind.category, kind.label)
    assert user.session.model.machine.scope.part_types[user.session.selection[1]] == kind.type_name
    assert user.session.model.faults() == []
    assert any(name.startswith(f"{user.session.selection[1]}.") for name in user.runner.result)


def test_a_transfer_functions_coefficients_are_typed_in_a_line(user):
    user.press("Ctrl+N")
    user.add(CONTROL, "Transfer function")
    for text in ("1, 20, 100", "[1 20 100]", "1; 20,0; 100"):
        user.enter("denominator", text)
        assert user.value("parts", "transfer", "denominator") == [1, 20, 100]
    user.enter("gain", "200 N")
    assert user.runner.result.summary["transfer.output.final"] == pytest.approx(2)
    user.enter("denominator", "1 x")
    assert user.value("parts", "transfer", "denominator") == [1, 20, 100]
    assert "does not start with a number" in user.window.editor.editor("denominator").note.text()


def test_a_temperature_is_typed_and_shown_in_degrees_celsius(user):
    user.press("Ctrl+N")
    user.add(HEATING, "Thermal link")
    assert user.window.editor.editor("ambient").line.placeholderText() == "20"
    user.enter("ambient", "35")
    assert user.value("parts", "cooling", "ambient") == "35 degC"
    chart = user.window.plots.docks[0].chart
    assert chart.traces[0].plotted(user.runner.result["thermal_mass.temperature"][0]) == pytest.approx(20)
