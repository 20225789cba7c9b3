import math

import numpy as np
import pytest

import workbench
from main import main
from tests.support import G
from workbench.editing.values import with_value
from workbench.reports.report import Report
from workbench.reports.whole_model import solved, verdict_on
from workbench.templates.template import Template, template_names

RPM = math.tau / 60


def ruling(model):
    return verdict_on(model, [solved(model, name, lambda _: None) for name in model.study_names]).ruling.value


def at(result, signal, time):
    return np.interp(time, result["time"], result[signal])


def mean(result, signal, start, end):
    return result[signal][(result["time"] >= start) & (result["time"] <= end)].mean()


def conveyor(run):
    material, moving = 250 / 3.6 / 1.6 * 80, (2 * 14 + 22) * 0.8 * 80
    pull = 0.05 * (moving + material) * G * math.sqrt(1 - 0.1**2) + material * G * 0.1
    return run["motor.power"][-1], pull * 0.25 * run["pulley.speed"][-1] / 0.95


def hoist(run):
    return at(run, "motor.power", 20), 5150 * G / 6 / ((1 + 0.98 + 0.98**2 + 0.98**3) / 4) / 0.94


def travel(run):
    return at(run, "motor.power", 15), 0.01 * 16_000 * G / 0.95


def fan(run):
    rated = 20_000 / 3600 * 1500 / 0.78 * 293.15 / 263.15
    return run["motor.power"][-1], rated * (run["impeller.speed"][-1] / (1300 * RPM)) ** 3 / 0.96


def mixer(run):
    turns = run["impeller.speed"][-1] / math.tau
    return run["motor.power"][-1], 1.3 * 1150 * 1.2**5 * (turns**3 + 0.05 * 1.4**2 * turns) / 0.95


def servo_axis(run):
    lead, friction = math.atan(20 / (math.pi * 25)), math.atan(0.005 / math.cos(math.radians(15)))
    return at(run, "motor.power", 0.58), (300 + 1.5 * G) * (2 / 3) * math.tan(lead + friction) / math.tan(lead)


def indexer(run):
    """What the gearbox delivers in ten whole turns: the table gives back all that it takes, but for its friction."""

    start, end = np.interp([10 * math.tau, 20 * math.tau], run["camshaft.angle"], run["time"])
    work = 10 * math.tau * (20 + 0.005 * 192 * G / 6 / 6)
    return mean(run, "gear.output_power", start, end), work / (end - start)


def press(run):
    """With no friction, which the test of the stated need puts back."""
    start, end = np.interp([20 * math.tau, 35 * math.tau], run["flywheel.angle"], run["time"])
    return mean(run, "motor.power", start, end), 15 * 250e3 * 0.004 / 0.95 / (end - start)


SMOOTH = {
    "parts.press.pin_friction": None,
    "parts.press.pin_diameter": None,
    "parts.press.links.ram.slides.friction": 0,
}
BY_HAND = [conveyor, hoist, travel, fan, mixer, servo_axis, indexer, press]


@pytest.mark.parametrize("name", template_names())
def test_the_samples_pass_with_no_warning(name):
    model = Template(name).model({})
    assert (model.warnings, ruling(model)) == ([], "PASSED")


@pytest.mark.parametrize(("name", "by_hand"), list(zip(template_names(), BY_HAND, strict=True)))
def test_the_steady_power_is_that_of_a_hand_calculation(name, by_hand):
    model = Template(name).model({}).changed({"studies.worst_cases.step": "2 ms"} | (SMOOTH if name == "press" else {}))
    found, expected = by_hand(model.run("worst_cases"))
    assert found == pytest.approx(expected, rel=0.01)


def test_the_stated_needs():
    needs = Template("hoist").needs({"load_mass": "10 t", "gear_efficiency": 1, "falls": 1}, "metric")
    assert needs == {"Power": "16.8 kW", "Drum speed": "8.84 rpm", "Ratio": "166"}
    press = Template("press").model({})
    found = mean(press.run("worst_cases"), "motor.power", 10, 23.5)
    assert press.machine.scope.parameters.values["needed_power"].value == pytest.approx(found, rel=0.1)


SMALL = {
    "conveyor": {"motor_power": "11 kW"},
    "hoist": {"motor_power": "5.5 kW", "motor_current": "11.2 A"},
    "travel": {"motor_power": "1.5 kW", "motor_current": "3.4 A"},
    "fan": {"motor_power": "11 kW"},
    "mixer": {"motor_power": "9.2 kW"},
    "servo-axis": {"motor_torque": "1.2 N*m"},
    "indexer": {"motor_power": "0.18 kW"},
    "press": {"motor_power": "2.2 kW"},
}


@pytest.mark.parametrize("name", template_names())
def test_too_small_a_motor_fails(name):
    assert ruling(Template(name).model(SMALL[name])) == "FAILED"


