"""A drive as its parts describe it: a graph of their laws, and the elements on which those act."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from solvers.drive.elements import (
    GROUND,
    Body,
    Constraint,
    Control,
    Element,
    Ends,
    Exciter,
    Floor,
    Friction,
    Hold,
    Prescription,
    RatioLaw,
    Role,
    Spring,
    Store,
    Supply,
    Swing,
    Trace,
    VaryingRatio,
)
from solvers.drive.trains import Tie, Train, find_trains
from solvers.graph.builder import Graph, Term, Value, weighed
from solvers.linkage.rig import Rig


@dataclass
class Layout:
    graph: Graph = field(default_factory=Graph)
    bodies: list[Body] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)  # with the springs and the frictions
    springs: list[Spring] = field(default_factory=list)
    frictions: list[Friction] = field(default_factory=list)
    floors: list[Floor] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    motions: list[Prescription] = field(default_factory=list)
    pendulums: list[Swing] = field(default_factory=list)
    unbalances: list[Exciter] = field(default_factory=list)
    linkages: list[tuple[Rig, Friction | None]] = field(default_factory=list)  # each with its holder
    supplies: list[Supply] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    modes: list[tuple[Term, Value]] = field(default_factory=list)  # each with what it becomes at an event
    alarms: list[Value] = field(default_factory=list)  # times, made of modes, at which there is an event
    asked: list[Value] = field(default_factory=list)  # further values that a study wants of the laws
    controls: list[Control] = field(default_factory=list)
    holds: list[Hold] = field(default_factory=list)
    excitations: dict[str, Term] = field(default_factory=dict)  # the sine wave of each source
    kinetic: list[Value] = field(default_factory=list)  # energies, besides those of the bodies' inertia and weight
    potential: list[Value] = field(default_factory=list)
    followers: list[tuple[int, int, float]] = field(default_factory=list)  # a body, the one it starts as, and a ratio
    start_positions: dict[int, float] = field(default_factory=dict)  # by body; the others follow their gears
    start_speeds: dict[int, float] = field(default_factory=dict)
    traces: dict[int, Trace] = field(default_factory=dict)  # by the root of each group that has no inertia
    reads_linkages: bool = False  # a formula does
    turned: list[int] = field(default_factory=list)  # bodies that a linkage has turned to its own starting angle

    def __post_init__(self) -> None:
        graph, still = self.graph, self.graph.term(0)
        self._starts: dict[int, Term] = {}
        self.bodies.append(Body("", 0.0, 0.0, still, still, still))
        self.clock = graph.later()  # the time, for what is no formula
        self.time = graph.steadily(self.clock, self.clock)
        # In steady running the supplies, and the brakes, may be those of other moments than the loads.
        self.supplied_at, self.braked_at = graph.later(), graph.later()
        self.supply_time = graph.steadily(self.clock, self.supplied_at)
        self.unlimited = graph.later()  # is given as 1 where slopes are taken, so that no controller is at a limit
        self.sampling = graph.later()  # is given as 1 where the holds are inputs, and not delays
        self.idling = graph.later()  # is given as 1 for the motors' losses at no load
        self.kinetic_energy, self.potential_energy = graph.later(), graph.later()

    def position(self, body: int) -> Value:
        return self.bodies[body].position if body else 0

    def speed(self, body: int) -> Value:
        return self.bodies[body].speed if body else 0

    def inertia_of(self, body: int) -> float:
        return self.traces[body].inertia if body in self.traces else self.bodies[body].inertia

    def speed_of(self, ends: Ends) -> Value:
        return weighed((lever, self.bodies[body].speed) for body, lever in ends)

    def coordinate(self, inertia: float = 0.0, weight: float = 0.0) -> Body:
        later = self.graph.later
        return Body(self.graph.owner, inertia, weight, later(), later(), later())

    def add_body(self, inertia: float, weight: float = 0.0) -> int:
        self.bodies.append(self.coordinate(inertia, weight))
        return len(self.bodies) - 1

    def act(self, role: Role, ends: Iterable[tuple[int, float]], force: Value, is_curve: bool = False) -> Element:
        """Each end feels −lever·force."""
        self.elements.append(element := Element(self.graph.owner, role, moving(ends), force, is_curve))
        return element

    def store(self, size: float, start: float = 0.0) -> Store:
        """A new state, whose `rate` is yet to be given."""
        self.stores.append(store := Store(self.graph.owner, self.graph.later(), size, start))
        return store

    def spring(self, *ends: tuple[int, float], role: Role = Role.SPRING) -> Spring:
        """Its `force` is yet to be given, from its `deflection` and its `rate`."""
        own, deflection = moving(ends), self.graph.later()
        spring = Spring(
            self.graph.owner,
            role,
            own,
            0,
            pair=ends[:2],
            deflection=deflection,
            rate=self.speed_of(own),
            strain=deflection,
        )
        self.springs.append(spring)
        self.elements.append(spring)
        return spring

    def friction(self, body: int, against: int = GROUND, level: Value = 0) -> Friction:
        """With a level that does not depend on its speed, until its `force`, `hold` and `fallen` are given anew."""
        later, ends = self.graph.later, moving([(body, 1), (against, -1)])
        direction = later()
        friction = Friction(
            *(self.graph.owner, Role.FRICTION, ends, direction * level, True),
            body=body,
            against=against,
            direction=direction,
            total=later(),
            power=later(),
            grip=later(),
            hold=level,
            fallen=level,
        )
        self.frictions.append(friction)
        self.elements.append(friction)
        return friction

    def varying_ratio(self, first: int, second: int, law: RatioLaw, follower: int = GROUND) -> VaryingRatio:
        """If `second` is an inner body, it drives the `follower`."""
        value, slope, curve = map(self.graph.term, law.at(self.bodies[first].position))
        ends = ((first, law.mean), (second, -1)) if law.mean else ((second, -1),)
        ratio = VaryingRatio(
            *(self.graph.owner, ends, self.graph.later(), follower or second),
            first=first,
            second=second,
            law=law,
            motion=(value, slope, curve),
        )
        self.constraints.append(ratio)
        return ratio

    def travel(self, body: int) -> Value:
        """Since the start."""
        if body not in self._starts:
            self._starts[body] = self.graph.later()
        return self.position(body) - self._starts[body]

    def prescribe(self, body: int) -> Prescription:
        self.motions.append(motion := Prescription(self.graph.owner, body, self.graph.later()))
        return motion

    @property
    def varying_ratios(self) -> list[VaryingRatio]:
        return [own for own in self.constraints if isinstance(own, VaryingRatio)]

    @property
    def planetaries(self) -> list[Constraint]:
        return [own for own in self.constraints if not isinstance(own, VaryingRatio)]

    @property
    def stops(self) -> list[Spring]:
        return [spring for spring in self.springs if spring.role is Role.STOP]

    def trains(self) -> list[Train]:
        """The ground's train first. A prescribed body is the root of its train, so that its effort acts there.

        Otherwise the root lies before every gear that locks itself, as only the force behind such a gear tells its
        mode.
        """
        locking = [tie for tie in self.ties if tie.mesh.at_rest.back <= 0]
        fixed, bodies = [0, *(motion.root for motion in self.motions)], list(range(len(self.bodies)))
        trains = find_trains([*fixed, *bodies], self.ties)
        for _ in locking:
            bodies[:0] = [tie.first for tie in locking if tie.mesh.child == tie.first]
            trains = find_trains([*fixed, *bodies], self.ties)
        return trains

    def start_unstrained(self, trains: list[Train]) -> None:
        """What is elastically joined to a turned body moves with it, unless it has a starting position of its own."""
        if not self.turned:
            return
        train_of = {body: train for train in trains for body in train.factors}
        placed = {GROUND, *(train_of[body].root for body in self.start_positions)}
        joins = [s.ends[:2] for s in self.springs if s.role is not Role.STOP and len(s.ends) > 1]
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

    def place_bodies(self, trains: list[Train]) -> None:
        """Once every start is known."""
        for group, train in enumerate(trains):
            position = self.start_position(train, train.root)
            for index, factor in train.factors.items():
                body = self.bodies[index]
                body.group, body.factor = group, factor
                body.start = self.start_positions.get(index, factor * position)
                body.offset = body.start - factor * position
        for index, start in self._starts.items():
            self.graph.bind(start, self.bodies[index].start)


def moving(ends: Iterable[tuple[int, float]]) -> Ends:
    return tuple([end for end in ends if end[0] != GROUND])


def _start_value(given: dict[int, float], train: Train, body: int) -> float:
    if body in given:
        return given[body]
    leading = (given[other] / train.factors[other] for other in given if other in train.factors)
    return train.factors[body] * next(leading, 0.0)
