import math
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter

import workbench
from resources import examples
from widgets.common.theme import current_theme
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.catalogue import scenes_of, thumbnail
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.document import Document
from workbench.model.model import Model
from workbench.results.frames import Frame

DRIVE = """format = 1
studies = { start = { type = "transient", duration = "2 s" } }
[parts]
motor = { type = "kloss_motor", on = "rotor", synchronous_speed = "1500 rpm", breakdown_speed = "1100 rpm", breakdown_torque = "200 N*m" }
rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
gear = { type = "gear", between = ["rotor", "pulley"], ratio = 25 }
pulley = { type = "inertia", inertia = "8 kg*m^2" }
"""  # noqa: E501
PULLED = """LINE = { type = "wheel", between = ["pulley", "LOAD"], radius = "250 mm" }
LOAD = { type = "mass", mass = "2 t", slope = "SLOPE deg" }
"""
LOOP = """tail = { type = "inertia", inertia = "5 kg*m^2" }
loop = { type = "belt_loop", between = ["pulley", "tail"], head_radius = "250 mm", run_mass = "500 kg", payload = "1 t", stiffness = "300 kN/m", pretension = "20 kN", slope = "SLOPE deg" }
"""  # noqa: E501


def machine(parts, slope=12, line="belt", load="load"):
    text = parts.replace("SLOPE", str(slope)).replace("LINE", line).replace("LOAD", load)
    return Model(Document.from_text(DRIVE + text)).checked()


def drawn(scene, frame, width=760, height=380):
    picture, area = QImage(width, height, QImage.Format.Format_RGB32), QRectF(0, 0, width, height)
    picture.fill(QColor(current_theme().paper))
    with QPainter(picture) as painter:
        camera = Camera.framing(*scene.bounds(frame, width / height), area, scene.most_scale)
        scene.draw(canvas := Canvas(painter, area, camera, Options()), frame)
    return picture, canvas


@pytest.mark.parametrize(
    ("parts", "names", "title"),
    [
        (PULLED, {}, "Belt conveyor"),
        (PULLED, {"line": "drum", "load": "Belt_2"}, "Belt conveyor"),
        (PULLED.replace('"wheel"', '"rope", stiffness = "1 MN/m"'), {}, "Belt conveyor"),
        (PULLED.replace('"wheel"', '"spring", stiffness = "1 MN/m"'), {}, "Belt conveyor"),
        (LOOP, {}, "Belt conveyor"),
        (LOOP, {"slope": 90}, "Belt"),
        (PULLED, {"line": "wheels"}, "Trolley"),
        (PULLED, {"load": "carriage"}, "Trolley"),
        (PULLED, {"slope": 90}, "Hoist"),
    ],
)
def test_a_conveyor_is_told_from_other_machines(qapp, parts, names, title):
    scenes = scenes_of(machine(parts, **names), "start")
    assert [scene.title for scene in scenes[:-1]] == [title]


@pytest.mark.parametrize("slope", [-10, 0, 18])
def test_a_conveyor_has_its_true_incline_and_its_drive_beyond_the_head(qapp, slope):
    model = machine(LOOP, slope)
    _, canvas = drawn(scenes_of(model, "start")[0], Frame(model.run("start"), 1.5))
    tail, head, gear, motor = (canvas.place_of(part) for part in ("tail", "pulley", "gear", "motor"))
    assert math.degrees(math.atan2(tail.y() - head.y(), head.x() - tail.x())) == pytest.approx(slope, abs=0.1)
    assert head.x() + 40 < gear.x() < motor.x() - 40


def test_the_material_moves_with_the_belt(qapp):
    model = machine(PULLED, 0)
    scene, result = scenes_of(model, "start")[0], model.run("start")
    (first, canvas), (second, _) = (drawn(scene, Frame(result, time)) for time in (1.5, 1.6))
    strip = QRectF(canvas.camera.pixel(150 + 37j), canvas.camera.pixel(300 + 24j)).toRect()
    assert first.copy(strip) != second.copy(strip)


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_no_thumbnail_is_blank(qapp, example):
    picture = thumbnail(workbench.load(example.path), QSize(200, 124), 1).toImage().copy(3, 3, 194, 118)
    pixels = np.frombuffer(picture.constBits(), np.uint32)
    assert (pixels != QColor(current_theme().paper).rgb()).mean() > 0.01


@pytest.mark.parametrize("size", [(400, 220), (550, 330), (1000, 600)])
@pytest.mark.parametrize(
    "name", ["crane-hoist", "skidding-winch", "screw-mixer", "scraper-conveyor", "bucket-elevator", "travel-drive"]
)
def test_labels_do_not_overprint(qapp, monkeypatch, name, size):
    written = []

    class Watched(QPainter):
        def drawText(self, box, flags, text):  # noqa: N802
            letters = QRectF(self.fontMetrics().tightBoundingRect(text))
            letters.moveCenter(box.center())
            written.append((text, self.transform().mapRect(letters)))

    monkeypatch.setattr(f"{__name__}.QPainter", Watched)
    model = workbench.load(next(example.path for example in examples() if example.name == name))
    study = next(study for study, kind in model.machine.scope.study_types.items() if kind == "transient")
    scene, result = scenes_of(model, study)[0], model.run(study)
    assert isinstance(scene, WholeMachine)
    for time in np.linspace(0, result["time"][-1], 5):
        written.clear()
        drawn(scene, Frame(result, time), *size)
        assert len(written) >= 6
        assert [(a, b) for (a, first), (b, second) in combinations(written, 2) if first.intersects(second)] == []
