"""Studies that read a transient, and the averaged diagrams of unbalanced rotors against the full run."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.support import G, example, faults, run


def overlays(result):
    return {overlay.label: overlay for overlay in result.charts.overlays[result.charts.plots[0]]()}


def late_mean(result, signal):
    return result[signal][len(result[signal]) * 6 // 10 :].mean()


def test_a_square_wave_has_odd_harmonics():
    summary = (
        example("square-wave")
        .changed({"studies.spectrum.signal": "push.force", "studies.spectrum.highest": "300 Hz"})
        .run("spectrum")
        .summary
    )
    expected = [2000 / math.pi / n * (n % 2) for n in range(1, 11)]
    assert [summary[f"harmonic{n}.amplitude"] for n in range(1, 11)] == pytest.approx(expected, abs=0.5)
    assert (summary["peak2.frequency"], summary["peak2.amplitude"]) == pytest.approx(
        (12 * math.pi, expected[2]), rel=2e-3
    )


@pytest.mark.parametrize(("cubic", "torque", "low", "high"), [(150e3, 25, 6, 18), (-15e3, 25, 6, 12)])
def test_the_swept_amplitudes_lie_on_harmonic_balance_and_jump(cubic, torque, low, high):
    changes = {"parts.coupling.cubic": f"{cubic} N*m/rad^3", "parts.pulsation.amplitude": f"{torque} N*m"}
    changes["studies.curve.frequencies"] = {"from": f"{low} Hz", "to": f"{high} Hz", "count": 61}
    result = example("hardening-coupling").changed(changes).run("curve")
    for frequency, *swept in zip(result["frequency"], result["up.amplitude"], result["down.amplitude"], strict=True):
        detuning, hardening = 2000 - 0.5 * frequency**2, 0.75 * cubic
        roots = np.roots([hardening**2, 2 * hardening * detuning, detuning**2 + 4 * frequency**2, -(torque**2)])
        balanced = np.sqrt(roots.real[roots.real > 0])
        assert np.abs(np.divide.outer(swept, balanced) - 1).min(axis=1).max() < 0.02
    assert (result.summary["jump.low"] > math.sqrt(4000)) == (cubic > 0)
    unstable = overlays(result)["unstable"].x
    assert (result.summary["jump.low"], result.summary["jump.high"]) == pytest.approx(
        (unstable.min(), unstable.max()), rel=0.03
    )


def test_an_undamped_twin_well_has_two_centres_and_a_separatrix_of_zero_energy():
    result = example("twin-well").changed({"parts.spring.damping": None}).run("portrait")
    drawn = overlays(result)
    assert drawn["centre"].x == pytest.approx([-0.1, 0.1])
    assert drawn["saddle"].x == pytest.approx([0])
    x, v = drawn["separatrices"].x, drawn["separatrices"].y
    assert np.nanmax(abs(v**2 - 400 * x**2 + 2e4 * x**4)) < 0.005 * 2  # the wells are 2 J deep
    assert np.nanmax(x) == pytest.approx(math.sqrt(0.02), rel=2e-3)


@pytest.mark.parametrize(("damping", "name"), [(2, "stable focus"), (200, "stable node")])
def test_equilibria_are_classified(damping, name):
    assert name in overlays(example("twin-well").changed({"parts.spring.damping": f"{damping} N*s/m"}).run("portrait"))


def test_a_block_on_a_belt_rests_where_its_spring_meets_the_friction():
    assert example("stick-slip").run("portrait").summary["equilibrium1.position"] == pytest.approx(6 / 800)
    relaxing = {"type": "maxwell", "between": ["block", "ground"], "stiffness": "100 N/m", "damping": "5 N*s/m"}
    assert "equilibrium1.position" not in example("stick-slip").changed({"parts.pad": relaxing}).run("portrait").summary


def test_a_poincare_section_counts_the_periods():
    assert example("square-wave").run("portrait").summary["section.points"] == 1
    assert (
        example("square-wave").changed({"studies.portrait.section": "6 Hz"}).run("portrait").summary["section.points"]
        == 3
    )


def test_a_pumped_pendulum_grows_at_mathieus_rate_and_only_in_tune():
    model = example("parametric-pendulum").changed({"studies.run.duration": "60 s", "parts.bob.angle": "0.01 deg"})
    swing = abs(model.run("run")["bob.angle"])
    rate = math.log(swing[-142:].max() / swing[-642:-500].max()) / 10
    assert rate == pytest.approx(0.75 * 0.03 * math.sqrt(G / 2), rel=0.05)
    assert model.changed({"parameters.pumping": "0.775 Hz"}).run("run").summary["bob.angle.max"] < math.radians(0.02)


def test_two_unbalances_with_weight_follow_their_equations():
    parts = {"deck": {"type": "mass", "mass": "20 kg", "slope": "30 deg"}}
    parts["s"] = {"type": "spring", "between": ["deck", "ground"], "stiffness": "5 kN/m"}
    for name, phase in {"a": 0.3, "b": 2.0}.items():
        parts[name] = {"type": "inertia", "inertia": "0.05 kg*m^2", "speed": "9 rad/s"}
        parts[f"u{name}"] = {
            "type": "unbalance",
            "on": name,
            "carrier": "deck",
            "moment": "0.5 kg*m",
            "phase": f"{phase} rad",
        }

    def rates(_, state):
        angles, x, speeds = state[:2] + np.array([0.3, 2.0]), state[2], state[3:5]
        mass = np.diag([0.05, 0.05, 20])
        mass[2, :2] = mass[:2, 2] = -0.5 * np.sin(angles)
        forces = [*(-0.5 * G * np.cos(angles + math.pi / 6)), 0.5 * speeds**2 @ np.cos(angles) - 5000 * x - 10 * G]
        return [*state[3:], *np.linalg.solve(mass, forces)]

    result = run(parts)
    expected = solve_ivp(rates, (0, 1), [0, 0, 0, 9, 9, 0], "DOP853", rtol=1e-12, atol=1e-12).y[:3, -1]
    assert [result[signal][-1] for signal in ("a.angle", "b.angle", "deck.position")] == pytest.approx(
        expected, rel=1e-5
    )
    assert result.summary["energy.error"] < 1e-7
    parts["ua"]["moment"] = "2 kg*m"
    assert "Include the unbalance" in faults(parts)["parts.ua.moment"]


@pytest.mark.parametrize("torque", [5, 8, 22, 40])
def test_the_run_up_diagram_says_where_the_full_run_ends(torque):
    model = example("sommerfeld").changed({"parts.motor.breakdown_torque": f"{torque} N*m"})
    diagram, full = model.run("diagram"), model.run("start")
    assert diagram.summary["steady.speed"] == pytest.approx(late_mean(full, "rotor.speed"), rel=0.01)
    assert diagram.summary["steady.amplitude"] == pytest.approx(full["deck.position"][-1000:].max(), rel=0.03)
    assert ("hangs" in diagram.findings[0]) == (diagram.summary["motor.factor_needed"] > 1) == (torque < 20)


def test_a_light_rotor_rushes_through_where_a_heavy_one_hangs():
    model = example("sommerfeld").changed({"parts.motor.breakdown_torque": "11 N*m"})
    light = model.run("diagram")
    heavy = model.changed({"parts.rotor.inertia": "1 kg*m^2", "studies.start.duration": "30 s"}).run("diagram")
    assert "gets through" in light.findings[1]
    assert heavy.summary["run.speed"] == pytest.approx(light.summary["steady.speed"], rel=0.01)


def test_the_rotor_ripples_as_the_diagram_says():
    model = example("sommerfeld").changed({"parts.motor.breakdown_torque": "22 N*m", "studies.start.step": "0.2 ms"})
    full = model.run("start")
    time, angle = full["time"][-2000:], full["rotor.angle"][-2000:]
    ripple = np.ptp(angle - np.polyval(np.polyfit(time, angle, 1), time)) / 2
    assert model.run("diagram").summary["steady.ripple"] == pytest.approx(ripple, rel=0.05)


@pytest.mark.parametrize("speed", [125, 133, 140, 155, 160, 175])
def test_the_capture_diagram_says_whether_the_full_run_locks(speed):
    model = example("capture").changed({"parts.shaker.frequency": f"{speed} rad/s"})
    diagram, full = model.run("diagram").summary, model.run("run")
    locks = abs(late_mean(full, "rotor.speed") - speed) < 0.05
    assert locks == (diagram["band.low"] < speed < diagram["band.high"])
    if locks:
        lead = np.angle(np.exp(1j * (full["rotor.angle"] - speed * full["time"]))[-2000:].mean())
        assert diagram["lock.phase"] == pytest.approx(lead, abs=0.02)
        assert diagram["lock.torque"] == pytest.approx(late_mean(full, "motor.torque"), rel=0.01)


def test_two_exciters_synchronise_unless_their_motors_differ_too_much():
    def slip(model):
        result = model.run("start")
        return abs(late_mean(result, "left.speed") - late_mean(result, "right.speed"))

    assert slip(example("twin-exciters")) < 0.01
    assert slip(example("twin-exciters").changed({"parts.right_motor.breakdown_torque": "3 N*m"})) > 1


def test_a_fast_wave_is_not_aliased():
    changes = {
        "parts.push.amplitude": "5 kN",
        "parts.push.frequency": "2500 Hz",
        "studies.spectrum.signal": "push.force",
    }
    summary = example("square-wave").changed(changes | {"studies.spectrum.highest": None}).run("spectrum").summary
    assert summary["peak1.frequency"] == pytest.approx(5000 * math.pi)


def test_vibration_keeps_a_rotor_without_a_motor_turning():
    drag = {"type": "friction", "on": "rotor", "torque": "2 N*m"}
    result = example("capture").changed({"parts.motor": drag, "parts.rotor.speed": "140 rad/s"}).run("diagram")
    assert result.summary["band.low"] == pytest.approx(math.sqrt(2 / (0.5 * 0.4 * 0.002)))
    assert result.summary["run.speed"] == pytest.approx(140, rel=0.01)


def test_the_run_up_diagram_warns_of_what_it_leaves_out():
    assert "weight" in example("sommerfeld").changed({"parts.exciter.gravity": True}).run("diagram").warnings[0]
    twins = example("twin-exciters").changed({"studies.it": {"type": "run_up", "unbalance": "left_exciter"}})
    assert "other unbalances" in twins.run("it").warnings[0]
