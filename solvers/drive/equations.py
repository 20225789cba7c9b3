"""The programs of a drive's transient, derived once for each shape."""

import operator
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from solvers.drive import rows
from solvers.drive.contacts import Contacts
from solvers.drive.motion import Motion
from solvers.drive.reactions import Reactions
from solvers.drive.shape import Shape, on_graph
from solvers.graph.builder import Graph, Term, summed
from solvers.graph.calculus import gradients
from solvers.graph.machine_code import Function, MachineCode
from solvers.graph.operations import ENDLESS, Operation
from solvers.graph.ordering import ordered
from solvers.graph.schedule import Marks, Schedule, packed
from solvers.memory import WIDTH, Address, Floats, records
from solvers.ode.problem import Outputs
from solvers.ode.sparsity import Sparsity, sparsity_of


class Equations:
    """The states are each group's position and speed, then the stores, then the witnesses. Raises CircleError."""

    def __init__(self, shape: Shape) -> None:
        graph = self._graph = Graph(shape.nodes)
        shape = self._shape = on_graph(shape._replace(nodes=()), graph)
        contacts, count = Contacts(shape, graph), 2 * len(shape.groups) + len(shape.stores)
        whole = contacts.whole
        whole.time, whole.states = graph.reserve(1 + count), count
        self._time, *self._states = (graph.at(whole.time + index) for index in range(1 + count))
        graph.bind(shape.clock, self._time)
        motion = Motion(shape, graph, contacts, self._states)
        for store, state in zip(shape.stores, self._states[2 * len(shape.groups) :], strict=True):
            graph.bind(store.value, state)
        reactions = Reactions(motion)
        self._bind_energies(motion)
        marks = Marks.of(graph)
        self.witnesses = dict(self._witnesses(marks, bool(contacts.all)))  # each with a value of the part to blame
        moving = (value for pair in zip(motion.speeds, motion.accelerations, strict=True) for value in pair)
        rates = [*map(graph.term, moving), *(store.rate for store in shape.stores), *self.witnesses]
        slopes, rough = self._jacobian(rates)
        guards: dict[Term, Address] = {**marks.landmarks, **marks.switches, **marks.requirements, **reactions.guards}
        written = [*reactions.written, graph.write(whole.cell("kinetic_energy"), shape.kinetic[0])]
        kept = [value for linkage in shape.linkages for value in linkage.given]
        kept += (graph.at(crank.cell(name)) for crank in contacts.cranks for name in ("acceleration", "pull"))
        held = [graph.at(crank.cell("held")) for crank in contacts.cranks]
        changes = [*(new for _, new in shape.modes), *(store.reset for store in shape.stores if store.reset)]
        alarm = graph.term(ENDLESS)
        for own in shape.alarms:
            alarm = graph.term(graph.select(graph.above(alarm, own), own, alarm))
        at_events = [alarm, *rates, *shape.signals, *shape.watches, *guards, *written, *kept, *changes]
        schedule = self.schedule = Schedule(graph, [*at_events, *slopes.values()])

        self.blame = {schedule.address(guard): operator.index(name) for guard, name in guards.items()}
        self.blame |= {contact.row.address: contact.name.place for contact in contacts.all}
        live = list(dict.fromkeys(schedule.address(guard) for guard in guards if schedule.varies(guard)))
        landmarks = len({schedule.address(guard) for guard in marks.landmarks if schedule.varies(guard)})
        signals, layer = schedule.addresses(shape.signals), (shape.layer[0].place, shape.layer[1].place)
        self.outputs = Outputs(
            signals,
            np.array(live, np.uint32),
            schedule.addresses(shape.watches),
            landmarks,
            layer,
            schedule.address(alarm),
        )
        self.sparsity: Sparsity = sparsity_of(len(rates), {at: schedule.address(s) for at, s in slopes.items()}, rough)
        channels, rate_cells = [*signals.tolist(), *live], schedule.addresses(rates)
        for_rates = schedule.program([*rates, *kept], between_events=True)
        observing = schedule.program([*channels, *((*rates, *kept, *held) if kept else ())], between_events=True)
        sloping = [*schedule.program(rates, between_events=True), *schedule.program(slopes.values())]
        self.programs = rows.Programs(
            packed(for_rates),
            packed(observing),
            packed(list(dict.fromkeys(step for step in sloping if step.operation > Operation.SEGMENT))),
            packed(schedule.program(at_events)),
            rate_cells,
            schedule.addresses(marks.requirements),
            self._changes([(mode.place, new) for mode, new in shape.modes]),
            self._changes([(at, s.reset) for at, s in enumerate(shape.stores, 2 * len(shape.groups)) if s.reset]),
        )
        if shape.linkages:
            left = [*rate_cells.tolist(), *schedule.addresses([*kept, *held]).tolist()]
            functions = [Function(for_rates, -1, (), (), left), Function(observing, -1, (), (), [*left, *channels])]
        else:
            given = self._time.place, [state.place for state in self._states]
            functions = [
                Function(for_rates, *given, rate_cells.tolist(), leads=True),
                Function(observing, *given, channels, (), WIDTH),
            ]
        self.code, self.image = MachineCode(functions), contacts.image
        clutches = max((island.end_contact - island.first_clutch for island in contacts.islands), default=0)
        self.matrix_size = 1 + max([clutches, *(island.columns for island in contacts.islands)])

    def memory(self, data: Sequence[float]) -> Floats:
        memory = self.schedule.memory(data)
        self.image.fill(memory)
        return memory

    def _changes(self, changes: Sequence[tuple[int, Term]]) -> Sequence[rows.Change]:
        return records(rows.Change, [rows.Change(target, self.schedule.address(new)) for target, new in changes])  # type: ignore[no-any-return]

    def _bind_energies(self, motion: Motion) -> None:
        shape, bodies = self._shape, self._shape.bodies
        kinetic = (
            0.5 * summed(bodies[b].inertia * bodies[b].factor * bodies[b].factor for b in members) * (speed * speed)
            for group, members in motion.members.items()
            if any(isinstance(bodies[body].inertia, Term) for body in members) and (speed := motion.speeds[group])
        )
        self._graph.bind(shape.kinetic[0], summed([*kinetic, *shape.kinetic[1:]]))
        heights = (-body.weight * body.position for body in bodies[1:])
        self._graph.bind(shape.potential[0], summed([*heights, *shape.potential[1:]]))

    def _witnesses(self, marks: Marks, can_stick: bool) -> Iterator[tuple[Term, Address]]:
        """Values that are integrated only so that the steps resolve them, as a force on a held body moves no state."""
        shape, nodes = self._shape, self._graph.nodes
        efforts = [group.effort for group in shape.groups if group.effort]
        if efforts or can_stick:
            unseen = {self._time.place, *(state.place for state in self._states[2 : 2 * len(shape.groups) : 2])}
            inputs = [push.force for push in shape.pushes if push.is_given]
            inputs += (level for friction in shape.frictions for level in (friction.hold, friction.fallen))
            yield from ((v, v) for v in inputs if not unseen.isdisjoint(ordered(nodes, [v.place], latched=True)))
        yield from marks.waves.items()
        yield from ((value, value) for value in (*efforts, *(linkage.bustle for linkage in shape.linkages)))

    def _jacobian(self, rates: Sequence[Term]) -> tuple[dict[tuple[int, int], Term], list[int]]:
        """Its entries, and its rough columns: a linkage's kinematics are no part of the graph."""
        graph, columns = self._graph, {state: column for column, state in enumerate(self._states)}
        groups = dict.fromkeys(self._shape.bodies[body].group for own in self._shape.linkages for body in own.bodies)
        rough = [2 * group + order for group in groups for order in (0, 1)]
        needed = ordered(graph.nodes, (rate.place for rate in rates), latched=True) if rough else ()
        foreign = [graph.at(at) for at in needed if graph.nodes[at][0] == Operation.OPEN and at < self._time.place]
        entries = dict[tuple[int, int], Term]()
        for row, gradient in enumerate(gradients(graph, rates, [*columns, *foreign])):
            if not gradient.keys() <= columns.keys():
                entries |= {(row, column): graph.term(0) for column in rough}
            entries |= {(row, columns[by]): graph.term(slope) for by, slope in gradient.items() if by in columns}
        return entries, rough


@lru_cache(maxsize=32)
def equations_of(shape: Shape) -> Equations:
    return Equations(shape)
