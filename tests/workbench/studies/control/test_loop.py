import math

import control
import numpy as np
import pytest

from tests.support import case, model_of, run, study
from workbench import ModelError
from workbench.editing.values import with_values

S = control.tf("s")


def random_loop(seed):
    """A PID on a motor with a lag, and an elastic load at which it may measure."""
    random = np.random.default_rng(seed)
    rotor, load, stiffness, damping, lag, gain, integral, derivative = (
        10 ** random.uniform([-2, -2, 2, -2, -3.5, -0.5, -1.5, -3.5], [-1, 0, 4, 0, -2, 1, 0, -2])
    ).tolist()
    body, quantity = random.choice(["rotor", "load"], p=[0.7, 0.3]), random.choice(["speed", "angle"], p=[0.7, 0.3])
    parts = f"""
    rotor = {{ type = "inertia", inertia = "{rotor} kg*m^2" }}
    load = {{ type = "inertia", inertia = "{load} kg*m^2" }}
    shaft = {{ type = "shaft", between = ["rotor", "load"], stiffness = "{stiffness} Nm", damping = "{damping} Nms" }}
    drag = {{ type = "load", on = "load", law = "viscous", torque = "1 Nm", at_speed = "2 rad/s" }}
    lag = {{ type = "lag", input = "= c.output", time_constant = "{lag} s" }}
    motor = {{ type = "torque", on = "rotor", value = "= lag.output" }}
    [parts.c]
    type = "pid"
    reference = "1 {"rad/s" if quantity == "speed" else "rad"}"
    measured = "= {body}.{quantity}"
    gain = "{gain} {"Nms" if quantity == "speed" else "Nm"}"
    integral_time = "{integral} s"
    derivative_time = "{derivative} s"
    maximum = "5 Nm"
    """
    shaft, far = stiffness + damping * S, load * S**2 + 0.5 * S
    plant = (shaft + far if body == "rotor" else shaft) / (rotor * S**2 * (far + shaft) + far * shaft)
    pid = gain * (1 + 1 / (integral * S) + derivative * S / (1 + derivative * S / 10))
    return parts, control.minreal(pid / (1 + lag * S) * plant * (S if quantity == "speed" else 1), 1e-9, verbose=False)


@pytest.mark.parametrize("seed", range(40))
def test_margins_agree_with_python_control(seed):
    parts, loop = random_loop(seed)
    result = study(parts, "loop", controller="c")
    summary, closed = result.summary, control.feedback(loop)
    gains, phases, _, at_gains, at_phases, _ = control.stability_margins(loop, returnall=True)
    assert summary["stable"] == (closed.poles().real.max() < 0)
    assert [doubt.name for doubt in result.doubts] == ([] if summary["stable"] else ["c.unstable"])
    phase, crossover = min(zip(np.abs(np.radians(phases)), at_phases, strict=True))
    assert (summary["phase_margin"], summary["crossover"]) == pytest.approx((phase, crossover), rel=1e-5)
    above = sorted((gain, at) for gain, at in zip(gains, at_gains, strict=True) if 1 < gain < 1e7)
    assert [summary[name] for name in ("gain_margin", "phase_crossover") if name in summary] == pytest.approx(
        list(above[0]) if above else [], rel=1e-5
    )
    assert result["loop.amplitude"] == pytest.approx(np.abs(loop(1j * result["frequency"])), rel=1e-5)
    assert summary["sensitivity.max"] == pytest.approx(
        np.abs(1 / (1 + loop(1j * np.geomspace(1e-2, 1e5, 500_000)))).max(), rel=2e-3
    )
    if summary["stable"]:
        exact = control.step_response(closed, result["step.time"]).outputs
        assert result["step.response"] == pytest.approx(exact, abs=0.05)


def test_the_margins_do_not_depend_on_the_rows():
    model = case("servo-axis")
    few = model.changed({"studies.margins.frequencies": {"from": "1 kHz", "to": "2 kHz", "count": 2}})
    assert few.run("margins").summary == model.run("margins").summary


