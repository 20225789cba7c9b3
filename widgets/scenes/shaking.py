"""A vibrating machine: a deck with its exciters."""

import math
from collections.abc import Iterator
from typing import Self

from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.shapes import turned
from widgets.scenes.whole_machine import WholeMachine
from workbench.model.model import Model
from workbench.parts.bodies import Mass
from workbench.parts.elastic import Spring
from workbench.parts.motion import Motion
from workbench.parts.unbalance import Unbalance
from workbench.results.frames import Frame

_SWING = 20
_MOST_EXCITERS = 4


class Shaker(WholeMachine):
    """The deck is drawn across its axis, and its swing is magnified."""

    title = "Vibrating machine"
    corners = (-300 - 165j, 300 + 195j)

    def __init__(self, model: Model, deck: str, exciters: dict[str, Unbalance]) -> None:
        super().__init__(model)
        self._deck, self._exciters = deck, exciters

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        decks: dict[str, dict[str, Unbalance]] = {}
        for name, part in model.machine.parts.items():
            if isinstance(part, Unbalance) and len(own := decks.setdefault(part.carrier, {})) < _MOST_EXCITERS:
                own[name] = part
        return (cls(model, deck, exciters) for deck, exciters in decks.items())

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, deck, position = canvas.theme, self.parts.get(self._deck), f"{self._deck}.position"
        way = turned(deck.slope if isinstance(deck, Mass) else 0.0)
        centre = _SWING * way * (2 * self.along(frame, position) - 1) if position in frame else 0
        self._draw_supports(canvas, frame, centre, is_level=abs(way.real) > 0.9)
        with canvas.part(self._deck):
            canvas.polygon(*(centre + p for p in (-200 - 22j, 200 - 22j, 215 + 22j, -215 + 22j)), fill=theme.paint)
            self.caption(canvas, frame, centre, position)
        pitch = 400 / len(self._exciters)
        for index, (name, exciter) in enumerate(self._exciters.items()):
            hub, radius = centre + pitch * (index + 0.5) - 200 + 76j, min(44, 0.4 * pitch)
            angle = frame[f"{exciter.on}.angle"] + exciter.phase + math.atan2(way.imag, way.real)
            with canvas.part(name):
                canvas.polygon(hub, hub - radius - 54j, hub + radius - 54j, fill=theme.steel)
                shapes.eccentric(canvas, hub, radius, angle, theme.load(frame.share(f"{name}.force")))
            if canvas.options.forces:
                shapes.arrow(canvas, hub, hub + 70 * way * frame.share(f"{name}.force"), theme.error)
            with canvas.part(exciter.on):
                self.caption(canvas, frame, hub - centre + 88j, f"{exciter.on}.speed")

    def _draw_supports(self, canvas: Canvas, frame: Frame, centre: complex, is_level: bool) -> None:
        shapes.ground(canvas, -290 - 120j, 290 - 120j)
        supports = [
            name for name, _ in (*self.near.joined(self._deck, Spring), *self.near.attached(self._deck, Motion))
        ]
        for name in supports[:1]:
            colour = canvas.theme.load(frame.share(f"{name}.force"))
            with canvas.part(name):
                for x in (-150, 150):
                    if isinstance(self.parts[name], Motion):
                        canvas.line(x - 100j, centre + x - 22j, width=5)
                        canvas.box(x - 100j, 36 + 40j, colour)
                    elif is_level:  # leaf springs
                        bends = (
                            x - 120j + (centre.real * u * u * (3 - 2 * u) + (98 + centre.imag) * u * 1j)
                            for u in (k / 8 for k in range(9))
                        )
                        canvas.line(*bends, colour=colour, width=5)
                    else:
                        shapes.coil(canvas, x - 120j, centre + x - 22j, 44, colour)
                self.caption(canvas, frame, -78j, f"{name}.force")
