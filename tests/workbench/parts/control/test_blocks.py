import math

import numpy as np
import pytest
from scipy import signal

from tests.support import case, events, faults, model_of, run, study

ROTOR = {"rotor": {"type": "inertia", "inertia": "0.05 kg*m^2"}}


def block(type_name, **keys):
    return {"type": type_name, **keys}


def doubts(result):
    return [doubt.name for doubt in result.doubts]


def driven(**pid):
    keys = {"reference": "100 rad/s", "measured": "= rotor.speed", "gain": "2 N*m*s/rad", "integral_time": "0.1 s"}
    return ROTOR | {"c": block("pid", **keys | pid), "motor": block("torque", on="rotor", value="= c.output")}


@pytest.mark.parametrize(
    ("keys", "unit"),
    [
        (block("lag", input="= rotor.speed", time_constant="1 s"), "rad/s"),
        (block("signal", value="= sin(rotor.angle)"), "1"),
        (block("signal", value="= 2 * rotor.angle"), "rad"),
        (block("signal", value="= 3 [1/s] * time / 1 [s]"), "1/s"),
        (block("state", rate="= rotor.speed"), "rad"),
        (block("state", rate="= -it.output / 2 [s]", start="5 N"), "N"),
        (block("transfer", input="= rotor.speed", gain="2 V*s/rad", numerator=[1], denominator=[1, 1]), "V"),
        (block("signal", table=[["0 s", 0], ["1 s", "3 kW"]]), "W"),
        (block("lag", input="= it.output + 1 [m] * time / 1 [s]", time_constant="1 s"), "m"),
    ],
)
def test_the_kind_of_an_output_follows_from_the_keys(keys, unit):
    assert run(ROTOR | {"it": keys}).unit("it.output") == unit


@pytest.mark.parametrize(
    ("parts", "place", "words"),
    [
        (driven(gain="2 N*s/m"), "parts.motor.value", "a torque is needed"),
        (driven(maximum="5 m"), "parts.c.maximum", "It is a length"),
        (driven(reference=100), "parts.c.reference", "plain number"),
        (driven(reference="100 1/s"), "parts.c.reference", "radians or cycles"),
        (driven(measured="= rotor.acceleration * 1 [s]"), "parts.motor.value", "needs itself"),
        ({"r": block("ramp", input=1, rise="2 1/min")}, "parts.r.rise", "may count turns"),
        (ROTOR | {"r": block("ramp", input="= rotor.acceleration", rise="1 rad/s^3")}, "parts.r.input", "lag"),
        ({"t": block("transfer", input=1, numerator=[1, 0], denominator=[2])}, "parts.t.numerator", "future"),
        ({"t": block("signal", table=[["0 s", "1 m"], ["1 s", "1 kg"]])}, "parts.t.table", "row above"),
    ],
)
def test_a_wrong_kind_is_refused_where_it_stands(parts, place, words):
    assert any(at.startswith(place) and words in text for at, text in faults(parts).items()), faults(parts)


def test_a_parameter_may_be_named_as_a_bodys_variable():
    model = model_of({"s": block("signal", value="= speed * time")}, parameters={"speed": "3 m/s"})
    assert model.run("run").summary["s.output.final"] == pytest.approx(3)


@pytest.mark.parametrize("seed", range(6))
def test_a_transfer_function_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    denominator = random.uniform(0.1, 9) * np.poly(-random.uniform(1, 200, order := random.integers(1, 6)))
    numerator = random.uniform(-1, 1, random.integers(1, order + 2))
    result = run({"t": block("transfer", input=1, numerator=numerator.tolist(), denominator=denominator.tolist())})
    exact = signal.step((numerator, denominator), T=result["time"])[1]
    assert result["t.output"] == pytest.approx(exact, abs=1e-6 * np.abs(exact).max())


def test_a_ramp_follows_a_body_exactly_until_that_outruns_it():
    push = {"push": block("torque", on="rotor", value="= 0.1 [N*m/s] * time")}
    result = run(ROTOR | push | {"r": block("ramp", input="= rotor.speed", rise="1 rad/s^2")})
    times = result["time"]
    assert result["r.output"] == pytest.approx(np.where(times < 0.5, times**2, times - 0.25), abs=1e-8)


def test_a_ramp_turns_round_when_its_input_jumps_past_it():
    result = run({"r": block("ramp", input="= 9 if time < 0.5 [s] else -1", rise="2 1/s", fall="8 1/s")})
    assert result["r.output"] == pytest.approx(np.interp(result["time"], [0, 0.5, 0.75], [0, 1, -1]), abs=1e-9)


