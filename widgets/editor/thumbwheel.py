"""A ridged wheel that is dragged to scrub a number."""

import math

from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets.common.theme import current_theme, faded

_RIDGES = 14
_FINE = 0.2


class Thumbwheel(QWidget):
    grabbed = Signal()
    turned = Signal(int)  # notches since it was grabbed

    def __init__(self) -> None:
        super().__init__()
        self._last_x = self._travel = 0.0
        self.setFixedSize(34, 20)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setToolTip("Drag sideways to change the value, with Shift for fine steps. In the field, ↑ and ↓ step it.")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last_x, self._travel = event.position().x(), 0.0
        self.grabbed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._travel += (event.position().x() - self._last_x) * (_FINE if fine else 1.0)
        self._last_x = event.position().x()
        self.turned.emit(round(self._travel))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, face = current_theme(), QRectF(self.rect()).adjusted(0.5, 1.5, -0.5, -1.5)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            painter.setPen(QColor(theme.rule))
            painter.setBrush(QColor(theme.selection if self.underMouse() else theme.window))
            painter.drawRoundedRect(face, 4, 4)
            for ridge in range(_RIDGES):
                turn = 2 * math.pi * ridge / _RIDGES + self._travel / 15
                x = face.center().x() + (face.width() / 2 - 2) * math.sin(turn)
                painter.setPen(faded(theme.accent, max(0.0, math.cos(turn))))
                painter.drawLine(QLineF(x, face.top() + 3, x, face.bottom() - 3))
