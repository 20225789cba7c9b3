import math

import numpy as np
import pytest

from tests.solvers.linkage.test_random_linkages import Mechanism, Signals, check_loops, spelt
from tests.support import G, case, example, model_of
from workbench import ModelError, SolverError

CYCLE = {"studies.stroke": {"type": "cycle", "linkage": "machine", "speed": "0.1 m/s"}}


def driven(seed):
    """A random linkage, whose crank is moved by a cylinder or a slider, or carried by a free arm."""
    mechanism, kind = Mechanism(seed), ["cylinder", "slider", "arm"][seed // 6 % 3]
    parts = {"ram": {"type": "mass", "mass": "0 kg", "speed": "0.02 m/s"}}
    if kind == "cylinder":
        ends = [mechanism.point_on("frame"), mechanism.point_on("L1")]
        length = abs(mechanism.places[ends[0]] - mechanism.places[ends[1]])
        inputs = [{"cylinder": ends, "length": f"{length!r} m", "on": "ram"}]
    elif kind == "slider":
        end = mechanism.new_point()
        mechanism.add_link([mechanism.point_on("L1"), end])
        inputs = [{"slider": mechanism.add_link([end], "frame"), "on": "ram"}]
    else:
        carrier = list(mechanism.links)[-1]
        arm = mechanism.add_link([mechanism.point_on(carrier), mechanism.new_point()])
        turns = [mechanism.poses["L1"][1], mechanism.poses[arm][1] / mechanism.poses[carrier][1]]
        parts = {
            name: {
                "type": "inertia",
                "inertia": "0 kg*m^2",
                "angle": f"{np.angle(turn).item()!r} rad",
                "speed": "0.3 rad/s",
            }
            for name, turn in zip("ab", turns, strict=True)
        }
        inputs = [{"link": "L1", "on": "a"}, {"link": arm, "against": carrier, "on": "b"}]
    table = {key: raw for key, raw in mechanism.table().items() if key != "input"}
    return mechanism, model_of(parts | {"m": table | {"inputs": inputs}}, "20 ms", step="0.1 ms")


@pytest.mark.parametrize("seed", sorted(set(range(36)) - {12, 14, 33}))  # those reach a limit of their travel
def test_any_inputs_keep_loops_closed_rates_true_and_the_energy(seed):
    mechanism, model = driven(seed)
    result = model.run("run")
    signals = Signals(mechanism, result, np.arange(201))
    check_loops(mechanism, signals)
    assert result.summary["energy.error"] < 1e-7
    for point, place in mechanism.places.items():
        position, velocity, acceleration = (signals.vector(f"{point}.{prefix}") for prefix in ("", "v", "a"))
        assert position[0] == pytest.approx(place, abs=1e-8)
        assert np.gradient(position, 1e-4)[1:-1] == pytest.approx(velocity[1:-1], rel=1e-3, abs=1e-4)
        assert np.gradient(velocity, 1e-4)[1:-1] == pytest.approx(acceleration[1:-1], rel=1e-2, abs=1e-2)
        assert signals[f"{point}.speed"] == pytest.approx(np.abs(velocity), abs=1e-6)


def test_a_cylinders_cycle_runs_over_its_stroke_and_its_pivot_takes_its_thrust():
    stroke = {"parts.machine.inputs[0].minimum": "0 m", "parts.machine.inputs[0].maximum": "0.7 m"}
    model = case("boom").changed(CYCLE | stroke | {"studies.stroke.steps": 71})
    cycle, run = model.run("stroke"), model.run("raise")
    assert cycle.warnings == run.warnings == []
    assert cycle["machine.force"] == pytest.approx(run["feed.force"])
    line = cycle["machine.B.x"] - 0.3 + 1j * (cycle["machine.B.y"] + 0.8)
    inertia = 200 * (cycle["machine.boom.centre.ax"] + 1j * (cycle["machine.boom.centre.ay"] + G))
    held = inertia + 5000j - cycle["machine.force"] * line / np.abs(line)
    assert cycle["machine.O.fx"] + 1j * cycle["machine.O.fy"] == pytest.approx(held)
    shorter = model.changed({"parts.machine.inputs[0].maximum": "0.5 m"})
    assert [doubt.name for doubt in shorter.run("raise").doubts] == ["machine.overtravel"]


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"parts.machine.inputs[0].length": "2.5 m"}, ModelError, r"inputs\[0\].*cannot reach its start"),
        ({"parts.machine.inputs[0].maximum": "1 m"}, ModelError, r"maximum.*only from -854\.4 mm to 854\.4 mm"),
        ({"parts.machine.inputs[0].cylinder": ["T", "B"]}, ModelError, "Both its ends"),
        ({"parts.machine.inputs[0].link": "boom"}, ModelError, "one link, one slider or one cylinder"),
        ({"studies.raise.duration": "10 s"}, SolverError, r"At 8\.54.* s the input is at a limit"),
    ],
)
def test_a_cylinder_that_cannot_work_says_why(changes, error, words):
    with pytest.raises(error, match=words):
        [case("boom").changed(CYCLE | changes).run(study) for study in ("stroke", "raise")]


