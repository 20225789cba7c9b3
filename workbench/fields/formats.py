"""How the value of a field is written in a file. The editor picks its widgets by these classes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, TypeVar

from workbench.fields.scope import GROUND, Chosen, Scope
from workbench.keys import Key, Renaming
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind, Paired
from workbench.quantities.quantity import Quantity, read_quantity

Item = TypeVar("Item")


class Format(ABC):
    follows = False  # a name that a change beside it has made wrong is replaced, or dropped
    is_figure = False  # it holds numbers of the machine, which the program cannot know

    @abstractmethod
    def read(self, raw: Any, scope: Scope) -> Any:
        """The checked value. Raises ModelError, with keys relative to this value."""

    @abstractmethod
    def describe(self) -> str:
        """What to write, for messages and the reference."""

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        """The names within a raw value, and where they stand. `to` is what they name: "parts", "studies", ..."""
        return iter(())

    def renamed(self, raw: Any, renaming: Renaming) -> Any:
        """With the dotted names and keys in it following a rename."""
        return raw

    def carried_over(self, raw: Any, scope: Scope) -> Any:
        """What is worth keeping of a value that a change beside it has put into other units, or None."""
        return None


def read_each(items: Iterable[tuple[str | int, Item]], read: Callable[[Any, Item], Any]) -> list[Any]:
    """Read every item, and raise all their faults together."""
    values, problems, failed = [], [], False
    for place, item in items:
        try:
            values.append(read(place, item))
        except ModelError as error:
            failed = True
            problems += [problem.under(place) for problem in error.problems]
    if failed:
        raise ModelError(problems)
    return values


@dataclass(frozen=True)
class Number(Format):
    """A quantity or a formula. If it `varies`, the formula may use time, its body's motion and signals."""

    kind: Kind | Paired | Chosen
    varies: bool = False
    is_figure = True

    def read(self, raw: Any, scope: Scope) -> float | Formula:
        if scope.axis is None and (self.varies or isinstance(self.kind, Paired)):
            try:  # the body is at fault, so blame this value only if it suits neither kind of body
                return self.read(raw, replace(scope, axis=Axis.LINEAR))
            except ModelError:
                pass
        return scope.parameters.varying(raw, scope.kind(self.kind), scope.variables if self.varies else {}, self.varies)

    def describe(self) -> str:
        kind = self.kind
        name = f"{kind.rotary.name} or {kind.linear.name}" if isinstance(kind, Paired) else kind.name
        return f"{name}, may vary" if self.varies else name


@dataclass(frozen=True)
class Whole(Number):
    kind: Kind | Paired | Chosen = kinds.RATIO

    def read(self, raw: Any, scope: Scope) -> int:
        value = scope.parameters.constant(raw, kinds.RATIO)
        if abs(value - round(value)) > 1e-9:
            raise fault(f"{value:g} is not a whole number.", f"Write {round(value)}, or another count.")
        return round(value)

    def describe(self) -> str:
        return "whole number"


@dataclass(frozen=True)
class Vector(Number):
    """A list of values of one kind. If it `varies`, their formulas may use time."""

    names: tuple[str, ...] = ("first", "second")

    def read(self, raw: Any, scope: Scope) -> Any:
        if not isinstance(raw, list) or len(raw) != len(self.names):
            raise fault(
                f"{len(self.names)} values are needed: {listed(self.names, 'and')}.", "List them in square brackets."
            )
        variables = {"time": kinds.TIME} if self.varies else {}
        return tuple(
            read_each(enumerate(raw), lambda _, cell: scope.parameters.varying(cell, scope.kind(self.kind), variables))
        )

    def describe(self) -> str:
        return f"list [{', '.join(self.names)}] of {super().describe()}"


class Flag(Format):
    def read(self, raw: Any, scope: Scope) -> bool:
        if str(raw).strip().lower() not in {"true", "false"}:
            raise fault(f"{quoted(raw)} is neither true nor false.", "Write true or false.")
        return str(raw).strip().lower() == "true"

    def describe(self) -> str:
        return "true or false"


class Text(Format):
    def read(self, raw: Any, scope: Scope) -> str:
        if not isinstance(raw, str):
            raise fault("This must be text.", "Put it in quotes.")
        return raw

    def describe(self) -> str:
        return "text"


@dataclass(frozen=True)
class ResultName(Text):
    """The dotted name of a result's column or figure, which only a run can check."""

    of: Literal["signal", "figure"]

    def renamed(self, raw: Any, renaming: Renaming) -> Any:
        return renaming.in_key(renaming.in_name(raw)) if isinstance(raw, str) else raw

    def describe(self) -> str:
        return f"name of a {self.of}"


