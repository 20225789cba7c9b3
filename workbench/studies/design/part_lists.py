"""Lists of motors, gearboxes or converters, any row of which can take the place of a part."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.fields.formats import Format, Number, Rows, Text, read_each, unknown_key
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.problems import fault
from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.results.result import Column
from workbench.studies.study import Machine

SUMMED = {"mass": kinds.MASS, "price": kinds.RATIO}  # they serve only to rank by
_OPTIONAL = {"motor_duty": ("peak_ratio",), "motor_heating": ("rated_rise", "time_constant")}


def homes(scope: Scope, part: object) -> Iterator[tuple[str, str, Kind]]:
    """Each number that a row may give: the part or the check that takes it, its key and its kind."""
    for name in scope.part_types:
        declaration = scope.declared("parts", name)
        is_check = getattr(declaration, "catalogued", ()) and scope.entry("parts", name).get("part") == part
        if declaration and (name == part or is_check):
            own = declaration.scope_for(scope.entry("parts", name), scope)
            keys = (
                (*declaration.catalogued, *_OPTIONAL.get(declaration.type_name, ()))
                if is_check
                else declaration.fields()
            )
            for key, spec in ((key, declaration.fields()[key]) for key in keys):
                if isinstance(spec.format, Number) and (not is_check or spec.in_use(own)):
                    yield name, key, own.kind(spec.format.kind)


@dataclass(frozen=True)
class PartList(Rows):
    """Each row has a name, and any numbers of the part and of its checks."""

    part_key: str  # in the study, as the next
    key: str
    example: str

    is_figure = False
    keyed = True
    is_rising = False
    fewest = 1

    def possible(self, scope: Scope) -> dict[str, Kind | None]:
        own = {key: kind for _, key, kind in homes(scope, scope.table.get(self.part_key))}
        rating = {"rated_torque": kinds.TORQUE} if self.key == "motors" and not _is_by_nameplate(scope) else {}
        rating |= {"rotor_inertia": kinds.INERTIA} if self.key == "motors" else {}
        return {"name": None, **own, **rating, **SUMMED}

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        raw = scope.table.get(self.key)
        given = {
            "name",
            *(key for row in (raw if isinstance(raw, list) else ()) if isinstance(row, dict) for key in row),
        }
        return {key: Number(kind) if kind else Text() for key, kind in self.possible(scope).items() if key in given}

    def read(self, raw: Any, scope: Scope) -> Any:
        """As they are written, once they are found sound."""
        if not isinstance(raw, list) or not raw or not all(isinstance(row, dict) and "name" in row for row in raw):
            raise fault(
                f"A list of {self.key} is needed, each with a name.", f"Import one, or write a {self.describe()}."
            )
        columns = self.columns(scope)

        def check(key: str, cell: Any) -> None:
            if key not in columns:
                raise fault(
                    unknown_key(key, ()).cause,
                    f"{unknown_key(key, self.possible(scope)).remedy} A rating needs its check in the model.",
                )
            columns[key].read(cell, scope)

        read_each(enumerate(raw), lambda _, row: read_each(row.items(), check))
        return tuple(raw)

    def describe(self) -> str:
        return f'list like [{{ name = "A", {self.example} }}]'


def _is_by_nameplate(scope: Scope) -> bool:
    return scope.part_types.get(str(scope.table.get("motor"))) == "catalogue_motor"


MOTORS = PartList("motor", "motors", 'rated_power = "4 kW", rotor_inertia = "0.02 kg*m^2"')
GEARBOXES = PartList("gearbox", "gearboxes", 'ratio = 20, rated_torque = "300 N*m"')
CONVERTERS = PartList("converter", "converters", 'rated_current = "9 A", current_limit = "13 A"')
LISTS = MOTORS, GEARBOXES, CONVERTERS


class Stock:
    """A study's list, for one part of a machine."""

    def __init__(self, form: PartList, scope: Scope, machine: Machine) -> None:
        self.form, self._machine, self.part = form, machine, str(scope.table[form.part_key])
        self.rows: list[dict[str, Any]] = scope.table[form.key]
        self.keys = {key for row in self.rows for key in row}
        self._homes = [(name, key) for name, key, _ in homes(scope, self.part) if name in machine.parts]
        self.values = {
            key: Column(
                scope.kind(own.kind),
                np.array([own.read(row[key], scope) if key in row else math.nan for row in self.rows]),
            )
            for key, own in form.columns(scope).items()
            if isinstance(own, Number)
        }

    def heading(self, key: str) -> str:
        return key if self.form is MOTORS or key in SUMMED else f"{self.form.part_key}.{key}"

    def changes(self, index: int) -> dict[Key, Any]:
        row = self.rows[index]
        return {("parts", name, key): row[key] for name, key in self._homes if key in row}

    def lacking(self, index: int) -> list[str]:
        """A value that other rows give, and each rating, must be the row's own."""
        parts = self._machine.parts
        ratings = {
            key
            for name, key in self._homes
            if key in getattr(parts[name], "catalogued", ()) and getattr(parts[name], key)
        }
        return sorted(
            (self.keys | (ratings if self.keys != {"name"} else set())) - SUMMED.keys() - self.rows[index].keys()
        )

    @property
    def borrowed(self) -> list[str]:
        """The motor's own values that no row gives."""
        fields, entry = type(self._machine.parts[self.part]).fields(), self._machine.scope.entry("parts", self.part)
        needed = [key for key in entry if key in fields and isinstance(fields[key].format, Number)]
        needed += (key for _, key in self._homes if key in _OPTIONAL["motor_heating"])
        lacking = [
            key for key in dict.fromkeys([*needed, "rotor_inertia"]) if key not in {*self.keys, "count", "ramp_time"}
        ]
        return lacking if self.form is MOTORS and self.keys != {"name"} else []
