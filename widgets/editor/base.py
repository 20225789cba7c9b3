"""What every field's editor shares: its caption, its help, and the way that it hands in a value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from PySide6.QtWidgets import QLayout, QWidget

from widgets.common.controls import Line, column, row
from widgets.common.text import label, set_tone
from widgets.state.context import Context
from workbench.editing.values import is_placeholder
from workbench.fields.declaration import Field
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.problems import ModelError, Problem, quoted

CAPTION_WIDTH = 96


@dataclass(frozen=True)
class Slot:
    """A place in the model that is edited."""

    key: Key
    caption: str
    field: Field

    @property
    def part_key(self) -> tuple[str, str]:
        """Empty unless it is a part's own key."""
        return (str(self.key[1]), str(self.key[2])) if len(self.key) == 3 and self.key[0] == "parts" else ("", "")


class Refusal(NamedTuple):
    """Text that was typed and not taken. It is told until the field changes, or the user presses Esc."""

    words: str
    raw: Any  # the value that stayed


class FieldEditor(QWidget):
    def __init__(self, context: Context, slot: Slot) -> None:
        super().__init__()
        self.context, self.slot = context, slot
        self.caption = label(slot.caption.replace("_", "_\u200b"), wrap=True)  # a long name may break there
        self.note = label(slot.field.help, "muted", 0.9, wrap=True)
        self.scope: Scope = context.session.model.machine.scope
        self.refusal: Refusal | None = None

    @property
    def raw(self) -> Any:
        return self.context.session.model.document[self.slot.key]

    @property
    def is_placeholder(self) -> bool:
        return is_placeholder(self.context.session.model, self.slot.key)

    def arrange(self, *controls: QWidget | QLayout | None, below: QLayout | QWidget | None = None) -> None:
        self.caption.setFixedWidth(round(CAPTION_WIDTH * self.fontMetrics().height() / 15))
        self.setLayout(column(row(self.caption, *controls), *([below] if below else []), self.note, spacing=1))
        widgets = [control for control in (*controls, below) if isinstance(control, QWidget)]
        if widgets:
            self.setFocusProxy(widgets[0])
            widgets[0].setAccessibleName(self.slot.caption)

    def refresh(self, scope: Scope, problems: list[Problem]) -> None:
        """Show the model's value. `problems` are those at this field, errors first."""
        self.scope = scope
        self.show_value()
        if self.refusal and self.refusal.raw != self.raw:
            self.refusal = None
        set_tone(self.caption, "warning" if self.is_placeholder else "")
        if self.refusal:
            self.show_note(self.refusal.words, "error")
        elif problems:
            self.show_note(problems[0].explanation, "warning" if problems[0].warning else "error")
        else:
            self.show_note(f"Placeholder. {self.help()}" if self.is_placeholder else self.help(), "muted")

    def abandon(self) -> None:
        """Show the model's value again."""
        self.refusal = None
        problems = self.context.session.model.machine.problems_at(self.slot.key)
        self.refresh(self.scope, sorted(problems, key=lambda problem: problem.warning))

    def confirm(self) -> None:
        """Take a placeholder as the user's own value."""
        if self.is_placeholder and not self.refusal:
            self.submit(lambda: self.raw)

    def watch(self, line: Line) -> None:
        line.editingFinished.connect(self.finish)
        line.abandoned.connect(self.abandon)
        line.returnPressed.connect(lambda: None if line.isModified() else self.confirm())

    def show_value(self) -> None:
        raise NotImplementedError

    def help(self) -> str:
        return self.context.session.model.machine.drive.told.get(self.slot.part_key) or self.slot.field.help

    def show_note(self, text: str, tone: str) -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))
        set_tone(self.note, tone)

    def finish(self) -> None:
        """Hand in what is typed and not yet entered."""

    def submit(self, value: Callable[[], Any], *place: str | int, gesture: object = None, text: str = "") -> bool:
        """A faulty value is marked with the reason, and changes nothing. `text` is what was typed for it."""
        was_refused, self.refusal = self.refusal, None
        try:
            self.context.session.set_value((*self.slot.key, *place), value(), gesture)
        except ModelError as error:
            reason = error.problems[0].explanation if error.problems else "It uses a parameter that is at fault."
            self.show_note(reason, "error")
            if text:
                self.refusal = Refusal(f"{quoted(text)} was not taken. {reason}", self.raw)
            return False
        if was_refused and was_refused.raw == self.raw:
            self.abandon()
        return True
