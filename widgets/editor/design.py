"""Editors of what design studies vary, record and require."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QLineEdit, QVBoxLayout, QWidget

from widgets.common.controls import STRETCH, ChoiceBox, Line, column, icon_button, row
from widgets.common.text import label
from widgets.editor.base import FieldEditor, Slot
from widgets.editor.choices import LineEditor
from widgets.editor.tables import CurvePreview
from widgets.state.context import Context
from workbench.editing.judging import usual_limit
from workbench.editing.typing_in import literal, typed
from workbench.fields.formats import ResultName
from workbench.fields.scope import Scope
from workbench.problems import ModelError
from workbench.results.result import STATISTICS
from workbench.studies.design.knobs import Varied, knob_at, number_keys

_WORDS = {"from": "", "to": "to", "count": "in", "plus_minus": "±"}


def _names(context: Context, study: object, of: str = "figure") -> list[str]:
    """Those of the study's last result, or else those of a transient."""
    signals = ["time", *(signal.name for signal in context.session.model.machine.drive.signals)]
    signals, figures = context.runner.names.get(
        str(study), (signals, [f"{name}.{end}" for name in signals[1:] for end in STATISTICS])
    )
    peaks = [name.removesuffix("min") + "peak" for name in figures if name.endswith(".min")]
    return list(signals) if of == "signal" else sorted([*figures, *peaks])


def offer_names(line: QLineEdit, context: Context, study: object, of: str = "figure") -> None:
    completer = QCompleter(_names(context, study, of), line)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    line.setCompleter(completer)


class NameEditor(LineEditor):
    """The name of a signal or a figure, completed as it is typed."""

    def show_value(self) -> None:
        super().show_value()
        form, default = self.slot.field.format, self.slot.field.default
        assert isinstance(form, ResultName)
        self.line.setPlaceholderText(default if isinstance(default, str) else "")
        if not self.line.hasFocus():
            offer_names(self.line, self.context, self.scope.table.get("study", self.context.session.study), form.of)

    def value(self) -> object:
        return self.line.text().strip() or None


class _ListEditor(FieldEditor):
    """A few entries, each with its own controls and a button that removes it."""

    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.entries: list[dict[str, Any]] = []  # the controls of each
        self._list: QVBoxLayout = column(spacing=6)
        self.add_button = icon_button(
            "add", "Add one", lambda: self.submit(lambda: self.stored([*self.rows, self.new_row()]))
        )
        self.arrange(STRETCH, self.add_button, below=self._list)

    @property
    def rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def new_row(self) -> dict[str, Any]:
        raise NotImplementedError

    def stored(self, rows: list[dict[str, Any]]) -> Any:
        return rows or None

    def controls(self) -> list[dict[str, QWidget]]:
        """Line by line. A label has no name."""
        raise NotImplementedError

    def changed(self, old: dict[str, Any], name: str, text: str) -> dict[str, Any]:
        return old | {name: text}

    def show_value(self) -> None:
        rows = self.rows
        while len(self.entries) > len(rows):
            (old := self.entries.pop()["panel"]).hide()
            old.deleteLater()
        while len(self.entries) < len(rows):
            self._add_entry(len(self.entries))
        for cells, controls in zip(rows, self.entries, strict=True):
            for name, control in controls.items():
                if isinstance(control, ChoiceBox):
                    control.show_options(self.options(name), str(cells.get(name, "")))
                elif isinstance(control, Line):
                    control.setText(str(cells.get(name, "")))
        self.setFocusProxy(self.entries[-1].get("value", self.add_button) if self.entries else self.add_button)

    def options(self, name: str) -> list[str]:
        return []

    def finish(self) -> None:
        for index, controls in enumerate(list(self.entries)):
            for name, control in controls.items():
                if isinstance(control, Line) and control.isModified():
                    control.setModified(False)
                    self._change(index, name, control.text().strip())

    def _add_entry(self, index: int) -> None:
        panel, lines = QWidget(), self.controls()
        lines[0]["remove"] = icon_button(
            "remove",
            "Remove this one",
            lambda: self.submit(lambda: self.stored([r for at, r in enumerate(self.rows) if at != index])),
        )
        panel.setLayout(column(*(row(*line.values()) for line in lines)))
        self.entries.append({name: control for line in lines for name, control in line.items()} | {"panel": panel})
        self._list.addWidget(panel)
        panel.show()
        for name, control in self.entries[-1].items():
            control.setAccessibleName(name.strip())
            if isinstance(control, ChoiceBox):
                control.textActivated.connect(partial(self._change, index, name))
            elif isinstance(control, Line):
                self.watch(control)

    def _change(self, index: int, name: str, text: str) -> None:
        self.submit(
            lambda: self.stored(
                [self.changed(old, name, text) if at == index else old for at, old in enumerate(self.rows)]
            ),
            text=text,
        )

    def figure_line(self) -> Line:
        line = Line()
        offer_names(line, self.context, self.studied)
        return line

    @property
    def studied(self) -> object:
        return self.scope.table.get("study")

    def some_figure(self) -> str:
        taken = {cells.get("figure") for cells in self.rows}
        return min(
            (name for name in _names(self.context, self.studied) if name not in taken),
            key=lambda name: not name.endswith(("torque.peak", "force.peak")),
            default="",
        )


