"""A drive with its loops, for small motions about steady running."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.drive.elements import Control
from solvers.memory import Floats
from solvers.vibration.linear import LinearModel
from solvers.vibration.linearising import linear_model
from solvers.vibration.margins import growing_pole
from solvers.vibration.modes import Modes
from solvers.vibration.poles import state_matrix
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.assembly import Assembly
from workbench.problems import ModelError, fault
from workbench.studies.operating_point import OperatingPoint
from workbench.studies.turn import Turn

_MOST_COORDINATES = 300
_CUT = 1e-3


def add_linkages(drive: Assembly, model: LinearModel) -> None:
    """Each as its mean inertia."""
    for rig, _ in drive.layout.linkages:
        turn = Turn(drive, rig.owner, 1.0)
        if not turn.is_full:
            cause = "Its input cannot turn fully, so it has no mean inertia."
            raise fault(cause, "Disable it for this study.", "parts", turn.name)
        model.add_inertia(rig.header.body, float(turn.at(turn.angles(360))[:, turn.columns["inertia"]].mean()))


def loop_matrix(drive: Assembly, point: OperatingPoint, control: Control) -> Floats:
    """With the brakes released. The last column is for what is added to that output, and the last row gives that."""
    model = linear_model(drive.laws, point.point, point.counted, [own for own in point.locked if own.against], control)
    if len(model.free) > _MOST_COORDINATES:
        raise fault(f"A loop is studied with at most {_MOST_COORDINATES} free bodies.", "Lump some together.", "parts")
    add_linkages(drive, model)
    if not model.free:
        return state_matrix(model, np.zeros(0), np.zeros((len(model.masses), 0)), np.zeros((len(model.elements), 0)))
    modes = Modes.of(model)
    return state_matrix(model, modes.squares, modes.shapes, modes.deflections)


def instability(owner: str, pole: complex | None) -> Doubt:
    cause = "Its loop is on the edge of stability."
    if pole:
        motion = f"a vibration at {abs(pole.imag) / math.tau:.3g} Hz" if pole.imag else "an error"
        cause = f"Its loop is unstable: {motion} doubles every {math.log(2) / pole.real:.2g} s."
    return doubt(Concern.UNSTABLE, cause, "A loop study offers gains that hold.", "parts", owner)


def unstable_loops(drive: Assembly) -> Iterator[Doubt]:
    """A run may end before that shows, and a limit may hide it."""
    if drive.layout.controls:
        control = drive.layout.controls[0]
        with suppress(ModelError):
            matrix = loop_matrix(drive, OperatingPoint(drive, has_slopes=True), control)
            if pole := growing_pole(np.linalg.eigvals(matrix[:-1, :-1]).astype(complex)):
                yield instability(control.owner, pole)


def saturated_loops(drive: Assembly, point: OperatingPoint) -> Iterator[Doubt]:
    """A linear study takes their limits to be inactive."""
    laws = drive.laws
    tries = (laws.at(point.given | {drive.layout.unlimited: own}) for own in (0.0, 1.0))  # either may find the balance
    cuts = np.fmin(*(probe(laws.positions, point.positions[:1], laws.shortfalls)[0] for probe in tries)).tolist()
    for owner in dict.fromkeys(own.owner for own, cut in zip(drive.layout.controls, cuts, strict=True) if cut > _CUT):
        cause = "In steady running it is at a limit, where its loop does not act as the study takes it to."
        yield doubt(Concern.AT_LIMIT, cause, "Raise the limit, or ask for less.", "parts", owner)
