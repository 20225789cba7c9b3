"""A drive for small motions: masses, and elements whose deflections are sums of levers times coordinates."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.drive.elements import Swing
from solvers.memory import Floats, Places
from solvers.once import cached_property

Levers = Mapping[int, float]  # by coordinate


@dataclass(frozen=True)
class Element:
    levers: Levers
    stiffness: float
    damping: float
    relaxation: float = 0.0  # the rate at which its spring leaks, as in a Maxwell element or trapped oil

    def dynamic_stiffness(self, frequencies: Floats) -> Places:
        """Force over deflection."""
        s = np.asarray(1j * frequencies, np.complex128)
        return self.stiffness * s / (s + self.relaxation) if self.relaxation else self.stiffness + self.damping * s


class Ports(NamedTuple):
    """The outputs of controllers and holds, at which loops are opened."""

    by_stores: Floats
    by_motions: Floats
    by_injections: Floats


class Loops(NamedTuple):
    """What is neither a spring nor a damper. The rows are its states' rates, then the forces on the coordinates."""

    by_stores: Floats
    by_motions: Floats  # positions, speeds and accelerations
    by_excitations: Mapping[str | int, Floats]  # by the source, or by the number of a port
    stores: Sequence[int]  # which of the drive's its states are
    ports: "Ports"

    @property
    def states(self) -> int:
        return int(self.by_stores.shape[1])

    def forces(self, s: Places, inputs: Places) -> Places:
        """`inputs` has, for each s, columns of what is added to the rows."""
        count = self.states
        states = np.linalg.solve(s[:, None, None] * np.eye(count) - self.by_stores[:count], inputs[:, :count])
        return np.asarray(self.by_stores[count:] @ states + inputs[:, count:])

    def dynamic_stiffness(self, s: Places) -> Places:
        return -self.forces(s, np.tensordot(s[:, None] ** np.arange(3), self.by_motions, 1))


@dataclass
class LinearModel:
    """A held coordinate has no mass here. It is still, unless a response moves it."""

    masses: list[float] = field(default_factory=list)
    held: set[int] = field(default_factory=set)
    bodies: dict[int, tuple[int, float]] = field(default_factory=dict)  # each body's coordinate and factor
    swings: dict[Swing, int] = field(default_factory=dict)  # the coordinate of each pendulum's load
    elements: dict[object, Element] = field(default_factory=dict)  # by the drive's own
    constraints: list[Levers] = field(default_factory=list)
    traces: set[int] = field(default_factory=set)  # coordinates that have no real mass
    loops: Loops | None = None

    def levers(self, ends: Iterable[tuple[int, float]]) -> dict[int, float]:
        """From levers on bodies."""
        levers = defaultdict[int, float](float)
        for body, lever in ends:
            levers[self.bodies[body][0]] += lever * self.bodies[body][1]
        return dict(levers)

    def add_inertia(self, body: int, inertia: float) -> None:
        self.masses[self.bodies[body][0]] += inertia * self.bodies[body][1] ** 2

    def add_coupled_mass(self, levers: Levers, mass: float) -> None:
        """One that moves by Σ lever · coordinate. It gets a coordinate of its own, unless it moves with one."""
        if len(levers) == 1:
            ((coordinate, lever),) = levers.items()
            self.masses[coordinate] += mass * lever**2
            return
        self.constraints.append({**levers, len(self.masses): -1.0})
        self.masses.append(mass)
        vars(self).pop("free", None)
        if loops := self.loops:
            rows = ((0, 1), (0, 0))
            self.loops = loops._replace(
                by_stores=np.pad(loops.by_stores, rows),
                by_motions=np.pad(loops.by_motions, ((0, 0), (0, 1), (0, 1))),
                by_excitations={source: np.pad(own, (0, 1)) for source, own in loops.by_excitations.items()},
                ports=loops.ports._replace(by_motions=np.pad(loops.ports.by_motions, ((0, 0), (0, 0), (0, 1)))),
            )

    @cached_property
    def free(self) -> list[int]:
        return [index for index in range(len(self.masses)) if index not in self.held]

    def matrix(self, rows: Iterable[Levers]) -> Floats:
        rows = list(rows)
        matrix = np.zeros((len(rows), len(self.masses)))
        for row, levers in zip(matrix, rows, strict=True):
            row[list(levers)] = list(levers.values())
        return matrix
