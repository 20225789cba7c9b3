"""Amplitude curves with jumps, beside harmonic balance."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.memory import Floats
from solvers.vibration.spectra import harmonics
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Count
from workbench.model.formats import EntryName
from workbench.model.problems import Problem, fault
from workbench.model.scope import Scope
from workbench.parts.elastic import Shaft, Spring
from workbench.parts.springing import deflection_name
from workbench.results.result import Column, Figure, Overlay, Plot, Result
from workbench.studies.presenting import dots, fixed, in_words
from workbench.studies.study import part_of
from workbench.studies.vibration import base
from workbench.studies.vibration.base import ZERO_TO_PEAK, Frequencies, FrequencyUnit, Linearised
from workbench.studies.vibration.transient_reading import TransientName, TransientReading

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_MOST_ROUNDS = 6


class AmplitudeCurve(TransientReading):
    """The steady amplitude of a nonlinear coupling, as the frequency is stepped up and then down. It shows the jumps.

    Each step starts from the state that the one before left. The amplitude is that of the fundamental, zero to peak.
    For one mass on c₀·δ + c₁·δ³ the plot also has harmonic balance, A²·[(c₀ + ¾c₁A² − Jω²)² + (dω)²] = H², with its
    backbone and its unstable branch.
    """

    type_name = "amplitude_curve"
    label = "Amplitude curve with jumps"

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

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        source: Any = reading.parts[self.excite]
        if not source.amplitude:
            raise fault(
                "It has no amplitude, so it excites nothing.", "Give it one.", "parts", self.excite, "amplitude"
            )
        axis, frequencies = reading.assembly.elements[self.element][0], self.frequencies.values
        signal = f"{self.element}.{deflection_name(axis)}"
        state = None
        steps = [*frequencies.tolist(), *frequencies[::-1].tolist()]
        amplitudes, unsettled = [], 0
        for index, frequency in enumerate(steps):
            drive = reading.assembled({self.excite: source.model_copy(update={"frequency": frequency})})
            ends = np.array([[self.periods // 2], [self.periods]])
            times = math.tau / frequency * (ends + np.linspace(-1, 0, 65))
            for _ in range(_MOST_ROUNDS):  # next to a jump the motion lingers
                solution = self.transient(reading).solve(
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
        doubt = Problem(
            ("studies", name, "periods"),
            f"{unsettled} of the steps had not settled.",
            "Give more periods, or more damping.",
            True,
        )
        plot = Plot("frequency", ("up.amplitude", "down.amplitude"))
        overlays = fixed(plot, self._harmonic_balance(name, reading, source))
        findings = [f"{finding} The greatest is {in_words(max(amplitudes), kind)}. {ZERO_TO_PEAK}"]
        return Result(
            name,
            columns,
            figures,
            findings=findings,
            problems=[doubt] if unsettled else [],
            plots=[plot],
            overlays=overlays,
            pace=0.0,
        )

    def _harmonic_balance(self, name: str, reading: "Reading", source: Any) -> list[Overlay]:
        coupling, linear = reading.parts[self.element], Linearised(name, reading, False, False)
        assert isinstance(coupling, Shaft | Spring)
        element, model = linear.elements.get(self.element), linear.model
        if element is None or len(model.elements) != 1 or coupling.backlash or coupling.table or coupling.preload:
            return []
        levers = {coordinate: lever for coordinate, lever in element.levers.items() if coordinate in model.free}
        shaken, factor = model.bodies[linear.drive.body(source.on)]
        if shaken not in levers:
            return []
        inertia = 1 / sum(lever**2 / model.masses[coordinate] for coordinate, lever in levers.items())
        force = abs(source.amplitude * factor * levers[shaken]) * inertia / model.masses[shaken]
        return balance_curves(
            inertia,
            element.stiffness,
            coupling.cubic,
            element.damping,
            force,
            np.linspace(self.frequencies.first, self.frequencies.last, 120),
        )


def balance_curves(
    inertia: float, stiffness: float, cubic: float, damping: float, force: float, frequencies: Floats
) -> list[Overlay]:
    """A cubic in A² at each frequency. Of three roots the middle one is unstable; so is one that has softened away."""
    stable, unstable = list[tuple[float, float]](), list[tuple[float, float]]()
    for frequency in frequencies.tolist():
        detuning, hardening = stiffness - inertia * frequency**2, 0.75 * cubic
        terms = [hardening**2, 2 * hardening * detuning, detuning**2 + (damping * frequency) ** 2, -(force**2)]
        for root in np.roots(terms):
            if abs(root.imag) < 1e-9 * abs(root) and root.real > 0 and stiffness + 4 / 3 * hardening * root.real > 0:
                is_stable = np.polyval(np.polyder(terms), root.real) > 0
                (stable if is_stable else unstable).append((frequency, math.sqrt(root.real)))
    heights = np.linspace(0, max((amplitude for _, amplitude in stable), default=0.0), 100)
    backbone = np.sqrt(np.maximum(stiffness + 0.75 * cubic * heights**2, 0.0) / inertia)
    inside = (backbone >= frequencies[0]) & (backbone <= frequencies[-1])
    return (
        ([Overlay("backbone", backbone[inside], heights[inside])] if inside.sum() > 1 else [])
        + dots("harmonic balance", stable)
        + dots("unstable", unstable)
    )
