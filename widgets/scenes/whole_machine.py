"""What the drawings of whole machines share. They are about 600 units wide, and not to scale."""

from collections.abc import Sequence
from typing import ClassVar

from widgets.common.theme import mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Scene
from workbench.model.model import Model
from workbench.parts.friction import Brake
from workbench.parts.neighbours import Neighbours
from workbench.parts.part import SOURCES
from workbench.parts.planetary import Planetary
from workbench.parts.transmissions import Gear, Worm
from workbench.results.frames import Frame

_MOST_UNITS = 5


class WholeMachine(Scene):
    corners: ClassVar[tuple[complex, complex]]
    most_scale = 1.5
    is_clear_under_drive = False  # so that labels may go there
    is_clear_past_drive = False

    def __init__(self, model: Model) -> None:
        self.parts, self.near = model.machine.parts, Neighbours(model.machine.parts)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return self.corners

    def effort(self, frame: Frame, part: str) -> str:
        return f"{part}.torque" if f"{part}.torque" in frame else f"{part}.force"

    def along(self, frame: Frame, signal: str) -> float:
        """From 0 at its least to 1 at its greatest."""
        known = frame.result.summary if frame.result else {}
        low, high = known.get(f"{signal}.min", 0.0), known.get(f"{signal}.max", 0.0)
        return (frame[signal] - low) / (high - low) if high - low > 1e-9 else 0.0

    def caption(self, canvas: Canvas, frame: Frame, at: complex, signal: str, align: complex = 0) -> None:
        """A part's name, with the signal's value under it."""
        canvas.caption(at, signal.rpartition(".")[0], frame.text(signal, canvas.options.units), align=align)

    def drive_line(self, body: str) -> list[str]:
        line = self.near.line_to(body)
        return line if len(line) <= _MOST_UNITS else [line[0], *line[1 - _MOST_UNITS :]]

    def draw_drive_line(self, canvas: Canvas, frame: Frame, body: str, end: complex, pitch: float = 62) -> float:
        """The motor, brakes, couplings and gears that drive a body, leftwards from `end`, or rightwards at a negative
        pitch. Returns where they start."""
        line = self.drive_line(body)
        start = end - pitch * len(line)
        canvas.box((start + pitch / 2 + end) / 2, complex(abs(end - start - pitch / 2), 7), canvas.theme.steel)
        for index, name in enumerate(line):
            centre = start + pitch * (index + 0.5)
            with canvas.part(name):
                self._draw_unit(canvas, name, centre, frame.share(self.effort(frame, name)))
                at = centre + 34j + (14 + 30 * (index % 2)) * canvas.px * 1j
                if index % 2 and self.is_clear_under_drive and at.imag + 14 * canvas.px > canvas.high.imag:
                    at = centre - 45j - 16j * canvas.px  # a low view has no room for a second row
                if name == line[-1] and self.is_clear_past_drive:
                    self.caption(canvas, frame, end + 6j + 6 * canvas.px, self.effort(frame, name), align=1)
                else:
                    self.caption(canvas, frame, at, self.effort(frame, name))
        return start.real

    def _draw_unit(self, canvas: Canvas, name: str, centre: complex, share: float) -> None:
        part, theme = self.parts[name], canvas.theme
        tint = mix(theme.paper, theme.load(share), 0.75)
        if part.category == SOURCES:
            canvas.box(centre - 24j, 44 + 8j, theme.steel)
            shapes.motor_housing(canvas, centre, 56 + 42j, share)
        elif isinstance(part, Brake):
            canvas.box(centre, 20 + 40j, theme.steel)
            for side in (-1j, 1j):
                canvas.box(centre + side * (24 if share else 28), 26 + 8j, tint)
        elif isinstance(part, Worm):
            canvas.circle(centre + 6j, 27, tint)
            canvas.circle(centre + 6j, 8, theme.steel)
            canvas.box(centre - 26j, 56 + 16j, theme.steel)
            canvas.lines((centre + x - 34j, centre + x + 6 - 18j) for x in range(-24, 20, 8))
        elif isinstance(part, Gear | Planetary):
            outline: Sequence[complex] = (-26 - 28j, -26 + 16j, -12 + 30j, 12 + 30j, 26 + 16j, 26 - 28j)
            canvas.polygon(*(centre + corner for corner in outline), fill=tint)
            canvas.lines((centre + x - 28j, centre + x + 22j) for x in (-12, 0, 12))
        else:
            for side in (-5, 5):
                canvas.box(centre + side, 10 + 28j, tint)
