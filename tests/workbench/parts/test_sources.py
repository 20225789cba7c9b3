import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from tests.support import events, run

ROTOR = 'j = { type = "inertia", inertia = "2 kg*m^2" }\n'
KLOSS = """[parts.motor]
type = "kloss_motor"
on = "j"
synchronous_speed = "100 rad/s"
breakdown_speed = "70 rad/s"
breakdown_torque = "150 N*m"
"""


def test_a_kloss_start_takes_the_textbook_time_and_half_the_energy():
    result = run(ROTOR + KLOSS, "5 s")
    slip = 1 - result["j.speed"][1:600] / 100
    assert 2 * 100 / (2 * 150) * ((1 - slip**2) / (2 * 0.3) - 0.3 * np.log(slip)) == pytest.approx(
        result["time"][1:600], rel=1e-6
    )
    assert result.summary["motor.torque.max"] == pytest.approx(150)
    assert result.summary["motor.work"] == pytest.approx(1e4, rel=1e-6)


def test_plugging_switches_off_at_standstill():
    commands = 'commands = [{ at = "0 s", do = "reverse" }, { at = "6 s", do = "plug" }]'
    result = run(ROTOR + KLOSS + commands, "12 s")
    braking = quad(lambda slip: 2 * 100 * (slip / 0.3 + 0.3 / slip) / 300, 1, 2)[0]
    assert events(result, "motor")[-1] == (pytest.approx(6 + braking, rel=1e-7), "switched off")
    assert result.summary["j.speed.final"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("law", "resistance"),
    [
        ("viscous", lambda u: u),
        ("fan", lambda u: u * abs(u)),
        ("constant_power", lambda u: 1 / u if abs(u) > 0.1 else u / 0.01),
    ],
)
def test_load_laws_against_scipy(law, resistance):
    result = run(f"""j = {{ type = "inertia", inertia = "2 kg*m^2", speed = "8 rad/s" }}
    push = {{ type = "torque", on = "j", value = "-60 N*m" }}
    load = {{ type = "load", on = "j", law = "{law}", torque = "5 N*m", at_speed = "10 rad/s" }}""")
    exact = solve_ivp(
        lambda t, v: [(-60 - 5 * resistance(v[0] / 10)) / 2], (0, 1), [8], t_eval=result["time"], rtol=1e-12, atol=1e-12
    )
    assert result["j.speed"] == pytest.approx(exact.y[0], abs=1e-6)


def test_a_periodic_table_over_angle_does_its_area_of_work_each_turn():
    table = '[["0 deg", "0 N*m"], ["90 deg", "40 N*m"], ["90 deg", "0 N*m"], ["360 deg", "0 N*m"]]'
    result = run(f"""{ROTOR}drive = {{ type = "motion", on = "j", speed = "180 rpm" }}
    press = {{ type = "load", on = "j", law = "table", over = "angle", periodic = true, table = {table} }}""")
    assert result.summary["drive.work"] == pytest.approx(3 * 20 * math.pi / 2)
    assert result.summary["drive.torque.max"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("law", "shape"),
    [
        ("linear", lambda u: u),
        ("u", lambda u: 2 * u - u**2),
        ("s", lambda u: 3 * u**2 - 2 * u**3),
        ("smooth_s", lambda u: u**3 * (10 - 15 * u + 6 * u**2)),
        ("half_sine", lambda u: (1 - np.cos(np.pi * u)) / 2),
        ("double_s", lambda u: (u >= 0.5) / 2 + (3 * (2 * u % 1) ** 2 - 2 * (2 * u % 1) ** 3) / 2 + (u == 1) / 2),
    ],
)
def test_run_up_laws(law, shape):
    result = run(ROTOR + f'drive = {{ type = "motion", on = "j", law = "{law}", speed = "6 rad/s", time = "0.7 s" }}')
    assert result["j.speed"] == pytest.approx(6 * shape(np.minimum(result["time"] / 0.7, 1)), abs=1e-8)
    assert result["drive.torque"] == pytest.approx(2 * result["j.acceleration"])


def test_a_harmonic_torque_on_a_free_body():
    result = run(
        ROTOR + 't = { type = "torque", on = "j", amplitude = "8 N*m", frequency = "50 Hz", phase = "90 deg" }'
    )
    assert result["j.speed"] == pytest.approx(4 * np.sin(100 * np.pi * result["time"]) / (100 * np.pi), abs=1e-9)
