import math
from itertools import combinations, pairwise

import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QHelpEvent, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from resources import examples
from tests.widgets.user import LEFT, User
from widgets.scenes.palette import OFFERS
from widgets.scenes.schematic import Schematic
from workbench import load
from workbench.editing.adding import blank_model
from workbench.editing.places import point_of
from workbench.model.document import Document
from workbench.model.model import Model
from workbench.results.checks import Standing
from workbench.results.frames import Frame

CTRL = Qt.KeyboardModifier.ControlModifier
DRIVE = """format = 1
[parts]
drive = { type = "torque", on = "rotor", value = "10 N*m" }
rotor = { type = "inertia", inertia = "1 kg*m^2" }
coupling = { type = "shaft", between = ["rotor", "drum"], stiffness = "1000 N*m/rad" }
drum = { type = "inertia", inertia = "3 kg*m^2" }
[studies]
start = { type = "transient", duration = "2 s" }
"""


class Board:
    def __init__(self, user):
        self.user, self.session = user, user.session
        self.view, self.editor = user.window.animation.view, user.window.animation.diagram

    def open(self, text):
        self.session.open(Model(Document.from_text(text)), None, "Test", ("parts",))
        self.show()

    def show(self):
        self.user.settle()
        self.user.playhead.play(False)
        tabs = self.user.window.animation.tabs
        self.user.click(tabs, tabs.tabRect(tabs.count() - 1).center())
        self.view.setFocus()

    @property
    def parts(self):
        return self.session.model.document.section("parts")

    @property
    def cells(self):
        self.view.repaint()
        return dict(self.view.scene.cells)

    def at(self, name, shift=0):
        """The pixel of a part, or of a place so many cells from it."""
        return self.view.pixel_of(point_of(self.cells[name] + shift)).toPoint()

    def click(self, name, keys=Qt.KeyboardModifier.NoModifier):
        QTest.mouseClick(self.view, LEFT, keys, self.at(name))
        self.user.settle()

    def drag(self, source, target, *choices):
        self.user.drag(self.view, self.at(source), self.at(target))
        self.choose(*choices)

    def drop(self, label, where, *choices):
        """`where` is a part or a pixel. It gives the name of the new part."""
        palette = self.editor.parts
        if not palette.isVisible():
            self.user.click(self.editor.parts_button)
        item = palette.findItems(label, Qt.MatchFlag.MatchExactly)[0]
        palette.scrollToItem(item)
        pixel = self.at(where) if isinstance(where, str) else where() if callable(where) else where
        end = palette.viewport().mapFromGlobal(self.view.mapToGlobal(pixel))
        self.user.drag(palette.viewport(), palette.visualItemRect(item).center(), end)
        self.choose(*choices)
        return self.session.selected_part

    def type(self, search, keys="Return"):
        self.view.setFocus()
        self.user.press("/")
        QTest.keyClicks(QApplication.focusWidget(), search)
        self.user.press(keys)
        name = self.session.selected_part
        self.user.press("Esc")
        return name

    def key(self, keys, *choices):
        QTest.keySequence(self.view, keys)
        self.choose(*choices)

    def right_click(self, pixel, *choices):
        window = self.user.window
        QTest.mouseMove(window.windowHandle(), QPoint(1, 1))  # or Qt pairs it with an earlier test's click there
        QTest.mouseClick(window.windowHandle(), Qt.MouseButton.RightButton, pos=self.view.mapTo(window, pixel))
        self.choose(*choices)

    def choose(self, *choices):
        for text in choices:
            menu = QApplication.activePopupWidget()
            texts = [action.text().replace("&", "").split("\t")[0] for action in menu.actions()]
            menu.setActiveAction(menu.actions()[texts.index(text)])
            QTest.keyClick(menu, Qt.Key.Key_Return)
        assert QApplication.activePopupWidget() is None
        self.user.settle()

    @property
    def hint(self):
        return self.editor.hint.text()


@pytest.fixture
def board(user):
    board = Board(user)
    board.open(DRIVE)
    return board


