"""A drive as its parts describe it: plain lists of rows, before they are ordered and packed."""

from dataclasses import dataclass, field
from typing import TypeVar

from solvers.drive.tables import (
    Body,
    Command,
    Effort,
    Floor,
    Friction,
    Group,
    Motor,
    Pendulum,
    Spring,
    Whole,
)
from solvers.drive.trains import Tie, Train, find_trains
from solvers.linkage.machine import Machine
from solvers.memory import Row
from solvers.tape.builder import Tape, Term, Value

AnyRow = TypeVar("AnyRow", bound=Row)


@dataclass
class Layout:
    tape: Tape = field(default_factory=Tape)
    whole: Whole = field(default_factory=Whole)
    bodies: list[Body] = field(default_factory=lambda: [Body(inertia=0.0)])
    ties: list[Tie] = field(default_factory=list)
    floors: list[Floor] = field(default_factory=list)
    springs: list[Spring] = field(default_factory=list)
    efforts: list[Effort] = field(default_factory=list)
    motors: list[Motor] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    frictions: list[Friction] = field(default_factory=list)
    pendulums: list[Pendulum] = field(default_factory=list)
    linkages: list[tuple[Machine, Friction | None]] = field(default_factory=list)  # each with its holder
    motions: list[Group] = field(default_factory=list)
    start_positions: dict[int, float] = field(default_factory=dict)  # by body; the others follow their gears
    start_speeds: dict[int, float] = field(default_factory=dict)

    @property
    def time(self) -> Term:
        return Term(self.tape, self.whole.cell("time"))

    def position(self, body: int) -> Term:
        return Term(self.tape, self.bodies[body].cell("position"))

    def speed(self, body: int) -> Term:
        return Term(self.tape, self.bodies[body].cell("speed"))

    def add(self, table: list[AnyRow], row: AnyRow) -> AnyRow:
        """Append a row, in the name of the tape's present owner."""
        row.owner = self.tape.owner
        table.append(row)
        return row

    def prescribe(self, body: int, acceleration: Value) -> Group:
        return self.add(self.motions, Group(body, self.tape.cell(acceleration), prescribed=True, free=False))

    def trains(self) -> list[Train]:
        """The ground's train first. A prescribed body is the root of its train, so that its effort acts there."""
        roots = [0, *(motion.root for motion in self.motions), *range(len(self.bodies))]
        return find_trains(roots, self.ties)

    def start_position(self, train: Train, body: int) -> float:
        return _start_value(self.start_positions, train, body)

    def start_speed(self, train: Train) -> float:
        return _start_value(self.start_speeds, train, train.root)


def _start_value(given: dict[int, float], train: Train, body: int) -> float:
    if body in given:
        return given[body]
    leading = (given[other] / train.factors[other] for other in given if other in train.factors)
    return train.factors[body] * next(leading, 0.0)
