"""A linkage over one turn, or the whole range, of an input."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from solvers.ode.outline import Outline
from solvers.precompile import LAWS, LINKAGE, Entry
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt
from workbench.fields.annotations import AnySpeed, Count
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import EntryName, Number
from workbench.fields.scope import Scope
from workbench.parts.linkage.faults import group_name, structure_in_words, undecided_in_words
from workbench.parts.linkage.fitting import change_point_warning
from workbench.parts.linkage.members import input_axis
from workbench.parts.linkage.part import Linkage
from workbench.parts.part import Part
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.presentation import Charts, Cursor
from workbench.results.result import MOST_VALUES, Column, Figure, Remarks, Result, signal_figures
from workbench.results.tracing import Tracer
from workbench.studies.linkage_plots import default_plots, further_plots
from workbench.studies.long_run import off_range
from workbench.studies.study import Machine, Study
from workbench.studies.turn import Turn, energy_swing

LinkageName = Annotated[str, EntryName("parts", "linkage")]


def _inputs_listed(scope: Scope) -> int:
    inputs = scope.entry("parts", scope.table.get("linkage")).get("inputs")
    return len(inputs) if isinstance(inputs, list) else 0


_SEVERAL = Condition("the linkage has several", lambda scope: _inputs_listed(scope) > 1)
_ROWS_AT_ONCE = 20_000
_NEAR = 1.1  # a motor's speed, which the linkage's own load lowers


def _trace(
    turn: Turn,
    signals: list[str],
    fine: tuple[Floats, Floats],
    extremes_at: Floats,
    wanted: Sequence[str],
    _progress: Callable[[float], None],
) -> dict[str, Outline]:
    """At the fine positions, and at the extremes of the signals that are wanted."""
    (start, end), columns = turn.span, [signals.index(name) for name in wanted]
    places = extremes_at[:, columns].ravel()
    places = start + (places - start) % (end - start) if turn.is_full else places
    table = np.vstack([fine[1][:, columns], turn.at(places)[:, columns]])
    places, rows = np.unique(np.append(fine[0], places), return_index=True)
    return {name: Outline(places, values) for name, values in zip(wanted, table[rows].T, strict=True)}


class Cycle(Study):
    """A linkage's motion and forces over a turn or a stroke of one input, at a given speed.

    The rows run anticlockwise from the starting angle, and the end is not repeated. If the input cannot turn fully,
    they run between the ends of its range, or else from one limit to the other. Its other inputs stay at their starts.
    The summary has each signal's `.max`, `.min`, `.rms` and `.final`, which but for the last do not depend on `steps`,
    and the figures listed under [Linkages](linkages.md#figures-of-a-cycle).
    """

    type_name = "cycle"
    label = "Linkage cycle"
    menu_place = 3
    usual_name = "turn"
    examines = EVERY_PREMISE

    linkage: LinkageName = field("The linkage to turn")
    input: Count = field("Which of its inputs moves", default=1, at_least=1, used=_SEVERAL)
    speed: AnySpeed = field("Of the input, at every position; negative is clockwise", start=("120 rpm", "0.1 m/s"))
    acceleration: Annotated[float, Number(kinds.ACCELERATIONS)] = field("Of the input, at every position", default=0.0)
    steps: Count = field("Rows of the table", default=360, at_least=2)

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis:
        linkage, number = scope.entry("parts", table.get("linkage")), table.get("input", 1)
        is_chosen = isinstance(number, int) and isinstance(inputs := linkage.get("inputs"), list) and len(inputs) > 1
        return input_axis(linkage, number - 1 if is_chosen else 0, scope)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if self.input and self.input > (count := _inputs_listed(scope)):
            yield Problem(("input",), f"The linkage has {count} inputs.", f"Give 1 to {count}.")

    def turn(self, machine: Machine) -> Turn:
        return Turn(machine.drive, self.linkage, self.speed, self.acceleration, (self.input or 1) - 1)

    def reads(self, part: Part) -> bool:
        return False

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return *LINKAGE, *LAWS

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        body = machine.part(self.linkage, Linkage).shaft
        if body and self.speed:
            yield from off_range(name, machine.drive, body, abs(self.speed) / _NEAR, abs(self.speed) * _NEAR)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        turn = self.turn(machine)
        if turn.runs_off and turn.axis is Axis.LINEAR:
            cause, key = (
                "Nothing ends the travel of this input.",
                ("parts", self.linkage, "inputs", turn.lead, "maximum"),
            )
            raise fault(cause, "Give its minimum and its maximum.", *key)
        if self.steps * (len(turn.outputs) + 1) > MOST_VALUES:
            remedy = f"Use at most {MOST_VALUES // (len(turn.outputs) + 1):,} steps."
            raise fault(
                "The result would hold more than the limit of 100 million values.", remedy, "studies", name, "steps"
            )
        angles, table = turn.positions(self.steps), np.empty((self.steps, len(turn.outputs)))
        for first in range(0, self.steps, _ROWS_AT_ONCE):
            progress(first / self.steps)
            table[first : first + _ROWS_AT_ONCE] = turn.at(angles[first : first + _ROWS_AT_ONCE])
        across = kinds.POSITION_NAMES[turn.axis]
        columns = {across: Column(kinds.POSITIONS[turn.axis], angles)}
        columns |= {
            f"{self.linkage}.{o.name}": Column(o.kind, values) for o, values in zip(turn.outputs, table.T, strict=True)
        }

        fine_angles, fine = turn.fine()
        (peak_at, peaks), (dip_at, dips) = turn.extremes(fine_angles, fine)
        weights = np.ones(len(fine))
        weights[[0, -1]] = 1.0 if turn.is_full else 0.5
        figures = dict(
            signal_figures(
                columns,
                np.column_stack(
                    [peaks, dips, np.sqrt(np.einsum("r,rc,rc->c", weights, fine, fine) / weights.sum()), table[-1]]
                ),
            )
        )
        lost = {f"{self.linkage}.{signal}" for signal in turn.unbounded}
        figures = {key: figure for key, figure in figures.items() if key.rpartition(".")[0] not in lost}
        own = dict(_strokes(turn, peak_at, peaks, dip_at, dips)) | dict(self._totals(turn, fine_angles, fine))
        figures |= {f"{self.linkage}.{key}": figure for key, figure in own.items()}
        is_short = turn.axis is Axis.ROTARY and turn.rig.track.limits
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                [
                    structure_in_words(turn.linkage) + (" The input cannot turn fully." if is_short else ""),
                    *undecided_in_words(turn.linkage, turn.rig.posture),
                ],
                problems=list(_warnings(turn)),
            ),
            charts=Charts(
                default_plots(self.linkage, turn.linkage, across, turn.effort),
                further=further_plots(self.linkage, turn.linkage),
                tracer=Tracer(
                    partial(_trace, turn, list(columns)[1:], (fine_angles, fine), np.array([peak_at, dip_at]))
                ),
            ),
            cursor=Cursor(pace=self.speed or 1.0, period=turn.span[1] - turn.span[0] if turn.is_full else None),
        )

    def _totals(self, turn: Turn, angles: Floats, fine: Floats) -> Iterator[tuple[str, Figure]]:
        yield "mobility", Figure(kinds.RATIO, len(turn.starts))
        for key, end, lock in zip(("lower_limit", "upper_limit"), turn.span, turn.locks, strict=True):
            if lock:
                yield key, Figure(kinds.POSITIONS[turn.axis], end)
        if turn.effort in turn.unbounded:
            return
        weights = np.ones(len(fine))
        weights[[0, -1]] = 1.0 if turn.is_full else 0.5
        means, efforts = (
            dict(zip(turn.columns, (weights @ fine / weights.sum()).tolist(), strict=True)),
            fine[:, turn.columns[turn.effort]],
        )
        mean = means[turn.effort] if abs(means[turn.effort]) > 1e-12 * np.abs(efforts).max() else 0.0
        yield f"mean_{turn.effort}", Figure(kinds.EFFORTS[turn.axis], mean)
        yield "mean_inertia", Figure(kinds.INERTIAS[turn.axis], means["inertia"])
        yield "energy_swing", Figure(kinds.ENERGY, energy_swing(angles, efforts))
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
        is_rocker = shape.points.keys() & skeleton.shapes[0].points.keys() and name != skeleton.crank
        if turn.runs_off or reach < 1e-9 or not (shape.guide or (is_rocker and reach < math.tau - 0.1)):
            continue
        yield (
            (f"{name}.stroke", Figure(kinds.LENGTH, reach))
            if shape.guide
            else (f"{name}.swing", Figure(kinds.ANGLE, reach))
        )
        for end, angle in (("start", float(dip_at[column])), ("end", float(peak_at[column]))):
            wrapped = turn.start + round((angle - turn.start + 2e-5) % period - 2e-5, 5) if turn.is_full else angle
            yield f"{name}.stroke_{end}", Figure(kinds.POSITIONS[turn.axis], wrapped)
        if turn.is_full:
            out = float(peak_at[column] - dip_at[column]) % period
            yield f"{name}.time_ratio", Figure(kinds.RATIO, max(out, period - out) / min(out, period - out))


def _warnings(turn: Turn) -> Iterator[Problem]:
    key, locks = ("parts", turn.name), [(end, lock) for end, lock in zip(turn.span, turn.locks, strict=True) if lock]
    if locks:
        stops = [f"{group_name(lock.group)} locks at {turn.words(end)}" for end, lock in locks]
        if len(locks) == 2 and locks[0][1].group == locks[1][1].group:
            stops = [f"at both {group_name(locks[0][1].group)} locks"]
        cause = "The input cannot turn fully. " if turn.axis is Axis.ROTARY else ""
        cause += f"It goes from {turn.words(turn.span[0])} to {turn.words(turn.span[1])}, and {', and '.join(stops)}."
        remedy = (
            "Speeds and forces are unbounded at the limits, so those cells are empty and the summary leaves them out."
        )
        remedy += " Give the input a range to get them." if turn.linkage.inputs else ""
        if turn.runs_off:
            cause += " Just past a limit two guides become parallel, so a slider's travel is unbounded too."
        yield Problem(key, cause, remedy, warning=True)
    if changes := turn.change_points:
        places = [own.position for own in changes if own.group == changes[0].group]
        yield change_point_warning(turn.linkage, turn.name, turn.lead, changes[0].group, places)
    if turn.jams:
        cause = f"Friction locks the linkage in places, the first near {turn.words(round(min(turn.jams), 2))}."
        yield doubt(
            Concern.JAM, cause, "Its forces are empty there. Reduce the friction, or the pressure angles.", *key
        )
    yield from turn.unrepeated()
