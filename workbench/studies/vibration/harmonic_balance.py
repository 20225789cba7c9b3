"""One mass on a cubic spring, by the balance of its mean and its fundamental."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.drive.elements import Play
from solvers.memory import Floats
from solvers.roots import crossings, falling_root
from workbench.parts.assembly import Assembly
from workbench.parts.efforts import Force, Load, Torque
from workbench.parts.elastic import Shaft, Spring
from workbench.parts.motion import Motion
from workbench.parts.motors.electric import LinearisedMotor
from workbench.parts.part import Body, Part, parts_in
from workbench.parts.transmissions import Gear, Losses, Wheel
from workbench.quantities.formulas import Formula
from workbench.results.presentation import Overlay
from workbench.studies.presenting import dots
from workbench.studies.steady_running import Running, Speeds
from workbench.studies.vibration.base import Linearised

_SCAN = 400


@dataclass(frozen=True)
class Oscillator:
    """J·δ″ + d·δ′ + c₀·δ + c₁·δ³ = M + H·sin ωt."""

    inertia: float
    damping: float
    stiffness: float
    cubic: float
    mean_load: float
    force: float

    @classmethod
    def of(cls, linear: Linearised, element: str, excite: str) -> "Oscillator | None":
        """None unless the model is exactly that."""
        drive, model = linear.drive, linear.model
        coupling: Any = drive.parts[element]
        own = linear.elements.get(element)
        if own is None or coupling.table or drive.elements[element][1].play != Play.NONE:
            return None
        levers = {coordinate: lever for coordinate, lever in own.levers.items() if coordinate in model.free}
        if not levers or not all(_fits(name == excite, part) for name, part in parts_in(drive).items()):
            return None
        inertia = 1 / sum(lever**2 / model.masses[coordinate] for coordinate, lever in levers.items())

        def referred(body: int, load: float) -> float:
            coordinate, factor = model.bodies[body]
            return (
                load * factor * levers[coordinate] * inertia / model.masses[coordinate] if coordinate in levers else 0.0
            )

        dampers = [(other.levers, other.damping) for other in model.elements.values() if other is not own]
        mean_load = (
            sum(referred(index, body.weight) for index, body in enumerate(drive.layout.bodies)) - coupling.preload
        )
        for name, part in drive.parts.items():
            if isinstance(part, Torque | Force | Load | LinearisedMotor):
                at_rest, slope = _straight_law(name, drive.body(part.on), drive)
                mean_load += referred(drive.body(part.on), at_rest)
                dampers.append((model.levers([(drive.body(part.on), 1.0)]), -slope))
        damping = own.damping
        for ends, more in dampers:
            ratios = [ends.get(coordinate, 0.0) / lever for coordinate, lever in levers.items()]
            if more and (not np.allclose(ratios, ratios[0]) or (ends.keys() & model.free) - levers.keys()):
                return None  # it does not act across the coupling alone
            damping += more * ratios[0] ** 2
        source: Any = drive.parts[excite]
        force = abs(referred(drive.body(source.on), source.amplitude))
        if not force or any(other.stiffness for other in model.elements.values() if other is not own):
            return None
        return cls(inertia, damping, coupling.stiffness or own.stiffness, coupling.cubic, mean_load, force)

    def mean_deflection(self, amplitude: float) -> float:
        """The root of c₀δ₀ + c₁δ₀(δ₀² + 1.5A²) = M that grows out of 0; NaN if a softening spring has none."""
        linear, load = self.stiffness + 1.5 * self.cubic * amplitude**2, abs(self.mean_load)
        if not load:
            return 0.0
        if self.cubic < 0:
            farthest = math.sqrt(max(linear, 0.0) / (-3 * self.cubic))
        else:
            farthest = min(
                load / linear if linear else math.inf, (load / self.cubic) ** (1 / 3) if self.cubic else math.inf
            )
        if (linear + self.cubic * farthest**2) * farthest < load * (1 - 1e-9):
            return math.nan
        return falling_root(lambda mean: load - (linear + self.cubic * mean**2) * mean, 0.0, farthest)

    def stiffness_at(self, amplitude: float) -> float:
        return self.stiffness + self.cubic * (3 * self.mean_deflection(amplitude) ** 2 + 0.75 * amplitude**2)

    def amplitudes(self, frequencies: Floats) -> Iterator[tuple[float, float, bool]]:
        """Each frequency with each of its amplitudes, and whether that is stable: where more force gives more."""
        heights = np.geomspace(1e-6, 1, _SCAN) * self._farthest(frequencies)
        heights = heights[self.stiffness + self.cubic * heights**2 > 0]  # beyond, it has softened away
        stiffnesses = np.array([self.stiffness_at(height) for height in heights.tolist()])
        heights, stiffnesses = heights[np.isfinite(stiffnesses)], stiffnesses[np.isfinite(stiffnesses)]
        for frequency in frequencies.tolist():

            def spare(amplitude: Any, stiffness: Any = None, frequency: float = frequency) -> Any:
                stiffness = self.stiffness_at(amplitude) if stiffness is None else stiffness
                return self.force - amplitude * np.hypot(
                    stiffness - self.inertia * frequency**2, self.damping * frequency
                )

            yield from ((frequency, *root) for root in crossings(spare, heights, spare(heights, stiffnesses)))

    def curves(self, frequencies: Floats) -> list[Overlay]:
        points = list(self.amplitudes(frequencies))
        heights = np.linspace(0, max((amplitude for _, amplitude, is_stable in points if is_stable), default=0.0), 100)
        backbone = np.sqrt(np.maximum([self.stiffness_at(height) for height in heights.tolist()], 0.0) / self.inertia)
        inside = (backbone >= frequencies[0]) & (backbone <= frequencies[-1])
        return (
            ([Overlay("backbone", backbone[inside], heights[inside])] if inside.sum() > 1 else [])
            + dots("harmonic balance", (point[:2] for point in points if point[2]))
            + dots("unstable", (point[:2] for point in points if not point[2]))
        )

    def _farthest(self, frequencies: Floats) -> float:
        """An amplitude that none exceeds."""
        bounds = [self.force / (self.damping * frequencies[0]) if self.damping > 0 else math.inf]
        if self.cubic:
            swing = math.sqrt((self.inertia * frequencies[-1] ** 2 + self.stiffness) / abs(self.cubic))
            bounds.append(2 * (swing + (self.force / abs(self.cubic)) ** (1 / 3)))
        return 1.01 * min(
            *bounds,
            1e4 * self.force / (self.inertia * frequencies[0] ** 2) + 1e4 * self.force / (self.stiffness or math.inf),
        )


def _fits(is_exciter: bool, part: Part) -> bool:
    """Whether its law is straight, and steady but for the one sine."""
    if isinstance(part, Torque | Force):
        varies = isinstance(part.value, Formula) or isinstance(part.amplitude, Formula)
        return not (part.table or varies or (part.amplitude and not is_exciter))
    if isinstance(part, Load):
        return part.law in {"constant", "viscous"}
    if isinstance(part, LinearisedMotor):
        return not (part.time_constant or part.commands or isinstance(part.no_load_speed, Formula))
    if isinstance(part, Gear | Wheel):
        return part.losses == Losses.of(1.0)
    if isinstance(part, Motion):
        return part.law == "constant" and not part.speed
    return not part.moves_the_drive or (
        isinstance(part, Body | Shaft | Spring) and getattr(part, "floor", None) is None
    )


def _straight_law(name: str, body: int, drive: Assembly) -> tuple[float, float]:
    """Its driving effort at rest, and the rise of that with speed."""
    running = Running(drive, body, 0.0)
    at_rest, moving = (
        -sum(load.force for load in (*running.loads(speeds), *running.driving(speeds)) if load.part == name)
        for speeds in (Speeds({body: 0.0}), Speeds({body: 1.0}))
    )
    return at_rest, moving - at_rest
