"""The bar that gives the model the values of the point under the cursor."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from widgets.common.controls import row
from widgets.common.text import ElidedLabel
from widgets.state.context import Context
from workbench.editing.values import with_values
from workbench.keys import Key, spell_key
from workbench.problems import ModelError, listed, quoted
from workbench.quantities.formula_syntax import is_formula


class ApplyBar(QWidget):
    def __init__(self, context: Context, refuse: Callable[[str], None]) -> None:
        super().__init__()
        self._context, self._refuse = context, refuse
        self.button, self.words = QPushButton("Apply to the model"), ElidedLabel()
        self.setLayout(layout := row(self.button, self.words, margin=2, spacing=8))
        layout.setStretch(1, 1)
        self.button.clicked.connect(self.apply)
        context.playhead.moved.connect(self._refresh)
        context.runner.state_changed.connect(self._refresh)

    @property
    def changes(self) -> Mapping[Key, Any]:
        frame = self._context.playhead.frame
        return (
            frame.result.cursor.changes_at(frame.nearest_row) if frame.result and frame.result.cursor.changes_at else {}
        )

    def apply(self) -> None:
        session = self._context.session
        try:
            added = [key for key in self.changes if key[0] == "studies" and len(key) == 2]
            session.commit(with_values(session.model, self.changes), "apply a point", next(iter(added), None))
        except ModelError as error:
            self._refuse(f"That point cannot be applied. {error}")

    def _refresh(self) -> None:
        changes, document = self.changes, self._context.session.model.document
        self.setVisible(bool(changes))
        if changes:
            frame = self._context.playhead.frame
            text = ", ".join(f"{spell_key(key[1:])} = {raw}" for key, raw in changes.items())
            is_addition = all(len(key) == 2 and isinstance(raw, dict) for key, raw in changes.items())
            self.button.setText("Add to the model" if is_addition else "Apply to the model")
            if is_addition:
                text = f"as {listed((quoted(key[1]) for key in changes), 'and')}"
            if any(is_formula(document[key]) for key in changes):
                text = f"In place of a formula: {text}"
            if frame.result and frame.result.labels:
                text = f"{frame.result.labels[frame.nearest_row]}: {text}"
            elif frame.result and "passes" in frame.result and not frame.result["passes"][frame.nearest_row]:
                text = f"This point does not pass: {text}"
            self.words.setText(text)
            is_new = any(document[key] != raw for key, raw in changes.items())
            self.button.setEnabled(is_new and self._context.runner.is_current)
