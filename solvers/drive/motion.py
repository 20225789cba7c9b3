"""Derives the accelerations: kinematics, then forces, then constraints.

With G the levers of the clutches and constraints that carry, M·a + Gᵀλ = F and G·a + bias = 0. With the gears' flows
fixed their losses are linear, so each body's equation counts in its group's by one gain. The modes are values of the
graph, and the equations are solved in it, so one program serves them all.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from solvers.drive.contacts import Contacts, Sticking
from solvers.drive.shape import FrictionShape, MeshShape, Shape
from solvers.graph.builder import Graph, Term, Value, is_nothing, summed, weighed
from solvers.graph.calculus import gradients, without
from solvers.graph.operations import Operation

Equation: TypeAlias = defaultdict[int, Value]  # coefficients by unknown, and the right sides
_FORCE, _IMPULSE = -1, -2  # the right sides: for the accelerations, and for the jumps in speed that stop what is held
_ROUNDING = 1e-14


class Motion:
    def __init__(self, shape: Shape, graph: Graph, contacts: Contacts, states: Sequence[Term]) -> None:
        self.shape, self.graph, self.contacts = shape, graph, contacts
        count = len(shape.groups)
        self.speeds: list[Value] = [0, *states[3 : 2 * count : 2]]  # of the groups
        self.free: list[Value] = [
            0 if row.prescribed else 1 if row.contact < 0 else contacts.mode(row, "free") for row in contacts.groups
        ]
        self.members = defaultdict[int, list[int]](list)
        self.pulls: list[list[tuple[Value, Value]]] = [[(-1, body.weight)] for body in shape.bodies]  # lever, force
        self.masses = [defaultdict[int, Value](int, {at: body.inertia}) for at, body in enumerate(shape.bodies)]
        self.limits: dict[FrictionShape, Value] = {}
        self.applied: dict[FrictionShape, Value] = {}  # 0 while it is held
        for index, body in enumerate(shape.bodies[1:], 1):
            self.members[body.group].append(index)
            graph.bind(body.position, body.factor * states[2 * body.group] + body.offset)
            graph.bind(body.speed, body.factor * self.speeds[body.group])
        self._apply_pushes()
        self._apply_frictions()
        self._ease_light_groups()
        equations = self._equations()
        self.inertias = [equations[group].get(group, 0) for group in range(count)]
        self._hold(equations)
        found, jumps = _solved(graph, equations, count)
        self.accelerations, self.jumps = found[:count], jumps[:count]
        self.carried = dict(zip(contacts.clutches, found[count:], strict=True))
        for body in shape.bodies[1:]:
            graph.bind(body.acceleration, body.factor * self.accelerations[body.group])

    def mode(self, contact: Sticking, name: str) -> Term:
        return self.contacts.mode(contact.row, name)

    def loss_factor(self, group: int, mesh: MeshShape, flow: Value) -> Value:
        """What the parent gives over what the child gets, while power flows to the child (above 0) or back."""
        if not mesh.losses:
            return 1
        graph, factors = self.graph, list[Value](mesh.losses[:2])
        if resting := mesh.losses[2:]:
            slides = self.mode(self.contacts.own[group], "moving") + self.mode(self.contacts.own[group], "broken")
            factors = [graph.select(slides, *pair) for pair in zip(factors, resting, strict=True)]
        return graph.select(flow, graph.select(graph.above(flow), *factors), 1)

    def present_loss_factor(self, group: int, mesh: MeshShape) -> Value:
        if not mesh.losses:
            return 1
        sign = self.contacts.mode(self.contacts.flows[mesh], "sign")
        return self.loss_factor(group, mesh, sign * self.mode(self.contacts.own[group], "direction"))

    def _apply_pushes(self) -> None:
        accelerations = {body.acceleration: index for index, body in enumerate(self.shape.bodies)}
        del accelerations[self.shape.bodies[0].acceleration]
        for push in self.shape.pushes:
            force: Value = push.force
            if push.is_inertial:
                for acceleration, mass in gradients(self.graph, [force], accelerations)[0].items():
                    for body, lever in push.ends:
                        self.masses[body][accelerations[acceleration]] += lever * mass
                force = without(force, accelerations)
            for body, lever in push.ends:
                self.pulls[body].append((lever, force))

    def _apply_frictions(self) -> None:
        graph = self.graph
        for contact in self.contacts.all:
            for friction in contact.frictions:
                direction = self.mode(contact, "direction") * sign_of(graph, friction.lever)
                graph.bind(friction.direction, direction)
                limit: Value = friction.hold
                if friction.fallen != friction.hold:
                    limit = graph.select(self.mode(contact, "broken"), friction.fallen, friction.hold)
                force = graph.select(self.mode(contact, "moving"), friction.sliding, direction * limit)
                self.limits[friction], self.applied[friction] = limit, force
                self.pulls[friction.body].append((1, force))
                self.pulls[friction.against].append((-1, force))

    def _ease_light_groups(self) -> None:
        """Each is damped by the rate at which its springs' forces change, which is 0 while they are in balance."""
        rates = {store.value: store.rate for store in self.shape.stores if store.is_deflection}
        rates |= {body.position: body.speed for body in self.shape.bodies[1:]}
        for index, group in enumerate(self.shape.groups):
            if group.lightness and not is_nothing(lag := group.lightness.lag):
                bodies = self.members[index]
                pull = weighed((self.shape.bodies[body].factor, weighed(self.pulls[body])) for body in bodies)
                change = weighed((slope, rates[by]) for by, slope in gradients(self.graph, [pull], rates)[0].items())
                for clutch in self.contacts.clutches:
                    if clutch.constraint is None and any(body in bodies for body, _ in clutch.ends):
                        lag = lag * (1 - self.mode(clutch, "carries"))
                self.pulls[group.root].append((lag * self.free[index], change))

    def _gains(self) -> list[Value]:
        """What refers each body's force to its group: its factor, times the gear losses on the way."""
        losses: list[Value] = [1] * len(self.shape.bodies)
        for index, group in enumerate(self.shape.groups):
            for mesh in reversed(group.meshes):
                losses[mesh.child] = losses[mesh.parent] * self.present_loss_factor(index, mesh)
        return [body.factor * loss for body, loss in zip(self.shape.bodies, losses, strict=True)]

    def _equations(self) -> list[Equation]:
        """One for each group, as if it were free, then one for each clutch."""
        bodies, count, gains = self.shape.bodies, len(self.shape.groups), self._gains()
        equations = [Equation(int) for _ in range(count + len(self.contacts.clutches))]
        for group, members in self.members.items():
            for body in members:
                for other, mass in self.masses[body].items():
                    equations[group][bodies[other].group] += gains[body] * bodies[other].factor * mass
            pushes = (weighed((-lever, force) for lever, force in self.pulls[body]) for body in members)
            equations[group][_FORCE] = summed(gains[body] * push for body, push in zip(members, pushes, strict=True))
        for unknown, clutch in enumerate(self.contacts.clutches, count):
            own, carries = equations[unknown], self.mode(clutch, "carries")
            for body, lever in clutch.ends:
                group = bodies[body].group
                own[group] += carries * lever * bodies[body].factor
                equations[group][unknown] += gains[body] * lever
            own[_IMPULSE] = -weighed((own[group], self.speeds[group]) for group in list(own))
            if clutch.constraint and not is_nothing(clutch.constraint.bias):
                own[_FORCE] = -carries * clutch.constraint.bias
            self._stiffen(clutch, own, equations, unknown)
            own[unknown] = 1 - carries
        return equations

    def _stiffen(self, clutch: Sticking, constraint: Equation, equations: list[Equation], unknown: int) -> None:
        """Adding the constraint to its groups' equations changes no solution, and gives a light group a pivot."""
        groups = dict.fromkeys(self.shape.bodies[body].group for body, _ in clutch.ends)
        if light := next((group for group in reversed(groups) if self.shape.groups[group].lightness), None):
            lightness, lever = self.shape.groups[light].lightness, equations[light][unknown]
            assert lightness
            for group in groups:
                weight = lightness.usual_inertia / (lever * lever) * equations[group][unknown]
                for column, value in constraint.items():
                    equations[group][column] += weight * value

    def _hold(self, equations: list[Equation]) -> None:
        graph = self.graph
        for index, (group, free) in enumerate(zip(self.shape.groups, self.free, strict=True)):
            own = equations[index]
            if group.prescription is not None:
                equations[index] = Equation(int, {index: 1, _FORCE: group.prescription})
            elif isinstance(free, Term):
                own.update({column: graph.select(free, value, int(column == index)) for column, value in own.items()})
                own[_IMPULSE] = graph.select(free, own[_IMPULSE], -self.speeds[index])


