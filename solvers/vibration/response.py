"""Steady response to harmonic forces, at many frequencies at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.memory import Floats, Places
from solvers.vibration.elimination import Elimination
from solvers.vibration.linear import LinearModel
from solvers.vibration.modes import Modes

_VALUES_AT_ONCE = 2_000_000


class Responder:
    def __init__(self, model: LinearModel, modal_damping: float = 0.0) -> None:
        self._model, self._ratio, self._matrix = model, modal_damping, Elimination(model)
        self._modes = Modes.of(model) if model.constraints or model.loops or modal_damping else None

    def amplitudes(
        self,
        frequencies: Floats,
        forces: Mapping[int, Any],
        motions: Mapping[int, float],
        source: tuple[str, float] = ("", 0.0),
    ) -> Places:
        """A row for each coordinate. `motions` are those of held coordinates. A loop may read the `source`'s wave."""
        s = np.asarray(1j * frequencies, np.complex128)
        values = np.zeros((len(self._model.masses), len(frequencies)), np.complex128)
        static = np.zeros(len(values))
        for index, force in forces.items():
            values[index] = force
        for element in self._model.elements.values() if motions else ():
            if moved := sum(element.levers.get(index, 0.0) * motion for index, motion in motions.items()):
                for index, lever in element.levers.items():
                    values[index] -= lever * moved * element.dynamic_stiffness(frequencies)
                    static[index] -= lever * moved * element.stiffness
        if loops := self._model.loops:
            inputs = np.zeros((len(s), len(loops.by_stores), 1), np.complex128)
            inputs[..., 0] = source[1] * loops.by_excitations.get(source[0], np.zeros(1))
            for index, motion in motions.items():
                inputs[..., 0] += motion * s[:, None] ** np.arange(3) @ loops.by_motions[..., index]
            values += loops.forces(s, inputs)[..., 0].T
        with np.errstate(all="ignore"):
            if self._modes is None:
                self._matrix.solve(s, values)
            else:
                self._solve_in_modes(self._modes, s, values, static)
        for index in self._model.held:
            values[index] = motions.get(index, 0.0)
        return values

    def _solve_in_modes(self, modes: Modes, s: Places, values: Places, static: Floats) -> None:
        """For modal damping, loops and planetary sets. The modes' own damping couples them, so this is dense.

        Modal damping resists only what strains the drive, so not the way that it follows the `static` pull of a base.
        """
        natural = modes.frequencies
        following = np.divide(2 * self._ratio * static @ modes.shapes, natural, out=0 * natural, where=natural > 0)
        shapes = modes.shapes
        rows, columns = np.array(list(self._matrix.entries)).T
        size = len(values)
        for part in np.array_split(np.arange(len(s)), 1 + len(s) * size**2 // _VALUES_AT_ONCE):
            matrices = np.zeros((len(part), size, size), np.complex128)
            matrices[:, rows, columns] = matrices[:, columns, rows] = self._matrix.matrix(s[part]).T
            matrices += self._model.loops.dynamic_stiffness(s[part]) if self._model.loops else 0.0
            matrices = shapes.T @ matrices @ shapes
            matrices += s[part, None, None] * np.diag(2 * self._ratio * modes.frequencies + 1e-100)
            values[:, part] = (
                shapes
                @ np.linalg.solve(matrices, (values[:, part].T @ shapes + s[part, None] * following)[..., None])[
                    ..., 0
                ].T
            )
