import cmath
import math

import numpy as np
import pytest

from tests.solvers.linkage.test_random_linkages import spelt
from tests.support import case, model_of
from workbench import ModelError
from workbench.editing.values import with_values
from workbench.parts.linkage.templates import TEMPLATES


def synthesis(goal, parts=None, **keys):
    return model_of(parts or {}, studies={"it": {"type": "synthesis", "goal": goal, **keys}})


def taken(model, row):
    """The cycle of the linkage that a candidate adds."""
    added = with_values(model, model.run("it").cursor.changes_at(row))
    return added.changed({"studies.turn.steps": 7200}).run("turn")


def best(model):
    return round(model.run("it").summary["rank"]) - 1


def random_four_bar(seed, slides=False):
    """Its coupler point and its coupler's angle over a turn, by the linkage solver."""
    random = np.random.default_rng(seed)
    while True:
        crank, coupler, rocker, frame = random.uniform(0.2, 1.5, 4).tolist()
        if (
            coupler > 1.1 * crank + 0.3
            if slides
            else abs(coupler - rocker) < 0.9 * abs(frame - crank) and coupler + rocker > 1.05 * (frame + crank)
        ):
            break
    links = {
        "crank": {"pins": ["O", "A"], "length": f"{crank} m"},
        "coupler": {
            "pins": ["A", "B"],
            "length": f"{coupler} m",
            "points": {"P": spelt(complex(*random.uniform(-1, 1.5, 2)))},
        },
        "rocker": {"pins": ["B"], "slides": {"on": "frame", "through": spelt(0.2j)}}
        if slides
        else {"pins": ["C", "B"], "length": f"{rocker} m"},
    }
    table = {
        "type": "linkage",
        "input": "crank",
        "frame": {"O": spelt(0j), "C": spelt(cmath.rect(frame, seed))},
        "links": links,
    }
    table["sketch"] = {"B": spelt(complex(*random.uniform(-2, 2, 2)))}
    result = model_of({"m": table}, studies={"turn": {"type": "cycle", "linkage": "m", "speed": "1 rpm"}}).run("turn")
    return result["m.P.x"] + 1j * result["m.P.y"], result["m.coupler.angle"]


def path_of(cycle):
    return cycle["linkage.P.x"] + 1j * cycle["linkage.P.y"]


def test_random_four_bars_are_found_again_from_their_paths():
    found = 0
    for seed in range(10):
        path, _ = random_four_bar(seed)
        rows = np.arange(12) * 30 + np.random.default_rng(seed).integers(0, 20, 12)
        model = synthesis("path", points=[spelt(place) for place in path[rows].tolist()])
        again = path_of(taken(model, best(model)))
        found += np.abs(path[:, None] - again).min(axis=1).max() < 5e-3  # the whole curve, and not only the points
    assert found >= 9


@pytest.mark.parametrize(("count", "slides"), [(2, False), (3, False), (4, False), (5, False), (3, True), (4, True)])
def test_every_candidate_takes_its_poses_in_order(count, slides):
    path, angles = (own[[10, 70, 150, 220, 290][:count]] for own in random_four_bar(count, slides))
    poses = [[*spelt(place), f"{angle} rad"] for place, angle in zip(path.tolist(), angles.tolist(), strict=True)]
    model = synthesis("poses", poses=poses, candidates=2, mechanism="slider_crank" if slides else "four_bar")
    for row in range(len(model.run("it")["rank"])):
        cycle = taken(model, row)
        turns = np.exp(1j * cycle["linkage.coupler.angle"])
        start = np.abs(path_of(cycle) - path[0]).argmin()
        misses = np.abs(path_of(cycle) - path[:, None]) + np.abs(
            turns / turns[start] - np.exp(1j * (angles - angles[0]))[:, None]
        )
        assert misses.min(axis=1).max() < 0.02
        steps = np.diff((misses.argmin(axis=1) - start) % 7200)[1:]
        assert (steps > 0).all() or (steps < 0).all()


def test_a_slider_crank_is_found_from_its_path_and_from_its_function():
    path, _ = random_four_bar(3, slides=True)
    model = synthesis("path", mechanism="slider_crank", points=[spelt(place) for place in path[::36].tolist()])
    assert np.abs(path[:, None] - path_of(taken(model, best(model)))).min(axis=1).max() < 5e-3
    pairs = [
        [f"{a} rad", f"{0.1 * math.cos(a) + math.sqrt(0.16 - (0.1 * math.sin(a) - 0.03) ** 2)} m"]
        for a in (0.3, 1, 2, 4)
    ]
    summary = synthesis("function", mechanism="slider_crank", pairs=pairs).run("it").summary
    assert [summary[name] for name in ("crank", "coupler", "offset", "error")] == pytest.approx(
        [0.1, 0.4, 0.03, 0], abs=1e-9
    )


@pytest.mark.parametrize(
    ("keys", "figure", "size"),
    [
        ({"mechanism": "slider_crank", "stroke": "0.2 m"}, "slider.stroke", 0.2),
        ({"swing": "0.8 rad", "rocker_length": "0.3 m"}, "rocker.swing", 0.8),
    ],
)
@pytest.mark.parametrize("ratio", [1, 1.3])
def test_a_stroke_has_its_time_ratio_and_its_transmission_angle(keys, figure, size, ratio):
    model, link = synthesis("stroke", time_ratio=ratio, **keys), figure.split(".")[0]
    summary = taken(model, 1).summary
    assert (summary[f"linkage.{figure}"], summary[f"linkage.{link}.time_ratio"]) == pytest.approx(
        (size, ratio), rel=1e-4
    )
    assert math.pi / 2 - summary[f"linkage.{link}.pressure_angle.max"] == pytest.approx(
        model.run("it")["transmission_angle"][1]
    )


@pytest.mark.parametrize("template", ["Four-bar", "Slider-crank"])
def test_counterweights_cancel_the_shaking_force(template):
    model = synthesis("balance", {"m": {"type": "linkage", **TEMPLATES[template]}}, linkage="m")
    model = model.changed({"studies.turn": {"type": "cycle", "linkage": "m", "speed": "300 rpm"}})
    result, before = model.run("it"), model.run("turn").summary["m.shaking_force.rms"]
    assert result["error"][0] < 1e-6
    for row, error in enumerate(result["error"]):
        after = with_values(model, result.cursor.changes_at(row)).run("turn").summary["m.shaking_force.rms"]
        assert after / before == pytest.approx(error, abs=1e-4)


def test_targets_that_no_four_bar_meets_fail_with_a_remedy():
    zigzag = [spelt(complex(k, k % 2 * 3)) for k in range(14)]
    result = synthesis("path", points=zigzag).run("it")
    assert [check.passes for check in result.checks] == [False]
    assert "Check the points' order" in result.findings[-1]
    with pytest.raises(ModelError, match=r"No four-bar does this.*Lower the time ratio"):
        synthesis("stroke", swing="170 deg", rocker_length="1 m", time_ratio=9, transmission_angle="30 deg").run("it")
    with pytest.raises(ModelError, match="3 to 1000 pairs, and has 1"):
        case("synthesis").changed({"studies.function.pairs": [["1 deg", "2 deg"]]}).run("function")
