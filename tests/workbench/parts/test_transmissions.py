import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from tests.support import G, case, events, faults, model_of, run, study


def inertia(value, **more):
    return {"type": "inertia", "inertia": f"{value} kg*m^2", **more}


def doubts(result):
    return [doubt.name for doubt in result.doubts]


def worm(drive, **keys):
    return {
        "motor": {"type": "torque", "on": "rotor", "value": drive},
        "rotor": inertia(0.01),
        "worm": {
            "type": "worm",
            "between": ["rotor", "drum"],
            "ratio": 40,
            "lead_angle": "4 deg",
            "friction": 0.05,
            **keys,
        },
        "drum": inertia(2),
        "weight": {"type": "load", "on": "drum", "torque": "400 N*m"},
    }


def back_efficiency(friction):
    lead = math.radians(4)
    return math.tan(lead - math.atan(friction / math.cos(math.radians(20)))) / math.tan(lead)


@pytest.mark.parametrize("order", [1, -1])
def test_a_worm_that_locks_only_at_rest_runs_down_once_it_is_nudged(order):
    nudge = 10 * back_efficiency(0.1)
    held, freed = (
        run(dict(list(worm(f"= {share * nudge} [Nm] if time < 0.1 [s] else 0", static_friction=0.1).items())[::order]))
        for share in (0.99, 1.01)
    )
    back = back_efficiency(0.05)
    assert held.summary["rotor.speed.min"] == 0
    assert freed["rotor.acceleration"][-1] == pytest.approx(-10 * back / (0.01 + back * 2 / 1600))


def test_a_worm_that_would_judder_is_refused_until_it_has_a_stiffness():
    parts = worm("-8 N*m", friction=0.1) | {"drum": inertia(200)}
    assert "judders" in faults(parts)["parts.worm"]
    parts["worm"] |= {"stiffness": "1e6 Nm/rad", "damping": "300 Nms"}
    model = model_of(parts)
    assert "judders" in model.warnings[0]
    assert model.run("run").summary["energy.error"] < 1e-6


def test_a_motion_cannot_drive_a_locked_gear_from_behind():
    parts = worm("0 N*m", friction=0.1) | {"push": {"type": "motion", "on": "drum", "speed": "1 rpm"}}
    assert "second body" in faults(parts)["parts.worm"]


@pytest.mark.parametrize(("speed", "torque"), [("10 rad/s", 10 / 0.8), ("-10 rad/s", 10 * 0.5)])
def test_a_gears_two_efficiencies_hold_in_a_transient_and_in_steady_running(speed, torque):
    parts = worm("0 N*m") | {"motor": {"type": "motion", "on": "rotor", "speed": speed}}
    parts["worm"] = {
        "type": "gear",
        "between": ["rotor", "drum"],
        "ratio": 40,
        "efficiency": 0.8,
        "back_efficiency": 0.5,
    }
    assert run(parts)["motor.torque"][-1] == pytest.approx(torque)
    assert study(parts, "equivalent", on="rotor", speed=speed).summary["total.load_with_losses"] == pytest.approx(
        torque
    )


def test_of_two_drives_on_freewheels_the_faster_carries():
    parts = {"drum": inertia(1), "drag": {"type": "friction", "on": "drum", "torque": "30 Nm"}}
    for name, speed, time in (("slow", 5, 0.2), ("fast", 10, 1.6)):
        parts[f"{name}_rotor"] = inertia(1)
        parts[f"{name}_drive"] = {
            "type": "motion",
            "on": f"{name}_rotor",
            "law": "s",
            "speed": f"{speed} rad/s",
            "time": f"{time} s",
        }
        parts[name] = {"type": "freewheel", "between": [f"{name}_rotor", "drum"]}
    result = run(parts, "2 s")
    assert result["drum.speed"] == pytest.approx(
        np.maximum(result["slow_rotor.speed"], result["fast_rotor.speed"]), abs=1e-7
    )
    assert events(result, "slow")[-1] == (pytest.approx(0.8), "overruns")
    assert (result["slow.torque"][-1], result["fast.torque"][-1]) == pytest.approx((0, 30))


def test_a_motion_against_a_backstop_says_so():
    parts = {"drum": inertia(1), "stop": {"type": "freewheel", "between": ["ground", "drum"]}}
    with pytest.raises(Exception, match=r"parts\.stop.*blocks"):
        run(parts | {"drive": {"type": "motion", "on": "drum", "law": "s", "speed": "-1 rad/s", "time": "1 s"}})


