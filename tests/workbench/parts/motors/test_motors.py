import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.support import case, events, faults, model_of, run
from workbench.studies.long_run import MotorBench

INDUCTION = {
    "type": "induction_motor", "line_voltage": "400 V", "frequency": "50 Hz", "pole_pairs": 2,
    "stator_resistance": "1.4 ohm", "rotor_resistance": "1.2 ohm", "stator_reactance": "2 ohm",
    "rotor_reactance": "2.5 ohm", "magnetising_reactance": "55 ohm",
}  # fmt: skip
DC = {"type": "dc_motor", "voltage": "200 V", "constant": "2 V*s/rad", "resistance": "0.5 ohm", "inductance": "10 mH"}
OIL = {"displacement": "10 cm^3/rad", "leakage": "1e-11 m^3/s/Pa", "volume": "1 L", "bulk_modulus": "1 GPa"}
PUMPED = {"type": "hydraulic_motor", "flow": "1 L/s", **OIL}
THROTTLED = {"type": "throttled_motor", "supply_pressure": "100 bar", "valve_area": "10 mm^2", **OIL}
NAMEPLATE = {
    "type": "catalogue_motor", "rated_power": "1.7 kW", "rated_speed": "835 rpm", "synchronous_speed": "1000 rpm",
    "starting_ratio": 2.3, "breakdown_ratio": 2.3,
}  # fmt: skip
KLOSS = {
    "type": "kloss_motor",
    "synchronous_speed": "100 rad/s",
    "breakdown_speed": "70 rad/s",
    "breakdown_torque": "150 Nm",
}


def on_rotor(motor, **more):
    return {"j": {"type": "inertia", "inertia": "0.1 kg*m^2"}, "motor": {**motor, "on": "j"}, **more}


def held_at(speed, motor, duration="2 s"):
    return run(on_rotor(motor, hold={"type": "motion", "on": "j", "speed": f"{speed} rad/s"}), duration).summary


@pytest.mark.parametrize("slip", [1.5, 1, 0.2, 0.03, -0.05])
def test_the_induction_motor_settles_on_its_equivalent_circuit(slip):
    rotor, volts = 1.2 / slip + 2.5j, 400 / math.sqrt(3)
    current = volts / (1.4 + 2j + 1 / (1 / 55j + 1 / rotor))
    torque = 3 * abs(current * 55j / (55j + rotor)) ** 2 * 1.2 / slip / (50 * math.pi)
    summary = held_at(50 * math.pi * (1 - slip), INDUCTION | {"count": 2}, "6 s")
    assert summary["motor.torque.final"] == pytest.approx(2 * torque, rel=1e-6)
    assert summary["motor.current.final"] == pytest.approx(2 * abs(current), rel=1e-6)


def test_the_induction_motor_against_its_equations_in_the_stators_frame():
    mutual, supply = 55 / (100 * math.pi), 100 * math.pi
    currents_of = np.linalg.inv([[mutual + 2 / supply, mutual], [mutual, mutual + 2.5 / supply]])

    def rates(time, state):
        stator, rotor = currents_of @ state[:2]
        voltage = math.sqrt(2 / 3) * 400 * np.exp(1j * supply * (time if time < 0.3 else 0.6 - time))
        return [
            voltage - 1.4 * stator,
            2j * state[2].real * state[1] - 1.2 * rotor,
            3 * (state[0].conjugate() * stator).imag / 0.1,
        ]

    result = run(
        on_rotor(INDUCTION | {"commands": [{"at": "0 s", "do": "forward"}, {"at": "0.3 s", "do": "reverse"}]}), "0.5 s"
    )
    exact = solve_ivp(rates, (0, 0.5), np.zeros(3, complex), "DOP853", result["time"], rtol=1e-10, atol=1e-10)
    assert result["j.speed"] == pytest.approx(exact.y[2].real, abs=1e-4)


@pytest.mark.parametrize(
    "motor", [INDUCTION, DC, KLOSS, NAMEPLATE | {"curve": "cubic"}], ids=lambda motor: motor["type"]
)
def test_off_cuts_the_torque_and_reverse_mirrors_the_run(motor):
    forward, reverse = (
        run(on_rotor(motor | {"commands": [{"at": "0 s", "do": do}, {"at": "0.05 s", "do": "off"}]}))
        for do in ("forward", "reverse")
    )
    assert not forward["motor.torque"][forward["time"] >= 0.05].any()
    assert reverse["j.speed"] == pytest.approx(-forward["j.speed"], abs=1e-5)


@pytest.mark.parametrize("motor", [INDUCTION, KLOSS, NAMEPLATE], ids=lambda motor: motor["type"])
def test_on_a_ramp_the_rotor_follows_the_field_up_and_down(motor):
    model = model_of(
        on_rotor(
            motor | {"ramp_time": "4 s", "commands": [{"at": "0 s", "do": "forward"}, {"at": "5 s", "do": "plug"}]}
        ),
        "12 s",
    )
    result, top = model.run("run"), MotorBench(model.machine.drive, "motor").top_speed(0)
    assert np.interp([2, 3, 7], result["time"], result["motor.torque"]) == pytest.approx(
        np.array([1, 1, -1]) * 0.1 * top / 4, rel=0.02
    )
    assert 4 < result.summary["motor.braking_time"] < 4.2  # the rotor lags its field, most of all at low voltage


