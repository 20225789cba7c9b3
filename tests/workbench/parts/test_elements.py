import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import ellipk

from tests.support import G, events, faults, model_of, run
from workbench import ModelError


def inertia(value, **keys):
    return {"type": "inertia", "inertia": f"{value} kg*m^2", **keys}


def mass(value, **keys):
    return {"type": "mass", "mass": f"{value} kg", **keys}


def torque(on, value):
    return {"type": "torque", "on": on, "value": f"{value} N*m"}


def grounded(part_type, body, **keys):
    return {"type": part_type, "between": [body, "ground"], **keys}


def test_a_hardening_spring_has_duffings_period():
    quarter = ellipk(3e4 * 0.01 / (2 * (100 + 3e4 * 0.01))) / math.sqrt(100 + 3e4 * 0.01)
    spring = grounded("spring", "m", stiffness="100 N/m", cubic="3e4 N/m^3")
    summary = run({"m": mass(1, position="0.1 m"), "c": spring}, f"{quarter} s").summary
    assert summary["m.position.final"] == pytest.approx(0, abs=1e-9)
    assert summary["energy.error"] < 1e-8


def test_a_tabulated_spring_stores_its_area_and_carries_its_end_slope_on():
    table = [["-1 m", "-50 N"], ["0.1 m", "5 N"], ["0.2 m", "25 N"]]
    summary = run(
        {"m": mass(2, speed="3 m/s"), "c": grounded("spring", "m", table=table, preload="2 N")}, "2 s"
    ).summary
    reach = brentq(lambda x: 2 * x + 0.25 + 5 * (x - 0.1) + 100 * (x - 0.1) ** 2 - 9, 0.1, 1)
    assert summary["m.position.max"] == pytest.approx(reach, rel=1e-8)
    assert summary["energy.potential.max"] == pytest.approx(9, rel=1e-8)


def test_a_maxwell_element_builds_up_its_viscous_load():
    drive = {"type": "motion", "on": "j", "speed": "2 rad/s"}
    result = run(
        {"j": inertia(1), "drive": drive, "c": grounded("maxwell", "j", stiffness="50 N*m/rad", damping="10 N*m*s/rad")}
    )
    assert result["c.torque"] == pytest.approx(20 * (1 - np.exp(-5 * result["time"])), abs=1e-7)


@pytest.mark.parametrize(("stops", "way"), [("forward", 1), ("backward", -1)])
def test_a_stop_returns_the_body_after_half_a_period(stops, way):
    stop = {"type": "stop", "on": "m", "at": f"{way * 0.4} m", "stops": stops, "stiffness": "800 N/m"}
    result = run({"m": mass(2, speed=f"{2 * way} m/s"), "stop": stop})
    assert [time for time, _ in events(result, "stop")] == pytest.approx([0.2, 0.2 + math.pi / 20])
    assert result.summary["stop.force.max"] == pytest.approx(80)


@pytest.mark.parametrize("efficiency", [1, 0.8])
def test_an_elastic_gear_is_a_rigid_one_and_a_shaft(efficiency):
    mesh = {"stiffness": "5 kN*m/rad", "damping": "3 N*m*s/rad", "backlash": "1 deg"}
    ends = {"a": inertia(0.1), "b": inertia(2), "push": torque("a", 10)}
    gear = {"type": "gear", "ratio": -4, "efficiency": efficiency}
    one = run(ends | {"mesh": gear | mesh | {"between": ["a", "b"]}})
    two = run(
        ends
        | {
            "x": inertia(0),
            "g": gear | {"between": ["a", "x"]},
            "mesh": {"type": "shaft", "between": ["x", "b"], **mesh},
        }
    )
    assert one["mesh.torque"] == pytest.approx(two["mesh.torque"], abs=1e-4)
    assert one.summary["mesh.torque.min"] < -20


PLANETARY = {
    "s": inertia(1),
    "r": inertia(2),
    "c": inertia(5),
    "set": {"type": "planetary", "sun": "s", "ring": "r", "carrier": "c", "ratio": 3},
}


def test_a_free_planetary_set_against_lagranges_equations():
    summary = run(PLANETARY | {"push": torque("s", 12)}).summary
    exact = np.linalg.solve([[1, 0, 0, 1], [0, 2, 0, 3], [0, 0, 5, -4], [1, 3, -4, 0]], [12, 0, 0, 0])
    assert [summary[f"{body}.speed.final"] for body in "src"] == pytest.approx(exact[:3])
    assert [summary[f"set.{member}_torque.final"] for member in ("sun", "ring", "carrier")] == pytest.approx(
        -exact[3] * np.array([1, 3, -4])
    )


def test_a_braked_ring_makes_a_reducer_even_under_a_prescribed_motion():
    def friction(body, level):
        return {"type": "friction", "on": body, "torque": f"{level} N*m"}

    drive = {"type": "motion", "on": "s", "law": "linear", "speed": "8 rad/s", "time": "1 s"}
    summary = run(PLANETARY | {"hold": friction("r", 100), "drag": friction("c", 6), "drive": drive}, "0.5 s").summary
    assert (summary["r.speed.rms"], summary["c.speed.final"]) == pytest.approx((0, 1))
    assert summary["drive.torque.final"] == pytest.approx(8 + (5 * 2 + 6) / 4)
    fixed = {
        "s": inertia(1),
        "c": inertia(5),
        "set": {"type": "planetary", "sun": "s", "carrier": "c", "ratio": 3},
        "drive": drive,
    }
    assert run(fixed, "0.5 s").summary["c.speed.final"] == pytest.approx(1)


