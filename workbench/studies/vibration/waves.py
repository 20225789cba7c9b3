"""The amplitude and phase of every signal in a steady vibration."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import call

import numpy as np

from solvers.memory import Floats, Places
from workbench.parts.springing import deflection_name
from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.studies.vibration.base import Linearised

_CACHED_VALUES = 32_000
_WORTH_THREADS = 8  # jobs of that size


class Waves:
    """The signals of a linearised drive: three for each body, then two for each element."""

    def __init__(self, linear: Linearised) -> None:
        drive, elements = linear.drive, list(linear.elements.values())
        self.kinds: dict[str, Kind] = {}
        for name, axis in drive.bodies[1:]:
            self.kinds[f"{name}.{kinds.POSITION_NAMES[axis]}"] = kinds.POSITIONS[axis]
            self.kinds |= {f"{name}.speed": kinds.SPEEDS[axis], f"{name}.acceleration": kinds.ACCELERATIONS[axis]}
        lengths = {load.owner: load.first_length for load in drive.layout.pendulums}
        for name in linear.elements:
            if name in lengths:
                self.kinds |= {f"{name}.angle": kinds.ANGLE, f"{name}.side_force": kinds.FORCE}
            else:
                axis = drive.elements[name][0]
                self.kinds[f"{name}.{deflection_name(axis)}"] = kinds.POSITIONS[axis]
                self.kinds[f"{name}.{kinds.EFFORT_NAMES[axis]}"] = kinds.EFFORTS[axis]
        ends = [[linear.model.bodies[body]] for body in range(1, len(drive.bodies))]
        self._bodies = len(ends)
        ends += [list(element.levers.items()) for element in elements]
        width = max(map(len, ends))
        self._ends = np.array([own + [(0, 0.0)] * (width - len(own)) for own in ends])
        self._laws = np.array(
            [(e.stiffness, e.damping, e.relaxation, lengths.get(name, 1.0)) for name, e in linear.elements.items()]
        )

    def of(self, frequencies: Floats, amplitudes: Places, with_phases: bool = False) -> Floats:
        """A row of amplitudes for each signal; then, if wanted, a row of phases for each."""
        table = np.empty((2 if with_phases else 1, len(self.kinds), len(frequencies)))
        count = self._bodies
        of_bodies = table[:, : 3 * count].reshape(len(table), -1, 3, len(frequencies))
        of_elements = table[:, 3 * count :].reshape(len(table), len(self._laws), 2, len(frequencies))
        at_once = 1 + _CACHED_VALUES // len(frequencies)
        jobs = [
            partial(fill, slice(start, start + at_once), frequencies, amplitudes, own[:, start : start + at_once])
            for fill, own in ((self._of_bodies, of_bodies), (self._of_elements, of_elements))
            for start in range(0, own.shape[1], at_once)
        ]
        if len(jobs) < _WORTH_THREADS:
            list(map(call, jobs))
        else:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
                list(pool.map(call, jobs))
        return table

    @np.errstate(all="ignore")
    def _of_bodies(self, rows: slice, frequencies: Floats, amplitudes: Places, table: Floats) -> None:
        self._polar(self._ends[: self._bodies][rows], amplitudes, table)
        for order in (1, 2):
            np.multiply(table[0, :, order - 1], frequencies, out=table[0, :, order])
            table[1:, :, order] = _wrapped(table[1:, :, order - 1] + math.pi / 2)

    @np.errstate(all="ignore")
    def _of_elements(self, rows: slice, frequencies: Floats, amplitudes: Places, table: Floats) -> None:
        self._polar(self._ends[self._bodies :][rows], amplitudes, table)
        stiffness, damping, relaxation, length = self._laws[rows].T[..., None]
        real, imaginary = stiffness, damping * frequencies
        if relaxation.any():
            real = stiffness * frequencies**2 / (frequencies**2 + relaxation**2)
            imaginary += real * relaxation / frequencies
        np.multiply(table[0, :, 0], np.sqrt(real**2 + imaginary**2), out=table[0, :, 1])
        table[0, :, 0] /= length
        if len(table) > 1:
            table[1, :, 1] = _wrapped(table[1, :, 0] + _phase(real, imaginary))

    def _polar(self, ends: Floats, amplitudes: Places, table: Floats) -> None:
        """Fill in the first signal of each."""
        values = ends[:, 0, 1:] * amplitudes[ends[:, 0, 0].astype(int)].view(np.float64)
        for end in range(1, ends.shape[1]):
            if ends[:, end, 1].any():
                values += ends[:, end, 1:] * amplitudes[ends[:, end, 0].astype(int)].view(np.float64)
        np.abs(values.view(np.complex128), out=table[0, :, 0])
        if len(table) > 1:
            table[1, :, 0] = _wrapped(_phase(values[:, ::2], values[:, 1::2]))


def _phase(real: Floats, imaginary: Floats) -> Floats:
    """From −π/2 to 3π/2. It takes half the time of arctan2."""
    real = np.where(real == 0, 1e-300, real)
    phases: Floats = np.arctan(imaginary / real)
    np.add(phases, math.pi, out=phases, where=real < 0)
    return phases


def _wrapped(phases: Floats) -> Floats:
    """From (−π, 3π] into (−π, π]."""
    np.subtract(phases, math.tau, out=phases, where=phases > math.pi + 1e-12)
    return phases
