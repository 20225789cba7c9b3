import math

import numpy as np
import pytest

from solvers.ode.outline import Outline
from tests.support import example, run
from workbench.results.clipping import clipped
from workbench.results.curves import peak_beside, points_of, untraced, value_at
from workbench.results.display import summary_rows
from workbench.results.presentation import Plot
from workbench.results.tracing import Tracer

# x = 0.01·(1 − cos 20πt)
SWING = f"""
body = {{ type = "mass", mass = "1 kg" }}
spring = {{ type = "spring", between = ["body", "ground"], stiffness = "{400 * math.pi**2} N/m" }}
push = {{ type = "force", on = "body", value = "{4 * math.pi**2} N" }}
"""
OVER_TIME = Plot("time", ("body.position",))


def traced(plot, **settings):
    result = run(SWING, **settings)
    result.charts.tracer.trace(untraced(result, [plot]))
    return result


@pytest.mark.parametrize("step", ["0.1 s", "0.037 s", "1 s"])
def test_every_peak_is_drawn_whatever_the_step(step):
    result = traced(OVER_TIME, step=step)
    times, values = points_of(result, "time", "body.position")
    assert values == pytest.approx(0.01 * (1 - np.cos(20 * np.pi * times)), abs=1e-8)
    for cycle in range(10):
        assert values[(times > cycle / 10) & (times < (cycle + 1) / 10)].max() == pytest.approx(0.02, rel=1e-6)
    assert value_at(result, "body.position", 0.25) == pytest.approx(0.02, rel=1e-6)
    assert peak_beside(result, "body.position", 0.3, forward=True) == pytest.approx(0.35, abs=1e-5)
    assert peak_beside(result, "body.position", 0.3, forward=False) == pytest.approx(0.25, abs=1e-5)
    assert peak_beside(result, "body.position", 0.96, forward=True) is None
    assert np.array_equal(result["body.position"], run(SWING, step=step)["body.position"])


def test_one_signal_against_another_keeps_its_shape():
    position, speed = points_of(
        traced(Plot("body.position", ("body.speed",)), step="0.1 s"), "body.position", "body.speed"
    )
    assert np.hypot(position / 0.01 - 1, speed / (0.2 * np.pi)) == pytest.approx(1, abs=1e-3)
    assert (position.max(), speed.max()) == pytest.approx((0.02, 0.2 * np.pi), rel=1e-6)


@pytest.mark.parametrize("name", ["shaper", "compressor", "crank-press", "four-bar"])
def test_a_cycle_of_few_steps_is_drawn_with_its_peaks(name):
    result = example(name).changed({"studies.turn.steps": 5}).run("turn")
    result.charts.tracer.trace(untraced(result, result.charts.plots))
    for plot in result.charts.plots:
        for curve in plot.curves:
            values = points_of(result, plot.x, curve)[1]
            ends = result.summary[f"{curve}.min"], result.summary[f"{curve}.max"]
            assert (values.min(), values.max()) == pytest.approx(ends, abs=1e-5 * result.peak(curve))


def test_fine_rows_need_no_second_run():
    assert untraced(run(SWING), [OVER_TIME]) == []


def test_a_huge_outline_is_thinned_and_keeps_its_extremes():
    values = np.random.default_rng(1).normal(size=1_000_003)
    tracer = Tracer(lambda names, progress: {"a": Outline(np.arange(len(values), dtype=float), values)})
    tracer.trace(["a"])
    kept = tracer.found["a"].values
    assert len(kept) < len(values) / 2
    assert (kept.min(), kept.max(), kept[-1]) == (values.min(), values.max(), values[-1])


def test_there_is_no_value_beyond_the_end_of_a_run():
    assert math.isnan(value_at(run(SWING), "body.position", 1.5))


def test_rounding_noise_reads_as_zero_and_stays_in_the_rows():
    result = example("slider-crank").run("turn")  # the piston's pin moves along x
    assert 0 < result.peak("machine.B.ay") < 1e-10
    assert not points_of(result, result.along, "machine.B.ay")[1].any()
    assert not any(next(row for row in summary_rows(result) if row.name == "machine.B.ay").values.values())


def test_a_small_value_beside_a_large_one_is_not_noise():
    result = run(
        SWING + 'probe = { type = "mass", mass = "1 kg", speed = "1e-9 m/s" }\n'
        'ship = { type = "mass", mass = "1 kg", speed = "1e5 m/s" }'
    )
    assert next(row for row in summary_rows(result) if row.name == "probe.position").values["max"] > 0.99e-9


@pytest.mark.parametrize(
    ("line", "pieces"),
    [
        ([(-1, 0.5), (2, 0.5)], [(0, 0.5), (1, 0.5)]),
        ([(0, 0), (0.5, 2), (1, 0)], [(0, 0), (0.25, 1), (np.nan, np.nan), (0.75, 1), (1, 0)]),
        ([(0, 0), (0.5, 0.5), (0.5, 3)], [(0, 0), (0.5, 0.5), (0.5, 1)]),
        ([(0, 0), (1, 0), (np.nan, 0), (0, 1), (1, 1)], [(0, 0), (1, 0), (np.nan, np.nan), (0, 1), (1, 1)]),
        ([(2, 0), (2, 1), (3, 5)], []),
    ],
)
def test_a_line_is_cut_to_a_square(line, pieces):
    cut = clipped(*np.array(line).T, (0, 1), (0, 1))
    np.testing.assert_allclose(np.column_stack(cut), np.reshape(pieces, (-1, 2)))
