"""A message across the top of the window, which waits without blocking."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame, QPushButton, QToolBar

from widgets.controls import icon_button, row
from widgets.text import label


class Banner(QToolBar):
    def __init__(self) -> None:
        super().__init__("Message", movable=False)
        self.setObjectName("message")
        self.message = label(wrap=True)
        self._buttons = row()
        frame = QFrame()
        frame.setObjectName("banner")
        layout = row(self.message, self._buttons, icon_button("close", "Close this message", self.hide), margin=5)
        layout.setStretch(0, 1)
        frame.setLayout(layout)
        frame.setSizePolicy(frame.sizePolicy().Policy.Expanding, frame.sizePolicy().Policy.Preferred)
        self.addWidget(frame)
        self.toggleViewAction().setVisible(False)
        self.hide()

    def tell(self, text: str, choices: Mapping[str, Callable[[], object]] | None = None) -> None:
        self.message.setText(text)
        while (item := self._buttons.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for caption, act in (choices or {}).items():
            button = QPushButton(caption)
            button.clicked.connect(self.hide)
            button.clicked.connect(lambda _=False, act=act: act())
            self._buttons.addWidget(button)
        room = max(200, self.window().width() - 80 - self._buttons.sizeHint().width())
        self.message.setFixedHeight(self.message.heightForWidth(room))
        self.show()
