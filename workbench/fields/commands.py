"""A part's commands: each at a time, or when a condition becomes true."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from workbench.fields.formats import Choice, Format, Number, Rows, read_each, unknown_key
from workbench.fields.scope import Scope
from workbench.problems import ModelError, fault, listed
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula, parse
from workbench.quantities.formulas import Formula

_EXAMPLE = '"= load.position > 5 [m]"'


class Trigger(NamedTuple):
    condition: float | Formula
    do: str
    delay: float
    row: int


class Timetable(tuple[tuple[float, str], ...]):
    """Each command's time and action, in order. Once a run has shown when its triggers acted, they are among them."""

    timed: tuple[tuple[float, str], ...]
    triggers: tuple[Trigger, ...]

    @classmethod
    def of(
        cls,
        timed: Iterable[tuple[float, str]],
        triggers: Iterable[Trigger] = (),
        acted: Iterable[tuple[float, str]] = (),
    ) -> "Timetable":
        timed = sorted(timed, key=lambda command: command[0])
        own = cls(sorted([*timed, *acted], key=lambda command: command[0]))
        own.timed, own.triggers = tuple(timed), tuple(triggers)
        return own

    def __bool__(self) -> bool:
        return bool(self.timed or self.triggers)

    @property
    def actions(self) -> set[str]:
        return {do for _, do in self.timed} | {trigger.do for trigger in self.triggers}


class _Condition(Format):
    def read(self, raw: Any, scope: Scope) -> float | Formula:
        if not is_formula(raw) or parse(raw).form not in {"comparison", "and", "or", "not"}:
            raise fault("A condition is a formula that compares.", f"Write it like {_EXAMPLE}.")
        return Number(kinds.RATIO, varies=True).read(raw, scope)

    def describe(self) -> str:
        return "condition"


@dataclass(frozen=True)
class Commands(Rows):
    actions: tuple[str, ...]
    keyed = True
    optional = frozenset({"when", "delay"})

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"at": Number(kinds.TIME), "do": Choice(self.actions), "when": _Condition(), "delay": Number(kinds.TIME)}

    def read(self, raw: Any, scope: Scope) -> Any:
        if not isinstance(raw, list):
            raise fault("A list is needed.", f"Write a {self.describe()}.")
        rows = list(enumerate(read_each(enumerate(raw), lambda _, row: self._command(row, scope))))
        timed = [(index, row) for index, row in rows if "at" in row]
        for (_, earlier), (index, later) in pairwise(timed):
            if later["at"] < earlier["at"]:
                raise fault(f"Row {index + 1} comes before the row above it.", "List the rows in rising order.", index)
        return Timetable.of(
            ((row["at"] + row.get("delay", 0.0), row["do"]) for _, row in timed),
            (Trigger(row["when"], row["do"], row.get("delay", 0.0), index) for index, row in rows if "when" in row),
        )

    def _command(self, row: Any, scope: Scope) -> dict[str, Any]:
        columns, remedy = self.columns(scope), f"Write a {self.describe()}."
        if not isinstance(row, dict):
            raise fault("A row needs at and do.", remedy)
        if odd := [unknown_key(key, columns) for key in row if key not in columns]:
            raise ModelError(odd)
        if "at" in row and "when" in row:
            raise fault("A command has a time or a condition, not both.", "Remove one of them.", "when")
        if "do" not in row or not row.keys() & {"at", "when"}:
            raise fault(f'The row lacks "{"do" if "do" not in row else "at"}".', remedy)
        command = dict(zip(row, read_each(row.items(), lambda key, cell: columns[key].read(cell, scope)), strict=True))
        if command.get("at", 0.0) < 0:
            raise fault("A run starts at 0 s, and this command comes before that.", "Give a time from 0 s on.", "at")
        if command.get("delay", 0.0) < 0:
            raise fault("A delay cannot be negative.", "Give 0 s or more.", "delay")
        return command

    def typed_in(self, cells: list[Any], place: int) -> list[Any]:
        at, do, when, delay = cells
        if place == 2 and when.strip():
            return ["", do, when if is_formula(when) else f"= {when}", delay]
        return (
            [at, do, "", delay]
            if place == 0 and at
            else [at or ("" if when.strip() else "0 s"), do, when.strip(), delay]
        )

    def in_order(self, rows: list[list[Any]], scope: Scope) -> list[list[Any]]:
        return super().in_order([row for row in rows if row[0] != ""], scope) + [row for row in rows if row[0] == ""]

    def describe(self) -> str:
        return (
            f'list like [{{ at = "1 s", do = "{self.actions[0]}" }}], where do is {listed(self.actions)}; '
            f"a row may have when = {_EXAMPLE} in place of at, and a delay"
        )