def test_a_servo_axis_is_built_on_the_diagram_alone(user):
    board = Board(user)
    user.press("Ctrl+N")
    assert (board.view.scene.title, board.editor.parts.isVisible()) == ("Diagram", True)
    motor = board.drop("Servo motor (permanent magnets)", board.view.rect().center())
    rotor = board.parts[motor]["on"]
    user.select("parts", rotor)
    user.enter("inertia", "5 kg*cm^2")
    slide = board.drop("Mass", lambda: board.at(rotor, 1.2))
    user.enter("mass", "50 kg")
    board.drag(rotor, slide, "Screw")
    user.enter("lead", "10 mm")
    converter = board.drop("Converter", motor)
    move = board.drop("Profile (setpoint)", lambda: board.at(converter, -1j))
    user.enter("speed", "600 rpm")
    user.enter("time", "0.3 s")
    user.enter("distance", "3600 deg")
    board.drag(move, converter, f"Follow {move}.angle in position control")
    assert board.parts[converter]["control"] == "position"
    assert not user.session.model.faults()
    assert user.runner.is_current
    assert user.runner.result[f"{slide}.position"][-1] == pytest.approx(0.1, abs=1e-4)  # ten turns of 10 mm
    assert board.view.scene.title == "Diagram"
    assert (converter, move) in {wire[:2] for wire in board.view.scene.routes.lines}
    for _ in range(user.session.history.count()):
        user.session.history.undo()
    assert user.session.model.document.data == blank_model().document.data


def test_a_drive_is_built_by_keys(user):
    board = Board(user)
    user.press("Ctrl+N")
    motor = board.type("dc mo")
    gear = board.type("gear")
    load = board.type("load")
    rotor, output = board.parts[gear]["between"]
    assert (board.parts[motor]["on"], board.parts[load]["on"]) == (rotor, output)
    user.press("Down")
    user.press("Left")
    assert user.session.selected_part == gear
    shaft = board.type("shaft", "Shift+Return")
    assert board.parts[shaft]["between"] == [board.parts[gear]["between"][1], output]
    spare = board.type("inertia")
    board.key("J", output, "Freewheel or backstop")
    assert board.parts[user.session.selected_part]["between"] == [spare, output]
    assert user.runner.is_current
    user.press("Left")
    user.press("Return")
    assert user.window.editor.isAncestorOf(QApplication.focusWidget())


def test_the_search_and_the_list(board):
    user, editor = board.user, board.editor
    assert not editor.parts.isVisible()
    user.type_into(editor.search, "no such thing")
    assert len(board.parts) == 4
    assert editor.parts.isVisible()
    user.type_into(editor.search, "friction", end=Qt.Key.Key_Down)
    user.press("Return")
    assert board.parts[user.session.selected_part]["type"] == "lugre_friction"
    user.click(editor.parts_button)
    QTest.mouseDClick(editor.parts.viewport(), LEFT, pos=editor.parts.visualItemRect(editor.parts.item(2)).center())
    assert board.parts[user.session.selected_part]["type"] == "mass"
    motor = board.type("motor")
    assert board.parts[motor]["type"] == "catalogue_motor"
    before = user.session.model
    board.drop("Gear", QPoint(-400, 0))
    assert user.session.model is before


@pytest.mark.parametrize("where", ["coupling", "drum", "drive", "nowhere"])
def test_every_part_can_be_dropped_anywhere(board, where):
    start = board.session.model
    for offer in OFFERS:
        board.editor.parts.dropped.emit(
            offer, board.view.mapToGlobal(board.at("drum", 1j) if where == "nowhere" else board.at(where))
        )
        board.view.repaint()
        if menu := QApplication.activePopupWidget():
            menu.close()
        if board.session.model is start:
            assert "does not fit" in board.hint
        else:
            assert board.session.model.document["parts", board.session.selected_part, "type"] == offer.type_name
            board.session.history.undo()
        assert board.session.model is start


def test_a_body_that_is_dropped_on_a_body_asks_for_their_connection(board):
    rope = board.drop("Mass", "drum", "Rope")
    assert board.parts[rope]["between"] == ["drum", "mass"]


