"""Cylinders, inputs, targets and cam segments, by the mouse."""

import pytest

from tests.widgets.scenes.test_drawing_board import Board, start


def test_a_cylinder_takes_the_cranks_place_and_is_erased(user):
    board = start(user, "Four-bar")
    eye = board.place("B")
    board.use("cylinder", 380 + 60j, eye)
    (given,) = board.linkage.inputs
    assert given.length == pytest.approx(abs(eye - 380 - 60j) / 1000, abs=0.006)
    assert board.place("B") == pytest.approx(eye, abs=0.5)
    user.select("parts", "linkage", "inputs", 0)
    user.enter("maximum", "5 mm")
    user.enter("minimum", "-5 mm")
    assert user.runner.is_current
    assert "linkage.force" in user.runner.result
    board.use("erase", (board.place(given.cylinder[0]) + board.place("B")) / 2)
    assert user.value("parts", "linkage", "inputs") is None
    board.use("input", board.place("A") / 2)
    assert (user.value("parts", "linkage", "input"), user.runner.problems) == ("crank", [])


def test_another_link_becomes_the_input(user):
    board = start(user, "Four-bar")
    before = board.place("B")
    board.use("input", (before + 300) / 2)
    assert user.value("parts", "linkage", "input") == "rocker"
    assert board.linkage.structure.loose == ()


def test_targets_are_placed_moved_and_erased_and_a_candidate_is_added(user):
    user.open_example("synthesis")
    board, key = Board(user), ("studies", "path", "points")

    def last():
        return complex(*(float(own.split()[0]) for own in user.value(*key)[-1]))

    board.use("erase", 20 + 28j)
    assert len(user.value(*key)) == 6
    board.use("target", 10 + 20j)
    assert last() == pytest.approx(10 + 20j, abs=3)
    board.use("select", last(), 22 + 30j)
    assert last() == pytest.approx(22 + 30j, abs=3)
    user.click(user.window.apply_bar.button)
    assert user.session.model.machine.scope.study_types[user.session.study] == "cycle"
    assert user.runner.result.summary["linkage.mobility"] == 1
