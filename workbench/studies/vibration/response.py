"""Steady response over frequency, or over the speed of a shaft."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np

from solvers.graph.builder import Graph, number
from solvers.memory import Floats
from solvers.vibration.peaks import Peaks, find_peaks
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, doubt, exactly
from workbench.fields.annotations import Ratio, RotaryBody, Switch
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.ranges import Spread
from workbench.fields.scope import Scope, in_graph
from workbench.parts.judge import Basis
from workbench.problems import Problem, fault, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind
from workbench.results.presentation import Charts, Cursor, Drawings, Plot, Shapes
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.long_run import off_range
from workbench.studies.presenting import refuse_oversize
from workbench.studies.study import Machine
from workbench.studies.vibration import base
from workbench.studies.vibration.base import (
    ZERO_TO_PEAK,
    About,
    Frequencies,
    FrequencyUnit,
    Linearised,
    LinearStudy,
    Speeds,
)
from workbench.studies.vibration.forcing import Exciter, Forcing
from workbench.studies.vibration.modes import spans_of
from workbench.studies.vibration.waves import Waves
from workbench.studies.vibration.whole_load import WholeLoad

_STEADY_SPEEDS = 17  # between which the steady load is taken as straight
_LOADS = (".torque.amplitude", ".force.amplitude")


def _modal_damping_field() -> Any:
    return field("A damping ratio added to every mode, such as 0.02", default=0.0, at_least=0)


def _peak_figures(
    study: str, columns: Mapping[str, Column], peaks: Peaks, across: Kind, key: str
) -> tuple[dict[str, Figure], list[str], list[Problem]]:
    """The peaks as figures and in words, or a doubt if they are unbounded."""
    if peaks.unbounded:
        where = listed((in_words(place, across) for place in peaks.unbounded[:4]), "and")
        cause = f"The resonance at {where} has no damping, so its amplitude is unbounded."
        remedy = "Give an element some damping, or set modal_damping, to get peaks."
        return {}, [cause], [doubt(Concern.UNBOUNDED, cause, remedy, "studies", study)]
    figures, names = {}, [name for name in columns if name.endswith(".amplitude")]
    for name, size, place in zip(names, peaks.sizes.tolist(), peaks.frequencies.tolist(), strict=True):
        figures[f"{name}.max"], figures[f"{name}.max_at"] = Figure(columns[name].kind, size), Figure(across, place)
    findings, problems = [], []
    if loads := [name for name in names if name.endswith(_LOADS)]:
        worst = max(loads, key=lambda name: figures[f"{name}.max"].value)
        peak, place = figures[f"{worst}.max"], figures[f"{worst}.max_at"].value
        element = quoted(worst.rsplit(".", 2)[0])
        findings.append(
            f"The greatest load is {in_words(peak.value, peak.kind)} in {element}, at {in_words(place, across)}."
        )
        if peak.value > 1.2 * np.fmax.reduce(columns[worst].values):
            cause = "The rows are too far apart to show the peaks."
            problems.append(Problem(("studies", study, key), cause, "Raise the count.", warning=True))
    return figures, findings, problems


def _whole_figures(
    signals: Mapping[str, Kind], steady: Floats, peaks: Floats, figures: Mapping[str, Figure]
) -> dict[str, Figure]:
    """Of the signals that have more in them than the one vibration."""
    whole = dict[str, Figure]()
    for (signal, kind), level, peak in zip(signals.items(), steady.tolist(), peaks.tolist(), strict=True):
        if (amplitude := figures.get(f"{signal}.amplitude.max")) and peak > amplitude.value * (1 + 1e-9):
            whole |= {f"{signal}.steady": Figure(kind, level)} if abs(level) > 1e-9 * peak else {}
            whole[f"{signal}.peak"] = Figure(kind, peak)
    return whole


def _unresolved(study: str, linear: Linearised) -> Iterator[Doubt]:
    if linear.model.loops and (linear.modes.damped(linear.model)[1] < -1e-9).any():
        cause = "A vibration builds up by itself, so the drive has no steady response."
        yield doubt(Concern.UNBOUNDED, cause, "A transient shows how far.", "studies", study)
    if not len(linear.resonances):
        cause = "The model is so large that its resonances are sought among the rows alone."
        yield Doubt(("studies", study), cause, "Lump some bodies together.", concern=Concern.COARSE, is_latent=True)


def _blank_free_motion(spread: Spread, sizes: Floats) -> int:
    """At 0 Hz a free drive moves without bound. Returns the first row that is whole."""
    if spread.first or not (is_free := sizes[..., 0] > 100 * sizes[..., 1]).any():
        return 0
    sizes[..., 0][is_free] = np.nan
    return 1


def _largest(columns: Mapping[str, Column], endings: tuple[str, ...], figures: Mapping[str, Figure]) -> tuple[str, ...]:
    def peak(name: str) -> float:
        return found.value if (found := figures.get(f"{name}.max")) else float(np.fmax.reduce(columns[name].values))

    names = sorted((name for name in columns if name.endswith(endings)), key=peak, reverse=True)
    return tuple(name for name in names if columns[name].kind is columns[names[0]].kind)[:3]


class Response(LinearStudy):
    """Steady amplitudes and phases under a harmonic force, torque, unbalance or base motion, over frequency.

    It takes the `amplitude` of the part in `excite`, and ignores its frequency; an unbalance gives S·ω². Every signal
    has an `.amplitude`, zero to peak, and a `.phase` relative to the excitation, in (−π, π], where a lag is negative.
    The summary has each amplitude's `.max` and `.max_at`, refined between the rows. A signal's `.peak`, which checks
    judge, adds its `.steady` value at the operating point and the amplitudes that other sources cause; it also takes in
    the part's own frequency.
    """

    type_name = "response"
    label = "Frequency response"
    menu_place = 3
    examines = EVERY_PREMISE
    basis = Basis.VIBRATION

    excite: Exciter = field("The part that shakes the drive")
    frequencies: Frequencies = base.frequencies_field()
    modal_damping: Ratio = _modal_damping_field()
    about: About = base.about_field()
    slopes: Switch = base.slopes_field()
    frequency_unit: FrequencyUnit = base.unit_field()

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear, frequencies = self.linearised(name, machine), base.above_zero(self.frequencies)
        refuse_oversize(
            name, "frequencies", len(frequencies) * (6 * len(linear.drive.bodies) + 4 * len(linear.elements))
        )
        forcing = Forcing.by(linear, self.excite, self.modal_damping)
        waves, amplitudes = Waves(linear), forcing.amplitudes(frequencies)
        parts = amplitudes.view(np.float64)
        largest = np.maximum(parts.max(axis=0), -parts.min(axis=0)).reshape(-1, 2).max(axis=1)
        is_bounded = largest <= 1e13 * np.fmin(np.roll(largest, 1), np.roll(largest, -1)) + 1e3
        amplitudes[:, ~is_bounded] = np.nan  # on an undamped resonance
        sizes, phases = waves.of(frequencies, amplitudes, with_phases=True)
        columns = {"frequency": Column(self.frequency_kind, self.frequencies.values)}
        for (signal, kind), size, phase in zip(waves.kinds.items(), sizes, phases, strict=True):
            columns |= {f"{signal}.amplitude": Column(kind, size), f"{signal}.phase": Column(kinds.ANGLE, phase)}
        progress(0.5)
        first = _blank_free_motion(self.frequencies, sizes)
        peaks = find_peaks(
            lambda near: waves.of(near, forcing.amplitudes(near))[0],
            frequencies[first:],
            sizes[:, first:],
            linear.resonances,
        )
        figures, findings, problems = _peak_figures(name, columns, peaks, self.frequency_kind, "frequencies")
        whole = WholeLoad(linear, waves, self.modal_damping)
        steady, own = whole.steady(), whole.at_own_frequency(self.excite, forcing)
        swings = (peaks.sizes if own is None else np.maximum(peaks.sizes, own)) + whole.of_other_sources(
            but=self.excite
        )
        figures |= _whole_figures(waves.kinds, steady, np.abs(steady) + swings, figures)
        whole.check_contact(lambda row: swings[row] > abs(steady[row]))
        whole.check_stops(swings)
        problems += [*whole.doubts, *_unresolved(name, linear)]
        if own is not None and (
            missed := [s for s, is_more in zip(waves.kinds, own > 1.01 * peaks.sizes, strict=True) if is_more]
        ):
            cause = f"{quoted(self.excite)} works outside the study's range, and shakes the drive harder there."
            about, key = (
                tuple(f"{exactly(signal)}.amplitude.max" for signal in missed),
                ("studies", name, "frequencies"),
            )
            problems.append(
                Doubt(key, cause, "Widen the range.", concern=Concern.OTHER_SPEED, about=about, is_latent=True)
            )
        motions = _largest(columns, (".angle.amplitude", ".position.amplitude"), figures)
        loads = _largest(columns, _LOADS, figures)
        lags = tuple(curve.replace(".amplitude", ".phase") for curve in motions)
        coordinates, weights = map(list, zip(*linear.stations.values(), strict=True))
        is_in_order = coordinates == list(range(coordinates[0], coordinates[0] + len(coordinates)))
        referred = amplitudes[coordinates[0] : coordinates[-1] + 1] if is_in_order else amplitudes[coordinates]
        referred.view(np.float64)[:] *= np.array(weights)[:, None]
        referred[:, np.isnan(referred[0])] = 0.0
        shapes = Shapes(list(linear.stations), referred.T, spans_of(linear))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([" ".join([*findings, ZERO_TO_PEAK]), linear.assumptions], problems=problems),
            charts=Charts([Plot("frequency", curves) for curves in (motions, loads, lags) if curves]),
            cursor=Cursor(first_place=float(np.median(peaks.frequencies)), pace=0.0),
            drawings=Drawings(shapes=shapes),
        )


@dataclass(frozen=True)
class _OverSpeed(Number):
    """Its formula may use the shaft's speed."""

    def read(self, raw: Any, scope: Scope) -> float | Formula:
        parameters = scope.parameters
        return parameters.varying(
            raw, scope.kind(self.kind), {} if "speed" in parameters.values else {"speed": kinds.ANGULAR_SPEED}
        )


