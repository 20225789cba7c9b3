"""Amplitude curves with jumps, beside harmonic balance."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from solvers.vibration.spectra import harmonics
from workbench.doubts import OF_A_CALCULATION, Concern, Doubt, doubt
from workbench.fields.annotations import Count
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.fields.scope import Scope
from workbench.parts.springing import deflection_name
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import fixed
from workbench.studies.study import Machine, part_of
from workbench.studies.vibration import base
from workbench.studies.vibration.base import ZERO_TO_PEAK, Frequencies, FrequencyUnit, Linearised
from workbench.studies.vibration.harmonic_balance import Oscillator
from workbench.studies.vibration.transient_reading import TransientName, TransientReading

_MOST_ROUNDS = 6


class AmplitudeCurve(TransientReading):
    """The steady amplitude of a nonlinear coupling, as the frequency is stepped up and then down. It shows the jumps.

    Each step starts from the state that the one before left. The amplitude is that of the fundamental, zero to peak.
    For one mass on c₀·δ + c₁·δ³ the plot also has harmonic balance, A²·[(c₀ + ¾c₁A² − Jω²)² + (dω)²] = H², with its
    backbone and its unstable branch. Under a mean load M the mean deflection solves c₀δ₀ + c₁δ₀(δ₀² + 1.5A²) = M, and
    c₀ gains 3c₁δ₀². With any other spring, friction or changing load in the model, it is not drawn.
    """

    type_name = "amplitude_curve"
    label = "Amplitude curve with jumps"
    menu_place = 11
    examines = OF_A_CALCULATION

    study: TransientName = field("Gives the start and the solver's settings")
    excite: Annotated[str, EntryName("parts", "torque", ("force",))] = field("The part whose frequency is stepped")
    element: Annotated[str, EntryName("parts", "shaft", ("spring",))] = field("Whose deflection is followed")
    frequencies: Frequencies = base.frequencies_field(5, 30, 40)
    periods: Count = field(
        "To settle at each step. They are repeated up to six times, if needed", default=60, at_least=4, at_most=100_000
    )
    frequency_unit: FrequencyUnit = base.unit_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.frequencies.first == 0 or not 2 <= self.frequencies.count <= 2000:
            yield Problem(("frequencies",), "It needs 2 to 2,000 frequencies, above 0.", "Change the range.")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        source: Any = machine.parts[self.excite]
        if not source.amplitude:
            raise fault(
                "It has no amplitude, so it excites nothing.", "Give it one.", "parts", self.excite, "amplitude"
            )
        axis, frequencies = machine.drive.elements[self.element][0], self.frequencies.values
        signal = f"{self.element}.{deflection_name(axis)}"
        state = None
        steps = [*frequencies.tolist(), *frequencies[::-1].tolist()]
        amplitudes, unsettled = [], 0
        for index, frequency in enumerate(steps):
            drive = machine.assembled({self.excite: source.replaced({"frequency": frequency})})
            ends = np.array([[self.periods // 2], [self.periods]])
            times = math.tau / frequency * (ends + np.linspace(-1, 0, 65))
            for _ in range(_MOST_ROUNDS):  # next to a jump the motion lingers
                solution = self.transient(machine).solve(
                    self.study, drive, times.ravel(), part_of(progress, index, len(steps)), state
                )
                values = solution.table[[s.name for s in drive.signals].index(signal)]
                state = solution.state
                earlier, last = (
                    abs(harmonics(*wave, frequency, 1)[0]) for wave in zip(times, values.reshape(2, -1), strict=True)
                )
                if abs(earlier - last) <= 0.01 * last:
                    break
            else:
                unsettled += 1
            amplitudes.append(last)
        up = np.array(amplitudes[: len(frequencies)])
        down = np.array(amplitudes[: len(frequencies) - 1 : -1])
        kind = kinds.POSITIONS[axis]
        columns = {
            "frequency": Column(self.frequency_kind, frequencies),
            "up.amplitude": Column(kind, up),
            "down.amplitude": Column(kind, down),
        }
        figures = {"amplitude.max": Figure(kind, max(amplitudes))}
        finding = "The two sweeps agree: there is no jump."
        if len(apart := frequencies[np.abs(up - down) > 0.2 * np.maximum(up, down)]):
            figures |= {
                "jump.low": Figure(self.frequency_kind, float(apart[0])),
                "jump.high": Figure(self.frequency_kind, float(apart[-1])),
            }
            finding = (
                f"From {self.frequency_words(apart[0])} to {self.frequency_words(apart[-1])} two amplitudes are "
                "possible, and the motion jumps between them."
            )
        problems = list(self._doubts(name, unsettled, np.maximum(up, down)))
        plot = Plot("frequency", ("up.amplitude", "down.amplitude"))
        overlays = fixed(plot, self._harmonic_balance(name, machine))
        findings = [f"{finding} The greatest is {in_words(max(amplitudes), kind)}. {ZERO_TO_PEAK}"]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=problems),
            charts=Charts([plot], overlays=overlays),
            cursor=Cursor(pace=0.0),
        )

    def _doubts(self, name: str, unsettled: int, heights: Floats) -> Iterator[Doubt]:
        if unsettled:
            cause = f"{unsettled} of the steps had not settled."
            yield doubt(Concern.UNSETTLED, cause, "Give more periods, or more damping.", "studies", name, "periods")
        top = int(heights.argmax())
        beside = [heights[at] for at in (top - 1, top + 1) if 0 <= at < len(heights)]
        if len(beside) == 2 and max(beside) < 0.95 * heights[top]:
            cause = "The steps are so far apart that the greatest amplitude may lie between two."
            key, about = ("studies", name, "frequencies"), ("amplitude.max",)
            yield Doubt(key, cause, "Raise the count.", concern=Concern.COARSE, about=about, is_latent=True)

    def _harmonic_balance(self, name: str, machine: Machine) -> list[Overlay]:
        oscillator = Oscillator.of(Linearised(name, machine, False, False), self.element, self.excite)
        return oscillator.curves(np.linspace(self.frequencies.first, self.frequencies.last, 120)) if oscillator else []
