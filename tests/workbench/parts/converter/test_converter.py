import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from solvers.graph.builder import Graph
from tests.support import case, events, faults, model_of, run, study
from workbench.parts.converter.magnet_currents import CurrentChoice, Magnet

PLATE = {"rated_power": "4 kW", "rated_speed": "1440 rpm", "breakdown_ratio": 3, "rated_current": "8.2 A"}
MOTORS = {
    "servo": {
        "type": "pm_motor",
        "given_as": "data_sheet",
        "pole_pairs": 4,
        "torque_constant": "1.5 N*m/A",
        "line_resistance": "1 ohm",
        "line_inductance": "12 mH",
    },
    "salient": {
        "type": "pm_motor",
        "pole_pairs": 3,
        "resistance": "1 ohm",
        "d_inductance": "16 mH",
        "q_inductance": "30 mH",
        "flux": "0.5 V*s",
    },
    "circuit": {
        "type": "induction_motor",
        "circuit": "nameplate",
        "line_voltage": "400 V",
        "frequency": "50 Hz",
        "pole_pairs": 2,
        "power_factor": 0.82,
        **PLATE,
    },
    "nameplate": {
        "type": "catalogue_motor",
        "curve": "fitted",
        "synchronous_speed": "1500 rpm",
        "starting_ratio": 2.3,
        "efficiency": 0.87,
        **PLATE,
    },
    "dc": {"type": "dc_motor", "voltage": "440 V", "constant": "2 V*s", "resistance": "1 ohm", "inductance": "9 mH"},
}
LINK = {"capacitance": "0.5 mF", "braking_resistor": "60 ohm", "chopper_voltage": "750 V", "trip_voltage": "820 V"}


def drive(motor, load="8 N*m", **converter):
    keys = {"reference": "120 rad/s", **({} if converter.get("control") == "v_f" else {"current_limit": "14 A"})}
    return {
        "motor": MOTORS[motor] | {"on": "rotor"},
        "converter": {"type": "converter", "motor": "motor", **keys, **converter},
        "rotor": {"type": "inertia", "inertia": "0.03 kg*m^2"},
        "load": {"type": "load", "on": "rotor", "law": "viscous", "torque": load, "at_speed": "120 rad/s"},
    }


def doubts(result):
    return [doubt.name for doubt in result.doubts]


@pytest.mark.parametrize("seed", range(60))
def test_a_magnet_motor_gets_the_least_current_or_the_most_torque(seed):
    """Against a search along the d axis."""
    random = np.random.default_rng(seed)
    inductance, limit, voltage = random.uniform(2e-3, 4e-2), random.uniform(4, 30), 300.0
    motor = Magnet(
        random.uniform(0.1, 6), inductance, inductance * random.choice([1, 0.8, 1.4, 3]), random.uniform(0.1, 0.6)
    )
    speed = random.choice([-1, 1]) * random.uniform(0, 2.5) * voltage / motor.flux
    resistance, d_inductance, q_inductance, flux = motor
    d = np.linspace(-limit, limit, 400_001)
    linkage = flux + (d_inductance - q_inductance) * d

    def squared_voltage(d, q):
        return (resistance * d - speed * q_inductance * q) ** 2 + (
            resistance * q + speed * (d_inductance * d + flux)
        ) ** 2

    curve, rest = resistance**2 + (speed * q_inductance) ** 2, squared_voltage(d, 0) - voltage**2
    with np.errstate(invalid="ignore"):
        half, on_circle = resistance * speed * linkage, np.sqrt(limit**2 - d * d)
        low, high = ((way * np.sqrt(half**2 - curve * rest) - half) / curve for way in (-1, 1))
        torques = np.where((low <= on_circle) & (linkage > 0), linkage * np.minimum(high, on_circle), np.nan)
    choice = CurrentChoice(Graph(), motor, float(speed), voltage, limit)
    if not (most := np.nanmax(np.append(torques, 0.0))):
        return
    assert choice.strongest().torque == pytest.approx(most, rel=3e-4)
    torque = random.uniform(0.5, 0.99) * most
    currents = np.where(
        (linkage > 0) & (squared_voltage(d, torque / linkage) <= voltage**2), np.hypot(d, torque / linkage), np.inf
    )
    found, excess = choice.least(torque)
    for _ in range(4 if excess > 0 else 0):  # as the current gets there
        found = choice.weakened(torque, found)
    if np.isfinite(currents.min()):
        assert found == pytest.approx(d[currents.argmin()], abs=1e-3)