@pytest.mark.parametrize(
    ("name", "changes"), [("speed-loop", {"parts.controller.gain": "100 N*m*s/rad"}), ("servo-axis", {})]
)
def test_the_offered_gains_have_the_wanted_margin(name, changes):
    model = case(name).changed(changes)
    summary = with_values(model, model.run("margins").cursor.changes_at(0)).run("margins").summary
    assert summary["stable"] == 1
    assert summary["phase_margin"] >= math.radians(59.9)
    assert summary["sensitivity.max"] <= 2.01
    assert summary["phase_margin"] < math.radians(61) or summary["sensitivity.max"] > 1.95


def test_a_sampled_loop_turns_unstable_where_its_gain_margin_says():
    model = case("sampled-loop").changed({"studies.m": {"type": "loop", "controller": "position_loop"}})
    model = model.changed(
        {"parts.position_loop.minimum": None, "parts.position_loop.maximum": None, "studies.move.duration": "4 s"}
    )
    limit = 40 * model.run("m").summary["gain_margin"]
    for share in (0.95, 1.05):
        errors = model.changed({"parts.position_loop.gain": f"{share * limit} N*m/rad"}).run("move")[
            "position_loop.error"
        ]
        assert (np.abs(errors[-100:]).max() > np.abs(errors[200:300]).max()) == (share > 1)


HEATER = """
c = { type = "pid", reference = "60 degC", measured = "= tank.temperature", gain = "200 W/K", integral_time = "300 s", minimum = 0, maximum = "2 kW" }
tank = { type = "thermal_mass", capacity = "20 kJ/K", heat = "= c.output" }
wall = { type = "thermal_link", between = ["tank", "ambient"], conductance = "10 W/K" }
"""  # noqa: E501


def test_a_loop_needs_no_body():
    phase, crossover = control.margin(200 * (1 + 1 / (300 * S)) / (20e3 * S + 10))[1::2]
    result = study(HEATER, "loop", controller="c")
    assert (result.summary["phase_margin"], result.summary["crossover"]) == pytest.approx(
        (math.radians(phase), crossover)
    )
    assert result.doubts == []
    assert run(HEATER, "3 h").summary["tank.temperature.final"] == pytest.approx(333.15)
    assert [doubt.name for doubt in study(HEATER.replace("2 kW", "0.2 kW"), "loop", controller="c").doubts] == [
        "c.at_limit"
    ]


def test_a_loop_that_is_not_closed_is_refused():
    model = model_of(HEATER.replace('"= c.output"', '"1 W"'), studies={"it": {"type": "loop", "controller": "c"}})
    with pytest.raises(ModelError, match="does not come back"):
        model.run("it")


def sampled(gain, period, limits=()):
    parts = f"""
    rotor = {{ type = "inertia", inertia = "0.2 kg*m^2" }}
    drag = {{ type = "load", on = "rotor", law = "viscous", torque = "1 Nm", at_speed = "2 rad/s" }}
    motor = {{ type = "torque", on = "rotor", value = "= c.output" }}
    [parts.c]
    type = "pid"
    reference = "10 rad/s"
    measured = "= rotor.speed"
    gain = "{gain} Nms"
    {f'sample_time = "{period} s"' if period else ""}
    """
    return study(parts, "loop", controller="c", limits=list(limits))


@pytest.mark.parametrize(("gain", "period"), [(4, 0.02), (17, 0.02), (21, 0.02), (100, 0.001)])
def test_a_sampled_loop_is_exact_up_to_its_nyquist_frequency(gain, period):
    loop, result = control.c2d(gain / (0.2 * S + 0.5), period), sampled(gain, period)
    assert result.summary["stable"] == (np.abs(control.feedback(loop).poles()).max() < 1)
    exact = loop(np.exp(1j * period * result["frequency"]))
    assert result["loop.amplitude"] == pytest.approx(np.abs(exact), rel=1e-6)
    if result.summary["stable"]:
        assert result.summary["gain_margin"] == pytest.approx(-1 / loop(-1).real)


@pytest.mark.parametrize(("period", "passes"), [(0, True), (0.02, False)])
def test_a_phase_that_never_turns_meets_any_gain_margin(period, passes):
    (check,) = sampled(4, period, [{"figure": "gain_margin", "must_be": "at least", "value": 6}]).checks
    assert check.passes == passes
