import math

import numpy as np
import pytest

from solvers.cam.laws import Lift
from tests.support import case, events, example, model_of

U = np.linspace(0, 1, 401)[:-1]
PROFILE = {"studies.profile": {"type": "cam_profile", "part": "cam", "steps": 7200}}
SWINGING = {
    "parts.follower": {"type": "inertia", "inertia": "0.005 kg*m^2"},
    "parts.spring": {"type": "shaft", "between": ["follower", "ground"], "stiffness": "100 Nm/rad", "preload": "40 Nm"},
    "parts.cam.segments": [{"law": "modified_sine", "angle": "180 deg", "lift": f"{lift} deg"} for lift in (20, -20)],
    "parts.cam.pivot_distance": "120 mm",
    "parts.cam.arm_length": "100 mm",
}
FLAT = {"parts.cam.follower": "flat", "parts.cam.roller_radius": None, "parts.cam.base_radius": "60 mm"}


def doubts(model, study="turn"):
    return [doubt.name for doubt in model.run(study).doubts]


@pytest.mark.parametrize(
    ("law", "lift"),
    [
        ("harmonic", (1 - np.cos(math.pi * U)) / 2),
        ("cycloidal", U - np.sin(math.tau * U) / math.tau),
        ("polynomial345", U**3 * (10 - 15 * U + 6 * U**2)),
        ("polynomial4567", U**4 * (35 - 84 * U + 70 * U**2 - 20 * U**3)),
    ],
)
def test_the_laws_are_the_books(law, lift):
    assert Lift.of_segments([(law, 1.0, 1.0), ("dwell", math.tau - 1, 0.0)]).at(U)[0] == pytest.approx(lift, abs=1e-12)


@pytest.mark.parametrize(
    ("law", "peak", "speed"),
    [
        ("modified_sine", 4 * math.pi**2 / (math.pi + 4), 1.7596),
        ("modified_trapezoid", 8 * math.pi / (math.pi + 2), 2.0),
    ],
)
def test_the_modified_laws_have_their_published_peaks(law, peak, speed):
    lift, slope, curve = Lift.of_segments([(law, 1.0, 1.0), ("dwell", math.tau - 1, 0.0)]).at(U)
    assert (curve[50], curve.max(), slope.max()) == pytest.approx((peak, peak, speed), rel=1e-4)
    assert lift[1:] == pytest.approx(1 - lift[:0:-1])


def test_a_table_is_splined_round_the_turn():
    rows = [[f"{angle} deg", f"{10 - 10 * math.cos(math.radians(angle))} mm"] for angle in range(0, 360, 10)]
    summary = case("cam").changed({"parts.cam.segments": None, "parts.cam.table": rows}).run("turn").summary
    assert summary["follower.acceleration.max"] == pytest.approx(0.01 * (20 * math.pi) ** 2, rel=5e-3)


@pytest.mark.parametrize("changes", [{}, {"parts.cam.offset": "12 mm"}, SWINGING, FLAT])
def test_the_profile_is_what_the_follower_rolls_on(changes):
    """All is taken from the exported points alone."""
    model = case("cam").changed(
        PROFILE | changes | {"parts.cam.width": "10 mm", "studies.turn.step": f"{0.1 / 7200} s"}
    )
    table, turn = model.run("profile"), model.run("turn")
    profile, pitch = (table[f"cam.{name}.x"] + 1j * table[f"cam.{name}.y"] for name in ("profile", "pitch"))
    tangent = (np.roll(profile, -1) - np.roll(profile, 1)) / 2
    bend = np.roll(profile, -1) - 2 * profile + np.roll(profile, 1)
    curvature, normal = -(tangent.conj() * bend).imag / np.abs(tangent) ** 3, 1j * tangent / np.abs(tangent)
    roller = 0.0 if changes is FLAT else 0.01
    if roller:
        assert profile + roller * normal == pytest.approx(pitch, abs=1e-7)
    else:
        assert normal * np.exp(1j * table["angle"]) == pytest.approx(1j, abs=1e-3)
    force = turn["cam.normal_force"][:-1]
    assert (profile.conj() * normal).imag * force == pytest.approx(turn["drive.torque"][:-1], abs=5e-3)
    stress = np.sqrt(force / 0.01 * 210e9 / 0.91 / math.tau * (curvature + (roller and 1 / roller)))
    assert turn["cam.contact_stress"][:-1] == pytest.approx(stress, rel=5e-3)
    assert table.summary["cam.least_radius"] == pytest.approx(1 / curvature.max(), rel=1e-3)


