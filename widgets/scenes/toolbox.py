"""The tools of a drawing that can be edited, and a line that says how the chosen one works."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from widgets.common.controls import STRETCH, column, icon_button, row
from widgets.common.text import ElidedLabel, set_tone
from widgets.scenes.scene import Tool

_BUTTON_ROOM = 36  # for its icon and margins


class Toolbox(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        self.hint = ElidedLabel()
        self._tools: Sequence[Tool] = ()
        self._usual = ""
        self._row = row(STRETCH, spacing=0)
        self.setLayout(column(self._row, self.hint, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def offer(self, tools: Sequence[Tool]) -> None:
        self.setVisible(bool(tools))
        if tools == self._tools:
            return
        self._tools = tools
        while self.buttons:
            (old := self.buttons.popitem()[1]).hide()
            old.deleteLater()
        for place, tool in enumerate(tools):
            button = self.buttons[tool.name] = icon_button(
                tool.name, tool.hint, partial(self.choose, tool.name), tool.label
            )
            button.setCheckable(True)
            self._row.insertWidget(place, button)
        self._fit_buttons()
        self.choose("select")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_buttons()

    def _fit_buttons(self) -> None:
        """Where the words would be cut, only the icons show."""
        words = sum(self.fontMetrics().horizontalAdvance(tool.label) + _BUTTON_ROOM for tool in self._tools)
        styles = Qt.ToolButtonStyle
        for button in self.buttons.values():
            button.setToolButtonStyle(
                styles.ToolButtonTextBesideIcon if words <= self.width() else styles.ToolButtonIconOnly
            )

    def choose(self, name: str) -> None:
        for tool in self._tools:
            self.buttons[tool.name].setChecked(tool.name == name)
        self._usual = next((tool.hint for tool in self._tools if tool.name == name), "")
        self.say("")
        self.chosen.emit(name)

    def say(self, refusal: str) -> None:
        text, tone = (refusal, "error") if refusal else (self._usual, "muted")
        self.hint.setText(text)
        set_tone(self.hint, tone)
