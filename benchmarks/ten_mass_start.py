"""A Kloss motor starts a chain of ten inertias against a fan: Drive Workbench against solve_ivp and CyRK."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import CyRK
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.timing import at_equal_error, at_least, race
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
START = np.zeros(2 * BODIES)
REQUIRED_RATIO = 60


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


def _rates_for_cyrk(result: Any, _time: float, state: Any, _arguments: Any) -> None:
    """A kernel for this one model. It gives the states alone: no signals, peaks or energies."""
    slip = 1 - state[BODIES] / SYNCHRONOUS
    before = 2 * BREAKDOWN_TORQUE * slip * BREAKDOWN_SLIP / (slip**2 + BREAKDOWN_SLIP**2)
    for body in range(BODIES):
        speed = state[BODIES + body]
        after = FAN * speed * abs(speed)
        if body < BODIES - 1:
            after = STIFFNESSES[body] * (state[body] - state[body + 1]) + DAMPING * (speed - state[BODIES + body + 1])
        result[body] = speed
        result[BODIES + body] = (before - after) / INERTIAS[body]
        before = after


def shaft_torques(state: Floats) -> Floats:
    twists, slips = np.diff(state[:BODIES], axis=0), np.diff(state[BODIES:], axis=0)
    return np.asarray(-STIFFNESSES[:, None] * twists - DAMPING * slips)


def scipy_torques(method: Any, tolerance: float) -> Floats:
    return shaft_torques(solve_ivp(rates, (0, DURATION), START, method, TIMES, rtol=tolerance, atol=tolerance).y)


def cyrk_torques(tolerance: float) -> Floats:
    settings = {"method": "DOP853", "t_eval": TIMES, "rtol": tolerance, "atol": tolerance}
    return shaft_torques(CyRK.pysolve_ivp(rates, (0.0, DURATION), START, **settings).y)


def compiled_cyrk_torques(address: int, tolerance: float) -> Floats:
    solution = CyRK.nbsolve2_ivp(address, (0.0, DURATION), START, "DOP853", TIMES, rtol=tolerance, atol=tolerance)
    torques = shaft_torques(solution.y)
    solution.free()
    return torques


def our_torques(model: Model) -> Floats:
    result = model.run("start")
    return np.array([result[f"s{i}.torque"] for i in range(BODIES - 1)])


def main() -> int:
    exact = scipy_torques("DOP853", 1e-13)
    methods = "RK45", "DOP853", "LSODA"
    rivals: dict[str, Callable[[float], Floats]] = {method: partial(scipy_torques, method) for method in methods}
    rivals["CyRK, NumPy equations"] = cyrk_torques
    rivals["CyRK, compiled equations"] = partial(compiled_cyrk_torques, CyRK.nb_diffeq_addr(_rates_for_cyrk))
    ratios = race(at_equal_error(rivals, partial(our_torques, our_model()), exact), exact, rounds=15)
    return at_least("Ten-mass start against SciPy's best method", min(map(ratios.__getitem__, methods)), REQUIRED_RATIO)


if __name__ == "__main__":
    sys.exit(main())
