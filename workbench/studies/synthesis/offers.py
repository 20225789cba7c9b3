"""A synthesis's candidates, as rows, drawings and entries for the model."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.synthesis.designs import Designs, Found
from workbench.keys import Key
from workbench.quantities import kinds
from workbench.results.pictures import MovingLinkage
from workbench.results.result import Figure

_FRAMES = 180
_ALIKE = 0.15  # of their size; candidates whose pivots and lengths are nearer than this are offered as one
_MOST_COMPARED = 1500


class Offer(NamedTuple):
    figures: dict[str, Figure]
    picture: MovingLinkage
    changes: Mapping[Key, Any]


def millimetres(length: float) -> str:
    return f"{round(1e3 * length, 7):z.9g} mm"


def place_in_words(place: complex) -> list[str]:
    return [millimetres(place.real), millimetres(place.imag)]


def ranked(found: Found, allowed: float, count: int) -> list[int]:
    """The best few that differ, with the most exact among them. A tenth of the allowed error counts as none."""
    designs, errors = found
    if not len(errors):
        return []
    size, transmission = designs.size[:, 0], designs.transmission_angle[:, 0]
    faults = (
        np.maximum(errors / allowed, 0.1)
        * np.sqrt(size)
        / np.sin(transmission) ** 2
        * np.where(designs.turns_fully[:, 0], 1, 2)
    )
    order = np.lexsort((faults, errors > allowed))[:_MOST_COMPARED].tolist()
    traits = np.hstack([designs.pivot, designs.crank, designs.coupler, *([] if designs.slides else [designs.far])])
    kept = [int(np.lexsort((faults, np.maximum(errors, 1e-7 * allowed)))[0])]
    for index in order:
        if len(kept) < count and np.abs(traits[kept] - traits[index]).max(axis=1).min() > _ALIKE * size[index]:
            kept += [index] if errors[index] <= allowed or errors[kept[0]] > allowed else []
    return sorted(kept, key=lambda index: (errors[index] > allowed, faults[index]))


def offer_of(own: Designs, error: Figure, names: tuple[str, str], has_point: bool) -> Offer:
    """`own` is one design, and `names` are those of a new linkage and of its cycle."""
    pivot, far, crank, coupler = complex(own.pivot[0]), complex(own.far[0]), float(own.crank[0]), float(own.coupler[0])
    figures = {"error": error, "transmission_angle": Figure(kinds.ANGLE, float(own.transmission_angle[0]))}
    lengths = {"size": own.size[0], "crank": crank, "coupler": coupler}
    lengths |= (
        {"offset": abs(((far - pivot) / own.rocker[0]).imag)}
        if own.slides
        else {"rocker": own.rocker[0], "frame": abs(far - pivot)}
    )
    figures |= {name: Figure(kinds.LENGTH, float(length)) for name, length in lengths.items()}
    figures["turns_fully"] = Figure(kinds.RATIO, float(own.turns_fully[0]))
    (low,), (high,), phases = *own.span, np.linspace(0, math.tau, _FRAMES, endpoint=False)
    way = 1 if own.angles[-1] >= own.angles[0] else -1
    angles = own.angles[0] + way * (phases if own.turns_fully[0] else (high - low) * (1 - np.cos(phases)) / 2)
    pins, turns = own.pins(angles)
    ends, points, still = pins + coupler * turns, pins + turns * own.point, np.ones(_FRAMES)
    links = [np.column_stack([pivot * still, pins]), np.column_stack([pins, ends, *([points] if has_point else [])])]
    links += [] if own.slides else [np.column_stack([far * still, ends])]
    picture = MovingLinkage(
        links,
        [pivot] if own.slides else [pivot, far],
        points if has_point else ends,
        complex(own.rocker[0]) if own.slides else 0j,
    )
    table: dict[str, Any] = {"type": "linkage"}
    if own.turns_fully[0]:
        table["input"] = "crank"
    else:
        first = math.remainder(own.angles[0], math.tau) - own.angles[0]
        reach = {key: f"{math.degrees(angle + first):z.7g} deg" for key, angle in (("minimum", low), ("maximum", high))}
        table["inputs"] = [{"link": "crank", **reach}]
    table["frame"] = {"O": place_in_words(pivot)} | ({} if own.slides else {"C": place_in_words(far)})
    table["sketch"] = {"A": place_in_words(pins[0]), "B": place_in_words(ends[0])}
    tracer = {"points": {"P": place_in_words(own.point[0])}} if has_point else {}
    table["links"] = {
        "crank": {"pins": ["O", "A"], "length": millimetres(crank)},
        "coupler": {"pins": ["A", "B"], "length": millimetres(coupler), **tracer},
    }
    if own.slides:
        guide = {
            "on": "frame",
            "through": place_in_words(far),
            "direction": f"{math.degrees(np.angle(own.rocker[0])):z.9g} deg",
        }
        table["links"]["slider"] = {"pins": ["B"], "slides": guide}
    else:
        table["links"]["rocker"] = {"pins": ["C", "B"], "length": millimetres(own.rocker[0])}
    cycle = {"type": "cycle", "linkage": names[0], "speed": f"{60 * way} rpm"}
    return Offer(figures, picture, {("parts", names[0]): table, ("studies", names[1]): cycle})