def test_planetary_starting_speeds_must_fit():
    assert "do not fit" in faults(PLANETARY | {"s": inertia(1, speed="1 rad/s")})["parts.set"]


def test_lugre_friction_against_scipy():
    def rates(time, state):
        _, speed, bent = state
        bending = speed - 1e5 * abs(speed) * bent / (1 + 0.5 * math.exp(-((speed / 1e-3) ** 2)))
        return [speed, 2 * (0.1 * time - state[0]) - (1e5 * bent + 316 * bending + 0.4 * speed), bending]

    bristles = {"bristle_stiffness": "1e5 N/m", "bristle_damping": "316 N*s/m", "viscous": "0.4 N*s/m"}
    friction = {
        "type": "lugre_friction",
        "on": "m",
        "force": "1 N",
        "breakaway": "1.5 N",
        "at_speed": "1 mm/s",
        **bristles,
    }
    pull = {
        "hand": mass(1),
        "go": {"type": "motion", "on": "hand", "speed": "0.1 m/s"},
        "c": {"type": "spring", "between": ["hand", "m"], "stiffness": "2 N/m"},
    }
    result = run({"m": mass(1), "f": friction, **pull}, "12 s")
    exact = solve_ivp(rates, (0, 12), [0, 0, 0], "LSODA", result["time"], rtol=1e-10, atol=1e-14)
    assert result["m.position"] == pytest.approx(exact.y[0], abs=1e-5)
    assert result.summary["energy.error"] < 1e-6


def test_a_load_with_a_return_table_does_the_area_of_its_diagram_and_holds_at_rest():
    tables = {"table": [["-1 m", "0 N"], ["1 m", "40 N"]], "return_table": [["-1 m", "-5 N"], ["1 m", "-5 N"]]}
    load = {"type": "load", "on": "m", "law": "table", "over": "position", **tables}
    shake = {"type": "motion", "on": "m", "law": "harmonic", "amplitude": "1 m", "frequency": "1 Hz"}
    assert run({"m": mass(1), "gas": load, "shake": shake}).summary["gas.loss"] == pytest.approx(50)
    summary = run({"m": mass(1), "gas": load, "push": {"type": "force", "on": "m", "value": "12 N"}}).summary
    assert (summary["m.position.max"], summary["gas.force.final"]) == (0, pytest.approx(12))


def test_geometry_gives_the_handbook_inertia_and_stiffness():
    disc = {"type": "inertia", "diameter": "400 mm", "bore": "200 mm", "length": "50 mm", "speed": "1 rad/s"}
    summary = run({"j": disc, "s": grounded("shaft", "j", diameter="30 mm", length="0.5 m")}).summary
    weight = 7850 * math.pi * (0.2**2 - 0.1**2) * 0.05
    assert summary["s.torque.max"] == pytest.approx(
        math.sqrt(weight * (0.2**2 + 0.1**2) / 2 * 80e9 * math.pi * 0.015**4 / 2 / 0.5)
    )


def test_a_segmented_shaft_carries_a_wave_at_the_speed_of_shear():
    shaft = {"type": "shaft", "between": ["a", "b"], "diameter": "50 mm", "length": "30 m", "segments": 60}
    result = run({"a": inertia(0), "b": inertia(0), "s": shaft, "push": torque("a", 100)}, "15 ms")
    arrival = result["time"][np.argmax(result["s.segment31.torque"] > 100 / 3)]
    assert arrival == pytest.approx(15.25 / math.sqrt(80e9 / 7850), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "length"),
    [
        (
            {"length": "= l * (1 + 0.2 * sin(w * time)^2 + sqrt(1 + w * time) / 10)"},
            lambda t: 3 * (1 + 0.2 * np.sin(2 * t) ** 2 + np.sqrt(1 + 2 * t) / 10),
        ),
        ({"length": "3 m", "hoisting": [["0 s", "0 m/s"], ["4 s", "1 m/s"]]}, lambda t: 3 - t**2 / 8),
    ],
)
def test_a_hoisted_pendulum_against_its_angular_momentum(keys, length):
    load = {"type": "pendulum", "on": "m", "mass": "5 kg", "angle": "30 deg", **keys}
    parts, parameters = {"m": mass(8), "load": load}, {"l": "3 m", "w": "2 rad/s"}
    result = run(parts | {"hold": {"type": "motion", "on": "m", "speed": "0 m/s"}}, "3 s", parameters=parameters)
    exact = solve_ivp(
        lambda t, y: [y[1] / length(t) ** 2, -G * length(t) * math.sin(y[0])],
        (0, 3),
        [math.pi / 6, 0],
        t_eval=result["time"],
        rtol=1e-11,
        atol=1e-11,
    )
    assert result["load.angle"] == pytest.approx(exact.y[0], abs=1e-7)
    assert run(parts, "3 s", parameters=parameters).summary["energy.error"] < 1e-7


