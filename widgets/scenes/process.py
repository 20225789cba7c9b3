"""A fan, an agitator in its tank, and a slide on a screw."""

import math
from collections.abc import Iterator
from typing import ClassVar, Self

from widgets.common.theme import faded, mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.model import Model
from workbench.parts.bodies import Mass
from workbench.parts.efforts import Load
from workbench.parts.transmissions import Screw
from workbench.quantities.kinds import Axis
from workbench.results.frames import Frame

_SLOWER = 0.02  # than a fast shaft turns, or it would only flicker


class _Impeller(WholeMachine):
    """Both have the fan law, so only the load's name tells them apart."""

    words: ClassVar[tuple[str, ...]]

    def __init__(self, model: Model, load: str, body: str) -> None:
        super().__init__(model)
        self.load, self.body = load, body

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        for name, part in model.machine.parts.items():
            if isinstance(part, Load) and part.law == "fan" and name.lower().startswith(cls.words):
                yield from [cls(model, name, part.on)] if model.machine.scope.axis_of(part.on) is Axis.ROTARY else ()


class Fan(_Impeller):
    title = "Fan"
    corners = (-330 - 160j, 250 + 175j)
    words = ("air", "blower")

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, share = canvas.theme, abs(frame.share(f"{self.body}.speed"))
        shapes.ground(canvas, -320 - 135j, 240 - 135j)
        canvas.box(-105, 40 + 7j, theme.steel)
        start = self.draw_drive_line(canvas, frame, self.body, -120)
        canvas.box((start - 125) / 2 - 82j, complex(abs(start + 125), 106), theme.paint)
        canvas.polygon(-85 - 135j, -50 - 70j, 50 - 70j, 85 - 135j, fill=theme.paint)
        with canvas.part(self.load):
            scroll = [(86 + step) * shapes.turned(0.5 - 0.1303 * step) for step in range(41)]
            canvas.polygon(*scroll, 175 + 126j, 175 + 41j, fill=mix(theme.paper, theme.steel, 0.45))
            canvas.box(178 + 83.5j, 8 + 100j, theme.steel)
            for height in (60j, 84j, 108j):
                shapes.arrow(canvas, 190 + height, 190 + height + 52 * share, theme.curve(0))
            self.caption(canvas, frame, 190 + 5j, f"{self.load}.power")
        with canvas.part(self.body):
            canvas.circle(0, 76, theme.paper)
            for blade in range(10):
                turn = shapes.turned(math.tau * blade / 10 - _SLOWER * frame[f"{self.body}.angle"])
                canvas.line(30 * turn, (52 + 9j) * turn, (69 + 29j) * turn, width=3)
            canvas.circle(0, 16, theme.steel)
            self.caption(canvas, frame, 190 - 60j, f"{self.body}.speed")


class Agitator(_Impeller):
    title = "Agitator"
    corners = (-270 - 290j, 250 + 140j)
    words = ("product", "liquid", "mixing", "agitator")
    is_clear_past_drive = True

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, dip = canvas.theme, 22 * frame.share(f"{self.body}.speed") ** 2
        bottom = [complex(130 * place.real, 45 * place.imag - 225) for place in shapes.arc_points(0, 1, 0, -math.pi)]
        with canvas.part(self.load):
            canvas.polygon(-130 - 42j, 130 - 42j, *bottom, fill=mix(theme.paper, theme.steel, 0.3))
            surface = [complex(x, -95 - dip * (0.5 - (x / 130) ** 2)) for x in range(-130, 131, 13)]
            canvas.polygon(*surface, *bottom, fill=faded(theme.curve(0), 0.3), width=0)
            self.caption(canvas, frame, 140 - 120j, f"{self.load}.power", align=1)
        canvas.box(-40 - 35j, 380 + 14j, theme.paint)
        with canvas.part(self.body):
            canvas.box(-110j, 9 + 220j, theme.steel)
            angles = (frame[f"{self.body}.angle"] + math.tau * blade / 4 for blade in range(4))
            for angle in sorted(angles, key=math.sin):
                tip = 78 * math.cos(angle)
                canvas.polygon(-208j, tip - 196j, tip - 228j, -220j, fill=theme.steel)
            self.caption(canvas, frame, 140 - 210j, f"{self.body}.speed", align=1)
        self.draw_drive_line(canvas, frame, self.body, 31)


class ScrewSlide(WholeMachine):
    title = "Screw and slide"
    corners = (-215 - 125j, 440 + 135j)

    def __init__(self, model: Model, screw: str, ends: tuple[str, str]) -> None:
        super().__init__(model)
        self.screw, (self.spindle, self.slide) = screw, ends

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        """Only one that is about level."""
        parts = model.machine.parts
        for name, part in parts.items():
            if isinstance(part, Screw) and isinstance(slide := parts.get(part.between[1]), Mass):
                yield from [cls(model, name, part.between)] if abs(slide.slope) < math.pi / 4 else ()

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, place = canvas.theme, 90 + 250 * self.along(frame, f"{self.slide}.position")
        start = self.draw_drive_line(canvas, frame, self.spindle, 0)
        canvas.box((start + 430) / 2 - 40j, complex(430 - start, 24), theme.paint)
        shapes.ground(canvas, start - 52j, 430 - 52j)
        with canvas.part(self.screw):
            canvas.box(215, 410 + 16j, mix(theme.paper, theme.load(frame.share(f"{self.screw}.force")), 0.75))
            shift = (place - 90) % 12
            canvas.lines((x + shift - 8j, x + shift + 5 + 8j) for x in range(16, 400, 12))
            for x in (12, 418):
                canvas.box(x - 6j, 22 + 44j, theme.steel)
            self.caption(canvas, frame, 215 - 92j, f"{self.screw}.force")
        with canvas.part(self.slide):
            canvas.box(place - 2j, 46 + 52j, theme.steel)
            canvas.box(place + 32j, 120 + 16j, theme.steel)
            shapes.crate(canvas, place + 62j, 76 + 44j)
            self.caption(canvas, frame, place + 108j, f"{self.slide}.position")
