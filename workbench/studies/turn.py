"""A linkage with one input at a given speed and the others still, to be observed at any positions of that input."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.graph.builder import Graph, number
from solvers.linkage.rig import BrokenRequirement, Sampler
from solvers.linkage.survey import Limit
from solvers.memory import Floats
from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.scope import in_graph
from workbench.parts.assembly import Assembly
from workbench.parts.linkage.faults import group_name
from workbench.parts.linkage.fitting import SINGULAR, rig_of, turns_of
from workbench.parts.linkage.outputs import Frailty, cycle_outputs, outputs_of
from workbench.parts.linkage.part import Linkage
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.results.failure import SolverError

_FINE_STEPS = 2880  # to a turn
_LATER_TURNS = 0, 1, 2, 3, 7, 31, 211, 1009, 100_003
_LEAST_RANGE = 1e-6  # rad, or sizes; rounding alone frees a taut chain by 1e-8


class Turn:
    def __init__(self, drive: Assembly, name: str, speed: float, acceleration: float = 0.0, lead: int = 0) -> None:
        linkage, starts = drive.parts[name], drive.linkage_starts[name]
        assert isinstance(linkage, Linkage)
        self.name, self.linkage, self.starts, self.start, self.lead = name, linkage, starts, starts[lead], lead
        self.rig = rig = rig_of(linkage, linkage.posture(starts), Graph(), lead)
        rig.start_at(starts)
        self.speed, self.axis, self.unit = speed, linkage.axes[lead], linkage.skeleton.units[lead]
        if (limits := rig.track.limits) and limits[1].position - limits[0].position < _LEAST_RANGE * self.unit:
            cause = f"The input cannot move: {group_name(limits[0].group)} fits together at one position only."
            raise fault(cause, "Check the lengths of those links, and where they attach.", "parts", name)
        rig.inputs[lead].speed, rig.inputs[lead].acceleration = speed, acceleration
        self.span, self.locks = self._range(linkage.ranges[lead])
        self.is_full = not limits and linkage.ranges[lead] == (None, None)
        self.runs_off = any(limit.runs_off for limit in self.locks if limit)
        self._first = self.span[1] if speed < 0 else self.span[0]  # at time 0
        self.outputs = [*outputs_of(linkage, rig), *cycle_outputs(linkage, rig)]
        self.columns = {output.name: index for index, output in enumerate(self.outputs)}
        self.effort = kinds.EFFORT_NAMES[self.axis]
        cells = [*(output.cell for output in self.outputs), rig.header.cell("closeness"), rig.header.cell("jammed")]
        self._sampler = Sampler(rig, cells, self._first)
        self._frailties = np.array([output.frailty for output in self.outputs])
        is_lossy = np.isin([output.name for output in self.outputs], [self.effort, "lost_power"])
        self._from_friction = (self._frailties >= Frailty.AT_CHANGE_POINTS) | is_lossy
        self.jams: list[float] = []

    def _range(self, given: Sequence[float | None]) -> tuple[tuple[float, float], tuple[Limit | None, ...]]:
        """And the limit at each end, if it goes that far."""
        header, limits = self.rig.header, self.rig.track.limits
        if not limits:
            loads = (load for load in self.linkage.loads.values() if load.over == "angle")
            turns = math.lcm(
                self.rig.track.turns, *(turns_of(t) for load in loads for t in (load.table, load.return_table))
            )
            low = self.start if given[0] is None else given[0]
            high = low + turns * math.tau if given[1] is None else given[1]
            return (min(low, high - _LEAST_RANGE), high), (None, None)
        ends = header.low, header.high
        for own, key in zip(given, ("minimum", "maximum"), strict=True):
            if own is not None and not ends[0] < own < ends[1]:
                cause = (
                    f"It cannot reach that: the linkage moves only from {self.words(ends[0])} to {self.words(ends[1])}."
                )
                raise fault(cause, "Shorten its range, or move a pivot.", "parts", self.name, "inputs", self.lead, key)
        low, high = (end if own is None else own for own, end in zip(given, ends, strict=True))
        return (low, high), tuple(limit if own is None else None for own, limit in zip(given, limits, strict=True))

    def words(self, position: float) -> str:
        return self.linkage.position_words(self.lead, position)

    @property
    def change_points(self) -> list[Limit]:
        """Those within its span."""
        header, (low, high) = self.rig.header, self.span
        period = header.period or math.inf
        return [
            own for own in self.rig.track.change_points if (own.position - header.shift - low) % period <= high - low
        ]

    def positions(self, steps: int) -> Floats:
        return np.linspace(*self.span, steps, endpoint=not self.is_full)

    def at(self, positions: Floats) -> Floats:
        """A row for each position, with NaN where a value is unbounded or cannot be told."""
        try:
            table = self._sampler(positions)
        except BrokenRequirement as broken:
            reason, remedy, position = broken.args
            problem = Problem(("parts", self.name), f"At {self.words(position)} {reason}.", remedy)
            raise SolverError([problem]) from None
        values, closeness, jammed = table[:, :-2], table[:, -2], table[:, -1] > 0
        if not np.isfinite(table).all() and not np.isfinite(values[closeness > 1e-4]).all():
            raise SolverError(
                [Problem(("parts", self.name), "A load has no finite value.", "Look for a division by zero.")]
            )
        at_limit = ((positions <= self.span[0]) & bool(self.locks[0])) | (
            (positions >= self.span[1]) & bool(self.locks[1])
        )
        values[np.ix_(at_limit, self._frailties >= (Frailty.NOWHERE if self.runs_off else Frailty.AT_LIMITS))] = np.nan
        values[np.ix_(closeness < SINGULAR, self._frailties == Frailty.AT_CHANGE_POINTS)] = np.nan
        values[:, self._frailties == Frailty.EVERYWHERE] = np.nan
        values[np.ix_(jammed, self._from_friction)] = np.nan
        self.jams += positions[jammed & ~at_limit].tolist()
        return values

    def mean(self, output: str) -> float:
        """Over a whole turn."""
        return float(self.at(self.positions(360) + 1e-3)[:, self.columns[output]].mean())

    def fine(self) -> tuple[Floats, Floats]:
        turns = math.ceil((self.span[1] - self.span[0]) / self.unit / math.tau - 1e-9)
        positions = self.positions(_FINE_STEPS * (turns if self.is_full else min(turns, 8)))
        if self.is_full:
            positions += (positions[1] - positions[0]) / 2  # loads tend to jump at round angles
        return positions, self.at(positions)

    def extremes(self, positions: Floats, table: Floats) -> list[tuple[Floats, Floats]]:
        """Where each column is greatest and its value there, and then the same for the least."""
        series = np.ascontiguousarray(table.T)
        rows = series.argmax(axis=1), series.argmin(axis=1)
        gappy = np.flatnonzero(np.isnan(series[np.arange(len(series)), rows[0]]))
        for own, sign in zip(rows, (1, -1), strict=True):
            own[gappy] = np.where(np.isnan(series[gappy]), -np.inf, sign * series[gappy]).argmax(axis=1)
        reach = positions[1] - positions[0]
        return [self._zoomed(positions[own], reach, sign) for own, sign in zip(rows, (1, -1), strict=True)]

    def _zoomed(self, places: Floats, reach: float, sign: float) -> tuple[Floats, Floats]:
        """In on each column's extreme, which is within reach of its place."""
        columns = np.arange(len(places))
        for _ in range(3):
            centres, owner = np.unique(places, return_inverse=True)
            grid = centres[:, None] + reach * np.linspace(-1, 1, 13)
            grid = self.span[0] + (grid - self.span[0]) % np.ptp(self.span) if self.is_full else grid.clip(*self.span)
            grid[:, 6] = centres
            near = self.at(grid.ravel()).reshape(*grid.shape, -1)[owner, :, columns]
            best = np.where(np.isnan(near), -np.inf, sign * near).argmax(axis=1)
            places, values, reach = grid[owner, best], near[columns, best], reach / 6
        return places, values

    def unrepeated(self) -> Iterator[Doubt]:
        """Its loads that depend on the time, and are not the same in later turns."""
        speed, period, axis = self.speed, self.span[1] - self.span[0], self.linkage.axes[0]
        shares, duration = np.linspace(0.013, 0.987, 24).tolist(), period / abs(speed) if speed else 1.0
        for name, load in self.linkage.loads.items():
            formulas = (value for value in (load.value, load.return_value) if isinstance(value, Formula))
            for formula in (formula for formula in formulas if "time" in formula.tree.names()):
                places = [(share * duration, self._first + math.copysign(share * period, speed)) for share in shares]
                turns = np.array(
                    [
                        [
                            number(in_graph(formula, Graph(), axis, time + turn * duration, position, speed))
                            for time, position in places
                        ]
                        for turn in _LATER_TURNS
                    ]
                )
                if not np.ptp(turns, axis=0).max() <= 1e-4 * np.abs(turns).max():
                    cause = f"The load {quoted(name)} changes with time, so later turns differ from this first one."
                    remedy = "Give it over the angle, or judge a transient."
                    yield doubt(Concern.NOT_REPEATING, cause, remedy, "parts", self.name)
                    return

    @property
    def unbounded(self) -> list[str]:
        """The outputs that have no peak."""
        least = Frailty.AT_CHANGE_POINTS if self.change_points else Frailty.EVERYWHERE
        least = Frailty.NOWHERE if self.runs_off else Frailty.AT_LIMITS if any(self.locks) else least
        lost = (self._frailties >= least) | (self._from_friction & bool(self.jams))
        return [output.name for output, is_lost in zip(self.outputs, lost, strict=True) if is_lost]


def energy_swing(angles: Floats, torque: Floats) -> float:
    """The range of the work done by a steady torque that is the mean of this one."""
    excess = torque.mean() - torque
    return float(np.ptp(np.cumsum(excess + np.roll(excess, 1)))) * float(angles[1] - angles[0]) / 2
