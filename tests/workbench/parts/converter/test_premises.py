"""Runs that must not pass, each beside the sound run that it differs from."""

import pytest

from tests.support import model_of

MOTOR = """
rotor = { type = "inertia", inertia = "0.05 kg*m^2" }
fan = { type = "load", on = "rotor", torque = "10 N*m", law = "fan", at_speed = "1450 rpm" }
duty = { type = "motor_duty", part = "motor", peak_ratio = 4 }
[parts.motor]
type = "catalogue_motor"
on = "rotor"
curve = "fitted"
rated_power = "4 kW"
rated_speed = "1440 rpm"
synchronous_speed = "1500 rpm"
starting_ratio = 2.3
breakdown_ratio = 3
rated_current = "8.2 A"
efficiency = 0.87
"""


def converter(**keys):
    return {"parts.supply": {"type": "converter", "motor": "motor", **keys}}


def on_rotor(kind, torque):
    return {"parts.other": {"type": kind, "on": "rotor", "torque": torque}}


RAMPED = converter(reference="1200 rpm", acceleration="2400 rpm/s")
PULLING = converter(control="torque", reference="12 N*m")
LINKED = converter(reference="1200 rpm", acceleration="2400 rpm/s", capacitance="10 mF", trip_voltage="900 V")
MOVE = {"parts.move": {"type": "profile", "law": "s", "speed": "1200 rpm", "time": "1 s", "distance": "30 rev"}}
STAR = {"parts.supply": {"type": "star_delta", "motor": "motor", "star_time": "1 s", "pause": "50 ms"}}
SOFT = {"parts.supply": {"type": "soft_starter", "motor": "motor", "start_voltage": 0.4, "ramp_time": "2 s"}}


@pytest.mark.parametrize(
    ("sound", "change", "doubt"),
    [
        (RAMPED, {"parts.supply.acceleration": "250 rpm/s"}, "supply.unfinished"),
        (PULLING, on_rotor("friction", "20 N*m"), "motor.stall"),
        (PULLING, on_rotor("load", "20 N*m"), "motor.backwards"),
        (LINKED, on_rotor("load", "-10 N*m"), "supply.still_rising"),
        (MOVE | converter(reference="= move.speed"), {"parts.move.distance": "200 rev"}, "move.late_switch"),
        (STAR, {"parts.supply.star_time": "3.5 s"}, "supply.unfinished"),
        (SOFT, {"parts.supply.ramp_time": "8 s"}, "supply.unfinished"),
        (converter(reference="1500 rpm", acceleration="1 kHz/s"), {"parts.supply.reference": "50 Hz"}, "supply.unit"),
    ],
)
def test_a_run_that_does_not_show_its_job_is_not_proven(sound, change, doubt):
    model = model_of(MOTOR, "3 s").changed(sound)
    assert not model.run("run").doubts
    result = model.changed(change).run("run")
    assert doubt in [own.name for own in result.doubts]
    assert not any(check.passes for check in result.checks)
