"""A drive as its parts build it, with the names of its signals, energies and events."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, TypeVar

from solvers.drive import tables
from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.drive.trains import Train
from solvers.memory import Cell, Row
from solvers.precompile import COUPLED_DRIVE, DRIVE, LINKAGE_DRIVE, Entry
from solvers.tape.builder import Term, Value
from solvers.tape.moments import Moments
from workbench.fields.declaration import Declaration
from workbench.fields.scope import GROUND, Scope, on_tape
from workbench.parts.course import Course
from workbench.parts.ramps import Shaper
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis, Kind

Wanted = TypeVar("Wanted")
# Looks over a transient's course, may add to it or take from it, and gives its doubts and notes.
Review: TypeAlias = Callable[[Course], Iterable[Problem]]


@dataclass(frozen=True)
class Signal:
    part: str
    quantity: str
    kind: Kind
    cell: Cell

    @property
    def name(self) -> str:
        return f"{self.part}.{self.quantity}"


@dataclass(frozen=True)
class Account:
    """An entry in the energy balance: `work` goes into the drive, and `loss` leaves it."""

    part: str
    side: Literal["work", "loss"]
    cell: Cell
    is_power: bool = True  # otherwise the cell holds the energy itself


@dataclass(frozen=True)
class Watch:
    """A mode whose changes are listed as events. `texts` has one for each value, or None for any other."""

    part: str
    cell: Cell
    texts: Mapping[float | None, str]


class Assembly:
    def __init__(self, parts: Mapping[str, Declaration], scope: Scope) -> None:
        self.parts = parts
        self.layout = Layout()
        self.signals: list[Signal] = []
        self.accounts: list[Account] = []
        self.watches: list[Watch] = []
        self.followed: dict[Cell, float] = {}  # whose outlines a transient keeps, each with its follower's scale
        self.problems: list[Problem] = []
        self.reviews: list[Review] = []
        self.finishers: list[Callable[[], None]] = []  # for what needs the whole, sound drive
        self.shapers: dict[str, Shaper] = {}  # of the motions
        self.failures: dict[Row, Callable[[], tuple[str, str]]] = {}  # the cause and remedy, if a run fails on that row
        self.start_angles: dict[str, float] = {}  # of the linkages
        self.bodies: list[tuple[str, Axis]] = [(GROUND, Axis.LINEAR)]  # the name of each of the layout's
        self.elements: dict[str, tuple[Axis, tables.Spring]] = {}  # its springs, by name
        self._scope = scope
        self._bodies = {GROUND: tables.GROUND}
        self.trains: list[Train] = []  # once the parts that tie bodies are built

    def order_signals(self) -> None:
        """As the parts stand in the model, and without those that statics cannot tell."""
        order = {name: index for index, name in enumerate(self.parts)}
        unknowable = {tie.mesh for tie in self.layout.ties if not tie.determinate}
        self.signals = sorted((s for s in self.signals if s.cell.row not in unknowable), key=lambda s: order[s.part])
        for form in ("kinetic", "potential"):
            self.signals.append(Signal("energy", form, kinds.ENERGY, self.layout.whole.cell(f"{form}_energy")))

    @cached_property
    def observed(self) -> list[Cell]:
        """The signals' cells first, then those that only the energy balance and the reviews need."""
        signals = [signal.cell for signal in self.signals]
        others, known = dict.fromkeys([*(account.cell for account in self.accounts), *self.followed]), set(signals)
        return signals + [cell for cell in others if cell not in known]

    @cached_property
    def clocks(self) -> set[Cell]:
        """The cells in which formulas read the time."""
        return {self.layout.time.cell, *(rig.header.cell("time") for rig, _ in self.layout.linkages)}

    @cached_property
    def moments(self) -> Moments:
        return Moments(self.layout.tape)

    @cached_property
    def channels(self) -> dict[Cell, int]:
        return {cell: index for index, cell in enumerate(self.observed)}

    @property
    def kernels(self) -> tuple[Entry, ...]:
        return LINKAGE_DRIVE if self.layout.linkages else COUPLED_DRIVE if self.layout.unbalances else DRIVE

    @cached_property
    def packed(self) -> PackedDrive:
        return PackedDrive(self.layout, self.trains, self.observed, [watch.cell for watch in self.watches])

    # The rest serves the part being built.

    def add_body(self, body: tables.Body) -> int:
        name = self.layout.tape.owner
        self._bodies[name] = self.add_inner_body("", self.axis(name), body)
        return self._bodies[name]

    def add_inner_body(self, name: str, axis: Axis, body: tables.Body, like: int = 0, ratio: float = 1.0) -> int:
        """One that belongs to the part, and has no entry of its own. It starts as the body `like` does."""
        self.layout.add(self.layout.bodies, body)
        self.bodies.append((f"{body.owner}.{name}" if name else body.owner, axis))
        if like != tables.GROUND:
            self.layout.followers.append((len(self.bodies) - 1, like, ratio))
        return len(self.bodies) - 1

    def speed(self, body: str) -> Term:
        return self.layout.speed(self.body(body))

    def parts_of(self, kind: type[Wanted]) -> dict[str, Wanted]:
        return {name: part for name, part in self.parts.items() if isinstance(part, kind)}

    def has_body(self, name: str) -> bool:
        return name in self._bodies

    def body(self, name: str) -> int:
        return self._bodies[name]

    def axis(self, body: str) -> Axis:
        """The ground counts as linear."""
        return self._scope.axis_of(body) or Axis.LINEAR

    def varying(self, value: float | Formula, body: str) -> Value:
        """A field's value on the tape."""
        layout, index = self.layout, self.body(body)
        return on_tape(value, layout.tape, self.axis(body), layout.time, layout.position(index), layout.speed(index))

    def train_of(self, body: int) -> Train:
        """For a part that is built late."""
        return next(train for train in self.trains if body in train.factors)

    def rigid_inertia(self, body: int) -> float:
        """Of its train, referred to it; infinite if its motion is prescribed."""
        train, layout = self.train_of(body), self.layout
        if any(motion.root in train.factors for motion in layout.motions):
            return float("inf")
        return sum(layout.bodies[other].inertia * (k / train.factors[body]) ** 2 for other, k in train.factors.items())

    def start_position(self, body: int) -> float:
        return self.layout.start_position(self.train_of(body), body)

    def add_effort(
        self, body: str, value: Value, side: Literal["work", "loss"], returning: "Value | None" = None
    ) -> None:
        """A source or a load, with its signals. What it does differently while `returning` acts as a friction does."""
        layout, tape, sign = self.layout, self.layout.tape, 1.0 if side == "work" else -1.0
        effort = layout.add(layout.efforts, tables.Effort(self.body(body), tape.cell(value), sign, tape.cell(0.0)))
        if returning is not None:
            level = tape.cell(sign * 0.5 * (returning - value))
            friction = tables.Friction(effort.body, tables.GROUND, level, level, tape.cell(0.0), tape.cell(1.0))
            effort.value, effort.reversing = tape.cell(0.5 * (value + returning)), friction.cell("force")
            layout.add(layout.frictions, friction)
        self.effort_signal(self.axis(body), effort.cell("force"))
        self.power_signal(side, effort.cell("power"))

    def signal(self, quantity: str, kind: Kind, cell: Cell) -> None:
        self.signals.append(Signal(self.layout.tape.owner, quantity, kind, cell))

    def effort_signal(self, axis: Axis, cell: Cell) -> None:
        self.signal(kinds.EFFORT_NAMES[axis], kinds.EFFORTS[axis], cell)

    def power_signal(self, side: Literal["work", "loss"], cell: Cell) -> None:
        self.signal("power", kinds.POWER, cell)
        self.account(side, cell)

    def account(self, side: Literal["work", "loss"], cell: Cell, is_power: bool = True) -> None:
        self.accounts.append(Account(self.layout.tape.owner, side, cell, is_power))

    def watch(self, cell: Cell, texts: Mapping[float | None, str]) -> None:
        self.watches.append(Watch(self.layout.tape.owner, cell, texts))

    def follow(self, value: Value, scale: float = 0.0) -> Cell:
        """Have a transient keep its outline. With a `scale`, that also locates the first crossing of any level."""
        cell = self.layout.tape.cell(value)
        self.followed[cell] = max(scale, self.followed.get(cell, 0.0))
        return cell

    def is_prescribed(self, body: str) -> bool:
        """Once the trains are known."""
        return math.isinf(self.rigid_inertia(self.body(body)))
