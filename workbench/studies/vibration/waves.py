"""The amplitude and phase of every signal in a steady vibration."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from solvers.memory import Floats, Places, rows_of
from solvers.vibration.plans import Term, Wave
from workbench.parts.springing import deflection_name
from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.studies.vibration.base import Linearised

_VALUES_A_THREAD = 300_000


class Waves:
    """The signals of a linearised drive: three for each body, then two for each element."""

    def __init__(self, linear: Linearised) -> None:
        drive = linear.drive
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
        terms = [(*linear.model.bodies[body], 0) for body in range(1, len(drive.bodies))]
        waves = [(3 * at, at, at + 1, True, 0.0, 0.0, 0.0) for at in range(len(terms))]
        for row, (name, own) in zip(range(3 * len(terms), len(self.kinds), 2), linear.elements.items(), strict=True):
            length, first = lengths.get(name, 1.0), len(terms)
            terms += [(coordinate, lever / length, 0) for coordinate, lever in own.levers.items()]
            waves.append((row, first, len(terms), False, own.stiffness * length, own.damping * length, own.relaxation))
        self._waves, self._terms = rows_of(Wave, waves), rows_of(Term, terms)

    def of(self, frequencies: Floats, amplitudes: Places, with_phases: bool = False) -> Floats:
        """A row of amplitudes for each signal; then, if wanted, a row of phases for each."""
        from solvers.vibration.engine import response_solver  # numba is slow to import

        table, solver = np.empty((2 if with_phases else 1, len(self.kinds), len(frequencies))), response_solver()
        given = np.ascontiguousarray(frequencies), np.ascontiguousarray(amplitudes)

        def fill(waves: Any) -> None:
            solver.waves(waves, self._terms, *given, table, np.empty((2, len(frequencies))))

        if (threads := min(table.size // _VALUES_A_THREAD, os.cpu_count() or 1, 4)) < 2:
            fill(self._waves)
            return table
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, np.array_split(self._waves, 2 * threads)))
        return table
