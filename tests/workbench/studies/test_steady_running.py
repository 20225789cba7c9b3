"""The operating point, against the end of a transient."""

import pytest

from tests.support import G, example, model_of, run, study

MOTOR = (
    'type = "kloss_motor", synchronous_speed = "157 rad/s", breakdown_speed = "110 rad/s", breakdown_torque = "60 N*m"'
)
ROTOR = 'a = { type = "inertia", inertia = "0.1 kg*m^2" }\n'
DRIVEN = f'{ROTOR}motor = {{ {MOTOR}, on = "a" }}\n'
FAN = 'fan = {{ type = "load", on = "{}", law = "fan", torque = "40 N*m", at_speed = "150 rad/s" }}\n'
COUPLED = """b = { type = "inertia", inertia = "0.1 kg*m^2" }
coupling = { type = "maxwell", between = ["a", "b"], stiffness = "400 N*m/rad", damping = "2 N*m*s/rad" }
"""
DC = 'type = "dc_motor", on = "a", resistance = "0.5 ohm", inductance = "1 mH", constant = "1.3 V*s/rad"'
DRIVES = {
    "distant stop": DRIVEN
    + FAN.format("a")
    + 'end = { type = "stop", on = "a", at = "1000 rev", stiffness = "1 kN*m/rad", damping = "5 N*m*s/rad" }',
    "second motor": DRIVEN + FAN.format("a") + f'other = {{ {DC}, voltage = "220 V" }}',
    "fluid coupling": DRIVEN + COUPLED + FAN.format("b"),
    "coupling and friction": DRIVEN + COUPLED + 'drag = { type = "friction", on = "b", torque = "30 N*m" }',
    "retarder": DRIVEN
    + 'x = { type = "maxwell", between = ["a", "ground"], stiffness = "400 N*m/rad", damping = "0.1 N*m*s/rad" }',
    "reverse": ROTOR
    + FAN.format("a")
    + f'motor = {{ {MOTOR}, on = "a", commands = [{{ at = "0 s", do = "reverse" }}] }}',
    "negative supply": ROTOR + FAN.format("a") + f'motor = {{ {DC}, voltage = "-220 V" }}',
}


@pytest.mark.parametrize("name", DRIVES)
def test_the_operating_point_is_where_the_run_settles(name):
    settled = run(DRIVES[name], "4 s").summary
    for body in "ab"[: 1 + ("b.speed.final" in settled)]:
        steady = study(DRIVES[name], "equivalent", on=body).summary
        assert steady[f"{body}.speed"] == pytest.approx(settled[f"{body}.speed.final"], rel=1e-6)
        torque = settled["motor.torque.final"] + settled.get("other.torque.final", 0.0)
        assert steady["total.load"] == pytest.approx(torque, rel=1e-5)


def test_a_motor_that_cannot_start_is_named():
    parts = DRIVEN + 'weight = { type = "load", on = "a", torque = "50 N*m" }'
    assert "cannot start" in study(parts, "equivalent", on="a").warnings[0]
    result = run(parts)
    assert "drives it backwards" in result.warnings[0]
    assert result.summary["energy.total_loss"] == 0


def test_a_drive_on_a_return_spring_has_no_operating_point():
    result = example("air-cylinder").run("stroke")
    assert "operating point" not in [o.label for o in result.charts.overlays[result.charts.of_parts["cylinder"]]()]


def test_a_nonlinear_spring_is_referred_with_its_slope_under_load():
    parts = """m = { type = "mass", mass = "100 kg", slope = "90 deg" }
    s = { type = "spring", between = ["m", "ground"], cubic = "1e9 N/m^3" }"""
    result = model_of(parts, studies={"it": {"type": "equivalent", "on": "m"}}).run("it")
    assert result["stiffness"][1] == pytest.approx(3e9 * (100 * G / 1e9) ** (2 / 3), rel=1e-6)


def test_an_early_swing_is_no_run_up():
    assert example("skidding-winch").run("haul").summary["motor.run_up_time"] > 0.59
