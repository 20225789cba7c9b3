"""Cams and indexers."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from solvers.cam.followers import FlatFace, Follower, SlidingRoller, SwingingRoller, Touch
from solvers.cam.laws import LAWS, Lift
from solvers.drive.elements import VaryingRatio
from solvers.graph.builder import Value
from solvers.once import cached_property
from solvers.tribology.hertz import line_pressure, reduced_modulus
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import (
    Angle,
    AnyDamping,
    AnyPosition,
    AnyStiffness,
    Count,
    Length,
    Switch,
    TwoBodies,
    TwoPressures,
    TwoRatios,
    TwoRotaryBodies,
)
from workbench.fields.declaration import Condition, field, when_given
from workbench.fields.formats import Choice, Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts import springing
from workbench.parts.assembly import Assembly
from workbench.parts.course import Course
from workbench.parts.part import Connection
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

_ELASTIC, _SHAPED = when_given("stiffness"), when_given("base_radius")
_SWINGS = Condition(
    "a base radius is given, and the follower is an inertia",
    lambda scope: _SHAPED.holds(scope) and scope.axis is Axis.ROTARY,
)
_SLIDES = Condition(
    "a base radius is given, and the follower is a mass",
    lambda scope: _SHAPED.holds(scope) and not _SWINGS.holds(scope),
)
_ROLLS = Condition(
    "a base radius is given, and the follower is not flat",
    lambda scope: _SWINGS.holds(scope) or (_SHAPED.holds(scope) and scope.table.get("follower") != "flat"),
)
_SLIDES_ON_A_ROLLER = Condition("a roller slides", lambda scope: _SLIDES.holds(scope) and _ROLLS.holds(scope))
_WIDE = Condition("a base radius and a width are given", lambda scope: _SHAPED.holds(scope) and "width" in scope.table)
_SHARPEST = 1e-3  # blunting, at which the stress is cut off
_FLIGHT = 0.01  # of the lift; a smaller gap is only a rattle
_STEEP = math.radians(45)
_PREVIEW = np.linspace(0, math.tau - 1e-9, 181)


def _degrees(angle: float) -> str:
    return f"{math.degrees(angle):.6g}°"


def _usual_segments(lift: str) -> list[dict[str, str]]:
    rest = {"law": "dwell", "angle": "60 deg"}
    rise, fall = ({"law": "cycloidal", "angle": "120 deg", "lift": own} for own in (lift, f"-{lift}"))
    return [rise, rest, fall, rest]


class _Segments(Rows):
    keyed = True
    fewest = 1
    is_rising = False
    may_lack = frozenset({"lift"})

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"law": Choice(tuple(LAWS)), "angle": Number(kinds.ANGLE), "lift": Number(kinds.POSITIONS)}

    def describe(self) -> str:
        laws = Choice(tuple(LAWS)).describe()
        return f'list like [{{ law = "cycloidal", angle = "120 deg", lift = "20 mm" }}]; a law is {laws}'

    def typed_in(self, cells: list[Any], place: int) -> list[Any]:
        law, angle, lift = cells
        if place == 2 and lift and law == "dwell":
            return ["cycloidal", angle, lift]
        return [law, angle, "" if law == "dwell" else lift]

    def curves(self, rows: Any) -> list[list[tuple[float, float]]]:
        sound = [(law, angle, lift or 0.0) for law, angle, lift in rows if angle > 0]
        return _curves(Lift.of_segments(sound), min(sum(row[1] for row in sound) / math.tau, 1.0)) if sound else []


class _LiftTable(Rows):
    fewest = 3

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"angle": Number(kinds.ANGLE), "lift": Number(kinds.POSITIONS)}

    def describe(self) -> str:
        return 'list of pairs like [["0 deg", "0 mm"], ["120 deg", "20 mm"], ["240 deg", "5 mm"]]'

    def curves(self, rows: Any) -> list[list[tuple[float, float]]]:
        return super().curves(rows) if any(_table_faults(rows)) else _curves(Lift.of_table(rows), 1.0)


def _curves(lift: Lift, share: float) -> list[list[tuple[float, float]]]:
    angles = share * _PREVIEW
    return [list(zip(angles.tolist(), values.tolist(), strict=True)) for values in lift.at(angles)]


def _table_faults(rows: tuple[tuple[float, float], ...]) -> Iterator[Problem]:
    if rows[0][0] != 0 or rows[-1][0] > math.tau * (1 + 1e-9):
        yield Problem(("table",), "Its angles must run from 0° to 360° at most.", "Shift them, or drop the rest.")
    elif any(later[0] - earlier[0] < 1e-9 for earlier, later in pairwise(rows)):
        yield Problem(("table",), "Two rows have the same angle.", "Remove one.")


class Guiding(Connection):
    """Moves its second body by a law of the first one's angle."""

    rigid = True

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        between = table.get("between")
        return scope.axis_of(between[-1]) if isinstance(between, list) and between else None

    @property
    @abstractmethod
    def lift(self) -> Lift: ...

    def _guide(self, drive: Assembly, law: springing.Law | None) -> tuple[VaryingRatio, Value]:
        """With its effort on the follower."""
        (first, second), axis = map(drive.body, self.between), drive.axis(self.between[1])
        flank = drive.add_inner_body("flank", axis, 0.0) if law else second
        ratio = drive.layout.varying_ratio(first, flank, self.lift, second)
        if law:
            texts = {1: "touches its follower", 0: "loses its follower"} if law.pulls_only else springing.FLANKS
            springing.add_spring(drive, axis, law, (flank, 1), (second, -1), texts=texts)  # type: ignore[arg-type]
        else:
            drive.effort_signal(axis, ratio.force)
        effort = drive.signals[-1].term
        drive.signal("lift", kinds.POSITIONS[axis], ratio.motion[0])
        drive.signal("input_torque", kinds.TORQUE, ratio.motion[1] * effort)
        drive.reviews.append(partial(self._review_turn, ratio.owner))
        return ratio, effort

    def _review_turn(self, name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
        (low, high), (least, most) = (course.range_of(f"{self.between[0]}.{own}") for own in ("angle", "speed"))
        is_turning = abs(course.figures[f"{self.between[0]}.speed.final"].value) > 0.1 * max(-least, most)
        if is_turning and high - low < math.tau * (1 - 1e-6) and abs(least + most) > 0.5 * (most - least):
            cause = f"The run ends after {math.degrees(high - low):.0f}° of its first turn, so worse may lie ahead."
            yield doubt(Concern.UNFINISHED, cause, "Lengthen the run.", "parts", name)


class Cam(Guiding):
    """A cam that moves a follower by rises, dwells and falls. The follower is a mass that slides, or an inertia that
    swings on an arm.

    With u from 0 to 1, the laws are `harmonic` (1 − cos πu)/2; `cycloidal` u − sin(2πu)/(2π); `polynomial345`
    u³(10 − 15u + 6u²); `polynomial4567` u⁴(35 − 84u + 70u² − 20u³); and `modified_sine` and `modified_trapezoid`, whose
    accelerations peak at 5.53 and 4.89. Its force is the push along the follower's travel. With a `stiffness` the
    follower can leave the cam; without, a negative force is a doubt. It has no friction of its own. See
    [Transmissions](transmissions.md#cams-and-indexers).
    """

    type_name = "cam"
    label = "Cam"
    menu_place = 9
    own_study = "cam_profile"
    new_end = {"mass": "0.5 kg"}  # noqa: RUF012
    signals = (
        "`force` or `torque`, `lift`, `input_torque`; with a base radius, `pressure_angle` and `normal_force`; with a "
        "width, Hertz's `contact_stress`; with a stiffness, `stretch` or `twist`"
    )

    between: TwoBodies = field("The camshaft's inertia, then the follower")
    segments: Annotated[tuple[tuple[str, float, float | None], ...], _Segments()] = field(
        "They fill a turn; a fall has a negative lift. The curves are its lift, speed and acceleration",
        used=Condition("no table is given", lambda scope: not scope.table.get("table")),
        start=(_usual_segments("15 deg"), _usual_segments("20 mm")),
    )
    table: Annotated[tuple[tuple[float, float], ...], _LiftTable()] = field(
        "Lifts through a turn, joined by a spline, in place of segments", default=()
    )
    base_radius: Length = field(
        "Of the profile, at no lift. If empty, it has no profile, and its output may advance",
        default=None,
        above=0,
        start="50 mm",
    )
    follower: Annotated[str, Choice(("roller", "flat"))] = field("What touches the cam", default="roller", used=_SLIDES)
    roller_radius: Length = field("0 for a knife edge", default=0.0, at_least=0, used=_ROLLS, start="10 mm")
    offset: Length = field(
        "Of the roller's line from the cam's centre; positive eases the rise", default=0.0, used=_SLIDES_ON_A_ROLLER
    )
    pivot_distance: Length = field("From the cam's centre to the arm's pivot", above=0, used=_SWINGS, start="130 mm")
    arm_length: Length = field("From that pivot to the roller", above=0, used=_SWINGS, start="110 mm")
    grooved: Switch = field("It pulls as well as pushes, by a groove or a second cam", default=False)
    width: Length = field("Of the contact, for Hertz's stress", default=None, above=0, used=_SHAPED, start="12 mm")
    moduli: TwoPressures = field("Young's, of the cam and the follower", default=(210e9, 210e9), above=0, used=_WIDE)
    poisson: TwoRatios = field("Poisson's ratios", default=(0.3, 0.3), at_least=0, at_most=0.5, used=_WIDE)
    stiffness: AnyStiffness = field("Of the contact, along the travel. If empty, it is rigid", default=None, above=0)
    damping: AnyDamping = field("Of the contact", default=0.0, at_least=0, used=_ELASTIC)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.LINEAR

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        return cls.type_name, {"grooved": True}  # it has no return spring yet

    @cached_property
    def lift(self) -> Lift:
        if self.table:
            return Lift.of_table(self.table)
        return Lift.of_segments((law, angle, lift or 0.0) for law, angle, lift in self.segments)

    @cached_property
    def shape(self) -> Follower | None:
        if self.arm_length:
            return SwingingRoller(self.base_radius, self.roller_radius, self.pivot_distance, self.arm_length)
        if self.follower == "flat":
            return FlatFace(self.base_radius)
        return SlidingRoller(self.base_radius, self.roller_radius, self.offset) if self.base_radius else None

    def touch(self, angles: Any) -> Touch:
        assert self.shape
        with np.errstate(all="ignore"):
            return self.shape.touch(*self.lift.at(angles))

    def check(self, scope: Scope) -> Iterator[Problem]:
        if scope.axis_of(self.between[0]) is not Axis.ROTARY:
            yield Problem(("between",), "Its first body must turn.", "Put the camshaft's inertia first.")
            return
        faults = list(_table_faults(self.table) if self.table else self._segment_faults())
        yield from faults or (self._shape_faults(kinds.POSITIONS[scope.axis or Axis.LINEAR]) if self.shape else ())

    def _segment_faults(self) -> Iterator[Problem]:
        for row, (law, angle, lift) in enumerate(self.segments):
            if angle < 1e-6:
                yield Problem(("segments", row), f"Segment {row + 1} has no angle.", "Give it one, or remove it.")
            elif (law == "dwell") == bool(lift):
                cause = f"Segment {row + 1} is a dwell, and has a lift." if lift else f"Segment {row + 1} has no lift."
                yield Problem(
                    ("segments", row), cause, "Choose another law." if lift else "Give it one, or make it a dwell."
                )
        if abs(gap := math.tau - sum(angle for _, angle, _ in self.segments)) > 1e-7:
            cause = f"The segments add up to {_degrees(math.tau - gap)}, and must fill a turn."
            remedy = f"Add a dwell of {_degrees(gap)}." if gap > 0 else f"Take {_degrees(-gap)} from them."
            yield Problem(("segments",), cause, remedy)

    def _shape_faults(self, kind: kinds.Kind) -> Iterator[Problem]:
        pitch, angles = self.base_radius + (self.roller_radius or 0.0), self.lift.fine
        if self.lift.advance:
            cause = f"The lifts add up to {in_words(self.lift.advance, kind)}, so the profile does not close."
            remedy = "Make the falls equal the rises. For an output that advances, remove the base radius."
            yield Problem(("table" if self.table else "segments",), cause, remedy)
        elif abs(self.offset or 0.0) >= pitch:
            yield Problem(("offset",), "The roller's line passes the cam by.", "Make the offset smaller.")
        elif (
            self.arm_length
            and not abs(self.pivot_distance - self.arm_length) < pitch < self.pivot_distance + self.arm_length
        ):
            remedy = "Make it about as long as the pivot is far."
            yield Problem(("arm_length",), "The arm cannot bring its roller to the base circle.", remedy)
        elif not ((touch := self.touch(angles)).centre[1] > 0).all() or np.min(touch.lever) <= 0:
            yield Problem(("base_radius",), "The follower would pass the cam's centre line.", "Make the cam larger.")
        else:
            yield from self._shape_doubts(touch, angles)

    def _shape_doubts(self, touch: Touch, angles: Any) -> Iterator[Problem]:
        blunting = (
            np.minimum(touch.blunting, 2 - touch.blunting) if self.grooved and self.roller_radius else touch.blunting
        )
        if blunting.min() <= 0:
            cause = (
                f"It is undercut near {_degrees(round(angles[blunting.argmin()], 2))}: no profile gives this motion."
            )
            remedy = f"Enlarge the base circle{', or shrink the roller' if self.roller_radius else ''}."
            yield doubt(Concern.UNDERCUT, cause, remedy, "base_radius")
        if (steepest := float(np.abs(touch.pressure_angle).max())) > _STEEP:
            cause = f"Its pressure angle reaches {math.degrees(steepest):.0f}°, where friction may lock the follower."
            yield doubt(Concern.JAM, cause, "Enlarge the base circle, or lengthen that segment.", "base_radius")

    def build(self, drive: Assembly) -> None:
        law = springing.Law(self.stiffness, self.damping, pulls_only=not self.grooved) if self.stiffness else None
        ratio, effort = self._guide(drive, law)
        if not self.grooved:
            drive.reviews.append(partial(self._review_contact, ratio.owner))
        if not self.shape:
            return
        graph, touch = drive.graph, self.shape.touch(*ratio.motion)
        drive.signal("pressure_angle", kinds.ANGLE, touch.pressure_angle)
        drive.signal("normal_force", kinds.FORCE, normal := effort / touch.lever)
        if self.width and touch.reach:
            blunting = (
                graph.select(graph.above(0, effort), 2 - touch.blunting, touch.blunting)
                if self.roller_radius
                else touch.blunting
            )
            radius = touch.reach * graph.select(graph.above(blunting, _SHARPEST), blunting, _SHARPEST)
            modulus = reduced_modulus(self.moduli, self.poisson)
            drive.signal("contact_stress", kinds.PRESSURE, line_pressure(abs(normal) / self.width, radius, modulus))

    def _review_contact(self, name: str, drive: Assembly, course: Course) -> Iterator[Problem]:
        axis = drive.axis(self.between[1])
        least, greatest = course.range_of(f"{name}.{kinds.EFFORT_NAMES[axis]}")
        remedy = "Give the follower a stronger spring, or the cam a groove."
        if not self.stiffness and least < -1e-6 * max(greatest, -least) - 1e-9:
            cause = f"It would have to pull with {in_words(-least, kinds.EFFORTS[axis])}, so its follower leaves it."
            yield doubt(Concern.LIFT_OFF, cause, remedy, "parts", name)
        elif self.stiffness:
            low, high = course.range_of(f"{name}.lift")
            gap = -course.range_of(f"{name}.{'twist' if axis is Axis.ROTARY else 'stretch'}")[0]
            if gap > _FLIGHT * (high - low) > 0:
                yield doubt(
                    Concern.LIFT_OFF,
                    f"Its follower flies off it, by {gap / (high - low) * 100:.0f} % of its lift.",
                    remedy,
                    "parts",
                    name,
                )


class Indexer(Guiding):
    """A cam that advances its output by one station in each turn of its input, and holds it between.

    Its laws are a cam's. Its torque is the one that it puts on the output. It has no friction of its own: put its
    maker's friction torque on its input.
    """

    type_name = "indexer"
    label = "Indexer"
    menu_place = 9
    own_study = "cam_profile"
    signals = "`torque`, `lift`, `input_torque`; with a stiffness, `twist`"

    between: TwoRotaryBodies = field("The input, then the table")
    stations: Count = field("In a turn of the table", at_least=1, start=6)
    index_angle: Angle = field(
        "Of the input's turn, in which the table moves", at_least=1e-3, at_most=math.tau, start="270 deg"
    )
    law: Annotated[str, Choice(tuple(LAWS)[1:])] = field("Of that move", default="modified_sine")
    stiffness: AnyStiffness = field("At the table. If empty, it is rigid", default=None, above=0)
    damping: AnyDamping = field("At the table", default=0.0, at_least=0, used=_ELASTIC)
    backlash: AnyPosition = field("Total free play, at the table", default=0.0, at_least=0, used=_ELASTIC)

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        return Axis.ROTARY, Axis.ROTARY

    @cached_property
    def lift(self) -> Lift:
        rest = [("dwell", math.tau - self.index_angle, 0.0)] if self.index_angle < math.tau - 1e-9 else []
        return Lift.of_segments([(self.law, self.index_angle, math.tau / self.stations), *rest])

    def build(self, drive: Assembly) -> None:
        self._guide(drive, springing.Law(self.stiffness, self.damping, self.backlash) if self.stiffness else None)
