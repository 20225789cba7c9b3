from PySide6.QtWidgets import QLabel


def test_a_placeholder_is_marked_until_it_is_typed_or_kept(user):
    user.press("Ctrl+N")
    user.add("Motors and sources", "Induction motor (nameplate)")
    panel = user.window.editor
    power, speed = panel.editor("rated_power"), panel.editor("rated_speed")
    assert panel.placeholder_hint.isVisible()
    assert power.note.text().startswith("Placeholder")
    user.enter("rated_power", "15")
    assert (power.line.property("tone"), speed.line.property("tone")) == ("muted", "placeholder")
    user.click(speed.line)
    user.press("Return")
    assert (speed.line.property("tone"), user.value("parts", "motor", "rated_speed")) == ("muted", "1440 rpm")
    user.press("Ctrl+Z")
    assert speed.line.property("tone") == "placeholder"
    for editor in [editor for editor in panel.editors.values() if editor.is_placeholder]:
        editor.line.setFocus()
        user.press("Return")
    assert not panel.placeholder_hint.isVisible()
    assert user.value("parts", "motor", "placeholders") is None


def test_bare_numbers_and_sums_take_the_unit_on_display(user):
    user.enter("length", "25/2")
    assert user.value("parts", "load", "length") == "12.5 m"
    user.add("Connections", "Shaft")
    user.enter("diameter", "42")
    assert user.value("parts", user.session.selected_part, "diameter") == "42 mm"
    user.press("Ctrl+Z")
    user.open_example("four-bar")
    user.add("Tribology studies", "Wear of a pin")
    user.enter("required_life", "20000")
    assert user.runner.result.checks[0].limit == 20000 * 3600


def test_refused_text_is_told_after_another_edit_and_after_leaving_the_part(user):
    length = user.window.editor.editor("length")
    user.enter("length", "5 kg")
    user.enter("mass", "3 t")
    assert length.line.text() == "8"
    assert length.note.text().startswith('"5 kg" was not taken')
    user.enter("length", "8")
    assert "not taken" not in length.note.text()
    user.type_into(length.line, "<b>long", end=None)
    user.select("parts", "rotor")
    told = [label.text() for label in user.window.editor.findChildren(QLabel) if label.isVisible()]
    assert any(text.startswith('load.length: "<b>long" was not taken') for text in told)
    assert user.value("parts", "load", "length") == "8 m"


def test_a_limit_of_zero_without_a_unit_is_taken(user):
    user.window.summary.add_limit("load.angle.peak")
    user.settle()
    user.type_into(user.window.editor.editor("limits").entries[0]["figure"], "energy.error")
    user.type_into(user.window.editor.editor("limits").entries[0]["value"], "0")
    assert user.value("studies", "travel", "limits")[0]["value"] == 0


def test_a_point_is_added_to_a_linkages_frame_and_moved(user):
    user.open_example("four-bar")
    user.select("parts", "machine")
    table = user.window.editor.editor("frame")
    user.click(table.add_button)
    table.grid.setFocus()
    table.grid.setCurrentCell(2, 1)
    user.press("5")
    user.press("Return")
    assert list(user.value("parts", "machine", "frame").values())[2] == ["5 mm", "0 mm"]
