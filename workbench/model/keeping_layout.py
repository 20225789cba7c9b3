"""Replays edits on a file's text, keeping its comments and layout."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, SingleKey, Table

from workbench.keys import Key, value_at
from workbench.model.changes import Edit, Remove, Rename, Set
from workbench.model.toml_reading import comments_in, read_toml
from workbench.problems import ModelError


def edited_text(source: str, edits: Iterable[Edit], data: dict[str, Any]) -> str:
    """It always reads back as `data`. Where tomlkit cannot edit the layout, the comments move to the top."""
    with suppress(TOMLKitError, ModelError, LookupError, TypeError, ValueError):
        text = _replayed(source, edits)
        if _without_empty_sections(read_toml(text)[1]) == _without_empty_sections(data):
            return text
    return "".join(f"{comment}\n" for comment in comments_in(source)) + tomlkit.dumps(data)


def _without_empty_sections(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if value != {}}


def _replayed(source: str, edits: Iterable[Edit]) -> str:
    document = tomlkit.parse(source.replace("\r\n", "\n").removesuffix("\n") + "\n")
    for edit in edits:
        if isinstance(edit, Set):
            _set(document, edit)
        elif isinstance(edit, Remove):
            _remove(document, edit)
        else:
            _rename(document, edit)
            document = tomlkit.parse(document.as_string())
    return document.as_string()


def _set(document: tomlkit.TOMLDocument, edit: Set) -> None:
    parent: Any = document
    for depth, name in enumerate(edit.key[:-1]):
        if isinstance(name, str) and name not in parent:
            is_section = not depth or (isinstance(parent, Table) and isinstance(edit.value, dict))
            parent[name] = tomlkit.table() if is_section else tomlkit.inline_table()
        parent = parent[name]
    name = edit.key[-1]
    is_entry = isinstance(edit.value, dict) and len(edit.key) == 2 and _wants_section(parent, edit.value)
    if is_entry or (isinstance(parent, Table) and name not in parent and _holds_tables(edit.value)):
        parent[name] = _section(edit.value)
    elif isinstance(parent, InlineTable) and name not in parent:
        _replace(document, edit.key[:-1], {**parent, name: edit.value})
    else:
        parent[name] = _inline(edit.value)


def _remove(document: tomlkit.TOMLDocument, edit: Remove) -> None:
    parent = value_at(document, edit.key[:-1])
    if isinstance(parent, InlineTable):
        _replace(document, edit.key[:-1], {name: item for name, item in parent.items() if name != edit.key[-1]})
    else:
        del parent[edit.key[-1]]


def _rename(document: tomlkit.TOMLDocument, edit: Rename) -> None:
    for body in _bodies(document.body, edit.key[:-1]):
        for index, (name, item) in enumerate(body):
            if name is not None and name.key == edit.key[-1]:
                spacing = name.as_string()[len(name.as_string().rstrip()) :]
                renamed = SingleKey(edit.name, sep=name.sep, original=SingleKey(edit.name).as_string() + spacing)
                renamed._dotted = name.is_dotted()  # tomlkit has no public way to rename in place
                body[index] = renamed, item
                if isinstance(item, Table):
                    item.invalidate_display_name()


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
