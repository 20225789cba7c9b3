"""Showing text. Qt takes anything that looks like markup as markup, and users' text must stay text."""

import html
import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget


def label(text: str = "", tone: str = "", scale: float = 1.0, bold: bool = False, wrap: bool = False) -> QLabel:
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setWordWrap(wrap)
    result.setProperty("tone", tone)
    if scale != 1 or bold:
        font = result.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        result.setFont(font)
    return result


class ElidedLabel(QLabel):
    """One line that takes the room which is left. Its tooltip has the whole text."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


def set_tone(widget: QWidget, tone: str) -> None:
    """One of the theme's tones: muted, warning or error; empty for none."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().polish(widget)
        widget.update()


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def caption(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def flowing(notes: str) -> str:
    """Undo the line breaks that only keep a file's lines short."""
    return re.sub(r"(?<=[^\n]{90})\n(?=[^\n-])", " ", notes).strip()
