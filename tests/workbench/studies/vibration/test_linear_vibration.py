"""Modes and steady response, against closed forms, dense matrices and the transient."""

import math

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from tests.support import G, case, example, model_of, study
from workbench import ModelError

ONE_MASS = """m = { type = "mass", mass = "100 kg" }
mount = { type = "spring", between = ["m", "ground"], stiffness = "10 kN/m", damping = "200 N*s/m" }
shake = { type = "force", on = "m", amplitude = "100 N", frequency = "7 rad/s" }
"""
ON_A_BASE = (
    ONE_MASS.replace('"ground"', '"base"').replace("shake =", "# ")
    + """base = { type = "mass", mass = "1 kg" }
shake = { type = "motion", on = "base", law = "harmonic", amplitude = "1 mm", frequency = "1 Hz" }"""
)
UNDAMPED = ONE_MASS.replace('"200 N*s/m"', '"0 N*s/m"')


def spread(first, last, count):
    return {"from": f"{first} rad/s", "to": f"{last} rad/s", "count": count}


def random_train(seed, discs):
    """A tree with some closed loops, and its matrices."""
    random, parts = np.random.default_rng(seed), {}
    inertias = random.uniform(0.1, 1, discs)
    stiffness = np.zeros((discs, discs))
    damping = np.zeros((discs, discs))
    pairs = [(random.integers(max(disc - 3, 0), disc), disc) for disc in range(1, discs)]
    for index, (a, b) in enumerate(pairs + [random.choice(discs, 2, replace=False) for _ in range(seed % 3)]):
        c = random.uniform(1e4, 1e5)
        d = random.uniform(0, 8)
        levers = np.eye(discs)[a] - np.eye(discs)[b]
        parts[f"s{index}"] = {
            "type": "shaft",
            "between": [f"d{a}", f"d{b}"],
            "stiffness": f"{c} N*m/rad",
            "damping": f"{d} N*m*s/rad",
        }
        stiffness = stiffness + c * np.outer(levers, levers)
        damping = damping + d * np.outer(levers, levers)
    parts |= {f"d{disc}": {"type": "inertia", "inertia": f"{value} kg*m^2"} for disc, value in enumerate(inertias)}
    parts["shake"] = {"type": "torque", "on": "d1", "amplitude": "3 N*m", "frequency": "1 Hz"}
    return parts, np.diag(inertias), damping, stiffness


@pytest.mark.parametrize(("seed", "discs"), [(0, 3), (1, 8), (2, 15), (3, 70), (4, 70), (5, 70)])
def test_random_trains_agree_with_their_dense_matrices(seed, discs):
    parts, mass, damping, stiffness = random_train(seed, discs)
    modes = study(parts, "modes")
    assert modes["frequency"][0] == 0
    assert modes["frequency"][1:] == pytest.approx(np.sqrt(scipy.linalg.eigvalsh(stiffness, mass)[1:]), rel=1e-9)
    roots = scipy.linalg.eigvals(
        np.block([[0 * mass, np.eye(discs)], [-np.linalg.solve(mass, stiffness), -np.linalg.solve(mass, damping)]])
    )
    roots = np.sort_complex(-1j * roots[roots.imag > 1]) * 1j
    order = np.argsort(modes["damped_frequency"])[1:]
    assert modes["damped_frequency"][order] == pytest.approx(roots.imag, rel=1e-8)
    assert modes["damping_ratio"][order] == pytest.approx(-roots.real / abs(roots), abs=1e-8)
    assert sum(modes[name] for name in modes if name.endswith("share"))[1:] == pytest.approx(1)
    response = study(parts, "response", excite="shake", frequencies=spread(20, 900, 12))
    for row, frequency in enumerate(response["frequency"]):
        expected = np.linalg.solve(stiffness + 1j * frequency * damping - frequency**2 * mass, 3 * np.eye(discs)[1])
        ours = [
            response[f"d{d}.angle.amplitude"][row] * np.exp(1j * response[f"d{d}.angle.phase"][row])
            for d in range(discs)
        ]
        assert np.abs(ours - expected).max() < 1e-9 * np.abs(expected).max()


def test_one_mass_has_the_textbook_magnification_and_peak():
    result = study(ONE_MASS, "response", excite="shake", frequencies=spread(1, 30, 59))
    r, ratio = result["frequency"] / 10, 0.1
    magnification = 1 / np.hypot(1 - r**2, 2 * ratio * r)
    assert result["m.position.amplitude"] == pytest.approx(0.01 * magnification)
    assert result["mount.force.amplitude"] == pytest.approx(100 * magnification * np.hypot(1, 2 * ratio * r))
    assert result.summary["m.position.amplitude.max"] == pytest.approx(0.01 / (2 * ratio * math.sqrt(1 - ratio**2)))
    assert result.summary["m.position.amplitude.max_at"] == pytest.approx(10 * math.sqrt(1 - 2 * ratio**2), rel=1e-4)
    assert result.unit("frequency") == "rad/s"


