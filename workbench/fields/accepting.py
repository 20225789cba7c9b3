"""The doubts that a user has accepted. Any part or study may have a table `accept`, from a doubt to the reason."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from workbench.doubts import Concern, Doubt
from workbench.keys import Key, value_at
from workbench.problems import Problem, quoted, suggestion

ACCEPT = "accept"
_WORDS = [concern.word for concern in Concern]


class Acceptance(NamedTuple):
    key: Key
    reason: str

    @property
    def name(self) -> str:
        return f"{self.key[1]}.{self.key[-1]}"


def acceptance_key(doubt: Doubt) -> Key:
    return *doubt.key[:2], ACCEPT, doubt.concern.word


def as_accepted(doubt: Doubt, data: Mapping[str, Any]) -> Doubt:
    reason = value_at(data, acceptance_key(doubt))
    return replace(doubt, accepted=reason) if isinstance(reason, str) else doubt


def acceptances(data: Mapping[str, Any]) -> Iterator[Acceptance]:
    for section in ("parts", "studies"):
        for name in data.get(section, {}):
            table = value_at(data, (section, name, ACCEPT))
            for word, reason in table.items() if isinstance(table, dict) else ():
                yield Acceptance((section, name, ACCEPT, word), str(reason))


def check_acceptances(entry: Mapping[str, Any]) -> Iterator[Problem]:
    example = 'Write it like accept = { push = "It is a screw, and no chain." }'
    if not isinstance(table := entry.get(ACCEPT, {}), dict):
        yield Problem((ACCEPT,), "This must be a table of doubts, each with your reason.", example)
        return
    for word, reason in table.items():
        if word not in _WORDS:
            remedy = suggestion(word.rpartition(".")[2], _WORDS, "Use the last word of the doubt's name.")
            yield Problem((ACCEPT, word), f"There is no doubt {quoted(word)}.", remedy)
        elif not isinstance(reason, str):
            yield Problem((ACCEPT, word), "The reason must be text.", example)
