"""What a drag on the diagram shows while it lasts, and does when it ends."""

from collections.abc import Callable, Sequence

from widgets.common.theme import faded
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.diagram_edits import DiagramEdits, Target
from widgets.scenes.scene import Gesture
from widgets.scenes.schematic import TILE, Schematic
from widgets.state.session import Session
from workbench.editing.places import cell_at, point_of


def _mark(canvas: Canvas, cell: complex, colour: str) -> None:
    canvas.box(point_of(cell), TILE, faded(colour, 0.18), colour, width=1.5)


class _OnDiagram(Gesture):
    is_on_diagram = True


class Band(_OnDiagram):
    """Selects the parts within a rectangle, besides those `kept`. A click thus clears the selection."""

    def __init__(self, session: Session, diagram: Schematic, start: complex, kept: Sequence[str]) -> None:
        self._session, self._diagram, self._kept = session, diagram, kept
        self._start = self._end = start

    def move(self, place: complex) -> None:
        self._end = place

    def release(self) -> None:
        middle, size = (self._start + self._end) / 2, self._end - self._start
        offsets = ((name, point_of(cell) - middle) for name, cell in self._diagram.cells.items())
        inside = [n for n, at in offsets if abs(2 * at.real) < abs(size.real) and abs(2 * at.imag) < abs(size.imag)]
        self._session.select_parts([*self._kept, *inside])

    def draw(self, canvas: Canvas) -> None:
        accent = canvas.theme.accent
        canvas.box((self._start + self._end) / 2, self._end - self._start, faded(accent, 0.1), accent, width=1)


class Carry(_OnDiagram):
    """Moves the selection to a free place, or joins a single part to the one that it is let go on."""

    def __init__(
        self,
        session: Session,
        diagram: Schematic,
        edits: DiagramEdits,
        part: str,
        start: complex,
        join: Callable[[str, str], None],
    ) -> None:
        self._session, self._diagram, self._edits, self._join = session, diagram, edits, join
        self._part, self._start = part, start
        self._place: complex | None = None

    @property
    def _shift(self) -> complex:
        return 0 if self._place is None else cell_at(self._place - self._start)

    @property
    def _other(self) -> str | None:
        if self._place is None or len(self._edits.selected) > 1:
            return None
        landing = point_of(self._diagram.cells[self._part] + self._shift)
        other = self._diagram.part_at(self._place) or self._diagram.part_in_cell(landing)
        return None if other == self._part else other

    def move(self, place: complex) -> None:
        self._place = place

    def release(self) -> None:
        if self._place is None:
            self._session.select_parts([self._part])
        elif other := self._other:
            self._join(self._part, other)
        else:
            self._edits.move(self._shift)

    def draw(self, canvas: Canvas) -> None:
        cells, theme = self._diagram.cells, canvas.theme
        if other := self._other:
            _mark(canvas, cells[other], theme.success)
            shapes.arrow(canvas, point_of(cells[self._part]), point_of(cells[other]), theme.success)
        elif self._shift:
            colour = theme.accent if self._edits.can_move(self._shift) else theme.error
            for name in self._edits.selected:
                _mark(canvas, cells[name] + self._shift, colour)


class Arrival(_OnDiagram):
    """Of a part from the palette."""

    def __init__(self, diagram: Schematic, target: Target) -> None:
        self._diagram, self._target = diagram, target

    def draw(self, canvas: Canvas) -> None:
        cell, part, wire = self._target
        if wire:
            canvas.line(*self._diagram.routes.lines[wire], colour=faded(canvas.theme.success, 0.6), width=7)
        elif part:
            _mark(canvas, self._diagram.cells[part], canvas.theme.success)
        else:
            _mark(canvas, cell, canvas.theme.accent)
