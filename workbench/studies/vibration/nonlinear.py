"""Studies that run the transient, and read its vibration."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.memory import Floats
from solvers.precompile import Entry
from solvers.vibration.spectra import harmonics, spectrum, strongest
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import Count, Frequency, Time
from workbench.model.formats import EntryName, ResultName
from workbench.model.problems import Problem, fault, listed, quoted, suggestion
from workbench.model.scope import Scope
from workbench.parts.assembly import Assembly, Signal
from workbench.parts.elastic import Shaft, Spring
from workbench.parts.springing import deflection_name
from workbench.results.result import Column, Figure, Overlay, Plot, Result
from workbench.studies.presenting import dots, fixed, in_words, refuse_oversize
from workbench.studies.study import part_of
from workbench.studies.transient import Transient
from workbench.studies.vibration import base
from workbench.studies.vibration.base import ZERO_TO_PEAK, Frequencies, FrequencyUnit, Linearised, VibrationStudy

if TYPE_CHECKING:
    from workbench.model.reading import Reading

TransientName = Annotated[str, EntryName("studies", "transient")]
SignalName = Annotated[str, ResultName("signal")]
_HARMONICS = 10
_MOST_ROUNDS = 6
_SAMPLES = 16_384


def signal_named(drive: Assembly, name: str, *key: str | int) -> Signal:
    signals = {signal.name: signal for signal in drive.signals}
    if name not in signals:
        raise fault(
            f"There is no signal {quoted(name)}.",
            suggestion(name, signals, f"Use one such as {listed(list(signals)[:3])}."),
            *key,
        )
    return signals[name]


class TransientReading(VibrationStudy):
    if TYPE_CHECKING:
        study: str

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.assembly.kernels

    def transient(self, reading: "Reading") -> Transient:
        study = reading.studies[self.study]
        assert isinstance(study, Transient)
        return study


class Spectrum(TransientReading):
    """The sine waves in a signal of a transient, over a span of time.

    The table has the amplitudes, zero to peak, through Hann's window; the mean is taken out. The summary has the
    strongest peaks. With a `fundamental`, it also has the first ten harmonics, over a whole number of its periods.
    Their phases are those of a cosine from time 0, so a sine has −90°.
    """

    type_name = "spectrum"
    label = "Spectrum"

    study: TransientName = field("The run to read")
    signal: SignalName = field("Such as shaft.torque. If empty: the first that the run plots", default=None)
    start: Time = field("Of the span; leave out the run-up", default=0.0, at_least=0)
    end: Time = field("If empty: the end of the run", default=None, above=0)
    fundamental: Frequency = field("For the harmonics", default=None, above=0)
    highest: Frequency = field("To show. If empty: a little past the peaks", default=None, above=0)
    frequency_unit: FrequencyUnit = base.unit_field()

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        transient, drive, key = self.transient(reading), reading.assembly, ("studies", name)
        end = self.end or transient.duration
        if not self.start < end <= transient.duration:
            raise fault(
                f"The span must lie within the run's {transient.duration:g} s.",
                "Move it, or lengthen the run.",
                *key,
                "start",
            )
        if self.fundamental and (end - self.start) * self.fundamental < math.tau * (1 - 1e-9):
            raise fault("The span is shorter than one period.", "Lengthen it.", *key, "fundamental")
        if self.signal:
            signal_named(drive, self.signal, *key, "signal")
        finest = max((end - self.start) / (transient.step or math.inf), (end - self.start) * 2 * (self.highest or 0.0))
        steps = transient.solve(self.study, drive, np.array([end]), progress).steps  # they resolve every wave
        times = np.linspace(self.start, end, max(_SAMPLES, math.ceil(finest), 3 * steps))
        refuse_oversize(name, "highest", len(times) * (len(drive.signals) + 8))
        run = transient.run_at(self.study, drive, times, progress)
        signal = self.signal or run.plots[-1].curves[0]
        kind, values = run.columns[signal]
        frequencies, amplitudes = spectrum(values, times[1] - times[0])
        peaks = strongest(frequencies, amplitudes, 6) if np.ptp(values) > 1e-9 * np.abs(values).max() else []
        shown = frequencies <= (
            self.highest or 1.4 * max((frequency for frequency, _ in peaks), default=frequencies[200])
        )
        columns = {
            "frequency": Column(self.frequency_kind, frequencies[shown]),
            f"{signal}.amplitude": Column(kind, amplitudes[shown]),
        }
        figures = {f"{signal}.mean": Figure(kind, float(values.mean()))}
        for number, (frequency, amplitude) in enumerate(peaks, 1):
            figures |= {
                f"peak{number}.frequency": Figure(self.frequency_kind, frequency),
                f"peak{number}.amplitude": Figure(kind, amplitude),
            }
        for number, wave in enumerate(
            harmonics(times, values, self.fundamental, _HARMONICS) if self.fundamental else (), 1
        ):
            figures |= {
                f"harmonic{number}.amplitude": Figure(kind, abs(wave)),
                f"harmonic{number}.phase": Figure(kinds.ANGLE, float(np.angle(wave))),
            }
        words = listed(
            (f"{in_words(amplitude, kind)} at {self.frequency_words(frequency)}" for frequency, amplitude in peaks[:3]),
            "and",
        )
        finding = (
            f"The strongest waves in {signal} are {words}. {ZERO_TO_PEAK}"
            if peaks
            else f"{signal} does not vibrate in this span."
        )
        problems = list(run.problems)
        if peaks and amplitudes[len(amplitudes) * 3 // 4 :].max() > 0.03 * peaks[0][1]:
            problems.append(
                Problem(
                    (*key, "highest"),
                    "The signal changes too fast for its samples, so peaks may be false.",
                    "Raise this.",
                    True,
                )
            )
        return Result(
            name,
            columns,
            figures,
            findings=[finding],
            problems=problems,
            plots=[Plot("frequency", (f"{signal}.amplitude",))],
            pace=0.0,
        )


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
        signal, state, steps = (
            f"{self.element}.{deflection_name(axis)}",
            None,
            [*frequencies.tolist(), *frequencies[::-1].tolist()],
        )
        amplitudes, unsettled = [], 0
        for index, frequency in enumerate(steps):
            drive = reading.assembled({self.excite: source.model_copy(update={"frequency": frequency})})
            ends = np.array([[self.periods // 2], [self.periods]])
            times = math.tau / frequency * (ends + np.linspace(-1, 0, 65))
            for _ in range(_MOST_ROUNDS):  # next to a jump the motion lingers
                solution = self.transient(reading).solve(
                    self.study, drive, times.ravel(), part_of(progress, index, len(steps)), state
                )
                values, state = solution.table[[s.name for s in drive.signals].index(signal)], solution.state
                earlier, last = (
                    abs(harmonics(*wave, frequency, 1)[0]) for wave in zip(times, values.reshape(2, -1), strict=True)
                )
                if abs(earlier - last) <= 0.01 * last:
                    break
            else:
                unsettled += 1
            amplitudes.append(last)
        up, down, kind = (
            np.array(amplitudes[: len(frequencies)]),
            np.array(amplitudes[: len(frequencies) - 1 : -1]),
            kinds.POSITIONS[axis],
        )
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