BELT = {
    "type": "belt_loop", "between": ["head", "tail"], "head_radius": "0.25 m", "tail_radius": "0.2 m",
    "run_mass": "90 kg", "payload": "60 kg", "stiffness": "200 kN/m", "damping": "2 kNs/m", "pretension": "2 kN",
    "bucket_stiffness": "2 kN*m/rad", "bucket_damping": "20 Nms", "bucket_inertia": "0.4 kg*m^2",
    "bucket_offset": "0.1 m", "scooped_mass": "3 kg", "scoop_radius": "0.3 m", "slope": "60 deg",
}  # fmt: skip


def test_an_elevators_steady_torque_is_the_lift_plus_scooping():
    drive = {"type": "motion", "on": "head", "law": "s", "speed": "8 rad/s", "time": "1 s"}
    summary = run({"head": inertia(2), "tail": inertia(1), "belt": BELT, "drive": drive}, "6 s").summary
    along = G * math.sin(math.pi / 3)
    assert summary["drive.torque.final"] == pytest.approx(
        60 * along * 0.25 + 1.1 * 3 * 10**2 * 0.2 * 0.3 * 1.25, rel=1e-6
    )
    assert summary["belt.carrying_mass2.tilt.final"] == pytest.approx(0.1 * 50 * along / 2000, rel=1e-6)


def test_a_bucket_obeys_the_equations_in_the_belts_own_coordinate():
    belt = BELT | {"masses": 1, "damping": "0 N*s/m", "bucket_damping": "0 N*m*s/rad"}
    holds = {f"hold_{drum}": {"type": "motion", "on": drum, "speed": "0 rad/s"} for drum in ("head", "tail")}
    result = run({"head": inertia(2), "tail": inertia(1), "belt": belt, **holds}, "0.3 s")
    weight, inertias = -150 * G * math.sin(math.pi / 3), [[150, -15], [-15, 0.4 + 1.5]]

    def rates(_, y):
        return [*y[2:], *np.linalg.solve(inertias, [weight - 8e5 * y[0], -0.1 * weight - 2000 * y[1]])]

    exact = solve_ivp(rates, (0, 0.3), np.zeros(4), "DOP853", result["time"], rtol=1e-11, atol=1e-13)
    assert result["belt.carrying_mass1.tilt"] == pytest.approx(exact.y[1], abs=1e-7)


HOIST = {
    "j": inertia(1),
    "brake": {"type": "brake", "on": "j", "torque": "5 kN*m", "commands": [{"at": "0 s", "do": "apply"}]},
    "s": {
        "type": "shaft",
        "between": ["j", "drum"],
        "stiffness": "1e5 N*m/rad",
        "backlash": "3 deg",
        "cubic": "1e7 N*m/rad^3",
    },
    "drum": inertia(2),
    "rope": {
        "type": "rope",
        "between": ["drum", "m"],
        "radius": "0.2 m",
        "falls": 2,
        "stiffness": "1 MN/m",
        "slack": "0.3 m",
    },
    "m": mass(1000, slope="90 deg"),
}


@pytest.mark.parametrize(
    ("changes", "signal", "value"),
    [
        ({}, "rope.force", 500 * G),
        ({"m": mass(1000, slope="90 deg", floor="-0.1 m")}, "m.floor_force", 1000 * G),
        (
            {
                "drum": inertia(2),
                "tail": inertia(1),
                "belt": BELT | {"between": ["drum", "tail"], "tension_only": True},
            },
            "rope.force",
            500 * G,
        ),
    ],
)
def test_a_start_from_equilibrium_stays_still(changes, signal, value):
    summary = run(HOIST | changes, start="equilibrium").summary
    assert summary["energy.kinetic.max"] < 1e-9
    assert summary[f"{signal}.min"] == pytest.approx(value, rel=1e-6)


def test_a_load_that_nothing_holds_has_no_equilibrium():
    with pytest.raises(ModelError, match="no static equilibrium"):
        run({name: part for name, part in HOIST.items() if name != "brake"}, start="equilibrium")


def test_the_equivalent_model_of_a_hoist():
    parts = HOIST | {"a": inertia(0.1), "gear": {"type": "gear", "between": ["a", "j"], "ratio": 10, "efficiency": 0.8}}
    parts["s"] = {key: value for key, value in parts["s"].items() if key != "cubic"}
    result = model_of(parts, studies={"referred": {"type": "equivalent", "on": "a"}}).run("referred")
    rows = {key: dict(zip(result.labels, result[key], strict=True)) for key in result}
    assert rows["inertia"]["m"] == pytest.approx(1000 / 4 * 0.02**2)
    assert (rows["stiffness"]["rope"], rows["stiffness"]["s"]) == pytest.approx((1e6 * 0.02**2, 1e3))
    assert result.summary["total.load_with_losses"] == pytest.approx(1000 * G / 2 * 0.02 / 0.8)
