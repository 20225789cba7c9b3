"""Where Tab and F6 go: through the panels on show, and through each in reading order."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QTabBar,
    QWidget,
)

_WHOLE = (QAbstractItemView, QComboBox, QLineEdit, QTabBar)  # what is inside these is their own affair


def takes_space(widget: QWidget | None) -> bool:
    """Elsewhere Space plays and pauses."""
    return isinstance(widget, QAbstractButton | QComboBox)


def step_focus(panels: Sequence[QWidget], forward: bool) -> bool:
    """False if there is nowhere to go."""
    stops = [stop for panel in panels for stop in _stops(panel)]
    return _go(stops, stops, forward)


def step_panel(panels: Sequence[QWidget], forward: bool) -> None:
    """To a panel's list if it is its main part, and otherwise to its first control."""
    panels = [panel for panel in panels if _stops(panel)]
    _go(panels, [panel.focusProxy() or _stops(panel)[0] for panel in panels], forward)


def _go(places: Sequence[QWidget], targets: Sequence[QWidget], forward: bool) -> bool:
    if not places:
        return False
    focused = QApplication.focusWidget()
    holders = (at for at, place in enumerate(places) if focused and (place is focused or place.isAncestorOf(focused)))
    target = targets[(next(holders, -1 if forward else 0) + (1 if forward else -1)) % len(places)]
    target.setFocus(Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)
    for area in (area for area in target.window().findChildren(QScrollArea) if area.isAncestorOf(target)):
        area.ensureWidgetVisible(target, 0, 30)
    return True


def _stops(panel: QWidget) -> list[QWidget]:
    if panel.visibleRegion().isEmpty():  # hidden, or behind another tab
        return []
    if isinstance(panel, (*_WHOLE, QPlainTextEdit)):
        return [panel] if panel.isEnabled() else []

    def within(parent: QWidget) -> list[QWidget]:
        found = []
        for child in parent.children():
            if isinstance(child, QWidget) and child.isVisible() and child.isEnabled() and not child.isWindow():
                if child.focusPolicy() & Qt.FocusPolicy.TabFocus and not child.focusProxy():
                    found.append(child)
                found += [] if isinstance(child, _WHOLE) else within(child)
        return found

    def place(widget: QWidget) -> tuple[int, int]:
        corner = widget.mapTo(panel, QPoint())
        return corner.y(), corner.x()

    stops, line, lines = sorted(within(panel), key=place), -100, {}
    for stop in stops:  # controls in one row differ a little in height
        line = line if place(stop)[0] < line + stop.fontMetrics().height() * 0.7 else place(stop)[0]
        lines[stop] = line
    return sorted(stops, key=lambda stop: (lines[stop], place(stop)[1]))
