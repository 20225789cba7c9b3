"""What the checks share that average a run over a cycle."""

from collections.abc import Iterator
from contextlib import suppress

from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.annotations import Time
from workbench.fields.declaration import field
from workbench.fields.scope import Scope
from workbench.parts.checks.rating import Rating
from workbench.parts.judge import Evidence
from workbench.problems import ModelError, quoted
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.result import Result


class CycleRating(Rating):
    premises = EVERY_PREMISE

    cycle_time: Time = field("With the rest. If empty: the run's length", default=None, above=0, last=True)

    def share(self, result: Result) -> float:
        """Of the cycle, that the run takes."""
        return min(float(result["time"][-1]) / self.cycle_time, 1.0) if self.cycle_time else 1.0

    def on_cycle(self, check: Check, evidence: Evidence) -> Iterator[Doubt]:
        key, about = (*check.key[:2], "cycle_time"), (exactly(check.name),)
        if self.cycle_time and (run := float(evidence.result["time"][-1])) > self.cycle_time * (1 + 1e-9):
            cause = f"The run, of {run:g} s, is longer than the cycle, so its mean is not that of a cycle."
            yield Doubt(key, cause, "Run one cycle.", concern=Concern.LONG_RUN, about=about)
        for duty, cycle in _duty_cycles(evidence.drive.scope, evidence.result.study):
            if self.cycle_time and cycle < 0.99 * self.cycle_time:
                cause = f"The study {quoted(duty)} repeats the same run more often, every {cycle:g} s."
                yield Doubt(key, cause, "Give both the same time.", concern=Concern.AMBIGUOUS, about=about)


def _duty_cycles(scope: Scope, transient: str) -> Iterator[tuple[str, float]]:
    for name in (name for name, kind in scope.study_types.items() if kind == "duty"):
        entry, read = scope.entry("studies", name), scope.parameters.constant
        with suppress(ModelError, ZeroDivisionError):
            if entry.get("study") == transient and entry.get("enabled", True) and "cycle_time" in entry:
                yield name, read(entry["cycle_time"], kinds.TIME)
            elif entry.get("study") == transient and entry.get("enabled", True) and "starts_per_hour" in entry:
                yield name, 3600 / read(entry["starts_per_hour"], kinds.RATIO)
