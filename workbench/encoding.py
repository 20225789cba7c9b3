"""Turns the bytes of a text file into text, however it was saved."""

import codecs
import re

from workbench.problems import fault

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(content: bytes) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be inferred."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:200]:
        start = content[:200]
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), None
    except UnicodeDecodeError:
        pass
    if encoding is None:
        page = "Windows-1251" if _looks_cyrillic(content) else "Windows-1252"
        try:
            return content.decode(page), page
        except UnicodeDecodeError:
            pass
    raise fault("The file is not text in any known encoding.", "Save it as UTF-8.")


def _looks_cyrillic(content: bytes) -> bool:
    """Cyrillic letters fill whole words, while accented ones stand among plain Latin letters."""
    votes = 0
    # ², ³ and º of one page are letters of the other, so they have no vote.
    for match in re.finditer(rb"(\d ?)?([A-Za-z\xc0-\xd6\xd8-\xff]+)", content):
        word = match[2]
        high = sum(byte > 127 for byte in word)
        if high == len(word):
            votes += high if high > 1 or match[1] else 0
        else:
            votes -= high
    return votes > 0
