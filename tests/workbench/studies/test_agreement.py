"""The transient, steady running and the linear studies tell one story, on seeded random damped drives."""

import cmath
import math
import os
import random

import numpy as np
import pytest

from tests.solvers.drive.test_random_trains import MOTORS, start_of
from tests.support import model_of

ROUNDS = int(os.environ.get("ROUNDS", "36"))
JOINS = ["shaft", "gear", "elastic gear", "maxwell", "clutch", "slipping clutch", "planetary", "joint"]
LOADS = ["fan", "viscous", "friction", "lugre_friction", "brake", "formula", "signal"]


def damped_drive(seed):
    dice = random.Random(seed)

    def size(low, high, unit):
        return f"{dice.uniform(low, high):.3f} {unit}"

    def body():
        return {"type": "inertia", "inertia": size(0.02, 0.06, "kg*m^2")}

    def elastic():
        return {"stiffness": size(300, 2000, "N*m/rad"), "damping": size(1, 3, "N*m*s/rad")}

    def drag(on, torque):
        return {"type": "load", "on": on, "law": "viscous", "torque": f"{torque} N*m", "at_speed": "100 rad/s"}

    kind, join, load, between = MOTORS[seed % len(MOTORS)], dice.choice(JOINS), dice.choice(LOADS), ["a", "b"]
    parts = {"a": body(), "b": body(), "motor": {"type": kind, "on": "a", **start_of(kind)}, "drag": drag("b", 8)}
    parts["join"] = {
        "shaft": {"type": "shaft", "between": between, **elastic(), "cubic": "1e5 N*m/rad^3"},
        "gear": {"type": "gear", "between": between, "ratio": 1.5},
        "elastic gear": {"type": "gear", "between": between, "ratio": 1.5, "backlash": "1 deg", **elastic()},
        "maxwell": {"type": "maxwell", "between": between, **elastic()},
        "clutch": {"type": "friction", "on": "a", "against": "b", "torque": "900 N*m"},
        "slipping clutch": {"type": "friction", "on": "a", "against": "b", "torque": "5 N*m"},
        "planetary": {"type": "planetary", "sun": "b", "ring": "c", "carrier": "a", "ratio": 1.5},
        "joint": {"type": "shaft", "between": ["a", "c"], **elastic()},
    }[join]
    if join == "planetary":
        parts |= {"c": body(), "other": drag("c", 12)}
    if join == "joint":
        parts |= {
            "c": {"type": "inertia", "inertia": "0 kg*m^2"},
            "other": {"type": "shaft", "between": ["c", "b"], **elastic()},
        }
    bristles = {"at_speed": "1 rad/s", "bristle_stiffness": "100 N*m/rad"}
    parts["load"] = {"on": "b"} | {
        "fan": {"type": "load", "law": "fan", "torque": "3 N*m", "at_speed": "150 rad/s"},
        "viscous": drag("b", 2),
        "friction": {
            "type": "friction",
            "torque": "2 N*m",
            "breakaway": "3 N*m",
            "curve": "cubic",
            "at_speed": "2 rad/s",
        },
        "lugre_friction": {"type": "lugre_friction", "torque": "2 N*m", **bristles},
        "brake": {"type": "brake", "torque": "2 N*m", "commands": [{"at": "0.1 s", "do": "apply"}]},
        "formula": {"type": "torque", "value": "= -3 [N*m] * tanh(speed / 90 [rad/s])"},
        "signal": {"type": "torque", "value": "= -0.02 [N*m*s] * a.speed"},
    }[load]
    return parts


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_drive_settles_where_steady_running_says_and_answers_a_sine_as_the_response_does(seed):
    frequency, parts = random.Random(seed).uniform(20, 200), damped_drive(seed)
    period = math.tau / frequency
    duration = period * math.ceil(14 / period)
    parts["shake"] = {"type": "torque", "on": "b", "amplitude": "0.01 N*m", "frequency": f"{frequency} rad/s"}
    span = {"from": f"{frequency} rad/s", "to": f"{2 * frequency} rad/s", "count": 2}
    studies = {
        "run": {"type": "transient", "duration": f"{duration} s", "step": f"{period / 16} s", "tolerance": 1e-11},
        "steady": {"type": "equivalent", "on": "a"},
        "response": {
            "type": "response",
            "excite": "shake",
            "frequencies": span,
            "slopes": True,
            "about": "equilibrium",
        },
    }
    model = model_of(parts, studies=studies)
    run, response = model.run("run"), model.run("response")
    assert run["a.speed"][-16:].mean() == pytest.approx(model.run("steady").summary["a.speed"], rel=1e-6)
    wave = 2j * np.mean(run["b.speed"][-16:] * np.exp(-1j * frequency * run["time"][-16:]))
    assert wave == pytest.approx(cmath.rect(response["b.speed.amplitude"][0], response["b.speed.phase"][0]), rel=2e-3)