def test_a_freewheel_that_carries_is_rigid_in_the_modes():
    parts = {
        "motor": {"type": "linearised_motor", "on": "a", "no_load_speed": "100 rad/s", "slope": "1 Nms"},
        "a": inertia(1),
        "clutch": {"type": "freewheel", "between": ["a", "b"]},
        "b": inertia(1),
        "shaft": {"type": "shaft", "between": ["b", "c"], "stiffness": "100 Nm/rad"},
        "c": inertia(2),
        "load": {"type": "load", "on": "c", "torque": "10 Nm"},
    }
    assert study(parts, "modes")["frequency"][-1] == pytest.approx(10)


def cardans(phase):
    joints = {"first": (["a", "b"], 0), "second": (["b", "c"], phase)}
    parts = {
        name: {"type": "cardan", "between": ends, "bend": "35 deg", "phase": f"{own} deg"}
        for name, (ends, own) in joints.items()
    }
    return parts | {
        "drive": {"type": "motion", "on": "a", "speed": "300 rad/s"},
        "c": inertia(1),
        "b": inertia(0),
        "a": inertia(1),
    }


def test_two_cardan_joints_run_evenly_and_stay_true_over_thousands_of_turns():
    result = run(cardans(90), "60 s")
    assert result["c.angle"] == pytest.approx(result["a.angle"], abs=1e-4)
    assert result.summary["b.speed.max"] == pytest.approx(300 / math.cos(math.radians(35)), rel=1e-6)
    assert run(cardans(0)).summary["c.speed.max"] == pytest.approx(300 / math.cos(math.radians(35)) ** 2, rel=1e-6)


def test_a_cardan_joint_has_its_mean_ratio_and_its_second_order():
    parts = cardans(90) | {
        "shaft": {"type": "shaft", "between": ["c", "d"], "stiffness": "1e4 Nm/rad"},
        "d": inertia(1),
    }
    assert study(parts, "equivalent", on="a").summary["total.inertia"] == pytest.approx(3)
    assert study(parts, "campbell", on="a", fastest="60 rad/s").summary["mode1.2×first.speed"] == pytest.approx(50)


@pytest.mark.parametrize(("ring_speed", "gain"), [(-5, 0.9), (2, 0.9), (30, 1 / 0.9)])
def test_a_planetary_set_loses_a_share_of_what_rolls_through_it(ring_speed, gain):
    parts = {name: inertia(0) for name in ("sun", "ring", "carrier")} | {
        "set": {"type": "planetary", "sun": "sun", "ring": "ring", "carrier": "carrier", "ratio": 3, "efficiency": 0.9},
        "first": {"type": "motion", "on": "sun", "speed": "20 rad/s"},
        "second": {"type": "motion", "on": "ring", "speed": f"{ring_speed} rad/s"},
        "load": {"type": "load", "on": "carrier", "torque": "100 Nm"},
    }
    parts["carrier"]["speed"] = f"{(20 + 3 * ring_speed) / 4} rad/s"
    result = run(parts)
    assert result["first.torque"][-1] == pytest.approx(100 / (1 + 3 * gain))
    assert result["second.torque"][-1] == pytest.approx(300 * gain / (1 + 3 * gain))
    assert result.summary["energy.error"] < 1e-8


def test_a_long_rope_stiffens_and_lightens_as_it_winds():
    rope = {"rigidity": "2 MN", "length": "200 m", "mass_per_length": "1 kg/m", "damping": "200 N*s/m"}
    parts = {
        "drive": {"type": "motion", "on": "drum", "law": "linear", "speed": "20 rad/s", "time": "2 s"},
        "drum": inertia(1),
        "rope": {"type": "rope", "between": ["drum", "load"], "radius": "0.5 m", **rope},
        "load": {"type": "mass", "mass": "1 t", "slope": "90 deg"},
    }
    result = run(parts, "15 s", start="equilibrium")

    def rates(t, state):
        wound, speed = (2.5 * t * t, 5 * t) if t < 2 else (10 * t - 10, 10)
        force = 2e6 / (200 - wound) * (wound - state[0]) + 200 * (speed - state[1])
        return state[1], (force - G * (1200 - state[0])) / 1200

    exact = solve_ivp(rates, (0, 15), [result["load.position"][0], 0], t_eval=result["time"], rtol=1e-10, atol=1e-12)
    assert result["load.position"] == pytest.approx(exact.y[0], abs=1e-5)
    assert result["load.acceleration"][0] == pytest.approx(0, abs=1e-6)
    assert result.summary["energy.error"] < 1e-8


