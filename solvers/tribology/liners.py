"""The surface of a ball joint's liner, as points for quadrature. Lengths are in radii of the ball."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.memory import Floats

_DOWN, _AROUND = 24, 96


class Strips(NamedTuple):
    """Equal strips, evenly spaced around the pole, between two polar angles."""

    first: float
    last: float
    number: int
    width: Callable[[Floats], Floats]  # as an arc, over the polar angle
    turn: float = 0.0

    @classmethod
    def band(cls, first: float, last: float) -> "Strips":
        return cls(first, last, 1, lambda polar: math.tau * np.sin(polar))

    @property
    def coverage(self) -> float:
        """The greatest share of a parallel that they take; above 1 they overlap."""
        polar = np.clip(np.linspace(self.first, self.last, 50), 1e-9, math.pi - 1e-9)
        return float((self.number * self.width(polar) / (math.tau * np.sin(polar))).max())


def patches(count: int, width: float, height: float, first: float) -> list[Strips]:
    return [Strips(first, first + height, count, lambda polar: np.full_like(polar, width))]


def petals(count: int, area: float, last: float) -> list[Strips]:
    return [Strips(0.0, last, count, lambda polar: area * np.sin(2 * polar) / (count * math.sin(last) ** 2))]


def staggered(count: int, area: float, first: float, middle: float, last: float) -> list[Strips]:
    def width(polar: Floats) -> Floats:
        return area * np.cos(polar) / (count * (math.sin(last) - math.sin(first)))

    return [Strips(first, middle, count, width), Strips(middle, last, count, width, math.pi / count)]


class Surface:
    """Gauss's points down each strip, and across it unless it closes on itself."""

    def __init__(self, rows: Sequence[Strips], refinement: int = 1) -> None:
        self._rows, self._grids, normals, areas = rows, [], [], []
        for strips in rows:
            nodes, weights = np.polynomial.legendre.leggauss(refinement * _DOWN // len(rows))
            polar = strips.first + (strips.last - strips.first) * (nodes + 1) / 2
            count = max(3, refinement * _AROUND // strips.number)
            across, shares = np.polynomial.legendre.leggauss(count)
            if strips.number == 1 and np.allclose(strips.width(polar), math.tau * np.sin(polar)):
                across, shares = (2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count)
            centres = strips.turn + math.tau * np.arange(strips.number)[:, None, None] / strips.number
            azimuth = centres + (strips.width(polar) / np.sin(polar))[:, None] * across / 2
            rim = np.sin(polar)[:, None] * np.exp(1j * azimuth)
            normals.append(
                np.stack([rim.real, rim.imag, np.broadcast_to(np.cos(polar)[:, None], rim.shape)]).reshape(3, -1)
            )
            area = np.outer(strips.width(polar) * weights * (strips.last - strips.first) / 4, shares)
            areas.append(np.tile(area.ravel(), strips.number))
            self._grids.append((polar, across))
        self.normals, self.areas = np.hstack(normals), np.concatenate(areas)

    @property
    def reach(self) -> float:
        """The polar angle out to which it is drawn."""
        return max(math.pi / 2, *(strips.last for strips in self._rows))

    def seen_from_the_pole(self, size: int) -> NDArray[np.int64]:
        """A square of pixels, the top row first, each with the index of its nearest point or else −1."""
        side = self.reach * np.linspace(-1, 1, size)
        plane = side - 1j * side[:, None]
        polar, picture, start = np.abs(plane) + 1e-9, np.full((size, size), -1), 0
        for strips, (downs, acrosses) in zip(self._rows, self._grids, strict=True):
            turns = (np.angle(plane) - strips.turn) * strips.number / math.tau
            with np.errstate(all="ignore"):
                across = (turns - np.rint(turns)) * 2 * math.tau / strips.number * np.sin(polar) / strips.width(polar)
            inside = (polar >= strips.first) & (polar <= strips.last) & (np.abs(across) <= 1 + 1e-9)
            down, over = (
                np.searchsorted((grid[1:] + grid[:-1]) / 2, at) for grid, at in ((downs, polar), (acrosses, across))
            )
            index = (np.rint(turns).astype(int) % strips.number * len(downs) + down) * len(acrosses) + over
            picture[inside] = start + index[inside]
            start += strips.number * len(downs) * len(acrosses)
        return picture
