"""A drive with its loops, for small motions about steady running."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.drive.elements import Control
from solvers.vibration.linearising import linear_model
from solvers.vibration.margins import Loop, growing_pole
from solvers.vibration.modes import Modes
from solvers.vibration.poles import state_matrix
from solvers.vibration.sampling import from_tick_to_tick
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.assembly import Assembly
from workbench.problems import ModelError, fault
from workbench.studies.cyclic import add_cyclic
from workbench.studies.operating_point import OperatingPoint

_MOST_COORDINATES = 300
_CUT = 1e-3
_UNSURE = 0.7


def common_period(drive: Assembly) -> float:
    """0 unless all its sampled blocks have one."""
    periods = [hold.period for hold in drive.layout.holds]
    return periods[0] if periods and all(math.isclose(own, periods[0]) for own in periods) else 0.0


def loop_at(drive: Assembly, point: OperatingPoint, control: Control, period: float | None = 0.0) -> Loop:
    """Brakes are released. With their common `period` holds count exactly; with 0, as delays; and with None, as cut."""
    layout, holds = drive.layout, drive.layout.holds if period else []
    about = point.point._replace(given=point.given | {layout.sampling: 0.0 if period == 0 else 1.0})
    model = linear_model(
        drive.laws, about, point.counted, [own for own in point.locked if own.against], [control, *holds]
    )
    if len(model.free) > _MOST_COORDINATES:
        raise fault(f"A loop is studied with at most {_MOST_COORDINATES} free bodies.", "Lump some together.", "parts")
    add_cyclic(drive, model)
    if model.free:
        modes = Modes.of(model)
        matrix = state_matrix(model, modes.squares, modes.shapes, modes.deflections)
    else:
        matrix = state_matrix(model, np.zeros(0), np.zeros((len(model.masses), 0)), np.zeros((len(model.elements), 0)))
    if not np.isfinite(matrix).all():
        raise fault("In steady running a formula of its loop has no finite slope.", "Limit it.", "parts", control.owner)
    if period and (loops := model.loops):
        first = len(matrix) - len(holds) - 1 - loops.states
        sampled = [first + at for at, store in enumerate(loops.stores) if layout.stores[store].is_sampled]
        matrix = from_tick_to_tick(matrix, sampled, [hold.delay for hold in holds], period)
    return Loop(matrix[:-1, :-1], matrix[:-1, -1], matrix[-1, :-1], period or 0.0)


def aliasing(drive: Assembly, point: OperatingPoint, control: Control) -> float:
    """Roughly the share of its distance from −1 by which a loop may be off, where its holds count as delays."""
    if not drive.layout.holds or not len((loop := loop_at(drive, point, control)).a):
        return 0.0
    nyquist, unheld = math.pi / max(hold.period for hold in drive.layout.holds), loop_at(drive, point, control, None)
    beyond = np.append(nyquist, loop.grid[loop.grid > nyquist])
    through_holds = loop.gain(beyond) - (unheld.gain(beyond) if len(unheld.a) else 0.0)
    return 2 * float(np.abs(through_holds).max()) * loop.greatest_sensitivity


def coarse_sampling(key: tuple[str, str], about: tuple[str, ...] = ("*",)) -> Doubt:
    cause = "The loop is quick beside its sampling, so a hold is no longer a mere delay, as it is taken to be."
    remedy = "Sample faster. A loop through a sampled pid is exact if all blocks have one period."
    return Doubt(key, cause, remedy, concern=Concern.COARSE, about=about)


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
        with suppress(ModelError, np.linalg.LinAlgError):
            point, period = OperatingPoint(drive, has_slopes=True), common_period(drive)
            if pole := growing_pole(loop_at(drive, point, control, period).poles):
                yield instability(control.owner, pole)
            for own in drive.layout.controls if drive.layout.holds and not period else ():
                if aliasing(drive, point, own) > _UNSURE:
                    yield coarse_sampling(("parts", own.owner))


def saturated_loops(drive: Assembly, point: OperatingPoint) -> Iterator[Doubt]:
    """A linear study takes their limits to be inactive."""
    laws = drive.laws
    tries = (laws.at(point.given | {drive.layout.unlimited: own}) for own in (0.0, 1.0))  # either may find the balance
    cuts = np.fmin(*(probe(laws.positions, point.positions[:1], laws.shortfalls)[0] for probe in tries)).tolist()
    for owner in dict.fromkeys(own.owner for own, cut in zip(drive.layout.controls, cuts, strict=True) if cut > _CUT):
        cause = "In steady running it is at a limit, where its loop does not act as the study takes it to."
        yield doubt(Concern.AT_LIMIT, cause, "Raise the limit, or ask for less.", "parts", owner)
