import math

import numpy as np
import pytest
from scipy.optimize import brentq

import workbench
from resources import examples
from tests.support import G, case, model_of, read_csv
from workbench import SolverError
from workbench.results.csv_files import CsvStyle, write_result

TURN = {"turn": {"type": "cycle", "linkage": "m", "speed": "1 rad/s"}}


def at(x, y=0):
    return [f"{x} m", f"{y} m"]


def four_bar(crank, coupler, rocker, frame, sketch=(1, 2), **keys):
    bars = {"crank": ("OA", crank), "coupler": ("AB", coupler), "rocker": ("CB", rocker)}
    links = {
        name: {"pins": list(pins), "length": f"{size} m", "mass": "1 kg", "centre": at(size / 2)}
        for name, (pins, size) in bars.items()
    }
    frame = {"O": at(0), "C": at(frame)}
    return {"type": "linkage", "input": "crank", "frame": frame, "sketch": {"B": at(*sketch)}, "links": links, **keys}


def slider_crank(offset=0.0, guide=(), **keys):
    links = {
        "crank": {"pins": ["O", "A"], "length": "0.1 m"},
        "rod": {"pins": ["A", "B"], "length": "0.4 m"},
        "ram": {"pins": ["B"], "slides": {"on": "frame", "through": at(0, offset), **dict(guide)}},
    }
    return {
        "type": "linkage",
        "input": "crank",
        "frame": {"O": at(0)},
        "sketch": {"B": at(0.5)},
        "links": links,
        **keys,
    }


def cycle(linkage, **keys):
    return model_of({"m": linkage}, studies={"turn": TURN["turn"] | keys}).run("turn")


def first_fault(linkage):
    return model_of({"m": linkage}, studies=TURN).faults("turn")[0]


@pytest.mark.parametrize("start", [0, 0.3, 60, 180])
@pytest.mark.parametrize("steps", [4, 3600])
def test_a_parallelogram_passes_its_change_points(start, steps):
    sketch = 3 + math.cos(math.radians(start)), math.sin(math.radians(start))
    result = cycle(four_bar(1, 3, 1, 3, sketch, input_angle=f"{start} deg"), steps=steps)
    assert np.cos(result["m.coupler.angle"]) == pytest.approx(1)
    assert result["m.rocker.speed"] == pytest.approx(1, abs=1e-7)
    assert result["m.rocker.acceleration"] == pytest.approx(0, abs=1e-5)
    assert result["m.torque"] == pytest.approx(2 * G * np.cos(result["angle"]), abs=1e-5)
    assert "change point" in result.warnings[0]
    assert "m.B.force.max" not in result.summary


def test_unbounded_reactions_are_empty_cells(tmp_path):
    write_result(cycle(four_bar(1, 3, 1, 3, (4, 0.1)), steps=4), tmp_path / "turn.csv", CsvStyle())
    headings, *rows = read_csv(tmp_path / "turn.csv")
    assert [bool(row[headings.index("m.B.force [kN]")]) for row in rows] == [False, True, False, True]
    assert "unbounded" in read_csv(tmp_path / "turn-notes.csv")[-1][1]


def test_a_kite_takes_two_turns_to_come_back():
    result = cycle(four_bar(1, 2, 2, 1, input_angle="90 deg"), steps=720)
    assert result["angle"][-1] - result["angle"][0] == pytest.approx(4 * math.pi * 719 / 720)
    assert np.abs(np.diff(result["m.rocker.speed"])).max() < 0.02


@pytest.mark.parametrize("rocker", [1.2, 2 - 1e-7])
def test_a_crank_that_cannot_turn_gets_its_exact_limits_however_narrow_the_gap(rocker):
    result = cycle(four_bar(2, 3, rocker, 3, (3, 2)))
    limit = math.acos((4 + 9 - (3 + rocker) ** 2) / 12)
    assert result.summary["m.upper_limit"] == pytest.approx(limit, abs=1e-7)
    assert 'RRR dyad of "coupler" and "rocker" locks' in result.warnings[0]
    assert np.isnan(result["m.A.force"][[0, -1]]).all()
    assert np.isfinite(result["m.B.x"]).all()
    assert np.isfinite(list(result.summary.values())).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sizes", [(1, 1, 1, 3), (0.1, 0.7, 0.3, 1.1)])
def test_a_taut_four_bar_is_told_that_it_cannot_move(sizes):
    with pytest.raises(workbench.ModelError, match='cannot move: the RRR dyad of "coupler" and "rocker"'):
        cycle(four_bar(*sizes))


