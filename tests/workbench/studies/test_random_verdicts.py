"""What must not change a verdict, on random hoists, travel drives and presses."""

import copy

import numpy as np
import pytest

from tests.support import model_of


def power_train(random, torque, stop=None):
    """A motor that is about right for that torque, or somewhat too weak, on a checked coupling."""
    motor = {
        "type": "catalogue_motor",
        "on": "rotor",
        "curve": "fitted",
        "rated_power": f"{torque * 150 * random.uniform(0.4, 2.5)} W",
        "rated_speed": "1440 rpm",
        "synchronous_speed": "1500 rpm",
        "starting_ratio": random.uniform(1.6, 2.4),
        "breakdown_ratio": random.uniform(2.5, 3.2),
    }
    if stop:
        motor["commands"] = [{"at": "0 s", "do": "forward"}, {"at": f"{stop} s", "do": "off"}]
    section = {"part": "coupling", "diameter": f"{(torque * random.uniform(0.5, 3)) ** (1 / 3) * 6} mm"}
    return {
        "motor": motor,
        "rotor": {"type": "inertia", "inertia": f"{torque * 1e-3} kg*m^2"},
        "coupling": {
            "type": "shaft",
            "between": ["rotor", "hub"],
            "stiffness": f"{torque * random.uniform(20, 90)} N*m/rad",
            "damping": f"{torque * 0.05} N*m*s/rad",
        },
        "hub": {"type": "inertia", "inertia": f"{torque * 1e-3} kg*m^2"},
        "duty": {"type": "motor_duty", "part": "motor", "peak_ratio": 3},
        "rating": {"type": "coupling_torque", "part": "coupling", "allowed": f"{torque * random.uniform(2, 7)} N*m"},
        "stress": {"type": "shaft_stress", "allowed": "100 MPa"} | section,
        "fatigue": {"type": "shaft_fatigue", "strength": "70 MPa", "repeats": 1e5} | section,
    }


def geared(ratio):
    return {
        "gear": {"type": "gear", "between": ["hub", "drum"], "ratio": ratio, "efficiency": 0.92, "teeth": 19},
        "drum": {"type": "inertia", "inertia": "1 kg*m^2"},
    }


def hoist(random):
    mass, ratio = random.uniform(500, 8000), random.uniform(20, 60)
    torque = mass * 9.8 * 0.1 / ratio
    return (
        power_train(random, torque, stop=3)
        | geared(ratio)
        | {
            "brake": {
                "type": "brake",
                "on": "hub",
                "torque": f"{torque * random.uniform(0.7, 2.5)} N*m",
                "commands": [{"at": "3 s", "do": "apply"}],
            },
            "rope": {
                "type": "rope",
                "between": ["drum", "load"],
                "radius": "0.2 m",
                "falls": 2,
                "stiffness": f"{200 * mass} N/m",
                "damping": f"{2 * mass} N*s/m",
            },
            "load": {"type": "mass", "mass": f"{mass} kg", "slope": "90 deg"},
            "safety": {
                "type": "rope_safety",
                "part": "rope",
                "breaking_force": f"{mass * random.uniform(25, 60)} N",
                "required": 4,
            },
        }
    )


def travel_drive(random):
    mass, ratio = random.uniform(1000, 20000), random.uniform(20, 40)
    return (
        power_train(random, mass * 0.15 / ratio)
        | geared(ratio)
        | {
            "wheel": {"type": "wheel", "between": ["drum", "trolley"], "radius": "0.15 m"},
            "trolley": {"type": "mass", "mass": f"{mass} kg"},
            "rolling": {"type": "friction", "on": "trolley", "force": f"{mass * random.uniform(0.1, 0.9)} N"},
            "load": {
                "type": "pendulum",
                "on": "trolley",
                "mass": f"{mass / 5} kg",
                "length": f"{random.uniform(1, 3)} m",
            },
            "sway": {"type": "sway", "part": "load", "allowed": f"{random.uniform(2, 15)} deg", "after": "2 s"},
        }
    )


def press(random):
    force, ratio = random.uniform(2e4, 1e5), random.uniform(8, 14)
    return (
        power_train(random, force * 0.03 / ratio)
        | geared(ratio)
        | {
            "press": {
                "type": "linkage",
                "on": "drum",
                "input": "crank",
                "frame": {"O": ["0 m", "0 m"]},
                "sketch": {"B": ["0.5 m", "0 m"]},
                "links": {
                    "crank": {"pins": ["O", "A"], "length": "50 mm"},
                    "rod": {"pins": ["A", "B"], "length": "450 mm"},
                    "ram": {"pins": ["B"], "mass": "50 kg", "slides": {"on": "frame"}},
                },
                "forces": {"work": {"at": "B", "value": f"{-force} N", "return_value": "0 N"}},
            },
        }
    )


@pytest.fixture(
    params=[(machine, seed) for machine in (hoist, travel_drive, press) for seed in range(5)],
    ids=lambda p: f"{p[0].__name__}-{p[1]}",
)
def parts(request):
    machine, seed = request.param
    return machine(np.random.default_rng(seed))


def judged(parts, duration="6 s", **settings):
    return model_of(parts, duration, start="equilibrium" if "rope" in parts else "rest", **settings).run("run")


def run_up(result):
    return result.summary.get("motor.run_up_time", -1)


def assert_same_verdict(first, second, within):
    assert [check.standing for check in first.checks] == [check.standing for check in second.checks]
    assert {doubt.name for doubt in first.doubts} == {doubt.name for doubt in second.doubts}
    assert [check.value for check in first.checks] == pytest.approx(
        [check.value for check in second.checks], rel=within
    )


def test_the_step_changes_nothing(parts):
    fine, coarse = judged(parts, step="1 ms"), judged(parts, step="2.5 s")
    assert_same_verdict(fine, coarse, 1e-9)
    assert run_up(fine) == pytest.approx(run_up(coarse), rel=1e-9)


def test_the_order_of_a_connections_ends_changes_nothing(parts):
    turned = copy.deepcopy(parts)
    for name in {"coupling", "gear", "wheel"} & parts.keys():
        turned[name]["between"].reverse()
    turned["gear"]["ratio"] = 1 / parts["gear"]["ratio"]
    assert_same_verdict(judged(parts), judged(turned), 1e-4)


def test_the_shaft_of_a_campbell_diagram_changes_nothing(parts):
    def check(on, ratio):
        speeds = {"slowest": f"{1400 / ratio} rpm", "fastest": f"{1500 / ratio} rpm"}
        (found,) = (
            model_of(parts, studies={"it": {"type": "campbell", "on": on, "margin": 0.2} | speeds}).run("it").checks
        )
        return found.standing, pytest.approx(found.value)

    assert check("rotor", 1) == check("drum", parts["gear"]["ratio"])


def test_running_on_lowers_no_peak_and_no_damage(parts):
    shorter, longer = judged(parts), judged(parts, "15 s")
    for before, after in zip(shorter.checks, longer.checks, strict=True):
        assert before.name == "duty.rms_torque" or after.utilisation >= before.utilisation * (1 - 1e-5), before.name
    assert run_up(shorter) == pytest.approx(run_up(longer), rel=1e-4)
