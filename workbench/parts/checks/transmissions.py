"""The checks of a gearbox and of a brake."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated

from solvers.drive.elements import UNYIELDING
from solvers.graph.builder import Term
from solvers.graph.operations import Operation
from workbench.doubts import EVERY_PREMISE, Concern, Doubt, exactly
from workbench.fields.annotations import AngularSpeed, Energy, Power, Ratio, Torque
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.checks.cycles import CycleRating
from workbench.parts.checks.rating import Rating
from workbench.parts.course import Course
from workbench.parts.friction import Brake
from workbench.parts.judge import Evidence
from workbench.parts.motors.motor import in_the_end
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.checks import Check
from workbench.results.result import Figure

_FIRST_ANGLE = 1e-3  # rad; against which the error of a sum is first measured


class GearboxRating(Rating):
    """Checks a gearbox's peak and equivalent torque at its output, and the speed of its input.

    The equivalent torque is (∫|M|ᵖ·|ω|·dt / ∫|ω|·dt)^(1/p): each turn counts alike, so a rest changes nothing. Times
    the service factor, it must be within the rating.
    """

    type_name = "gearbox_rating"
    label = "Gearbox rating"
    menu_place = 3
    premises = EVERY_PREMISE
    quantity = "torque"
    catalogued = "rated_torque", "peak_torque", "input_speed"

    part: Annotated[str, EntryName("parts", "gear", ("worm",))] = field("The gearbox")
    rated_torque: Torque = field("At its output, without end", above=0, start="200 N*m")
    peak_torque: Torque = field("At its output, in a start or a stop", above=0, start="400 N*m")
    input_speed: AngularSpeed = field("The most that is allowed", default=None, above=0, start="3000 rpm")
    service_factor: Ratio = field("That its maker asks for such a duty", default=1.0, above=0, start=1.25)
    exponent: Ratio = field("p; its maker may give 3, 10/3, 6.6 or 8.7", default=3.0, at_least=1, at_most=20)

    def check(self, scope: Scope) -> Iterator[Problem]:
        ends = scope.entry("parts", self.part).get("between")
        if isinstance(ends, list) and Axis.LINEAR in map(scope.axis_of, ends):
            yield Problem(
                ("part",), "That gear is a lever between two masses.", "Choose one between two inertias.", warning=True
            )

    def _input(self, drive: Assembly) -> str:
        return str(vars(drive.parts[self.part])["between"][0])

    def follows(self, drive: Assembly) -> list[str]:
        return [self.signal, f"{self._input(drive)}.speed"]

    def build(self, drive: Assembly) -> None:
        for torque in [own.term for own in drive.signals if own.name == self.signal]:
            speed = abs(drive.speed(self._input(drive)))
            load = drive.graph.smooth(Operation.POWER, abs(torque) / self.rated_torque, self.exponent)
            turned, worn = (drive.follow(drive.running_sum(rate, _FIRST_ANGLE)) for rate in (speed, speed * load))
            drive.reviews.append(partial(self._average, drive.graph.owner, turned, worn))

    def _average(self, name: str, turned: Term, worn: Term, drive: Assembly, course: Course) -> Iterator[Problem]:
        angle, wear = (max(float(course.outlines[own].values[-1]), 0.0) for own in (turned, worn))
        if angle and self.signal in course.columns:
            course.figures[f"{name}.equivalent_torque"] = Figure(
                kinds.TORQUE, self.rated_torque * (wear / angle) ** (1 / self.exponent)
            )
        return iter(())

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result = evidence.result
        if abs(vars(evidence.drive.parts[self.part])["ratio"]) < 1:
            cause = f"{quoted(self.part)} speeds up from its first body to its second, which is taken as its output."
            remedy = "If it is a reducer, put the motor's side first."
            yield Doubt(("parts", name), cause, remedy, concern=Concern.AMBIGUOUS, about=(f"{exactly(name)}.*",))
        peak = kinds.TORQUE, self.peak(result), self.peak_torque, "peak_torque"
        yield from self.on_peak(self.check_of(name, result, "peak_torque", *peak), result)
        mean = (
            kinds.TORQUE,
            result.summary.get(f"{name}.equivalent_torque", math.nan),
            self.rated_torque / self.service_factor,
        )
        yield self.check_of(name, result, "equivalent_torque", *mean, "rated_torque")
        if self.input_speed and evidence.drive.axis(self._input(evidence.drive)) is Axis.ROTARY:
            speeds = result.outlines[self.follows(evidence.drive)[1]]
            check = self.check_of(
                name, result, "input_speed", kinds.ANGULAR_SPEED, speeds.peak, self.input_speed, "input_speed"
            )
            yield from self.on_peak(check, result, [speeds])


class BrakeRating(CycleRating):
    """Checks the energy of a brake's hardest stop, its mean power over a cycle, and that it holds its load.

    The load is that of the weights and steady forces, with no help from friction or from a gear's losses. Where a
    backstop or a worm bars one way, it is the effort to creep the other way, which is greater by the losses.
    """

    type_name = "brake_rating"
    label = "Brake rating"
    menu_place = 3
    quantity = "heat"

    part: Annotated[str, EntryName("parts", "brake")] = field("The brake")
    stop_energy: Energy = field("The most that it may take in one stop", above=0, start="10 kJ")
    mean_power: Power = field("That it can shed. 3600 J an hour are 1 W", default=None, above=0)
    holding_factor: Ratio = field(
        "Its sliding level over its load must be at least this", default=1.0, above=0, start=1.6
    )

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check | Problem]:
        result, brake, end = evidence.result, evidence.drive.parts[self.part], float(evidence.result["time"][-1])
        assert isinstance(brake, Brake)
        energy = result.summary[f"{self.part}.stop_energy"]
        yield self.check_of(name, result, "stop_energy", kinds.ENERGY, energy, self.stop_energy, "stop_energy")
        if self.mean_power:
            mean = result.summary[f"{self.signal}.final"] * self.share(result) / end
            yield (check := self.check_of(name, result, "mean_power", kinds.POWER, mean, self.mean_power, "mean_power"))
            yield from self.on_cycle(check, evidence)
        efforts = [
            evidence.steady.holding_effort(brake.on, min(time, end)) for time in (0.0, *dict(brake.commands), end)
        ]
        load = max(_without_help(*own) for own in efforts if own) if all(efforts) else math.nan
        level, kind = in_the_end(brake.level(evidence.drive)), kinds.EFFORTS[evidence.drive.axis(brake.on)]
        yield self.check_of(
            name,
            result,
            "holding_load",
            kind,
            load if level else math.nan,
            level / self.holding_factor,
            "holding_factor",
        )
        if math.isnan(load):
            cause = (
                f"The load of {quoted(self.part)} at rest is not known, as it depends on the pose or on another body."
            )
            remedy = (
                f"In place of this rating, limit {self.part}.stop_energy, and run the worst pose with a weaker brake."
            )
            about = (exactly(f"{name}.holding_load"),)
            yield Doubt(("parts", name), cause, remedy, concern=Concern.LEFT_OUT, about=about)
        if not (
            energy
            or result.peak(f"{self.part}.{kinds.EFFORT_NAMES[evidence.drive.axis(brake.on)]}")
            or brake.applications
        ):
            cause = f"{quoted(self.part)} does nothing in the whole run."
            yield Doubt(("parts", name), cause, "Apply it.", concern=Concern.IDLE, about=(f"{exactly(name)}.*",))


def _without_help(least: float, greatest: float) -> float:
    """The load between those of creeping either way; or, where a backstop or a worm bars one way, that of the other."""
    free = [own for own in (least, greatest) if abs(own) < 1e-3 * UNYIELDING]
    return abs(sum(free)) / len(free) if free else 0.0
