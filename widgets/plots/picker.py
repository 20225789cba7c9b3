"""Chooses a plot's signals."""

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QListWidget, QListWidgetItem, QWidget

from widgets.common.controls import ChoiceBox, column, row
from widgets.common.text import label, tooltip
from workbench.results.labels import label_of, matches
from workbench.results.presentation import Plot
from workbench.results.result import Result

_AXES = 2
_NAME = Qt.ItemDataRole.UserRole


class _Ticks(QListWidget):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentItem():
            self.itemActivated.emit(self.currentItem())
        else:
            super().keyPressEvent(event)


class SignalPicker(QFrame):
    chosen = Signal(object)

    def __init__(self, parent: QWidget, plot: Plot, result: Result) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self._plot, self._result = plot, result
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.search = QLineEdit(placeholderText="Find a signal by its words or its name", clearButtonEnabled=True)
        self.signals, self.across = _Ticks(), ChoiceBox()
        for name in list(result)[1:]:
            item = QListWidgetItem(label_of(result, name), self.signals)
            item.setData(_NAME, name)
            item.setToolTip(tooltip(name))
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsUserCheckable)  # a click anywhere on the row ticks it
        for at, name in enumerate(result):
            self.across.addItem(label_of(result, name), name)
            self.across.setItemData(at, tooltip(name), Qt.ItemDataRole.ToolTipRole)
        self.across.setCurrentIndex(self.across.findData(plot.x))
        against = row(label("Against"), self.across)
        against.setStretch(1, 1)
        hint = label("A plot has two axes, so it holds two kinds of quantity.", "muted", 0.9, wrap=True)
        self.setLayout(column(self.search, self.signals, against, hint, margin=6, spacing=5))
        self.resize(340, 380)
        self._tick_items()
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._toggle_first)
        self.signals.itemClicked.connect(self._toggle)
        self.signals.itemActivated.connect(self._toggle_by_key)
        self.across.activated.connect(lambda at: self._choose(self._plot._replace(x=self.across.itemData(at))))
        self.search.setFocus()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride:  # the window's shortcuts, such as Space, wait
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.signals.setFocus()
            self.signals.setCurrentRow(next((at for at, item in enumerate(self._items) if not item.isHidden()), -1))
        else:
            super().keyPressEvent(event)

    @property
    def _items(self) -> list[QListWidgetItem]:
        return [self.signals.item(index) for index in range(self.signals.count())]

    def _filter(self, text: str) -> None:
        for item in self._items:
            item.setHidden(not matches(self._result, item.data(_NAME), text))

    def _toggle_first(self) -> None:
        """Or the one whose whole name was typed."""
        found = [item for item in self._items if not item.isHidden()]
        if found:
            self._toggle(next((item for item in found if item.data(_NAME) == self.search.text().strip()), found[0]))

    def _toggle_by_key(self, item: QListWidgetItem) -> None:
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self._toggle(item)

    def _toggle(self, item: QListWidgetItem) -> None:
        name, curves = item.data(_NAME), self._plot.curves
        if item.flags() & Qt.ItemFlag.ItemIsEnabled:
            toggled = tuple(other for other in curves if other != name) if name in curves else (*curves, name)
            self._choose(self._plot._replace(curves=toggled))

    def _choose(self, plot: Plot) -> None:
        self._plot = plot
        self._tick_items()
        self.chosen.emit(plot)

    def _tick_items(self) -> None:
        kinds = {self._result.columns[name].kind for name in self._plot.curves}
        with QSignalBlocker(self.signals):
            for item in self._items:
                fits = len(kinds | {self._result.columns[item.data(_NAME)].kind}) <= _AXES
                item.setCheckState(
                    Qt.CheckState.Checked if item.data(_NAME) in self._plot.curves else Qt.CheckState.Unchecked
                )
                enabled = Qt.ItemFlag.ItemIsEnabled
                item.setFlags(item.flags() | enabled if fits else item.flags() & ~enabled)
