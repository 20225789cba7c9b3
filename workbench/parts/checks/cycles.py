"""What the checks share that average a run over a cycle."""

from collections.abc import Iterator

from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.annotations import Time
from workbench.fields.declaration import field
from workbench.parts.checks.rating import Rating
from workbench.results.checks import Check
from workbench.results.result import Result


class CycleRating(Rating):
    premises = EVERY_PREMISE

    cycle_time: Time = field("With the rest. If empty: the run's length", default=None, above=0, last=True)

    def share(self, result: Result) -> float:
        """Of the cycle, that the run takes."""
        return min(float(result["time"][-1]) / self.cycle_time, 1.0) if self.cycle_time else 1.0

    def on_cycle(self, check: Check, result: Result) -> Iterator[Doubt]:
        if self.cycle_time and (run := float(result["time"][-1])) > self.cycle_time * (1 + 1e-9):
            cause = f"The run, of {run:g} s, is longer than the cycle, so its mean is not that of a cycle."
            key, about = (*check.key[:2], "cycle_time"), (exactly(check.name),)
            yield Doubt(key, cause, "Run one cycle.", concern=Concern.LONG_RUN, about=about)
