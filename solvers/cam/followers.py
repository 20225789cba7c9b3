"""Where a follower touches its cam, which turns anticlockwise about the origin. All take terms and arrays alike."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from solvers.graph.functions import atan2, cos, sin, sqrt


class Touch(NamedTuple):
    """In the frame."""

    centre: tuple[Any, Any]  # of the roller; or of the flat face
    point: tuple[Any, Any]  # of contact
    pressure_angle: Any
    lever: Any  # the effort along the follower's travel, over the force normal to the cam
    curvature: Any  # of the pitch curve; positive where it is convex
    blunting: Any  # it falls to 0 where the profile comes to a point, and is negative where it is undercut
    reach: float  # blunting times this is the radius of the one cylinder that stands for both in Hertz's formulas


class Follower(Protocol):
    @property
    def roller(self) -> float: ...

    def touch(self, lift: Any, slope: Any, curve: Any) -> Touch: ...


def _rolling(roller: float, path: tuple[tuple[Any, Any], ...], slope: Any, curve: Any) -> Touch:
    """`path` is the roller's centre, and its two derivatives by the lift."""
    (x, y), (dx, dy), (ddx, ddy) = path
    tx, ty = dx * slope + y, dy * slope - x  # the pitch curve's tangent and its change, as the cam sees them
    ax = ddx * slope * slope + dx * curve + 2 * dy * slope - x
    ay = ddy * slope * slope + dy * curve - 2 * dx * slope - y
    size, across = sqrt(tx * tx + ty * ty), tx * dy - ty * dx
    curvature = (ty * ax - tx * ay) / (size * size * size)
    point = x + roller * ty / size, y - roller * tx / size
    return Touch(
        (x, y), point, atan2(tx * dx + ty * dy, across), across / size, curvature, 1 - roller * curvature, roller
    )


@dataclass(frozen=True)
class SlidingRoller:
    """It moves along y, at x = `offset`."""

    base: float
    roller: float
    offset: float = 0.0

    def touch(self, lift: Any, slope: Any, curve: Any) -> Touch:
        height = math.sqrt((self.base + self.roller) ** 2 - self.offset**2)
        return _rolling(self.roller, ((self.offset, height + lift), (0, 1), (0, 0)), slope, curve)


@dataclass(frozen=True)
class SwingingRoller:
    """On an arm that is pivoted at x = `pivot`. Its lift is the angle by which it swings away from the cam."""

    base: float
    roller: float
    pivot: float
    arm: float

    def touch(self, lift: Any, slope: Any, curve: Any) -> Touch:
        rest = math.acos((self.pivot**2 + self.arm**2 - (self.base + self.roller) ** 2) / (2 * self.pivot * self.arm))
        along, up = self.arm * cos(lift + rest), self.arm * sin(lift + rest)
        return _rolling(self.roller, ((self.pivot - along, up), (up, along), (along, -up)), slope, curve)


@dataclass(frozen=True)
class FlatFace:
    """It moves along y."""

    base: float
    roller: float = 0.0

    def touch(self, lift: Any, slope: Any, curve: Any) -> Touch:
        height = self.base + lift
        return Touch(
            (0.0, height), (slope, height), 0.0, 1.0, 1 / (height + curve), (height + curve) / self.base, self.base
        )
