"""Journal bearings and line contacts."""

import math

import numpy as np
import pytest

from solvers.tribology.equilibrium import film_carrying
from solvers.tribology.orbit import orbit
from solvers.tribology.reynolds import Bearing, Film
from tests.support import case, model_of
from workbench import ModelError


def bearing(part=None, **study):
    changes = {f"parts.bearing.{key}": value for key, value in (part or {}).items()}
    return (
        case("journal-bearing")
        .changed(changes | {f"studies.film.{key}": value for key, value in study.items()})
        .run("film")
    )


@pytest.mark.parametrize(("eccentricity", "sommerfeld", "friction"), [(0.6, 0.121, 3.22), (0.8, 0.0446, 1.70)])
def test_raimondi_and_boyds_square_bearing(eccentricity, sommerfeld, friction):
    film = Film(Bearing(1.0), eccentricity).solve()
    assert 1 / (3 * math.pi * abs(film.load)) == pytest.approx(sommerfeld, rel=3e-3)
    assert film.torque / (6 * abs(film.load)) == pytest.approx(friction, rel=3e-3)


def test_the_short_bearing_formula_is_two_percent_high():
    short = 0.25**3 / 24 * 0.6 / (1 - 0.36) ** 2 * math.sqrt(math.pi**2 * 0.64 + 16 * 0.36)
    assert short / abs(Film(Bearing(1 / 8), 0.6).solve().load) == pytest.approx(1.02, abs=0.005)


def test_petrovs_torque_at_light_load():
    assert bearing(load="1 N").summary["bearing.friction_torque"] == pytest.approx(
        math.tau * 0.02 * 50 * math.pi * 0.05**3 * 0.1 / 50e-6, rel=1e-4
    )


LINED = {"liner_thickness": "3 mm", "liner_modulus": "2 GPa"}


@pytest.mark.parametrize(
    "part", [{}, {"cavitation": "elrod"}, {"pressure_coefficient": "20 1/GPa"}, LINED, LINED | {"cavitation": "elrod"}]
)
def test_the_pressure_sums_back_to_the_load(part):
    result = bearing(part, table="field")
    line = np.mean([result[f"bearing.pressure{n}"] for n in range(1, 21)], axis=0) * 0.1 * 0.05
    carried = -np.trapezoid(line * np.exp(1j * result["angle"]), result["angle"])
    assert carried == pytest.approx(41300 * np.exp(-1j * result.summary["bearing.attitude"]), rel=1e-3)
    if part.get("cavitation"):
        flows = [result.summary[f"bearing.{name}"] for name in ("inflow", "side_flow", "carried_over_flow")]
        assert flows[0] == pytest.approx(flows[1] + flows[2], rel=1e-6)


def test_the_grid_converges_at_second_order():
    loads = [abs(Film(Bearing(1.0, 45 * n, 5 * n), 0.8).solve().load) for n in (1, 2, 4, 8)]
    gaps = np.abs(np.diff(loads))
    assert (gaps[1:] < 0.35 * gaps[:-1]).all()


def test_elrods_fill_carries_the_flow_of_the_rupture():
    result = bearing({"cavitation": "elrod"})
    carried = (result["bearing.fill"] * result["bearing.film"])[result["bearing.fill"] < 0.99]
    assert np.ptp(carried) < 0.03 * carried.mean()
    assert result.summary["bearing.friction_torque"] < bearing().summary["bearing.friction_torque"]


def test_barus_law_is_the_transform_of_the_plain_pressure():
    plain, thickened = (Film(Bearing(1.0, piezo=piezo), 0.7).solve().pressure for piezo in (0.0, 0.5))
    assert 1 - np.exp(-0.5 * thickened) == pytest.approx(0.5 * plain)


def test_a_liner_adds_its_deflection_and_spreads_the_pressure():
    result = bearing(LINED)
    dent = result["bearing.pressure"] * 3e-3 * 1.35 * 0.3 / (2e9 * 0.65)
    assert result["bearing.film"] == pytest.approx(
        50e-6 * (1 + result.summary["bearing.eccentricity"] * np.cos(result["angle"])) + dent
    )
    assert result.summary["bearing.max_pressure"] < bearing().summary["bearing.max_pressure"]


