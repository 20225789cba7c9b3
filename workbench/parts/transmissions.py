"""Gears, wheels, worms and screws: two bodies at one ratio, with losses that may differ by direction."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from solvers.drive.elements import Efficiency, Mesh
from solvers.drive.trains import Tie
from workbench.fields.annotations import (
    Angle,
    AnyDamping,
    AnyPosition,
    AnyStiffness,
    Count,
    Damping,
    Length,
    Ratio,
    Stiffness,
    TwoBodies,
    TwoRotaryBodies,
)
from workbench.fields.declaration import field, when_given
from workbench.fields.scope import Scope
from workbench.parts import springing
from workbench.parts.assembly import Assembly
from workbench.parts.part import Connection
from workbench.parts.structure import AGAINST_JUDDER, JUDDERS
from workbench.problems import Problem, quoted
from workbench.quantities.kinds import Axis

_ELASTIC = when_given("stiffness")
_LEAST_EFFICIENCY = 0.01


def efficiency_field(help: str = "Share of the power that gets through", **rules: Any) -> Any:
    return field(help, default=1.0, at_least=_LEAST_EFFICIENCY, at_most=1, **rules)


def _back_efficiency_field() -> Any:
    help = "While the second body drives; at 0 or below it locks itself. If empty: the same"
    return field(help, default=None, at_least=-100, at_most=1)


def _elastic_fields(where: str) -> tuple[Any, Any, Any]:
    return (
        field(f"Of the mesh, at {where}. If empty, it is rigid", default=None, above=0),
        field(f"Of the mesh, at {where}", default=0.0, at_least=0, used=_ELASTIC),
        field(f"Total free play, at {where}", default=0.0, at_least=0, used=_ELASTIC),
    )


class Losses(NamedTuple):
    sliding: Efficiency
    at_rest: Efficiency

    @classmethod
    def of(cls, forward: float, back: float | None = None) -> "Losses":
        return cls(*[Efficiency(forward, forward if back is None else back)] * 2)


def add_tie(drive: Assembly, first: int, second: int, ratio: float, losses: Losses) -> Mesh:
    """For the part being built: speed of `first` = ratio · speed of `second`."""
    mesh = Mesh(drive.graph.owner, *losses, drive.graph.later(), drive.graph.later(), drive.graph.later())
    drive.layout.ties.append(Tie(first, second, ratio, mesh))
    if mesh.is_lossy:
        drive.power_signal("loss", mesh.loss)
        drive.watch(mesh.locked, {1: "is locked by its losses", 0: "is no longer locked"})
    if mesh.at_rest.back <= 0:
        drive.failures[mesh.force] = lambda: (JUDDERS[0].lower() + JUDDERS[1:], AGAINST_JUDDER)
    return mesh


class Meshing(Connection):
    """Rigid, unless it has a stiffness."""

    rigid = True

    @property
    @abstractmethod
    def reduction(self) -> float:
        """The input's speed over the output's."""

    @property
    @abstractmethod
    def losses(self) -> Losses: ...

    @property
    def law(self) -> springing.Law | None:
        keys = vars(self)
        return springing.Law(keys["stiffness"], keys["damping"], keys["backlash"]) if keys.get("stiffness") else None

    def ends(self, drive: Assembly) -> list[str]:
        """The input, then the output."""
        return sorted(self.between, key=lambda body: drive.axis(body) is Axis.LINEAR)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if not self.law and "backlash" in scope.table:
            yield Problem(
                ("backlash",), f"A rigid {self.type_name} cannot have backlash.", "Give the mesh a stiffness."
            )

    def build(self, drive: Assembly) -> None:
        (first, second), axis = map(drive.body, self.ends(drive)), drive.axis(self.ends(drive)[1])
        if not self.law:
            force = add_tie(drive, first, second, self.reduction, self.losses).force
            drive.effort_signal(axis, force)
        else:
            teeth, lever = first, 1 / self.reduction
            if self.losses != Losses.of(1.0):  # they need a rigid mesh, which then drives the elastic one
                teeth, lever = drive.add_inner_body("teeth", axis, 0.0), 1
                add_tie(drive, first, teeth, self.reduction, self.losses)
            force = drive.graph.term(springing.add_spring(drive, axis, self.law, (teeth, lever), (second, -1)).force)
            drive.finishers.append(partial(self._warn_of_judder, drive, drive.graph.owner, first, second))
        drive.carried_power(force, second)

    def _warn_of_judder(self, drive: Assembly, name: str, first: int, second: int) -> None:
        braked = drive.rigid_inertia(second) / self.reduction**2
        if math.isfinite(braked) and drive.rigid_inertia(first) + self.losses.at_rest.back * braked <= 0:
            remedy = "Run a stop or a lowering to see that, or give its first body more inertia."
            drive.problems.append(Problem(("parts", name), f"{JUDDERS}.", remedy, warning=True))


def _check_axes(between: tuple[str, str], scope: Scope, noun: str) -> Iterator[Problem]:
    if len(set(map(scope.axis_of, between))) == 1:
        yield Problem(("between",), f"A {noun} joins an inertia and a mass.", "Use a gear for two bodies of one kind.")


class Gear(Meshing):
    """Gear, belt or lever between two bodies of one kind. It is rigid unless it has a stiffness.

    With T₂ its torque on the second body, the first feels −T₂/(ratio·η) while it drives, and −T₂·η_back/ratio while
    it is driven, even if η_back is negative. At rest the gear holds anything between those. With a stiffness its
    deflection is q₁/ratio − q₂, and it acts as a shaft at the second body.
    """

    type_name = "gear"
    label = "Gear"
    menu_place = 4
    signals = (
        "`torque` or `force`, `output_power`; with losses, the lost `power`; with a stiffness, `twist` or `stretch`"
    )

    between: TwoBodies = field("The input, then the output")
    ratio: Ratio = field("Speed of the first body over that of the second; negative reverses", nonzero=True, start=5)
    efficiency: Ratio = efficiency_field(start=0.96)
    back_efficiency: Ratio = _back_efficiency_field()
    stiffness: AnyStiffness
    damping: AnyDamping
    backlash: AnyPosition
    stiffness, damping, backlash = _elastic_fields("the second body")
    teeth: Count = field("Of the first body's gear, for the Campbell diagram", default=None, at_least=1)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return selected or Axis.ROTARY, selected or Axis.ROTARY

    @property
    def reduction(self) -> float:
        return self.ratio

    @property
    def losses(self) -> Losses:
        return Losses.of(self.efficiency, self.back_efficiency)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if len(set(map(scope.axis_of, self.between))) > 1:
            yield Problem(("between",), "A gear cannot join an inertia and a mass.", "Use a wheel for that.")
        yield from super().check(scope)


class Wheel(Meshing):
    """A wheel, drum or pinion that moves a mass without slipping: position = radius·angle.

    Losses act as in a gear, with the inertia as its first body. Its force is the one that it puts on the mass.
    """

    type_name = "wheel"
    label = "Wheel"
    menu_place = 5
    signals = "`force`, `output_power`; with losses, the lost `power`"

    between: TwoBodies = field("The inertia, then the mass")
    radius: Length = field("Travel of the mass per radian; negative reverses", nonzero=True, start="200 mm")
    efficiency: Ratio = efficiency_field(flatters=True)
    back_efficiency: Ratio = _back_efficiency_field()

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.LINEAR

    @property
    def reduction(self) -> float:
        return 1 / self.radius

    @property
    def losses(self) -> Losses:
        return Losses.of(self.efficiency, self.back_efficiency)

    def check(self, scope: Scope) -> Iterator[Problem]:
        return _check_axes(self.between, scope, "wheel")


def _friction_fields() -> tuple[Any, Any]:
    return (
        field("μ, while it slides", at_least=0, at_most=1, start=0.1),
        field("At rest. If empty: the same", default=None, at_least=0, at_most=1),
    )


class _Threaded(Meshing):
    @property
    @abstractmethod
    def angles(self) -> tuple[float, float]:
        """Of its lead, and of its flanks."""

    @property
    def losses(self) -> Losses:
        (lead, flank), sliding = self.angles, vars(self)["friction"]
        rubbing = (math.atan(own / math.cos(flank)) for own in (sliding, vars(self)["static_friction"] or sliding))
        slope = math.tan(lead)
        return Losses(*(Efficiency(slope / math.tan(lead + own), math.tan(lead - own) / slope) for own in rubbing))

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if vars(self)["static_friction"] is not None and vars(self)["static_friction"] < vars(self)["friction"]:
            yield Problem(("static_friction",), "It is below the sliding friction.", "Raise it, or remove it.")
        elif not self.losses.at_rest.forward >= _LEAST_EFFICIENCY / 10:
            yield Problem(("friction",), "With this friction and lead it cannot be turned.", "Check the two.")

    def build(self, drive: Assembly) -> None:
        super().build(drive)
        name, (sliding, at_rest) = drive.graph.owner, self.losses
        back = f"drives back with {sliding.back:.0%}"
        if at_rest.back <= 0:
            back = "locks itself" + ("" if sliding.back <= 0 else f" at rest; but once it moves, its load {back}")
        told = f"{quoted(name)} has an efficiency of {sliding.forward:.0%}, and {back}."
        drive.told[name, "friction"] = told.replace("%", " %")


class Worm(_Threaded):
    """A worm gear, whose losses follow from its lead angle and its friction. It may lock itself.

    With ρ = atan(μ/cos pressure_angle), η = tan γ/tan(γ + ρ) and η_back = tan(γ − ρ)/tan γ, which act as in a gear. It
    locks itself if γ ≤ ρ. If it then brakes a large inertia, J₁ + η_back·J₂/ratio² ≤ 0, it judders, and needs a
    stiffness. Vibration can free a worm that is locked, so it is no safety brake.
    """

    type_name = "worm"
    label = "Worm gear"
    menu_place = 5
    signals = "`torque` on the wheel, `output_power`, the lost `power`; with a stiffness, `twist`"

    between: TwoRotaryBodies = field("The worm, then the wheel")
    ratio: Ratio = field("Speed of the worm over that of the wheel; negative reverses", nonzero=True, start=40)
    lead_angle: Angle = field("γ, of the worm's thread", at_least=1e-3, at_most=math.radians(80), start="5 deg")
    friction: Ratio
    static_friction: Ratio
    friction, static_friction = _friction_fields()
    pressure_angle: Angle = field("Normal to the thread", default=math.radians(20), at_least=0, at_most=math.pi / 3)
    stiffness: AnyStiffness
    damping: AnyDamping
    backlash: AnyPosition
    stiffness, damping, backlash = _elastic_fields("the wheel")

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    @property
    def reduction(self) -> float:
        return self.ratio

    @property
    def angles(self) -> tuple[float, float]:
        return self.lead_angle, self.pressure_angle


class Screw(_Threaded):
    """A power screw or a ball screw, which moves a mass by its `lead` in each turn.

    Its lead angle is γ = atan(lead/(π·diameter)), and its losses are those of a worm. A ball screw has a friction of
    about 0.005. Its force is the one that it puts on the mass.
    """

    type_name = "screw"
    label = "Screw"
    menu_place = 5
    signals = "`force`, `output_power`, the lost `power`; with a stiffness, `stretch`"

    between: TwoBodies = field("The spindle's inertia, then the mass")
    lead: Length = field("Travel in one turn; negative reverses", nonzero=True, start="6 mm", usual=(1e-5, 1.0))
    diameter: Length = field("The mean one of its thread", above=0, start="27 mm", usual=(1e-4, 1.0))
    friction: Ratio
    static_friction: Ratio
    friction, static_friction = _friction_fields()
    flank_angle: Angle = field("Half the thread's angle", default=math.radians(15), at_least=0, at_most=math.pi / 3)
    stiffness: Stiffness
    damping: Damping
    backlash: Length
    stiffness, damping, backlash = _elastic_fields("the mass")

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.LINEAR

    @property
    def reduction(self) -> float:
        return math.tau / self.lead

    @property
    def angles(self) -> tuple[float, float]:
        return math.atan(abs(self.lead) / (math.pi * self.diameter)), self.flank_angle

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from _check_axes(self.between, scope, "screw")
        yield from super().check(scope)
