"""Machines that must not pass, each beside one that is sound and must raise nothing."""

import math

import pytest

from tests.support import case, example, model_of, run
from tests.workbench.studies.doubts.support import MOTOR, SHAFT, changed, doubts
from workbench.doubts import Concern
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES
from workbench.parts.checks.rating import Rating
from workbench.results.checks import Standing
from workbench.studies.transient import Transient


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
