"""The targets of a synthesis, which the mouse places, and its candidates in motion."""

import cmath
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from widgets.common.theme import faded
from widgets.scenes import kinematic_symbols as symbols
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.drawing_board import REACH, snapped
from widgets.scenes.scene import Gesture, Hand, Scene, StudyScene, Tool, pictures_of
from workbench.editing.targets import Target, Targets
from workbench.model.model import Model
from workbench.results.frames import Frame
from workbench.results.pictures import MovingLinkage, PossiblePivots

_TOOLS = (
    Tool("select", "Move", "Drag a target. The slider below steps through the candidates."),
    Tool(
        "target", "Target", "Click to add a point. For a pose drag along its line, and for a pair from input to output."
    ),
    Tool("erase", "Erase", "Click a target to remove it."),
)
_SLOWER = 0.4  # than a vibration is shown


class Candidates(StudyScene):
    title = "Candidates"
    study_types = ("synthesis",)
    tools = _TOOLS

    def __init__(self, model: Model, study: str, machines: Sequence[Scene]) -> None:
        super().__init__(model, study, machines)
        self._name = study

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self.model, self._name)

    def _shown(self, frame: Frame) -> MovingLinkage | None:
        pictures = pictures_of(frame, MovingLinkage)
        return pictures[frame.nearest_row] if pictures else None

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        places: list[Any] = [[place for target in self._targets.all for place in target], self._targets.pivots]
        if shown := self._shown(frame):
            places += (own.ravel() for own in (*shown.links, *shown.weights))
        return shapes.framing(np.concatenate(places), aspect)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        canvas.backs_text = True
        symbols.grid(canvas)
        for pivot in (pivot for picture in pictures_of(frame, PossiblePivots) for pivot in picture.places.tolist()):
            canvas.circle(pivot, 1.5 * canvas.px, faded(canvas.theme.curve(2), 0.7), width=0)
        if shown := self._shown(frame):
            _draw_candidate(canvas, shown, _SLOWER * frame.phase / math.tau % 1)
            error = frame.text("error", canvas.options.units)
            corner = complex(canvas.low.real, canvas.high.imag) + (8 - 12j) * canvas.px
            count = len(pictures_of(frame, MovingLinkage))
            canvas.text(corner, f"Candidate {frame.nearest_row + 1} of {count} · error {error}", align=1, bold=True)
        for number, target in enumerate(self._targets.all, 1):
            self._draw_target(canvas, target, str(number))

    def _draw_target(self, canvas: Canvas, target: Target, number: str) -> None:
        ink = canvas.theme.error
        for pivot, place in zip(self._targets.pivots, target, strict=False):
            canvas.line(pivot, place, colour=faded(ink, 0.6), dashed=True)
        if self._targets.key == "poses":
            shapes.arrow(canvas, target[0], target[1], ink)
        for place in target[:1] if self._targets.key == "poses" else target:
            canvas.circle(place, 5 * canvas.px, None, ink, 1.8)
            canvas.text(place + (7 + 7j) * canvas.px, number, ink, 1 + 1j)

    def grab(self, tool: str, hand: Hand) -> Gesture | None:
        if not self._targets.key:
            return None
        if tool == "target":
            return _Adding(self._targets, hand)
        handles = [
            (abs(place - hand.place), row, end)
            for row, own in enumerate(self._targets.all)
            for end, place in enumerate(own)
        ]
        distance, row, end = min(handles, default=(math.inf, 0, 0))
        if distance > REACH * hand.px:
            return None
        return (_Erasing if tool == "erase" else _Moving)(self._targets, hand, row, end)


def _draw_candidate(canvas: Canvas, shown: MovingLinkage, share: float) -> None:
    theme, moment = canvas.theme, int(share * len(shown.links[0]))
    for pivot in shown.pivots:
        symbols.pivot(canvas, pivot, -1j)
    if shown.guide:
        ends = sorted(shown.links[1][:, 1].tolist(), key=lambda place: (place / shown.guide).real)
        symbols.fixed_guide(canvas, ends[0], ends[-1], shown.guide)
        symbols.block(canvas, complex(shown.links[1][moment, 1]), shown.guide, theme.steel)
    if shown.trace is not None and canvas.options.traces:
        canvas.curve(np.append(shown.trace, shown.trace[0]), theme.curve(3))
    for root, place in (weight[moment].tolist() for weight in shown.weights):
        symbols.link(canvas, [root, place], theme.steel)
        canvas.circle(place, 13 * canvas.px, theme.curve(2))
    for index, link in enumerate(shown.links):
        symbols.link(canvas, link[moment].tolist(), theme.steel if index else theme.paint)
    for place in (place for link in shown.links for place in link[moment].tolist()):
        canvas.circle(place, 4.5 * canvas.px, theme.paper, width=1.6)


class _Moving(Gesture):
    def __init__(self, targets: Targets, hand: Hand, row: int = 0, end: int = 0) -> None:
        self.targets, self.hand, self.row, self.end, self.place = targets, hand, row, end, hand.place
        self.commit = hand.context.session.commit

    def move(self, place: complex) -> None:
        self.commit(self.targets.moved(self.row, self.end, snapped(place, self.hand.px)), "move a target", gesture=self)


class _Erasing(_Moving):
    def move(self, place: complex) -> None:
        pass

    def release(self) -> None:
        self.commit(self.targets.without(self.row), "erase a target")


class _Adding(_Moving):
    def move(self, place: complex) -> None:
        self.place = place

    def draw(self, canvas: Canvas) -> None:
        canvas.line(self.hand.place, self.place, colour=canvas.theme.accent, width=2, dashed=True)
        if self.targets.key == "poses":
            turn = f"{math.degrees(cmath.phase(self.place - self.hand.place)):.0f}°"
            canvas.text(self.place + (12 + 10j) * canvas.px, turn, canvas.theme.accent, 1)

    def release(self) -> None:
        self.commit(
            self.targets.added(*(snapped(own, self.hand.px) for own in (self.hand.place, self.place))), "add a target"
        )
