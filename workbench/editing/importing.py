"""Puts an imported table's columns into a model."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats
from workbench.editing.typing_in import stored
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.holders import holder_at
from workbench.keys import Key, spell_key
from workbench.model.model import Model
from workbench.parts.measurement import SeriesText
from workbench.problems import ModelError, fault, listed, quoted, suggestion
from workbench.quantities.kinds import RATIO, TIME, Kind
from workbench.quantities.quantity import Quantity, si_value
from workbench.quantities.units import read_unit
from workbench.sheets.table import Table, TableColumn
from workbench.studies.design.part_lists import PartList

_MOST_POINTS, _MOST_ROWS = 20_000, 1000
_OTHER_NAMES = {
    "name": "type typ model motor designation",
    "rated_power": "power p pn",
    "rated_speed": "speed n nn",
    "synchronous_speed": "n0 ns",
    "starting_ratio": "startingtorqueratio startingtorque lockedrotortorque mamn mstmn tstn tltn мпмн",
    "breakdown_ratio": "breakdowntorqueratio breakdowntorque maxtorqueratio maxtorque mkmn mmaxmn tmaxtn tbtn",
    "rotor_inertia": "inertia momentofinertia j",
    "rated_current": "current in i",
    "ratio": "i gearratio",
    "rated_torque": "torque mn tn t2n m2n",
    "mass": "weight gewicht",
    "price": "cost preis",
}


class Target(NamedTuple):
    name: str
    kind: Kind | None  # None for words, or for any quantity
    is_needed: bool = True


@dataclass(frozen=True)
class Destination:
    """A field that can take a table."""

    format: Format
    targets: list[Target]

    @classmethod
    def at(cls, model: Model, key: Key) -> "Destination":
        holder = holder_at(model.document.data, model.machine.scope, key)
        spec = holder.declaration.fields().get(str(key[-1])) if holder and key[:-1] == holder.key else None
        if holder and spec and isinstance(form := spec.format, PartList):
            return cls(form, [Target(name, kind, name == "name") for name, kind in form.possible(holder.scope).items()])
        if holder and spec and isinstance(spec.format, SeriesText):
            known = {"time": TIME} | {signal.name: signal.kind for signal in model.machine.drive.signals}
            names = {"against": holder.table.get("against", "time"), "signal": holder.table.get("signal")}
            return cls(spec.format, [Target(target, known.get(str(name))) for target, name in names.items()])
        if holder and spec and isinstance(spec.format, Rows) and not spec.format.keyed:
            columns = spec.format.columns(holder.scope).items()
            return cls(
                spec.format, [Target(name, holder.scope.kind(c.kind)) for name, c in columns if isinstance(c, Number)]
            )
        raise fault(
            f"{quoted(spell_key(key))} takes no table.",
            "Give a part's table, a measurement's data, or a selection's list.",
        )

    def guesses(self, table: Table) -> dict[str, TableColumn]:
        """By their headings; or by their order, if nothing else is possible."""

        def plain(text: str) -> str:
            return re.sub(r"[\W_]+", "", text.casefold())

        found = {}
        for target in self.targets:
            names = [plain(target.name), *_OTHER_NAMES.get(target.name, "").split()]
            named = (column for name in names for column in table.columns if plain(column.name) == name)
            if column := next((column for column in named if _may_suit(column, target)), None):
                found[target.name] = column
        if isinstance(self.format, PartList):
            words = [column for column in table.columns if column.numbers is None]
            return ({"name": words[0]} if words else {}) | found
        numbers = [column for column in table.columns if column.numbers is not None]
        if len(numbers) == len(self.targets):
            others = iter(column for column in numbers if all(column is not taken for taken in found.values()))
            return {target.name: found.get(target.name) or next(others) for target in self.targets}
        return found

    def raw(self, table: Table, chosen: Mapping[str, TableColumn]) -> tuple[Any, list[str]]:
        """The field's value, and what the user should know of it."""
        for target in self.targets:
            self._check(table, target, chosen.get(target.name))
        if isinstance(self.format, PartList):
            unused = [quoted(c.name) for c in table.columns if c.name not in {own.name for own in chosen.values()}]
            return _motors(table, chosen), [f"Columns that are not used: {', '.join(unused)}."] if unused else []
        columns, notices = [chosen[target.name] for target in self.targets], []
        values = table.complete_rows(columns)
        if incomplete := table.rows - values.shape[1]:
            notices.append(f"{incomplete:,} rows with an empty cell were left out.")
        if isinstance(self.format, Rows) and self.format.is_rising:
            values = values[:, np.argsort(values[0], kind="stable")]
        if values.shape[1] > (most := _MOST_POINTS if self._is_series else _MOST_ROWS):
            values = _averaged(values, most)
            notices.append(f"Neighbouring rows were averaged down to {values.shape[1]:,}, which lowers sharp peaks.")
        if self._is_series:
            heading = f"{replace(columns[0], name='place').heading},{replace(columns[1], name='value').heading}"
            return "\n".join([heading, *(f"{x:.10g},{y:.10g}" for x, y in values.T.tolist()), ""]), notices
        units = [column.unit for column in columns]
        return [list(map(stored, map(Quantity, row, units))) for row in values.T.tolist()], notices

    @property
    def _is_series(self) -> bool:
        return isinstance(self.format, SeriesText)

    def _check(self, table: Table, target: Target, column: TableColumn | None) -> None:
        if column is None:
            if target.is_needed:
                raise fault(
                    f"No column is chosen for {quoted(target.name)}.",
                    f"Choose {listed(quoted(c.name) for c in table.columns)}.",
                )
        elif column.numbers is None and (target.kind or self._is_series):
            raise fault(
                f"The column {quoted(column.name)} holds words, and {quoted(target.name)} needs numbers.",
                "Choose another.",
            )
        elif target.kind:
            try:
                si_value(Quantity(1.0, column.unit), target.kind)
            except ModelError:
                fact = f"is in {quoted(column.unit)}" if column.unit else "has no unit"
                raise fault(
                    (
                        f"The column {quoted(column.name)} {fact}, "
                        f"but {quoted(target.name)} is {target.kind.with_article}."
                    ),
                    f"Give its unit, such as {target.kind.units('metric')[0]}.",
                ) from None
        else:
            read_unit(column.unit)


