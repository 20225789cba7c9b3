"""Finds the declaration that governs a key, however deep the key lies."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from workbench.model.declaration import Declaration
from workbench.model.document import Document
from workbench.model.keys import Key
from workbench.model.nesting import Entries, Nested, within
from workbench.model.reading import declared_type, own_fields
from workbench.model.scope import Scope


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

    def inner(self) -> Iterator["Holder"]:
        """The named entries within it."""
        for name, spec in self.declaration.fields().items():
            if isinstance(spec.format, Entries) and isinstance(self.table.get(name), dict):
                for entry, table in self.table[name].items():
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


def holder_at(document: Document, scope: Scope, key: Key) -> Holder | None:
    """The innermost table that is, or contains, the key."""
    declaration = declared_type(str(key[0]), document[key[:2]]) if len(key) > 1 else None
    if declaration is None:
        return None
    holder = Holder(key[:2], declaration, own_fields(document[key[:2]]), scope)
    while len(key) > len(holder.key):
        deeper = holder.nested(str(key[len(holder.key)])) if len(key) > len(holder.key) + 1 else None
        deeper = deeper or next((inner for inner in holder.inner() if inner.key == key[: len(inner.key)]), None)
        if deeper is None:
            break
        holder = deeper
    return holder