@pytest.mark.parametrize("motor", MOTORS)
def test_it_tunes_itself_and_the_energy_closes_from_the_mains_to_the_load(motor):
    reference = "= 120 [rad/s] if time < 1.5 [s] else -40 [rad/s]"
    result = run(drive(motor, reference=reference, efficiency=0.97, **LINK), "3 s")
    assert np.interp([1.45, 3], result["time"], result["rotor.speed"]) == pytest.approx([120, -40], rel=1e-4)
    assert (doubts(result), [check.passes for check in result.checks]) == ([], [True])
    assert result.summary["energy.error"] < 1e-6
    assert result.summary["converter.current.max"] <= 14 * 1.01
    losses = sum(result.summary[f"{part}.loss"] for part in ("converter", "motor", "load"))
    assert result.summary["converter.energy_drawn.final"] == pytest.approx(
        losses + result.summary["energy.stored"], rel=1e-6
    )
    margins = study(drive(motor), "loop", controller="converter").summary
    assert margins["stable"] == 1
    assert margins["phase_margin"] > math.radians(55)


@pytest.mark.parametrize("motor", MOTORS)
def test_a_small_sine_settles_to_the_response_and_steady_running_to_the_reference(motor):
    parts = drive(motor) | {"shake": {"type": "torque", "on": "rotor", "amplitude": "0.1 N*m", "frequency": "20 Hz"}}
    result = run(parts, "2 s", step="0.1 ms")
    response = study(
        parts, "response", excite="shake", slopes=True, frequencies={"from": "20 Hz", "to": "20 Hz", "count": 1}
    )
    assert np.ptp(result["rotor.speed"][-1000:]) / 2 == pytest.approx(response["rotor.speed.amplitude"][0], rel=2e-3)
    assert doubts(response) == []


@pytest.mark.parametrize(
    ("motor", "speed"), [("servo", 400), ("salient", 260), ("circuit", 300), ("circuit", 700), ("nameplate", 300)]
)
def test_at_its_limit_a_weakened_motor_gives_what_its_envelope_shows(motor, speed):
    parts = drive(motor, control="torque", reference="200 N*m") | {
        "bench": {"type": "motion", "on": "rotor", "speed": f"{speed} rad/s"}
    }
    result = run(parts, "1.5 s")
    peak = result.charts.overlays_on(result.charts.of_parts["motor"])[0]
    known = np.isfinite(peak.y)
    assert result["motor.torque"][-1] == pytest.approx(np.interp(speed, peak.x[known], peak.y[known]), rel=5e-3)
    assert doubts(result) == ["converter.at_limit"]
    if motor != "nameplate":
        assert result["converter.voltage"][-1] == pytest.approx(0.95 * 560 / math.sqrt(2), rel=1e-4)


def test_a_nameplates_limit_falls_with_the_speed_and_its_breakdown_with_the_square():
    def torque(speed):
        parts = drive("nameplate", control="torque", reference="99 N*m", torque_limit="40 N*m", current_limit="99 A")
        return run(parts | {"bench": {"type": "motion", "on": "rotor", "speed": f"{speed} rpm"}}, "0.1 s")[
            "motor.torque"
        ][-1]

    assert [torque(speed) for speed in (1000, 2160, 4320)] == pytest.approx(
        [40, 40 / 1.5, 3 * 4000 / (48 * math.pi) / 9]
    )


def test_a_speed_that_the_voltage_cannot_meet_is_never_a_pass():
    duty = {"duty": {"type": "motor_duty", "part": "motor", "rated_torque": "50 N*m"}}
    result = run(drive("salient", reference="= 500 [rad/s] if time < 3 [s] else 0") | duty, "5 s")
    assert "converter.at_limit" in doubts(result)
    assert "voltage" in result.doubts[0].cause
    assert not any(check.passes for check in result.checks)


def test_an_unstable_loop_is_never_a_pass_though_the_run_is_too_short_to_show_it():
    parts = drive("servo", feedback="table", speed_gain="3 N*m*s", reference="0.01 rad/s")
    parts["table"] = {"type": "inertia", "inertia": "0.03 kg*m^2"}
    parts["shaft"] = {"type": "shaft", "between": ["rotor", "table"], "stiffness": "900 N*m/rad", "damping": "0.1 Nms"}
    parts["rating"] = {"type": "coupling_torque", "part": "shaft", "allowed": "900 N*m"}
    result = run(parts, "50 ms")
    assert result.checks[0].doubts[0].name == "converter.unstable"
    del parts["converter"]["speed_gain"]
    assert study(parts, "loop", controller="converter").summary["stable"] == 1