@pytest.mark.parametrize("parts", [ONE_MASS, ON_A_BASE])
def test_modal_damping_acts_as_the_damper_of_that_ratio(parts):
    keys = {"excite": "shake", "frequencies": spread(1, 300, 30)}
    modal = study(parts.replace("200 N", "0 N"), "response", modal_damping=0.1, **keys)
    own = study(parts, "response", **keys)
    assert modal["m.position.amplitude"] == pytest.approx(own["m.position.amplitude"])


GEARED = """a = { type = "inertia", inertia = "0.3 kg*m^2" }
s = { type = "shaft", between = ["a", "b"], stiffness = "900 N*m/rad", damping = "4 N*m*s/rad" }
b = { type = "inertia", inertia = "0.05 kg*m^2" }
gear = { type = "gear", between = ["b", "c"], ratio = -3 }
c = { type = "inertia", inertia = "0.4 kg*m^2" }
fluid = { type = "maxwell", between = ["c", "ground"], stiffness = "2 kN*m/rad", damping = "90 N*m*s/rad" }
link = { type = "spring", between = ["c", "m"], radius = "0.2 m", stiffness = "30 kN/m", damping = "400 N*s/m" }
m = { type = "mass", mass = "20 kg" }
load = { type = "pendulum", on = "m", mass = "0.5 kg", length = "0.5 m" }
"""


@pytest.mark.parametrize(
    ("source", "lead"),
    [
        ('{ type = "torque", on = "a", amplitude = "0.5 N*m", frequency = "40 rad/s" }', -math.pi / 2),
        ('{ type = "motion", on = "b", law = "harmonic", amplitude = "0.1 deg", frequency = "40 rad/s" }', 0),
    ],
)
def test_the_response_is_the_end_of_a_long_transient(source, lead):
    signals = ["a.speed", "s.torque", "fluid.torque", "link.force", "m.acceleration", "load.angle"]
    studies = {
        s: {"type": "spectrum", "study": "run", "signal": s, "start": "10 s", "fundamental": "40 rad/s"}
        for s in signals
    }
    studies["run"] = {"type": "transient", "duration": "60 s"}
    studies["response"] = {"type": "response", "excite": "shake", "frequencies": spread(40, 40, 1)}
    model = model_of(f"{GEARED}shake = {source}", studies=studies)
    response = model.run("response")
    for signal in signals:
        wave = model.run(signal).summary
        steady = response[f"{signal}.amplitude"][0] * np.exp(1j * (response[f"{signal}.phase"][0] + lead))
        assert wave["harmonic1.amplitude"] * np.exp(1j * wave["harmonic1.phase"]) == pytest.approx(steady, rel=5e-3)


def test_the_modes_are_the_peaks_in_a_transients_spectrum():
    shafts = [name for name, part in example("engine-set").machine.parts.items() if part.type_name == "shaft"]
    changes = {f"parts.{name}.damping": None for name in shafts} | {"parts.firing.enabled": False}
    changes |= {
        "parts.fan.speed": "1 rad/s",
        "parts.engine.speed": "1 rad/s",
        "studies.run": {"type": "transient", "duration": "3 s"},
    }
    changes |= {f"studies.{name}": {"type": "spectrum", "study": "run", "signal": f"{name}.torque"} for name in shafts}
    model = example("engine-set").changed(changes)
    strongest = [model.run(name).summary[f"peak{n}.frequency"] for name in shafts for n in (1, 2)]
    gaps = np.abs(np.divide.outer(strongest, model.run("modes")["frequency"][1:]) - 1)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-4


def test_a_crane_swings_faster_than_its_pendulum():
    parts = """m = { type = "mass", mass = "200 kg" }
    load = { type = "pendulum", on = "m", mass = "600 kg", length = "5 m" }"""
    assert study(parts, "modes")["frequency"] == pytest.approx([0, math.sqrt(G / 5 * 4)])


