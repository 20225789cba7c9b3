"""The open model, with its file, its selection and its undo history."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from widgets.state.undo import Snapshot, Step
from workbench.editing.adding import blank_model
from workbench.editing.values import with_value
from workbench.fields.holders import holder_at
from workbench.keys import Key
from workbench.model.model import Model

_UNDO_STEPS = 500


class Session(QObject):
    opened = Signal()  # another model altogether; the other signals follow
    model_changed = Signal()  # or the study on show
    selection_changed = Signal()
    file_changed = Signal()
    field_wanted = Signal(tuple)
    import_asked = Signal(tuple)  # into that field
    finishing = Signal()  # editors hand in what is typed

    def __init__(self) -> None:
        super().__init__()
        self.model = blank_model()
        self.path: Path | None = None
        self.name = "Untitled"
        self.selection: Key = ()  # the model, a section, an entry, or a member of one
        self.others: tuple[str, ...] = ()  # the parts that are selected besides it, in the order of their choosing
        self.study: str | None = None
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_STEPS)
        self.history.cleanChanged.connect(self.file_changed)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def selected_part(self) -> str | None:
        return str(self.selection[1]) if len(self.selection) > 1 and self.selection[0] == "parts" else None

    @property
    def selected_parts(self) -> list[str]:
        return [*self.others, self.selected_part] if self.selected_part else []

    def open(self, model: Model, path: Path | None, name: str, selection: Key = ()) -> None:
        self.history.clear()
        self.model = model
        self.path = path
        self.name = name
        self.selection, self.others = selection, ()
        self.study = None
        self._choose_study()
        self.opened.emit()
        self.restore(Snapshot(model, selection))
        self.file_changed.emit()

    def saved_as(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.history.setClean()
        self.file_changed.emit()

    def show_study(self, name: str) -> None:
        self.study = name
        self.model_changed.emit()

    def commit(
        self, model: Model, text: str, select: Key | None = None, gesture: object = None, others: Sequence[str] = ()
    ) -> None:
        """Commits with one `gesture`, such as a drag, are undone together."""
        if model is not self.model:
            before = Snapshot(self.model, self.selection, self.others)
            kept = tuple(name for name in self.others if model.document["parts", name] is not None)
            after = Snapshot(model, self.selection, kept) if select is None else Snapshot(model, select, tuple(others))
            self.history.push(Step(text, before, after, self.restore, gesture))

    def set_value(self, key: Key, raw: Any, gesture: object = None) -> None:
        """Raises ModelError, and changes nothing, if the value is at fault."""
        names = [str(name) for name in key[1:] or key if isinstance(name, str)]
        self.commit(with_value(self.model, key, raw), f"change {'.'.join(names)}", gesture=gesture)

    def select_parts(self, names: Sequence[str]) -> None:
        """The editor shows the last."""
        names = list(dict.fromkeys(names))
        self.select(("parts", *names[-1:]), tuple(names[:-1]))

    def select(self, key: Key, others: tuple[str, ...] = ()) -> None:
        if (key, others) == (self.selection, self.others):
            return
        self.finishing.emit()
        self.others = others
        self.selection, study = key, self.study
        self._choose_study()
        if self.study != study:
            self.model_changed.emit()
        self.selection_changed.emit()

    def reveal(self, key: Key) -> None:
        """Select the entry that holds a key, and go to its field."""
        holder = holder_at(self.model.document.data, self.model.machine.scope, key)
        entry = (
            holder.key[:4] if holder else key[:2] if len(key) > 1 and self.model.document[key[:2]] is not None else ()
        )
        self.select(entry)
        self.field_wanted.emit(key)

    def restore(self, snapshot: Snapshot) -> None:
        self.model, self.selection, self.others = snapshot.model, snapshot.selection, snapshot.others
        self._choose_study()
        self.model_changed.emit()
        self.selection_changed.emit()

    def _choose_study(self) -> None:
        names = self.model.study_names
        if self.selection[:1] == ("studies",) and self.selection[-1] in names and len(self.selection) == 2:
            self.study = str(self.selection[1])
        elif self.study not in names:
            self.study = next((name for name in names if name in self.model.machine.studies), next(iter(names), None))