def test_a_trip_switches_it_off_and_fails():
    result = case("braking-resistor").changed({"parts.converter.braking_resistor": "1 kohm"}).run("stop")
    assert "trips on overvoltage" in dict(events(result, "converter")).values()
    assert [(check.name, check.passes) for check in result.checks] == [("converter.trip", False)]
    assert result["motor.torque"][50] == pytest.approx(0, abs=1e-6)
    assert result.summary["energy.error"] < 1e-6


def test_ramps_start_at_the_present_speed_and_differ_toward_standstill():
    parts = drive("servo", "0 N*m", reference="-50 rad/s", acceleration="100 rad/s^2", deceleration="200 rad/s^2")
    parts["rotor"]["speed"] = "100 rad/s"
    result = run(parts, "1.5 s")
    assert result["converter.reference"] == pytest.approx(
        np.interp(result["time"], [0, 0.5, 1], [100, 0, -50]), abs=1e-6
    )
    parts["converter"]["rounding"] = "0.2 s"
    rounded = run(parts, "2 s")["converter.reference"]
    assert (rounded[0], rounded[-1], abs(rounded[1] - 100) < 1e-3) == (100, pytest.approx(-50, abs=1e-4), True)


def test_it_follows_a_profile_on_a_slide_with_no_lag_at_a_steady_speed():
    parts = drive("servo", control="position", feedback="slide", reference="= p.position")
    parts["p"] = {"type": "profile", "law": "s", "speed": "1 m/s", "time": "0.3 s", "distance": "1 m"}
    parts["slide"] = {"type": "mass", "mass": "50 kg"}
    parts["pinion"] = {"type": "wheel", "between": ["rotor", "slide"], "radius": "-10 mm"}
    result = run(parts, "2 s", step="0.1 s")
    assert abs(result["converter.error"][9]) < 1e-7
    assert (result["slide.position"][-1], doubts(result)) == (pytest.approx(1), [])
    assert study(parts, "loop", controller="converter").summary["phase_margin"] > math.radians(60)


@pytest.mark.parametrize("motor", ["circuit", "nameplate"])
def test_under_v_f_the_rated_frequency_gives_the_nameplates_point(motor):
    parts = drive(motor, control="v_f", reference="1500 rpm", acceleration="100 rad/s^2", dc_voltage="600 V")
    parts["load"] |= {"law": "fan", "torque": "= 4 [kW] / 1440 [rpm]", "at_speed": "1440 rpm"}
    result = run(parts, "3 s")
    assert result["rotor.speed"][-1] == pytest.approx(48 * math.pi, rel=2e-4)
    assert result["motor.current"][-1] == pytest.approx(8.2, rel=0.02)
    assert (doubts(result), result.summary["energy.error"] < 1e-6) == ([], True)
    parts["load"] |= {"law": "constant", "torque": "150 N*m"}
    del parts["load"]["at_speed"]
    assert doubts(run(parts, "3 s")) == ["motor.hang"]


@pytest.mark.parametrize("keys", [{}, {"control": "v_f"}])
def test_the_motors_commands_enable_it_and_it_catches_a_turning_rotor(keys):
    parts = drive("circuit", "1 N*m", acceleration="200 rad/s^2", **keys)
    parts["motor"]["commands"] = [
        {"at": f"{at} s", "do": do} for at, do in ((0, "forward"), (1, "off"), (2, "forward"))
    ]
    result = run(parts, "3.5 s", step="0.1 s")
    assert result["motor.torque"][15] == pytest.approx(0, abs=1e-6)
    assert result["converter.reference"][20] == pytest.approx(result["rotor.speed"][20], rel=1e-4)
    assert result["rotor.speed"][-1] == pytest.approx(120, rel=3e-3)
    assert result.summary["energy.error"] < 1e-6


