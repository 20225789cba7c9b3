"""What the design checks share. Each applies to every study of a kind that can give its figure."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, exactly
from workbench.fields.declaration import Condition
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.checks.growth import still_rising
from workbench.parts.checks.segments import segments_of
from workbench.parts.judge import Basis, Judge
from workbench.parts.part import CHECKS, Inert, Part, Stage
from workbench.problems import quoted
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.result import Result

UNEVALUATED = (
    "No study gives the figures that this check needs.",
    "Add or enable a transient, and for heating a duty study.",
)


def has_nameplate(scope: Scope) -> bool:
    """Of the part that a check names."""
    name = str(scope.table.get("part"))
    kind = scope.part_types.get(name)
    return kind == "catalogue_motor" or (
        kind == "induction_motor" and scope.entry("parts", name).get("circuit") == "nameplate"
    )


NO_NAMEPLATE = Condition("the motor has no nameplate", lambda scope: not has_nameplate(scope))


class Rating(Inert, Judge):
    """A part that is there for its checks alone."""

    category = CHECKS
    stage = Stage.CHECKS
    quantity: ClassVar[str]  # of its part, that it judges
    catalogued: ClassVar[tuple[str, ...]] = ()  # its keys that come with its part's make, and so from a list
    judges_vibration: ClassVar[bool] = False

    if TYPE_CHECKING:
        part: str

    @property
    def signal(self) -> str:
        return f"{self.part}.{self.quantity}"

    @property
    def needs_judging(self) -> bool:
        return True

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return basis is Basis.RUN or (
            basis is Basis.VIBRATION and self.judges_vibration and self.part in drive.elements
        )

    def follows(self, drive: Assembly) -> list[str]:
        return [self.signal]

    def check_of(
        self, name: str, result: Result, figure: str, kind: kinds.Kind, value: float, limit: float, key: str
    ) -> Check:
        """Of a figure that is named as it is spoken of."""
        subject = f"the {figure.replace('_', ' ').replace('rms', 'RMS')} of {quoted(self.part)}"
        return Check(
            result.study,
            f"{name}.{figure}",
            kind,
            value,
            limit,
            ("parts", name, key),
            subject,
            reads=(f"{self.signal}.rms",),
        )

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
        if isinstance(part, Judge) and part.needs_judging and ("parts", name) not in checked
    ]
