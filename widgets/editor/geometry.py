"""Editors of points, lists of names, and a nested table's switch."""

from typing import Any

from PySide6.QtWidgets import QTableWidgetItem

from widgets.common.controls import STRETCH, row
from widgets.common.text import label, set_tone
from widgets.editor.base import FieldEditor, Slot
from widgets.editor.choices import ChoiceEditor, LineEditor
from widgets.editor.numbers import ValueLine
from widgets.editor.tables import TableEditor
from widgets.state.context import Context
from workbench.editing import drafting
from workbench.editing.typing_in import field_unit, literal, shown, typed
from workbench.fields.formats import Format, Number, Offered, Text, Vector
from workbench.fields.nesting import Nested, within
from workbench.parts.linkage.members import fresh_point, point_names
from workbench.problems import ModelError
from workbench.quantities import kinds
from workbench.quantities.units import read_unit
from workbench.results.display import pretty_unit, short_number

_NONE = "(none)"


class VectorEditor(FieldEditor):
    """A few numbers that share a unit: a point, or a value for each of two bodies."""

    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        form = slot.field.format
        self._kind, self._names = (
            (self.scope.kind(form.kind), form.names) if isinstance(form, Vector) else (kinds.LENGTH, ("x", "y"))
        )
        self.lines, self._unit_label, self._unit = [ValueLine() for _ in self._names], label(), ""
        for name, line in zip(self._names, self.lines, strict=True):
            line.setAccessibleName(f"{slot.caption}: {name}")
            line.setMinimumWidth(40)
            self.watch(line)
        if isinstance(form, Vector):
            self.arrange(STRETCH, below=row(*self.lines, self._unit_label))
            self.setFocusProxy(self.lines[0])
        else:
            self.arrange(*self.lines, self._unit_label)

    @property
    def _defaults(self) -> list[str]:
        given = self.slot.field.default if isinstance(self.slot.field.default, tuple) else [0.0] * len(self.lines)
        return [short_number(value / read_unit(self._unit).factor) for value in given]

    def show_value(self) -> None:
        cells = [*(self.raw if isinstance(self.raw, list) else ()), *[None] * len(self.lines)]
        units = (quantity.unit_text for cell in cells if (quantity := literal(cell)))
        self._unit = next(units, "") or field_unit(
            self.slot.field, self._kind, self.scope, self.context.preferences.units
        )
        self._unit_label.setText(pretty_unit(self._unit))
        for name, line, cell, default in zip(self._names, self.lines, cells, self._defaults, strict=False):
            line.setPlaceholderText(f"{name} = {default}" if len(name) == 1 else default)
            line.setText(shown(cell, self._unit))
            line.setCursorPosition(0)
            set_tone(line, "placeholder" if self.is_placeholder else "")

    def finish(self) -> None:
        if any(line.isModified() for line in self.lines):
            texts = [line.text() for line in self.lines]
            for line in self.lines:
                line.setModified(False)
            cells = [text or default for text, default in zip(texts, self._defaults, strict=True)]
            self.submit(
                lambda: (
                    [typed(cell, self._unit, self.scope.parameters.values) for cell in cells] if any(texts) else None
                ),
                text="; ".join(filter(None, texts)),
            )


class PlacesEditor(TableEditor):
    """A point that is renamed here is renamed throughout its linkage."""

    @property
    def _columns(self) -> dict[str, Format]:
        return {"point": Text(), "x": Number(kinds.LENGTH), "y": Number(kinds.LENGTH)}

    @property
    def _rows(self) -> list[list[Any]]:
        points = self.raw.items() if isinstance(self.raw, dict) else ()
        return [[name, *[*(at if isinstance(at, list) else ()), "", ""][:2]] for name, at in points]

    def _typed_in(self, cells: list[Any], place: int) -> list[Any]:
        return cells

    def _stored(self, rows: list[list[Any]]) -> Any:
        return {name: at for name, *at in rows} or None

    def _curves(self) -> list[list[tuple[float, float]]]:
        return []

    def _next_cell(self, rows: list[list[Any]], place: int, form: Format, unit: str | None) -> Any:
        taken, own = point_names(self.scope.outer or self.scope.table), [row[0] for row in rows]
        unsketched = [name for name in taken if name not in own and name not in self.scope.table.get("frame", ())]
        return (
            f"0 {unit}"
            if place
            else unsketched[-1]
            if self.slot.key[-1] == "sketch" and unsketched
            else fresh_point(taken + own)
        )

    def _enter(self, item: QTableWidgetItem) -> None:
        if item.column():
            super()._enter(item)
            return
        self._shown, session, old = None, self.context.session, self._rows[item.row()][0]
        try:
            session.commit(
                drafting.point_renamed(session.model, str(self.slot.key[1]), old, item.text().strip()), f"rename {old}"
            )
        except ModelError as error:
            self.show_note(error.problems[0].explanation, "error")


class NamesEditor(LineEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot, beside=True)

    def show_value(self) -> None:
        self.line.setText(", ".join(map(str, self.raw)) if isinstance(self.raw, list) else str(self.raw or ""))

    def value(self) -> Any:
        text = self.line.text()
        return [name.strip() for name in text.split("," if "," in text else None) if name.strip()]


class NestedEditor(ChoiceEditor):
    """Chooses the table's first field. With nothing chosen there is no table."""

    @property
    def _first(self) -> tuple[str, Offered]:
        assert isinstance(self.slot.field.format, Nested)
        name, spec = next(iter(self.slot.field.format.declaration.fields().items()))
        assert isinstance(spec.format, Offered)
        return name, spec.format

    def show_value(self) -> None:
        name, form = self._first
        options = [option for option in form.offers(within(self.scope)) if option != self.slot.key[-2]]
        self.box.show_options([_NONE, *options], str(self.raw.get(name, "")) if isinstance(self.raw, dict) else _NONE)

    def _choose(self, text: str) -> None:
        table = self.raw if isinstance(self.raw, dict) else {}
        self.submit(lambda: None if text == _NONE else {**table, self._first[0]: text})
