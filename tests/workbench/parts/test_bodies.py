import math

import numpy as np
import pytest
from scipy.special import ellipk

from tests.support import G, events, run


def test_a_mass_slides_down_a_slope_and_stays_on_its_floor():
    result = run('m = { type = "mass", mass = "4 kg", slope = "30 deg", position = "1 m", floor = "0 m" }')
    assert events(result, "m") == [(pytest.approx(math.sqrt(4 / G)), "rests on the floor")]
    assert result.summary["m.loss"] == pytest.approx(2 * G)
    assert result.summary["m.floor_force.final"] == pytest.approx(2 * G)


def test_a_wide_swing_has_the_elliptic_period():
    period = 4 * math.sqrt(2 / G) * ellipk(math.sin(math.radians(40)) ** 2)
    result = run(
        """m = { type = "mass", mass = "1 kg" }
        hold = { type = "motion", on = "m", speed = "0 m/s" }
        load = { type = "pendulum", on = "m", mass = "5 kg", length = "2 m", angle = "80 deg" }""",
        f"{period / 4} s",
    )
    assert result.summary["load.angle.final"] == pytest.approx(0, abs=1e-8)
    assert result.summary["load.force.max"] == pytest.approx(5 * G * (3 - 2 * math.cos(math.radians(80))))


def test_a_free_trolley_and_its_load_keep_their_centre_of_mass():
    result = run(
        """m = { type = "mass", mass = "3 kg" }
    load = { type = "pendulum", on = "m", mass = "5 kg", length = "1 m", angle = "60 deg" }""",
        "5 s",
    )
    assert 3 * result["m.position"] + 5 * result["load.position"] == pytest.approx(5 * math.sin(math.pi / 3), abs=1e-7)


def test_a_rope_that_would_go_slack_is_reported():
    result = run("""m = { type = "mass", mass = "3 t" }
    load = { type = "pendulum", on = "m", mass = "5 kg", length = "1 m", angle = "120 deg" }""")
    assert "would go slack" in result.warnings[0]


def test_a_branched_train_has_the_referred_inertia():
    result = run("""a = { type = "inertia", inertia = "1 kg*m^2" }
    b = { type = "inertia", inertia = "8 kg*m^2" }
    m = { type = "mass", mass = "100 kg" }
    gear = { type = "gear", between = ["a", "b"], ratio = -2 }
    wheel = { type = "wheel", between = ["a", "m"], radius = "0.1 m" }
    push = { type = "torque", on = "a", value = "12 N*m" }""")
    final = [
        result.summary[f"{name}.final"] for name in ("a.speed", "b.speed", "m.speed", "gear.torque", "wheel.force")
    ]
    assert final == pytest.approx([3, -1.5, 0.3, -12, 30])


def test_a_damped_shaft_rings_down_as_the_closed_form_says():
    result = run("""j = { type = "inertia", inertia = "2 kg*m^2", speed = "1 rad/s" }
    s = { type = "shaft", between = ["j", "ground"], stiffness = "200 N*m/rad", damping = "4 N*m*s/rad" }""")
    time, ringing = result["time"], math.sqrt(99)
    assert result["s.twist"] == pytest.approx(np.exp(-time) * np.sin(ringing * time) / ringing, abs=1e-9)
