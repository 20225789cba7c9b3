"""A motor drives a slow load through a tiny pinion and a 1e9 N/m mesh: our two methods against SciPy's stiff ones.

SciPy gets the exact Jacobian, and the loosest tolerance that is still less accurate than our default, but no less
than about 1e-8: below that, rounding in the mesh stalls its Radau.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import at_equal_error, at_least, race
from solvers.memory import Floats
from workbench.model.document import Document
from workbench.model.model import Model

TIMES = np.linspace(0, 5, 2001)
INERTIAS = np.array([0.05, 2e-5, 0.02, 40.0])  # rotor, pinion, wheel, load
LEVERS = np.array([[1, -1, 0, 0], [0, 1 / 5, -1, 0], [0, 0, 1, -1]])
STIFFNESSES = np.array([8e3, 1e9 * 0.1**2, 3e4])  # the wheel's base radius is 0.1 m
DAMPINGS = np.array([2.0, 60.0, 60.0])
SYNCHRONOUS, SLIP, BREAKDOWN, FAN = 157.0, 0.3, 120.0, 200 / 30**2
MATRIX = np.block(
    [
        [np.zeros((4, 4)), np.eye(4)],
        [-(LEVERS.T * each) @ LEVERS / INERTIAS[:, None] for each in (STIFFNESSES, DAMPINGS)],
    ]
)


def our_model(method: str) -> Model:
    def elastic(index: int) -> str:
        return f'stiffness = "{STIFFNESSES[index]} Nm/rad", damping = "{DAMPINGS[index]} Nms"'

    speeds = f'synchronous_speed = "{SYNCHRONOUS} rad/s", breakdown_speed = "{SYNCHRONOUS * (1 - SLIP)} rad/s"'
    lines = [
        f'format = 1\n[studies]\nstart = {{ type = "transient", duration = "5 s", method = "{method}" }}\n[parts]',
        *(f'j{index} = {{ type = "inertia", inertia = "{inertia} kg*m^2" }}' for index, inertia in enumerate(INERTIAS)),
        f'motor = {{ type = "kloss_motor", on = "j0", {speeds}, breakdown_torque = "{BREAKDOWN} Nm" }}',
        f'coupling = {{ type = "shaft", between = ["j0", "j1"], {elastic(0)} }}',
        f'mesh = {{ type = "gear", between = ["j1", "j2"], ratio = 5, {elastic(1)} }}',
        f'shaft = {{ type = "shaft", between = ["j2", "j3"], {elastic(2)} }}',
        'fan = { type = "load", on = "j3", law = "fan", torque = "200 Nm", at_speed = "30 rad/s" }',
    ]
    return Model(Document.from_text("\n".join(lines))).checked()


def rates(_: float, state: Floats) -> Floats:
    result: Floats = MATRIX @ state
    slip = 1 - state[4] / SYNCHRONOUS
    result[4] += 2 * BREAKDOWN * slip * SLIP / (slip**2 + SLIP**2) / INERTIAS[0]
    result[7] -= FAN * state[7] * abs(state[7]) / INERTIAS[3]
    return result


def jacobian(_: float, state: Floats) -> Floats:
    result: Floats = MATRIX.copy()
    slip = 1 - state[4] / SYNCHRONOUS
    result[4, 4] -= 2 * BREAKDOWN * SLIP * (SLIP**2 - slip**2) / (slip**2 + SLIP**2) ** 2 / SYNCHRONOUS / INERTIAS[0]
    result[7, 7] -= 2 * FAN * abs(state[7]) / INERTIAS[3]
    return result


def scipy_torque(method: Any, tolerance: float) -> Floats:
    state = solve_ivp(rates, (0, 5), np.zeros(8), method, TIMES, rtol=tolerance, atol=tolerance, jac=jacobian).y
    torque: Floats = LEVERS[1] @ (STIFFNESSES[1] * state[:4] + DAMPINGS[1] * state[4:])
    return torque


def our_torque(model: Model) -> Floats:
    return model.run("start")["mesh.torque"]


def main() -> int:
    exact = scipy_torque("LSODA", 1e-11)
    rivals = {method: partial(scipy_torque, method) for method in ("LSODA", "BDF", "Radau")}
    solvers = at_equal_error(rivals, partial(our_torque, our_model("automatic")), exact, tightest=1e-8)
    ratios = race(solvers | {"explicit": partial(our_torque, our_model("explicit"))}, exact, rounds=5)
    status = at_least("Stiff mesh against our explicit method", ratios.pop("explicit"), 10)
    return status | at_least("Stiff mesh against SciPy's best method", min(ratios.values()), 1)


if __name__ == "__main__":
    sys.exit(main())
