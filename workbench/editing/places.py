"""Where the parts stand on the diagram. A cell of its grid is a complex number: the column, and the row upward."""

from collections.abc import Container, Iterator, Mapping
from itertools import count

from workbench.model.annotations import FARTHEST_PLACE, is_place
from workbench.model.changes import Edit, Remove, Set
from workbench.model.model import Model
from workbench.problems import fault

CELL_WIDTH, CELL_HEIGHT = 90, 110


def point_of(cell: complex) -> complex:
    return complex(cell.real * CELL_WIDTH, cell.imag * CELL_HEIGHT)


def cell_at(point: complex) -> complex:
    return complex(round(point.real / CELL_WIDTH), round(point.imag / CELL_HEIGHT))


def cells_in(table: object) -> dict[str, complex]:
    places = table.items() if isinstance(table, dict) else ()
    return {name: cell_at(complex(*raw)) for name, raw in places if is_place(raw)}


def as_place(cell: complex) -> list[int]:
    point = point_of(cell)
    return [round(point.real), round(point.imag)]


def with_cells(model: Model, cells: Mapping[str, complex]) -> Model:
    table = model.document["diagram",]
    edits: list[Edit] = [] if isinstance(table, dict | None) else [Remove(("diagram",))]
    for name, cell in cells.items():
        if not is_place(place := as_place(cell)):
            raise fault(f"The diagram ends {FARTHEST_PLACE:,} units from its middle.", "Choose a nearer place.")
        if model.document["diagram", name] != place:
            edits.append(Set(("diagram", name), place))
    return model.edited(*edits) if edits else model


def arranged_automatically(model: Model) -> Model:
    return model if model.document["diagram",] is None else model.edited(Remove(("diagram",)))


def cells_around(cell: complex) -> Iterator[complex]:
    """Without end, the nearest first: itself, above, right, left, below."""
    yield cell
    for reach in count(1):
        for rise in [*range(reach, -1, -1), *range(-1, -reach - 1, -1)]:
            across = reach - abs(rise)
            yield from (cell + complex(side, rise) for side in dict.fromkeys((across, -across)))


def free_cell(near: complex, taken: Container[complex]) -> complex:
    return next(cell for cell in cells_around(near) if cell not in taken)
