"""Where the panels stand, and remembering that."""

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QMainWindow, QMenu, QTabWidget, QWidget

from widgets.common.icons import icon
from widgets.common.preferences import Preferences
from widgets.common.theme import current_theme

_VERSION = 2
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
_TABBED = ("Summary", "Checks", "Doubts", "Events", "Problems", "Notes")
_BUTTONS = {"qt_dockwidget_floatbutton": "float", "qt_dockwidget_closebutton": "close"}


class _ButtonPainter(QObject):
    """Qt's icons for a dock's buttons are dark in any theme, and it puts them back if others are set."""

    def eventFilter(self, button: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Paint or not isinstance(button, QAbstractButton):
            return False
        with QPainter(button) as painter:
            if button.underMouse():
                painter.fillRect(button.rect(), QColor(current_theme().rule))
            icon(_BUTTONS[button.objectName()]).paint(painter, button.rect())
        return True


class Docks:
    """The tree over the editor, the animation over the tables, and the plots at full height."""

    def __init__(self, window: QMainWindow, preferences: Preferences, panels: Mapping[str, QWidget]) -> None:
        self._window, self._preferences = window, preferences
        self._docks = {name: QDockWidget(name, window) for name in panels}
        for name, panel in panels.items():
            self[name].setObjectName(name)
            for button in self[name].findChildren(QAbstractButton):
                if button.objectName() in _BUTTONS:
                    button.installEventFilter(_ButtonPainter(button))
            self[name].setWidget(panel)
        window.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)

    def __getitem__(self, name: str) -> QDockWidget:
        return self._docks[name]

    @property
    def panels(self) -> list[QWidget]:
        """Those in the main window, column by column."""
        docks = sorted((dock for dock in self._docks.values() if not dock.isFloating()), key=lambda d: (d.x(), d.y()))
        return [panel for dock in docks if (panel := dock.widget())]

    def fill_menu(self, menu: QMenu) -> None:
        menu.addActions([dock.toggleViewAction() for dock in self._docks.values()])

    def bring_up(self, name: str) -> None:
        self[name].show()
        self[name].raise_()

    def restore(self) -> None:
        window, screen = self._window, self._window.screen().availableGeometry()
        if not window.restoreGeometry(self._stored("geometry")):
            window.resize(min(1600, max(screen.width(), 1366)), min(950, max(screen.height() - 30, 700)))
        self.reset()
        window.restoreState(self._stored("docks"), _VERSION)

    def remember(self) -> None:
        for name, state in (("geometry", self._window.saveGeometry()), ("docks", self._window.saveState(_VERSION))):
            self._preferences[name] = bytes(state.toBase64().data()).decode()

    def reset(self) -> None:
        window = self._window
        for dock in self._docks.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self["Model"])
        for first, second, way in [
            ("Model", "Animation", _ACROSS),
            ("Animation", "Plots", _ACROSS),
            ("Model", "Editor", _DOWN),
            ("Animation", _TABBED[0], _DOWN),
        ]:
            window.splitDockWidget(self[first], self[second], way)
        for name in _TABBED[1:]:
            window.tabifyDockWidget(self[_TABBED[0]], self[name])
        window.tabifyDockWidget(self["Plots"], self["Table"])
        for dock in self._docks.values():
            dock.show()
        self[_TABBED[0]].raise_()
        self["Plots"].raise_()
        for way, size, shares in [
            (_ACROSS, window.width(), {"Model": 0.245, "Animation": 0.405, "Plots": 0.35}),
            (_DOWN, window.height(), {"Model": 0.44, "Editor": 0.56, "Animation": 0.68, _TABBED[0]: 0.32}),
        ]:
            window.resizeDocks([self[name] for name in shares], [round(size * share) for share in shares.values()], way)

    def _stored(self, name: str) -> QByteArray:
        return QByteArray.fromBase64(self._preferences[name].encode(errors="replace"))
