"""The spectrum and the harmonics of a signal."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from solvers.vibration.spectra import harmonics, spectrum, strongest
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Frequency, Time
from workbench.fields.declaration import field
from workbench.fields.formats import ResultName
from workbench.problems import fault, listed
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import refuse_oversize
from workbench.studies.study import Machine
from workbench.studies.vibration import base
from workbench.studies.vibration.base import ZERO_TO_PEAK, FrequencyUnit
from workbench.studies.vibration.transient_reading import TransientName, TransientReading, signal_named

SignalName = Annotated[str, ResultName("signal")]
_HARMONICS = 10
_SAMPLES = 16_384


class Spectrum(TransientReading):
    """The sine waves in a signal of a transient, over a span of time.

    The table has the amplitudes, zero to peak, through Hann's window; the mean is taken out. The summary has the
    strongest peaks, and the `resolution`: two over the span. With a `fundamental`, it also has the first ten
    harmonics, over a whole number of its periods. Their phases are those of a cosine from time 0, so a sine has
    −90°.
    """

    type_name = "spectrum"
    label = "Spectrum"
    menu_place = 9

    study: TransientName = field("The run to read")
    signal: SignalName = field("Such as shaft.torque. If empty: the first that the run plots", default=None)
    start: Time = field("Of the span; leave out the run-up", default=0.0, at_least=0)
    end: Time = field("If empty: the end of the run", default=None, above=0)
    fundamental: Frequency = field("For the harmonics", default=None, above=0)
    highest: Frequency = field("To show. If empty: a little past the peaks", default=None, above=0)
    frequency_unit: FrequencyUnit = base.unit_field()

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        transient, drive, key = self.transient(machine), machine.drive, ("studies", name)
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
        finest = (end - self.start) * 2 * (self.highest or 0.0)
        steps = transient.solve(self.study, drive, np.array([end]), progress).steps  # they resolve every wave
        times = np.linspace(self.start, end, max(_SAMPLES, math.ceil(finest), 3 * steps))
        refuse_oversize(name, "highest", len(times) * (len(drive.signals) + 8))
        run = transient.run_at(self.study, drive, times, progress)
        signal = self.signal or run.charts.plots[-1].curves[0]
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
        resolution = 2 * math.tau / (end - self.start)
        figures = {
            f"{signal}.mean": Figure(kind, float(values.mean())),
            "resolution": Figure(self.frequency_kind, resolution),
        }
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
            cause = "The signal changes too fast for its samples, so peaks may be false."
            problems.append(doubt(Concern.COARSE, cause, "Raise this.", *key, "highest"))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                [
                    finding,
                    f"Waves closer than {self.frequency_words(resolution)} show as one; a longer span parts them.",
                ],
                problems=problems,
            ),
            charts=Charts([Plot("frequency", (f"{signal}.amplitude",))]),
            cursor=Cursor(pace=0.0),
        )
