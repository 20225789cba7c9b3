import random
import tomllib

import numpy as np
import pytest

from tests.support import case
from workbench import ModelError
from workbench.editing import adding, entries, renaming, values
from workbench.fields.formats import Choice
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES


@pytest.mark.parametrize("selected", [None, "inertia", "mass"])
@pytest.mark.parametrize("type_name", PART_TYPES)
def test_every_new_part_runs_with_each_of_its_choices(type_name, selected):
    model = adding.blank_model()
    if selected or PART_TYPES[type_name].own_study or type_name == "measurement":
        model, _ = adding.with_entry(model, "parts", selected or "inertia")
    model, name = adding.with_entry(model, "parts", type_name, selected)
    variants = [model]
    for key, spec in PART_TYPES[type_name].fields().items():
        is_in_use = getattr(model.machine.parts[name], key) is not None
        if isinstance(spec.format, Choice) and is_in_use and key != "shaper":  # which needs something to vibrate
            variants += [values.with_value(model, ("parts", name, key), option) for option in spec.format.options]
    for variant in variants:
        with_study, study = adding.with_own_study(variant, name)
        assert study is None or all("duty.unfinished" in own for own in with_study.run(study).warnings)
        assert variant.faults("start") == []
        assert variant.run("start").summary["energy.error"] < 1e-5


@pytest.mark.parametrize("type_name", STUDY_TYPES)
@pytest.mark.parametrize("name", ["isolator", "screw-mixer", None])
def test_every_new_study_runs_or_says_what_it_lacks(type_name, name):
    model, added = adding.with_entry(case(name) if name else adding.blank_model(), "studies", type_name)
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
    model, first = adding.with_entry(adding.blank_model(), "parts", "inertia")
    model, second = adding.with_entry(model, "parts", "inertia", first)
    model, shaft = adding.with_entry(model, "parts", "shaft", second)
    model, gear = adding.with_entry(model, "parts", "gear", shaft)
    assert model.machine.parts[shaft].between == (first, second)
    assert model.machine.parts[gear].between == (second, "inertia3")


def test_references_and_formulas_follow_a_rename():
    model = renaming.renamed(case("scraper-conveyor"), ("parts", "head"), "привід 1")
    model = renaming.renamed(model, ("parameters", "radius"), "r")
    assert model.faults() == []
    chain = '["привід 1", "loaded_run"], radius = "= r"'
    assert chain in model.document.text
    assert list(model.machine.parts).index("привід 1") == 5


@pytest.mark.parametrize(
    ("section", "old", "new"), [("parts", "head", "tail"), ("parts", "head", "ground"), ("parameters", "chain", "2 x")]
)
def test_bad_names_are_refused(section, old, new):
    with pytest.raises(ModelError):
        renaming.renamed(case("scraper-conveyor"), (section, old), new)


def test_a_deleted_body_takes_its_parts_along_but_a_used_parameter_stays():
    model, others = entries.deleted(case("scraper-conveyor"), ("parts", "tail"))
    assert others == ["chain2", "chain3", "scooping"]
    assert model.faults() == []
    with pytest.raises(ModelError, match="is used by"):
        entries.deleted(model, ("parameters", "chain"))


def test_moving_a_friction_to_a_mass_swaps_its_torque_for_a_force():
    model = values.with_value(case("scraper-conveyor"), ("parts", "scooping", "on"), "empty_run")
    assert set(model.document["parts", "scooping"]) == {"type", "on", "force", "placeholders"}
    assert model.faults() == []


@pytest.mark.parametrize("seed", range(8))
def test_any_run_of_edits_saves_as_it_is_and_keeps_the_comments(seed):
    draw, model = random.Random(seed), case("bridge-crane-static")
    text = model.document.text.replace("[parts]", "# kept\n[parts]").replace("[studies]", "[studies]  # too")
    model = type(model)(type(model.document).from_text(text))
    for step in range(15):
        name = draw.choice(list(model.document.section("parts")))
        match draw.randrange(5):
            case 0:
                model = renaming.renamed(model, ("parts", name), f"part.{step} é")
            case 1:
                model = entries.duplicated(model, ("parts", name))[0]
            case 2:
                model = entries.toggled(model, ("parts", name))
            case 3:
                model = entries.deleted(adding.with_entry(model, "parts", "mass")[0], ("parts", name))[0]
            case 4:
                model = adding.with_entry(model, "parts", draw.choice(list(PART_TYPES)), name)[0]
    assert tomllib.loads(model.document.text) == model.document.data
    assert "# kept\n[parts" in model.document.text
    assert "[studies]  # too" in model.document.text
