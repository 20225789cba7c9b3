"""The views of the main window, in their docks. Commands act on these."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QMainWindow,
    QMessageBox,
    QPlainTextEdit,
    QTabBar,
    QWidget,
)

from resources import quick_guide
from widgets.common.controls import icon_button
from widgets.common.theme import apply_theme
from widgets.editor.importing import Importer
from widgets.editor.panel import EditorPanel
from widgets.plots.panel import PlotPanel
from widgets.results.applying import ApplyBar
from widgets.results.doubts import DoubtsView
from widgets.results.exporting import Exporter
from widgets.results.listings import ChecksView, EventsView, ProblemsView
from widgets.results.summary import SummaryView
from widgets.results.table import TableView
from widgets.results.verdict_bar import VerdictBar
from widgets.scenes.panel import AnimationPanel
from widgets.shell.banner import Banner
from widgets.shell.docks import Docks
from widgets.shell.drawing_files import DrawingSaver
from widgets.shell.files import Files
from widgets.shell.focus import step_focus, step_panel
from widgets.shell.reporting import Reporter
from widgets.shell.sketching import Sketcher
from widgets.state.context import Context
from widgets.tree.entries import EntryCommands
from widgets.tree.view import ModelTree
from workbench.parts.linkage.part import Linkage
from workbench.version import VERSION

_MESSAGE_MS = 12_000


class Panels(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        context = self.context = Context.create()
        context.preferences.look_changed.connect(self._apply_theme)
        self._apply_theme()
        self.banner = Banner()
        self.files = Files(self, context, self.banner)
        self.exporter = Exporter(self, context, self._inform)
        self.reporter = Reporter(self, context, self.exporter)
        self.entries = EntryCommands(context.session, self.banner.tell, self._inform)
        self.tree, self.editor = ModelTree(context), EditorPanel(context)
        self.animation, self.plots = AnimationPanel(context), PlotPanel(context, self.exporter)
        self.drawing_saver = DrawingSaver(self, context, self.exporter, self.animation)
        add_linkage = partial(self.entries.add, "parts", Linkage.type_name, "Empty linkage")
        self.sketcher = Sketcher(self, context, self.animation, add_linkage, self._inform)
        self.drawing_actions = [self.drawing_saver.action, self.sketcher.trace_action, self.sketcher.remove_action]
        self.addActions(self.drawing_actions)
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
        self.model_panel = QWidget()
        panels = {"Model": self.model_panel, "Editor": self.editor, "Animation": self.animation, "Plots": self.plots}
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

    def show_guide(self) -> None:
        QMessageBox.about(self, "Quick guide", quick_guide())

    def show_about(self) -> None:
        QMessageBox.about(self, "About", f"<b>Drive Workbench {VERSION}</b><p>Design and check machine drives.</p>")

    def go_to_panel(self, forward: bool) -> None:
        step_panel([panel for panel in self._panels if not isinstance(panel, QTabBar)], forward)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(self._panels, forward)

    @property
    def _panels(self) -> list[QWidget]:
        """In reading order. The toolbar is left out, as the menus have its commands."""
        tabs = self.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        return [self.banner, *self.docks.panels, *sorted(tabs, key=QTabBar.x)]

    def _inform(self, text: str) -> None:
        self.statusBar().showMessage(text, _MESSAGE_MS)

    def _apply_theme(self) -> None:
        apply_theme(self.context.preferences["theme"])
