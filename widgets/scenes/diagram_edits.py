"""What can be done on the diagram. Each is one step of undo, and may raise ModelError to refuse."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QApplication

from widgets.scenes.layout import completed_cells, extent
from widgets.scenes.palette import Offer
from widgets.scenes.schematic import Schematic
from widgets.state.session import Session
from workbench.editing import adding, joining
from workbench.editing.copying import copied, pasted
from workbench.editing.entries import all_deleted
from workbench.editing.places import arranged_automatically, cells_around, cells_in, free_cell, with_cells
from workbench.editing.topology import Topology, Wire, drawn_types
from workbench.model.declared_types import PART_TYPES
from workbench.model.model import Model
from workbench.parts.part import Attachment, Connection
from workbench.problems import fault, listed, quoted


class Target(NamedTuple):
    """What a part is dropped on."""

    cell: complex
    part: str | None = None
    wire: Wire | None = None


class DiagramEdits:
    def __init__(self, session: Session, diagram: Callable[[], Schematic], tell: Callable[[str], None]) -> None:
        self._session, self._diagram, self._tell = session, diagram, tell
        self.is_in_use = False  # the user builds this model here, so no other drawing is to take its place

    @property
    def _model(self) -> Model:
        self._session.finishing.emit()
        return self._session.model

    @property
    def selected(self) -> list[str]:
        return [name for name in self._session.selected_parts if name in self._diagram().types]

    def add(self, offer: Offer, in_line: bool) -> None:
        """Joined to the selection."""
        model, part = self._model, self._session.selected_part
        if not in_line:
            self._commit_new(*adding.with_entry(model, "parts", offer.type_name, part, offer.template))
        elif part and (wire := self.line_for(offer, Target(0, part)) or self._input_of(offer, part)):
            self._put_in_line(offer, wire)
        else:
            cause = f"{offer.label} cannot go in line with {quoted(part) if part else 'nothing'}."
            raise fault(cause, "Select a connection first, or for a block a part that reads a signal.")

    def _input_of(self, offer: Offer, part: str) -> Wire | None:
        wires = self._diagram().topology.wires
        return next((w for w in wires if w.part == part and joining.goes_in_line(offer.type_name, w)), None)

    def line_for(self, offer: Offer, target: Target) -> Wire | None:
        if target.part:
            return joining.line_through(self._session.model, offer.type_name, target.part)
        return target.wire if target.wire and joining.goes_in_line(offer.type_name, target.wire) else None

    def drop(self, offer: Offer, target: Target) -> None:
        model, cells = self._model, self._diagram().cells
        if wire := self.line_for(offer, target):
            self._put_in_line(offer, wire)
        elif part := target.part or (target.wire and target.wire.other):
            self._commit_new(*joining.with_part_on(model, offer.type_name, offer.template, part))
        else:
            needs_body = issubclass(PART_TYPES[offer.type_name], Attachment | Connection)
            bodies = [name for name in cells if needs_body and model.machine.scope.axis_of(name)]
            nearest = min(bodies, key=lambda name: abs(cells[name] - target.cell), default=None)
            model, name = adding.with_entry(model, "parts", offer.type_name, nearest, offer.template)
            is_placed = cells and name in drawn_types(model)
            self._commit_new(model, name, {**cells, name: free_cell(target.cell, cells.values())} if is_placed else {})

    def _put_in_line(self, offer: Offer, wire: Wire) -> None:
        """Where the user has placed the parts, those to the right make room."""
        diagram, cells = self._diagram(), dict[str, complex]()
        model, name = joining.with_part_in_line(self._model, offer.type_name, wire)
        start, end = diagram.cells[wire.part], diagram.cells[wire.other]
        if not diagram.is_automatic and start.imag == end.imag:
            new = [own for own in drawn_types(model) if own not in diagram.types]  # the body first, beside `wire.part`
            cut, room = min(start.real, end.real), max(len(new) + 1 - abs(end - start), 0)
            cells = {own: cell + room if cell.real > cut else cell for own, cell in diagram.cells.items()}
            for step, own in enumerate(new if start.real < end.real else reversed(new), 1):
                cells[own] = free_cell(complex(cut + step, start.imag), cells.values())
        self._commit_new(model, name, cells)

    def join(self, joint: joining.Joint, source: str, target: str) -> None:
        model, name = joint.make()
        self._commit(model, f"join {source} to {target}", [name])
        self._tell(f"Added {name}." if name not in (source, target) else f"{joint.text}.")

    def disconnect(self, wire: Wire) -> None:
        self._commit(joining.without_signal(self._model, wire), f"disconnect {wire.other}", [wire.part])

    def can_move(self, shift: complex) -> bool:
        cells, names = self._diagram().cells, set(self.selected)
        return not {cells[name] + shift for name in names} & {c for name, c in cells.items() if name not in names}

    def move(self, shift: complex) -> None:
        cells, names = self._diagram().cells, self.selected
        if not self.can_move(shift):
            raise fault("Another part stands there.", "Choose a free place.")
        if shift and names:
            self._commit(self._model, f"move {_some(names)}", names, {**cells, **{n: cells[n] + shift for n in names}})

    def nudge(self, way: complex) -> None:
        """To the next free place that way."""
        shift = way
        while not self.can_move(shift):
            shift += way
        self.move(shift)

    def arrange(self) -> None:
        self._session.commit(arranged_automatically(self._model), "arrange automatically")

    def copy(self) -> None:
        if names := self.selected:
            QApplication.clipboard().setText(copied(self._model, names, self._diagram().cells))
            self._tell(f"Copied {_some(names)}.")

    def cut(self) -> None:
        """What cannot stay without them is cut too, so that a paste brings it back."""
        if names := self.selected:
            before = self._model
            model, others = all_deleted(before, names)
            gone = [name for name in before.document.section("parts") if model.document["parts", name] is None]
            QApplication.clipboard().setText(copied(before, gone, self._diagram().cells))
            self._commit(model, f"cut {_some(names)}", [])
            self._tell(f"Cut {_some(names)}{_along(others)}.")

    def paste(self, near: complex | None = None) -> None:
        diagram, cells = self._diagram(), dict[str, complex]()
        model, new = pasted(self._model, QApplication.clipboard().text())
        types = drawn_types(model)
        origins = {name: cell for name, cell in new.items() if cell is not None and name in types}
        if origins and (near is not None or not diagram.is_automatic):
            taken = set(diagram.cells.values())
            low, high = extent(origins)
            is_free = not taken & set(origins.values())
            below = 0 if is_free else 1j * (extent(diagram.cells)[0].imag - 1 - high.imag)
            shifts = cells_around(below if near is None else near - complex(low.real, high.imag))
            shift = next(own for own in shifts if all(cell + own not in taken for cell in origins.values()))
            cells = {**diagram.cells, **{name: cell + shift for name, cell in origins.items()}}
        self._commit(model, f"paste {_some(list(new))}", [name for name in new if name in types], cells)
        self._tell(f"Pasted {listed(new, 'and')}.")

    def _commit_new(self, model: Model, name: str, cells: Mapping[str, complex] | None = None) -> None:
        model, study = adding.with_own_study(model, name)
        before = self._session.model.document.section("parts")
        others = [other for other in model.document.section("parts") if other not in before and other != name]
        self._commit(model, f"add {name}", [name], cells)
        if study:
            self._session.show_study(study)
        self._tell(f"Added {name}{_along(others)}.")

    def _commit(
        self, model: Model, text: str, names: Sequence[str], cells: Mapping[str, complex] | None = None
    ) -> None:
        """Once any part has a place, all get one, so that none wanders."""
        self.is_in_use = True
        cells = cells or cells_in(model.document["diagram",])
        if cells.keys() & drawn_types(model).keys():
            model = with_cells(model, completed_cells(Topology.of(model), cells))
        self._session.commit(model, text, ("parts", *names[-1:]), others=names[:-1])


def _some(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{len(names)} parts"


def _along(others: Sequence[str]) -> str:
    return f", and with it {listed(others, 'and')}" if others else ""
