"""The drive, referred to one body."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.drive.elements import GRAVITY, UNYIELDING, Role, Spring
from solvers.drive.referral import Referral
from solvers.drive.stages import CREEP
from solvers.drive.statics import NoEquilibriumError, Statics
from solvers.precompile import LAWS, LINKAGE, Entry
from solvers.vibration.linearising import Point, slopes_at
from workbench.doubts import OF_A_CALCULATION, Concern, Premise, doubt
from workbench.fields.annotations import AnyBody, AnySpeed
from workbench.fields.declaration import field
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.neighbours import Neighbours
from workbench.parts.part import parts_in
from workbench.problems import Problem, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.presentation import Cursor
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.cyclic import cyclic_loads, spare_inertia, stand_in
from workbench.studies.long_run import operating_speeds
from workbench.studies.steady_running import RELEASED, BodyLoad, NoSteadySpeedError, Running, Speeds
from workbench.studies.study import Machine, Study

_COLUMNS = ("speed_ratio", "radius", "inertia", "stiffness", "damping", "load")


class Equivalent(Study):
    """Every inertia, stiffness and load, referred to one body.

    Referring keeps kinetic energy, potential energy and power. With u a part's speed over that body's, its inertia,
    stiffness and damping count times u², and its load times u. The table leaves out gear losses; the summary also
    gives the load with them. Ropes are taut, clutches closed, and a swinging load moves with its carrier. Between
    a body that turns and one that slides, `radius` is the travel per radian. Loads beyond a fluid coupling are taken at
    their slipped speed. A cam, and a linkage that turns fully, have their means over a turn. Any other linkage is as it
    starts, with its other inputs held.
    """

    type_name = "equivalent"
    label = "Equivalent model"
    menu_place = 2
    examines = OF_A_CALCULATION | {Premise.JOB}

    on: AnyBody = field("The body to which everything is referred")
    speed: AnySpeed = field(
        "At which the loads are taken. If empty: the motor's operating point, or else just moving", default=None
    )

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        return scope.axis_of(table.get("on"))

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return (*LAWS, *LINKAGE) if machine.drive.layout.linkages else LAWS

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        drive = machine.drive
        axis = machine.drive.axis(self.on)
        root = machine.drive.body(self.on)
        running, problems, findings = Running(drive, root), list[Problem](), []
        if not running.motors:  # nothing would drag a brake
            running = Running(drive, root, braked_at=RELEASED)
        speeds = running.speeds(self.speed or CREEP)
        if self.speed is None and running.motors:
            try:
                speeds = operating_speeds(drive, running)
            except NoSteadySpeedError as reason:
                cause = f"There is no operating point, as {reason}. The loads are those of just moving."
                problems.append(doubt(Concern.NO_STEADY_STATE, cause, "Give a speed.", "studies", name, "speed"))
        strains: dict[Spring, float] = {}
        if not all(spring.is_linear for spring in drive.layout.springs):
            with suppress(NoEquilibriumError):
                strains = Statics(drive.first_laws).strains
            findings.append(
                f"Nonlinear springs have their slope {'under the static loads' if strains else 'unstrained'}."
            )
        if any(row.rotor in running.referral.factors for row in drive.layout.unbalances):
            findings.append("The torque that an unbalance's vibration takes is left out. A run-up study gives it.")
        cyclic = list(_cyclic(drive, running, speeds))
        loads = [load for load in running.loads(speeds) if load.body in running.referral.factors]
        rows = defaultdict[str, dict[str, float]](dict)
        referred = [(load.part, "load", load.force * running.referral.factors[load.body]) for load in loads]
        for part, key, value in [*_referred(drive, running.referral, strains), *cyclic, *referred]:
            rows[part][key] = rows[part].get(key, 0.0) + value
        order = {part: index for index, part in enumerate(drive.parts)}
        labels = sorted(rows, key=lambda label: order.get(label, order.get(label.partition(".")[0], 0)))
        units = (
            kinds.RATIO,
            kinds.LENGTH,
            kinds.INERTIAS[axis],
            kinds.STIFFNESSES[axis],
            kinds.DAMPINGS[axis],
            kinds.EFFORTS[axis],
        )
        columns = {"row": Column(kinds.RATIO, np.arange(1.0, len(labels) + 1))}
        for key, kind in zip(_COLUMNS, units, strict=True):
            columns[key] = Column(kind, np.array([rows[label].get(key, math.nan) for label in labels]))
        figures = {
            f"total.{key}": Figure(columns[key].kind, float(np.nansum(columns[key].values)))
            for key in ("inertia", "load")
        }
        if abs(needed := running.referred(loads, speeds[root])) < 1e-3 * UNYIELDING:
            figures["total.load_with_losses"] = Figure(units[-1], needed)
        figures[f"{self.on}.speed"] = Figure(kinds.SPEEDS[axis], speeds[root] if abs(speeds[root]) > CREEP else 0.0)
        problems += self._omissions(name, drive, running.referral)
        return Result(
            name, columns, figures, remarks=Remarks(findings, problems=problems), cursor=Cursor(pace=0.0), labels=labels
        )

    def _omissions(self, name: str, drive: Assembly, referral: Referral) -> Iterator[Problem]:
        layout, factors = drive.layout, referral.factors
        apart = [body for body in Neighbours(parts_in(drive)).reachable(self.on) if drive.body(body) not in factors]
        apart += [row.owner for row in layout.planetaries if dict(row.ends).keys() & factors.keys()]
        cams = [own.follower for own in layout.varying_ratios if own.first in factors]
        known = {body for root in cams for body in drive.referral(root).factors}
        apart = [name for name in apart if not (drive.has_body(name) and drive.body(name) in known)]
        if apart:
            cause = (
                f"With no constant ratio, {listed(map(quoted, apart), 'and')} cannot be referred, nor what lies beyond."
            )
            remedy = "Fix a member, or refer each side by itself."
            yield doubt(Concern.LEFT_OUT, cause, remedy, "studies", name)


def _referred(drive: Assembly, referral: Referral, strains: Mapping[Spring, float]) -> Iterator[tuple[str, str, float]]:
    layout, factors = drive.layout, referral.factors
    axis = drive.bodies[referral.root][1]
    for index, factor in sorted(factors.items()):
        label, own_axis = drive.bodies[index]
        if label in drive.parts or layout.bodies[index].inertia:
            yield label, "inertia", layout.bodies[index].inertia * factor**2
            if own_axis is axis:
                yield label, "speed_ratio", factor
            else:
                yield label, "radius", factor if axis is Axis.ROTARY else 1 / factor
    for load in layout.pendulums:
        if load.body in factors:
            yield load.owner, "inertia", load.mass * factors[load.body] ** 2
            yield load.owner, "stiffness", load.mass * GRAVITY / load.first_length * factors[load.body] ** 2
    slopes = slopes_at(drive.laws, Point(strains=strains)) if drive.elements else []
    of_elements, of_stores = dict(zip(layout.elements, slopes, strict=False)), slopes[::-1]
    rates = dict(zip((store.value for store in reversed(layout.stores)), of_stores, strict=False))
    for label, (_, spring) in drive.elements.items():
        (body, lever), own = spring.ends[0], of_elements[spring]
        if body in factors:
            square, stiffness = (lever * factors[body]) ** 2, own.get(spring.strain.place, 0.0)
            damping = own.get(layout.bodies[body].speed.place, 0.0) / lever
            if spring.strain in rates:  # its load for each unit of steady slip
                damping = -stiffness / rates[spring.strain][spring.strain.place]
            is_clear = spring.role is Role.STOP
            yield label, "stiffness", (spring.stiffness if is_clear else stiffness) * square
            yield label, "damping", (spring.damping if is_clear else damping) * square


def _cyclic(drive: Assembly, running: Running, speeds: Speeds) -> Iterator[tuple[str, str, float]]:
    """It gives `running` their loads too."""
    factors, running.cyclic_loads = running.referral.factors, []
    with suppress(NoSteadySpeedError):
        running.cyclic_loads = cyclic_loads(drive, speeds)
    for cam in (own for own in drive.layout.varying_ratios if own.law.has_dead_points and own.first in factors):
        yield cam.owner, "inertia", spare_inertia(drive, cam, cam.follower) * factors[cam.first] ** 2
    for rig in (rig for rig, _ in drive.layout.linkages if not factors.keys().isdisjoint(rig.bodies)):
        own, way = stand_in(drive, rig), np.array([factors.get(body, 0.0) for body in rig.bodies])
        yield rig.owner, "inertia", float(way @ own.masses @ way)
        if not own.turns:
            yield rig.owner, "stiffness", float(way @ own.stiffnesses @ way)
            running.cyclic_loads += (
                BodyLoad(rig.owner, *load) for load in zip(rig.bodies, own.efforts.tolist(), strict=True)
            )