@pytest.mark.parametrize(
    ("name", "answers", "expected"),
    [
        ("conveyor", {"lift": "0 m"}, "PASSED"),
        ("conveyor", {"lift": "-12 m"}, "PASSED"),
        ("conveyor", {"gear_ratio": 40, "motor_power": "11 kW"}, "FAILED"),  # too slow for its capacity
        ("conveyor", {"brake_torque": "30 N*m"}, "FAILED"),
        ("conveyor", {"motor_speed": "1760 rpm", "mains_frequency": "60 Hz", "gear_ratio": 29}, "PASSED"),
        ("hoist", {"brake_torque": "60 N*m"}, "FAILED"),
        ("hoist", {"rope_strength": "45 kN"}, "FAILED"),
        ("travel", {"brake_torque": "120 N*m"}, "FAILED"),  # the wheels skid
        ("fan", {"impeller_inertia": "30 kg*m^2"}, "FAILED"),
        ("servo-axis", {"slope": "90 deg", "load_mass": "40 kg"}, "PASSED"),
        ("press", {"flywheel_inertia": "25 kg*m^2"}, "FAILED"),
        ("conveyor", {"lift": "1 m", "brake_torque": "0 N*m"}, "PASSED"),
        ("mixer", {"viscosity": "500 mPa*s"}, "PASSED"),
        ("mixer", {"viscosity": "50 Pa*s"}, "FAILED"),
        ("servo-axis", {"process_force": "1200 N", "move_time": "1.5 s", "dwell_time": "10 s"}, "PASSED"),
    ],
)
def test_other_enquiries(name, answers, expected):
    assert ruling(Template(name).model(answers)) == expected


LONG_SCREW = {"stroke": "2.5 m", "move_time": "3 s", "screw_diameter": "16 mm", "load_mass": "40 kg"}


@pytest.mark.parametrize(
    ("name", "answers", "figure"),
    [
        ("conveyor", {"belt_speed": "1 m/s", "capacity": "150 t/h"}, "pulley.speed.final"),
        ("fan", {"fan_speed": "1100 rpm", "flow": "8000 m^3/h"}, "impeller.speed.final"),
        ("mixer", {"mixer_speed": "56 rpm"}, "impeller.speed.final"),
        ("indexer", {"indexes_per_minute": 30}, "camshaft.speed.rms"),
        ("press", {"strokes_per_minute": 60}, "flywheel.speed.rms"),
        ("press", {"brake_torque": "45 N*m", "ram_mass": "60 kg", "stop_time": "2 s"}, "stopping_angle.output.peak"),
        ("press", {"ram_mass": "700 kg", "flywheel_inertia": "140 kg*m^2"}, "holding_load.output.peak"),
        ("servo-axis", LONG_SCREW | {"process_force": "0 N"}, "spindle.speed.peak"),
        (
            "servo-axis",
            {"slope": "90 deg", "load_mass": "40 kg", "holding_torque": "0 N*m"},
            "holding_load.output.peak",
        ),
    ],
)
def test_a_machine_with_one_fault_fails_by_that_alone(name, answers, figure):
    checks = Template(name).model(answers).run("worst_cases").checks
    assert [check.name for check in checks if not check.passes] == [figure]


def test_a_screw_whirls_as_a_beam_that_is_fixed_and_supported():
    """The makers' rule is 18.9e7 · root / length², in rpm and mm."""
    values = Template("servo-axis").model({}).machine.scope.parameters.values
    assert values["whirling_speed"].value == pytest.approx(18.9e7 * 21.25 / 700**2 * RPM, rel=0.01)


def test_new_writes_a_model_that_names_the_samples_left_in_it(tmp_path, capsys):
    path, settings = tmp_path / "line" / "belt.toml", ["capacity=400", "parameters.length=300 ft", "title=Line 2"]
    assert main(["new", "conveyor", *(f"--set={own}" for own in settings), "--out", str(path)]) == 0
    model = workbench.load(path)
    assert [model.title, *(model.document["parameters", key] for key in ("capacity", "length"))] == [
        "Line 2",
        "400 t/h",
        "300 ft",
    ]
    typed = with_value(model.changed({"parameters.lift": "9 m"}), ("parameters", "belt_speed"), "1.6 m/s")
    assert Report(typed, "belt", []).placeholders[0] == "belt_width"
    assert "Placeholders, not yet typed: lift, belt_speed," in Report(model, "belt", []).verdict_in_words("metric")
    assert main(["new", "fan", "--out", str(path)]) == 2
    assert "it is there already" in capsys.readouterr().err
    assert workbench.load(path).title == "Line 2"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("lenght=3 m", 'Did you mean "length"'),
        ("length=3 kg", "parameters.length: "),
        ("length=-3", "above 0"),
        ("lift=90 m", "parameters.lift: "),
        ("gear_efficiency=95", "parameters.gear_efficiency: "),
        ("motor_speed=1500", "parameters.motor_speed: "),
        ("motor_speed=3500", "Check its frequency"),
        ("motor_speed=1750", "Check its frequency"),
        ("brake_torque=0", "Give it a brake"),
        ("capacity=", "A value is needed"),
    ],
)
def test_a_bad_answer_is_named_and_nothing_is_written(setting, words, tmp_path, capsys):
    assert main(["new", "conveyor", "--set", setting, "--out", str(tmp_path / "m.toml")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "m.toml").exists()


@pytest.mark.parametrize("name", template_names())
def test_from_a_template_to_a_pdf(name, tmp_path, qapp):
    assert main(["new", name, "--out", str(tmp_path / "m.toml")]) == 0
    assert main(["report", str(tmp_path / "m.toml"), "--pdf", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "m-report.pdf").read_bytes().startswith(b"%PDF")


def test_a_studys_own_limits_are_told_in_plain_words():
    checks = Template("fan").model({}).run("worst_cases").checks
    assert {check.caption for check in checks} == {'The final speed of "impeller"', 'The run-up time of "motor"'}


@pytest.mark.parametrize("name", ["hoist", "travel"])
def test_cycles_that_do_not_fit_in_the_hour_are_refused(name):
    with pytest.raises(workbench.ModelError, match=r"cycles_per_hour.*Give fewer"):
        Template(name).model({"cycles_per_hour": 120})
