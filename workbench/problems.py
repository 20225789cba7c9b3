"""What is wrong with a model or a run: the place, the cause and the remedy."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

from workbench.keys import Key, spell_key


@dataclass(frozen=True)
class Problem:
    key: Key
    cause: str
    remedy: str = ""
    warning: bool = False

    @property
    def place(self) -> str:
        return spell_key(self.key)

    @property
    def explanation(self) -> str:
        return f"{self.cause} {self.remedy}".strip()

    def under(self, *parents: str | int) -> "Problem":
        return replace(self, key=(*parents, *self.key))

    def __str__(self) -> str:
        return f"{self.place}: {self.explanation}" if self.key else self.explanation


class ProblemsError(Exception):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ModelError(ProblemsError, ValueError):
    """The model or a change to it is at fault. `problems` lists every fault found.

    Inside the package it may list none: the cause, such as a faulty parameter, is reported at its own place.
    """


def fault(cause: str, remedy: str, *key: str | int) -> ModelError:
    return ModelError([Problem(key, cause, remedy)])


def quoted(value: object) -> str:
    """A user's value, fit to stand in a message."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def listed(names: Iterable[str], last_joint: str = "or") -> str:
    first = list(islice(names, 21))
    if len(first) > 20:
        return f"{', '.join(first[:20])} {last_joint} others"
    return f"{', '.join(first[:-1])} {last_joint} {first[-1]}" if len(first) > 1 else "".join(first)


def closest(word: str, known: Iterable[str]) -> str | None:
    """The name that was probably meant."""
    by_lower = {name.lower(): name for name in islice(known, 500)}
    close = difflib.get_close_matches(word[:100].lower(), by_lower, n=1, cutoff=0.7)
    return by_lower[close[0]] if close else None


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    return otherwise if (meant := closest(word, known)) is None else f"Did you mean {quoted(meant)}?"
