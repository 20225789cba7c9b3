"""What a part that gives checks is asked, and what it is given."""

from abc import abstractmethod
from collections.abc import Iterator
from enum import Enum, auto
from typing import ClassVar, NamedTuple

from workbench.doubts import Premise
from workbench.parts.assembly import Assembly
from workbench.parts.course import Steady
from workbench.parts.part import Part
from workbench.problems import Problem
from workbench.results.checks import Check
from workbench.results.result import Result


class Basis(Enum):
    """What a kind of study gives for a rating to judge."""

    NONE = auto()
    RUN = auto()  # every signal over time
    DUTY = auto()  # the temperatures of a duty that goes on
    VIBRATION = auto()  # the whole load of every elastic element


class Evidence(NamedTuple):
    result: Result
    drive: Assembly
    steady: Steady


class Judge(Part):
    """A part that gives checks."""

    premises: ClassVar[frozenset[Premise]]  # on which those rest

    @property
    def needs_judging(self) -> bool:
        """Whether the model cannot pass unless some study gives its checks."""
        return False

    @abstractmethod
    def applies_to(self, basis: Basis, drive: Assembly) -> bool: ...

    def follows(self, drive: Assembly) -> list[str]:
        """The signals whose outlines it needs of a run."""
        return []

    @abstractmethod
    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        """The same checks whatever the run gave, and the doubts that are theirs alone."""
