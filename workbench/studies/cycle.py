"""A linkage over one turn of its input."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from solvers.memory import Floats
from solvers.precompile import LAWS, LINKAGE, Entry
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt
from workbench.fields.annotations import AngularAcceleration, AngularSpeed, Count
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.linkage.faults import degrees, group_name, structure_in_words
from workbench.parts.linkage.fitting import change_point_warning
from workbench.parts.part import Part
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor
from workbench.results.result import MOST_VALUES, Column, Figure, Remarks, Result, signal_figures
from workbench.studies.linkage_plots import default_plots, further_plots
from workbench.studies.long_run import off_range
from workbench.studies.study import Machine, Study
from workbench.studies.turn import Turn, energy_swing

LinkageName = Annotated[str, EntryName("parts", "linkage")]
_ROWS_AT_ONCE = 20_000
_NEAR = 1.1  # a motor's speed, which the linkage's own load lowers


class Cycle(Study):
    """A linkage's motion and forces over a turn of its input, at a given speed.

    The rows run anticlockwise from the starting angle, and the end is not repeated. If the input cannot turn fully,
    they run from one limit to the other. The summary has each signal's `.max`, `.min`, `.rms` and `.final`, which
    but for the last do not depend on `steps`, and the figures listed under [Linkages](linkages.md#figures-of-a-cycle).
    """

    type_name = "cycle"
    label = "Linkage cycle"
    menu_place = 3
    usual_name = "turn"
    examines = EVERY_PREMISE

    linkage: LinkageName = field("The linkage to turn")
    speed: AngularSpeed = field("Of the input, at every position; negative is clockwise", start="120 rpm")
    acceleration: AngularAcceleration = field("Of the input, at every position", default=0.0)
    steps: Count = field("Rows of the table", default=360, at_least=2)

    def reads(self, part: Part) -> bool:
        return False

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return *LINKAGE, *LAWS

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        body = vars(machine.parts[self.linkage])["on"]
        if body and self.speed:
            yield from off_range(name, machine.drive, body, abs(self.speed) / _NEAR, abs(self.speed) * _NEAR)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        turn = Turn(machine.drive, self.linkage, self.speed, self.acceleration)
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
        figures = dict(
            signal_figures(
                columns, np.column_stack([peaks, dips, np.sqrt(weights @ fine**2 / weights.sum()), table[-1]])
            )
        )
        lost = {f"{self.linkage}.{signal}" for signal in turn.unbounded}
        figures = {key: figure for key, figure in figures.items() if key.rpartition(".")[0] not in lost}
        own = dict(_strokes(turn, peak_at, peaks, dip_at, dips)) | dict(self._totals(turn, fine_angles, fine))
        figures |= {f"{self.linkage}.{key}": figure for key, figure in own.items()}
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                [structure_in_words(turn.linkage) + ("" if turn.is_full else " The input cannot turn fully.")],
                problems=list(_warnings(turn)),
            ),
            charts=Charts(
                default_plots(self.linkage, turn.linkage, "angle"), further=further_plots(self.linkage, turn.linkage)
            ),
            cursor=Cursor(pace=self.speed or 1.0, period=turn.span[1] - turn.span[0] if turn.is_full else None),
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
    skeleton, period = turn.linkage.skeleton, turn.span[1] - turn.span[0]
    for name, shape in list(skeleton.links.items())[1:]:
        column = turn.columns[f"{name}.travel" if shape.guide else f"{name}.angle"]
        reach = float(peaks[column] - dips[column])
        is_rocker = shape.points.keys() & skeleton.shapes[0].points.keys() and name != skeleton.input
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
    key, track, shift = ("parts", turn.name), turn.rig.track, turn.rig.header.shift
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
