"""The Cardan joint."""

import math
from typing import Any, NamedTuple

from solvers.graph.functions import atan2, cos, sin
from workbench.fields.annotations import Angle, TwoRotaryBodies
from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.part import Connection
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis


class _Hooke(NamedTuple):
    cosine: float  # of the bend
    phase: float
    mean: float = 1.0
    has_dead_points: bool = False

    def at(self, angle: Any) -> tuple[Any, Any, Any]:
        c, sine, cosine = self.cosine, sin(angle + self.phase), cos(angle + self.phase)
        ratio = c / (c * c * cosine * cosine + sine * sine)
        lead = self._lead(sine, cosine) - self._lead(sin(self.phase), cos(self.phase))
        return angle + lead, ratio, 2 * (c - 1 / c) * sine * cosine * ratio * ratio

    def _lead(self, sine: Any, cosine: Any) -> Any:
        """Of the second fork over the first. It stays within a quarter turn, so it never jumps."""
        return atan2((1 - self.cosine) * sine * cosine, self.cosine * cosine * cosine + sine * sine)


class Cardan(Connection):
    """A universal joint. Its second body runs ahead and behind twice in each turn.

    tan(φ₂ + α₂) = tan(φ₁ + α)/cos β, with α₂ such that both start at 0. Two of them with equal bends, and phases of 0
    and 90°, run evenly. It is rigid and has no losses. Steady running and the linear studies take its mean ratio, 1,
    and a Campbell diagram its order 2.
    """

    type_name = "cardan"
    label = "Cardan joint"
    menu_place = 8
    rigid = True
    signals = "the `torque` on the second body, and `speed_ratio`, that body's speed over the first's"

    between: TwoRotaryBodies = field("The input, then the output")
    bend: Angle = field("β, between the two shafts", at_least=0, at_most=math.radians(80), start="15 deg")
    phase: Angle = field("α, of the first fork while its body's angle is 0", default=0.0)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    def build(self, drive: Assembly) -> None:
        first, second = map(drive.body, self.between)
        joint = drive.layout.varying_ratio(first, second, _Hooke(math.cos(self.bend), self.phase))
        drive.signal("torque", kinds.TORQUE, joint.force)
        drive.signal("speed_ratio", kinds.RATIO, joint.motion[1])
