"""Bodies: what turns and what slides."""

import math
from collections.abc import Iterator
from functools import partial

from solvers.drive import elements
from workbench.doubts import Concern, Doubt, doubt, exactly
from workbench.fields.annotations import Angle, AngularSpeed, Density, Length, MomentOfInertia, Speed
from workbench.fields.annotations import Mass as MassValue
from workbench.fields.declaration import field
from workbench.fields.scope import Scope
from workbench.parts import materials
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.materials import MATERIALS, ROUND, MaterialName
from workbench.parts.part import Body
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

_TRACK = 10.0  # m
_NO_IMPACT = 1e-9  # of the greatest kinetic energy


def _add_body(drive: Assembly, axis: Axis, index: int, position: float | None, speed: float | None) -> None:
    if position is not None:
        drive.layout.start_positions[index] = position
    if speed is not None:
        drive.layout.start_speeds[index] = speed
    drive.body_signals(index, axis)


def _review_fall(row: elements.Body, drive: Assembly, course: Course) -> Iterator[Problem]:
    """A motor or a motion answers for its own load."""
    name, way = row.owner, math.copysign(1.0, row.weight)
    if drive.layout.supplies or drive.layout.motions:
        return
    speed, gain = (way * course.figures[f"{name}.{rate}.final"].value for rate in ("speed", "acceleration"))
    fastest = max(way * speed for speed in course.range_of(f"{name}.speed"))
    if speed > max(0.99 * fastest, 1e-6) and gain * course.duration > 0.1 * speed:
        cause, remedy = "It is falling ever faster at the run's end.", "Hold it, or lengthen the run."
        yield Doubt(("parts", name), cause, remedy, concern=Concern.RUNAWAY, is_latent=True)


class Inertia(Body):
    """A body that turns: a rotor, a drum, a flywheel.

    J·φ″ = ΣM. A cylinder of diameter D, bore d and length L adds ρ·L·π(D⁴ − d⁴)/32 to J.
    """

    type_name = "inertia"
    label = "Inertia"
    menu_place = 1
    axis = Axis.ROTARY
    signals = "`angle`, `speed`, `acceleration`"

    inertia: MomentOfInertia = field(
        "About its axis; needed unless it has a diameter. May be 0 if its motor, or a body tied to it, has some",
        default=0.0,
        at_least=0,
        start="0.5 kg*m^2",
    )
    diameter: Length = field("Of a disc or drum whose inertia is added to that", default=None, above=0)
    length: Length = field("Along its axis", above=0, used=ROUND, start="50 mm")
    bore: Length = materials.bore_field()
    material: MaterialName = materials.material_field()
    density: Density = materials.density_field()
    angle: Angle = field("At the start. If empty: 0, or what its gears imply", default=None)
    speed: AngularSpeed = field("At the start. If empty: 0, or what its gears imply", default=None)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if "inertia" not in scope.table and not self.diameter:
            yield Problem(
                ("inertia",), "A value is missing.", 'Add one, such as inertia = "0.5 kg*m^2", or a diameter.'
            )
        yield from materials.check_bore(self.diameter, self.bore)

    def build(self, drive: Assembly) -> None:
        inertia = self.inertia
        if self.diameter:
            density = self.density or MATERIALS[self.material].density
            inertia += density * self.length * materials.polar_moment(self.diameter, self.bore)
        _add_body(drive, self.axis, drive.add_body(inertia), self.angle, self.speed)


class Mass(Body):
    """A body that slides along a straight track: a trolley, a load, a sieve.

    m·x″ = ΣF − m·g·sin(slope). Landing on the floor stops the body, and everything rigidly tied to it, at once.
    """

    type_name = "mass"
    label = "Mass"
    menu_place = 2
    axis = Axis.LINEAR
    signals = "`position`, `speed`, `acceleration`; with a floor, `floor_force`"

    mass: MassValue = field(
        "May be 0 if a wheel or gear ties it to a body that has inertia", at_least=0, start="100 kg"
    )
    slope: Angle = field("Rise of its track; 90 deg for a hanging load", default=0.0, usual=(0, math.tau))
    floor: Length = field("Position of a rigid stop below it, from which it does not bounce", default=None, size=_TRACK)
    position: Length = field("At the start. If empty: 0, or what its wheels imply", default=None, size=_TRACK)
    speed: Speed = field("At the start. If empty: 0, or what its wheels imply", default=None)

    def build(self, drive: Assembly) -> None:
        layout, index = drive.layout, drive.add_body(self.mass, -self.mass * elements.GRAVITY * math.sin(self.slope))
        _add_body(drive, self.axis, index, self.position, self.speed)
        if layout.bodies[index].weight:
            drive.reviews.append(partial(_review_fall, layout.bodies[index]))
        if self.floor is not None:
            floor = elements.Floor(drive.graph.owner, index, self.floor, *(drive.graph.later() for _ in range(3)))
            layout.floors.append(floor)
            drive.signal("floor_force", kinds.FORCE, floor.force)
            drive.account("loss", floor.impact_loss, is_power=False)
            drive.watch(floor.touching, {1: "rests on the floor", 0: "lifts off the floor"})
            drive.reviews.append(partial(self._review_floor, floor))

    def _review_floor(self, floor: elements.Floor, drive: Assembly, course: Course) -> Iterator[Problem]:
        name, row = floor.owner, drive.layout.bodies[floor.body]
        if row.weight < 0 and course.range_of(f"{name}.position")[1] <= self.floor + 1e-9 * (1 + abs(self.floor)):
            remedy = "Lengthen the run, or check what lifts it."
            yield doubt(Concern.ON_FLOOR, "It never leaves its floor in this run.", remedy, "parts", name, "floor")
        if (lost := course.figures[f"{name}.loss"].value) > _NO_IMPACT * course.range_of("energy.kinetic")[1]:
            train = drive.train_of(floor.body)
            bodies = {drive.bodies[body][0] for body in train.factors}
            about = [f"{exactly(body)}.{load}.*" for body in bodies for load in ("acceleration", "floor_force")]
            about += [f"{exactly(mesh.owner)}.*" for mesh in train.meshes]
            about += [f"{exactly(m.owner)}.*" for m, _ in drive.layout.linkages if train.factors.keys() & m.bodies]
            about += [f"{exactly(load.owner)}.force.*" for load in drive.layout.pendulums if load.body in train.factors]
            cause = f"It strikes its rigid floor with {in_words(lost, kinds.ENERGY)}, which takes an unbounded force."
            remedy = "Use an elastic stop in place of the floor."
            key = "parts", name, "floor"
            yield Doubt(key, cause, remedy, concern=Concern.IMPACT, about=tuple(about), is_latent=not train.meshes)
