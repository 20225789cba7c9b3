"""Formats of values that have parts of their own: points, and tables within a table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from workbench.fields.declaration import Declaration
from workbench.fields.formats import Format, Offered, read_each
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.problems import ModelError, fault, quoted
from workbench.quantities import kinds

_LONGEST_NAME = 100


def is_name(name: object) -> bool:
    return isinstance(name, str) and 0 < len(name.strip()) <= _LONGEST_NAME and name.replace("\xa0", " ").isprintable()


def _named(raw: Any, what: str) -> Mapping[str, Any]:
    if not isinstance(raw, dict):
        raise fault("This must be a table.", f"Write a {what}.")
    for name in raw:
        if not is_name(name):
            raise fault(f"{quoted(name)} cannot be a name.", f"Use 1 to {_LONGEST_NAME} printable characters.")
    return raw


class Place(Format):
    """Read as the complex number x + iy."""

    def read(self, raw: Any, scope: Scope) -> complex:
        if not isinstance(raw, list) or len(raw) != 2:
            raise fault("A point needs its x and its y.", 'Write it like ["30 mm", "0 mm"].')
        return complex(*read_each(enumerate(raw), lambda _, cell: scope.parameters.constant(cell, kinds.LENGTH)))

    def describe(self) -> str:
        return 'point like ["30 mm", "0 mm"]'


class Places(Format):
    def read(self, raw: Any, scope: Scope) -> tuple[tuple[str, complex], ...]:
        return tuple(read_each(_named(raw, self.describe()).items(), lambda name, at: (name, Place().read(at, scope))))

    def describe(self) -> str:
        return 'table of points like { A = ["30 mm", "0 mm"] }'


class Names(Format):
    def read(self, raw: Any, scope: Scope) -> tuple[str, ...]:
        if not isinstance(raw, list) or not raw or not all(map(is_name, raw)):
            raise fault("One name or more is needed.", f"Write a {self.describe()}.")
        if twice := [name for name in raw if raw.count(name) > 1]:
            raise fault(f"{quoted(twice[0])} is listed twice.", "List each once.")
        return tuple(raw)

    def describe(self) -> str:
        return 'list of names like ["A", "B"]'

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        if to == "point" and isinstance(raw, list):
            yield from (((index,), name) for index, name in enumerate(raw))


@dataclass(frozen=True)
class Nested(Format):
    declaration: type[Declaration]

    @property
    def has_switch(self) -> bool:
        """Its first field is a choice, and without that there is no table."""
        return isinstance(next(iter(self.declaration.fields().values())).format, Offered)

    def read(self, raw: Any, scope: Scope) -> Declaration:
        table, scope = _named(raw, self.describe()), within(scope)
        checked = self.declaration.read(table, scope)
        if problems := list(checked.check(self.declaration.scope_for(table, scope))):
            raise ModelError(problems)
        return checked

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        return self.declaration.references(raw if isinstance(raw, dict) else {}, to)

    def describe(self) -> str:
        return f"table: a [{self.declaration.type_name}](#{self.declaration.type_name})"


@dataclass(frozen=True)
class Entries(Format):
    """Named tables of one declaration."""

    declaration: type[Declaration]
    most: int = 200

    def read(self, raw: Any, scope: Scope) -> dict[str, Declaration]:
        if len(table := _named(raw, self.describe())) > self.most:
            raise fault(f"There are {len(table):,}, and the limit is {self.most}.", "Split the mechanism.")
        return dict(read_each(table.items(), lambda name, entry: (name, Nested(self.declaration).read(entry, scope))))

    def entries(self, raw: Any) -> Iterable[tuple[str | int, Any]]:
        return raw.items() if isinstance(raw, dict) else ()

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        for entry, table in self.entries(raw):
            yield from (((entry, *place), name) for place, name in Nested(self.declaration).references(table, to))

    def describe(self) -> str:
        return f"table of names, each a [{self.declaration.type_name}](#{self.declaration.type_name})"


@dataclass(frozen=True)
class Listed(Entries):
    """The same, in a list, where they have no names."""

    def read(self, raw: Any, scope: Scope) -> Any:
        if not isinstance(raw, list):
            raise fault("This must be a list.", "Write it like [{ ... }, { ... }].")
        if len(raw) > self.most:
            raise fault(f"There are {len(raw):,}, and the limit is {self.most}.", "Split the mechanism.")
        return tuple(read_each(enumerate(raw), lambda _, entry: Nested(self.declaration).read(entry, scope)))

    def entries(self, raw: Any) -> Iterable[tuple[str | int, Any]]:
        return enumerate(raw) if isinstance(raw, list) else ()

    def describe(self) -> str:
        return f"list of tables, each an [{self.declaration.type_name}](#{self.declaration.type_name})"


def within(scope: Scope) -> Scope:
    return replace(scope, outer=scope.outer or scope.table)
