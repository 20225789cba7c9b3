import pytest

from workbench.results.verdict import Ruling


def verdict(user):
    user.qtbot.waitUntil(lambda: not user.window.context.judge.is_working, timeout=120_000)
    return user.window.verdict.ruling, user.window.verdict.words


@pytest.fixture
def hoist(user):
    user.open_example("hoist-design")
    user.select("studies", "selection")
    user.press("Ctrl+K")
    user.select("studies", "lift")
    return user


def test_a_model_without_checks_is_not_checked(user):
    assert verdict(user)[0] is Ruling.NOT_CHECKED
    assert user.window.verdict.isVisible()


def test_the_verdict_follows_an_edit_and_a_click_goes_to_the_worst_check(hoist):
    assert verdict(hoist)[0] is Ruling.PASSED
    hoist.select("parts", "rating")
    hoist.enter("allowed", "200")
    ruling, words = verdict(hoist)
    assert ruling is Ruling.FAILED
    assert words.startswith('The peak torque in "coupling" is')
    assert hoist.window.docks["Checks"].windowTitle() == "Checks (1)"
    hoist.select("parts", "drum")
    hoist.click(hoist.window.verdict)
    assert hoist.window.editor.editor("allowed").line.hasFocus()
    assert not hoist.window.checks.visibleRegion().isEmpty()


def test_the_verdict_is_on_the_studies_that_are_not_on_show(hoist):
    hoist.add("Vibration studies", "Natural frequencies")
    hoist.select("parts", "load")
    hoist.enter("mass", "10")
    assert hoist.session.study == "modes"
    assert verdict(hoist)[0] is Ruling.FAILED
    hoist.press("F8")
    assert hoist.session.study == "lift"


def test_a_search_that_finds_nothing_fails_the_model(user):
    user.open_example("hoist-design")
    weak = [row for row in user.value("studies", "selection", "motors") if row["name"] == "Sample 7.5"]
    user.session.set_value(("studies", "selection", "motors"), weak)
    user.settle()
    assert verdict(user)[0] is Ruling.FAILED
    user.click(user.window.verdict)
    assert user.session.study == "selection"
    assert not user.window.apply_bar.isVisible()


def test_a_faulty_model_is_not_passed(hoist):
    hoist.select("parts", "motor")
    hoist.enter("rated_speed", "1200")
    assert verdict(hoist)[0] is Ruling.INCOMPLETE


def test_a_doubt_is_accepted_with_a_click_and_withdrawn(hoist):
    hoist.select("parts", "duty")
    hoist.enter("cycle_time", "12.9")
    ruling, words = verdict(hoist)
    assert (ruling, words.partition(":")[0]) == (Ruling.NOT_PROVEN, "duty.long_run")
    hoist.click(hoist.window.verdict)
    assert hoist.window.docks["Doubts"].windowTitle() == "Doubts (1)"
    (row,) = hoist.window.doubts.rows
    assert not row.visibleRegion().isEmpty()
    hoist.click(row.name)
    assert hoist.window.editor.editor("cycle_time").line.hasFocus()
    hoist.click(row.button)
    assert verdict(hoist)[0] is Ruling.PASSED
    hoist.type_into(hoist.window.doubts.rows[0].reason, "The last second is rest")
    assert hoist.value("parts", "duty", "accept") == {"long_run": "The last second is rest"}
    hoist.click(hoist.window.doubts.rows[0].button)
    assert hoist.value("parts", "duty", "accept") is None
    assert verdict(hoist)[0] is Ruling.NOT_PROVEN
    hoist.press("Ctrl+Z")
    assert verdict(hoist)[0] is Ruling.PASSED
