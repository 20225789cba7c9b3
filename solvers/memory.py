"""Rows with named fields, packed into one block of memory.

A row is a dataclass in Python and a record in compiled code. Fields take whole words of eight bytes, so a float
field of any row has an address in the block. Formulas, signals and event guards all read their values by that address.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from itertools import accumulate
from operator import attrgetter, index
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Places: TypeAlias = NDArray[np.complex128]
Addresses: TypeAlias = NDArray[np.uint32]
# Unsigned in compiled code, which spares every look-up the test for a negative index.
Index: TypeAlias = Annotated[int, "unsigned"]


@dataclass(eq=False)
class Row:
    """Base of the dataclasses that become records."""

    address: int = field(default=0, init=False)  # of the row in the memory, so that a kernel can blame it
    owner = ""  # the name to blame when the solver fails on this row

    def cell(self, name: str, imaginary: bool = False) -> "Cell":
        return Cell(self, name, imaginary)

    @classmethod
    @cache
    def places(cls) -> dict[str, int]:
        widths = (2 if entry.type is complex else 1 for entry in fields(cls))
        return dict(zip((entry.name for entry in fields(cls)), accumulate(widths, initial=0), strict=False))

    @classmethod
    @cache
    def width(cls) -> int:
        return len(fields(cls)) + sum(entry.type is complex for entry in fields(cls))

    @classmethod
    @cache
    def record_type(cls) -> np.dtype[np.void]:
        names = list(cls.places())
        formats = [_FORMATS.get(entry.type, "i8") for entry in fields(cls)]
        offsets = [8 * place for place in cls.places().values()]
        return np.dtype(
            {"names": names, "formats": formats, "offsets": offsets, "itemsize": 8 * cls.width()}, align=True
        )


@dataclass(frozen=True)
class Cell:
    """A float field of a row. Once the row is packed, it indexes the memory."""

    row: Row
    name: str
    imaginary: bool = False  # the second half of a complex field

    def __index__(self) -> int:
        return self.row.address + self.row.places()[self.name] + (1 if self.imaginary else 0)


_FORMATS: dict[object, str] = {float: "f8", complex: "c16", Index: "u4", Cell: "u4"}


def records(row_type: type[Row], rows: Sequence[Row]) -> Any:
    """The rows as a structured array."""
    table = np.zeros(len(rows), row_type.record_type())
    for name in row_type.places() if rows else ():
        values = map(attrgetter(name), rows)
        table[name] = list(values if table.dtype[name].kind in "fc" else map(index, values))
    return table


def addresses(cells: Iterable[Cell]) -> Addresses:
    return np.array([index(cell) for cell in cells], np.uint32)


class Image:
    """Tables packed once; each run takes a fresh copy."""

    def __init__(self, tables: Mapping[type[Row], Sequence[Row]]) -> None:
        self._tables = tables
        self._spans: dict[type[Row], slice] = {}
        end = 0
        for row_type, rows in tables.items():
            start = end
            for row in rows:
                row.address = end
                end += row_type.width()
            self._spans[row_type] = slice(start, end)
        packed = [records(row_type, rows).view(np.float64) for row_type, rows in tables.items()]
        self._memory = np.concatenate(packed)

    def copy(self) -> tuple[Floats, dict[type[Row], Any]]:
        """The memory, and each table as a view into it."""
        memory = self._memory.copy()
        return memory, {kind: memory[span].view(kind.record_type()) for kind, span in self._spans.items()}

    def row_at(self, address: int) -> Row:
        row_type, span = next(item for item in self._spans.items() if address < item[1].stop)
        place: int = (address - span.start) // row_type.width()
        return self._tables[row_type][place]
