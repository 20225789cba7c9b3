"""A drive's vibrations, as the parts see them that tune themselves while it is built."""

from collections.abc import Iterable

import numpy as np

from solvers.drive.elements import Spring
from solvers.drive.laws import Laws
from solvers.vibration.linear import LinearModel
from solvers.vibration.linearising import Point, linear_model
from solvers.vibration.modes import Modes
from workbench.parts.assembly import Assembly

_MOST_COORDINATES = 500


def _model(drive: Assembly, held: Iterable[int] = ()) -> LinearModel | None:
    """None if a linkage makes it vary."""
    acting = {own for own in drive.layout.elements if not own.is_curve and own.owner not in drive.fed}
    clutches = [own for own in drive.layout.frictions if own.is_traction]
    model = linear_model(Laws(drive.layout, is_steady=True), Point(), acting, clutches)
    model.held |= {model.bodies[body][0] for body in held}
    return model if not drive.layout.linkages and 0 < len(model.free) <= _MOST_COORDINATES else None


def lowest_mode(drive: Assembly) -> tuple[float, float]:
    """Its undamped frequency and its damping ratio; zeros if there is none."""
    if not (model := _model(drive, drive.led)):
        return 0.0, 0.0
    modes = Modes.whole(model)
    for mode in np.flatnonzero(modes.frequencies).tolist():
        frequency = float(modes.frequencies[mode])
        if (ratio := float(modes.damping[mode, mode]) / (2 * frequency)) < 0.9:
            return frequency, ratio
    return 0.0, 0.0


def governed_frequency(drive: Assembly, spring: Spring) -> float:
    """That of the mode in which it holds the greatest share of the strain; 0 if there is none."""
    if not (model := _model(drive)) or spring not in model.elements:
        return 0.0
    modes = Modes.whole(model)
    shares = modes.strain_shares[list(model.elements).index(spring)]
    return float(modes.frequencies[shares.argmax()]) if shares.any() else 0.0
