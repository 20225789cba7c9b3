"""What a user may have to say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from workbench.problems import ModelError, Problem, listed


@dataclass(frozen=True)
class Answers:
    """Each is the name of a flag too. Empty means that the file shows it."""

    decimal: str = ""  # "point" or "comma"
    sheet: str = ""
    encoding: str = ""


class AmbiguityError(ModelError):
    """The file can be read in more ways than one. `choices` has the words for each value of the `answer` that is
    needed."""

    def __init__(self, cause: str, answer: str, choices: Mapping[str, str]) -> None:
        flags = (f'--{answer} "{choice}"' if " " in choice else f"--{answer} {choice}" for choice in choices)
        super().__init__([Problem((), cause, f"Give {listed(flags)}.")])
        self.cause, self.answer, self.choices = cause, answer, choices
