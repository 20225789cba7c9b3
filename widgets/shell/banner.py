"""A message across the top of the window, which waits without blocking."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QPushButton, QToolBar

from widgets.common.controls import icon_button, row
from widgets.common.text import label

Choices = Mapping[str, Callable[[], object]]


class _Message(NamedTuple):
    text: str
    choices: Choices
    topic: str


class Banner(QToolBar):
    def __init__(self) -> None:
        super().__init__("Message", movable=False)
        self.setObjectName("message")
        self.message = label(wrap=True)
        self._buttons = row()
        self._messages: list[_Message] = []
        frame = QFrame()
        frame.setObjectName("banner")
        layout = row(
            self.message, self._buttons, icon_button("close", "Close this message", lambda: self._dismiss()), margin=5
        )
        layout.setStretch(0, 1)
        frame.setLayout(layout)
        frame.setSizePolicy(frame.sizePolicy().Policy.Expanding, frame.sizePolicy().Policy.Preferred)
        self.addWidget(frame)
        self.toggleViewAction().setVisible(False)
        self.hide()

    def tell(self, text: str, choices: Choices | None = None, topic: str = "") -> None:
        """An unanswered question, or a message that is still on show under a question, comes back after this."""
        self._messages = [old for old in self._messages if (old.choices or choices) and old.text != text]
        self._messages.append(_Message(text, choices or {}, topic))
        self._show_last()

    def withdraw(self, topic: str) -> None:
        """What was said of it is no longer true."""
        self._messages = [message for message in self._messages if message.topic != topic]
        self._show_last()

    def _dismiss(self, act: Callable[[], object] | None = None) -> None:
        del self._messages[-1:]
        self._show_last()
        if act:
            act()

    def _show_last(self) -> None:
        if not self._messages:
            self.hide()
            return
        text, choices, _ = self._messages[-1]
        self.message.setText(text)
        while (item := self._buttons.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for caption, act in choices.items():
            button = QPushButton(caption)
            button.clicked.connect(lambda _=False, act=act: self._dismiss(act))
            self._buttons.addWidget(button)
        room = max(200, self.window().width() - 80 - self._buttons.sizeHint().width())
        self.message.setFixedHeight(self.message.heightForWidth(room))
        self.show()
