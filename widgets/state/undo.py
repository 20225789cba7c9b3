"""Undo keeps whole models, which share all that an edit leaves alone."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QUndoCommand

from widgets.common.text import menu_text
from workbench.keys import Key
from workbench.model.model import Model


@dataclass(frozen=True)
class Snapshot:
    model: Model
    selection: Key
    others: tuple[str, ...] = ()  # the parts that are selected besides


class Step(QUndoCommand):
    """Steps of one `gesture` merge."""

    def __init__(
        self, text: str, before: Snapshot, after: Snapshot, restore: Callable[[Snapshot], None], gesture: object
    ) -> None:
        super().__init__(menu_text(text))
        self._before, self._after, self._restore, self._gesture = before, after, restore, gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, Step) or other._gesture != self._gesture:
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._restore(self._after)

    def undo(self) -> None:
        self._restore(self._before)