SERIES = Destination(SeriesText(), [Target("against", None), Target("signal", None)])


def picked(table: Table, heading: str) -> TableColumn:
    """By its name or its number, with a unit in square brackets if it has none."""
    name, _, unit = heading.removesuffix("]").partition("[")
    columns = {str(place): column for place, column in enumerate(table.columns, 1)} | {
        column.name: column for column in table.columns
    }
    if (name := name.strip()) not in columns:
        names = [column.name for column in table.columns]
        raise fault(
            f"The table has no column {quoted(name)}.", suggestion(name, names, f"Choose {listed(map(quoted, names))}.")
        )
    return replace(columns[name], unit=unit.strip() or columns[name].unit)


def _may_suit(column: TableColumn, target: Target) -> bool:
    """A heading such as "Starting torque" may be a ratio, or a torque."""
    return target.kind is not RATIO or read_unit(column.unit).dimension == RATIO.unit.dimension


def _averaged(values: Floats, most: int) -> Floats:
    starts = np.arange(0, values.shape[1], -(-values.shape[1] // most))
    return np.asarray(np.add.reduceat(values, starts, axis=1) / np.diff(starts, append=values.shape[1]))


def _motors(table: Table, chosen: Mapping[str, TableColumn]) -> list[dict[str, Any]]:
    if table.rows > _MOST_ROWS:
        raise fault(f"The list has over {_MOST_ROWS:,} rows.", "Cut it to the likely ones.")

    def cell(key: str, column: TableColumn, row: int) -> Any:
        return (
            column.text(row)
            if column.numbers is None or key == "name"
            else stored(Quantity(float(column.numbers[row]), column.unit))
        )

    return [
        {key: cell(key, column, row) for key, column in chosen.items() if column.text(row)} for row in range(table.rows)
    ]
