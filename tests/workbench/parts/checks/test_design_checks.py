import math

import pytest

from tests.support import G, example, model_of, run
from workbench import ModelError

RINGING = """
drive = { type = "torque", on = "rotor", value = "100 N*m" }
rotor = { type = "inertia", inertia = "1 kg*m^2" }
shaft = { type = "shaft", between = ["rotor", "ground"], stiffness = "= (2 * pi)^2 * unit" }
"""
UNIT = {"unit": "1 N*m/rad"}  # the torque is then 100·(1 − cos 2πt)
STRESS_PER_TORQUE = 16 / (math.pi * 0.02**3)


def checks_of(parts, duration="10 s", **settings):
    return {check.name: check for check in run(RINGING + parts, duration, parameters=UNIT, **settings).checks}


def test_peak_torque_and_stress():
    checks = checks_of("""
    rating = { type = "coupling_torque", part = "shaft", allowed = "250 N*m" }
    strength = { type = "shaft_stress", part = "shaft", diameter = "20 mm", bore = "10 mm", concentration = 2, allowed = "200 MPa" }
    """)  # noqa: E501
    assert checks["rating.torque"].utilisation == pytest.approx(0.8)
    assert checks["strength.stress"].value == pytest.approx(2 * 200 * STRESS_PER_TORQUE / (1 - 0.5**4))
    assert [check.passes for check in checks.values()] == [True, False]


@pytest.mark.parametrize(
    ("ultimate", "factor"), [("", 1), (', ultimate = "400 MPa"', 1 / (1 - 100 * STRESS_PER_TORQUE / 4e8))]
)
def test_ten_equal_cycles_do_the_damage_of_the_s_n_line(ultimate, factor):
    keys = 'part = "shaft", diameter = "20 mm", repeats = 1000, strength = "50 MPa", slope = 5'
    check = checks_of(f'f = {{ type = "shaft_fatigue", {keys}{ultimate} }}', step="5 ms")["f.damage"]
    assert check.value == pytest.approx(10 * 1000 / 1e6 * (100 * STRESS_PER_TORQUE * factor / 50e6) ** 5, rel=1e-6)


def test_fatigue_does_not_depend_on_the_step():
    part = 'f = { type = "shaft_fatigue", part = "shaft", diameter = "20 mm", repeats = 1, strength = "50 MPa" }'
    damage = checks_of(part, "500 s", step="1.01 s")["f.damage"].value  # its rows show five slow cycles
    assert damage == pytest.approx(500 / 1e6 * (100 * STRESS_PER_TORQUE / 50e6) ** 8, rel=1e-4)


@pytest.mark.parametrize("changes", [{"load.floor": "-100 mm"}, {"brake.commands": [{"at": "0 s", "do": "apply"}]}])
def test_a_motor_that_drops_its_load_or_stalls_does_not_pass_its_duty(changes):
    changes = changes | {"motor.rated_power": "5 kW", "duty.cycle_time": "1 h"}
    model = example("hoist-design").changed({f"parts.{key}": raw for key, raw in changes.items()})
    checks = model.changed({"studies.lift.limits": None}).run("lift").checks
    assert not any(check.passes for check in checks)


def test_rounding_does_not_break_a_limit_of_zero():
    limit = {"figure": "shaft.torque.min", "must_be": "at least", "value": "0 N*m"}
    assert run(RINGING, "0.9 s", parameters=UNIT, limits=[limit]).checks[0].passes


def test_a_list_without_the_power_is_warned_of():
    motors = [{"name": "A", "mass": "9 kg", "rotor_inertia": "0.2 kg*m^2"}]
    (warning,) = example("hoist-design").changed({"studies.selection.motors": motors}).run("selection").warnings
    assert "does not give rated_power" in warning


def test_rms_torque_counts_the_rest():
    keys = 'part = "drive", rated_torque = "60 N*m", peak_ratio = 2, cycle_time = "41 s"'
    checks = checks_of(f'duty = {{ type = "motor_duty", {keys} }}', "10.25 s")
    assert checks["duty.rms_torque"].value == pytest.approx(50)
    assert checks["duty.peak_torque"].utilisation == pytest.approx(100 / 120)


def test_a_dropped_load_doubles_the_rope_force():
    (check,) = run("""
    load = { type = "mass", mass = "1 t", slope = "90 deg" }
    rope = { type = "rope", between = ["ground", "load"], stiffness = "1 MN/m" }
    safety = { type = "rope_safety", part = "rope", breaking_force = "100 kN", required = 6 }
    """).checks
    assert check.value == pytest.approx(1e5 / (2000 * G))
    assert check.utilisation == pytest.approx(6 / check.value)


def test_limits_on_any_figure():
    limits = [
        {"figure": "shaft.torque.rms", "must_be": "at least", "value": "100 N*m"},
        {"figure": "rotor.speed.min", "must_be": "at least", "value": "-1 rad/s"},
        {"figure": "shaft.torqe.max", "must_be": "at most", "value": "1 kN*m"},
    ]
    result = run(RINGING, "10 s", parameters=UNIT, limits=limits)
    assert [check.passes for check in result.checks] == [True, False, False]
    assert result.checks[0].value == pytest.approx(100 * math.sqrt(1.5))
    assert 'Did you mean "shaft.torque.max"' in result.warnings[0]


def test_a_limit_in_the_wrong_unit_is_refused():
    with pytest.raises(ModelError, match=r"studies\.run\.limits"):
        run(RINGING, parameters=UNIT, limits=[{"figure": "shaft.torque.max", "must_be": "at most", "value": "1 kg"}])


def test_one_table_gathers_all_studies():
    studies = {
        "run": {"type": "transient", "duration": "1 s"},
        "modes": {"type": "modes", "limits": [{"figure": "mode1.frequency", "must_be": "at least", "value": "2 Hz"}]},
        "all": {"type": "checks"},
    }
    parts = RINGING + 'rating = { type = "coupling_torque", part = "shaft", allowed = "400 N*m" }'
    result = model_of(parts, parameters=UNIT, studies=studies).run("all")
    assert result["utilisation"] == pytest.approx([0.5, 2])
    assert result.summary["checks.utilisation"] == pytest.approx(2)


def test_motor_selection_agrees_with_single_runs():
    model = example("hoist-design")
    result = model.run("selection")
    assert list(result.labels[:2]) == ["Sample 11", "Sample 15"]
    assert list(result["passes"]) == [1, 1, 0, 0, 0, 0]
    assert result["utilisation"][1] == pytest.approx(model.run("lift").summary["checks.utilisation"])
    keys = {"rated_power": "11 kW", "rated_speed": "925 rpm", "starting_ratio": 1.8, "breakdown_ratio": 2.5}
    changes = {f"parts.motor.{key}": raw for key, raw in keys.items()} | {"parts.motor.rotor_inertia": "0.16 kg*m^2"}
    assert result["run_up_time"][0] == pytest.approx(model.changed(changes).run("lift").summary["motor.run_up_time"])
