"""The drive, referred to one body."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.drive.layout import ends_of
from solvers.drive.referral import Referral
from solvers.drive.tables import GRAVITY
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.field_types import AnyBody, AnySpeed
from workbench.model.kinds import Axis
from workbench.model.problems import Problem, listed, quoted
from workbench.model.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.motors.motor import Motor
from workbench.parts.neighbours import Neighbours
from workbench.results.result import Column, Figure, Result
from workbench.studies.characteristic import operating_speed, resistance, steady_loads
from workbench.studies.study import Study

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_LATE = 1e6  # s; formulas of time are taken after all their switching
_COLUMNS = ("speed_ratio", "inertia", "stiffness", "damping", "load")


class Equivalent(Study):
    """Every inertia, stiffness and load, referred to one body.

    Referring keeps kinetic energy, potential energy and power. With u a part's speed over that body's, its inertia,
    stiffness and damping count times u², and its load times u. The table leaves out gear losses; the summary also
    gives the load with them. Ropes are taut, clutches closed, and a swinging load moves with its carrier.
    """

    type_name = "equivalent"
    label = "Equivalent model"

    on: AnyBody = field("The body to which everything is referred")
    speed: AnySpeed = field(
        "At which the loads are taken. If empty: the motor's operating point, or else just moving", default=None
    )

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        return scope.axis_of(table.get("on"))

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        drive, axis = reading.assembly, reading.assembly.axis(self.on)
        referral = Referral(drive.layout, drive.body(self.on))
        speed = self._working_speed(drive, referral)
        rows: dict[str, dict[str, float]] = {}
        for part, key, value in _referred(drive, referral, speed or 1e-9):
            rows.setdefault(part, {})[key] = value + (0.0 if key == "speed_ratio" else rows.get(part, {}).get(key, 0.0))
        order = {part: index for index, part in enumerate(drive.parts)}
        labels = sorted(rows, key=lambda label: order.get(label, order.get(label.partition(".")[0], 0)))
        units = kinds.RATIO, kinds.INERTIAS[axis], kinds.STIFFNESSES[axis], kinds.DAMPINGS[axis], kinds.EFFORTS[axis]
        columns = {"row": Column(kinds.RATIO, np.arange(1.0, len(labels) + 1))}
        for key, kind in zip(_COLUMNS, units, strict=True):
            columns[key] = Column(kind, np.array([rows[label].get(key, math.nan) for label in labels]))
        figures = {
            f"total.{key}": Figure(columns[key].kind, float(np.nansum(columns[key].values)))
            for key in ("inertia", "load")
        }
        figures["total.load_with_losses"] = Figure(units[-1], resistance(drive, referral, _LATE, speed or 1e-9))
        figures[f"{self.on}.speed"] = Figure(kinds.SPEEDS[axis], speed)
        return Result(name, columns, figures, problems=self._omissions(name, drive, referral), labels=labels, pace=0.0)

    def _working_speed(self, drive: Assembly, referral: Referral) -> float:
        if self.speed is not None:
            return self.speed
        for motor in drive.parts.values():
            if isinstance(motor, Motor) and (factor := referral.factors.get(drive.body(motor.on))):
                return (operating_speed(drive, motor, _LATE) or 0.0) / factor
        return 0.0

    def _omissions(self, name: str, drive: Assembly, referral: Referral) -> Iterator[Problem]:
        joined = Neighbours(drive.parts).reachable(self.on)
        apart = [body for body in joined if drive.body(body) not in referral.factors]
        apart += [
            row.owner
            for row in drive.layout.planetaries
            if {row.body, row.against, row.third} & referral.factors.keys()
        ]
        apart += [
            machine.header.owner for machine, _ in drive.layout.linkages if machine.header.body in referral.factors
        ]
        if apart:
            cause = (
                f"With no constant ratio, {listed(map(quoted, apart), 'and')} cannot be referred, nor what lies beyond."
            )
            yield Problem(
                ("studies", name), cause, "For a linkage, a cycle gives the mean inertia and torque.", warning=True
            )


def _referred(drive: Assembly, referral: Referral, speed: float) -> Iterator[tuple[str, str, float]]:
    layout, factors = drive.layout, referral.factors
    axis = drive.bodies[referral.root][1]
    for index, factor in factors.items():
        label, own_axis = drive.bodies[index]
        yield label, "inertia", layout.bodies[index].inertia * factor**2
        if own_axis is axis:
            yield label, "speed_ratio", factor
    for load in layout.pendulums:
        if load.body in factors:
            yield load.owner, "inertia", load.mass * factors[load.body] ** 2
            yield load.owner, "stiffness", load.mass * GRAVITY / load.first_length * factors[load.body] ** 2
    for label, (_, spring) in drive.elements.items():
        body, lever = ends_of(spring)[0]
        if body in factors:
            yield label, "stiffness", layout.tangent_stiffness(spring) * (lever * factors[body]) ** 2
            yield label, "damping", spring.damping * (lever * factors[body]) ** 2
    for label, body, force in steady_loads(drive, referral, speed, _LATE):
        yield label, "load", force * factors[body]
