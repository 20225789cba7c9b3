"""Paths into a model, and their spelling as TOML dotted keys."""

import json
import re
from typing import TypeAlias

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
