"""A direct start of a dynamic induction motor: Drive Workbench against motulator's machine model under solve_ivp."""

import math
import sys
from functools import partial
from typing import Any

import numpy as np
from motulator.common.model import Model as Interconnection
from motulator.drive.model import InductionMachine, StiffMechanicalSystem
from motulator.drive.utils import InductionMachinePars
from scipy.integrate import solve_ivp

from benchmarks.timing import at_equal_error, at_least, race
from solvers.memory import Floats
from workbench.model.document import Document
from workbench.model.model import Model

MODEL = """
format = 1
studies.start = { type = "transient", duration = "1 s" }
parts.rotor = { type = "inertia", inertia = "0.2 kg*m^2" }
[parts.motor]
type = "induction_motor"
on = "rotor"
line_voltage = "400 V"
frequency = "50 Hz"
pole_pairs = 2
stator_resistance = "1.4 ohm"
rotor_resistance = "1.2 ohm"
stator_reactance = "2 ohm"
rotor_reactance = "2 ohm"
magnetising_reactance = "55 ohm"
"""
SUPPLY, TIMES = math.tau * 50, np.linspace(0, 1, 2001)
GAMMA = 57 / 55  # turns that T circuit into motulator's Γ
MACHINE = InductionMachinePars(
    n_p=2, R_s=1.4, R_r=1.2 * GAMMA**2, L_ell=2 * (GAMMA + GAMMA**2) / SUPPLY, L_s=57 / SUPPLY
)


class DirectStart(Interconnection):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.subsystems = self.machine, self.mechanics = InductionMachine(MACHINE), StiffMechanicalSystem(J=0.2)

    def interconnect(self, time: float) -> None:
        self.machine.inp.u_ss = math.sqrt(2 / 3) * 400 * np.exp(1j * SUPPLY * time)
        self.machine.inp.w_M = self.mechanics.out.w_M
        self.mechanics.inp.tau_M = self.machine.out.tau_M


def motulator_torque(method: Any, tolerance: float) -> Floats:
    drive = DirectStart()
    states = solve_ivp(drive.rhs, (0, 1), drive.get_initial_values(), method, TIMES, rtol=tolerance, atol=tolerance).y
    drive.set_states(states)
    return np.asarray(drive.machine.tau_M)


def main() -> int:
    model = Model(Document.from_text(MODEL)).checked()
    exact = motulator_torque("DOP853", 1e-13)
    rivals = {f"motulator, {method}": partial(motulator_torque, method) for method in ("RK45", "DOP853")}
    ratios = race(at_equal_error(rivals, lambda: model.run("start")["motor.torque"], exact), exact, rounds=5)
    return at_least("Induction motor against motulator with its own method, RK45", ratios["motulator, RK45"], 200)


if __name__ == "__main__":
    sys.exit(main())
