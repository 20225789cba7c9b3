"""The steady motion about which a linear study takes its slopes, and what acts in it."""

import math

import numpy as np

from solvers.drive.elements import Friction, Role, Spring
from solvers.drive.stages import CREEP
from solvers.graph.builder import Term
from solvers.memory import Floats
from solvers.roots import falling_root
from solvers.vibration.linearising import Point
from workbench.parts.assembly import Assembly
from workbench.parts.motors.conduct import LATE
from workbench.studies.steady_forces import drivers_first, steady_speeds
from workbench.studies.steady_running import NoSteadySpeedError, Running, Speeds


class OperatingPoint:
    """Each drive of the model is where its position loop holds it, or else at its steady speed, or else at rest."""

    def __init__(self, drive: Assembly, has_slopes: bool = False) -> None:
        self._drive, layout = drive, drive.layout
        self.counted = {own for own in layout.elements if has_slopes or not own.is_curve}
        self.locked: list[Friction] = []
        self.lack = ""  # why a drive has no steady speed
        self.given: dict[Term, float] = {layout.clock: LATE, layout.supplied_at: LATE, layout.braked_at: LATE}
        self.positions = np.array([[body.start for body in layout.bodies[1:]]])
        is_plain = all(isinstance(own, Spring) or own.role is Role.INERTIA for own in self.counted)
        is_plain &= not (drive.variables or layout.controls)
        if is_plain and not any(own.against or own.is_brake for own in layout.frictions):
            return
        known = set[int]()
        for root in drivers_first(drive):
            if root not in known:
                known |= self._settle(Running(drive, root)).keys()
        self._settle_blocks()

    @property
    def point(self) -> Point:
        return Point(self.given, self.positions)

    def _settle(self, running: Running) -> Speeds:
        layout, is_steady = self._drive.layout, True
        speeds = self._standstill(running)
        if speeds is None:
            try:
                speeds = steady_speeds(self._drive, running)
            except NoSteadySpeedError as reason:
                self.lack, speeds, is_steady = self.lack or str(reason), running.speeds(0.0), False
            if any(speeds.values()) and running.positions is not None:
                self.positions = self.positions + running.positions * [
                    body in speeds for body in range(1, len(layout.bodies))
                ]
        owners = {own.owner for own in layout.elements if own.ends[0][0] in speeds}
        self.given |= {own.direction: running.given[own.direction] for own in layout.supplies if own.owner in owners}
        self.given |= {layout.bodies[body].speed: speed for body, speed in speeds.items()} | dict(speeds.given)
        if any(own.owner in owners for own in layout.supplies):
            self.given[layout.braked_at] = running.given[layout.braked_at]
        if is_steady and any(speeds.values()):
            stores = running.stores(speeds)
            reaches = zip(layout.elements, self._drive.laws.reaches, strict=False)
            read = {place for own, places in reaches if own.owner in owners for place in places}
            self.given |= {
                own.value: stores[own.value] for own in layout.stores if own.owner in owners or own.value.place in read
            }
        elif layout.supplies and not any(speeds.values()):
            self._trap(owners)
        holds = self._drive.laws.at(self.given, settles=False)(
            np.zeros(0, np.uint32), np.zeros((1, 0)), self._drive.laws.holds
        )
        for friction, hold in zip(layout.frictions, holds[0].tolist(), strict=True):
            slip = (speeds.get(friction.body, math.nan), speeds.get(friction.against, 0.0))
            if math.isclose(*slip, rel_tol=1e-9, abs_tol=1e-3 * CREEP):
                self.counted.discard(friction)
                can_lock = (friction.against or friction.is_brake) and (hold > 0 or friction.is_one_way)
                if can_lock and friction not in speeds.slipping:
                    self.locked.append(friction)
        return speeds

    def _settle_blocks(self) -> None:
        """Where no speed has set them. An integrator at rest may hold any value, and keeps its start."""
        drive, laws = self._drive, self._drive.laws
        if drive.signal_kinds or drive.fed:
            values = laws.at(self.given | {drive.layout.unlimited: 1.0})(
                laws.positions, self.positions[:1], laws.stores
            )[0].tolist()
            for store, value in zip(drive.layout.stores, values, strict=True):
                if not store.is_spring and abs(value) < 1e-3 * (store.reach or math.inf):
                    self.given.setdefault(store.value, value)

    def _trap(self, owners: set[str]) -> None:
        """At rest, air has filled its cylinder. Oil stays short of its relief valve."""
        layout, laws = self._drive.layout, self._drive.laws
        values = laws.at(self.given)(laws.positions, self.positions[:1], laws.stores)[0].tolist()
        for store, value in zip(layout.stores, values, strict=True):
            if store.owner in owners and (store.start or not store.is_spring):
                self.given[store.value] = value

    def _standstill(self, running: Running) -> Speeds | None:
        """If a law that does not repeat reads a position, and brings the drive to rest somewhere."""
        drive, laws, factors = self._drive, self._drive.laws, running.referral.factors
        repeating = {wave.owner for wave in drive.moments.waves if wave.variable not in drive.clocks}
        positions = {drive.layout.bodies[body].position.place for body in factors}
        holding = (own for own, read in zip(drive.layout.elements, laws.reaches, strict=False) if read & positions)
        if running.tethers or not any(drive.reads_motion(own.owner) and own.owner not in repeating for own in holding):
            return None
        probe, along = (
            laws.at(running.given),
            np.array([factors.get(body, 0.0) for body in range(1, len(drive.bodies))]),
        )
        levers = [sum(k * factors.get(body, 0.0) for body, k in own.ends) for own in drive.layout.elements]
        weight = sum(drive.layout.bodies[body].weight * factor for body, factor in factors.items())

        def spare(travels: Floats) -> Floats:
            return np.asarray(
                weight - probe(laws.positions, self.positions[0] + np.outer(travels, along), laws.forces) @ levers
            )

        way = float(np.sign(spare(np.zeros(1))[0])) or 1.0
        travels = way * np.append(0.0, np.geomspace(1e-6, 1e6, 49))
        if not (after := int(np.argmax(way * spare(travels)[1:] <= 0)) + 1) or way * spare(travels[[after]])[0] > 0:
            return None
        travel = falling_root(
            lambda at: way * float(spare(np.array([at]))[0]), *travels[after - 1 : after + 1].tolist()
        )
        self.positions = self.positions + travel * along
        return running.speeds(0.0)
