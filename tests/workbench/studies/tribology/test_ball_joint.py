"""The ball joint, and the robustness of a pair."""

import math

import numpy as np
import pytest
import scipy.signal
from scipy.special import gammainc

from solvers.tribology import liners
from solvers.tribology.ball import Joint, Memory
from solvers.tribology.robustness import Loop
from tests.support import case
from workbench import ModelError

APPROACH, TORQUE = 3 * 20e3 * 1e-3 / (math.tau * 0.05**2 * 1e9), 0.08 * 20e3 * 0.05
LAYOUTS = [
    liners.patches(5, 0.4, 0.75, 0.5),
    liners.petals(6, 1.5, 1.3),
    liners.staggered(4, 1.5, 0.5, 0.9, 1.4),
    [liners.Strips.band(0, math.acos(1 - 1.5 / math.tau))],
]


def joint(part=None, parameters=None, study_name="swing", **study):
    changes = {f"parts.joint.{key}": value for key, value in (part or {}).items()} | {"parameters": parameters or {}}
    changes |= {f"studies.swing.{key}": value for key, value in ({"duration": "20 s"} | study).items()}
    return (
        case("ball-joint")
        .changed(changes | {"studies.all": {"type": "liner_layouts", "study": "swing"}})
        .run(study_name)
    )


def creep(times, strength, exponent):
    return 1 + sum(strength**n * gammainc(n * exponent, 0.05 * np.maximum(times, 0)) for n in range(1, 400))


def test_a_hemisphere_in_spin_and_in_swing():
    spin = joint(rotation=["0 rad/s", "0 rad/s", "3 rad/s"])
    assert (spin["joint.approach"][0], spin["joint.friction_torque"][0]) == pytest.approx((APPROACH, TORQUE))
    assert joint().summary["joint.mean_torque"] == pytest.approx(4 / math.pi * TORQUE, rel=1e-4)


@pytest.mark.parametrize(("strength", "exponent"), [(0.5, 0.3), (0.9, 0.05), (0.7, 0.9), (0.5, 1)])
def test_creep_follows_the_resolvent_series(strength, exponent):
    result = joint({"relaxation.strength": strength, "relaxation.exponent": exponent}, duration="400 s", step="5 s")
    assert result["joint.approach"] == pytest.approx(APPROACH * creep(result["time"], strength, exponent), rel=2e-3)


def test_a_short_pulse_between_two_rows_is_felt():
    parameters = {"base": "20 kN", "first": "3.2 s", "last": "3.3 s"}
    result = joint(
        {"relaxation.strength": 0.5}, parameters, load=["0 N", "0 N", "= base * (3 if first < time < last else 1)"]
    )
    times = result["time"]
    pulse = creep(times - 3.2, 0.5, 0.3) * (times > 3.2) - creep(times - 3.3, 0.5, 0.3) * (times > 3.3)
    assert result["joint.approach"] == pytest.approx(APPROACH * (creep(times, 0.5, 0.3) + 2 * pulse), rel=1e-3)
    assert result.summary["joint.load.max"] == 60e3


def test_a_swing_that_fits_the_rows_is_still_followed():
    result = joint(
        {},
        {"base": "20 kN", "sway": "1 Hz"},
        load=["0 N", "0 N", "= base * (1 + sin(sway * time) / 2)"],
        duration="3 s",
    )
    assert result.summary["joint.approach.max"] == pytest.approx(1.5 * APPROACH, rel=1e-3)


@pytest.mark.parametrize("strips", LAYOUTS)
def test_every_layout_has_its_area_carries_its_load_and_converges(strips):
    shifts, load = [], np.array([0.45, 0.2, 1.0])
    for refinement in (1, 2, 4):
        surface = liners.Surface(strips, refinement)
        ball = Joint(surface.normals, surface.areas, -0.5, Memory.of(0.5, 0.3, 1, 1e-3), 1e3)
        for step in (0, 0.1, 0.5):
            ball.advance(step, load)
        assert surface.areas.sum() == pytest.approx(1.5)
        assert surface.normals @ ball.forces == pytest.approx(load)
        assert ball.forces.min() == 0
        shifts.append(ball.shift)
    assert np.abs(shifts[1] - shifts[2]).max() < np.abs(shifts[0] - shifts[2]).max() < 2e-3 * np.abs(shifts[2]).max()


