"""Four-bars and slider-cranks in bulk. Each field has a value for every design, on a last axis of length 1."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.memory import Floats


def cosine_range(low: Any, high: Any) -> tuple[Any, Any]:
    """The least and the greatest between two angles."""

    def passes(angle: float) -> Any:
        return np.floor((high - angle) / math.tau) >= np.ceil((low - angle) / math.tau)

    ends = np.cos(low), np.cos(high)
    return np.where(passes(math.pi), -1.0, np.minimum(*ends)), np.where(passes(0.0), 1.0, np.maximum(*ends))


class Designs(NamedTuple):
    pivot: Any
    crank: Any
    coupler: Any
    rocker: Any  # or the direction of the slider's guide, as a complex number
    far: Any  # the rocker's pivot, or a point of that guide
    branch: Any
    angles: Any  # of the crank at the targets, one way round
    point: Any  # of the coupler, in its own axes

    @property
    def slides(self) -> bool:
        return bool(np.iscomplexobj(self.rocker))

    def only(self, chosen: Any) -> "Designs":
        shape = self.angles.shape[:-1]
        return Designs._make(
            np.broadcast_to(own, (*shape, np.shape(own)[-1] if np.ndim(own) else 1))[chosen] for own in self
        )

    @classmethod
    def joined(cls, parts: Sequence["Designs"]) -> "Designs":
        return cls._make(map(np.concatenate, zip(*(own.only(slice(None)) for own in parts), strict=True)))

    def pins(self, angles: Any) -> tuple[Any, Any]:
        """The crank's, and the direction of the coupler from there. NaN where it cannot be assembled."""
        pin = self.pivot + self.crank * np.exp(1j * angles)
        gap = self.far - pin
        if self.slides:
            across = (gap / self.rocker).imag / self.coupler
            return pin, self.rocker * (self.branch * np.sqrt(1 - across * across) + 1j * across)
        distance = np.abs(gap)
        along = (distance * distance + self.coupler**2 - self.rocker**2) / (2 * distance * self.coupler)
        return pin, gap / distance * (along + 1j * self.branch * np.sqrt(1 - along * along))

    def branches(self, pins: Any, ends: Any) -> Any:
        """On which it stands with its coupler between those places."""
        if self.slides:
            return np.sign(((ends - pins) / self.rocker).real)
        return np.sign(((ends - pins) / (self.far - pins)).imag)

    def path(self, angles: Any) -> Any:
        pin, turn = self.pins(angles)
        return pin + turn * self.point

    @property
    def span(self) -> tuple[Any, Any]:
        return self.angles.min(axis=-1, keepdims=True), self.angles.max(axis=-1, keepdims=True)

    def reaches(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The least and greatest distance of the crank's pin from the far pivot, or its signed one from the guide."""
        gap = self.far - self.pivot
        towards = np.angle(1j * self.rocker if self.slides else gap)
        least, most = cosine_range(low - towards, high - towards)
        if self.slides:
            return (gap / self.rocker).imag - self.crank * most, (gap / self.rocker).imag - self.crank * least
        frame = np.abs(gap)
        nearest, farthest = (
            np.sqrt(np.abs(frame**2 + self.crank**2 - 2 * frame * self.crank * own)) for own in (most, least)
        )
        return nearest, farthest

    def worst_cosine(self, low: Any, high: Any) -> Any:
        """Of its transmission angle between those angles of the crank. From 1 on it cannot pass there."""
        ends = self.reaches(low, high)
        if self.slides:
            return np.maximum(*map(np.abs, ends)) / self.coupler
        return np.maximum(*(np.abs(self.coupler**2 + self.rocker**2 - own**2) for own in ends)) / (
            2 * self.coupler * self.rocker
        )

    @property
    def turns_fully(self) -> Any:
        return self.worst_cosine(0.0, math.tau) < 1 - 1e-9

    @property
    def transmission_angle(self) -> Floats:
        """Its least, up to 90°: over a turn if it turns fully, and else among its targets. NaN if it cannot pass."""
        cosine = np.where(self.turns_fully, self.worst_cosine(0.0, math.tau), self.worst_cosine(*self.span))
        return np.asarray(np.arccos(np.where(cosine < 1 - 1e-9, cosine, np.nan)))

    @property
    def size(self) -> Any:
        """The longest of its links, of its frame, and of the arms to its coupler point."""
        lengths = [self.crank, self.coupler, np.abs(self.point), np.abs(self.point - self.coupler)]
        lengths += [] if self.slides else [self.rocker, np.abs(self.far - self.pivot)]
        return np.maximum.reduce(np.broadcast_arrays(*lengths))


class Found(NamedTuple):
    designs: Designs
    errors: Floats


class Bounds(NamedTuple):
    """On what is sought."""

    slides: bool = False
    turns_fully: bool = False
    size: float = math.inf
    transmission_angle: float = 0.0

    def admitted(self, designs: Designs, errors: Floats) -> Found:
        with np.errstate(all="ignore"):
            is_sound = (designs.transmission_angle >= self.transmission_angle - 1e-3) & (
                designs.size <= 1.001 * self.size
            )
            is_sound &= designs.turns_fully | (not self.turns_fully)
        chosen = is_sound[:, 0] & np.isfinite(errors)
        return Found(designs.only(chosen), errors[chosen])


def rms(misses: Any) -> Floats:
    return np.asarray(np.sqrt(np.mean(np.abs(misses) ** 2, axis=-1)))


def spread_of(points: Any) -> float:
    """The greatest distance between two of them."""
    return float(np.abs(points[:, None] - points).max())
