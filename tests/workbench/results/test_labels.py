import re

import pytest

from resources import examples
from tests.support import example, run
from workbench.results.labels import label_of, matches

HOIST = """
rotor = { type = "inertia", inertia = "1 kg*m^2" }
drum = { type = "inertia", inertia = "1 kg*m^2" }
drive = { type = "torque", on = "rotor", value = "20 N*m" }
gear = { type = "gear", between = ["rotor", "drum"], ratio = 4, efficiency = 0.9 }
load = { type = "load", on = "drum", law = "constant", torque = "30 N*m" }
"air_1.b" = { type = "load", on = "drum", law = "viscous", torque = "1 N*m", at_speed = "1 rad/s" }
"""
# By themselves these do not say whose power, loss or component they are.
MISLEADING = re.compile(r"\.(power|loss|work|heat|grip|shape|[vaf][xy]|with|without)(\.(max|min|rms|final))?$")


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("time", "time"),
        ("gear.power", "gear: power lost"),
        ("gear.power.max", "gear: power lost, maximum"),
        ("gear.output_power", "gear: power carried to the output"),
        ("load.loss", "load: lifting or process work"),
        ("air_1.b.loss", "air_1.b: work done against it"),
        ("energy.kinetic.rms", "kinetic energy, RMS"),
        ("parts.gear.ratio", "gear: ratio"),
        ("parameters.belt_speed", "belt_speed"),
    ],
)
def test_a_label_says_what_it_is(name, label):
    assert label_of(run(HOIST), name) == label


def test_the_gear_loses_and_carries_what_its_labels_say():
    result = run(HOIST)
    put_in = result["drive.power"][-1] - result["rotor.acceleration"][-1] * result["rotor.speed"][-1]
    assert result["gear.power"][-1] == pytest.approx(0.1 * put_in)
    assert result["gear.output_power"][-1] == pytest.approx(0.9 * put_in)


def test_a_search_finds_words_and_names():
    result = run(HOIST)
    assert [name for name in result if matches(result, name, "Gear LOST")] == ["gear.power"]
    assert [name for name in result if matches(result, name, "output_power")] == ["gear.output_power"]


@pytest.mark.parametrize("name", [own.name for own in examples()])
def test_all_of_an_example_is_labelled(name):
    model = example(name)
    for study in model.study_names:
        result = model.run(study)
        labels = {own: label_of(result, own) for own in (*result, *result.figures)}
        assert len(set(labels.values())) == len(labels), "two names share a label"
        for own, label in labels.items():
            words = label.rpartition(": ")[2]
            assert words
            assert own.startswith("parameters.") or not re.search(r"[_.]", words), own
            if found := MISLEADING.search(own):
                assert found[1] not in words.split(", "), own
