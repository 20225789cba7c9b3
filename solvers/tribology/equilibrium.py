"""The eccentricity at which an oil film carries a steady load."""

import math

from solvers.tribology.reynolds import Bearing, Film, NoFilmError

MOST_ECCENTRIC = 0.999
_COARSEST = 60  # cells around


def film_carrying(bearing: Bearing, load: float, near: Film | None = None, accuracy: float = 1e-4) -> Film:
    """By the secant method on ln(load), which is nearly straight over the logit of ε. Coarser grids give the start."""
    if near is None and bearing.around >= 2 * _COARSEST:
        near = film_carrying(bearing.coarser(), load, accuracy=3e-3)
    is_soft = bearing.softness > 0  # then ε may pass 1, and is found over its logarithm
    start = near.eccentricity if near else 0.5
    place = math.log(start if is_soft else start / (1 - start))
    low, high, last = -math.inf, math.inf, None
    for _ in range(200):
        eccentricity = math.exp(place) if is_soft else 1 / (1 + math.exp(-place))
        try:
            near = Film(bearing, eccentricity).solve(near)
        except NoFilmError:
            miss = math.inf
        else:
            if not near.load:  # a load so slight that the journal stays in the centre, to rounding
                break
            if abs(miss := math.log(abs(near.load) / load)) < accuracy:
                return near
            if miss < 0 and not is_soft and eccentricity > MOST_ECCENTRIC:
                break
        low, high = (place, high) if miss < 0 else (low, place)
        if high - low < 1e-3 * accuracy:
            break
        usual = 1 + (0.0 if is_soft else min(eccentricity, 0.3 / bearing.aspect))
        slope = (miss - last[1]) / (place - last[0]) if last and math.isfinite(miss + last[1]) else usual
        step = min(max(-miss / max(slope, 0.1), -3.0), 0.1 if is_soft else 2.0)
        last, place = (place, miss), place + step
        if not low < place < high:
            place = (low + high) / 2
    raise NoFilmError