def test_an_oils_viscosity_passes_through_its_grade():
    def viscosity(temperature):
        return bearing({"viscosity": None, "oil": "VG 46", "temperature": temperature}).summary["bearing.viscosity"]

    assert viscosity("40 °C") == pytest.approx(46e-6 * 860, rel=1e-3)
    assert viscosity("212 °F") == pytest.approx(viscosity("373.15 K")) == pytest.approx(6.8e-6 * 823, rel=1e-3)


def test_the_stribeck_curve_falls_from_the_boundary_friction_to_the_lift_off():
    result = bearing(table="stribeck")
    friction = result["bearing.friction_coefficient"]
    lift_off = result.summary["bearing.lift_off_speed"]
    assert friction[0] == 0.1
    assert result["speed"][friction.argmin()] == pytest.approx(lift_off, rel=0.25)
    assert bearing(speed=f"{lift_off} rad/s").summary["bearing.film_margin"] == pytest.approx(1, abs=0.01)


def test_an_overloaded_film_is_a_warning_and_then_an_error():
    assert "surfaces touch" in bearing(load="800 kN").warnings[0]
    with pytest.raises(ModelError, match="overloaded"):
        bearing(load="1e6 kN")


@pytest.mark.parametrize("load", [0.3, 2.0, 15.0])
def test_under_a_steady_load_the_orbit_is_the_equilibrium(load):
    film, ones = film_carrying(Bearing(0.5), load), np.ones(360)
    path = orbit(0.5, 0.5 * load * ones + 0j, 0.5 * ones, math.tau / 360 * ones, lambda _: None)
    assert (
        abs(path.places[-1] - film.eccentricity * np.exp(-1j * np.angle(film.load)))
        < 0.02 * (1 - film.eccentricity) + 2e-3
    )


def test_pure_squeeze_follows_the_short_bearings_closed_form():
    aspect, times = 0.02, np.linspace(0, math.tau, 720, endpoint=False)
    path = orbit(aspect, 3 * aspect**3 * np.sin(times) + 0j, 0 * times, np.full(720, math.tau / 720), lambda _: None)
    angles = np.linspace(-math.pi / 2, math.pi / 2, 2001)
    place = path.places[180].real
    rate = (path.places[181] - path.places[179]).real / (2 * times[1])
    resistance = (2 * aspect) ** 3 / 12 * np.trapezoid(np.cos(angles) ** 2 / (1 - place * np.cos(angles)) ** 3, angles)
    assert resistance * rate == pytest.approx(3 * aspect**3, rel=0.04)


@pytest.mark.parametrize("speed", ["1500 rpm", "-1500 rpm"])
def test_a_load_that_turns_with_the_shaft_is_carried_as_a_steady_one(speed):
    link = {"pins": ["O"], "mass": f"{41300 / (0.01 * (50 * math.pi) ** 2)} kg", "centre": ["10 mm", "0 mm"]}
    parts = {
        "rotor": {
            "type": "linkage",
            "input": "wheel",
            "gravity": False,
            "frame": {"O": ["0 m", "0 m"]},
            "links": {"wheel": link},
        }
    }
    parts["bearing"] = case("journal-bearing").document["parts", "bearing"]
    studies = {
        "turn": {"type": "cycle", "linkage": "rotor", "speed": speed},
        "it": {"type": "orbit", "cycle": "turn", "pin": "O", "part": "bearing"},
    }
    result = model_of(parts, studies=studies).run("it")
    assert result["bearing.film"] == pytest.approx(20.01e-6, rel=0.01)
    assert result.summary["bearing.max_pressure"] == pytest.approx(9.96e6, rel=0.02)


def test_a_line_contacts_figures():
    result = case("roller-contact").run("film")
    assert np.trapezoid(result["contact.pressure"], result["position"]) == pytest.approx(3e5, rel=1e-3)
    cooling = math.sqrt(45 * 7850 * 460) * (math.sqrt(3) + math.sqrt(2)) * math.sqrt(2 * 0.1993115e-3)
    assert result.summary["contact.flash_temperature"] == pytest.approx(1.11 * 0.06 * 3e5 / cooling)
    assert result.summary["contact.plasticity_index"] == pytest.approx(
        210 / 0.91 / 14 * math.sqrt(0.2 * math.sqrt(2) / 100)
    )
    assert "mixed" in result.findings[0]
    assert "too low to thicken" in case("roller-contact").changed({"studies.film.load": "5 N"}).run("film").warnings[0]
    with pytest.raises(ModelError, match="concave"):
        case("roller-contact").changed({"parts.contact.radii": ["20 mm", "-10 mm"]})
