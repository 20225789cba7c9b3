import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import example, run


@pytest.mark.parametrize(
    "keys",
    [
        {"law": "relay", "time": "4 s"},
        {"law": "sine", "time": "4 s"},
        {"law": "s", "time": "1 s", "speed": "1 m/s"},
        {"law": "linear", "time": "3 s", "speed": "2 m/s"},
        {"law": "double_s", "time": "1 s", "speed": "1 m/s", "shaper": "zvd", "shaper_frequency": "1 Hz"},
    ],
)
@pytest.mark.parametrize("distance", [3, -3])
def test_a_move_ends_at_rest_where_it_should(keys, distance):
    move = {"type": "motion", "on": "m", "distance": f"{distance} m", **keys}
    summary = run({"m": {"type": "mass", "mass": "1 kg"}, "move": move}, "6 s").summary
    assert summary["m.position.final"] == pytest.approx(distance)
    assert summary["m.speed.final"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("tuning", [None, "0.1576 Hz"])
def test_zvd_leaves_under_a_hundredth_of_the_sway(tuning):
    summary = example("anti-sway").changed({"parts.travel.shaper_frequency": tuning}).run("compare").summary
    assert summary["residual.with"] < 0.01 * summary["residual.without"]
    pace = math.sqrt(9.80665 / 10)
    bare = 0.6 / 9.80665 * 4 * abs(math.sin(pace * 2 / 2) * math.sin(pace * 10 / 2))
    assert summary["residual.without"] == pytest.approx(bare, rel=0.02)


@pytest.mark.parametrize(("shaper", "order"), [("zv", 1), ("zvd", 2)])
def test_a_mistuned_shaper_leaves_what_theory_says(shaper, order):
    changes = {
        "parts.travel.shaper": shaper,
        "parts.load.length": "13 m",
        "parts.travel.speed": "0.12 m/s",
        "parts.travel.distance": "1.2 m",
    }
    summary = example("anti-sway").changed(changes).run("compare").summary
    share = abs(math.cos(math.sqrt(9.80665 / 13) / (4 * 0.1576))) ** order
    assert summary["residual.with"] / summary["residual.without"] == pytest.approx(share, rel=0.005)


def linear_ratio(time, pace=2.0):
    return np.sinc(pace * time / math.tau) ** 2


def test_the_quiet_time_is_found_between_the_rows():
    times = {"from": "0.5 s", "to": "10 s", "count": 5}
    result = example("run-up").changed({"studies.ramps.times": times}).run("ramps")
    assert result["linear"] == pytest.approx(linear_ratio(result["time"]), abs=1e-7)
    assert result.summary["linear.quiet_time"] == pytest.approx(brentq(lambda t: linear_ratio(t) - 1e-3, 2, math.pi))
    assert '"linear"' in result.findings[0]


@pytest.mark.parametrize(
    ("changes", "paces"),
    [
        ({"frequency_spread": 0.1}, [1.8, 1.9, 2, 2.1, 2.2]),
        ({"uncertain": {"parts.link.stiffness": {"from": "1 kN/m", "to": "9 kN/m", "count": 2}}}, [1, 3]),
    ],
)
def test_the_worst_of_a_range_counts(changes, paces):
    changes = changes | {"times": {"from": "2 s", "to": "4 s", "count": 3}}
    result = example("run-up").changed({f"studies.ramps.{key}": raw for key, raw in changes.items()}).run("ramps")
    assert result["linear"] == pytest.approx(np.max([linear_ratio(result["time"], p) for p in paces], axis=0), abs=1e-7)


def test_the_double_s_map_is_the_spectrum_of_its_acceleration():
    result, row = example("run-up").run("double_s"), 100
    middle = result["parts.drive.middle_time"][row]
    speed = result["parts.drive.middle_speed"][row]
    u = np.linspace(0, 1, 4001)
    ramps = [(0, middle, speed), (middle, 3 - middle, 1 - speed)]
    spectrum = sum(
        np.trapezoid(gain * 6 * u * (1 - u) * np.exp(2j * (start + length * u)), u) for start, length, gain in ramps
    )
    assert result["double_s"][row] == pytest.approx(abs(spectrum) ** 2, rel=1e-5)
