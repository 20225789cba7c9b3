"""The checks of a converter, and of its braking resistor."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np

from workbench.doubts import Concern, Doubt, exactly
from workbench.fields.annotations import Current, Power, Ratio, Time
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.checks.cycles import CycleRating
from workbench.parts.judge import Evidence
from workbench.parts.motors.starters import lacks_rated_current
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.results.checks import Check

ConverterName = Annotated[str, EntryName("parts", "converter")]
_STANDSTILL = 0.01  # of its greatest speed


class ConverterRating(CycleRating):
    """Checks a converter's RMS current over a cycle, its peak current, and how long an overload lasts.

    If the run ends at standstill, the current with which it ends goes on through the rest. Currents are RMS values of
    one period, so the peak is not that of the sine wave. Makers derate a converter below a few hertz; that is left out.
    """

    type_name = "converter_rating"
    label = "Converter rating"
    menu_place = 2
    quantity = "current"
    catalogued = "rated_current", "overload_ratio", "overload_time"

    part: ConverterName = field("The converter")
    rated_current: Current = field("RMS, that it can give without end", above=0, start="10 A")
    overload_ratio: Ratio = field("Its greatest current, over the rated", at_least=1, start=1.5, usual=(1, 10))
    overload_time: Time = field("For which it may exceed the rated current", above=0, start="60 s")

    def check(self, scope: Scope) -> Iterator[Problem]:
        if lacks_rated_current(scope, motor := str(scope.entry("parts", self.part).get("motor"))):
            yield Problem(
                ("part",), f"The current of {quoted(motor)} is not known.", "Give that its rated_current.", warning=True
            )

    def follows(self, drive: Assembly) -> list[str]:
        return [self.signal, f"{vars(drive.parts[vars(drive.parts[self.part])['motor']])['on']}.speed"]

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result, rated = evidence.result, self.rated_current
        if self.signal not in result:
            yield self.check_of(name, result, "rms_current", kinds.CURRENT, math.nan, rated, "rated_current")
            return
        currents, speeds = (result.outlines[signal] for signal in self.follows(evidence.drive))
        peak = kinds.CURRENT, self.peak(result), self.overload_ratio * rated, "overload_ratio"
        yield from self.on_peak(self.check_of(name, result, "peak_current", *peak), result)
        share, is_still = self.share(result), abs(speeds.values[-1]) <= _STANDSTILL * speeds.peak
        resting = float(currents.values[-1]) if is_still else 0.0
        heating = math.sqrt(share * result.summary[f"{self.signal}.rms"] ** 2 + (1 - share) * resting**2)
        yield (rms := self.check_of(name, result, "rms_current", kinds.CURRENT, heating, rated, "rated_current"))
        longest = currents.scaled(1 / rated).longest_beyond(1 + 1e-9)
        yield (
            spell := self.check_of(
                name, result, "overload_time", kinds.TIME, longest, self.overload_time, "overload_time"
            )
        )
        yield from self.on_cycle(rms, evidence)
        if np.abs(currents.portion(0.98, 1.0).values).min() > rated * (1 + 1e-9):
            cause, about = "The run ends within an overload.", (exactly(rms.name), exactly(spell.name))
            yield Doubt(("parts", name), cause, "Lengthen it.", concern=Concern.UNFINISHED, about=about)


class ResistorRating(CycleRating):
    """Checks a braking resistor's peak power, and its mean power over a cycle. The run must hold the stops."""

    type_name = "resistor_rating"
    label = "Braking resistor rating"
    menu_place = 2
    quantity = "resistor_power"

    part: ConverterName = field("The converter whose resistor it is")
    rated_power: Power = field("That it can take without end", above=0, start="500 W")
    peak_power: Power = field("That it can take for as long as a stop lasts", above=0, start="5 kW")

    def check(self, scope: Scope) -> Iterator[Problem]:
        if not {"capacitance", "braking_resistor"} <= scope.entry("parts", self.part).keys():
            yield Problem(
                ("part",),
                "That converter has no resistor.",
                "Give it a capacitance and a braking_resistor.",
                warning=True,
            )

    def follows(self, drive: Assembly) -> list[str]:
        return [self.signal, "energy.kinetic"]

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result = evidence.result
        powers, energies = (result.outlines[signal] for signal in self.follows(evidence.drive))
        mean = result.summary[f"{self.part}.resistor_energy.final"] * self.share(result) / powers.duration
        mean = mean if vars(evidence.drive.parts[self.part])["braking_resistor"] else math.nan
        peak = self.check_of(name, result, "peak_power", kinds.POWER, self.peak(result), self.peak_power, "peak_power")
        average = self.check_of(name, result, "mean_power", kinds.POWER, mean, self.rated_power, "rated_power")
        yield from (peak, average)
        yield from self.on_cycle(average, evidence)
        if energies.values[-1] > 0.2 * energies.peak:
            cause = "The run ends with the drive still running, so its stop is not counted."
            about = exactly(peak.name), exactly(average.name)
            yield Doubt(("parts", name), cause, "Bring it to rest in the run.", concern=Concern.UNFINISHED, about=about)
