"""An unbalanced rotor."""

import math

from solvers.drive.elements import GRAVITY, Exciter, Role
from solvers.graph.operations import Operation
from workbench.fields.annotations import Angle, LinearBody, RotaryBody, StaticMoment, Switch
from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.bodies import Mass
from workbench.parts.part import Attachment, Stage
from workbench.problems import Problem
from workbench.quantities import kinds


class Unbalance(Attachment):
    """An unbalance that turns with a rotor and shakes the mass that carries it. Several may share a carrier.

    With φ its angle from the carrier's axis, I·φ″ = L − R + S·x″·sin φ − S·g·cos(φ + slope), and
    M·x″ = ΣF + S(φ″·sin φ + φ′²·cos φ). The rotor's inertia I and the carrier's mass M must already include it.
    """

    type_name = "unbalance"
    label = "Unbalance"
    menu_place = 10
    category = "Connections"
    stage = Stage.LATE
    signals = "its `force` on the carrier, and its `torque` on the rotor"

    on: RotaryBody = field("The rotor")
    carrier: LinearBody = field("What the rotor's bearings stand on")
    moment: StaticMoment = field("S, its mass times its eccentricity", above=0, start="0.2 kg*m")
    phase: Angle = field("φ while the rotor's angle is 0", default=0.0)
    gravity: Switch = field("Its weight turns the rotor", default=True)

    def build(self, drive: Assembly) -> None:
        layout, carrier = drive.layout, drive.parts.get(self.carrier)
        slope = carrier.slope if isinstance(carrier, Mass) else 0.0
        graph, row = drive.graph, Exciter(drive.graph.owner, drive.body(self.on), drive.body(self.carrier), self.moment)
        rotor, shaken = layout.bodies[row.rotor], layout.bodies[row.carrier]
        sine, cosine = (
            graph.smooth(function, rotor.position + self.phase) for function in (Operation.SIN, Operation.COS)
        )
        force = self.moment * (rotor.acceleration * sine + rotor.speed * rotor.speed * cosine)
        torque = self.moment * shaken.acceleration * sine
        layout.kinetic.append(-self.moment * shaken.speed * rotor.speed * sine)
        if self.gravity:
            weight, run, rise = self.moment * GRAVITY, math.cos(slope), math.sin(slope)
            torque -= weight * (cosine * run - sine * rise)
            layout.potential.append(weight * (sine * run + cosine * rise))
        layout.act(Role.INERTIA, [(row.carrier, -1)], graph.steadily(force, 0))
        layout.act(Role.INERTIA, [(row.rotor, -1)], graph.steadily(torque, 0))
        layout.unbalances.append(row)
        drive.signal("force", kinds.FORCE, force)
        drive.signal("torque", kinds.TORQUE, torque)
        drive.follow(layout.position(row.rotor))  # for the mean speed at which it ends
        shared = [other for other in layout.unbalances if other.carrier == row.carrier]
        coupling = sum(
            other.moment**2 / (drive.rigid_inertia(other.rotor) * drive.rigid_inertia(other.carrier) or 1e-30)
            for other in shared
        )
        if coupling > 0.8:
            cause = "The rotor's inertia times the carrier's mass is hardly more than the moment squared."
            drive.problems.append(
                Problem(("parts", row.owner, "moment"), cause, "Include the unbalance in both of them.")
            )
