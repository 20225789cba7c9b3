"""The model tree: parameters, parts and studies."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyledItemDelegate, QTreeWidget, QTreeWidgetItem, QWidget

from widgets.common.icons import icon
from widgets.common.text import caption, tooltip
from widgets.common.theme import current_theme
from widgets.state.context import Context
from widgets.state.type_icons import type_icon
from workbench.fields.holders import holder_at
from workbench.keys import Key
from workbench.model.checking import SECTIONS, declared_type
from workbench.problems import Problem


class _Row(NamedTuple):
    name: str
    detail: str
    icon: tuple[str, str]
    tip: str
    disabled: bool = False
    bold: bool = False


class _NameEditor(QStyledItemDelegate):
    entered = Signal(str)

    def setModelData(
        self, editor: QWidget, model: QAbstractItemModel, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        assert isinstance(editor, QLineEdit)
        self.entered.emit(editor.text().strip())


class ModelTree(QTreeWidget):
    rename_asked = Signal(tuple, str)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session = context, context.session
        self._items: dict[Key, QTreeWidgetItem] = {}
        self._rows: dict[Key, _Row] = {}
        self._renaming: Key = ()
        self._state: object = None  # that the rows show
        self.setAccessibleName("Model tree")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setUniformRowHeights(True)
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        names = _NameEditor(self)
        names.entered.connect(self._enter_name)
        self.setItemDelegateForColumn(0, names)
        self.currentItemChanged.connect(self._select)
        self.itemClicked.connect(self._select)  # which leaves one of several selected
        self.itemDoubleClicked.connect(self.start_renaming)
        context.runner.state_changed.connect(self._refresh)
        context.session.selection_changed.connect(self._follow_selection)
        context.session.file_changed.connect(self._refresh)
        context.preferences.look_changed.connect(self._repaint_rows)

    def item(self, *key: str | int) -> QTreeWidgetItem:
        return self._items[key]

    def start_renaming(self) -> None:
        if len(self._session.selection) > 1 and isinstance(self._session.selection[-1], str):
            self._renaming = self._session.selection
            self.setFocus()
            self.editItem(self._items[self._renaming], 0)

    def _enter_name(self, name: str) -> None:
        key = self._renaming
        if name != key[-1]:  # wait for the editor to close, as the answer rebuilds the tree
            QTimer.singleShot(0, self, lambda: self.rename_asked.emit(key, name))

    def _select(self, item: QTreeWidgetItem | None) -> None:
        self._session.select(next((key for key, other in self._items.items() if other is item), ()))

    def _follow_selection(self) -> None:
        item = self._items.get(self._session.selection)
        if item and item is not self.currentItem():
            with QSignalBlocker(self):
                self.setCurrentItem(item)
            self.scrollToItem(item)
        others = [self._items[key] for name in self._session.others if (key := ("parts", name)) in self._items]
        if others or len(self.selectedItems()) > 1:
            self.clearSelection()
            for own in filter(None, [item, *others]):
                own.setSelected(True)

    def _repaint_rows(self) -> None:
        self._rows = {}
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        state = session.model, session.study, session.name, self._context.runner.problems
        if self._rows and state == self._state:
            return
        self._state, rows = state, dict(self._describe())
        with QSignalBlocker(self):
            if list(rows) != list(self._rows):
                self._rebuild(list(rows))
            for key, row in rows.items():
                if row != self._rows.get(key):
                    _show_row(self._items[key], row)
            self._rows = rows
            self._follow_selection()

    def _rebuild(self, keys: list[Key]) -> None:
        scrolled = self.verticalScrollBar().value()
        self.clear()
        self._items, self._rows = {}, {}
        for key in keys:
            item = self._items[key] = QTreeWidgetItem(self._items[key[: len(key) // 2]] if len(key) > 1 else self)
            item.setFirstColumnSpanned(len(key) < 2)
            if len(key) > 1:
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.expandAll()
        self.verticalScrollBar().setValue(scrolled)

    def _describe(self) -> Iterator[tuple[Key, _Row]]:
        model = self._session.model
        worst: dict[Key, Problem] = {}
        for problem in self._context.runner.problems:
            worst.setdefault(problem.key[:2], problem)
            worst.setdefault(problem.key[:4], problem)
        yield (), _Row(model.title or self._session.name, "", ("model", "part"), "Title and notes", bold=True)
        for section in SECTIONS:
            yield (section,), _Row(caption(section), "", ("", ""), "", bold=True)
            for name, entry in model.document.section(section).items():
                key, declaration = (section, name), declared_type(section, entry)
                if section == "parameters":
                    row = _Row(name, str(entry), ("parameter", "part"), "")
                elif declaration:
                    row = _Row(
                        name, declaration.label, type_icon(section, declaration.type_name), declaration.purpose()
                    )
                else:
                    row = _Row(name, "Unknown type", ("error", "part"), "")
                shown = key == ("studies", self._session.study)
                yield key, _marked(row, worst.get(key))._replace(disabled=key in model.machine.disabled, bold=shown)
                holder = holder_at(model.document.data, model.machine.scope, key)
                for member in holder.inner() if holder else ():
                    kind = member.declaration
                    row = _Row(member.name, kind.label, (kind.type_name, "part"), kind.purpose())
                    yield member.key, _marked(row, worst.get(member.key))


def _marked(row: _Row, problem: Problem | None) -> _Row:
    if problem is None:
        return row
    return row._replace(icon=("warning" if problem.warning else "error", "part"), tip=problem.explanation)


def _show_row(item: QTreeWidgetItem, row: _Row) -> None:
    theme, font = current_theme(), item.font(0)
    font.setBold(row.bold)
    font.setStrikeOut(row.disabled)
    item.setFont(0, font)
    item.setIcon(0, icon(*row.icon) if row.icon[0] else QIcon())
    for cell, text in enumerate([row.name, "disabled" if row.disabled else row.detail]):
        item.setText(cell, text)
        item.setToolTip(cell, tooltip(row.tip))
        item.setForeground(cell, QColor(theme.muted if cell or row.disabled else theme.ink))
