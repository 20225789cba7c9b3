import math
import os

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import example, model_of, slow_square
from workbench import ModelError
from workbench.editing import renaming, values
from workbench.studies.design.workers import run_all, workers

SPRING = """
push = { type = "force", on = "m", value = "100 N" }
m = { type = "mass", mass = "1 kg" }
k = { type = "spring", between = ["m", "ground"], stiffness = "1000 N/m" }
"""  # it swings to 2F/k


def search(type_name, limits=(), **keys):
    studies = {"run": {"type": "transient", "duration": "1 s", "limits": list(limits)}}
    return model_of(SPRING, studies=studies | {"it": {"type": type_name, "study": "run", **keys}})


def span(low, high, count):
    return {"from": low, "to": high, "count": count}


def two_keys():
    vary = {"parts.k.stiffness": span("500 N/m", "2000 N/m", 4), "parts.push.value": span("10 N", "30 N", 3)}
    return search("sweep", vary=vary, record=["m.position.max"])


def assert_closed_form(result):
    assert len(result["m.position.max"]) == 12
    assert result["m.position.max"] == pytest.approx(2 * result["parts.push.value"] / result["parts.k.stiffness"])


def test_sweep_over_two_keys():
    assert_closed_form(two_keys().run("it"))


def test_work_that_is_worth_it_goes_to_other_processes():
    """They take a while to start, and this one works alone until then."""
    with workers(2):
        for _ in range(60):
            answers = dict(run_all(slow_square, range(40), lambda _: None, to_come=1000))
            assert [answers[task][0] for task in range(40)] == [task**2 for task in range(40)]
            if {process for _, process in answers.values()} - {os.getpid()}:
                break
        else:
            pytest.fail("No other process took any work")
        vary = {"parts.k.stiffness": span("500 N/m", "2000 N/m", 40), "parts.push.value": span("10 N", "30 N", 10)}
        result = search("sweep", vary=vary, record=["m.position.max"]).run("it")
    assert result["m.position.max"] == pytest.approx(2 * result["parts.push.value"] / result["parts.k.stiffness"])


def test_a_dask_cluster_gives_the_same():
    distributed = pytest.importorskip("distributed")
    settings = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        with workers(scheduler=cluster.scheduler_address):
            assert_closed_form(two_keys().run("it"))
        assert cluster.scheduler.n_tasks > 0


def test_a_failed_run_marks_its_point():
    result = search("sweep", vary={"parts.m.mass": span("-3 kg", "3 kg", 4)}, record=["m.position.max"]).run("it")
    assert list(result["failed"]) == [1, 1, 0, 0]
    assert result["m.position.max"][2:] == pytest.approx(0.2)
    assert "2 of the 4 runs failed" in result.warnings[0]


def test_a_sweep_can_be_stopped():
    def stop(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        search("sweep", vary={"parts.m.mass": span("1 kg", "2 kg", 100_000)}).run("it", progress=stop)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vary": {"parts.m.mas": span("1 kg", "2 kg", 3)}}, 'Did you mean "parts.m.mass"'),
        ({"vary": {"parts.m.mass": span("1 m", "2 m", 3)}}, "mass"),
        ({"vary": {"parts.m.mass": span("1 kg", "2 kg", 2_000_000)}}, "limit is 1 million"),
        ({"vary": {"parts.m.mass": span("1 kg", "2 kg", 3)}, "record": ["m.speed.mx"]}, "m.speed.max"),
    ],
)
def test_bad_sweeps(keys, message):
    with pytest.raises(ModelError, match=message):
        search("sweep", **keys).run("it")


@pytest.mark.parametrize(
    ("distribution", "deviation"), [("uniform", 0.02 / math.sqrt(3)), ("normal", 0.02 / 3 * 0.9866)]
)
def test_tolerances_spread_as_a_linear_law_does(distribution, deviation):
    limit = {"figure": "m.position.max", "must_be": "at most", "value": "200 mm"}
    vary = {"parts.push.value": {"plus_minus": "10 %"}, "parts.m.mass": {"plus_minus": "0.1 kg"}}
    model = search("tolerance", [limit], vary=vary, record=["m.position.max"], distribution=distribution)
    summary = model.run("it").summary
    assert summary["m.position.max.mean"] == pytest.approx(0.2, rel=1e-3)
    assert summary["m.position.max.deviation"] == pytest.approx(deviation, rel=0.02)
    assert summary["parts.push.value.influence"] == pytest.approx(1, abs=1e-3)
    assert summary["checks.pass_rate"] == 0.5


