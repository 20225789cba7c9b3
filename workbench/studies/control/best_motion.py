"""The quickest move that leaves a load at rest."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

import numpy as np

from solvers.drive.stages import CREEP
from solvers.vibration.linearising import Point, linear_model
from solvers.vibration.modes import Modes
from solvers.vibration.quickest import Allowed, Swinging, quickest_move
from workbench.fields.annotations import AnyEffort, AnyPosition, AnySpeed, Count
from workbench.fields.declaration import field, when_given
from workbench.fields.formats import EntryName, Number
from workbench.fields.ranges import Range, Spread
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.assembly import Assembly
from workbench.parts.judge import Basis
from workbench.parts.motion import Motion
from workbench.parts.part import Part
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.anti_sway import swing_signals
from workbench.studies.design.batch import CATEGORY
from workbench.studies.design.ramp_laws import MotionName
from workbench.studies.steady_running import Running
from workbench.studies.study import Machine, Requirement, part_of
from workbench.studies.vibration.transient_reading import TransientName, TransientReading

_MOST_LENGTHS = 6
_TRIES = 4  # to bring the full model's effort within its limit
_UNSTIRRED = 1e-9  # share of the mass, below which a mode takes no part in the move


class BestMotion(TransientReading):
    """The quickest move that leaves the lowest modes at rest, within limits on speed, acceleration and effort.

    It is found on the linear model, as 120 spans of even acceleration, and then run on the full one, which gives the
    table. `move_time` is its length, and `residual` half the swing that is left of the first swinging load, or of the
    first spring. With a `load` it is at rest at each of those rope lengths, and `residual.worst` is the most that is
    left at them and halfway between them. Apply makes it the motion's table.
    """

    type_name = "best_motion"
    label = "Quickest move"
    menu_place = 9
    category = CATEGORY
    is_aid = True
    basis = Basis.RUN

    study: TransientName = field("On which the move is confirmed; it is run for as long as that needs")
    motion: MotionName = field("That makes the move")
    distance: AnyPosition = field("From rest to rest", nonzero=True, start=("360 deg", "10 m"))
    speed: AnySpeed = field("The most that is allowed", default=None, above=0, start=("100 rpm", "1 m/s"))
    acceleration: Annotated[float, Number(kinds.ACCELERATIONS)] = field(
        "The most that is allowed", default=None, above=0, start=("20 rad/s^2", "0.5 m/s^2")
    )
    effort: AnyEffort = field("The greatest torque or force of the motion", default=None, above=0)
    modes: Count = field("How many of the lowest are to end at rest", default=1, at_least=1, at_most=10)
    load: Annotated[str, EntryName("parts", "pendulum")] = field("Whose rope may have other lengths", default=None)
    lengths: Annotated[Spread, Range(kinds.LENGTH)] = field(
        "Each one more makes the move longer", used=when_given("load"), start={"from": "5 m", "to": "10 m", "count": 2}
    )

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        return scope.axis_of(scope.entry("parts", table.get("motion")).get("on"))

    def check(self, scope: Scope) -> Iterator[Problem]:
        if not (self.acceleration or self.effort):
            yield Problem(("acceleration",), "With no limit the move would be a jolt.", "Limit this, or the effort.")
        if self.lengths and not (self.lengths.first and self.lengths.count <= _MOST_LENGTHS):
            yield Problem(
                ("lengths",), f"It takes up to {_MOST_LENGTHS} lengths, all above 0.", "Two or three will do."
            )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        if self.effort:
            figure, kind = f"{self._effort_signal(machine)}.peak", kinds.EFFORTS[self._axis(machine)]
            yield Requirement(
                figure, "the effort of the move", kind, self.effort, ("effort",), True, only_if_failed=True
            )

    def _axis(self, machine: Machine) -> Axis:
        return machine.drive.axis(machine.part(self.motion, Motion).on)

    def _effort_signal(self, machine: Machine) -> str:
        return f"{self.motion}.{kinds.EFFORT_NAMES[self._axis(machine)]}"

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        lengths = self.lengths.values if self.lengths else np.zeros(0)
        cases = [self._swinging(name, machine.assembled(own)) for own in self._ropes(machine, lengths) or [{}]]
        period = max((math.tau / pole.imag for case in cases for pole in case.poles), default=0.0)
        effort = self.effort or math.inf
        for attempt in range(_TRIES):
            table = self._table(name, machine, cases, effort, part_of(progress, attempt, _TRIES + 1))
            result, residual = self._confirmed(machine, table, period, {}, lambda _: progress(1.0))
            excess = result.peak(self._effort_signal(machine)) / (self.effort or math.inf)
            if excess <= 1:
                break
            effort /= 1.002 * excess
        figures, end = {"move_time": Figure(kinds.TIME, table[-1][0])}, table[-1][0]
        findings = [f"The quickest move takes {in_words(end, kinds.TIME)}."]
        if residual:
            figures["residual"] = residual
            findings.append(f"On the full model it leaves a swing of {in_words(residual.value, residual.kind)}.")
        if residual and self.lengths:
            ropes = self._ropes(machine, np.linspace(lengths[0], lengths[-1], 2 * len(lengths) - 1))
            left = (self._confirmed(machine, table, period, own, lambda _: progress(1.0))[1] for own in ropes)
            figures["residual.worst"] = worst = max(filter(None, left), key=lambda own: own.value)
            findings.append(f"Over the rope's lengths it leaves at most {in_words(worst.value, worst.kind)}.")
        motion = machine.part(self.motion, Motion)
        shown = [f"{motion.on}.speed", *swing_signals(machine.drive)[:1], self._effort_signal(machine)]
        changes = self._changes(machine, table)
        return Result(
            name,
            result.columns,
            {**figures, **result.figures},
            remarks=Remarks(findings, problems=result.problems, events=result.events),
            charts=Charts([Plot("time", (signal,)) for signal in shown]),
            cursor=Cursor(changes_at=lambda _: changes),
            outlines=result.outlines,
        )

    def _ropes(self, machine: Machine, lengths: Any) -> list[dict[str, Part]]:
        return [{self.load: machine.parts[self.load].replaced({"length": own})} for own in lengths.tolist()]

    def _swinging(self, name: str, drive: Assembly) -> Swinging:
        layout, body = drive.layout, drive.body(vars(drive.parts[self.motion])["on"])
        if layout.linkages:
            raise fault("A linkage has no fixed modes.", "Disable it for this study.", "studies", name)
        model = linear_model(drive.laws, Point(), {own for own in layout.elements if not own.is_curve}, ())
        factors, rigid = drive.referral(body).factors, np.zeros(len(model.masses))
        for own, factor in factors.items():
            rigid[model.bodies[own][0]] = factor / model.bodies[own][1]
        for swing, coordinate in model.swings.items():
            rigid[coordinate] = factors.get(swing.body, 0.0)
        momenta = np.array(model.masses) * rigid
        whole = float(momenta @ rigid)
        if not model.free:
            return Swinging(whole, [], [])
        modes = Modes.whole(model)
        (damped, ratios), masses = modes.damped(model), (momenta @ modes.shapes) ** 2
        chosen = np.flatnonzero((damped > 0) & (masses > _UNSTIRRED * whole))[: self.modes]
        return Swinging(whole, (-ratios * modes.frequencies + 1j * damped)[chosen].tolist(), masses[chosen].tolist())

    def _table(
        self, name: str, machine: Machine, cases: list[Swinging], effort: float, progress: Callable[[float], None]
    ) -> tuple[tuple[float, float], ...]:
        drive, way = machine.drive, math.copysign(1.0, self.distance)
        running = Running(drive, drive.body(machine.part(self.motion, Motion).on), 0.0, braked_at=-1.0)
        resistances = way * running.resistances(way * np.array([CREEP, self.speed or CREEP]))
        spare = -effort - float(resistances.min()), effort - float(resistances.max())
        allowed = Allowed(self.speed or math.inf, self.acceleration or math.inf, spare)
        if not (spare[0] < 0 < spare[1] and (move := quickest_move(abs(self.distance), cases, allowed, progress))):
            cause = f"No move of {quoted(self.motion)} keeps within these limits."
            raise fault(cause, "Allow more effort, or ask for fewer modes or lengths.", "studies", name)
        return tuple(
            (float(f"{time:.9g}"), float(f"{way * speed + 0.0:.9g}")) for time, speed in zip(*move, strict=True)
        )

    def _confirmed(
        self,
        machine: Machine,
        table: tuple[tuple[float, float], ...],
        period: float,
        others: Mapping[str, Part],
        progress: Callable[[float], None],
    ) -> tuple[Result, Figure | None]:
        unused = dict.fromkeys(("speed", "time", "distance", "amplitude"))
        motion = machine.parts[self.motion].replaced({"law": "table", "table": table, "shaper": "none", **unused})
        drive, end = machine.assembled({**others, self.motion: motion}), table[-1][0]
        swings, times = swing_signals(drive)[:1], np.linspace(0, end + max(2 * period, 0.2 * end), 2001)
        followed = [*swings, *(figure.rpartition(".")[0] for figure, _, _ in self.limits)]
        result = self.transient(machine).run_at(self.study, drive, times, progress, followed)
        left = (
            Figure(result.columns[own].kind, float(np.ptp(result.outlines[own].between(end, times[-1]).values)) / 2)
            for own in swings
        )
        return result, next(left, None)

    def _changes(self, machine: Machine, table: tuple[tuple[float, float], ...]) -> dict[Key, Any]:
        unit, key = kinds.SPEEDS[self._axis(machine)].si, ("parts", self.motion)
        changes: dict[Key, Any] = {
            (*key, "law"): "table",
            (*key, "table"): [[f"{t!r} s", f"{v!r} {unit}"] for t, v in table],
        }
        return changes | ({(*key, "shaper"): "none"} if "shaper" in machine.scope.entry(*key) else {})
