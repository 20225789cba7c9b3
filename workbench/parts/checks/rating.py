"""What the design checks share. Each applies to every study of a kind that can give its figure."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, Premise, exactly
from workbench.parts.assembly import Assembly
from workbench.parts.checks.growth import still_rising
from workbench.parts.checks.segments import segments_of
from workbench.parts.course import Steady
from workbench.parts.part import CHECKS, Inert, Part
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.result import Result

UNEVALUATED = "No study gives the figures that this check needs.", "Add or enable a transient."


class Basis(Enum):
    """What a kind of study gives for a rating to judge."""

    NONE = auto()
    RUN = auto()  # every signal over time
    VIBRATION = auto()  # the whole load of every elastic element


class Evidence(NamedTuple):
    result: Result
    drive: Assembly
    steady: Steady


class Rating(Inert):
    category = CHECKS
    premises: ClassVar[frozenset[Premise]]  # on which its checks rest
    quantity: ClassVar[str]  # of its part, that it judges
    judges_vibration: ClassVar[bool] = False

    if TYPE_CHECKING:
        part: str

    @property
    def signal(self) -> str:
        return f"{self.part}.{self.quantity}"

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return basis is Basis.RUN or (
            basis is Basis.VIBRATION and self.judges_vibration and self.part in drive.elements
        )

    def follows(self, drive: Assembly) -> list[str]:
        """The signals whose outlines it needs of a run."""
        return [self.signal]

    @abstractmethod
    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        """The same checks whatever the run gave, and the doubts that are theirs alone."""

    def outlines(self, result: Result) -> list[Outline]:
        return [result.outlines[signal] for signal in segments_of(self.signal, result.outlines.get)]

    def peak(self, result: Result) -> float:
        """The greatest over the part's segments; NaN if the result has none."""
        peaks = map(result.figure, segments_of(f"{self.signal}.peak", result.figure))
        return max((peak.value for peak in peaks if peak), default=math.nan)

    def on_peak(
        self, check: Check, result: Result, outlines: list[Outline] | None = None, power: float = 1.0
    ) -> Iterator[Check | Doubt]:
        """For a check whose utilisation is in proportion to that power of the signal's peak."""
        outlines = self.outlines(result) if outlines is None else outlines
        yield check._replace(reads=(f"{self.signal}.peak",))
        if outlines and not any(outline.peak for outline in self.outlines(result)):
            cause = f"Nothing acts on {quoted(self.part)} in the whole run."
            remedy = "See that its motor is switched on, and that its clutch is applied."
            yield Doubt(check.key[:2], cause, remedy, concern=Concern.IDLE, about=(exactly(check.name),))
        if outlines and check.utilisation > 0:
            allowed = max(outline.peak for outline in outlines) / check.utilisation ** (1 / power)
            yield from still_rising(check, (outline.scaled(way) for outline in outlines for way in (1, -1)), allowed)


def unevaluated(parts: Mapping[str, Part], checks: Iterable[Check], study: str = "") -> list[Check]:
    """A check with no figure for each rating that none of these checks comes from."""
    checked = {check.key[:2] for check in checks}
    return [
        Check(study, f"{name}.evaluated", kinds.RATIO, math.nan, math.nan, ("parts", name), f"the check {quoted(name)}")
        for name, part in parts.items()
        if isinstance(part, Rating) and ("parts", name) not in checked
    ]
