"""Machines that must not pass, each beside one that is sound and must raise nothing."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import G, case, example, model_of, run, study
from workbench.doubts import Concern
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES
from workbench.parts.checks.rating import Rating
from workbench.results.checks import Standing
from workbench.studies.transient import Transient


def doubts(result):
    return {doubt.name for doubt in result.doubts if doubt.is_open}


def changed(name, **changes):
    return case(name).changed({key.replace("__", "."): raw for key, raw in changes.items()})


def commands(*pairs):
    return [{"at": f"{at} s", "do": do} for at, do in pairs]


def test_every_check_and_every_study_declares_its_premises():
    assert all(part.premises for part in PART_TYPES.values() if issubclass(part, Rating))
    assert all(study.examines for study in STUDY_TYPES.values())
    assert len({concern.value for concern in Concern}) == len(Concern.__members__)


def test_a_premise_that_no_study_examines_is_not_shown(monkeypatch):
    monkeypatch.setattr(Transient, "examines", frozenset())
    assert {check.standing for check in example("hoist-design").run("lift").checks} == {Standing.NOT_PROVEN}


JAM = "parts__jam__torque"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({JAM: "= jammed if time > moment and time < 1.4 * moment else usual"}, {"motor.stall"}),
        ({JAM: "= jammed if time > moment and time < 1.002 * moment else usual"}, set()),
        ({"parameters__moment": "19.99 s"}, {"motor.stall"}),
        ({"parameters__moment": "25 s"}, {"jam.late_switch"}),
        ({JAM: "= usual * (2 + tanh(20 * (time / moment - 5)))"}, {"jam.late_switch"}),
        ({JAM: "= usual * (1 + exp(-(20 * (time / moment - 5))^2))"}, {"jam.late_switch"}),
        ({JAM: "= usual * (1 + exp(-time / (3 * moment)))"}, set()),
        ({JAM: "= usual * (2 if mod(time, 6 * moment) > 5 * moment else 1)"}, {"jam.late_switch"}),
        ({JAM: "= usual * (2 if mod(time, moment) > moment / 2 else 1)"}, set()),
        ({JAM: "= jammed if angle > 5000 else usual"}, {"jam.late_switch"}),
        ({JAM: "10 N*m", "parts__rotor__inertia": "8 kg*m^2"}, {"motor.unfinished"}),
        (
            {
                JAM: "10 N*m",
                "parts__rotor__inertia": "8 kg*m^2",
                "parts__motor__commands": commands((0, "forward"), (3, "off")),
            },
            set(),
        ),
        ({JAM: "10 N*m", "parts__motor__ramp_time": "8 s"}, set()),
        (
            {
                JAM: "10 N*m",
                "parts__motor__commands": commands((1, "forward"), (5, "reverse"), (9, "plug"), (20, "off")),
            },
            set(),
        ),
        (
            {
                JAM: "1 N*m",
                "parts__fan": {"type": "load", "on": "rotor", "law": "fan", "torque": "60 N*m", "at_speed": "900 rpm"},
            },
            {"motor.hang"},
        ),
    ],
)
def test_an_induction_motors_job(changes, expected):
    assert doubts(changed("jammed-motor", **changes).run("run")) == expected


@pytest.mark.parametrize(
    ("voltage", "load", "expected"),
    [
        ("24 V", 0.4, set()),
        ("24 V", 1.2, {"motor.stall"}),
        ("24 V", 1.3, {"motor.backwards"}),
        ("24 V", -0.5, set()),
        ("24 V", -1.5, {"motor.runaway"}),
        ("= full * min(1, 2 * time / second)", 1.3, {"motor.backwards"}),
        ("= full if time < second else full / 6", 0.2, set()),  # it then holds its load
        ("= full * (1 - speed * second / 100) * 5", 0.4, set()),
    ],
)
def test_a_dc_motors_job(voltage, load, expected):
    parts = {
        "motor": {
            "type": "dc_motor",
            "on": "rotor",
            "voltage": voltage,
            "resistance": "1 ohm",
            "constant": "0.05 N*m/A",
        },
        "rotor": {"type": "inertia", "inertia": "1e-4 kg*m^2"},
        "work": {"type": "load", "on": "rotor", "torque": f"{load} N*m"},
    }
    assert doubts(run(parts, "2 s", parameters={"full": "24 V", "second": "1 s"})) == expected


@pytest.mark.parametrize("duration", [3.1, 3.25, 3.35, 3.5, 4, 20])
def test_a_weak_brake_passes_at_no_length_of_run(duration):
    assert "brake.slip" in doubts(changed("weak-brake", studies__lift__duration=f"{duration} s").run("lift"))


def test_a_sound_brake():
    strong = changed("weak-brake", parts__brake__torque="250 N*m")
    assert doubts(strong.changed({"studies.lift.duration": "3.1 s"}).run("lift")) == {"brake.unfinished"}
    against = strong.changed({"parts.brake.commands": commands((0, "apply"), (0.2, "release"), (3, "apply"))})
    assert doubts(against.run("lift")) == set()
    assert doubts(strong.changed({"parts.brake.commands": commands((4, "apply"))}).run("lift")) == {"motor.runaway"}


@pytest.mark.parametrize(("limit", "expected"), [(15, {"limiter.slip"}), (60, set())])
def test_a_clutch_that_does_not_carry(limit, expected):
    parts = {
        "parts.jam": {"type": "friction", "on": "machine", "torque": "= usual if time < moment else 2 * usual"},
        "parts.machine": {"type": "inertia", "inertia": "0.02 kg*m^2"},
        "parts.limiter": {"type": "friction", "on": "rotor", "against": "machine", "torque": f"{limit} N*m"},
    }
    assert doubts(case("jammed-motor").changed(parts).run("run")) == expected


def test_a_chain_that_pushes_and_oil_below_vacuum():
    assert "chain1.push" in doubts(example("scraper-conveyor").changed({"parameters.pretension": "2 kN"}).run("start"))
    belt = next(
        name for name, part in example("bucket-elevator").machine.parts.items() if part.type_name == "belt_loop"
    )
    slack = example("bucket-elevator").changed({f"parts.{belt}.pretension": "0 N", f"parts.{belt}.tension_only": False})
    assert doubts(slack.run(slack.study_names[0])) == {f"{belt}.push"}
    assert doubts(example("skidding-winch").changed({"parameters.stroking_time": "0.1 s"}).run("haul")) == {
        "motor.vacuum"
    }


def test_an_impact_bears_only_on_what_is_rigidly_tied():
    result = run(
        """
    rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
    gear = { type = "gear", between = ["rotor", "drum"], ratio = 3 }
    drum = { type = "inertia", inertia = "0.1 kg*m^2" }
    wheel = { type = "wheel", between = ["drum", "load"], radius = "0.2 m" }
    load = { type = "mass", mass = "100 kg", slope = "90 deg", floor = "-1 m" }
    rating = { type = "coupling_torque", part = "gear", allowed = "1 MN*m" }
    """,
        limits=[{"figure": "load.speed.peak", "must_be": "at most", "value": "9 m/s"}],
    )
    assert [check.standing for check in result.checks] == [Standing.NOT_PROVEN, Standing.PASS]


@pytest.mark.parametrize(
    ("formula", "is_doubt"),
    [
        ("sin(f * time)", False),
        ("sin(2 * pi * time / period)", False),
        ("sin(pi * time / period + pi / 3)", False),
        ("sin(2 * pi * f * time)", True),
        ("sin(time * f * 6.283)", True),
        ("sin(omega * time)", True),
        ("sin(2 * pi * (f * time))", True),
        ("sin(pi * f * time / 30)", True),
        ("mod(f * time, 1)", True),
        ("mod(time, 1 / f) / period", True),
        ("mod(time, 2 * pi / f) / period", False),
        ("mod(time, 2 * pi / f + period) / period", False),
        ("mod(time, 1 / f + period) / period", True),
        ("mod(f * time / (2 * pi), 1)", False),
    ],
)
def test_cycles_and_radians(formula, is_doubt):
    model = case("two-pi").changed(
        {"parameters": {"f": "5 Hz", "height": "1 N*m", "period": "0.3 s", "omega": "= 2 * pi * f"}}
    )
    assert bool(model.changed({"parts.push.value": f"= height * {formula}"}).warnings) == is_doubt


@pytest.mark.parametrize(
    ("frequency", "is_doubt"), [("= 1 / period", True), ("= 2 * pi / period", False), ("= f / (2 * pi)", True)]
)
def test_a_frequency_from_a_formula(frequency, is_doubt):
    changes = {"parameters": {"f": "60 rad/s", "period": "0.1 s"}, "parts.push.frequency": frequency}
    assert bool(case("steady-load").changed(changes).warnings) == is_doubt


@pytest.mark.parametrize(
    ("key", "raw"),
    [
        ("strength.diameter", "35 m"),
        ("strength.allowed", "120 GPa"),
        ("load.slope", "90 rad"),
        ("motor.synchronous_speed", "50 Hz"),
    ],
)
def test_a_unit_that_was_meant_otherwise(key, raw):
    result = example("hoist-design").changed({f"parts.{key}": raw}).run("lift")
    assert f"{key.partition('.')[0]}.unit" in doubts(result)
    assert not next(check for check in result.checks if check.name == "strength.stress").passes


@pytest.mark.parametrize(("spread", "passes"), [("10 %", False), ("6 K", True)])
def test_a_share_of_a_temperature(spread, passes):
    model = case("ceramic-shear").changed(
        {
            "parts.contact.viscosity": None,
            "parts.contact.oil": "VG 68",
            "parts.contact.temperature": "60 °C",
            "parts.contact.hardness": "15 GPa",
            "studies.scatter": {
                "type": "tolerance",
                "study": "film",
                "runs": 8,
                "required_share": 1,
                "vary": {"parts.contact.temperature": {"plus_minus": spread}},
            },
        }
    )
    assert model.run("scatter").checks[0].passes == passes


def test_a_resonance_that_is_still_building_up():
    model = case("two-pi").changed({"parts.push.value": "= height * sin(f * time)", "parts.rating.allowed": "200 N*m"})
    assert doubts(model.changed({"studies.run.duration": "1.5 s"}).run("run")) == {"rating.still_rising"}
    assert model.changed({"parts.rating.allowed": "330 N*m"}).run("run").checks[0].passes  # it settles at 314


def test_a_limit_on_one_direction_and_one_segment():
    limit = {"figure": "shaft.torque.max", "must_be": "at most", "value": "100 N*m"}
    pulled = case("steady-load").changed({"parts.push.value": "-1000 N*m", "parts.rating": None})
    result = pulled.changed({"studies.run": {"type": "transient", "duration": "0.5 s", "limits": [limit]}}).run("run")
    assert doubts(result) == {"run.other_way"}
    result = case("shaft-line").changed({"studies.run.limits": [limit | {"figure": "shaft.torque.peak"}]}).run("run")
    assert result.checks[-1].value == max(
        result.peak(name) for name in result if name.startswith("shaft.") and name.endswith("torque")
    )


def test_a_value_on_its_limit_passes_and_a_missing_one_is_missing():
    limits = [{"figure": name, "must_be": "at most", "value": "0.3 kN*m"} for name in ("drive.torque.max", "nothing")]
    result = case("early-fatigue").changed({"parts.fatigue": None, "studies.run.limits": limits}).run("run")
    assert [check.standing for check in result.checks] == [Standing.PASS, Standing.NOT_PROVEN]
    assert math.isnan(result.checks[1].utilisation)
    assert math.isnan(result.summary["checks.utilisation"])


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


def test_a_move_that_ends_under_a_weight_goes_on_holding():
    weight = {"type": "load", "on": "rotor", "torque": "2 N*m"}
    model = case("move-duty").changed({"parts.drag": None, "parts.weight": weight})
    pulse = 0.0004 * 100 * math.pi / 0.1
    for duration in ("0.7 s", "1 s", "2 s"):
        rms = model.changed({"studies.index.duration": duration}).run("index").summary["duty.rms_torque"]
        assert rms == pytest.approx(math.sqrt(4 + pulse**2 * 0.2 / 2))


def test_a_doubt_is_accepted_by_its_name_alone():
    model = changed("jammed-motor", parts__motor__accept={"hang": ""})
    assert not any(check.passes for check in model.run("run").checks)
    result = model.changed({"parts.motor.accept.stall": "A test of the locked rotor"}).run("run")
    assert all(check.passes for check in result.checks)
    assert ([doubt.accepted for doubt in result.doubts], result.warnings) == (["A test of the locked rotor"], [])
    misspelt = model_of('rotor = { type = "inertia", inertia = "1 kg*m^2", accept = { stal = "" } }')
    assert 'Did you mean "stall"' in str(misspelt.faults()[0])


def test_doubts_follow_a_run_into_a_sweep():
    vary = {"parameters.jammed": {"from": "80 N*m", "to": "10 N*m", "count": 3}}
    sweep = {"type": "sweep", "study": "run", "vary": vary, "record": ["rotor.speed.final"]}
    result = case("jammed-motor").changed({"studies.sweep": sweep}).run("sweep")
    assert (list(result["passes"]), doubts(result), result.checks) == ([0, 0, 1], {"motor.stall"}, ())
    assert result.cursor.changes_at(round(result.cursor.first_place) - 1) == {("parameters", "jammed"): "10 N*m"}
    sweep["limits"] = [{"figure": "rotor.speed.final.greatest", "must_be": "at most", "value": "2000 rpm"}]
    assert not case("jammed-motor").changed({"studies.sweep": sweep}).run("sweep").checks[0].passes


def test_a_search_offers_only_what_passes():
    result = case("hopeless-search").run("best")
    assert (list(result.summary), result.cursor.changes_at) == (["designs.passing", "checks.utilisation"], None)
    wide = {"parts.reducer.ratio": {"from": 8, "to": 40}}
    for changes in ({}, {"parts.safety": None}):  # with no check, a design that drops its load is still no answer
        found = case("dropped-load").changed({"studies.best.vary": wide} | changes).run("best")
        assert found.summary["parts.reducer.ratio"] > 8000 * G * 0.05 / 0.94 / (1.85 * 153.2) * 0.9
        assert not found.doubts


@pytest.mark.parametrize(("share", "passes"), [(None, False), (0.9, False), (0.5, True)])
def test_a_tolerance_study_needs_its_share(share, passes):
    limit = {"figure": "motor.run_up_time", "must_be": "at most", "value": "1 s"}
    model = changed(
        "scatter", studies__scatter__limits=None, studies__start__limits=[limit], studies__scatter__required_share=share
    )
    (check,) = model.run("scatter").checks
    assert check.value == pytest.approx((1.5 * 153.2 - 0.75 * 215) / (0.5 * 215), abs=0.02)
    assert check.passes == passes


def test_a_motor_of_a_list_is_not_given_anothers_rating():
    motors = [
        {"name": "bare", "resistance": "2 ohm", "price": 1},
        {"name": "rated", "resistance": "1 ohm", "rated_torque": "1 N*m", "price": 9},
    ]
    assert list(changed("list-rating", studies__selection__motors=motors).run("selection").labels) == [
        "rated",
        "bare (not proven)",
    ]


def test_a_locked_gear_and_a_breakaway_are_events():
    result = run("""
    push = { type = "torque", on = "rotor", table = [["0 s", "10 N*m"], ["1 s", "14 N*m"]] }
    rotor = { type = "inertia", inertia = "1 kg*m^2" }
    gear = { type = "gear", between = ["rotor", "drum"], ratio = 10, efficiency = 0.8 }
    drum = { type = "inertia", inertia = "1 kg*m^2" }
    weight = { type = "load", on = "drum", torque = "95 N*m" }
    """)
    assert [(event.time, event.text) for event in result.events] == [
        (0, "is locked by its losses"),
        (pytest.approx((9.5 / 0.8 - 10) / 4), "is no longer locked"),
    ]
    push = {"type": "torque", "on": "rotor", "table": [["0 s", "0 N*m"], ["0.2 s", "30 N*m"]]}
    result = changed("wound-start", parts__push=push, parts__mech__links__ram__slides__friction=0.3).run("run")
    assert [event.time > 0 for event in result.events if event.text.startswith("breaks away")][:1] == [True]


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


MOTOR = """
motor = { type = "kloss_motor", on = "rotor", synchronous_speed = "1500 rpm", breakdown_speed = "1200 rpm", breakdown_torque = "280 N*m" }
rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
fan = { type = "inertia", inertia = "1 kg*m^2" }
air = { type = "load", on = "fan", law = "fan", torque = "100 N*m", at_speed = "1460 rpm" }
duty = { type = "motor_duty", part = "motor", rated_torque = "200 N*m" }
"""  # noqa: E501
SHAFT = 'join = { type = "shaft", between = ["rotor", "fan"], stiffness = "6 kN*m/rad", damping = "1 N*m*s/rad" }\n'


@pytest.mark.parametrize(
    ("join", "expected"),
    [
        ("", {"air.idle"}),
        ('join = { type = "friction", on = "rotor", against = "fan", torque = "60 N*m" }', {"join.slip"}),
        ('join = { type = "friction", on = "rotor", against = "fan", torque = "150 N*m" }', set()),
        (
            'join = { type="maxwell", between=["rotor", "fan"], stiffness="5 kN*m/rad", damping="0.1 N*m*s/rad" }',
            {"join.slip"},
        ),
        (
            'join = { type="maxwell", between=["rotor", "fan"], stiffness="5 kN*m/rad", damping="15 N*m*s/rad" }',
            set(),
        ),
        (SHAFT + 'rub = { type = "friction", on = "rotor", against = "fan", torque = "1 N*m" }', set()),
    ],
)
def test_the_motor_runs_and_the_machine_may_not(join, expected):
    assert doubts(run(MOTOR + join, "40 s")) == expected


def test_a_linear_study_does_not_pass_off_the_working_speed():
    def campbell(parts, fastest):
        return study(MOTOR + parts, "campbell", on="rotor", fastest=fastest, margin=0.1)

    assert campbell(SHAFT, "1460 rpm").checks[0].passes
    assert doubts(campbell(SHAFT, "980 rpm")) == {"it.other_speed"}


def test_a_search_keeps_the_checks_of_other_studies():
    vary = {"parts.join.stiffness": {"from": "2 kN*m/rad", "to": "10 kN*m/rad"}}
    studies = {
        "modes": {"type": "modes"},
        "campbell": {"type": "campbell", "on": "rotor", "fastest": "150 rad/s", "margin": 0.2},
        "best": {"type": "optimise", "study": "modes", "figure": "parts.join.stiffness", "vary": vary, "runs": 300},
    }
    found = model_of(MOTOR + SHAFT, studies=studies).run("best").summary["parts.join.stiffness"]
    assert found == pytest.approx((1.2 * 150) ** 2 / (1 / 0.1 + 1), rel=5e-3)


def test_fatigue_under_a_resonance():
    fatigue = {"type": "shaft_fatigue", "part": "shaft", "diameter": "30 mm", "repeats": 1e7, "strength": "40 MPa"}
    changes = {"parts.push": {"type": "torque", "on": "rotor", "amplitude": "10 N*m", "frequency": "5 Hz"}}
    changes |= {"parts.rating": None, "parts.fatigue": fatigue, "studies.run.duration": "1.2 s"}
    sweep = {"type": "response", "excite": "push", "frequencies": {"from": "4 Hz", "to": "6 Hz", "count": 99}}
    model = case("two-pi").changed(changes | {"studies.response": sweep})
    assert doubts(model.run("run")) == {"fatigue.still_rising"}
    (check,) = model.run("response").checks
    assert check.value == pytest.approx(100 * (10 * math.sqrt(987) * 16 / (math.pi * 0.03**3) / 40e6) ** 8, rel=0.01)


def test_a_hoist_with_no_brake_or_no_weight():
    model = changed("weak-brake", parts__brake=None, studies__lift__limits=None, studies__lift__duration="3.1 s")
    assert doubts(model.run("lift")) == {"motor.runaway"}
    assert doubts(model.changed({"parts.load.slope": None}).run("lift")) == {"load.idle"}


def test_a_flywheel_that_pays_for_the_duty():
    parts = MOTOR.replace('"1 kg*m^2"', '"100 kg*m^2", speed = "1500 rpm"').replace('2" }', '2", speed = "1500 rpm" }')
    assert doubts(run(parts + SHAFT, "3 s")) == {"duty.not_repeating"}


def test_a_stop_that_is_or_would_be_struck():
    stop = {"type": "stop", "on": "rotor", "at": "0.0101 rad", "stiffness": "1 MN*m/rad"}
    assert doubts(changed("steady-load", parts__stop=stop).run("response")) == {"stop.rattle"}
    assert doubts(changed("steady-load", parts__stop=stop | {"at": "0.0103 rad"}).run("response")) == set()
    assert doubts(
        changed("travel-drive", parts__stop=stop | {"on": "trolley", "at": "30 m", "stiffness": "1 MN/m"}).run("start")
    ) >= {"stop.late_switch"}


def test_a_motor_on_its_relief_valve_and_a_bearing_that_boils():
    drag = {"type": "load", "on": "drum", "law": "viscous", "torque": "5 kN*m", "at_speed": "30 rpm"}
    winch = example("skidding-winch").changed({"parts.motor.relief_pressure": "150 bar", "parts.drag": drag})
    assert doubts(winch.run("haul")) == {"motor.relief"}
    limit = {"figure": "bearing.min_film", "must_be": "at least", "value": "5 um"}
    model = changed("liner-gap", studies__run__limits=[limit])
    assert model.run("run").checks[0].passes
    assert doubts(model.changed({"studies.run.speed": "9000 rpm"}).run("run")) == {"run.heat"}


SHAKEN = {  # so that its holding load cannot be told beforehand
    "shaker": {"type": "unbalance", "on": "rotor", "carrier": "bed", "moment": "1e-6 kg*m"},
    "bed": {"type": "mass", "mass": "10 kg"},
    "mount": {"type": "spring", "between": ["bed", "ground"], "stiffness": "1 MN/m", "damping": "100 N*s/m"},
}


@pytest.mark.parametrize("others", [{}, SHAKEN])
@pytest.mark.parametrize(("leakage", "sinks"), [(1e-12, False), (5e-11, True)])
def test_trapped_oil_holds_a_load_unless_it_leaks_away(leakage, sinks, others):
    oil = {"volume": "1 L", "bulk_modulus": "1.4 GPa", "leakage": f"{leakage} m^3/(s*Pa)"}
    motor = {"type": "hydraulic_motor", "on": "rotor", "displacement": "80 cm^3/rev", "flow": "60 L/min", **oil}
    parts = {
        "motor": motor | {"commands": commands((0, "reverse"), (2, "off"))},
        "rotor": {"type": "inertia", "inertia": "0.5 kg*m^2"},
        "weight": {"type": "load", "on": "rotor", "torque": "50 N*m"},
    }
    assert ("motor.runaway" in doubts(run(parts | others, "6 s"))) == sinks


def test_a_motor_that_is_brought_gently_into_overload():
    parts = """
        rotor = { type = "inertia", inertia = "0.5 kg*m^2" }
        fan = { type = "load", on = "rotor", law = "fan", torque = "100 N*m", at_speed = "1460 rpm" }
        move = { type = "motion", on = "rotor", law = "linear", speed = "1460 rpm", time = "10 s" }
        duty = { type = "motor_duty", part = "move", rated_torque = "70 N*m" }
    """
    model = model_of(parts, studies={"run": {"type": "transient", "duration": "11 s"}})
    assert doubts(model.run("run")) == {"duty.unfinished"}
    assert doubts(model.changed({"parts.duty.cycle_time": "11 s"}).run("run")) == set()


@pytest.mark.parametrize(("torque", "expected"), [(60, {"motor.backwards"}), (120, set())])
def test_a_given_torque_that_its_load_overpowers(torque, expected):
    parts = f"""
        drum = {{ type = "inertia", inertia = "5 kg*m^2" }}
        weight = {{ type = "torque", on = "drum", value = "-100 N*m" }}
        motor = {{ type = "torque", on = "drum", value = "{torque} N*m" }}
        duty = {{ type = "motor_duty", part = "motor", rated_torque = "150 N*m" }}
    """
    assert doubts(run(parts, "2 s")) == expected


def test_a_checked_shaft_behind_a_clutch_that_is_never_applied():
    parts = """
        rotor = { type = "inertia", inertia = "1 kg*m^2", speed = "1000 rpm" }
        plate = { type = "inertia", inertia = "1 kg*m^2" }
        drum = { type = "inertia", inertia = "1 kg*m^2" }
        clutch = { type = "brake", on = "rotor", against = "plate", torque = "150 N*m" }
        shaft = { type = "shaft", between = ["plate", "drum"], stiffness = "10 kN*m/rad" }
        rating = { type = "coupling_torque", part = "shaft", allowed = "50 N*m" }
    """
    assert doubts(run(parts, "1 s")) == {"rating.idle"}


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ('type = "friction", torque = "100 N*m"', {"motor.stall"}),
        ('type = "load", torque = "100 N*m"', {"motor.backwards"}),
        ('type = "load", torque = "30 N*m"', set()),
    ],
)
def test_a_position_control_at_its_limit(load, expected):
    supply = 'voltage = "= most * clip(20 - angle, -1, 1)", constant = "1.3 N*m/A", resistance = "4 ohm"'
    parts = f"""
        rotor = {{ type = "inertia", inertia = "0.1 kg*m^2" }}
        motor = {{ type = "dc_motor", on = "rotor", {supply} }}
        work = {{ {load}, on = "rotor" }}
    """
    assert doubts(run(parts, "8 s", parameters={"most": "220 V"})) == expected


def test_a_load_that_a_given_force_lets_fall():
    parts = """
        load = { type = "mass", mass = "100 kg", slope = "90 deg" }
        lift = { type = "force", on = "load", table = [["1 s", "1 kN"], ["1 s", "0 kN"]] }
    """
    limit = {"figure": "lift.force.max", "must_be": "at most", "value": "2 kN"}
    model = model_of(parts, studies={"run": {"type": "transient", "duration": "3 s", "limits": [limit]}})
    assert doubts(model.run("run")) == {"load.runaway"}


def test_fatigue_fails_past_the_ultimate_strength():
    fatigue = {"type": "shaft_fatigue", "part": "shaft", "diameter": "15 mm", "repeats": 1, "strength": "90 MPa"}
    parts = """
        rotor = { type = "inertia", inertia = "1 kg*m^2" }
        shaft = { type = "shaft", between = ["rotor", "ground"], stiffness = "1 kN*m/rad" }
        push = { type = "torque", on = "rotor", value = "90 N*m" }
    """
    model = model_of(parts, studies={"run": {"type": "transient", "duration": "1 s"}})
    stress, _ = model.changed({"parts.fatigue": fatigue | {"ultimate": "250 MPa"}}).run("run").checks
    assert (stress.standing, stress.value) == (Standing.FAIL, pytest.approx(16 * 180 / (math.pi * 0.015**3)))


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


def test_a_load_that_turns_a_motor_whose_supply_ends_at_zero():
    parts = """
        rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
        weight = { type = "load", on = "rotor", torque = "40 N*m" }
        [parts.motor]
        type = "dc_motor"
        on = "rotor"
        voltage = "= 200 [V] * max(0, 1 - time / 2 [s])"
        constant = "2 N*m/A"
        resistance = "1 ohm"
    """
    assert doubts(run(parts, "30 s")) == {"motor.runaway"}
    assert doubts(run(parts.replace('"load"', '"friction"'), "30 s")) == set()


def test_a_duty_that_only_stops_and_a_stop_that_is_not_the_longest():
    parts = """
        rotor = { type = "inertia", inertia = "0.01 kg*m^2" }
        move = { type = "motion", on = "rotor", law = "table", table = [["0 s", "3000 rpm"], ["0.5 s", "0 rpm"]] }
        duty = { type = "motor_duty", part = "move", rated_torque = "9 N*m" }
    """
    assert doubts(run(parts, "0.6 s")) == {"duty.not_repeating"}
    parts = {
        "rotor": {"type": "inertia", "inertia": "1 kg*m^2"},
        "push": {"type": "torque", "on": "rotor", "value": "= 10 [N*m] * (time < 1 [s] or 3 [s] < time < 6 [s])"},
        "brake": {"type": "brake", "on": "rotor", "torque": "20 N*m"},
    }
    parts["brake"]["commands"] = commands((1, "apply"), (3, "release"), (6, "apply"))
    limit = {"figure": "brake.braking_time", "must_be": "at most", "value": "1 s"}
    assert doubts(run(parts, "9 s", limits=[limit])) == {"brake.left_out"}


def test_fatigue_of_a_shaft_that_the_run_never_unloads():
    parts = """
        drum = { type = "inertia", inertia = "1 kg*m^2" }
        shaft = { type = "shaft", between = ["drum", "ground"], stiffness = "10 kN*m/rad" }
        weight = { type = "torque", on = "drum", value = "90 N*m" }
        fatigue = { type = "shaft_fatigue", part = "shaft", diameter = "11 mm", repeats = 1e6, strength = "110 MPa" }
    """
    assert doubts(run(parts, start="equilibrium")) == {"fatigue.not_repeating"}
    assert doubts(run(parts.replace("11 mm", "20 mm"), start="equilibrium")) == set()


def test_a_selection_that_would_drop_the_machines_inertia():
    model = example("hoist-design").changed({"parts.motor.rotor_inertia": None, "parts.rotor.inertia": "12 kg*m^2"})
    result = model.run("selection")
    assert (result.summary["motors.passing"], "selection.borrowed" in doubts(result)) == (0, True)


def test_a_tolerance_study_keeps_the_checks_of_other_studies():
    studies = {
        "modes": {"type": "modes"},
        "campbell": {"type": "campbell", "on": "rotor", "fastest": "150 rad/s", "margin": 0.2},
        "spread": {"type": "tolerance", "study": "modes", "record": ["mode2.frequency"], "runs": 16},
    }
    studies["spread"]["vary"] = {"parts.join.stiffness": {"plus_minus": "1 kN*m/rad"}}
    studies["spread"]["distribution"] = "uniform"
    (check,) = (
        model_of(MOTOR + SHAFT, studies=studies).changed({"parts.join.stiffness": "3 kN*m/rad"}).run("spread").checks
    )
    assert (check.passes, check.value) == (False, pytest.approx((4000 - 180**2 / 11) / 2000, abs=0.07))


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
