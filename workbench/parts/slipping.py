"""Whether a brake held, and a clutch carried, in a run."""

from collections.abc import Iterator

import numpy as np

from solvers.ode.outline import Outline
from workbench.doubts import Concern, doubt
from workbench.problems import Problem

_STILL = 1e-6  # of the greatest speed
_LONG = 1.0  # s; the jerks with which a ringing load drags its brake are over sooner
STRONGER = "Give it more torque or force."


def review_application(name: str, slip: Outline, fastest: float, ends_the_run: bool) -> Iterator[Problem]:
    """`slip` is the sliding speed from the moment when the brake is fully applied."""
    is_moving = np.abs(slip.values) > _STILL * fastest + 1e-12
    has_stopped = np.logical_or.accumulate(~is_moving | (slip.values * slip.values[0] < 0))
    if not has_stopped[-1]:
        if abs(slip.values[-1]) >= 0.999 * abs(slip.portion(0.6, 0.8).mean):
            yield doubt(Concern.SLIP, "It is applied, and does not stop its load.", STRONGER, "parts", name)
        elif ends_the_run:
            yield doubt(
                Concern.UNFINISHED, "The run ends before it has stopped its load.", "Lengthen it.", "parts", name
            )
        return
    stopped, end = slip.times[has_stopped.argmax()], slip.times[-1]
    for first, last in slip.spells(is_moving & has_stopped):
        is_late = last > stopped + 0.8 * (end - stopped)
        if is_late or last - first > _LONG:
            cause = f"It is applied, and lets its load slip again from {first:.4g} s."
            yield doubt(Concern.SLIP, cause, STRONGER, "parts", name)
            return


def review_clutch(name: str, speeds: Outline, others: Outline, slip: Outline) -> Iterator[Problem]:
    """Friction between two bodies may be meant to slide, as in a bearing. Such a one never carries its far side."""
    still, late = _STILL * max(speeds.peak, others.peak) + 1e-12, slip.portion(0.7, 1.0)
    if np.abs(late.values).min() <= still or late.values.min() * late.values.max() < 0:
        return
    is_held = np.abs(slip.values) <= still
    has_carried = any(last > first and abs(speeds.at(last)) > 1e3 * still for first, last in slip.spells(is_held))
    is_closing = abs(late.values[-1]) < 0.9 * abs(late.values[0])
    is_opening = abs(late.values[-1]) > 1.02 * abs(late.values[0])
    is_dragged_back = is_opening and speeds.values[-1] * others.values[-1] < 0
    if (has_carried and not is_closing) or is_dragged_back or min(speeds.peak, others.peak) <= still:
        yield doubt(
            Concern.SLIP, "It is still slipping at the run's end, and does not carry its load.", STRONGER, "parts", name
        )
