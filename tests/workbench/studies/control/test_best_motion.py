import math

import pytest

from tests.support import G, model_of
from workbench import ModelError
from workbench.editing.values import with_values

CRANE = """
trolley = { type = "mass", mass = "1 t" }
rolling = { type = "friction", on = "trolley", force = "200 N" }
move = { type = "motion", on = "trolley", law = "s", speed = "1 m/s", time = "2 s", distance = "10 m" }
load = { type = "pendulum", on = "trolley", mass = "2 t", length = "6 m" }
"""
PERIOD = math.tau * math.sqrt(6 / G)


def crane(parts=CRANE, **keys):
    best = {"type": "best_motion", "study": "run", "motion": "move", "distance": "10 m", "speed": "1 m/s", **keys}
    return model_of(parts, studies={"run": {"type": "transient", "duration": "25 s"}, "best": best})


def test_a_ramp_of_one_period_cannot_be_bettered_and_a_rigid_move_is_a_trapezoid():
    result = crane(acceleration=f"{1 / PERIOD} m/s^2").run("best")
    assert result.summary["move_time"] == pytest.approx(10 + PERIOD, rel=3e-3)
    assert result.summary["residual"] < 1e-3 * result.summary["load.angle.max"]
    rigid = crane(CRANE.rpartition("load")[0], effort="700 N", distance="-10 m").run("best")
    assert rigid.summary["move_time"] == pytest.approx(10 + 1000 / 500 / 2 + 1000 / 900 / 2, rel=5e-3)
    assert rigid.summary["trolley.position.final"] == pytest.approx(-10)


def test_the_move_keeps_its_limits_and_can_be_applied():
    model = crane(acceleration="1 m/s^2", effort="1.4 kN")
    result = model.run("best")
    assert result.peak("move.force") <= 1400
    assert result.peak("trolley.speed") <= 1 + 1e-6
    applied = with_values(model, result.cursor.changes_at(0)).run("run")
    assert applied.summary["trolley.position.final"] == pytest.approx(10, rel=1e-6)
    assert abs(applied["load.angle"][-400:]).max() < 2e-3 * applied.peak("load.angle")


def test_over_a_range_of_ropes_it_takes_longer_and_leaves_less():
    single = crane(acceleration="0.5 m/s^2", load="load", lengths={"from": "6 m", "to": "6 m", "count": 1})
    robust = single.changed({"studies.best.lengths": {"from": "4 m", "to": "8 m", "count": 3}}).run("best")
    off = with_values(single, single.run("best").cursor.changes_at(0)).changed({"parts.load.length": "4 m"}).run("run")
    assert robust.summary["move_time"] > single.run("best").summary["move_time"]
    assert robust.summary["residual.worst"] < 0.5 * abs(off["load.angle"][-400:]).max()


def test_too_little_effort_is_refused():
    with pytest.raises(ModelError, match="No move"):
        crane(effort="150 N").run("best")
