"""Counterweights that cancel a linkage's shaking force."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from solvers.linkage.skeleton import FRAME
from solvers.memory import Floats, Places
from workbench.keys import Key
from workbench.quantities import kinds
from workbench.results.pictures import MovingLinkage
from workbench.results.result import Figure
from workbench.studies.synthesis.offers import Offer, place_in_words
from workbench.studies.turn import Turn

_FRAMES = 180
_HEAVIEST = 50.0  # times the linkage's own mass


class Balancing:
    """Each weight sits at a radius from its link's pivot, or else from its first pin."""

    def __init__(self, turn: Turn, radius: float | None) -> None:
        self._turn, self._skeleton, self._radius = turn, turn.linkage.skeleton, radius
        self._table = turn.at(turn.positions(_FRAMES))
        self.shaking = self._vector("shaking.f")
        self._links = [
            shape.name for shape in self._skeleton.shapes[1:] if np.ptp(self._column(f"{shape.name}.angle")) > 1e-6
        ]

    def _column(self, name: str) -> Floats:
        return self._table[:, self._turn.columns[name]]

    def _vector(self, stem: str) -> Places:
        return self._column(f"{stem}x") + 1j * self._column(f"{stem}y")

    def _root(self, link: str) -> str:
        return self._skeleton.pivot_of(link) or self._skeleton.links[link].places[0][0]

    def _arm(self, link: str) -> float:
        points = self._skeleton.links[link].points
        return (
            self._radius or max(abs(at - points[self._root(link)]) for at in points.values()) or self._skeleton.size / 4
        )

    def offers(self) -> Iterator[Offer]:
        """On the crank; on all that is pivoted on the frame; and on those and each other link, or all others."""
        pivoted = [link for link in self._links if self._skeleton.pivot_of(link)]
        others = [link for link in self._links if link not in pivoted]
        choices = [pivoted[:1], pivoted, *([*pivoted, link] for link in others[:6]), self._links]
        least = math.inf
        for links in sorted(dict.fromkeys(filter(None, map(tuple, choices))), key=len):
            offer = self._offer(links, *self._weights(links))
            if offer.figures["error"].value < least - 0.01:
                least = offer.figures["error"].value
                yield offer

    def _weights(self, links: Sequence[str]) -> tuple[Places, Places]:
        """Each as its mass times its direction in its link's axes; and the shaking force that is left."""
        from scipy.optimize import least_squares

        carried = np.array([self._vector(f"{self._root(link)}.a") for link in links]).T
        spins = (1j * self._column(f"{link}.acceleration") - self._column(f"{link}.speed") ** 2 for link in links)
        swung = np.array(
            [
                self._arm(link) * np.exp(1j * self._column(f"{link}.angle")) * spin
                for link, spin in zip(links, spins, strict=True)
            ]
        ).T
        most = _HEAVIEST * sum(shape.mass for shape in self._skeleton.shapes)

        def left(parts: Floats) -> Places:
            weights = parts[::2] + 1j * parts[1::2]
            return np.asarray(self.shaking - carried @ np.abs(weights) - swung @ weights)

        def misses(parts: Floats) -> Floats:
            return left(parts).view(float)

        first = np.linalg.lstsq(swung, self.shaking)[0].view(float).clip(-0.9 * most, 0.9 * most)
        parts = least_squares(misses, first, bounds=(-most, most), xtol=1e-14, ftol=1e-14, gtol=1e-14).x
        return parts[::2] + 1j * parts[1::2], left(parts)

    def _offer(self, links: Sequence[str], weights: Places, left: Places) -> Offer:
        skeleton, changes, places = self._skeleton, dict[Key, Any](), list[Places]()
        figures = {
            "error": Figure(kinds.RATIO, float(np.linalg.norm(left) / np.linalg.norm(self.shaking))),
            "added_mass": Figure(kinds.MASS, float(np.abs(weights).sum())),
        }
        for link, weight in zip(links, weights.tolist(), strict=True):
            if (mass := abs(weight)) < 1e-9:
                continue
            shape, arm = skeleton.links[link], self._arm(link) * weight / mass
            at, total = shape.points[self._root(link)] + arm, shape.mass + mass
            centre = (shape.mass * shape.centre + mass * at) / total
            inertia = shape.inertia + shape.mass * abs(shape.centre - centre) ** 2 + mass * abs(at - centre) ** 2
            own = {"mass": f"{total:.8g} kg", "centre": place_in_words(centre), "inertia": f"{inertia:.8g} kg*m^2"}
            changes |= {("parts", self._turn.name, "links", link, key): raw for key, raw in own.items()}
            figures[f"{link}.counterweight"] = Figure(kinds.MASS, mass)
            figures |= {
                f"{link}.counterweight.{axis}": Figure(kinds.LENGTH, round(part, 12))
                for axis, part in zip("xy", (at.real, at.imag), strict=True)
            }
            root = self._vector(f"{self._root(link)}.")
            places.append(np.column_stack([root, root + arm * np.exp(1j * self._column(f"{link}.angle"))]))
        bars = [np.column_stack([self._vector(f"{point}.") for point in shape.points]) for shape in skeleton.shapes[1:]]
        return Offer(
            figures, MovingLinkage(bars, list(skeleton.links[FRAME].points.values()), None, 0j, places), changes
        )