class RecordEditor(_ListEditor):
    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"figure": name} for name in (self.raw if isinstance(self.raw, list) else ([self.raw] if self.raw else []))
        ]

    def new_row(self) -> dict[str, Any]:
        return {"figure": self.some_figure()}

    def stored(self, rows: list[dict[str, Any]]) -> Any:
        return [cells["figure"] for cells in rows] or None

    def controls(self) -> list[dict[str, QWidget]]:
        return [{"figure": self.figure_line()}]


class LimitsEditor(_ListEditor):
    @property
    def rows(self) -> list[dict[str, Any]]:
        return [cells if isinstance(cells, dict) else {} for cells in self.raw] if isinstance(self.raw, list) else []

    @property
    def studied(self) -> object:
        return self.slot.key[1]

    def new_row(self) -> dict[str, Any]:
        return {"figure": (name := self.some_figure()), "must_be": "at most", "value": self._usual_value(name)}

    def controls(self) -> list[dict[str, QWidget]]:
        return [{"figure": self.figure_line()}, {"must_be": ChoiceBox(), "value": Line()}]

    def options(self, name: str) -> list[str]:
        return ["at most", "at least"]

    def changed(self, old: dict[str, Any], name: str, text: str) -> dict[str, Any]:
        if name == "value":
            unit = _unit_of(old.get(name)) or _unit_of(self._usual_value(str(old.get("figure"))))
            return old | {name: _cell(text, unit, self.scope)}
        return old | {name: text} | ({"value": self._usual_value(text)} if name == "figure" else {})

    def _usual_value(self, name: str) -> Any:
        result = self.context.runner.result
        return usual_limit(figure, self.context.preferences.units) if result and (figure := result.figure(name)) else 1


class VariedEditor(_ListEditor):
    @property
    def _format(self) -> Varied:
        assert isinstance(self.slot.field.format, Varied)
        return self.slot.field.format

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"key": key, **(cells if isinstance(cells, dict) else {})}
            for key, cells in self._format.flat(self.raw).items()
        ]

    def new_row(self) -> dict[str, Any]:
        taken = {cells["key"] for cells in self.rows}
        for key in (key for key in self.options("key") if key not in taken):
            with suppress(ModelError):
                return self.changed({}, "key", key)
        return {"key": ""}

    def stored(self, rows: list[dict[str, Any]]) -> Any:
        return {cells["key"]: {name: cell for name, cell in cells.items() if name != "key"} for cells in rows} or None

    def controls(self) -> list[dict[str, QWidget]]:
        pairs = [pair for name in self._format.cells for pair in ((f" {name}", label(_WORDS[name])), (name, Line()))]
        return [{"key": ChoiceBox()}, dict(pairs)]

    def options(self, name: str) -> list[str]:
        return [key for key in number_keys(self.scope) if not key.startswith(f"studies.{self.slot.key[1]}.")]

    def changed(self, old: dict[str, Any], name: str, text: str) -> dict[str, Any]:
        if name == "key":
            return {"key": text, **self._format.cells_for(knob_at(self.scope, text))}
        return old | {name: _cell(text, _unit_of(old.get(name)), self.scope)}


def _cell(text: str, unit: str, scope: Scope) -> Any:
    raw = typed(text, unit, scope.parameters.values)
    return "" if raw is None else raw


def _unit_of(raw: Any) -> str:
    return quantity.unit_text if (quantity := literal(raw)) else ""


class SeriesEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.preview = CurvePreview()
        self.import_button = icon_button(
            "import",
            "Replace them from a CSV or xlsx file",
            lambda: context.session.import_asked.emit(slot.key),
            "Import",
        )
        self.arrange(STRETCH, self.import_button, below=self.preview)

    def show_value(self) -> None:
        points = []
        with suppress(ModelError):
            x, y, _ = self.slot.field.format.read(self.raw, self.scope)
            points = list(zip(x.tolist(), y.tolist(), strict=True))[:: 1 + len(x) // 600]
        self.preview.show_curves(points)
