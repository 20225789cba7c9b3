"""A linkage over one turn of its input."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np

from solvers.linkage.machine import BrokenRequirement, Sampler
from solvers.memory import Floats
from solvers.precompile import LINKAGE, Entry
from solvers.tape.builder import Tape, number
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.doubts import EVERY_PREMISE, Concern, Doubt, doubt
from workbench.model.field_types import AngularAcceleration, AngularSpeed, Count
from workbench.model.formats import EntryName
from workbench.model.formulas import Formula
from workbench.model.kinds import Axis
from workbench.model.problems import Problem, SolverError, fault, quoted
from workbench.model.scope import on_tape
from workbench.parts.assembly import Assembly
from workbench.parts.linkage.checks import degrees, group_name, structure_in_words
from workbench.parts.linkage.fitting import SINGULAR, Output, change_point_warning, machine_of, outputs_of, turns_of
from workbench.parts.linkage.part import Linkage
from workbench.parts.part import Part
from workbench.results.result import MOST_VALUES, Column, Figure, Result, signal_figures
from workbench.studies.linkage_plots import default_plots, further_plots
from workbench.studies.study import Study

if TYPE_CHECKING:
    from workbench.model.reading import Reading

LinkageName = Annotated[str, EntryName("parts", "linkage")]
_FINE_STEPS = 2880  # to a turn
_LATER_TURNS = 0, 1, 2, 3, 7, 31, 211, 1009, 100_003
_ROWS_AT_ONCE = 20_000
_LEAST_RANGE = 1e-6  # rad; rounding alone frees a taut chain by 1e-8


class Turn:
    """A linkage at one speed of its input, to be observed at any angles."""

    def __init__(self, drive: Assembly, name: str, speed: float, acceleration: float = 0.0) -> None:
        linkage, tape = drive.parts[name], Tape()
        assert isinstance(linkage, Linkage)
        self.name, self.linkage, self.start = name, linkage, drive.start_angles[name]
        self.machine = machine = machine_of(linkage, linkage.posture(self.start), tape)
        machine.start_at(self.start)
        if (limits := machine.track.limits) and limits[1].angle - limits[0].angle < _LEAST_RANGE:
            cause = f"The input cannot move: {group_name(limits[0].group)} fits together at one angle only."
            raise fault(cause, "Check the lengths of those links, and where they attach.", "parts", name)
        machine.header.speed, machine.header.acceleration = speed, acceleration
        self.is_full = machine.track.limits is None
        self.runs_off = any(limit.runs_off for limit in machine.track.limits or ())
        tables = (t for load in linkage.loads.values() if load.over == "angle" for t in (load.table, load.return_table))
        turns = math.lcm(machine.track.turns, *map(turns_of, tables))
        self.span = (
            (self.start, self.start + turns * math.tau) if self.is_full else (machine.header.low, machine.header.high)
        )
        self.outputs = list(outputs_of(linkage, machine))
        for group, row in zip(linkage.structure.groups, machine.groups, strict=True):
            for angle in ("transmission_angle", "pressure_angle") if group.kind in {"RRR", "RRP"} else ():
                self.outputs.append(Output(f"{group.links[1]}.{angle}", kinds.ANGLE, row.cell(angle), 0))
        self.columns = {output.name: index for index, output in enumerate(self.outputs)}
        cells = [
            *(output.cell for output in self.outputs),
            machine.header.cell("closeness"),
            machine.header.cell("jammed"),
        ]
        self._sampler = Sampler(machine, cells, self.span[speed < 0])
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
        values[np.ix_(at_limit, self._orders >= 1 - self.runs_off)] = np.nan
        values[np.ix_(closeness < SINGULAR, self._orders == 2)] = np.nan
        values[np.ix_(jammed, self._from_friction)] = np.nan
        self.jams += angles[jammed & ~at_limit].tolist()
        return values

    def fine(self) -> tuple[Floats, Floats]:
        angles = self.angles(_FINE_STEPS * math.ceil((self.span[1] - self.span[0]) / math.tau - 1e-9))
        angles += self.is_full * (angles[1] - angles[0]) / 2  # loads tend to jump at round angles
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
        speed, period = self.machine.header.speed, self.span[1] - self.span[0]
        shares, duration = np.linspace(0.013, 0.987, 24).tolist(), period / abs(speed) if speed else 1.0
        for name, load in self.linkage.loads.items():
            formulas = (value for value in (load.value, load.return_value) if isinstance(value, Formula))
            for formula in (formula for formula in formulas if "time" in formula.tree.names()):
                places = [
                    (share * duration, self.span[speed < 0] + math.copysign(share * period, speed)) for share in shares
                ]
                turns = np.array(
                    [
                        [
                            number(on_tape(formula, Tape(), Axis.ROTARY, time + turn * duration, angle, speed))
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
        least_order = 0 if self.runs_off else 1 if not self.is_full else 2 if self.machine.track.change_points else 3
        lost = (self._orders >= least_order) | (self._from_friction & bool(self.jams))
        return [output.name for output, is_lost in zip(self.outputs, lost, strict=True) if is_lost]


def energy_swing(angles: Floats, torque: Floats) -> float:
    """The range of the work done by a steady torque that is the mean of this one."""
    excess = torque.mean() - torque
    return float(np.ptp(np.cumsum(excess + np.roll(excess, 1)))) * float(angles[1] - angles[0]) / 2


class Cycle(Study):
    """A linkage's motion and forces over a turn of its input, at a given speed.

    The rows run anticlockwise from the starting angle, and the end is not repeated. If the input cannot turn fully,
    they run from one limit to the other. The summary has each signal's `.max`, `.min`, `.rms` and `.final`, which
    but for the last do not depend on `steps`, and the figures listed under [Linkages](linkages.md#figures-of-a-cycle).
    """

    type_name = "cycle"
    label = "Linkage cycle"
    usual_name = "turn"
    examines = EVERY_PREMISE

    linkage: LinkageName = field("The linkage to turn")
    speed: AngularSpeed = field("Of the input, at every position; negative is clockwise", start="120 rpm")
    acceleration: AngularAcceleration = field("Of the input, at every position", default=0.0)
    steps: Count = field("Rows of the table", default=360, at_least=2)

    def reads(self, part: Part) -> bool:
        return False

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return LINKAGE

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        turn = Turn(reading.assembly, self.linkage, self.speed, self.acceleration)
        if self.steps * (len(turn.outputs) + 1) > MOST_VALUES:
            remedy = f"Use at most {MOST_VALUES // (len(turn.outputs) + 1):,} steps."
            raise fault(
                "The result would hold more than the limit of 100 million values.", remedy, "studies", name, "steps"
            )
        angles, table = turn.angles(self.steps), np.empty((self.steps, len(turn.outputs)))
        for first in range(0, self.steps, _ROWS_AT_ONCE):
            progress(first / self.steps)
            table[first : first + _ROWS_AT_ONCE] = turn.at(angles[first : first + _ROWS_AT_ONCE])
        columns = {"angle": Column(kinds.ANGLE, angles)}
        columns |= {
            f"{self.linkage}.{o.name}": Column(o.kind, values) for o, values in zip(turn.outputs, table.T, strict=True)
        }

        fine_angles, fine = turn.fine()
        (peak_at, peaks), (dip_at, dips) = (turn.extremes(fine_angles, fine, sign) for sign in (1, -1))
        weights = np.ones(len(fine))
        weights[[0, -1]] = 1.0 if turn.is_full else 0.5
        figures = signal_figures(
            columns, np.column_stack([peaks, dips, np.sqrt(weights @ fine**2 / weights.sum()), table[-1]])
        )
        lost = {f"{self.linkage}.{signal}" for signal in turn.unbounded}
        figures = {key: figure for key, figure in figures.items() if key.rpartition(".")[0] not in lost}
        own = dict(_strokes(turn, peak_at, peaks, dip_at, dips)) | dict(self._totals(turn, fine_angles, fine))
        figures |= {f"{self.linkage}.{key}": figure for key, figure in own.items()}
        return Result(
            name,
            columns,
            figures,
            problems=_warnings(turn),
            findings=[structure_in_words(turn.linkage) + ("" if turn.is_full else " The input cannot turn fully.")],
            plots=default_plots(self.linkage, turn.linkage, "angle"),
            further_plots=further_plots(self.linkage, turn.linkage),
            pace=self.speed or 1.0,
            period=turn.span[1] - turn.span[0] if turn.is_full else None,
        )

    def _totals(self, turn: Turn, angles: Floats, fine: Floats) -> Iterator[tuple[str, Figure]]:
        yield "mobility", Figure(kinds.RATIO, turn.linkage.structure.mobility)
        if not turn.is_full:
            yield from zip(("lower_limit", "upper_limit"), (Figure(kinds.ANGLE, end) for end in turn.span), strict=True)
        if "torque" in turn.unbounded:
            return
        means = {name: float(fine[:, column].mean()) for name, column in turn.columns.items()}
        yield (
            "mean_torque",
            Figure(kinds.TORQUE, means["torque"] if abs(means["torque"]) > 1e-12 * np.abs(fine[:, 0]).max() else 0.0),
        )
        yield "mean_inertia", Figure(kinds.INERTIA, means["inertia"])
        yield "energy_swing", Figure(kinds.ENERGY, energy_swing(angles, fine[:, turn.columns["torque"]]))
        useful, lost = means.get("load_power", 0.0), means.get("lost_power", 0.0)
        if lost > 0:
            yield "mean_lost_power", Figure(kinds.POWER, lost)
        if lost > 0 and abs(useful) > 1e-9 * lost:
            yield (
                "efficiency",
                Figure(kinds.RATIO, useful / (useful + lost) if useful > 0 else max(0.0, 1 + lost / useful)),
            )


def _strokes(turn: Turn, peak_at: Floats, peaks: Floats, dip_at: Floats, dips: Floats) -> Iterator[tuple[str, Figure]]:
    """Of every slider, and of every rocker that is pivoted on the frame."""
    outline, period = turn.linkage.outline, turn.span[1] - turn.span[0]
    for name, shape in list(outline.links.items())[1:]:
        column = turn.columns[f"{name}.travel" if shape.guide else f"{name}.angle"]
        reach = float(peaks[column] - dips[column])
        is_rocker = shape.points.keys() & outline.shapes[0].points.keys() and name != outline.input
        if turn.runs_off or reach < 1e-9 or not (shape.guide or (is_rocker and reach < math.tau - 0.1)):
            continue
        yield (
            (f"{name}.stroke", Figure(kinds.LENGTH, reach))
            if shape.guide
            else (f"{name}.swing", Figure(kinds.ANGLE, reach))
        )
        for end, angle in (("start", float(dip_at[column])), ("end", float(peak_at[column]))):
            wrapped = turn.start + round((angle - turn.start + 2e-5) % period - 2e-5, 5) if turn.is_full else angle
            yield f"{name}.stroke_{end}", Figure(kinds.ANGLE, wrapped)
        if turn.is_full:
            out = float(peak_at[column] - dip_at[column]) % period
            yield f"{name}.time_ratio", Figure(kinds.RATIO, max(out, period - out) / min(out, period - out))


def _warnings(turn: Turn) -> Iterator[Problem]:
    key, track, shift = ("parts", turn.name), turn.machine.track, turn.machine.header.shift
    if track.limits:
        low, high = (f"{degrees(limit.angle - shift)}, where {group_name(limit.group)} locks" for limit in track.limits)
        if track.limits[0].group == track.limits[1].group:
            low = degrees(turn.span[0])
            high = f"{degrees(turn.span[1])}, and at both {group_name(track.limits[0].group)} locks"
        cause = f"The input cannot turn fully. It goes from {low}, to {high}.".replace("°, to", "° to")
        remedy = (
            "Speeds and forces are unbounded at the limits, so those cells are empty and the summary leaves them out."
        )
        if turn.runs_off:
            cause += " Just past a limit two guides become parallel, so a slider's travel is unbounded too."
        yield Problem(key, cause, remedy, warning=True)
    if track.change_points:
        group = track.change_points[0].group
        yield change_point_warning(turn.name, group, [c.angle for c in track.change_points if c.group == group])
    if turn.jams:
        cause = f"Friction locks the linkage at some angles, the first near {degrees(round(min(turn.jams), 2))}."
        yield doubt(
            Concern.JAM, cause, "Its forces are empty there. Reduce the friction, or the pressure angles.", *key
        )
    yield from turn.unrepeated()
