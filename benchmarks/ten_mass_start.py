"""A Kloss motor starts a chain of ten inertias against a fan: Drive Workbench against SciPy's solve_ivp.

Each SciPy method gets the loosest tolerance at which it is as accurate as our default, so the times compare at equal
error. Run it from the project's root: python -m benchmarks.ten_mass_start
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import OURS, best_times, verdict
from solvers.memory import Floats
from workbench.model.document import Document
from workbench.model.model import Model

BODIES = 10
INERTIAS = np.linspace(0.2, 0.05, BODIES)
STIFFNESSES = np.linspace(20e3, 8e3, BODIES - 1)
DAMPING = 0.5
SYNCHRONOUS, BREAKDOWN_SLIP, BREAKDOWN_TORQUE = 157.0, 0.25, 250.0
FAN = 60.0 / 150.0**2
DURATION = 2.0
TIMES = np.linspace(0, DURATION, 2001)
REQUIRED_RATIO = 20


def our_model() -> Model:
    lines = [
        'format = 1\n[studies]\nstart = { type = "transient", duration = "2 s", step = "1 ms" }\n[parts]',
        f'motor = {{ type = "kloss_motor", on = "j0", synchronous_speed = "{SYNCHRONOUS} rad/s", '
        f'breakdown_speed = "{SYNCHRONOUS * (1 - BREAKDOWN_SLIP)} rad/s", '
        f'breakdown_torque = "{BREAKDOWN_TORQUE} Nm" }}',
        f'fan = {{ type = "load", on = "j{BODIES - 1}", law = "fan", torque = "60 Nm", at_speed = "150 rad/s" }}',
    ]
    lines += [f'j{i} = {{ type = "inertia", inertia = "{inertia} kg*m^2" }}' for i, inertia in enumerate(INERTIAS)]
    lines += [
        f's{i} = {{ type = "shaft", between = ["j{i}", "j{i + 1}"], '
        f'stiffness = "{c} Nm/rad", damping = "{DAMPING} Nms" }}'
        for i, c in enumerate(STIFFNESSES)
    ]
    return Model(Document.from_text("\n".join(lines))).checked()


def linear_part() -> Floats:
    twists = -np.diff(np.eye(BODIES), axis=0)
    elastic = -twists.T @ (STIFFNESSES[:, None] * twists) / INERTIAS[:, None]
    viscous = -twists.T @ (DAMPING * twists) / INERTIAS[:, None]
    return np.block([[np.zeros((BODIES, BODIES)), np.eye(BODIES)], [elastic, viscous]])


MATRIX = linear_part()


def rates(_: float, state: Floats) -> Floats:
    """As fast as NumPy allows: one matrix product, and two scalar terms."""
    result: Floats = MATRIX @ state
    slip, speed = 1 - state[BODIES] / SYNCHRONOUS, state[-1]
    result[BODIES] += 2 * BREAKDOWN_TORQUE * slip * BREAKDOWN_SLIP / (slip**2 + BREAKDOWN_SLIP**2) / INERTIAS[0]
    result[-1] -= FAN * speed * abs(speed) / INERTIAS[-1]
    return result


def scipy_torques(method: Any, tolerance: float) -> Floats:
    start = np.zeros(2 * BODIES)
    state = solve_ivp(rates, (0, DURATION), start, method, TIMES, rtol=tolerance, atol=tolerance).y
    torques: Floats = -STIFFNESSES[:, None] * np.diff(state[:BODIES], axis=0) - DAMPING * np.diff(
        state[BODIES:], axis=0
    )
    return torques


def our_torques(model: Model) -> Floats:
    result = model.run("start")
    return np.array([result[f"s{i}.torque"] for i in range(BODIES - 1)])


def main() -> int:
    exact = scipy_torques("DOP853", 1e-13)

    def error(torques: Floats) -> float:
        return float(np.abs(torques - exact).max() / np.abs(exact).max())

    model = our_model()
    solvers: dict[str, Callable[[], Floats]] = {OURS: partial(our_torques, model)}
    our_error = error(our_torques(model))
    for method in ("RK45", "DOP853", "LSODA"):
        # Stop at the last tolerance that is still less accurate than ours, which favours SciPy.
        tolerance = 1e-5
        while tolerance > 1e-13 and error(scipy_torques(method, tolerance / 1.5)) > our_error:
            tolerance /= 1.5
        solvers[f"{method} at {tolerance:.1e}"] = partial(scipy_torques, method, tolerance)
    seconds = best_times(solvers)
    print(f"{'solver':20}{'error':>10}{'time, ms':>10}{'ratio':>8}")
    for name, solve in solvers.items():
        print(f"{name:20}{error(solve()):10.1e}{1e3 * seconds[name]:10.2f}{seconds[name] / seconds[OURS]:8.1f}")
    ratio = min(time for name, time in seconds.items() if name != OURS) / seconds[OURS]
    return verdict("Against SciPy's best method", ratio, REQUIRED_RATIO)


if __name__ == "__main__":
    sys.exit(main())
