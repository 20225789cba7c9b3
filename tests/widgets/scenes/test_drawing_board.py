import math

import pytest
from PySide6.QtWidgets import QApplication

from workbench.parts.linkage.templates import TEMPLATES


class Board:
    """Places are in millimetres."""

    def __init__(self, user):
        self.user, self.view = user, user.window.animation.view

    def pixel(self, place):
        self.view.repaint()
        return self.view.canvas.camera.pixel(place / 1000).toPoint()

    def use(self, tool, start, end=None):
        self.user.click(self.user.window.animation.toolbox.buttons[tool])
        if end is None:
            self.user.click(self.view, self.pixel(start))
        else:
            self.user.drag(self.view, self.pixel(start), self.pixel(end))

    def place(self, point):
        return (
            1000 * self.view.scene.draft_at(self.user.playhead.frame.marked(self.user.runner.is_current)).places[point]
        )

    @property
    def linkage(self):
        return self.user.session.model.machine.parts["linkage"]


def start(user, template):
    user.press("Ctrl+N")
    user.add("Linkages", template)
    user.playhead.seek(0.0)
    return Board(user)


@pytest.mark.parametrize("template", [name for name in TEMPLATES if "links" in TEMPLATES[name]])
def test_every_template_turns(user, template):
    start(user, template)
    assert user.runner.result.summary["linkage.mobility"] == 1
    assert user.runner.problems == []


def test_a_six_bar_is_drawn_from_nothing_and_undone_to_nothing(user):
    board = start(user, "Empty linkage")
    empty = user.session.model
    board.use("pivot", 0)
    board.use("pivot", 200)
    board.use("link", 0, 50j)
    board.use("link", 50j, 180 + 140j)
    assert "mobility is 2" in user.runner.problems[0].cause
    board.use("link", 180 + 140j, 200)
    assert "crank-rocker" in user.runner.result.findings[0]
    board.use("tracer", 90 + 95j, 60 + 170j)
    board.use("link", board.place("D"), 380 + 100j)
    board.use("slider", 380 + 100j, 430 + 100j)
    assert [group.kind for group in board.linkage.structure.followers] == ["RRR", "RRP"]
    assert user.runner.is_current
    assert user.runner.result.summary["linkage.slider.stroke"] > 0.02
    assert "[parts.linkage.links]" in user.session.model.document.text
    while user.session.history.index() > 1:
        user.press("Ctrl+Z")
    assert user.session.model is empty


def test_dragging_a_joint_changes_only_its_links(user):
    board = start(user, "Four-bar")
    user.playhead.seek(1.0)
    a, p, steps = board.place("A"), board.place("P"), user.session.history.count()
    board.use("select", board.place("B"), 330 + 230j)
    assert board.place("B") == pytest.approx(330 + 230j, abs=5)
    assert (board.place("A"), board.place("P")) == pytest.approx((a, p), abs=0.05)
    assert board.linkage.links["crank"].length == 0.1
    assert user.runner.result["angle"][0] == 0
    assert user.session.history.count() == steps + 1


def test_dragging_the_crank_turns_it(user):
    board = start(user, "Four-bar")
    board.use("select", 65, 65j)
    assert user.playhead.frame.position == pytest.approx(math.pi / 2, abs=0.05)


def test_flip_and_erase(user):
    board = start(user, "Four-bar")
    above = board.place("B")
    board.use("flip", (above + 300) / 2)
    assert board.place("B") == pytest.approx(above.conjugate(), abs=0.01)
    board.view.fit()
    board.use("erase", (board.place("B") + 300) / 2)
    assert list(user.value("parts", "linkage", "links")) == ["crank", "coupler"]


def test_exact_lengths_are_typed_and_names_follow(user):
    board = start(user, "Slider-crank")
    user.click(board.view, board.pixel(270))
    assert user.session.selection == ("parts", "linkage", "links", "rod")
    user.enter("length", "333.3")
    assert user.runner.result["linkage.B.x"][0] == pytest.approx(0.4133)
    user.select("parts", "linkage", "links", "crank")
    user.press("F2")
    user.type_into(QApplication.focusWidget(), "throw")
    assert "linkage.throw.angle" in user.runner.result


def test_a_formula_is_not_overwritten_by_a_drag(user):
    user.open_example("grain-cleaner")
    user.playhead.seek(0.0)
    board = Board(user)
    board.use("select", board.place("A"), 50 - 30j)
    assert "formula" in user.window.animation.toolbox.hint.text()
    assert not user.session.modified


@pytest.mark.parametrize("member", ["Spring", "Force", "Torque", "Pin friction"])
def test_members_are_added_and_run(user, member):
    start(user, "Four-bar")
    before = user.runner.result.summary["linkage.torque.rms"]
    user.add("Linkages", f"{member} in the selected linkage")
    assert user.runner.is_current
    assert user.runner.result.summary["linkage.torque.rms"] != before


def test_a_polar_load_diagram_is_kept_in_the_model(user):
    start(user, "Four-bar")
    menu = user.window.commands.menus["more_plots"]
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().endswith("linkage.A")).trigger()
    assert user.window.plots.docks[-1].chart.is_in_plane
    assert 'against = "linkage.A.fx"' in user.session.model.document.text
