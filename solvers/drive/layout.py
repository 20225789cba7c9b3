"""A drive as its parts describe it: plain lists of rows, before they are ordered and packed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from solvers.drive.tables import (
    GROUND,
    Body,
    Command,
    Contact,
    Effort,
    Floor,
    Friction,
    Group,
    Kloss,
    Pendulum,
    Spring,
    Store,
    Switchgear,
    Unbalance,
    Whole,
)
from solvers.drive.trains import Tie, Train, find_trains
from solvers.linkage.rig import Rig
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
    switchgears: list[Switchgear] = field(default_factory=list)
    motors: list[Kloss] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    planetaries: list[Contact] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    frictions: list[Friction] = field(default_factory=list)
    pendulums: list[Pendulum] = field(default_factory=list)
    unbalances: list[Unbalance] = field(default_factory=list)
    linkages: list[tuple[Rig, Friction | None]] = field(default_factory=list)  # each with its holder
    motions: list[Group] = field(default_factory=list)
    curves: dict[Spring, Callable[[float], float]] = field(default_factory=dict)  # extra force over deflection, at rest
    relaxations: dict[Spring, float] = field(default_factory=dict)  # c/d of each Maxwell element
    open_gaps: set[Spring] = field(default_factory=set)  # stops, which carry nothing in normal running
    followers: list[tuple[int, int, float]] = field(
        default_factory=list
    )  # a body that starts as another, times a ratio
    brakes: set[str] = field(default_factory=set)  # owners of the frictions that hold a drive at rest
    start_positions: dict[int, float] = field(default_factory=dict)  # by body; the others follow their gears
    start_speeds: dict[int, float] = field(default_factory=dict)
    turned: list[int] = field(default_factory=list)  # bodies that a linkage has turned to its own starting angle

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

    def store(self, size: float, start: float = 0.0, kept: Value = 1.0) -> Term:
        """A new state. `set_rate` gives its law."""
        row = self.add(self.stores, Store(self.tape.cell(0.0), self.tape.cell(kept), size, value=start))
        return Term(self.tape, row.cell("value"))

    def set_rate(self, store: Term, rate: Value) -> None:
        assert isinstance(store.cell.row, Store)
        store.cell.row.rate = self.tape.cell(rate)

    def spring(self, stiffness: float, damping: float, *ends: tuple[int, float]) -> Spring:
        """Each end is a body and its lever. There are two to four."""
        nothing = self.tape.cell(0.0)
        row = self.add(self.springs, Spring(stiffness, damping, *ends[0], *ends[1], nothing, nothing))
        (row.third, row.third_lever), (row.fourth, row.fourth_lever), *_ = *ends[2:], (0, 0.0), (0, 0.0)
        return row

    def tangent_stiffness(self, spring: Spring, strain: float = 0.0) -> float:
        curve, nudge = self.curves.get(spring), 1e-5 * (1e-2 + abs(strain))
        return spring.stiffness + ((curve(strain + nudge) - curve(strain - nudge)) / (2 * nudge) if curve else 0.0)

    def slip_damping(self, spring: Spring) -> float:
        """The load per unit of steady slip, of a Maxwell element or a bare damper; 0 for any other."""
        if spring in self.relaxations:
            return self.tangent_stiffness(spring) / self.relaxations[spring]
        return 0.0 if spring.stiffness or spring.play or spring in self.curves else spring.damping

    def deflection(self, spring: Spring) -> Value:
        return sum((lever * self.position(body) for body, lever in ends_of(spring)), -spring.slack)

    def deflection_rate(self, spring: Spring) -> Value:
        return sum((lever * self.speed(body) for body, lever in ends_of(spring)), 0.0)

    def prescribe(self, body: int, acceleration: Value) -> Group:
        return self.add(self.motions, Group(body, self.tape.cell(acceleration), prescribed=True, free=False))

    def trains(self) -> list[Train]:
        """The ground's train first. A prescribed body is the root of its train, so that its effort acts there."""
        roots = [0, *(motion.root for motion in self.motions), *range(len(self.bodies))]
        return find_trains(roots, self.ties)

    def start_unstrained(self, trains: list[Train]) -> None:
        """What is elastically joined to a turned body moves with it, unless it has a starting position of its own."""
        train_of = {body: train for train in trains for body in train.factors}
        placed = {GROUND, *(train_of[body].root for body in self.start_positions)}
        joins = [ends for s in self.springs if s not in self.open_gaps and len(ends := ends_of(s)[:2]) == 2]
        reached = [train_of[body] for body in self.turned]
        for train in reached:
            for (near, near_lever), (far, far_lever) in (pair for ends in joins for pair in (ends, ends[::-1])):
                if near in train.factors and train_of[far].root not in placed:
                    self.start_positions[far] = -near_lever / far_lever * self.start_position(train, near)
                    placed.add(train_of[far].root)
                    reached.append(train_of[far])

    def start_followers(self, trains: list[Train]) -> None:
        train_of = {body: train for train in trains for body in train.factors}
        for body, leader, ratio in self.followers:
            self.start_positions[body] = ratio * self.start_position(train_of[leader], leader)
            self.start_speeds[body] = ratio * train_of[leader].factors[leader] * self.start_speed(train_of[leader])

    def start_position(self, train: Train, body: int) -> float:
        return _start_value(self.start_positions, train, body)

    def start_speed(self, train: Train) -> float:
        return _start_value(self.start_speeds, train, train.root)


def ends_of(spring: Spring) -> list[tuple[int, float]]:
    """Those that are not on the ground."""
    bodies = spring.first, spring.second, spring.third, spring.fourth
    levers = spring.first_lever, spring.second_lever, spring.third_lever, spring.fourth_lever
    return [(body, lever) for body, lever in zip(bodies, levers, strict=True) if body]


def _start_value(given: dict[int, float], train: Train, body: int) -> float:
    if body in given:
        return given[body]
    leading = (given[other] / train.factors[other] for other in given if other in train.factors)
    return train.factors[body] * next(leading, 0.0)
