"""A drive as its parts build it, with the names of its signals, energies and events."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from solvers.drive import elements
from solvers.drive.elements import Role
from solvers.drive.laws import Laws
from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.drive.referral import Referral
from solvers.drive.trains import Train
from solvers.graph.builder import Term, Value, is_nothing
from solvers.graph.moments import Moments
from solvers.once import cached_property
from solvers.precompile import DRIVE, LINKAGE_DRIVE, Entry
from workbench.fields.commands import Trigger
from workbench.fields.declaration import Declaration
from workbench.fields.scope import GROUND, Scope, measures
from workbench.parts.course import Course
from workbench.parts.ramps import Shaper
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula, Measure
from workbench.quantities.kinds import Axis, Kind
from workbench.results.result import Figure

Wanted = TypeVar("Wanted")
# Looks over a transient's course, may add to it or take from it, and gives its doubts and notes.
Review: TypeAlias = Callable[["Assembly", Course], Iterable[Problem]]


class Signal(NamedTuple):
    part: str
    quantity: str
    kind: Kind
    term: Term

    @property
    def name(self) -> str:
        return f"{self.part}.{self.quantity}"


class Account(NamedTuple):
    """An entry in the energy balance: `work` goes into the drive, and `loss` leaves it."""

    part: str
    side: Literal["work", "loss"]
    term: Term
    is_power: bool = True  # otherwise it is the energy itself


class Watch(NamedTuple):
    """A mode whose changes are listed as events. `texts` has one for each value, or None for any other."""

    part: str
    term: Term
    texts: Mapping[float | None, str]


class Reader(NamedTuple):
    """A formula that reads signals. It is written once all parts have named theirs."""

    part: str
    formula: Formula
    write: Callable[[Mapping[str, Measure]], Value]
    term: Term


class Assembly:
    def __init__(self, parts: Mapping[str, Declaration], scope: Scope) -> None:
        self.parts = parts
        self.layout = Layout()
        self.graph = self.layout.graph
        self.signals: list[Signal] = []
        self.accounts: list[Account] = []
        self.watches: list[Watch] = []
        self.followed: dict[Term, float] = {}  # whose outlines a transient keeps, each with its follower's scale
        self.problems: list[Problem] = []
        self.reviewed = {"energy"}  # the parts that look over their own figures
        self.reviews: list[Review] = []
        self.triggers: list[tuple[str, Trigger, Term]] = []  # with its part, and a watch that changes when it acts
        self.readers: list[Reader] = []
        self.variables: dict[str, set[str]] = {}  # that each part's formulas read
        self.wirers: list[tuple[str, Callable[[], Iterable[Problem]]]] = []  # for what needs the written formulas
        self.signal_kinds: dict[str, Kind | None] = {}  # by name, once a block needs them
        self.ticks: list[Any] = []  # of the sampled blocks
        self.setpoints: dict[Term, Value] = {}  # the profiles' states, with their rates
        self.heated: dict[str, elements.Store] = {}  # the temperature of each part that has one
        self.heat_flows: dict[str, list[Value]] = {}  # into each thermal mass
        self.current_squares: dict[str, Term] = {}  # of each electric motor's winding
        self.fed: set[str] = set()  # motors whose work comes from a converter, and so is within the energy balance
        self.excused: set[int] = set()  # bodies whose lack of inertia follows from a fault that is reported
        self.led: set[int] = set()  # bodies that a converter keeps to its reference
        self.found: dict[tuple[str, str], Figure] = {}  # by part and empty key, such as a converter's gains
        self.told: dict[tuple[str, str], str] = {}  # what a part has made of a key
        self.finishers: list[Callable[[], None]] = []  # for what needs the whole, sound drive
        self.shapers: dict[str, Shaper] = {}  # of the motions
        self.failures: dict[Term, Callable[[], tuple[str, str]]] = {}  # the cause and remedy, if a run fails on that
        self.linkage_starts: dict[str, tuple[float, ...]] = {}  # of their inputs
        self.bodies: list[tuple[str, Axis]] = [(GROUND, Axis.LINEAR)]  # the name of each of the layout's
        self.elements: dict[str, tuple[Axis, elements.Spring]] = {}  # its springs, by name
        self.scope = scope
        self._derived: dict[Term, Term] = {}  # signals that are known only if another is
        self._kinds: dict[type, Mapping[str, Any]] = {}
        self._referrals: dict[int, Referral] = {}
        self._bodies = {GROUND: elements.GROUND}
        self.trains: list[Train] = []  # once the parts that tie bodies are built

    def order_signals(self) -> None:
        """As the parts stand in the model, and without those that a rigid model cannot tell."""
        order, layout = {name: index for index, name in enumerate(self.parts)}, self.layout
        unknown = {term for tie in layout.ties if not tie.determinate for term in (tie.mesh.force, tie.mesh.loss)}
        unknown |= {term for term, source in self._derived.items() if source in unknown}
        for root in (root for root, trace in layout.traces.items() if not trace.is_led):
            unknown |= {layout.bodies[body].acceleration for body in self.train_of(root).factors}
        known = [signal for signal in self.signals if signal.term not in unknown] if unknown else self.signals
        self.signals = sorted(known, key=lambda signal: order[signal.part])
        self.signals.append(Signal("energy", "kinetic", kinds.ENERGY, layout.kinetic_energy))
        self.signals.append(Signal("energy", "potential", kinds.ENERGY, layout.potential_energy))

    @cached_property
    def signal_names(self) -> list[str]:
        return [f"{part}.{quantity}" for part, quantity, _, _ in self.signals]

    @cached_property
    def observed(self) -> list[Term]:
        """The signals' terms first, then those that only the energy balance and the reviews need."""
        signals = [signal.term for signal in self.signals]
        known = {term.place for term in signals}
        others = {term.place: term for term in (*(account.term for account in self.accounts), *self.followed)}
        return signals + [term for place, term in others.items() if place not in known]

    @cached_property
    def clocks(self) -> set[Term]:
        """The terms in which laws read the time."""
        layout, cells = self.layout, self.graph.cells
        of_linkages = (cells.get(rig.header.cell("time")) for rig, _ in layout.linkages)
        return {layout.time, layout.supply_time, *filter(None, of_linkages)}

    @cached_property
    def moments(self) -> Moments:
        """Those of the parts that act on the drive from outside."""
        acting = {own.owner for own in self.layout.elements if not isinstance(own, elements.Spring)}
        plain = {own.owner for own in self.layout.pendulums} | {own.owner for own in self.layout.supplies}
        acting -= plain - self.variables.keys()
        acting |= {own.owner for own in self.layout.stores} & self.variables.keys()
        acting |= self.shapers.keys() | {reader.part for reader in self.readers}
        acting |= {name.rpartition(".")[0] for name in self.signal_kinds if name.endswith(".output")} | set(
            self.heat_flows
        )
        return Moments(
            self.graph,
            {clock.place for clock in self.clocks},
            acting,
            {self.layout.clock.place, self.layout.braked_at.place},
        )

    @cached_property
    def channels(self) -> dict[int, int]:
        """The index of each observed term, by its place."""
        return {term.place: index for index, term in enumerate(self.observed)}

    @property
    def kernels(self) -> tuple[Entry, ...]:
        return LINKAGE_DRIVE if self.layout.linkages else DRIVE

    @cached_property
    def packed(self) -> PackedDrive:
        return PackedDrive(self.layout, self.trains, self.observed, [watch.term for watch in self.watches])

    def pack(self) -> PackedDrive:
        """As far as it is built."""
        return PackedDrive(self.layout, self.trains, [signal.term for signal in self.signals], [])

    @cached_property
    def laws(self) -> Laws:
        """In steady running."""
        return Laws(self.layout, is_steady=True)

    @cached_property
    def first_laws(self) -> Laws:
        """As a transient starts."""
        return Laws(self.layout, is_steady=False)

    def referral(self, root: int) -> Referral:
        if root not in self._referrals:
            self._referrals[root] = Referral(self.layout, root)
        return self._referrals[root]

    def reads_motion(self, part: str) -> bool:
        """Whether its formulas close a loop."""
        return bool(self.variables.get(part, set()) - {"time"})

    # The rest serves the part being built.

    @contextmanager
    def speaking_for(self, part: str) -> Iterator[None]:
        own = self.graph.owner
        self.graph.write_for(part)
        yield
        self.graph.write_for(own)

    def add_body(self, inertia: float, weight: float = 0.0) -> int:
        name = self.graph.owner
        self._bodies[name] = self.add_inner_body("", self.axis(name), inertia, weight)
        return self._bodies[name]

    def add_inner_body(
        self, name: str, axis: Axis, inertia: float, weight: float = 0.0, like: tuple[int, float] | None = None
    ) -> int:
        """One that belongs to the part, and has no entry of its own. It starts as the body `like` does, by a ratio."""
        body, owner = self.layout.add_body(inertia, weight), self.graph.owner
        self.bodies.append((f"{owner}.{name}" if name else owner, axis))
        if like and like[0] != elements.GROUND:
            self.layout.followers.append((body, *like))
        return body

    def speed(self, body: str) -> Value:
        return self.layout.speed(self.body(body))

    def parts_of(self, kind: type[Wanted]) -> Mapping[str, Wanted]:
        if kind not in self._kinds:
            self._kinds[kind] = {name: part for name, part in self.parts.items() if isinstance(part, kind)}
        return self._kinds[kind]

    def has_body(self, name: str) -> bool:
        return name in self._bodies

    def body(self, name: str) -> int:
        return self._bodies[name]

    def axis(self, body: str) -> Axis:
        """The ground counts as linear."""
        return self.scope.axis_of(body) or Axis.LINEAR

    def varying(
        self,
        value: float | Formula,
        body: str,
        time: Term | None = None,
        against: str = GROUND,
        is_watched: bool = False,
    ) -> Value:
        """A field's value in the graph. If it `is_watched`, its switches are listed as events.

        One over the layout's `clock` is a condition, and no part of a law.
        """
        if not isinstance(value, Formula):
            return value
        layout, index = self.layout, self.body(body)
        names = measures(self.axis(body), time or layout.time, layout.position(index), layout.speed(index))
        if "sliding_speed" in value.variables:
            names["sliding_speed"] = Measure(layout.speed(index) - self.speed(against), names["speed"].dimension)
        return self.written(value, names, is_watched, is_law=time != layout.clock)

    def timed(self, value: float | Formula, time: Term | None = None, is_watched: bool = False) -> Value:
        """The same, of a field that belongs to no body."""
        if not isinstance(value, Formula):
            return value
        return self.written(value, {"time": Measure(time or self.layout.time, kinds.TIME.unit.dimension)}, is_watched)

    def running_sum(self, rate: Value, size: float) -> Value:
        """Over time, from 0. Its error is first measured against `size`."""
        if is_nothing(rate):
            return 0
        store = self.layout.store(size)
        store.rate, store.settles = rate, False
        return store.value

    def written(
        self, formula: Formula, names: Mapping[str, Measure], is_watched: bool = False, is_law: bool = True
    ) -> Value:
        if is_law:
            self.variables.setdefault(self.graph.owner, set()).update(formula.variables)
        write = partial(self._write, formula, names, is_watched)
        if not formula.signals:
            return write({})
        self.readers.append(Reader(self.graph.owner, formula, write, self.graph.later()))
        return self.readers[-1].term

    def _write(
        self, formula: Formula, names: Mapping[str, Measure], is_watched: bool, signals: Mapping[str, Measure]
    ) -> Value:
        start = len(self.graph.nodes)
        value = formula.write(self.graph, {**names, **signals})
        for switch in self.graph.switches_from(start) if is_watched else ():
            self.watch(switch, {None: "formula switches"})
        return value

    def train_of(self, body: int) -> Train:
        """For a part that is built late."""
        return next(train for train in self.trains if body in train.factors)

    def rigid_inertia(self, body: int) -> float:
        """Of its train, referred to it; infinite if its motion is prescribed."""
        train, layout = self.train_of(body), self.layout
        if self._has_motion(train):
            return float("inf")
        return sum(layout.bodies[other].inertia * (k / train.factors[body]) ** 2 for other, k in train.factors.items())

    def start_position(self, body: int) -> float:
        return self.layout.start_position(self.train_of(body), body)

    def start_speed(self, body: int) -> float:
        return self.layout.start_speed(train := self.train_of(body)) * train.factors[body]

    def add_effort(
        self,
        body: str,
        value: Value,
        side: Literal["work", "loss"],
        returning: "Value | None" = None,
        is_curve: bool = False,
        role: Role | None = None,
    ) -> None:
        """A source or a load, with its signals. What it does differently while `returning` acts as a friction does.

        If it `is_curve`, linear studies count its slope only on request.
        """
        index, lever = self.body(body), -1 if side == "work" else 1
        shown = mean = value
        if returning is not None:
            mean = 0.5 * (value + returning)
            shown = mean + lever * self.layout.friction(index, level=lever * 0.5 * (value - returning)).total
        self.layout.act(role or (Role.SOURCE if side == "work" else Role.LOAD), [(index, lever)], mean, is_curve)
        self.effort_signal(self.axis(body), shown)
        self.power_signal(side, shown * self.speed(body))

    def signal(self, quantity: str, kind: Kind, value: Value) -> None:
        self.signals.append(Signal(self.graph.owner, quantity, kind, self.graph.term(value)))

    def body_signals(self, index: int, axis: Axis, prefix: str = "") -> None:
        body = self.layout.bodies[index]
        self.signal(prefix + kinds.POSITION_NAMES[axis], kinds.POSITIONS[axis], body.position)
        self.signal(f"{prefix}speed", kinds.SPEEDS[axis], body.speed)
        self.signal(f"{prefix}acceleration", kinds.ACCELERATIONS[axis], body.acceleration)

    def effort_signal(self, axis: Axis, value: Value) -> None:
        self.signal(kinds.EFFORT_NAMES[axis], kinds.EFFORTS[axis], value)

    def power_signal(self, side: Literal["work", "loss"], value: Value) -> None:
        self.signal("power", kinds.POWER, value)
        self.account(side, value)

    def carried_power(self, force: Term, body: int) -> None:
        """That a gear's force gives its output."""
        self.signal("output_power", kinds.POWER, force * self.layout.speed(body))
        self._derived[self.signals[-1].term] = force

    def account(self, side: Literal["work", "loss"], value: Value, is_power: bool = True) -> None:
        self.accounts.append(Account(self.graph.owner, side, self.graph.term(value), is_power))

    def watch(self, value: Value, texts: Mapping[float | None, str]) -> None:
        self.watches.append(Watch(self.graph.owner, self.graph.term(value), texts))

    def follow(self, value: Value, scale: float = 0.0) -> Term:
        """Have a transient keep its outline. With a `scale`, that also locates the first crossing of any level."""
        term = self.graph.term(value)
        self.followed[term] = max(scale, self.followed.get(term, 0.0))
        return term

    def is_prescribed(self, body: str) -> bool:
        """Once the trains are known."""
        return self._has_motion(self.train_of(self.body(body)))

    def _has_motion(self, train: Train) -> bool:
        return any(motion.root in train.factors for motion in self.layout.motions)