def test_a_follower_that_would_leave_is_a_doubt_and_with_a_stiffness_flies():
    fast = case("cam").changed({"parts.drive.speed": "1400 rpm"})
    assert (doubts(fast), doubts(fast.changed({"parts.cam.grooved": True}))) == (["cam.lift_off"], [])
    elastic = {"parts.cam.stiffness": "1e8 N/m", "parts.cam.damping": "5e3 N*s/m", "studies.turn.start": "equilibrium"}
    result, rigid = fast.changed(elastic).run("turn"), fast.changed({"studies.turn.step": "2 us"}).run("turn")
    lost = next(time for time, text in events(result, "cam") if text == "loses its follower")
    assert lost == pytest.approx(rigid["time"][np.argmax(rigid["cam.force"] < 0)], abs=2e-4)
    assert result.summary["cam.force.min"] > -1e-6
    assert [doubt.name for doubt in result.doubts] == ["cam.lift_off"]
    assert result.summary["energy.error"] < 1e-6


def test_a_follower_that_sticks_in_each_dwell_does_not_stop_its_cam():
    rubbing = {"parts.guide": {"type": "friction", "on": "follower", "force": "500 N"}, "parts.cam.grooved": True}
    coasting = {"parts.drive": None, "parts.camshaft": {"type": "inertia", "inertia": "1 kg*m^2", "speed": "20 rad/s"}}
    result = case("cam").changed(rubbing | coasting | {"studies.turn.duration": "1 s"}).run("turn")
    third = np.flatnonzero(result["camshaft.angle"] < 2 * math.tau)[-1]
    assert result["camshaft.speed"][third] == pytest.approx(math.sqrt(400 - 2 * 2 * 500 * 0.04), rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"parts.cam.segments[3].angle": "60 deg"}, "add up to 330°, and must fill a turn. Add a dwell of 30°"),
        ({"parts.cam.segments[2].lift": "-15 mm"}, "does not close"),
        ({"parts.cam.segments[1].lift": "5 mm"}, "is a dwell, and has a lift"),
        ({"parts.cam.offset": "60 mm"}, "passes the cam by"),
        (SWINGING | {"parts.cam.arm_length": "30 mm"}, "cannot bring its roller"),
    ],
)
def test_a_cam_that_cannot_be_made_says_why(changes, words):
    with pytest.raises(Exception, match=words):
        case("cam").changed(changes)


def test_a_roller_too_large_for_the_nose_is_undercut():
    assert doubts(case("cam").changed({"parts.cam.roller_radius": "45 mm", "parts.cam.base_radius": "5 mm"})) == [
        "cam.undercut"
    ]


def test_a_cam_counts_with_its_followers_mean_inertia_and_friction():
    parts = {
        "shaft": {"type": "inertia", "inertia": "0.01 kg*m^2"},
        "cam": {"type": "cam", "between": ["shaft", "ram"], "grooved": True},
        "ram": {"type": "mass", "mass": "40 kg"},
        "guide": {"type": "friction", "on": "ram", "force": "300 N"},
        "spring": {"type": "shaft", "between": ["shaft", "ground"], "stiffness": "50 Nm/rad"},
    }
    parts["cam"]["segments"] = [{"law": "harmonic", "angle": "180 deg", "lift": f"{lift} mm"} for lift in (40, -40)]
    studies = {"mean": {"type": "equivalent", "on": "shaft", "speed": "5 rad/s"}, "modes": {"type": "modes"}}
    model, inertia = model_of(parts, studies=studies), 0.01 + 40 * 0.02**2 / 2
    mean = model.run("mean")
    assert (mean.summary["total.inertia"], mean.summary["total.load"]) == pytest.approx(
        (inertia, 300 * 0.08 / math.tau), rel=1e-4
    )
    assert model.run("modes")["frequency"] == pytest.approx([math.sqrt(50 / inertia)])


def test_an_indexer_advances_a_station_in_each_turn():
    result = example("indexer").changed({"parts.indexer.stiffness": None, "parts.indexer.damping": None}).run("run")
    turns, within = np.divmod(result["camshaft.angle"], math.tau)
    rests = within > math.radians(240)
    assert turns.max() >= 3
    assert result["table.angle"][rests] == pytest.approx((turns[rests] + 1) * math.tau / 6, abs=1e-7)
