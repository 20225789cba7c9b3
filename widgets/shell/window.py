"""The main window: its menus and toolbar, and how its views follow each other."""

from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QMenu,
    QToolButton,
    QWidget,
)

from widgets.common.controls import STRETCH, action_button, column, row
from widgets.common.text import flowing
from widgets.shell.commands import Commands
from widgets.shell.focus import takes_space
from widgets.shell.panels import Panels
from widgets.shell.status import StatusBar

_ENTRY_COMMANDS = ("rename", "duplicate", "disable", "delete")
_TOOLBAR = (("new", "open", "gallery", "save"), ("undo", "redo"), ("run", "pinned", "plot"), ("export", "report"))


class Window(Panels):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self._shows_table = False
        self.commands = Commands(self)
        self.status = StatusBar(self.context, self.commands["stop"])
        self._arrange(self.model_panel)
        self._connect()
        self.docks.restore()
        self.banner.hide()
        self.tree.setFocus()

    def event(self, event: QEvent) -> bool:
        is_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if is_space and event.type() == QEvent.Type.ShortcutOverride and takes_space(self.focusWidget()):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        button = self.focusWidget()
        if event.key() in {Qt.Key.Key_Return, Qt.Key.Key_Enter} and isinstance(button, QAbstractButton):
            button.showMenu() if isinstance(button, QToolButton) and button.menu() else button.click()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        self.docks.remember()
        self.context.playhead.play(False)
        self.context.judge.shut_down()
        self.context.runner.shut_down()
        self.files.recovery.discard()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        QTimer.singleShot(0, self, lambda: self.files.open(path))  # a question must not hold up the file manager

    def _arrange(self, model_panel: QWidget) -> None:
        toolbar = self.addToolBar("Toolbar")
        toolbar.setObjectName("toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(18, 18))
        for group in _TOOLBAR:
            for name in group:
                toolbar.addWidget(action_button(self.commands[name], with_text=name not in {"undo", "redo"}))
            toolbar.addSeparator().setVisible(group is not _TOOLBAR[-1])
        toolbar.addWidget(self.verdict)
        toolbar.toggleViewAction().setVisible(False)  # the verdict stays in sight
        self.addToolBarBreak()
        self.addToolBar(self.banner)
        self.setStatusBar(self.status)
        self.add_button.setMenu(self.commands.menus["add"])
        self.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        buttons = (action_button(self.commands[name]) for name in _ENTRY_COMMANDS)
        model_panel.setLayout(column(row(self.add_button, STRETCH, *buttons, spacing=0), self.tree))
        model_panel.setFocusProxy(self.tree)
        self.summary.setFocusProxy(self.summary.table)
        self.animation.add_controls(self.commands.actions, self.apply_bar)
        for view in self.findChildren(QWidget):
            view.setAcceptDrops(False)

    def _connect(self) -> None:
        context, session = self.context, self.context.session
        for changed in (context.runner.state_changed, context.playhead.mode_changed, session.selection_changed):
            changed.connect(self.commands.refresh)
        session.history.indexChanged.connect(self.commands.refresh)
        session.file_changed.connect(self._show_title)
        session.model_changed.connect(self._show_notes)
        session.opened.connect(context.playhead.restart)
        session.field_wanted.connect(lambda: self.docks.bring_up("Editor"))
        self.tree.rename_asked.connect(self.entries.rename)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_tree_menu)
        context.runner.result_changed.connect(self._show_best_view)
        self.docks["Table"].visibilityChanged.connect(self.table.refresh)
        self.summary.plot_asked.connect(self.plots.add_plot)
        self.checks.counted.connect(self._count_checks)
        self.doubts.counted.connect(self._count_doubts)
        self.verdict.panel_wanted.connect(self.docks.bring_up)
        session.import_asked.connect(self.importer.into_field)
        self.problems.counted.connect(self._count_problems)
        QApplication.styleHints().colorSchemeChanged.connect(context.preferences.look_changed)

    def _show_title(self) -> None:
        session = self.context.session
        name = (session.path.name if session.path else session.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*]")
        self.setWindowModified(session.modified)

    def _show_notes(self) -> None:
        notes = flowing(str(self.context.session.model.document.data.get("notes", "")))
        if notes != self.notes.toPlainText():
            self.notes.setPlainText(notes)

    def _show_best_view(self) -> None:
        """A result without plots is its table."""
        if (result := self.context.runner.result) and self._shows_table != (not result.charts.plots):
            self._shows_table = not result.charts.plots
            self.docks.bring_up("Table" if self._shows_table else "Plots")
        if result and result.gathers_checks:
            self.docks.bring_up("Checks")

    def _count_checks(self, not_passed: int) -> None:
        self.docks["Checks"].setWindowTitle(f"Checks ({not_passed})" if not_passed else "Checks")

    def _count_doubts(self, count: int) -> None:
        self.docks["Doubts"].setWindowTitle(f"Doubts ({count})" if count else "Doubts")

    def _count_problems(self, errors: int, warnings: int) -> None:
        was_in_front = not self.problems.visibleRegion().isEmpty()
        self.docks["Problems"].setWindowTitle(f"Problems ({errors + warnings})" if errors + warnings else "Problems")
        if errors:
            self.docks.bring_up("Problems")
        elif not warnings and was_in_front:
            self.docks["Summary"].raise_()

    def _show_tree_menu(self, place: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addMenu(self.commands.menus["add"])
        menu.addActions([self.commands[name] for name in _ENTRY_COMMANDS])
        menu.popup(self.tree.viewport().mapToGlobal(place))