def belt(torque, **keys):
    keys = {
        "diameters": ["200 mm", "400 mm"],
        "centre_distance": "500 mm",
        "stiffness": "1e5 N/m",
        "damping": "2e3 N*s/m",
    } | keys
    return {
        "drive": {"type": "motion", "on": "a", "speed": "50 rad/s"},
        "a": inertia(1),
        "belt": {"type": "belt_drive", "between": ["a", "b"], "pretension": "500 N", **keys},
        "b": inertia(0.5, speed="25 rad/s"),
        "load": {"type": "torque", "on": "b", "value": f"= -{torque} [Nm] * min(time / 0.5 [s], 1)"},
    }


@pytest.mark.parametrize(("torque", "tight", "slack"), [(100, 750, 250), (300, 1500, 0)])
def test_a_chains_slack_run_unloads_until_it_hangs_loose(torque, tight, slack):
    result = run(belt(torque), "2 s")
    assert (result["belt.tight_force"][-1], result["belt.slack_force"][-1]) == pytest.approx((tight, slack), abs=1e-3)
    assert result["belt.stretch"][-1] == pytest.approx((tight - 500) / 1e5, rel=1e-5)


def test_a_belt_slips_at_eytelweins_ratio():
    gripping, slipping = (run(belt(torque, friction=0.4), "2 s") for torque in (80, 130))
    assert (doubts(gripping), doubts(slipping)) == ([], ["belt.slip"])
    ratio = slipping["belt.tight_force"][-1] / slipping["belt.slack_force"][-1]
    assert ratio == pytest.approx(math.exp(0.4 * (math.pi - 2 * math.asin(0.2))))


@pytest.mark.parametrize("pretension", [4000, 600])
def test_a_conveyor_has_its_running_resistance_and_slips_without_pretension(pretension):
    keys = {"run_mass": "500 kg", "payload": "3 t", "stiffness": "2e5 N/m", "damping": "2e4 N*s/m", "slope": "3 deg"}
    keys |= {
        "resistance": 0.03,
        "return_resistance": 0.02,
        "wrap": "200 deg",
        "friction": 0.35,
        "head_radius": "0.25 m",
    }
    parts = {
        "drive": {"type": "motion", "on": "head", "law": "s", "speed": "4 rad/s", "time": "8 s"},
        "head": inertia(5),
        "tail": inertia(3),
        "belt": {"type": "belt_loop", "between": ["head", "tail"], "pretension": f"{pretension} N", **keys},
    }
    result, slope = run(parts, "16 s"), math.radians(3)
    if pretension > 1000:
        pull = G * (3000 * math.sin(slope) + (0.03 * 3500 + 0.02 * 500) * math.cos(slope))
        assert (result["drive.torque"][-1], doubts(result)) == (pytest.approx(0.25 * pull, rel=1e-4), [])
    else:
        assert "belt.slip" in doubts(result)
        assert result["belt.carrying4.force"][-1] / result["belt.return1.force"][-1] == pytest.approx(
            math.exp(0.35 * math.radians(200))
        )


def coupled(**keys):
    return {
        "push": {"type": "torque", "on": "a", "value": "100 Nm", "amplitude": "30 Nm", "frequency": "2 Hz"},
        "a": inertia(1),
        "coupling": {
            "type": "shaft",
            "between": ["a", "b"],
            "stiffness": "2e4 Nm/rad",
            "relative_damping": 1.2,
            **keys,
        },
        "b": inertia(1),
        "load": {"type": "load", "on": "b", "law": "viscous", "torque": "10 Nm", "at_speed": "1 rad/s"},
    }


def test_a_couplings_relative_damping_gives_its_mode_psi_over_4_pi():
    assert study(coupled(), "modes")["damping_ratio"][-1] == pytest.approx(1.2 / (4 * math.pi))


def test_a_couplings_three_ratings_are_checks_in_a_transient_and_in_a_response():
    parts = coupled(rated_torque="110 Nm", peak_torque="110 Nm", vibratory_torque="25 Nm")
    s = 4j * math.pi
    shaft = 2e4 + 1.2 * 2e4 / (math.tau * 200) * s
    far = s * s + 10 * s
    swing = abs(30 * shaft * far / (s * s * (far + shaft) + far * shaft))
    frequencies = {"from": "1.999 Hz", "to": "2.001 Hz", "count": 3}
    for result in (run(parts, "5 s"), study(parts, "response", excite="push", slopes=True, frequencies=frequencies)):
        assert [check.value for check in result.checks] == pytest.approx([100, 100 + swing, swing], rel=0.02)
        assert [check.passes for check in result.checks] == [True, False, True]


