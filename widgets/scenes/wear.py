"""Polar maps of wear, on the joint and on its linkage."""

import math
from functools import cached_property
from itertools import combinations

import numpy as np

from widgets.common.theme import faded
from widgets.scenes.canvas import Canvas
from widgets.scenes.linkage import LinkageDrawing
from widgets.scenes.scene import StudyScene, pictures_of
from widgets.scenes.shapes import heading, turned
from workbench.parts.linkage.part import Linkage
from workbench.quantities import kinds
from workbench.results.display import Scale
from workbench.results.frames import Frame
from workbench.results.pictures import JointRank, WornSurface
from workbench.studies.tribology.joints import linkage_behind


def _draw_wear(
    canvas: Canvas, surface: WornSurface, centre: complex, radius: float, scale: float, turn: complex = 1
) -> None:
    """A journal wears inwards, and a bush outwards."""
    every = len(surface.depths) // 180
    ways = turn * np.exp(1j * np.linspace(0, math.tau, 181))
    depths = np.append(surface.depths[::every], surface.depths[0]) * scale * (-1 if surface.is_journal else 1)
    colour = canvas.theme.curve(int(not surface.is_journal))
    worn = (centre + (radius + depths) * ways).tolist()
    canvas.polygon(*worn, *(centre + radius * ways[::-1]).tolist(), fill=faded(colour, 0.6), width=0)
    canvas.line(*worn, colour=colour)


class _OfLinkage(StudyScene):
    @property
    def linkage(self) -> str:
        return linkage_behind(self.table, self.model.machine.scope) or ""

    @property
    def applies(self) -> bool:
        return isinstance(self.model.machine.parts.get(self.linkage), Linkage)


class WornJoint(_OfLinkage):
    """The pin and its bush apart, each in its link's own axes."""

    title = "Wear map"
    study_types = ("wear",)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -330 - 205j, 330 + 195j

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme = canvas.theme
        surfaces = pictures_of(frame, WornSurface)
        linkage = self.model.machine.parts[self.linkage]
        assert isinstance(linkage, Linkage)
        deepest = max((float(surface.depths.max()) for surface in surfaces), default=0.0)
        for surface, centre in zip(surfaces, (-165, 165), strict=False):
            shape = linkage.skeleton.links.get(surface.link)
            with (
                canvas.part(self.linkage, "links", surface.link)
                if shape and shape.name != "frame"
                else canvas.part(None)
            ):
                for _, place in shape.places if shape and surface.pin in shape.points and shape.name != "frame" else ():
                    if shape and place != shape.points[surface.pin]:
                        way = heading(place - shape.points[surface.pin])
                        canvas.box(centre + 80 * way, 160 + 60j, theme.window, theme.muted, way)
                canvas.circle(centre, 122, theme.window if surface.is_journal else theme.steel, theme.muted)
                canvas.circle(centre, 78, theme.steel if surface.is_journal else theme.paper)
            _draw_wear(canvas, surface, centre, 78, 40 / (deepest or 1.0))
            for degrees in range(0, 360, 90):
                canvas.text(
                    centre + 125 * (way := turned(math.radians(degrees))),
                    f"{degrees}°",
                    theme.muted,
                    complex(round(way.real), round(way.imag)),
                )
            if depth := float(surface.depths.max()):
                way = turned(math.tau * int(surface.depths.argmax()) / len(surface.depths))
                canvas.line(centre, centre + 122 * way, colour=theme.error, width=1, dashed=True)
            canvas.text(
                centre + 178j,
                f"{'Pin' if surface.is_journal else 'Bush'} {surface.pin}, on {surface.link}",
                bold=True,
                room=320,
            )
            canvas.text(
                centre - 180j,
                f"up to {Scale.choose(kinds.FINE_LENGTH, canvas.options.units, depth).text(depth, 3)} deep",
                theme.muted,
            )


class WornLinkage(_OfLinkage):
    title = "Joints"
    study_types = ("wear", "wear_ranking")

    @cached_property
    def _drawing(self) -> LinkageDrawing:
        return LinkageDrawing(self.model, self.linkage)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        low, high = self._drawing.bounds(frame, aspect)
        return low - 0.05 * (high - low), high + 0.05 * (high - low)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        self._drawing.draw(canvas, frame)
        if (draft := self._drawing.draft_at(frame)) is None or not frame.is_current:
            return
        surfaces = [s for s in pictures_of(frame, WornSurface) if s.link in draft.poses]
        px = canvas.px
        deepest = max((float(surface.depths.max()) for surface in surfaces), default=0.0)
        gaps = (abs(first - second) for first, second in combinations(draft.places.values(), 2))
        radius = min(max(0.3 * min(gaps, default=math.inf), 11 * px), 26 * px)
        for surface in surfaces:
            place, turn = draft.places[surface.pin], draft.poses[surface.link].turn
            canvas.circle(place, radius, faded(canvas.theme.paper, 0.8 if surface.is_journal else 0.0), width=1)
            _draw_wear(canvas, surface, place, radius, 0.75 * radius / (deepest or 1.0), turn)
        ranks = pictures_of(frame, JointRank)
        for point in dict.fromkeys(rank.point for rank in ranks):
            own = [rank.rank for rank in ranks if rank.point == point]
            canvas.text(
                draft.places[point] + 1.15 * radius,
                f"{point}: no. {', '.join(map(str, own))}",
                canvas.theme.error if 1 in own else None,
                1,
                bold=True,
            )
