"""The main window: it puts the views together."""

from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QMainWindow,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QTabBar,
    QToolButton,
    QWidget,
)

from resources import quick_guide
from widgets.applying import ApplyBar
from widgets.banner import Banner
from widgets.commands import Commands
from widgets.context import Context
from widgets.controls import STRETCH, action_button, column, icon_button, row
from widgets.docks import Docks
from widgets.doubts import DoubtsView
from widgets.editor.panel import EditorPanel
from widgets.entries import EntryCommands
from widgets.exporting import Exporter
from widgets.files import Files
from widgets.focus import step_focus, step_panel, takes_space
from widgets.importing import Importer
from widgets.listings import ChecksView, EventsView, ProblemsView
from widgets.plots.panel import PlotPanel
from widgets.scenes.panel import AnimationPanel
from widgets.status import StatusBar
from widgets.summary import SummaryView
from widgets.table import TableView
from widgets.text import flowing
from widgets.theme import apply_theme
from widgets.tree import ModelTree
from widgets.verdict_bar import VerdictBar
from workbench.version import VERSION

_ENTRY_COMMANDS = ("rename", "duplicate", "disable", "delete")
_TOOLBAR = (("new", "open", "gallery", "save"), ("undo", "redo"), ("run", "pinned", "plot"), ("export", "report"))


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        context = self.context = Context.create()
        context.preferences.look_changed.connect(self._apply_theme)
        self._apply_theme()
        self._shows_table = False
        self.banner = Banner()
        self.files = Files(self, context, self.banner)
        self.exporter = Exporter(self, context, self._inform)
        self.entries = EntryCommands(context.session, self.banner.tell, self._inform)
        self.tree, self.editor = ModelTree(context), EditorPanel(context)
        self.animation, self.plots = AnimationPanel(context), PlotPanel(context, self.exporter)
        self.summary = SummaryView(context)
        self.events = EventsView(context)
        self.problems = ProblemsView(context)
        self.table = TableView(context)
        self.checks = ChecksView(context)
        self.doubts = DoubtsView(context)
        self.verdict = VerdictBar(context)
        self.apply_bar = ApplyBar(context, self.banner.tell)
        self.importer = Importer(self, context, self._inform)
        self.notes = QPlainTextEdit(readOnly=True, placeholderText="Select the top of the tree to write notes.")
        self.add_button = icon_button("add", "Add a part, a study or a parameter", text="Add")
        model_panel = QWidget()
        panels = {"Model": model_panel, "Editor": self.editor, "Animation": self.animation, "Plots": self.plots}
        panels["Table"] = self.table
        tables = {
            "Summary": self.summary,
            "Checks": self.checks,
            "Doubts": self.doubts,
            "Events": self.events,
            "Problems": self.problems,
            "Notes": self.notes,
        }
        self.docks = Docks(self, context.preferences, panels | tables)
        self.commands = Commands(self)
        self.status = StatusBar(context, self.commands["stop"])
        self._arrange(model_panel)
        self._connect()
        self.docks.restore()
        self.banner.hide()
        self.tree.setFocus()

    def show_guide(self) -> None:
        QMessageBox.about(self, "Quick guide", quick_guide())

    def show_about(self) -> None:
        QMessageBox.about(self, "About", f"<b>Drive Workbench {VERSION}</b><p>Design and check machine drives.</p>")

    def go_to_panel(self, forward: bool) -> None:
        step_panel([panel for panel in self._panels if not isinstance(panel, QTabBar)], forward)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(self._panels, forward)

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

    @property
    def _panels(self) -> list[QWidget]:
        """In reading order. The toolbar is left out, as the menus have its commands."""
        tabs = self.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        return [self.banner, *self.docks.panels, *sorted(tabs, key=QTabBar.x)]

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
        self.animation.add_controls(self.commands, self.apply_bar)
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

    def _inform(self, text: str) -> None:
        self.status.inform(text)

    def _apply_theme(self) -> None:
        apply_theme(self.context.preferences["theme"])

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
        if (result := self.context.runner.result) and self._shows_table != (not result.plots):
            self._shows_table = not result.plots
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