def test_a_planetary_set_ties_its_members():
    parts = {name: {"type": "inertia", "inertia": f"{j} kg*m^2"} for name, j in {"sun": 1, "ring": 2, "arm": 3}.items()}
    parts["set"] = {"type": "planetary", "sun": "sun", "ring": "ring", "carrier": "arm", "ratio": 4}
    parts["s"] = {"type": "shaft", "between": ["sun", "ground"], "stiffness": "100 N*m/rad"}
    felt = 1 + 1 / (4**2 / 2 + 5**2 / 3)
    assert study(parts, "modes")["frequency"] == pytest.approx([0, math.sqrt(100 / felt)])


def test_the_motors_slope_damps_the_mode_only_if_asked():
    parts = """a = { type = "inertia", inertia = "1 kg*m^2" }
    motor = { type = "linearised_motor", on = "a", no_load_speed = "100 rad/s", slope = "6 N*m*s/rad" }
    s = { type = "shaft", between = ["a", "b"], stiffness = "900 N*m/rad" }
    b = { type = "inertia", inertia = "2 kg*m^2" }"""
    root = max(np.roots([2, 12, 2700, 5400]), key=np.imag)
    assert study(parts, "modes")["damping_ratio"][1] == 0
    assert study(parts, "modes", slopes=True)["damping_ratio"][1] == pytest.approx(-root.real / abs(root))


def test_an_undamped_resonance_is_named_and_gives_no_peak():
    for count in (19, 20):  # on a row, and between two
        result = study(UNDAMPED, "response", excite="shake", frequencies=spread(1, 19, count))
        assert "1.592 Hz has no damping" in result.warnings[0]
        assert not result.summary
        assert np.nanmax(result["m.position.amplitude"]) < 1


def test_peaks_and_limits_do_not_depend_on_the_rows():
    coarse, fine = (study(ONE_MASS, "response", excite="shake", frequencies=spread(1, 6000, n)) for n in (5, 6000))
    assert coarse.summary["mount.force.amplitude.max"] == pytest.approx(fine.summary["mount.force.amplitude.max"])
    shock = study("", "shock_spectrum", pulse="rectangular", duration="0.1 s", frequencies=spread(1, 9000, 4))
    assert shock.summary["isolation.frequency"] == pytest.approx(math.pi / 3 / 0.1, rel=1e-3)


@pytest.mark.parametrize(("name", "key"), [("response", "frequencies"), ("orders", "speeds")])
def test_a_free_drive_keeps_its_peaks_in_a_range_from_zero(name, key):
    model, peak = example("engine-set"), "coupling.torque.amplitude.max"
    result = model.changed({f"studies.{name}.{key}.from": "0 rpm"}).run(name)
    assert result.warnings == []
    assert result.summary[peak] == pytest.approx(model.run(name).summary[peak])


def test_mounts_side_by_side_isolate_as_one():
    halves = ONE_MASS.replace("10 kN/m", "5 kN/m").replace("200 N", "100 N")
    halves += 'twin = { type = "spring", between = ["ground", "m"], stiffness = "5 kN/m", damping = "100 N*s/m" }'
    whole, split = (
        study(parts, "isolation", excite="shake", mount="mount", frequency="5 Hz").summary
        for parts in (ONE_MASS, halves)
    )
    assert split["mount.transmissibility"] == pytest.approx(whole["mount.transmissibility"])
    assert split["mount.stiffness_needed"] == pytest.approx(whole["mount.stiffness_needed"] / 2)


def test_repeated_frequencies_and_free_bodies_give_results():
    twin = ONE_MASS + ONE_MASS.replace('"m"', '"n"').replace("m =", "n =").replace("mount", "other").replace(
        "shake", "too"
    )
    result = study(twin, "modes")
    assert result["frequency"] == pytest.approx([10, 10])
    assert "one frequency" in result.warnings[0]
    free = study(ONE_MASS.replace("mount =", "# "), "response", excite="shake", frequencies=spread(0, 10, 11))
    assert free["m.acceleration.amplitude"] == pytest.approx(1)
    with pytest.raises(ModelError, match="free to vibrate"):
        study('m = { type = "mass", mass = "1 kg" }\ngo = { type = "motion", on = "m", speed = "1 m/s" }', "modes")


def test_critical_speeds_of_a_mesh_and_their_margin():
    model = example("engine-set").changed({"parts.step_up.teeth": 40, "studies.campbell.orders": None})
    result, first = model.run("campbell"), model.run("modes")["frequency"][1]
    assert result.summary["mode2.step_up.mesh.speed"] == pytest.approx(first / 40)
    assert result.summary["mode2.1×pinion.speed"] == pytest.approx(first / 2)
    slow = {"studies.campbell.slowest": "1 rad/s", "studies.campbell.fastest": "2 rad/s", "parts.firing.enabled": False}
    assert model.changed(slow).run("campbell").summary["margin.least"] == pytest.approx(first / 40 / 2 - 1)


