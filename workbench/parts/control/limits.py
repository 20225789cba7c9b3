"""Whether a controller did its job in a run, or stayed at a limit, short of its reference."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from solvers.graph.builder import Term, Value
from solvers.ode.outline import Outline
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course

_NEAR = 0.02  # of the greatest reference
_LONG = 1.0  # s
_LONG_SHARE = 0.1  # of the run
_MOST_SPELLS = 20


class Limit(NamedTuple):
    name: str
    remedy: str


class _Spell(NamedTuple):
    start: float
    end: float
    limit: Limit


class Pursuit(NamedTuple):
    owner: str
    at_limit: Term
    limits: Mapping[float, Limit]
    reference: Term
    measured: Term
    arrives: bool  # given time, and no limit

    def review(self, drive: Assembly, course: Course) -> Iterator[Doubt]:
        changes = pairwise([*course.changes[self.at_limit], (course.duration, 0.0)])
        runs = list[list[_Spell]]()  # from one limit it may pass straight to another
        for (start, own), (end, _) in changes:
            if own and end > start:
                runs += [] if runs and runs[-1][-1].end == start else [[]]
                runs[-1].append(_Spell(start, end, self.limits[own]))
        spells = [
            _Spell(run[0].start, run[-1].end, max(run, key=lambda own: own.end - own.start).limit) for run in runs
        ]
        longest = sorted(spells, key=lambda own: own.start - own.end)[:_MOST_SPELLS]
        outlines = course.outlines[self.reference], course.outlines[self.measured]
        for spell in dict.fromkeys([*spells[-1:], *longest]):
            if found := self._shortfall(spell, *outlines):
                yield found
                return

    def _shortfall(self, spell: _Spell, references: Outline, measured: Outline) -> Doubt | None:
        start, end, (limit, remedy) = spell
        middle, duration, near = (start + end) / 2, references.duration, _NEAR * max(references.peak, measured.peak)
        way, last = math.copysign(1.0, references.at(middle) - measured.at(middle)), end - 1e-9 * duration
        lack = way * (references.at(last) - measured.at(last))
        is_gaining = way * (measured.at(last) - measured.at(middle)) > 0.01 * abs(lack)
        is_long = end - start > min(_LONG, _LONG_SHARE * duration)
        aim = (way * references.between(start, last).values).max()
        is_missed = self.arrives and (way * measured.between(start, duration).values).max() < aim - near
        is_still_wanted = way * references.values[-1] >= aim - near
        if is_gaining and is_still_wanted and (is_missed or (end == duration and is_long)):
            cause = f"It is at {limit} from {start:.4g} s, and the run ends before it has reached its reference."
            return doubt(Concern.UNFINISHED, cause, "Lengthen the run.", "parts", self.owner)
        if is_missed or (end == duration and (is_long or lack > near)) or (is_long and lack > near and not is_gaining):
            cause = f"From {start:.4g} s to {end:.4g} s it stays at {limit}, short of its reference."
            return doubt(Concern.AT_LIMIT, cause, remedy, "parts", self.owner)
        return None


def watch_limits(
    drive: Assembly, at_limit: Value, limits: Mapping[float, Limit], reference: Value, measured: Value, arrives: bool
) -> None:
    """For the part being built. `at_limit` is 0, or the number of one of its `limits`."""
    if isinstance(at_limit, Term):
        drive.watch(at_limit, {0: "leaves its limit", **{at: f"reaches {own.name}" for at, own in limits.items()}})
        pursuit = Pursuit(drive.graph.owner, at_limit, limits, drive.follow(reference), drive.follow(measured), arrives)
        drive.reviews.append(pursuit.review)


def watch_unfinished(drive: Assembly, is_under_way: Value, what: str) -> None:
    """For the part being built: something of its own that must be over when a run ends."""
    owner, term = drive.graph.owner, drive.graph.term(is_under_way)

    def review(_: Assembly, course: Course) -> Iterator[Doubt]:
        if course.changes[term] and course.changes[term][-1][1]:
            yield doubt(Concern.UNFINISHED, f"The run ends before {what}.", "Lengthen it.", "parts", owner)

    drive.watch(term, {})
    drive.reviews.append(review)