def test_a_liner_that_has_lifted_off_recovers_freely():
    surface = liners.Surface([liners.Strips.band(0, math.pi)])
    ball = Joint(surface.normals, surface.areas, 0.0, Memory.of(0.5, 1, 1.0, 1e-3), 1e3)
    for step, way in [(0, 1), *[(1, 1)] * 60, (0, -1)]:
        ball.advance(step, np.array([0, 0, way]))
    dented = ball.compression[0]
    for _ in range(200):
        ball.advance(0.01, np.array([0, 0, -1]))
    assert ball.forces[0] == 0
    assert ball.compression[0] == pytest.approx(dented * math.exp(-0.5 * 2), rel=1e-4)


def test_interference_adds_its_torque_and_friction_terms_follow_the_pressure():
    spin = {"rotation": ["0 rad/s", "0 rad/s", "1 rad/s"]}
    tight = joint({"liner.to": "180 deg", "interference": "10 um"}, load=["0 N", "0 N", "0 N"], **spin)
    assert tight["joint.friction_torque"][0] == pytest.approx(0.08 * 1e7 * 0.05**3 * math.pi**2, rel=1e-6)
    rising = joint({"friction": 0, "friction_terms": [[0.01, 1, 0, 0]]}, **spin)
    assert rising["joint.friction_torque"][0] == pytest.approx(1e-8 * (1e12 * APPROACH) ** 2 * 0.05**3 * math.pi**2 / 8)


def test_no_layout_saves_over_a_fifth_of_the_torque_and_the_equator_wedges():
    torques = joint(study_name="all")["mean_torque"]
    assert len(torques) == 5
    assert TORQUE < torques.min() == torques[0] < 4 / math.pi * TORQUE
    assert joint({"liner.from": "81 deg", "liner.to": "87 deg"})["joint.friction_torque"][0] > 5 * TORQUE


def test_input_outside_the_model_is_explained():
    assert "crushed" in joint(load=["0 N", "0 N", "9000 kN"]).warnings[0]
    for part, study, words in [
        ({"relaxation.strength": 1}, {}, "creep without end"),
        ({"liner": {"layout": "petals", "to": "40 deg", "count": 4, "area": "5000 mm^2"}}, {}, "overlap"),
        ({"liner": {"layout": "band", "to": "40 deg"}}, {}, r"liner\.from: A value is missing"),
        ({}, {"load": ["0 N", "0 N", "-1 kN"]}, "drives it out"),
    ]:
        with pytest.raises(ModelError, match=words):
            joint(part, **study)


def test_the_step_response_is_scipys_and_rr_is_always_above_one():
    result = case("tribosystem").run("margin")
    expected = scipy.signal.step(([3 * 120, 3], [2.88e6, 79200, 3780, 9]), T=result["time"])[1]
    assert result["pair.wear_response"] == pytest.approx(expected, abs=1e-9)
    assert "disagrees" in result.findings[-1]
    for constants in 10 ** np.random.default_rng(0).uniform(-3, 3, (200, 5)):
        loop = Loop(*constants)
        assert loop.robustness > 1
        assert np.poly(loop.poles).real * loop.coefficients[0] == pytest.approx(loop.coefficients)


def test_the_constants_follow_from_the_design():
    design = {
        "type": "tribosystem",
        "constants": "design",
        "pair": "steel_brass_gear_oil",
        "final_quality": "1e11 J/m^3",
    }
    design |= {
        "running_in_time": "900 s",
        "volume": "1e-6 m^3",
        "diffusivity": "1e-5 m^2/s",
        "spot_diameter": "1e-5 m",
        "spots": 1e4,
    }
    design |= {
        "deformed_volume": "1e-12 m^3",
        "strain_rate": "100 1/s",
        "rheological_index": "100 1/m",
        "friction": 0.1,
    }
    changes = {"parts.pair": design, "studies.margin.load": "1 kN", "studies.margin.speed": "2 m/s"}
    summary = case("tribosystem").changed(changes).run("margin").summary
    found = [summary[f"pair.{name}"] for name in ("T1", "T2", "T3_wear", "T3_friction", "K1", "K2", "K3")]
    assert found == pytest.approx([300, 254, 428, 1068, 1e11 / 7.69e10, 15.95, 0.17])