def test_the_sketch_picks_the_assembly_even_from_another_angle():
    linkage = four_bar(1, 3, 2, 3, input_angle="200 deg")
    above, below = (cycle(linkage | {"sketch": {"A": at(0, 1), "B": at(2.8, y)}}) for y in (2, -1.5))
    assert above["angle"][0] == pytest.approx(math.radians(200))
    assert (above["m.B.y"] > 0).all()
    assert (below["m.B.y"] < 0).all()


def test_stroke_time_ratio_and_pressure_angle_of_an_offset_slider_crank():
    summary = cycle(slider_crank(0.1), steps=7).summary
    lag = math.asin(0.1 / 0.3) - math.asin(0.1 / 0.5)
    assert summary["m.ram.stroke"] == pytest.approx(math.sqrt(0.24) - math.sqrt(0.08), rel=1e-9)
    assert summary["m.ram.time_ratio"] == pytest.approx((math.pi + lag) / (math.pi - lag), rel=1e-4)
    assert summary["m.ram.pressure_angle.max"] == pytest.approx(math.asin(0.5), rel=1e-8)


@pytest.mark.parametrize(
    ("sizes", "name"),
    [
        ((1, 3, 2, 3), "crank-rocker"),
        ((2, 3, 3, 1), "double crank"),
        ((3, 1, 2.5, 3), "double rocker"),
        ((2, 3, 1.2, 3), "rocker-crank"),
        ((2, 2, 2, 5), "not Grashof"),
    ],
)
def test_grashof_classes(sizes, name):
    assert name in cycle(four_bar(*sizes)).findings[0]


@pytest.mark.parametrize(("offset", "friction"), [(0, 0.2), (0.28, 0.32)])
def test_guide_friction_against_the_closed_form_even_near_locking(offset, friction):
    push = {"push": {"at": "B", "value": "100 N", "return_value": "100 N"}}
    result = cycle(slider_crank(offset, guide={"friction": friction}, forces=push))
    tangent, rate = np.abs(np.tan(result["m.rod.angle"])), result["m.B.vx"]
    along = 100 / (1 + friction * tangent * np.sign(rate))
    assert result["m.torque"] == pytest.approx(-along * rate, abs=1e-9)


def test_pin_friction_loses_its_friction_circle_times_the_force():
    wheel = {"crank": {"pins": ["O"], "mass": "10 kg"}}
    linkage = {"type": "linkage", "input": "crank", "frame": {"O": at(0)}, "links": wheel}
    linkage |= {
        "joints": {"O": {"friction": 0.1, "diameter": "40 mm"}},
        "torques": {"work": {"on": "crank", "value": "-2 N*m"}},
    }
    summary = cycle(linkage).summary
    assert summary["m.mean_torque"] == pytest.approx(2 + 0.002 * 10 * G)
    assert summary["m.efficiency"] == pytest.approx(2 / (2 + 0.002 * 10 * G))


def test_friction_that_locks_is_reported():
    result = cycle(slider_crank(0.28, guide={"friction": 0.6}, forces={"push": {"at": "B", "value": "-100 N"}}))
    assert "Friction locks" in result.warnings[0]
    assert "m.torque.max" not in result.summary


def test_a_table_over_the_stroke_does_its_area_of_work():
    tables = {"table": [["0 m", "0 N"], ["0.2 m", "-100 N"]], "return_table": [["0 m", "10 N"], ["0.2 m", "10 N"]]}
    summary = cycle(slider_crank(forces={"gas": {"at": "B", "over": "stroke", **tables}})).summary
    assert summary["m.mean_torque"] * math.tau == pytest.approx(10 + 2, rel=1e-5)


def test_a_pin_of_three_links_reports_the_largest_force():
    linkage = slider_crank(forces={"a": {"at": "B", "value": "100 N"}, "b": {"at": "D", "value": "50 N"}})
    linkage["links"] |= {
        "rod2": {"pins": ["A", "D"], "length": "0.4 m"},
        "ram2": {"pins": ["D"], "slides": {"on": "frame"}},
    }
    linkage["sketch"]["D"] = at(-0.3)
    assert cycle(linkage)["m.A.force"][0] == pytest.approx(150)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"rocker": {"pins": ["D", "B"], "length": "2 m"}},
            'mobility is 3, and it must be 1. No input holds "coupler" and "rocker"',
        ),
        ({"brace": {"pins": ["O", "B"], "length": "3 m"}}, "mobility is 0, and it must be 1. Too many joints hold"),
        (
            {"rocker": {"pins": ["C", "B"], "length": "20 m"}},
            'no way to assemble the RRR dyad of "coupler" and "rocker"',
        ),
        ({"coupler": {"pins": ["A", "B"]}}, 'from the sketch, but it lacks "A"'),
    ],
)
def test_faults_name_the_links(change, message):
    linkage = four_bar(1, 3, 2, 3)
    assert message in first_fault(linkage | {"links": linkage["links"] | change}).cause


