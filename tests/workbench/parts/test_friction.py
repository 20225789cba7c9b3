import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.support import G, events, run

BLOCK = 'm = { type = "mass", mass = "10 kg", speed = "2 m/s" }\n'


def test_a_block_stops_for_good_after_the_textbook_distance():
    result = run(BLOCK + 'f = { type = "friction", on = "m", force = "50 N" }', "100 s")
    assert result.summary["m.position.final"] == pytest.approx(0.4, rel=1e-12)
    assert result.summary["m.speed.final"] == 0
    assert events(result, "f")[-1] == (pytest.approx(0.4), "sticks")


@pytest.mark.parametrize(
    ("curve", "share"),
    [
        ("parabola", lambda u: (1 - min(u, 1)) ** 2),
        ("cubic", lambda u: 1 - 3 * min(u, 1) ** 2 + 2 * min(u, 1) ** 3),
        ("stribeck", lambda u: math.exp(-(u**2))),
    ],
)
def test_sliding_curves_against_scipy(curve, share):
    result = run(f"""m = {{ type = "mass", mass = "10 kg" }}
    push = {{ type = "force", on = "m", value = "100 N" }}
    [parts.f]
    type = "friction"
    on = "m"
    force = "50 N"
    breakaway = "90 N"
    curve = "{curve}"
    at_speed = "0.5 m/s"
    viscous = "4 N*s/m" """)
    exact = solve_ivp(
        lambda t, v: (50 - 40 * share(v[0] / 0.5) - 4 * v) / 10,
        (0, 1),
        [0],
        t_eval=result["time"],
        rtol=1e-11,
        atol=1e-12,
    )
    assert result["m.speed"] == pytest.approx(exact.y[0], abs=1e-7)


def test_a_clutch_locks_when_the_speeds_meet_and_keeps_the_momentum():
    result = run("""a = { type = "inertia", inertia = "2 kg*m^2", speed = "30 rad/s" }
    b = { type = "inertia", inertia = "4 kg*m^2" }
    clutch = { type = "friction", on = "a", against = "b", torque = "80 N*m" }""")
    assert events(result, "clutch")[-1] == (pytest.approx(0.5), "sticks")
    assert [result["a.speed"][-1], result["b.speed"][-1]] == pytest.approx([10, 10], rel=1e-12)
    assert result.summary["clutch.loss"] == pytest.approx(600)


def test_frictions_on_one_rigid_train_hold_together_until_their_sum_is_passed():
    result = run(
        """a = { type = "inertia", inertia = "1 kg*m^2" }
        b = { type = "inertia", inertia = "1 kg*m^2" }
        gear = { type = "gear", between = ["a", "b"], ratio = 4 }
        fa = { type = "friction", on = "a", torque = "10 N*m" }
        fb = { type = "friction", on = "b", torque = "80 N*m" }
        ramp = { type = "torque", on = "a", table = [["0 s", "0 N*m"], ["1 s", "40 N*m"]] }"""
    )
    assert events(result, "fb") == [(pytest.approx(0.75), "slips forward")]
    held = result["time"] < 0.75
    assert not result["a.angle"][held].any()
    assert (result["fa.torque"] + result["fb.torque"] / 4)[held] == pytest.approx(result["ramp.torque"][held])


def test_a_brake_rises_over_its_rise_time():
    commands = '[{ at = "0.1 s", do = "apply" }]'
    brake = f'b = {{ type = "brake", on = "m", force = "20 N", rise_time = "0.4 s", commands = {commands} }}'
    result = run(BLOCK + brake, "2 s")
    assert np.interp([0.1, 0.3, 0.6], result["time"], result["b.force"]) == pytest.approx([0, 10, 20], abs=1e-9)
    assert events(result, "b")[-1] == (pytest.approx(0.1 + 0.2 + 1.0), "sticks")


@pytest.mark.parametrize(("share", "moves"), [(0.79, -1), (0.81, 0), (1.24, 0), (1.26, 1)])
def test_a_lossy_gear_at_rest_is_locked_between_its_two_efficiencies(share, moves):
    result = run(f"""a = {{ type = "inertia", inertia = "1 kg*m^2" }}
    m = {{ type = "mass", mass = "100 kg", slope = "90 deg" }}
    drum = {{ type = "wheel", between = ["a", "m"], radius = "0.1 m", efficiency = 0.8 }}
    hold = {{ type = "torque", on = "a", value = "{share * 10 * G} N*m" }}""")
    losses = {1: 1 / 0.8, -1: 0.8, 0: share}[moves]
    assert result.summary["a.speed.final"] == pytest.approx(10 * G * (share - losses) / (1 + losses), abs=1e-12)
    assert np.sign(result.summary["a.speed.final"]) == moves
