"""A result's table, as it is exported."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from widgets.common.text import tooltip
from widgets.state.context import Context
from workbench.results.csv_files import as_text
from workbench.results.display import Scale, cell_text, column_scale, heading
from workbench.results.labels import label_of
from workbench.results.result import Result

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TEXT = Qt.ItemDataRole.DisplayRole


class _Cells(QAbstractTableModel):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.result: Result | None = None
        self._names: list[str] = []

    def refresh(self) -> None:
        self.beginResetModel()
        self.result = self._context.runner.result
        self._names = list(self.result)[bool(self.result.labels) :] if self.result else []
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.result[self._names[0]]) if self.result else 0

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        if role not in {_TEXT, Qt.ItemDataRole.ToolTipRole} or self.result is None:
            return None
        if orientation == Qt.Orientation.Vertical:
            label = self.result.labels[section] if self.result.labels else str(section + 1)
            return label if role == _TEXT else tooltip(label)
        if role != _TEXT:
            return tooltip(label_of(self.result, self._names[section]))
        return heading(self._names[section], self._scale(section)).replace(" [", "\n[")

    def data(self, index: _Index, role: int = _TEXT) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != _TEXT or self.result is None:
            return None
        value = float(self.result[self._names[index.column()]][index.row()])
        return cell_text(value, self._scale(index.column()), own_digits=bool(self.result.labels))

    def _scale(self, column: int) -> Scale:
        assert self.result is not None
        return column_scale(self.result, self._names[column], self._context.preferences.units)


class TableView(QTableView):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._cells = context, _Cells(context)
        self.setModel(self._cells)
        self.setTabKeyNavigation(False)
        self.activated.connect(self._go_to)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.clicked.connect(self._go_to)
        context.runner.result_changed.connect(self.refresh)
        context.preferences.look_changed.connect(self.refresh)
        context.runner.state_changed.connect(lambda: self.setEnabled(not context.runner.looks_stale))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy) or not (chosen := self.selectedIndexes()):
            super().keyPressEvent(event)
            return
        cells, across, down = self._cells, Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        rows = sorted({index.row() for index in chosen})
        columns = sorted({index.column() for index in chosen})
        lines = [["", *(as_text(cells.headerData(column, across).replace("\n", " ")) for column in columns)]]
        lines += [
            [as_text(cells.headerData(row, down)), *(cells.data(cells.index(row, c)) for c in columns)] for row in rows
        ]
        QApplication.clipboard().setText("\n".join(map("\t".join, lines)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Long labels must leave room for the numbers."""
        self.verticalHeader().setMaximumWidth(3 * self.width() // 5)
        super().resizeEvent(event)

    def refresh(self) -> None:
        self._cells.refresh()
        for column in range(0 if self.visibleRegion().isEmpty() else min(self._cells.columnCount(), 300)):
            widest = max(self._cells.headerData(column, Qt.Orientation.Horizontal).split("\n"), key=len)
            self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, [widest, "-0.0000e+00"])) + 12)

    def _go_to(self, index: QModelIndex) -> None:
        if result := self._cells.result:
            self._context.playhead.seek(float(result[result.along][index.row()]))
