"""What any study's result gets: its design checks, each held against the premises on which it rests."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.model import kinds
from workbench.model.accepting import as_accepted
from workbench.model.doubts import EVERY_PREMISE, Concern, Doubt, Premise, doubts_among, exactly
from workbench.model.formats import read_each
from workbench.model.problems import ModelError, Problem, quoted, suggestion
from workbench.parts.growth import still_rising
from workbench.parts.measurement import Measurement
from workbench.parts.ratings import Evidence, Rating
from workbench.parts.segments import segments_of
from workbench.results.checks import Check
from workbench.results.result import Figure, Result
from workbench.results.wording import in_words
from workbench.studies.long_run import LongRun
from workbench.studies.study import Requirement

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_ROUNDING = 1e-10  # of a signal's peak; less than this must not break a limit of 0


def missing_figure(name: str, result: Result) -> tuple[str, str]:
    return f"The run gives no figure {quoted(name)}.", suggestion(name, result.figures, "Choose one from its summary.")


def review(name: str, reading: "Reading", result: Result) -> None:
    """A check starts with no premise shown. One is shown if the study examines it, and no open doubt is against it."""
    study, drive = reading.studies[name], reading.assembly
    problems, claims = [*_input_doubts(name, reading), *result.problems], list[tuple[Check, frozenset[Premise]]]()

    def gather(findings: Iterable[Check | Problem], premises: frozenset[Premise]) -> None:
        for finding in findings:
            claims.append((finding, premises)) if isinstance(finding, Check) else problems.append(finding)

    for part_name, part in reading.parts.items():
        if isinstance(part, Rating) and part.applies_to(study.basis, drive):
            gather(part.checks(part_name, Evidence(result, drive, LongRun(drive))), part.premises)
            own = doubts_among(reading.problems_at(("parts", part_name)))
            problems += (replace(doubt, about=(f"{exactly(part_name)}.*",)) for doubt in own)
        elif isinstance(part, Measurement):
            problems += part.lay_over(part_name, result)
    result.figures |= {check.name: Figure(check.kind, check.value) for check, _ in claims if check.is_known}
    for requirement in [*study.requirements(name, reading), *_limits(name, reading, result, claims)]:
        gather(_against(name, requirement, result), study.examines or EVERY_PREMISE)

    problems = [as_accepted(p, reading.scope.data) if isinstance(p, Doubt) else p for p in dict.fromkeys(problems)]
    doubts, checks, needed = doubts_among(problems), list(result.checks), set[Doubt]()
    for check, premises in claims:
        under = [d for d in doubts if d.concern.premise in premises and d.bears_on([check.name, *check.reads])]
        against = tuple(sorted((d for d in under if d.is_open), key=lambda d: d.concern.rank))
        shown = study.examines - {doubt.concern.premise for doubt in against}
        checks.append(check._replace(unshown=premises - shown, doubts=against))
        needed.update(under)
    latent = [doubt for doubt in doubts if doubt.is_latent and doubt not in needed]
    problems = [replace(p, is_latent=False) if p in needed and isinstance(p, Doubt) else p for p in problems]
    result.judge(checks, (problem for problem in problems if problem not in latent), latent)


def _input_doubts(name: str, reading: "Reading") -> Iterator[Doubt]:
    """Those on the parts and the studies that this one reads."""
    if doubts := doubts_among(reading.problems):
        sources = reading.studies[name].sources(name, reading)
        yield from (doubt for doubt in doubts if doubt.key[:2] in sources)


def _limits(
    name: str, reading: "Reading", result: Result, claims: list[tuple[Check, frozenset[Premise]]]
) -> list[Requirement]:
    reads = {check.name: check.reads for check, _ in claims}  # a limit may name a check's figure

    def requirement(index: int, limit: tuple[str, str, object]) -> Requirement:
        figure, relation, raw = limit
        found = result.figure(figure)
        allowed = reading.scope.parameters.constant(raw, found.kind) if found else math.nan
        key = "limits", index
        return Requirement(
            figure,
            figure,
            found.kind if found else kinds.RATIO,
            allowed,
            key,
            relation == "at most",
            reads.get(figure, ()),
        )

    try:
        return read_each(enumerate(reading.studies[name].limits), requirement)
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
        wanted.only_if_failed,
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
    is_load = wanted.kind in {kinds.TORQUE, kinds.FORCE} and len(ways) == 1 and allowed > 0
    peak = max((figure.value for signal in signals if (figure := result.figure(f"{signal}.peak"))), default=0.0)
    if is_load and check.utilisation <= 1 and peak > allowed * (1 + 1e-9):
        cause = (
            f"The limit is on one direction alone, and the other way the load reaches {in_words(peak, wanted.kind)}."
        )
        about = (exactly(check.name),)
        yield Doubt(key, cause, f"Limit {signals[0]}.peak.", concern=Concern.OTHER_WAY, about=about)


def _value(name: str, result: Result) -> float:
    found, peak = result.figure(name), result.figure(f"{name.rpartition('.')[0]}.peak")
    assert found
    return 0.0 if peak and abs(found.value) < _ROUNDING * peak.value else found.value
