"""Finds a linkage for a task."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.memory import Places
from solvers.precompile import LINKAGE, Entry
from solvers.synthesis.designs import Bounds, Found, spread_of
from solvers.synthesis.functions import through_pairs, with_time_ratio
from solvers.synthesis.paths import through_points
from solvers.synthesis.poses import through_poses
from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import Angle, Count, Length, Ratio, Switch
from workbench.fields.declaration import Condition, field, when
from workbench.fields.formats import Choice, Format, Number, Rows
from workbench.fields.scope import Chosen, Scope
from workbench.keys import fresh_name
from workbench.parts.part import Part
from workbench.problems import ModelError, Problem, fault
from workbench.quantities import kinds
from workbench.results.pictures import PossiblePivots
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.cycle import LinkageName
from workbench.studies.study import Machine, Requirement, Study
from workbench.studies.synthesis.balancing import Balancing
from workbench.studies.synthesis.offers import Offer, offer_of, ranked
from workbench.studies.turn import Turn

_NEW = "function", "poses", "path", "stroke"
_MOST_TARGETS = {"points": 30, "poses": 5, "pairs": 1000}
_FEWEST_TARGETS = {"points": 3, "poses": 2, "pairs": 3}
_REMEDIES = {
    "path": "Check the points' order, use fewer, or allow a larger error or size.",
    "poses": "Check their order, drop or move one, or allow a larger size.",
    "function": "Shift all the input or the output angles, which changes the linkage, or use fewer pairs.",
    "stroke": "Lower the time ratio, or a rocker's swing.",
}


def _slides(scope: Scope) -> bool:
    return scope.table.get("mechanism") == "slider_crank"


def _for(goal: str, slides: bool) -> Condition:
    text = f'goal is "{goal}", with a {"slider-crank" if slides else "four-bar"}'
    return Condition(text, lambda scope: scope.table.get("goal") == goal and _slides(scope) == slides)


def _error_kind(scope: Scope) -> kinds.Kind:
    return kinds.ANGLE if _for("function", False).holds(scope) else kinds.LENGTH


@dataclass(frozen=True)
class Targets(Rows):
    names: tuple[str, ...]
    is_rising = False

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        lengths = {"x", "y", *(["output"] if _slides(scope) else [])}
        return {name: Number(kinds.LENGTH if name in lengths else kinds.ANGLE) for name in self.names}

    def curves(self, rows: Any) -> list[list[tuple[float, float]]]:
        return []

    def describe(self) -> str:
        return f"list of rows [{', '.join(self.names)}]"


def _spelt(units: str, *rows: tuple[int, ...]) -> list[list[str]]:
    return [[f"{cell} {unit}" for cell, unit in zip(row, units.split(), strict=True)] for row in rows]


_Rows = tuple[tuple[float, ...], ...]


class Synthesis(Study):
    """Finds a four-bar or a slider-crank for a task, or counterweights for a linkage, and offers them to the model.

    `function` takes pairs of input and output, with the frame along x from the input's pivot; three are met exactly,
    and more by least squares on Freudenstein's equation. `poses` takes two to five poses of the coupler. `path` takes
    points that a coupler point passes in order, at any timing. `stroke` takes a travel and a time ratio. `balance`
    cancels as much as it can of a linkage's shaking force. None of the candidates needs a change of assembly.

    The rows are ranked by error, transmission angle and size, and the summary describes the most exact. `error` is the
    RMS distance of the points from the curve, or of the output from its pairs; for `balance`, the share of the RMS
    shaking force that is left. See [Linkages](linkages.md#synthesis).
    """

    type_name = "synthesis"
    label = "Linkage synthesis"
    category = "Design studies"
    needs_parts = False
    examines = OF_A_CALCULATION

    goal: Annotated[str, Choice((*_NEW, "balance"))] = field("What is asked of it", start="path")
    mechanism: Annotated[str, Choice(("four_bar", "slider_crank"))] = field(
        "What is sought", default="four_bar", used=when("goal", *_NEW)
    )
    points: Annotated[_Rows, Targets(("x", "y"))] = field(
        "In the order in which they are passed. Place them on the drawing too",
        used=when("goal", "path"),
        start=_spelt("mm mm", (0, 0), (40, 0), (80, 0), (120, 0), (95, 30), (30, 30)),
    )
    poses: Annotated[_Rows, Targets(("x", "y", "angle"))] = field(
        "Of a point and a line on the coupler, in order",
        used=when("goal", "poses"),
        start=_spelt("mm mm deg", (0, 0, 0), (80, 60, 25), (180, 70, 70)),
    )
    pairs: Annotated[_Rows, Targets(("input", "output"))] = field(
        "The crank's angle, with the rocker's angle or the slider's x",
        used=when("goal", "function"),
        start=_spelt("deg deg", (45, 60), (90, 80), (150, 110)),
    )
    frame_length: Length = field("Between the two pivots", above=0, used=_for("function", False), start="100 mm")
    stroke: Length = field("Of the slider", above=0, used=_for("stroke", True), start="200 mm")
    swing: Angle = field(
        "Of the rocker", above=0, at_most=math.radians(179), used=_for("stroke", False), start="50 deg"
    )
    rocker_length: Length = field("From its pivot to its pin", above=0, used=_for("stroke", False), start="200 mm")
    time_ratio: Ratio = field(
        "The slower stroke's time over the faster's", at_least=1, at_most=10, used=when("goal", "stroke"), start=1.2
    )
    linkage: LinkageName = field("That is to be balanced", used=when("goal", "balance"))
    radius: Length = field(
        "At which the weights sit. If empty: each link's own length",
        default=None,
        above=0,
        used=when("goal", "balance"),
    )
    turns_fully: Switch = field(
        "The crank must turn fully, as a motor needs", default=False, used=when("goal", *_NEW[:3])
    )
    transmission_angle: Angle = field(
        "The least that is allowed", default=0.0, at_least=0, at_most=math.radians(80), used=when("goal", *_NEW)
    )
    size: Length = field(
        "The longest link that is allowed. If empty: 10 times the task's size",
        default=None,
        above=0,
        used=when("goal", *_NEW),
    )
    allowed_error: Annotated[float, Number(Chosen("length or angle", _error_kind))] = field(
        "Above it the search fails. If empty: 2 % of the targets' spread",
        default=None,
        above=0,
        used=when("goal", *_NEW[:3]),
    )
    candidates: Count = field("The most that are offered", default=8, at_least=1, at_most=100)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        for key, rows in ((key, rows) for key in _MOST_TARGETS if (rows := vars(self)[key]) is not None):
            if not _FEWEST_TARGETS[key] <= len(rows) <= _MOST_TARGETS[key]:
                cause = f"It takes {_FEWEST_TARGETS[key]} to {_MOST_TARGETS[key]} {key}, and has {len(rows)}."
                yield Problem((key,), cause, "Add some, or remove some.")
            elif len({row[: 1 if key == "pairs" else None] for row in rows}) < len(rows) - (
                key == "points" and len(rows) > 3
            ):
                yield Problem(
                    (key,), f"Two of them {'have one input' if key == 'pairs' else 'are the same'}.", "Remove one."
                )

    def reads(self, part: Part) -> bool:
        return False

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return LINKAGE if self.linkage else ()

    @property
    def _places(self) -> Places:
        return np.array([complex(*row[:2]) for row in self.points or self.poses or ()])

    @property
    def _scale(self) -> float:
        """The task's size."""
        if self.pairs:
            return self.frame_length or max(abs(output) for _, output in self.pairs) or 1.0
        return self.stroke or self.rocker_length or spread_of(self._places) or 0.1

    @property
    def _allowed(self) -> float:
        spread = float(np.ptp([output for _, output in self.pairs])) if self.pairs else self._scale
        return self.allowed_error or 0.02 * spread or 1e-6

    @property
    def _error_kind(self) -> kinds.Kind:
        return kinds.ANGLE if self.frame_length else kinds.LENGTH

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        if self.goal in _NEW[:3]:
            subject, key = "the error of the most exact linkage", ("allowed_error",)
            yield Requirement("error", subject, self._error_kind, self._allowed, key, True, only_if_failed=True)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        pivots = np.zeros(0, complex)
        if self.goal == "balance":
            offers = self._counterweights(name, machine)
        else:
            found, pivots = self._search(progress)
            names = fresh_name(machine.scope.part_types, "linkage"), fresh_name(machine.scope.study_types, "turn")
            offers = [
                offer_of(
                    found.designs.only(index),
                    Figure(self._error_kind, round(float(found.errors[index]), 12)),
                    names,
                    len(self._places) > 0,
                )
                for index in ranked(found, self._allowed, self.candidates)
            ]
        if not offers:
            raise self._nothing_found(name)
        best = min(range(len(offers)), key=lambda row: max(offers[row].figures["error"].value, 1e-10))
        columns = {"rank": Column(kinds.RATIO, np.arange(1.0, len(offers) + 1))}
        for key, kind in {
            key: own.kind for offer in offers for key, own in offer.figures.items() if not key.endswith((".x", ".y"))
        }.items():
            columns[key] = Column(kind, np.array([offer.figures.get(key, Figure(kind, 0.0)).value for offer in offers]))
        plots = [Plot("rank", (key,)) for key in list(columns)[1:4]]
        return Result(
            name,
            columns,
            offers[best].figures | {"rank": Figure(kinds.RATIO, best + 1)},
            remarks=Remarks(list(self._findings(offers, best))),
            charts=Charts(plots, scattered=plots),
            cursor=Cursor(first_place=1.0, pace=0.0, changes_at=lambda row: offers[row].changes),
            drawings=Drawings([*(offer.picture for offer in offers), PossiblePivots(pivots)], moves_by_itself=True),
        )

    def _search(self, progress: Callable[[float], None]) -> tuple[Found, Places]:
        size, none = self.size or (math.inf if self.pairs else 10 * self._scale), np.zeros(0, complex)
        bounds = Bounds(self.mechanism == "slider_crank", bool(self.turns_fully), size, self.transmission_angle)
        if self.points:
            return through_points(self._places, bounds, progress), none
        if self.poses:
            found, pivots = through_poses(self._places, np.array([pose[2] for pose in self.poses]), bounds)
            return found, pivots if len(self.poses) > 3 else none
        if self.pairs:
            inputs, outputs = np.array(sorted(self.pairs)).T
            return through_pairs(
                inputs, outputs, self.frame_length or 0.0, bounds._replace(size=min(size, 1e3 * self._scale))
            ), none
        return with_time_ratio(self.time_ratio, self.stroke or self.swing, self.rocker_length or 0.0, bounds), none

    def _counterweights(self, name: str, machine: Machine) -> list[Offer]:
        turn, key = Turn(machine.drive, self.linkage, 1.0), ("studies", name, "linkage")
        if not (turn.is_full and turn.linkage.skeleton.crank):
            raise fault("Only a linkage on one crank that turns fully is balanced.", "Choose another.", *key)
        if not np.abs((balancing := Balancing(turn, self.radius)).shaking).max() > 1e-12:
            raise fault("That linkage does not shake its frame.", "Give its links their masses and centres.", *key)
        return sorted(balancing.offers(), key=lambda offer: offer.figures["error"].value)[: self.candidates]

    def _nothing_found(self, name: str) -> ModelError:
        kind, key = (
            self.mechanism.replace("_", "-"),
            {"path": "points", "function": "pairs", "stroke": "time_ratio"}.get(self.goal, "poses"),
        )
        is_bounded = self.turns_fully or self.transmission_angle
        cause = f"No {kind} does this on one assembly{', within the bounds that are set' if is_bounded else ''}."
        return fault(cause, _REMEDIES[self.goal], "studies", name, key)

    def _findings(self, offers: list[Offer], best: int) -> Iterator[str]:
        figures = offers[best].figures
        words = {key: in_words(0.0 if abs(value) < 1e-12 else value, kind) for key, (kind, value) in figures.items()}
        if self.goal == "balance":
            left = 100 * figures["error"].value
            yield f"Weights of {words['added_mass']} in all leave {left:.1f} % of the shaking force."
            yield "They add inertia, and leave the shaking moment."
            return
        turns = "turns fully" if figures["turns_fully"].value else "only rocks"
        yield f"The most exact is number {best + 1} of {len(offers)}, with an error of {words['error']}."
        yield f"Its crank {turns}, and its transmission angle falls to {words['transmission_angle']}."
        if figures["error"].value > self._allowed:
            yield f"None meets the targets. {_REMEDIES[self.goal]}"
        if self.pairs and self._is_reversed(offers[best]):
            yield "Its crank or its rocker stands half a turn from the given angles."

    def _is_reversed(self, offer: Offer) -> bool:
        arms = [own[0, 1] - own[0, 0] for own in offer.picture.links[::2]]
        return any((arm * np.exp(-1j * angle)).real < 0 for arm, angle in zip(arms, min(self.pairs), strict=False))