class AnyQuantity(Format):
    """It stays as it is written, until its kind is known."""

    is_figure = True

    def read(self, raw: Any, scope: Scope) -> Any:
        scope.parameters.measure(raw)
        return raw

    def describe(self) -> str:
        return "quantity"


class Notes(Text):
    """Text of several lines."""


class Offered(Format):
    """One word from a list."""

    @property
    def refers_to(self) -> str:
        return ""

    @abstractmethod
    def offers(self, scope: Scope) -> list[str]: ...

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        if isinstance(raw, str) and to == self.refers_to:
            yield (), raw


@dataclass(frozen=True)
class Choice(Offered):
    options: tuple[str, ...]

    def offers(self, scope: Scope) -> list[str]:
        return list(self.options)

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in self.options:
            return raw
        raise fault(
            f"{quoted(raw)} is not a choice here.", suggestion(str(raw), self.options, f"Use {self.describe()}.")
        )

    def describe(self) -> str:
        return listed(map(quoted, self.options))


@dataclass(frozen=True)
class BodyName(Offered):
    axis: Axis | None = None  # None: either
    ground: bool = False
    refers_to = "parts"

    def offers(self, scope: Scope) -> list[str]:
        types = {axis.value for axis in Axis if self.axis in {None, axis}}
        bodies = [name for name, part_type in scope.part_types.items() if part_type in types]
        return [*bodies, GROUND] if self.ground else bodies

    def read(self, raw: Any, scope: Scope) -> str:
        if not isinstance(raw, str):
            raise fault(f"{quoted(raw)} is not a name.", "Write the body's name in quotes.")
        axis = scope.axis_of(raw)
        if (raw == GROUND and self.ground) or (axis and self.axis in {None, axis}):
            return raw
        if scope.part_types.get(raw) == "":
            raise ModelError([])
        options = self.offers(scope)
        remedy = f"Choose {listed(map(quoted, options))}." if options else f"Add {self._noun} first."
        if raw == GROUND:
            raise fault(f"The ground cannot move, and {self._noun} is needed here.", remedy)
        if raw in scope.part_types:
            raise fault(f"{quoted(raw)} is of type {scope.part_types[raw]}, but {self._noun} is needed.", remedy)
        raise fault(f"There is no body {quoted(raw)}.", suggestion(raw, options, remedy))

    @property
    def _noun(self) -> str:
        return {None: "an inertia or a mass", Axis.ROTARY: "an inertia", Axis.LINEAR: "a mass"}[self.axis]

    def describe(self) -> str:
        return f"name of {self._noun}" + (', or "ground"' if self.ground else "")


@dataclass(frozen=True)
class EntryName(Offered):
    """The name of a part or study of one type, or of one of the `others`."""

    section: str
    type_name: str
    others: tuple[str, ...] = ()

    @property
    def refers_to(self) -> str:
        return self.section

    def offers(self, scope: Scope) -> list[str]:
        return [name for name, kind in scope.types(self.section).items() if kind in (self.type_name, *self.others)]

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in self.offers(scope):
            return raw
        options = self.offers(scope)
        remedy = f"Choose {listed(map(quoted, options))}." if options else "Add one first."
        if isinstance(raw, str) and (kind := scope.types(self.section).get(raw)):
            raise fault(f"{quoted(raw)} is of type {kind}, and is no {self._noun}.", remedy)
        raise fault(f"There is no {self._noun} {quoted(raw)}.", suggestion(str(raw), options, remedy))

    @property
    def _noun(self) -> str:
        return listed([self.type_name, *self.others])

    def describe(self) -> str:
        return f"name of {'an' if self.type_name[0] in 'aeiou' else 'a'} {self._noun}"


@dataclass(frozen=True, kw_only=True)
class EntryOfKind(EntryName):
    """The name of a part or study whose class `fits`. A new one is of the type `type_name`."""

    noun: str
    fits: Callable[[Any], bool]

    def offers(self, scope: Scope) -> list[str]:
        kinds = ((name, scope.declared(self.section, name)) for name in scope.types(self.section))
        return [name for name, kind in kinds if kind and self.fits(kind)]

    @property
    def _noun(self) -> str:
        return self.noun

    def describe(self) -> str:
        return f"name of a {self.noun}"


@dataclass(frozen=True)
class NamePair(Format):
    end: Offered

    def read(self, raw: Any, scope: Scope) -> tuple[str, str]:
        if not isinstance(raw, list) or len(raw) != 2:
            raise fault("Two names are needed.", 'Write them as ["first", "second"].')
        first, second = read_each(enumerate(raw), lambda _, name: self.end.read(name, scope))
        if first == second:
            raise fault(f"Both ends are on {quoted(first)}.", "Choose two different ones.")
        return first, second

    def describe(self) -> str:
        return f"two names, each the {self.end.describe()}"

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        for index, end in enumerate(raw if isinstance(raw, list) else []):
            yield from (((index,), name) for _, name in self.end.references(end, to))


