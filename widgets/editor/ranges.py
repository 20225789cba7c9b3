"""The editor of evenly spaced values."""

from functools import partial
from typing import Any

from widgets.common.controls import STRETCH, row
from widgets.common.text import label
from widgets.editor.base import FieldEditor, Slot
from widgets.editor.numbers import ValueLine
from widgets.state.context import Context
from workbench.editing.typing_in import literal, shown, typed, usual_unit
from workbench.fields.ranges import Range
from workbench.results.display import pretty_unit


class RangeEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.lines = {name: ValueLine() for name in ("from", "to", "count")}
        self._unit_label, self._unit = label(), ""
        for name, line in self.lines.items():
            line.setMinimumWidth(36)
            line.setPlaceholderText(name)
            line.setAccessibleName(f"{slot.caption}: {name}")
            self.watch(line)
        first, last, count = self.lines.values()
        self.arrange(STRETCH, below=row(first, label("to"), last, self._unit_label, count, label("values")))
        self.setFocusProxy(first)

    @property
    def _table(self) -> dict[str, Any]:
        return self.raw if isinstance(self.raw, dict) else {}

    def show_value(self) -> None:
        form = self.slot.field.format
        assert isinstance(form, Range)
        first = literal(self._table.get("from"))
        self._unit = (first and first.unit_text) or usual_unit(form.kind, self.context.preferences.units)
        self._unit_label.setText(f"{pretty_unit(self._unit)},")
        for name, line in self.lines.items():
            line.setText(shown(self._table.get(name), self._unit_of(name)))

    def finish(self) -> None:
        for name, line in self.lines.items():
            if line.isModified():
                line.setModified(False)
                self.submit(partial(self._with, name, line.text()), text=line.text())

    def _unit_of(self, name: str) -> str:
        return "" if name == "count" else self._unit

    def _with(self, name: str, text: str) -> dict[str, Any]:
        cell = typed(text, self._unit_of(name), self.scope.parameters.values)
        return {**self.slot.field.start, **self._table, name: "" if cell is None else cell}
