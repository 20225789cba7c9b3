"""Edits addressed by key."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from workbench.keys import Key


@dataclass(frozen=True)
class Set:
    key: Key
    value: Any

    def change(self, parent: Any) -> None:
        parent[self.key[-1]] = self.value


@dataclass(frozen=True)
class Remove:
    key: Key

    def change(self, parent: Any) -> None:
        del parent[self.key[-1]]


@dataclass(frozen=True)
class Rename:
    key: Key
    name: str

    def change(self, parent: Any) -> None:
        entries = [(self.name if name == self.key[-1] else name, value) for name, value in parent.items()]
        parent.clear()
        parent.update(entries)


Edit: TypeAlias = Set | Remove | Rename


def applied(data: dict[str, Any], edit: Edit) -> dict[str, Any]:
    """New data that shares everything off the edit's path with the old."""
    parent: Any = (root := dict(data))
    for name in edit.key[:-1]:
        parent[name] = (parent[name] if isinstance(name, int) else parent.get(name, {})).copy()
        parent = parent[name]
    edit.change(parent)
    return root