def test_an_order_is_a_response_at_that_multiple_of_the_speed():
    model = example("engine-set").changed(
        {"studies.response.frequencies": {"from": "400 rpm", "to": "4200 rpm", "count": 761}}
    )
    assert model.run("orders")["coupling.torque.order2"] == pytest.approx(
        model.run("response")["coupling.torque.amplitude"]
    )


def test_isolation_is_one_at_root_two_and_the_needed_stiffness_meets_the_target():
    keys = {"excite": "shake", "mount": "mount", "frequency": f"{10 * math.sqrt(2)} rad/s", "transmissibility": 0.2}
    assert study(ONE_MASS, "isolation", **keys).summary["mount.transmissibility"] == pytest.approx(1)
    assert study(UNDAMPED, "isolation", **keys).summary["mount.stiffness_needed"] == pytest.approx(100 * 200 / 6)
    assert study(ON_A_BASE, "isolation", **keys)["transmissibility"] == pytest.approx(
        study(ONE_MASS, "isolation", **keys)["transmissibility"]
    )


def test_the_optimum_absorber_has_den_hartogs_peak_when_it_is_fitted():
    design = study(UNDAMPED, "absorber", on="m", mass="10 kg", frequency="10 rad/s").summary
    fitted = {
        "parts.tuning.stiffness": f"{design['optimum.stiffness']} N/m",
        "parts.tuning.damping": f"{design['optimum.damping']} N*s/m",
    }
    fitted |= {"parts.mount.stiffness": "10 kN/m", "studies.response.frequencies": spread(5, 15, 200)}
    peak = case("absorber").changed(fitted).run("response").summary["machine.position.amplitude.max"]
    assert peak == pytest.approx(0.01 * math.sqrt(1 + 2 / 0.1), rel=0.005)
    assert design["optimum.amplitude.max"] == pytest.approx(peak / 100, rel=1e-3)
    assert design["tuned.stiffness"] == pytest.approx(1000)


def test_a_flexible_shaft_has_the_closed_form_critical_speeds():
    keys = {"length": "1 m", "diameter": "20 mm", "speed": "50 rad/s"}
    rigidity = 210e9 * math.pi * 0.02**4 / 64
    disc = study("", "whirl", discs=[["0.3 m", "10 kg", "1 mm"]], density="0 kg/m^3", damping_ratio=1e-9, **keys)
    critical = 1 / math.sqrt(10 * 0.3**2 * 0.7**2 / (3 * rigidity))
    assert disc.summary["critical1.speed"] == pytest.approx(critical)
    assert disc.summary["disc1.working_deflection"] == pytest.approx(1e-3 / ((critical / 50) ** 2 - 1))
    bare = study("", "whirl", discs=[["0.5 m", "1e-6 kg", "0 mm"]], **keys)
    assert bare.summary["critical1.speed"] == pytest.approx(
        math.pi**2 * math.sqrt(rigidity / (7850 * math.pi * 1e-4)), rel=1e-5
    )
    overhung = study("", "whirl", discs=[["1 m", "10 kg", "1 mm"]], density="0 kg/m^3", second_bearing="0.8 m", **keys)
    assert overhung.summary["critical1.speed"] == pytest.approx(1 / math.sqrt(10 * 0.2**2 / (3 * rigidity)))


def test_shock_spectra_follow_the_closed_form_and_scipy():
    result = study("", "shock_spectrum", pulse="rectangular", duration="0.1 s", frequencies=spread(1, 100, 100))
    assert result["passed"] == pytest.approx(2 * np.sin(np.minimum(result["frequency"] * 0.05, math.pi / 2)), rel=1e-3)
    assert result.summary["isolation.frequency"] == pytest.approx(math.pi / 3 / 0.1, rel=1e-3)
    times = np.linspace(0, 1, 4001)
    for pulse, levels in {
        "half_sine": np.sin(np.minimum(times, 0.1) * 10 * math.pi),
        "triangular": np.interp(times, [0, 0.05, 0.1], [0, 1, 0]),
    }.items():
        result = study(
            "", "shock_spectrum", pulse=pulse, duration="0.1 s", damping_ratio=0.1, frequencies=spread(10, 130, 3)
        )
        peaks = [
            abs(scipy.signal.lsim(([0.2 * w, w * w], [1, 0.2 * w, w * w]), levels, times)[1]).max()
            for w in result["frequency"]
        ]
        assert result["passed"] == pytest.approx(peaks, rel=1e-3)
