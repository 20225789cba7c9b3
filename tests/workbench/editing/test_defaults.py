"""What the user has not typed is harmless, or is marked."""

import math

import numpy as np
import pytest

from workbench import ModelError
from workbench.editing import adding
from workbench.editing.drafting import Draft, Target
from workbench.editing.typing_in import field_unit, literal, typed
from workbench.editing.values import is_placeholder, with_value
from workbench.fields.holders import holder_at
from workbench.model.changes import Remove
from workbench.model.declared_types import PART_TYPES, TYPES
from workbench.model.document import Document
from workbench.model.model import Model

MOTORS = [name for name, part in PART_TYPES.items() if "rotor_inertia" in part.fields()]
CRANK = """format = 1
[parts.m]
type = "linkage"
input = "crank"
gravity = false
frame = { O = ["0 m", "0 m"] }
links.crank = { pins = ["O", "A"], length = "300 mm", mass = "2 kg" }
[studies]
turn = { type = "cycle", linkage = "m", speed = "10 rad/s" }
"""
LINK = "parts", "m", "links", "crank"


def built(*types, template=None):
    """Each is added while the one before is selected, as in the window."""
    model, name = adding.blank_model(), None
    for type_name in types:
        model, name = adding.with_entry(model, "parts", type_name, name, template if type_name == "linkage" else None)
    return model


def bar(model):
    link = model.machine.parts["m"].skeleton.links["crank"]
    return link.centre, link.inertia


@pytest.mark.parametrize(
    ("text", "raw"),
    [
        ("500/2", "250 mm"),
        ("= 500/2", "250 mm"),
        ("2*(3 + 4,5)", "15 mm"),
        ("3/4 in", "0.75 in"),
        ("500 cm / 2", "250 cm"),
        ("1e3/8", "125 mm"),
        ("0.1 + 0.2", "0.3 mm"),
        ("2 * throw", "= 2 * throw"),
        ("= pi/2", "= pi/2"),
        ("5 1/s", "5 1/s"),
    ],
)
def test_arithmetic_takes_the_unit_on_display(text, raw):
    assert typed(text, "mm", {"throw"}) == raw


@pytest.mark.parametrize("text", ["1/0", "1 1/2", "500/", "2*(3", "9^9^9", "1,500/2", "pi/2", "2 m + 3 mm", "2 * nope"])
def test_what_is_no_sum_is_refused_with_a_remedy(text):
    with pytest.raises(ModelError) as refusal:
        typed(text, "mm", {"throw"})
    assert refusal.value.problems[0].remedy


@pytest.mark.parametrize(
    ("section", "type_name", "key", "unit"),
    [
        ("studies", "wear", "required_life", "h"),
        ("studies", "wear", "allowed_wear", "um"),
        ("parts", "shaft", "diameter", "mm"),
        ("parts", "shaft", "rated_torque", "N*m"),
        ("parts", "shaft", "shear_modulus", "GPa"),
        ("parts", "inertia", "diameter", "mm"),
        ("parts", "mass", "floor", "m"),
        ("parts", "spring", "backlash", "mm"),
        ("parts", "force", "amplitude", "N"),
        ("parts", "bearing_life", "static_rating", "kN"),
        ("parts", "brake_rating", "mean_power", "kW"),
        ("parts", "pneumatic_cylinder", "temperature", "degC"),
    ],
)
def test_an_empty_field_shows_the_unit_that_engineers_use(section, type_name, key, unit):
    model, name = adding.with_entry(adding.blank_model(), section, type_name)
    holder = holder_at(model.document.data, model.machine.scope, (section, name))
    spec = holder.declaration.fields()[key]
    assert field_unit(spec, holder.scope.kind(spec.format.kind), holder.scope, "metric") == unit


@pytest.mark.parametrize(("section", "type_name"), [(section, name) for section in TYPES for name in TYPES[section]])
def test_every_number_that_is_put_in_is_a_placeholder_or_nothing(section, type_name):
    model, _ = adding.with_entry(adding.blank_model(), section, type_name)
    for name, table in model.document.section("parts").items():
        numbers = {key for key, raw in table.items() if (own := literal(raw)) and own.number} - {"floor", "slope"}
        assert {key for key in numbers if not is_placeholder(model, ("parts", name, key))} == set()


def test_typing_a_value_takes_its_mark_even_if_it_is_the_same_and_marks_are_saved():
    model = with_value(built("gear"), ("parts", "gear", "ratio"), 5)
    model = Model(Document.from_text(model.document.text)).checked()
    assert [is_placeholder(model, ("parts", "gear", key)) for key in ("ratio", "efficiency")] == [False, True]
    assert "placeholders" not in with_value(model, ("parts", "gear", "efficiency"), 0.9).document["parts", "gear"]