def test_several_inputs_stop_where_a_cylinder_comes_into_line():
    with pytest.raises(SolverError, match=r"parts\.crane.*can go no further"):
        example("luffing-crane").changed({"parts.luffing.distance": "3 m", "studies.luff.duration": "30 s"}).run("luff")


def test_a_hanging_double_pendulum_has_its_two_modes():
    changes = {"parts.shoulder.angle": "-90 deg", "parts.elbow.angle": "0 deg", "studies.modes": {"type": "modes"}}
    masses = np.array([[0.25 + 3 * 0.25 + 2, 2 * 0.4], [2 * 0.4, 0.1 + 2 * 0.16]])
    squares = np.linalg.eigvals(np.linalg.solve(masses, G * np.diag([3 * 0.5 + 2, 2 * 0.4])))
    assert case("double-pendulum").changed(changes).run("modes")["frequency"] == pytest.approx(
        np.sqrt(np.sort(squares)), rel=1e-5
    )


def test_a_boom_is_referred_to_its_cylinder_as_it_starts():
    model = case("boom").changed({"studies.mean": {"type": "equivalent", "on": "ram"}, "parts.feed.speed": "1e-6 m/s"})
    start, summary = model.run("raise"), model.run("mean").summary
    assert summary["total.load"] == pytest.approx(start["feed.force"][0], rel=1e-6)
    assert summary["total.inertia"] == pytest.approx(600 * (start["machine.boom.speed"][0] / 1e-6) ** 2, rel=1e-5)


def test_pin_friction_takes_a_double_pendulums_energy():
    rubbing = {"parts.machine.pin_friction": 0.1, "parts.machine.pin_diameter": "40 mm"}
    result = case("double-pendulum").changed(rubbing).run("swing")
    power = 0.002 * sum(
        result[f"machine.{pin}.force"] * np.abs(result[f"{body}.speed"])
        for pin, body in (("O", "shoulder"), ("A", "elbow"))
    )
    assert result["machine.lost_power"] == pytest.approx(power, abs=1e-3)
    assert result.summary["energy.error"] < 1e-6


def test_redundant_links_leave_their_forces_empty_and_must_not_bind():
    result = case("redundant").run("run")
    assert np.isnan(result["mech.C.force"]).all()
    assert "mech.A.force.max" not in result.summary
    assert "redundant links share a load" in " ".join(result.findings)
    assert result["mech.torque"] == pytest.approx(10 * G * 0.3 * np.cos(result["angle"]), abs=1e-5)
    with pytest.raises(ModelError, match=r"Too many joints hold"):
        case("redundant").changed({"parts.mech.frame.R": ["2.1 m", "0 m"]})


def test_a_block_in_a_slotted_link_has_its_coriolis_term_and_its_analogues():
    from workbench.parts.linkage.templates import TEMPLATES

    turn = {"type": "cycle", "linkage": "m", "speed": "5 rad/s", "acceleration": "3 rad/s^2", "steps": 3600}
    result = model_of({"m": {"type": "linkage", **TEMPLATES["Slotted link"]}}, studies={"turn": turn}).run("turn")
    own = {name[2:]: result[name] for name in list(result)[1:]}
    along = (own["A.ax"] + 1j * own["A.ay"]) * np.exp(-1j * own["lever.angle"])
    assert along.real == pytest.approx(
        own["block.sliding_acceleration"] - own["lever.speed"] ** 2 * own["block.travel"], abs=1e-9
    )
    assert along.imag == pytest.approx(
        own["block.coriolis"] + own["lever.acceleration"] * own["block.travel"], abs=1e-9
    )
    assert own["C.vx_analogue"][1:-1] == pytest.approx(np.gradient(own["C.x"], result["angle"])[1:-1], abs=1e-5)
    assert own["lever.acceleration"] == pytest.approx(
        25 * own["lever.acceleration_analogue"] + 3 * own["lever.speed_analogue"]
    )


def test_a_file_whose_linkage_would_lose_its_drawn_pose_is_warned():
    table = {"type": "linkage", "on": "shaft", "input": "crank", "frame": {"O": spelt(0j)}, "sketch": {"A": spelt(1j)}}
    parts = {
        "m": table | {"links": {"crank": {"pins": ["O", "A"]}}},
        "shaft": {"type": "inertia", "inertia": "1 kg*m^2"},
    }
    (warning,) = model_of(parts).warnings
    assert f"sketched at {math.degrees(1.57):.3f}°" in warning
