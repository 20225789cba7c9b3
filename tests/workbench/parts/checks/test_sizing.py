import math

import pytest

from tests.support import G, case, events, example, run

CYCLE = """
rotor = { type = "inertia", inertia = "0.01 kg*m^2" }
move = { type = "motion", on = "rotor", law = "table", table = [["0 s", "0 rad/s"], ["1 s", "100 rad/s"], ["3 s", "100 rad/s"], ["4 s", "0 rad/s"]] }
gear = { type = "gear", between = ["rotor", "drum"], ratio = 10 }
drum = { type = "inertia", inertia = "2 kg*m^2" }
load = { type = "load", on = "drum", torque = "30 N*m" }
box = { type = "gearbox_rating", part = "gear", rated_torque = "40 N*m", peak_torque = "60 N*m", input_speed = "900 rpm", service_factor = 1.25 }
"""  # noqa: E501
HOIST = """
drum = { type = "inertia", inertia = "0.5 kg*m^2", speed = "-20 rad/s" }
rope = { type = "wheel", between = ["drum", "load"], radius = "0.1 m", efficiency = 1 }
load = { type = "mass", mass = "50 kg", slope = "90 deg" }
brake = { type = "brake", on = "drum", torque = "70 N*m", commands = [{ at = "0 s", do = "apply" }, { at = "2 s", do = "release" }, { at = "2.1 s", do = "apply" }] }
rating = { type = "brake_rating", part = "brake", stop_energy = "1 kJ", mean_power = "10 W", cycle_time = "60 s", holding_factor = 1.6 }
"""  # noqa: E501


def checks(result):
    return {check.name: (pytest.approx(check.value, rel=1e-4), check.passes) for check in result.checks}


def test_a_gearboxs_equivalent_torque_counts_each_turn_alike():
    equivalent = ((0.5 * 50**3 + 2 * 30**3 + 0.5 * 10**3) / 3) ** (1 / 3)
    assert checks(run(CYCLE, "9 s")) == {
        "box.peak_torque": (50, True),
        "box.equivalent_torque": (equivalent, False),
        "box.input_speed": (100, False),
    }


def test_a_brake_gives_the_energy_of_each_stop_and_must_hold_with_a_margin():
    weight, result = 5 * G, run(HOIST, "3 s")
    energies = [70 * speed**2 / 2 / (70 - weight) for speed in (20, 0.1 * weight)]
    assert checks(result) == {
        "rating.stop_energy": (energies[0], True),
        "rating.mean_power": (sum(energies) / 60, False),
        "rating.holding_load": (weight, False),
    }
    told = [text for _, text in events(result, "brake") if text.startswith("has taken")]
    assert told == [f"has taken {energy:.4g} J" for energy in energies]


def test_a_converters_currents_and_its_overload():
    rating = {"type": "converter_rating", "part": "converter", "rated_current": "7 A", "overload_ratio": 1.5}
    result = (
        case("vector-drive").changed({"parts.r": rating | {"overload_time": "0.5 s", "cycle_time": "8 s"}}).run("start")
    )
    assert checks(result) == {
        "r.peak_current": (result.summary["motor.current.max"], True),
        "r.rms_current": (result.summary["motor.current.rms"] / 2, True),
        "r.overload_time": (pytest.approx(1.0, abs=0.03), False),
    }


def test_a_resistors_powers_need_the_whole_stop():
    rating = {
        "type": "resistor_rating",
        "part": "converter",
        "rated_power": "200 W",
        "peak_power": "2 kW",
        "cycle_time": "10 s",
    }
    model = case("braking-resistor").changed({"parts.r": rating})
    found = checks(model.run("stop"))
    assert found["r.mean_power"] == (191.18, True)
    assert 2900 < found["r.peak_power"][0].expected < 3000
    assert [doubt.name for doubt in model.changed({"studies.stop.duration": "0.3 s"}).run("stop").doubts] == [
        "converter.late_switch",
        "r.unfinished",
    ]


def test_the_inertia_ratio_and_the_following_error():
    changes = {
        "parts.ratio": {"type": "inertia_ratio", "part": "motor", "allowed": 2.5},
        "parts.error": {"type": "following_error", "part": "converter", "allowed": "3 rad/s", "after": "0.14 s"},
    }
    result = case("servo-axis").changed(changes | {"studies.step.step": "10 us"}).run("step")
    assert checks(result) == {
        "ratio.inertia_ratio": (3, False),
        "error.following_error": (abs(10 - result["rotor.speed"][14_000:]).max(), True),
    }


def test_a_selection_ranks_sets_and_says_why_each_other_fails():
    model = example("sizing")
    result = model.run("selection")
    passing = result["price"][result["passes"] == 1]
    assert 0 < len(passing) < len(result.labels)
    assert list(passing) == sorted(passing)
    assert all("(failing " in label or "(not proven, for " in label for label in result.labels[len(passing) :])
    best = model.changed({".".join(map(str, key)): raw for key, raw in result.cursor.changes_at(0).items()})
    assert all(check.passes for name in ("cycle", "duty") for check in best.run(name).checks)
    assert result["energy"][0] == pytest.approx(best.run("cycle").summary["converter.work"])
    thrifty = model.changed({"studies.selection.rank_by": "energy"}).run("selection")
    assert thrifty["energy"][0] == min(result["energy"][: len(passing)])


def test_a_gearbox_does_not_pass_by_borrowing_a_rating_or_by_slowing_the_machine():
    model = example("sizing")
    rows = model.document["studies", "selection", "gearboxes"]
    bare = [{key: raw for key, raw in row.items() if key != "peak_torque"} for row in rows]
    assert model.changed({"studies.selection.gearboxes": bare}).run("selection").summary["motors.passing"] == 0
    on_the_rotor = {"parts.converter.feedback": None, "parts.converter.reference": "= move.speed * 20 / 0.16 [m]"}
    result = model.changed(on_the_rotor | {"parts.tracking": None}).run("selection")
    assert set(result["gearbox.ratio"][result["passes"] == 1]) == {20}
    assert not math.isnan(result["utilisation"][0])
