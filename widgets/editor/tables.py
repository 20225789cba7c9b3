"""The editor of a table or a list of commands."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from widgets.common.controls import STRETCH, ChoiceBox, column, icon_button
from widgets.common.theme import current_theme
from widgets.editor.base import FieldEditor, Slot
from widgets.state.context import Context
from workbench.editing.pasting import pasted_rows
from workbench.editing.typing_in import literal, shown, stored, typed, usual_unit
from workbench.fields.formats import Format, Number, Offered, Rows
from workbench.problems import ModelError
from workbench.quantities.quantity import Quantity
from workbench.results.display import pretty_unit
from workbench.studies.design.part_lists import PartList

_ROWS_IN_VIEW = 7


class _Grid(QTableWidget):
    paste_asked = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_asked.emit()
        else:
            super().keyPressEvent(event)


class CurvePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curves: list[list[tuple[float, float]]] = []  # each has its own scale

    def show_curves(self, *curves: list[tuple[float, float]]) -> None:
        self.curves = [curve for curve in curves if curve]
        self.setFixedHeight(28 + 36 * len(self.curves))
        self.setVisible(bool(self.curves))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, area = current_theme(), QRectF(self.rect()).adjusted(6, 6, -6, -6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            height = area.height() / max(len(self.curves), 1)
            for index, points in enumerate(self.curves):
                strip = QRectF(area.left(), area.top() + index * height, area.width(), height - (4 if index else 0))
                _paint_curve(painter, strip, points, theme.curve(index) if index else theme.accent)


def _paint_curve(painter: QPainter, area: QRectF, points: list[tuple[float, float]], colour: QColor | str) -> None:
    xs, ys = zip(*points, strict=True)
    left, right, low, high = min(xs), max(xs), min(0.0, *ys), max(0.0, *ys)

    def place(x: float, y: float) -> QPointF:
        across, up = (x - left) / (right - left or 1), (y - low) / (high - low or 1)
        return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

    painter.setPen(QColor(current_theme().rule))
    painter.drawLine(place(left, 0), place(right, 0))
    painter.setPen(QPen(QColor(colour), 1.5 if len(xs) < 200 else 1))
    painter.drawPolyline([place(*point) for point in points])


class TableEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self._fewest = getattr(slot.field.format, "fewest", 0)
        self._shown: object = None
        self.grid, self.preview = _Grid(), CurvePreview()
        self.grid.verticalHeader().hide()
        self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.grid.setTabKeyNavigation(False)
        self.grid.itemChanged.connect(self._enter, Qt.ConnectionType.DirectConnection)
        self.grid.paste_asked.connect(self._paste)
        self.add_button = icon_button("add", "Add a row", self._add)
        self.remove_button = icon_button("remove", "Remove the selected rows, or the last", self._remove)
        self.paste_button = icon_button("paste", "Replace the rows with those copied from a spreadsheet", self._paste)
        self.import_button = icon_button(
            "import", "Replace the rows from a CSV or xlsx file", lambda: context.session.import_asked.emit(slot.key)
        )
        form = slot.field.format
        extras = (
            [self.import_button] if isinstance(form, PartList) or (isinstance(form, Rows) and not form.keyed) else []
        )
        self.arrange(
            STRETCH,
            self.add_button,
            self.remove_button,
            self.paste_button,
            *extras,
            below=column(self.grid, self.preview),
        )

    @property
    def _format(self) -> Rows:
        assert isinstance(self.slot.field.format, Rows)
        return self.slot.field.format

    @property
    def _columns(self) -> dict[str, Format]:
        return dict(self._format.columns(self.scope))

    @property
    def _rows(self) -> list[list[Any]]:
        """Whatever the file holds, as rows of the right length."""

        def cells(row: Any) -> list[Any]:
            given = [row.get(name) for name in names] if isinstance(row, dict) else row if isinstance(row, list) else []
            return ["" if cell is None else cell for cell in (given + [None] * len(names))[: len(names)]]

        names = list(self._columns)
        return [cells(row) for row in self.raw] if isinstance(self.raw, list) else []

    @property
    def _units(self) -> list[str | None]:
        """Each column shows the unit of its first cell."""
        units: list[str | None] = []
        for index, form in enumerate(self._columns.values()):
            first = next((literal(cells[index]) for cells in self._rows[:20] if cells[index] != ""), None)
            if isinstance(form, Number):
                units.append(
                    (first and first.unit_text)
                    or usual_unit(self.scope.kind(form.kind), self.context.preferences.units)
                )
            else:
                units.append(None)
        return units

    def show_value(self) -> None:
        rows, units, columns = self._rows, self._units, self._columns
        if self._shown == (rows, units, list(columns)):
            return
        self._shown = rows, units, list(columns)
        with QSignalBlocker(self.grid):
            self.grid.setColumnCount(len(columns))
            self.grid.setRowCount(len(rows))
            headings = (
                f"{name} [{pretty_unit(unit)}]" if unit else name for name, unit in zip(columns, units, strict=True)
            )
            self.grid.setHorizontalHeaderLabels(list(headings))
            modes = QHeaderView.ResizeMode
            self.grid.horizontalHeader().setSectionResizeMode(
                modes.Stretch if len(columns) < 3 else modes.ResizeToContents
            )
            self.grid.horizontalHeader().setStretchLastSection(True)
            for index, cells in enumerate(rows):
                for place, (cell, form) in enumerate(zip(cells, columns.values(), strict=True)):
                    self._show_cell(index, place, cell, form, units[place])
        heading = self.grid.horizontalHeader().sizeHint().height() + (
            self.grid.horizontalScrollBar().sizeHint().height() if len(columns) >= 5 else 0
        )
        self.grid.setFixedHeight(heading + min(len(rows), _ROWS_IN_VIEW) * self.grid.rowHeight(0) + 3)
        self.grid.setVisible(bool(rows))
        self.remove_button.setEnabled(bool(rows))
        self.setFocusProxy(self.grid if rows else self.add_button)
        self.preview.show_curves(*self._curves())

    def _curves(self) -> list[list[tuple[float, float]]]:
        try:
            return self._format.curves(self._format.read(self.raw, self.scope))
        except ModelError:
            return []

    def _show_cell(self, index: int, place: int, cell: Any, form: Format, unit: str | None) -> None:
        if isinstance(form, Offered):
            box = self.grid.cellWidget(index, place)
            if not isinstance(box, ChoiceBox):
                box = ChoiceBox()
                box.textActivated.connect(partial(self._set_cell, index, place))
                self.grid.setCellWidget(index, place, box)
            box.show_options(form.offers(self.scope), str(cell))
            return
        text = shown(cell, unit)
        if item := self.grid.item(index, place):
            item.setText(text)
        else:
            self.grid.setItem(index, place, QTableWidgetItem(text))

    def _enter(self, item: QTableWidgetItem) -> None:
        self._shown = None
        self._set_cell(item.row(), item.column(), item.text())

    def _set_cell(self, index: int, place: int, text: str) -> None:
        def changed() -> Any:
            rows, unit = self._rows, self._units[place]
            cell = text if unit is None else typed(text, unit, self.scope.parameters.values)
            rows[index][place] = "" if cell is None else cell
            rows[index] = self._typed_in(rows[index], place)
            return self._stored(rows)

        self.submit(changed, text=text)

    def _typed_in(self, cells: list[Any], place: int) -> list[Any]:
        return self._format.typed_in(cells, place)

    def _stored(self, rows: list[list[Any]]) -> Any:
        """In rising order, so that a row can be moved by retyping it."""
        return [
            {key: cell for key, cell in zip(self._columns, cells, strict=True) if cell != ""}
            if self._format.keyed
            else cells
            for cells in self._format.in_order(rows, self.scope)
        ] or None

    def _add(self) -> None:
        rows, units = self._rows, self._units
        while len(rows) < max(self._fewest, len(self._rows) + 1):
            columns = enumerate(self._columns.items())
            optional = getattr(self.slot.field.format, "optional", ())
            rows.append(
                ["" if key in optional else self._next_cell(rows, at, form, units[at]) for at, (key, form) in columns]
            )
        self.submit(lambda: self._stored(rows))
        self.context.session.field_wanted.emit(self.slot.key)

    def _next_cell(self, rows: list[list[Any]], place: int, form: Format, unit: str | None) -> Any:
        if isinstance(form, Offered):
            offers = form.offers(self.scope) or [""]
            return offers[len(rows) % len(offers)]
        rows = [cells for cells in rows if cells[place] != "" or place]
        if not rows:
            return stored(Quantity(0.0 if self._format.is_rising else 1.0, unit or ""))
        last = literal(rows[-1][place])
        return stored(Quantity(last.number + 1, last.unit_text)) if last and place == 0 else rows[-1][place]

    def _remove(self) -> None:
        doomed = {index.row() for index in self.grid.selectedIndexes()} or {len(self._rows) - 1}
        kept = [cells for index, cells in enumerate(self._rows) if index not in doomed]
        self.submit(lambda: self._stored(kept if len(kept) >= self._fewest else []))

    def _paste(self) -> None:
        self.submit(lambda: self._stored(pasted_rows(QApplication.clipboard().text(), self._units)))
