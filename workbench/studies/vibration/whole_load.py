"""What a drive carries besides one vibration: its steady loads, and the vibrations of its other sources."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.drive.layout import ends_of
from solvers.drive.statics import NoEquilibriumError, rest_strains
from solvers.drive.tables import Play
from solvers.memory import Floats
from solvers.roots import falling_root
from workbench.doubts import Concern, Doubt
from workbench.parts.belt import BeltLoop
from workbench.parts.efforts import Force, Load, Torque
from workbench.parts.elastic import Spring
from workbench.parts.friction import Brake, Friction
from workbench.parts.linkage.part import Linkage
from workbench.parts.lugre import LuGre
from workbench.parts.motion import Motion
from workbench.parts.springing import deflection_name
from workbench.parts.unbalance import Unbalance
from workbench.problems import quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.studies.long_run import linkage_loads, operating_speeds
from workbench.studies.steady_running import CREEP, NoSteadySpeedError, Running, Speeds
from workbench.studies.vibration.base import Linearised
from workbench.studies.vibration.forcing import Forcing
from workbench.studies.vibration.waves import Waves

_OF_PEAKS = ("*.peak", "*.steady")  # an amplitude alone is in no doubt


class WholeLoad:
    """Each array has a value for each of the signals of `waves`."""

    def __init__(self, linear: Linearised, waves: Waves, modal_damping: float) -> None:
        self._linear, self._drive, self._waves, self._modal_damping = linear, linear.drive, waves, modal_damping
        self._rows = {signal: row for row, signal in enumerate(waves.kinds)}
        self._doubts: dict[Concern, Doubt] = {}
        self._speeds: dict[int, float] = {}
        self._gaps = {spring: -spring.slack for spring in self._drive.layout.open_gaps}  # negative while they are clear

    @property
    def doubts(self) -> list[Doubt]:
        return list(self._doubts.values())

    def steady(self, given: tuple[int, float] | None = None) -> Floats:
        """At the operating point, or with the `given` body at that speed."""
        loads, layout = np.zeros(len(self._rows)), self._drive.layout
        if not self._is_loaded:
            return loads
        try:
            forces = self._steady_forces(given)
            strains = rest_strains(self._drive.packed, forces)
        except NoSteadySpeedError as reason:
            self._doubt(Concern.NO_STEADY_STATE, f"The steady load is not known, as {reason}.")
            return loads
        except NoEquilibriumError as loose:
            self._doubt(
                Concern.NO_STEADY_STATE, f"The steady load is not known, as nothing holds {quoted(loose.args[0])}."
            )
            return loads
        self._gaps = {spring: strains[spring] for spring in self._gaps}
        for name, (axis, spring) in self._drive.elements.items():
            if (row := self._rows.get(f"{name}.{kinds.EFFORT_NAMES[axis]}")) is not None:
                strain = max(strains[spring], 0.0) if spring.play == Play.PULLS_ONLY else strains[spring]
                rate = sum(lever * self._speeds.get(body, 0.0) for body, lever in ends_of(spring))
                loads[row] = spring.stiffness * strain + spring.damping * rate
                loads[row] += layout.curves[spring](strain) if spring in layout.curves else 0.0
                loads[self._rows[f"{name}.{deflection_name(axis)}"]] = strain
        return loads

    def of_other_sources(self, but: str = "", turning: str = "") -> Floats:
        """The sum of their amplitudes, each at its own frequency. The body `turning` has its pulsations given."""
        total = np.zeros(len(self._rows))
        for name, part in self._drive.parts.items():
            own = vars(part)
            if name != but and (amplitudes := self.at_own_frequency(name)) is not None:
                total += amplitudes
            elif name != but and (
                isinstance(part, Unbalance) or (isinstance(part, Linkage) and part.on not in {None, turning})
            ):
                self._doubt(Concern.LEFT_OUT, f"The pulsations of {quoted(name)} are left out.")
            if isinstance(part, Torque | Force | Load | Friction) and not isinstance(part, Brake) and _varies(own):
                self._doubt(Concern.LEFT_OUT, f"The load of {quoted(name)} changes, and is taken as steady.")
        return total

    def at_own_frequency(self, name: str) -> Floats | None:
        """None if it is no harmonic source, or its frequency is not known."""
        part: Any = self._drive.parts[name]
        if isinstance(part, Unbalance):
            frequency = abs(self._speeds.get(self._drive.body(part.on), 0.0))
        else:
            frequency = part.frequency if isinstance(part, Torque | Force | Motion) and part.amplitude else 0.0
        if not frequency:
            return None
        at = np.array([frequency])
        sizes = self._waves.of(at, Forcing.by(self._linear, name, self._modal_damping).amplitudes(at))[0, :, 0]
        if not np.isfinite(sizes).all():
            self._doubt(Concern.UNBOUNDED, f"{quoted(name)} works at a resonance that has no damping.")
        return np.asarray(np.nan_to_num(sizes, posinf=0.0))

    def check_contact(self, reversal: Callable[[int], bool]) -> None:
        """`reversal` tells whether the vibration in a signal is ever greater than its steady value."""
        for name, (axis, spring) in self._drive.elements.items():
            part, row = self._drive.parts[spring.owner], self._rows.get(f"{name}.{kinds.EFFORT_NAMES[axis]}")
            is_chain = isinstance(part, BeltLoop) or (isinstance(part, Spring) and part.radius)
            if row is not None and (spring.play != Play.NONE or is_chain) and reversal(row):
                concern = Concern.PUSH if spring.play == Play.NONE else Concern.RATTLE
                outcome = "push" if spring.play == Play.NONE else "lose contact"
                cause = f"The vibration is greater than its steady load, so it would {outcome}."
                key = "parts", spring.owner
                self._doubts[concern] = Doubt(key, cause, "Judge it in a transient.", concern=concern, is_latent=True)

    def check_stops(self, amplitudes: Floats) -> None:
        for spring, gap in self._gaps.items():
            ends = (self._drive.bodies[body] for body, _ in ends_of(spring))
            if gap + sum(amplitudes[self._rows[f"{name}.{kinds.POSITION_NAMES[axis]}"]] for name, axis in ends) > 0:
                cause, key = "The vibration reaches it, and the study takes it as clear.", ("parts", spring.owner)
                self._doubts[Concern.RATTLE] = Doubt(
                    key, cause, "Judge it in a transient.", concern=Concern.RATTLE, is_latent=True
                )

    def _doubt(self, concern: Concern, cause: str) -> None:
        key, remedy = ("studies", self._linear.study), "Judge the peaks in a transient."
        self._doubts.setdefault(concern, Doubt(key, cause, remedy, concern=concern, about=_OF_PEAKS, is_latent=True))

    @property
    def _is_loaded(self) -> bool:
        layout, parts = self._drive.layout, self._drive.parts.values()
        has_level = (isinstance(part, Torque | Force) and (part.value or part.table) for part in parts)
        return bool(
            layout.switchgears
            or layout.frictions
            or layout.curves
            or layout.linkages
            or any(body.weight for body in layout.bodies)
            or any(spring.slack for spring in layout.springs)
            or any(
                isinstance(part, Load | LuGre | BeltLoop) or (isinstance(part, Motion) and part.speed) for part in parts
            )
            or any(has_level)
        )

    def _steady_forces(self, given: tuple[int, float] | None) -> list[tuple[int, float]]:
        drive, layout = self._drive, self._drive.layout
        if layout.planetaries and (layout.switchgears or layout.frictions or given):
            raise NoSteadySpeedError("no constant ratio crosses a planetary set")
        drivers = [row.body for row in layout.switchgears] + [motion.root for motion in layout.motions]
        drivers += [effort.body for effort in layout.efforts if effort.sign > 0]
        forces, self._speeds = list[tuple[int, float]](), {}
        for root in [*drivers, *range(1, len(layout.bodies))]:
            if root not in self._speeds:
                running = Running(drive, root)
                self._speeds |= (speeds := self._steady_speeds(running, given))
                if any(speeds.values()) and not running.linkage_loads:
                    running.linkage_loads = linkage_loads(drive, speeds)
                loads = running.loads(speeds) + running.driving(speeds)
                forces += [
                    (load.body, -load.force) for load in loads if load.part not in drive.elements or not running.tethers
                ]
                forces += [(body, -loss) for body, loss in running.losses(loads, speeds[root])]
        return forces

    def _steady_speeds(self, running: Running, given: tuple[int, float] | None) -> Speeds:
        drive, factors = self._drive, running.referral.factors
        motions = [part for part in drive.parts.values() if isinstance(part, Motion) and drive.body(part.on) in factors]
        if running.tethers and running.motors:
            raise NoSteadySpeedError(f"{quoted(running.tethers[0])} keeps the drive from running free")
        if running.tethers:
            return dict.fromkeys(factors, 0.0)
        if motions:
            speed = (motions[0].speed or 0.0) / factors[drive.body(motions[0].on)]
        elif running.motors:
            if not given or given[0] not in factors:
                return operating_speeds(drive, running)
            speed = running.top_speed(running.leader)
        else:
            speed = _balance(running)
        if given and given[0] in factors:
            speed = math.copysign(given[1] / factors[given[0]], speed or factors[given[0]])
        return running.speeds(speed)


def _varies(values: dict[str, Any]) -> bool:
    formulas = (value for value in values.values() if isinstance(value, Formula))
    is_tabled = bool(values.get("table")) and values["over"] != "speed"
    return is_tabled or any(f.tree.names() - f.parameters.keys() & {"time", "angle", "position"} for f in formulas)


def _balance(running: Running) -> float:
    """The speed at which given sources meet their loads."""
    way = next((way for way in (1.0, -1.0) if way * running.resistance(way * CREEP) < -1e-9), 0.0)
    if not way:
        return 0.0
    speeds = (way * np.geomspace(CREEP, 1e5, 57)).tolist()
    spent = next((at for at, speed in enumerate(speeds) if way * running.resistance(speed) >= 0), None)
    if spent is None:
        raise NoSteadySpeedError("no load takes up the steady torque or force")
    return falling_root(lambda speed: -way * running.resistance(speed), speeds[spent - 1], speeds[spent])
