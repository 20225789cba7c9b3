"""Follows a linkage from one posture through the whole motion of one input, and finds its limits and change points.

A step is kept only if the poses at its two ends lie on one smooth curve. So steps shrink towards any limit, however
narrow the gap behind it, and cannot land on another assembly. Where they shrink, the survey also tries to leap
across with a dyad on its other assembly: if that is the smooth way on, it has met a change point.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from solvers.linkage.engine import linkage_solver
from solvers.linkage.motion import NO_ASSEMBLY
from solvers.linkage.posing import Posture
from solvers.linkage.rows import Rows
from solvers.linkage.skeleton import Skeleton, Stroke
from solvers.linkage.structure import AssurGroup, Structure
from solvers.linkage.tables import Kind, Station
from solvers.memory import Floats, records

_TURN = 2 * math.pi
_LONGEST_STEP = _TURN / 60
_SHORTEST_STEP = 1e-12
_CLEARANCE = 0.004  # rad; nearer to a change point than this, rounding spoils the derivatives
_SMOOTH = 1e-7
_MOST_TURNS = 16
_FARTHEST = 1e3  # sizes; a slider beyond this is running off along guides that become parallel


@dataclass(frozen=True)
class Limit:
    position: float
    group: AssurGroup
    runs_off: bool = False  # a slider goes to infinity there


@dataclass(frozen=True)
class Track:
    stations: Any
    links: Any
    determinants: list[float]  # the largest of each group
    limits: tuple[Limit, Limit] | None
    change_points: list[Limit]

    @property
    def span(self) -> tuple[float, float]:
        return float(self.stations["position"][0]), float(self.stations["position"][-1])

    @property
    def turns(self) -> int:
        """Of the input, until the motion repeats; 0 if it cannot turn fully."""
        return 0 if self.limits else round((self.span[1] - self.span[0]) / _TURN)


@dataclass
class _Stop:
    position: float
    links: Any
    groups: Any
    motion: Floats  # x, y and angle of every link, and their two derivatives
    leapt: bool = False  # from the stop before


@lru_cache(maxsize=16)
def survey(skeleton: Skeleton, structure: Structure, posture: Posture, lead: int | None = 0) -> Track:
    """With no leading input it is that one posture."""
    surveyor = _Surveyor(skeleton, structure, posture, lead or 0)
    if lead is None:
        start = surveyor.start
        return Track(records(Station, [Station(0.0)]), start.links, start.groups["determinant"].tolist(), None, [])
    ahead, upper = surveyor.march(1.0)
    behind, lower = surveyor.march(-1.0) if upper else (ahead[:1], None)
    if len(behind) == len(ahead) == 1:  # it cannot move at all, and the kernels need two stations
        ahead *= 2
    stops = behind[:0:-1] + ahead
    bridged = [stop.leapt for stop in behind[:0:-1] + ahead[1:]] + [False]
    stations = records(Station, [Station(stop.position, leap) for stop, leap in zip(stops, bridged, strict=True)])
    determinants = np.array([stop.groups["determinant"] for stop in stops])
    changes = []
    for at in np.flatnonzero(bridged):
        before, after = determinants[at : at + 2]
        for group in np.flatnonzero(before * after < 0)[:1]:
            share = before[group] / (before[group] - after[group])
            position = stops[at].position + share * (stops[at + 1].position - stops[at].position)
            changes.append(Limit(float(position), structure.groups[group]))
    links = np.frombuffer(bytearray().join(stop.links.tobytes() for stop in stops), ahead[0].links.dtype)
    limits = (lower or upper, upper) if upper else None
    return Track(stations, links, np.abs(determinants).max(axis=0).tolist(), limits, changes)


class _Surveyor:
    def __init__(self, skeleton: Skeleton, structure: Structure, posture: Posture, lead: int) -> None:
        rows = Rows(skeleton, structure)
        for name, pose in posture.poses.items():
            link = rows.links[name]
            link.origin, link.turn, link.branch = pose
        for own, position in zip(rows.inputs, posture.positions, strict=True):
            own.placed = position
        rows.header.lead = self._lead = lead
        self._unit, self._turns = skeleton.units[lead], skeleton.inputs[lead].stroke is Stroke.TURN
        self._groups, self._size = structure.groups, skeleton.size
        self._mechanism: Any = rows.packed()
        self._solver = linkage_solver()
        self._has_higher = any(group.kind == Kind.HIGHER for group in rows.groups)
        self.start = self._solve(posture.positions[lead])

    def march(self, way: float) -> tuple[list[_Stop], Limit | None]:
        """Until the motion repeats, or to a limit."""
        stops, step, turns, leap_tried = [self.start], self._unit * _LONGEST_STEP / 4, 1, math.inf
        clearance = self._unit * _CLEARANCE
        while True:
            here, goal = stops[-1], self.start.position + way * turns * (_TURN if self._turns else math.inf)
            position = goal if way * (goal - here.position) < 1.2 * step else here.position + way * step
            there = self._step(here, position)
            if self._is_smooth(here, there) and (here.groups["determinant"] * there.groups["determinant"] > 0).all():
                stops.append(there)
                step = min(
                    1.6 * step, self._unit * _LONGEST_STEP * (1.0 if self._turns else max(1.0, self._travel(there)))
                )
                if position == goal and (self._is_back(there) or turns == _MOST_TURNS):
                    return stops, None
                turns += position == goal
            elif step < clearance and abs(here.position - leap_tried) > clearance:
                leap_tried = here.position
                self._leap(stops, way * clearance)
            elif step < _SHORTEST_STEP * max(self._unit, abs(here.position) if not self._turns else 0.0):
                return stops, Limit(
                    here.position, self._groups[self._worst_group(here)], self._travel(here) > _FARTHEST / 2
                )
            else:
                step /= 2.5

    def _leap(self, stops: list[_Stop], clearance: float) -> None:
        """The `clearance` points the way."""
        near = stops[-1]
        kept = [stop for stop in stops[1:] if (near.position - stop.position) / clearance > 1.5 or stop.leapt]
        kept.insert(0, stops[0])
        if (near.position - kept[-1].position) / clearance > 1.2:
            kept.append(self._step(kept[-1], near.position - clearance))
        closing = [index for index in np.argsort(near.groups["margin"])[:4] if near.groups["margin"][index] < 0.05]
        for flips in (flips for count in range(len(closing) + 1) for flips in combinations(closing, count)):
            far = self._step(kept[-1], near.position + 3 * clearance, flips)
            if (near.groups["determinant"] * far.groups["determinant"] < 0).any() and self._is_smooth(kept[-1], far):
                far.leapt = True
                stops[:] = [*kept, far]
                return

    def _step(self, start: _Stop, position: float, flips: tuple[int, ...] = ()) -> _Stop:
        links, step = self._mechanism.links, position - start.position
        links.view(np.uint8)[:] = start.links.view(np.uint8)
        if self._has_higher:
            links["origin"] += step * (links["origin_rate"] + 0.5 * step * links["origin_curve"])
            links["turn"] *= np.exp(1j * step * (links["angle_rate"] + 0.5 * step * links["angle_curve"]))
        for group in flips:
            links["branch"][start.groups["first_link"][group]] *= -1
        return self._solve(position)

    def _solve(self, position: float) -> _Stop:
        motion = np.empty((3, 3 * len(self._mechanism.links)))
        self._mechanism.inputs["placed"][self._lead] = position
        self._solver.probe(self._mechanism, motion)
        links, groups = (
            table.view(np.uint8).copy().view(table.dtype) for table in (self._mechanism.links, self._mechanism.groups)
        )
        return _Stop(position, links, groups, motion)

    def _is_smooth(self, start: _Stop, end: _Stop) -> bool:
        """The corrected trapezoidal rule must give the change from the derivatives."""
        if not ((end.groups["margin"] >= NO_ASSEMBLY).all() and np.abs(end.motion).max() < 1e30):
            return False
        step, (change, _, bend) = end.position - start.position, end.motion - start.motion
        misfit = change - step / 2 * (start.motion[1] + end.motion[1]) + step**2 / 12 * bend
        travel = self._travel(end)
        return bool(np.abs(misfit).max() < _SMOOTH * max(1.0, travel) and travel < _FARTHEST)

    def _travel(self, stop: _Stop) -> float:
        return float(np.abs(stop.links["origin"] - self.start.links["origin"]).max()) / self._size

    def _is_back(self, stop: _Stop) -> bool:
        shift = np.abs(stop.links["origin"] - self.start.links["origin"]) / self._size
        return bool((shift + np.abs(stop.links["turn"] - self.start.links["turn"])).max() < 1e-7)

    def _worst_group(self, stop: _Stop) -> int:
        usual = np.abs(self.start.groups["determinant"]).clip(1e-300)
        return int((np.abs(stop.groups["determinant"]) / usual).argmin())
