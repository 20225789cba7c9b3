"""What the mouse does on a linkage's drawing."""

import cmath
import math
from itertools import combinations

from solvers.linkage.skeleton import FRAME
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import Gesture, Hand, Tool
from workbench.drawings.sketch import Sketch
from workbench.editing import inputs
from workbench.editing.drafting import Draft, Target
from workbench.quantities import kinds
from workbench.results.display import Scale

TOOLS = (
    Tool("select", "Move", "Drag a joint to reshape, or the crank to turn it. Double-click a link to type its length."),
    Tool("pivot", "Pivot", "Click to place a fixed pivot, or to fix a joint to the frame."),
    Tool("link", "Link", "Drag from a joint, a link or an empty place to another."),
    Tool("slider", "Slider", "Drag from a joint along the guide. End on a link to slide on that link."),
    Tool("cylinder", "Cylinder", "Drag between two points or links. An empty place becomes a pivot."),
    Tool("input", "Input", "Click a link or a slider to make it an input, or no longer one."),
    Tool("tracer", "Point", "Drag from a link to fix a point on it, and trace its curve."),
    Tool("flip", "Flip", "Click a link to put its group on the other assembly."),
    Tool("erase", "Erase", "Click a link, a cylinder or a point to remove it, or a pivot to free it."),
)
REACH = 11  # pixels
_ANGLE_STEP = math.radians(5)


def _distance(place: complex, start: complex, end: complex) -> float:
    along = min(max(((place - start) / (end - start)).real, 0.0), 1.0) if end != start else 0.0
    return abs(place - start - along * (end - start))


def _link_distance(draft: Draft, link: str, place: complex, px: float) -> float:
    shape = draft.linkage.skeleton.links[link]
    places = [draft.places[point] for point in shape.points if point in draft.places]
    for a, b, c in combinations(places, 3):
        sides = [((end - start).conjugate() * (place - start)).imag for start, end in ((a, b), (b, c), (c, a))]
        if min(sides) > 0 or max(sides) < 0:
            return 0.9 * REACH * px  # inside a plate; a bar that crosses it wins
    gaps = [_distance(place, *ends) for ends in combinations(places, 2)]
    return min([*gaps, abs(place - draft.poses[link].origin) - 8 * px])


def _target(draft: Draft, place: complex, px: float, sketch: Sketch | None) -> Target:
    point = min(draft.places, key=lambda name: abs(draft.places[name] - place), default=None)
    links = {link: _link_distance(draft, link, place, px) for link in draft.poses if link != FRAME}
    link = min(links, key=links.__getitem__, default=None)
    link = link if link and links[link] < REACH * px else None
    if point and abs(draft.places[point] - place) < REACH * px:
        return Target(draft.places[point], point, link)
    return Target(_settled(place, px, sketch), None, link)


def _on_sketch(place: complex, px: float, sketch: Sketch | None) -> complex | None:
    return sketch.snap_near(place, REACH * px) if sketch else None


def _settled(place: complex, px: float, sketch: Sketch | None) -> complex:
    """On an end or a centre of the sketch, or else at a round number of about two pixels."""
    exact = _on_sketch(place, px, sketch)
    return snapped(place, px) if exact is None else exact


def snapped(place: complex, px: float) -> complex:
    step = shapes.round_step(px, 0.5)
    return complex(round(place.real / step), round(place.imag / step)) * step


class _Stroke(Gesture):
    def __init__(self, tool: str, draft: Draft, hand: Hand, sketch: Sketch | None) -> None:
        self.tool, self.draft, self.hand, self.sketch = tool, draft, hand, sketch
        self.start = self.end = _target(draft, hand.place, hand.px, sketch)
        self.session, self.key = hand.context.session, ("parts", draft.name)


class _Reshape(_Stroke):
    def move(self, place: complex) -> None:
        assert self.start.point is not None
        self.hand.context.playhead.play(False)
        model = self.draft.moved(self.start.point, _settled(place, self.hand.px, self.sketch))
        self.session.commit(model, f"move {self.start.point}", gesture=self)


