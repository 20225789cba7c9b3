from itertools import permutations

import pytest

from resources import examples
from workbench import load
from workbench.editing.captions import key_value
from workbench.editing.copying import copied, pasted
from workbench.editing.joining import joints, without_signal
from workbench.editing.topology import Carries, Topology
from workbench.model.changes import Set
from workbench.model.document import Document
from workbench.model.model import Model
from workbench.problems import ModelError

EXAMPLES = {example.name: example.path for example in examples()}
EMPTY = Model(Document.from_text("format = 1\n"))


@pytest.mark.parametrize("name", ["sway-feedback", "converter-hoist", "skidding-winch", "excavator"])
def test_every_joint_that_is_offered_joins_the_two(name):
    model, made = load(EXAMPLES[name]), 0
    for pair in permutations(Topology.of(model).parts, 2):
        try:
            offers = joints(model, *pair)
        except ModelError:
            continue
        for joint in [*offers[:2], offers[-1]]:
            changed, part = joint.make()
            reached = {wire.other for wire in Topology.of(changed).wires if wire.part == part}
            assert set(pair) <= {part, *reached}, joint.text
            made += 1
    assert made > 20


def test_a_signal_that_is_disconnected_is_read_no_more():
    model = load(EXAMPLES["sway-feedback"])
    wires = [wire for wire in Topology.of(model).wires if wire.carries is Carries.SIGNAL]
    assert {wire.other for wire in wires if wire.part == "converter"} == {"travel", "anti_sway", "trolley"}
    by_key = model.changed({"parts.rolling.force": "= 0.03 * g * trolley.mass"})
    assert Topology.of(by_key) == Topology.of(model)  # a key is no signal
    for wire in wires:
        assert wire not in Topology.of(without_signal(model, wire)).wires


def test_all_parts_of_every_example_are_pasted_sound_and_twice():
    for name, path in EXAMPLES.items():
        model = load(path)
        if names := list(model.document.section("parts")):
            text = copied(model, names, {})
            twice = pasted(pasted(EMPTY, text)[0], text)[0]
            assert len(twice.machine.parts) == 2 * len(model.machine.parts), name


def test_a_part_brings_only_what_is_missing():
    model = load(EXAMPLES["notched-axis"])
    text = copied(model, ["gearbox"], {})
    assert set(pasted(EMPTY, text)[1]) == {"rotor", "gearbox", "pulley"}
    assert set(pasted(model, text)[1]) == {"gearbox2"}


@pytest.mark.parametrize("text", ["", "parts = 3", "[parts]\na = 1", '[parts]\na = { type = "x" }', "needed = 1", "[["])
def test_other_text_is_not_pasted(text):
    with pytest.raises(ModelError, match="holds no parts"):
        pasted(EMPTY, text)


def test_key_values():
    model = load(EXAMPLES["sway-feedback"]).changed({"parts.motor.count": 2})
    model = model.edited(Set(("parts", "wheels", "placeholders"), ["radius"]))
    shown = [key_value(model, name, "metric") for name in ("motor", "reducer", "wheels", "anti_sway")]
    assert shown == ["2 × 3 kW", "i = 20", "r = 160 mm ?", ""]
