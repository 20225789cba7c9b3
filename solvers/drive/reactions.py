"""Derives the forces in gears, floors and stuck frictions, and how far each mode is from its next switch.

A body's demand is what it and the bodies beyond it need from the gear before it, referred to its group.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from solvers.drive.contacts import Sticking
from solvers.drive.elements import Grip
from solvers.drive.motion import Motion, sign_of
from solvers.drive.shape import FrictionShape, GroupShape, MeshShape
from solvers.graph.builder import Term, Value, summed, weighed
from solvers.memory import Row

_FORCE_BLUR = 1e-10  # share of the forces at work by which a limit must be passed
_LAYER_BLUR = 100  # times its thickness: a relay that slides in its layer magnifies the solver's error
_LEAST_FORCE = 1e-12
_FLOOR_BLUR = 1e-13
_TURNING = 1e-4  # rad/s; from here on, a follower that has stuck does not stop its cam


class _Passed(NamedTuple):
    root: Value  # the force that is missing there
    demands: dict[MeshShape, Value]  # of each child
    given: dict[MeshShape, Value]  # by each parent


class _Held(NamedTuple):
    """One of the many ways in which a held group can be in equilibrium."""

    demands: Mapping[int, Value]
    lean: Value = 0  # how far the gears' losses are engaged, towards one of these:
    limits: tuple[Value, _Passed, _Passed] | None = None  # whether it is the forward one; that, and the backward one


class Reactions:
    def __init__(self, motion: Motion) -> None:
        self._motion, self._shape, self._graph, self._contacts = motion, motion.shape, motion.graph, motion.contacts
        self.guards: dict[Term, Term] = {}  # each with a value of the part to blame
        self.written: list[Term] = []  # into the rows
        self._carried: dict[int, list[tuple[Value, Value]]] = {}
        for clutch, force in motion.carried.items():
            for body, lever in clutch.ends:
                self._carried.setdefault(body, []).append((lever, force))
        self._sizes: dict[int, Value] = {}
        for clutch in self._contacts.clutches:
            self._of_clutch(clutch)
        for index, group in enumerate(self._shape.groups[1:], 1):
            self._of_group(index, group)
        self._of_cranks()

    def _write(self, row: Row, **values: Value) -> None:
        self.written += (self._graph.write(row.cell(name), value) for name, value in values.items())

    def _size(self, group: int) -> Value:
        """The sum of the magnitudes of the forces on it, which sets the rounding error."""
        if group not in self._sizes:
            motion, bodies = self._motion, self._shape.bodies
            self._sizes[group] = summed(
                abs(bodies[body].factor) * summed(abs(lever) * abs(force) for lever, force in self._forces(body))
                for body in motion.members[group]
            )
        return self._sizes[group]

    def _forces(self, body: int) -> list[tuple[Value, Value]]:
        """All that resist it, with their levers, but for its gears and its group's own contact while that holds."""
        inertial = ((mass, self._shape.bodies[other].acceleration) for other, mass in self._motion.masses[body].items())
        return [*self._motion.pulls[body], *inertial, *self._carried.get(body, ())]

    def _of_clutch(self, clutch: Sticking) -> None:
        force, bodies = self._motion.carried[clutch], self._shape.bodies
        if clutch.constraint:
            self._graph.bind(clutch.constraint.force, force)
            self._guard(clutch, 1, 1)
            return
        (friction,) = clutch.frictions
        limit = self._motion.limits[friction]
        size = summed(self._size(bodies[body].group) / abs(bodies[body].factor) for body, _ in clutch.ends)
        limit += _FORCE_BLUR * (limit + size) + _LEAST_FORCE
        self._publish(clutch, friction, force)
        self._guard(clutch, limit - force, 1 if friction.is_one_way else limit + force)

    def _publish(self, contact: Sticking, friction: FrictionShape, held: Value) -> None:
        graph, moving, bodies = self._graph, self._motion.mode(contact, "moving"), self._shape.bodies
        slip = bodies[friction.body].speed - (bodies[friction.against].speed if friction.against else 0)
        graph.bind(friction.total, self._motion.applied[friction] + held)
        graph.bind(friction.power, graph.select(moving, friction.sliding * slip, 0))
        graph.bind(friction.grip, graph.select(friction.engaged, moving * friction.direction, Grip.RELEASED.value))

    def _guard(self, contact: Sticking, forward: Value, backward: Value) -> None:
        """Given its guards while it carries. While others keep it still, a prescribed motion may stop doing so."""
        graph, motion, bodies = self._graph, self._motion, self._shape.bodies
        moving, carries, direction = (motion.mode(contact, name) for name in ("moving", "carries", "direction"))
        speeds = [lever * bodies[body].speed for body, lever in contact.ends]
        speed = summed(speeds)
        blur = 1e-12 + 5e-12 * summed(map(abs, speeds[1:]))
        forward = graph.select(moving, direction * speed + blur, graph.select(carries, forward, blur - speed))
        backward = graph.select(moving, 1, graph.select(carries, backward, blur + speed))
        self.guards |= {graph.term(forward): contact.name, graph.term(backward): contact.name}
        gains = [lever * bodies[body].acceleration for body, lever in contact.ends]
        gains += [contact.constraint.bias] if contact.constraint else []
        noise = summed(map(abs, gains))
        for (body, lever), row in zip(contact.ends, contact.end_rows, strict=True):
            group, lever = bodies[body].group, lever * bodies[body].factor
            noise += graph.select(
                motion.free[group], abs(lever) * self._size(group) / graph.term(motion.inertias[group]), 0
            )
            if contact.constraint and contact.constraint.has_dead_points and row is contact.end_rows[0]:
                lever = graph.select(graph.above(abs(bodies[body].speed), _TURNING), 0, lever)
            self._write(row, lever=lever)
        gain = summed(gains)
        drift = graph.above(abs(gain), 1e-12 * noise + 1e-20) * graph.sign(gain)
        self._write(contact.row, speed=speed, blur=blur, drift=drift, forward_guard=forward, backward_guard=backward)

    def _of_group(self, index: int, group: GroupShape) -> None:
        graph, motion, bodies = self._graph, self._motion, self._shape.bodies
        contact = self._contacts.own.get(index)
        if self._contacts.all:
            self._write(self._contacts.groups[index], stopped=motion.speeds[index] + motion.jumps[index])
        if not (contact or group.meshes or group.effort):
            return
        held = _Held({body: bodies[body].factor * weighed(self._forces(body)) for body in motion.members[index]})
        if contact:
            held = self._share_load(index, contact, held.demands)
        passed = _passed(group, held.demands, lambda mesh, _: motion.present_loss_factor(index, mesh))
        if group.effort:
            graph.bind(group.effort, passed.root)
        for mesh in group.meshes:
            force = self._output(mesh, passed)
            if held.limits:
                is_forward, forward, backward = held.limits
                far = graph.select(is_forward, self._output(mesh, forward), self._output(mesh, backward))
                force = graph.select(held.lean, force + held.lean * (far - force), force)
            graph.bind(mesh.force, force)
            if contact and mesh.losses:
                flow, demand = self._contacts.flows[mesh], passed.demands[mesh]
                graph.bind(mesh.loss, (passed.given[mesh] - demand) * motion.speeds[index])
                blur = (_FORCE_BLUR + _LAYER_BLUR * self._shape.layer[0]) * self._size(index) + _LEAST_FORCE
                along = self._contacts.mode(flow, "sign") * demand + blur
                guard = graph.term(graph.select(motion.mode(contact, "direction"), along, 1))
                self.guards[guard] = mesh.force
                self._write(flow, guard=guard)

    def _output(self, mesh: MeshShape, passed: _Passed) -> Value:
        force = passed.demands[mesh] if mesh.output == mesh.child else -passed.given[mesh]
        return force * (1 / self._graph.term(self._shape.bodies[mesh.output].factor))

    def _gripped(self, contact: Sticking, demands: Mapping[int, Value], share: Value) -> dict[int, Value]:
        """With its frictions at that share of their limits."""
        more, bodies = dict(demands), self._shape.bodies
        for friction in contact.frictions:
            force = share * sign_of(self._graph, friction.lever) * self._motion.limits[friction]
            more[friction.body] += bodies[friction.body].factor * force
            if friction.against:
                more[friction.against] -= bodies[friction.against].factor * force
        return more

    def _creeping(self, index: int, contact: Sticking, demands: Mapping[int, Value], way: int) -> _Passed:
        gripped, group = self._gripped(contact, demands, way), self._shape.groups[index]
        return _passed(group, gripped, lambda mesh, demand: self._motion.loss_factor(index, mesh, way * demand))

    def _share_load(self, index: int, contact: Sticking, demands: Mapping[int, Value]) -> _Held:
        """A floor takes all that presses on it. Otherwise the frictions share the load in proportion to their limits,
        and the gears' losses take only what they cannot."""
        graph, motion, group = self._graph, self._motion, self._shape.groups[index]
        carries, is_lossy = motion.mode(contact, "carries"), any(mesh.losses for mesh in group.meshes)
        load = -summed(demands.values())
        grip = summed(abs(friction.lever) * motion.limits[friction] for friction in contact.frictions)
        blur = _FORCE_BLUR * (self._size(index) + abs(grip)) + _LEAST_FORCE
        forward, backward, limits = grip - load, -grip - load, None
        if is_lossy:
            ahead, behind = (self._creeping(index, contact, demands, way) for way in (1, -1))
            forward, backward, limits = ahead.root, behind.root, (graph.above(load), ahead, behind)
        guards, shared, demands = [forward + blur, blur - backward], graph.term(carries), dict(demands)
        for floor, row in contact.floors:
            body, touching = self._shape.bodies[floor.body], self._contacts.mode(row, "touching")
            is_pressed = shared * touching * graph.above(0, load * body.factor)
            force, shared = graph.select(is_pressed, -load / body.factor, 0), graph.term(shared - is_pressed)
            demands[floor.body] -= body.factor * force
            is_up = graph.above(body.factor)
            guards = [
                graph.select(touching * side, 1, own) for side, own in zip((1 - is_up, is_up), guards, strict=True)
            ]
            height, margin = body.position - floor.level, _FLOOR_BLUR * (1 + abs(floor.level))
            self.guards[graph.term(height + 2 * margin)] = floor.force
            place = (floor.level - body.offset) / body.factor
            self._write(row, clearance=height - margin, factor=body.factor, place=place)
            graph.bind(floor.force, force)
            graph.bind(floor.touching, touching)
            graph.bind(floor.impact_loss, self._contacts.mode(row, "impact_loss"))
        self._guard(contact, *guards)
        excess = abs(load) - grip
        within = graph.select(grip, load / grip, 0) if contact.frictions else 0
        share = graph.select(shared, graph.select(graph.above(excess), graph.sign(load), within), 0)
        for friction in contact.frictions:
            self._publish(contact, friction, share * sign_of(graph, friction.lever) * motion.limits[friction])
        if is_lossy or contact.floors:
            with graph.only_when(carries):  # the kinks in the shares are events
                graph.greater(excess, 0, blur)
                graph.greater(load, 0, blur)
        is_locked = shared * graph.above(excess, blur)
        for mesh in group.meshes:
            graph.bind(mesh.locked, is_locked)
        spare = graph.select(graph.above(load), forward, -backward)
        lean = graph.select(is_locked, excess / (excess + graph.select(graph.above(spare), spare, 0)), 0)
        return _Held(self._gripped(contact, demands, share), lean, limits)

    def _of_cranks(self) -> None:
        motion = self._motion
        inputs = ((linkage, self._shape.bodies[body]) for linkage in self._shape.linkages for body in linkage.bodies)
        for (linkage, body), row in zip(inputs, self._contacts.cranks, strict=True):
            pull = self._size(body.group) / self._graph.term(motion.inertias[body.group])
            pull = self._graph.select(motion.free[body.group], pull * abs(body.factor), 0)
            self._write(row, factor=body.factor, offset=body.offset, acceleration=body.acceleration, pull=pull)
            if linkage.holder is not None:
                holder, moving = (
                    self._shape.frictions[linkage.holder],
                    motion.mode(self._contacts.own[body.group], "moving"),
                )
                self._write(row, sense=moving * holder.direction, held=holder.total)
            if linkage.margin:
                self.guards[linkage.margin] = linkage.margin


def _passed(group: GroupShape, own: Mapping[int, Value], losses: Callable[[MeshShape, Value], Value]) -> _Passed:
    """From the leaves to the root."""
    totals, demands, given = dict(own), dict[MeshShape, Value](), dict[MeshShape, Value]()
    for mesh in group.meshes:
        demands[mesh] = totals[mesh.child]
        given[mesh] = losses(mesh, demands[mesh]) * demands[mesh]
        totals[mesh.parent] += given[mesh]
    return _Passed(totals[group.root], demands, given)
