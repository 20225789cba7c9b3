"""The area inside a plot's axes: what the mouse does there, and how much of it the curves fill."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

FLAT = 1e-5  # of its value; a curve that varies less is a constant, to the digits that are shown
_NOISE = 1e-10  # of a curve's peak
_SLIGHT = 0.01  # of a range; half its least padding
_GRIP = 7  # pixels


class View(pg.ViewBox):
    clicked_at = Signal(QPointF, bool)  # and whether that is for the second cursor
    reset_asked = Signal()
    cursors: Sequence[float] = ()  # where their lines are, if they have any
    heights: Sequence[float] = ()  # the peak of each curve, as it is plotted
    _held: int | None = None  # the cursor being dragged
    _is_steady = False

    def follow_curves(self) -> None:
        """An axis that would shift only slightly stays, so that it neither trembles under a drag nor is drawn anew."""
        self._is_steady = not self.state["aspectLocked"]
        self.prepareForPaint()
        self._is_steady = False

    def setRange(self, *arguments: Any, **options: Any) -> None:
        if self._is_steady:
            for name, shown in zip(("xRange", "yRange"), self.viewRange(), strict=True):
                if name in options and _is_near(options[name], shown):
                    options[name] = shown
        super().setRange(*arguments, **options)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            self._held = self._cursor_taken(event) if axis is None else None
        if self._held is None:
            super().mouseDragEvent(event, axis)
        else:
            event.accept()
            self.clicked_at.emit(self.mapToView(event.pos()), self._held == 1)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            if event.double():
                self.reset_asked.emit()
            else:
                self.clicked_at.emit(self.mapToView(event.pos()), _is_shifted(event))

    def childrenBounds(self, *arguments: Any, **options: Any) -> Any:
        """A constant gets room around it, or its rounding errors would be magnified to look like a vibration."""
        across, up = super().childrenBounds(*arguments, **options)
        if up is not None and not self.state["aspectLocked"]:
            middle, height = (up[0] + up[1]) / 2, max(self.heights, default=0.0)
            if up[1] - up[0] <= max(FLAT * abs(middle), _NOISE * height):
                room = 0.1 * (abs(middle) if abs(middle) > _NOISE * height else height) or 1.0
                up = [middle - room, middle + room]
        return [across, up]

    def _cursor_taken(self, event: Any) -> int | None:
        if _is_shifted(event):
            return 1
        start = self.mapToView(event.buttonDownPos()).x()
        gaps = [abs(start - x) / self.viewPixelSize()[0] for x in self.cursors]
        near = [at for at, gap in enumerate(gaps) if gap < _GRIP]
        return min(reversed(near), key=gaps.__getitem__, default=None)


def _is_near(wanted: Sequence[float], shown: Sequence[float]) -> bool:
    return max(abs(wanted[0] - shown[0]), abs(wanted[1] - shown[1])) < _SLIGHT * (shown[1] - shown[0])


def _is_shifted(event: Any) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