def test_a_profile_that_slides_is_followed_by_the_mass(board):
    board.user.open_example("notched-axis")
    board.show()
    board.right_click(board.at("converter"), "Disconnect feedback from slide")
    board.drag("move", "converter", "Follow move.speed in speed control of slide")
    assert [board.parts["converter"][key] for key in ("control", "feedback")] == ["speed", "slide"]
    assert board.user.runner.result["slide.position"][-1] == pytest.approx(0.9, abs=0.01)


def test_a_gear_is_dropped_in_line(board):
    gear = board.drop("Gear", lambda: board.at("rotor", 0.5))
    rotor, middle = board.parts[gear]["between"]
    assert (rotor, board.parts["coupling"]["between"]) == ("rotor", [middle, "drum"])
    order = [board.cells[name].real for name in ("rotor", gear, middle, "coupling", "drum")]
    assert order == sorted(set(order))
    board.drop("Screw", "coupling")
    assert "does not fit between" in board.hint


def test_placed_parts_make_room_for_one_in_line(board):
    board.click("drum")
    board.user.press("Ctrl+Right")
    flywheel = board.drop("Inertia", lambda: board.at("rotor", 0.5))
    shaft = next(name for name, entry in board.parts.items() if entry.get("between") == ["rotor", flywheel])
    row = [board.cells[name] - board.cells["rotor"] for name in (shaft, flywheel, "coupling", "drum")]
    assert row == [1, 2, 3, 5]


def test_a_source_is_dragged_to_another_body(board):
    board.drag("drive", "drum")
    assert board.parts["drive"]["on"] == "drum"
    assert board.session.history.undoText() == "join drive to drum"
    board.drag("drive", "drum")
    assert "already joined" in board.hint
    assert board.session.history.count() == 1


def test_a_signal_is_wired_filtered_and_disconnected(board):
    signal = board.type("signal")
    board.user.enter("value", "8 N*m")
    board.drag(signal, "drive", f"value = {signal}.output")
    assert board.parts["drive"]["value"] == f"= {signal}.output"
    board.click("drive")
    lag = board.type("lag", "Shift+Return")
    assert (board.parts["drive"]["value"], board.parts[lag]["input"]) == (f"= {lag}.output", f"= {signal}.output")
    board.user.enter("time_constant", "0.5 s")
    assert board.user.runner.result["drive.torque"][-1] == pytest.approx(8 * (1 - math.exp(-4)), rel=1e-4)
    board.right_click(board.at("drive"), f"Disconnect value from {lag}")
    assert "value" not in board.parts["drive"]
    board.drag(signal, "drum")
    assert "does not fit" in board.hint


def test_a_move_is_saved_and_runs_nothing(board, tmp_path):
    user, before = board.user, board.cells
    shown, pixel = user.runner.shown, board.at("rotor")
    user.drag(board.view, board.at("drive"), board.at("drive", 1))
    assert board.cells == before | {"drive": before["drive"] + 1}
    assert (user.runner.shown, user.runner.is_current, board.at("rotor")) == (shown, True, pixel)
    user.press("F2")
    user.type_into(QApplication.focusWidget(), "engine")
    assert board.cells["engine"] == before["drive"] + 1
    user.session.model.save(tmp_path / "moved.toml")
    assert Schematic(load(tmp_path / "moved.toml")).cells == board.cells
    board.click("drum")
    user.press("Del")
    assert set(user.value("diagram")) == {"engine", "rotor"}
    user.press("Ctrl+Z")
    user.click(board.editor.arrange_button)
    assert user.value("diagram") is None
    user.press("Ctrl+Z")
    board.view.setFocus()
    user.press("A")
    assert board.cells["engine"] == before["drive"]


def test_escape_and_undo_end_a_drag(board):
    board.click("drum")
    board.user.press("Ctrl+D")
    for keys in ("Esc", "Ctrl+Z"):
        start, end = board.at("drum2"), board.at("drum", 1j)
        QTest.mousePress(board.view, LEFT, pos=start)
        QTest.mouseMove(board.view, end)
        board.view.repaint()
        board.user.press(keys)
        QTest.mouseRelease(board.view, LEFT, pos=end)
        assert board.user.value("diagram") is None


