"""A motor's steady curve beside that of its load."""

from contextlib import suppress

import numpy as np

from solvers.drive.stages import CREEP
from solvers.memory import Floats
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.motors.motor import Motor
from workbench.quantities import kinds
from workbench.results.presentation import Overlay, Plot
from workbench.studies.envelopes import envelopes, has_envelopes
from workbench.studies.steady_running import NoSteadySpeedError, Running

_POINTS = 81
_HEADROOM = 2.5  # of the steady curve over the run's peak; a stiff curve would flatten everything else


def characteristic_plot(drive: Assembly, name: str, motor: Motor) -> Plot:
    return Plot(f"{motor.on}.speed", (f"{name}.{kinds.EFFORT_NAMES[drive.axis(motor.on)]}",))


def title_of(drive: Assembly, name: str) -> str:
    return (
        f"Duty of {name}, within its envelopes"
        if has_envelopes(drive, name)
        else f"Steady curve of {name}, with its load"
    )


def overlays(drive: Assembly, name: str, course: Course) -> list[Overlay]:
    motor = drive.parts[name]
    assert isinstance(motor, Motor)
    if has_envelopes(drive, name):
        return envelopes(drive, name, motor, course)
    efforts = course.columns[characteristic_plot(drive, name, motor).curves[0]].values
    running = Running(drive, drive.body(motor.on), course.duration, name)
    if not running.top_speed(name):
        return []
    speeds = running.top_speed(name) * np.linspace(CREEP, 1.05, _POINTS)
    loads = running.resistances(speeds, without=name)
    left_out = (["linkages"] if drive.layout.linkages else []) + (["vibration"] if drive.layout.unbalances else [])
    label = "load" + (", less the other motors" if len(running.motors) > 1 else "")
    if left_out:
        label += f", without {' and '.join(left_out)}"
    ceiling = _HEADROOM * float(np.abs(efforts).max()) or np.inf
    curves = [
        _steady_curve(running, speeds, ceiling),
        Overlay(label, speeds, np.where(np.abs(loads) <= ceiling, loads, np.nan)),
    ]
    with suppress(NoSteadySpeedError):
        speed = running.operating_speeds()[running.referral.root]
        point = Overlay("operating point", np.array([speed]), np.array([running.effort(name, speed)]))
        if not left_out:
            curves.append(point)
    return curves


def _steady_curve(running: Running, speeds: Floats, ceiling: float) -> Overlay:
    def efforts_at(speeds: Floats) -> Floats:
        return np.array([running.effort(running.leader, speed) for speed in speeds.tolist()])

    efforts = efforts_at(speeds)
    if len(edges := np.flatnonzero(np.diff(np.digitize(efforts, [-ceiling, ceiling])))):
        finer = [np.linspace(speeds[edge], speeds[edge + 1], 20) for edge in edges[:4]]
        speeds = np.union1d(speeds, np.concatenate(finer))
        efforts = efforts_at(speeds)
    return Overlay("steady curve", speeds, np.where(np.abs(efforts) <= ceiling, efforts, np.nan))
