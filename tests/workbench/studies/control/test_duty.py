import math

import pytest

from tests.support import case, model_of
from workbench.reports.whole_model import solved, verdict_on

TAU, AIR = 1200.0, 313.15


def heated(duty, load=20.0, speed=100.0, seconds=2.0, heating=None, **converter):
    """Its rise in steady running is 80 K times the square of its load over 20 N·m."""
    parts = {
        "motor": {"type": "dc_motor", "on": "rotor", "voltage": "440 V", "constant": "2 V*s", "resistance": "1 ohm"},
        "converter": {"type": "converter", "motor": "motor", "reference": f"{speed} rad/s", **converter},
        "rotor": {"type": "inertia", "inertia": "0.01 kg*m^2", "speed": f"{speed} rad/s"},
        "load": {"type": "load", "on": "rotor", "torque": f"{load} N*m"},
        "heat": {
            "type": "motor_heating",
            "part": "motor",
            "rated_current": "10 A",
            "rated_rise": "80 K",
            "time_constant": f"{TAU} s",
            **(heating or {"rated_speed": "100 rad/s", "standstill_cooling": 0.5}),
        },
    }
    studies = {
        "run": {"type": "transient", "duration": f"{seconds} s"},
        "duty": {"type": "duty", "study": "run", **duty},
    }
    return model_of(parts, studies=studies)


def rise(model):
    result = model.run("duty")
    assert result.doubts == []
    return result.summary["heat.temperature.max"] - AIR


def test_each_duty_type_meets_its_closed_form():
    assert rise(heated({"duty": "S1"})) == pytest.approx(80, rel=1e-5)
    assert rise(heated({"duty": "S2", "on_time": "10 min"}, 30)) == pytest.approx(180 * (1 - math.exp(-0.5)), rel=1e-4)
    loaded, idle = 240 / TAU, 360 / TAU
    for duty, cooling in (("S3", 0.5), ("S6", 1)):
        exact = 180 * (1 - math.exp(-loaded)) / (1 - math.exp(-loaded - cooling * idle))
        assert rise(heated({"duty": duty, "duty_factor": "40 %"}, 30)) == pytest.approx(exact, rel=1e-4)


def test_a_slow_motor_cools_less_and_one_that_holds_goes_on_heating():
    slow = heated({"duty": "S1"}, speed=20)
    assert rise(slow) == pytest.approx(80 / 0.6, rel=1e-5)
    assert [check.passes for check in slow.run("duty").checks] == [False]
    holding = heated(
        {"starts_per_hour": 10}, reference="= 100 [rad/s] if time < 0.5 [s] else 0", deceleration="200 rad/s^2"
    )
    assert rise(holding) == pytest.approx(160, rel=0.01)


def test_a_run_that_cannot_stand_for_the_duty_is_doubted():
    stops = {"reference": "= 100 [rad/s] if time < 0.5 [s] else 0", "deceleration": "200 rad/s^2"}
    speeding = {"reference": "= 100 [rad/s] + 500 [rad/s^3] * max(time - 0.15 [s], 0)^2 * 30"}
    for model, word in (
        (heated({"duty": "S1"}, **stops), "unfinished"),
        (heated({"duty": "S1"}, seconds=0.2, **speeding), "unfinished"),
        (heated({"cycle_time": "60 s"}), "unfinished"),
        (heated({"cycle_time": "1 s"}, **stops), "long_run"),
    ):
        assert f"duty.{word}" in [doubt.name for doubt in model.run("duty").doubts]


def test_heating_is_not_proven_by_a_transient_from_cold():
    model = heated({}, load=60).changed({"studies.duty": None})
    assert [check.passes for check in verdict_on(model, [solved(model, "run", lambda _: None)]).checks] == [False]


def test_the_settled_cycle_is_where_a_long_run_ends():
    """The winding's losses grow with its temperature."""
    model = case("motor-heating")
    long = model.changed({"studies.shift.duration": "20 h"}).run("shift")
    duty = model.changed({"studies.shift.duration": "600 s", "studies.d": {"type": "duty", "study": "shift"}}).run("d")
    for name in ("winding.temperature", "core.temperature"):
        assert duty.summary[f"{name}.max"] == pytest.approx(long.summary[f"{name}.max"], abs=0.02)
    runaway = model.changed({"parts.cooling.enabled": False, "studies.d": {"type": "duty", "study": "shift"}}).run("d")
    assert ([doubt.name for doubt in runaway.doubts], dict(runaway.summary)) == (["d.no_steady_state"], {})


def test_direct_starts_heat_by_their_current():
    """With no load a start leaves the rotor's kinetic energy as heat in the rotor, whatever the torque."""

    def rises(starting_ratio):
        parts = f"""
        rotor = {{ type = "inertia", inertia = "0.5 kg*m^2" }}
        brake = {{ type = "brake", on = "rotor", torque = "90 N*m", commands = [{{ at = "4 s", do = "apply" }}] }}
        heat = {{ type = "motor_heating", part = "motor", rated_rise = "80 K", time_constant = "9 h", cooling = "constant" }}
        [parts.motor]
        type = "catalogue_motor"
        on = "rotor"
        curve = "fitted"
        rated_power = "4 kW"
        rated_speed = "1440 rpm"
        synchronous_speed = "1500 rpm"
        starting_ratio = {starting_ratio}
        breakdown_ratio = 3
        power_factor = 1
        commands = [{{ at = "0 s", do = "forward" }}, {{ at = "4 s", do = "off" }}]
        """  # noqa: E501
        studies = {
            "run": {"type": "transient", "duration": "6 s"},
            "duty": {"type": "duty", "study": "run", "starts_per_hour": 60},
        }
        return rise(model_of(parts, studies=studies))

    rated_loss = 4000 * 60 / 1440
    assert [rises(1.5), rises(2.8)] == pytest.approx([80 * 0.25 * (50 * math.pi) ** 2 / 60 / rated_loss] * 2, rel=3e-3)