def test_several_are_selected_moved_and_deleted(board):
    user, session = board.user, board.session
    board.click("rotor")
    board.click("drum", CTRL)
    assert session.selected_parts == ["rotor", "drum"]
    assert len(user.window.tree.selectedItems()) == 2
    user.press("Ctrl+K")
    assert {("parts", "rotor"), ("parts", "drum")} <= session.model.machine.disabled
    user.press("Ctrl+Z")
    board.click("rotor", CTRL)
    user.press("Shift+Left")
    assert session.selected_parts == ["drum", "coupling"]
    user.drag(board.view, board.at("drum", 0.45 + 0.4j), board.at("rotor", -0.4 - 0.3j))
    assert session.selected_parts == ["rotor", "coupling", "drum"]
    before = board.cells
    user.drag(board.view, board.at("drum"), board.at("drum", 1j))
    assert "Another part stands there" in board.hint
    user.press("Ctrl+Down")
    assert board.cells == {name: cell if name == "drive" else cell - 1j for name, cell in before.items()}
    user.press("Ctrl+A")
    user.press("Ctrl+D")
    assert board.parts["coupling2"]["between"] == ["rotor2", "drum2"]
    user.select("parts", session.selected_part)
    assert len(session.selected_parts) == len(user.window.tree.selectedItems()) == 1
    board.view.setFocus()
    user.press("Ctrl+A")
    user.press("Del")
    assert not board.parts
    user.press("Ctrl+Z")
    assert len(session.selected_parts) == 8
    user.click(board.view, QPoint(3, 3))
    assert not session.selected_parts


def test_a_cut_is_pasted_back_whole(board):
    before = board.parts
    board.right_click(board.at("drum"), "Cut")
    assert set(board.parts) == {"drive", "rotor"}
    board.key("Shift+F10", "Paste")
    assert board.parts == before
    board.click("drive")
    board.user.press("Ctrl+X")
    wanted = board.cells["drum"] + 1
    board.right_click(board.at("drum", 0.6), "Paste")
    assert board.cells["drive"] == wanted
    QApplication.clipboard().setText("a shopping list")
    board.user.press("Ctrl+V")
    assert "holds no parts" in board.hint


def test_parts_are_pasted_into_another_window(board, qtbot, tmp_path):
    board.user.open_example("sway-feedback")
    board.show()
    board.right_click(QPoint(20, 20), "Select all")
    board.user.press("Ctrl+C")
    other = Board(User(qtbot, tmp_path))
    try:
        other.open(DRIVE.replace("[parts]", "[parameters]\ndamping = 0.1\n[parts]"))
        other.user.press("Ctrl+V")
        assert other.parts["motor"]["on"] == "rotor2"
        assert other.parts["left"]["part"] == "load"
        assert "damping2" in other.parts["anti_sway"]["value"]
        assert other.user.value("parameters") == {"damping": 0.1, "damping2": 0.6}
        assert other.user.runner.is_current
    finally:
        other.user.leave()


def test_keys_zoom_and_shift_pans(board):
    gap = (board.at("drum") - board.at("rotor")).x()
    board.user.press("-")
    assert (board.at("drum") - board.at("rotor")).x() == pytest.approx(0.8 * gap, abs=2)
    board.user.press("+")
    start = board.at("rotor")
    QTest.mousePress(board.view, LEFT, Qt.KeyboardModifier.ShiftModifier, start)
    QTest.mouseMove(board.view, start + QPoint(30, 0))
    QTest.mouseRelease(board.view, LEFT, pos=start + QPoint(30, 0))
    assert board.at("rotor") == start + QPoint(30, 0)
    board.right_click(QPoint(20, 20), "Add a part…")
    assert board.editor.parts.isVisible()


