"""A swinging load."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated

from solvers.drive import tables
from solvers.tape.builder import Tape, Term, Value, number
from solvers.tape.calculus import rate_of
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Angle, AngularSpeed, LinearBody, Mass
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope, on_tape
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
    rigid, with a doubt if it would go slack. Its length may change with time, but the speed of that must not jump.
    """

    type_name = "pendulum"
    label = "Swinging load"
    menu_place = 3
    category = "Bodies"
    signals = "`angle`, `speed`, the horizontal `position`, the rope's `force`; if hoisted, `length` and `power`"

    on: LinearBody = field("The trolley or bridge that carries it")
    mass: Mass = field("Of the load", above=0, start="500 kg")
    length: Annotated[float | Formula, Number(kinds.LENGTH, varies=True)] = field(
        "Of the rope, to the load's centre", above=0, start="5 m"
    )
    angle: Angle = field("At the start", default=0.0)
    speed: AngularSpeed = field("Of the swing at the start", default=0.0)
    hoisting: Annotated[tuple[tuple[float, float], ...], _HoistTable()] = field(
        "Speed at which the rope is wound in; linear between its rows and level beyond them", default=()
    )

    @property
    def first_length(self) -> float:
        return number(on_tape(self.length, Tape(), Axis.LINEAR, 0.0, 0.0, 0.0))

    def check(self, scope: Scope) -> Iterator[Problem]:
        if isinstance(self.length, Formula) and self.length.tree.names() & {"position", "speed"}:
            yield Problem(("length",), "The rope's length can depend on time alone.", "Leave out position and speed.")
        elif not 0 < self.first_length < 1e30:
            yield Problem(("length",), "The rope has no length at the start.", "Check the formula at time 0.")
        if len({time for time, _ in self.hoisting}) < len(self.hoisting):
            yield Problem(
                ("hoisting",), "The speed jumps, which would need an infinite force.", "Give the change some time."
            )

    def build(self, drive: Assembly) -> None:
        layout, tape, carrier = drive.layout, drive.layout.tape, drive.parts.get(self.on)
        slope = carrier.slope if isinstance(carrier, bodies.Mass) else 0.0
        length: Value = drive.varying(self.length, self.on)
        rate = rate_of(length, layout.time)
        if self.hoisting:
            wound, winding = layout.store(self.first_length), tape.lookup(layout.time, self.hoisting)
            layout.set_rate(wound, winding)
            length, rate = length - wound, rate - winding
        tape.require(
            length / self.first_length - 1e-3, "the rope is wound in to its end", "Hoist less, or start with more rope."
        )
        cells = tape.cell(length), tape.cell(rate), tape.cell(rate_of(rate, layout.time))
        row = tables.Pendulum(
            drive.body(self.on), self.mass, *cells, self.first_length, slope, angle=self.angle, speed=self.speed
        )
        layout.add(layout.pendulums, row)
        drive.signal("angle", kinds.ANGLE, row.cell("angle"))
        drive.signal("speed", kinds.ANGULAR_SPEED, row.cell("speed"))
        drive.signal("position", kinds.LENGTH, row.cell("position"))
        drive.signal("force", kinds.FORCE, row.cell("force"))
        if isinstance(length, Term):
            drive.signal("length", kinds.LENGTH, length.cell)
            drive.power_signal("work", row.cell("power"))
        drive.reviews.append(partial(_review, row.owner))


def _review(name: str, course: Course) -> Iterator[Problem]:
    if course.range_of(f"{name}.force")[0] < 0:
        cause = "The rope would go slack, but it is modelled as rigid, so the swing from then on is wrong."
        yield doubt(Concern.PUSH, cause, "Reduce the acceleration or the starting angle.", "parts", name)
