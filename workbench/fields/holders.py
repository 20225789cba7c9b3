"""Finds the declaration that governs a key, however deep the key lies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from workbench.fields.accepting import ACCEPT
from workbench.fields.declaration import Declaration
from workbench.fields.nesting import Entries, Nested, within
from workbench.fields.scope import Scope
from workbench.keys import Key, entry_name, value_at


@dataclass(frozen=True)
class Holder:
    """A table in the document, with its declaration."""

    key: Key
    declaration: type[Declaration]
    table: dict[str, Any]
    outer: Scope

    @property
    def scope(self) -> Scope:
        return self.declaration.scope_for(self.table, self.outer)

    @property
    def name(self) -> str:
        return entry_name(self.key)

    def inner(self) -> Iterator["Holder"]:
        """The entries within it."""
        for name, spec in self.declaration.fields().items():
            if isinstance(spec.format, Entries):
                for entry, table in spec.format.entries(self.table.get(name)):
                    if isinstance(table, dict):
                        yield Holder((*self.key, name, entry), spec.format.declaration, table, within(self.scope))

    def nested(self, name: str) -> "Holder | None":
        spec = self.declaration.fields().get(name)
        if not spec or not isinstance(spec.format, Nested):
            return None
        table = self.table.get(name)
        return Holder(
            (*self.key, name), spec.format.declaration, table if isinstance(table, dict) else {}, within(self.scope)
        )


def holder_at(data: Mapping[str, Any], scope: Scope, key: Key) -> Holder | None:
    """The innermost table that is, or contains, the key."""
    entry = value_at(data, key[:2])
    declaration = scope.type_of(str(key[0]), entry) if len(key) > 1 else None
    if declaration is None:
        return None
    holder = Holder(key[:2], declaration, own_fields(entry), scope)
    while len(key) > len(holder.key):
        deeper = holder.nested(str(key[len(holder.key)])) if len(key) > len(holder.key) + 1 else None
        deeper = deeper or next((inner for inner in holder.inner() if inner.key == key[: len(inner.key)]), None)
        if deeper is None:
            break
        holder = deeper
    return holder


def own_fields(entry: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that any entry may have. `plots` are a study's, as the window keeps them."""
    return {key: value for key, value in entry.items() if key not in {"type", "enabled", "plots", ACCEPT}}