def sign_of(graph: Graph, value: Value) -> Value:
    return graph.sign(value) if isinstance(value, Term) else (value > 0) - (value < 0)


def _solved(graph: Graph, equations: list[Equation], groups: int) -> list[list[Value]]:
    """The unknowns for each right side, by Gaussian elimination: the swings, the other groups, then the clutches."""
    order = [*reversed(range(groups)), *range(groups, len(equations))]
    users = defaultdict[int, list[int]](list)
    for index, equation in enumerate(equations):
        for column in equation:
            users[column].append(index)
    inverses = dict[int, Value]()
    for pivot in order:
        head = equations[pivot].pop(pivot)
        inverses[pivot] = 1 if type(head) is int and head == 1 else 1 / graph.term(head)
        for index in (index for index in users[pivot] if index not in inverses):
            share = equations[index].pop(pivot) * inverses[pivot]
            for column, value in equations[pivot].items():
                users[column] += [] if column in equations[index] else [index]
                equations[index][column] -= share * value
    solutions: list[list[Value]] = [[0] * len(equations) for _ in (_FORCE, _IMPULSE)]
    for side, found in zip((_FORCE, _IMPULSE), solutions, strict=True):
        for pivot in reversed(order):
            given = equations[pivot].get(side, 0)
            rest = given - weighed((value, found[column]) for column, value in equations[pivot].items() if column >= 0)
            if (
                isinstance(rest, Term) and rest != given and any(column >= groups for column in equations[pivot])
            ):  # what a held body holds must not creep
                rest = graph.smooth_term(Operation.CHOP, rest, _ROUNDING * abs(given))
            found[pivot] = rest * inverses[pivot]
    return solutions
