"""Three signals as a curve in a box, which a drag turns."""

import math
from itertools import product
from typing import Any

import numpy as np

from widgets.common.theme import faded
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Gesture, Hand, StudyScene
from workbench.results.frames import Frame

_MOST_POINTS = 20_000


class _Turning(Gesture):
    def __init__(self, hand: Hand) -> None:
        self._options, self._offset = hand.options, hand.options.viewpoint + hand.place

    def move(self, place: complex) -> None:
        wanted = self._offset - place
        self._options.viewpoint = complex(wanted.real, min(max(wanted.imag, -math.pi / 2), math.pi / 2))


class Space(StudyScene):
    title = "In space"
    study_types = ("portrait",)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -1.8 - 1.75j, 1.8 + 1.75j

    def grab(self, tool: str, hand: Hand) -> Gesture | None:
        return _Turning(hand)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if not (result := frame.result) or not result.drawings.space:
            return
        theme = canvas.theme
        turn = canvas.options.viewpoint.real
        tilt = canvas.options.viewpoint.imag
        axes = np.array(
            [
                complex(math.cos(turn), -math.sin(turn) * math.sin(tilt)),
                complex(0, math.cos(tilt)),
                complex(math.sin(turn), math.cos(turn) * math.sin(tilt)),
            ]
        )
        values = np.array([result[name][:: 1 + len(result[name]) // _MOST_POINTS] for name in result.drawings.space])
        low, size = values.min(axis=1), np.ptp(values, axis=1) + 1e-300

        def projected(points: Any) -> Any:
            return (2 * (points - low) / size - 1) @ axes

        corners = [np.array(corner) for corner in product((-1, 1), repeat=3)]
        edges = (
            (first @ axes, second @ axes)
            for first, second in product(corners, repeat=2)
            if (second - first).tolist().count(0) == 2
        )
        canvas.lines(edges, theme.rule)
        canvas.curve(projected(values.T), faded(theme.accent, 0.75))
        canvas.circle(
            projected(np.array([frame[name] for name in result.drawings.space])), 4 * canvas.px, theme.error, width=0
        )
        canvas.backs_text, origin = True, complex(-axes.sum())
        for name, axis in zip(result.drawings.space, axes.tolist(), strict=True):
            canvas.line(origin, origin + 2 * axis, colour=theme.muted)
            canvas.text(origin + 2.08 * axis, f"{name} {frame.text(name, canvas.options.units)}")
        canvas.text(canvas.low + (8 + 4j) * canvas.px, "Drag to turn", theme.muted, 1 + 1j)