def drive(linkage, duration="1 s", **more):
    shaft = {"type": "inertia", "inertia": "0.05 kg*m^2"}
    return model_of({"shaft": shaft, "m": linkage | {"on": "shaft"}, **more}, duration).run("run")


def test_a_transient_at_steady_speed_agrees_with_the_cycle():
    extras = {"springs": {"s": {"between": ["A", "C"], "stiffness": "30 N/m", "length": "2 m", "damping": "2 N*s/m"}}}
    extras |= {
        "pin_friction": 0.1,
        "pin_diameter": "0.2 m",
        "forces": {"f": {"at": "B", "value": "-9 N", "return_value": "0 N"}},
    }
    linkage = four_bar(1, 3, 2, 3, **extras)
    run = drive(linkage, f"{math.tau} s", motor={"type": "motion", "on": "shaft", "speed": "1 rad/s"})
    turn = cycle(linkage, steps=2000)
    assert run["motor.torque"][1:-1] == pytest.approx(turn["m.torque"][1:], abs=1e-7)
    assert run.summary["m.B.force.max"] == pytest.approx(turn.summary["m.B.force.max"], rel=1e-3)
    assert run.summary["energy.error"] < 1e-6


def test_a_free_linkage_keeps_its_energy_and_needs_no_torque_of_its_own():
    result = drive(four_bar(1, 3, 2, 3, input_angle="60 deg"), "5 s")
    total = result["energy.kinetic"] + result["energy.potential"]
    assert np.ptp(total) < 1e-6 * result.summary["energy.kinetic.max"]
    assert result["m.torque"] == pytest.approx(-0.05 * result["shaft.acceleration"], abs=1e-9)


def test_a_drive_stalls_against_a_one_way_load_and_stays_there():
    linkage = slider_crank(
        input_angle="190 deg", forces={"cut": {"at": "B", "value": "-200 N", "return_value": "200 N"}}
    )
    result = drive(linkage, "3 s", push={"type": "torque", "on": "shaft", "value": "6 N*m"})

    def travel(angle):
        return 0.1 * math.cos(angle) + math.sqrt(0.16 - (0.1 * math.sin(angle)) ** 2)

    start = math.radians(190)
    stall = brentq(lambda angle: 6 * (angle - start) - 200 * (travel(angle) - travel(start)), start + 0.1, 5)
    assert result.summary["shaft.angle.final"] == pytest.approx(stall, rel=1e-7)
    assert result.summary["shaft.speed.final"] == 0
    assert result.summary["m.torque.final"] == pytest.approx(6)


def test_a_linkage_that_friction_holds_balances_its_drive():
    linkage = slider_crank(guide={"friction": 0.3}, input_angle="250 deg", pin_friction=0.2, pin_diameter="0.1 m")
    linkage["forces"] = {"cut": {"at": "B", "value": "-200 N", "return_value": "0 N"}}
    result = drive(linkage, push={"type": "torque", "on": "shaft", "value": "10 N*m"})
    assert result.summary["shaft.speed.max"] == 0
    assert result["m.torque"] == pytest.approx(10)


def test_a_drive_that_reaches_a_limit_says_which_group_locks():
    with pytest.raises(
        SolverError, match=r'parts.m: At .* limit of its range.*RRR dyad of "coupler" and "rocker" locks'
    ):
        drive(four_bar(2, 2, 2, 5, (3.5, 1.3)), motor={"type": "motion", "on": "shaft", "speed": "1 rad/s"})


def test_the_sized_flywheel_gives_the_required_fluctuation_in_a_separate_run():
    model = workbench.load(next(example.path for example in examples() if example.name == "grain-cleaner"))
    added = model.run("flywheel").summary["flywheel.inertia"]
    changes = {"parts.crankshaft.inertia": f"{0.0257 + added} kg*m^2", "studies.start.duration": "4 s"}
    speed = case("grain-cleaner").changed(changes).run("start")["crankshaft.speed"][-5000:]
    assert np.ptp(speed) / speed.mean() == pytest.approx(0.0499, rel=5e-3)
