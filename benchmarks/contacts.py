"""A bearing's equilibrium against projected Gauss-Seidel in numba, and the ball joint's cost over its duration."""

import math
import sys
from functools import partial

import numba
import numpy as np

import workbench
from benchmarks.timing import OURS, at_least, at_most, best_times
from resources import examples
from solvers.memory import Floats

AROUND, ACROSS = 180, 20  # cells on half of a square bearing, as the program has them
LOAD = 41300 / (6 * 0.02 * 50 * math.pi * 1000**2 * 0.05**2)
RIVAL = "Projected Gauss-Seidel"


def _sweep_until_steady(eccentricity: float, pressure: Floats) -> float:
    """The load. The sweeps stop when the error that is left is about 1e-4, well above the grid's own."""
    step, height = math.tau / AROUND, 1 / ACROSS
    angles = step * np.arange(AROUND + 1)
    faces = 1 + eccentricity * np.cos(angles + step / 2)
    nodes = 1 + eccentricity * np.cos(angles)
    along, across = faces**3 / step**2, nodes**3 / height**2
    change = math.inf
    while change > 1e-7 * pressure.max():
        change = 0.0
        for row in range(1, AROUND):
            pressure[row, 0], pressure[row, -1] = pressure[row, 1], -pressure[row, -2]
            inverse = 1 / (along[row] + along[row - 1] + 2 * across[row])
            source = (faces[row - 1] - faces[row]) / step
            for cell in range(1, ACROSS + 1):
                near = along[row] * pressure[row + 1, cell] + along[row - 1] * pressure[row - 1, cell]
                value = max(
                    (near + across[row] * (pressure[row, cell - 1] + pressure[row, cell + 1]) + source) * inverse, 0.0
                )
                change, pressure[row, cell] = max(change, abs(value - pressure[row, cell])), value
    return float(abs((pressure[:, 1:-1].sum(axis=1) * np.exp(1j * angles)).sum()) * 2 * step * height)


_load = numba.njit(_sweep_until_steady)


def gauss_seidel() -> float:
    """The secant method on the same scales as ours, with each field starting from the last."""
    pressure, place, last = np.zeros((AROUND + 1, ACROSS + 2)), 0.0, None
    while abs(miss := math.log(_load(eccentricity := 1 / (1 + math.exp(-place)), pressure) / LOAD)) > 1e-4:
        last, place = (place, miss), place - miss / ((miss - last[1]) / (place - last[0]) if last else 1.3)
    return eccentricity


def main() -> int:
    bearing, ball = (
        workbench.load(next(e.path for e in examples() if e.name == n)) for n in ("journal-bearing", "ball-joint")
    )
    ours = bearing.run("film").summary["bearing.eccentricity"]
    times = best_times({OURS: partial(bearing.run, "film"), RIVAL: gauss_seidel}, rounds=5)
    print(
        f"Eccentricity {ours:.4f} in {1e3 * times[OURS]:.1f} ms; "
        f"{RIVAL} {gauss_seidel():.4f} in {1e3 * times[RIVAL]:.0f} ms"
    )
    status = at_least("Bearing", times[RIVAL] / times[OURS], 20)
    runs = {
        f"{duration} s": partial(ball.changed({"studies.swing.duration": f"{duration} s"}).run, "swing")
        for duration in (60, 600)
    }
    short, long = best_times(runs, rounds=3).values()
    print(
        f"Ball joint: {short:.2f} s, and {long:.2f} s for ten times the duration, "
        f"which is {long / short:.1f} times as long."
    )
    return status | at_most("Ball joint, ten times the duration", long / short, 12)


if __name__ == "__main__":
    sys.exit(main())
