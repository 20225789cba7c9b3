"""Friction by elastic bristles."""

from collections.abc import Iterator

from solvers.drive.elements import Role
from solvers.graph.operations import Operation
from workbench.fields.annotations import AnyBody, AnyBodyOrGround, AnyDamping, AnyEffort, AnySpeed, AnyStiffness
from workbench.fields.declaration import field
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.part import Attachment, check_alike
from workbench.problems import Problem
from workbench.quantities.kinds import Axis


class LuGre(Attachment):
    """Friction that yields elastically before it slides, for servo axes. Positive against its body's motion.

    z′ = v − σ₀·|v|·z/g(v), and its force is σ₀·z + σ₁·z′ + σ₂·v, with g(v) = F + (F₀ − F)·exp(−(v/at_speed)²). It never
    truly sticks, and can drift under vibration; a `friction` does neither.
    """

    type_name = "lugre_friction"
    label = "Friction (LuGre)"
    menu_place = 2
    usual_name = "friction"
    category = "Friction and loads"
    signals = "`torque` or `force`, lost `power`"

    on: AnyBody = field("The body that it resists")
    against: AnyBodyOrGround = field("What the body rubs on", default=GROUND)
    torque: AnyEffort = field("Sliding level F", above=0, axis=Axis.ROTARY, start="10 N*m")
    force: AnyEffort = field("Sliding level F", above=0, axis=Axis.LINEAR, start="100 N")
    breakaway: AnyEffort = field("F₀. If empty: the sliding level", default=None, above=0)
    at_speed: AnySpeed = field("Over which it falls from F₀ to F", above=0, start=("1 rpm", "0.01 m/s"))
    bristle_stiffness: AnyStiffness = field("σ₀", above=0, start=("10 kN*m/rad", "1 MN/m"))
    bristle_damping: AnyDamping = field("σ₁", default=0.0, at_least=0, start=("50 N*m*s/rad", "5 kN*s/m"))
    viscous: AnyDamping = field("σ₂", default=0.0, at_least=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        return check_alike("against", (self.on, self.against), scope)

    def build(self, drive: Assembly) -> None:
        layout, stiffness, level = drive.layout, self.bristle_stiffness, self.torque or self.force
        speed, bent = drive.speed(self.on) - drive.speed(self.against), layout.store(level / stiffness)
        u = speed / self.at_speed
        stribeck = level + ((self.breakaway or level) - level) * drive.graph.smooth(Operation.EXP, -u * u)
        elastic = stiffness * bent.value
        bent.rate = speed - abs(speed) * elastic / stribeck
        force = elastic + self.bristle_damping * bent.rate + self.viscous * speed
        layout.act(Role.LOAD, [(drive.body(self.on), 1), (drive.body(self.against), -1)], force, is_curve=True)
        layout.potential.append(0.5 * elastic * bent.value)
        drive.effort_signal(drive.axis(self.on), force)
        drive.power_signal("loss", force * speed - elastic * bent.rate)
