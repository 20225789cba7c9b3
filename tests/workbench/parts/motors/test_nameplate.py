import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from solvers.graph.builder import Graph
from tests.support import case
from workbench.studies.long_run import MotorBench


@pytest.mark.parametrize("seed", range(8))
def test_the_fitted_curve_meets_its_nameplate(seed):
    random = np.random.default_rng(seed)
    slip, start, peak = random.uniform(0.01, 0.09), random.uniform(1.2, 2.3), random.uniform(2.3, 3.8)
    keys = {
        "rated_speed": f"{100 * (1 - slip)} rad/s",
        "synchronous_speed": "100 rad/s",
        "starting_ratio": start,
        "breakdown_ratio": peak,
    }
    keys |= {"breakdown_speed": "72 rad/s"} if seed % 2 else {}
    keys |= {"pull_up_ratio": 0.8 * start} if seed % 4 > 1 else {}
    motor = case("nameplate").changed({f"parts.motor.{key}": raw for key, raw in keys.items()}).machine.parts["motor"]
    top = 72 if seed % 2 else 100 * (1 - slip * (peak + math.sqrt(peak**2 - 1)))
    torque = np.vectorize(lambda speed: motor.torque(Graph(), 1 - speed / motor.synchronous_speed) / motor.rated_torque)
    assert torque([0, top, 100 * (1 - slip), 100]) == pytest.approx([start, peak, 1, 0], abs=1e-9)
    curve = torque(np.linspace(0, 100, 2001))
    assert (curve.max(), curve[: int(20 * top)].min()) == pytest.approx(
        (peak, keys.get("pull_up_ratio", start)), rel=1e-4
    )
    assert np.abs(np.diff(curve, 2)).max() < 0.02 * np.abs(np.diff(curve)).max()  # no kink


@pytest.mark.parametrize(("duration", "step"), [("1.2 s", "0.4 s"), ("30 s", "1 ms")])
def test_the_run_up_of_a_motor_with_its_own_rotor(duration, step):
    changes = {
        "parts.bench": {"type": "friction", "on": "rotor", "torque": "40 N*m"},
        "parts.rotor.inertia": "0 kg*m^2",
    }
    changes |= {"parts.motor.rotor_inertia": "0.2 kg*m^2", "parts.motor.count": 2}
    model = case("nameplate").changed(changes | {"studies.curve.duration": duration, "studies.curve.step": step})
    surplus = lambda speed: MotorBench(model.machine.drive, "motor").effort(speed, 0.0) - 40  # noqa: E731
    expected = quad(lambda speed: 0.4 / surplus(speed), 0, 0.95 * brentq(surplus, 140, 158))[0]
    assert model.run("curve").summary["motor.run_up_time"] == pytest.approx(expected, rel=1e-5)
