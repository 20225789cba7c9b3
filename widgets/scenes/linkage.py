"""The kinematic drawing of a linkage."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np

from solvers.linkage.plane import turned
from solvers.linkage.posing import assemble
from solvers.linkage.skeleton import FRAME
from solvers.linkage.structure import grashof_class
from widgets.common.theme import faded, mix
from widgets.scenes import kinematic_symbols as symbols
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.drawing_board import TOOLS, start_gesture
from widgets.scenes.scene import Gesture, Hand, Scene
from workbench.drawings.postures import moves_in, paths_of, posed_at
from workbench.drawings.sketch import Sketch
from workbench.editing.drafting import Draft
from workbench.model.model import Model
from workbench.parts.linkage.members import PointForce
from workbench.parts.linkage.part import Linkage
from workbench.problems import ModelError, listed
from workbench.results.display import Scale
from workbench.results.frames import Frame
from workbench.results.result import Result

_LONGEST_ARROW = 75  # pixels
_TRACE_POINTS = 400
_MOST_MARKS = 500  # on the places of a sketch that snap
_ROPES = ("rope", "cable", "sling")  # every link is rigid, so only its name tells that it stands for one
_ARROWS = {"velocities": ("v", 2), "accelerations": ("a", 4)}  # their signals' prefix, and a colour of the curves


class LinkageDrawing(Scene):
    part: str
    tools = TOOLS
    arrows = ("forces", *_ARROWS)

    def __init__(self, model: Model, name: str) -> None:
        self.title = self.part = name
        self.sketch: Sketch | None = None  # to trace
        self._model = model
        self._peaks: dict[tuple[Result, str], float] = {}
        self._extents: dict[tuple[Result | None, Sketch | None], tuple[complex, complex]] = {}
        try:
            self._draft: Draft | None = Draft.of(model, name)
        except ModelError:
            self._draft = None

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        for name, type_name in model.machine.scope.part_types.items():
            if type_name == Linkage.type_name and ("parts", name) not in model.machine.disabled:
                yield cls(model, name)

    def grab(self, tool: str, hand: Hand) -> Gesture | None:
        draft = self.draft_at(hand.frame)
        return start_gesture(tool, draft, hand, self.sketch) if draft else None

    def draft_at(self, frame: Frame) -> Draft | None:
        return posed_at(self._draft, frame) if self._draft else None

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        result = frame.result if self._is_moving(frame) else None
        if (key := (result, self.sketch)) not in self._extents:
            draft = self._draft
            places = [*(draft.places.values() if draft else ()), *(self.sketch.corners if self.sketch else ())]
            paths = paths_of(draft, result, 10 * _TRACE_POINTS, whole=True).values() if draft else ()
            self._extents[key] = shapes.framing(np.concatenate([places, *paths, [] if result else self._sweep]), aspect)
        return self._extents[key]

    @cached_property
    def _sweep(self) -> list[complex]:
        """Where the points get to, before any result says so."""
        if self._draft is None or not (linkage := self._draft.linkage).skeleton.crank:
            return []
        quick = all(group.is_dyad for group in linkage.structure.followers)
        postures = (
            assemble(linkage.skeleton, linkage.structure, (float(turn),)) for turn in np.arange(0, 6.2, 0.785) if quick
        )
        return [place for posture in postures for place in posture.places(linkage.skeleton).values()]

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        canvas.backs_text = True
        if canvas.options.labels:
            symbols.grid(canvas)
        if self.sketch:
            self._draw_sketch(canvas, self.sketch)
        if draft := self.draft_at(frame):
            if canvas.options.traces:
                self._draw_traces(canvas, frame, draft)
            self._draw_links(canvas, frame, draft)
            self._draw_cylinders(canvas, frame, draft)
            self._draw_loads(canvas, frame, draft)
            self._draw_points(canvas, draft)
            if self._is_moving(frame):
                self._draw_arrows(canvas, frame, draft)
        self._draw_verdict(canvas, frame)

    def _is_moving(self, frame: Frame) -> bool:
        return self._draft is not None and frame.is_current and moves_in(self._draft, frame.result)

    def _vector(self, frame: Frame, signal: str) -> complex:
        return complex(frame[f"{self.part}.{signal}x"], frame[f"{self.part}.{signal}y"])

    def _draw_sketch(self, canvas: Canvas, sketch: Sketch) -> None:
        colour = mix(canvas.theme.paper, canvas.theme.accent, 0.45)
        for line in sketch.lines:
            canvas.curve(line, colour)
        if len(sketch.snaps) <= _MOST_MARKS:
            arms = [3 * canvas.px * way for way in (1 + 1j, 1 - 1j)]
            canvas.lines(((at - arm, at + arm) for at in sketch.snaps.tolist() for arm in arms), colour)

    def _draw_traces(self, canvas: Canvas, frame: Frame, draft: Draft) -> None:
        for point, path in paths_of(draft, frame.result, _TRACE_POINTS).items():
            is_tracer = len(draft.linkage.skeleton.holders[point]) == 1
            canvas.curve(path, canvas.theme.curve(3) if is_tracer else faded(canvas.theme.muted, 0.45))

    def _draw_links(self, canvas: Canvas, frame: Frame, draft: Draft) -> None:
        outline, theme = draft.linkage.skeleton, canvas.theme
        drawn = [shape for shape in outline.shapes[1:] if shape.name in draft.poses]
        for point, place in outline.shapes[0].places:
            with canvas.part(self.part):
                symbols.pivot(canvas, place, self._away_from_links(draft, point))
        for shape in drawn:
            if shape.guide and shape.guide.carrier in draft.poses:
                carrier = draft.poses[shape.guide.carrier]
                start = carrier.place(shape.guide.through)
                way = carrier.turn * turned(shape.guide.direction)
                travel = ((draft.poses[shape.name].origin - start) / way).real
                known = frame.result.summary if frame.result and self._is_moving(frame) else {}
                low, high = (known.get(f"{self.part}.{shape.name}.travel.{end}", travel) for end in ("min", "max"))
                if shape.guide.carrier == FRAME:
                    with canvas.part(self.part, "links", shape.name):
                        symbols.fixed_guide(canvas, start + low * way, start + high * way, way)
                else:
                    with canvas.part(self.part, "links", shape.guide.carrier):
                        foot = ((carrier.origin - start) / way).real
                        symbols.moving_guide(
                            canvas, carrier.origin, start + foot * way, start + low * way, start + high * way, way
                        )
        for shape in sorted(
            drawn, key=lambda shape: (shape.guide is None and len(shape.places) < 3, shape.guide is not None)
        ):
            pose, adrift = draft.poses[shape.name], shape.name in draft.adrift
            places = [
                draft.places.get(point, pose.place(at)) if adrift else pose.place(at) for point, at in shape.places
            ]
            fill = (
                mix(theme.paper, theme.error, 0.25)
                if adrift
                else theme.paint
                if shape.name in draft.driven
                else theme.steel
            )
            with canvas.part(self.part, "links", shape.name):
                if len(places) == 2 and shape.name.lower().startswith(_ROPES) and not (adrift or shape.guide):
                    is_free = len(outline.holders[shape.places[1][0]]) == 1
                    symbols.rope(canvas, places[0], places[1], is_free and shape.mass > 0)
                else:
                    symbols.link(canvas, places, fill)
                if shape.guide:
                    symbols.block(canvas, pose.origin, pose.turn, fill)
                if shape.mass and all(abs(pose.place(shape.centre) - place) > 9 * canvas.px for place in places):
                    symbols.centre_of_mass(canvas, pose.place(shape.centre))

    def _draw_cylinders(self, canvas: Canvas, frame: Frame, draft: Draft) -> None:
        inputs, own = draft.linkage.inputs, self._draft or draft
        for index, ends in ((index, given.cylinder) for index, given in enumerate(inputs) if given.cylinder):
            if all(end in draft.places and end in own.places for end in ends):
                foot, eye = (draft.places[end] for end in ends)
                shortest = inputs[index].length + (inputs[index].minimum or 0.0) or abs(
                    own.places[ends[1]] - own.places[ends[0]]
                )
                signal = f"{self.part}.{f'input{index + 1}.' if len(inputs) > 1 else ''}force"
                fill = (
                    mix(canvas.theme.paper, canvas.theme.load(frame.share(signal)), 0.85)
                    if signal in frame
                    else canvas.theme.paint
                )
                with canvas.part(self.part, "inputs", index):
                    symbols.cylinder(canvas, foot, eye, min(0.8 * shortest, 0.9 * abs(eye - foot)), fill)

    def _away_from_links(self, draft: Draft, point: str) -> complex:
        """A pivot hangs from above if its link points down."""
        outline, own = draft.linkage.skeleton, self._draft or draft
        others = [
            own.places[p]
            for link in outline.holders[point][1:]
            if link != outline.crank
            for p in outline.links[link].points
            if p in own.places
        ]
        return 1j if others and sum(other.imag - own.places[point].imag for other in others) < 0 else -1j

    def _draw_loads(self, canvas: Canvas, frame: Frame, draft: Draft) -> None:
        theme, moving = canvas.theme, self._is_moving(frame)
        for name, coil in dict(draft.linkage.springs).items():
            if all(point in draft.places for point in coil.between):
                with canvas.part(self.part, "springs", name):
                    ends = [draft.places[point] for point in coil.between]
                    shapes.coil(
                        canvas,
                        ends[0],
                        ends[1],
                        14 * canvas.px,
                        theme.load(frame.share(f"{self.part}.{name}.force")),
                        6,
                    )
        for name, load in draft.linkage.loads.items():
            is_force = isinstance(load, PointForce)
            signal = f"{self.part}.{name}.{'force' if is_force else 'torque'}"
            share = frame.share(signal) if moving else -0.7 if isinstance(load.value, float) and load.value < 0 else 0.7
            with canvas.part(self.part, "forces" if is_force else "torques", name):
                if isinstance(load, PointForce) and load.at in draft.places:
                    way = turned(load.direction) * (1 if share >= 0 else -1) * canvas.px
                    tip = draft.places[load.at] - 18 * way
                    shapes.arrow(canvas, tip - 55 * abs(share) * way, tip, theme.curve(1), 3)
                    side = 1 if abs(way.imag) > abs(way.real) else -1j  # clear of a guide along the force
                    canvas.text(
                        draft.places[load.at] + 27 * side * canvas.px,
                        f"{name} {frame.text(signal, canvas.options.units)}",
                        theme.curve(1),
                        side,
                    )
                elif not is_force and load.on in draft.poses:
                    shapes.turning_arrow(
                        canvas, draft.poses[load.on].origin, 26 * canvas.px, 1.0, 3 * share, theme.curve(1)
                    )

    def _draw_points(self, canvas: Canvas, draft: Draft) -> None:
        for point, place in draft.places.items():
            holders = draft.linkage.skeleton.holders.get(point, ())
            if len(holders) > 1 or FRAME in holders:
                canvas.circle(place, 4.5 * canvas.px, canvas.theme.paper, width=1.6)
            else:
                canvas.circle(place, 3.5 * canvas.px, canvas.theme.curve(3), width=1)
            on_slider = any(draft.linkage.skeleton.links[link].guide for link in holders)
            canvas.text(place + ((-16 + 15j) if on_slider else (-6 + 5j)) * canvas.px, point, align=-1 + 1j, bold=True)

    def _draw_arrows(self, canvas: Canvas, frame: Frame, draft: Draft) -> None:
        """Arrows of one kind share a scale."""
        kinds = [(*_ARROWS[name], name) for name in _ARROWS if name in canvas.options.arrows]
        if "forces" in canvas.options.arrows:
            kinds.append(("f", -1, "forces"))
        for line, (prefix, colour, name) in enumerate(kinds):
            points = [point for point in draft.places if f"{self.part}.{point}.{prefix}x" in frame]
            ink = canvas.theme.error if colour < 0 else canvas.theme.curve(colour)
            peak = self._peak(frame, prefix, points)
            if not peak or frame.result is None:
                continue
            for point in points:
                share = self._vector(frame, f"{point}.{prefix}") / peak
                reach = share / max(1.0, abs(share) / 2) * _LONGEST_ARROW * canvas.px
                shapes.arrow(canvas, draft.places[point], draft.places[point] + reach, ink, 1.8)
            corner = complex(canvas.high.real, canvas.low.imag) + complex(-8, 12 + 15 * line) * canvas.px
            kind = frame.result.columns[f"{self.part}.{points[0]}.{prefix}x"].kind
            shapes.arrow(canvas, corner - _LONGEST_ARROW * canvas.px, corner, ink, 1.8)
            size = Scale.choose(kind, canvas.options.units, peak).text(peak, 3)
            canvas.text(corner - (_LONGEST_ARROW + 5) * canvas.px, f"{name}: {size}", ink, -1)

    def _peak(self, frame: Frame, prefix: str, points: list[str]) -> float:
        """Near a limit a few values are huge, and must not shrink the rest."""
        if (result := frame.result) is None or not points:
            return 0.0
        if (result, prefix) not in self._peaks:
            sizes = [np.hypot(*(result[f"{self.part}.{point}.{prefix}{axis}"] for axis in "xy")) for point in points]
            self._peaks[result, prefix] = float(np.percentile(np.nan_to_num(sizes).max(axis=0), 95))
        return self._peaks[result, prefix]

    def _draw_verdict(self, canvas: Canvas, frame: Frame) -> None:
        corner = complex(canvas.low.real, canvas.high.imag) + (8 - 12j) * canvas.px
        theme = canvas.theme
        if self._draft is None:
            canvas.text(
                corner, "The linkage cannot be drawn until its faults are mended. See Problems.", theme.error, 1
            )
            return
        linkage = self._draft.linkage
        structure = linkage.structure
        is_sound = not self._model.machine.problems_at(("parts", self.part), warnings=False)
        words = [f"Mobility {structure.mobility + (structure.redundancy if is_sound else 0)}"]
        if is_sound:
            words.append(
                grashof_class(linkage.skeleton, structure) or " + ".join(group.kind for group in structure.followers)
            )
        elif linkage.links:
            words.append(
                f"not held: {listed(structure.loose, 'and')}"
                if structure.loose and linkage.skeleton.inputs
                else "see Problems"
            )
        is_limited = (
            frame.is_current
            and frame.result is not None
            and f"{self.part}.lower_limit" in frame.result.summary
            and frame.result.along == "angle"
        )
        colour = theme.error if not is_sound else theme.warning if is_limited else theme.curve(2)
        canvas.text(
            corner,
            " · ".join(filter(None, words + (["cannot turn fully"] if is_limited else []))),
            colour,
            1,
            bold=True,
        )
