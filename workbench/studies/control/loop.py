"""The margins of a control loop."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from solvers.drive.elements import Control
from solvers.memory import Floats
from solvers.vibration.margins import Loop, growing_pole
from workbench.doubts import EVERY_PREMISE, Doubt
from workbench.fields.annotations import Angle
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import Choice, EntryName
from workbench.fields.ranges import Range, Spread
from workbench.fields.scope import Scope
from workbench.keys import Key, spell_key
from workbench.parts.assembly import Assembly
from workbench.parts.converter.part import Converter
from workbench.problems import Problem, fault, listed, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.closed_loops import (
    aliasing,
    coarse_sampling,
    common_period,
    instability,
    loop_at,
    saturated_loops,
)
from workbench.studies.design.knobs import knob_at
from workbench.studies.operating_point import OperatingPoint
from workbench.studies.presenting import findings_of, found_figures
from workbench.studies.study import Machine, Requirement, Study
from workbench.studies.vibration.base import LinearStudy, above_zero

_ROWS = 600
_NEAR = 3.0  # the Nyquist curve is drawn within this gain
_ALIASED = 0.15
_SENSITIVITY = 2.0
_BODE = Plot("frequency", ("loop.amplitude",))
_CLOSED = Plot("frequency", ("closed.amplitude", "sensitivity.amplitude"))
_PHASE, _NYQUIST = Plot("frequency", ("loop.unwrapped_phase",)), Plot("nyquist.x", ("nyquist.y",))
_STEP = Plot("step.time", ("step.response",))


def _controls_position(scope: Scope) -> bool:
    return scope.entry("parts", scope.table.get("controller")).get("control") == "position"


class _Offer(NamedTuple):
    figures: dict[str, Figure]
    changes: dict[Key, Any]


class LoopMargins(LinearStudy):
    """Opens a loop at its controller's output, and gives its margins, Bode and Nyquist curves, and step response.

    It is taken about steady running, with limits inactive, brakes released and all other loops closed. Of a converter
    it is the outermost loop, unless `loop` says otherwise. `stable` comes from the closed loop's poles. `phase_margin`
    is the least angle between L and −1 wherever |L| = 1, at `crossover`; `gain_margin` is the least factor above 1 that
    puts L through −1, at `phase_crossover`; `sensitivity.max` is the peak of 1/|1 + L|; and `bandwidth` is where |L/(1
    + L)| first falls to 1/√2. None depends on the rows, and one that does not exist is left out. The step response is
    that of L/(1 + L). `phase_crossover_gain` is |L| where the gain margin is found, and 0 where the phase never reaches
    −180°; a lower limit on `gain_margin` is then met.

    The loop of a sampled pid is exact if all sampled blocks have one period. Otherwise a hold counts as a delay of half
    its period, and there is a doubt where that is too rough.

    It offers the highest gain that has the wanted margin and a sensitivity of at most 2. If none has, it tries a
    longer integral time.
    """

    type_name = "loop"
    label = "Control loop"
    category = Study.category
    menu_place = 5
    usual_name = "margins"
    examines = EVERY_PREMISE

    controller: Annotated[str, EntryName("parts", "pid", ("converter",))] = field("At whose output it is opened")
    loop: Annotated[str, Choice(("position", "speed"))] = field(
        "The outer one; or the inner, with the outer taken away",
        default="position",
        used=Condition("a converter controls a position", _controls_position),
    )
    frequencies: Annotated[Spread, Range(kinds.FREQUENCY)] = field(
        "Of the rows. If empty: even on a logarithmic axis, around the crossover", default=None
    )
    wanted_margin: Angle = field("For which gains are offered", default=math.radians(60), above=0, at_most=math.pi / 2)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        drive = self._drive(machine, {})
        point = OperatingPoint(drive, has_slopes=True)
        loop = self._loop(name, drive, point)
        figures, offer = _margins(loop), self._offer(name, machine, loop)
        frequencies = above_zero(self.frequencies) if self.frequencies else _around(loop, figures)
        problems: list[Problem] = [*saturated_loops(drive, point), *self._doubts_of_sampling(name, drive, point, loop)]
        period = common_period(drive)
        exact = loop_at(drive, point, self._control(drive), period) if period else loop
        figures = {"stable": Figure(kinds.RATIO, float(exact.is_stable)), **figures}
        if not exact.is_stable:
            problems.insert(0, instability(self.controller, growing_pole(exact.poles)))
        times, steps = loop.step_response()
        if exact.is_stable and steps[-1] > 0:
            figures["overshoot"] = Figure(kinds.RATIO, max(float(steps.max() / abs(_at_rest(loop))) - 1, 0.0))
        findings = [_in_words(figures), self._offer_in_words(offer), *findings_of(drive), *_assumptions(drive, loop)]
        return Result(
            name,
            _columns(loop, frequencies, times, steps),
            figures | (offer.figures if offer else {}) | found_figures(drive),
            remarks=Remarks(findings, problems=problems),
            charts=_charts(self.controller, frequencies),
            cursor=Cursor(
                first_place=figures["crossover"].value if "crossover" in figures else None,
                pace=0.0,
                changes_at=(lambda _: offer.changes) if offer else None,
            ),
        )

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        return self.unread_reactions(name, machine)

    def _drive(self, machine: Machine, values: dict[str, Any]) -> Assembly:
        """With those values of its controller."""
        values = values | ({"control": "speed", "reference": 0.0} if self.loop == "speed" else {})
        changed = {self.controller: machine.parts[self.controller].replaced(values)}
        return machine.assembled(changed) if values else machine.drive

    def _control(self, drive: Assembly) -> Control:
        return next(own for own in drive.layout.controls if own.owner == self.controller)

    def _doubts_of_sampling(self, name: str, drive: Assembly, point: OperatingPoint, loop: Loop) -> Iterator[Doubt]:
        if not loop.period and (error := aliasing(drive, point, self._control(drive))):
            margin, is_off = loop.gain_margin, error > _ALIASED
            if is_off or not margin or error * margin.value > _ALIASED * loop.greatest_sensitivity:
                found = coarse_sampling(("studies", name), ("*",) if is_off else ("gain_margin", "phase_crossover*"))
                yield replace(found, is_latent=not is_off)

    def restated(self, requirement: Requirement, result: Result) -> Requirement:
        """Where the phase never reaches −180°, any gain margin is met."""
        if requirement.figure != "gain_margin" or "gain_margin" in result.figures or requirement.is_upper:
            return requirement
        subject, limit = "the gain at a phase of −180°", 1 / max(requirement.limit, 1.0)
        return requirement._replace(figure="phase_crossover_gain", subject=subject, limit=limit, is_upper=True)

    def _loop(self, name: str, drive: Assembly, point: OperatingPoint) -> Loop:
        part, key = drive.parts[self.controller], ("studies", name, "controller")
        if isinstance(part, Converter) and part.control not in {"speed", "position"}:
            raise fault(f"Under {part.control} control it has no loop to open.", "Choose a pid that feeds it.", *key)
        period = common_period(drive) if any(own.owner == self.controller for own in drive.layout.holds) else 0.0
        loop = loop_at(drive, point, self._control(drive), period)
        if not (len(loop.a) and np.abs(loop.gains).max() > 1e-12):
            cause = f"The output of {quoted(self.controller)} does not come back to what it measures."
            raise fault(cause, "Let it measure a signal, and let a source read its output.", *key)
        return loop

    def _offer(self, name: str, machine: Machine, loop: Loop) -> _Offer | None:
        part = machine.parts[self.controller]
        gain_key, time_key = "gain", "integral_time"
        if isinstance(part, Converter):
            gain_key, time_key = (
                ("position_gain", "") if self.loop == "position" else ("speed_gain", "speed_integral_time")
            )

        def present(key: str) -> float:
            found = machine.drive.found.get((self.controller, key))
            return found.value if found else float(getattr(part, key, None) or 0.0)

        for stretch in (1, 3, 10, 30) if present(time_key) else (1,):
            values = {time_key: stretch * present(time_key)} if present(time_key) else {}
            if stretch > 1:
                drive = self._drive(machine, values)
                loop = self._loop(name, drive, OperatingPoint(drive, has_slopes=True))
            if factor := loop.factor_for(self.wanted_margin, _SENSITIVITY):
                values = {gain_key: _rounded_down(factor * present(gain_key)), **values}
                knobs = {key: knob_at(machine.scope, spell_key(("parts", self.controller, key))) for key in values}
                return _Offer(
                    {f"offered.{key}": Figure(knobs[key].kind, value) for key, value in values.items()},
                    {knobs[key].key: knobs[key].raw(value, 4) for key, value in values.items()},
                )
        return None

    def _offer_in_words(self, offer: _Offer | None) -> str:
        margin = f"a phase margin of {in_words(self.wanted_margin, kinds.ANGLE)}"
        if not offer:
            return f"No gain gives {margin}. Look in Bode's curve for a lag, or for a vibration with little damping."
        values = (f"{key.partition('.')[2]} = {in_words(value, kind)}" for key, (kind, value) in offer.figures.items())
        return f"The quickest loop with {margin} has {listed(values, 'and')}."


def _rounded_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    return math.trunc(value / step) * step


def _at_rest(loop: Loop) -> complex:
    return complex(loop.gains[0] / (1 + loop.gains[0]))


def _margins(loop: Loop) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    if phase := loop.phase_margin:
        figures |= {
            "phase_margin": Figure(kinds.ANGLE, phase.value),
            "crossover": Figure(kinds.FREQUENCY, phase.frequency),
        }
    if gain := loop.gain_margin:
        figures |= {
            "gain_margin": Figure(kinds.RATIO, gain.value),
            "phase_crossover": Figure(kinds.FREQUENCY, gain.frequency),
        }
    figures["phase_crossover_gain"] = Figure(kinds.RATIO, 1 / gain.value if gain else 0.0)
    figures["sensitivity.max"] = Figure(kinds.RATIO, loop.greatest_sensitivity)
    if bandwidth := loop.bandwidth:
        figures["bandwidth"] = Figure(kinds.FREQUENCY, bandwidth)
    return figures


def _around(loop: Loop, figures: dict[str, Figure]) -> Floats:
    marks = [own.value for own in figures.values() if own.kind is kinds.FREQUENCY] or [float(np.median(loop.grid))]
    low, high = min(marks) / 20, min(max(30 * min(marks), 3 * max(marks)), 1e4 * min(marks))
    high = min(high, float(loop.grid[-1]))
    return np.union1d(np.geomspace(low, high, _ROWS), loop.grid[(loop.grid > low) & (loop.grid < high)])


def _columns(loop: Loop, frequencies: Floats, times: Floats, steps: Floats) -> dict[str, Column]:
    gains, rows = loop.gain(frequencies), np.linspace(0, times[-1], len(frequencies))
    columns = {"frequency": Column(kinds.FREQUENCY, frequencies)}
    for name, values in {"loop": gains, "closed": gains / (1 + gains), "sensitivity": 1 / (1 + gains)}.items():
        columns[f"{name}.amplitude"] = Column(kinds.RATIO, np.abs(values))
        columns[f"{name}.phase"] = Column(kinds.ANGLE, np.angle(values))
    near = np.where(np.abs(gains) <= max(_NEAR, 1.5 * np.abs(gains).min()), gains, complex(np.nan, np.nan))
    return columns | {
        "loop.unwrapped_phase": Column(kinds.ANGLE, loop.unwrapped_phase(frequencies)),
        "nyquist.x": Column(kinds.RATIO, near.real),
        "nyquist.y": Column(kinds.RATIO, near.imag),
        "step.time": Column(kinds.TIME, rows),
        "step.response": Column(kinds.RATIO, np.interp(rows, times, steps)),
    }


def _charts(controller: str, frequencies: Floats) -> Charts:
    circle, ends = np.exp(1j * np.linspace(0, math.tau, 121)), frequencies[[0, -1]]
    overlays = {
        _BODE: [Overlay("gain of 1", ends, np.ones(2), faint=True)],
        _PHASE: [Overlay("−180°", ends, np.full(2, -math.pi), faint=True)],
        _NYQUIST: [
            Overlay("gain of 1", circle.real, circle.imag, faint=True),
            Overlay("−1", -np.ones(2), np.zeros(2), True),
        ],
    }
    return Charts(
        [_BODE, _PHASE, _STEP],
        further={"Nyquist curve": _NYQUIST, "Closed loop and sensitivity": _CLOSED},
        of_parts={controller: _NYQUIST},
        overlays={plot: own.copy for plot, own in overlays.items()},
        logarithmic=[_BODE, _CLOSED],
        over_decades=[_PHASE],
    )


def _in_words(figures: dict[str, Figure]) -> str:
    if not figures["stable"].value:
        return "The loop is unstable, so its margins say nothing of safety."
    words = {name: in_words(value, kind) for name, (kind, value) in figures.items()}
    margins = [
        f"a {margin.replace('_', ' ')} of {words[margin]} at {words[at]}"
        for margin, at in (("phase_margin", "crossover"), ("gain_margin", "phase_crossover"))
        if margin in words
    ]
    return f"The loop is stable, with {listed(margins, 'and')}." if margins else "The loop is stable at any gain."


def _assumptions(drive: Assembly, loop: Loop) -> Iterator[str]:
    if drive.ticks and not loop.period:
        yield "Assumed: a hold is a delay of half its period, by Padé's approximation. That holds well below its rate."
    if any(own.play for own in drive.layout.springs) or drive.layout.frictions:
        yield "Assumed: backlash is closed, and dry friction is left out. A transient shows whether the loop hunts."
