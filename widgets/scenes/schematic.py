"""The diagram of any drive. Its parts take the colour of their worst check, or without checks that of their load."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Self

from PySide6.QtGui import QColor, QFontMetricsF, QGuiApplication

from widgets.common.theme import Theme, mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.layout import automatic_cells, completed_cells, extent
from widgets.scenes.routing import Routes, merged, routed
from widgets.scenes.scene import Scene
from widgets.scenes.symbols import REACH, Spot, draw_symbol
from workbench.editing.captions import key_value
from workbench.editing.places import CELL_HEIGHT, CELL_WIDTH, cell_at, cells_in, point_of
from workbench.editing.topology import Carries, Topology, Wire, drawn_types
from workbench.model.model import Model
from workbench.parts.friction import Friction
from workbench.parts.lugre import LuGre
from workbench.parts.part import CONTROL, HEATING, Body, Connection
from workbench.parts.yielding import Stop
from workbench.quantities.kinds import UnitSystem
from workbench.results.checks import Check, Standing
from workbench.results.frames import Frame

TILE = 62 + 58j  # round a symbol
_SHOWN = "torque", "force", "sun_torque", "speed", "output", "temperature", "heat_flow", "reference", "voltage_share"
_LABEL_FROM, _LABEL_HEIGHT = 31, 51
_BLOCK_REACH = 19
_LINE = 15.5  # pixels from one line of text to the next, at a text scale of 1
_SMALLEST_TEXT = 0.66
_SHORTEST_NAME = 30  # pixels, in which a shortened one can still be told
_ARROWS_FROM = 0.4  # the scale below which they would hide their bodies
_NEARLY_USED = 0.9
_EMPTY = "Drag a part here from the list,", "or find it above and press Enter."
_NONE_DRAWN = "This model's parts are only in the tree.", "To add one here, find it above and press Enter."


class Schematic(Scene):
    title = "Diagram"
    most_scale = 1.25

    def __init__(self, model: Model) -> None:
        self.model, self.types = model, drawn_types(model)
        self.selected: Collection[str] = ()
        self.checks: Mapping[str, Check] = {}  # the worst of each part
        self.is_judged = True  # no study that has checks is still to run
        self._saved = {name: cell for name, cell in cells_in(model.document["diagram",]).items() if name in self.types}
        self.keeps_view = bool(self._saved)
        self._aspect = 1.5
        self._laid: tuple[Mapping[str, complex], Routes] | None = None
        self._key_values: dict[tuple[str, UnitSystem], str] = {}

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        diagram = cls(model)
        if any(issubclass(kind, Body) or kind.category in {CONTROL, HEATING} for kind in diagram.types.values()):
            yield diagram

    @cached_property
    def topology(self) -> Topology:
        return Topology.of(self.model)

    @cached_property
    def _ends(self) -> dict[str, list[str]]:
        return self.topology.ends()

    @property
    def is_automatic(self) -> bool:
        return not self._saved

    @property
    def cells(self) -> Mapping[str, complex]:
        return self._layout()[0]

    @property
    def routes(self) -> Routes:
        return self._layout()[1]

    def _layout(self) -> tuple[Mapping[str, complex], Routes]:
        if self._laid is None:
            topology = self.topology
            cells = completed_cells(topology, self._saved) if self._saved else automatic_cells(topology, self._aspect)
            self._laid = cells, routed(topology, tuple(cells.items()))
        return self._laid

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        if (rounded := max(round(aspect, 1), 0.1)) != self._aspect:
            self._aspect, self._laid = rounded, None
        routes, corners = self.routes, [point for line in self.routes.lines.values() for point in line]
        for name, cell in self.cells.items():
            label = point_of(cell) + routes.sides[name] * (_LABEL_FROM + _LABEL_HEIGHT)
            corners += [point_of(cell) - TILE / 2, point_of(cell) + TILE / 2]
            corners += [label - CELL_WIDTH / 2, label + CELL_WIDTH / 2]
        low, high = extent({str(index): corner for index, corner in enumerate(corners or [-150 - 100j, 150 + 100j])})
        return low - 4 - 16j, high + 4

    def part_at(self, point: complex) -> str | None:
        """By its symbol, or its label."""
        for name, cell in self.cells.items():
            offset = point - point_of(cell)
            if abs(offset.real) <= TILE.real / 2:
                outward = offset.imag * self.routes.sides[name].imag
                if -TILE.imag / 2 <= outward <= _LABEL_FROM + 0.7 * _LABEL_HEIGHT:
                    return name
        return None

    def part_in_cell(self, point: complex) -> str | None:
        return next((name for name, cell in self.cells.items() if cell == cell_at(point)), None)

    def wire_at(self, point: complex, reach: float) -> Wire | None:
        distances = {
            wire: min(_distance(point, *piece) for piece in pairwise(line)) for wire, line in self.routes.lines.items()
        }
        return min((wire for wire in distances if distances[wire] <= reach), key=distances.__getitem__, default=None)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if not self.cells:
            for line, text in enumerate(_NONE_DRAWN if self.model.document.section("parts") else _EMPTY):
                canvas.text((9 - 18 * line) * 1j * canvas.px, text, canvas.theme.muted)
            return
        canvas.text_scale = min(
            max(0.95 * canvas.camera.scale, _SMALLEST_TEXT), 0.9 * max(canvas.camera.scale, 1) ** 0.7
        )
        canvas.keeps_labels_apart = False  # the grid does
        margin = complex(CELL_WIDTH, CELL_HEIGHT)
        low, high = canvas.low - margin, canvas.high + margin
        places = ((name, point_of(cell)) for name, cell in self.cells.items())
        seen = {name: at for name, at in places if low.real < at.real < high.real and low.imag < at.imag < high.imag}
        for name in seen.keys() & set(self.selected):
            canvas.box(seen[name], TILE, canvas.theme.selection, canvas.theme.accent, width=1)
        self._draw_wires(canvas)
        for name, place in seen.items():
            self._draw_part(canvas, frame, name, place)
        if canvas.options.labels and self.checks:
            _draw_key(canvas, [(_tone(canvas.theme, standing, used), text) for text, standing, used in _VERDICTS])
        elif canvas.options.labels and "energy.kinetic" in frame:
            _draw_key(canvas, [(canvas.theme.load(share), text) for text, share in _LOADS])

    def _draw_wires(self, canvas: Canvas) -> None:
        plain: list[tuple[complex, complex]] = []
        dashed: list[tuple[complex, complex]] = []
        for wire, line in self.routes.lines.items():
            way = shapes.heading(line[1] - line[0])
            if wire.carries is Carries.SIGNAL:
                is_block = self.types[wire.part].category == CONTROL
                tip = line[0] + way * (_BLOCK_REACH if is_block and way.imag else REACH)
                source = line[-1] + shapes.heading(line[-2] - line[-1]) * _BLOCK_REACH  # or it shows in an open symbol
                dashed += pairwise([tip + 4 * way, *line[1:-1], source])
                canvas.polygon(tip, tip + (9 + 4j) * way, tip + (9 - 4j) * way, fill=canvas.theme.accent, width=0)
            else:
                is_tap = way.imag and len(self._ends[wire.part]) > 2  # a symbol has no lead for a third body
                plain += pairwise([line[0] + way * (0 if is_tap else REACH), *line[1:]])
        canvas.lines(merged(dashed), canvas.theme.accent, 1.1, dashed=True)
        canvas.lines(merged(plain), width=1.3)

    def _draw_part(self, canvas: Canvas, frame: Frame, name: str, centre: complex) -> None:
        declaration, theme, way = self.types[name], canvas.theme, self.routes.ways[name]
        signal = next((s for quantity in _SHOWN if (s := f"{name}.{quantity}") in frame), "")
        share, check = frame.share(signal), self.checks.get(name)
        tone = self._tone_of(theme, check) if check else theme.load(0 if self.checks else share)
        spot = Spot(
            canvas, frame, name, centre, way, share, tone, check is not None, self.model.machine.parts.get(name)
        )
        is_rider = len(self._ends[name]) == 1
        if is_rider and issubclass(declaration, Connection | Friction | LuGre | Stop):
            shapes.ground(canvas, spot.at(REACH - 14j), spot.at(REACH + 14j), 5)
        with canvas.part(name):
            draw_symbol(declaration.type_name, spot)
            self._draw_label(canvas, frame, name, centre, signal)
        if check and canvas.options.labels:
            self._draw_badge(canvas, centre, check, tone)
        if (
            canvas.options.forces
            and canvas.camera.scale > _ARROWS_FROM
            and is_rider
            and signal.endswith((".torque", ".force"))
        ):
            body = point_of(self.cells[self._ends[name][0]])
            pushes = share if declaration.pushes_forward(self.model.document["parts", name]) else -share
            if signal.endswith(".torque"):
                shapes.turning_arrow(canvas, body, REACH + 5, math.pi / 2, -1.1 * pushes, theme.error)
            elif declaration.type_name != "pendulum":
                shapes.arrow(canvas, body + 25j, body + 25j + 30 * pushes, theme.error)

    def _draw_label(self, canvas: Canvas, frame: Frame, name: str, centre: complex, signal: str) -> None:
        """Seen from afar it has fewer lines, so that its letters need not shrink."""
        theme, units, pitch = canvas.theme, canvas.options.units, _LINE * canvas.text_scale * canvas.px
        if not canvas.options.labels or not (most := int(_LABEL_HEIGHT / pitch)):
            return
        if (name, units) not in self._key_values:
            self._key_values[name, units] = key_value(self.model, name, units)
        lines: list[tuple[str, str | None]] = [(name, theme.error), ("at fault", theme.error)]
        if name in self.model.machine.parts:
            lines = [(name, None), (self._key_values[name, units], theme.muted)]
            lines.append((frame.text(signal, units) if most > 2 else "", theme.curves[5]))
        lines, side = [line for line in lines if line[0]][:most], self.routes.sides[name]
        for index, (text, colour) in enumerate(reversed(lines) if side == 1j else lines):
            at = centre + side * (_LABEL_FROM + pitch * (index + 0.5))
            room = self.routes.rooms[name]
            if not _draw_whole(canvas, at, text, colour, room) and text is name and room > _SHORTEST_NAME * canvas.px:
                canvas.text(at, text, colour, room=room)

    def _tone_of(self, theme: Theme, check: Check) -> QColor:
        return _tone(theme, self._standing(check), check.utilisation)

    def _standing(self, check: Check) -> Standing:
        return Standing.NOT_PROVEN if check.passes and not self.is_judged else check.standing

    def _draw_badge(self, canvas: Canvas, centre: complex, check: Check, tone: QColor) -> None:
        """Rounded away from 100 %, so that a failure never reads as that."""
        standing, used = self._standing(check), 100 * check.utilisation
        text = "" if not check.is_known else f"{max(used, 101) if standing is Standing.FAIL else used:.0f}%"
        text = ">999%" if used > 999 else text
        text = f"{text}?" if standing is Standing.NOT_PROVEN else text
        size = complex(8 * len(text) + 5, _LINE) * canvas.text_scale * canvas.px
        if size.real < 0.75 * CELL_WIDTH:
            at = centre + 39 + 30j - size / 2
            canvas.box(at, size, mix(canvas.theme.paper, tone, 0.22), tone, width=1)
            canvas.text(at, text)
        else:
            canvas.circle(centre + 26 + 20j, 10, tone, width=0)


_LOADS = ("no load", 0.0), ("half", 0.5), ("the part's own peak", 1.0)
_VERDICTS = (
    ("passes", Standing.PASS, 0.0),
    (f"over {100 * _NEARLY_USED:.0f} %", Standing.PASS, 1.0),
    ("fails", Standing.FAIL, 2.0),
    ("not proven", Standing.NOT_PROVEN, 0.0),
)


def _tone(theme: Theme, standing: Standing, utilisation: float) -> QColor:
    if standing is Standing.PASS:
        return QColor(theme.loads[2] if utilisation > _NEARLY_USED else theme.success)
    return QColor(theme.error if standing is Standing.FAIL else theme.curves[4])


def _draw_whole(canvas: Canvas, at: complex, text: str, colour: str | None, room: float) -> bool:
    """A shortened number would read as another, so text is squeezed a little. False if that is not enough."""
    usual = canvas.text_scale
    width = QFontMetricsF(QGuiApplication.font()).horizontalAdvance(text) * usual * canvas.px
    if 0.8 * width > room:
        return False
    canvas.text_scale *= min(0.97 * room / width, 1)
    canvas.text(at, text, colour)
    canvas.text_scale = usual
    return True


def _draw_key(canvas: Canvas, entries: Sequence[tuple[QColor, str]]) -> None:
    canvas.text_scale, px = 0.8, canvas.px
    at = canvas.low + (12 + 10j) * px
    width = sum(26 + 6 * len(text) for _, text in entries)
    canvas.box(at + (width / 2 - 10) * px, complex(width, 18) * px, canvas.theme.paper, width=0)
    for colour, text in entries:
        canvas.box(at, (9 + 9j) * px, colour, width=0)
        canvas.text(at + 7 * px, text, canvas.theme.muted, 1)
        at += (26 + 6 * len(text)) * px


def _distance(point: complex, start: complex, end: complex) -> float:
    along = ((point - start) / (end - start)).real
    return abs(point - start - min(max(along, 0), 1) * (end - start))
