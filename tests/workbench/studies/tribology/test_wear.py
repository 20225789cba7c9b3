"""Pins and sliders."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from solvers.tribology.pin import Rubbing, peak_pressure, persson_half_angle
from solvers.tribology.shoe import Bedding
from solvers.tribology.stresses import principal_stresses
from tests.support import G, case, example, model_of
from workbench import ModelError
from workbench.editing import drafting, renaming

PIN = {"type": "wear", "cycle": "turn", "pin": "O", "diameter": "40 mm", "width": "30 mm", "contact_angle": "120 deg"}
PIN |= {"wear_factor": "1e-16 m^2/N", "cycles": 1000}


def crank_pin(**changes):
    return (
        case("slider-crank")
        .changed({f"studies.crank_pin.{key}": value for key, value in changes.items()})
        .run("crank_pin")
    )


def wheel(centre, gravity, **changes):
    link = {"pins": ["O"], "mass": "50 kg", "centre": [centre, "0 mm"]}
    parts = {
        "machine": {
            "type": "linkage",
            "input": "wheel",
            "gravity": gravity,
            "frame": {"O": ["0 m", "0 m"]},
            "links": {"wheel": link},
        }
    }
    studies = {"turn": {"type": "cycle", "linkage": "machine", "speed": "10 rad/s"}, "pin": PIN | changes}
    return model_of(parts, studies=studies).run("pin")


@pytest.mark.parametrize("half_angle", [0.05, 0.9, 1.5])
def test_the_pressure_sums_back_to_the_load_ever_better(half_angle):
    half, one = np.array([half_angle]), np.ones(1)
    rubbing = Rubbing(0.3 * one, half, peak_pressure(700 * one, half, 0.02, 0.03), one, one)
    errors = []
    for count in (720, 11520):
        angles = np.linspace(0, math.tau, count, endpoint=False)
        errors.append(
            abs(
                rubbing.pressures(angles)[0] @ np.exp(1j * angles) * 0.02 * 0.03 * math.tau / count - 700 * np.exp(0.3j)
            )
        )
    assert errors[1] < min(errors[0] / 10, 0.05)


def test_perssons_angle_tends_to_hertzs_and_the_cosine_peaks_23_percent_higher():
    force, modulus = np.array([1.0]), 230e9
    half = persson_half_angle(force, modulus, 50e-6, 0.03)
    width = math.sqrt(8 * 1 / 0.03 * 0.02**2 / 50e-6 / (math.pi * modulus))
    assert 0.02 * half[0] == pytest.approx(width, rel=1e-3)
    assert peak_pressure(force, half, 0.02, 0.03)[0] == pytest.approx(
        math.pi**2 / 8 * 2 / 0.03 / (math.pi * width), rel=1e-3
    )


def test_a_steady_load_wears_the_shaft_evenly_and_the_bush_in_one_place():
    result = wheel("0 mm", True)
    shape = lambda angle: math.cos(1.5 * angle)  # noqa: E731
    peak = 50 * G / (0.02 * 0.03 * quad(lambda a: shape(a) * math.cos(a), -math.pi / 3, math.pi / 3)[0])
    assert result["wheel.depth"] == pytest.approx(1e-13 * peak * 0.02 * 4 / 3, rel=1e-4)
    assert result.summary["frame.depth.max"] == pytest.approx(1e-13 * peak * 0.02 * math.tau)
    assert result.summary["frame.worst_angle"] == pytest.approx(1.5 * math.pi)
    cycles = 1000 * 0.2e-3 / (1e-13 * peak * 0.02 * (math.tau + 4 / 3))
    assert result.summary["life.time"] == pytest.approx(cycles * math.tau / 10, rel=1e-4)


def test_an_unbalance_dwells_on_the_shaft_and_travels_over_the_bush():
    result = wheel("10 mm", False, table="cycle")
    assert np.isnan(result["wheel.sliding_ratio"]).all()
    assert np.abs(result["frame.sliding_ratio"]) == pytest.approx(1)
    assert result.summary["wheel.worst_angle"] == 0


def test_an_elements_history_adds_up_to_its_depth():
    surface, history = crank_pin(), crank_pin(table="element", element="200 deg")
    work = history["rod.pressure"] @ np.diff(history["rod.path"], prepend=0)
    assert 1e-10 * work == pytest.approx(surface["rod.depth"][200])
    assert surface["rod.mean_pressure"][200] == pytest.approx(work / history["rod.path"][-1])


@pytest.mark.parametrize(("offset", "factor"), [(0, 1), (3, 1.6), (5, 2), (10, 4)])
def test_a_rigid_pin_off_centre(offset, factor):
    result = crank_pin(offset=f"{offset} mm", layer_stiffness="1 MPa", table="width")
    assert result.summary["pin.edge_factor"] == pytest.approx(factor, rel=1e-3)
    assert result["pressure"].mean() == pytest.approx(result.summary["pin.peak_pressure"])


def test_a_bending_pin_follows_hetenyis_beam():
    result = crank_pin(diameter="20 mm", width="30 mm", layer_stiffness="50 GPa")
    span = 0.03 * (50e9 / (4 * 210e9 * math.pi * 0.02**4 / 64)) ** 0.25
    expected = span * (math.cosh(span) + math.cos(span)) / (math.sinh(span) + math.sin(span))
    assert result.summary["pin.edge_factor"] == pytest.approx(expected, rel=1e-3)


def test_hertzs_greatest_shear_and_the_stress_of_friction():
    edges, depths = np.linspace(-1, 1, 802), np.linspace(1e-9, 2, 2001)
    pressures = np.sqrt(1 - ((edges[1:] + edges[:-1]) / 2) ** 2)
    stresses = principal_stresses(edges, pressures, 0.0, 0.3, depths)
    shear = (stresses[0] - stresses[2]) / 2
    assert (shear.max(), depths[shear.argmax()]) == pytest.approx((0.300, 0.786), abs=1e-3)
    assert principal_stresses(edges, pressures, 0.2, 0.3, depths[:1])[:, 0] == pytest.approx(
        [-0.6, -0.8, -1.2], abs=1e-3
    )


def test_a_shoe_balances_any_load_in_its_three_regimes():
    random, places = np.random.default_rng(3), np.linspace(-0.05, 0.05, 20001)
    force = np.append(random.normal(0, 1000, 40), [0, 600, 600])
    moment = np.append(random.normal(0, 40, 40), [20, 6, 18])
    lower, upper = Bedding.under(force, moment, 0.1, 2e5).loads(places)
    assert np.trapezoid(lower - upper, places) == pytest.approx(force, abs=0.01)
    assert np.trapezoid((lower - upper) * places, places) == pytest.approx(moment, abs=1e-3)
    assert (lower[-2].max(), lower[-1].max()) == pytest.approx((6000 * 1.6, 2 * 600 / (3 * 0.02)))
    assert upper[-3].any()
    assert not upper[-2:].any()


def test_shoe_and_guide_lose_archards_volume():
    shoe = {"type": "slider_wear", "cycle": "turn", "slider": "piston", "shoe_length": "80 mm", "shoe_width": "40 mm"}
    model = case("slider-crank").changed(
        {"studies.it": shoe | {"wear_factor": "1e-16 m^2/N", "cycles": 1, "shoe_offset": "20 mm"}}
    )
    result, turn = model.run("it"), model.run("turn")
    volume = 1e-16 * np.abs(turn["machine.piston.normal_force"] * turn["machine.B.vx"]).mean() * 0.1
    for part in ("shoe", "guide"):
        depth = result[f"{part}.lower_depth"] + result[f"{part}.upper_depth"]
        assert 0.04 * np.trapezoid(depth, result[f"{part}.position"]) == pytest.approx(volume, rel=5e-3)
    assert result["shoe.lower_depth"].argmax() == 0


def test_a_heavy_flywheel_gives_the_wear_of_a_constant_speed_and_a_light_one_does_not():
    def depth(inertia, cycle):
        changes = {"parts.flywheel.inertia": inertia, "parts.rotor.speed": "1480 rpm", "studies.turn.speed": "589 rpm"}
        result = example("compressor").changed(changes | {"studies.pin": PIN | {"pin": "A", "cycle": cycle}}).run("pin")
        return result["crank.depth"]

    constant = depth("20 kg*m^2", "turn")
    assert np.abs(depth("20 kg*m^2", "start") - constant).max() < 0.02 * constant.max()
    assert np.abs(depth("0.001 kg*m^2", "start") - constant).max() > 0.02 * constant.max()


def test_the_ranking_is_by_life_and_uses_a_joints_own_study():
    model = example("press-wear")
    ranking = model.run("joints")
    assert (np.diff(ranking["life"]) > 0).all()
    assert (
        ranking["life"][ranking.labels.index('Pin A, as in "crank_pin"')] == model.run("crank_pin").summary["life.time"]
    )


def test_a_study_follows_its_pin_and_its_link_when_they_are_renamed():
    model = renaming.renamed(case("slider-crank"), ("parts", "machine", "links", "crank"), "throw")
    model = drafting.point_renamed(model, "machine", "A", "K")
    assert model.run("crank_pin")["throw.depth"] == pytest.approx(crank_pin()["crank.depth"])
    with pytest.raises(ModelError, match='That pin has no link "piston"'):
        crank_pin(journal="piston")
