import math

import ezdxf
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QProgressDialog,
    QPushButton,
)

from tests.widgets.user import LEFT

O, A, B, C = 1000.37 + 500.11j, 1012.34 + 547.89j, 1180.05 + 640.72j, 1201.73 + 503.33j  # noqa: E741


def save(user, *answers):
    user.will_answer(*answers)
    user.press("Ctrl+Shift+E")


def test_the_scene_is_saved_as_it_stands_at_the_playhead(user):
    user.open_example("four-bar")
    user.playhead.seek(math.pi / 2)
    for name in ("a.dxf", "a.svg", "a"):
        save(user, name)
    circles = ezdxf.readfile(user.folder / "a.dxf").modelspace().query("CIRCLE")
    assert any(circle.dxf.center.isclose((0, 100), abs_tol=0.01) for circle in circles)
    assert "<svg" in (user.folder / "a.svg").read_text(encoding="utf-8")
    assert Image.open(user.folder / "a.png").getpixel((2, 2))[:3] == (255, 255, 255)


def test_the_kind_that_is_picked_ends_the_name(user):
    def pick(dialog):
        kinds = dialog.findChild(QComboBox, "fileTypeCombo")
        assert not any("DXF" in kinds.itemText(at) for at in range(kinds.count()))
        QTest.keyClick(kinds, Qt.Key.Key_Down)
        line = dialog.findChild(QLineEdit, "fileNameEdit")
        line.setText(str(user.folder / "crane"))
        QTest.keyClick(line, Qt.Key.Key_Return)

    user.open_example("crane-hoist")
    user.when_open(QFileDialog, pick)
    user.press("Ctrl+Shift+E")
    assert (user.folder / "crane.svg").exists()


def test_a_film_is_at_the_speed_of_playback_and_can_be_stopped(user):
    user.open_example("four-bar")
    user.playhead.set_speed(0.2)  # a turn at 300 rpm then takes a second
    save(user, "a.gif")
    assert Image.open(user.folder / "a.gif").n_frames == 25
    user.playhead.set_speed(0.001)
    user.when_open(QProgressDialog, lambda dialog: QTest.mouseClick(dialog.findChild(QPushButton), LEFT))
    save(user, "b.webp")
    assert not list(user.folder.glob("*b.webp*"))


def test_what_cannot_be_saved_says_why(user, monkeypatch):
    monkeypatch.setenv("PATH", str(user.folder))
    user.open_example("crane-hoist")
    for name in ("a.dxf", "a.mp4", "a.jpg"):
        save(user, name, "Ok")
    reasons = ("true shape", "needs ffmpeg", "no kind of drawing")
    assert all(reason in message for reason, message in zip(reasons, user.messages, strict=True))


def sketch_file(user, units=4, scale=1.0):
    document = ezdxf.new(units=units)
    space = document.modelspace()
    space.add_lwpolyline([(scale * place.real, scale * place.imag) for place in (O, A, B)])
    space.add_circle((scale * C.real, scale * C.imag), scale * 20)
    document.saveas(user.folder / "frame.dxf")
    user.will_answer("frame.dxf")


def near(user, place):
    view = user.window.animation.view
    view.repaint()
    return view.canvas.camera.pixel(place / 1000).toPoint() + QPoint(4, -3)


@pytest.mark.parametrize(("units", "scale"), [(4, 1.0), (1, 1 / 25.4)])
def test_a_four_bar_is_traced_exactly_by_a_rough_hand(user, units, scale):
    animation = user.window.animation
    user.session.history.setClean()
    user.window.files.new()
    sketch_file(user, units, scale)
    user.press("Ctrl+Shift+I")
    assert user.window.statusBar().currentMessage().startswith("The sketch is 221.4 mm by 157.4 mm")
    user.settle()
    user.click(animation.toolbox.buttons["pivot"])
    for place in (O, C):
        user.click(animation.view, near(user, place))
    user.click(animation.toolbox.buttons["link"])
    for start, end in ((O, A), (A, B), (B, C)):
        user.drag(animation.view, near(user, start), near(user, end))
    links = user.value("parts", "linkage", "links").values()
    lengths = [float(link["length"].removesuffix(" mm")) for link in links]
    assert lengths == pytest.approx([abs(A - O), abs(B - A), abs(B - C)], abs=0.005)
    assert user.runner.result.summary["linkage.mobility"] == 1


def test_a_sketch_without_a_unit_asks_for_one_and_can_be_removed(user):
    def choose_centimetres(dialog):
        QTest.keyClick(dialog.findChild(QComboBox), Qt.Key.Key_Down)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    user.open_example("four-bar")
    user.playhead.seek(0.0)
    view, sketcher = user.window.animation.view, user.window.sketcher
    before = view.grab().toImage()
    sketch_file(user, units=0, scale=0.1)
    user.when_open(QInputDialog, choose_centimetres)
    user.press("Ctrl+Shift+I")
    assert sketcher.sketch.snap_near(C / 1000, 1e-9) is not None
    assert view.grab().toImage() != before
    sketcher.remove_action.trigger()
    assert view.grab().toImage() == before
    assert not user.session.modified


def test_a_bad_sketch_changes_nothing(user):
    (user.folder / "a.dxf").write_text("A shopping list")
    user.will_answer("a.dxf", "Ok")
    user.press("Ctrl+Shift+I")
    assert "This is not a DXF file" in user.messages[0]
    assert (user.window.sketcher.sketch, user.session.modified) == (None, False)
