"""Accuracy, events and peaks, seen through small models with known answers."""

import math

import numpy as np
import pytest
from scipy.integrate._ivp import dop853_coefficients

from solvers.ode import tableau
from tests.support import events, model_of, run
from workbench import SolverError

OSCILLATOR = """
m = { type = "mass", mass = "2 kg", speed = "3 m/s" }
c = { type = "spring", between = ["m", "ground"], stiffness = "800 N/m" }
"""


def test_the_tableau_is_dormand_and_princes():
    assert pytest.approx(dop853_coefficients.A, abs=1e-14) == tableau.STAGE_WEIGHTS
    assert pytest.approx(dop853_coefficients.D, abs=1e-12) == tableau.DENSE_WEIGHTS


@pytest.mark.parametrize("tolerance", [1e-5, 1e-8, 1e-11])
def test_error_follows_the_tolerance(tolerance):
    result = run(OSCILLATOR, "2 s", tolerance=tolerance)
    assert result["m.position"] == pytest.approx(0.15 * np.sin(20 * result["time"]), abs=10 * tolerance)


@pytest.mark.parametrize("step", ["1 ms", "0.37 s", "5 s"])
def test_peaks_and_rms_do_not_depend_on_the_output_step(step):
    summary = run(OSCILLATOR, f"{math.pi} s", step=step).summary
    assert summary["c.force.max"] == pytest.approx(120, rel=1e-8)
    assert summary["c.force.min"] == pytest.approx(-120, rel=1e-8)
    assert summary["c.force.rms"] == pytest.approx(120 / math.sqrt(2), rel=1e-8)


@pytest.mark.parametrize("depth", [1e-3, 1e-6])
def test_a_contact_much_shorter_than_a_step_is_found(depth):
    graze = (
        f'stop = {{ type = "rope", between = ["m", "ground"], stiffness = "1 N/m", slack = "{0.15 * (1 - depth)} m" }}'
    )
    (touch, _), (leave, _) = events(run(OSCILLATOR + graze, "0.2 s"), "stop")
    assert (touch + leave) / 2 == pytest.approx(math.pi / 40, rel=1e-5)
    assert leave - touch == pytest.approx(2 * math.acos(1 - depth) / 20, rel=1e-2)


@pytest.mark.parametrize(
    ("pulse", "impulse"),
    [
        ("f if start < time < start + width else 0", 1e-3),
        ("f if abs(time - start) < width else 0", 2e-3),
        ("f * max(0, 1 - abs(time - start) / width)", 1e-3),
        ("f * exp(-((time - start) / width)^2)", 1e-3 * math.sqrt(math.pi)),
        ("f if time % start < width else 0", 3e-3),
    ],
)
def test_no_pulse_is_stepped_over(pulse, impulse):
    parts = f'm = {{ type = "mass", mass = "1 kg" }}\npush = {{ type = "force", on = "m", value = "= {pulse}" }}'
    result = run(parts, "10 s", parameters={"f": "1 kN", "start": "3.7 s", "width": "1 us"})
    assert result.summary["m.speed.final"] == pytest.approx(impulse, rel=1e-5)


def test_a_run_can_be_stopped():
    def stop(share):
        shares.append(share)
        if share > 0:
            raise InterruptedError

    shares = []
    with pytest.raises(InterruptedError):
        model_of(OSCILLATOR, "1e5 s").run("run", progress=stop)
    assert 0 < shares[-1] < 0.1


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("f * (speed / v)^2 + f", "parts.(m|push): At 1.57"),
        ("f / 2 - f * ceil(speed / v)", "parts.push: .* flips back and forth"),
    ],
)
def test_a_hopeless_run_ends_with_an_explanation(value, message):
    parts = f'm = {{ type = "mass", mass = "1 kg" }}\npush = {{ type = "force", on = "m", value = "= {value}" }}'
    with pytest.raises(SolverError, match=message):
        run(parts, "3 s", parameters={"f": "1 N", "v": "1 m/s"})
