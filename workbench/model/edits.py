"""Edits addressed by key. Each applies to plain data at once, and to the commented text when that is needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import tomlkit
from tomlkit.items import InlineTable, SingleKey, Table

from workbench.model.keys import Key


@dataclass(frozen=True)
class Set:
    key: Key
    value: Any

    def change(self, parent: Any) -> None:
        parent[self.key[-1]] = self.value

    def change_text(self, document: tomlkit.TOMLDocument) -> None:
        parent: Any = document
        for depth, name in enumerate(self.key[:-1]):
            if isinstance(name, str) and name not in parent:
                is_section = not depth or (isinstance(parent, Table) and isinstance(self.value, dict))
                parent[name] = tomlkit.table() if is_section else tomlkit.inline_table()
            parent = parent[name]
        name = self.key[-1]
        is_entry = isinstance(self.value, dict) and len(self.key) == 2 and _wants_section(parent, self.value)
        if is_entry or (isinstance(parent, Table) and name not in parent and _holds_tables(self.value)):
            parent[name] = _section(self.value)
        elif isinstance(parent, InlineTable) and name not in parent:
            _replace(document, self.key[:-1], {**parent, name: self.value})
        else:
            parent[name] = _inline(self.value)


@dataclass(frozen=True)
class Remove:
    key: Key

    def change(self, parent: Any) -> None:
        del parent[self.key[-1]]

    def change_text(self, document: tomlkit.TOMLDocument) -> None:
        parent = value_at(document, self.key[:-1])
        if isinstance(parent, InlineTable):
            _replace(document, self.key[:-1], {name: item for name, item in parent.items() if name != self.key[-1]})
        else:
            del parent[self.key[-1]]


@dataclass(frozen=True)
class Rename:
    key: Key
    name: str

    def change(self, parent: Any) -> None:
        entries = [(self.name if name == self.key[-1] else name, value) for name, value in parent.items()]
        parent.clear()
        parent.update(entries)

    def change_text(self, document: tomlkit.TOMLDocument) -> None:
        for body in _bodies(document.body, self.key[:-1]):
            for index, (name, item) in enumerate(body):
                if name is not None and name.key == self.key[-1]:
                    spacing = name.as_string()[len(name.as_string().rstrip()) :]
                    renamed = SingleKey(self.name, sep=name.sep, original=SingleKey(self.name).as_string() + spacing)
                    renamed._dotted = name.is_dotted()  # tomlkit has no public way to rename in place
                    body[index] = renamed, item
                    if isinstance(item, Table):
                        item.invalidate_display_name()


Edit: TypeAlias = Set | Remove | Rename


def value_at(data: Any, key: Key) -> Any:
    """None if there is none."""
    name: Any
    for name in key:
        if not isinstance(data, list if isinstance(name, int) else dict):
            return None
        try:
            data = data[name]
        except LookupError:
            return None
    return data


def applied(data: dict[str, Any], edit: Edit) -> dict[str, Any]:
    """New data that shares everything off the edit's path with the old."""
    parent: Any = (root := dict(data))
    for name in edit.key[:-1]:
        parent[name] = (parent[name] if isinstance(name, int) else parent.get(name, {})).copy()
        parent = parent[name]
    edit.change(parent)
    return root


def _bodies(body: list[Any], key: Key) -> Iterator[list[Any]]:
    """A table may be spread over several sections and dotted keys."""
    if not key:
        yield body
        return
    for name, item in body:
        if name is not None and name.key == key[0] and isinstance(item, Table | InlineTable):
            yield from _bodies(item.value.body, key[1:])


def _wants_section(parent: Any, table: dict[str, Any]) -> bool:
    nested = any(isinstance(value, dict) for value in table.values())
    return not isinstance(parent, InlineTable) and (nested or any(isinstance(item, Table) for item in parent.values()))


def _section(table: dict[str, Any]) -> Table:
    section = tomlkit.table()
    for name, value in sorted(table.items(), key=lambda entry: _holds_tables(entry[1])):
        section[name] = _section(value) if _holds_tables(value) else _inline(value)
    return section


def _holds_tables(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(isinstance(item, dict) for item in value.values())


def _replace(document: tomlkit.TOMLDocument, key: Key, table: dict[Any, Any]) -> None:
    """Write an inline table anew, as tomlkit leaves stray commas and spaces when keys come and go."""
    value_at(document, key[:-1])[key[-1]] = _inline(table)


def _inline(value: Any) -> Any:
    if (
        isinstance(value, str)
        and value.count("\n") > 2
        and re.fullmatch(r"\w[^\\\"]*\n", value)
        and value.replace("\n", "").isprintable()
    ):
        return tomlkit.string(value, multiline=True)
    return tomlkit.value(_spell(value))


def _spell(value: Any) -> str:
    if hasattr(value, "as_string") and not isinstance(value, Table):
        return str(value.as_string())
    if isinstance(value, dict):
        entries = ", ".join(f"{SingleKey(name).as_string()} = {_spell(item)}" for name, item in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        if len(value) > 4 and isinstance(value[0], list | dict):
            return "[\n" + "".join(f"    {_spell(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(_spell, value))}]"
    if isinstance(value, str) and "\n" in value and "\r" not in value:
        return '"""\n' + tomlkit.string(value, multiline=True).as_string()[3:]
    return str(tomlkit.item(value).as_string())
