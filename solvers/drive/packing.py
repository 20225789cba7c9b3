"""Takes a layout's shape and its data, and makes problems for the integrator from them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from solvers.drive import shape
from solvers.drive.elements import GROUND, Body, Constraint, Ends, Friction, Mesh, Role, Spring, VaryingRatio
from solvers.drive.equations import Equations, equations_of
from solvers.drive.layout import Layout
from solvers.drive.rows import ROW_TYPES, System, Whole
from solvers.drive.trains import Train
from solvers.graph.builder import Term, Value
from solvers.linkage.rig import joined_mechanism, lodge
from solvers.linkage.rows import NO_LINKAGES
from solvers.memory import Floats, padded
from solvers.ode.problem import FAMILIES, OdeProblem, Scales
from solvers.once import cached_property

_LEAST_MOTION = 1e-6
_LEAST_WITNESS = 1e-3
_FAMILY_SHARE = 1e-3
_DEFLECTION_LEEWAY = 10.0  # it is a small difference of motions, each of which has the whole tolerance
_LEAST_DEFLECTION = 1e-7
_DEFLECTION_SHARE = 1e-6


class PackedDrive:
    """A valid layout, ready to run any number of times."""

    def __init__(
        self, layout: Layout, trains: Sequence[Train], signals: Sequence[Term], watches: Sequence[Term]
    ) -> None:
        self.layout, self.trains = layout, trains
        graph = self._graph = layout.graph.continued()
        self._rigs = [rig for rig, _ in layout.linkages]
        for rig in self._rigs:
            rig.start_at([layout.bodies[body].start for body in rig.bodies])
        self._image = lodge(self._rigs, graph, layout.graph.cells) if self._rigs else None
        # A deflection is a state of its own, as the difference of two large positions would lose its digits.
        self._strained = [spring for spring in layout.springs if len(spring.ends) > 1]
        self._coordinates = [
            *(layout.bodies[train.root] for train in trains),
            *(s.coordinate for s in layout.pendulums),
        ]
        self.moving_states = 2 * len(self._coordinates) + len(layout.stores) + len(self._strained)
        self.shape = self._shape(signals, watches)

    @cached_property
    def equations(self) -> Equations:
        """Raises CircleError."""
        return equations_of(self.shape)

    def problem(self) -> OdeProblem:
        equations = self.equations
        memory, size = self._memory.copy(), equations.matrix_size
        views = equations.image.views(memory)
        linkages = joined_mechanism(self._rigs, self._image.views(memory)) if self._image else NO_LINKAGES
        tables = np.array(self._graph.tables)
        system = System(
            memory,
            tables,
            equations.programs,
            linkages,
            np.zeros((size, size)),
            *(views[row_type] for row_type in ROW_TYPES),
        )

        def hasten(seconds: float) -> tuple[int, int, int] | None:
            if not (code := equations.code.after(seconds)):
                return None
            if not self._rigs:
                return code.addresses[0], code.addresses[1], code.spare
            whole: Any = system.whole[0]
            whole["rates_code"], whole["observing_code"] = code.addresses
            return 0, 0, 0

        state, scales = self._start
        return OdeProblem(system, memory, state.copy(), scales, equations.outputs, equations.sparsity, hasten)

    @cached_property
    def _memory(self) -> Floats:
        memory = self.equations.memory(self._graph.data)
        if self._image:
            self._image.fill(memory)
            self.equations.image.views(memory)[Whole]["reads_linkages"] = self.layout.reads_linkages
        return memory

    def state_of(self, term: Term) -> int:
        """The index of a store's, or of a swing's angle."""
        terms = [own for body in self._coordinates for own in (body.position, body.speed)]
        return [*terms, *(store.value for store in self.layout.stores)].index(term)

    def owner_of_state(self, index: int) -> str:
        owners = [body.owner for body in self._coordinates for _ in range(2)]
        owners += [store.owner for store in self.layout.stores] + [spring.owner for spring in self._strained]
        return [*owners, *map(self.layout.graph.owner_of, self.equations.witnesses.values())][index]

    def strain(self, state: Floats) -> None:
        """Make the springs' deflections those of the state's positions."""
        values, bodies = state.tolist(), self.layout.bodies
        state[self.moving_states - len(self._strained) : self.moving_states] = [
            sum(k * (bodies[b].factor * values[2 * bodies[b].group] + bodies[b].offset) for b, k in s.ends) - s.slack
            for s in self._strained
        ]

    @cached_property
    def _start(self) -> tuple[Floats, Scales]:
        layout, moving, count = self.layout, self.moving_states, 2 * len(self._coordinates)
        state, stored = np.zeros(moving + len(self.equations.witnesses)), count + len(layout.stores)
        state[:count:2] = [body.start for body in self._coordinates]
        state[1:count:2] = [*map(layout.start_speed, self.trains), *(swing.start_speed for swing in layout.pendulums)]
        state[count:stored] = [store.start for store in layout.stores]
        self.strain(state)
        rows = padded(len(state), 2 + 2 * FAMILIES)
        sizes, leeways, members, shares = rows[0], rows[1], rows[2 : 2 + FAMILIES], rows[2 + FAMILIES :]
        sizes[:count], sizes[count:stored] = _LEAST_MOTION, [store.size for store in layout.stores]
        sizes[stored:moving], sizes[moving:] = _LEAST_DEFLECTION, _LEAST_WITNESS
        leeways[:], leeways[stored:moving] = 1.0, _DEFLECTION_LEEWAY
        members[0, :count:2] = members[1, 1:count:2] = 1.0
        shares[:], shares[0, stored:moving] = _FAMILY_SHARE * members, _DEFLECTION_SHARE
        return state, Scales(sizes, leeways, members, shares)

    def _datum(self, value: float) -> Value:
        return value if type(value) is int else self._graph.term(value)

    def _levers(self, ends: Ends) -> shape.Levers:
        return tuple([(body, self._datum(lever)) for body, lever in ends])

    def _shape(self, signals: Sequence[Term], watches: Sequence[Term]) -> shape.Shape:
        layout, graph, term = self.layout, self._graph, self._graph.term
        swings = range(len(layout.bodies), len(layout.bodies) + len(layout.pendulums))
        for spring in (spring for spring in layout.springs if len(spring.ends) < 2):
            graph.bind(spring.deflection, self._deflection(spring))
        pushes = [
            shape.Push(self._levers(own.ends), term(own.force), own.role is Role.INERTIA, own.role in _GIVEN)
            for own in layout.elements
            if own.role is not Role.FRICTION
        ]
        pushes += (
            shape.Push(((at, 1),), term(s.balance), True) for at, s in zip(swings, layout.pendulums, strict=True)
        )
        stores = [
            shape.StoreShape(s.value, term(s.rate), None if s.reset is None else term(s.reset)) for s in layout.stores
        ]
        stores += (shape.StoreShape(spring.deflection, term(spring.rate), None, True) for spring in self._strained)
        parts = (
            layout.clock,
            layout.graph.layer if layout.graph.has_relays else (term(0.0), term(0.0)),
            tuple(map(term, layout.alarms)),
            tuple(self._bodies()),
            (*self._groups(), *map(shape.GroupShape, swings)),
            tuple(pushes),
            tuple(map(self._friction, layout.frictions)),
            tuple(shape.FloorShape(f.body, term(f.level), f.force, f.touching, f.impact_loss) for f in layout.floors),
            tuple(map(self._constraint, layout.constraints)),
            tuple(stores),
            tuple((mode, term(new)) for mode, new in layout.modes),
            tuple(self._linkages()),
            (layout.kinetic_energy, *map(term, layout.kinetic)),
            (layout.potential_energy, *map(term, layout.potential)),
            tuple(signals),
            tuple(watches),
        )
        return shape.Shape(tuple(graph.nodes), *parts)

    def _deflection(self, spring: Spring) -> Value:
        ends = ((lever, self._graph.at(self.layout.bodies[body].position)) for body, lever in spring.ends)
        return sum((lever * position for lever, position in ends), 0) - (spring.slack or 0)

    def _bodies(self) -> Iterator[shape.BodyShape]:
        def shaped(body: Body, group: int, inertia: float) -> shape.BodyShape:
            inertia, weight, offset = (term(value) if value else 0 for value in (inertia, body.weight, body.offset))  # type: ignore[assignment]
            factor = self._datum(body.factor)
            return shape.BodyShape(body.position, body.speed, body.acceleration, inertia, weight, group, factor, offset)

        layout, term = self.layout, self._graph.term
        yield from (shaped(body, body.group, layout.inertia_of(index)) for index, body in enumerate(layout.bodies))
        yield from (
            shaped(swing.coordinate, group, 0) for group, swing in enumerate(layout.pendulums, len(self.trains))
        )

    def _groups(self) -> Iterator[shape.GroupShape]:
        term, motions = self._graph.term, {motion.root: motion for motion in self.layout.motions}
        yield shape.GroupShape(GROUND, (), 0)
        for train in self.trains[1:]:
            meshes = tuple(map(self._mesh, train.meshes))
            if motion := motions.get(train.root):
                yield shape.GroupShape(train.root, meshes, term(motion.acceleration), motion.effort)
            elif trace := self.layout.traces.get(train.root):
                lightness = shape.Lightness(term(trace.usual_inertia), term(trace.lag) if trace.lag else 0)
                yield shape.GroupShape(train.root, meshes, lightness=lightness)
            else:
                yield shape.GroupShape(train.root, meshes)

    def _mesh(self, mesh: Mesh) -> shape.MeshShape:
        states = dict.fromkeys([mesh.efficiency, mesh.at_rest]) if mesh.is_lossy else ()
        losses = tuple(self._graph.term(own) for state in states for own in state.factors(mesh.output == mesh.child))
        return shape.MeshShape(mesh.parent, mesh.child, mesh.output, losses, mesh.force, mesh.loss, mesh.locked)

    def _constraint(self, own: Constraint) -> shape.ConstraintShape:
        """The solver's errors would part the two sides of a varying ratio, so they are drawn back as it turns."""
        if not isinstance(own, VaryingRatio):
            return shape.ConstraintShape(self._levers(own.ends), own.force)
        at, first, second = self._graph.at, self.layout.bodies[own.first], self.layout.bodies[own.second]
        (value, slope, curve), speed = map(at, own.motion), at(first.speed)
        gap = value - at(second.position) + (second.start - float(own.law.at(first.start)[0]))
        bias = (curve + gap) * (speed * speed) + 2 * abs(speed) * (slope * speed - at(second.speed))
        return shape.ConstraintShape(((own.first, slope), (own.second, -1)), own.force, bias, own.law.has_dead_points)

    def _friction(self, friction: Friction) -> shape.FrictionShape:
        body, against, lever = self.layout.bodies[friction.body], self.layout.bodies[friction.against], 1.0
        if friction.is_one_way:
            lever = 1
        elif against.group == GROUND:
            lever = body.factor
        elif against.group == body.group:  # both faces may turn as one
            lever = float(body.factor - against.factor)
            lever = lever if abs(lever) > 1e-12 * abs(body.factor) else 0.0
        else:
            lever = 1
        hold = self._graph.term(friction.hold)
        fallen = hold if friction.fallen is friction.hold else self._graph.term(friction.fallen)
        return shape.FrictionShape(
            *(friction.body, friction.against, self._datum(lever), self._graph.term(friction.force), hold, fallen),
            *(self._graph.term(friction.engaged), friction.direction, friction.total, friction.power, friction.grip),
            friction.is_one_way,
        )

    def _linkages(self) -> Iterator[shape.LinkageShape]:
        at = self._graph.at
        for rig, holder in self.layout.linkages:
            yield shape.LinkageShape(
                tuple(rig.bodies),
                self.layout.frictions.index(holder) if holder else None,
                tuple(map(at, rig.given_values)),
                self.layout.graph.cells[rig.header.cell("bustle")],
                self.layout.graph.cells[rig.header.cell("free_margin")] if rig.header.has_friction else None,
            )


_GIVEN = {Role.MOTOR, Role.SOURCE, Role.LOAD}
