"""Friction by elastic bristles."""

import math
from collections.abc import Iterator

from solvers.tape.builder import Tape, Value, number
from solvers.tape.instructions import Operation
from workbench.fields.annotations import AnyBody, AnyBodyOrGround, AnyDamping, AnyEffort, AnySpeed, AnyStiffness
from workbench.fields.declaration import field
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.parts.part import Attachment, Speeds, check_alike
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

    def _stribeck(self, tape: Tape, speed: Value) -> Value:
        level, u = self.torque or self.force, speed / self.at_speed
        return level + ((self.breakaway or level) - level) * tape.smooth(Operation.EXP, -u * u)

    def steady_loads(self, drive: Assembly, speeds: Speeds, time: float) -> Iterator[tuple[str, float]]:
        if speed := speeds(self.on) - speeds(self.against):
            force = math.copysign(number(self._stribeck(Tape(), speed)), speed) + self.viscous * speed
            yield from [(self.on, force), (self.against, -force)]

    def build(self, drive: Assembly) -> None:
        layout, tape, stiffness = drive.layout, drive.layout.tape, self.bristle_stiffness
        row = layout.spring(0.0, 0.0, (drive.body(self.on), 1.0), (drive.body(self.against), -1.0))
        speed = layout.deflection_rate(row)
        bent = layout.store((self.torque or self.force) / stiffness)
        bending = speed - stiffness * tape.apply(Operation.SIZE, speed) * bent / self._stribeck(tape, speed)
        layout.set_rate(bent, bending)
        elastic = stiffness * bent
        force = elastic + self.bristle_damping * bending + self.viscous * speed
        row.extra, row.extra_energy = tape.cell(force), tape.cell(0.5 * elastic * bent)
        drive.effort_signal(drive.axis(self.on), row.cell("force"))
        drive.power_signal("loss", tape.cell(force * speed - elastic * bending))
