"""What the vibration studies share."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.drive.elements import Friction, Role, Spring
from solvers.drive.referral import Referral
from solvers.drive.statics import NoEquilibriumError, Statics
from solvers.memory import Floats
from solvers.once import cached_property
from solvers.precompile import LINEAR, LINKAGE, Entry
from solvers.vibration.linear import Element
from solvers.vibration.linearising import linear_model
from solvers.vibration.modes import Modes
from workbench.doubts import OF_A_CALCULATION, Concern, Doubt
from workbench.fields.annotations import Switch
from workbench.fields.declaration import field
from workbench.fields.formats import Choice
from workbench.fields.ranges import Range, Spread
from workbench.problems import fault, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.results.wording import in_words
from workbench.studies.closed_loops import saturated_loops
from workbench.studies.cyclic import add_cyclic
from workbench.studies.operating_point import OperatingPoint
from workbench.studies.steady_forces import steady_forces
from workbench.studies.steady_running import NoSteadySpeedError
from workbench.studies.study import Machine, Study

Frequencies = Annotated[Spread, Range(kinds.FREQUENCY)]
Speeds = Annotated[Spread, Range(kinds.ANGULAR_SPEED)]
FrequencyUnit = Annotated[str, Choice(tuple(kinds.FREQUENCIES))]
ZERO_TO_PEAK = "Amplitudes are zero to peak."
_FEW_COORDINATES = 100
_MOST_COORDINATES = 3000  # for the dense eigenvalue problem


def unit_field() -> Any:
    return field("In which frequencies are shown, and exported in metric or imperial units", default="Hz")


def frequencies_field(first: float = 1, last: float = 50, count: int = 500) -> Any:
    return field("From, to and count", start={"from": f"{first} Hz", "to": f"{last} Hz", "count": count})


def speeds_field(**rules: Any) -> Any:
    return field("From, to and count", start={"from": "0 rpm", "to": "3000 rpm", "count": 600}, **rules)


def above_zero(spread: Spread) -> Floats:
    """A free drive has no response at 0 Hz, so a range that starts there starts just above."""
    return np.maximum(spread.values, 1e-3 * spread.last / spread.count)


class VibrationStudy(Study):
    category = "Vibration studies"
    examines = OF_A_CALCULATION

    if TYPE_CHECKING:
        frequency_unit: str

    @property
    def frequency_kind(self) -> Kind:
        return kinds.FREQUENCIES[self.frequency_unit]

    def frequency_words(self, frequency: float) -> str:
        return in_words(frequency, self.frequency_kind)


def about_field() -> Any:
    return field("Nonlinear springs have their slope unstrained, or under the steady loads", default="rest")


def slopes_field() -> Any:
    return field(
        "Count the slopes of the motor and load curves at the operating point, and a motor's electrical states",
        default=False,
    )


About = Annotated[str, Choice(("rest", "equilibrium"))]


class LinearStudy(VibrationStudy):
    if TYPE_CHECKING:
        about: str
        slopes: Switch

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return (*LINEAR, *LINKAGE) if machine.drive.layout.linkages else LINEAR

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        yield from self.unread_reactions(name, machine)
        if machine.drive.layout.controls:
            yield from saturated_loops(machine.drive, OperatingPoint(machine.drive))

    def unread_reactions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        drive = machine.drive
        if not drive.readers:
            return
        known = drive.laws.variables | {term.place for term in OperatingPoint(drive).given}
        known |= {own.place for own in (drive.layout.unlimited, drive.layout.idling, drive.layout.sampling)}
        known |= {own.direction.place for own in drive.layout.supplies}
        for element, read in zip(drive.layout.elements, drive.laws.reaches, strict=False):
            if (element.owner in {reader.part for reader in drive.readers} | drive.fed) and read - known:
                cause = f"{quoted(element.owner)} reads a reaction or a linkage, which the study takes as 0."
                remedy = "Read an elastic part's load, or use a transient."
                yield Doubt(("studies", name), cause, remedy, concern=Concern.LEFT_OUT)

    def linearised(self, name: str, machine: Machine) -> "Linearised":
        return Linearised(
            name, machine, getattr(self, "about", "rest") == "equilibrium", getattr(self, "slopes", False)
        )


@dataclass
class Linearised:
    """The drive for small motions, with the names of what it is made of."""

    study: str
    machine: Machine
    is_loaded: bool
    has_slopes: bool

    def __post_init__(self) -> None:
        drive = self.drive = self.machine.drive
        self.point = OperatingPoint(drive, self.has_slopes)
        if self.has_slopes and self.point.lack:
            cause = f"There is no operating point, as {self.point.lack}."
            raise fault(cause, "Leave the slopes out.", "studies", self.study, "slopes")
        point = self.point.point._replace(strains=self._strains() if self.is_loaded else {})
        self.model = linear_model(drive.laws, point, self.point.counted, self.point.locked)
        if not self.model.free:
            raise fault(
                "Nothing in the model is free to vibrate.", "Add a body on a shaft or a spring.", "studies", self.study
            )
        add_cyclic(drive, self.model)

    def _strains(self) -> dict[Spring, float]:
        """Under the loads of steady running; or, where a drive does not run, under those at the start."""
        drive = self.drive
        with suppress(NoSteadySpeedError, NoEquilibriumError):
            speeds, forces = steady_forces(drive)
            if any(speeds.values()):
                return Statics(drive.first_laws, forces).strains
        try:
            return Statics(drive.first_laws).strains
        except NoEquilibriumError as loose:
            cause = f"There is no static equilibrium: nothing holds {quoted(loose.args[0])} against its load."
            remedy = "Add a brake or a spring, or linearise about rest."
            raise fault(cause, remedy, "studies", self.study, "about") from None

    @cached_property
    def modes(self) -> Modes:
        if len(self.model.free) > _MOST_COORDINATES:
            raise fault(
                f"Modes are found for at most {_MOST_COORDINATES:,} free bodies.",
                "Lump some together.",
                "studies",
                self.study,
            )
        modes = Modes.whole(self.model)
        if modes.squares[:1].min(initial=0.0) < 0:
            cause = "A spring has a negative slope here, so the drive would fall away from this position."
            raise fault(cause, "A phase portrait shows where it would go.", "studies", self.study)
        return modes

    @cached_property
    def resonances(self) -> Floats:
        """Where to look for peaks. Empty where they are left to the rows, which keeps the cost of a large model linear.

        That is not done in a model with checks, as far as the modes can be found.
        """
        is_damped = any(element.damping for element in self.model.elements.values())
        is_judged = any(study.has_checks(name, self.machine) for name, study in self.machine.studies.items())
        if len(self.model.free) > (_FEW_COORDINATES if is_damped and not is_judged else _MOST_COORDINATES):
            return np.zeros(0)
        return Modes.whole(self.model).frequencies

    @cached_property
    def elements(self) -> dict[str, Element]:
        rows: dict[str, object] = {name: spring for name, (_, spring) in self.drive.elements.items()}
        rows |= {load.owner: load for load in self.drive.layout.pendulums}
        return {name: self.model.elements[row] for name, row in rows.items() if row in self.model.elements}

    @cached_property
    def stations(self) -> dict[str, tuple[int, float]]:
        """One body of each rigid train, in the order of power flow: its coordinate, and the weight that refers it.

        Referred to one shaft, a geared drive's shape can be read as that of a plain chain.
        """
        drive, factors = self.drive, dict[int, float]()
        for body in [*(row.body for row in drive.layout.supplies), *range(1, len(drive.bodies))]:
            if body not in factors:
                factors |= {
                    other: k for other, k in Referral(drive.layout, body).factors.items() if other not in factors
                }
        stations: dict[int, tuple[str, float]] = {}
        for body in sorted(factors, key=lambda body: not drive.layout.bodies[body].inertia):
            coordinate, factor = self.model.bodies[body]
            stations.setdefault(coordinate, (drive.bodies[body][0], factor / factors[body]))
        order = list(dict.fromkeys(self.model.bodies[body][0] for body in factors))
        named = {stations[coordinate][0]: (coordinate, stations[coordinate][1]) for coordinate in order}
        return named | {
            load.owner: (self.model.swings[load], 1 / factors[load.body]) for load in drive.layout.pendulums
        }

    @property
    def assumptions(self) -> str:
        layout = self.drive.layout
        strain = "under the static loads" if self.is_loaded else "unstrained"
        locked = self.point.locked
        free = [
            own for own in layout.frictions if (own.against or own.is_brake or own.is_one_way) and own not in locked
        ]
        facts = {
            "backlash is closed and ropes are taut": any(s.play for s in layout.springs if s.role is not Role.STOP),
            "stops and floors are clear": layout.stops or layout.floors,
            f"nonlinear springs have their slope {strain}": not all(s.is_linear for s in layout.springs),
            "a Maxwell element, and trapped oil or air, is a spring that leaks": any(
                s.is_spring for s in layout.stores
            ),
            "a swinging load is its small-angle spring": layout.pendulums,
            "a linkage that turns fully is its mean inertia, and any other is as it starts": layout.linkages,
            "a Cardan joint or a cam has its mean ratio, and a cam its follower's mean inertia": layout.varying_ratios,
            "a body with a prescribed motion is held": layout.motions,
            f"{_each(locked)} locked": locked,
            f"{_each(free)} open": free,
            "no controller is at a limit": layout.controls,
            "a hold is a delay of half its period": self.drive.ticks,
            "an unbalance only excites": layout.unbalances,
            "other friction and gear losses are left out": True,
            f"the slopes of motor and load curves are {'counted' if self.has_slopes else 'left out'}": True,
        }
        return f"Assumed: {'; '.join(fact for fact, applies in facts.items() if applies)}."


def _each(frictions: Sequence[Friction]) -> str:
    return f"{listed([quoted(own.owner) for own in frictions] or [''], 'and')} {'are' if frictions[1:] else 'is'}"
