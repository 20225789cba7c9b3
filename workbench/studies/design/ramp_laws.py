"""Which law of run-up leaves the least vibration, and how short it may be."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Annotated, Any

import numpy as np

from solvers.drive.residual import residual_energy
from solvers.drive.statics import NoEquilibriumError, Statics
from solvers.precompile import Entry
from solvers.vibration.linearising import tangent_stiffnesses
from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import Ratio
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice, EntryName
from workbench.fields.ranges import Range, Spread
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.motion import Motion
from workbench.parts.own_modes import lowest_mode
from workbench.parts.ramps import Shaper
from workbench.problems import ModelError, Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Drawings, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import CATEGORY
from workbench.studies.design.knobs import Knob, Varied
from workbench.studies.design.sweep import grid_of, map_of
from workbench.studies.presenting import dots, fixed
from workbench.studies.steady_running import RELEASED, Running
from workbench.studies.study import Machine, Study
from workbench.studies.transient import Transient

MotionName = Annotated[str, EntryName("parts", "motion")]
_LAWS = ("linear", "u", "s", "double_s", "smooth_s", "half_sine")
_SCANS_PER_PERIOD, _MOST_SCANS, _MOST_ROWS, _MAP = 5, 300, 2000, 21


class _Machine:
    """One of the machines that the ramp must suit. A faster one is the same machine under a slower motion."""

    def __init__(self, study: "RampLaws", name: str, machine: Machine, shaper: Shaper, pace: float) -> None:
        if faults := machine.faults():
            raise ModelError(faults)
        self._name = name
        self._machine = machine
        self._part = study.motion
        self._pace = pace
        self._shaper = shaper
        self._transient = Transient.read({"duration": "1 s", "start": study.start}, machine.scope)
        motion = machine.part(study.motion, Motion)
        self._motion = motion
        drive = machine.drive
        running = Running(drive, drive.body(self._motion.on), braked_at=RELEASED)
        self._speeds = running.speeds(self._motion.speed)
        strains = dict.fromkeys(drive.layout.springs, 0.0)
        with suppress(NoEquilibriumError):
            loads = running.loads(self._speeds) + running.driving(self._speeds)
            strains = Statics(drive.first_laws, [(load.body, -load.force) for load in loads]).strains
        self._springs = list(zip(strains.values(), tangent_stiffnesses(drive.laws, strains).values(), strict=True))
        start = self._transient.starting_state(name, drive)
        self._sudden = residual_energy(drive.packed, start, self._speeds, self._springs)
        if not self._sudden:
            raise fault(
                "Nothing can vibrate behind that motion.",
                "Join a body to it by a spring, a shaft or a rope.",
                "studies",
                name,
                "motion",
            )

    def ratio(self, law: str, time: float, middle: tuple[float, float] | None = None) -> float:
        """`middle` is where the two ramps of double_s meet, as shares."""
        motion, time = self._motion, time * self._pace
        keys = {
            "law": law,
            "time": time,
            "distance": None,
            "shaper_frequency": self._shaper.frequency / self._pace,
            "shaper_damping": self._shaper.damping,
        }
        keys |= (
            {"middle_time": middle[0] * time, "middle_speed": middle[1] * motion.speed}
            if middle
            else {"middle_time": motion.middle_time and motion.middle_time / motion.time * time}
        )
        drive = self._machine.assembled({self._part: motion.replaced(keys)})
        end = self._transient.solve(
            self._name, drive, np.array([time + drive.shapers[self._part].delay]), lambda _: None
        )
        return residual_energy(drive.packed, end.state, self._speeds, self._springs) / self._sudden


class RampLaws(Study):
    """How much vibration each law of run-up leaves, and the shortest ramp that is quiet.

    The residual ratio is the vibration's energy at the end of the ramp, over that after a sudden start. Each value is a
    run of the whole model, with the motion's own shaper. If the machine is only known within a range, it is the worst
    over that range, with the shaper still tuned to the model as it is. The summary has `LAW.quiet_time`, found between
    the rows. With `table = "double_s"` it maps that law over where its two ramps meet, at the motion's own time.
    """

    type_name = "ramp_laws"
    label = "Run-up laws"
    menu_place = 7
    category = CATEGORY
    is_aid = True
    examines = OF_A_CALCULATION
    usual_name = "ramps"

    motion: MotionName = field("The run-up")
    table: Annotated[str, Choice(("laws", "double_s"))] = field("What the table and the plots show", default="laws")
    times: Annotated[Spread, Range(kinds.TIME)] = field(
        "Of the ramp", used=when("table", "laws"), start={"from": "0.5 s", "to": "10 s", "count": 39}
    )
    quiet: Ratio = field("The greatest residual ratio that counts as quiet", default=1e-3, at_least=1e-9, at_most=0.5)
    frequency_spread: Ratio = field(
        "By what share the natural frequencies may be off, either way", default=0.0, at_least=0, at_most=0.6
    )
    uncertain: Annotated[tuple[Knob, ...], Varied(("from", "to", "count"), 1)] = field(
        "A value that is only known within a range, such as a rope's length", default=()
    )
    start: Annotated[str, Choice(("rest", "equilibrium"))] = field(
        "As in a transient; a hanging load needs equilibrium", default="rest"
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.times and (not self.times.first or self.times.count > _MOST_ROWS):
            yield Problem(("times",), f"It takes up to {_MOST_ROWS:,} times, above 0.", "Change the range.")
        if self.uncertain and self.uncertain[0].count > 50:
            yield Problem(("uncertain",), "The limit is 50 values.", "Use fewer.")

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return machine.drive.kernels

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        motion = machine.parts[self.motion]
        if not isinstance(motion, Motion) or not motion.is_run_up or not motion.speed or machine.drive.layout.linkages:
            raise fault(
                "The motion must run up to a speed, in a drive without linkages.",
                'Give it a law such as "s".',
                "parts",
                self.motion,
                "law",
            )
        variants = [machine.variant(changes) for changes in grid_of(self.uncertain)] if self.uncertain else [machine]
        paces = 1 + self.frequency_spread * np.linspace(-1, 1, 5 if self.frequency_spread else 1)
        machines = [
            _Machine(self, name, variant, machine.drive.shapers[self.motion], pace)
            for variant in variants
            for pace in paces.tolist()
        ]
        done = 0.0

        @cache
        def ratio(law: str, time: float, middle: tuple[float, float] | None = None) -> float:
            progress(done)
            return max(machine.ratio(law, time, middle) for machine in machines)

        def advance(share: float) -> None:
            nonlocal done
            done = share

        return (
            self._map(name, machine, motion, ratio, advance)
            if self.table == "double_s"
            else self._laws(name, machine, motion, ratio, advance)
        )

    def _laws(
        self,
        name: str,
        machine: Machine,
        motion: Motion,
        ratio: Callable[..., float],
        advance: Callable[[float], None],
    ) -> Result:
        times = self.times.values
        columns = {"time": Column(kinds.TIME, self.times.values)}
        quiet = {}
        needed = np.ptp(times) * lowest_mode(machine.drive)[0] / math.tau * _SCANS_PER_PERIOD
        scan = np.linspace(
            times[0], times[-1], (len(times) - 1) * max(math.ceil(min(needed, _MOST_SCANS) / len(times)), 1) + 1
        )
        for index, law in enumerate(_LAWS):
            advance(index / len(_LAWS))
            columns[law] = Column(kinds.RATIO, np.array([ratio(law, time) for time in times.tolist()]))
            if found := _first_quiet(partial(ratio, law), scan.tolist(), self.quiet):
                quiet[law] = found
        worst = " over the whole range" if self.uncertain or self.frequency_spread else ""
        delay = machine.drive.shapers[self.motion].delay
        findings = [f"No law is quiet{worst} within these times. Try longer ones, or a shaper on the motion."]
        changes_at: Callable[[int], Mapping[Key, Any]] | None = None
        if ranked := sorted(quiet, key=quiet.__getitem__):
            best, time = ranked[0], math.ceil(quiet[ranked[0]] * 1e4) / 1e4
            added = f", to which the shaper adds {in_words(delay, kinds.TIME)}" if delay else ""
            findings = [
                f"The shortest ramp that is quiet{worst} is {quoted(best)}, in {in_words(time, kinds.TIME)}{added}."
            ]
            if others := [f"{quoted(law)} in {in_words(quiet[law], kinds.TIME)}" for law in ranked[1:3]]:
                findings.append(f"Next are {', '.join(others)}.")
            changes: dict[Key, Any] = {
                ("parts", self.motion, "law"): best,
                ("parts", self.motion, "time"): f"{time:g} s",
            }
            changes_at = lambda _: changes  # noqa: E731
        plot = Plot("time", _LAWS)
        marks = [
            Overlay("quiet", times[[0, -1]], np.full(2, self.quiet)),
            *dots("first quiet", ((time, self.quiet) for time in quiet.values())),
        ]
        figures = {f"{law}.quiet_time": Figure(kinds.TIME, time) for law, time in quiet.items()}
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings),
            charts=Charts([plot], overlays=fixed(plot, marks), logarithmic=[plot]),
            cursor=Cursor(first_place=min(quiet.values(), default=None), pace=0.0, changes_at=changes_at),
        )

    def _map(
        self,
        name: str,
        machine: Machine,
        motion: Motion,
        ratio: Callable[..., float],
        advance: Callable[[float], None],
    ) -> Result:
        speeds = kinds.SPEEDS[machine.drive.axis(motion.on)]
        knobs = tuple(
            Knob(("parts", self.motion, key), kind, kind.si, None, False, 0.1 * whole, 0.9 * whole, _MAP)
            for key, kind, whole in (("middle_time", kinds.TIME, motion.time), ("middle_speed", speeds, motion.speed))
        )
        points, ratios = grid_of(knobs), np.zeros(_MAP**2)
        for row, (time, speed) in enumerate(points.values.tolist()):
            advance(row / len(points))
            ratios[row] = ratio("double_s", motion.time, (time / motion.time, speed / motion.speed))
        best, plot = int(ratios.argmin()), Plot(knobs[0].name, ("double_s",))
        return Result(
            name,
            points.columns
            | {"double_s": Column(kinds.RATIO, ratios), "run": Column(kinds.RATIO, np.arange(1.0, len(ratios) + 1))},
            {"double_s.least": Figure(kinds.RATIO, float(ratios[best]))},
            remarks=Remarks(
                [
                    f"In {in_words(motion.time, kinds.TIME)} the least ratio on this grid is {ratios[best]:.2g}, "
                    f"at {points.in_words(best)}."
                ]
            ),
            charts=Charts([plot], scattered=[plot]),
            cursor=Cursor(
                along="run",
                first_place=best + 1,
                pace=0.0,
                changes_at=lambda row: {("parts", self.motion, "law"): "double_s"} | points.changes(row),
            ),
            drawings=Drawings(
                [map_of("log₁₀ of the residual ratio", Column(kinds.RATIO, np.log10(np.maximum(ratios, 1e-6))), knobs)]
            ),
        )


def _first_quiet(ratio: Callable[[float], float], scan: list[float], level: float) -> float | None:
    """A quiet window may be much narrower than the scan's step, so each dip is followed to its bottom."""
    from scipy.optimize import brentq, minimize_scalar  # SciPy is slow to import

    if ratio(scan[0]) <= level:
        return scan[0]
    for index, time in enumerate(scan):
        before, after = scan[max(index - 1, 0)], scan[min(index + 1, len(scan) - 1)]
        if ratio(time) > level and before < after and ratio(time) <= min(ratio(before), ratio(after)):
            time = float(
                minimize_scalar(
                    ratio, bounds=(before, after), options={"xatol": 0.05 * math.sqrt(level) * (after - before)}
                ).x
            )
        if ratio(time) <= level:
            return float(brentq(lambda t: math.sqrt(ratio(t)) - math.sqrt(level), before, time, xtol=1e-6 * time))
    return None
