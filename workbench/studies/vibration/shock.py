"""The shock spectrum."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated

import numpy as np

from solvers.memory import Floats
from solvers.vibration.shock import shock_spectrum
from workbench.fields.annotations import Ratio, Time
from workbench.fields.declaration import Condition, field, when
from workbench.fields.formats import Choice, Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine
from workbench.studies.vibration import base
from workbench.studies.vibration.base import Frequencies, FrequencyUnit, LinearStudy

_SHARES = np.linspace(0, 1, 201)
_PULSES = {
    "rectangular": ([0, 1], [1, 1]),
    "half_sine": (_SHARES, np.sin(math.pi * _SHARES)),
    "triangular": ([0, 0.5, 1], [0, 1, 0]),
}
_MOST_ROWS = 20_000


class _PulseTable(Rows):
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"time": Number(kinds.TIME), "level": Number(kinds.RATIO)}

    def describe(self) -> str:
        return 'list of pairs like [["0 ms", 0], ["5 ms", 1], ["30 ms", 0]]'


class ShockSpectrum(LinearStudy):
    """How much of a blow an isolator passes on, over the isolator's natural frequency.

    `passed` is the greatest force through spring and damper over the pulse's height, and `residual` its greatest after
    the pulse. A short impulse S passes on ω₀·S. A rectangular pulse of length τ passes on 2·sin(ω₀τ/2) up to ω₀τ = π,
    and 2 beyond, so it is isolated for ω₀τ < π/3. The model's own natural frequencies are marked.
    """

    type_name = "shock_spectrum"
    label = "Shock spectrum"
    menu_place = 8
    needs_parts = False

    pulse: Annotated[str, Choice((*_PULSES, "table"))] = field("Its shape", default="half_sine")
    duration: Time = field(
        "Of the pulse",
        above=0,
        start="50 ms",
        used=Condition('pulse is not "table"', lambda scope: scope.table.get("pulse") != "table"),
    )
    table: Annotated[tuple[tuple[float, float], ...], _PulseTable()] = field(
        "In any scale", used=when("pulse", "table"), start=[["0 ms", 0], ["5 ms", 1], ["50 ms", 0]]
    )
    damping_ratio: Ratio = field("Of the isolator", default=0.0, at_least=0, at_most=0.95)
    frequencies: Frequencies = base.frequencies_field(0.2, 50, 250)
    frequency_unit: FrequencyUnit = base.unit_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.table and (self.table[0][0] == self.table[-1][0] or not any(level for _, level in self.table)):
            yield Problem(("table",), "The pulse has no length or no height.", "Check the table.")
        if self.frequencies.count > _MOST_ROWS:
            yield Problem(("frequencies", "count"), f"The limit is {_MOST_ROWS:,} frequencies.", "Use fewer.")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        times, levels = (
            np.array(self.table).T if self.table else np.array(_PULSES[self.pulse], float) * [[self.duration], [1]]
        )
        own = self.linearised(name, machine).modes.frequencies if machine.drive.layout.springs else np.zeros(0)
        marked = {n: f for n, f in enumerate(own.tolist(), 1) if 0 < f <= self.frequencies.last}
        frequencies: Floats = np.append(base.above_zero(self.frequencies), list(marked.values()))
        spectra = shock_spectrum(times, levels / np.abs(levels).max(), frequencies, self.damping_ratio)
        (passed, at_modes), (residual, _) = (np.split(values, [self.frequencies.count]) for values in spectra)
        columns = {
            "frequency": Column(self.frequency_kind, self.frequencies.values),
            "passed": Column(kinds.RATIO, passed),
            "residual": Column(kinds.RATIO, residual),
        }
        figures = {
            f"mode{n}.passed": Figure(kinds.RATIO, value) for n, value in zip(marked, at_modes.tolist(), strict=True)
        }
        findings = [
            f"Mode {n}, at {self.frequency_words(f)}, passes on {figures[f'mode{n}.passed'].value:.3g} times the blow."
            for n, f in list(marked.items())[:2]
        ]
        scan = np.geomspace(0.01, 100, 161) / np.ptp(times)  # the answers must not depend on the rows
        spectrum = partial(shock_spectrum, times, levels / np.abs(levels).max(), damping_ratio=self.damping_ratio)
        scanned = spectrum(scan)[0]
        if row := int(np.argmax(scanned >= 1)):
            near = np.linspace(scan[row - 1], scan[row], 9)
            limit = float(np.interp(1, spectrum(near)[0], near))
            figures["isolation.frequency"] = Figure(self.frequency_kind, limit)
            findings.append(
                f"A mount isolates this blow if its natural frequency is under {self.frequency_words(limit)}."
            )
        inside = scanned[(scan >= self.frequencies.first) & (scan <= self.frequencies.last)]
        figures["passed.max"] = Figure(kinds.RATIO, float(inside.max(initial=passed.max())))
        plot = Plot("frequency", ("passed", "residual"))
        overlays = fixed(plot, dots("this model", zip(marked.values(), at_modes.tolist(), strict=True)))
        findings = findings or [f"In this range a mount passes on up to {passed.max():.3g} times the blow."]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings),
            charts=Charts([plot], overlays=overlays),
            cursor=Cursor(pace=0.0),
        )