class Rows(Format):
    """A list of rows. A row is a list, or a table if `keyed`."""

    is_figure = True
    keyed = False
    fewest = 0
    named = ""  # the key of a column that names a figure
    is_rising = True  # its first column never falls
    optional: Set[str] = frozenset()  # columns that a new row leaves empty
    may_lack: Set[str] = frozenset()  # keyed columns that are None if they are left out

    @abstractmethod
    def columns(self, scope: Scope) -> Mapping[str, Format]: ...

    def read(self, raw: Any, scope: Scope) -> tuple[tuple[Any, ...], ...]:
        if not isinstance(raw, list) or len(raw) < self.fewest:
            least = f" of at least {self.fewest} rows" if self.fewest else ""
            raise fault(f"A list{least} is needed.", f"Write a {self.describe()}.")
        columns = self.columns(scope)
        rows = read_each(enumerate(raw), lambda _, row: self._read_row(row, columns, scope))
        for index, (earlier, later) in enumerate(pairwise(rows), start=1):
            if self.is_rising and later[0] < earlier[0]:
                raise fault(f"Row {index + 1} comes before the row above it.", "List the rows in rising order.", index)
        return tuple(rows)

    def typed_in(self, cells: list[Any], place: int) -> list[Any]:
        """A row, once the cell at that place has been changed."""
        return cells

    def curves(self, rows: Any) -> list[list[tuple[float, float]]]:
        """To draw beside it; the first is the main one."""
        is_curve = (
            not self.keyed
            and rows
            and len(rows[0]) == 2
            and all(isinstance(cell, float) for row in rows for cell in row)
        )
        return [list(rows)] if is_curve else []

    def in_order(self, rows: list[list[Any]], scope: Scope) -> list[list[Any]]:
        first = next(iter(self.columns(scope).values()))
        return sorted(rows, key=lambda cells: first.read(cells[0], scope)) if self.is_rising else rows

    def carried_over(self, raw: Any, scope: Scope) -> Any:
        """The same numbers, in the new columns' units."""
        columns = list(self.columns(scope).values())

        def convert(cell: Any, column: Format) -> Any:
            try:
                column.read(cell, scope)
            except ModelError:
                if isinstance(column, Number) and not is_formula(cell):
                    return str(Quantity(read_quantity(cell).number, scope.kind(column.kind).units("metric")[0]))
            return cell

        return None if self.keyed else [list(map(convert, row, columns)) for row in raw]

    def renamed(self, raw: Any, renaming: Renaming) -> Any:
        if not self.named or not isinstance(raw, list):
            return raw
        return [
            row | {self.named: ResultName("figure").renamed(row[self.named], renaming)}
            if isinstance(row, dict) and self.named in row
            else row
            for row in raw
        ]

    def _read_row(self, row: Any, columns: Mapping[str, Format], scope: Scope) -> tuple[Any, ...]:
        if not isinstance(row, dict if self.keyed else list) or (not self.keyed and len(row) != len(columns)):
            raise fault(f"A row needs {listed(columns, 'and')}.", f"Write a {self.describe()}.")
        if not self.keyed:
            formats = list(columns.values())
            return tuple(read_each(enumerate(row), lambda index, cell: formats[index].read(cell, scope)))
        assert isinstance(row, dict)
        cells = ((key, row.get(key)) for key in columns)
        if odd := [unknown_key(key, columns) for key in row if key not in columns]:
            raise ModelError(odd)
        if missing := [key for key in columns if key not in row and key not in self.may_lack]:
            raise fault(f"The row lacks {quoted(missing[0])}.", f"Write a {self.describe()}.")
        return tuple(read_each(cells, lambda key, cell: None if cell is None else columns[key].read(cell, scope)))


class EffortTable(Rows):
    """Torque or force over what the part's key `over` names."""

    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        axis = scope.axis or Axis.ROTARY
        over = {"speed": kinds.SPEEDS, "position": kinds.POSITIONS, "angle": kinds.POSITIONS}
        name = str(scope.table.get("over", "time"))
        first = Number(over[name]) if name in over else Number(kinds.TIME)
        return {name: first, kinds.EFFORT_NAMES[axis]: Number(kinds.EFFORTS)}

    def describe(self) -> str:
        return 'list of pairs like [["0 s", "0 N*m"], ["2 s", "50 N*m"]]'


def unknown_key(key: str, known: Iterable[str]) -> Problem:
    names = list(known)
    return Problem((key,), f"There is no key {quoted(key)} here.", suggestion(key, names, f"Use {listed(names)}."))
