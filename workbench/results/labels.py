"""What a signal or a figure is, in plain words."""

import re
from collections.abc import Mapping, Sequence

from workbench.problems import quoted
from workbench.results.glossary import OF_ENDINGS, OF_MOTORS, OF_PIECES, OF_STUDIES, OF_TYPES, SPELLINGS
from workbench.results.result import Result

_NUMBERED = re.compile(
    r"\b(mode|order|segment|input|disc|peak|harmonic|critical|pole|equilibrium|stress|carrying|return|mass)(\d+)\b"
)
_ADJECTIVES = {OF_ENDINGS[own]: OF_ENDINGS[own].split()[0] for own in ("max", "min", "rms", "final", "peak", "mean")}
_KEY_SECTIONS = "parts.", "parameters."  # a search names its columns after the keys that it varies


def label_of(result: Result, name: str) -> str:
    """As "gear: power lost" for `gear.power`. Any name gets one, and the names of parts stay as they were typed."""
    is_key = name.startswith(_KEY_SECTIONS) and _owner(name, result.part_types) is None
    section, rest = name.split(".", 1) if is_key else ("", name)
    if section == "parameters":
        return rest
    if (part := _owner(rest, result.part_types)) is None or rest in OF_STUDIES:
        return _of_study(rest)
    pieces, endings = _split(rest[len(part) + 1 :].split("."))
    if is_key:
        return f"{part}: {', '.join([' '.join(map(_spelt, pieces)), *endings])}"
    own = _words_of_type(result.part_types[part]).get(".".join(pieces))
    words = [own] if own else [*map(_spelt, pieces[:-1]), plain_words(pieces[-1])]
    return f"{part}: {', '.join([*words, *endings])}"


def phrase_of(result: Result, name: str) -> str:
    """For a sentence, as 'the final speed of "drum"'."""
    part, label = _owner(name, result.part_types), label_of(result, name)
    owner = f" of {quoted(part)}" if part and label.startswith(f"{part}: ") else ""
    *words, last = re.split("[,:] ", label.removeprefix(f"{part}: ") if owner else label)
    return f"the {' '.join([_ADJECTIVES[last], *words] if words and last in _ADJECTIVES else [*words, last])}{owner}"


def matches(result: Result, name: str, search: str) -> bool:
    """Whether each word searched for is in the name or in its label."""
    words = search.casefold().split()
    text = f"{name} {label_of(result, name)}".casefold() if words else ""
    return all(word in text for word in words)


def _owner(name: str, parts: Mapping[str, str]) -> str | None:
    """A part's name may hold dots."""
    while name := name.rpartition(".")[0]:
        if name in parts:
            return name
    return None


def _words_of_type(part_type: str) -> Mapping[str, str]:
    return OF_MOTORS if part_type.endswith("_motor") else OF_TYPES.get(part_type, {})


def _split(pieces: Sequence[str]) -> tuple[Sequence[str], list[str]]:
    """The quantity, and the words for the statistics that follow it."""
    end = len(pieces)
    while end > 1 and pieces[end - 1] in OF_ENDINGS and ".".join(pieces[:end]) not in OF_STUDIES:
        end -= 1
    return pieces[:end], [OF_ENDINGS[piece] for piece in pieces[end:]]


def _of_study(name: str) -> str:
    pieces, endings = _split(name.split("."))
    if words := OF_STUDIES.get(".".join(pieces)):
        return ", ".join([words, *endings])
    if len(pieces) > 1:
        return f"{_spelt(pieces[0])}: {', '.join([*map(plain_words, pieces[1:]), *endings])}"
    return ", ".join([plain_words(pieces[0]), *endings]).replace(", ", ": ", 1)


def plain_words(quantity: str) -> str:
    """For the last piece of a name, whatever it is of."""
    return OF_PIECES.get(quantity) or _spelt(quantity)


def _spelt(piece: str) -> str:
    return _NUMBERED.sub(r"\1 \2", " ".join(SPELLINGS.get(word, word) for word in piece.split("_")))
