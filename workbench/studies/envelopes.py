"""The torques that a motor on a converter can give, for a moment and without end."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.graph.builder import Graph, number
from workbench.parts.assembly import Assembly
from workbench.parts.checks.duty import MotorDuty
from workbench.parts.checks.heating import MotorHeating
from workbench.parts.converter.part import Converter
from workbench.parts.converter.windings import WINDINGS, Bounds, least
from workbench.parts.course import Course
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.motors.motor import Motor, in_the_end
from workbench.results.presentation import Overlay

_POINTS = 121
_HEADROOM = 4.0  # over the run's peak; more would flatten its path


def _converter_of(drive: Assembly, motor: str) -> Converter | None:
    return next(
        (own for own in drive.parts_of(Converter).values() if own.motor == motor and own.control != "v_f"), None
    )


def has_envelopes(drive: Assembly, motor: str) -> bool:
    return _converter_of(drive, motor) is not None


def envelopes(drive: Assembly, name: str, motor: Motor, course: Course) -> list[Overlay]:
    """In the quadrants that the run visits. The point is its RMS torque at its RMS speed."""
    converter = _converter_of(drive, name)
    assert converter
    winding, cap = converter.winding(motor), converter.torque_limit and in_the_end(converter.torque_limit) / motor.count
    (slowest, fastest), torques = course.range_of(f"{motor.on}.speed"), course.range_of(f"{name}.torque")
    reach, peak = max(-slowest, fastest), max(map(abs, torques))
    top = min(1.25 * max(reach, winding.base_speed), 4 * reach) or winding.base_speed
    speeds = np.linspace(-top if slowest < -0.02 * reach else 0.0, top if fastest >= 0.02 * reach else 0.0, _POINTS)
    ways = [way for way, own in zip((-1, 1), torques, strict=True) if way * own >= 0.02 * peak]

    def momentary(way: int, speed: float) -> float:
        return number(least(winding.graph, winding.most(way, speed).torque, winding.capped(cap or None, speed)))

    def drawn(label: str, most: Callable[[int, float], float]) -> Overlay:
        rows = [[way * motor.count * most(way, speed) for speed in speeds.tolist()] + [math.nan] for way in ways]
        values = np.ravel(rows)
        shown = np.where(np.abs(values) <= (_HEADROOM * peak or math.inf), values, np.nan)
        return Overlay(label, np.tile(np.append(speeds, np.nan), len(ways)), shown)

    found, continuous = [drawn("peak", momentary)], _continuous(drive, name, motor, converter)
    if continuous:
        found.append(drawn("continuous", lambda way, speed: min(continuous(way, speed), momentary(way, speed))))
    point = (np.array([course.figures[f"{signal}.rms"].value]) for signal in (f"{motor.on}.speed", f"{name}.torque"))
    return [
        *found,
        Overlay("RMS", *(own * way for own, way in zip(point, (np.sign(speeds.mean()) or 1, ways[-1]), strict=True))),
    ]


def _continuous(drive: Assembly, name: str, motor: Any, converter: Converter) -> Callable[[int, float], float] | None:
    """By its heating if that is checked, and otherwise by its rated torque."""
    heating = next((own for own in drive.parts_of(MotorHeating).values() if own.part == name), None)
    if heating:
        rated = motor.replaced({"rated_current": 1.0}) if isinstance(motor, CatalogueMotor) else motor

        def by_heating(way: int, speed: float) -> float:
            square = (
                number(heating.cooling_at(Graph(), motor, speed)) * max(heating.allowed_rise, 1e-9) / heating.rated_rise
            )
            bounds = Bounds(converter.dc_voltage, converter.modulation, heating.current_of(motor) * math.sqrt(square))
            return number(WINDINGS[type(motor)](rated, bounds).most(way, speed).torque)

        return by_heating
    duties = (own.rated_torque for own in drive.parts_of(MotorDuty).values() if own.part == name)
    torque, speed_of_plate = next(duties, None) or getattr(motor, "rated_torque", None), vars(motor).get("rated_speed")
    if not torque:
        return None
    return lambda _, speed: float(torque * min(1.0, (speed_of_plate or math.inf) / (abs(speed) or 1e-9)))