@pytest.mark.parametrize("order", [1, -1])
def test_blocks_that_tick_together_act_as_they_feed_each_other(order):
    parts = [
        ("first", block("sample", input="= time", period="0.1 s")),
        ("high", block("switch", input="= first.output", on_above="0.25 s", off_below="0.1 s")),
        ("second", block("sample", input="= first.output + high.output * 10 [s]", period="0.3 s")),
        ("late", block("sample", input="= second.output", period="0.3 s", delay=2)),
        ("after", block("sample", input="= late.output", period="0.3 s")),
    ]
    result = run(dict(parts[::order]), "1.2 s", step="0.3 s")
    assert result["second.output"] == pytest.approx([0, 10.3, 10.6, 10.9, 11.2])
    assert result["late.output"] == pytest.approx([0, 0, 0, 10.3, 10.6])
    assert result["after.output"] == pytest.approx(result["late.output"])


def test_a_sample_is_rounded_and_may_read_itself():
    parts = {
        "coarse": block("sample", input="= 1 [m/s] * time", period="0.1 s", resolution="0.25 m"),
        "count": block("sample", input="= count.output + 1", period="0.1 s"),
    }
    result = run(parts, "0.5 s", step="0.1 s")
    assert result["coarse.output"] == pytest.approx([0, 0, 0.25, 0.25, 0.5, 0.5])
    assert result["count.output"] == pytest.approx([1, 2, 3, 4, 5, 6])


def test_a_quickly_sampled_controller_acts_as_the_continuous_one():
    keys = {"derivative_time": "5 ms", "maximum": "30 N*m", "feedforward": "2 N*m"}
    spinning = {"rotor": ROTOR["rotor"] | {"speed": "95 rad/s"}}
    smooth, sampled = (run(driven(**keys, **own) | spinning, "0.3 s") for own in ({}, {"sample_time": "10 us"}))
    assert smooth["c.output"][0] == pytest.approx(12)
    assert sampled["rotor.speed"] == pytest.approx(smooth["rotor.speed"], abs=2e-3)


def test_a_profile_moves_as_a_motion_does():
    law = {"law": "smooth_s", "speed": "2 m/s", "time": "0.2 s", "distance": "1 m", "shaper": "zv"}
    law["shaper_frequency"] = "5 Hz"
    result = run(
        {"m": block("mass", mass="1 kg"), "move": block("motion", on="m", **law), "p": block("profile", **law)}
    )
    for quantity in ("position", "speed", "acceleration"):
        assert result[f"p.{quantity}"] == pytest.approx(result[f"m.{quantity}"], abs=1e-7)


def test_only_a_controller_that_stays_short_at_its_limit_is_doubted():
    fan = {"fan": block("load", on="rotor", law="viscous", torque="20 N*m", at_speed="100 rad/s")}
    assert doubts(run(driven(maximum="25 N*m") | fan, "3 s")) == []
    assert doubts(run(driven(maximum="15 N*m") | fan, "3 s")) == ["c.at_limit"]
    assert doubts(short := run(driven(maximum="25 N*m") | fan, "0.1 s")) == ["c.unfinished"]
    assert events(short, "c") == [(0, "reaches its limit")]


def test_a_loop_acts_in_modes_although_its_start_is_at_a_limit():
    parts = driven(reference="3 rad", measured="= rotor.angle", gain="20 N*m/rad", maximum="1 N*m", minimum="-1 N*m")
    del parts["c"]["integral_time"]
    assert study(parts, "modes")["frequency"] == pytest.approx([math.sqrt(20 / 0.05)])


def test_temperatures_are_exported_in_degrees_celsius(tmp_path):
    from main import main
    from tests.support import read_csv

    case("motor-heating").save(tmp_path / "m.toml")
    assert main(["run", str(tmp_path / "m.toml"), "--out", str(tmp_path)]) == 0
    rows = read_csv(tmp_path / "shift.csv")
    assert float(rows[1][rows[0].index("core.temperature [degC]")]) == pytest.approx(20)


def test_a_profile_that_is_given_a_length_asks_for_a_linear_speed():
    move = block("profile", law="s", speed="100 rpm", time="1 s", distance="100 mm")
    assert "First give a speed such as 1 m/s" in str(faults(ROTOR | {"move": move})["parts.move.distance"])