class _TurnCrank(_Stroke):
    """It moves the playhead of a cycle; for any other result it sets the starting angle."""

    def move(self, place: complex) -> None:
        linkage, playhead = self.draft.linkage, self.hand.context.playhead
        pivot = self.draft.places[str(linkage.skeleton.pivot_of(linkage.skeleton.crank))]
        angle = cmath.phase(
            self.draft.poses[linkage.skeleton.crank].turn * (place - pivot) / (self.hand.place - pivot or 1)
        )
        result = self.hand.frame.result
        if result is None or not self.hand.frame.is_current or result.along != "angle":
            self.session.commit(self.draft.turned_to(angle), "turn the crank", gesture=self)
            return
        (low, high), now = playhead.span, playhead.frame.position
        angle += math.tau * round((now - angle) / math.tau)
        playhead.seek(low + (angle - low) % (high - low) if result.cursor.period else angle)


class _Draw(_Stroke):
    def move(self, place: complex) -> None:
        self.end = _target(self.draft, place, self.hand.px, self.sketch)
        if self.tool == "link" and not (self.end.point or self.end.link or self._ends_on_sketch):
            way = place - self.start.place
            self.end = Target(self.start.place + shapes.heading(way) * snapped(abs(way), self.hand.px))

    @property
    def _ends_on_sketch(self) -> bool:
        return _on_sketch(self.end.place, self.hand.px, self.sketch) == self.end.place

    @property
    def _guide(self) -> tuple[float, str]:
        way, holders = self.end.place - self.start.place, self.draft.linkage.skeleton.holders
        if abs(way) < REACH * self.hand.px:
            return 0.0, FRAME
        if self.end.link and self.end.link not in holders.get(self.start.point or "", [self.start.link]):
            return cmath.phase(self.draft.poses[self.end.link].turn), self.end.link
        if self._ends_on_sketch:
            return cmath.phase(way), FRAME
        return round(cmath.phase(way) / _ANGLE_STEP) * _ANGLE_STEP, FRAME

    def draw(self, canvas: Canvas) -> None:
        start, end, accent = self.start.place, self.end.place, canvas.theme.accent
        note = Scale.choose(kinds.LENGTH, canvas.options.units, abs(end - start)).text(abs(end - start), 4)
        if self.tool == "slider":
            direction, carrier = self._guide
            end = start + abs(end - start) * shapes.turned(direction)
            note = f"{math.degrees(direction):.0f}° on {carrier}"
        if self.tool in {"link", "slider", "tracer", "cylinder"}:
            canvas.line(start, end, colour=accent, width=2, dashed=True)
            canvas.text(end + (12 + 10j) * canvas.px, note, accent, 1)
        canvas.circle(end, 7 * canvas.px, None, accent, 2)

    def release(self) -> None:
        draft, start, end, commit = self.draft, self.start, self.end, self.session.commit
        if self.tool == "pivot":
            commit(draft.with_pivot(end), "add a pivot")
        elif self.tool in {"link", "slider"}:
            model, name = draft.with_link(start, end) if self.tool == "link" else draft.with_slider(start, *self._guide)
            commit(model, f"add {name}", (*self.key, "links", name))
        elif self.tool == "cylinder":
            model = inputs.with_cylinder(draft, start, end)
            commit(model, "add a cylinder", (*self.key, "inputs", len(model.document[*self.key, "inputs"]) - 1))
        elif self.tool == "input" and end.link:
            commit(inputs.toggled(draft, end.link), f"change the input {end.link}", self.key)
        elif self.tool == "tracer" and start.link:
            commit(
                draft.with_point(start.link, end.place),
                f"add a point on {start.link}",
                (*self.key, "links", start.link),
            )
        elif self.tool == "flip" and end.link:
            commit(draft.flipped(end.link), f"flip {end.link}")
        elif self.tool == "erase" and end.point:
            commit(draft.without_point(end.point), f"erase {end.point}", self.key)
        elif self.tool == "erase" and end.link:
            commit(draft.without_link(end.link), f"erase {end.link}", self.key)
        elif self.tool == "erase":
            for index, own in enumerate(draft.linkage.inputs):
                ends = [draft.places[point] for point in own.cylinder or () if point in draft.places]
                if len(ends) == 2 and _distance(end.place, *ends) < REACH * self.hand.px:
                    commit(inputs.without(draft, index), "erase a cylinder", self.key)
                    return


def start_gesture(tool: str, draft: Draft, hand: Hand, sketch: Sketch | None) -> Gesture | None:
    if tool != "select":
        return _Draw(tool, draft, hand, sketch)
    target = _target(draft, hand.place, hand.px, sketch)
    if target.point:
        return _Reshape(tool, draft, hand, sketch)
    is_crank = target.link is not None and target.link == draft.linkage.skeleton.crank
    return _TurnCrank(tool, draft, hand, sketch) if is_crank else None