def test_a_friction_coefficient_takes_the_weight_across_the_track():
    parts = {
        "sled": {"type": "mass", "mass": "50 kg", "slope": "30 deg"},
        "rub": {"type": "friction", "on": "sled", "coefficient": 0.2},
    }
    assert run(parts)["sled.acceleration"][-1] == pytest.approx(-G * (0.5 - 0.2 * math.cos(math.pi / 6)))


def test_an_inverted_rod_falls_as_fast_as_its_linear_model_says():
    parts = {"cart": {"type": "mass", "mass": "1e9 kg"}}
    parts["pole"] = {
        "type": "pendulum",
        "on": "cart",
        "mass": "1 kg",
        "length": "2 m",
        "angle": "179.99 deg",
        "rod": True,
    }
    result = run(parts)
    assert result["pole.sway"][-1] == pytest.approx(2 * math.radians(0.01) * math.cosh(math.sqrt(G / 2)), rel=1e-5)
    assert doubts(result) == []
    with pytest.raises(Exception, match="fall away"):
        study(parts, "modes")


def test_a_bearings_life_weighs_each_turn_and_leaves_out_standstill():
    model = case("bearing-life").changed(
        {
            "parts.drive": {"type": "motion", "on": "spindle", "law": "sine", "distance": "100 rad", "time": "1 s"},
            "parts.bearing.load": "= 0.1 [m^-1] * 1 [kg*m^2] * spindle.speed^2",
            "parts.bearing.rollers": True,
        }
    )
    wear = quad(lambda t: (0.1 * (v := 100 * (1 - math.cos(math.tau * t))) ** 2) ** (10 / 3) * v, 0, 1)[0]
    life = 1e6 * math.tau * 30e3 ** (10 / 3) / wear
    for duration in ("1 s", "30 s"):
        assert model.changed({"studies.run.duration": duration}).run("run").summary["bearing.life"] == pytest.approx(
            life, rel=5e-3
        )


def test_a_bearing_without_load_proves_nothing():
    result = case("bearing-life").changed({"parts.bearing.load": "0 N"}).run("run")
    assert (doubts(result), result.checks[0].passes) == (["bearing.idle"], False)


MOTOR = {"type": "catalogue_motor", "on": "rotor", "curve": "fitted", "rated_power": "3 kW", "rated_speed": "1440 rpm"}
MOTOR |= {"synchronous_speed": "1500 rpm", "starting_ratio": 2, "breakdown_ratio": 2.6}
PAIR = {name: {"type": "inertia", "inertia": "0.1 kg*m^2"} for name in ("rotor", "fan")}


@pytest.mark.parametrize(("torque", "expected"), [("-10 N*m", ["link.runaway"]), ("10 N*m", [])])
def test_a_load_that_runs_away_beyond_a_freewheel_is_a_doubt(torque, expected):
    parts = {"link": {"type": "freewheel", "between": ["rotor", "fan"]}, "motor": MOTOR}
    parts["load"] = {"type": "load", "on": "fan", "torque": torque}
    assert [doubt.name for doubt in model_of(PAIR | parts, "10 s").run("run").doubts] == expected


def test_a_coupling_that_vibrated_before_it_coasts_does_not_pass():
    parts = {
        "motor": MOTOR | {"commands": [{"at": "0 s", "do": "forward"}, {"at": "2.4 s", "do": "off"}]},
        "link": {"type": "shaft", "between": ["rotor", "fan"], "stiffness": "4.6 kN*m/rad", "relative_damping": 0.8},
        "load": {"type": "load", "on": "fan", "law": "fan", "torque": "18 N*m", "at_speed": "1440 rpm"},
        "pulse": {"type": "torque", "on": "fan", "value": "= 5 [N*m] * sin(2 * fan.angle)"},
    }
    model = model_of(PAIR | parts, "4 s")
    checks = [model.changed({"parts.link.vibratory_torque": own}).run("run").checks[0] for own in ("10 Nm", "20 Nm")]
    assert [(check.value < 10, check.passes) for check in checks] == [(True, False), (True, True)]
