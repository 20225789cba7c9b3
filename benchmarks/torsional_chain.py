"""Modes and a frequency response of 200 discs, against openTorsion; and the response's cost on larger trains."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import opentorsion

from benchmarks.timing import OURS, at_least, best_times
from workbench.model.document import Document
from workbench.model.model import Model

DISCS, FREQUENCIES = 200, 2000
RIVAL = "openTorsion"


def values(discs: int) -> list[list[float]]:
    """Each disc's inertia, and the stiffness and damping of the shaft before it."""
    return [[*map(float, row)] for row in np.random.default_rng(1).uniform([0.1, 1e5, 5], [1, 1e6, 50], (discs, 3))]


def train(discs: int, parent: Callable[[int], int] = lambda disc: disc - 1) -> Model:
    lines = ['format = 1\n[parts]\nshake = { type = "torque", on = "d0", amplitude = "1 N*m", frequency = "1 Hz" }']
    for disc, (inertia, stiffness, damping) in enumerate(values(discs)):
        lines.append(f'd{disc} = {{ type = "inertia", inertia = "{inertia} kg*m^2" }}')
        shaft = f'stiffness = "{stiffness} N*m/rad", damping = "{damping} N*m*s/rad"'
        if disc > 0:
            lines.append(f's{disc} = {{ type = "shaft", between = ["d{parent(disc)}", "d{disc}"], {shaft} }}')
    sweep = f'{{ from = "1 Hz", to = "100 Hz", count = {FREQUENCIES} }}'
    lines.append('[studies]\nmodes = { type = "modes" }')
    lines.append(f'response = {{ type = "response", excite = "shake", frequencies = {sweep} }}')
    return Model(Document.from_text("\n".join(lines))).checked()


def compare(what: str, ours: Callable[[], object], theirs: Callable[[], object], required: float) -> int:
    times = best_times({OURS: ours, RIVAL: theirs}, rounds=3, turn=0.5)
    print(f"{what}: {1e3 * times[OURS]:.1f} ms, and {RIVAL} {1e3 * times[RIVAL]:.0f} ms")
    return at_least(what, times[RIVAL] / times[OURS], required)


def main() -> int:
    model, rows = train(DISCS), values(DISCS)
    shafts = [opentorsion.Shaft(disc - 1, disc, k=k, c=c) for disc, (_, k, c) in enumerate(rows) if disc]
    rival = opentorsion.Assembly(shafts, disk_elements=[opentorsion.Disk(d, I=row[0]) for d, row in enumerate(rows)])
    response, modes = model.run("response"), model.run("modes")
    torques = np.zeros((DISCS, FREQUENCIES), complex)
    torques[0] = 1
    respond = partial(rival.ss_response, torques, response["frequency"])
    theirs = np.abs(respond()[0])
    ours = np.array([response[f"d{disc}.angle.amplitude"] for disc in range(DISCS)])
    gaps = [float((np.abs(ours - theirs) / theirs.max(axis=0)).max())]
    damped = np.unique(np.abs(rival.modal_analysis()[1]).round(7))[1 - DISCS :]
    gaps.append(float(np.abs(np.sort(modes["damped_frequency"][1:]) / damped - 1).max()))
    print(f"The amplitudes differ by {gaps[0]:.0e}, and the damped frequencies by {gaps[1]:.0e}.")
    status = int(max(gaps) > 1e-6)
    status |= compare("Response", partial(model.run, "response"), respond, 150)
    status |= compare("Modes", partial(model.run, "modes"), rival.modal_analysis, 5)
    for shape, parent in {"chain": lambda disc: disc - 1, "tree": lambda disc: (disc - 1) // 3}.items():
        sizes = {str(discs): partial(train(discs, parent).run, "response") for discs in (DISCS, 600, 1200, 2400)}
        costs = (f"{1e6 * time / int(discs):.0f} at {discs}" for discs, time in best_times(sizes, rounds=3).items())
        print(f"Response of a {shape}, in µs a disc: {', '.join(costs)}")
    return status


if __name__ == "__main__":
    sys.exit(main())
