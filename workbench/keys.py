"""Paths into a model, and their spelling as TOML dotted keys."""

import json
import re
from collections.abc import Collection
from itertools import count
from typing import Any, NamedTuple, TypeAlias

Key: TypeAlias = tuple[str | int, ...]

_SEGMENT = re.compile(r"""\s*(?:"(?P<basic>(?:[^"\\]|\\.)*)"|'(?P<literal>[^']*)'|(?P<bare>[^.\[\]"'=]+))\s*""")
_INDEX = re.compile(r"\[(\d{1,9})\]\s*")


def spell_key(key: Key) -> str:
    text = ""
    for segment in key:
        if isinstance(segment, int):
            text += f"[{segment}]"
        else:
            plain = re.fullmatch(r"[\w-]+", segment)
            text += ("." if text else "") + (segment if plain else json.dumps(segment, ensure_ascii=False))
    return text


def split_key(text: str) -> tuple[Key, str]:
    """The dotted key at the start of a text, and the rest. The key is empty if there is none."""
    key: list[str | int] = []
    at = 0
    while match := _SEGMENT.match(text, at):
        if match["basic"] is not None:
            key.append(re.sub(r"\\(.)", r"\1", match["basic"]))
        else:
            key.append(match["literal"] if match["bare"] is None else match["bare"].strip())
        at = match.end()
        while index := _INDEX.match(text, at):
            key.append(int(index[1]))
            at = index.end()
        if not text.startswith(".", at):
            return tuple(key), text[at:]
        at += 1
    return (), text


class Renaming(NamedTuple):
    old: Key
    name: str

    def in_key(self, text: str) -> str:
        key, rest = split_key(text)
        return (
            spell_key((*self.old[:-1], self.name, *key[len(self.old) :]))
            if key[: len(self.old)] == self.old and not rest
            else text
        )

    def in_name(self, text: str) -> str:
        """Of a signal or a figure."""
        old, new = (".".join(map(str, names)) + "." for names in (self.old[1::2], [*self.old[1:-1:2], self.name]))
        return new + text.removeprefix(old) if self.old[0] == "parts" and text.startswith(old) else text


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


def entry_name(key: Key) -> str:
    """One in a list is named by its number: the first of the `inputs` is `input1`."""
    return f"{str(key[-2]).removesuffix('s')}{key[-1] + 1}" if isinstance(key[-1], int) else key[-1]


def fresh_name(taken: Collection[str], stem: str) -> str:
    numbered = (f"{stem.rstrip('0123456789')[:90]}{number}" for number in count(2))
    return stem if stem not in taken else next(name for name in numbered if name not in taken)
