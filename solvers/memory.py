"""Rows with named fields, packed into one block of memory.

A row is a dataclass in Python and a record in compiled code. Fields take whole words of eight bytes, so a float
field of any row has an address in the block. A graph reads and writes it by that address.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from itertools import accumulate
from operator import attrgetter, index
from typing import Annotated, Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.once import cached_property

Floats: TypeAlias = NDArray[np.float64]
Places: TypeAlias = NDArray[np.complex128]
Addresses: TypeAlias = NDArray[np.uint32]
# Unsigned in compiled code, which spares every look-up the test for a negative index.
Index: TypeAlias = Annotated[int, "unsigned"]
Address: TypeAlias = SupportsIndex  # of a value in the memory


WIDTH = 8  # floats that compiled code works on at once


def padded(length: int, *rows: int) -> Floats:
    """Zeros, whose last axis has room for `length` values in whole lanes. No lanes straddle two cache lines."""
    shape = *rows, -(-length // WIDTH) * WIDTH
    room = np.zeros(math.prod(shape) + WIDTH)
    return np.ndarray(shape, np.float64, room, -room.__array_interface__["data"][0] % (8 * WIDTH))


def carved(*shapes: tuple[int, int]) -> list[Floats]:
    """Several of those, each with its length and its rows, for the cost of one."""
    lengths = [-(-length // WIDTH) * WIDTH for length, _ in shapes]
    ends = [0, *accumulate(length * rows for length, (_, rows) in zip(lengths, shapes, strict=True))]
    room = padded(ends[-1])
    return [room[ends[at] : ends[at + 1]].reshape(rows, lengths[at]) for at, (_, rows) in enumerate(shapes)]


@dataclass(eq=False)
class Row:
    """Base of the dataclasses that become records."""

    address: int = field(default=0, init=False)  # of the row in the memory, so that a kernel can blame it

    def cell(self, name: str, imaginary: bool = False) -> "Cell":
        return Cell(self, name, imaginary)

    @classmethod
    @cache
    def places(cls) -> dict[str, int]:
        widths = (2 if entry.type is complex else 1 for entry in fields(cls))
        return dict(zip((entry.name for entry in fields(cls)), accumulate(widths, initial=0), strict=False))

    @classmethod
    @cache
    def is_plain(cls) -> bool:
        """Its fields are numbers already."""
        return all(entry.type is not Address for entry in fields(cls))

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


_FORMATS: dict[object, str] = {float: "f8", complex: "c16", Index: "u4", Address: "u4"}


def records(row_type: type[Row], rows: Sequence[Row]) -> Any:
    """The rows as a structured array."""
    if row_type.is_plain():
        return np.array([*map(attrgetter(*row_type.places()), rows)], row_type.record_type())
    table = np.zeros(len(rows), row_type.record_type())
    for name in row_type.places() if rows else ():
        values = map(attrgetter(name), rows)
        table[name] = list(values if table.dtype[name].kind in "fc" else map(index, values))
    return table


def rows_of(row_type: type[Row], values: Iterable[tuple[Any, ...]]) -> Any:
    """The same from each row's values, where there are too many for each to be an object."""
    return np.array([(0, *own) for own in values], row_type.record_type())


class Image:
    """Tables packed once, for the room that starts at `start` in a memory."""

    def __init__(self, tables: Mapping[type[Row], Sequence[Row]], start: int) -> None:
        self._tables = tables
        self._places: dict[type[Row], tuple[int, np.dtype[np.void], int]] = {}
        end = start
        for row_type, rows in tables.items():
            first = end
            for row in rows:
                row.address = end
                end += row_type.width()
            self._places[row_type] = len(rows), row_type.record_type(), 8 * first
        self._room, self.size = slice(start, end), end - start

    @cached_property
    def _content(self) -> Floats:
        return np.concatenate([records(row_type, rows).view(np.float64) for row_type, rows in self._tables.items()])

    def fill(self, memory: Floats) -> None:
        memory[self._room] = self._content

    def views(self, memory: Floats) -> dict[type[Row], Any]:
        """Each table, as a view into the memory."""
        return {kind: np.ndarray(*place[:2], memory, place[2]) for kind, place in self._places.items()}
