"""What a verdict rests on, and the doubts that put each premise in question."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from fnmatch import fnmatchcase

from workbench.problems import Problem


class Premise(Enum):
    JOB = "The machine did its job"
    RANGE = "The model is inside its range"
    INPUT = "The input means what it says"
    COVERAGE = "The run covers what is judged"
    WHOLE = "Nothing is left out"
    CONVERGED = "The figure has converged"


EVERY_PREMISE = frozenset(Premise)
OF_A_CALCULATION = EVERY_PREMISE - {Premise.JOB, Premise.COVERAGE}  # of a figure that no run stands behind


class Concern(Enum):
    """A kind of doubt. Models accept it by its name in lower case, so a name never changes.

    Of several doubts, the first in this list is the likeliest cause of the others.
    """

    STALL = Premise.JOB, "A motor is powered and stands still"
    HANG = Premise.JOB, "An induction motor stays below its breakdown speed, or is pulled down past it"
    BACKWARDS = Premise.JOB, "The load drives a motor backwards"
    SLIP = (
        Premise.JOB,
        "An applied brake does not hold its load, a clutch or a belt goes on slipping, or a belt ends slack",
    )
    RUNAWAY = Premise.JOB, "The load runs away with a motor, past its generating peak, or is not held while it is off"
    AT_LIMIT = Premise.JOB, "A converter or a controller stays at a limit, short of its reference"
    UNSTABLE = Premise.JOB, "A closed loop is unstable"
    RELIEF = Premise.JOB, "A hydraulic motor stays on its relief valve"
    JAM = Premise.JOB, "Friction locks a linkage, or may lock a cam's follower"
    NO_STEADY_STATE = Premise.JOB, "The drive has neither an operating point nor an equilibrium"

    PUSH = Premise.RANGE, "A chain, a belt, a `spring` with a `radius` or the rope of a swinging load pushes"
    VACUUM = Premise.RANGE, "The oil in a hydraulic motor's feed is below vacuum"
    ENERGY_BALANCE = Premise.RANGE, "The energy balance is off by over 0.01 %"
    IMPACT = Premise.RANGE, "A body lands on its floor, so the loads in what is rigidly tied to it are unbounded"
    UNBOUNDED = Premise.RANGE, "A resonance has no damping, or a vibration builds up by itself"
    RATTLE = (
        Premise.RANGE,
        "A vibration opens a backlash, slackens a rope or strikes a stop, which a linear study leaves out",
    )
    CHANGE_POINT = Premise.RANGE, "A linkage passes a change point"
    LIFT_OFF = Premise.RANGE, "A follower leaves its cam"
    UNDERCUT = Premise.RANGE, "No profile gives a cam's motion"
    OVERTRAVEL = Premise.RANGE, "A linkage's input, such as a cylinder, passes an end of its range"
    BROKEN_FILM = Premise.RANGE, "The surfaces of a lubricated contact touch"
    TURBULENCE = Premise.RANGE, "An oil film is no longer laminar"
    YIELD = Premise.RANGE, "A surface or a liner is loaded past its linear range"
    THEORY = Premise.RANGE, "A contact's size, speed or pressure is outside the range of its formulas"
    VISCOSITY = Premise.RANGE, "An oil's temperature is outside the range of its grade's law"
    HEAT = Premise.RANGE, "A bearing's friction would warm its oil by over 50 K, which its viscosity leaves out"
    WORN_OUT = Premise.RANGE, "The wear is given for cycles far beyond the joint's life"

    TWO_PI = Premise.INPUT, "A formula takes a frequency for cycles per second, though it is held in rad/s"
    UNIT = Premise.INPUT, "A value is so unusual that its unit was probably meant otherwise"
    NAMEPLATE = Premise.INPUT, "A motor's curve misses a point of its nameplate by over 10 %"
    AMBIGUOUS = Premise.INPUT, "The model can be read in two ways, and one was picked"
    NO_STIFFNESS = Premise.INPUT, "A connection has no stiffness, so it carries no load"
    IDLE = (
        Premise.INPUT,
        "A load is joined to no source, a checked part carries nothing, or a mass on a rope has no slope",
    )
    THICKER_SECTION = Premise.INPUT, "A checked section is thicker than its shaft"
    POOR_FIT = Premise.INPUT, "The measured data do not pin down a fitted value"

    LATE_SWITCH = (
        Premise.COVERAGE,
        "A command, a change in a load or a motion, or the blow on a stop, lies beyond the run's end",
    )
    ON_FLOOR = Premise.COVERAGE, "A load never leaves its floor"
    NEVER_TAUT = Premise.COVERAGE, "A rope is never taut"
    UNFINISHED = Premise.COVERAGE, "The run ends within a run-up, a stop, a swing or a linkage's first turn"
    STILL_RISING = Premise.COVERAGE, "A peak is still growing at the run's end, fast enough to reach its limit"
    NOT_REPEATING = (
        Premise.COVERAGE,
        "The judged turn is not the one that repeats, or a duty lives on the energy that it starts with",
    )
    OTHER_SPEED = Premise.COVERAGE, "A motor or a source works outside a study's range"
    LONG_RUN = Premise.COVERAGE, "A duty's run is longer than its cycle"

    LEFT_OUT = Premise.WHOLE, "A study leaves out a part, or a load that it cannot compute"
    ORDERS = Premise.WHOLE, "A Campbell diagram cannot tell the speed of a shaft, or the frequency of a source"
    OTHER_WAY = (
        Premise.WHOLE,
        "A limit is on the `.max` or `.min` alone of a load or a speed, which exceeds it the other way",
    )
    NO_FIGURE = Premise.WHOLE, "A run of a sweep or a tolerance study gave no figure"
    BORROWED = Premise.WHOLE, "A motor of a list lacks a value, and is run with another motor's"

    COARSE = Premise.CONVERGED, "The figure would change with a finer grid, more points or a smaller tolerance"
    UNSETTLED = Premise.CONVERGED, "A step of an amplitude curve had not settled"

    def __init__(self, premise: Premise, meaning: str) -> None:
        self.premise, self.meaning = premise, meaning

    @property
    def word(self) -> str:
        return self.name.lower()

    @property
    def rank(self) -> int:
        return list(Concern).index(self)


@dataclass(frozen=True, kw_only=True)
class Doubt(Problem):
    """A warning that puts figures in question. Its key lies within the part or study that can accept it."""

    concern: Concern
    warning: bool = True
    about: tuple[str, ...] = ("*",)  # patterns of those figures' names
    is_latent: bool = False  # it is worth telling only where a check rests on it
    accepted: str | None = None  # the user's reason, which may be empty

    @property
    def name(self) -> str:
        return f"{self.key[1]}.{self.concern.word}"

    @property
    def is_open(self) -> bool:
        return self.accepted is None

    def bears_on(self, figures: Iterable[str]) -> bool:
        return any(fnmatchcase(figure, pattern) for figure in figures for pattern in self.about)

    def __str__(self) -> str:
        if self.is_open:
            return f"{super().__str__()} (Doubt {self.name})"
        return f"{self.place}: {self.cause} (Accepted doubt {self.name}{self.accepted and ': '}{self.accepted})"


def doubt(concern: Concern, cause: str, remedy: str, *key: str | int) -> Doubt:
    return Doubt(key, cause, remedy, concern=concern)


def exactly(name: str) -> str:
    """As a pattern. A user's name may hold the signs of one."""
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in name)


def doubts_among(problems: Iterable[Problem]) -> list[Doubt]:
    return [problem for problem in problems if isinstance(problem, Doubt)]


def needs_attention(problem: Problem) -> bool:
    return not isinstance(problem, Doubt) or problem.is_open