@pytest.mark.parametrize("motor", MOTORS)
def test_a_motor_brings_its_rotor_and_a_shaft_and_a_gear_next_to_nothing(motor):
    model = built(motor, "shaft", "gear")
    parts = model.machine.parts
    assert parts["inertia"].inertia == 0
    assert 0 < parts["motor"].rotor_inertia <= 0.05
    assert parts["inertia2"].inertia + parts["inertia3"].inertia / 25 < 0.02 * parts["motor"].rotor_inertia
    assert parts["gear"].efficiency < 1


def test_a_motor_adds_no_inertia_to_the_users_own_body():
    assert built("inertia", "catalogue_motor").machine.parts["motor"].rotor_inertia == 0


def test_a_load_suits_its_body():
    assert [built(body, "load").machine.parts["load"].law for body in ("inertia", "mass")] == ["fan", "constant"]


@pytest.mark.parametrize("order", [("catalogue_motor", "gear"), ("gear", "catalogue_motor")])
def test_a_motor_and_a_gear_drive_a_linkage_through_that_gear(order):
    model, name = adding.with_entry(built("linkage"), "parts", order[0], "linkage")
    model, _ = adding.with_entry(model, "parts", order[1], name)
    parts = model.machine.parts
    assert parts["gear"].between == (parts["motor"].on, parts["linkage"].on)
    assert model.run("start").summary["crankshaft.speed.final"] == pytest.approx(1500 / 5 * math.tau / 60, rel=0.05)
    assert model.warnings == []


def test_a_transmission_that_drives_nothing_is_doubted_until_it_does():
    model = built("catalogue_motor", "gear")
    (warning,) = model.warnings
    assert "drives nothing" in warning
    assert "gear.idle" in warning
    assert adding.with_entry(model, "parts", "load", "gear")[0].warnings == []
    assert with_value(model, ("parts", "inertia2", "inertia"), "3 kg*m^2").warnings == []


def test_a_uniform_link_follows_its_length_and_mass_and_an_old_one_stays():
    old = Model(Document.from_text(CRANK))
    assert bar(old) == (0, 0)
    model = with_value(old, (*LINK, "uniform"), True)
    assert bar(model) == pytest.approx((0.15, 2 * 0.3**2 / 12))
    model = with_value(with_value(model, (*LINK, "length"), "600 mm"), (*LINK, "mass"), "5 kg")
    result = model.run("turn")
    assert np.hypot(result["m.O.fx"], result["m.O.fy"]) == pytest.approx(5 * 10**2 * 0.3)
    given = with_value(model, (*LINK, "uniform"), False)
    assert given.document[*LINK, "inertia"] == "0.15 kg*m^2"
    assert bar(given) == pytest.approx(bar(model))
    assert bar(with_value(with_value(given, (*LINK, "uniform"), True), (*LINK, "mass"), "10 kg"))[1] == pytest.approx(
        0.3
    )


def test_new_links_are_uniform_however_they_come():
    massless = Model(Document.from_text(CRANK)).edited(Remove((*LINK, "mass")))
    assert bar(with_value(massless, (*LINK, "mass"), "2 kg"))[0] == pytest.approx(0.15)
    model, drawn = Draft.of(massless, "m").with_link(Target(0.3, "A"), Target(0.3 + 0.4j))
    model, listed = adding.with_member(model, "m", "links")
    assert model.document["parts", "m", "links", drawn, "uniform"] is model.document[*listed, "uniform"] is True
    assert is_placeholder(model, (*listed, "mass"))
    assert all(link.uniform for link in built("linkage").machine.parts["linkage"].links.values())


@pytest.mark.parametrize("template", ["Four-bar", "Slider-crank"])
def test_wear_starts_on_the_pin_that_wears_out_first(template):
    model, name = adding.with_entry(built("linkage", template=template), "studies", "wear")
    pins = model.machine.studies[name].fields()["pin"].format.offers(holder_scope(model, name))
    lives = {pin: with_value(model, ("studies", name, "pin"), pin).run(name).summary["life.cycles"] for pin in pins}
    result = model.run(name)
    assert result.summary["life.cycles"] == min(lives.values()) < max(lives.values())
    assert f'"{min(lives, key=lives.get)}"' in result.findings[0]
    model, ranking = adding.with_entry(model, "studies", "wear_ranking")
    assert sum(name in label for label in model.run(ranking).labels) == 1


def holder_scope(model, study):
    return holder_at(model.document.data, model.machine.scope, ("studies", study)).scope
