"""Formulas that name units, other parts' keys and signals."""

import numpy as np
import pytest

from tests.support import G, faults, model_of, run, study
from workbench.editing.renaming import renamed

ROTOR = 'rotor = { type = "inertia", inertia = "2 kg*m^2" }\n'


def pushed(value):
    return ROTOR + f'push = {{ type = "torque", on = "rotor", value = "{value}" }}\n'


@pytest.mark.parametrize(
    ("value", "torque"),
    [
        ("= 3 [kN*m] / 1000", 3),
        ("= 2 [kg] * g * 50 [cm]", G),
        ("= rotor.inertia * 60 [rpm] / 1 [s]", 4 * np.pi),
    ],
)
def test_units_gravity_and_other_parts_keys(value, torque):
    assert run(pushed(value)).summary["push.torque.max"] == pytest.approx(torque)


def test_a_parameter_may_be_named_g():
    result = run(pushed("= g"), parameters={"g": "7 N*m"})
    assert result.summary["push.torque.max"] == 7


def test_an_edit_reaches_the_formulas_that_read_the_key():
    model = model_of(pushed("= rotor.inertia * 1 [rad/s^2]")).changed({"parts.rotor.inertia": "5 kg*m^2"})
    assert model.run("run").summary["push.torque.max"] == 5


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("= 3 [N*mx]", "mx"),
        ("= 3 [N]", "a torque is needed"),
        ("= rotr.inertia * 1 [rad/s^2]", "rotor"),
        ("= rotor.sped * 1 [N*m*s]", "rotor.speed"),
        ("= rotor.speed", "a torque is needed"),
    ],
)
def test_a_wrong_name_or_unit_is_refused_at_its_place(value, cause):
    assert cause in faults(pushed(value))["parts.push.value"]


def test_keys_that_are_made_of_each_other_are_refused():
    parts = 'a = { type = "mass", mass = "= b.mass" }\nb = { type = "mass", mass = "= a.mass" }'
    assert "a.mass → b.mass" in " ".join(faults(parts).values())


def test_a_closed_loop_has_its_time_constant_and_its_steady_load():
    parts = pushed("= 8 [N*m*s] * (10 [rad/s] - rotor.speed)")
    result = run(parts)
    assert result["rotor.speed"] == pytest.approx(10 * -np.expm1(-4 * result["time"]), abs=1e-7)
    assert study(parts, "equivalent", on="rotor", speed="12 rad/s").summary["total.load"] == pytest.approx(16)


def test_a_closed_loop_has_its_mode():
    result = study(pushed("= -200 [N*m] * rotor.angle - 4 [N*m*s] * rotor.speed"), "modes")
    assert (result["frequency"][-1], result["damping_ratio"][-1]) == pytest.approx((10, 0.1))


def test_a_signal_is_that_of_the_same_instant_whatever_the_order_of_the_parts():
    echo = 'echo = { type = "torque", on = "rotor", value = "= -push.torque" }\n'
    result = run(echo + pushed("= 5 [N*m] * sin(time * 40 [rad/s])"))
    assert result.summary["rotor.speed.max"] == 0
    assert np.array_equal(result["echo.torque"], -result["push.torque"])


def test_a_circle_is_refused_with_its_parts_in_order():
    echo = 'echo = { type = "torque", on = "rotor", value = "= 0.5 * push.torque" }'
    (text,) = faults(pushed("= 1 [N*m] + echo.torque") + echo).values()
    assert '"push" → "echo" → "push"' in text or '"echo" → "push" → "echo"' in text
    assert "lag" in text


def test_an_acceleration_may_not_feed_a_force():
    (text,) = faults(pushed("= 1 [kg*m^2] * rotor.acceleration")).values()
    assert "depend on every force" in text


def test_renaming_follows_into_formulas():
    model = model_of(pushed("= rotor.inertia * (3 [rad/s] - rotor.speed) / 1 [s]"))
    after = renamed(model, ("parts", "rotor"), "drum")
    assert after.document["parts", "push", "value"] == "= drum.inertia * (3 [rad/s] - drum.speed) / 1 [s]"
    assert after.run("run").summary["drum.speed.max"] == model.run("run").summary["rotor.speed.max"]


def test_a_clutch_reads_its_sliding_speed():
    parts = """a = { type = "inertia", inertia = "1 kg*m^2", speed = "10 rad/s" }
    b = { type = "inertia", inertia = "1 kg*m^2", speed = "4 rad/s" }
    clutch = { type = "friction", on = "a", against = "b", torque = "= 1 [N*m*s] * abs(sliding_speed)" }"""
    result = run(parts)
    assert result["a.speed"] - result["b.speed"] == pytest.approx(6 * np.exp(-2 * result["time"]), rel=1e-7)


def test_damping_may_vary():
    parts = """a = { type = "inertia", inertia = "1 kg*m^2", speed = "10 rad/s" }
    drag = { type = "shaft", between = ["a", "ground"], stiffness = "1e-9 N*m/rad", damping = "= 2 [N*m] * time" }"""
    result = run(parts)
    assert result["a.speed"] == pytest.approx(10 * np.exp(-(result["time"] ** 2)), rel=1e-7)
