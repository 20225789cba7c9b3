"""A linkage at one speed of its input, to be observed at any angles."""

import math
from collections.abc import Iterator

import numpy as np

from solvers.graph.builder import Graph, number
from solvers.linkage.rig import BrokenRequirement, Sampler
from solvers.memory import Floats
from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.scope import in_graph
from workbench.parts.assembly import Assembly
from workbench.parts.linkage.faults import degrees, group_name
from workbench.parts.linkage.fitting import SINGULAR, Output, outputs_of, rig_of, turns_of
from workbench.parts.linkage.part import Linkage
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.failure import SolverError

_FINE_STEPS = 2880  # to a turn
_LATER_TURNS = 0, 1, 2, 3, 7, 31, 211, 1009, 100_003
_LEAST_RANGE = 1e-6  # rad; rounding alone frees a taut chain by 1e-8


class Turn:
    """A linkage at one speed of its input, to be observed at any angles."""

    def __init__(self, drive: Assembly, name: str, speed: float, acceleration: float = 0.0) -> None:
        linkage, graph = drive.parts[name], Graph()
        assert isinstance(linkage, Linkage)
        self.name, self.linkage, self.start = name, linkage, drive.start_angles[name]
        self.rig = rig = rig_of(linkage, linkage.posture(self.start), graph)
        rig.start_at(self.start)
        if (limits := rig.track.limits) and limits[1].angle - limits[0].angle < _LEAST_RANGE:
            cause = f"The input cannot move: {group_name(limits[0].group)} fits together at one angle only."
            raise fault(cause, "Check the lengths of those links, and where they attach.", "parts", name)
        rig.header.speed, rig.header.acceleration = speed, acceleration
        self.is_full = rig.track.limits is None
        self.runs_off = any(limit.runs_off for limit in rig.track.limits or ())
        tables = (t for load in linkage.loads.values() if load.over == "angle" for t in (load.table, load.return_table))
        turns = math.lcm(rig.track.turns, *map(turns_of, tables))
        self.span = (self.start, self.start + turns * math.tau) if self.is_full else (rig.header.low, rig.header.high)
        self._first = self.span[1] if speed < 0 else self.span[0]  # at time 0
        self.outputs = list(outputs_of(linkage, rig))
        for group, row in zip(linkage.structure.groups, rig.groups, strict=True):
            for angle in ("transmission_angle", "pressure_angle") if group.kind in {"RRR", "RRP"} else ():
                self.outputs.append(Output(f"{group.links[1]}.{angle}", kinds.ANGLE, row.cell(angle), 0))
        self.columns = {output.name: index for index, output in enumerate(self.outputs)}
        cells = [
            *(output.cell for output in self.outputs),
            rig.header.cell("closeness"),
            rig.header.cell("jammed"),
        ]
        self._sampler = Sampler(rig, cells, self._first)
        self._orders = np.array([output.order for output in self.outputs])
        self._from_friction = np.array([o.order == 2 or o.name in {"torque", "lost_power"} for o in self.outputs])
        self.jams: list[float] = []

    def angles(self, steps: int) -> Floats:
        return np.linspace(*self.span, steps, endpoint=not self.is_full)

    def at(self, angles: Floats) -> Floats:
        """A row for each angle, with NaN where a value is unbounded."""
        try:
            table = self._sampler(angles)
        except BrokenRequirement as broken:
            reason, remedy, angle = broken.args
            problem = Problem(("parts", self.name), f"At {degrees(angle)} {reason}.", remedy)
            raise SolverError([problem]) from None
        values, closeness, jammed = table[:, :-2], table[:, -2], table[:, -1] > 0
        if not np.isfinite(values[closeness > 1e-4]).all():
            raise SolverError(
                [Problem(("parts", self.name), "A load has no finite value.", "Look for a division by zero.")]
            )
        at_limit = (
            (angles <= self.span[0]) | (angles >= self.span[1]) if not self.is_full else np.zeros(len(angles), bool)
        )
        values[np.ix_(at_limit, self._orders >= (0 if self.runs_off else 1))] = np.nan
        values[np.ix_(closeness < SINGULAR, self._orders == 2)] = np.nan
        values[np.ix_(jammed, self._from_friction)] = np.nan
        self.jams += angles[jammed & ~at_limit].tolist()
        return values

    def fine(self) -> tuple[Floats, Floats]:
        angles = self.angles(_FINE_STEPS * math.ceil((self.span[1] - self.span[0]) / math.tau - 1e-9))
        if self.is_full:
            angles += (angles[1] - angles[0]) / 2  # loads tend to jump at round angles
        return angles, self.at(angles)

    def extremes(self, angles: Floats, table: Floats, sign: float) -> tuple[Floats, Floats]:
        """Where each column is greatest, or least for `sign` -1, and its value there; by zooming in on the best row."""
        columns = np.arange(table.shape[1])
        rows = np.nan_to_num(sign * table, nan=-np.inf).argmax(axis=0)
        places, values, reach = angles[rows], table[rows, columns], angles[1] - angles[0]
        for _ in range(3):
            centres, owner = np.unique(places, return_inverse=True)
            grid = centres[:, None] + reach * np.linspace(-1, 1, 13)
            grid = self.span[0] + (grid - self.span[0]) % np.ptp(self.span) if self.is_full else grid.clip(*self.span)
            grid[:, 6] = centres
            near = self.at(grid.ravel()).reshape(*grid.shape, -1)[owner, :, columns]
            best = np.nan_to_num(sign * near, nan=-np.inf).argmax(axis=1)
            places, values, reach = grid[owner, best], near[columns, best], reach / 6
        return places, values

    def unrepeated(self) -> Iterator[Doubt]:
        """Its loads that depend on the time, and are not the same in later turns."""
        speed, period = self.rig.header.speed, self.span[1] - self.span[0]
        shares, duration = np.linspace(0.013, 0.987, 24).tolist(), period / abs(speed) if speed else 1.0
        for name, load in self.linkage.loads.items():
            formulas = (value for value in (load.value, load.return_value) if isinstance(value, Formula))
            for formula in (formula for formula in formulas if "time" in formula.tree.names()):
                places = [(share * duration, self._first + math.copysign(share * period, speed)) for share in shares]
                turns = np.array(
                    [
                        [
                            number(in_graph(formula, Graph(), Axis.ROTARY, time + turn * duration, angle, speed))
                            for time, angle in places
                        ]
                        for turn in _LATER_TURNS
                    ]
                )
                if not np.ptp(turns, axis=0).max() <= 1e-4 * np.abs(turns).max():
                    cause = f"The load {quoted(name)} changes with time, so later turns differ from this first one."
                    yield doubt(
                        Concern.NOT_REPEATING,
                        cause,
                        "Give it over the angle, or judge a transient.",
                        "parts",
                        self.name,
                    )
                    return

    @property
    def unbounded(self) -> list[str]:
        """The outputs that have no peak."""
        least_order = 0 if self.runs_off else 1 if not self.is_full else 2 if self.rig.track.change_points else 3
        lost = (self._orders >= least_order) | (self._from_friction & bool(self.jams))
        return [output.name for output, is_lost in zip(self.outputs, lost, strict=True) if is_lost]


def energy_swing(angles: Floats, torque: Floats) -> float:
    """The range of the work done by a steady torque that is the mean of this one."""
    excess = torque.mean() - torque
    return float(np.ptp(np.cumsum(excess + np.roll(excess, 1)))) * float(angles[1] - angles[0]) / 2
