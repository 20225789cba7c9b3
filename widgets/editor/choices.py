"""Editors that pick from a list, and those of plain text."""

import re
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit

from widgets.common.controls import STRETCH, ChoiceBox, Line, column
from widgets.common.text import flowing
from widgets.editor.base import FieldEditor, Slot
from widgets.state.context import Context
from workbench.editing.typing_in import typed
from workbench.fields.formats import NamePair, Offered


class ChoiceEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.box = ChoiceBox()
        self.box.textActivated.connect(self._choose)
        self.arrange(self.box)

    def show_value(self) -> None:
        form, default = self.slot.field.format, self.slot.field.default
        assert isinstance(form, Offered)
        shown = self.raw if self.raw is not None else default if isinstance(default, str) else ""
        self.box.show_options(
            ["", *form.offers(self.scope)] if default is None else form.offers(self.scope), str(shown)
        )

    def _choose(self, text: str) -> None:
        if not self.submit(lambda: text or None):
            self.show_value()


class PairEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.boxes = ChoiceBox(), ChoiceBox()
        for end, box in enumerate(self.boxes):
            box.textActivated.connect(partial(self._choose, end))
        self.arrange(column(*self.boxes))
        self.setFocusProxy(self.boxes[0])

    @property
    def _ends(self) -> list[str]:
        return [*map(str, self.raw if isinstance(self.raw, list) else []), "", ""][:2]

    def show_value(self) -> None:
        assert isinstance(self.slot.field.format, NamePair)
        for box, name in zip(self.boxes, self._ends, strict=True):
            box.show_options(self.slot.field.format.end.offers(self.scope), name)

    def _choose(self, end: int, name: str) -> None:
        """Choosing the other end's body swaps the two."""
        ends = self._ends
        ends[end], ends[1 - end] = name, ends[end] if name == ends[1 - end] else ends[1 - end]
        self.submit(lambda: [box.currentText() for box in self.boxes] if "" in ends else ends)


class FlagEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.box = QCheckBox()
        self.box.clicked.connect(lambda on: self.submit(lambda: on))
        self.arrange(self.box, STRETCH)

    def show_value(self) -> None:
        self.box.setChecked(str(self.slot.field.default if self.raw is None else self.raw).lower() == "true")


class LineEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot, beside: bool = False) -> None:
        super().__init__(context, slot)
        self.line = Line()
        self.watch(self.line)
        self.arrange(self.line) if beside else self.arrange(STRETCH, below=self.line)

    def value(self) -> object:
        return self.line.text()

    def show_value(self) -> None:
        self.line.setText(str(self.raw or ""))
        self.line.setCursorPosition(0)

    def finish(self) -> None:
        if self.line.isModified():
            self.line.setModified(False)
            self.submit(self.value, text=self.line.text())


class CoefficientsEditor(LineEditor):
    """Numbers between spaces, semicolons, or commas with a space after them."""

    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot, beside=True)

    def value(self) -> object:
        text = self.line.text().strip("[] ")
        cells = text.split(";") if "=" in text or ";" in text else re.split(r",?\s+", text)
        return [typed(cell, "", self.scope.parameters.values) for cell in cells if cell.strip()]

    def show_value(self) -> None:
        self.line.setText("; ".join(map(str, self.raw)) if isinstance(self.raw, list) else str(self.raw or ""))


class NotesEditor(FieldEditor):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__(context, slot)
        self.page = QPlainTextEdit(tabChangesFocus=True)
        self.page.textChanged.connect(lambda: self.submit(lambda: self.page.toPlainText() or None, gesture=self))
        self.arrange(STRETCH, below=self.page)

    def show_value(self) -> None:
        if self.page.toPlainText() != str(self.raw or ""):
            with QSignalBlocker(self.page):
                self.page.setPlainText(flowing(str(self.raw or "")))
