"""The schematic of any drive. Its elements take the colour of their load."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Self

from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.layout import Element, Graph
from widgets.scenes.scene import Scene
from widgets.scenes.symbols import REACH, Spot, draw_symbol
from workbench.model.model import Model
from workbench.parts.friction import Friction
from workbench.parts.lugre import LuGre
from workbench.parts.part import CONTROL, HEATING, Connection
from workbench.parts.yielding import Stop
from workbench.results.frames import Frame

_PITCH, _RIDER_PITCH, _RIDER_HEIGHT = 140, 78, 54
_BELOW, _BARE_ABOVE, _RIDDEN_ABOVE, _LANE = 58, 44, 116, 62
_SHOWN = "torque", "force", "sun_torque", "speed", "output", "temperature", "heat_flow", "reference", "voltage_share"
_TURN = 74  # how far a folded row's link stands out


class Schematic(Scene):
    """A long chain is folded into rows that run right and left in turn."""

    title = "Schematic"
    most_scale = 1.35

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._places: dict[str, complex] = {}
        self._lanes: dict[Element, float] = {}
        self._borders: list[float] = []  # between the columns
        self._aspect = 0.0
        self._corners = 0j, 0j

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        graph = Graph.of(model)
        if any(
            model.machine.scope.axis_of(name) or node.element.declaration.category in {CONTROL, HEATING}
            for name, node in graph.nodes.items()
        ):
            yield cls(graph)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        if aspect != self._aspect:
            count, self._aspect = len(self._graph.nodes), aspect
            foldable = self._graph.is_chain and not self._graph.loops
            widths = {math.ceil(count / rows) for rows in range(1, 2 + math.isqrt(2 * count))} if foldable else {count}
            self._arrange(max(sorted(widths, reverse=True), key=lambda width: self._legibility(width, aspect)))
        return self._corners

    def _legibility(self, width: int, aspect: float) -> float:
        """Folding must earn its keep."""
        self._arrange(width)
        size = self._corners[1] - self._corners[0]
        return min(aspect / size.real, 1 / size.imag) * (1.25 if width == len(self._graph.nodes) else 1)

    def _arrange(self, width: int) -> None:
        nodes, cells = self._graph.nodes, {}
        for name, node in nodes.items():
            fold, column = divmod(node.column, width)
            cells[name] = width - 1 - column if fold % 2 else column, node.row + fold
        columns, rows = (1 + max(cell[axis] for cell in cells.values()) for axis in (0, 1))
        widths = [0.0] * columns
        above = [_BARE_ABOVE] * rows
        lanes = [list[Element]() for _ in range(rows)]
        for name, (column, row) in cells.items():
            widths[column] = max(widths[column], _PITCH, _RIDER_PITCH * len(nodes[name].riders) + 50)
            above[row] = _RIDDEN_ABOVE if nodes[name].riders else above[row]
        for loop in self._graph.loops:
            lanes[max(cells[body][1] for body in loop.bodies[:2])].append(loop)
        rights = self._borders = list(accumulate(widths))
        bottoms = list(accumulate(above[row] + _BELOW + _LANE * len(lanes[row]) for row in range(rows)))
        heights = [_BELOW + _LANE * len(lanes[row]) - bottoms[row] for row in range(rows)]
        self._places = {name: complex(rights[c] - widths[c] / 2, heights[r]) for name, (c, r) in cells.items()}
        self._lanes = {
            loop: heights[row] - _BELOW - _LANE * (lane + 0.5)
            for row in range(rows)
            for lane, loop in enumerate(lanes[row])
        }
        folds = max(node.column for node in nodes.values()) // width
        self._corners = (
            complex(-85 if folds > 1 else 15, -bottoms[-1] - 22),
            complex(rights[-1] + (85 if folds else -15), 0),
        )

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        canvas.text_scale = min(0.9 * canvas.camera.scale**0.7, 1.05 * canvas.camera.scale + 0.02)
        margin = 400 + 400j
        low, high = canvas.low - margin, canvas.high + margin
        for loop, height in self._lanes.items():
            self._draw_loop(canvas, frame, loop, height)
        for name, node in self._graph.nodes.items():
            place = self._places[name]
            if not (low.real < place.real < high.real and low.imag < place.imag < high.imag):
                continue
            if node.link and node.parent:
                self._draw_link(canvas, frame, node.link, self._places[node.parent], place)
            for index, rider in enumerate(node.riders):
                self._draw_rider(canvas, frame, rider, place, (index - (len(node.riders) - 1) / 2) * _RIDER_PITCH)
        for name, node in self._graph.nodes.items():
            place = self._places[name]
            if low.real < place.real < high.real and low.imag < place.imag < high.imag:
                self._draw_element(canvas, frame, node.element, place, 1, (place - 34j, place - 48j), 90)
        if "energy.kinetic" in frame and canvas.options.labels:
            _draw_key(canvas)

    def _draw_link(self, canvas: Canvas, frame: Frame, link: Element, start: complex, end: complex) -> None:
        if start.real == end.real:
            side = 1 if start.real > (self._corners[0].real + self._corners[1].real) / 2 - 1 else -1
            centre = (start + end) / 2 + side * _TURN
            canvas.line(start, start + side * _TURN, centre + REACH * 1j)
            canvas.line(centre - REACH * 1j, end + side * _TURN, end)
            self._draw_element(canvas, frame, link, centre, -1j, (centre + side * 50 + 7j, centre + side * 50 - 7j), 66)
            return
        way = math.copysign(1, end.real - start.real)
        centre = complex(min(self._borders, key=lambda x: abs(x - (start.real + end.real) / 2)), end.imag)
        bend = start + way * (REACH + 12)
        canvas.line(start, bend, complex(bend.real, end.imag), centre - way * REACH)
        canvas.line(centre + way * REACH, end)
        self._draw_element(canvas, frame, link, centre, way, (centre + 36j, centre + 22j), 84)

    def _draw_loop(self, canvas: Canvas, frame: Frame, link: Element, height: float) -> None:
        left, right = sorted((self._places[body] for body in link.bodies[:2]), key=lambda place: place.real)
        centre = complex((left.real + right.real) / 2, height)
        for place, side in ((left, -1), (right, 1)):
            corner = place.real + side * (REACH + 20)
            canvas.line(place, complex(corner, place.imag), complex(corner, height), centre + side * REACH)
        self._draw_element(canvas, frame, link, centre, 1, (centre + 21j, centre - 21j), 120)

    def _draw_rider(self, canvas: Canvas, frame: Frame, rider: Element, body: complex, shift: float) -> None:
        centre = body + complex(shift, _RIDER_HEIGHT)
        canvas.line(body, complex(body.real, centre.imag - REACH), centre - REACH * 1j)
        top = centre + 25j
        if issubclass(rider.declaration, Connection | Friction | LuGre | Stop):
            shapes.ground(canvas, centre + 14 + REACH * 1j, centre - 14 + REACH * 1j, 6)
            top += 12j
        self._draw_element(canvas, frame, rider, centre, 1j, (top + 14j, top), _RIDER_PITCH - 2, body)

    def _draw_element(
        self,
        canvas: Canvas,
        frame: Frame,
        element: Element,
        centre: complex,
        way: complex,
        captions: tuple[complex, complex],
        room: float,
        body: complex | None = None,
    ) -> None:
        name, theme = element.name, canvas.theme
        signal = next((s for quantity in _SHOWN if (s := f"{name}.{quantity}") in frame), "")
        share = frame.share(signal)
        with canvas.part(name):
            draw_symbol(element.declaration.type_name, Spot(canvas, frame, name, centre, way, share, element.part))
            canvas.text(captions[0], name, None if element.sound else theme.error, room=room)
            canvas.text(
                captions[1],
                frame.text(signal, canvas.options.units) if element.sound else "at fault",
                theme.muted if element.sound else theme.error,
            )
        if canvas.options.forces and body is not None and signal.endswith((".torque", ".force")):
            pushes = share if element.pushes_forward else -share
            if signal.endswith(".torque"):
                shapes.turning_arrow(canvas, body, REACH + 5, math.pi / 2, -1.1 * pushes, theme.error)
            elif element.declaration.type_name != "pendulum":
                shapes.arrow(canvas, centre - 29j, centre - 29j + 30 * pushes, theme.error)


def _draw_key(canvas: Canvas) -> None:
    canvas.text_scale, px = 0.8, canvas.px
    start = complex(canvas.low.real, canvas.low.imag) + (20 + 11j) * px
    for piece in range(16):
        canvas.box(start + 4 * piece * px, (4.5 + 7j) * px, canvas.theme.load(piece / 15), width=0)
    canvas.text(start - 5 * px, "0", canvas.theme.muted, -1)
    canvas.text(start + 66 * px, "each part's peak load", canvas.theme.muted, 1)
