"""What any study's result gets: its design checks, each held against the premises on which it rests."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.doubts import EVERY_PREMISE, Concern, Doubt, Premise, doubts_among, exactly
from workbench.fields.accepting import as_accepted
from workbench.fields.formats import read_each
from workbench.parts.checks.growth import still_rising
from workbench.parts.checks.segments import segments_of
from workbench.parts.judge import Evidence, Judge
from workbench.parts.measurement import Measurement
from workbench.problems import ModelError, Problem, quoted, suggestion
from workbench.quantities import kinds
from workbench.results.checks import UTILISATION, Check, overall_utilisation
from workbench.results.labels import phrase_of
from workbench.results.presentation import Overlay
from workbench.results.result import Figure, Result, Summary
from workbench.results.wording import in_words
from workbench.studies.long_run import LongRun
from workbench.studies.study import Machine, Requirement

_TWO_WAY = {kind for pair in (kinds.EFFORTS, kinds.SPEEDS, kinds.ACCELERATIONS) for kind in (pair.rotary, pair.linear)}
_ROUNDING = 1e-10  # of a signal's peak; less than this must not break a limit of 0


def missing_figure(name: str, result: Result) -> tuple[str, str]:
    return f"The run gives no figure {quoted(name)}.", suggestion(name, result.figures, "Choose one from its summary.")


class _Claim(NamedTuple):
    check: Check
    premises: frozenset[Premise]  # on which it rests


def reviewed(result: Result, machine: Machine) -> Result:
    """The same result, with its checks and all its doubts."""
    name, study = result.study, machine.studies[result.study]
    found: list[_Claim | Problem] = [
        *_input_doubts(name, machine),
        *study.omissions(name, machine),
        *result.problems,
        *_ratings(result, machine),
    ]
    ratings = [claim.check for claim in found if isinstance(claim, _Claim)]
    rated = {check.name: Figure(check.kind, check.value) for check in ratings if check.is_known}
    if rated:  # a limit may name a rating's figure
        result = replace(result, figures=_with(result.figures, rated))
    for requirement in [*study.requirements(name, machine), *_limits(name, machine, result, ratings)]:
        own = _against(name, study.restated(requirement, result), result)
        found += (_Claim(item, study.examines or EVERY_PREMISE) if isinstance(item, Check) else item for item in own)
    return _judged(_with_measurements(result, machine, found), found, machine)


def _ratings(result: Result, machine: Machine) -> Iterator[_Claim | Problem]:
    evidence = Evidence(result, machine.drive, LongRun(machine.drive))
    for name, rating in machine.drive.parts_of(Judge).items():
        if rating.applies_to(machine.studies[result.study].basis, machine.drive):
            for item in rating.checks(name, evidence):
                yield _Claim(item, rating.premises) if isinstance(item, Check) else item
            for doubt in doubts_among(machine.problems_at(("parts", name))):
                yield replace(doubt, about=(f"{exactly(name)}.*",))


def _with_measurements(result: Result, machine: Machine, found: list[_Claim | Problem]) -> Result:
    """What cannot be drawn is added to `found`."""
    overlays = [
        (part.against, part.overlay(name, result)) for name, part in machine.drive.parts_of(Measurement).items()
    ]
    found += (problem for _, problem in overlays if isinstance(problem, Problem))
    measured = [(against, overlay) for against, overlay in overlays if isinstance(overlay, Overlay)]
    return replace(result, charts=replace(result.charts, measured=measured)) if measured else result


def _judged(result: Result, found: Sequence[_Claim | Problem], machine: Machine) -> Result:
    """A check starts with no premise shown. One is shown if the study examines it, and no open doubt is against it."""
    if not (found or result.checks):
        return result
    distinct = dict.fromkeys(item for item in found if isinstance(item, Problem))
    problems = [as_accepted(p, machine.scope.data) if isinstance(p, Doubt) else p for p in distinct]
    doubts, checks, needed = doubts_among(problems), list(result.checks), set[Doubt]()
    for check, premises in (item for item in found if isinstance(item, _Claim)):
        under = [d for d in doubts if d.concern.premise in premises and d.bears_on([check.name, *check.reads])]
        against = tuple(sorted((d for d in under if d.is_open), key=lambda d: d.concern.rank))
        shown = machine.studies[result.study].examines - {doubt.concern.premise for doubt in against}
        checks.append(check._replace(unshown=premises - shown, doubts=against))
        needed.update(under)
    latent = [doubt for doubt in doubts if doubt.is_latent and doubt not in needed]
    told = [replace(p, is_latent=False) if isinstance(p, Doubt) else p for p in problems if p not in latent]
    remarks = replace(result.remarks, problems=told, latent=latent)
    return replace(result, figures=_with_overall(result, checks), checks=tuple(checks), remarks=remarks)


def _with_overall(result: Result, checks: Sequence[Check]) -> Mapping[str, Figure]:
    if not checks:
        return result.figures
    return _with(result.figures, {UTILISATION: Figure(kinds.RATIO, overall_utilisation(checks))})


def _with(figures: Mapping[str, Figure], more: Mapping[str, Figure]) -> Mapping[str, Figure]:
    both = figures.copy() if isinstance(figures, Summary) else dict(figures)
    both.update(more)
    return both


def _input_doubts(name: str, machine: Machine) -> Iterator[Doubt]:
    """Those on the parts and the studies that this one reads."""
    if doubts := doubts_among(machine.problems):
        sources = machine.studies[name].sources(name, machine)
        yield from (doubt for doubt in doubts if doubt.key[:2] in sources)


def _limits(name: str, machine: Machine, result: Result, ratings: list[Check]) -> list[Requirement]:
    reads = {check.name: check.reads for check in ratings}

    def requirement(index: int, limit: tuple[str, str, object]) -> Requirement:
        figure, relation, raw = limit
        found = result.figure(figure)
        bare = float(raw) if isinstance(raw, int | float) else math.nan
        allowed = machine.scope.parameters.constant(raw, found.kind) if found else bare
        key = "limits", index
        return Requirement(
            figure,
            phrase_of(result, figure) if found and result.part_types else figure,
            found.kind if found else kinds.RATIO,
            allowed,
            key,
            relation == "at most",
            reads.get(figure, ()),
        )

    try:
        return read_each(enumerate(machine.studies[name].limits), requirement)
    except ModelError as error:
        raise ModelError(problem.under("studies", name, "limits") for problem in error.problems) from None


def _against(study: str, wanted: Requirement, result: Result) -> Iterator[Check | Problem]:
    """Of a shaft in segments it takes the worst."""
    names, key = segments_of(wanted.figure, result.figure), ("studies", study, *wanted.key)
    values = [_value(name, result) for name in names]
    value = (max if wanted.is_upper else min)(values, default=math.nan)
    check = Check(
        study,
        wanted.figure,
        wanted.kind,
        value,
        wanted.limit,
        key,
        wanted.subject,
        wanted.is_upper,
        wanted.reads,
        wanted.is_of_search,
    )
    if wanted.only_if_failed and check.utilisation <= 1:
        return
    yield check
    if not names:
        yield Problem(key, *missing_figure(wanted.figure, result), warning=True)
    signals, statistic = [name.rpartition(".")[0] for name in names], wanted.figure.rpartition(".")[2]
    ways = {("max", True): [1], ("min", False): [-1], ("peak", True): [1, -1]}.get((statistic, wanted.is_upper), [])
    allowed = wanted.limit if wanted.is_upper else -wanted.limit
    outlines = [result.outlines[signal] for signal in signals if signal in result.outlines]
    yield from still_rising(check, (outline.scaled(way) for outline in outlines for way in ways), allowed)
    is_one_way = wanted.kind in _TWO_WAY and len(ways) == 1 and allowed > 0
    peak = max((figure.value for signal in signals if (figure := result.figure(f"{signal}.peak"))), default=0.0)
    if is_one_way and check.utilisation <= 1 and peak > allowed * (1 + 1e-9):
        cause = f"The limit is on one direction alone, and the other way it reaches {in_words(peak, wanted.kind)}."
        about = (exactly(check.name),)
        yield Doubt(key, cause, f"Limit {signals[0]}.peak.", concern=Concern.OTHER_WAY, about=about)


def _value(name: str, result: Result) -> float:
    found, peak = result.figure(name), result.figure(f"{name.rpartition('.')[0]}.peak")
    assert found
    return 0.0 if peak and abs(found.value) < _ROUNDING * peak.value else found.value
