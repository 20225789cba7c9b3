"""What the studies of wear share: the wear factors, and the life that follows from them."""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple

from workbench.doubts import Concern, Doubt
from workbench.fields.annotations import Ratio, WearFactor
from workbench.fields.declaration import field
from workbench.fields.formats import Number
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.result import Figure
from workbench.results.wording import in_words
from workbench.studies.study import Machine, Requirement
from workbench.studies.tribology.joints import JointStudy, Revolution


class Wearing(JointStudy):
    wear_factor: WearFactor = field(
        "Archard's, of the journal or shoe. It varies a thousandfold; a new study's is illustrative",
        above=0,
        start="1e-7 mm^3/(N*m)",
    )
    counter_wear_factor: WearFactor = field("Of the bush or guide. If empty: the same", default=None, at_least=0)
    cycles: Ratio = field("Over which the depths are given", above=0, start=1_000_000)
    required_life: Annotated[float, Number(kinds.LIFE)] = field(
        "If given, it is a design check", default=None, above=0, usual=(3600, math.inf)
    )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        if self.required_life:
            yield Requirement("life.time", "the joint's life", kinds.LIFE, self.required_life, ("required_life",))

    @property
    def factors(self) -> tuple[float, float]:
        return self.wear_factor, self.wear_factor if self.counter_wear_factor is None else self.counter_wear_factor


class Life(NamedTuple):
    growth: float  # of the clearance, over `cycles`
    cycles: float
    allowance: float
    revolution: Revolution

    @property
    def in_cycles(self) -> float:
        return self.cycles * self.allowance / self.growth if self.growth > 1e-15 * self.allowance else math.inf

    @property
    def in_time(self) -> float:
        return self.in_cycles * self.revolution.duration

    @property
    def figures(self) -> dict[str, Figure]:
        figures = {"clearance.growth": Figure(kinds.FINE_LENGTH, self.growth)}
        lives = {"life.cycles": Figure(kinds.RATIO, self.in_cycles), "life.time": Figure(kinds.LIFE, self.in_time)}
        return figures | {name: life for name, life in lives.items() if math.isfinite(life.value)}

    def __str__(self) -> str:
        if math.isinf(self.in_cycles):
            return "The joint does not wear: it carries no load while it slides."
        time = f", or {in_words(self.in_time, kinds.LIFE)}" if math.isfinite(self.in_time) else ""
        return (
            f"The clearance grows by the allowed {in_words(self.allowance, kinds.FINE_LENGTH)} in "
            f"{self.in_cycles:.3g} cycles{time}."
        )

    def warnings(self, study: str) -> Iterator[Problem]:
        yield from self.revolution.doubts
        if self.growth > 3 * self.allowance:
            cause = "These cycles are far beyond the joint's life, and the depths leave out how its shape changes."
            yield Doubt(
                ("studies", study, "cycles"),
                cause,
                "Give fewer.",
                concern=Concern.WORN_OUT,
                about=("*.depth.*", "clearance.growth"),
            )
