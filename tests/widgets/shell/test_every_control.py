"""Every control of the dialogs and of the editor, by clicks and keys. An exception in a slot fails the test."""

from contextlib import contextmanager

import pytest
import shiboken6
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QTableWidget,
    QWidget,
)

from resources import examples
from tests.widgets.user import LEFT
from widgets.editor import panel
from widgets.editor.importing import ImportDialog
from widgets.editor.thumbwheel import Thumbwheel
from widgets.shell.gallery import Gallery
from workbench import __version__, load
from workbench.editing.forms import form_for
from workbench.model.declared_types import TYPES

Key, Button = Qt.Key, QDialogButtonBox.StandardButton
TEXTS = "", "0", "-1", "3/2", "7 kg", "= nope", "<b>&"


@pytest.fixture(autouse=True)
def _no_exception_in_a_slot(qtbot):
    with qtbot.captureExceptions() as exceptions:
        yield
    assert exceptions == []


@contextmanager
def inside(user, kind, work):
    """`work` gets the next such dialog, which is closed afterwards if it is still open."""
    done = []

    def use(dialog):
        work(dialog)
        done.append(dialog)

    user.will_use(kind, use)
    yield
    assert done


def press(dialog, button):
    QTest.mouseClick(dialog.findChild(QDialogButtonBox).button(button), LEFT)


