"""The list of the runs that are kept for comparison."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QListWidgetItem, QPushButton, QWidget

from widgets.common.controls import STRETCH, HintedList, column, row
from widgets.common.text import label, set_tone, tooltip
from widgets.state.runner import Runner

_NAME = Qt.ItemDataRole.UserRole  # as the runner knows it, while the text is being edited
_HINT = "They last until another model is opened. The summary and CSV files have them all, and plots the last five."


class KeptRuns(QDialog):
    def __init__(self, parent: QWidget, runner: Runner) -> None:
        super().__init__(parent)
        self.setWindowTitle("Kept runs")
        self._runner = runner
        self.runs = HintedList("No run is kept. Run → Keep this run keeps the one on show.")
        self.runs.setSelectionMode(HintedList.SelectionMode.ExtendedSelection)
        self.runs.setAccessibleName("Kept runs")
        self.message = label(_HINT, "muted", wrap=True)
        self.rename, self.remove, self.close_button = (
            QPushButton(text, autoDefault=False) for text in ("Re&name", "&Remove", "&Close")
        )
        buttons = row(self.rename, self.remove, STRETCH, self.close_button)
        self.setLayout(column(self.runs, self.message, buttons, margin=10, spacing=8))
        self.resize(380, 280)
        self.rename.clicked.connect(lambda: self.runs.editItem(self.runs.currentItem()))
        self.remove.clicked.connect(self._remove)
        self.close_button.clicked.connect(self.close)
        QShortcut(QKeySequence.StandardKey.Delete, self.runs, self._remove, context=Qt.ShortcutContext.WidgetShortcut)
        self.runs.itemChanged.connect(self._take_name)
        self.runs.itemSelectionChanged.connect(self._enable)
        runner.result_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        """In place, as a run may end while a name is being typed."""
        kept, count = self._runner.kept, self.runs.count()
        with QSignalBlocker(self.runs):
            while self.runs.count() > len(kept):
                self.runs.takeItem(len(kept))
            for at, (name, run) in enumerate(kept.items()):
                item = self.runs.item(at) or QListWidgetItem(self.runs)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                item.setText(name)
                item.setData(_NAME, name)
                item.setToolTip(tooltip(f"A run of {run.study}"))
            if count != len(kept):
                self.runs.clearSelection()
                self.runs.setCurrentRow(len(kept) - 1)
        self._enable()

    def _enable(self) -> None:
        self.rename.setEnabled(len(self.runs.selectedItems()) == 1)
        self.remove.setEnabled(bool(self.runs.selectedItems()))

    def _take_name(self, item: QListWidgetItem) -> None:
        try:
            self._runner.rename_kept(item.data(_NAME), item.text())
        except ValueError as error:
            self._say(str(error), "error")
            self._refresh()
        else:
            self._say(_HINT, "muted")

    def _remove(self) -> None:
        self._runner.remove_kept(*(item.data(_NAME) for item in self.runs.selectedItems()))
        self._say(_HINT, "muted")

    def _say(self, text: str, tone: str) -> None:
        self.message.setText(text)
        set_tone(self.message, tone)
