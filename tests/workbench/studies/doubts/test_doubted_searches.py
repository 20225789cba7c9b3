"""Doubts and checks follow a run into the studies that repeat it."""

import pytest

from tests.support import G, case, example, model_of
from tests.workbench.studies.doubts.support import MOTOR, SHAFT, changed, doubts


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


def test_a_search_keeps_the_checks_of_other_studies():
    vary = {"parts.join.stiffness": {"from": "2 kN*m/rad", "to": "10 kN*m/rad"}}
    studies = {
        "modes": {"type": "modes"},
        "campbell": {"type": "campbell", "on": "rotor", "fastest": "150 rad/s", "margin": 0.2},
        "best": {"type": "optimise", "study": "modes", "figure": "parts.join.stiffness", "vary": vary, "runs": 300},
    }
    found = model_of(MOTOR + SHAFT, studies=studies).run("best").summary["parts.join.stiffness"]
    assert found == pytest.approx((1.2 * 150) ** 2 / (1 / 0.1 + 1), rel=5e-3)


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