def retype(line, text):
    line.setFocus()
    QTest.keyClick(line, Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(line, Key.Key_Backspace)
    QTest.keyClicks(line, text)


def choose(box, index):
    """From its open list."""
    QTest.mouseClick(box, LEFT)
    view = box.view()
    for key in (Key.Key_Home, *[Key.Key_Down] * index, Key.Key_Return):
        QTest.keyClick(view, key)


def is_live(widget):
    return shiboken6.isValid(widget) and widget.isVisible() and widget.isEnabled()


def work(control):
    """Whether it is a control."""
    if isinstance(control, QComboBox):
        for index in {0, control.count() // 2, control.count() - 1} if control.count() else ():
            if is_live(control):
                choose(control, index)
    elif isinstance(control, QLineEdit):
        for text in (*TEXTS, control.text()):
            if is_live(control):
                retype(control, text)
                for key in (Key.Key_Return, Key.Key_Up, Key.Key_Escape):
                    QTest.keyClick(control, key)
    elif isinstance(control, QPlainTextEdit):
        QTest.keyClicks(control, "<b>note")
    elif isinstance(control, QTableWidget):
        for column, text in ((column, text) for column in range(control.columnCount()) for text in TEXTS[1:]):
            type_in_cell(control, column, text)
    elif isinstance(control, Thumbwheel):
        QTest.mousePress(control, LEFT)
        QTest.mouseMove(control, control.rect().center() + QPoint(30, 0))
        QTest.mouseRelease(control, LEFT)
    elif isinstance(control, QAbstractButton):
        QTimer.singleShot(0, control.window(), answer_what_opens)
        QTest.mouseClick(control, LEFT, pos=QPoint(6, control.height() // 2))
        QApplication.processEvents()
    else:
        return False
    return True


def type_in_cell(grid, column, text):
    if is_live(grid) and grid.rowCount() and not grid.cellWidget(0, column):
        cell = grid.model().index(0, column)
        grid.scrollTo(cell)
        QTest.mouseClick(grid.viewport(), LEFT, pos=grid.visualRect(cell).center())
        QTest.keyClick(grid, Key.Key_0)
        (line,) = filter(is_live, grid.findChildren(QLineEdit))
        retype(line, text)
        QTest.keyClick(line, Key.Key_Return)
        QApplication.processEvents()


def answer_what_opens():
    """The first item of a menu, and Esc in a dialog."""
    if menu := QApplication.activePopupWidget():
        for key in (Key.Key_Down, Key.Key_Return):
            QTest.keyClick(menu, key)
        menu.close()
    elif isinstance(dialog := QApplication.activeModalWidget(), QDialog):
        QTest.keyClick(dialog, Key.Key_Escape)


FIELDS = [
    ("bridge-crane", (), "title"),
    ("bridge-crane", (), "notes"),
    ("bridge-crane", ("parts", "load"), "length"),
    ("bridge-crane", ("parts", "load"), "on"),
    ("bridge-crane", ("parts", "reducer"), "between"),
    ("bridge-crane", ("parts", "motors"), "commands"),
    *(("four-bar", ("parts", "machine", "links", "coupler"), key) for key in ("pins", "centre", "points", "slides")),
    ("four-bar", ("parts", "machine"), "gravity"),
    ("four-bar", ("parts", "machine"), "frame"),
    ("isolator", ("studies", "response"), "frequencies"),
    *((None, ("parts", kind), key) for kind, key in [("curve_motor", "table"), ("transfer", "denominator")]),
    *((None, ("parts", kind), key) for kind, key in [("cam", "segments"), ("belt_drive", "diameters")]),
    *((None, ("parts", "measurement"), key) for key in ("data", "signal")),
    *((None, ("studies", "sweep"), key) for key in ("vary", "record", "limits")),
    (None, ("studies", "tolerance"), "vary"),
    (None, ("studies", "motor_selection"), "motors"),
]


def editor_of(user, example, entry, key):
    """Without an example, the entry is a new one of that type."""
    if example:
        user.open_example(example)
        user.session.select(entry)
    else:
        user.session.history.setClean()
        user.press("Ctrl+N")
        user.window.entries.add("parts", "torque")
        user.window.entries.add(*entry)
    user.settle()
    return user.window.editor.editor(key)


@pytest.mark.parametrize(("example", "entry", "key"), FIELDS, ids=[f"{at}-{own[2]}" for at, own in enumerate(FIELDS)])
def test_every_control_of_a_field_works_and_is_undone(user, example, entry, key):
    editor = editor_of(user, example, entry, key)
    before, steps = user.session.model.document.data, user.session.history.index()
    QApplication.clipboard().setText("0\t1\n2\t3\n")
    seen, worked = [], 0
    while shiboken6.isValid(editor) and len(seen) < 200:
        waiting = [own for own in editor.findChildren(QWidget) if is_live(own) and own not in seen]
        if not waiting:
            break
        seen.append(control := min(waiting, key=lambda own: own.toolTip().startswith("Remove")))
        worked += work(control)
    assert worked
    assert key == "data" or user.session.history.index() > steps
    user.session.history.setIndex(steps)
    assert user.session.model.document.data == before


def test_those_fields_have_every_kind_of_editor():
    formats = []
    for example, entry, key in FIELDS:
        if example:
            fields = form_for(load(next(own.path for own in examples() if own.name == example)), entry).fields
        formats.append(fields[*entry, key] if example else TYPES[entry[0]][entry[1]].fields()[key])
    assert set(map(panel._editor_type, formats)) == set(panel._EDITORS.values())


def test_the_gallery(user):
    def browse(gallery):
        cards, tabs = gallery.cards, gallery.groups
        user.qtbot.waitUntil(lambda: not cards.item(cards.count() - 1).icon().isNull(), timeout=120_000)
        for tab in reversed(range(tabs.count())):
            tabs.setCurrentIndex(tab - 1 if tab else 1)  # brings it into view
            QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(tab).center())
            assert tabs.tabText(tab) in {"All", gallery.chosen.group}
        QTest.mouseClick(cards.viewport(), LEFT, pos=cards.visualItemRect(cards.item(1)).center())
        QTest.keyClick(cards, Key.Key_Right)
        QTest.keyClicks(gallery.notes, "x")
        assert gallery.notes.toPlainText().startswith(cards.item(2).text())
        press(gallery, Button.Open)

    def double_click(gallery):
        place = gallery.cards.visualItemRect(gallery.cards.item(1)).center()
        QTest.mouseClick(gallery.cards.viewport(), LEFT, pos=place)
        QTest.mouseDClick(gallery.cards.viewport(), LEFT, pos=place)

    for use, opened in [(browse, 2), (lambda gallery: press(gallery, Button.Cancel), 2), (double_click, 1)]:
        with inside(user, Gallery, use):
            user.press("Ctrl+G")
        assert f'"{user.session.model.title}"' in examples()[opened].path.read_text(encoding="utf-8")


@pytest.mark.parametrize("button", [Button.Ok, Button.Cancel])
def test_the_import_dialog(user, button):
    (user.folder / "log.csv").write_text("time [s];load.angle [deg];é\n1;1,500;a\n2;2,250;b\n3;3,125;c\n", "utf-8")

    def use(dialog):
        assert not dialog.buttons.button(Button.Ok).isEnabled()
        for box in (dialog.answer, dialog.encoding):
            for index in range(box.count()):
                choose(box, index)
        choose(dialog.encoding, 0)
        QTest.mouseClick(dialog.preview.viewport(), LEFT)
        for (box, unit), signal in zip(dialog.choosers.values(), dialog.signals.values(), strict=True):
            usual = box.currentIndex()
            for index in (*range(box.count()), usual):
                choose(box, index)
            for text in (*TEXTS, "kg", unit.text()):
                retype(unit, text)
            for index in range(min(signal.count(), 3)):
                choose(signal, index)
        press(dialog, button)

    user.will_answer("log.csv")
    with inside(user, ImportDialog, use):
        user.press("Ctrl+I")
    measured = user.session.model.machine.parts.get("measured")
    assert measured.data[1].tolist() == [1.5, 2.25, 3.125] if button == Button.Ok else measured is None


def test_a_file_dialog_is_cancelled(user):
    with inside(user, QFileDialog, lambda dialog: press(dialog, Button.Cancel)):
        user.press("Ctrl+I")
    assert not user.session.modified


@pytest.mark.parametrize(("command", "words"), [("guide", "Add"), ("about", __version__)])
def test_the_guide_and_the_about_box(user, command, words):
    def read(box):
        assert words in box.text()
        QTest.mouseClick(box.button(QMessageBox.StandardButton.Ok), LEFT)
        assert not box.isVisible()

    action, bar = user.window.commands[command], user.window.menuBar()
    heading = next(own for own in bar.actions() if action in own.menu().actions())
    QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(heading).center())
    with inside(user, QMessageBox, read):
        QTest.mouseClick(heading.menu(), LEFT, pos=heading.menu().actionGeometry(action).center())