def test_a_part_takes_the_colour_of_its_check(board, qtbot):
    board.drop("Coupling torque", "coupling")
    colours = []
    for allowed, standing in (("100 N*m", Standing.PASS), ("5 N*m", Standing.FAIL)):  # the peak is twice 7.5 N·m
        board.user.enter("allowed", allowed)
        qtbot.waitUntil(lambda: not board.user.window.context.judge.is_working)
        check = board.view.scene.checks["coupling"]
        assert check.utilisation == pytest.approx(15 / float(allowed.split()[0]), rel=0.01)
        assert check.standing is standing
        colours.append(board.view.grab().toImage().pixelColor(board.at("coupling")))
    assert colours[0].green() > colours[0].red()
    assert colours[1].red() > colours[1].green()
    pixel = board.at("coupling")
    QApplication.sendEvent(board.view, QHelpEvent(QHelpEvent.Type.ToolTip, pixel, board.view.mapToGlobal(pixel)))
    assert "1000 N·m/rad" in QToolTip.text()
    assert "must be at most 5 N·m" in QToolTip.text()


def hundred_parts():
    lines = [
        'b0 = { type = "inertia", inertia = "1 kg*m^2" }',
        'drive = { type = "torque", on = "b0", value = "5 N*m" }',
    ]
    for n in range(1, 41):
        lines.append(f'b{n} = {{ type = "inertia", inertia = "1 kg*m^2" }}')
        lines.append(f'long_shaft_{n} = {{ type = "shaft", between = ["b{n - 1}", "b{n}"], stiffness = "9 N*m/rad" }}')
        lines += [f'load{n} = {{ type = "torque", on = "b{n}", value = "= -0.01 * drive.torque" }}'] if n % 2 else []
    return (
        "format = 1\n[parts]\n" + "\n".join(lines) + '\n[studies]\nstart = { type = "transient", duration = "1 s" }\n'
    )


def test_no_label_meets_another_or_a_line(board, monkeypatch):
    boxes, draw = [], QPainter.drawText

    def note(painter, box, flags, text):
        ink = QFontMetricsF(painter.font()).tightBoundingRect(text)
        own = QRectF(box.center().x() - ink.width() / 2, box.center().y() - ink.height() / 2, ink.width(), ink.height())
        boxes.append((text, painter.transform().mapRect(own)))
        draw(painter, box, flags, text)

    for model in [Model(Document.from_text(hundred_parts())), *(load(example.path) for example in examples())]:
        diagram = Schematic(model)
        board.view.show_scene(diagram)
        board.view.fit()
        boxes.clear()
        monkeypatch.setattr(type(board.view), "_frame", Frame(None, 0.0))
        with monkeypatch.context() as patch:
            patch.setattr(QPainter, "drawText", note)
            board.view.repaint()
        assert len(boxes) >= min(len(diagram.cells), 80)  # from afar, a name with no room is left out
        assert not [(a, b) for (a, first), (b, second) in combinations(boxes, 2) if first.intersects(second)]
        middles = [board.view.pixel_of(point_of(cell)) for cell in diagram.cells.values()]
        labels = [(text, box) for text, box in boxes if not any(map(box.contains, middles))]  # not a symbol's letters
        for line in diagram.routes.lines.values():
            for start, end in pairwise(map(board.view.pixel_of, line)):
                assert start.x() == end.x() or start.y() == end.y()
                piece = QRectF(start, end).normalized().adjusted(-0.1, -0.1, 0.1, 0.1)
                assert not [text for text, box in labels if box.intersects(piece)], model.title


@pytest.mark.parametrize(
    "table",
    [
        "5",
        "{ rotor = [0, 0], drum = [1, 1], drive = [1e300, 0], gone = [90, 0] }",
        "{ rotor = [9e5, -9e5], drum = [0, 0] }",
    ],
)
def test_odd_places_are_drawn_and_can_be_mended(board, table):
    board.open(DRIVE.replace("[parts]", f"diagram = {table}\n[parts]"))
    assert len(set(board.cells.values())) == 4
    board.user.press("Right")
    board.user.press("Ctrl+Up")
    assert set(board.parts) <= set(board.user.value("diagram"))
    assert not board.session.model.warnings
