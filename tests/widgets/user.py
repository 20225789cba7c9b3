"""Drives the real window as a person would: by clicks and keys."""

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from resources import examples
from widgets.shell.window import Window

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, folder):
        self.qtbot, self.folder = qtbot, folder
        self.messages = []
        self.start()

    def start(self):
        self.window = Window()
        context = self.window.context
        self.session = context.session
        self.runner = context.runner
        self.playhead = context.playhead
        self.window.resize(1366, 740)
        self.window.show()
        self.window.files.start(None)
        self.settle()

    def leave(self):
        self.session.finishing.emit()
        self.session.history.setClean()
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        for _ in range(3):  # an event may post another, as when an editor closes
            self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: not (self.runner.active or self.window.summary.soon.isActive()), timeout=120_000)
        self.activate()

    def activate(self):
        if QApplication.activeWindow() is not self.window:
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)

    def open_example(self, name):
        self.session.history.setClean()
        self.window.files.open_example(next(example for example in examples() if example.name == name))
        self.settle()

    def value(self, *key):
        return self.session.model.document[key]

    def press(self, keys):
        self.activate()
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        self.settle()

    def click(self, widget, place=None):
        QTest.mouseClick(widget, LEFT, pos=place or widget.rect().center())
        self.settle()

    def drag(self, widget, start, end, steps=4):
        QTest.mousePress(widget, LEFT, pos=start)
        for step in range(1, steps + 1):
            QTest.mouseMove(widget, start + (end - start) * (step / steps))
        QTest.mouseRelease(widget, LEFT, pos=end)
        self.settle()

    def select(self, *key):
        tree = self.window.tree
        tree.scrollToItem(tree.item(*key))
        self.click(tree.viewport(), tree.visualItemRect(tree.item(*key)).topLeft() + QPoint(40, 8))

    def type_into(self, line, text, end=Qt.Key.Key_Return):
        self.activate()
        line.setFocus()
        QTest.keySequence(line, QKeySequence("Ctrl+A"))
        QTest.keyClick(line, Qt.Key.Key_Backspace)
        QTest.keyClicks(line, text)
        if end:
            QTest.keyClick(line, end)
        self.settle()

    def enter(self, field, text):
        self.type_into(self.window.editor.editor(field).line, text)

    def pick(self, box, text):
        box.setFocus()
        way = box.findText(text) - box.currentIndex()
        for _ in range(abs(way)):
            QTest.keyClick(box, Qt.Key.Key_Down if way > 0 else Qt.Key.Key_Up)
        self.settle()

    def add(self, *path):
        """Through the Add button's menu."""

        def walk():
            menu = self.window.add_button.menu()
            for text in path:
                action = next(action for action in menu.actions() if action.text().replace("&", "") == text)
                menu.setActiveAction(action)
                QTest.keyClick(menu, Qt.Key.Key_Return)
                menu = action.menu()

        QTimer.singleShot(0, walk)
        self.click(self.window.add_button)

    def when_open(self, kind, act):
        """`act` is given the next modal dialog of that kind."""

        def look():
            dialog = QApplication.activeModalWidget()
            act(dialog) if isinstance(dialog, kind) else QTimer.singleShot(10, self.window, look)

        QTimer.singleShot(10, self.window, look)

    def will_use(self, kind, act):
        """The same, but it is closed afterwards, so that a failure cannot hang the test."""

        def use(dialog):
            try:
                act(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        self.when_open(kind, use)

    def will_answer(self, *answers):
        """The next dialogs, in turn: a file name for a file dialog, or a button for a message."""

        def answer(dialog):
            if answers[1:]:
                self.will_answer(*answers[1:])
            if isinstance(dialog, QMessageBox):
                self.messages.append(dialog.text())
                QTest.mouseClick(dialog.button(getattr(QMessageBox.StandardButton, answers[0])), LEFT)
            else:
                line = dialog.findChild(QLineEdit, "fileNameEdit")
                line.setText(str(self.folder / answers[0]))
                QTest.keyClick(line, Qt.Key.Key_Return)

        self.when_open(QFileDialog | QMessageBox, answer)