def test_the_optimiser_finds_den_hartogs_absorber():
    summary, share = example("best-absorber").run("best").summary, 0.1
    assert summary["parts.tuning.stiffness"] == pytest.approx(1e5 * share / (1 + share) ** 2, rel=0.005)
    ratio = math.sqrt(3 * share / (8 * (1 + share) ** 3))
    assert summary["parts.tuning.damping"] == pytest.approx(2 * ratio * 10 * math.sqrt(1000), rel=0.02)
    assert summary["machine.position.peak"] == pytest.approx(1e-3 * math.sqrt(1 + 2 / share), rel=0.005)


def test_the_optimiser_finds_the_quiet_ramp_time():
    parts = """
    ramp = { type = "motion", on = "trolley", law = "s", speed = "0.1 m/s", time = "3 s" }
    trolley = { type = "mass", mass = "1 t" }
    load = { type = "pendulum", on = "trolley", mass = "1 t", length = "2.4516625 m" }
    sway = { type = "sway", part = "load", allowed = "9 deg", after = "6 s" }
    """  # it swings at 2 rad/s, and the s law leaves nothing where tan(T) = T
    vary = {"parts.ramp.time": {"from": "3 s", "to": "6 s"}}
    best = {"type": "optimise", "study": "run", "figure": "sway.angle", "vary": vary}
    model = model_of(parts, studies={"run": {"type": "transient", "duration": "10 s"}, "best": best})
    quiet = brentq(lambda time: math.tan(time) - time, 4, 4.6)
    assert model.run("best").summary["parts.ramp.time"] == pytest.approx(quiet, rel=5e-4)


def test_the_optimiser_keeps_to_the_limits():
    limit = {"figure": "m.position.max", "must_be": "at most", "value": "50 mm"}
    vary = {"parts.k.stiffness": {"from": "100 N/m", "to": "20 kN/m"}}
    model = search("optimise", [limit], vary=vary, figure="parts.k.stiffness")
    result = model.run("it")
    assert result.summary["parts.k.stiffness"] == pytest.approx(4000, rel=0.002)
    applied = values.with_values(model, result.cursor.changes_at(int(result.cursor.first_place) - 1))
    assert applied.run("run").checks[0].passes


def test_a_fit_recovers_stiffness_and_damping_from_noise():
    summary = example("coupling-fit").run("fit").summary  # its record is a closed form with noise of 3 N·m
    for key, true in (("stiffness", 14e3), ("damping", 3.0)):
        assert abs(summary[f"parts.coupling.{key}"] - true) < 3 * summary[f"parts.coupling.{key}.error"] < 0.06 * true
    assert summary["fit.rms_misfit"] == pytest.approx(3, rel=0.1)


def test_a_fit_says_what_the_data_do_not_show():
    rows = "".join(f"{t:.3f},{0.1 * (1 - math.cos(40 * t)):.6f}\n" for t in np.linspace(0, 0.5, 51))
    record = {"type": "measurement", "signal": "m.position", "data": f"t [s],x [m]\n{rows}"}
    bounds = {"k.stiffness": ("500 N/m", "3 kN/m"), "m.mass": ("0.3 kg", "2 kg"), "push.value": ("50 N", "300 N")}
    vary = {f"parts.{key}": {"from": low, "to": high} for key, (low, high) in bounds.items()}
    model = search("fit", vary=vary, measurement="record").changed({"parts.record": record})
    assert any("do not pin down" in warning for warning in model.run("it").warnings)


def test_renaming_follows_into_searches_and_limits():
    model = renaming.renamed(example("hoist-design"), ("parts", "motor"), "hoist motor")
    model = renaming.renamed(renaming.renamed(model, ("parts", "load"), "hook"), ("studies", "lift"), "up")
    assert model.warnings == []
    assert model.run("up").checks[-1].name == "hoist motor.run_up_time"
    assert {"parts.hook.mass", "hoist motor.run_up_time"} < set(model.run("capacity"))
