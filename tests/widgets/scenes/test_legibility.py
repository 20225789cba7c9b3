import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from resources import examples
from widgets.scenes import kinematic_symbols
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.routing import merged
from widgets.scenes.schematic import Schematic
from workbench import load
from workbench.results.frames import Frame
from workbench.templates.template import Template, template_names

UNSOLVED = Frame(None, 0.0)


def example(name):
    return load(next(own.path for own in examples() if own.name == name))


def drawn(scene, frame=UNSOLVED, width=548, height=370):
    area, image = QRectF(0, 0, width, height), QImage(width, height, QImage.Format.Format_RGB32)
    camera = Camera.framing(*scene.bounds(frame, width / height), area.adjusted(10, 10, -10, -10), scene.most_scale)
    with QPainter(image) as painter:
        scene.draw(canvas := Canvas(painter, area, camera, Options()), frame)
    return canvas


def test_lines_that_share_a_stretch_draw_it_once():
    pieces = [(0, 5), (7, 3), (9, 10), (2 + 1j, 2 - 4j), (2 - 1j, 2 - 2j), (1j, 4 + 1j)]
    assert set(merged(pieces)) == {(0, 7), (9, 10), (2 - 4j, 2 + 1j), (1j, 4 + 1j)}


@pytest.mark.parametrize("height", [200, 260, 370])
@pytest.mark.parametrize("name", template_names())
def test_no_label_of_a_templates_machine_is_cut_off(qapp, name, height):
    model = Template(name).model({})
    frame = Frame(model.run(model.study_names[0]), 0.0)
    labels = drawn(scenes_of(model, None)[0], frame, height=height).labels
    assert labels
    assert [box for box in labels if box.top() < 0 or box.bottom() > height] == []  # a rail's marks slide off sideways


def test_a_link_named_rope_is_drawn_as_one_with_its_load(qapp, monkeypatch):
    ropes = []
    monkeypatch.setattr(kinematic_symbols, "rope", lambda _, top, end, is_loaded: ropes.append((end - top, is_loaded)))
    for name in ("luffing-crane", "four-bar"):
        drawn(scenes_of(example(name), None)[0])
    assert ropes == [(pytest.approx(-6j), True)]


def test_a_diagram_says_why_it_shows_none_of_the_parts(qapp, monkeypatch):
    texts = []
    monkeypatch.setattr(Canvas, "text", lambda _, at, text, colour: texts.append(text))
    drawn(Schematic(example("journal-bearing")))
    assert "only in the tree" in texts[0]
