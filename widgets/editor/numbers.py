"""The editor of a quantity or a formula."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QToolButton

from widgets.common.controls import Line
from widgets.common.text import set_tone
from widgets.editor.base import FieldEditor, Slot
from widgets.editor.thumbwheel import Thumbwheel
from widgets.state.context import Context
from workbench.editing.typing_in import converted, field_unit, literal, scrubbed, stored, typed
from workbench.fields.declaration import REQUIRED
from workbench.fields.formats import Number, Whole
from workbench.problems import ModelError
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import UNIT_SYSTEMS, Kind, kind_of
from workbench.quantities.quantity import Quantity
from workbench.quantities.units import read_unit
from workbench.results.display import Scale, pretty_unit, short_number

_NOTCHES_PER_STEP = 10
_STEP_KEYS = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


class ValueLine(Line):
    stepped = Signal(int)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEP_KEYS:
            self.stepped.emit(_STEP_KEYS[Qt.Key(event.key())])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus() and event.angleDelta().y():
            self.stepped.emit(1 if event.angleDelta().y() > 0 else -1)
        else:
            event.ignore()


class NumberEditor(FieldEditor):
    """A parameter has no format: its kind is whatever its unit says."""

    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.line, self.unit_button, self.wheel = ValueLine(), QToolButton(), Thumbwheel()
        self._unit = ""
        self._grabbed = Quantity(0.0)
        self._gesture = object()
        self.line.setMinimumWidth(44)
        self.unit_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.unit_button.setToolTip("Convert to another unit. You can also type any unit after the number.")
        self.unit_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.unit_button.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._offer_units, menu))
        self.arrange(self.line, self.unit_button, self.wheel)
        self.watch(self.line)
        self.line.stepped.connect(self._step)
        self.wheel.grabbed.connect(self._grab)
        self.wheel.turned.connect(self._turn)

    @property
    def _kind(self) -> Kind | None:
        if isinstance(self.slot.field.format, Number):
            return self.scope.kind(self.slot.field.format.kind)
        if quantity := literal(self.raw):
            return kind_of(quantity.unit.dimension, quantity.unit.angle_power)
        measure = self.scope.parameters.values.get(str(self.slot.key[-1]))
        return kind_of(measure.dimension) if measure and measure.dimension else None

    @property
    def _default(self) -> Quantity | None:
        """Or else the value that the model has found for an empty field."""
        found = self.context.session.model.machine.drive.found.get(self.slot.part_key)
        default = found.value if found else self.slot.field.default
        return Quantity(read_unit(self._unit).number(default), self._unit) if isinstance(default, int | float) else None

    def show_value(self) -> None:
        raw, quantity = self.raw, literal(self.raw)
        if quantity and (quantity.unit_text or self.slot.field.format is None):
            self._unit = quantity.unit_text
        elif quantity or not self._unit or not self._suits(self._unit):
            self._unit = field_unit(self.slot.field, self._kind, self.scope, self.context.preferences.units)
        self.line.setText(f"{quantity.number:.12g}" if quantity else "" if raw is None else str(raw))
        self.line.setCursorPosition(0 if is_formula(raw) else len(self.line.text()))
        hint = "needed" if self.slot.field.default is REQUIRED else ""
        self.line.setPlaceholderText(short_number(self._default.number) if self._default else hint)
        self.unit_button.setText(self._unit if self._unit == "deg" else pretty_unit(self._unit))
        self.unit_button.setFixedWidth(max(40, self.fontMetrics().horizontalAdvance(self.unit_button.text()) + 16))
        self.unit_button.setVisible(not is_formula(raw))
        self.unit_button.setEnabled(bool(self._unit))
        self.wheel.setVisible(not is_formula(raw))

    def help(self) -> str:
        if not is_formula(self.raw) or not (kind := self._kind):
            return super().help()
        try:
            value = self.scope.parameters.constant(self.raw, kind)
        except ModelError:  # it changes during the run
            return super().help()
        return f"= {Scale.choose(kind, self.context.preferences.units, abs(value)).text(value)}. {super().help()}"

    def show_note(self, text: str, tone: str) -> None:
        super().show_note(text, tone)
        set_tone(self.line, "placeholder" if self.is_placeholder and tone != "error" else tone)

    def finish(self) -> None:
        if not self.line.isModified():
            return
        text, before = self.line.text(), self.context.session.model
        self.line.setModified(False)
        if self.submit(lambda: self._read(text), text=text):
            if self.context.session.model is before:
                self.line.abandoned.emit()
        else:
            self.line.setModified(True)

    def _read(self, text: str) -> object:
        raw = typed(text, self._unit, self.scope.parameters.values)
        return "" if raw is None and self.slot.field.format is None else raw

    def _suits(self, unit: str) -> bool:
        return self._kind is not None and read_unit(unit).dimension == self._kind.unit.dimension

    def _offer_units(self, menu: QMenu) -> None:
        menu.clear()
        kind = self._kind
        for unit in dict.fromkeys(unit for system in UNIT_SYSTEMS for unit in (kind.units(system) if kind else ())):
            menu.addAction(unit if unit == "deg" else pretty_unit(unit), partial(self._convert, unit))

    def _convert(self, unit: str) -> None:
        self.finish()
        self._unit = unit
        if quantity := literal(self.raw):
            self.submit(
                lambda: stored(converted(quantity, unit) if quantity.unit_text else Quantity(quantity.number, unit))
            )
        else:
            self.show_value()

    def _grab(self) -> None:
        self.context.session.finishing.emit()
        self._grabbed, self._gesture = literal(self.raw) or self._default or Quantity(0.0, self._unit), object()

    def _turn(self, notches: int) -> None:
        field = self.slot.field
        signed = field.format is not None and field.at_least is None and field.above is None
        number = scrubbed(self._grabbed.number, notches, isinstance(field.format, Whole), signed)
        unit = read_unit(self._unit)
        number = max(number, -float("inf") if field.at_least is None else unit.number(field.at_least))
        number = min(number, float("inf") if field.at_most is None else unit.number(field.at_most))
        self.submit(lambda: stored(Quantity(number, self._unit)), gesture=self._gesture)

    def _step(self, direction: int) -> None:
        self._grab()
        if not is_formula(self.raw) and not self.line.isModified():
            self._gesture = self
            self._turn(direction * _NOTCHES_PER_STEP)
