"""An unbalanced rotor."""

from solvers.drive import tables
from workbench.fields.annotations import Angle, LinearBody, RotaryBody, StaticMoment, Switch
from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.bodies import Mass
from workbench.parts.part import Attachment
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
    late = True
    signals = "its `force` on the carrier, and its `torque` on the rotor"

    on: RotaryBody = field("The rotor")
    carrier: LinearBody = field("What the rotor's bearings stand on")
    moment: StaticMoment = field("S, its mass times its eccentricity", above=0, start="0.2 kg*m")
    phase: Angle = field("φ while the rotor's angle is 0", default=0.0)
    gravity: Switch = field("Its weight turns the rotor", default=True)

    def build(self, drive: Assembly) -> None:
        layout, carrier = drive.layout, drive.parts.get(self.carrier)
        slope = carrier.slope if isinstance(carrier, Mass) else 0.0
        row = tables.Unbalance(
            drive.body(self.on),
            drive.body(self.carrier),
            self.moment,
            self.phase,
            slope,
            tables.GRAVITY if self.gravity else 0.0,
        )
        layout.add(layout.unbalances, row)
        drive.signal("force", kinds.FORCE, row.cell("force"))
        drive.signal("torque", kinds.TORQUE, row.cell("torque"))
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
