"""A speed-controlled servo against motulator; a minute at a sample time of 125 µs; and a duty against its one cycle."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from motulator.drive import model as plant
from motulator.drive.control import sm
from motulator.drive.utils import SynchronousMachinePars

import workbench
from benchmarks.timing import OURS, at_least, at_most, best_times
from resources import examples
from workbench.model.document import Document
from workbench.model.model import Model

INERTIA, SPEED_BANDWIDTH, DURATION = 0.015, 2 * np.pi * 4, 1.6
SERVO = f"""
format = 1
studies.run = {{ type = "transient", duration = "{DURATION} s", step = "250 us" }}
[parts]
rotor = {{ type = "inertia", inertia = "{INERTIA} kg*m^2" }}
work = {{ type = "torque", on = "rotor", value = "= -7 [N*m] if time > 0.8 [s] else 0" }}
[parts.motor]
type = "pm_motor"
on = "rotor"
pole_pairs = 3
resistance = "3.6 ohm"
d_inductance = "36 mH"
q_inductance = "51 mH"
flux = "0.545 V*s"
[parts.converter]
type = "converter"
motor = "motor"
reference = "= 240 [rad/s] if time > 0.1 [s] else 0"
dc_voltage = "540 V"
current_limit = "6.5 A"
current_bandwidth = "200 Hz"
speed_gain = "{2 * SPEED_BANDWIDTH * INERTIA} N*m*s/rad"
speed_integral_time = "{2 / SPEED_BANDWIDTH} s"
"""
SAMPLED = """
format = 1
studies.run = { type = "transient", duration = "60 s", step = "10 ms" }
[parts]
current = { type = "lag", input = "= loop.output", time_constant = "0.5 ms" }
motor = { type = "torque", on = "rotor", value = "= current.output" }
rotor = { type = "inertia", inertia = "0.002 kg*m^2" }
coupling = { type = "shaft", between = ["rotor", "table"], stiffness = "400 N*m/rad", damping = "0.02 N*m*s/rad" }
table = { type = "inertia", inertia = "0.006 kg*m^2" }
[parts.loop]
type = "pid"
reference = "= 100 [rad/s] * sin(1 [Hz] * time)"
measured = "= rotor.speed"
gain = "0.6 N*m*s/rad"
integral_time = "40 ms"
minimum = "-10 N*m"
maximum = "10 N*m"
sample_time = "125 us"
"""


def our_servo() -> Model:
    return Model(Document.from_text(SERVO)).checked()


def motulator_servo(duration: float = DURATION) -> Any:
    """With a sensor, averaged switching and its usual sample time."""
    motor = SynchronousMachinePars(n_p=3, R_s=3.6, L_d=0.036, L_q=0.051, psi_f=0.545)
    mechanics = plant.StiffMechanicalSystem(J=INERTIA, tau_L=lambda time: (time > 0.8) * 7.0)
    drive = plant.Drive(plant.VoltageSourceConverter(u_dc=540), plant.SynchronousMachine(motor), mechanics)
    limits = sm.CurrentReferenceCfg(motor, max_i_s=6.5 * np.sqrt(2), nom_w_m=2 * np.pi * 75)
    control = sm.CurrentVectorControl(motor, limits, J=INERTIA, sensorless=False)
    control.ref.w_m = lambda time: (time > 0.1) * 3 * 240.0
    plant.Simulation(drive, control).simulate(t_stop=duration)
    return drive


def compiled(model: Model, study: str) -> Callable[[], object]:
    model.run(study)
    model.machine.drive.packed.equations.code.wait()
    return lambda: model.run(study)


def main() -> int:
    seconds = best_times({OURS: compiled(our_servo(), "run"), "motulator": motulator_servo}, rounds=4)
    print(*(f"{name}: {1e3 * time:.4g} ms" for name, time in seconds.items()), sep="\n")
    status = at_least("Speed-controlled servo against motulator", seconds["motulator"] / seconds[OURS], 500)
    minute = best_times({"minute": compiled(Model(Document.from_text(SAMPLED)), "run")}, rounds=2)["minute"]
    status |= at_most("A minute at a sample time of 125 µs", minute, 10, "s")
    hoist = workbench.load(next(own.path for own in examples() if own.name == "converter-hoist"))
    seconds = best_times({study: compiled(hoist, study) for study in ("cycle", "duty")}, rounds=10)
    return status | at_most("A settled duty, against one cycle", seconds["duty"] / seconds["cycle"], 10)


if __name__ == "__main__":
    sys.exit(main())
