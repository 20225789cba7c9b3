"""A drive for small motions: masses, and elements whose deflections are sums of levers times coordinates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solvers.drive.layout import Layout, ends_of
from solvers.drive.tables import GRAVITY, Spring
from solvers.drive.trains import Train
from solvers.memory import Floats, Places, Row

Levers = Mapping[int, float]  # by coordinate


@dataclass(frozen=True)
class Element:
    levers: Levers
    stiffness: float
    damping: float
    relaxation: float = 0.0  # c/d of a Maxwell element

    def dynamic_stiffness(self, frequencies: Floats) -> Places:
        """Force over deflection."""
        s = np.asarray(1j * frequencies, np.complex128)
        return self.stiffness * s / (s + self.relaxation) if self.relaxation else self.stiffness + self.damping * s


@dataclass
class LinearModel:
    """A held coordinate has no mass here. It is still, unless a response moves it."""

    masses: list[float] = field(default_factory=list)
    held: set[int] = field(default_factory=set)
    bodies: dict[int, tuple[int, float]] = field(default_factory=dict)  # each body's coordinate and factor
    swings: dict[Row, int] = field(default_factory=dict)  # the coordinate of each pendulum's load
    elements: dict[object, Element] = field(default_factory=dict)  # by the drive's row
    constraints: list[Levers] = field(default_factory=list)

    @classmethod
    def of(cls, layout: Layout, trains: Iterable[Train], strains: Mapping[Spring, float]) -> "LinearModel":
        """Backlash is closed and ropes are taut. Nonlinear springs have their slope at `strains`, or else at 0."""
        model, prescribed = cls(), {0, *(motion.root for motion in layout.motions)}
        for index, train in enumerate(trains):
            model.masses.append(sum(layout.bodies[body].inertia * k**2 for body, k in train.factors.items()))
            model.bodies |= {body: (index, factor) for body, factor in train.factors.items()}
            model.held |= {index} if train.root in prescribed else set()
        for spring in layout.springs:
            stiffness = layout.tangent_stiffness(spring, strains.get(spring, 0.0))
            if spring not in layout.open_gaps and (stiffness or spring.damping):
                relaxation = layout.relaxations.get(spring, 0.0)
                model.elements[spring] = Element(model.levers(ends_of(spring)), stiffness, spring.damping, relaxation)
        for load in layout.pendulums:
            model.add_inertia(load.body, load.mass * math.sin(load.slope) ** 2)
            model.swings[load] = len(model.masses)
            model.masses.append(load.mass)
            levers = {**model.levers([(load.body, -math.cos(load.slope))]), model.swings[load]: 1.0}
            model.elements[load] = Element(levers, load.mass * GRAVITY / load.first_length, 0.0)
        for row in layout.planetaries:
            model.constraints.append(
                model.levers([(row.body, 1.0), (row.against, row.against_lever), (row.third, row.third_lever)])
            )
        return model

    def levers(self, ends: Iterable[tuple[int, float]]) -> dict[int, float]:
        """From levers on bodies."""
        levers = defaultdict[int, float](float)
        for body, lever in ends:
            levers[self.bodies[body][0]] += lever * self.bodies[body][1]
        return dict(levers)

    def add_inertia(self, body: int, inertia: float) -> None:
        self.masses[self.bodies[body][0]] += inertia * self.bodies[body][1] ** 2

    @cached_property
    def free(self) -> list[int]:
        return [index for index in range(len(self.masses)) if index not in self.held]

    def matrix(self, rows: Iterable[Levers]) -> Floats:
        rows = list(rows)
        matrix = np.zeros((len(rows), len(self.masses)))
        for row, levers in zip(matrix, rows, strict=True):
            row[list(levers)] = list(levers.values())
        return matrix
