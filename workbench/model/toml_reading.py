"""Parses TOML as people type it: a slip that has only one reading is mended, and any other is explained."""

import re
import tomllib
from typing import Any

from workbench.problems import ModelError, fault

_PIECE = re.compile(
    r'''(?P<kept>"""(?:[^\\]|\\.)*?"{3,5} | \'\'\'.*?\'{3,5} | "(?:[^"\\\n]|\\.)*" | '[^'\n]*' | \#[^\n]*)
      | [“„«](?P<curly>[^"“”„«»\n\\]*)[”“»]
      | (?P<space>[\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff\x1a])
      | (?P<equals>=[ \t\u00a0]*)(?P<decimal>[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?)(?=[ \t]*(?:[,}\#\r\n]|\Z))
      | (?P<word>[^\s"'\#=.,\[\]{}“„«\u200b\ufeff\x1a]+)''',
    re.VERBOSE | re.DOTALL,
)
_LARGEST_FOR_TOMLKIT = 200_000  # it is slow


def read_toml(text: str) -> tuple[str, dict[str, Any]]:
    """The text, mended if need be, and its content."""
    try:
        try:
            return text, tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            text = _PIECE.sub(_mend, re.sub("\r(?!\n)", "\n", text))
        try:
            return text, tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            if len(text) > _LARGEST_FOR_TOMLKIT:
                raise _explain(text, error) from None
            import tomlkit.exceptions

            try:  # it also knows TOML 1.1, whose inline tables may span lines
                return text, tomlkit.parse(text).unwrap()
            except (tomlkit.exceptions.TOMLKitError, ValueError):
                raise _explain(text, error) from None
    except RecursionError:
        raise fault("The file's brackets are nested too deeply.", "Check that it is a model file.") from None
    except ModelError:
        raise
    except ValueError:
        raise fault("The file holds a number with thousands of digits.", "Shorten it.") from None


def read_value(text: str) -> Any:
    """A value from the command line: TOML if it parses as such, and otherwise a string."""
    try:
        content = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text.strip()
    return content["value"] if len(content) == 1 else text.strip()


def _mend(piece: re.Match[str]) -> str:
    if piece["curly"] is not None:
        return f'"{piece["curly"]}"'
    if piece["space"]:
        return " "
    if piece["decimal"]:
        return f'= "{piece["decimal"]}"'
    if piece["word"] and not piece["word"].isascii():
        number = piece["word"].replace("−", "-")
        return number if number.isascii() else f'"{piece["word"]}"'
    return piece[0]


def _explain(text: str, error: tomllib.TOMLDecodeError) -> ModelError:
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.split("\n")
    number = int(found[1]) if (found := re.search(r"line (\d+)", place)) else len(text.rstrip().split("\n"))
    line = "".join(letter if letter.isprintable() else " " for letter in lines[number - 1].strip())
    outside_strings = re.sub(r'"[^"]*"|#.*', '""', line)
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        cause, remedy = "a name or key is used twice", "Rename or remove one of the two."
    elif re.search(r"=\s*(?:[-+]?[\d.,]+ *[^\W\d_eE]|=|(?!true|false)[^\W\d])", outside_strings):
        remedy = 'Put quantities, names and formulas in quotes: mass = "20 t".'
    elif "\\" in line:
        remedy = "Double each backslash, or put the text in single quotes."
    else:
        remedy = "Check its quotes, commas and brackets."
    shown = line if len(line) < 100 else line[:97] + "..."
    return fault(f"Line {number} is not valid TOML: {cause[:1].lower()}{cause[1:]}. It reads: {shown}\n", remedy)


def comments_in(text: str) -> list[str]:
    return [piece[0].rstrip() for piece in _PIECE.finditer(text) if piece[0].startswith("#")]