def _sizes(amplitude: float | Formula, speeds: Floats) -> Floats:
    if not isinstance(amplitude, Formula):
        return np.full(len(speeds), abs(amplitude))
    return np.abs([number(in_graph(amplitude, Graph(), Axis.ROTARY, 0.0, 0.0, speed)) for speed in speeds.tolist()])


class _OrderTable(Rows):
    fewest = 1

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"order": Number(kinds.RATIO), "amplitude": _OverSpeed(kinds.TORQUE)}

    def describe(self) -> str:
        return 'list of pairs like [[2, "40 N*m"], [4, "15 N*m"]]'


class OrderResponse(LinearStudy):
    """The loads that a pulsating torque causes over a range of its shaft's speed.

    Each order is a sine wave at that many times the speed. An element's `.amplitude` is the sum over the orders, zero
    to peak, which is their peak at the worst phasing; `.order2` and so on are its parts. Its `.peak`,
    which checks judge, adds the `.steady` load at each speed, and the amplitudes that other sources cause.
    """

    type_name = "order_response"
    label = "Response to orders"
    menu_place = 4
    examines = EVERY_PREMISE
    basis = Basis.VIBRATION

    on: RotaryBody = field("The shaft on which the torque pulsates")
    orders: Annotated[tuple[tuple[float, float | Formula], ...], _OrderTable()] = field(
        "Each with its amplitude, zero to peak, which may be a formula of the speed", start=[[2, "40 N*m"]]
    )
    speeds: Speeds = base.speeds_field()
    modal_damping: Ratio = _modal_damping_field()
    about: About = base.about_field()
    slopes: Switch = base.slopes_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.orders[0][0] <= 0 or len(dict(self.orders)) < len(self.orders):
            yield Problem(("orders",), "Each order must be above 0, and listed once.", "Correct them.")

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        yield from super().omissions(name, machine)
        yield from off_range(name, machine.drive, self.on, self.speeds.first, self.speeds.last)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear, speeds = self.linearised(name, machine), base.above_zero(self.speeds)
        refuse_oversize(
            name, "speeds", len(speeds) * len(self.orders) * (3 * len(linear.drive.bodies) + 2 * len(linear.elements))
        )
        forcing = Forcing(linear, linear.drive.body(self.on), 1.0, modal_damping=self.modal_damping)
        waves = Waves(linear)
        loads = [index for index, signal in enumerate(waves.kinds) if signal.endswith((".torque", ".force", ".speed"))]

        def parts(speeds: Floats) -> Floats:
            return np.array(
                [
                    _sizes(amplitude, speeds) * waves.of(order * speeds, forcing.amplitudes(order * speeds))[0, loads]
                    for order, amplitude in self.orders
                ]
            )

        if not all(np.isfinite(_sizes(amplitude, speeds)).all() for _, amplitude in self.orders):
            raise fault(
                "An amplitude has no finite value at some speed.", "Check its formula.", "studies", name, "orders"
            )
        sizes = np.nan_to_num(parts(speeds), nan=np.nan, posinf=np.nan)
        columns = {"speed": Column(kinds.ANGULAR_SPEED, self.speeds.values)}
        signals, first = list(waves.kinds.items()), _blank_free_motion(self.speeds, sizes)
        for index, own in zip(loads, sizes.swapaxes(0, 1), strict=True):
            signal, kind = signals[index]
            columns[f"{signal}.amplitude"] = Column(kind, own.sum(axis=0))
            columns |= {
                f"{signal}.order{order:g}": Column(kind, size)
                for (order, _), size in zip(self.orders, own, strict=True)
            }
        criticals = np.sort(np.outer(linear.resonances, [1 / order for order, _ in self.orders]).ravel())
        peaks = find_peaks(
            lambda speeds: parts(speeds).sum(axis=0), speeds[first:], sizes.sum(axis=0)[:, first:], criticals
        )
        figures, findings, problems = _peak_figures(name, columns, peaks, kinds.ANGULAR_SPEED, "speeds")
        whole, levels = (
            WholeLoad(linear, waves, self.modal_damping),
            np.linspace(speeds[first], speeds[-1], _STEADY_SPEEDS),
        )
        steady = np.array([whole.steady((forcing.body, speed)) for speed in levels.tolist()]).T[loads]
        others = whole.of_other_sources(turning=self.on)[loads, None]

        def steady_at(speeds: Floats) -> Floats:
            return np.array([np.interp(speeds, levels, np.abs(own)) for own in steady])

        def total(speeds: Floats, way: float = 1.0) -> Floats:
            return np.asarray(parts(speeds).sum(axis=0) + others + way * steady_at(speeds))

        if (steady.any() or others.any()) and not peaks.unbounded:
            highest = find_peaks(total, speeds[first:], total(speeds[first:]), criticals)
            figures |= _whole_figures(
                dict(signals[index] for index in loads),
                steady_at(highest.frequencies).diagonal(),
                highest.sizes,
                figures,
            )
        if machine.drive.layout.stops:
            near = np.append(speeds[first:], peaks.frequencies)
            own = (
                _sizes(a, near) * waves.of(order * near, forcing.amplitudes(order * near))[0]
                for order, a in self.orders
            )
            whole.check_stops(np.nanmax(np.sum(list(own), axis=0), axis=1))
        whole.check_contact(
            lambda row: total(np.append(speeds[first:], peaks.frequencies), -1.0)[loads.index(row)].max() > 0
        )
        problems += [*whole.doubts, *_unresolved(name, linear)]
        worst = _largest(columns, _LOADS, figures) or _largest(columns, (".amplitude",), figures)
        by_order = tuple(worst[0].replace(".amplitude", f".order{order:g}") for order, _ in self.orders)
        plots = list(map(partial(Plot, "speed"), (worst, by_order)))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([" ".join([*findings, ZERO_TO_PEAK]), linear.assumptions], problems=problems),
            charts=Charts(plots),
            cursor=Cursor(pace=0.0),
        )
