import random
import tomllib

import numpy as np
import pytest

from tests.support import case
from workbench import ModelError
from workbench.model import adding, editing
from workbench.model.formats import Choice
from workbench.model.pasting import pasted_rows
from workbench.model.typing_in import scrubbed, typed
from workbench.parts.catalogue import PART_TYPES
from workbench.studies.catalogue import STUDY_TYPES


@pytest.mark.parametrize("selected", [None, "inertia", "mass"])
@pytest.mark.parametrize("type_name", PART_TYPES)
def test_every_new_part_runs_with_each_of_its_choices(type_name, selected):
    model = editing.blank_model()
    if selected or PART_TYPES[type_name].own_study or type_name == "measurement":
        model, _ = adding.with_entry(model, "parts", selected or "inertia")
    model, name = adding.with_entry(model, "parts", type_name, selected)
    variants = [model]
    for key, spec in PART_TYPES[type_name].fields().items():
        is_in_use = getattr(model.reading.parts[name], key) is not None
        if isinstance(spec.format, Choice) and is_in_use and key != "shaper":  # which needs something to vibrate
            variants += [editing.with_value(model, ("parts", name, key), option) for option in spec.format.options]
    for variant in variants:
        with_study, study = adding.with_own_study(variant, name)
        assert study is None or with_study.run(study).warnings == []
        assert variant.faults("start") == []
        assert variant.run("start").summary["energy.error"] < 1e-5


@pytest.mark.parametrize("type_name", STUDY_TYPES)
@pytest.mark.parametrize("name", ["isolator", "screw-mixer", None])
def test_every_new_study_runs_or_says_what_it_lacks(type_name, name):
    model, added = adding.with_entry(case(name) if name else editing.blank_model(), "studies", type_name)
    assert model.faults(added) == []
    try:
        result = model.run(added)
    except ModelError as error:
        result = error
    if isinstance(result, ModelError):
        assert all(problem.key and problem.remedy for problem in result.problems)
    else:
        assert np.isfinite(list(result.summary.values())).all()
        assert not any("nan" in finding.split() for finding in result.findings)


def test_a_connection_joins_the_selection_to_a_loose_body():
    model, first = adding.with_entry(editing.blank_model(), "parts", "inertia")
    model, second = adding.with_entry(model, "parts", "inertia", first)
    model, shaft = adding.with_entry(model, "parts", "shaft", second)
    model, gear = adding.with_entry(model, "parts", "gear", shaft)
    assert model.reading.parts[shaft].between == (first, second)
    assert model.reading.parts[gear].between == (second, "inertia3")


def test_references_and_formulas_follow_a_rename():
    model = editing.renamed(case("scraper-conveyor"), ("parts", "head"), "привід 1")
    model = editing.renamed(model, ("parameters", "radius"), "r")
    assert model.faults() == []
    chain = '["привід 1", "loaded_run"], radius = "= r"'
    assert chain in model.document.text
    assert list(model.reading.parts).index("привід 1") == 5


@pytest.mark.parametrize(
    ("section", "old", "new"), [("parts", "head", "tail"), ("parts", "head", "ground"), ("parameters", "chain", "2 x")]
)
def test_bad_names_are_refused(section, old, new):
    with pytest.raises(ModelError):
        editing.renamed(case("scraper-conveyor"), (section, old), new)


def test_a_deleted_body_takes_its_parts_along_but_a_used_parameter_stays():
    model, others = editing.deleted(case("scraper-conveyor"), ("parts", "tail"))
    assert others == ["chain2", "chain3", "scooping"]
    assert model.faults() == []
    with pytest.raises(ModelError, match="is used by"):
        editing.deleted(model, ("parameters", "chain"))


def test_moving_a_friction_to_a_mass_swaps_its_torque_for_a_force():
    model = editing.with_value(case("scraper-conveyor"), ("parts", "scooping", "on"), "empty_run")
    assert set(model.document["parts", "scooping"]) == {"type", "on", "force"}
    assert model.faults() == []


@pytest.mark.parametrize("seed", range(8))
def test_any_run_of_edits_saves_as_it_is_and_keeps_the_comments(seed):
    draw, model = random.Random(seed), case("bridge-crane-static")
    text = model.document.text.replace("[parts]", "# kept\n[parts]").replace("[studies]", "[studies]  # too")
    model = type(model)(type(model.document).from_text(text))
    for step in range(15):
        name = draw.choice(list(model.reading.section("parts")))
        match draw.randrange(5):
            case 0:
                model = editing.renamed(model, ("parts", name), f"part.{step} é")
            case 1:
                model = editing.duplicated(model, ("parts", name))[0]
            case 2:
                model = editing.toggled(model, ("parts", name))
            case 3:
                model = editing.deleted(adding.with_entry(model, "parts", "mass")[0], ("parts", name))[0]
            case 4:
                model = adding.with_entry(model, "parts", draw.choice(list(PART_TYPES)), name)[0]
    assert tomllib.loads(model.document.text) == model.document.data
    assert "# kept\n[parts" in model.document.text
    assert "[studies]  # too" in model.document.text


@pytest.mark.parametrize(
    ("text", "raw"), [("12,5", "12.5 mm"), ("3 ft", "3 ft"), ("= a", "= a"), ("throw", "= throw"), (" ", None)]
)
def test_typed_values(text, raw):
    assert typed(text, "mm", {"throw"}) == raw


def test_scrubbing_gives_round_numbers_and_only_a_signed_value_crosses_zero():
    assert scrubbed(8, 50) == 13.2
    assert 0 < scrubbed(8, -900) < 0.01
    assert scrubbed(8, -100, signed=True) == -2


@pytest.mark.parametrize(
    "text",
    [
        "0\t1.5\n2\t3\n",
        "0;1,5\r\n\r\n2;3",
        "0,1.5\n2,3",
        "0 1,5\n2 3",
        "Title\ntime\ttorque\n0\t1,5\t\n2\t3\t",
    ],
)
def test_pasted_rows(text):
    assert pasted_rows(text, ["s", "N*m"]) == [["0 s", "1.5 N*m"], ["2 s", "3 N*m"]]


def test_units_in_pasted_headings_count():
    assert pasted_rows("t [ms]\tM (kN·m)\n5\t2", ["s", "N*m"]) == [["5 ms", "2 kN·m"]]
    with pytest.raises(ModelError, match="Line 2"):
        pasted_rows("0\t1\n5", ["s", "N*m"])