def test_a_data_sheets_terms_are_those_of_a_phase():
    sheet = {key: raw for key, raw in MOTORS["servo"].items() if key != "torque_constant"}
    parts = drive("servo", control="torque", reference="6 N*m") | {
        "motor": sheet | {"on": "rotor", "voltage_constant": "90 V/krpm"}
    }
    parts["bench"] = {"type": "motion", "on": "rotor", "speed": "1000 rpm"}
    result = run(parts, "0.1 s")
    current = 6 / (math.sqrt(3) * 90 / (1000 * math.tau / 60))
    assert result["motor.current"][-1] == pytest.approx(current)
    assert result["motor.copper_loss"][-1] == pytest.approx(1.5 * 1 * current**2)
    parts["converter"]["reference"] = "0 N*m"
    assert run(parts, "0.1 s")["converter.voltage"][-1] == pytest.approx(90)


def test_a_short_circuited_magnet_motor_brakes_as_its_closed_form_says():
    parts = {key: own for key, own in drive("salient").items() if key != "converter"}
    result = run(parts | {"bench": {"type": "motion", "on": "rotor", "speed": "20 rad/s"}})
    d, q = np.linalg.solve([[1, -60 * 0.03], [60 * 0.016, 1]], [0, -60 * 0.5])
    assert (result["motor.d_current"][-1], result["motor.q_current"][-1]) == pytest.approx((d, q))
    assert result["motor.power"][-1] == pytest.approx(-result["motor.copper_loss"][-1])


def test_a_fitted_circuit_meets_its_running_points_and_says_what_it_misses():
    def torque(speed):
        parts = {"motor": MOTORS["circuit"] | {"on": "rotor"}, "rotor": {"type": "inertia", "inertia": "1 kg*m^2"}}
        return run(parts | {"bench": {"type": "motion", "on": "rotor", "speed": f"{speed} rpm"}}, "2 s")[
            "motor.torque"
        ][-1]

    peak = -minimize_scalar(lambda speed: -torque(speed), bounds=(600, 1400), options={"xatol": 5}).fun
    assert (torque(1440), peak / torque(1440)) == pytest.approx((4000 / (48 * math.pi), 3), rel=0.01)
    fed = drive("circuit")
    fed["motor"]["starting_ratio"] = 2.6
    assert "starting_ratio by -" in run(fed).findings[0]
    assert (doubts(run(fed)), doubts(run({key: own for key, own in fed.items() if key != "converter"}))) == (
        [],
        ["motor.nameplate"],
    )


@pytest.mark.parametrize("motor", ["circuit", "nameplate"])
def test_starters_lower_the_torque_and_the_current(motor):
    def locked(**starter):
        parts = {key: own for key, own in drive(motor).items() if key != "converter"}
        parts["bench"] = {"type": "motion", "on": "rotor", "speed": "300 rpm"}
        result = run(parts | ({"starter": {"motor": "motor", **starter}} if starter else {}), "3 s", step="1 s")
        return np.array([result["motor.torque"], result["motor.current"]])

    direct, star = locked(), locked(type="star_delta", star_time="1.5 s", pause="50 ms")
    assert (star[:, 1], star[:, 3]) == (
        pytest.approx(direct[:, 1] / 3, rel=1e-4),
        pytest.approx(direct[:, 3], rel=1e-4),
    )
    assert locked(type="soft_starter", ramp_time="6 s")[:, 3] == pytest.approx(direct[:, 3] * [0.49, 0.7], rel=0.02)
    assert locked(type="soft_starter", ramp_time="0.1 s", current_limit="25 A")[1, 3] == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize(
    ("motor", "keys", "place", "words"),
    [
        ("servo", {"control": "v_f"}, "control", "Only an induction motor"),
        ("circuit", {"current_limit": "2 A"}, "current_limit", "for its field alone"),
        ("servo", {"feedback": "loose"}, "feedback", "Nothing joins"),
        ("servo", {"control": "position"}, "reference", "an angle is needed"),
        ("servo", LINK | {"chopper_voltage": "500 V"}, "chopper_voltage", "not above the dc_voltage"),
    ],
)
def test_what_cannot_work_is_refused(motor, keys, place, words):
    parts = drive(motor, **keys) | {"loose": {"type": "inertia", "inertia": "1 kg*m^2"}}
    assert words in faults(parts)[f"parts.converter.{place}"]


def test_a_motor_has_one_supply():
    parts = drive("nameplate") | {"second": {"type": "star_delta", "motor": "motor", "star_time": "1 s"}}
    assert "already fed" in str(model_of(parts).faults("run")[0])
