"""Random edits, undos, runs and stops through the real window. WALK_STEPS and WALK_SEEDS make it longer."""

import os
import random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit, QTreeWidgetItemIterator

from resources import examples
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES
from workbench.model.document import Document

KEYS = ["Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "F5", "Shift+F5", "Ctrl+D", "Ctrl+K", "Del", "Ctrl+P", "Ctrl+Return", "Ctrl+."]
TEXTS = ["0", "-1", "2", "0,5", "30", "1e-9", "1e12", "", "abc", "3 kg", "= 1/0", "= time", "<b>x"]


class Walk:
    def __init__(self, user, seed):
        self.user, self.window, self.dice = user, user.window, random.Random(seed)

    def step(self):
        moves = {self.select: 5, self.type: 6, self.choose: 2, self.key: 5, self.add: 3, self.rename: 1, self.draw: 2}
        self.dice.choices(list(moves), list(moves.values()))[0]()
        self.user.qtbot.wait(self.dice.choice([1, 1, 30]))  # the next move often meets a run under way

    def select(self):
        items = [entry.value() for entry in QTreeWidgetItemIterator(self.window.tree)]
        self.window.tree.setCurrentItem(self.dice.choice(items))

    def control(self, kind):
        found = [control for control in self.window.editor.findChildren(kind) if control.isVisible()]
        return self.dice.choice(found) if found else None

    def type(self):
        if line := self.control(QLineEdit):
            line.setFocus()
            line.selectAll()
            QTest.keyClick(line, Qt.Key.Key_Backspace)
            QTest.keyClicks(line, self.dice.choice(TEXTS))
            if line.completer():
                line.completer().popup().hide()
            QTest.keyClick(line, Qt.Key.Key_Return)

    def choose(self):
        if box := self.control(QComboBox):
            QTest.keyClick(box, self.dice.choice([Qt.Key.Key_Up, Qt.Key.Key_Down]))

    def key(self):
        self.user.activate()
        self.window.tree.setFocus()
        QTest.keySequence(self.window.tree, self.dice.choice(KEYS))

    def add(self):
        section, types = self.dice.choice([("parts", PART_TYPES), ("parts", PART_TYPES), ("studies", STUDY_TYPES)])
        self.window.entries.add(section, self.dice.choice(list(types)))

    def rename(self):
        if len(key := self.user.session.selection) > 1:
            self.window.entries.rename(key, self.dice.choice(["a.b", "вал", "=1", "x y", "time", "ground", "n"]))

    def draw(self):
        panel = self.window.animation
        panel.tabs.setCurrentIndex(self.dice.randrange(max(panel.tabs.count(), 1)))
        start, end = (QPoint(self.dice.randrange(400), self.dice.randrange(250)) for _ in range(2))
        QTest.mousePress(panel.view, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(panel.view, end)
        QTest.mouseRelease(panel.view, Qt.MouseButton.LeftButton, pos=end)
        self.window.grab()


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("WALK_SEEDS", "0 4").split())))
def test_walk(user, seed):
    walk = Walk(user, seed)
    user.open_example(walk.dice.choice(examples()).name)
    first = user.session.model.document.data
    for _ in range(int(os.environ.get("WALK_STEPS", 40))):
        walk.step()
    user.session.finishing.emit()
    assert Document.from_text(user.session.model.document.text).data.get("parts") == user.value("parts")
    user.session.history.setIndex(0)
    user.settle()
    assert user.session.model.document.data == first