@pytest.mark.parametrize(
    ("motor", "line"),
    [(DC, ("100 rad/s", "8 N*m*s/rad", "20 ms")), (PUMPED, ("100 rad/s", "10 N*m*s/rad", "0.1 s"))],
    ids=["dc", "hydraulic"],
)
def test_linear_motors_are_their_linearised_form_and_that_is_its_closed_form(motor, line):
    linearised = dict(zip(("no_load_speed", "slope", "time_constant"), line, strict=True)) | {
        "type": "linearised_motor"
    }
    result, model = run(on_rotor(motor)), model_of(on_rotor(linearised))
    part = model.machine.parts["motor"]
    first, second = np.roots([part.time_constant, 1, part.slope / 0.1])
    exact = 100 * (
        1 - (second * np.exp(first * result["time"]) - first * np.exp(second * result["time"])) / (second - first)
    )
    assert result["j.speed"] == pytest.approx(exact.real, abs=1e-5)
    assert model.run("run")["j.speed"] == pytest.approx(exact.real, abs=1e-5)


def test_the_run_up_time_of_a_first_order_drive():
    summary = run(on_rotor(DC | {"inductance": "0 H"}), "0.5 s").summary
    assert summary["motor.run_up_time"] == pytest.approx(0.1 / 8 * math.log(20), rel=1e-3)


def test_a_relief_valve_caps_the_pressure_either_way():
    commands = [{"at": "0 s", "do": "forward"}, {"at": "1 s", "do": "off"}]
    result = run(on_rotor(PUMPED | {"relief_pressure": "20 bar", "commands": commands}), "2 s")
    assert [result.summary[f"motor.pressure.{end}"] for end in ("max", "min")] == pytest.approx([2e6, -2e6], rel=1e-9)
    assert np.interp([0.1, 0.3], result["time"], result["j.acceleration"]) == pytest.approx(200)
    assert [text for _, text in events(result, "motor")].count("relief valve opens") >= 2


def test_the_throttled_motor_settles_where_the_valve_passes_its_flow():
    pressure = held_at(50, THROTTLED)["motor.pressure.final"]
    assert 0.62 * 1e-5 * math.sqrt(2 * (1e7 - pressure) / 870) == pytest.approx(50 * 1e-5 + 1e-11 * pressure, rel=1e-7)


def test_a_displacement_must_say_per_what_angle():
    assert '"80 cm^3/rev"' in faults(on_rotor(PUMPED | {"displacement": "80 cm^3"}))["parts.motor.displacement"]


def test_the_air_cylinder_against_scipy():
    area, supply, gas = math.pi / 4 * 0.05**2, 7e5, 287.05 * 293.15

    def rates(_, state):
        position, speed, pressure = state
        y = max(pressure / supply, 0.528)
        flow = 0.62 * 5e-6 * math.sqrt(2 * supply * supply / gas * 3.5 * (y ** (2 / 1.4) - y ** (2.4 / 1.4)))
        return [
            speed,
            ((pressure - 101325) * area - 2000 * speed) / 20,
            1.4 * (gas * flow - pressure * area * speed) / (5e-5 + area * position),
        ]

    cylinder = {"bore": "50 mm", "dead_volume": "50 cm^3", "supply_pressure": "7 bar", "valve_area": "5 mm^2"}
    drag = {"type": "load", "on": "m", "law": "viscous", "force": "2 kN", "at_speed": "1 m/s"}
    result = run(
        {
            "m": {"type": "mass", "mass": "20 kg"},
            "air": {"type": "pneumatic_cylinder", "on": "m", **cylinder},
            "drag": drag,
        }
    )
    exact = solve_ivp(rates, (0, 1), [0, 0, 101325], t_eval=result["time"], rtol=1e-10, atol=1e-10)
    assert result["air.pressure"] == pytest.approx(exact.y[2], rel=1e-5)


@pytest.mark.parametrize("curve", ["cubic", "spline"])
def test_nameplate_curves_meet_their_points_and_mirror(curve):
    rated, synchronous = 835 * math.pi / 30, 1000 * math.pi / 30
    torques = [
        held_at(speed, NAMEPLATE | {"curve": curve}, "1 ms")["motor.torque.final"]
        for speed in (-20, 0, rated, 2 * synchronous - rated)
    ]
    assert torques == pytest.approx(np.array([2.3, 2.3, 1, -1]) * 1700 / rated)


def test_a_curve_that_misses_the_nameplate_is_flagged():
    assert (
        "0.38 times the rated torque at the rated speed"
        in model_of(on_rotor(NAMEPLATE | {"curve": "line"})).warnings[0]
    )


@pytest.mark.parametrize("name", ["travel-drive", "dc-drive", "screw-mixer", "bridge-crane-dynamic"])
def test_the_operating_point_is_where_the_transient_settles(name):
    model = case(name)
    study = model.study_names[0]
    changes = {f"studies.{study}.duration": "150 s", f"studies.{study}.step": "1 s"}
    result = model.changed(changes | ({"parts.motors.commands": None} if "crane" in name else {})).run(study)
    (plot,) = result.charts.of_parts.values()
    point = result.charts.overlays[plot]()[-1]
    assert (point.x[0], point.y[0]) == pytest.approx((result[plot.x][-1], result[plot.curves[0]][-1]), rel=1e-5)
