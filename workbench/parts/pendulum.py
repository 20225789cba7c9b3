"""A swinging load."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated

from solvers.drive.elements import GRAVITY, Role, Swing
from solvers.graph.builder import Graph, Term, Value, number
from solvers.graph.calculus import rate_of
from solvers.graph.operations import Operation
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Angle, AngularSpeed, LinearBody, Mass, Switch
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope, in_graph
from workbench.parts import bodies
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Attachment
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis


class _HoistTable(Rows):
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"time": Number(kinds.TIME), "speed": Number(kinds.SPEED)}

    def describe(self) -> str:
        return 'list of pairs like [["0 s", "0 m/s"], ["1 s", "0.3 m/s"]]'


class Pendulum(Attachment):
    """A load that swings on a rope under a mass. Its angle is positive when the load is ahead.

    l·θ″ + 2l′·θ′ + x″·cos θ + g·sin θ = 0, at any angle. The rope's force is m(g·cos θ + l·θ′² − x″·sin θ − l″), and
    the carrier feels that force times sin θ. On a sloping track θ still counts from the vertical. The rope is taken as
    rigid, with a doubt if it would go slack. Its length may change with time, but the speed of that must not jump. Its
    `sway` is l·sin θ. A `rod` that starts above its pivot is linearised about the upright.
    """

    type_name = "pendulum"
    label = "Swinging load"
    menu_place = 3
    category = "Bodies"
    signals = (
        "`angle`, `speed`, the horizontal `position` and `sway`, the rope's `force`; if hoisted, `length` and `power`"
    )

    on: LinearBody = field("The trolley or bridge that carries it")
    mass: Mass = field("Of the load", above=0, start="500 kg")
    length: Annotated[float | Formula, Number(kinds.LENGTH, varies=True)] = field(
        "Of the rope, to the load's centre", above=0, start="5 m"
    )
    angle: Angle = field("At the start", default=0.0)
    speed: AngularSpeed = field("Of the swing at the start", default=0.0)
    rod: Switch = field("It can push, and so stand inverted", default=False)
    hoisting: Annotated[tuple[tuple[float, float], ...], _HoistTable()] = field(
        "Speed at which the rope is wound in; linear between its rows and level beyond them", default=()
    )

    @property
    def first_length(self) -> float:
        return number(in_graph(self.length, Graph(), Axis.LINEAR, 0.0, 0.0, 0.0))

    def check(self, scope: Scope) -> Iterator[Problem]:
        if isinstance(self.length, Formula) and self.length.variables - {"time"}:
            yield Problem(
                ("length",), "The rope's length can depend on time alone.", "Leave out the motion and signals."
            )
        elif not 0 < self.first_length < 1e30:
            yield Problem(("length",), "The rope has no length at the start.", "Check the formula at time 0.")
        if len({time for time, _ in self.hoisting}) < len(self.hoisting):
            yield Problem(
                ("hoisting",), "The speed jumps, which would need an infinite force.", "Give the change some time."
            )

    def build(self, drive: Assembly) -> None:
        layout, graph, part, mass = drive.layout, drive.graph, drive.parts.get(self.on), self.mass
        slope, body = part.slope if isinstance(part, bodies.Mass) else 0.0, drive.body(self.on)
        carrier, own = layout.bodies[body], layout.coordinate()
        swing = Swing(graph.owner, body, own, self.speed, mass, self.first_length, slope)
        own.start, (length, paying_out, curve) = self.angle, self._rope(drive)
        angle = (
            graph.steadily(own.position, own.position + math.pi)
            if self.rod and math.cos(self.angle) < 0
            else own.position
        )
        sine, cosine = (graph.smooth(function, angle) for function in (Operation.SIN, Operation.COS))
        run, rise = (math.cos(slope), math.sin(slope)) if slope else (1, 0)
        along, across = sine * run - cosine * rise, cosine * run + sine * rise  # of the track, to the rope
        force = mass * (GRAVITY * cosine + length * own.speed * own.speed - carrier.acceleration * along - curve)
        pull = length * own.acceleration + carrier.acceleration * across + GRAVITY * sine + 2 * paying_out * own.speed
        swing.balance = mass * length * pull
        layout.pendulums.append(swing)
        layout.act(Role.INERTIA, [(body, -1)], force * along)
        swinging, sinking = length * own.speed + carrier.speed * across, paying_out + carrier.speed * along
        layout.kinetic.append(0.5 * mass * (swinging * swinging + sinking * sinking))
        lift = graph.select(graph.above(cosine), sine * sine / (1 + cosine), 1 - cosine)  # 1 − cos θ, with all digits
        layout.potential.append(
            mass * GRAVITY * (carrier.position * rise + length * lift + (self.first_length - length))
        )
        drive.signal("angle", kinds.ANGLE, own.position)
        drive.signal("speed", kinds.ANGULAR_SPEED, own.speed)
        drive.signal("position", kinds.LENGTH, carrier.position * run + length * sine)
        drive.signal("sway", kinds.LENGTH, length * sine)
        drive.signal("force", kinds.FORCE, force)
        if isinstance(length, Term):
            drive.signal("length", kinds.LENGTH, length)
            drive.power_signal("work", -force * paying_out)
        if not self.rod:
            drive.reviews.append(partial(_review, swing.owner))

    def _rope(self, drive: Assembly) -> tuple[Value, Value, Value]:
        """Its length, and the first two derivatives of that. In steady running it keeps its first length."""
        layout, graph = drive.layout, drive.graph
        length: Value = drive.varying(self.length, self.on)
        rate = rate_of(length, layout.time)
        if self.hoisting:
            wound = layout.store(self.first_length)
            wound.rate, wound.settles = graph.lookup(layout.time, self.hoisting), False
            length, rate = length - wound.value, rate - wound.rate
        if not isinstance(length, Term):
            return length, 0, 0
        remedy = "Hoist less, or start with more rope."
        graph.require(length / self.first_length - 1e-3, "the rope is wound in to its end", remedy)
        return (
            graph.steadily(length, self.first_length),
            graph.steadily(rate, 0),
            graph.steadily(rate_of(rate, layout.time), 0),
        )


def _review(name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
    if course.range_of(f"{name}.force")[0] < 0:
        cause = "The rope would go slack, but it is modelled as rigid, so the swing from then on is wrong."
        yield doubt(Concern.PUSH, cause, "Reduce the acceleration or the starting angle.", "parts", name)
