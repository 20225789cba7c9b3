"""The life of a rolling bearing."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np

from solvers.graph.builder import Term
from solvers.graph.operations import Operation
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.annotations import Force, RotaryBody, Switch
from workbench.fields.declaration import field
from workbench.fields.formats import Number
from workbench.parts.assembly import Assembly
from workbench.parts.checks.growth import foreseen_peak
from workbench.parts.checks.rating import Rating
from workbench.parts.course import Course
from workbench.parts.judge import Evidence
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.results.checks import Check
from workbench.results.result import Figure

_MILLION_TURNS = 1e6 * math.tau
_FIRST_ANGLE = 1e-3  # rad; against which the error of a sum is first measured
_STILL = 1e-6  # of the greatest speed
_HEAVY = 0.5  # of the rating; beyond this the life's formula is not borne out


class BearingLife(Rating):
    """Checks the life that nine in ten rolling bearings reach, under a load that may vary or read any signal.

    With k = 3 for balls and 10/3 for rollers, the mean load is P = (∫|F|ᵏ·|ω|·dt / ∫|ω|·dt)^(1/k), and the life is
    (C/P)ᵏ million turns. `life` is the running time of those at the run's mean speed, in which standstill does not
    count. The summary also has `mean_load` and `turns`. Give F as the equivalent load, with its maker's factors for an
    axial part.
    """

    type_name = "bearing_life"
    label = "Bearing life"
    usual_name = "bearing"
    menu_place = 5
    premises = EVERY_PREMISE
    quantity = "speed"
    signals = "`load`"

    on: RotaryBody = field("The body that turns in it")
    load: Annotated[float | Formula, Number(kinds.FORCE, varies=True)] = field(
        'F, such as "= 0.5 * belt.shaft_load"', start="2 kN"
    )
    rating: Force = field("C, its basic dynamic load rating", above=0, start="30 kN")
    rollers: Switch = field("It has rollers, and not balls", default=False)
    required_life: Annotated[float, Number(kinds.LIFE)] = field(
        "Of running", above=0, start="20000 h", usual=(36e3, math.inf)
    )
    static_rating: Force = field("C₀ over its safety factor, which the load must never pass", default=None, above=0)

    @property
    def part(self) -> str:  # type: ignore[override]
        return self.on

    @property
    def _exponent(self) -> float:
        return 10 / 3 if self.rollers else 3.0

    def build(self, drive: Assembly) -> None:
        load, speed = drive.follow(drive.varying(self.load, self.on)), abs(drive.speed(self.on))
        drive.signal("load", kinds.FORCE, load)
        weight = drive.graph.smooth(Operation.POWER, abs(load) * (10 / self.rating), self._exponent)
        turned, worn = (drive.follow(drive.running_sum(rate, _FIRST_ANGLE)) for rate in (speed, speed * weight))
        drive.reviews.append(partial(self._average, drive.graph.owner, turned, worn))

    def _average(self, name: str, turned: Term, worn: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        angle, wear = (max(float(course.outlines[own].values[-1]), 0.0) for own in (turned, worn))
        if angle and wear:
            share, angles = (wear / angle) ** (1 / self._exponent) / 10, course.outlines[turned]
            spans, fastest = np.diff(angles.times), course.outlines[drive.graph.term(drive.speed(self.on))].peak
            running = float(spans[np.diff(angles.values) > _STILL * fastest * spans].sum())
            life = _MILLION_TURNS / share**self._exponent
            course.figures[f"{name}.mean_load"] = Figure(kinds.FORCE, share * self.rating)
            course.figures[f"{name}.turns"] = Figure(kinds.RATIO, life / math.tau)
            course.figures[f"{name}.life"] = Figure(kinds.LIFE, life * running / angle)
        return iter(())

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result, key, about = evidence.result, ("parts", name), (f"{exactly(name)}.life",)
        life, loads = result.summary.get(f"{name}.life", math.nan), result.outlines[f"{name}.load"]
        subject, reads = f"the life of {quoted(name)}", (f"{name}.load.rms",)
        yield Check(
            result.study,
            f"{name}.life",
            kinds.LIFE,
            life,
            self.required_life,
            (*key, "required_life"),
            subject,
            False,
            reads,
        )
        if math.isnan(life):
            cause = "It has no load, or never turns, in this run."
            yield Doubt(key, cause, "Check its body and its load.", concern=Concern.IDLE, about=about)
        elif result.summary[f"{name}.mean_load"] > _HEAVY * self.rating:
            cause = "Its mean load is over half its rating, where the formula for its life does not hold."
            yield Doubt(key, cause, "Choose a larger bearing.", concern=Concern.THEORY, about=about)
        elif life >= self.required_life > life * self._worsening(name, evidence):
            cause = (
                "At the run's end it wears faster than on the whole, and kept up, that would fall short of its life."
            )
            yield Doubt(key, cause, "Lengthen the run, or run a whole cycle.", concern=Concern.UNFINISHED, about=about)
        if self.static_rating:
            subject = f"the peak load of {quoted(name)}"
            peak = Check(
                result.study,
                f"{name}.peak_load",
                kinds.FORCE,
                loads.peak,
                self.static_rating,
                (*key, "static_rating"),
                subject,
            )
            yield from self.on_peak(peak, result, [loads])

    def _worsening(self, name: str, evidence: Evidence) -> float:
        """The life if it went on as it ends, over that of the run; where a start has made the mean too kind."""
        result = evidence.result
        speeds, loads = result.outlines[self.signal], result.outlines[f"{name}.load"]
        has_started = abs(speeds.values[0]) < 0.9 * abs(speeds.portion(0.9, 1.0).mean) > 0.5 * speeds.peak
        if not has_started:
            return 1.0
        speed = max(foreseen_peak(speeds.scaled(way)) for way in (1, -1))
        load = max(abs(loads.portion(0.9, 1.0).mean), 1e-9 * self.rating)
        return float(_MILLION_TURNS * (self.rating / load) ** self._exponent / speed / result.summary[f"{name}.life"])
