"""Linear and steady studies that must not pass, each beside one that is sound."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import case, example, model_of, run, study
from tests.workbench.studies.doubts.support import MOTOR, SHAFT, changed, doubts
from workbench.results.checks import Standing

FAN = """
motor = { type = "linearised_motor", on = "rotor", no_load_speed = "100 rad/s", slope = "100 N*m*s/rad" }
rotor = { type = "inertia", inertia = "1 kg*m^2" }
shaft = { type = "shaft", between = ["rotor", "pinion"], stiffness = "100 kN*m/rad", damping = "10 N*m*s/rad" }
pinion = { type = "inertia", inertia = "0.1 kg*m^2" }
gear = { type = "gear", between = ["pinion", "fan"], ratio = 2, efficiency = 0.8 }
fan = { type = "inertia", inertia = "2 kg*m^2" }
air = { type = "load", on = "fan", law = "fan", torque = "400 N*m", at_speed = "50 rad/s" }
"""


def test_a_vibration_rides_on_the_load_of_the_operating_point():
    shake = 'shake = { type = "torque", on = "fan", amplitude = "5 N*m", frequency = "3 Hz" }'
    result = study(FAN + shake, "response", excite="shake", frequencies={"from": "1 Hz", "to": "5 Hz", "count": 9})
    speed = brentq(lambda w: 100 * (100 - w) - 400 * (w / 100) ** 2 / 1.6, 0, 100)
    assert result.summary["shaft.torque.steady"] == pytest.approx(100 * (100 - speed))
    assert result.summary["shaft.torque.peak"] == pytest.approx(
        100 * (100 - speed) + result.summary["shaft.torque.amplitude.max"]
    )
    speeds = {"from": "10 rad/s", "to": "40 rad/s", "count": 9}
    result = study(FAN, "order_response", on="fan", orders=[[1, "0.001 N*m"]], speeds=speeds)
    assert result.summary["shaft.torque.peak"] == pytest.approx(400 * 0.8**2 / 1.6, rel=1e-4)


def test_a_response_takes_in_other_sources_and_its_own_frequency():
    model, resonance = case("steady-load"), math.sqrt(1e5)
    at_resonance = 1000 + 20 * math.hypot(1e5, 30 * resonance) / (30 * resonance)
    assert changed("steady-load", parts__push__frequency=f"{resonance} rad/s").run("response").checks[
        0
    ].value == pytest.approx(at_resonance)
    other = {"type": "torque", "on": "rotor", "amplitude": "20 N*m", "frequency": f"{resonance} rad/s"}
    whole = model.changed({"parts.other": other}).run("response")
    assert whole.checks[0].value == pytest.approx(at_resonance + whole.summary["shaft.torque.amplitude.max"])


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"parts__shaft__damping": None, "studies__response__frequencies__to": "60 Hz"}, "response.unbounded"),
        ({"parts__shaft__backlash": "1 deg", "parts__push__value": "5 N*m"}, "shaft.rattle"),
        ({"parts__push__table": [["0 s", "0 N*m"], ["1 s", "9 kN*m"], ["2 s", "0 N*m"]]}, "response.left_out"),
    ],
)
def test_a_response_that_cannot_tell(changes, name):
    result = changed("steady-load", parts__rating__allowed="2 kN*m", **changes).run("response")
    assert (doubts(result), result.checks[0].standing) == ({name}, Standing.NOT_PROVEN)


@pytest.mark.parametrize(
    "pulses",
    [
        {"value": "= size * sin(rate * time)"},
        {"value": "= size * cos(2 * angle)"},
        {"table": [["0 s", "0 N*m"], ["20 ms", "9 N*m"], ["40.56 ms", "0 N*m"]], "periodic": True},
        {"table": [["0 deg", "0 N*m"], ["90 deg", "9 N*m"], ["180 deg", "0 N*m"]], "periodic": True, "over": "angle"},
    ],
)
def test_a_campbell_check_finds_the_frequency_of_any_source(pulses):
    changes = {
        "parameters": {"size": "9 N*m", "rate": "49 Hz"},
        "parts.pulses": {"type": "torque", "on": "machine"} | pulses,
    }
    assert case("own-excitation").changed(changes).run("campbell").checks[0].standing is Standing.FAIL


def test_harmonic_balance_with_a_mean_load_and_another_damper():
    from workbench.studies.vibration.base import Linearised
    from workbench.studies.vibration.harmonic_balance import Oscillator

    parts = """
    push = { type = "torque", on = "disc", value = "200 N*m", amplitude = "25 N*m", frequency = "18 Hz" }
    disc = { type = "inertia", inertia = "0.5 kg*m^2" }
    coupling = { type = "shaft", between = ["disc", "ground"], stiffness = "2 kN*m/rad", cubic = "1.5e5 N*m/rad^3", damping = "0.5 N*m*s/rad" }
    drag = { type = "load", on = "disc", law = "viscous", torque = "1.5 N*m", at_speed = "1 rad/s" }
    """  # noqa: E501

    def oscillator(parts):
        return Oscillator.of(Linearised("run", model_of(parts).machine, False, False), "coupling", "push")

    ((_, amplitude, is_stable),) = oscillator(parts).amplitudes(np.array([18 * math.tau]))
    result = run(parts, "10 s", step="0.2 ms")
    twist = result["coupling.twist"][result["time"] > 9]
    assert is_stable
    assert (amplitude, oscillator(parts).mean_deflection(amplitude)) == pytest.approx(
        (np.ptp(twist) / 2, twist.mean()), rel=0.01
    )
    assert oscillator(parts + 'rub = { type = "friction", on = "disc", torque = "1 N*m" }') is None


@pytest.mark.parametrize("frequency", [31.3, 50.0, 77.77])
def test_a_lone_tone_has_no_second_peak(frequency):
    model = changed("close-tones", parts__line=None, parts__running__frequency=f"{frequency} Hz")
    summary = model.run("spectrum").summary
    assert "peak2.amplitude" not in summary
    assert summary["resolution"] == pytest.approx(math.tau)


def test_a_linear_study_does_not_pass_off_the_working_speed():
    def campbell(parts, fastest):
        return study(MOTOR + parts, "campbell", on="rotor", fastest=fastest, margin=0.1)

    assert campbell(SHAFT, "1460 rpm").checks[0].passes
    assert doubts(campbell(SHAFT, "980 rpm")) == {"it.other_speed"}


def test_a_mode_at_the_supply_frequency():
    parts = """
        rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
        fan = { type = "inertia", inertia = "2 kg*m^2" }
        shaft = { type = "shaft", between = ["rotor", "fan"], stiffness = "9400 N*m/rad" }
    """
    motor = example("bridge-crane-dynamic").document.data["parts"]["motors"]
    campbell = {"type": "campbell", "on": "rotor", "fastest": "1000 rpm"}
    model = model_of(parts, studies={"campbell": campbell}).changed({"parts.motor": motor})
    assert model.run("campbell").summary["margin.least"] == pytest.approx(math.sqrt(9400 * 10.5) / 100 / math.pi - 1)


def test_a_source_that_works_outside_the_swept_range():
    limit = {"figure": "shaft.torque.amplitude.max", "must_be": "at most", "value": "1 kN*m"}
    sweep = {"type": "response", "excite": "push", "frequencies": {"from": "1 Hz", "to": "2 Hz", "count": 9}}
    push = {"type": "torque", "on": "rotor", "amplitude": "10 N*m", "frequency": "5 Hz"}
    model = case("two-pi").changed(
        {"parts.push": push, "parts.rating": None, "studies.sweep": sweep | {"limits": [limit]}}
    )
    assert doubts(model.run("sweep")) == {"sweep.other_speed"}


def test_a_study_at_another_speed_than_the_machine():
    limit = {"figure": "mount.transmissibility", "must_be": "at most", "value": 0.1}
    parts = """
        base = { type = "mass", mass = "200 kg" }
        mount = { type = "spring", between = ["base", "ground"], stiffness = "500 kN/m", damping = "500 N*s/m" }
        shake = { type = "force", on = "base", amplitude = "1 kN", frequency = "8 Hz" }
    """
    isolated = study(parts, "isolation", excite="shake", mount="mount", frequency="50 Hz", limits=[limit])
    assert doubts(isolated) == {"it.other_speed"}
    limit = {"figure": "press.A.force.max", "must_be": "at most", "value": "1 MN"}
    slow = {"type": "cycle", "linkage": "press", "speed": "10 rpm", "limits": [limit]}
    assert doubts(example("crank-press").changed({"studies.slow": slow}).run("slow")) == {"slow.other_speed"}
