"""The targets of a synthesis as places on a drawing, and edits of them. The study may be unfinished."""

import cmath
import math
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from solvers.synthesis.designs import spread_of
from workbench.editing.typing_in import literal
from workbench.model.changes import Set
from workbench.model.model import Model
from workbench.problems import ModelError, fault
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.quantity import Quantity
from workbench.quantities.units import read_unit
from workbench.studies.synthesis.study import Synthesis

Target: TypeAlias = tuple[complex, ...]  # its handles: a point; a pose and its line's tip; an input and its output


class Targets:
    def __init__(self, model: Model, study: str) -> None:
        self._model, table = model, model.machine.scope.entry("studies", study)
        self.key = {"path": "points", "poses": "poses", "function": "pairs"}.get(str(table.get("goal")), "")
        self._place, self._rows, self._frame = ("studies", study, self.key), list[tuple[float, ...]](), 0.0
        scope = Synthesis.scope_for(table, model.machine.scope)
        self._is_sound = False
        with suppress(ModelError):
            self._frame = Synthesis.read_field("frame_length", table.get("frame_length"), scope) or 0.0
            self._rows = list(Synthesis.read_field(self.key, table.get(self.key, []), scope)) if self.key else []
            self._is_sound = True
        self.pivots = [0j, *([complex(self._frame)] if self._frame else [])] if self.key == "pairs" else []

    @property
    def all(self) -> list[Target]:
        if self.key == "pairs" and self._frame:
            arm = 0.45 * self._frame
            return [(cmath.rect(arm, first), self._frame + cmath.rect(arm, second)) for first, second in self._rows]
        if self.key == "pairs":
            arm = 0.3 * max((abs(travel) for _, travel in self._rows), default=0.0)
            return [(cmath.rect(arm, angle), complex(travel)) for angle, travel in self._rows]
        places = [complex(*row[:2]) for row in self._rows]
        arm = 0.25 * (spread_of(np.array([*places, *places[:1], *[0j][len(places) :]])) or 0.2)
        return [
            (place, *(place + cmath.rect(arm, angle) for angle in row[2:]))
            for place, row in zip(places, self._rows, strict=True)
        ]

    def _values(self, first: complex, second: complex) -> tuple[float, ...]:
        if self.key == "pairs":
            return cmath.phase(first) % math.tau, cmath.phase(
                second - self._frame
            ) % math.tau if self._frame else second.real
        return (first.real, first.imag, cmath.phase(second - first))[: 3 if self.key == "poses" else 2]

    def _spelt(self, column: int, value: float, old: Any = None) -> str:
        is_angle = column == 2 or (self.key == "pairs" and (self._frame or not column))
        if is_formula(old):
            raise fault("That would change a formula.", "Change its parameters instead.")
        unit = quantity.unit_text if (quantity := literal(old)) else "deg" if is_angle else "mm"
        value = math.radians(round(math.degrees(value))) if is_angle else value
        return str(Quantity(float(f"{round(value / read_unit(unit).factor, 6):.6g}") + 0.0, unit))

    @property
    def _raw(self) -> list[Any]:
        if not self._is_sound:
            raise fault("A value of the study is at fault.", "Mend it first.")
        return list(self._model.document[self._place] or ())

    def added(self, first: complex, second: complex) -> Model:
        row = [self._spelt(column, value) for column, value in enumerate(self._values(first, second))]
        return self._model.edited(Set(self._place, [*self._raw, row]))

    def without(self, row: int) -> Model:
        return self._model.edited(Set(self._place, [own for index, own in enumerate(self._raw) if index != row]))

    def moved(self, row: int, handle: int, place: complex) -> Model:
        values, old = self._values(place if not handle else self.all[row][0], place), self._raw[row]
        columns = [handle] if self.key == "pairs" else [2] if handle else [0, 1]
        return self._model.edited(
            *(Set((*self._place, row, at), self._spelt(at, values[at], old[at])) for at in columns)
        )
